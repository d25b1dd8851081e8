//! Training a network step by step. The window and the command line both drive a [`Run`].

mod descent;
mod dual;
mod eigen;
mod failure;
mod fitting;
mod gauge;
mod history;
mod linear;
mod memory;
mod newton;
mod objective;
mod paper;
mod setup;
mod timeline;

use std::{sync::Arc, time::Instant};

use descent::Descent;
use fitting::Fitting;
use gauge::{Gauge, Reading};
use history::History;
use objective::Objective;
use paper::Paper;

use super::{
    solution::{Body, Component, Enriched, Solution, Stopped},
    solve::Answer,
};
use crate::math::Site;
use crate::model::{Draft, Enrichment, Fault, Kind, Place, Problem, Recipe};

pub(crate) use gauge::plotted_gammas;
pub(crate) use history::{Record, relapse};
pub(crate) use memory::OptimiserState;
pub(crate) use setup::check;
pub(crate) use timeline::Timeline;

pub(crate) use crate::numerics::collocation::{Loss, Part};

/// Where the `newton` recipe ends when nothing else is asked for.
const RECIPE_STEPS: usize = 300;
/// Where it ends when only a tolerance is asked for.
const MOST_STEPS: usize = 3000;
/// Iterations of the `paper` recipe between two measurements, which cost about as much as one.
const STRIDE: usize = 10;

/// The accuracy of a direct solve that is far below the error of training on this problem.
pub(crate) fn reference_tolerance(draft: &Draft) -> f64 {
    match draft.settings.enrichment {
        _ if draft.prism.is_some() => 1e-4,
        _ if draft.kind == Kind::Eigen => 1e-7,
        Enrichment::Cutoff => 1e-6,
        Enrichment::Series => 1e-9,
    }
}

/// When to stop, counted from where a run is started or resumed. With none of these, it ends with its recipe.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Budget {
    pub(crate) tolerance: Option<f64>,
    pub(crate) seconds: Option<f64>,
    pub(crate) iterations: Option<usize>,
}

/// A collocation point.
#[derive(Clone, Copy, Debug)]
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

/// How a solver got to its solution.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Termination {
    pub(crate) stopped: Stopped,
    pub(crate) seconds: f64,
    /// The steps of training, or the rungs of the direct solve.
    pub(crate) iterations: usize,
    pub(crate) loss: f64,
    pub(crate) estimate: f64,
}

/// A result with all that is needed to report it, and to train on: what a run file holds.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(crate) solution: Arc<Solution>,
    pub(crate) termination: Termination,
    /// Empty for the direct solve.
    pub(crate) history: Vec<Record>,
    pub(crate) memory: OptimiserState,
}

impl Outcome {
    pub(crate) fn of_answer(answer: &Answer, seconds: f64) -> Self {
        let termination = Termination {
            stopped: answer.stopped,
            seconds,
            iterations: answer.rungs,
            loss: answer.loss,
            estimate: answer.estimate,
        };
        Self {
            solution: Arc::clone(&answer.solution),
            termination,
            history: Vec::new(),
            memory: OptimiserState::default(),
        }
    }

    pub(crate) fn is_trained(&self) -> bool {
        !self.history.is_empty()
    }
}

pub(crate) struct Run {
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

fn learner(
    problem: &Arc<Problem>,
    mut models: Vec<Enriched>,
    memory: &OptimiserState,
    fresh: bool,
) -> Result<Box<dyn Learner>, Fault> {
    let plan = problem.draft.plan();
    if problem.draft.kind == Kind::Eigen {
        if fresh {
            for (k, model) in models.iter_mut().enumerate() {
                model.factor = eigen::factor(problem);
                if plan.recipe == Recipe::Paper {
                    // Its loss is of normalised modes, which must not start near zero. The first has no sign change.
                    model.networks[0].amplify(if k == 0 { 20.0 } else { 100.0 }, f64::from(k == 0));
                }
            }
        }
        return Ok(match plan.recipe {
            Recipe::Newton => Box::new(eigen::Inverse::new(problem, models, memory)?),
            Recipe::Paper => {
                let (landscape, parameters) = eigen::Penalised::new(problem, models)?;
                Box::new(Paper::new(landscape, parameters, plan, memory))
            }
        });
    }
    let mut model = models.swap_remove(0);
    let objective = Objective::new(problem, &model.ansatz, memory)?;
    if fresh {
        model.factor = objective.factor();
    }
    Ok(match plan.recipe {
        Recipe::Newton => Box::new(Fitting::new(objective, model, memory)),
        Recipe::Paper => {
            let (landscape, parameters) = Descent::new(objective, model);
            Box::new(Paper::new(landscape, parameters, plan, memory))
        }
    })
}

impl Run {
    /// `reference` only measures the run: no step depends on it.
    pub(crate) fn new(problem: &Arc<Problem>, reference: Option<&Answer>, budget: Budget) -> Result<Self, Fault> {
        check(&problem.draft)?;
        let learner = learner(problem, setup::first_models(problem)?, &OptimiserState::default(), true)?;
        Self::start(problem, learner, Vec::new(), reference, budget)
    }

    /// Refuses what [`Self::new`] would refuse for its settings, before any time goes into a reference.
    pub(crate) fn check_size(problem: &Problem) -> Result<(), Fault> {
        check(&problem.draft)?;
        setup::first_models(problem).map(drop)
    }

    /// Goes on from a trained outcome, exactly as if there had been no break.
    pub(crate) fn resume(outcome: &Outcome, reference: Option<&Answer>, budget: Budget) -> Result<Self, Fault> {
        let problem = &outcome.solution.problem;
        check(&problem.draft)?;
        let model = |component: &Component| match &component.body {
            Body::Enriched(model) if problem.draft.kind == Kind::Eigen => Ok(Enriched::clone(model)),
            Body::Enriched(model) => {
                Ok(Enriched { factor: model.factor * (component.scale / problem.magnitude), ..Enriched::clone(model) })
            }
            Body::Piecewise(_) => {
                Err(Fault::new(Place::Whole, "was solved directly, so it has no network to go on from"))
            }
        };
        let models: Vec<_> = outcome.solution.components.iter().map(model).collect::<Result<_, _>>()?;
        // A solution lists its modes by eigenvalue, which need not be the order of the networks.
        let places = outcome.memory.list("order");
        let mut placed: Vec<_> = models.into_iter().enumerate().collect();
        placed.sort_by_key(|&(k, _)| places.get(k).map_or(k, |&place| place as usize));
        let learner = learner(problem, placed.into_iter().map(|(_, model)| model).collect(), &outcome.memory, false)?;
        Self::start(problem, learner, outcome.history.clone(), reference, budget)
    }

    fn start(
        problem: &Arc<Problem>,
        learner: Box<dyn Learner>,
        records: Vec<Record>,
        reference: Option<&Answer>,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let models = learner.models();
        let gauge = Gauge::new(problem, &models[0].ansatz, reference.map(|answer| &answer.solution))?;
        let origin = records.last().cloned().unwrap_or_default();
        let yardstick = reference.map_or(f64::NAN, |answer| answer.estimate);
        let mut run = Self {
            reading: gauge.read(models),
            learner,
            gauge,
            history: History::new(records),
            yardstick,
            budget,
            origin,
        };
        run.note(run.origin.iteration, run.origin.seconds);
        Ok(run)
    }

    /// Measures against a better direct solve from now on.
    pub(crate) fn measure_against(&mut self, reference: &Answer) -> Result<(), Fault> {
        let models = self.learner.models();
        self.gauge = Gauge::new(&self.solution().problem, &models[0].ansatz, Some(&reference.solution))?;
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
        // The margin covers the difference between one set of sample points and another.
        if tolerance
            .is_some_and(|tolerance| self.estimate() <= 0.6 * tolerance && self.reading.gamma_error <= 5.0 * tolerance)
        {
            return Some(Stopped::Converged);
        }
        if self.learner.progress().is_none() && self.history.has_levelled_off() {
            return Some(Stopped::Stalled);
        }
        let ended = self.learner.progress().map_or(seconds.is_none() && iterations.is_none(), |share| share >= 1.0);
        (self.progress() >= 1.0).then_some(if ended { Stopped::Finished } else { Stopped::Budget })
    }

    /// Takes one iteration, or a few of the `paper` recipe's, and says whether the run has ended.
    pub(crate) fn step(&mut self) -> Option<Stopped> {
        let (start, stage) = (Instant::now(), self.learner.stage());
        let stride = if self.learner.progress().is_some() { STRIDE } else { 1 };
        let (most, mut taken, mut outcome) = (stride.min(self.iterations_left().unwrap_or(stride)), 0, Ok(()));
        // A slow iteration is reported alone, so that pausing and the time budget stay prompt.
        while taken < most
            && outcome.is_ok()
            && self.learner.stage() == stage
            && (taken == 0 || start.elapsed().as_secs_f64() < 0.25)
        {
            outcome = self.learner.step();
            taken += usize::from(outcome.is_ok());
        }
        self.reading = self.gauge.read(self.learner.models());
        self.note(self.record().iteration + taken, self.record().seconds + start.elapsed().as_secs_f64());
        outcome.err().filter(|&stopped| stopped == Stopped::Diverged).or(self.due()).or(outcome.err())
    }

    /// Steps to the end. `watch` sees the run after each step, and may end it.
    pub(crate) fn finish(&mut self, mut watch: impl FnMut(&Self) -> Option<Stopped>) -> Stopped {
        let mut stopped = self.due();
        loop {
            if let Some(stopped) = stopped {
                return stopped;
            }
            stopped = self.step().or_else(|| watch(self));
        }
    }

    pub(crate) fn solution(&self) -> &Arc<Solution> {
        &self.reading.solution
    }

    pub(crate) fn markers(&self) -> Vec<Marker> {
        self.learner.markers()
    }

    pub(crate) fn outcome(&self, stopped: Stopped) -> Outcome {
        let (record, mut memory) = (self.record(), OptimiserState::default());
        self.learner.remember(&mut memory);
        memory.put("order", self.reading.order.iter().map(|&k| k as f64).collect());
        let termination = Termination {
            stopped,
            seconds: record.seconds,
            iterations: record.iteration,
            loss: record.loss.total(),
            estimate: self.estimate(),
        };
        Outcome { solution: Arc::clone(self.solution()), termination, history: self.records().to_vec(), memory }
    }
}

#[cfg(test)]
mod tests;
