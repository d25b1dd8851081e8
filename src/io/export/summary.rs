//! What the commands report. The field names are the JSON interface.

use serde::{Serialize, Serializer, ser::SerializeMap};

use super::mechanics::{EddyReport, NotchReport, VectorSamples, VectorTerm};
use super::origin::Origin;
use super::parameters::{FitReport, ParameterReport};
use crate::io::{Outcome, run_file::stored::Intervention};
use crate::math::{Measured, Point};
use crate::model::{Draft, ResultFormula};
use crate::notation::Choice;
use crate::numerics::measure::{
    Errors, Expansion, Integrals, NamedResult, Norm, ResultMeter, Truth,
};
use crate::numerics::solution::{Intensity, Solution, View};
use crate::numerics::solve::Answer;
use crate::physics::diffusion::{Caveat, Extent, Problem, Quantity, SingularFunction};
use crate::physics::{Fault, Scope};

#[derive(Serialize)]
pub(crate) struct TermReport {
    pub(crate) exponent: f64,
    #[serde(flatten)]
    pub(crate) vector: Option<VectorTerm>,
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
pub(crate) struct ExpansionReport {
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
    /// Where materials meet, each has the θ at its start, and its conductivity, shear modulus or viscosity.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) materials: Vec<[f64; 2]>,
    pub(crate) singular: bool,
    /// Where the conductivity is a matrix, this is the angle in the coordinates that make it one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) frozen_angle: Option<f64>,
    /// This is true of a corner on the axis of a revolved outline.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) conical: bool,
    /// This says why the corner's terms are not listed, if they are not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) note: Option<&'static str>,
    /// The Dirichlet data jump by this much at the vertex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) jump: Option<f64>,
    pub(crate) terms: Vec<TermReport>,
    #[serde(flatten)]
    pub(crate) notch: Option<NotchReport>,
    /// A corner of a flow has these if its leading exponent is complex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) eddies: Option<EddyReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expansion: Option<Vec<ExpansionReport>>,
}

#[derive(Serialize)]
#[expect(clippy::struct_field_names, reason = "the JSON has these names")]
pub(crate) struct Corners {
    pub(crate) title: String,
    pub(crate) corners: Vec<CornerReport>,
    /// This is true of a solid or a flow.
    #[serde(skip)]
    pub(crate) is_mechanical: bool,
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
            vector: None,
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
    fn new(problem: &Problem, index: usize, solution: Option<&Solution>) -> Self {
        let intensities = solution.map_or(&[][..], |solution| &solution.intensities);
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
        let williams = corner.williams.as_ref();
        let notch = williams.and_then(|williams| {
            NotchReport::new(
                williams,
                &terms,
                solution.and_then(|solution| solution.t_stress(index)),
            )
        });
        if let Some(williams) = williams {
            terms = VectorTerm::paired(williams, terms);
        }
        let mut materials = Vec::new();
        if corner.joins_materials() {
            materials = problem.domain.materials_round(corner);
        }
        Self {
            vertex: corner.number,
            at: [corner.user_at.re, corner.user_at.im],
            angle: corner.angle,
            conditions: corner.flanks.map_or(["interface"; 2], |flanks| {
                flanks.map(|flank| {
                    if problem.domain.is_axis(flank.edge) {
                        "axis"
                    } else {
                        flank.condition.name()
                    }
                })
            }),
            materials,
            singular: corner.is_singular(),
            frozen_angle: corner.is_stretched().then(|| corner.frozen_angle()),
            conical: corner.is_conical(),
            note: corner.caveat.map(Caveat::sentence),
            jump: Some(problem.jump(index)).filter(|&jump| jump != 0.0),
            terms,
            notch,
            eddies: williams.and_then(EddyReport::new),
            expansion: None,
        }
    }
}

impl Corners {
    /// Lists the corners in the file's order, with the γ of a solution if there is one.
    pub(crate) fn new(title: &str, problem: &Problem, solution: Option<&Solution>) -> Self {
        let mut corners = Vec::new();
        for (index, corner) in problem.domain.corners.iter().enumerate() {
            if corner.is_listed() {
                corners.push(CornerReport::new(problem, index, solution));
            }
        }
        corners.sort_by_key(|corner| corner.vertex);
        Self {
            title: title.into(),
            corners,
            is_mechanical: problem.elastic().is_some(),
        }
    }
}

/// A flat boundary value problem has these integrals. Each quantity makes two JSON fields, which are
/// lists unless it is of the whole domain. What is infinite is null.
pub(crate) struct Quantities {
    pub(crate) listed: &'static [Quantity],
    pub(crate) integrals: Integrals,
    /// There is a name for each flux. It is empty if the edge has none.
    pub(crate) edge_names: Vec<String>,
    /// The integrals of a revolved outline are those of the whole body.
    pub(crate) is_revolved: bool,
}

impl Quantities {
    fn new(draft: &Draft, solution: &Solution) -> Result<Self, Fault> {
        let integrals = Integrals::new(solution, View::default())?;
        let edge_names = solution
            .problem
            .domain
            .drawn_edges()
            .map(|edge| draft.outlines[edge.outline][edge.index].name.clone())
            .collect();
        Ok(Self {
            listed: draft.kind.entry().quantities,
            integrals,
            edge_names,
            is_revolved: draft.is_revolved,
        })
    }
}

impl Serialize for Quantities {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(None)?;
        // The two parts of a force share their fields.
        for &quantity in self
            .listed
            .iter()
            .filter(|&&quantity| quantity != Quantity::ForceY)
        {
            let entry = quantity.entry();
            let [value_key, error_key] = entry.keys;
            if quantity == Quantity::ForceX {
                let pairs = self
                    .integrals
                    .numbers(quantity)
                    .into_iter()
                    .zip(self.integrals.numbers(Quantity::ForceY));
                let (values, errors): (Vec<_>, Vec<_>) = pairs
                    .map(|(x, y)| ([x.value, y.value], [x.error, y.error]))
                    .unzip();
                fields.serialize_entry(value_key, &values)?;
                fields.serialize_entry(error_key, &errors)?;
            } else if entry.scope == Scope::Domain {
                let number = self.integrals.total(quantity);
                fields.serialize_entry(value_key, &number.value)?;
                fields.serialize_entry(error_key, &number.error)?;
            } else {
                let numbers = self.integrals.numbers(quantity);
                let values: Vec<_> = numbers.iter().map(|number| number.value).collect();
                let errors: Vec<_> = numbers.iter().map(|number| number.error).collect();
                fields.serialize_entry(value_key, &values)?;
                fields.serialize_entry(error_key, &errors)?;
            }
        }
        fields.serialize_entry("edge_names", &self.edge_names)?;
        fields.end()
    }
}

/// This is one of the results that the problem defines. One with a fault has null for its numbers.
#[derive(Serialize)]
pub(crate) struct ResultReport {
    pub(crate) name: String,
    pub(crate) value: f64,
    pub(crate) error: f64,
    pub(crate) unit: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) fault: Option<String>,
}

impl From<NamedResult> for ResultReport {
    fn from(result: NamedResult) -> Self {
        let number = result.number.as_ref().ok();
        Self {
            name: result.name,
            value: number.map_or(f64::NAN, |number| number.value),
            error: number.map_or(f64::NAN, |number| number.error),
            unit: result.unit,
            fault: result.number.err(),
        }
    }
}

/// Reports a result that there was no time to work out.
fn unmeasured(result: &ResultFormula) -> ResultReport {
    ResultReport::from(NamedResult {
        name: result.name.clone(),
        unit: result.unit.clone(),
        number: Err("the time ran out before the result was worked out".into()),
    })
}

/// A summary is the result of `solve` or `train`.
#[derive(Serialize)]
pub(crate) struct Summary {
    #[serde(flatten)]
    pub(crate) corners: Corners,
    pub(crate) results: Vec<ResultReport>,
    /// These are all of the problem's parameters or, after a fit, its unknowns.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) parameters: Vec<ParameterReport>,
    #[serde(flatten)]
    pub(crate) fit: Option<FitReport>,
    #[serde(flatten)]
    pub(crate) origin: Origin,
    /// A direct solve names its solver.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) solver: Option<&'static str>,
    /// This says why `--order` has given fewer terms than were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) expansion_note: Option<String>,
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
    /// A solid or a flow has these in place of the three above.
    #[serde(flatten)]
    pub(crate) vector_samples: Option<VectorSamples>,
}

impl Summary {
    pub(crate) fn new(outcome: &Outcome) -> Result<Self, Fault> {
        let solution = &outcome.solution;
        let [error, regular_error] = solution.exact_errors()?;
        let is_flat_field =
            solution.problem.extent == Extent::Plane && !solution.problem.equation.is_eigen();
        let draft = &outcome.case.draft;
        let mut meter = ResultMeter::new(draft, solution);
        let mut quantities = None;
        if is_flat_field {
            let found = Quantities::new(draft, solution)?;
            meter.reuse(found.integrals.clone());
            quantities = Some(found);
        }
        Ok(Self {
            results: meter.results().into_iter().map(Into::into).collect(),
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
            corners: Corners::new(&case.draft.title, &solution.problem, Some(solution)),
            results: case.draft.meaning.results.iter().map(unmeasured).collect(),
            parameters: ParameterReport::all(&case.draft),
            fit: None,
            origin: Origin::new(outcome),
            solver: solution.solver().map(Choice::name),
            expansion_note: None,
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
            vector_samples: None,
        }
    }

    /// Adds what only the direct solve itself knows.
    pub(crate) fn add_answer(&mut self, answer: &Answer) {
        self.worst_at = Some([answer.worst.re, answer.worst.im]);
        self.unknowns = Some(answer.unknowns);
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

    /// Adds each corner's terms up to an exponent. A general problem has only its singular ones.
    pub(crate) fn expand(&mut self, solution: &Solution, order: f64, mode: usize) {
        let view = View { mode, z: 0.0 };
        let generality = solution.problem.generality();
        self.expansion_note = generality.map(|generality| {
            format!(
                "The problem {generality}, so --order gives only the terms with an exponent below 1."
            )
        });
        for (index, corner) in solution.problem.domain.corners.iter().enumerate() {
            if !corner.is_listed() {
                continue;
            }
            let expansion = Expansion::new(solution, index, order, view, self.value_error);
            let count = generality.map_or(usize::MAX, |_| corner.singular_functions().len());
            let terms = expansion
                .terms
                .into_iter()
                .take(count)
                .map(|term| ExpansionReport {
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
        if let Some(elastic) = solution.problem.elastic() {
            let points: Vec<_> = points.iter().map(|&[x, y, _]| Point::new(x, y)).collect();
            let read = |field| self.read_from(solution, &|any| any.measured_field(field, &points));
            self.vector_samples = Some(VectorSamples::new(elastic, &read));
            return;
        }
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
        let measured = self.read_from(solution, &|any| any.measured_values(points, mode));
        self.value_errors = Some(measured.iter().map(|u| u.error).collect());
    }
}
