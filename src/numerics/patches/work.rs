//! The limits on a solve. Work is counted, not timed, so a result does not depend on the machine's
//! load.

use std::cell::Cell;

use crate::numerics::{Interrupt, Stopped};

/// A solve may take this many operations, which is about a minute of one core.
const MOST_OPERATIONS: u64 = 400_000_000_000;
/// One system may store this many numbers, which is 1.2 GB.
const MOST_ENTRIES: u64 = 150_000_000;

/// An account of floating-point operations.
pub(crate) struct Work {
    /// The whole allowance is shared among this many accounts.
    parts: u64,
    spent: Cell<u64>,
}

impl Work {
    pub(crate) fn new(parts: u64) -> Self {
        Self {
            parts,
            spent: Cell::new(0),
        }
    }

    /// Returns an account with the same allowance, of which nothing is spent.
    pub(crate) fn afresh(&self) -> Self {
        Self::new(self.parts)
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Books work that is about to be done, or says why it may not be.
    pub(crate) fn spend(
        &self,
        operations: u64,
        entries: u64,
        interrupt: Interrupt<'_>,
    ) -> Result<(), Stopped> {
        if interrupt() {
            return Err(Stopped::Cancelled);
        }
        let most_operations = MOST_OPERATIONS / self.parts;
        // The memory is divided by the root of the number of parts.
        let most_entries = (MOST_ENTRIES.pow(2) / self.parts).isqrt();
        if self.spent() > most_operations || entries > most_entries {
            return Err(Stopped::Budget);
        }
        self.spent.set(self.spent() + operations);
        Ok(())
    }
}
