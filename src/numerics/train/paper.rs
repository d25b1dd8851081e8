//! Algorithm 1 of Hu, Jin and Zhou: the `paper` recipe, and the first two phases of `staged`.
//!
//! Stage 0 is Adam's, which trains the weights and the γ together. Each later stage k is one of
//! L-BFGS, with the edges' penalties
//!
//! ```text
//! σₖ = σ · 1.5^(k − 1)
//! ```
//!
//! The stages end before a penalty would pass `max_penalty`.

use super::landscape::{Evaluation, Landscape};
use super::{Control, Learner, Loss, LossProfile, Marker, OptimiserState, Plan, Recipe, Steering};
use crate::numerics::network::optimiser::{Adam, Lbfgs};
use crate::numerics::solution::Enriched;
use crate::numerics::{Interrupt, Stopped};

/// The penalties grow by this factor from one stage of L-BFGS to the next.
const GROWTH: f64 = 1.5;
/// The γ have settled once they have held still for this many iterations.
const SETTLING_STEPS: usize = 200;
/// They hold still if none moves by more than this share of the largest.
const SETTLING_CHANGE: f64 = 1e-3;
/// A γ that does not settle lengthens the first stage by at most this factor.
const PATIENCE: usize = 5;
/// A loss this many times its usual first value has diverged.
const RUNAWAY: f64 = 1e8;
/// This many iterations lie between two reviews of the points.
const REVIEW: usize = 100;
/// Each stage's loss is scaled to start here, well above the absolute tolerances of L-BFGS.
const STAGE_LOSS: f64 = 1e3;

/// These are parameters that the optimiser can go back to, with their loss.
struct Checkpoint {
    total: f64,
    parameters: Vec<f64>,
}

/// These are the evaluations of one step of L-BFGS. burn evaluates its starting point again, and
/// ends at a point that it has evaluated, so each is worth keeping.
struct EvaluationCache(Vec<(Vec<f64>, Evaluation)>);

impl EvaluationCache {
    fn evaluate(&mut self, landscape: &impl Landscape, parameters: &[f64]) -> Evaluation {
        if let Some((_, known)) = self.0.iter().find(|(at, _)| at == parameters) {
            return known.clone();
        }
        let evaluation = landscape.evaluate(parameters);
        self.0.push((parameters.to_vec(), evaluation.clone()));
        evaluation
    }
}

/// This is the learner of Adam's and L-BFGS's phases.
pub(super) struct Paper<L> {
    landscape: L,
    plan: Plan,
    steering: Steering,
    parameters: Vec<f64>,
    /// This is the evaluation at the present parameters.
    here: Evaluation,
    /// Stage 0 is Adam's, and the later ones are those of L-BFGS.
    stage: usize,
    /// This many iterations have been taken within the stage.
    count: usize,
    adam: Adam,
    lbfgs: Lbfgs,
    /// L-BFGS sees the loss multiplied by this.
    gain: f64,
    /// In Adam's stage this has the least loss so far. Later it is where L-BFGS was last restarted.
    best: Checkpoint,
    /// These are the γ as they were when last compared.
    watched: Vec<f64>,
}

/// Returns the factor on the penalties in a stage.
pub(crate) fn growth(stage: usize) -> f64 {
    GROWTH.powi(stage.saturating_sub(1) as i32)
}

/// Returns the number of stages of L-BFGS.
pub(super) fn stages(plan: &Plan) -> usize {
    let first = plan.dirichlet_penalty.max(plan.neumann_penalty);
    (2..200)
        .take_while(|&stage| first * growth(stage) <= plan.max_penalty)
        .count()
        + 1
}

/// Returns the factor on the penalties in the last stage.
pub(crate) fn last_growth(plan: &Plan) -> f64 {
    growth(stages(plan))
}

/// Returns Adam as `memory` left it for `size` parameters, or else a new one. A file that does not
/// count Adam's steps has taken `usual_steps`.
fn resumed_adam(memory: &OptimiserState, size: usize, usual_steps: usize) -> Adam {
    let steps = memory
        .array("adam.steps")
        .map_or(usual_steps, |[steps]| steps as usize);
    if let Some(first) = memory.list_of_length("adam.first", size)
        && let Some(second) = memory.list_of_length("adam.second", size)
    {
        Adam::resumed(steps, first, second)
    } else {
        Adam::new()
    }
}

impl<L: Landscape> Paper<L> {
    /// Starts from `parameters`, or from where `memory` left off.
    pub(super) fn new(
        mut landscape: L,
        parameters: Vec<f64>,
        plan: Plan,
        memory: &OptimiserState,
        steering: Steering,
    ) -> Self {
        let size = parameters.len();
        let parameters = memory
            .list_of_length("parameters", size)
            .map_or(parameters, Vec::from);
        let [stage, count, gain, least] =
            memory.array("paper").unwrap_or([0.0, 0.0, 1.0, f64::MAX]);
        let stage = (stage as usize).min(stages(&plan) + 1);
        let count = count as usize;
        let penalties = steering.penalties(&plan, growth(stage.min(stages(&plan))));
        landscape.enter(&parameters, penalties, None);
        let best = memory
            .list_of_length("adam.best", size)
            .unwrap_or(&parameters);
        let gammas = &parameters[landscape.gammas()];
        let watched = memory
            .list_of_length("adam.watched", gammas.len())
            .unwrap_or(gammas);
        Self {
            here: landscape.evaluate(&parameters),
            adam: resumed_adam(memory, size, count),
            lbfgs: if memory.lbfgs.is_empty() {
                Lbfgs::new()
            } else {
                Lbfgs::resumed(&memory.lbfgs)
            },
            best: Checkpoint {
                total: least,
                parameters: best.to_vec(),
            },
            watched: watched.to_vec(),
            landscape,
            plan,
            steering,
            parameters,
            stage,
            count,
            gain,
        }
    }

    fn save_checkpoint(&mut self) {
        self.best = Checkpoint {
            total: self.here.total,
            parameters: self.parameters.clone(),
        };
    }

    /// Returns the edges' penalties in the present stage.
    fn penalties(&self) -> [f64; 2] {
        self.steering
            .penalties(&self.plan, growth(self.stage.min(stages(&self.plan))))
    }

    /// Evaluates a loss that has changed, and forgets the checkpoint and L-BFGS's history of the
    /// old one.
    fn restart_on_new_loss(&mut self) {
        self.here = self.landscape.evaluate(&self.parameters);
        self.save_checkpoint();
        self.lbfgs = Lbfgs::new();
        self.gain = STAGE_LOSS / self.here.total.abs().max(1e-100);
    }

    /// Takes up fresh points, if the landscape wants them. Steps that gained only on the old ones
    /// are undone.
    fn review(&mut self) {
        if !self.landscape.review(&self.parameters) {
            return;
        }
        let earlier = self.landscape.evaluate(&self.best.parameters).total;
        let now = self.landscape.evaluate(&self.parameters).total;
        if earlier < now {
            self.parameters.clone_from(&self.best.parameters);
        }
        self.restart_on_new_loss();
    }

    fn next_stage(&mut self) {
        if self.stage == 0 {
            self.parameters.clone_from(&self.best.parameters);
        }
        self.stage += 1;
        self.count = 0;
        if self.stage <= stages(&self.plan) {
            self.landscape
                .enter(&self.parameters, self.penalties(), Some(self.stage));
            self.restart_on_new_loss();
        }
    }

    /// Returns the indices of the parameters of those γ that the user holds.
    fn held(&self) -> Vec<usize> {
        let mut held = Vec::new();
        for (term, _) in self.steering.held() {
            if let Some(gamma) = self.landscape.trained_gamma(term) {
                held.extend(gamma.holders.iter().map(|holder| holder.parameter));
            }
        }
        held
    }

    /// Returns the loss along the trained γ of one singular function.
    fn loss_profile(&self, term: usize) -> Option<LossProfile> {
        let gamma = self.landscape.trained_gamma(term)?;
        Some(LossProfile {
            gamma: gamma.value(&self.parameters),
            loss: self.here.total,
            slope: gamma.slope(&self.here.gradient),
            curvature: gamma.curvature,
        })
    }

    /// Returns whether the γ have held still since the last call.
    fn has_settled(&mut self) -> bool {
        let gammas = &self.best.parameters[self.landscape.gammas()];
        let size = gammas
            .iter()
            .fold(0.0_f64, |most, gamma| most.max(gamma.abs()));
        let settled = gammas
            .iter()
            .zip(&self.watched)
            .all(|(now, then)| (now - then).abs() <= SETTLING_CHANGE * size);
        self.watched = gammas.to_vec();
        settled
    }

    /// Takes one step of Adam, which leaves the `held` parameters alone.
    fn adam_step(&mut self, held: &[usize]) -> Result<(), Stopped> {
        let gammas = self.landscape.gammas();
        let direction = self.adam.direction(&self.here.gradient);
        let weight_rate = self.steering.value(Control::LearningRate, &self.plan);
        let gamma_rate = self.steering.value(Control::GammaLearningRate, &self.plan);
        for (k, step) in direction.into_iter().enumerate() {
            if !held.contains(&k) {
                let rate = if gammas.contains(&k) {
                    gamma_rate
                } else {
                    weight_rate
                };
                self.parameters[k] += step * rate;
            }
        }
        self.here = self.landscape.evaluate(&self.parameters);
        if self.here.total.is_nan() || self.here.total.abs() > RUNAWAY {
            self.parameters.clone_from(&self.best.parameters);

            self.here = self.landscape.evaluate(&self.parameters);
            return Err(Stopped::Diverged);
        }
        if self.here.total < self.best.total {
            self.save_checkpoint();
        }
        Ok(())
    }

    /// Returns whether Adam has taken its planned steps and has no γ to wait for, or has waited too
    /// long.
    fn adam_is_over(&mut self) -> bool {
        let is_settled = self.count.is_multiple_of(SETTLING_STEPS) && self.has_settled();
        let waits_for_gammas = !is_settled
            && !self.landscape.gammas().is_empty()
            && self.plan.recipe != Recipe::Staged;
        let planned = self.plan.adam_iterations;
        if waits_for_gammas {
            self.count >= PATIENCE * planned
        } else {
            self.count >= planned
        }
    }

    /// Takes one step of L-BFGS, which leaves the `held` parameters alone. Returns whether the loss
    /// fell.
    fn lbfgs_step(&mut self, held: &[usize]) -> Result<bool, Stopped> {
        let frozen = if self.landscape.freezes_gammas() {
            self.landscape.gammas()
        } else {
            0..0
        };
        let mut cache = EvaluationCache(vec![(self.parameters.clone(), self.here.clone())]);
        let reached = self.lbfgs.step(&self.parameters, |parameters| {
            let there = cache.evaluate(&self.landscape, parameters);
            let mut gradient: Vec<f64> = there
                .gradient
                .iter()
                .map(|slope| slope * self.gain)
                .collect();
            gradient[frozen.clone()].fill(0.0);
            for &k in held {
                gradient[k] = 0.0;
            }
            (there.total * self.gain, gradient)
        });
        let there = cache.evaluate(&self.landscape, &reached);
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
            0 => {
                self.adam_step(&held)?;
                true
            }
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
        for (term, value) in steering.held() {
            if let Some(gamma) = self.landscape.trained_gamma(term) {
                gamma.set(&mut self.parameters, value);
            }
        }
        if self.penalties() != before {
            self.landscape
                .enter(&self.parameters, self.penalties(), None);
        }
        self.restart_on_new_loss();
    }

    fn loss_profiles(&self, terms: usize) -> Vec<Option<LossProfile>> {
        (0..terms).map(|term| self.loss_profile(term)).collect()
    }

    fn markers(&self) -> Vec<Marker> {
        self.landscape.markers(&self.parameters)
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.landscape.remember(memory);
        memory.put("parameters", self.parameters.clone());
        memory.put(
            "paper",
            vec![
                self.stage as f64,
                self.count as f64,
                self.gain,
                self.best.total,
            ],
        );
        memory.put("adam.best", self.best.parameters.clone());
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
