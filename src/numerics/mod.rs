//! The solvers, and what they yield.

mod driver;
pub(crate) mod enrichment;
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
pub(crate) mod measure;
pub(crate) mod network;
pub(crate) mod solution;
pub(crate) mod solve;
pub(crate) mod train;

pub(crate) use driver::{Interrupt, Job, Stopped, drive, finish};
