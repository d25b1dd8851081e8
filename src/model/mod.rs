//! What is to be solved. Files and the editor yield a [`Draft`], which is checked once into a
//! [`Problem`].

mod draft;
mod fillet;
mod formulas;
#[cfg(test)]
mod tests;

pub(crate) use draft::{CoefficientValue, Draft};
pub(crate) use fillet::Fillet;
