//! Takes a model through the acts of its recipe, and lets the settings that were left out grow to meet a tolerance.

use std::sync::Arc;

use super::collocation::Collocation;
use super::learner::{Learner, learner};
use super::objective::Objective;
use super::{Act, History, OptimiserState, Recipe, Setup, Steering, eigen, paper, series_only};
use crate::model::Fault;
use crate::numerics::{Stopped, solution::Enriched};

/// These lift a first network, whose output is near 0.01, to the size of a normalised mode.
const FIRST_MODE_GAIN: f64 = 20.0;
const MODE_GAIN: f64 = 100.0;
/// The share of a staged run that its first two acts count for in a progress bar.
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
        if is_eigen && setup.plan.act(0).is_descent() {
            // Its loss is of normalised modes, which must not start near zero. The first has no sign change.
            model.networks[0].amplify(if k == 0 { FIRST_MODE_GAIN } else { MODE_GAIN }, f64::from(k == 0));
        }
    }
    Ok(())
}

/// The settings in force during an act.
fn during(setup: &Setup, act: Act, tolerance: Option<f64>, steering: &Steering) -> Setup {
    let mut setup = setup.clone();
    let plan = &mut setup.plan;
    match (act, plan.recipe) {
        (Act::LeastSquares, _) => return series_only::at_level(&setup, 0),
        (Act::Adam | Act::Lbfgs, Recipe::Staged) => plan.series_order = 1.0,
        (Act::Newton, Recipe::Staged) => {
            [plan.dirichlet_penalty, plan.neumann_penalty] = steering.penalties(plan, paper::last_growth(plan));
        }
        _ => {}
    }
    if act == Act::Newton {
        setup.grow_to(tolerance);
    }
    setup
}

impl Trainer {
    pub(super) fn new(setup: &Setup, tolerance: Option<f64>) -> Result<Self, Fault> {
        let act = setup.plan.act(0);
        let first = during(setup, act, tolerance, &Steering::default());
        let mut models = first.first_models()?;
        let memory = OptimiserState::at(first.collocations(&models[0].ansatz)?);
        size_up(&first, &memory.points, &mut models)?;
        let learner = learner(&first, act, models, &memory, Steering::default())?;
        Ok(Self { setup: setup.clone(), tolerance, learner, points: memory.points, first_stage: 0, widened: 0 })
    }

    pub(super) fn resume(
        setup: &Setup,
        tolerance: Option<f64>,
        models: Vec<Enriched>,
        memory: &OptimiserState,
        history: &History,
    ) -> Result<Self, Fault> {
        let act = history.records.last().map_or(setup.plan.act(0), |record| record.act);
        let (steering, mut memory) = (Steering::after(&history.interventions), memory.clone());
        let mut now = during(setup, act, tolerance, &steering);
        models[0].networks.first().into_iter().for_each(|network| now.widen_to(network.hidden()));
        if memory.points.is_empty() {
            memory.points = during(setup, act, None, &steering).collocations(&models[0].ansatz)?.into();
        }
        now.check_memory(&models[0].ansatz, memory.points.len())?;
        let is_last_act = (setup.plan.recipe, act) == (Recipe::Staged, Act::Newton);
        Ok(Self {
            learner: learner(&now, act, models, &memory, steering)?,
            first_stage: if is_last_act { paper::stages(&setup.plan) + 1 } else { 0 },
            widened: memory.array("widened").map_or(0, |[iteration]| iteration as usize),
            setup: setup.clone(),
            tolerance,
            points: memory.points,
        })
    }

    pub(super) fn stage(&self) -> usize {
        self.first_stage + self.learner.stage()
    }

    fn act(&self) -> Act {
        self.setup.plan.act(self.stage())
    }

    fn has_newton_to_come(&self) -> bool {
        self.setup.plan.recipe == Recipe::Staged && self.act().is_descent()
    }

    pub(super) fn is_between_acts(&self) -> bool {
        self.has_newton_to_come() && self.learner.progress().is_some_and(|share| share >= 1.0)
    }

    /// The share that is done of a recipe that has an end of its own.
    pub(super) fn progress(&self) -> Option<f64> {
        Some(self.learner.progress()? * if self.has_newton_to_come() { DESCENT_SHARE } else { 1.0 })
    }

    /// Takes one iteration, or says why none can be taken.
    pub(super) fn step(&mut self, history: &History) -> Result<Option<Stopped>, Fault> {
        let newton = || during(&self.setup, Act::Newton, self.tolerance, &Steering::after(&history.interventions));
        let iteration = history.records.last().map_or(0, |record| record.iteration);
        if self.is_between_acts() {
            let setup = newton();
            let ansatz = Arc::new(setup.ansatz()?);
            let lengthened = |model: Enriched| model.with_ansatz(&setup.problem, &ansatz);
            self.begin_newton(&setup, self.learner.models().into_iter().map(lengthened).collect())?;
            (self.first_stage, self.widened) = (paper::stages(&self.setup.plan) + 1, iteration);
            return Ok(None);
        }
        let is_slow = iteration >= self.widened + 2 * SLOW_STEPS
            && history.fall_over(SLOW_STEPS).is_some_and(|fall| fall > SLOW_FALL);
        if is_slow && self.act() == Act::Newton && self.tolerance.is_some() && self.setup.plan.given.layers.is_none() {
            let (mut setup, mut models) = (newton(), self.learner.models());
            self.widened = iteration;
            let hidden: Vec<_> = models[0].networks[0].hidden().iter().map(|width| width + WIDENING).collect();
            if hidden[0] <= WIDEST {
                setup.widen_to(&hidden);
                let mut rng = setup.rng(hidden[0] as u64);
                for model in &mut models {
                    model.networks[0] = model.networks[0].widened(&hidden, &mut rng);
                }
                // With no room for a wider network, the present one goes on.
                if self.begin_newton(&setup, models).is_ok() {
                    return Ok(None);
                }
            }
        }
        Ok(self.learner.step().err())
    }

    /// Starts Newton's method afresh from some models, on the points that they need.
    fn begin_newton(&mut self, setup: &Setup, models: Vec<Enriched>) -> Result<(), Fault> {
        let memory = OptimiserState::at(setup.collocations(&models[0].ansatz)?).of_trained_models();
        self.learner = learner(setup, Act::Newton, models, &memory, Steering::default())?;
        self.points = memory.points;
        Ok(())
    }

    pub(super) fn memory(&self) -> OptimiserState {
        let mut memory = OptimiserState { points: Arc::clone(&self.points), ..OptimiserState::default() };
        self.learner.remember(&mut memory);
        memory.put("widened", vec![self.widened as f64]);
        memory
    }
}
