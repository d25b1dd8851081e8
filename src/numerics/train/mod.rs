//! Training a network step by step. The window and the command line both drive a [`Run`].

pub(crate) mod collocation;
mod descent;
mod eigen;
mod failure;
mod fitting;
mod handover;
mod history;
mod learner;
mod linear;
mod marquardt;
mod memory;
mod method;
mod monitor;
mod newton;
mod objective;
mod paper;
mod patches;
mod reference_solver;
mod run;
mod series_only;
mod settings;
mod setup;
mod steering;
mod timeline;
mod trainer;

pub(crate) use collocation::{Loss, Part};
pub(crate) use history::{History, Record, Warning};
use learner::Learner;
pub(crate) use learner::Marker;
pub(crate) use memory::OptimiserState;
pub(crate) use method::{Enrichment, Method, Phase, Recipe};
pub(crate) use monitor::{plotted_gamma, plotted_gammas};
#[cfg(feature = "gui")]
pub(crate) use paper::{growth, last_growth};
pub(crate) use reference_solver::ReferenceSolver;
pub(crate) use run::{Budget, Run};
pub(crate) use settings::{Limits, Plan, SETTINGS, Setting, Settings, Situation, Value};
pub(crate) use setup::Setup;
pub(crate) use steering::{Control, Intervention, LossProfile, Steering};
#[cfg(feature = "gui")]
pub(crate) use timeline::Frame;
pub(crate) use timeline::Timeline;

#[cfg(test)]
mod tests;
