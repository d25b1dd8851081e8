//! The runs that the window trains: one, or several in a race.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{News, Order, Outbox};
use crate::io::{Case, Outcome};
use crate::numerics::solve::Answer;
use crate::numerics::train::{Budget, LossProfile, Marker, Phase, Recipe, ReferenceSolver, Run};
use crate::numerics::{Job, Stopped};
use crate::physics::Fault;
use crate::platform::Stopwatch;

/// At least this many seconds pass between two snapshots of a running network.
const INTERVAL: f64 = 0.08;
/// More collocation points than this are thinned out for showing.
const MOST_MARKERS: usize = 12_000;

/// An entry describes a run to set up.
#[derive(Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) case: Case,
    /// The run goes on from this outcome, if there is one.
    pub(crate) earlier: Option<Outcome>,
    /// The direct solve measures the run, once it has an answer.
    pub(crate) reference: Option<Answer>,
    pub(crate) budget: Budget,
}

/// A snapshot shows a run as it stands.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub(crate) outcome: Outcome,
    pub(crate) markers: Vec<Marker>,
    pub(crate) loss_profiles: Vec<Option<LossProfile>>,
    pub(crate) stopped: Option<Stopped>,
}

/// A session is a run in the worker, with the state of its playback.
pub(super) struct Session {
    ticket: u64,
    case: Arc<Case>,
    run: Run,
    playing: bool,
    stopped: Option<Stopped>,
    reported: Stopwatch,
    /// The run goes at this share of its full speed.
    pace: f64,
    /// This clock started when the last step began.
    step_clock: Stopwatch,
    /// The last step is to last this many seconds at full pace.
    step_seconds: f64,
}

/// Returns the least seconds that the first steps of a phase take when they are watched, however
/// fast the machine is. The time goes by the root of their number, as the plots' axis does: the
/// first steps change the most. Adam and L-BFGS get four seconds each.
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
        .enumerate()
        .filter(|(_, session)| session.playing)
        .map(|(index, session)| (index, [session.rest(), session.run.record().seconds]));
    let (index, _) =
        turns.min_by(|(_, a), (_, b)| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal))?;
    Some(index)
}

impl Session {
    pub(super) fn begin(ticket: u64, entry: Entry, outbox: &Outbox<'_>) -> Result<Self, Fault> {
        let Entry {
            case,
            earlier,
            reference,
            budget,
        } = entry;
        let reference_solver = ReferenceSolver::given(reference);
        let run = match &earlier {
            Some(earlier) => earlier.resume(reference_solver, budget)?,
            None => Run::new(&case.setup()?, reference_solver, budget)?,
        };
        let mut session = Self {
            ticket,
            case: Arc::new(case),
            stopped: run.due(),
            run,
            playing: false,
            reported: Stopwatch::start(),
            pace: 1.0,
            step_clock: Stopwatch::start(),
            step_seconds: 0.0,
        };
        session.report(outbox);
        Ok(session)
    }

    pub(super) fn obey(&mut self, order: &Order, outbox: &Outbox<'_>) {
        match *order {
            Order::Refer(ref reference) => self.run.measure_against(reference),
            Order::Pace(pace) => return self.pace = pace,
            Order::Withdraw(ticket) if ticket == self.ticket => {
                self.playing = false;
                self.stopped = Some(Stopped::Cancelled);
            }
            Order::Turn(control, value) if self.stopped.is_none() => {
                self.run.intervene(control, value);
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

    /// Returns the seconds until the next step is due.
    pub(super) fn rest(&self) -> f64 {
        let is_watched = self.pace < 1.0 || self.case.settings.recipe == Some(Recipe::Staged);
        if is_watched {
            (self.step_seconds / self.pace - self.step_clock.seconds()).max(0.0)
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
        let watched_before = watchable(now.phase, before.saturating_sub(start));
        let watched_now = watchable(now.phase, now.iteration.saturating_sub(start));
        self.step_seconds = clock.seconds().max(watched_now - watched_before);
        self.step_clock = clock;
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
