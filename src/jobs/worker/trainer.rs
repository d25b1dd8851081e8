//! The thread that trains a network, or two in a race.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, TryRecvError};

use super::{News, Outbox};
use crate::io::{Case, Outcome};
use crate::model::Fault;
use crate::numerics::solution::Stopped;
use crate::numerics::solve::Answer;
use crate::numerics::train::{Budget, Marker, Run, Timeline};

/// The least time between two snapshots of a running network.
const INTERVAL: Duration = Duration::from_millis(80);
/// More collocation points than this are thinned out for showing.
const MOST_MARKERS: usize = 12_000;

/// A run to set up.
pub(crate) struct Entry {
    pub(crate) ticket: u64,
    pub(crate) case: Case,
    /// What it goes on from.
    pub(crate) earlier: Option<Snapshot>,
    pub(crate) reference: Answer,
    pub(crate) seconds: Option<f64>,
}

/// All but the first concern every run that has been set up.
pub(crate) enum Order {
    /// Adds a paused run.
    Begin(Box<Entry>),
    Play,
    Pause,
    Step,
    /// A better direct solve to measure against.
    Measure(Box<Answer>),
    Discard,
    #[cfg(test)]
    Panic,
}

/// A run as it stands.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) outcome: Outcome,
    pub(crate) timeline: Timeline,
    pub(crate) markers: Vec<Marker>,
    pub(crate) stopped: Option<Stopped>,
}

struct Session {
    case: Arc<Case>,
    ticket: u64,
    run: Run,
    timeline: Timeline,
    playing: bool,
    stopped: Option<Stopped>,
    reported: Instant,
}

pub(super) fn serve(orders: &Receiver<Order>, outbox: &Outbox) {
    let mut sessions: Vec<Session> = Vec::new();
    loop {
        // The run that has had the least time goes next, so a race is on equal terms.
        let playing = sessions.iter().filter(|session| session.playing);
        let next =
            playing.min_by(|a, b| a.run.record().seconds.total_cmp(&b.run.record().seconds)).map(|next| next.ticket);
        match if next.is_some() { orders.try_recv() } else { orders.recv().map_err(|_| TryRecvError::Disconnected) } {
            Err(TryRecvError::Disconnected) => return,
            Ok(Order::Discard) => sessions.clear(),
            Ok(Order::Begin(entry)) => {
                outbox.guard(entry.ticket, || {
                    let mut session = Session::new(*entry)?;
                    session.report(outbox);
                    sessions.push(session);
                    Ok(())
                });
            }
            Ok(Order::Measure(reference)) => sessions.retain_mut(|session| {
                outbox.guard(session.ticket, || {
                    session.run.measure_against(&reference)?;
                    session.timeline.add(&session.run);
                    session.report(outbox);
                    Ok(())
                })
            }),
            order => sessions.retain_mut(|session| {
                outbox.guard(session.ticket, || {
                    if order.is_ok() || next == Some(session.ticket) {
                        session.obey(order.as_ref().ok(), outbox);
                    }
                    Ok(())
                })
            }),
        }
    }
}

impl Session {
    fn new(Entry { ticket, case, earlier, reference, seconds }: Entry) -> Result<Self, Fault> {
        let budget = Budget { iterations: Some(usize::MAX / 2), seconds, tolerance: None };
        let run = match &earlier {
            Some(earlier) => earlier.outcome.resume(Some(&reference), budget)?,
            None => Run::new(&case.setup()?, Some(&reference), budget)?,
        };
        let timeline = earlier.map_or_else(|| Timeline::new(run.record(), run.solution()), |earlier| earlier.timeline);
        Ok(Self {
            case: Arc::new(case),
            ticket,
            stopped: run.due(),
            run,
            timeline,
            playing: false,
            reported: Instant::now(),
        })
    }

    /// Carries out an order, or with none takes the next step.
    fn obey(&mut self, order: Option<&Order>, outbox: &Outbox) {
        #[cfg(test)]
        assert!(!matches!(order, Some(Order::Panic)), "a fault planted by a test");
        if matches!(order, None | Some(Order::Step)) && self.stopped.is_none() {
            self.stopped = self.run.step();
            self.timeline.add(&self.run);
        }
        self.playing = matches!(order, None | Some(Order::Play)) && self.stopped.is_none();
        if !self.playing || self.reported.elapsed() >= INTERVAL {
            self.report(outbox);
        }
    }

    fn report(&mut self, outbox: &Outbox) {
        let (markers, outcome) =
            (self.run.markers(), Outcome::of_run(&self.case, &self.run, self.stopped.unwrap_or(Stopped::Cancelled)));
        let markers = markers.iter().step_by(markers.len() / MOST_MARKERS + 1).copied().collect();
        let snapshot = Snapshot { outcome, timeline: self.timeline.clone(), markers, stopped: self.stopped };
        outbox.send(self.ticket, News::Trained(Box::new(snapshot)));
        self.reported = Instant::now();
    }
}
