//! Threads, the clock and the disk. No other code touches them, so another host can supply its own.

pub(crate) mod disk;
pub(crate) mod threads;

use std::time::Instant;

/// The time since it was started.
#[derive(Clone, Copy)]
pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self(Instant::now())
    }

    pub(crate) fn seconds(self) -> f64 {
        self.0.elapsed().as_secs_f64()
    }
}
