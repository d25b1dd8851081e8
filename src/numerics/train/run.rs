//! A run: it steps its learner, measures it, keeps its history, and knows when to stop.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::monitor::{ErrorMonitor, Reading};
use super::trainer::Trainer;
use super::{
    Control, History, Intervention, LossProfile, Marker, Method, OptimiserState, Phase, Plan,
    Record, ReferenceSolver, Setup, Steering, plotted_gammas,
};
use crate::model::{Fault, Place};
use crate::numerics::solution::{Body, Enriched, Solution, Summand, singular_terms};
use crate::numerics::solve::Answer;
use crate::numerics::{Interrupt, Job, Stopped};
use crate::platform::Stopwatch;

/// Where Newton's phase ends when nothing else is asked for.
const RECIPE_STEPS: usize = 300;
/// Where it ends when only a tolerance is asked for.
const MOST_STEPS: usize = 3000;
/// A loss that changes by less than `LEVEL` over so many iterations has nothing left to gain. Shorter pauses do end.
const PLATEAU: usize = 300;
const LEVEL: f64 = 0.02;
/// The most iterations of Adam or L-BFGS between two measurements, which cost about as much as one.
const STRIDE: usize = 10;
/// Covers the difference between one set of sample points and another.
const MARGIN: f64 = 0.6;
/// γ may be this many times less accurate than u, as in the direct solve.
const GAMMA_SLACK: f64 = 5.0;
/// In seconds: about the longest that Pause may take to answer.
const LONGEST_STEP: f64 = 0.25;
/// The share of a run's time that may go into making its reference solution finer.
const REFERENCE_SHARE: f64 = 0.75;
/// The first steps whose models wait for a reference solution.
const MOST_UNMEASURED: usize = 20;

/// When to stop, counted from where a run is started or resumed. With none of these, it ends with its recipe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Budget {
    pub(crate) tolerance: Option<f64>,
    pub(crate) seconds: Option<f64>,
    pub(crate) iterations: Option<usize>,
}

pub(crate) struct Run {
    trainer: Trainer,
    monitor: ErrorMonitor,
    reading: Reading,
    history: History,
    reference_solver: ReferenceSolver,
    /// By their iterations.
    unmeasured: Vec<(usize, Vec<Enriched>)>,
    budget: Budget,
    /// The record at which the budget began.
    origin: Record,
    /// Why the learner can go no further.
    ending: Option<Stopped>,
}

/// The models of a trained solution, in the order of training.
fn models_of(solution: &Solution, memory: &OptimiserState) -> Result<Vec<Enriched>, Fault> {
    let problem = &solution.problem;
    let model = |summand: &Summand| match &summand.body {
        Body::Enriched(model) if problem.equation.is_eigen() => Ok(Enriched::clone(model)),
        Body::Enriched(model) => Ok(Enriched {
            factor: model.factor * (summand.scale / problem.magnitude),
            ..Enriched::clone(model)
        }),
        Body::Piecewise(_) => Err(Fault::new(
            Place::Whole,
            "was solved directly, so it has no network to go on from",
        )),
    };
    // A solution lists its modes by eigenvalue, which need not be the order of the networks.
    let mut placed: Vec<_> = solution.summands.iter().enumerate().collect();
    placed.sort_by_key(|&(k, _)| {
        memory
            .list("order")
            .get(k)
            .map_or(k, |&place| place as usize)
    });
    placed
        .into_iter()
        .map(|(_, summand)| model(summand))
        .collect()
}

impl Run {
    /// The reference solution only measures the run: no step depends on it.
    pub(crate) fn new(
        setup: &Setup,
        reference_solver: ReferenceSolver,
        budget: Budget,
    ) -> Result<Self, Fault> {
        Self::start(
            Trainer::new(setup, budget.tolerance)?,
            History::default(),
            reference_solver,
            budget,
        )
    }

    /// Goes on from a trained solution, exactly as if there had been no break. Only a γ that was held is let go.
    pub(crate) fn resume(
        plan: Plan,
        solution: &Solution,
        history: &History,
        memory: &OptimiserState,
        reference_solver: ReferenceSolver,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let problem = &solution.problem;
        plan.check(problem.equation, problem.extent)?;
        let setup = Setup::new(Arc::clone(problem), plan);
        let mut history = history.clone();
        let trainer = Trainer::resume(
            &setup,
            budget.tolerance,
            models_of(solution, memory)?,
            memory,
            &history,
        )?;
        // The run may have been saved with other singular terms than are found today.
        let stored = |(corner, exponent): (usize, f64)| {
            solution
                .intensities
                .iter()
                .position(|term| term.corner == corner && (term.exponent - exponent).abs() < 1e-9)
        };
        let places: Vec<_> = singular_terms(problem).into_iter().map(stored).collect();
        for list in history
            .records
            .iter_mut()
            .flat_map(|record| [&mut record.gammas, &mut record.trained])
        {
            if !list.is_empty() {
                *list = places
                    .iter()
                    .map(|place| place.map_or(f64::NAN, |k| list[k]))
                    .collect();
            }
        }
        let mut run = Self::start(trainer, history, reference_solver, budget)?;
        for (term, _) in Steering::after(&run.history.interventions).held() {
            run.intervene(Control::Gamma(term), None);
        }
        Ok(run)
    }

    fn start(
        trainer: Trainer,
        history: History,
        mut reference_solver: ReferenceSolver,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let models = trainer.learner.models();
        let mut monitor = ErrorMonitor::new(&trainer.setup, &models[0].ansatz)?;
        reference_solver
            .answer
            .iter()
            .for_each(|answer| monitor.refer(answer));
        reference_solver.seconds = 0.0;
        let mut run = Self {
            reading: monitor.read(models),
            origin: history.records.last().cloned().unwrap_or_default(),
            unmeasured: Vec::new(),
            ending: None,
            trainer,
            monitor,
            history,
            reference_solver,
            budget,
        };
        run.note(run.origin.iteration, run.origin.seconds);
        Ok(run)
    }

    /// Measures against a better direct solve from now on.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn measure_against(&mut self, reference: &Answer) {
        self.reference_solver.answer = Some(reference.clone());
        self.take_up_reference();
    }

    fn take_up_reference(&mut self) {
        self.reference_solver
            .answer
            .iter()
            .for_each(|answer| self.monitor.refer(answer));
        for (iteration, models) in std::mem::take(&mut self.unmeasured) {
            let Reading {
                solution, error, ..
            } = self.monitor.read(models);
            let History {
                records, timeline, ..
            } = &mut self.history;
            records
                .iter_mut()
                .filter(|record| record.iteration == iteration)
                .for_each(|record| record.error = error);
            for frame in timeline
                .0
                .iter_mut()
                .filter(|(record, _)| record.iteration == iteration)
            {
                frame.0.error = error;
                frame.1 = Arc::clone(&solution);
            }
        }
        self.measure(0, 0.0);
    }

    /// Reads the learner, which has taken so many steps in so much time since it was last read.
    fn measure(&mut self, steps: usize, seconds: f64) {
        let models = self.trainer.learner.models();
        let clock = Stopwatch::start();
        if self.monitor.adopt(&models[0].ansatz) {
            self.unmeasured.clear();
        }
        self.reading = self.monitor.read(models);
        let seconds = if steps == 0 {
            0.0
        } else {
            seconds + clock.seconds()
        };
        self.note(
            self.record().iteration + steps,
            self.record().seconds + seconds,
        );
    }

    fn note(&mut self, iteration: usize, seconds: f64) {
        let Reading {
            solution,
            error,
            trained,
            ..
        } = &self.reading;
        let stage = self.trainer.stage();
        let record = Record {
            iteration,
            seconds,
            stage,
            phase: self.trainer.setup.plan.phase(stage),
            loss: self.trainer.learner.loss(),
            error: *error,
            gammas: plotted_gammas(solution),
            trained: trained.clone(),
            eigenvalues: solution.eigenvalues.clone(),
        };
        self.history.timeline.add(&record, solution);
        self.history.push(record);
        if self.reference_solver.answer.is_none() && self.unmeasured.len() < MOST_UNMEASURED {
            self.unmeasured
                .push((iteration, self.trainer.learner.models()));
        }
    }

    /// Turns a control, or lets go of it. Newton's phase has none.
    pub(crate) fn intervene(&mut self, control: Control, value: Option<f64>) {
        if self.record().phase.is_descent() {
            let iteration = self.record().iteration;
            let interventions = &mut self.history.interventions;
            interventions.pop_if(|last| {
                (last.iteration, last.control) == (iteration, control)
                    && value.is_some()
                    && last.value.is_some()
            });
            interventions.push(Intervention {
                iteration,
                control,
                value,
            });
            self.trainer.learner.steer(&Steering::after(interventions));
            self.measure(0, 0.0);
        }
    }

    pub(crate) fn history(&self) -> &History {
        &self.history
    }

    pub(crate) fn record(&self) -> &Record {
        self.history
            .records
            .last()
            .expect("a run starts with a record")
    }

    /// The error against the direct solve, plus that solve's own.
    pub(crate) fn estimate(&self) -> f64 {
        self.reading.error + self.reference_solver.estimate()
    }

    /// The worst γ's distance from the direct solve's, relative to the largest γ.
    pub(crate) fn gamma_error(&self) -> f64 {
        self.reading.gamma_error
    }

    pub(crate) fn tolerance(&self) -> Option<f64> {
        self.budget.tolerance
    }

    /// Whether it is a FIPINN that has added no points, and so is a plain PINN so far.
    pub(crate) fn is_plain_fipinn(&self) -> bool {
        self.trainer.setup.plan.method == Method::Fipinn
            && !self.markers().iter().any(|marker| marker.added)
    }

    pub(crate) fn reference(&self) -> Option<&Answer> {
        self.reference_solver.answer.as_ref()
    }

    /// For the next run on the same problem.
    pub(crate) fn into_reference_solver(self) -> ReferenceSolver {
        self.reference_solver
    }

    /// The iterations that may still be taken.
    fn iterations_left(&self) -> Option<usize> {
        let Budget {
            tolerance,
            seconds,
            iterations,
        } = self.budget;
        let now = self.record();
        let usual = if tolerance.is_some() {
            MOST_STEPS
        } else {
            RECIPE_STEPS
        };
        let usual = (seconds.is_none() && now.phase == Phase::Newton)
            .then(|| self.origin.iteration.max(self.history.phase_start()) + usual);
        Some(
            iterations
                .map(|most| self.origin.iteration.saturating_add(most))
                .or(usual)?
                .saturating_sub(now.iteration),
        )
    }

    /// The share that is used of the time, the steps or the recipe, whichever is largest.
    pub(crate) fn progress(&self) -> f64 {
        let share = |used: f64, most: f64| if used >= most { 1.0 } else { used / most };
        let taken = (self.record().iteration - self.origin.iteration) as f64;
        let steps = self
            .iterations_left()
            .map(|left| share(taken, taken + left as f64));
        let time = self
            .budget
            .seconds
            .map(|most| share(self.record().seconds - self.origin.seconds, most));
        [steps, time, self.trainer.progress()]
            .into_iter()
            .flatten()
            .fold(0.0, f64::max)
    }

    /// Whether u does, whatever its γ.
    fn meets_tolerance(&self) -> bool {
        self.budget
            .tolerance
            .is_some_and(|tolerance| self.estimate() <= MARGIN * tolerance)
    }

    /// Why the run should take no further step, if it should not.
    pub(crate) fn due(&self) -> Option<Stopped> {
        let Budget {
            tolerance,
            seconds,
            iterations,
        } = self.budget;
        if self.ending == Some(Stopped::Diverged) {
            return self.ending;
        }
        if self.meets_tolerance()
            && tolerance
                .is_some_and(|tolerance| self.reading.gamma_error <= GAMMA_SLACK * tolerance)
        {
            return Some(Stopped::Converged);
        }
        if self.record().phase == Phase::Newton
            && self
                .history
                .fall_over(PLATEAU)
                .is_some_and(|fall| (fall - 1.0).abs() < LEVEL)
        {
            return Some(Stopped::Stalled);
        }
        let ended = self
            .trainer
            .progress()
            .map_or(seconds.is_none() && iterations.is_none(), |share| {
                share >= 1.0
            });
        (self.progress() >= 1.0)
            .then_some(if ended {
                Stopped::Finished
            } else {
                Stopped::Budget
            })
            .or(self.ending)
    }

    /// Takes one iteration, or a few of Adam's or L-BFGS's.
    fn iterate(&mut self, interrupt: Interrupt<'_>) -> Result<(), Fault> {
        let start = Stopwatch::start();
        let stage = self.trainer.stage();
        let now = self.record();
        let age = now.iteration - self.history.phase_start();
        let stride = if now.phase.is_descent() {
            (1 + age / STRIDE).min(STRIDE)
        } else {
            1
        };
        let most = stride.min(self.iterations_left().unwrap_or(stride));
        let mut taken = 0;
        // A slow iteration is reported alone, so that pausing and the time budget stay prompt.
        while taken < most
            && self.ending.is_none()
            && self.trainer.stage() == stage
            && (taken == 0 || start.seconds() < LONGEST_STEP && !self.trainer.is_between_phases())
        {
            match self.trainer.step(&self.history, interrupt)? {
                // The step is left for later, and whoever has interrupted it ends the run.
                Some(Stopped::Cancelled) => break,
                ending => self.ending = ending,
            }
            taken += usize::from(self.ending.is_none());
        }
        self.measure(taken, start.seconds());
        Ok(())
    }

    /// Whether the next step is the reference solution's. The first is the network's, so that a run starts at once.
    fn needs_reference(&self) -> bool {
        let has_begun = self.record().iteration > self.origin.iteration || self.due().is_some();
        let has_time = self
            .budget
            .seconds
            .is_none_or(|most| self.reference_solver.fits_in(REFERENCE_SHARE * most));
        // An error that meets the tolerance with the reference solution's own added needs no finer measure.
        let is_open = self.due() != Some(Stopped::Converged);
        let is_only_gamma = self.meets_tolerance() && self.reference_solver.is_unsettled();
        has_begun
            && is_open
            && (is_only_gamma || self.reference_solver.is_wanting(self.reading.error))
            && (has_time || self.reference().is_none())
    }

    pub(crate) fn solution(&self) -> &Arc<Solution> {
        &self.reading.solution
    }

    pub(crate) fn markers(&self) -> Vec<Marker> {
        self.trainer.learner.markers()
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn loss_profiles(&self) -> Vec<Option<LossProfile>> {
        self.trainer
            .learner
            .loss_profiles(self.record().gammas.len())
    }

    pub(crate) fn memory(&self) -> OptimiserState {
        let mut memory = self.trainer.memory();
        memory.put(
            "order",
            self.reading.order.iter().map(|&k| k as f64).collect(),
        );
        memory
    }
}

impl Job for Run {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault> {
        if self.needs_reference() {
            if self.reference_solver.refine(
                &self.trainer.setup.problem,
                self.reading.error,
                interrupt,
            )? {
                self.take_up_reference();
            }
        } else if self.due().is_none() {
            self.iterate(interrupt)?;
        }
        Ok(self.due().filter(|_| !self.needs_reference()))
    }
}
