//! Solutions from along a run, to look back through.

use std::sync::Arc;

use super::{Record, Run};
use crate::numerics::solution::Solution;

/// Never empty. Frames thin out evenly on a logarithmic scale, since most happens at the start.
#[derive(Clone)]
pub(crate) struct Timeline(Vec<(Record, Arc<Solution>)>);

impl Timeline {
    const MOST_FRAMES: usize = 80;
    /// The weights of all frames together, which is 32 MB.
    const MOST_NUMBERS: usize = 4_000_000;

    pub(crate) fn new(record: &Record, solution: &Arc<Solution>) -> Self {
        Self(vec![(record.clone(), Arc::clone(solution))])
    }

    pub(crate) fn add(&mut self, run: &Run) {
        self.0.pop_if(|(last, _)| last.iteration == run.record().iteration);
        self.0.push((run.record().clone(), Arc::clone(run.solution())));
        if self.0.len() > (Self::MOST_NUMBERS / run.solution().trained_numbers().max(1)).clamp(3, Self::MOST_FRAMES) {
            let place = |k: usize| (self.0[k].0.iteration as f64 + 10.0).ln();
            let gap = |k: usize| place(k + 1) - place(k - 1);
            let crowded = (1..self.0.len() - 1).min_by(|&a, &b| gap(a).total_cmp(&gap(b)));
            self.0.remove(crowded.unwrap_or(1));
        }
    }

    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn frames(&self) -> &[(Record, Arc<Solution>)] {
        &self.0
    }

    /// The last frame at or before a time, or else the first.
    pub(crate) fn at_time(&self, seconds: f64) -> &(Record, Arc<Solution>) {
        &self.0[self.0.partition_point(|(record, _)| record.seconds <= seconds).saturating_sub(1)]
    }
}
