//! The learner of Newton's phase on a boundary value problem.
//!
//! [`Newton`] takes each step. Between steps the rows may change: overfitted points are renewed,
//! SAPINN weighs the parts of the loss afresh, and FIPINN adds points. Those of a nonlinear problem
//! are made linear about the new model, so that each step is one of Gauss and Newton on all of it.

use super::collocation::PerPart;
use super::newton::{FIRST_DAMPING, Newton, Residual};
use super::objective::Objective;
use super::{Learner, Loss, Marker, Method, OptimiserState};
use crate::numerics::{Interrupt, Stopped, solution::Enriched};

/// This many steps lie between two reviews of the points, and between two of FIPINN's rounds.
const ROUND: usize = 25;
/// The rows of a nonlinear problem have settled once their u moves by less than this share.
const SETTLED: f64 = 1e-8;
/// A model with no network is fitted to such rows at most this many times.
const MOST_REFITS: usize = 20;

pub(super) struct Fitting {
    objective: Objective,
    rows: NewtonRows,
    model: Enriched,
    damping: f64,
    /// This holds SAPINN's weight for each part of the loss, and otherwise ones.
    balance: PerPart,
    steps: usize,
    /// FIPINN has added points this many times.
    rounds: usize,
}

/// These are the rows that Newton's method works on, with the model's residual in them.
struct NewtonRows {
    newton: Newton,
    targets: Vec<f64>,
    residual: Residual,
}

impl NewtonRows {
    /// Weighs and factors the objective's rows, and gives the model its best coefficients for them.
    fn new(objective: &Objective, model: &mut Enriched, balance: PerPart) -> Self {
        let penalties = objective.setup.penalties();
        let weights = std::array::from_fn(|k| penalties[k] * balance[k]);
        let newton = Newton::new(objective.weighted(&model.ansatz, weights));
        let targets = newton.weighted.targets(model.factor);
        let residual = newton.fit_terms(model, &targets);
        Self {
            newton,
            targets,
            residual,
        }
    }
}

impl Fitting {
    pub(super) fn new(
        mut objective: Objective,
        mut model: Enriched,
        memory: &OptimiserState,
    ) -> Self {
        let balance = memory.array("balance").unwrap_or([1.0; 4]);
        let [damping, steps, rounds] = memory.array("newton").unwrap_or([FIRST_DAMPING, 0.0, 0.0]);
        if memory.has_trained_models() {
            objective.follow(&model, true);
        }
        let mut rows = NewtonRows::new(&objective, &mut model, balance);
        for _ in 0..MOST_REFITS {
            if !model.networks.is_empty() || objective.follow(&model, false) < SETTLED {
                break;
            }
            rows = NewtonRows::new(&objective, &mut model, balance);
        }
        Self {
            rows,
            objective,
            model,
            damping,
            balance,
            steps: steps as usize,
            rounds: rounds as usize,
        }
    }

    /// Returns the loss of each part, without SAPINN's weights.
    fn parts(&self) -> PerPart {
        let squares = self.rows.residual.values.iter().map(|r| r * r);
        let sums = self.rows.newton.weighted.by_part(squares);
        std::array::from_fn(|k| sums[k] / self.balance[k])
    }

    /// Updates the points and the weights of the loss after a step. Returns whether any changed.
    fn update_objective(&mut self) -> bool {
        let is_round = self.steps.is_multiple_of(ROUND);
        let has_fresh_points = is_round && self.objective.review(&self.model);
        if self.objective.method() == Method::Sapinn {
            // L/(2s) + log s is least at s = L/2, so a part's variance s needs no step of its own.
            let least = self.objective.least_variance(self.model.factor);
            self.balance = self.parts().map(|loss| 0.5 / (0.5 * loss).max(least));
            return true;
        }
        if is_round && self.objective.refine(&self.model, self.steps / ROUND) {
            self.rounds += 1;
            return true;
        }
        has_fresh_points
    }
}

impl Learner for Fitting {
    fn step(&mut self, _: Interrupt<'_>) -> Result<(), Stopped> {
        let NewtonRows {
            newton,
            targets,
            residual,
        } = &mut self.rows;
        let outcome = newton.step(&mut self.model, targets, residual, &mut self.damping);
        let has_moved = outcome != Err(Stopped::Diverged)
            && self.objective.follow(&self.model, false) > SETTLED;
        if !has_moved {
            outcome?;
        }
        self.steps += 1;
        if self.update_objective() || self.objective.setup.problem.is_nonlinear() {
            self.rows = NewtonRows::new(&self.objective, &mut self.model, self.balance);
        }
        Ok(())
    }

    fn models(&self) -> Vec<Enriched> {
        vec![self.model.clone()]
    }

    fn loss(&self) -> Loss {
        Loss::of_parts(self.parts())
    }

    fn stage(&self) -> usize {
        self.rounds
    }

    fn markers(&self) -> Vec<Marker> {
        self.objective.markers(self.balance)
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.objective.remember(memory);
        memory.put("balance", self.balance.into());
        memory.put(
            "newton",
            vec![self.damping, self.steps as f64, self.rounds as f64],
        );
    }
}
