//! All other parts of the window share these plain values. They draw nothing and start no work.

mod chrome;
mod command;
mod look;
mod preferences;
mod product;
mod shapes;
mod tab;
mod tool;

pub(super) use chrome::{Chrome, ControlGroup};
pub(super) use command::Command;
pub(super) use look::{Beside, FieldSource, Hidden, Look, usual_field};
pub(super) use preferences::Preferences;
pub(super) use product::Product;
pub(super) use shapes::StarterShape;
pub(super) use tab::{Section, Tab};
pub(super) use tool::{Selection, Tool};

/// This is the name of the window.
pub(super) const NAME: &str = "SEPINN Studio";
