//! What a sweep records of each run or direct solve.

use serde::{Deserialize, Serialize};

use super::named::SampledResult;
use super::{PlannedRun, Sweep, Varied};
use crate::geometry::{CornerKind, VertexId};
use crate::math::Measured;
use crate::notation::Choice;
use crate::numerics::Stopped;
use crate::numerics::measure::{self, Errors, Norm, Truth};
use crate::numerics::solution::Solution;
use crate::numerics::solve::Answer;
use crate::numerics::train::{Run, plotted_gamma};
use crate::physics::diffusion::{Corner, Domain};
use crate::physics::{Fault, Place};

/// An estimate that is this many times the distance from the direct solve is only a bound.
const BOUND_RATIO: f64 = 1.3;

/// A sample is the result of one run. Its numbers are NaN where they do not exist. The names are
/// those of the JSON, and of a sweep that the window keeps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    /// The error is measured against `[exact]` if that gives u, and is otherwise as `train`
    /// estimates it.
    pub(crate) error: f64,
    pub(crate) error_h1: f64,
    pub(crate) error_max: f64,
    /// This is set if the direct solve's own error is much of `error`.
    pub(crate) is_bound: bool,
    /// This is the strongest exponent at the vertex.
    pub(crate) exponent: f64,
    pub(crate) gamma: f64,
    pub(crate) gamma_error: f64,
    /// This is the direct solve's γ.
    pub(crate) direct_gamma: f64,
    pub(crate) direct_gamma_error: f64,
    /// A rounded vertex has the largest |∇u| on its arc here, or the largest von Mises stress.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) peak_gradient: Option<f64>,
    pub(crate) seconds: f64,
    pub(crate) stopped: Option<String>,
    /// This says why there was no run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) refused: Option<String>,
    /// This is set if the reason is a nonlinear problem for which no solution was found.
    #[serde(skip)]
    pub(crate) is_unsolved: bool,
    /// This is set if the run began on patches, or has moved to them.
    #[serde(default)]
    pub(crate) is_on_patches: bool,
    /// These are the problem's named results, in its order.
    #[serde(default)]
    pub(crate) results: Vec<SampledResult>,
}

impl Sample {
    /// Returns a sample in which nothing is known.
    pub(super) fn blank() -> Self {
        Self {
            error: f64::NAN,
            error_h1: f64::NAN,
            error_max: f64::NAN,
            is_bound: false,
            exponent: f64::NAN,
            gamma: f64::NAN,
            gamma_error: f64::NAN,
            direct_gamma: f64::NAN,
            direct_gamma_error: f64::NAN,
            peak_gradient: None,
            seconds: f64::NAN,
            stopped: None,
            refused: None,
            is_unsolved: false,
            is_on_patches: false,
            results: Vec::new(),
        }
    }

    /// Returns the sample of a value that a fault has kept from its run.
    pub(super) fn of_fault(fault: Fault) -> Self {
        Self {
            is_unsolved: fault.place == Place::Unsolved,
            refused: Some(fault.message),
            ..Self::blank()
        }
    }

    /// Returns false if the run has diverged.
    pub(crate) fn is_sound(&self) -> bool {
        self.stopped.as_deref() != Some(Stopped::Diverged.name())
    }

    pub(crate) fn error_in(&self, norm: Norm) -> f64 {
        [self.error, self.error_h1, self.error_max][norm as usize]
    }
}

/// Returns the lowest exponent at a vertex, or NaN if that is not known.
fn exponent_at(domain: &Domain, vertex: VertexId) -> f64 {
    let corner = domain.corners.iter().find(|corner| corner.id == vertex);
    corner
        .filter(|corner| corner.caveat.is_none() && corner.kind != CornerKind::Well)
        .map_or(f64::NAN, Corner::leading_exponent)
}

/// Returns the intensity of a vertex's strongest singular function. It is NaN if there is none.
fn gamma_at(solution: &Solution, vertex: VertexId) -> Measured {
    let corners = &solution.problem.domain.corners;
    let mut terms = solution.intensities.iter();
    match terms.position(|term| corners[term.corner].id == vertex) {
        Some(term) => plotted_gamma(solution, term),
        None => Measured::unmeasured(f64::NAN),
    }
}

impl Sweep {
    /// Measures a direct solve that has ended.
    pub(super) fn solved_sample(
        &self,
        planned: PlannedRun,
        answer: &Answer,
        seconds: f64,
    ) -> Result<Sample, Fault> {
        let solution = &answer.solution;
        let sample = Sample {
            error: answer.estimate,
            seconds,
            stopped: Some(answer.stopped.name().into()),
            results: SampledResult::of_solve(&self.case_at(planned)?.draft, solution),
            ..Sample::blank()
        };
        if self.varied == Varied::Radius {
            return self.with_peak(sample, solution);
        }
        let gamma = gamma_at(solution, self.vertex);
        Ok(Sample {
            exponent: exponent_at(&solution.problem.domain, self.vertex),
            gamma: gamma.value,
            gamma_error: gamma.error,
            direct_gamma: gamma.value,
            direct_gamma_error: gamma.error,
            ..sample
        })
    }

    /// Adds the peak on the arc of a rounded vertex, and the exponent of the sharp vertex.
    fn with_peak(&self, sample: Sample, solution: &Solution) -> Result<Sample, Fault> {
        let fillet = self.fillet()?;
        let id = VertexId {
            index: fillet.index,
            ..self.vertex
        };
        let mut unrounded = self.case.draft.clone();
        unrounded.outlines[id.outline] = fillet.sharp;
        let sharp = unrounded.domain();
        Ok(Sample {
            exponent: sharp.map_or(f64::NAN, |domain| exponent_at(&domain, id)),
            peak_gradient: Some(measure::steepest(solution, id)),
            ..sample
        })
    }

    /// Measures a run that has ended.
    pub(super) fn trained_sample(
        &self,
        planned: PlannedRun,
        run: &Run,
        stopped: Stopped,
    ) -> Result<Sample, Fault> {
        let solution = run.solution();
        let direct = run.reference().map(|reference| &*reference.solution);
        let gamma = gamma_at(solution, self.vertex);
        let direct_gamma = direct.map_or(Measured::unmeasured(f64::NAN), |direct| {
            gamma_at(direct, self.vertex)
        });
        let exact = solution.exact_errors()?[0].filter(|_| !solution.problem.equation.is_eigen());
        let errors = match run.reference() {
            Some(reference) => Truth::new(&reference.solution, 0)?.errors(solution),
            None => Errors::UNKNOWN,
        };
        Ok(Sample {
            error: exact.unwrap_or(run.estimate()),
            error_h1: errors[Norm::H1],
            error_max: errors[Norm::Max],
            is_bound: exact.is_none() && run.estimate() > BOUND_RATIO * run.record().error,
            exponent: exponent_at(&solution.problem.domain, self.vertex),
            gamma: gamma.value,
            gamma_error: gamma.error,
            direct_gamma: direct_gamma.value,
            direct_gamma_error: direct_gamma.error,
            seconds: run.record().seconds,
            stopped: Some(stopped.name().into()),
            is_on_patches: solution.is_on_patches(),
            results: SampledResult::of_run(&self.case_at(planned)?.draft, solution, direct),
            ..Sample::blank()
        })
    }
}
