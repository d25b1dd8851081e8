//! What the commands report. The field names are the JSON interface.

use serde::Serialize;

use super::origin::Origin;
use crate::io::{Outcome, run_file::stored::Intervention};
use crate::model::{Corner, Extent, Fault, Problem, SingularFunction};
use crate::notation::Choice;
use crate::numerics::measure::{Errors, Expansion, Integrals, Norm, Truth};
use crate::numerics::solution::{Intensity, Measured, Solution, View};
use crate::numerics::solve::Answer;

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
    pub(crate) all: Vec<Measured>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trained_gamma: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct ExpansionTerm {
    pub(crate) exponent: f64,
    pub(crate) function: String,
    pub(crate) gamma: f64,
    pub(crate) gamma_error: f64,
    /// The coefficient of the function times log r, where the data force that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) logarithm: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct Entry {
    /// From 1, through the outer outline, the holes and the regions.
    pub(crate) vertex: usize,
    pub(crate) at: [f64; 2],
    pub(crate) angle: f64,
    /// At θ = 0 and at θ = ω. An inner point has `interface` for both.
    pub(crate) conditions: [&'static str; 2],
    /// Where materials meet: θ at the start of each, and its conductivity.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) materials: Vec<[f64; 2]>,
    pub(crate) singular: bool,
    /// Of the Dirichlet data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) jump: Option<f64>,
    pub(crate) terms: Vec<Term>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expansion: Option<Vec<ExpansionTerm>>,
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
            let stored = found.map(|intensity| {
                (
                    corner.singular_function(intensity.exponent),
                    Some(intensity),
                )
            });
            let proposed = corner
                .singular_functions()
                .into_iter()
                .filter(|_| intensities.is_empty());
            let several = problem.equation.is_eigen() || problem.extent != Extent::Plane;
            let term = |(function, intensity): (SingularFunction, Option<&Intensity>)| {
                let first = intensity
                    .filter(|_| problem.extent == Extent::Plane)
                    .map(|intensity| intensity.gammas[0]);
                let (gammas, gamma_errors) = intensity
                    .filter(|_| several)
                    .map(|intensity| {
                        intensity
                            .gammas
                            .iter()
                            .map(|gamma| (gamma.value, gamma.error))
                            .unzip()
                    })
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
                conditions: corner.flanks.map_or(["interface"; 2], |flanks| {
                    flanks.map(|flank| flank.condition.name())
                }),
                materials: corner
                    .sectors
                    .iter()
                    .filter(|_| corner.joins_materials())
                    .map(|sector| {
                        [
                            sector.from,
                            sector.conductivity * problem.domain.conductivity,
                        ]
                    })
                    .collect(),
                singular: corner.is_singular(),
                jump: Some(problem.jump(i)).filter(|&jump| jump != 0.0),
                terms: stored
                    .chain(proposed.map(|function| (function, None)))
                    .map(term)
                    .collect(),
                expansion: None,
            }
        };
        let mut corners: Vec<_> = problem
            .domain
            .corners
            .iter()
            .enumerate()
            .filter(|(_, corner)| corner.is_listed())
            .map(vertex)
            .collect();
        corners.sort_by_key(|corner| corner.vertex);
        Self {
            title: title.into(),
            corners,
        }
    }
}

/// Of a flat boundary value problem. What is infinite is null.
#[derive(Serialize)]
pub(crate) struct Quantities {
    integral: f64,
    integral_error: f64,
    energy: f64,
    energy_error: f64,
    fluxes: Vec<f64>,
    flux_errors: Vec<f64>,
    floating: Vec<f64>,
    floating_errors: Vec<f64>,
    /// All of the above.
    #[serde(skip)]
    pub(crate) all: Integrals,
    /// The numbers of the floating holes.
    #[serde(skip)]
    pub(crate) holes: Vec<usize>,
}

impl Quantities {
    fn new(solution: &Solution) -> Result<Self, Fault> {
        let all = Integrals::new(solution, View::default())?;
        Ok(Self {
            integral: all.total.value,
            integral_error: all.total.error,
            energy: all.energy.value,
            energy_error: all.energy.error,
            fluxes: all.fluxes.iter().map(|(_, flux)| flux.value).collect(),
            flux_errors: all.fluxes.iter().map(|(_, flux)| flux.error).collect(),
            floating: all.floating.iter().map(|u| u.value).collect(),
            floating_errors: all.floating.iter().map(|u| u.error).collect(),
            holes: solution.problem.domain.floating.clone(),
            all,
        })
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
    #[serde(flatten)]
    pub(crate) quantities: Option<Quantities>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) regular_error: Option<f64>,
    /// Of a run, against the direct solve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error_h1: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error_max: Option<f64>,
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
    pub(crate) value_errors: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gradients: Option<Vec<Option<Vec<f64>>>>,
}

impl Summary {
    pub(crate) fn new(outcome: &Outcome) -> Result<Self, Fault> {
        let solution = &outcome.solution;
        let [error, regular_error] = solution.exact_errors()?;
        let is_flat_field =
            solution.problem.extent == Extent::Plane && !solution.problem.equation.is_eigen();
        let quantities = is_flat_field
            .then(|| Quantities::new(solution))
            .transpose()?;
        Ok(Self {
            quantities,
            error,
            regular_error,
            ..Self::brief(outcome)
        })
    }

    /// All that needs no integral of the solution.
    pub(crate) fn brief(outcome: &Outcome) -> Self {
        let Outcome {
            case,
            solution,
            termination,
            history,
            ..
        } = outcome;
        Self {
            corners: Corners::new(&case.draft.title, &solution.problem, &solution.intensities),
            origin: Origin::new(outcome),
            stopped: termination.stopped.name(),
            seconds: termination.seconds,
            iterations: termination.iterations,
            loss: termination.loss,
            error_estimate: termination.estimate,
            value_error: outcome.value_error(),
            quantities: None,
            error: None,
            regular_error: None,
            error_h1: None,
            error_max: None,
            worst_at: None,
            unknowns: None,
            eigenvalues: solution.eigenvalues.clone(),
            mixed_modes: solution.mixed_modes.iter().map(|mode| mode + 1).collect(),
            interventions: history
                .interventions
                .iter()
                .map(Intervention::new)
                .collect(),
            values: None,
            value_errors: None,
            gradients: None,
        }
    }

    /// Adds the errors of ∇u and of u at its worst.
    pub(crate) fn measure(
        &mut self,
        solution: &Solution,
        direct: Option<&Answer>,
        mode: usize,
    ) -> Result<(), Fault> {
        let truth = direct
            .map(|direct| Truth::new(&direct.solution, mode))
            .transpose()?;
        let errors = truth.map_or(Errors::UNKNOWN, |truth| truth.errors(solution));
        self.error_h1 = Some(errors[Norm::H1]);
        self.error_max = Some(errors[Norm::Max]);
        Ok(())
    }

    /// Adds each corner's terms up to an exponent.
    pub(crate) fn expand(&mut self, solution: &Solution, order: f64, mode: usize) {
        for (index, corner) in solution
            .problem
            .domain
            .corners
            .iter()
            .enumerate()
            .filter(|(_, corner)| corner.is_listed())
        {
            let terms = Expansion::new(
                solution,
                index,
                order,
                View { mode, z: 0.0 },
                self.value_error,
            )
            .terms
            .into_iter();
            let terms = terms.map(|term| ExpansionTerm {
                exponent: term.exponent,
                function: corner.singular_function(term.exponent).formula(),
                gamma: term.gamma.value,
                gamma_error: term.gamma.error,
                logarithm: Some(term.logarithm).filter(|&factor| factor != 0.0),
            });
            if let Some(entry) = self
                .corners
                .corners
                .iter_mut()
                .find(|entry| entry.vertex == corner.number && entry.expansion.is_none())
            {
                entry.expansion = Some(terms.collect());
            }
        }
    }

    /// Adds u and its gradient at some points.
    pub(crate) fn sample(&mut self, solution: &Solution, points: &[[f64; 3]], mode: usize) {
        let split = |row: Vec<f64>| {
            (
                Some(row[0]).filter(|u| u.is_finite()),
                row[1].is_finite().then(|| row[1..].into()),
            )
        };
        let (values, gradients) = solution
            .samples(points, mode)
            .into_iter()
            .map(split)
            .unzip();
        self.values = Some(values);
        self.gradients = Some(gradients);
        self.value_errors = Some(
            solution
                .measured_values(points, mode)
                .iter()
                .map(|u| u.error)
                .collect(),
        );
    }
}
