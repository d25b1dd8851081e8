//! The limits on a solve. Work is counted, not timed, so a result does not depend on the machine's load.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::numerics::solution::Stopped;

/// About a minute of one core.
pub(super) const MOST_OPERATIONS: f64 = 4e11;
/// Numbers that one system may store: 1.2 GB.
const MOST_ENTRIES: f64 = 1.5e8;

pub(super) struct Effort<'a> {
    cancelled: &'a (dyn Fn() -> bool + Sync),
    allowed: f64,
    spent: AtomicU64,
}

impl<'a> Effort<'a> {
    pub(super) fn new(cancelled: &'a (dyn Fn() -> bool + Sync), allowed: f64) -> Self {
        Self { cancelled, allowed, spent: AtomicU64::new(0) }
    }

    /// A separate account, for one of several solves that run side by side.
    pub(super) fn share(&self, fraction: f64) -> Self {
        Self::new(self.cancelled, self.allowed * fraction)
    }

    pub(super) fn cancelled(&self) -> bool {
        (self.cancelled)()
    }

    pub(super) fn spent(&self) -> f64 {
        self.spent.load(Ordering::Relaxed) as f64
    }

    /// Books work that is about to be done, or says why it may not be.
    pub(super) fn spend(&self, operations: f64, entries: f64) -> Result<(), Stopped> {
        if self.cancelled() {
            return Err(Stopped::Cancelled);
        }
        if self.spent() > self.allowed || entries > MOST_ENTRIES * (self.allowed / MOST_OPERATIONS).sqrt() {
            return Err(Stopped::Budget);
        }
        self.spent.fetch_add(operations as u64, Ordering::Relaxed);
        Ok(())
    }
}
