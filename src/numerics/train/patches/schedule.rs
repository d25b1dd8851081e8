//! Whose turn it is: the network's, or that of a finer level.

use strum::VariantArray;

use super::level::{Level, Means, Need};
use crate::numerics::train::{Loss, OptimiserState, Setup};

/// The network has its turn while the residual inside holds this share of the loss.
const NETWORK_SHARE: f64 = 0.3;
/// It rests once so many of its steps leave more than this share of that residual's loss.
const ROUND: usize = 5;
const SLOW_ROUND: f64 = 0.25;
/// Once polynomials stand by, it rests after one step that leaves this share.
const IDLE_STEP: f64 = 0.8;
/// A level is fast if it leaves less than the first share of the loss, slow above the second, and idle above the third.
const FAST_LEVEL: f64 = 0.02;
const SLOW_LEVEL: f64 = 0.1;
const IDLE_LEVEL: f64 = 0.7;
/// So many idle levels in a row end the run.
const PATIENCE: usize = 5;

/// Whether a run has nothing left to gain. Its error is then about 1e-8 or, with a tolerance, as small as rounding allows.
pub(super) fn is_finished(setup: &Setup, loss: Loss) -> bool {
    loss.total()
        <= if setup.tolerance.is_some() {
            1e-22
        } else {
            1e-12
        }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Schedule {
    /// The levels before this one.
    pub(super) levels: usize,
    /// The network's steps in this round, and the interior loss at the round's start.
    steps: usize,
    round_start: f64,
    /// Whether the network waits for the next level.
    rests: bool,
    means: Means,
    idle_levels: usize,
}

impl Schedule {
    pub(super) fn resumed(memory: &OptimiserState) -> Self {
        let [levels, steps, round_start, rests, means, idle_levels] =
            memory.array("patches.schedule").unwrap_or_default();
        Self {
            levels: levels as usize,
            steps: steps as usize,
            round_start,
            rests: rests != 0.0,
            means: Means::VARIANTS
                .get(means as usize)
                .copied()
                .unwrap_or_default(),
            idle_levels: idle_levels as usize,
        }
    }

    pub(super) fn remember(&self, memory: &mut OptimiserState) {
        let Self {
            levels,
            steps,
            round_start,
            rests,
            means,
            idle_levels,
        } = *self;
        let list = [
            levels as f64,
            steps as f64,
            round_start,
            rests.into(),
            (means as u8).into(),
            idle_levels as f64,
        ];
        memory.put("patches.schedule", list.into());
    }

    pub(super) fn is_networks_turn(&self, loss: Loss) -> bool {
        !self.rests && loss.interior > NETWORK_SHARE * loss.total()
    }

    /// Notes a step of the network, by the loss before and after it.
    pub(super) fn note_step(&mut self, before: Loss, after: Loss, level: &Level) {
        if self.steps == 0 {
            self.round_start = before.interior;
        }
        self.steps = (self.steps + 1) % ROUND;
        let is_slow_round = self.steps == 0 && after.interior > SLOW_ROUND * self.round_start;
        let is_idle = level.source_degree.is_some() && after.interior > IDLE_STEP * before.interior;
        self.rests = is_slow_round || is_idle;
    }

    /// Notes that the network can take no step on this level.
    pub(super) fn rest(&mut self) {
        self.rests = true;
    }

    /// Returns `None` if finer levels have ceased to gain.
    pub(super) fn need(&self) -> Option<Need> {
        (self.idle_levels < PATIENCE).then_some(Need {
            source: self.rests,
            means: self.means,
        })
    }

    /// Notes a finer level, with the one before it, and the share of the loss that it has left.
    pub(super) fn note_level(&mut self, [before, after]: [&Level; 2], left: f64) {
        let is_raised =
            (before.degree, before.source_degree) != (after.degree, after.source_degree);
        let means = match self.means {
            _ if left < FAST_LEVEL => Means::Either,
            _ if left > SLOW_LEVEL && is_raised => Means::Halve,
            _ if left > IDLE_LEVEL => Means::Both,
            Means::Halve => Means::Halve,
            Means::Either | Means::Both => Means::Either,
        };
        *self = Self {
            levels: self.levels + 1,
            idle_levels: if left < IDLE_LEVEL {
                0
            } else {
                self.idle_levels + 1
            },
            means,
            ..Self::default()
        };
    }
}
