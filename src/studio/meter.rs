//! The meter measures the window's own speed.

use std::collections::VecDeque;

use crate::platform::Stopwatch;

/// The figures cover so many seconds of the recent past.
const SPAN: f64 = 3.0;

struct FrameTime {
    started: Stopwatch,
    seconds: f64,
    /// So many pictures had been painted by then.
    pictures: usize,
}

#[derive(Default)]
pub(super) struct Meter {
    pub(super) on: bool,
    frames: VecDeque<FrameTime>,
}

impl Meter {
    pub(super) fn note(&mut self, started: Stopwatch, pictures: usize) {
        self.frames.retain(|frame| frame.started.seconds() < SPAN);
        if self.on {
            self.frames.push_back(FrameTime {
                started,
                seconds: started.seconds(),
                pictures,
            });
        }
    }

    pub(super) fn summary(&self) -> Option<String> {
        let first = self.frames.front().filter(|_| self.on)?;
        let last = self.frames.back()?;
        let mut times: Vec<f64> = self
            .frames
            .iter()
            .map(|frame| 1e3 * frame.seconds)
            .collect();
        times.sort_by(f64::total_cmp);
        let seconds = (first.started.seconds() - last.started.seconds()).max(0.5);
        Some(format!(
            "Update {:.1} ms, at worst {:.1} ms · {:.0} frames/s · {:.0} pictures/s",
            times[times.len() / 2],
            times[times.len() - 1],
            (times.len() - 1) as f64 / seconds,
            (last.pictures - first.pictures) as f64 / seconds,
        ))
    }
}
