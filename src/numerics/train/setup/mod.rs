//! What a run starts from.
//!
//! `checks.rs` refuses settings that make no sense, `ansatz.rs` chooses the singular functions,
//! `networks.rs` draws the first weights, and `points.rs` counts the collocation points.

mod ansatz;
mod checks;
mod networks;
mod points;

use std::sync::Arc;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::collocation::{PerPart, with_edge_penalties};
use super::{Enrichment, Plan, ReferenceSolver};
use crate::numerics::enrichment::{Cutoff, Lens};
use crate::numerics::network::Weights;
use crate::physics::diffusion::{Corner, Equation, Extent, Problem};

/// A series gets this much order for each digit of a tolerance.
const ORDER_PER_DIGIT: f64 = 1.4;

/// The finest reference solution is solved to this share of the run's tolerance.
const REFERENCE_LEAD: f64 = 0.25;

/// A setup is a checked problem, together with the plan for training on it.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub(crate) problem: Arc<Problem>,
    pub(crate) plan: Plan,
    /// The lenses magnify narrow peaks of the data for the network.
    pub(super) lenses: Vec<Lens>,
    /// The polynomials that stand in for the network in `series-only` have this degree.
    pub(super) degree: usize,
    /// The series must allow an error this small, if the user has asked for one.
    pub(super) tolerance: Option<f64>,
}

impl Plan {
    /// Returns a tolerance for the direct solve that is far below the error of training.
    pub(crate) fn reference_tolerance(&self, problem: &Problem) -> f64 {
        match (problem.extent, problem.equation, self.enrichment) {
            (Extent::Prism(_), ..) => 1e-4,
            (_, Equation::Eigen { .. }, _) => 1e-7,
            (.., Enrichment::Cutoff) => 1e-6,
            _ if problem.is_general() || problem.elastic().is_some() => 1e-8,
            (.., Enrichment::Series | Enrichment::Patches) => 1e-9,
        }
    }
}

impl Setup {
    pub(crate) fn new(problem: Arc<Problem>, plan: Plan) -> Self {
        // The paper's network has the coordinates alone for its inputs. A lens knows of no grain.
        let lenses = if plan.enrichment == Enrichment::Cutoff || problem.has_grain() {
            Vec::new()
        } else {
            Lens::find(&problem)
        };
        Self {
            lenses,
            problem,
            plan,
            degree: 0,
            tolerance: None,
        }
    }

    /// Returns the reference solver for a run that is to reach a tolerance or, with none, to get as
    /// far as it can.
    pub(crate) fn reference_solver(&self, tolerance: Option<f64>) -> ReferenceSolver {
        let finest = match tolerance {
            Some(tolerance) => (REFERENCE_LEAD * tolerance).min(1e-4),
            None => self.plan.reference_tolerance(&self.problem),
        };
        ReferenceSolver::down_to(finest)
    }

    /// Returns whether the run may be on patches. Their series are those of a plain equation.
    pub(super) fn allows_patches(&self) -> bool {
        !self.problem.is_general() && self.plan.allows_patches(self.problem.extent)
    }

    /// Returns one of the seed's independent streams of random numbers.
    pub(super) fn rng(&self, stream: u64) -> ChaCha8Rng {
        let mut rng = ChaCha8Rng::seed_from_u64(self.plan.seed);
        rng.set_stream(stream);
        rng
    }

    /// Lengthens a series whose order was left out, as far as a tolerance calls for.
    pub(super) fn grow_to(&mut self, tolerance: Option<f64>) {
        self.tolerance = tolerance;
        let is_order_open = self.plan.given.series_order.is_none();
        if let Some(tolerance) = tolerance
            && is_order_open
            && self.problem.extent == Extent::Plane
        {
            let digits = -tolerance.max(1e-10).log10();
            self.plan.series_order = self.plan.series_order.max(digits * ORDER_PER_DIGIT);
        }
    }

    /// Takes up wider layers, with points in proportion to their weights unless the user has
    /// counted them.
    pub(super) fn widen_to(&mut self, hidden: &[usize]) {
        let weights_before = Weights::count(2, &self.plan.layers);
        let weights_after = Weights::count(2, hidden);
        let in_proportion = self.plan.points * weights_after / weights_before;
        self.plan.points = self.plan.given.points.unwrap_or(in_proportion);
        self.plan.layers = hidden.into();
    }

    /// Returns the weight in the loss of each kind of row.
    pub(super) fn penalties(&self) -> PerPart {
        with_edge_penalties([self.plan.dirichlet_penalty, self.plan.neumann_penalty])
    }

    /// Returns the number of z-modes of each singular function. A flat problem has one.
    pub(super) fn axial_modes(&self) -> usize {
        self.problem
            .extent
            .prism()
            .map_or(1, |_| self.plan.truncation)
    }

    /// Returns the radius of a corner's cut-off, in unit coordinates.
    pub(super) fn cutoff_radius(&self, corner: &Corner) -> f64 {
        Cutoff::radius(&self.problem.domain, corner, self.plan.cutoff_radius)
    }
}
