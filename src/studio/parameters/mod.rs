//! These functions edit the parameters of a draft, and the formulas that use them.
//!
//! - `inputs` reads and sets any number that the user can type, and `offers` makes one a parameter.
//! - `naming` finds, renames and removes parameters in the text of formulas.
//! - `pulling` keeps each number equal to its formula when an edit has moved it.

mod inputs;
mod naming;
mod offers;
mod pulling;

pub(super) use inputs::Input;
pub(super) use naming::{is_formula, remove, rename, unknown_names};
pub(super) use offers::{Offer, adopt, lend};
pub(super) use pulling::Reconciler;
