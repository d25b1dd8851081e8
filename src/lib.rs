//! SEPINN Studio: see and understand corner singularities with singularity-enriched neural networks.
//!
//! This crate is the `sepinn` program, and a small library with the same solvers.
//!
//! ```
//! let problem = sepinn::Problem::parse(
//!     "[equation]
//!      source = 1
//!      [domain]
//!      vertices = [[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]",
//! )?;
//! let (direct, network) = (problem.solve(1e-8)?, problem.train(20)?);
//!
//! let corner = &direct.terms()[0];
//! assert!((corner.exponent - 2.0 / 3.0).abs() < 1e-12);
//! assert!((corner.gammas[0] - 0.401_931_03).abs() < 1e-7);
//!
//! let points = [[-0.5, 0.5, 0.0], [0.5, -0.5, 0.0]];
//! let (u, v) = (direct.values(&points), network.values(&points));
//! assert!((u[0].unwrap() - v[0].unwrap()).abs() < 1e-4);
//! assert_eq!(u[1], None, "this point is outside");
//! # Ok::<(), sepinn::Error>(())
//! ```
//!
//! `docs/architecture.md` maps the source. Two good places to start reading are
//! `numerics/solve/estimate.rs`, for the direct solve, and `numerics/train/mod.rs`, for training.

#![cfg_attr(
    target_family = "wasm",
    allow(dead_code, unused_imports, reason = "a page has no commands")
)]

mod api;
#[doc(hidden)]
pub mod bench;
#[cfg(not(target_family = "wasm"))]
mod cli;
mod geometry;
mod io;
mod jobs;
mod math;
mod model;
mod notation;
mod numerics;
mod physics;
mod platform;
#[cfg(feature = "gui")]
mod studio;

pub use api::{Error, Problem, ResultValue, Solution, Term};
#[cfg(not(target_family = "wasm"))]
pub use cli::run;
#[cfg(target_family = "wasm")]
pub use studio::run;
