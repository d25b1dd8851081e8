//! Whose turn it is: the network's, or that of a finer level.

use super::level::Need;
use crate::numerics::train::{Loss, OptimiserState};

/// The network has its turn while the residual inside holds this share of the loss.
const NETWORK_SHARE: f64 = 0.3;
/// It rests once so many of its steps leave more than this share of that residual's loss.
const ROUND: usize = 5;
const SLOW_ROUND: f64 = 0.25;
/// A level is slow if it leaves more than this share of the loss, and idle if it leaves more than that of the least.
const SLOW_LEVEL: f64 = 0.2;
const IDLE_LEVEL: f64 = 0.7;
/// So many idle levels in a row end the run.
const PATIENCE: usize = 5;

#[derive(Clone, Copy, Default)]
pub(super) struct Schedule {
    /// The levels before this one.
    pub(super) levels: usize,
    /// The network's steps in this round, and the interior loss at the round's start.
    steps: usize,
    round_start: f64,
    /// Whether the network waits for the next level.
    rests: bool,
    was_slow: bool,
    idle_levels: usize,
}

impl Schedule {
    pub(super) fn resumed(memory: &OptimiserState) -> Self {
        let [levels, steps, round_start, rests, was_slow, idle_levels] =
            memory.array("patches.schedule").unwrap_or_default();
        Self {
            levels: levels as usize,
            steps: steps as usize,
            round_start,
            rests: rests != 0.0,
            was_slow: was_slow != 0.0,
            idle_levels: idle_levels as usize,
        }
    }

    pub(super) fn remember(&self, memory: &mut OptimiserState) {
        let Self { levels, steps, round_start, rests, was_slow, idle_levels } = *self;
        let list = [levels as f64, steps as f64, round_start, rests.into(), was_slow.into(), idle_levels as f64];
        memory.put("patches.schedule", list.into());
    }

    pub(super) fn is_networks_turn(&self, loss: Loss) -> bool {
        !self.rests && loss.interior > NETWORK_SHARE * loss.total()
    }

    /// Notes a step of the network, by the loss before and after it.
    pub(super) fn note_step(&mut self, before: Loss, after: Loss) {
        if self.steps == 0 {
            self.round_start = before.interior;
        }
        self.steps = (self.steps + 1) % ROUND;
        self.rests = self.steps == 0 && after.interior > SLOW_ROUND * self.round_start;
    }

    /// Notes that the network can take no step on this level.
    pub(super) fn rest(&mut self) {
        self.rests = true;
    }

    /// Returns `None` if finer levels have ceased to gain.
    pub(super) fn need(&self) -> Option<Need> {
        (self.idle_levels < PATIENCE).then_some(Need { source: self.rests, degree: self.was_slow })
    }

    /// Notes a finer level, by the loss before and after it.
    pub(super) fn note_level(&mut self, before: Loss, after: Loss) {
        let left = after.total() / before.total();
        *self = Self {
            levels: self.levels + 1,
            was_slow: left > SLOW_LEVEL,
            idle_levels: if left < IDLE_LEVEL { 0 } else { self.idle_levels + 1 },
            ..Self::default()
        };
    }
}
