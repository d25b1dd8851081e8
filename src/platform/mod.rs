//! Threads, the clock and the disk. No other code touches them, so a desktop and a browser each
//! supply their own.

#[cfg(target_family = "wasm")]
mod browser;
#[cfg(not(target_family = "wasm"))]
mod desktop;
#[cfg(all(test, feature = "gui"))]
mod simulated_clock;
pub(crate) mod wire;
#[cfg(feature = "gui")]
pub(crate) mod worker;

#[cfg(target_family = "wasm")]
pub(crate) use browser::{disk, host, worker_pool};
#[cfg(all(feature = "gui", not(target_family = "wasm")))]
pub(crate) use desktop::worker_pool;
#[cfg(not(target_family = "wasm"))]
pub(crate) use desktop::{disk, process};
use web_time::Instant;

#[cfg(feature = "gui")]
pub(crate) const IN_BROWSER: bool = cfg!(target_family = "wasm");

/// A stopwatch tells the time since it was started.
#[derive(Clone, Copy)]
pub(crate) struct Stopwatch(Instant);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self(now())
    }

    pub(crate) fn seconds(self) -> f64 {
        now().duration_since(self.0).as_secs_f64()
    }
}

fn now() -> Instant {
    #[cfg(all(test, feature = "gui"))]
    if let Some(now) = simulated_clock::read() {
        return now;
    }
    Instant::now()
}
