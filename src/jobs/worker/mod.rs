//! The window's workers: orders go in, and reports come out. Both are plain data.
//!
//! Each kind of task has a worker of its own. Every order carries a ticket that its reports repeat; the window drops
//! reports whose ticket is out of date. A panic ends the order that caused it, and the worker starts afresh.

mod solver;
mod trainer;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use crossbeam_channel::{Receiver, Sender, bounded};
use strum::{IntoStaticStr, VariantArray};

use super::export::export;
use super::inspection::{Finding, Question};
use super::sweep::{Sample, Sweep, Sweeper};
use crate::io::export::{Drawing, Format, Request};
use crate::io::picture::{Picture, Renderer, Subject};
use crate::io::{self, FileError, Outcome};
use crate::model::{Draft, Fault, Place};
use crate::notation::Choice;
use crate::numerics::{drive, solve::Answer, train::Dial};
use crate::platform::threads::Post;
use crate::platform::{disk, threads};

pub(crate) use solver::{DRAG_TOLERANCE, Solved};
pub(crate) use trainer::{Entry, Snapshot};

/// Reports that may wait for the window before the workers must wait too.
const BACKLOG: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Task {
    Solve,
    Train,
    Paint,
    Measure,
    Sweep,
    Write,
}

/// A solve or a sweep gives way to the next order of its task.
pub(crate) enum Order {
    /// A `quick` solve is a step of a drag.
    Solve {
        draft: Box<Draft>,
        quick: bool,
    },
    /// Sets a run up, paused. The next six concern every run that has been set up.
    Begin(Box<Entry>),
    Play,
    Pause,
    Step,
    /// A better direct solve to measure against.
    Refer(Box<Answer>),
    /// The share of their full speed.
    Pace(f64),
    /// Turns a dial, or lets go of it.
    Turn(Dial, Option<f64>),
    Paint(Box<Subject>),
    Measure(Question),
    Sweep(Box<Sweep>),
    Write(PathBuf, Box<Contents>),
    /// Drops whatever a task's worker has in hand.
    Discard(Task),
    #[cfg(test)]
    Panic,
}

/// What a file is to hold.
pub(crate) enum Contents {
    Export(Box<Request>),
    Drawing(Drawing, Format),
    Bytes(Vec<u8>),
    /// This and the others are the window's own copies, which are reported only if they fail.
    Text(String),
    Run(Outcome),
    Nothing,
}

impl Order {
    fn task(&self) -> Task {
        match self {
            Self::Solve { .. } => Task::Solve,
            Self::Paint(_) => Task::Paint,
            Self::Measure(_) => Task::Measure,
            Self::Sweep(_) => Task::Sweep,
            Self::Write(..) => Task::Write,
            Self::Discard(task) => *task,
            _ => Task::Train,
        }
    }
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
    Written(Result<PathBuf, FileError>),
    Uncopied(FileError),
    Refused(Fault),
}

/// A worker's way to the window.
struct Outbox<'a> {
    task: Task,
    post: &'a Post<'a, Report>,
}

impl Outbox<'_> {
    fn send(&self, ticket: u64, news: News) {
        (self.post.send)(Report { task: self.task, ticket, news });
    }
}

#[derive(Default)]
struct Worker {
    sessions: Vec<trainer::Session>,
    renderer: Renderer,
}

impl Worker {
    fn serve(&mut self, (ticket, order): (u64, Order), post: &Post<'_, Report>) {
        let outbox = Outbox { task: order.task(), post };
        let served = catch_unwind(AssertUnwindSafe(|| {
            self.obey(ticket, order, &outbox).unwrap_or_else(|fault| outbox.send(ticket, News::Refused(fault)));
            trainer::play(&mut self.sessions, &outbox);
        }));
        if let Err(panic) = served {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            let message = format!(
                "an internal fault stopped the computation ({}). Your drawing is safe.",
                text.unwrap_or("no message")
            );
            let fault = Fault { place: Place::Whole, message, at: None, partner: None };
            for ticket in std::mem::take(self).sessions.iter().map(|session| session.ticket).chain([ticket]) {
                outbox.send(ticket, News::Refused(fault.clone()));
            }
        }
    }

    fn obey(&mut self, ticket: u64, order: Order, outbox: &Outbox<'_>) -> Result<(), Fault> {
        let send = |news| outbox.send(ticket, news);
        match order {
            Order::Solve { draft, quick } => {
                solver::solve(*draft, quick, outbox.post.has_mail, &|solved| send(News::Solved(solved)))?;
            }
            Order::Begin(entry) => self.sessions.push(trainer::Session::begin(ticket, *entry, outbox)?),
            Order::Paint(subject) => send(News::Painted(self.renderer.paint(&subject)?)),
            Order::Measure(question) => send(News::Measured(question.answer()?)),
            Order::Sweep(sweep) => {
                drive(&mut Sweeper::new(*sweep), outbox.post.has_mail, |sweeper| {
                    sweeper.news().into_iter().for_each(|sample| send(News::Swept(sample.clone())));
                    None
                })?;
            }
            Order::Write(path, contents) => match *contents {
                Contents::Export(request) => send(News::Written(io::save(&path, &export(&request)?).map(|()| path))),
                Contents::Bytes(bytes) => send(News::Written(io::save(&path, &bytes).map(|()| path))),
                Contents::Drawing(drawing, format) => {
                    send(News::Written(io::save(&path, &drawing.write(format)).map(|()| path)));
                }
                Contents::Text(text) => {
                    io::save(&path, text.as_bytes()).unwrap_or_else(|error| send(News::Uncopied(error)));
                }
                Contents::Run(outcome) => {
                    io::save_run(&outcome, &path).unwrap_or_else(|error| send(News::Uncopied(error)));
                }
                Contents::Nothing => disk::remove(&path),
            },
            Order::Discard(_) => self.sessions.clear(),
            #[cfg(test)]
            Order::Panic => panic!("a fault planted by a test"),
            Order::Play | Order::Pause | Order::Step | Order::Refer(_) | Order::Pace(_) | Order::Turn(..) => {
                self.sessions.iter_mut().for_each(|session| session.obey(&order, outbox));
            }
        }
        Ok(())
    }
}

/// The window's end of the workers. No method waits. Dropping it ends them.
pub(crate) struct Workers {
    /// By task.
    orders: Vec<Sender<(u64, Order)>>,
    reports: Receiver<Report>,
}

impl Workers {
    /// Starts the workers. They call `wake` after each report.
    pub(crate) fn spawn(wake: impl Fn() + Clone + Send + 'static) -> std::io::Result<Self> {
        let (sender, reports) = bounded(BACKLOG);
        let start = move |name| {
            let mut worker = Worker::default();
            threads::spawn(name, sender.clone(), wake.clone(), move |order, post| worker.serve(order, post))
        };
        Ok(Self { orders: Task::names().map(start).collect::<Result<_, _>>()?, reports })
    }

    /// The ticket of an order that has no reports of its own is zero.
    pub(crate) fn send(&self, ticket: u64, order: Order) {
        _ = self.orders[order.task() as usize].send((ticket, order));
    }

    pub(crate) fn next_report(&self) -> Option<Report> {
        self.reports.try_recv().ok()
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        for &task in Task::VARIANTS {
            self.send(0, Order::Discard(task));
        }
    }
}
