//! Holds a command to `--seconds` and to Ctrl-C, whatever it is doing.
//!
//! A solver asks between its steps whether it should stop, and nearly always ends by itself. On a
//! very large problem, one step or the report can take seconds. So a command keeps offering what it
//! could print now. If it has not ended [`PATIENCE`] after it should have, another thread prints
//! the last offer and ends the process.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Failure, Printout};
use crate::platform::{Stopwatch, process};

/// A command has this many seconds to end by itself.
const PATIENCE: f64 = 0.75;
/// The watcher looks at the clock every so many seconds.
const POLL: f64 = 0.02;

type Offer = Box<dyn FnOnce() -> Printout + Send>;

/// The latest offer is kept here, until the command begins to conclude.
static OFFER: Mutex<Option<Offer>> = Mutex::new(None);

fn lock() -> MutexGuard<'static, Option<Offer>> {
    OFFER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says why a command has nothing to print.
pub(super) fn no_result() -> Failure {
    let words = if process::interrupted() {
        "interrupted before there was a result"
    } else {
        "there was no result in time: give more --seconds"
    };
    Failure::Other(words.into())
}

/// From now on the command ends soon after Ctrl-C, and soon after `seconds` have passed.
pub(super) fn watch(seconds: Option<f64>) {
    let start = Stopwatch::start();
    offer(|| Printout {
        text: None,
        trouble: Some(no_result()),
    });
    process::in_background(move || {
        while !process::interrupted() && seconds.is_none_or(|seconds| start.seconds() < seconds) {
            process::sleep(POLL);
        }
        process::sleep(PATIENCE);
        // The lock is never given back, so the command cannot print as well.
        let mut offer = lock();
        if let Some(conclude) = offer.take() {
            super::progress::clear();
            let printout = process::with_own_threads(conclude);
            let status = super::print(Ok(printout));
            std::process::exit(status.into());
        }
    });
}

/// Says how to conclude if the command cannot end in time.
pub(super) fn offer(conclude: impl FnOnce() -> Printout + Send + 'static) {
    *lock() = Some(Box::new(conclude));
}

/// Does something that must not be cut short, such as writing a file.
pub(super) fn uncut<T>(work: impl FnOnce() -> T) -> T {
    let _held = lock();
    work()
}

/// Lets the command conclude by itself.
pub(super) fn lift() {
    *lock() = None;
}
