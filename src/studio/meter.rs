//! Measures the window's own speed.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

/// The figures cover this much of the recent past.
const SPAN: Duration = Duration::from_secs(3);

struct Frame {
    started: Instant,
    took: Duration,
    /// How many pictures had been painted by then.
    pictures: usize,
}

#[derive(Default)]
pub(super) struct Meter {
    pub(super) on: bool,
    frames: VecDeque<Frame>,
}

impl Meter {
    pub(super) fn note(&mut self, started: Instant, pictures: usize) {
        self.frames.retain(|frame| started - frame.started < SPAN);
        if self.on {
            self.frames.push_back(Frame { started, took: started.elapsed(), pictures });
        }
    }

    pub(super) fn summary(&self) -> Option<String> {
        let (first, last) = (self.frames.front().filter(|_| self.on)?, self.frames.back()?);
        let mut times: Vec<f64> = self.frames.iter().map(|frame| 1e3 * frame.took.as_secs_f64()).collect();
        times.sort_by(f64::total_cmp);
        let seconds = (last.started - first.started).as_secs_f64().max(0.5);
        Some(format!(
            "Update {:.1} ms, at worst {:.1} ms · {:.0} frames/s · {:.0} pictures/s",
            times[times.len() / 2],
            times[times.len() - 1],
            (times.len() - 1) as f64 / seconds,
            (last.pictures - first.pictures) as f64 / seconds,
        ))
    }
}
