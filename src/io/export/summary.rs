//! What the commands report. The field names are the JSON interface.

use serde::Serialize;

use super::origin::Origin;
use crate::io::{Outcome, run_file::stored::Intervention};
use crate::model::{Corner, Extent, Fault, Problem, SingularFunction};
use crate::notation::Choice;
use crate::numerics::solution::{Gamma, Intensity, Solution};

#[derive(Serialize)]
pub(crate) struct Term {
    pub(crate) exponent: f64,
    pub(crate) function: String,
    /// Undefined, and so null, where the edge data are too rough for it to exist.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gamma: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gammas: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gamma_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gamma_errors: Option<Vec<f64>>,
    /// The four above.
    #[serde(skip)]
    pub(crate) all: Vec<Gamma>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trained_gamma: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct Entry {
    /// From 1, through the outer outline and then the holes.
    pub(crate) vertex: usize,
    pub(crate) at: [f64; 2],
    pub(crate) angle: f64,
    /// At θ = 0 and at θ = ω.
    pub(crate) conditions: [&'static str; 2],
    pub(crate) singular: bool,
    /// Of the Dirichlet data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) jump: Option<f64>,
    pub(crate) terms: Vec<Term>,
}

#[derive(Serialize)]
pub(crate) struct Corners {
    pub(crate) title: String,
    pub(crate) corners: Vec<Entry>,
}

impl Corners {
    /// In the file's order, with the γ of `intensities` if there are any.
    pub(crate) fn new(title: &str, problem: &Problem, intensities: &[Intensity]) -> Self {
        let vertex = |(i, corner): (usize, &Corner)| {
            // A saved run's terms are its own, whatever would be found today.
            let found = intensities.iter().filter(|intensity| intensity.corner == i);
            let stored =
                found.map(|intensity| (SingularFunction::new(intensity.exponent, corner.is_sine()), Some(intensity)));
            let proposed = corner.singular_functions().into_iter().filter(|_| intensities.is_empty());
            let several = problem.equation.is_eigen() || problem.extent != Extent::Plane;
            let term = |(function, intensity): (SingularFunction, Option<&Intensity>)| {
                let first = intensity.filter(|_| problem.extent == Extent::Plane).map(|intensity| intensity.gammas[0]);
                let (gammas, gamma_errors) = intensity
                    .filter(|_| several)
                    .map(|intensity| intensity.gammas.iter().map(|gamma| (gamma.value, gamma.error)).unzip())
                    .unzip();
                Term {
                    exponent: function.exponent,
                    function: function.formula(),
                    gamma: first.map(|gamma| gamma.value),
                    gammas,
                    gamma_error: first.map(|gamma| gamma.error),
                    gamma_errors,
                    all: intensity.map_or(Vec::new(), |intensity| intensity.gammas.clone()),
                    trained_gamma: intensity.and_then(|intensity| intensity.trained),
                }
            };

            Entry {
                vertex: corner.number,
                at: [corner.user_at.re, corner.user_at.im],
                angle: corner.angle,
                conditions: [corner.first.name(), corner.last.name()],
                singular: corner.is_singular(),
                jump: Some(problem.jump(i)).filter(|&jump| jump != 0.0),
                terms: stored.chain(proposed.map(|function| (function, None))).map(term).collect(),
            }
        };
        let mut corners: Vec<_> = problem.domain.corners.iter().enumerate().map(vertex).collect();
        corners.sort_by_key(|corner| corner.vertex);
        Self { title: title.into(), corners }
    }
}

/// The result of `solve` or `train`.
#[derive(Serialize)]
pub(crate) struct Summary {
    #[serde(flatten)]
    pub(crate) corners: Corners,
    #[serde(flatten)]
    pub(crate) origin: Origin,
    pub(crate) stopped: &'static str,
    pub(crate) seconds: f64,
    pub(crate) iterations: usize,
    pub(crate) loss: f64,
    pub(crate) error_estimate: f64,
    #[serde(skip)]
    pub(crate) value_error: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) regular_error: Option<f64>,
    /// Where the residual of `solve` does the most harm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) worst_at: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unknowns: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) eigenvalues: Vec<f64>,
    /// From 1.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) mixed_modes: Vec<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) interventions: Vec<Intervention>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) values: Option<Vec<Option<f64>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gradients: Option<Vec<Option<Vec<f64>>>>,
}

impl Summary {
    pub(crate) fn new(outcome @ Outcome { case, solution, termination, history, .. }: &Outcome) -> Result<Self, Fault> {
        let [error, regular_error] = solution.exact_errors()?;
        Ok(Self {
            corners: Corners::new(&case.draft.title, &solution.problem, &solution.intensities),
            origin: Origin::new(outcome),
            stopped: termination.stopped.name(),
            seconds: termination.seconds,
            iterations: termination.iterations,
            loss: termination.loss,
            error_estimate: termination.estimate,
            value_error: outcome.value_error(),
            error,
            regular_error,
            worst_at: None,
            unknowns: None,
            eigenvalues: solution.eigenvalues.clone(),
            mixed_modes: solution.mixed_modes.iter().map(|mode| mode + 1).collect(),
            interventions: history.interventions.iter().map(Intervention::new).collect(),
            values: None,
            gradients: None,
        })
    }

    /// Adds u and its gradient at some points.
    pub(crate) fn sample(&mut self, solution: &Solution, points: &[[f64; 3]], mode: usize) {
        let split =
            |row: Vec<f64>| (Some(row[0]).filter(|u| u.is_finite()), row[1].is_finite().then(|| row[1..].into()));
        let (values, gradients) = solution.samples(points, mode).into_iter().map(split).unzip();
        (self.values, self.gradients) = (Some(values), Some(gradients));
    }
}
