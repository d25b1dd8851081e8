//! What is to be solved. Files and the editor yield a [`Draft`], which is checked once into a
//! [`Problem`].

mod draft;
mod fillet;
mod formulas;
mod meaning;
mod parameters;
#[cfg(feature = "gui")]
mod renaming;
mod renumbering;
mod results;
mod rewriting;
mod slots;
#[cfg(test)]
mod tests;
mod words;

pub(crate) use draft::{CoefficientValue, Draft};
pub(crate) use fillet::Fillet;
pub(crate) use meaning::{Meaning, ResultFormula};
pub(crate) use parameters::Parameter;
pub(crate) use results::{CompiledResult, Reading};
pub(crate) use slots::{DraftNumber, Slot};
#[cfg(feature = "gui")]
pub(crate) use {renumbering::numbers_alike, results::MAX_RESULTS, words::Word};
