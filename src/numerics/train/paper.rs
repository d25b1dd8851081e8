//! Algorithm 1 of Hu, Jin and Zhou: the `paper` recipe, and the first two phases of `staged`.
//!
//! Adam trains the weights and the γ together. Then each stage of L-BFGS has penalties half as large again
//! as the last, until they would pass `max_penalty`.

use std::ops::Range;

use super::{Control, Learner, Loss, LossProfile, Marker, OptimiserState, Plan, Recipe, Steering};
use crate::numerics::network::optimiser::{Adam, Lbfgs};
use crate::numerics::solution::Enriched;
use crate::numerics::{Interrupt, Stopped};

const GROWTH: f64 = 1.5;
/// The iterations over which γ must have held still, and by how much of its size it may have moved.
const SETTLING: (usize, f64) = (200, 1e-3);
/// A γ that does not settle lengthens the first stage by at most this factor.
const PATIENCE: usize = 5;
/// A loss this many times its usual first value has diverged.
const RUNAWAY: f64 = 1e8;
/// The iterations between two reviews of the points.
const REVIEW: usize = 100;
/// Each stage's loss is scaled to start here, well above the absolute tolerances of L-BFGS.
const STAGE_LOSS: f64 = 1e3;

#[derive(Clone)]
pub(super) struct Evaluation {
    /// What is minimised.
    pub(super) total: f64,
    pub(super) loss: Loss,
    pub(super) gradient: Vec<f64>,
}

/// One of the parameters that hold a trained γ.
pub(super) struct Lever {
    pub(super) parameter: usize,
    /// What a unit of the parameter adds to γ.
    pub(super) share: f64,
    /// What the parameter gains when the singular function is added to u once.
    pub(super) direction: f64,
}

/// How one trained γ follows from the parameters.
pub(super) struct Handle {
    pub(super) levers: Vec<Lever>,
    /// Half the loss's second derivative by γ.
    pub(super) curvature: f64,
}

impl Handle {
    fn gamma(&self, parameters: &[f64]) -> f64 {
        self.levers
            .iter()
            .map(|lever| lever.share * parameters[lever.parameter])
            .sum()
    }
}

/// A loss as a function of one vector of parameters.
pub(super) trait Landscape: Send {
    fn evaluate(&self, parameters: &[f64]) -> Evaluation;
    fn models(&self, parameters: &[f64]) -> Vec<Enriched>;
    /// Where the singular functions' coefficients are among the parameters.
    fn gammas(&self) -> Range<usize>;
    /// Whether those stay as Adam leaves them.
    fn freezes_gammas(&self) -> bool;
    /// Takes up the edges' penalties. `round` is given when a stage begins, not when it is resumed.
    fn enter(&mut self, parameters: &[f64], penalties: [f64; 2], round: Option<usize>);
    /// Renews the points if the model has come to fit them rather than the equation, and says whether it did.
    fn review(&mut self, _parameters: &[f64]) -> bool {
        false
    }
    /// For a singular function whose γ is one number.
    fn handle(&self, _term: usize) -> Option<Handle> {
        None
    }
    fn markers(&self, parameters: &[f64]) -> Vec<Marker>;
    fn remember(&self, memory: &mut OptimiserState);
}

pub(super) struct Paper<L> {
    landscape: L,
    plan: Plan,
    steering: Steering,
    parameters: Vec<f64>,
    here: Evaluation,
    /// 0 is Adam's.
    stage: usize,
    /// Iterations within the stage.
    count: usize,
    adam: Adam,
    lbfgs: Lbfgs,
    /// What L-BFGS multiplies the loss by.
    gain: f64,
    /// The least loss of Adam's stage, and its parameters. For L-BFGS, where it last took its bearings.
    best: (f64, Vec<f64>),
    /// The γ when they were last compared.
    watched: Vec<f64>,
}

/// The factor on the penalties in a stage.
pub(crate) fn growth(stage: usize) -> f64 {
    GROWTH.powi(stage.saturating_sub(1) as i32)
}

/// The number of stages of L-BFGS.
pub(super) fn stages(plan: &Plan) -> usize {
    let first = plan.dirichlet_penalty.max(plan.neumann_penalty);
    (2..200)
        .take_while(|&stage| first * growth(stage) <= plan.max_penalty)
        .count()
        + 1
}

/// The factor on the penalties in the last stage.
pub(crate) fn last_growth(plan: &Plan) -> f64 {
    growth(stages(plan))
}

impl<L: Landscape> Paper<L> {
    pub(super) fn new(
        mut landscape: L,
        parameters: Vec<f64>,
        plan: Plan,
        memory: &OptimiserState,
        steering: Steering,
    ) -> Self {
        let sized = |name, count: usize| {
            Some(memory.list(name).to_vec()).filter(|list| list.len() == count)
        };
        let parameters = sized("parameters", parameters.len()).unwrap_or(parameters);
        let [stage, count, gain, least] =
            memory.array("paper").unwrap_or([0.0, 0.0, 1.0, f64::MAX]);
        let stage = (stage as usize).min(stages(&plan) + 1);
        let count = count as usize;
        landscape.enter(
            &parameters,
            steering.penalties(&plan, growth(stage.min(stages(&plan)))),
            None,
        );
        let steps = memory
            .array("adam.steps")
            .map_or(count, |[steps]| steps as usize);
        let moments =
            sized("adam.first", parameters.len()).zip(sized("adam.second", parameters.len()));
        Self {
            here: landscape.evaluate(&parameters),
            adam: moments.map_or_else(Adam::new, |(first, second)| {
                Adam::resumed(steps, &first, &second)
            }),
            lbfgs: if memory.lbfgs.is_empty() {
                Lbfgs::new()
            } else {
                Lbfgs::resumed(&memory.lbfgs)
            },
            best: (
                least,
                sized("adam.best", parameters.len()).unwrap_or_else(|| parameters.clone()),
            ),
            watched: sized("adam.watched", landscape.gammas().len())
                .unwrap_or_else(|| parameters[landscape.gammas()].to_vec()),
            landscape,
            plan,
            steering,
            parameters,
            stage,
            count,
            gain,
        }
    }

    fn penalties(&self) -> [f64; 2] {
        self.steering
            .penalties(&self.plan, growth(self.stage.min(stages(&self.plan))))
    }

    /// Forgets what the optimisers know of a loss that has changed.
    fn take_bearings(&mut self) {
        self.here = self.landscape.evaluate(&self.parameters);
        self.best = (self.here.total, self.parameters.clone());
        self.lbfgs = Lbfgs::new();
        self.gain = STAGE_LOSS / self.here.total.abs().max(1e-100);
    }

    /// Takes up fresh points, if the landscape wants them. Steps that gained only on the old ones are undone.
    fn review(&mut self) {
        if self.landscape.review(&self.parameters) {
            if self.landscape.evaluate(&self.best.1).total
                < self.landscape.evaluate(&self.parameters).total
            {
                self.parameters.clone_from(&self.best.1);
            }
            self.take_bearings();
        }
    }

    fn next_stage(&mut self) {
        if self.stage == 0 {
            self.parameters.clone_from(&self.best.1);
        }
        self.stage = self.stage + 1;
        self.count = 0;
        if self.stage <= stages(&self.plan) {
            self.landscape
                .enter(&self.parameters, self.penalties(), Some(self.stage));
            self.take_bearings();
        }
    }

    /// The parameters of the γ that are held.
    fn held(&self) -> Vec<usize> {
        let handles = self
            .steering
            .held()
            .filter_map(|(term, _)| self.landscape.handle(term));
        handles
            .flat_map(|handle| handle.levers)
            .map(|lever| lever.parameter)
            .collect()
    }

    fn has_settled(&mut self) -> bool {
        let gammas = &self.best.1[self.landscape.gammas()];
        let size = gammas
            .iter()
            .fold(0.0_f64, |most, gamma| most.max(gamma.abs()));
        let settled = gammas
            .iter()
            .zip(&self.watched)
            .all(|(now, then)| (now - then).abs() <= SETTLING.1 * size);
        self.watched = gammas.to_vec();
        settled
    }

    fn adam_step(&mut self, held: &[usize]) -> Result<(), Stopped> {
        let gammas = self.landscape.gammas();
        let direction = self.adam.direction(&self.here.gradient);
        let rates = [Control::LearningRate, Control::GammaLearningRate]
            .map(|control| self.steering.value(control, &self.plan));
        for (k, step) in direction
            .into_iter()
            .enumerate()
            .filter(|(k, _)| !held.contains(k))
        {
            self.parameters[k] += step * rates[usize::from(gammas.contains(&k))];
        }
        self.here = self.landscape.evaluate(&self.parameters);
        if self.here.total.is_nan() || self.here.total.abs() > RUNAWAY {
            self.parameters.clone_from(&self.best.1);

            self.here = self.landscape.evaluate(&self.parameters);
            return Err(Stopped::Diverged);
        }
        if self.here.total < self.best.0 {
            self.best = (self.here.total, self.parameters.clone());
        }
        Ok(())
    }

    fn adam_is_over(&mut self) -> bool {
        let settled = self.count.is_multiple_of(SETTLING.0) && self.has_settled();
        let settled =
            settled || self.landscape.gammas().is_empty() || self.plan.recipe == Recipe::Staged;
        settled && self.count >= self.plan.adam_iterations
            || self.count >= PATIENCE * self.plan.adam_iterations
    }

    /// Returns whether the loss fell.
    fn lbfgs_step(&mut self, held: &[usize]) -> Result<bool, Stopped> {
        let frozen = if self.landscape.freezes_gammas() {
            self.landscape.gammas()
        } else {
            0..0
        };
        // burn evaluates its starting point again, and ends at a point that it has evaluated.
        let mut seen = vec![(self.parameters.clone(), self.here.clone())];
        let mut evaluate = |parameters: &[f64]| {
            let known = seen
                .iter()
                .find(|(at, _)| at == parameters)
                .map(|(_, there)| there.clone());
            known.unwrap_or_else(|| {
                let there = self.landscape.evaluate(parameters);
                seen.push((parameters.to_vec(), there.clone()));
                there
            })
        };
        let reached = self.lbfgs.step(&self.parameters, |parameters| {
            let there = evaluate(parameters);
            let mut gradient: Vec<f64> = there
                .gradient
                .iter()
                .map(|slope| slope * self.gain)
                .collect();
            frozen
                .clone()
                .chain(held.iter().copied())
                .for_each(|k| gradient[k] = 0.0);
            (there.total * self.gain, gradient)
        });
        let there = evaluate(&reached);
        if there.total.is_nan() || there.total < -RUNAWAY {
            return Err(Stopped::Diverged);
        }
        let fell = there.total < self.here.total;
        if fell {
            self.parameters = reached;
            self.here = there;
        }
        Ok(fell)
    }
}

impl<L: Landscape> Learner for Paper<L> {
    fn step(&mut self, _: Interrupt<'_>) -> Result<(), Stopped> {
        if self.stage == 0 && self.plan.adam_iterations == 0 {
            self.next_stage();
        }
        let held = self.held();
        let fell = match self.stage {
            0 => self.adam_step(&held).map(|()| true)?,
            stage if stage <= stages(&self.plan) => self.lbfgs_step(&held)?,
            _ => return Err(Stopped::Finished),
        };
        // The recipe waits for whoever holds a γ.
        if !held.is_empty() {
            return Ok(());
        }
        self.count += 1;
        let is_over = if self.stage == 0 {
            self.adam_is_over()
        } else {
            !fell || self.count >= self.plan.stage_iterations
        };
        if is_over || self.count.is_multiple_of(REVIEW) {
            self.review();
        }
        if is_over {
            self.next_stage();
        }
        Ok(())
    }

    fn models(&self) -> Vec<Enriched> {
        self.landscape.models(&self.parameters)
    }

    fn loss(&self) -> Loss {
        self.here.loss
    }

    fn stage(&self) -> usize {
        self.stage.min(stages(&self.plan))
    }

    fn progress(&self) -> Option<f64> {
        let first = self.plan.adam_iterations;
        let later = self.plan.stage_iterations;
        let done = match self.stage {
            0 => self.count.min(first),
            stage => first + (stage - 1) * later + self.count,
        };
        Some(done as f64 / (first + stages(&self.plan) * later) as f64)
    }

    fn steer(&mut self, steering: &Steering) {
        let before = self.penalties();
        self.steering = steering.clone();
        for (handle, gamma) in steering
            .held()
            .filter_map(|(term, gamma)| Some((self.landscape.handle(term)?, gamma)))
        {
            let shift = gamma - handle.gamma(&self.parameters);
            handle
                .levers
                .iter()
                .for_each(|lever| self.parameters[lever.parameter] += shift * lever.direction);
        }
        if self.penalties() != before {
            self.landscape
                .enter(&self.parameters, self.penalties(), None);
        }
        self.take_bearings();
    }

    fn loss_profiles(&self, terms: usize) -> Vec<Option<LossProfile>> {
        let loss_profile = |handle: Handle| LossProfile {
            gamma: handle.gamma(&self.parameters),
            loss: self.here.total,
            slope: handle
                .levers
                .iter()
                .map(|lever| self.here.gradient[lever.parameter] * lever.direction)
                .sum(),
            curvature: handle.curvature,
        };
        (0..terms)
            .map(|term| self.landscape.handle(term).map(loss_profile))
            .collect()
    }

    fn markers(&self) -> Vec<Marker> {
        self.landscape.markers(&self.parameters)
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.landscape.remember(memory);
        memory.put("parameters", self.parameters.clone());
        memory.put(
            "paper",
            vec![self.stage as f64, self.count as f64, self.gain, self.best.0],
        );
        memory.put("adam.best", self.best.1.clone());
        if self.stage > 0 {
            memory.lbfgs = self.lbfgs.record();
        } else if let Some([first, second]) = self.adam.moments() {
            memory.put("adam.steps", vec![self.adam.steps() as f64]);
            memory.put("adam.first", first);
            memory.put("adam.second", second);

            memory.put("adam.watched", self.watched.clone());
        }
    }
}
