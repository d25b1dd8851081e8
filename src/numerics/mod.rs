//! The solvers, and what they yield.

pub(crate) mod enrichment;
#[cfg(feature = "gui")]
pub(crate) mod measure;
pub(crate) mod network;
pub(crate) mod solution;
pub(crate) mod solve;
pub(crate) mod train;
