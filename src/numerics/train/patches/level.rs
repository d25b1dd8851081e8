//! How fine the patches are, and how they are made finer where the loss sits.

use std::sync::Arc;

use strum::VariantArray;

use crate::numerics::patches::{STEEPEST, smallest_radius};
use crate::numerics::solution::layout::Layout;
use crate::numerics::train::{Loss, OptimiserState, Plan};
use crate::physics::Fault;
use crate::physics::diffusion::Problem;

/// The series of the first level have this degree.
const FIRST_DEGREE: usize = 6;
/// A level that raises the degree adds this much.
const DEGREE_STEP: usize = 3;
/// No series gets a higher degree than this.
const HIGHEST_DEGREE: usize = 21;
/// The source's polynomials start with this degree, and gain as much each time it is raised.
pub(super) const SOURCE_STEP: usize = 2;
/// They get no higher degree than this.
const HIGHEST_SOURCE_DEGREE: usize = 10;
/// A level does nothing for a part of the loss that holds less than this share of the whole.
const NEGLIGIBLE_PART: f64 = 0.1;
/// A patch is marked if its loss is at least this share of the largest.
const MARKED: f64 = 0.01;
/// If more than this share of the patches is marked, a higher degree is cheaper than halving them.
const WIDESPREAD: f64 = 0.2;

/// A level is a mesh of patches, with the degrees of the functions on them.
#[derive(Clone)]
pub(super) struct PatchLevel {
    pub(super) layout: Arc<Layout>,
    /// This is the degree of each patch's series.
    pub(super) degree: usize,
    /// This is the degree of the source's polynomials. With none, the network alone carries the
    /// source.
    pub(super) source_degree: Option<usize>,
}

/// This says what the next level must do.
#[derive(Clone, Copy)]
pub(super) struct Need {
    /// This is true if the network can do no more for the residual inside, so that polynomials
    /// must.
    pub(super) source: bool,
    pub(super) refinement: Refinement,
}

/// This says how to make a level finer. It is chosen by what the last levels have gained.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray)]
pub(super) enum Refinement {
    /// Raise the degrees if the loss is widespread, and otherwise halve the patches that hold it.
    #[default]
    Either,
    /// Higher degrees gained little, as they do where the data are rough.
    Halve,
    /// Halving gained little, as it does where u looks the same at every scale.
    Both,
}

impl Need {
    /// Returns the share of a patch's loss that a finer level is to reduce.
    fn counted(self, loss: Loss) -> Loss {
        let interior = if self.source { loss.interior } else { 0.0 };
        Loss { interior, ..loss }
    }
}

/// Returns a degree that was saved under a name, cut down to the highest that is allowed.
fn saved_degree(memory: &OptimiserState, name: &str, highest: usize) -> Option<usize> {
    let [degree] = memory.array(name)?;
    Some((degree as usize).min(highest))
}

impl PatchLevel {
    /// Returns the coarsest level.
    pub(super) fn first(
        problem: &Problem,
        plan: &Plan,
        source_degree: Option<usize>,
    ) -> Result<Self, Fault> {
        let largest_radius = STEEPEST / problem.reaction().sqrt();
        Ok(Self {
            layout: Layout::limited(&problem.domain, problem.solver_mesh()?, |patch| {
                largest_radius * patch.conductivity.sqrt()
            })?,
            degree: plan.given.series_order.map_or(FIRST_DEGREE, |order| {
                (order as usize).clamp(2, HIGHEST_DEGREE)
            }),
            source_degree,
        })
    }

    /// Returns the level of a model, with the degrees that [`Self::remember`] kept.
    pub(super) fn resumed(layout: &Arc<Layout>, memory: &OptimiserState) -> Self {
        let degree = saved_degree(memory, "patches.degree", HIGHEST_DEGREE);
        Self {
            layout: Arc::clone(layout),
            degree: degree.unwrap_or(FIRST_DEGREE).max(2),
            source_degree: saved_degree(memory, "patches.source_degree", HIGHEST_SOURCE_DEGREE),
        }
    }

    pub(super) fn has_degrees_of(&self, other: &Self) -> bool {
        self.degree == other.degree && self.source_degree == other.source_degree
    }

    pub(super) fn remember(&self, memory: &mut OptimiserState) {
        memory.put("patches.degree", vec![self.degree as f64]);
        if let Some(degree) = self.source_degree {
            memory.put("patches.source_degree", vec![degree as f64]);
        }
    }

    /// Chooses the next level from the loss of each patch. Returns `None` if nothing can be made
    /// finer.
    pub(super) fn finer(
        &self,
        problem: &Problem,
        plan: &Plan,
        losses: &[Loss],
        need: Need,
    ) -> Option<Self> {
        let counted = losses.iter().map(|&loss| need.counted(loss));
        let whole: Loss = counted.clone().sum();
        let wants_source = whole.interior > NEGLIGIBLE_PART * whole.total();
        let wants_series = whole.essential + whole.natural > NEGLIGIBLE_PART * whole.total();
        // An order that the user has given fixes the series and their patches.
        let is_free = plan.given.series_order.is_none();
        let raised = self.raised(wants_source, wants_series && is_free, is_free);
        let is_raised = !raised.has_degrees_of(self);
        if !is_free || wants_source && self.source_degree.is_none() {
            return is_raised.then_some(raised);
        }
        let indicators: Vec<_> = counted.map(|loss| loss.total()).collect();
        let marked = self.marked(problem, &indicators);
        let share = marked.iter().filter(|&&marked| marked).count() as f64 / marked.len() as f64;
        let prefers_degrees = share > WIDESPREAD && need.refinement == Refinement::Either;
        if is_raised && (prefers_degrees || share == 0.0) {
            return Some(raised);
        }

        let mesh = self.layout.mesh.refinable(&problem.domain);
        let mesh = mesh.refined(&problem.domain, &marked).ok()?;
        let mut halved = if need.refinement == Refinement::Both {
            raised
        } else {
            self.clone()
        };
        halved.layout = Arc::new(Layout::new(&problem.domain, mesh));
        (share > 0.0).then_some(halved)
    }

    /// Returns the same patches with a higher degree for the source, for the series, or for both.
    fn raised(&self, source: bool, series: bool, series_follow_source: bool) -> Self {
        let mut next = self.clone();
        if series {
            next.degree = (self.degree + DEGREE_STEP).min(HIGHEST_DEGREE);
        }
        if source {
            let source_degree =
                (self.source_degree.unwrap_or(0) + SOURCE_STEP).min(HIGHEST_SOURCE_DEGREE);
            // A source of some degree gives u two more.
            if series_follow_source {
                next.degree = next.degree.max(source_degree + 2);
            }
            next.source_degree = Some(source_degree.min(next.degree - 2));
        }
        next
    }

    /// Marks the patches that hold much of the loss, and can still be halved.
    fn marked(&self, problem: &Problem, losses: &[f64]) -> Vec<bool> {
        let smallest = smallest_radius(&problem.domain);
        let patches = self.layout.patches.iter().zip(losses);
        let largest = patches
            .clone()
            .filter(|(patch, _)| patch.radius() > smallest)
            .fold(0.0, |most, (_, loss)| loss.max(most));
        patches
            .map(|(patch, &loss)| patch.radius() > smallest && loss > MARKED * largest)
            .collect()
    }
}
