//! What both front ends ask for: solves, runs, races, sweeps and the paper's experiments.

#[cfg(feature = "gui")]
pub(crate) mod anatomy;
pub(crate) mod export;
pub(crate) mod fit;
#[cfg(feature = "gui")]
pub(crate) mod inspection;
pub(crate) mod marking;
pub(crate) mod paper;
pub(crate) mod race;
pub(crate) mod rates;
#[cfg(feature = "gui")]
pub(crate) mod sensors;
pub(crate) mod sweep;
#[cfg(feature = "gui")]
pub(crate) mod worker;

/// Flags and reports give this name to the direct solve, beside those of the methods of training.
pub(crate) const DIRECT: &str = "direct";
