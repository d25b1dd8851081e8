//! Solutions from along a run, to look back through.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Record, history::most_crowded};
use crate::numerics::solution::Solution;
use crate::platform::wire;

/// A frame is the record of one step, with the solution at that step.
pub(crate) type TimelineFrame = (Record, Arc<Solution>);

/// The timeline holds a bounded number of frames, in the order of their steps.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Timeline(#[serde(with = "wire::SharedPairs")] pub(crate) Vec<TimelineFrame>);

impl Timeline {
    const MOST_FRAMES: usize = 80;
    /// All frames together hold at most this many weights, which is 32 MB.
    const MOST_NUMBERS: usize = 4_000_000;

    /// Adds a frame, and thins out the earlier ones if there are then too many.
    pub(super) fn add(&mut self, record: &Record, solution: &Arc<Solution>) {
        self.0
            .pop_if(|(last, _)| last.iteration == record.iteration);
        self.0.push((record.clone(), Arc::clone(solution)));
        let affordable = Self::MOST_NUMBERS / solution.trained_numbers().max(1);
        let most = affordable.clamp(3, Self::MOST_FRAMES);
        while self.0.len() > most {
            let records: Vec<_> = self.0.iter().map(|(record, _)| record).collect();
            let Some(k) = most_crowded(&records) else {
                break;
            };
            self.0.remove(k);
        }
    }

    /// Returns the last frame at or before a time, or else the first.
    pub(crate) fn at_time(&self, seconds: f64) -> Option<&TimelineFrame> {
        let passed = self
            .0
            .partition_point(|(record, _)| record.seconds <= seconds);
        self.0.get(passed.saturating_sub(1))
    }
}
