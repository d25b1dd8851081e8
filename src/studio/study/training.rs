//! The window's side of training: the present run, its rival in a race, and the runs that are kept.

use std::sync::Arc;

use super::{Beside, Source, Study, posed};
use crate::io::{Case, Outcome, chart::Pen};
use crate::jobs::race::rivals;
use crate::jobs::worker::{Entry, Order, Snapshot, Task};
use crate::model::{Draft, Fault};
use crate::notation::Choice;
use crate::numerics::solution::Solution;
use crate::numerics::train::{Enrichment, Method, Recipe, Record, Timeline};

/// How many seconds a run waits for the direct solve to finish, before it starts with the best rung so far.
const YARDSTICK_WAIT: f64 = 4.0;
pub(in crate::studio) const RUNS_KEPT: usize = 20;
/// The curves of older runs than these are drawn only on request.
const RUNS_OVERLAID: usize = 3;
/// The time that each side of a race gets with the `newton` recipe. The `paper` recipe runs to its end.
const RACE_SECONDS: f64 = 3.0;
/// A run that has taken longer than this is work that should not be lost unasked.
const WORTH_SAVING: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum Phase {
    Playing,
    Paused,
    /// The run stopped by itself, or broke.
    Over,
}

/// Whether the training thread has the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Standing {
    Shelved,
    /// It waits for the direct solve, and then perhaps takes one step.
    Waiting {
        step: bool,
    },
    Live,
}

pub(in crate::studio) struct Training {
    pub(in crate::studio) ticket: u64,
    /// From 1, in the order in which runs were made.
    pub(in crate::studio) number: usize,
    pub(in crate::studio) name: String,
    pub(in crate::studio) case: Case,
    posed: Draft,
    pub(in crate::studio) phase: Phase,
    standing: Standing,
    pub(in crate::studio) snapshot: Option<Snapshot>,
    /// Whether its curves are drawn while it is only kept.
    pub(in crate::studio) overlaid: bool,
    /// Its seconds of training when it was last saved.
    pub(in crate::studio) saved: f64,
}

impl Training {
    /// The first run is blue.
    pub(in crate::studio) fn pen(&self) -> Pen {
        Pen::Nth([1, 3, 2, 4, 0, 5][(self.number + 5) % 6], 1.0)
    }

    pub(in crate::studio) fn outcome(&self) -> Option<&Outcome> {
        self.snapshot.as_ref().map(|snapshot| &snapshot.outcome)
    }

    pub(in crate::studio) fn samples(&self) -> &[Record] {
        self.outcome().map_or(&[], |outcome| &outcome.history)
    }

    pub(in crate::studio) fn is_untrained(&self) -> bool {
        self.samples().len() <= 1
    }

    pub(in crate::studio) fn is_waiting(&self) -> bool {
        matches!(self.standing, Standing::Waiting { .. })
    }

    pub(in crate::studio) fn is_unsaved_work(&self) -> bool {
        self.samples().last().is_some_and(|now| now.seconds - self.saved > WORTH_SAVING)
    }

    /// The run after so many seconds of training, or else as it stands.
    pub(in crate::studio) fn at(&self, moment: Option<f64>) -> Option<&(Record, Arc<Solution>)> {
        Some(self.snapshot.as_ref()?.timeline.at_time(moment.unwrap_or(f64::INFINITY)))
    }
}

impl Study {
    /// Why the settings make no sense for this problem.
    pub(in crate::studio) fn objection(&self) -> Option<Fault> {
        self.case.plan().check(self.case.draft.equation(), self.case.draft.extent()).err()
    }

    /// The present run, its rival, and then those that are kept, newest first.
    pub(in crate::studio) fn runs(&self) -> impl DoubleEndedIterator<Item = &Training> {
        self.training.iter().chain(&self.rival).chain(&self.kept)
    }

    pub(in crate::studio) fn run_mut(&mut self, ticket: u64) -> Option<&mut Training> {
        self.training.iter_mut().chain(&mut self.rival).chain(&mut self.kept).find(|run| run.ticket == ticket)
    }

    /// Whether a run is of the problem as it is now. No other is ever drawn with it.
    pub(in crate::studio) fn is_of_this_problem(&self, run: &Training) -> bool {
        run.posed == self.posed
    }

    /// A race goes on as long as either side does.
    pub(in crate::studio) fn phase(&self) -> Option<Phase> {
        let phases = || self.training.iter().chain(&self.rival).map(|run| run.phase);
        phases().find(|&phase| phase != Phase::Over).or(phases().next())
    }

    pub(in crate::studio) fn play_or_pause(&mut self) {
        match self.phase() {
            Some(Phase::Playing) => self.order(Phase::Paused, Order::Pause),
            Some(Phase::Paused) => self.order(Phase::Playing, Order::Play),
            Some(Phase::Over) | None => {
                self.open_run();
                self.order(Phase::Playing, Order::Play);
            }
        }
    }

    pub(in crate::studio) fn step(&mut self) {
        if self.training.is_none() {
            self.open_run();
        }
        self.order(Phase::Paused, Order::Step);
    }

    /// Sets a run up without training it, so that its points can be shown.
    pub(in crate::studio) fn prepare(&mut self) {
        if self.training.is_none() {
            self.open_run();
            self.look.source = Source::Solve;
        }
        if self.training.as_ref().is_some_and(|run| run.standing == Standing::Shelved) {
            self.order(Phase::Paused, Order::Pause);
        }
    }

    pub(in crate::studio) fn race(&mut self) {
        self.retire_run();
        [self.training, self.rival] = rivals(&self.case).map(|case| Some(self.new_run(case)));
        (self.look.source, self.look.beside) =
            (Source::Network, self.rival.as_ref().map(|run| Beside::Run(run.ticket)));
        self.order(Phase::Playing, Order::Play);
    }

    fn order(&mut self, phase: Phase, order: Order) {
        let step = matches!(order, Order::Step);
        if step || phase == Phase::Playing {
            self.look.moment = None;
            if self.training.as_ref().is_some_and(Training::is_untrained) {
                self.look.source = Source::Network;
            }
        }
        for run in self.training.iter_mut().chain(&mut self.rival).filter(|run| run.phase != Phase::Over) {
            run.phase = phase;
            if run.standing != Standing::Live {
                run.standing = Standing::Waiting { step };
            }
        }
        self.workers.send(0, order);
        self.begin_when_ready();
    }

    fn new_run(&mut self, case: Case) -> Training {
        self.runs_made += 1;
        Training {
            ticket: self.next_ticket(),
            number: self.runs_made,
            name: run_name(&case),
            posed: posed(&case),
            case,
            phase: Phase::Paused,
            standing: Standing::Shelved,
            snapshot: None,
            overlaid: true,
            saved: 0.0,
        }
    }

    fn open_run(&mut self) {
        self.retire_run();
        self.training = Some(self.new_run(self.case.clone()));
        self.look.source = Source::Network;
        // What these two do happens at the points.
        self.look.points |= matches!(self.case.plan().method, Method::Sapinn | Method::Fipinn);
    }

    /// Takes up a trained run from a file. The case must already be the run's.
    pub(in crate::studio) fn adopt(&mut self, outcome: Outcome) {
        let Some(now) = outcome.history.last() else { return };
        self.open_run();
        let (timeline, saved) = (Timeline::new(now, &outcome.solution), now.seconds);
        let snapshot = Some(Snapshot { outcome, timeline, markers: Vec::new(), stopped: None });
        self.training = self.training.take().map(|run| Training { snapshot, saved, ..run });
    }

    /// Takes a run out of the list, to be forgotten or given to [`Self::recall`].
    pub(in crate::studio) fn take_run(&mut self, ticket: u64) -> Option<Training> {
        if !self.kept.iter().any(|run| run.ticket == ticket) {
            self.retire_run();
        }
        self.kept.extract_if(.., |run| run.ticket == ticket).next()
    }

    /// Makes a kept run the present one, paused. The case must already be the run's.
    pub(in crate::studio) fn recall(&mut self, mut run: Training) {
        self.retire_run();
        // Reports that are still on their way belong to the run as it was.
        (run.phase, run.ticket) = (Phase::Paused, self.next_ticket());
        run.snapshot.iter_mut().for_each(|snapshot| snapshot.stopped = None);
        (self.training, self.look.source) = (Some(run), Source::Network);
    }

    pub(super) fn begin_when_ready(&mut self) {
        let Some(&Training { standing: Standing::Waiting { step }, phase, .. }) = self.training.as_ref() else {
            return;
        };
        let Some((_, solved)) =
            self.solved.as_ref().filter(|(revision, solved)| *revision == self.revision && !solved.quick)
        else {
            return;
        };
        if !solved.finished && (self.revised.seconds() < YARDSTICK_WAIT || !solved.answer.estimate.is_finite()) {
            return;
        }
        let seconds = (self.rival.is_some() && self.case.plan().recipe == Recipe::Newton).then_some(RACE_SECONDS);
        for run in self.training.iter_mut().chain(&mut self.rival) {
            run.standing = Standing::Live;
            let (case, earlier, reference) = (run.case.clone(), run.snapshot.clone(), solved.answer.clone());
            self.workers.send(run.ticket, Order::Begin(Box::new(Entry { case, earlier, reference, seconds })));
        }
        match phase {
            Phase::Playing => self.workers.send(0, Order::Play),
            _ if step => self.workers.send(0, Order::Step),
            _ => {}
        }
    }

    /// Ends the present run and its rival, and keeps them in the list.
    pub(in crate::studio) fn retire_run(&mut self) {
        (self.mishap, self.look.moment) = (None, None);
        self.pictures.clear(Source::Network);
        self.workers.send(0, Order::Discard(Task::Train));
        if self.rival.is_some() {
            self.look.beside = None;
        }
        for run in [self.rival.take(), self.training.take()].into_iter().flatten().filter(|run| !run.is_untrained()) {
            self.kept.insert(0, Training { phase: Phase::Paused, standing: Standing::Shelved, ..run });
            self.kept.get_mut(RUNS_OVERLAID).into_iter().for_each(|older| older.overlaid = false);
        }
        while self.kept.len() > RUNS_KEPT {
            // The oldest short run makes room, but never the one that has just ended.
            let short = self.kept[2..].iter().rposition(|run| !run.is_unsaved_work());
            self.kept.remove(short.map_or(RUNS_KEPT, |k| k + 2));
        }
    }

    fn live(&mut self, ticket: u64) -> Option<&mut Training> {
        self.run_mut(ticket).filter(|run| run.standing == Standing::Live)
    }

    pub(super) fn accept_snapshot(&mut self, ticket: u64, snapshot: Snapshot) {
        if let Some(run) = self.live(ticket) {
            if snapshot.stopped.is_some() {
                run.phase = Phase::Over;
            }
            run.snapshot = Some(snapshot);
        }
    }

    pub(super) fn break_run(&mut self, ticket: u64, fault: Fault) {
        if let Some(run) = self.live(ticket) {
            run.phase = Phase::Over;
            if run.snapshot.is_none() {
                self.retire_run();
            }
            self.mishap = Some(fault);
        }
    }
}

/// The method, and the settings most likely to tell two runs apart.
pub(in crate::studio) fn run_name(case: &Case) -> String {
    let plan = case.plan();
    let enriched = plan.method.is_enriched();
    let off = plan.corners_off.len();
    let layers: Vec<String> = plan.layers.iter().map(usize::to_string).collect();
    let parts = [
        Some(case.title_of(plan.method).into()),
        (enriched && plan.enrichment == Enrichment::Cutoff).then(|| "cut-off".into()),
        (plan.recipe == Recipe::Paper).then(|| plan.recipe.name().into()),
        (enriched && off > 0).then(|| format!("{off} off")),
        (case.settings.layers.is_some() && layers.len() < 5).then(|| layers.join("-")),
        (plan.seed != 0).then(|| format!("seed {}", plan.seed)),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
