//! The trainer takes a model through the phases of its recipe.
//!
//! It also changes the settings that the user has left open. A run that is too slow moves to
//! patches if it may, and otherwise gets a wider network.

use std::sync::Arc;

use super::learner::{Learner, learner};
use super::objective::Objective;
use super::{
    History, OptimiserState, Phase, Recipe, Setup, Steering, eigen, handover, paper, patches,
    series_only,
};
use crate::numerics::{Interrupt, Stopped, solution::Ansatz, solution::Enriched};
use crate::physics::{Collocation, Fault};

/// This lifts an untrained network, whose output is near 0.01, to the size of the first mode.
const FIRST_MODE_GAIN: f64 = 20.0;
/// This does the same for the higher modes.
const MODE_GAIN: f64 = 100.0;
/// In a progress bar, the first phases count for this share if another phase is to come.
const DESCENT_SHARE: f64 = 0.7;
/// The pace of Newton's method is judged over this many steps.
const SLOW_STEPS: usize = 50;
/// The run is slow if those steps have left more than this share of the loss.
const SLOW_FALL: f64 = 0.4;
/// Each layer of a slow run's network gains this many neurons.
const WIDENING: usize = 8;
/// No network is widened beyond this many neurons in its first layer.
const WIDEST: usize = 40;

pub(super) struct Trainer {
    /// This is the setup as the user asked for it. [`during`] gives the one in force in a phase.
    pub(super) setup: Setup,
    tolerance: Option<f64>,
    pub(super) learner: Box<dyn Learner>,
    /// These are the points as they were first drawn for this learner.
    points: Arc<[Collocation]>,
    /// This many stages came before the learner's own.
    first_stage: usize,
    /// The network got its present width at this iteration.
    widened: usize,
    patch_status: PatchStatus,
}

/// This says whether a run is on patches, or may still move to them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PatchStatus {
    /// It moves to them if it gets too slow.
    Open,
    /// It may not use them, or has tried them in vain.
    Closed,
    OnPatches,
}

impl PatchStatus {
    fn of(setup: &Setup, model: &Enriched) -> Self {
        if model.is_on_patches() {
            Self::OnPatches
        } else if setup.allows_patches() && setup.plan.fixed_keys().is_empty() {
            Self::Open
        } else {
            Self::Closed
        }
    }
}

/// Gives untrained models the size that their problem calls for.
fn size_up(setup: &Setup, points: &[Collocation], models: &mut [Enriched]) -> Result<(), Fault> {
    let is_eigen = setup.problem.equation.is_eigen();
    for (k, model) in models.iter_mut().enumerate() {
        if !is_eigen {
            model.factor = Objective::new(setup, points, &OptimiserState::default())?.factor();
            continue;
        }
        model.factor = eigen::factor(&setup.problem);
        // The loss of Adam and L-BFGS is that of normalised modes, which must not start near zero.
        if setup.plan.phase(0).is_descent() {
            if k == 0 {
                // The first mode has no change of sign, so it starts round one.
                model.networks[0].amplify(FIRST_MODE_GAIN, 1.0);
            } else {
                model.networks[0].amplify(MODE_GAIN, 0.0);
            }
        }
    }
    Ok(())
}

/// Returns the setup that is in force during a phase.
fn during(setup: &Setup, phase: Phase, tolerance: Option<f64>, steering: &Steering) -> Setup {
    let mut setup = setup.clone();
    let plan = &mut setup.plan;
    match (phase, plan.recipe) {
        (Phase::LeastSquares, _) => {
            setup.tolerance = tolerance;
            return series_only::at_level(&setup, 0);
        }
        // The network of a solid or a flow learns next to nothing without the whole series.
        (Phase::Adam | Phase::Lbfgs, Recipe::Staged) if setup.problem.elastic().is_none() => {
            plan.series_order = 1.0;
        }
        (Phase::Newton, Recipe::Staged) => {
            [plan.dirichlet_penalty, plan.neumann_penalty] =
                steering.penalties(plan, paper::last_growth(plan));
        }
        _ => {}
    }
    if phase == Phase::Newton {
        setup.grow_to(tolerance);
    }
    setup
}

impl Trainer {
    pub(super) fn new(setup: &Setup, tolerance: Option<f64>) -> Result<Self, Fault> {
        let phase = setup.plan.phase(0);
        let first = during(setup, phase, tolerance, &Steering::default());
        first.check()?;
        let ansatz = if phase.is_descent() {
            Some(first.ansatz()?)
        } else {
            first.ansatz_unless_patches()?
        };
        let mut memory = OptimiserState::default();
        let learner = if let Some(ansatz) = ansatz {
            let mut models = first.first_models(ansatz)?;
            memory.points = first.collocations(&models[0].ansatz)?.into();
            size_up(&first, &memory.points, &mut models)?;
            learner(&first, phase, models, &memory, Steering::default())?
        } else {
            let models = first.first_models(Ansatz::bare(first.lenses.clone()))?;
            patches::learner(&first, models, &memory)?
        };
        Ok(Self {
            patch_status: PatchStatus::of(setup, &learner.models()[0]),
            setup: setup.clone(),
            tolerance,
            learner,
            points: memory.points,
            first_stage: 0,
            widened: 0,
        })
    }

    /// Goes on from saved models, in the phase in which the history ends.
    pub(super) fn resume(
        setup: &Setup,
        tolerance: Option<f64>,
        models: Vec<Enriched>,
        memory: &OptimiserState,
        history: &History,
    ) -> Result<Self, Fault> {
        let phase = history
            .records
            .last()
            .map_or(setup.plan.phase(0), |record| record.phase);
        let steering = Steering::after(&history.interventions);
        let mut memory = memory.clone();
        let mut now = during(setup, phase, tolerance, &steering);
        if let Some(network) = models[0].networks.first() {
            now.widen_to(network.hidden());
        }
        let patch_status = PatchStatus::of(setup, &models[0]);
        if memory.points.is_empty() && patch_status != PatchStatus::OnPatches {
            memory.points = during(setup, phase, None, &steering)
                .collocations(&models[0].ansatz)?
                .into();
        }
        now.check_memory(&models[0].ansatz, memory.points.len())?;
        let is_last_phase = (setup.plan.recipe, phase) == (Recipe::Staged, Phase::Newton);
        Ok(Self {
            learner: learner(&now, phase, models, &memory, steering)?,
            first_stage: if is_last_phase {
                paper::stages(&setup.plan) + 1
            } else {
                0
            },
            widened: memory
                .array("widened")
                .map_or(0, |[iteration]| iteration as usize),
            setup: setup.clone(),
            tolerance,
            points: memory.points,
            patch_status,
        })
    }

    pub(super) fn stage(&self) -> usize {
        self.first_stage + self.learner.stage()
    }

    fn phase(&self) -> Phase {
        self.setup.plan.phase(self.stage())
    }

    fn has_newton_to_come(&self) -> bool {
        self.setup.plan.recipe == Recipe::Staged && self.phase().is_descent()
    }

    /// Returns whether L-BFGS has ended, and Newton's phase is yet to begin.
    pub(super) fn is_between_phases(&self) -> bool {
        self.has_newton_to_come() && self.is_learner_done()
    }

    fn is_learner_done(&self) -> bool {
        self.learner.progress().is_some_and(|share| share >= 1.0)
    }

    /// Returns whether the loss falls slowly, although the network has had its width for a while.
    fn is_slow(&self, history: &History, iteration: usize) -> bool {
        iteration >= self.widened + 2 * SLOW_STEPS
            && history
                .fall_over(SLOW_STEPS)
                .is_some_and(|fall| fall > SLOW_FALL)
    }

    /// Returns the share that is done, if the recipe has an end of its own.
    pub(super) fn progress(&self) -> Option<f64> {
        let has_more_to_come = self.has_newton_to_come() || self.wants_patches();
        Some(self.learner.progress()? * if has_more_to_come { DESCENT_SHARE } else { 1.0 })
    }

    /// Returns whether the run should move to patches once it can get no further as it is.
    fn wants_patches(&self) -> bool {
        let is_unfinished =
            self.tolerance.is_some() || self.learner.loss().total() > handover::GOOD_LOSS;
        self.patch_status == PatchStatus::Open && !self.phase().is_descent() && is_unfinished
    }

    /// Returns the setup of the recipe's last phase, which is Newton's or least squares.
    fn last_phase(&self, history: &History) -> Setup {
        let phase = if self.phase().is_descent() {
            Phase::Newton
        } else {
            self.phase()
        };
        during(
            &self.setup,
            phase,
            self.tolerance,
            &Steering::after(&history.interventions),
        )
    }

    /// Takes one iteration, or says why none can be taken.
    pub(super) fn step(
        &mut self,
        history: &History,
        interrupt: Interrupt<'_>,
    ) -> Result<Option<Stopped>, Fault> {
        let iteration = history.records.last().map_or(0, |record| record.iteration);
        if self.is_between_phases() {
            self.begin_last_phase(&self.last_phase(history))?;
            self.first_stage = paper::stages(&self.setup.plan) + 1;
            self.widened = iteration;
            return Ok(None);
        }
        let is_slow = self.is_slow(history, iteration);
        let is_off_pace = handover::is_off_pace(&self.setup, history, self.points.len());
        if self.wants_patches() && (is_slow || self.is_learner_done() || is_off_pace) {
            match self.move_to_patches(history, interrupt) {
                // Patches did no better, so the run goes on as it is.
                Err(Stopped::Stalled) => {}
                outcome => return Ok(outcome.err()),
            }
        }
        if is_slow && self.may_widen() {
            self.widened = iteration;
            if self.widen(self.last_phase(history)) {
                return Ok(None);
            }
        }
        match self.learner.step(interrupt) {
            Err(Stopped::Stalled | Stopped::Finished) if self.wants_patches() => {
                Ok(self.move_to_patches(history, interrupt).err())
            }
            outcome => Ok(outcome.err()),
        }
    }

    /// Goes from L-BFGS to Newton's method, with the whole series or with patches.
    fn begin_last_phase(&mut self, setup: &Setup) -> Result<(), Fault> {
        let models = self.learner.models();
        if let Some(ansatz) = setup.ansatz_unless_patches()?.map(Arc::new) {
            let lengthened = models
                .into_iter()
                .map(|model| model.with_ansatz(&setup.problem, &ansatz));
            return self.begin_newton(setup, lengthened.collect());
        }
        let memory = OptimiserState::default().of_trained_models();
        self.adopt_patches(patches::learner(setup, models, &memory)?);
        Ok(())
    }

    fn adopt_patches(&mut self, learner: Box<dyn Learner>) {
        self.learner = learner;
        self.points = Arc::default();
        self.patch_status = PatchStatus::OnPatches;
    }

    /// Puts patches in the place of the series. If they do no better, the run stays as it is.
    fn move_to_patches(
        &mut self,
        history: &History,
        interrupt: Interrupt<'_>,
    ) -> Result<(), Stopped> {
        let setup = self.last_phase(history);
        match handover::overtake(&setup, self.learner.models(), history, interrupt) {
            Ok(learner) => self.adopt_patches(learner),
            Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
            Err(_) => {
                self.patch_status = PatchStatus::Closed;
                return Err(Stopped::Stalled);
            }
        }
        Ok(())
    }

    fn may_widen(&self) -> bool {
        let is_open = self.tolerance.is_some() && self.setup.plan.given.layers.is_none();
        is_open && self.phase() == Phase::Newton && self.patch_status == PatchStatus::Closed
    }

    /// Gives each layer more neurons. Returns whether there was room for them.
    fn widen(&mut self, mut setup: Setup) -> bool {
        let mut models = self.learner.models();
        let narrow = models[0].networks[0].hidden();
        let hidden: Vec<_> = narrow.iter().map(|width| width + WIDENING).collect();
        if hidden[0] > WIDEST {
            return false;
        }
        setup.widen_to(&hidden);
        let mut rng = setup.rng(hidden[0] as u64);
        for model in &mut models {
            model.networks[0] = model.networks[0].widened(&hidden, &mut rng);
        }
        self.begin_newton(&setup, models).is_ok()
    }

    /// Starts Newton's method afresh from some models, on the points that they need.
    fn begin_newton(&mut self, setup: &Setup, models: Vec<Enriched>) -> Result<(), Fault> {
        let memory = OptimiserState::at(setup.collocations(&models[0].ansatz)?).of_trained_models();
        self.learner = learner(setup, Phase::Newton, models, &memory, Steering::default())?;
        self.points = memory.points;
        Ok(())
    }

    pub(super) fn memory(&self) -> OptimiserState {
        let mut memory = OptimiserState {
            points: Arc::clone(&self.points),
            ..OptimiserState::default()
        };
        self.learner.remember(&mut memory);
        memory.put("widened", vec![self.widened as f64]);
        memory
    }
}
