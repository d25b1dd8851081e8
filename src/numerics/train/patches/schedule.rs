//! The schedule decides whether the next step trains the network, or goes to a finer level.

use strum::VariantArray;

use super::level::{Need, PatchLevel, Refinement};
use crate::numerics::train::{Loss, OptimiserState, Setup};

/// The network has its turn while the residual inside holds this share of the loss.
const NETWORK_SHARE: f64 = 0.3;
/// The network's pace is judged in rounds of this many steps.
const ROUND: usize = 5;
/// It rests once a round leaves more than this share of the interior loss.
const SLOW_ROUND: f64 = 0.25;
/// Once polynomials stand by, it rests after one step that leaves this share.
const IDLE_STEP: f64 = 0.8;
/// A level is fast if it leaves less than this share of the loss.
const FAST_LEVEL: f64 = 0.02;
/// It is slow if it leaves more than this share.
const SLOW_LEVEL: f64 = 0.1;
/// It is idle if it leaves more than this share.
const IDLE_LEVEL: f64 = 0.7;
/// The run ends after this many idle levels in a row.
const PATIENCE: usize = 5;
/// A run with no tolerance is finished at this loss, where its error is about 1e-8.
const FINISHED_LOSS: f64 = 1e-12;
/// A run with a tolerance may go on to this loss, where rounding allows no more.
const ROUNDING_LOSS: f64 = 1e-22;

/// Returns whether a run has nothing left to gain.
pub(super) fn is_finished(setup: &Setup, loss: Loss) -> bool {
    let least = if setup.tolerance.is_some() {
        ROUNDING_LOSS
    } else {
        FINISHED_LOSS
    };
    loss.total() <= least
}

/// The schedule remembers what the last steps and levels have gained.
#[derive(Clone, Copy, Default)]
pub(super) struct Schedule {
    /// This many levels came before the present one.
    pub(super) levels: usize,
    /// The network has taken this many steps in this round.
    steps: usize,
    /// This was the interior loss at the round's start.
    round_start: f64,
    /// This is true while the network waits for the next level.
    rests: bool,
    refinement: Refinement,
    idle_levels: usize,
}

impl Schedule {
    pub(super) fn resumed(memory: &OptimiserState) -> Self {
        let [levels, steps, round_start, rests, refinement, idle_levels] =
            memory.array("patches.schedule").unwrap_or_default();
        Self {
            levels: levels as usize,
            steps: steps as usize,
            round_start,
            rests: rests != 0.0,
            refinement: Refinement::VARIANTS
                .get(refinement as usize)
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
            refinement,
            idle_levels,
        } = *self;
        let list = [
            levels as f64,
            steps as f64,
            round_start,
            rests.into(),
            (refinement as u8).into(),
            idle_levels as f64,
        ];
        memory.put("patches.schedule", list.into());
    }

    pub(super) fn is_networks_turn(&self, loss: Loss) -> bool {
        !self.rests && loss.interior > NETWORK_SHARE * loss.total()
    }

    /// Notes a step of the network, by the loss before and after it.
    pub(super) fn note_step(&mut self, before: Loss, after: Loss, level: &PatchLevel) {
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

    /// Says what the next level must do, or returns `None` if finer levels have ceased to gain.
    pub(super) fn need(&self) -> Option<Need> {
        (self.idle_levels < PATIENCE).then_some(Need {
            source: self.rests,
            refinement: self.refinement,
        })
    }

    /// Notes a finer level, with the one before it, and the share of the loss that it has left.
    pub(super) fn note_level(&mut self, before: &PatchLevel, after: &PatchLevel, left: f64) {
        let is_raised = !after.has_degrees_of(before);
        let refinement = match self.refinement {
            _ if left < FAST_LEVEL => Refinement::Either,
            _ if left > SLOW_LEVEL && is_raised => Refinement::Halve,
            _ if left > IDLE_LEVEL => Refinement::Both,
            Refinement::Halve => Refinement::Halve,
            Refinement::Either | Refinement::Both => Refinement::Either,
        };
        *self = Self {
            levels: self.levels + 1,
            idle_levels: if left < IDLE_LEVEL {
                0
            } else {
                self.idle_levels + 1
            },
            refinement,
            ..Self::default()
        };
    }
}
