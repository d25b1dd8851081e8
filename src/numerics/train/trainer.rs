//! Takes a model through the phases of its recipe, and lets the settings that were left out grow as it needs.

use std::sync::Arc;

use super::collocation::Collocation;
use super::learner::{Learner, learner};
use super::objective::Objective;
use super::{
    History, OptimiserState, Phase, Recipe, Setup, Steering, eigen, handover, paper, patches,
    series_only,
};
use crate::model::Fault;
use crate::numerics::{Interrupt, Stopped, solution::Ansatz, solution::Enriched};

/// These lift a first network, whose output is near 0.01, to the size of a normalised mode.
const FIRST_MODE_GAIN: f64 = 20.0;
const MODE_GAIN: f64 = 100.0;
/// The share of a run that its first phases count for in a progress bar, if another is to come.
const DESCENT_SHARE: f64 = 0.7;
/// The network is widened when so many of Newton's steps have left this share of the loss.
const SLOW_STEPS: usize = 50;
const SLOW_FALL: f64 = 0.4;
/// The neurons that each layer then gains, and the most that it may have.
const WIDENING: usize = 8;
const WIDEST: usize = 40;

pub(super) struct Trainer {
    /// As the user asked for it.
    pub(super) setup: Setup,
    tolerance: Option<f64>,
    pub(super) learner: Box<dyn Learner>,
    /// As they were first drawn for this learner.
    points: Arc<[Collocation]>,
    /// The stages before the learner's own.
    first_stage: usize,
    /// The iteration at which the network got its width.
    widened: usize,
    stand: Stand,
}

/// Where a run stands with patches.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stand {
    /// It moves to them if it gets too slow.
    Open,
    /// It may not use them, or has tried them in vain.
    Closed,
    OnPatches,
}

impl Stand {
    fn of(setup: &Setup, model: &Enriched) -> Self {
        if model.patches.is_some() {
            Self::OnPatches
        } else if setup.plan.allows_patches(setup.problem.extent)
            && setup.plan.fixed_keys().is_empty()
        {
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
        model.factor = if is_eigen {
            eigen::factor(&setup.problem)
        } else {
            Objective::new(setup, points, &OptimiserState::default())?.factor()
        };
        if is_eigen && setup.plan.phase(0).is_descent() {
            // Its loss is of normalised modes, which must not start near zero. The first has no sign change.
            model.networks[0].amplify(
                if k == 0 { FIRST_MODE_GAIN } else { MODE_GAIN },
                f64::from(k == 0),
            );
        }
    }
    Ok(())
}

/// The settings in force during a phase.
fn during(setup: &Setup, phase: Phase, tolerance: Option<f64>, steering: &Steering) -> Setup {
    let mut setup = setup.clone();
    let plan = &mut setup.plan;
    match (phase, plan.recipe) {
        (Phase::LeastSquares, _) => {
            setup.tolerance = tolerance;
            return series_only::at_level(&setup, 0);
        }
        (Phase::Adam | Phase::Lbfgs, Recipe::Staged) => plan.series_order = 1.0,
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
            patches::learner(
                &first,
                first.first_models(Ansatz::bare(first.lenses.clone()))?,
                &memory,
            )?
        };
        Ok(Self {
            stand: Stand::of(setup, &learner.models()[0]),
            setup: setup.clone(),
            tolerance,
            learner,
            points: memory.points,
            first_stage: 0,
            widened: 0,
        })
    }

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
        models[0]
            .networks
            .first()
            .into_iter()
            .for_each(|network| now.widen_to(network.hidden()));
        let stand = Stand::of(setup, &models[0]);
        if memory.points.is_empty() && stand != Stand::OnPatches {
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
            stand,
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

    pub(super) fn is_between_phases(&self) -> bool {
        self.has_newton_to_come() && self.learner.progress().is_some_and(|share| share >= 1.0)
    }

    /// The share that is done of a recipe that has an end of its own.
    pub(super) fn progress(&self) -> Option<f64> {
        let has_more_to_come = self.has_newton_to_come() || self.wants_patches();
        Some(self.learner.progress()? * if has_more_to_come { DESCENT_SHARE } else { 1.0 })
    }

    /// Whether the run should move to patches, if it can get no further as it is.
    fn wants_patches(&self) -> bool {
        let is_unfinished =
            self.tolerance.is_some() || self.learner.loss().total() > handover::GOOD_LOSS;
        self.stand == Stand::Open && !self.phase().is_descent() && is_unfinished
    }

    /// The settings of the phase at hand, or else of Newton's.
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
        let is_slow = iteration >= self.widened + 2 * SLOW_STEPS
            && history
                .fall_over(SLOW_STEPS)
                .is_some_and(|fall| fall > SLOW_FALL);
        let is_over = self.learner.progress().is_some_and(|share| share >= 1.0);
        if self.wants_patches()
            && (is_slow
                || is_over
                || handover::is_off_pace(&self.setup, history, self.points.len()))
        {
            match self.move_to_patches(history, interrupt) {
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
        self.adopt_patches(patches::learner(
            setup,
            models,
            &OptimiserState::default().of_trained_models(),
        )?);
        Ok(())
    }

    fn adopt_patches(&mut self, learner: Box<dyn Learner>) {
        self.learner = learner;
        self.points = Arc::default();
        self.stand = Stand::OnPatches;
    }

    /// Puts patches in the place of the series. If they do no better, the run stays as it is.
    fn move_to_patches(
        &mut self,
        history: &History,
        interrupt: Interrupt<'_>,
    ) -> Result<(), Stopped> {
        match handover::overtake(
            &self.last_phase(history),
            self.learner.models(),
            history,
            interrupt,
        ) {
            Ok(learner) => self.adopt_patches(learner),
            Err(Stopped::Cancelled) => return Err(Stopped::Cancelled),
            Err(_) => {
                self.stand = Stand::Closed;
                return Err(Stopped::Stalled);
            }
        }
        Ok(())
    }

    fn may_widen(&self) -> bool {
        let is_open = self.tolerance.is_some() && self.setup.plan.given.layers.is_none();
        is_open && self.phase() == Phase::Newton && self.stand == Stand::Closed
    }

    /// Gives each layer more neurons. Returns whether there was room for them.
    fn widen(&mut self, mut setup: Setup) -> bool {
        let mut models = self.learner.models();
        let hidden: Vec<_> = models[0].networks[0]
            .hidden()
            .iter()
            .map(|width| width + WIDENING)
            .collect();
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
