//! Threads, the clock and the disk. No other code touches them, so a desktop and a browser each
//! supply their own.

#[cfg(target_family = "wasm")]
mod browser;
#[cfg(not(target_family = "wasm"))]
mod desktop;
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
        Self(Instant::now())
    }

    pub(crate) fn seconds(self) -> f64 {
        self.0.elapsed().as_secs_f64()
    }
}
