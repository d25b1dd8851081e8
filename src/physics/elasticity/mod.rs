//! Plane elasticity, and Stokes flow as the solid that cannot be compressed. With the displacement
//! or velocity u, the shear modulus or viscosity G, and the pressure p = −(σxx + σyy)/2,
//!
//! ```text
//! −G Δu + ∇p = f,      div u + (κ − 1) p/(2G) = 0,      σ = −pI + 2G dev ε(u).
//! ```
//!
//! Kolosov's κ is 3 − 4ν in plane strain, (3 − ν)/(1 + ν) in plane stress, and 1 in a flow. The
//! unknown has three components: the two of u, and q = p/G.
//!
//! A problem of this folder is built on the diffusion problem of the same body in anti-plane shear,
//! whose conductivity is G. That one has the shape, the scales, the meshes and the survey of the
//! data, for which it is given a blend of each load's two components. [`Elastic`] adds the rest.
//!
//! | Subject | Files |
//! |---|---|
//! | What the user gives | `tables`, `material`, `data` |
//! | The solution at a point | `state`, and `potentials` for exact solutions |
//! | Corner functions | `spectrum`, `williams`, and `extraction` for their K |
//! | The checked problem | `checks`, `rigid` |
//! | What the solvers read | `weak_form`, `rows` |
//! | What is read from a solution | `fields`, `stream`, `quantities` |

mod checks;
mod data;
mod drawing;
mod extraction;
mod fields;
mod material;
mod potentials;
mod quantities;
mod rigid;
mod rows;
mod spectrum;
mod state;
mod stream;
pub(super) mod tables;
#[cfg(test)]
mod tests;
mod weak_form;
mod williams;

pub(crate) use checks::combination;
pub(crate) use data::{BLEND, EdgeLoad, Elastic, ElasticData, ExactState};
pub(crate) use extraction::{Reach, growth_angle};
pub(crate) use material::{Material, Plane};
pub(crate) use potentials::{CornerLog, Motion, Potentials, Power};
pub(crate) use rigid::Drift;
pub(crate) use rows::EdgeRow;
pub(crate) use state::{COMPONENTS, State, States};
pub(crate) use tables::Support;
pub(crate) use weak_form::Elasticity;
pub(crate) use williams::{Eddies, Loading, Williams, WilliamsFunction};
