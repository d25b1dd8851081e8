//! Training on patches: the network learns the source, and a short series on each patch takes the
//! rest.
//!
//! One series for the whole domain is slow and ill conditioned in thin, layered or many-sided
//! parts. Short local series give a sparse least-squares problem, whose rows are weighted by each
//! patch's own size and conductivity. The loss is then an energy, which bounds the error:
//!
//! ```text
//! Σ over patches of    ℓ² ‖−kΔu + A²u − f‖²/k
//!                    + k ‖jump of u, or u − g‖²/ℓ
//!                    + ℓ ‖jump of the flux, or its misfit‖²/k
//! ```
//!
//! A step either moves the network's weights, or takes the patches to a finer
//! [`level::PatchLevel`]. After both, the coefficients of all series are the best ones for the
//! network. Nothing here reads the direct solve.
//!
//! `field.rs` and `modes.rs` are the two learners, and `schedule.rs` chooses their next kind of
//! step. `patchwork.rs` holds the rows of one level, and `sources.rs` the interior rows of a patch.
//! `vector.rs` is the learner of a solid or a flow, and `vector_fit.rs` fits its series.

mod field;
mod level;
mod modes;
mod patchwork;
mod schedule;
mod sources;
mod vector;
mod vector_fit;

use super::{Learner, OptimiserState, Setup};
use crate::math::{Jet, Point, Site};
use crate::numerics::solution::Enriched;
use crate::physics::Fault;
use crate::physics::diffusion::Problem;

/// Returns the learner on patches. Models that have no patches yet get their first ones, and lose
/// the terms of their ansatz.
pub(super) fn learner(
    setup: &Setup,
    mut models: Vec<Enriched>,
    memory: &OptimiserState,
) -> Result<Box<dyn Learner>, Fault> {
    Ok(if setup.problem.equation.is_eigen() {
        Box::new(modes::ModesOnPatches::new(setup, &models, memory)?)
    } else if setup.problem.elastic().is_some() {
        Box::new(vector::VectorOnPatches::new(
            setup,
            models.remove(0),
            memory,
        )?)
    } else {
        Box::new(field::FieldOnPatches::new(setup, models.remove(0), memory)?)
    })
}

/// Returns the jets of the whole of u at some points: the model plus the point sources' fields.
pub(super) fn whole_jets(problem: &Problem, model: &Enriched, points: &[Point]) -> Vec<Jet> {
    let jets = model.jets(problem, &Site::all(points, 0.0));
    jets.into_iter()
        .zip(points)
        .map(|(jet, &p)| jet.plane + problem.wells_at(p))
        .collect()
}
