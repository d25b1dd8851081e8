//! How fine the patches are, and how they are made finer where the loss sits.

use std::sync::Arc;

use strum::VariantArray;

use crate::model::{Fault, Problem};
use crate::numerics::patches::{STEEPEST, smallest_radius};
use crate::numerics::solution::{Patches, layout::Layout};
use crate::numerics::train::{Loss, OptimiserState, Plan};

/// The degree of the first series, what each later one adds, and the highest.
const FIRST_DEGREE: usize = 6;
const DEGREE_STEP: usize = 3;
const HIGHEST_DEGREE: usize = 21;
/// Likewise for the polynomials of the source.
pub(super) const SOURCE_STEP: usize = 2;
const HIGHEST_SOURCE_DEGREE: usize = 10;
/// A part of the loss with less than this share of the whole can wait.
const NEGLIGIBLE_PART: f64 = 0.1;
/// A patch is marked if its loss is at least this share of the largest.
const MARKED: f64 = 0.01;
/// If more than this share of the patches is marked, a higher degree is cheaper than halving them.
const WIDESPREAD: f64 = 0.2;

#[derive(Clone)]
pub(super) struct Level {
    pub(super) layout: Arc<Layout>,
    pub(super) degree: usize,
    /// With none, the network alone carries the source.
    pub(super) source_degree: Option<usize>,
}

/// What the next level is to gain on.
#[derive(Clone, Copy)]
pub(super) struct Need {
    /// Whether the network can do no more for the residual inside, so that polynomials must.
    pub(super) source: bool,
    pub(super) means: Means,
}

/// How to make a level finer, by what the last ones have gained.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, VariantArray)]
pub(super) enum Means {
    /// Raise the degrees if the loss is widespread, and otherwise halve the patches that hold it.
    #[default]
    Either,
    /// Higher degrees gained little, as they do where the data are rough.
    Halve,
    /// Halving gained little, as it does where u looks the same at every scale.
    Both,
}

impl Level {
    /// The coarsest one.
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

    /// That of a model, with the degrees that [`Self::remember`] kept.
    pub(super) fn resumed(patches: &Patches, memory: &OptimiserState) -> Self {
        let degree = |name, highest: usize| {
            memory
                .array(name)
                .map(|[degree]| (degree as usize).min(highest))
        };
        Self {
            layout: Arc::clone(&patches.series.layout),
            degree: degree("patches.degree", HIGHEST_DEGREE)
                .unwrap_or(FIRST_DEGREE)
                .max(2),
            source_degree: degree("patches.source_degree", HIGHEST_SOURCE_DEGREE),
        }
    }

    pub(super) fn remember(&self, memory: &mut OptimiserState) {
        memory.put("patches.degree", vec![self.degree as f64]);
        memory.put(
            "patches.source_degree",
            self.source_degree
                .iter()
                .map(|&degree| degree as f64)
                .collect(),
        );
    }

    /// The next level, from the loss of each patch. Returns `None` if nothing can be made finer.
    pub(super) fn finer(
        &self,
        problem: &Problem,
        plan: &Plan,
        losses: &[Loss],
        need: Need,
    ) -> Option<Self> {
        let counted = |loss: &Loss| Loss {
            interior: if need.source { loss.interior } else { 0.0 },
            ..*loss
        };
        let whole: Loss = losses.iter().map(counted).sum();
        let wants_source = whole.interior > NEGLIGIBLE_PART * whole.total();
        let wants_series = whole.essential + whole.natural > NEGLIGIBLE_PART * whole.total();
        // An order that the user has given fixes the series and their patches.
        let is_free = plan.given.series_order.is_none();
        let raised = self.raised(wants_source, wants_series && is_free, is_free);
        let is_raised = (raised.degree, raised.source_degree) != (self.degree, self.source_degree);
        if !is_free || wants_source && self.source_degree.is_none() {
            return is_raised.then_some(raised);
        }
        let marked = self.marked(
            problem,
            &losses
                .iter()
                .map(|loss| counted(loss).total())
                .collect::<Vec<_>>(),
        );
        let share = marked.iter().filter(|&&marked| marked).count() as f64 / marked.len() as f64;
        if is_raised && (share > WIDESPREAD && need.means == Means::Either || share == 0.0) {
            return Some(raised);
        }
        let mesh = self
            .layout
            .mesh
            .refinable(&problem.domain)
            .refined(&problem.domain, &marked)
            .ok()?;
        let layout = Arc::new(Layout::new(&problem.domain, mesh));
        (share > 0.0).then(|| Self {
            layout,
            ..if need.means == Means::Both {
                raised
            } else {
                self.clone()
            }
        })
    }

    /// The same patches with higher degrees.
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

    /// The patches that hold much of the loss, and can still be halved.
    fn marked(&self, problem: &Problem, losses: &[f64]) -> Vec<bool> {
        let smallest = smallest_radius(&problem.domain);
        let patches = || self.layout.patches.iter().zip(losses);
        let largest = patches()
            .filter(|(patch, _)| patch.radius() > smallest)
            .fold(0.0, |most, (_, loss)| loss.max(most));
        patches()
            .map(|(patch, &loss)| patch.radius() > smallest && loss > MARKED * largest)
            .collect()
    }
}
