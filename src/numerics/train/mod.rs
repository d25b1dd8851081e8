//! Training a network step by step. The window and the command line both drive a [`Run`].

pub(crate) mod collocation;
mod descent;
mod eigen;
mod failure;
mod fitting;
mod gauge;
mod history;
mod linear;
mod memory;
mod method;
mod newton;
mod objective;
mod paper;
mod settings;
mod setup;
mod timeline;

use std::sync::Arc;

use descent::Descent;
use fitting::Fitting;
use gauge::{Gauge, Reading};
use history::History;
use objective::Objective;
use paper::Paper;

use super::solution::{Body, Component, Enriched, Solution, singular_terms};
use super::solve::Answer;
use super::train::collocation::Collocation;
use super::{Interrupt, Job, Stopped};
use crate::math::Site;
use crate::model::{Equation, Fault, Place};
use crate::platform::Stopwatch;

pub(crate) use gauge::plotted_gammas;
pub(crate) use history::{Record, relapse};
pub(crate) use memory::OptimiserState;
pub(crate) use method::{Enrichment, Method, Recipe};
pub(crate) use settings::{Limits, Plan, SETTINGS, Setting, Settings, Situation, Value};
pub(crate) use setup::Setup;
pub(crate) use timeline::Timeline;

pub(crate) use collocation::{Loss, Part};

/// Where the `newton` recipe ends when nothing else is asked for.
const RECIPE_STEPS: usize = 300;
/// Where it ends when only a tolerance is asked for.
const MOST_STEPS: usize = 3000;
/// Iterations of the `paper` recipe between two measurements, which cost about as much as one.
const STRIDE: usize = 10;
/// These lift a first network, whose output is near 0.01, to the size of a normalised mode.
const FIRST_MODE_GAIN: f64 = 20.0;
const MODE_GAIN: f64 = 100.0;
/// Covers the difference between one set of sample points and another.
const MARGIN: f64 = 0.6;
/// γ may be this many times less accurate than u, as in the direct solve.
const GAMMA_SLACK: f64 = 5.0;
/// In seconds: about the longest that Pause may take to answer.
const LONGEST_STEP: f64 = 0.25;

/// When to stop, counted from where a run is started or resumed. With none of these, it ends with its recipe.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Budget {
    pub(crate) tolerance: Option<f64>,
    pub(crate) seconds: Option<f64>,
    pub(crate) iterations: Option<usize>,
}

/// A collocation point.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
pub(crate) struct Marker {
    pub(crate) site: Site,
    pub(crate) part: Part,
    /// Whether FIPINN added it.
    pub(crate) added: bool,
    /// SAPINN's weight for its part, and otherwise one.
    pub(crate) weight: f64,
}

impl Marker {
    fn plain(site: Site, part: Part) -> Self {
        Self { site, part, added: false, weight: 1.0 }
    }
}

/// One recipe at work on one kind of problem.
trait Learner: Send {
    /// Takes one iteration. One that fails leaves the last good weights.
    fn step(&mut self) -> Result<(), Stopped>;
    /// One model, or one for each eigenmode.
    fn models(&self) -> Vec<Enriched>;
    fn loss(&self) -> Loss;
    fn stage(&self) -> usize {
        0
    }
    /// The share that is done of a recipe that has an end of its own.
    fn progress(&self) -> Option<f64> {
        None
    }
    fn markers(&self) -> Vec<Marker>;
    fn remember(&self, memory: &mut OptimiserState);
}

pub(crate) struct Run {
    setup: Setup,
    points: Arc<[Collocation]>,
    learner: Box<dyn Learner>,
    gauge: Gauge,
    reading: Reading,
    history: History,
    /// The direct solve's own error estimate.
    yardstick: f64,
    budget: Budget,
    /// The record at which the budget began.
    origin: Record,
}

/// Gives untrained models the size that their problem calls for.
fn size_up(setup: &Setup, points: &[Collocation], models: &mut [Enriched]) -> Result<(), Fault> {
    for (k, model) in models.iter_mut().enumerate() {
        model.factor = match setup.problem.equation {
            Equation::Source { .. } => Objective::new(setup, points, &OptimiserState::default())?.factor(),
            Equation::Eigen { .. } => eigen::factor(&setup.problem),
        };
        if setup.problem.equation.is_eigen() && setup.plan.recipe == Recipe::Paper {
            // Its loss is of normalised modes, which must not start near zero. The first has no sign change.
            model.networks[0].amplify(if k == 0 { FIRST_MODE_GAIN } else { MODE_GAIN }, f64::from(k == 0));
        }
    }
    Ok(())
}

fn learner(setup: &Setup, mut models: Vec<Enriched>, memory: &OptimiserState) -> Result<Box<dyn Learner>, Fault> {
    let objective = || Objective::new(setup, &memory.points, memory);
    Ok(match (setup.problem.equation, setup.plan.recipe) {
        (Equation::Source { .. }, Recipe::Newton) => Box::new(Fitting::new(objective()?, models.remove(0), memory)),
        (Equation::Source { .. }, Recipe::Paper) => {
            let (landscape, parameters) = Descent::new(objective()?, models.remove(0));
            Box::new(Paper::new(landscape, parameters, setup.plan.clone(), memory))
        }
        (Equation::Eigen { .. }, Recipe::Newton) => {
            Box::new(eigen::Inverse::new(setup, &memory.points, models, memory)?)
        }
        (Equation::Eigen { .. }, Recipe::Paper) => {
            let (landscape, parameters) = eigen::Penalised::new(setup, &memory.points, models)?;
            Box::new(Paper::new(landscape, parameters, setup.plan.clone(), memory))
        }
    })
}

impl Run {
    /// `reference` only measures the run: no step depends on it.
    pub(crate) fn new(setup: &Setup, reference: Option<&Answer>, budget: Budget) -> Result<Self, Fault> {
        let mut models = setup.first_models()?;
        let memory =
            OptimiserState { points: setup.collocations(&models[0].ansatz)?.into(), ..OptimiserState::default() };
        size_up(setup, &memory.points, &mut models)?;
        Self::start(setup.clone(), models, &memory, Vec::new(), reference, budget)
    }

    /// Goes on from a trained solution, exactly as if there had been no break.
    pub(crate) fn resume(
        plan: Plan,
        solution: &Solution,
        history: &[Record],
        memory: &OptimiserState,
        reference: Option<&Answer>,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let problem = &solution.problem;
        plan.check(problem.equation, problem.extent)?;
        let model = |component: &Component| match &component.body {
            Body::Enriched(model) if problem.equation.is_eigen() => Ok(Enriched::clone(model)),
            Body::Enriched(model) => {
                Ok(Enriched { factor: model.factor * (component.scale / problem.magnitude), ..Enriched::clone(model) })
            }
            Body::Piecewise(_) => {
                Err(Fault::new(Place::Whole, "was solved directly, so it has no network to go on from"))
            }
        };
        // A solution lists its modes by eigenvalue, which need not be the order of the networks.
        let mut placed: Vec<_> = solution.components.iter().enumerate().collect();
        placed.sort_by_key(|&(k, _)| memory.list("order").get(k).map_or(k, |&place| place as usize));
        let models: Vec<_> = placed.into_iter().map(|(_, component)| model(component)).collect::<Result<_, _>>()?;

        let setup = Setup { problem: Arc::clone(problem), plan };
        let mut memory = memory.clone();
        if memory.points.is_empty() {
            memory.points = setup.collocations(&models[0].ansatz)?.into();
        }
        setup.check_memory(&models[0].ansatz, memory.points.len())?;
        // The run may have been saved with other singular terms than are found today.
        let stored = |(corner, exponent): (usize, f64)| {
            solution
                .intensities
                .iter()
                .position(|term| term.corner == corner && (term.exponent - exponent).abs() < 1e-9)
        };
        let places: Vec<_> = singular_terms(problem).into_iter().map(stored).collect();
        let renewed = |record: &Record| Record {
            gammas: places.iter().map(|place| place.map_or(f64::NAN, |k| record.gammas[k])).collect(),
            ..record.clone()
        };
        Self::start(setup, models, &memory, history.iter().map(renewed).collect(), reference, budget)
    }

    fn start(
        setup: Setup,
        models: Vec<Enriched>,
        memory: &OptimiserState,
        records: Vec<Record>,
        reference: Option<&Answer>,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let gauge = Gauge::new(&setup, &models[0].ansatz, reference.map(|answer| &answer.solution))?;
        let learner = learner(&setup, models, memory)?;
        let mut run = Self {
            reading: gauge.read(learner.models()),
            origin: records.last().cloned().unwrap_or_default(),
            history: History::new(records),
            yardstick: reference.map_or(f64::NAN, |answer| answer.estimate),
            points: Arc::clone(&memory.points),
            setup,
            learner,
            gauge,
            budget,
        };
        run.note(run.origin.iteration, run.origin.seconds);
        Ok(run)
    }

    /// Measures against a better direct solve from now on.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn measure_against(&mut self, reference: &Answer) -> Result<(), Fault> {
        let models = self.learner.models();
        self.gauge = Gauge::new(&self.setup, &models[0].ansatz, Some(&reference.solution))?;
        (self.reading, self.yardstick) = (self.gauge.read(models), reference.estimate);
        self.note(self.record().iteration, self.record().seconds);
        Ok(())
    }

    fn note(&mut self, iteration: usize, seconds: f64) {
        let solution = &self.reading.solution;
        self.history.push(Record {
            iteration,
            seconds,
            stage: self.learner.stage(),
            loss: self.learner.loss(),
            error: self.reading.error,
            gammas: plotted_gammas(solution),
            eigenvalues: solution.eigenvalues.clone(),
        });
    }

    /// Never empty; the last one is the present.
    pub(crate) fn records(&self) -> &[Record] {
        self.history.records()
    }

    pub(crate) fn record(&self) -> &Record {
        &self.records()[self.records().len() - 1]
    }

    /// The error against the direct solve, plus that solve's own.
    pub(crate) fn estimate(&self) -> f64 {
        self.reading.error + self.yardstick
    }

    /// The iterations that may still be taken.
    fn iterations_left(&self) -> Option<usize> {
        let Budget { tolerance, seconds, iterations } = self.budget;
        let open = seconds.is_none() && self.learner.progress().is_none();
        let most = iterations.or(open.then_some(if tolerance.is_some() { MOST_STEPS } else { RECIPE_STEPS }))?;
        Some(most.saturating_sub(self.record().iteration - self.origin.iteration))
    }

    /// The share that is used of the time, the steps or the recipe, whichever is largest.
    pub(crate) fn progress(&self) -> f64 {
        let share = |used: f64, most: f64| if used >= most { 1.0 } else { used / most };
        let taken = (self.record().iteration - self.origin.iteration) as f64;
        let steps = self.iterations_left().map(|left| share(taken, taken + left as f64));
        let time = self.budget.seconds.map(|most| share(self.record().seconds - self.origin.seconds, most));
        [steps, time, self.learner.progress()].into_iter().flatten().fold(0.0, f64::max)
    }

    /// Why the run should take no further step, if it should not.
    pub(crate) fn due(&self) -> Option<Stopped> {
        let Budget { tolerance, seconds, iterations } = self.budget;
        if tolerance.is_some_and(|tolerance| {
            self.estimate() <= MARGIN * tolerance && self.reading.gamma_error <= GAMMA_SLACK * tolerance
        }) {
            return Some(Stopped::Converged);
        }
        if self.learner.progress().is_none() && self.history.has_levelled_off() {
            return Some(Stopped::Stalled);
        }
        let ended = self.learner.progress().map_or(seconds.is_none() && iterations.is_none(), |share| share >= 1.0);
        (self.progress() >= 1.0).then_some(if ended { Stopped::Finished } else { Stopped::Budget })
    }

    /// Takes one iteration, or a few of the `paper` recipe's, and says whether the run has ended.
    fn iterate(&mut self) -> Option<Stopped> {
        let (start, stage) = (Stopwatch::start(), self.learner.stage());
        let stride = if self.learner.progress().is_some() { STRIDE } else { 1 };
        let (most, mut taken, mut outcome) = (stride.min(self.iterations_left().unwrap_or(stride)), 0, Ok(()));
        // A slow iteration is reported alone, so that pausing and the time budget stay prompt.
        while taken < most
            && outcome.is_ok()
            && self.learner.stage() == stage
            && (taken == 0 || start.seconds() < LONGEST_STEP)
        {
            outcome = self.learner.step();
            taken += usize::from(outcome.is_ok());
        }
        self.reading = self.gauge.read(self.learner.models());
        self.note(self.record().iteration + taken, self.record().seconds + start.seconds());
        outcome.err().filter(|&stopped| stopped == Stopped::Diverged).or(self.due()).or(outcome.err())
    }

    pub(crate) fn solution(&self) -> &Arc<Solution> {
        &self.reading.solution
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn markers(&self) -> Vec<Marker> {
        self.learner.markers()
    }

    pub(crate) fn memory(&self) -> OptimiserState {
        let mut memory = OptimiserState { points: Arc::clone(&self.points), ..OptimiserState::default() };
        self.learner.remember(&mut memory);
        memory.put("order", self.reading.order.iter().map(|&k| k as f64).collect());
        memory
    }
}

impl Job for Run {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault> {
        Ok(self.due().or_else(|| self.iterate()).or_else(|| interrupt().then_some(Stopped::Cancelled)))
    }
}

#[cfg(test)]
mod tests;
