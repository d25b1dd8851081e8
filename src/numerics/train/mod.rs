//! Training a network step by step. The window and the command line both drive a [`Run`].

pub(crate) mod collocation;
mod descent;
mod eigen;
mod failure;
mod fitting;
mod gauge;
mod handover;
mod history;
mod learner;
mod linear;
mod marquardt;
mod memory;
mod method;
mod newton;
mod objective;
mod paper;
mod patches;
mod run;
mod series_only;
mod settings;
mod setup;
mod steering;
mod timeline;
mod trainer;
mod yardstick;

pub(crate) use collocation::{Loss, Part};
pub(crate) use gauge::{plotted_gamma, plotted_gammas};
pub(crate) use history::{Ailment, History, Record};
use learner::Learner;
pub(crate) use learner::Marker;
pub(crate) use memory::OptimiserState;
pub(crate) use method::{Act, Enrichment, Method, Recipe};
#[cfg(feature = "gui")]
pub(crate) use paper::{growth, last_growth};
pub(crate) use run::{Budget, Run};
pub(crate) use settings::{Limits, Plan, SETTINGS, Setting, Settings, Situation, Value};
pub(crate) use setup::Setup;
pub(crate) use steering::{Dial, Intervention, Steering, Valley};
#[cfg(feature = "gui")]
pub(crate) use timeline::Frame;
pub(crate) use timeline::Timeline;
pub(crate) use yardstick::Yardstick;

#[cfg(test)]
mod tests;
