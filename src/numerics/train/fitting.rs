//! Newton's method on a boundary value problem.

use super::newton::{FIRST_DAMPING, Newton, Residual};
use super::objective::Objective;
use super::{Learner, Loss, Marker, Method, OptimiserState};
use crate::numerics::{Interrupt, Stopped, solution::Enriched};

/// The steps between two reviews of the points, and between FIPINN's rounds of new ones.
const ROUND: usize = 25;

pub(super) struct Fitting {
    objective: Objective,
    newton: Newton,
    targets: Vec<f64>,
    model: Enriched,
    residual: Residual,
    damping: f64,
    /// SAPINN's weight for each part, and otherwise ones.
    balance: [f64; 4],
    steps: usize,
    rounds: usize,
}

fn prepare(
    objective: &Objective,
    model: &mut Enriched,
    balance: [f64; 4],
) -> (Newton, Vec<f64>, Residual) {
    let penalties = objective.setup.penalties();
    let newton = Newton::new(objective.weighted(
        &model.ansatz,
        [0, 1, 2, 3].map(|k| penalties[k] * balance[k]),
    ));
    let targets = newton.weighted.targets(model.factor);
    let residual = newton.fit_terms(model, &targets);
    (newton, targets, residual)
}

impl Fitting {
    pub(super) fn new(objective: Objective, mut model: Enriched, memory: &OptimiserState) -> Self {
        let balance = memory.array("balance").unwrap_or([1.0; 4]);
        let [damping, steps, rounds] = memory.array("newton").unwrap_or([FIRST_DAMPING, 0.0, 0.0]);
        let (newton, targets, residual) = prepare(&objective, &mut model, balance);
        Self {
            objective,
            newton,
            targets,
            model,
            residual,
            damping,
            balance,
            steps: steps as usize,
            rounds: rounds as usize,
        }
    }

    /// The loss of each part, without SAPINN's weights.
    fn parts(&self) -> [f64; 4] {
        let sums = self
            .newton
            .weighted
            .by_part(self.residual.values.iter().map(|r| r * r));
        [0, 1, 2, 3].map(|k| sums[k] / self.balance[k])
    }
}

impl Learner for Fitting {
    fn step(&mut self, _: Interrupt<'_>) -> Result<(), Stopped> {
        self.newton.step(
            &mut self.model,
            &self.targets,
            &mut self.residual,
            &mut self.damping,
        )?;
        self.steps += 1;
        let is_round = self.steps.is_multiple_of(ROUND);
        let renewed = is_round && self.objective.review(&self.model);
        if self.objective.method() == Method::Sapinn {
            // L/(2s) + log s is least at s = L/2, so each part's variance s needs no step of its own.
            let least = self.objective.least_variance(self.model.factor);
            self.balance = self.parts().map(|loss| 0.5 / (0.5 * loss).max(least));
        } else if is_round && self.objective.refine(&self.model, self.steps / ROUND) {
            self.rounds += 1;
        } else if !renewed {
            return Ok(());
        }
        (self.newton, self.targets, self.residual) =
            prepare(&self.objective, &mut self.model, self.balance);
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
