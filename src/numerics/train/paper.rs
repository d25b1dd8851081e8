//! The `paper` recipe, which is Algorithm 1 of Hu, Jin and Zhou.
//!
//! Adam trains the weights and the γ together. Then each stage of L-BFGS has penalties half as large again
//! as the last, until they would pass `max_penalty`.

use std::ops::Range;

use super::{Learner, Loss, Marker, OptimiserState, Plan};
use crate::numerics::Stopped;
use crate::numerics::network::optimiser::{Adam, Lbfgs};
use crate::numerics::solution::Enriched;

const GROWTH: f64 = 1.5;
/// The iterations over which γ must have held still, and by how much of its size it may have moved.
const SETTLING: (usize, f64) = (200, 1e-3);
/// A γ that does not settle lengthens the first stage by at most this factor.
const PATIENCE: usize = 5;
/// A loss this many times its usual first value has diverged.
const RUNAWAY: f64 = 1e8;
/// Each stage's loss is scaled to start here, well above the absolute tolerances of L-BFGS.
const STAGE_LOSS: f64 = 1e3;

#[derive(Clone)]
pub(super) struct Evaluation {
    /// What is minimised.
    pub(super) total: f64,
    pub(super) loss: Loss,
    pub(super) gradient: Vec<f64>,
}

/// A loss as a function of one vector of parameters.
pub(super) trait Landscape: Send {
    fn evaluate(&self, parameters: &[f64]) -> Evaluation;
    fn models(&self, parameters: &[f64]) -> Vec<Enriched>;
    /// Where the singular functions' coefficients are among the parameters.
    fn gammas(&self) -> Range<usize>;
    /// Whether those stay as Adam leaves them.
    fn freezes_gammas(&self) -> bool;
    /// Takes up penalties that have grown by a factor. `round` is given when a stage begins, not when it is resumed.
    fn enter(&mut self, parameters: &[f64], growth: f64, round: Option<usize>);
    fn markers(&self, parameters: &[f64]) -> Vec<Marker>;
    fn remember(&self, memory: &mut OptimiserState);
}

pub(super) struct Paper<L> {
    landscape: L,
    plan: Plan,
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
    /// The least loss of Adam's stage, and its parameters.
    best: (f64, Vec<f64>),
    /// The γ when they were last compared.
    watched: Vec<f64>,
}

fn growth(stage: usize) -> f64 {
    GROWTH.powi(stage.saturating_sub(1) as i32)
}

/// The number of stages of L-BFGS.
fn stages(plan: &Plan) -> usize {
    let first = plan.dirichlet_penalty.max(plan.neumann_penalty);
    (2..200).take_while(|&stage| first * growth(stage) <= plan.max_penalty).count() + 1
}

impl<L: Landscape> Paper<L> {
    pub(super) fn new(mut landscape: L, parameters: Vec<f64>, plan: Plan, memory: &OptimiserState) -> Self {
        let sized = |name, count: usize| Some(memory.list(name).to_vec()).filter(|list| list.len() == count);
        let parameters = sized("parameters", parameters.len()).unwrap_or(parameters);
        let [stage, count, gain, least] = memory.array("paper").unwrap_or([0.0, 0.0, 1.0, f64::MAX]);
        let (stage, count) = ((stage as usize).min(stages(&plan) + 1), count as usize);
        landscape.enter(&parameters, growth(stage.min(stages(&plan))), None);
        let moments = sized("adam.first", parameters.len()).zip(sized("adam.second", parameters.len()));
        Self {
            here: landscape.evaluate(&parameters),
            adam: moments.map_or_else(Adam::new, |(first, second)| Adam::resumed(count, &first, &second)),
            lbfgs: if memory.lbfgs.is_empty() { Lbfgs::new() } else { Lbfgs::resumed(&memory.lbfgs) },
            best: (least, sized("adam.best", parameters.len()).unwrap_or_else(|| parameters.clone())),
            watched: sized("adam.watched", landscape.gammas().len())
                .unwrap_or_else(|| parameters[landscape.gammas()].to_vec()),
            landscape,
            plan,
            parameters,
            stage,
            count,
            gain,
        }
    }

    fn next_stage(&mut self) {
        if self.stage == 0 {
            self.parameters.clone_from(&self.best.1);
        }
        (self.stage, self.count, self.lbfgs) = (self.stage + 1, 0, Lbfgs::new());
        if self.stage <= stages(&self.plan) {
            self.landscape.enter(&self.parameters, growth(self.stage), Some(self.stage));
            self.here = self.landscape.evaluate(&self.parameters);
            self.gain = STAGE_LOSS / self.here.total.abs().max(1e-100);
        }
    }

    fn has_settled(&mut self) -> bool {
        let gammas = &self.best.1[self.landscape.gammas()];
        let size = gammas.iter().fold(0.0_f64, |most, gamma| most.max(gamma.abs()));
        let settled = gammas.iter().zip(&self.watched).all(|(now, then)| (now - then).abs() <= SETTLING.1 * size);
        self.watched = gammas.to_vec();
        settled
    }

    /// Returns whether the stage is over.
    fn adam_step(&mut self) -> Result<bool, Stopped> {
        let gammas = self.landscape.gammas();
        for (k, (parameter, step)) in
            self.parameters.iter_mut().zip(self.adam.direction(&self.here.gradient)).enumerate()
        {
            *parameter +=
                step * if gammas.contains(&k) { self.plan.gamma_learning_rate } else { self.plan.learning_rate };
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
        self.count += 1;
        let settled = self.count.is_multiple_of(SETTLING.0) && self.has_settled() || gammas.is_empty();
        Ok(settled && self.count >= self.plan.adam_iterations || self.count >= PATIENCE * self.plan.adam_iterations)
    }

    fn lbfgs_step(&mut self) -> Result<bool, Stopped> {
        let frozen = if self.landscape.freezes_gammas() { self.landscape.gammas() } else { 0..0 };
        // burn evaluates its starting point again, and ends at a point that it has evaluated.
        let mut seen = vec![(self.parameters.clone(), self.here.clone())];
        let mut evaluate = |parameters: &[f64]| {
            let known = seen.iter().find(|(at, _)| at == parameters).map(|(_, there)| there.clone());
            known.unwrap_or_else(|| {
                let there = self.landscape.evaluate(parameters);
                seen.push((parameters.to_vec(), there.clone()));
                there
            })
        };
        let reached = self.lbfgs.step(&self.parameters, |parameters| {
            let there = evaluate(parameters);
            let mut gradient: Vec<f64> = there.gradient.iter().map(|slope| slope * self.gain).collect();
            gradient[frozen.clone()].fill(0.0);
            (there.total * self.gain, gradient)
        });
        let there = evaluate(&reached);
        if there.total.is_nan() || there.total < -RUNAWAY {
            return Err(Stopped::Diverged);
        }
        let fell = there.total < self.here.total;
        if fell {
            (self.parameters, self.here) = (reached, there);
        }
        self.count += 1;
        Ok(!fell || self.count >= self.plan.stage_iterations)
    }
}

impl<L: Landscape> Learner for Paper<L> {
    fn step(&mut self) -> Result<(), Stopped> {
        if self.stage == 0 && self.plan.adam_iterations == 0 {
            self.next_stage();
        }
        let over = match self.stage {
            0 => self.adam_step()?,
            stage if stage <= stages(&self.plan) => self.lbfgs_step()?,
            _ => return Err(Stopped::Finished),
        };
        if over {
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
        let (first, later) = (self.plan.adam_iterations, self.plan.stage_iterations);
        let done = match self.stage {
            0 => self.count.min(first),
            stage => first + (stage - 1) * later + self.count,
        };
        Some(done as f64 / (first + stages(&self.plan) * later) as f64)
    }

    fn markers(&self) -> Vec<Marker> {
        self.landscape.markers(&self.parameters)
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.landscape.remember(memory);
        memory.put("parameters", self.parameters.clone());
        memory.put("paper", vec![self.stage as f64, self.count as f64, self.gain, self.best.0]);
        if self.stage > 0 {
            memory.lbfgs = self.lbfgs.record();
        } else if let Some([first, second]) = self.adam.moments() {
            memory.put("adam.first", first);
            memory.put("adam.second", second);
            memory.put("adam.best", self.best.1.clone());
            memory.put("adam.watched", self.watched.clone());
        }
    }
}
