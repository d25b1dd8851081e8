//! One setting varied over a list of values, with a run at each for every method and seed.

mod parameter;
mod results;
#[cfg(feature = "gui")]
mod stored;

use serde::{Deserialize, Serialize};

use super::race::rivals;
use crate::io::Case;
use crate::model::{Corner, CornerKind, Domain, Fault, Fillet, Place, VertexId};
use crate::notation::{Choice, rounded};
use crate::numerics::measure::{self, Errors, Norm, Truth};
use crate::numerics::solution::{Measured, Solution};
use crate::numerics::solve::Solver;
use crate::numerics::train::{Budget, Method, Recipe, ReferenceSolver, Run, plotted_gamma};
use crate::numerics::{Interrupt, Job, Stopped};
use crate::platform::Stopwatch;

pub(crate) use parameter::Parameter;
pub(crate) use results::{Group, Spread};
#[cfg(feature = "gui")]
pub(crate) use stored::Stored;

/// The steps of each run of the `newton` recipe, unless others are asked for.
pub(crate) const USUAL_STEPS: usize = 60;
/// The table quotes the direct solve's γ, so that is at least this accurate.
const QUOTED: f64 = 1e-7;
/// The tolerance of a rounded shape's solve. The peak of |∇u| has about two digits fewer.
const ROUNDED: f64 = 1e-7;
const MOST_VALUES: usize = 200;
pub(crate) const MOST_SEEDS: u64 = 100;
/// An estimate that is this many times the distance from the direct solve is only a bound.
const BOUND: f64 = 1.3;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sweep {
    pub(crate) case: Case,
    pub(crate) parameter: Parameter,
    /// The vertex whose angle is varied, and whose γ is reported.
    pub(crate) vertex: VertexId,
    pub(crate) values: Vec<f64>,
    pub(crate) methods: Vec<Method>,
    /// They count up from the case's own.
    pub(crate) seeds: u64,
    pub(crate) budget: Budget,
}

/// One run of a sweep.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    pub(crate) value: f64,
    pub(crate) method: Method,
    pub(crate) seed: u64,
}

/// The result of a trial. Its numbers are undefined where they do not exist. The names are those of the JSON, and of
/// a sweep that the window keeps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    /// Against `[exact]` if that gives u, and else as `train` estimates it.
    pub(crate) error: f64,
    pub(crate) error_h1: f64,
    pub(crate) error_max: f64,
    /// Whether the direct solve's own error is much of that.
    pub(crate) is_bound: bool,
    /// The strongest exponent at the vertex.
    pub(crate) exponent: f64,
    pub(crate) gamma: f64,
    pub(crate) gamma_error: f64,
    /// That of the direct solve.
    pub(crate) direct_gamma: f64,
    pub(crate) direct_gamma_error: f64,
    /// The largest |∇u| on a rounded vertex.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) peak_gradient: Option<f64>,
    pub(crate) seconds: f64,
    pub(crate) stopped: Option<String>,
    /// Why there was no run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) refused: Option<String>,
}

impl Sample {
    fn blank() -> Self {
        let [
            error,
            error_h1,
            error_max,
            exponent,
            gamma,
            gamma_error,
            direct_gamma,
            direct_gamma_error,
            seconds,
        ] = [f64::NAN; 9];
        Self {
            error,
            error_h1,
            error_max,
            is_bound: false,
            exponent,
            gamma,
            gamma_error,
            direct_gamma,
            direct_gamma_error,
            peak_gradient: None,
            seconds,
            stopped: None,
            refused: None,
        }
    }

    /// False of a run that has diverged.
    pub(crate) fn is_sound(&self) -> bool {
        self.stopped.as_deref() != Some(Stopped::Diverged.name())
    }

    pub(crate) fn error_in(&self, norm: Norm) -> f64 {
        [self.error, self.error_h1, self.error_max][norm as usize]
    }
}

/// The vertex with the lowest exponent.
pub(crate) fn sharpest(domain: &Domain) -> VertexId {
    let rank = |corner: &Corner| {
        (
            corner.kind == CornerKind::Well || !corner.is_listed(),
            corner.leading_exponent().to_bits(),
        )
    };
    domain
        .corners
        .iter()
        .min_by_key(|corner| rank(corner))
        .unwrap_or(&domain.corners[0])
        .id
}

impl Sweep {
    /// Value by value, and for each method by method. Samples come in the same order.
    pub(crate) fn trials(&self) -> impl Iterator<Item = Trial> {
        let seeds = self.case.plan().seed..self.case.plan().seed + self.seeds;
        let pairs = self
            .values
            .iter()
            .flat_map(|&value| self.methods.iter().map(move |&method| (value, method)));
        pairs.flat_map(move |(value, method)| {
            seeds.clone().map(move |seed| Trial {
                value,
                method,
                seed: if self.parameter == Parameter::SEED {
                    value as u64
                } else {
                    seed
                },
            })
        })
    }

    pub(crate) fn count(&self) -> usize {
        self.values.len() * self.methods.len() * self.seeds as usize
    }

    /// The case with a method, on the terms of a race.
    fn side(&self, method: Method) -> Case {
        if method == self.case.plan().method {
            self.case.clone()
        } else {
            rivals(&self.case, &[method]).remove(0)
        }
    }

    /// Refuses what cannot be meant.
    pub(crate) fn check(&self) -> Result<(), String> {
        let parameter = self.parameter;
        let methods = &self.methods;
        let wrong = |value: &&f64| {
            !(0.0..1e15).contains(*value) || parameter.counts() && value.fract() != 0.0
        };
        let acts_on = |&method: &Method| match parameter {
            Parameter::CUTOFF_RADIUS => method.is_enriched(),
            _ => parameter
                .setting()
                .is_none_or(|setting| (setting.is_shown)(self.side(method).situation())),
        };
        Err(match self.values.iter().find(wrong) {
            Some(value) if parameter.counts() => {
                format!("{value} is no count: give whole numbers, such as 4,8,16")
            }
            Some(value) => format!("{value} is out of range: give positive numbers"),
            None if !(1..=MOST_VALUES).contains(&self.values.len()) => {
                format!("give 1 to {MOST_VALUES} values")
            }
            None if !(1..=MOST_SEEDS).contains(&self.seeds) => {
                format!("give 1 to {MOST_SEEDS} seeds")
            }
            None if methods.is_empty()
                || (1..methods.len()).any(|k| methods[..k].contains(&methods[k])) =>
            {
                "name each method once, as in sepinn,pinn".into()
            }
            None if parameter == Parameter::SEED && self.seeds > 1 => {
                "its values are the seeds, so ask for no others".into()
            }
            None if parameter == Parameter::Radius && self.count() > self.values.len() => {
                "it trains nothing, so it takes no methods or seeds".into()
            }
            None if parameter == Parameter::Radius => {
                return self.fillet().map(drop).map_err(|fault| fault.message);
            }
            None if methods.iter().any(acts_on) => return Ok(()),
            None if parameter == Parameter::CUTOFF_RADIUS => {
                format!(
                    "{} has no cut-off: use the method sepinn",
                    methods[0].title()
                )
            }
            None => format!(
                "it has no effect on {} with this recipe and problem: change those, or vary another",
                methods[0].title()
            ),
        })
    }

    fn fillet(&self) -> Result<Fillet, Fault> {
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

    fn rounded_sample(&self, solver: Solver, seconds: f64) -> Result<Sample, Fault> {
        let fillet = self.fillet()?;
        let answer = solver.into_answer();
        let mut outlines = self.case.draft.outlines.clone();
        let id = VertexId {
            index: fillet.index,
            ..self.vertex
        };
        outlines[id.outline] = fillet.sharp;
        let sharp = Domain::new(&outlines)
            .ok()
            .and_then(|domain| domain.corners.into_iter().find(|corner| corner.id == id));
        Ok(Sample {
            error: answer.estimate,
            exponent: sharp.map_or(f64::NAN, |corner| corner.leading_exponent()),
            peak_gradient: Some(measure::steepest(&answer.solution, id)),
            seconds,
            stopped: Some(answer.stopped.name().into()),
            ..Sample::blank()
        })
    }

    fn case_at(
        &self,
        Trial {
            value,
            method,
            seed,
        }: Trial,
    ) -> Result<Case, Fault> {
        let mut case = self.side(method);
        case.settings.seed = Some(seed);
        match self.parameter {
            Parameter::Angle => parameter::set_angle(&mut case.draft, self.vertex, value)?,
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
            }
            other => other.set(&mut case, value),
        }
        case.settings.check().map(|()| case)
    }

    /// `shared` is the reference solution of the last run, if that had the same problem.
    fn begin_run(&self, trial: Trial, shared: Option<ReferenceSolver>) -> Result<Run, Fault> {
        let setup = self.case_at(trial)?.setup()?;
        let open = self.budget == Budget::default() && setup.plan.recipe == Recipe::Newton;
        let budget = Budget {
            iterations: self.budget.iterations.or(open.then_some(USUAL_STEPS)),
            ..self.budget
        };
        Run::new(
            &setup,
            shared.unwrap_or_else(|| setup.reference_solver(None).at_least(QUOTED)),
            budget,
        )
    }

    fn sample(&self, run: &Run, stopped: Stopped) -> Result<Sample, Fault> {
        let Solution {
            problem,
            intensities: terms,
            ..
        } = &**run.solution();
        let term = terms
            .iter()
            .position(|term| problem.domain.corners[term.corner].id == self.vertex);
        let gamma = |solution: Option<&Solution>| {
            term.zip(solution)
                .map_or(Measured::unmeasured(f64::NAN), |(k, solution)| {
                    plotted_gamma(solution, k)
                })
        };
        let [own, direct] = [
            Some(&**run.solution()),
            run.reference().map(|direct| &*direct.solution),
        ]
        .map(gamma);
        let exact = run.solution().exact_errors()?[0].filter(|_| !problem.equation.is_eigen());
        let truth = run
            .reference()
            .map(|direct| Truth::new(&direct.solution, 0))
            .transpose()?;
        let errors = truth.map_or(Errors::UNKNOWN, |truth| truth.errors(run.solution()));
        Ok(Sample {
            error_h1: errors[Norm::H1],
            error_max: errors[Norm::Max],
            error: exact.unwrap_or(run.estimate()),
            is_bound: exact.is_none() && run.estimate() > BOUND * run.record().error,
            exponent: term.map_or(f64::NAN, |k| terms[k].exponent),
            gamma: own.value,
            gamma_error: own.error,
            direct_gamma: direct.value,
            direct_gamma_error: direct.error,
            peak_gradient: None,
            seconds: run.record().seconds,
            stopped: Some(stopped.name().into()),
            refused: None,
        })
    }
}

/// A sweep with the samples that it has so far.
#[derive(Clone)]
pub(crate) struct Swept {
    pub(crate) plan: Sweep,
    pub(crate) samples: Vec<Sample>,
}

/// A sweep under way.
pub(crate) struct Sweeper {
    pub(crate) swept: Swept,
    is_news: bool,
    /// `None` between two trials.
    run: Option<Box<Run>>,
    /// In place of a run, for a radius.
    solver: Option<(Solver, Stopwatch)>,
    /// The last direct solve, with the value that it was for.
    reference_solver: Option<(f64, ReferenceSolver)>,
}

impl Sweeper {
    pub(crate) fn new(plan: Sweep) -> Self {
        Self {
            swept: Swept {
                plan,
                samples: Vec::new(),
            },
            is_news: false,
            run: None,
            solver: None,
            reference_solver: None,
        }
    }

    /// The sample that the last step has finished, if it has.
    pub(crate) fn news(&self) -> Option<&Sample> {
        self.swept.samples.last().filter(|_| self.is_news)
    }

    /// Takes a step of a trial, and gives its sample once it has ended.
    fn advance(&mut self, trial: Trial, interrupt: Interrupt<'_>) -> Result<Option<Sample>, Fault> {
        let plan = &self.swept.plan;
        if plan.parameter == Parameter::Radius {
            let (mut solver, clock) = match self.solver.take() {
                Some(under_way) => under_way,
                None => (
                    Solver::new(&plan.case_at(trial)?.setup()?.problem, ROUNDED)?,
                    Stopwatch::start(),
                ),
            };
            if solver.step(interrupt)?.is_some() {
                return plan.rounded_sample(solver, clock.seconds()).map(Some);
            }
            self.solver = Some((solver, clock));
            return Ok(None);
        }
        let serves =
            |(value, _): &(f64, _)| plan.parameter != Parameter::Angle || *value == trial.value;
        let mut run = match self.run.take() {
            Some(run) => run,
            None => Box::new(
                plan.begin_run(
                    trial,
                    self.reference_solver
                        .take()
                        .filter(serves)
                        .map(|(_, reference_solver)| reference_solver),
                )?,
            ),
        };
        let Some(stopped) = run.step(interrupt)? else {
            self.run = Some(run);
            return Ok(None);
        };
        let sample = plan.sample(&run, stopped)?;
        self.reference_solver = Some((trial.value, run.into_reference_solver()));
        Ok(Some(sample))
    }
}

impl Job for Sweeper {
    /// A trial that is called off half-way gives no sample.
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault> {
        let Some(trial) = self.swept.plan.trials().nth(self.swept.samples.len()) else {
            return Ok(Some(Stopped::Finished));
        };
        let cause = if self.swept.is_direct() {
            "with the vertex rounded, "
        } else {
            ""
        };
        let refused = |fault: Fault| {
            Some(Sample {
                refused: Some(format!("{cause}{}", fault.message)),
                ..Sample::blank()
            })
        };
        let next = self.advance(trial, interrupt).unwrap_or_else(refused);
        self.is_news = !interrupt() && next.is_some();
        if interrupt() {
            return Ok(Some(Stopped::Cancelled));
        }
        self.swept.samples.extend(next);
        Ok((self.swept.samples.len() == self.swept.plan.count()).then_some(Stopped::Finished))
    }
}
