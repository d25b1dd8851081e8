//! The background threads: orders go in, and reports come out over one bounded channel.
//!
//! Each kind of task has a pool of threads of its own. In a shared pool, a long solve would hold every thread, and
//! pictures and iterations would wait for it.
//! Every order carries a ticket that its reports repeat; the window drops reports whose ticket
//! is out of date. A panic ends the order that caused it, and the thread takes the next one.

mod solver;
mod trainer;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::sweep::{Sample, Sweep};
use crate::io::picture::{Picture, Renderer, Subject};
use crate::model::{Draft, Fault};
use crate::numerics::measure::{Finding, Question};

pub(crate) use solver::Solved;
pub(crate) use trainer::{Entry, Order, Snapshot};

/// Reports that may wait for the window before the workers must wait too.
const BACKLOG: usize = 16;

/// Which thread a report is from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Task {
    Solve,
    Train,
    Paint,
    Measure,
    Sweep,
    Write,
}

pub(crate) struct Report {
    pub(crate) task: Task,
    pub(crate) ticket: u64,
    pub(crate) news: News,
}

pub(crate) enum News {
    Solved(Solved),
    Trained(Box<Snapshot>),
    Painted(Picture),
    Measured(Finding),
    Swept(Sample),
    /// What to tell the user of a file that was, or was not, written.
    Written(Result<String, String>),
    Refused(Fault),
    /// The text of a panic.
    Crashed(String),
}

/// A thread's way to the window.
#[derive(Clone)]
struct Outbox {
    task: Task,
    reports: Sender<Report>,
    wake: Arc<dyn Fn() + Send + Sync>,
}

impl Outbox {
    fn send(&self, ticket: u64, news: News) {
        // With the window gone nobody listens, and the thread ends at its next order.
        if self.reports.send(Report { task: self.task, ticket, news }).is_ok() {
            (self.wake)();
        }
    }

    /// Does some work, and reports its fault or panic. Returns whether it went well.
    fn guard(&self, ticket: u64, work: impl FnOnce() -> Result<(), Fault>) -> bool {
        let news = match catch_unwind(AssertUnwindSafe(work)) {
            Ok(Ok(())) => return true,
            Ok(Err(fault)) => News::Refused(fault),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                News::Crashed(text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message").into())
            }
        };
        self.send(ticket, news);
        false
    }
}

/// Writes a file, and says how it went.
pub(crate) type Chore = Box<dyn FnOnce() -> Result<String, String> + Send>;

/// The window's end of the threads. No method waits. Dropping it ends them.
pub(crate) struct Workers {
    solves: Sender<solver::Job>,
    orders: Sender<Order>,
    paints: Sender<(u64, Subject)>,
    questions: Sender<(u64, Question)>,
    sweeps: Sender<(u64, Sweep)>,
    /// The ticket of the one sweep that is wanted.
    sweeping: Arc<AtomicU64>,
    chores: Sender<Chore>,
    reports: Receiver<Report>,
    wanted: Arc<solver::Wanted>,
}

impl Workers {
    /// Starts the threads. They call `wake` after each report.
    pub(crate) fn spawn(wake: impl Fn() + Send + Sync + 'static) -> std::io::Result<Self> {
        let (sender, reports) = bounded(BACKLOG);
        let wake: Arc<dyn Fn() + Send + Sync> = Arc::new(wake);
        let outbox = |task| Outbox { task, reports: sender.clone(), wake: Arc::clone(&wake) };
        let wanted = Arc::new(solver::Wanted::default());
        let watched = Arc::clone(&wanted);
        let sweeping = Arc::new(AtomicU64::new(0));
        let swept = Arc::clone(&sweeping);
        Ok(Self {
            questions: start(outbox(Task::Measure), serve_questions)?,
            sweeps: start(outbox(Task::Sweep), move |jobs, outbox| serve_sweeps(jobs, outbox, &swept))?,
            sweeping,
            chores: start(outbox(Task::Write), serve_chores)?,
            solves: start(outbox(Task::Solve), move |jobs, outbox| solver::serve(jobs, outbox, &watched))?,
            orders: start(outbox(Task::Train), trainer::serve)?,
            paints: start(outbox(Task::Paint), serve_pictures)?,
            reports,
            wanted,
        })
    }

    /// Solves a draft in place of any earlier one. A `quick` solve is a step of a drag.
    pub(crate) fn solve(&self, ticket: u64, draft: Draft, quick: bool) {
        self.wanted.newest.store(ticket, Ordering::Relaxed);
        self.solves.send(solver::Job { ticket, draft, quick }).ok();
    }

    /// Cancels the solves whose tickets are below this one; they report nothing more.
    pub(crate) fn abandon_solves_before(&self, ticket: u64) {
        self.wanted.oldest.store(ticket, Ordering::Relaxed);
    }

    pub(crate) fn train(&self, order: Order) {
        self.orders.send(order).ok();
    }

    pub(crate) fn paint(&self, ticket: u64, subject: Subject) {
        self.paints.send((ticket, subject)).ok();
    }

    pub(crate) fn measure(&self, ticket: u64, question: Question) {
        self.questions.send((ticket, question)).ok();
    }

    /// Starts a sweep in place of any earlier one.
    pub(crate) fn sweep(&self, ticket: u64, sweep: Sweep) {
        self.sweeping.store(ticket, Ordering::Relaxed);
        self.sweeps.send((ticket, sweep)).ok();
    }

    pub(crate) fn abandon_sweep(&self) {
        self.sweeping.store(0, Ordering::Relaxed);
    }

    pub(crate) fn write(&self, chore: Chore) {
        self.chores.send(chore).ok();
    }

    pub(crate) fn next_report(&self) -> Option<Report> {
        self.reports.try_recv().ok()
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        self.abandon_solves_before(u64::MAX);
        self.abandon_sweep();
    }
}

fn start<Job: Send + 'static>(
    outbox: Outbox,
    serve: impl FnOnce(&Receiver<Job>, &Outbox) + Send + 'static,
) -> std::io::Result<Sender<Job>> {
    let (sender, jobs) = unbounded();
    let name = format!("{:?}", outbox.task).to_lowercase();
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).thread_name(move |_| name.clone());
    // There are more workers than cores, and a frame must not queue behind them. Only on Linux is a nice value one
    // thread's own; elsewhere it would slow the window too.
    #[cfg(target_os = "linux")]
    let pool = pool.start_handler(|_| _ = rustix::process::nice(5));
    // Without a handler, a panic outside `guard` would end the whole program. The pool lives until its job ends.
    pool.panic_handler(drop).build().map_err(std::io::Error::other)?.spawn(move || serve(&jobs, &outbox));
    Ok(sender)
}

/// Waits for a job, and skips to the last of those that have piled up.
fn newest<Job>(jobs: &Receiver<Job>) -> Option<Job> {
    let first = jobs.recv().ok()?;
    Some(jobs.try_iter().last().unwrap_or(first))
}

fn serve_pictures(jobs: &Receiver<(u64, Subject)>, outbox: &Outbox) {
    let mut renderer = Renderer::default();
    while let Some((ticket, subject)) = newest(jobs) {
        outbox.guard(ticket, || {
            outbox.send(ticket, News::Painted(renderer.paint(&subject)?));
            Ok(())
        });
    }
}

fn serve_questions(jobs: &Receiver<(u64, Question)>, outbox: &Outbox) {
    while let Some((ticket, question)) = newest(jobs) {
        outbox.guard(ticket, || question.answer().map(|finding| outbox.send(ticket, News::Measured(finding))));
    }
}

fn serve_sweeps(jobs: &Receiver<(u64, Sweep)>, outbox: &Outbox, wanted: &AtomicU64) {
    while let Some((ticket, sweep)) = newest(jobs) {
        outbox.guard(ticket, || {
            sweep.run(&|| wanted.load(Ordering::Relaxed) != ticket, |sample| outbox.send(ticket, News::Swept(sample)));
            Ok(())
        });
    }
}

fn serve_chores(jobs: &Receiver<Chore>, outbox: &Outbox) {
    for chore in jobs {
        outbox.guard(0, || {
            outbox.send(0, News::Written(chore()));
            Ok(())
        });
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn workers_give_way_to_the_thread_that_started_them() {
        let niceness = || rustix::process::getpriority_process(None).unwrap();
        let (before, workers) = (niceness(), Workers::spawn(|| ()).unwrap());
        let (sender, answer) = bounded(1);
        workers.write(Box::new(move || {
            sender.send(niceness()).unwrap();
            Ok(String::new())
        }));
        assert_eq!(answer.recv().unwrap(), (before + 5).min(19));
        assert_eq!(niceness(), before);
    }
}
