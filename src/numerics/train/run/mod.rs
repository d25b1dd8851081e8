//! A run steps its trainer, measures the result, and keeps the history.
//!
//! `stopping.rs` decides when it ends, and `resume.rs` lets it go on from a saved solution.

mod resume;
mod stopping;

use std::sync::Arc;

use super::monitor::{ErrorMonitor, MeasuredSolution};
use super::trainer::Trainer;
use super::{
    Control, History, Intervention, LossProfile, Marker, Method, OptimiserState, Record,
    ReferenceSolver, Setup, Steering, plotted_gammas,
};
use crate::numerics::solution::{Enriched, Solution};
use crate::numerics::solve::Answer;
use crate::numerics::{Interrupt, Job, Stopped};
use crate::physics::Fault;
use crate::platform::Stopwatch;

pub(crate) use stopping::Budget;

/// Adam and L-BFGS take at most this many iterations between two measurements, since a measurement
/// costs about as much as an iteration.
const STRIDE: usize = 10;
/// A run reports after about this many seconds, so that Pause answers promptly.
const LONGEST_STEP: f64 = 0.25;
/// This share of a run's time may go into making its reference solution finer.
const REFERENCE_SHARE: f64 = 0.75;
/// The models of at most this many first steps are kept until there is a reference solution to
/// measure them against.
const MOST_UNMEASURED: usize = 20;

/// A run is the training of one problem, with its measurements and its history.
pub(crate) struct Run {
    trainer: Trainer,
    monitor: ErrorMonitor,
    /// This is the monitor's reading of the present models.
    reading: MeasuredSolution,
    history: History,
    reference_solver: ReferenceSolver,
    /// These models, each with its iteration, wait for a reference solution.
    unmeasured: Vec<(usize, Vec<Enriched>)>,
    budget: Budget,
    /// The budget began at this record.
    origin: Record,
    /// This says why the learner can go no further, once it cannot.
    ending: Option<Stopped>,
}

impl Run {
    /// Starts a run. The reference solver only measures it: no step depends on it.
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

    /// Takes the first reading of a new or a resumed trainer.
    fn start(
        trainer: Trainer,
        history: History,
        mut reference_solver: ReferenceSolver,
        budget: Budget,
    ) -> Result<Self, Fault> {
        let models = trainer.learner.models();
        let mut monitor = ErrorMonitor::new(&trainer.setup, &models[0].ansatz)?;
        if let Some(answer) = &reference_solver.answer {
            monitor.refer(answer);
        }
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

    /// Measures against the newest reference solution: first the early steps that had none, and
    /// then the present one.
    fn take_up_reference(&mut self) {
        if let Some(answer) = &self.reference_solver.answer {
            self.monitor.refer(answer);
        }
        for (iteration, models) in std::mem::take(&mut self.unmeasured) {
            let reading = self.monitor.read(models);
            for record in &mut self.history.records {
                if record.iteration == iteration {
                    record.error = reading.error;
                }
            }
            for (record, solution) in &mut self.history.timeline.0 {
                if record.iteration == iteration {
                    record.error = reading.error;
                    *solution = Arc::clone(&reading.solution);
                }
            }
        }
        self.measure(0, 0.0);
    }

    /// Reads the learner's models. Since the last reading it has taken `steps` in `seconds`.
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

    /// Adds the present reading to the history.
    fn note(&mut self, iteration: usize, seconds: f64) {
        let MeasuredSolution {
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

    /// Sets a control, or with `None` lets go of it. Newton's phase has no controls.
    pub(crate) fn intervene(&mut self, control: Control, value: Option<f64>) {
        if !self.record().phase.is_descent() {
            return;
        }
        let iteration = self.record().iteration;
        let interventions = &mut self.history.interventions;
        // Of several values that a control takes between two steps, only the last is kept.
        if value.is_some() {
            interventions.pop_if(|last| {
                last.iteration == iteration && last.control == control && last.value.is_some()
            });
        }
        interventions.push(Intervention {
            iteration,
            control,
            value,
        });
        self.trainer.learner.steer(&Steering::after(interventions));
        self.measure(0, 0.0);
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

    /// Returns the error against the reference solution, plus that solution's own.
    pub(crate) fn estimate(&self) -> f64 {
        self.reading.error + self.reference_solver.estimate()
    }

    /// Returns the worst γ's distance from the reference solution's, relative to the largest γ.
    pub(crate) fn gamma_error(&self) -> f64 {
        self.reading.gamma_error
    }

    pub(crate) fn tolerance(&self) -> Option<f64> {
        self.budget.tolerance
    }

    /// Returns whether this is a FIPINN that has added no points, and so is a plain PINN so far.
    pub(crate) fn is_plain_fipinn(&self) -> bool {
        self.trainer.setup.plan.method == Method::Fipinn
            && !self.markers().iter().any(|marker| marker.added)
    }

    pub(crate) fn reference(&self) -> Option<&Answer> {
        self.reference_solver.answer.as_ref()
    }

    /// Hands the reference solver on to the next run on the same problem.
    pub(crate) fn into_reference_solver(self) -> ReferenceSolver {
        self.reference_solver
    }

    /// Takes one iteration, or a few of Adam's or L-BFGS's, and then measures the result.
    fn iterate(&mut self, interrupt: Interrupt<'_>) -> Result<(), Fault> {
        let clock = Stopwatch::start();
        let stage = self.trainer.stage();
        let stride = self.stride();
        let most = stride.min(self.iterations_left().unwrap_or(stride));
        let mut taken = 0;
        while taken < most && self.ending.is_none() && self.trainer.stage() == stage {
            // A slow iteration is reported alone, so that pausing and the time budget stay prompt.
            if taken > 0 && (clock.seconds() >= LONGEST_STEP || self.trainer.is_between_phases()) {
                break;
            }
            match self.trainer.step(&self.history, interrupt)? {
                None => taken += 1,
                // The step is left for later, and whoever has interrupted it ends the run.
                Some(Stopped::Cancelled) => break,
                ending => self.ending = ending,
            }
        }
        self.measure(taken, clock.seconds());
        Ok(())
    }

    /// Returns the number of iterations until the next measurement. It starts at one in each phase,
    /// where the model changes fastest.
    fn stride(&self) -> usize {
        let now = self.record();
        if !now.phase.is_descent() {
            return 1;
        }
        let age = now.iteration - self.history.phase_start();
        (1 + age / STRIDE).min(STRIDE)
    }

    /// Returns whether the next step is the reference solver's. The first step is always the
    /// network's, so that a run starts at once.
    fn needs_reference(&self) -> bool {
        let has_begun = self.record().iteration > self.origin.iteration || self.due().is_some();
        let has_time = self
            .budget
            .seconds
            .is_none_or(|most| self.reference_solver.fits_in(REFERENCE_SHARE * most));
        // An error that meets the tolerance with the reference solution's own added needs no finer
        // measure.
        let is_open = self.due() != Some(Stopped::Converged);
        let is_only_gamma = self.meets_tolerance() && self.reference_solver.is_unsettled();
        has_begun
            && is_open
            && (is_only_gamma || self.reference_solver.is_too_rough_for(self.reading.error))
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

    /// Returns what the optimiser needs in order to resume the run.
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
            let problem = &self.trainer.setup.problem;
            let is_better = self
                .reference_solver
                .refine(problem, self.reading.error, interrupt)?;
            if is_better {
                self.take_up_reference();
            }
        } else if self.due().is_none() {
            self.iterate(interrupt)?;
        }
        Ok(self.due().filter(|_| !self.needs_reference()))
    }
}
