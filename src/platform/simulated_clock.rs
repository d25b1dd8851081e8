//! A test can give its thread a clock that advances by one tick at each reading. Whatever goes by
//! the time then happens at the same point on every machine.

use std::cell::Cell;
use std::time::Duration;

use web_time::Instant;

const TICK: Duration = Duration::from_millis(30);

thread_local! {
    static NOW: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Gives this thread the simulated clock for the rest of its life.
pub(super) fn start() {
    NOW.set(Some(Instant::now()));
}

/// Returns the simulated time, if this thread has that clock.
pub(super) fn read() -> Option<Instant> {
    NOW.set(NOW.get().map(|now| now + TICK));
    NOW.get()
}
