//! The solvers, and what they yield.

mod driver;
pub(crate) mod elements;
pub(crate) mod enrichment;
pub(crate) mod fit;
pub(crate) mod ladders;
pub(crate) mod measure;
pub(crate) mod network;
mod patches;
pub(crate) mod solution;
pub(crate) mod solve;
#[cfg(test)]
mod tests;
pub(crate) mod train;

pub(crate) use driver::{Interrupt, Job, Stopped, drive, finish};
