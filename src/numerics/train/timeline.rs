//! Solutions from along a run, to look back through.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Record, history::most_crowded};
use crate::numerics::solution::Solution;
use crate::platform::wire;

pub(crate) type Frame = (Record, Arc<Solution>);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Timeline(#[serde(with = "wire::SharedPairs")] pub(crate) Vec<Frame>);

impl Timeline {
    const MOST_FRAMES: usize = 80;
    /// The weights of all frames together, which is 32 MB.
    const MOST_NUMBERS: usize = 4_000_000;

    pub(super) fn add(&mut self, record: &Record, solution: &Arc<Solution>) {
        self.0
            .pop_if(|(last, _)| last.iteration == record.iteration);
        self.0.push((record.clone(), Arc::clone(solution)));
        while self.0.len()
            > (Self::MOST_NUMBERS / solution.trained_numbers().max(1)).clamp(3, Self::MOST_FRAMES)
            && let Some(k) =
                most_crowded(&self.0.iter().map(|(record, _)| record).collect::<Vec<_>>())
        {
            self.0.remove(k);
        }
    }

    /// The last frame at or before a time, or else the first.
    pub(crate) fn at_time(&self, seconds: f64) -> Option<&Frame> {
        self.0.get(
            self.0
                .partition_point(|(record, _)| record.seconds <= seconds)
                .saturating_sub(1),
        )
    }
}
