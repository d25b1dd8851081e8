//! The runs that the window trains: one, or several in a race.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{News, Order, Outbox};
use crate::io::{Case, Outcome};
use crate::model::Fault;
use crate::numerics::solve::Answer;
use crate::numerics::train::{Budget, LossProfile, Marker, Phase, Recipe, ReferenceSolver, Run};
use crate::numerics::{Job, Stopped};
use crate::platform::Stopwatch;

/// The least seconds between two snapshots of a running network.
const INTERVAL: f64 = 0.08;
/// More collocation points than this are thinned out for showing.
const MOST_MARKERS: usize = 12_000;

/// A run to set up.
#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) case: Case,
    /// What it goes on from.
    pub(crate) earlier: Option<Outcome>,
    /// The direct solve, if it has an answer yet.
    pub(crate) reference: Option<Answer>,
    pub(crate) budget: Budget,
}

/// A run as it stands.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub(crate) outcome: Outcome,
    pub(crate) markers: Vec<Marker>,
    pub(crate) loss_profiles: Vec<Option<LossProfile>>,
    pub(crate) stopped: Option<Stopped>,
}

pub(super) struct Session {
    ticket: u64,
    case: Arc<Case>,
    run: Run,
    playing: bool,
    stopped: Option<Stopped>,
    reported: Stopwatch,
    /// The share of its full speed that it runs at.
    pace: f64,
    /// When its last step began, and how many seconds that is to last at full pace.
    beat: (Stopwatch, f64),
}

/// The least seconds that the first steps of a phase take when they are watched, however fast the machine is. It goes by
/// the root of their number, as the plots' axis does: the first steps change the most. Adam and L-BFGS get four each.
fn watchable(phase: Phase, steps: usize) -> f64 {
    let first = match phase {
        Phase::Adam => 0.09,
        Phase::Lbfgs => 0.08,
        Phase::Newton => 0.3,
        Phase::LeastSquares => 1.0,
    };
    first * (steps as f64).sqrt()
}

/// The run that has had the least time goes next, so a race is on equal terms.
pub(super) fn next(sessions: &[Session]) -> Option<usize> {
    let turns = sessions
        .iter()
        .map(|session| (session.rest(), session.run.record().seconds))
        .enumerate();
    let playing = turns.filter(|&(index, _)| sessions[index].playing);
    playing
        .min_by(|a, b| a.1.partial_cmp(&b.1).unwrap_or(std::cmp::Ordering::Equal))
        .map(|(index, _)| index)
}

impl Session {
    pub(super) fn begin(
        ticket: u64,
        Entry {
            case,
            earlier,
            reference,
            budget,
        }: Entry,
        outbox: &Outbox<'_>,
    ) -> Result<Self, Fault> {
        let run = match &earlier {
            Some(earlier) => earlier.resume(ReferenceSolver::given(reference), budget)?,
            None => Run::new(&case.setup()?, ReferenceSolver::given(reference), budget)?,
        };
        let mut session = Self {
            ticket,
            case: Arc::new(case),
            stopped: run.due(),
            run,
            playing: false,
            reported: Stopwatch::start(),
            pace: 1.0,
            beat: (Stopwatch::start(), 0.0),
        };
        session.report(outbox);
        Ok(session)
    }

    pub(super) fn obey(&mut self, order: &Order, outbox: &Outbox<'_>) {
        match *order {
            Order::Refer(ref reference) => self.run.measure_against(reference),
            Order::Pace(pace) => return self.pace = pace,
            Order::Turn(control, value) if self.stopped.is_none() => {
                self.run.intervene(control, value)
            }
            Order::Play | Order::Pause | Order::Step if self.stopped.is_none() => {
                self.playing = matches!(order, Order::Play);
                if matches!(order, Order::Step) {
                    self.step(outbox);
                }
            }
            _ => {}
        }
        self.report(outbox);
    }

    /// Takes a step, and reports if that is due.
    pub(super) fn play(&mut self, outbox: &Outbox<'_>) {
        self.step(outbox);
        if !self.playing || self.reported.seconds() + self.rest() >= INTERVAL {
            self.report(outbox);
        }
    }

    /// The seconds until its next step is due.
    pub(super) fn rest(&self) -> f64 {
        let is_watched = self.pace < 1.0 || self.case.settings.recipe == Some(Recipe::Staged);
        if is_watched {
            (self.beat.1 / self.pace - self.beat.0.seconds()).max(0.0)
        } else {
            0.0
        }
    }

    fn step(&mut self, outbox: &Outbox<'_>) {
        let clock = Stopwatch::start();
        let before = self.run.record().iteration;
        self.stopped = self.run.step(&|| false).unwrap_or_else(|fault| {
            outbox.send(self.ticket, News::Refused(fault));
            Some(Stopped::Cancelled)
        });
        self.playing &= self.stopped.is_none();
        let now = self.run.record();
        let start = self.run.history().phase_start();
        let [from, to] =
            [before, now.iteration].map(|step| watchable(now.phase, step.saturating_sub(start)));
        self.beat = (clock, clock.seconds().max(to - from));
    }

    fn report(&mut self, outbox: &Outbox<'_>) {
        let outcome = Outcome::of_run(
            &self.case,
            &self.run,
            self.stopped.unwrap_or(Stopped::Cancelled),
        );
        let markers = self.run.markers();
        let markers = markers
            .iter()
            .step_by(markers.len() / MOST_MARKERS + 1)
            .copied()
            .collect();
        let snapshot = Snapshot {
            outcome,
            markers,
            loss_profiles: self.run.loss_profiles(),
            stopped: self.stopped,
        };
        outbox.send(self.ticket, News::Trained(Box::new(snapshot)));
        self.reported = Stopwatch::start();
    }
}
