//! One setting varied over a list of values, with a run at each for every method and seed.

mod angle;
mod charts;
mod named;
mod parameter;
mod remarks;
mod results;
#[cfg(feature = "gui")]
mod stored;
mod sweeper;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::race::{has_repeats, rival};
use crate::geometry::{CornerKind, VertexId};
use crate::io::Case;
use crate::math::Measured;
use crate::model::Fillet;
use crate::notation::{Choice, rounded};
use crate::numerics::Stopped;
use crate::numerics::measure::{self, Errors, Norm, Truth};
use crate::numerics::solution::Solution;
use crate::numerics::solve::Solver;
use crate::numerics::train::{Budget, Method, Recipe, ReferenceSolver, Run, plotted_gamma};
use crate::physics::diffusion::Domain;
use crate::physics::{Fault, Place};

pub(crate) use angle::AngleMotion;
use named::SampledResult;
pub(crate) use named::result_heading;
pub(crate) use parameter::Parameter;
pub(crate) use results::SeedGroup;
#[cfg(feature = "gui")]
pub(crate) use stored::Stored;
pub(crate) use sweeper::Sweeper;

/// Each run of the `newton` recipe takes this many steps, unless others are asked for.
pub(crate) const USUAL_STEPS: usize = 60;
/// The table quotes the direct solve's γ, so that is at least this accurate.
const QUOTED_TOLERANCE: f64 = 1e-7;
const MOST_VALUES: usize = 200;
pub(crate) const MOST_SEEDS: u64 = 100;
/// An estimate that is this many times the distance from the direct solve is only a bound.
const BOUND_RATIO: f64 = 1.3;

/// A sweep is the plan of what to vary, and of the runs at each value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub(crate) case: Case,
    pub(crate) parameter: Parameter,
    /// This is the vertex whose angle is varied, and whose γ is reported.
    pub(crate) vertex: VertexId,
    pub(crate) values: Vec<f64>,
    /// This matters only if the angle is varied. [`Self::choose_motion`] sets it.
    pub(crate) motion: AngleMotion,
    pub(crate) methods: Vec<Method>,
    /// Each method runs with this many seeds, which count up from the case's own.
    pub(crate) seeds: u64,
    pub(crate) budget: Budget,
}

/// A sweep plans one run for each value, method and seed.
#[derive(Clone, Copy)]
pub(crate) struct PlannedRun {
    pub(crate) value: f64,
    pub(crate) method: Method,
    pub(crate) seed: u64,
}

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
    fn blank() -> Self {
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

    /// Returns false if the run has diverged.
    pub(crate) fn is_sound(&self) -> bool {
        self.stopped.as_deref() != Some(Stopped::Diverged.name())
    }

    pub(crate) fn error_in(&self, norm: Norm) -> f64 {
        [self.error, self.error_h1, self.error_max][norm as usize]
    }
}

/// Returns the vertex with the lowest exponent. Point sources and unlisted corners come last.
pub(crate) fn sharpest(domain: &Domain) -> VertexId {
    let sharpest = domain.corners.iter().min_by_key(|corner| {
        let comes_last = corner.kind == CornerKind::Well || !corner.is_listed();
        // The bits of positive floats have the order of their values.
        (comes_last, corner.leading_exponent().to_bits())
    });
    sharpest.unwrap_or(&domain.corners[0]).id
}

impl Sweep {
    /// Lists the runs value by value, and within a value method by method. Samples come in the same
    /// order.
    pub(crate) fn planned_runs(&self) -> impl Iterator<Item = PlannedRun> {
        let first_seed = self.case.plan().seed;
        let varies_seed = self.parameter == Parameter::SEED;
        let pairs = self
            .values
            .iter()
            .flat_map(|&value| self.methods.iter().map(move |&method| (value, method)));
        pairs.flat_map(move |(value, method)| {
            (first_seed..first_seed + self.seeds).map(move |seed| PlannedRun {
                value,
                method,
                seed: if varies_seed { value as u64 } else { seed },
            })
        })
    }

    pub(crate) fn count(&self) -> usize {
        self.values.len() * self.methods.len() * self.seeds as usize
    }

    /// Chooses what moves in a sweep of an angle, so that it reaches as many values as it can.
    pub(crate) fn choose_motion(&mut self) {
        if self.parameter == Parameter::Angle {
            self.motion = AngleMotion::best_for(&self.case.draft, self.vertex, &self.values);
        }
    }

    /// Returns the case with a method. Unless that is its own and the only one, it is on the terms
    /// of a race.
    pub(crate) fn side(&self, method: Method) -> Case {
        if self.methods == [self.case.plan().method] {
            self.case.clone()
        } else {
            rival(&self.case, method)
        }
    }

    /// Returns whether varying the parameter changes what a method does.
    fn affects(&self, method: Method) -> bool {
        if self.parameter == Parameter::CUTOFF_RADIUS {
            return method.is_enriched();
        }
        let setting = self.parameter.setting();
        setting.is_none_or(|setting| (setting.is_shown)(self.side(method).situation()))
    }

    fn check_values(&self) -> Result<(), String> {
        for value in &self.values {
            let is_in_range = (0.0..1e15).contains(value);
            if self.parameter.counts() && (!is_in_range || value.fract() != 0.0) {
                return Err(format!(
                    "{value} is no count: give whole numbers, such as 4,8,16"
                ));
            }
            if !is_in_range {
                return Err(format!("{value} is out of range: give positive numbers"));
            }
        }
        if !(1..=MOST_VALUES).contains(&self.values.len()) {
            return Err(format!("give 1 to {MOST_VALUES} values"));
        }
        Ok(())
    }

    /// Refuses what cannot be meant.
    pub(crate) fn check(&self) -> Result<(), String> {
        self.check_values()?;
        if !(1..=MOST_SEEDS).contains(&self.seeds) {
            return Err(format!("give 1 to {MOST_SEEDS} seeds"));
        }
        if self.methods.is_empty() || has_repeats(&self.methods) {
            return Err("name each method once, as in sepinn,pinn".into());
        }
        if self.parameter == Parameter::SEED && self.seeds > 1 {
            return Err("its values are the seeds, so ask for no others".into());
        }
        if self.parameter == Parameter::Radius {
            if self.count() > self.values.len() {
                return Err("it trains nothing, so it takes no methods or seeds".into());
            }
            return self.fillet().map(drop).map_err(|fault| fault.message);
        }
        if self.methods.iter().any(|&method| self.affects(method)) {
            return Ok(());
        }
        let method = self.methods[0].title();
        Err(if self.parameter == Parameter::CUTOFF_RADIUS {
            format!("{method} has no cut-off: use the method sepinn")
        } else {
            format!(
                "it has no effect on {method} with this recipe and problem: change those, or vary \
                 another"
            )
        })
    }

    fn fillet(&self) -> Result<Fillet, Fault> {
        if angle::cone_neighbours(&self.case.draft, self.vertex).is_some() {
            let why = "is on the axis, where a fillet would draw the tip out into a needle: choose \
                       another vertex, or draw the round tip as an arc";
            return Err(Fault::new(Place::Vertex(self.vertex), why));
        }
        let ring = &self.case.draft.outlines[self.vertex.outline];
        let cure =
            "choose a corner between two straight edges of the boundary, or an end of a fillet";
        let fillet = Fillet::of_vertex(ring, self.vertex.index).filter(|_| ring.role.is_boundary());
        fillet.ok_or_else(|| {
            Fault::new(
                Place::Vertex(self.vertex),
                format!("cannot be rounded: {cure}"),
            )
        })
    }

    /// Takes the sample of a rounded vertex from its finished solve. The exponent is that of the
    /// sharp vertex.
    fn rounded_sample(
        &self,
        planned: PlannedRun,
        solver: Solver,
        seconds: f64,
    ) -> Result<Sample, Fault> {
        let fillet = self.fillet()?;
        let answer = solver.into_answer();
        let draft = self.case_at(planned)?.draft;
        let mut unrounded = self.case.draft.clone();
        let id = VertexId {
            index: fillet.index,
            ..self.vertex
        };
        unrounded.outlines[id.outline] = fillet.sharp;
        let sharp = unrounded
            .domain()
            .ok()
            .and_then(|domain| domain.corners.into_iter().find(|corner| corner.id == id));
        Ok(Sample {
            error: answer.estimate,
            exponent: sharp.map_or(f64::NAN, |corner| corner.leading_exponent()),
            peak_gradient: Some(measure::steepest(&answer.solution, id)),
            seconds,
            stopped: Some(answer.stopped.name().into()),
            results: SampledResult::of_solve(&draft, &answer.solution),
            ..Sample::blank()
        })
    }

    /// Returns the case that one run solves.
    fn case_at(&self, planned: PlannedRun) -> Result<Case, Fault> {
        let PlannedRun {
            value,
            method,
            seed,
        } = planned;
        let mut case = self.side(method);
        case.settings.seed = Some(seed);
        match self.parameter {
            Parameter::Angle => {
                case.draft = self.motion.reshaped(&case.draft, self.vertex, value)?;
            }
            Parameter::Radius => {
                let fillet = self.fillet()?;
                if !(1e-6..0.999).contains(&(value / fillet.largest())) {
                    let why = format!(
                        "takes radii from {} to below {}",
                        rounded(1e-6 * fillet.largest(), 2),
                        rounded(fillet.largest(), 4)
                    );
                    return Err(Fault::new(Place::Vertex(self.vertex), why));
                }
                case.draft.outlines[self.vertex.outline] = fillet.rounded(value);
                case.draft.renumber_results(&self.case.draft.outlines);
            }
            other => other.set(&mut case, value),
        }
        case.settings.check().map(|()| case)
    }

    /// Sets a run up. `shared` is the reference solver of the last run, if that had the same
    /// problem.
    fn begin_run(
        &self,
        planned: PlannedRun,
        shared: Option<ReferenceSolver>,
    ) -> Result<Run, Fault> {
        let setup = self.case_at(planned)?.setup()?;
        let mut budget = self.budget;
        if budget == Budget::default() && setup.plan.recipe == Recipe::Newton {
            budget.iterations = Some(USUAL_STEPS);
        }
        let reference_solver =
            shared.unwrap_or_else(|| setup.reference_solver(None).at_least(QUOTED_TOLERANCE));
        Run::new(&setup, reference_solver, budget)
    }

    /// Measures a run that has ended.
    fn sample(&self, planned: PlannedRun, run: &Run, stopped: Stopped) -> Result<Sample, Fault> {
        let Solution {
            problem,
            intensities: terms,
            ..
        } = &**run.solution();
        let term = terms
            .iter()
            .position(|term| problem.domain.corners[term.corner].id == self.vertex);
        let mut own = Measured::unmeasured(f64::NAN);
        let mut direct = Measured::unmeasured(f64::NAN);
        if let Some(term) = term {
            own = plotted_gamma(run.solution(), term);
            if let Some(reference) = run.reference() {
                direct = plotted_gamma(&reference.solution, term);
            }
        }
        let exact = run.solution().exact_errors()?[0].filter(|_| !problem.equation.is_eigen());
        let errors = match run.reference() {
            Some(reference) => Truth::new(&reference.solution, 0)?.errors(run.solution()),
            None => Errors::UNKNOWN,
        };
        let draft = self.case_at(planned)?.draft;
        let direct_solution = run.reference().map(|reference| &*reference.solution);
        Ok(Sample {
            error_h1: errors[Norm::H1],
            error_max: errors[Norm::Max],
            error: exact.unwrap_or(run.estimate()),
            is_bound: exact.is_none() && run.estimate() > BOUND_RATIO * run.record().error,
            exponent: term.map_or(f64::NAN, |k| terms[k].exponent),
            gamma: own.value,
            gamma_error: own.error,
            direct_gamma: direct.value,
            direct_gamma_error: direct.error,
            peak_gradient: None,
            seconds: run.record().seconds,
            stopped: Some(stopped.name().into()),
            refused: None,
            is_unsolved: false,
            is_on_patches: run.solution().is_on_patches(),
            results: SampledResult::of_run(&draft, run.solution(), direct_solution),
        })
    }
}

/// A sweep's results are its plan and the samples that it has so far.
#[derive(Clone)]
pub(crate) struct Swept {
    pub(crate) plan: Sweep,
    pub(crate) samples: Vec<Sample>,
}
