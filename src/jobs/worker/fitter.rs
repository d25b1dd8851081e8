//! The window's fits, and the measurements that they need. Each order ends the work in hand.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::{News, Outbox};
use crate::io::dataset::TableSource;
use crate::io::{FileError, MeasuredColumns};
use crate::jobs::fit::{Fit, Fitter};
use crate::jobs::sensors::Simulation;
use crate::model::Draft;
use crate::numerics::fit::{Assessment, FitStep, Measurement};
use crate::numerics::train::Method;
use crate::numerics::{Job, Stopped};
use crate::physics::Fault;
use crate::platform::Stopwatch;

/// At least this many seconds pass between two reports of a fit under way.
const INTERVAL: f64 = 0.1;
/// A fit's first steps change the most, and are slowed down so that they can be watched.
const WATCHED_STEPS: usize = 8;
/// Each of those lasts at least so many seconds, at the usual pace.
const WATCHED_SECONDS: f64 = 0.25;

#[derive(Serialize, Deserialize)]
pub(crate) enum FitOrder {
    Read {
        source: TableSource,
        draft: Box<Draft>,
        /// With none given, the columns are found by their usual headings.
        columns: Option<MeasuredColumns>,
    },
    Simulate(Box<Simulation>),
    /// The fit is made by each method in turn. With no method, it is made by the direct solve.
    Begin {
        fit: Box<Fit>,
        methods: Vec<Option<Method>>,
        /// Each network trains for at most so many seconds.
        training_seconds: f64,
        pace: f64,
    },
    /// This order ends the fit where it is, and works out its errors there.
    Stop,
}

#[derive(Serialize, Deserialize)]
pub(crate) enum FitNews {
    Read(Result<ReadTable, FileError>),
    Simulated {
        measurements: Vec<Measurement>,
        noise: f64,
    },
    /// This is about the first method that has not ended.
    Stepped {
        steps: Vec<FitStep>,
        misfits: Vec<[f64; 2]>,
    },
    /// That method has ended.
    Ended(Result<Box<FitEnding>, Fault>),
}

/// This is what was found in a table.
#[derive(Serialize, Deserialize)]
pub(crate) struct ReadTable {
    pub(crate) headings: Vec<String>,
    pub(crate) columns: MeasuredColumns,
    /// There is `None` if some columns were not recognised.
    pub(crate) measurements: Option<Result<Vec<Measurement>, FileError>>,
}

fn read(
    source: &TableSource,
    draft: &Draft,
    columns: Option<MeasuredColumns>,
) -> Result<ReadTable, FileError> {
    let table = source.table()?;
    let columns = columns.unwrap_or_else(|| table.usual_columns(draft));
    Ok(ReadTable {
        headings: table.headings().into(),
        measurements: columns.is_complete().then(|| table.measurements(&columns)),
        columns,
    })
}

/// This is what the window needs of a fit that has ended.
#[derive(Serialize, Deserialize)]
pub(crate) struct FitEnding {
    pub(crate) steps: Vec<FitStep>,
    pub(crate) assessment: Assessment,
    pub(crate) stopped: Stopped,
}

/// A fit session is one fit in the worker, by one or more methods.
pub(super) struct FitSession {
    ticket: u64,
    fit: Fit,
    /// These methods have not ended. The fitter is that of the first, once it has begun.
    methods: VecDeque<Option<Method>>,
    fitter: Option<Fitter>,
    training_seconds: f64,
    pace: f64,
    reported: Stopwatch,
}

fn send(outbox: &Outbox<'_>, ticket: u64, news: FitNews) {
    outbox.send(ticket, News::Fit(Box::new(news)));
}

/// Carries out an order. `earlier` is the session that it finds, and it returns the one it leaves.
pub(super) fn obey(
    earlier: Option<FitSession>,
    ticket: u64,
    order: FitOrder,
    outbox: &Outbox<'_>,
) -> Result<Option<FitSession>, Fault> {
    match order {
        FitOrder::Read {
            source,
            draft,
            columns,
        } => {
            send(
                outbox,
                ticket,
                FitNews::Read(read(&source, &draft, columns)),
            );
        }
        FitOrder::Simulate(_) if (outbox.post.has_mail)() => {}
        FitOrder::Simulate(simulation) => {
            let (measurements, noise) = simulation.readings()?;
            send(
                outbox,
                ticket,
                FitNews::Simulated {
                    measurements,
                    noise,
                },
            );
        }
        FitOrder::Begin {
            fit,
            methods,
            training_seconds,
            pace,
        } => {
            return Ok(Some(FitSession {
                ticket,
                fit: *fit,
                methods: methods.into(),
                fitter: None,
                training_seconds,
                pace,
                reported: Stopwatch::start(),
            }));
        }
        FitOrder::Stop => {
            if let Some(mut session) = earlier.filter(|session| !session.methods.is_empty()) {
                session.end(Ok(Stopped::Cancelled), outbox);
            }
        }
    }
    Ok(None)
}

impl FitSession {
    /// Returns the seconds until the next step is due, unless all methods have ended.
    pub(super) fn rest(&self) -> Option<f64> {
        self.methods.front()?;
        let wait = if self.is_watched() {
            WATCHED_SECONDS / self.pace - self.reported.seconds()
        } else {
            0.0
        };
        Some(wait.max(0.0))
    }

    /// Only the direct solve is slowed down. A network has many steps, and its seconds are counted.
    fn is_watched(&self) -> bool {
        let is_early = |fitter: &Fitter| fitter.steps().len() <= WATCHED_STEPS;
        self.methods.front() == Some(&None) && self.fitter.as_ref().is_some_and(is_early)
    }

    /// Sets the next method up, or takes one of its steps.
    pub(super) fn step(&mut self, outbox: &Outbox<'_>) {
        let Some(fitter) = &mut self.fitter else {
            return match self.next_fitter() {
                Ok(fitter) => {
                    self.fitter = Some(fitter);
                    self.report(outbox);
                }
                Err(fault) => self.end(Err(fault), outbox),
            };
        };
        match fitter.step(outbox.post.has_mail).transpose() {
            // The order that has interrupted the step says what becomes of the fit.
            Some(Ok(Stopped::Cancelled)) if (outbox.post.has_mail)() => {}
            Some(ending) => self.end(ending, outbox),
            None if self.is_watched() || self.reported.seconds() >= INTERVAL => self.report(outbox),
            None => {}
        }
    }

    fn next_fitter(&self) -> Result<Fitter, Fault> {
        Fitter::new(Fit {
            method: self.methods[0],
            seconds: self.methods[0].map(|_| self.training_seconds),
            ..self.fit.clone()
        })
    }

    fn report(&mut self, outbox: &Outbox<'_>) {
        if let Some(fitter) = &self.fitter {
            let news = FitNews::Stepped {
                steps: fitter.steps().into(),
                misfits: fitter.misfits(),
            };
            send(outbox, self.ticket, news);
        }
        self.reported = Stopwatch::start();
    }

    /// Ends the present method, and reports what it has found.
    fn end(&mut self, stopped: Result<Stopped, Fault>, outbox: &Outbox<'_>) {
        let fitter = self.fitter.take();
        let ending = stopped.and_then(|stopped| {
            let fitter = fitter.map_or_else(|| self.next_fitter(), Ok)?;
            let fitted = fitter.finish(stopped)?;
            Ok(Box::new(FitEnding {
                steps: fitted.steps,
                assessment: fitted.assessment,
                stopped: fitted.stopped,
            }))
        });
        self.methods.pop_front();
        send(outbox, self.ticket, FitNews::Ended(ending));
    }
}
