//! The window's workers: orders go in, and reports come out. Both are plain data.
//!
//! Each kind of task has a worker of its own. Every order carries a ticket that its reports repeat;
//! the window drops reports whose ticket is out of date. A panic ends the order that caused it, and
//! the worker starts afresh.

mod fitter;
mod solver;
mod trainer;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use strum::{IntoStaticStr, VariantArray};

use super::export::export;
use super::inspection::{Finding, Question};
use super::sweep::{Sample, Sweep, Sweeper};
use crate::io::dataset::Dataset;
use crate::io::export::{FigureOptions, Format, Illustration, Request};
use crate::io::picture::{Picture, Renderer, Subject};
use crate::io::{self, FileError, Outcome};
use crate::model::Draft;
use crate::notation::Choice;
use crate::numerics::{drive, solve::Answer, train::Control};
use crate::physics::{Fault, Place};
use crate::platform::worker::{self, Crash, Post};
#[cfg(test)]
use crate::platform::worker_pool::lockstep::Lockstep;
use crate::platform::{disk, worker_pool::WorkerPool};

pub(crate) use fitter::{FitEnding, FitNews, FitOrder, ReadTable};
pub(crate) use solver::{DRAG_TOLERANCE, Solved};
pub(crate) use trainer::{Entry, Snapshot};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Task {
    Solve,
    Train,
    Paint,
    Measure,
    Sweep,
    Write,
    Fit,
}

/// A solve or a sweep gives way to the next order of its task.
#[derive(Serialize, Deserialize)]
pub(crate) enum Order {
    /// A `quick` solve is a step of a drag.
    Solve {
        draft: Box<Draft>,
        quick: bool,
    },
    /// This order sets a run up, paused. The next six concern every run that has been set up.
    Begin(Box<Entry>),
    Play,
    Pause,
    Step,
    /// This order brings a better direct solve to measure against.
    Refer(Box<Answer>),
    /// This order sets the share of their full speed that the runs go at.
    Pace(f64),
    /// This order sets a control, or lets go of it.
    Turn(Control, Option<f64>),
    /// This order ends the run with this ticket, and leaves the others of its race alone.
    Withdraw(u64),
    Paint(Box<Subject>),
    Measure(Question),
    Sweep(Box<Sweep>),
    Fit(Box<FitOrder>),
    Write(PathBuf, Box<FileContents>),
    /// This order drops whatever a task's worker has in hand.
    Discard(Task),
    #[cfg(test)]
    Panic,
}

/// The contents say what a file is to hold.
#[derive(Serialize, Deserialize)]
pub(crate) enum FileContents {
    Export(Box<Request>),
    Illustration(Illustration, Format, FigureOptions),
    Bytes(Vec<u8>),
    Measurements(Dataset),
    /// This and the others are the window's own copies, which are reported only if they fail.
    Text(String),
    Run(Outcome),
    KeptMeasurements(Dataset),
    Nothing,
}

impl Order {
    fn task(&self) -> Task {
        match self {
            Self::Solve { .. } => Task::Solve,
            Self::Paint(_) => Task::Paint,
            Self::Measure(_) => Task::Measure,
            Self::Sweep(_) => Task::Sweep,
            Self::Fit(_) => Task::Fit,
            Self::Write(..) => Task::Write,
            Self::Discard(task) => *task,
            _ => Task::Train,
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Report {
    pub(crate) task: Task,
    pub(crate) ticket: u64,
    pub(crate) news: News,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum News {
    Solved(Solved),
    Trained(Box<Snapshot>),
    Painted(Picture),
    Measured(Finding),
    Swept(#[serde(with = "as_toml")] Sample),
    Fit(Box<FitNews>),
    Written(Result<PathBuf, FileError>),
    Uncopied(FileError),
    Refused(Fault),
    /// The worker has lost all that it had in hand.
    Crashed(Fault),
}

/// A sample leaves its empty fields out, which needs a form that names the others.
mod as_toml {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

    pub(super) fn serialize<S: Serializer>(
        sample: &super::Sample,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        toml::to_string(sample)
            .map_err(ser::Error::custom)?
            .serialize(to)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(
        from: D,
    ) -> Result<super::Sample, D::Error> {
        toml::from_str(&String::deserialize(from)?).map_err(de::Error::custom)
    }
}

/// A worker sends its reports to the window through its outbox.
struct Outbox<'a> {
    task: Task,
    post: &'a Post<'a, Report>,
}

impl Outbox<'_> {
    fn send(&self, ticket: u64, news: News) {
        (self.post.send)(Report {
            task: self.task,
            ticket,
            news,
        });
    }
}

#[derive(Default)]
pub(crate) struct TaskWorker {
    sessions: Vec<trainer::Session>,
    fit_session: Option<fitter::FitSession>,
    renderer: Renderer,
}

impl worker::Worker for TaskWorker {
    type Order = Order;
    type Report = Report;

    fn obey(&mut self, ticket: u64, order: Order, post: &Post<'_, Report>) {
        let outbox = Outbox {
            task: order.task(),
            post,
        };
        self.carry_out(ticket, order, &outbox)
            .unwrap_or_else(|fault| outbox.send(ticket, News::Refused(fault)));
    }

    fn rest(&self) -> Option<f64> {
        if let Some(session) = &self.fit_session {
            return session.rest();
        }
        trainer::next(&self.sessions).map(|next| self.sessions[next].rest())
    }

    fn step(&mut self, post: &Post<'_, Report>) {
        if let Some(session) = &mut self.fit_session {
            session.step(&Outbox {
                task: Task::Fit,
                post,
            });
        } else if let Some(next) = trainer::next(&self.sessions) {
            self.sessions[next].play(&Outbox {
                task: Task::Train,
                post,
            });
        }
    }

    #[cfg(target_family = "wasm")]
    fn claim(order: &Order) -> worker::Claim {
        match order {
            Order::Solve { quick: true, .. } => worker::Claim::OneReport,
            Order::Solve { .. } | Order::Sweep(_) => worker::Claim::Nothing,
            _ => worker::Claim::ToTheEnd,
        }
    }
}

impl TaskWorker {
    fn carry_out(&mut self, ticket: u64, order: Order, outbox: &Outbox<'_>) -> Result<(), Fault> {
        let send = |news| outbox.send(ticket, news);
        match order {
            Order::Solve { draft, quick } => {
                let publish = |solved| send(News::Solved(solved));
                solver::solve(*draft, quick, outbox.post.has_mail, &publish)?;
            }
            Order::Begin(entry) => {
                let session = trainer::Session::begin(ticket, *entry, outbox)?;
                self.sessions.push(session);
            }
            Order::Paint(subject) => send(News::Painted(self.renderer.paint(&subject)?)),
            Order::Measure(question) => send(News::Measured(question.answer()?)),
            Order::Sweep(sweep) => {
                drive(&mut Sweeper::new(*sweep), outbox.post.has_mail, |sweeper| {
                    if let Some(sample) = sweeper.news() {
                        send(News::Swept(sample.clone()));
                    }
                    None
                })?;
            }
            Order::Write(path, contents) => {
                if let Some(news) = write(path, *contents)? {
                    send(news);
                }
            }
            Order::Fit(order) => {
                self.fit_session = fitter::obey(self.fit_session.take(), ticket, *order, outbox)?;
            }
            Order::Discard(_) => {
                self.sessions.clear();
                self.fit_session = None;
            }
            #[cfg(test)]
            Order::Panic => panic!("a fault planted by a test"),
            Order::Play
            | Order::Pause
            | Order::Step
            | Order::Refer(_)
            | Order::Pace(_)
            | Order::Withdraw(_)
            | Order::Turn(..) => {
                for session in &mut self.sessions {
                    session.obey(&order, outbox);
                }
            }
        }
        Ok(())
    }
}

/// Writes or removes a file, and returns what the window is to hear of that.
fn write(path: PathBuf, contents: FileContents) -> Result<Option<News>, Fault> {
    let bytes = match contents {
        FileContents::Export(request) => export(&request)?,
        FileContents::Illustration(illustration, format, options) => {
            illustration.write(format, &options)
        }
        FileContents::Bytes(bytes) => bytes,
        FileContents::Measurements(dataset) => dataset.csv().into_bytes(),
        FileContents::KeptMeasurements(dataset) => {
            return write(path, FileContents::Text(dataset.kept_csv()));
        }
        FileContents::Text(text) => {
            return Ok(io::save(&path, text.as_bytes()).err().map(News::Uncopied));
        }
        FileContents::Run(outcome) => {
            return Ok(io::save_run(&outcome, &path).err().map(News::Uncopied));
        }
        FileContents::Nothing => {
            disk::remove(&path);
            return Ok(None);
        }
    };
    let written = io::save(&path, &bytes).map(|()| path);
    Ok(Some(News::Written(written)))
}

fn crash_report(crash: Crash) -> Report {
    let Crash {
        worker,
        ticket,
        message,
    } = crash;
    let fault = Fault {
        place: Place::Whole,
        message: format!(
            "an internal fault stopped the computation ({message}). Your drawing is safe."
        ),
        at: None,
        partner: None,
    };
    Report {
        task: Task::VARIANTS[worker],
        ticket,
        news: News::Crashed(fault),
    }
}

/// The window talks to the workers through this. No method waits. Dropping it ends them.
pub(crate) struct Workers(WorkerPool<TaskWorker>);

impl Workers {
    /// Starts the workers. They call `wake` after each report.
    pub(crate) fn spawn(wake: impl Fn() + Clone + Send + 'static) -> std::io::Result<Self> {
        WorkerPool::start(Task::names(), wake).map(Self)
    }

    /// Makes workers that work only when a test gives them a turn.
    #[cfg(test)]
    pub(crate) fn in_lockstep() -> (Self, Lockstep<TaskWorker>) {
        let (pool, lockstep) = Lockstep::new(Task::VARIANTS.len());
        (Self(pool), lockstep)
    }

    /// The ticket of an order that has no reports of its own is zero.
    pub(crate) fn send(&self, ticket: u64, order: Order) {
        self.0.send(order.task() as usize, ticket, order);
    }

    pub(crate) fn next_report(&self) -> Option<Report> {
        Some(self.0.next_report()?.unwrap_or_else(crash_report))
    }
}

impl Drop for Workers {
    fn drop(&mut self) {
        for &task in Task::VARIANTS {
            self.send(0, Order::Discard(task));
        }
    }
}
