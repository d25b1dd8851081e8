//! Every long job takes one step at a time, and one loop drives them all.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::physics::Fault;

/// Why a solver stopped.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Stopped {
    /// It met the tolerance.
    Converged,
    /// The recipe ended.
    Finished,
    /// Time, iterations or memory ran out.
    Budget,
    /// It no longer improves.
    Stalled,
    /// Its numbers became undefined; the last good ones are kept.
    Diverged,
    /// The caller interrupted it.
    Cancelled,
}

/// This tells whether the caller wants a job to end now. A long step asks from time to time, on any
/// thread.
pub(crate) type Interrupt<'a> = &'a (dyn Fn() -> bool + Sync);

/// A long computation that can be taken one step at a time.
pub(crate) trait Job {
    /// Takes one step, and says why the job has ended, if it has.
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault>;
}

/// Steps a job to its end. `observe` sees it after each step, and may stop there; it can then be
/// driven on later.
pub(crate) fn drive<J: Job>(
    job: &mut J,
    interrupt: Interrupt<'_>,
    mut observe: impl FnMut(&J) -> Option<Stopped>,
) -> Result<Stopped, Fault> {
    loop {
        if let Some(stopped) = job.step(interrupt)?.or(observe(job)) {
            return Ok(stopped);
        }
    }
}

/// Steps a job to its end, with no interrupt and no observer.
pub(crate) fn finish(job: &mut impl Job) -> Result<Stopped, Fault> {
    drive(job, &|| false, |_| None)
}
