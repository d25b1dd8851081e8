//! Fresh starts for a search that may have ended in the wrong valley.
//!
//! A round solves at many random values, and keeps the best few to descend from. An unknown with a range is
//! drawn within it. Any other is drawn near its start or near the best values so far, at several multiples
//! of its *reach*. That is the change which, at its slope there, would change all of u.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::forward::{Evaluation, ForwardModel};
use super::slopes::Linearisation;
use crate::numerics::Interrupt;

/// A round has this many draws for each unknown, up to a limit in all.
const DRAWS_PER_UNKNOWN: usize = 18;
const MOST_DRAWS: usize = 54;
/// The search descends from at most this many of them.
const MOST_DESCENTS: usize = 3;
const MOST_ROUNDS: u64 = 3;
/// The draws spread over these multiples of the reach in turn.
const SPREADS: [f64; 3] = [1.0, 3.0, 9.0];
/// Another round follows one that has left at most this share of √χ².
const PROMISING_FALL: f64 = 0.7;
/// It also follows while √χ² is above this share of u.
const HOPELESS_SHARE: f64 = 0.3;

/// A centre is a set of values, with the reach of each unknown there.
#[derive(Clone, Default)]
struct Centre {
    values: Vec<f64>,
    reaches: Vec<f64>,
}

impl Centre {
    fn of(at: &Linearisation) -> Self {
        Self {
            values: at.middle.values.clone(),
            reaches: at
                .lengths
                .iter()
                .map(|length| at.middle.size / length)
                .collect(),
        }
    }

    fn draw(&self, model: &ForwardModel, spread: f64, rng: &mut ChaCha8Rng) -> Vec<f64> {
        let mut drawn = Vec::with_capacity(self.values.len());
        for (index, (value, reach)) in self.values.iter().zip(&self.reaches).enumerate() {
            let near = [value - spread * reach, value + spread * reach];
            let [low, high] = model.unknown(index).range.unwrap_or(near);
            drawn.push(low + (high - low) * rng.random::<f64>());
        }
        drawn
    }
}

#[derive(Clone, Default)]
pub(super) struct Restarts {
    first: Centre,
    rounds: u64,
    /// This was the least √χ² before the last round.
    misfit_before: f64,
    /// These values of the last round are yet to be descended from. The best are the last.
    waiting: Vec<Vec<f64>>,
}

impl Restarts {
    pub(super) fn new(start: &Linearisation) -> Self {
        Self {
            first: Centre::of(start),
            misfit_before: f64::INFINITY,
            ..Self::default()
        }
    }

    /// Returns the next start, unless there is little hope that it would beat the `best` values so far.
    pub(super) fn next(
        &mut self,
        model: &ForwardModel,
        best: &Linearisation,
        interrupt: Interrupt<'_>,
    ) -> Option<Evaluation> {
        let misfit = best.cost().sqrt();
        let has_hope = misfit < PROMISING_FALL * self.misfit_before
            || misfit > HOPELESS_SHARE * best.middle.size;
        if self.waiting.is_empty() && has_hope && self.rounds < MOST_ROUNDS {
            self.waiting = self.round(model, best, interrupt);
            self.misfit_before = misfit;
            self.rounds += 1;
        }
        model
            .evaluate(
                &self.waiting.pop()?,
                best.middle.answer.tolerance,
                interrupt,
            )
            .ok()
    }

    /// Returns the best of some random values. Each solution is dropped at once, to save memory.
    fn round(
        &self,
        model: &ForwardModel,
        best: &Linearisation,
        interrupt: Interrupt<'_>,
    ) -> Vec<Vec<f64>> {
        let centres = [&self.first, &Centre::of(best)];
        let mut rng = ChaCha8Rng::seed_from_u64(self.rounds);
        let count = (DRAWS_PER_UNKNOWN * model.unknowns.len()).min(MOST_DRAWS);
        let draws: Vec<_> = (0..count)
            .map(|draw| {
                centres[draw % centres.len()].draw(model, SPREADS[draw % SPREADS.len()], &mut rng)
            })
            .collect();
        let mut ranked: Vec<_> = draws
            .into_par_iter()
            .filter_map(|values| {
                let solved = model
                    .evaluate(&values, best.middle.answer.tolerance, interrupt)
                    .ok()?;
                let cost = solved.cost_against(&best.middle);
                cost.is_finite().then_some((cost, values))
            })
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        ranked
            .into_iter()
            .take(MOST_DESCENTS)
            .rev()
            .map(|(_, values)| values)
            .collect()
    }
}
