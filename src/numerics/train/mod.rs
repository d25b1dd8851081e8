//! Training of a singularity-enriched network. The window and the commands both drive a [`Run`].
//!
//! The model is a network w with weights θ, plus singular functions sⱼ with coefficients cⱼ. By
//! default the sⱼ are the first terms of each corner's whole series, and not only those with λ < 1.
//!
//! ```text
//! u = factor · (w(θ) + Σⱼ cⱼ sⱼ)
//! ```
//!
//! The fixed `factor` is the expected size of u, so that the network's output is of order one.
//!
//! Each collocation point gives one *row*: the equation or a boundary condition at that point,
//! less its data, times the root of the point's weight. The loss is the sum of the squared rows.
//!
//! # Before the first step
//!
//! `settings.rs` fills in a [`Plan`] from what the user has set. `setup/` checks it, chooses the
//! singular functions, and draws the first weights. `collocation/` places the points,
//! `physics/diffusion/rows.rs` writes their rows, and `objective.rs` multiplies the rows by their
//! weights and penalties.
//!
//! # One step
//!
//! This is a step of the default recipe, `newton`, on a boundary value problem. With materials, a
//! source that jumps, or edges that one series cannot follow, a run starts on `patches/` instead.
//!
//! 1. The [`Run`] (`run/`) checks its budget, and asks its trainer for a step. It may first spend
//!    steps on the direct solve, if that is no longer fine enough to measure it.
//! 2. The trainer (`trainer.rs`) decides whether to change the phase, widen the network or move
//!    to patches. Usually it does none of these, and passes the step on to its [`Learner`].
//! 3. The learner (`fitting.rs`) calls `newton.rs`, which has `linear.rs` compute the Jacobian J
//!    of the rows by θ. The network's derivatives come from [`crate::numerics::network`]. From time
//!    to time, the learner also tests on fresh points whether it needs more of them.
//! 4. The coefficients c enter the rows linearly. So `newton.rs` projects the columns of the
//!    singular functions out of J and out of the residual r, and only θ is left.
//! 5. `marquardt.rs` solves `(JᵀJ + damping) v = −Jᵀr`, corrects v for curvature, and raises the
//!    damping until the step lowers the loss. Least squares then gives the c for the new θ.
//! 6. The error monitor (`monitor/`) extracts each γ from u, and compares u with a direct solve
//!    (`reference_solver.rs`). The run adds a [`Record`] to its [`History`] (`history.rs`).
//!
//! The direct solve only measures a run and may end it. No step depends on it.
//!
//! # The other learners
//!
//! These take the place of items 3 to 5. `learner.rs` chooses among them.
//!
//! | Learner | Trains |
//! |---|---|
//! | `paper.rs` | θ and c together, by Adam and then L-BFGS, on the loss of `descent.rs` |
//! | `series_only.rs` | series and polynomials with no network, by least squares |
//! | `eigen/` | one network for each eigenmode |
//! | `patches/` | the network beside a short series on each patch of a mesh |
//!
//! `inverse/` is a run of its own. It adds measurements to the loss, and trains unknown parameters with θ.

pub(crate) mod collocation;
mod descent;
mod eigen;
mod failure;
mod fitting;
mod handover;
mod history;
mod inverse;
mod landscape;
mod learner;
mod linear;
mod marquardt;
mod memory;
mod method;
mod mixing;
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

pub(crate) use collocation::Loss;
pub(crate) use history::{History, Record, Warning};
pub(crate) use inverse::InverseRun;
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
pub(crate) use timeline::Timeline;
#[cfg(feature = "gui")]
pub(crate) use timeline::TimelineFrame;

#[cfg(test)]
mod tests;
