//! The thread that runs the direct solve.

use std::sync::{
    Arc, Mutex, PoisonError,
    atomic::{AtomicU64, Ordering},
};
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;

use super::{News, Outbox, newest};
use crate::io::{Case, picture::DRAG_TOLERANCE};
use crate::model::{Draft, Fault, Problem};
use crate::numerics::solution::Solution;
use crate::numerics::solve::{Answer, Watch, solve};

/// A solve that takes longer than this shows its rungs, and gives way to the next step of a drag.
const PATIENCE: Duration = Duration::from_millis(40);

pub(super) struct Job {
    pub(super) ticket: u64,
    pub(super) draft: Draft,
    pub(super) quick: bool,
}

/// The range of tickets that the window still has a use for.
#[derive(Default)]
pub(super) struct Wanted {
    pub(super) oldest: AtomicU64,
    pub(super) newest: AtomicU64,
}

/// The best answer so far.
#[derive(Clone)]
pub(crate) struct Solved {
    pub(crate) answer: Answer,
    /// The rung below the answer's.
    pub(crate) previous: Option<Arc<Solution>>,
    pub(crate) seconds: f64,
    /// The final answer's distance from `[exact]`.
    pub(crate) exact_error: Option<f64>,
    pub(crate) quick: bool,
    /// Whether no better answer will follow.
    pub(crate) finished: bool,
}

/// What is kept of the rungs so far. The final answer repeats the last one.
#[derive(Default)]
struct Climbed {
    previous: Option<Arc<Solution>>,
    last: Option<Arc<Solution>>,
}

impl Climbed {
    fn add(&mut self, rung: &Answer) {
        self.previous = self.last.replace(Arc::clone(&rung.solution));
    }
}

pub(super) fn serve(jobs: &Receiver<Job>, outbox: &Outbox, wanted: &Wanted) {
    while let Some(job) = newest(jobs) {
        outbox.guard(job.ticket, || climb(job, outbox, wanted));
    }
}

fn climb(Job { ticket, draft, quick }: Job, outbox: &Outbox, wanted: &Wanted) -> Result<(), Fault> {
    let started = Instant::now();
    let problem = Arc::new(Problem::new(&draft)?);
    let climbed = Mutex::new(Climbed::default());
    let climbed = || climbed.lock().unwrap_or_else(PoisonError::into_inner);
    let abandoned = || ticket < wanted.oldest.load(Ordering::Relaxed);
    let publish = |answer: &Answer, finished| {
        let previous = climbed().previous.clone();
        let seconds = started.elapsed().as_secs_f64();
        let exact_error =
            (finished && !quick && !abandoned()).then(|| answer.solution.exact_errors().ok()?[0]).flatten();
        let solved = Solved { answer: answer.clone(), previous, seconds, exact_error, quick, finished };
        if !abandoned() {
            outbox.send(ticket, News::Solved(solved));
        }
    };
    // A step of a drag that is cancelled before its first rung would leave the picture standing.
    let cancelled = || {
        let overtaken = ticket < wanted.newest.load(Ordering::Relaxed);
        abandoned() || overtaken && (!quick || started.elapsed() > PATIENCE && climbed().last.is_some())
    };
    let rung = |answer: &Answer| {
        climbed().add(answer);
        if !quick || started.elapsed() > PATIENCE {
            publish(answer, false);
        }
    };
    let tolerance = if quick { DRAG_TOLERANCE } else { Case::from(draft).plan().reference_tolerance(&problem) };
    match solve(&problem, tolerance, &Watch { cancelled: &cancelled, rung: &rung }) {
        Ok(answer) => publish(&answer, true),
        Err(_) if cancelled() => {}
        Err(fault) => return Err(fault),
    }
    Ok(())
}
