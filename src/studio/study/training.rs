//! This module starts, pauses and ends the present run and its rivals in a race, and holds the runs
//! that are kept.

use super::{Playback, Study, Training, run_name};
use crate::io::{Case, Outcome};
use crate::jobs::race::rivals;
use crate::jobs::worker::{Entry, Order, Snapshot, Task};
use crate::numerics::train::{Budget, Control, Method, Recipe, TimelineFrame};
use crate::physics::Fault;
use crate::studio::state::{Beside, FieldSource};

pub(in crate::studio) const RUNS_KEPT: usize = 20;
/// The curves of older runs than these are drawn only on request.
const RUNS_OVERLAID: usize = 3;

/// Returns a case as the window trains it: it watches, unless a recipe is named or the method has
/// no use for phases.
pub(in crate::studio) fn watched(case: &Case) -> Case {
    let mut case = case.clone();
    if case.settings.method.is_none_or(Method::has_recipes) {
        case.settings.recipe.get_or_insert(Recipe::Staged);
    }
    case
}

impl Study {
    /// Says why the settings make no sense for this problem, if they do not.
    pub(in crate::studio) fn objection(&self) -> Option<Fault> {
        let plan = watched(&self.case).plan();
        let draft = &self.case.draft;
        plan.check(draft.equation(), draft.extent())
            .err()
            .or_else(|| {
                plan.check_media(draft.equation(), self.domain.as_ref()?)
                    .err()
            })
    }

    /// Returns the method of the present run, or else of the next.
    pub(in crate::studio) fn method(&self) -> Method {
        self.training
            .as_ref()
            .map_or(&self.case, |run| &run.case)
            .settings
            .method
            .unwrap_or(Method::Sepinn)
    }

    /// Lists the present run and its rivals.
    pub(in crate::studio) fn present(&self) -> impl DoubleEndedIterator<Item = &Training> {
        self.training.iter().chain(&self.rivals)
    }

    /// Returns the present run at the moment in sight.
    pub(in crate::studio) fn present_moment(&self) -> Option<&TimelineFrame> {
        self.training.as_ref()?.at(self.look.moment)
    }

    /// Lists the present runs, and then those that are kept, newest first.
    pub(in crate::studio) fn runs(&self) -> impl DoubleEndedIterator<Item = &Training> {
        self.present().chain(&self.kept)
    }

    pub(in crate::studio) fn run_mut(&mut self, ticket: u64) -> Option<&mut Training> {
        self.training
            .iter_mut()
            .chain(&mut self.rivals)
            .chain(&mut self.kept)
            .find(|run| run.ticket == ticket)
    }

    /// Returns whether a run is of the problem as it is now. No other is ever drawn with it.
    pub(in crate::studio) fn is_of_this_problem(&self, run: &Training) -> bool {
        run.posed == self.posed
    }

    /// Returns whether training is going on. A race goes on as long as any side does.
    pub(in crate::studio) fn playback(&self) -> Option<Playback> {
        let going = self.present().find(|run| run.playback != Playback::Over);
        going.or(self.present().next()).map(|run| run.playback)
    }

    pub(in crate::studio) fn play_or_pause(&mut self) {
        match self.playback() {
            Some(Playback::Playing) => self.order(Playback::Paused, Order::Pause),
            Some(Playback::Paused) => self.order(Playback::Playing, Order::Play),
            Some(Playback::Over) | None => {
                self.open_run();
                self.order(Playback::Playing, Order::Play);
            }
        }
    }

    pub(in crate::studio) fn step(&mut self) {
        if self.training.is_none() {
            self.open_run();
        }
        self.order(Playback::Paused, Order::Step);
    }

    /// Sets a run up without training it, so that its points can be shown.
    pub(in crate::studio) fn prepare(&mut self) {
        if self.training.is_none() {
            self.open_run();
            self.look.source = FieldSource::Solve;
        }
        if self.training.as_ref().is_some_and(|run| !run.is_live) {
            self.order(Playback::Paused, Order::Pause);
        }
    }

    pub(in crate::studio) fn race(&mut self, case: &Case, methods: &[Method], budget: Budget) {
        self.retire_run();
        self.rivals = rivals(case, methods)
            .into_iter()
            .map(|case| self.new_run(case, budget))
            .collect();
        self.training = Some(self.rivals.remove(0));
        self.look.source = FieldSource::Network;
        self.look.beside = self.rivals.first().map(|run| Beside::Run(run.ticket));
        self.order(Playback::Playing, Order::Play);
    }

    pub(in crate::studio) fn set_pace(&mut self, pace: f64) {
        if std::mem::replace(&mut self.pace, pace) != pace {
            self.workers.send(0, Order::Pace(pace));
        }
    }

    /// Turns a control of the present run, or lets go of it.
    pub(in crate::studio) fn turn(&mut self, control: Control, value: Option<f64>) {
        self.look.moment = None;
        self.begin();
        self.workers.send(0, Order::Turn(control, value));
    }

    fn order(&mut self, playback: Playback, order: Order) {
        if matches!(order, Order::Step | Order::Play) {
            self.look.moment = None;
            if self.training.as_ref().is_some_and(Training::is_untrained) {
                self.look.source = FieldSource::Network;
            }
        }
        for run in self
            .training
            .iter_mut()
            .chain(&mut self.rivals)
            .filter(|run| run.playback != Playback::Over)
        {
            run.playback = playback;
        }
        self.begin();
        self.workers.send(0, order);
    }

    fn new_run(&mut self, case: Case, budget: Budget) -> Training {
        self.runs_made += 1;
        Training {
            ticket: self.next_ticket(),
            number: self.runs_made,
            name: run_name(&case),
            posed: case.posed(),
            case,
            playback: Playback::Paused,
            is_live: false,
            budget,
            snapshot: None,
            overlaid: true,
            saved: 0.0,
            errors: Vec::new(),
        }
    }

    fn open_run(&mut self) {
        self.retire_run();
        let case = watched(&self.case);
        let budget = open_budget(&case);
        self.training = Some(self.new_run(case, budget));
        self.look.source = FieldSource::Network;
        // What these two do happens at the points.
        self.look.points |= matches!(self.case.plan().method, Method::Sapinn | Method::Fipinn);
    }

    /// Takes up a trained run from a file. The case must already be the run's.
    pub(in crate::studio) fn adopt(&mut self, outcome: Outcome) {
        if !outcome.is_trained() {
            return;
        }
        self.open_run();
        let case = Case::clone(&outcome.case);
        let saved = outcome.termination.seconds;
        let snapshot = Some(snapshot_of(outcome));
        let name = run_name(&case);
        let budget = open_budget(&case);
        self.training = self.training.take().map(|run| Training {
            name,
            case,
            budget,
            snapshot,
            saved,
            ..run
        });
    }

    /// Lists a run of an earlier sitting, and gives its number.
    pub(in crate::studio) fn keep_run(&mut self, name: String, outcome: Outcome) -> usize {
        let run = self.new_run(Case::clone(&outcome.case), Budget::default());
        let snapshot = Some(snapshot_of(outcome));
        self.kept.insert(
            0,
            Training {
                name,
                snapshot,
                overlaid: false,
                ..run
            },
        );
        self.runs_made
    }

    /// Takes a run out of the list, to be forgotten or given to [`Self::recall`]. If it is one side
    /// of a race, the others go on.
    pub(in crate::studio) fn take_run(&mut self, ticket: u64) -> Option<Training> {
        let is_present = self.present().any(|run| run.ticket == ticket);
        if is_present && !self.rivals.is_empty() {
            return self.withdraw_from_race(ticket);
        }
        if is_present {
            self.retire_run();
        }
        self.look
            .beside
            .take_if(|beside| *beside == Beside::Run(ticket));
        self.kept.extract_if(.., |run| run.ticket == ticket).next()
    }

    /// Takes one side out of a race. If that was the present run, its first rival takes its place.
    fn withdraw_from_race(&mut self, ticket: u64) -> Option<Training> {
        let run = if let Some(place) = self.rivals.iter().position(|run| run.ticket == ticket) {
            self.rivals.remove(place)
        } else {
            self.look.moment = None;
            self.pictures.clear(FieldSource::Network);
            self.training.replace(self.rivals.remove(0))?
        };
        self.workers.send(0, Order::Withdraw(ticket));
        let leader = self.training.as_ref().map(|leader| leader.ticket);
        if let Some(Beside::Run(beside)) = self.look.beside
            && (beside == ticket || Some(beside) == leader)
        {
            self.look.beside = self.rivals.first().map(|rival| Beside::Run(rival.ticket));
        }
        Some(Training {
            is_live: false,
            ..run
        })
    }

    /// Makes a kept run the present one, paused. The case must already be the run's.
    pub(in crate::studio) fn recall(&mut self, mut run: Training) {
        self.retire_run();
        // Reports that are still on their way belong to the run as it was.
        run.playback = Playback::Paused;
        run.ticket = self.next_ticket();
        run.budget = open_budget(&run.case);
        if let Some(snapshot) = &mut run.snapshot {
            snapshot.stopped = None;
        }
        run.overlaid = true;
        self.training = Some(run);
        self.look.source = FieldSource::Network;
    }

    /// Hands the present runs to the training thread. They do not wait for the direct solve.
    fn begin(&mut self) {
        let solved = self.solved.as_ref().filter(|(revision, solved)| {
            *revision == self.revision && solved.answer.estimate.is_finite()
        });
        let reference = solved.map(|(_, solved)| &solved.answer);
        for run in self
            .training
            .iter_mut()
            .chain(&mut self.rivals)
            .filter(|run| !run.is_live)
        {
            run.is_live = true;
            let entry = Entry {
                case: run.case.clone(),
                earlier: run.outcome().cloned(),
                reference: reference.cloned(),
                budget: run.budget,
            };
            self.workers.send(run.ticket, Order::Begin(Box::new(entry)));
            self.workers.send(0, Order::Pace(self.pace));
            // A resumed run lets go of every γ, since a command has nobody to do that. Here the
            // user can.
            for (term, gamma) in run.held_gammas() {
                self.workers
                    .send(0, Order::Turn(Control::Gamma(term), Some(gamma)));
            }
        }
    }

    /// Ends the present run and its rivals, and keeps them in the list.
    pub(in crate::studio) fn retire_run(&mut self) {
        self.mishap = None;
        self.look.moment = None;
        self.pictures.clear(FieldSource::Network);
        self.workers.send(0, Order::Discard(Task::Train));
        if !self.rivals.is_empty() {
            self.look.beside = None;
        }
        for run in self
            .rivals
            .drain(..)
            .rev()
            .chain(self.training.take())
            .filter(|run| !run.is_untrained())
        {
            self.kept.insert(
                0,
                Training {
                    playback: Playback::Paused,
                    is_live: false,
                    ..run
                },
            );
            if let Some(older) = self.kept.get_mut(RUNS_OVERLAID) {
                older.overlaid = false;
            }
        }
        while self.kept.len() > RUNS_KEPT {
            // The oldest short run with no name of its own makes room, but never the one that has
            // just ended.
            let short = self.kept[2..]
                .iter()
                .rposition(|run| !run.is_unsaved_work() && run.name == run_name(&run.case));
            self.kept.remove(short.map_or(RUNS_KEPT, |k| k + 2));
        }
    }

    fn live(&mut self, ticket: u64) -> Option<&mut Training> {
        self.run_mut(ticket).filter(|run| run.is_live)
    }

    pub(super) fn accept_snapshot(&mut self, ticket: u64, snapshot: Snapshot) {
        if let Some(run) = self.live(ticket) {
            if snapshot.stopped.is_some() {
                run.playback = Playback::Over;
            }
            run.snapshot = Some(snapshot);
        }
    }

    pub(super) fn break_run(&mut self, ticket: u64, fault: Fault) {
        if let Some(run) = self.live(ticket) {
            run.playback = Playback::Over;
            if run.snapshot.is_none() {
                self.retire_run();
            }
            self.mishap = Some(fault);
        }
    }
}

/// Wraps a run that was read from a file, and so has no live points or profiles.
fn snapshot_of(outcome: Outcome) -> Snapshot {
    Snapshot {
        outcome,
        markers: Vec::new(),
        loss_profiles: Vec::new(),
        stopped: None,
    }
}

/// Returns how long a run may go on. A watched run ends with its phases. Any other goes on for as
/// long as it gains.
fn open_budget(case: &Case) -> Budget {
    Budget {
        iterations: (case.plan().recipe != Recipe::Staged).then_some(usize::MAX / 2),
        ..Budget::default()
    }
}
