//! The runs that the window trains: one, or two in a race.

use std::sync::Arc;

use super::{News, Order, Outbox};
use crate::io::{Case, Outcome};
use crate::model::Fault;
use crate::numerics::solve::Answer;
use crate::numerics::train::{Budget, Marker, Run, Timeline};
use crate::numerics::{Job, Stopped};
use crate::platform::Stopwatch;

/// The least seconds between two snapshots of a running network.
const INTERVAL: f64 = 0.08;
/// More collocation points than this are thinned out for showing.
const MOST_MARKERS: usize = 12_000;

/// A run to set up.
pub(crate) struct Entry {
    pub(crate) case: Case,
    /// What it goes on from.
    pub(crate) earlier: Option<Snapshot>,
    pub(crate) reference: Answer,
    pub(crate) seconds: Option<f64>,
}

/// A run as it stands.
#[derive(Clone)]
pub(crate) struct Snapshot {
    pub(crate) outcome: Outcome,
    pub(crate) timeline: Timeline,
    pub(crate) markers: Vec<Marker>,
    pub(crate) stopped: Option<Stopped>,
}

pub(super) struct Session {
    pub(super) ticket: u64,
    case: Arc<Case>,
    run: Run,
    timeline: Timeline,
    playing: bool,
    stopped: Option<Stopped>,
    reported: Stopwatch,
}

/// Trains until an order waits. The run that has had the least time goes next, so a race is on equal terms.
pub(super) fn play(sessions: &mut [Session], outbox: &Outbox<'_>) {
    let by_time = |a: &&mut Session, b: &&mut Session| a.run.record().seconds.total_cmp(&b.run.record().seconds);
    while !(outbox.post.has_mail)()
        && let Some(next) = sessions.iter_mut().filter(|session| session.playing).min_by(by_time)
    {
        next.step(outbox);
        if !next.playing || next.reported.seconds() >= INTERVAL {
            next.report(outbox);
        }
    }
}

impl Session {
    pub(super) fn begin(
        ticket: u64,
        Entry { case, earlier, reference, seconds }: Entry,
        outbox: &Outbox<'_>,
    ) -> Result<Self, Fault> {
        let budget = Budget { iterations: Some(usize::MAX / 2), seconds, tolerance: None };
        let run = match &earlier {
            Some(earlier) => earlier.outcome.resume(Some(&reference), budget)?,
            None => Run::new(&case.setup()?, Some(&reference), budget)?,
        };
        let timeline = earlier.map_or_else(|| Timeline::new(run.record(), run.solution()), |earlier| earlier.timeline);
        let mut session = Self {
            ticket,
            case: Arc::new(case),
            stopped: run.due(),
            run,
            timeline,
            playing: false,
            reported: Stopwatch::start(),
        };
        session.report(outbox);
        Ok(session)
    }

    pub(super) fn obey(&mut self, order: &Order, outbox: &Outbox<'_>) {
        if let Order::Refer(reference) = order {
            self.run.measure_against(reference).unwrap_or_else(|fault| outbox.send(self.ticket, News::Refused(fault)));
            self.timeline.add(&self.run);
        } else {
            self.playing = matches!(order, Order::Play) && self.stopped.is_none();
        }
        if matches!(order, Order::Step) && self.stopped.is_none() {
            self.step(outbox);
        }
        self.report(outbox);
    }

    fn step(&mut self, outbox: &Outbox<'_>) {
        self.stopped = self.run.step(&|| false).unwrap_or_else(|fault| {
            outbox.send(self.ticket, News::Refused(fault));
            Some(Stopped::Cancelled)
        });
        self.playing &= self.stopped.is_none();
        self.timeline.add(&self.run);
    }

    fn report(&mut self, outbox: &Outbox<'_>) {
        let outcome = Outcome::of_run(&self.case, &self.run, self.stopped.unwrap_or(Stopped::Cancelled));
        let markers = self.run.markers();
        let markers = markers.iter().step_by(markers.len() / MOST_MARKERS + 1).copied().collect();
        let snapshot = Snapshot { outcome, timeline: self.timeline.clone(), markers, stopped: self.stopped };
        outbox.send(self.ticket, News::Trained(Box::new(snapshot)));
        self.reported = Stopwatch::start();
    }
}
