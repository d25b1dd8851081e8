//! What the commands report. The field names are the JSON interface.

use serde::Serialize;

use super::origin::Origin;
use crate::io::{Outcome, run_file::stored::Intervention};
use crate::notation::Choice;
use crate::numerics::measure::{Errors, Expansion, Integrals, Norm, Truth};
use crate::numerics::solution::{Intensity, Measured, Solution, View};
use crate::numerics::solve::Answer;
use crate::physics::Fault;
use crate::physics::diffusion::{Extent, Problem, SingularFunction};

#[derive(Serialize)]
pub(crate) struct TermReport {
    pub(crate) exponent: f64,
    pub(crate) function: String,
    /// γ is undefined, and so null, where the edge data are too rough for it to exist.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gamma: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gammas: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gamma_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gamma_errors: Option<Vec<f64>>,
    /// This holds the four fields above as numbers with their errors.
    #[serde(skip)]
    pub(crate) all: Vec<Measured>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trained_gamma: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct ReportedTerm {
    pub(crate) exponent: f64,
    pub(crate) function: String,
    pub(crate) gamma: f64,
    pub(crate) gamma_error: f64,
    /// This is the coefficient of the function times log r, where the data force such a term.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) logarithm: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct CornerReport {
    /// Vertices are counted from 1, through the outer outline, the holes and the regions.
    pub(crate) vertex: usize,
    pub(crate) at: [f64; 2],
    pub(crate) angle: f64,
    /// These are the conditions at θ = 0 and at θ = ω. An inner point has `interface` for both.
    pub(crate) conditions: [&'static str; 2],
    /// Where materials meet, each has the θ at its start, and its conductivity.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) materials: Vec<[f64; 2]>,
    pub(crate) singular: bool,
    /// The Dirichlet data jump by this much at the vertex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) jump: Option<f64>,
    pub(crate) terms: Vec<TermReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expansion: Option<Vec<ReportedTerm>>,
}

#[derive(Serialize)]
pub(crate) struct Corners {
    pub(crate) title: String,
    pub(crate) corners: Vec<CornerReport>,
}

impl TermReport {
    /// Describes a singular function, with its intensity if one has been found.
    fn new(function: &SingularFunction, intensity: Option<&Intensity>, problem: &Problem) -> Self {
        let is_flat = problem.extent == Extent::Plane;
        let has_modes = problem.equation.is_eigen() || !is_flat;
        let first = intensity
            .filter(|_| is_flat)
            .map(|intensity| intensity.gammas[0]);
        let by_mode = intensity
            .filter(|_| has_modes)
            .map(|intensity| &intensity.gammas);
        Self {
            exponent: function.exponent,
            function: function.formula(),
            gamma: first.map(|gamma| gamma.value),
            gammas: by_mode.map(|all| all.iter().map(|gamma| gamma.value).collect()),
            gamma_error: first.map(|gamma| gamma.error),
            gamma_errors: by_mode.map(|all| all.iter().map(|gamma| gamma.error).collect()),
            all: intensity.map_or(Vec::new(), |intensity| intensity.gammas.clone()),
            trained_gamma: intensity.and_then(|intensity| intensity.trained),
        }
    }
}

impl CornerReport {
    fn new(problem: &Problem, index: usize, intensities: &[Intensity]) -> Self {
        let corner = &problem.domain.corners[index];
        let mut terms = Vec::new();
        if intensities.is_empty() {
            for function in corner.singular_functions() {
                terms.push(TermReport::new(&function, None, problem));
            }
        }
        // A saved run's terms are its own, whatever would be found today.
        for intensity in intensities.iter().filter(|term| term.corner == index) {
            let function = corner.singular_function(intensity.exponent);
            terms.push(TermReport::new(&function, Some(intensity), problem));
        }
        let mut materials = Vec::new();
        if corner.joins_materials() {
            for sector in &corner.sectors {
                materials.push([
                    sector.from,
                    sector.conductivity * problem.domain.conductivity,
                ]);
            }
        }
        Self {
            vertex: corner.number,
            at: [corner.user_at.re, corner.user_at.im],
            angle: corner.angle,
            conditions: corner.flanks.map_or(["interface"; 2], |flanks| {
                flanks.map(|flank| flank.condition.name())
            }),
            materials,
            singular: corner.is_singular(),
            jump: Some(problem.jump(index)).filter(|&jump| jump != 0.0),
            terms,
            expansion: None,
        }
    }
}

impl Corners {
    /// Lists the corners in the file's order, with the γ of `intensities` if there are any.
    pub(crate) fn new(title: &str, problem: &Problem, intensities: &[Intensity]) -> Self {
        let mut corners = Vec::new();
        for (index, corner) in problem.domain.corners.iter().enumerate() {
            if corner.is_listed() {
                corners.push(CornerReport::new(problem, index, intensities));
            }
        }
        corners.sort_by_key(|corner| corner.vertex);
        Self {
            title: title.into(),
            corners,
        }
    }
}

/// A flat boundary value problem has these integrals. What is infinite is null.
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
    /// This holds all the fields above as numbers with their errors.
    #[serde(skip)]
    pub(crate) all: Integrals,
    /// These are the numbers of the floating holes.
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

/// A summary is the result of `solve` or `train`.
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
    /// This error and the next are those of a run, against the direct solve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error_h1: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error_max: Option<f64>,
    /// The error indicator of `solve` is largest here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) worst_at: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unknowns: Option<usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) eigenvalues: Vec<f64>,
    /// This tells whether a constant is an eigenmode, since no edge holds u.
    #[serde(skip)]
    pub(crate) has_constant_mode: bool,
    /// Modes are counted from 1.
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

    /// Sums up all that needs no integral of the solution.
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
            has_constant_mode: !solution.problem.domain.is_held(),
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
        let errors = match direct {
            Some(direct) => Truth::new(&direct.solution, mode)?.errors(solution),
            None => Errors::UNKNOWN,
        };
        self.error_h1 = Some(errors[Norm::H1]);
        self.error_max = Some(errors[Norm::Max]);
        Ok(())
    }

    /// Adds each corner's terms up to an exponent.
    pub(crate) fn expand(&mut self, solution: &Solution, order: f64, mode: usize) {
        let view = View { mode, z: 0.0 };
        for (index, corner) in solution.problem.domain.corners.iter().enumerate() {
            if !corner.is_listed() {
                continue;
            }
            let expansion = Expansion::new(solution, index, order, view, self.value_error);
            let terms = expansion.terms.into_iter().map(|term| ReportedTerm {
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
        let mut values = Vec::with_capacity(points.len());
        let mut gradients = Vec::with_capacity(points.len());
        for row in solution.samples(points, mode) {
            let u = row[0];
            let gradient = &row[1..];
            values.push(u.is_finite().then_some(u));
            gradients.push(gradient[0].is_finite().then(|| gradient.to_vec()));
        }
        self.values = Some(values);
        self.gradients = Some(gradients);
        let measured = solution.measured_values(points, mode);
        self.value_errors = Some(measured.iter().map(|u| u.error).collect());
    }
}
