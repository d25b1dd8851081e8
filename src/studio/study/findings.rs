//! This module asks for the measurements that the window shows, one of each kind at a time.

use std::sync::Arc;

use strum::EnumCount;

use super::{Playback, Study, Training};
use crate::geometry::{FilletShape, VertexId};
use crate::jobs::inspection::{Finding, Question, Topic};
use crate::jobs::worker::Order;
use crate::model::{Draft, ResultFormula};
use crate::numerics::ladders;
use crate::numerics::ladders::Convergence;
use crate::numerics::measure::StressCloseup;
use crate::numerics::measure::{Closeup, Errors, Expansion, Magnifier, NamedResult};
use crate::numerics::solution::{Solution, View};
use crate::numerics::train::{Record, TimelineFrame};
use crate::physics::diffusion::Corner;
use crate::platform::Stopwatch;
use crate::studio::state::FieldSource;

/// The errors of at most so many moments are measured in one go.
const BATCH: usize = 6;
/// While a run plays, its results rest for so many seconds, which leaves the time to training.
const RESULTS_REST: f64 = 0.5;

/// Findings of different kinds do not replace each other.
#[derive(Clone, Copy, PartialEq, EnumCount)]
enum Slot {
    Tab,
    Sum,
    Rates,
    Peaks,
    Errors,
    Results,
    RunResults,
    QuotedResults,
}

#[derive(Default)]
struct Pending {
    asked: Option<OpenQuestion>,
    last: Option<AnsweredQuestion>,
}

struct OpenQuestion {
    ticket: u64,
    revision: u64,
    question: Question,
}

struct AnsweredQuestion {
    revision: u64,
    question: Question,
    /// There is none if the measurement failed.
    finding: Option<Finding>,
    age: Stopwatch,
}

#[derive(Default)]
pub(super) struct Measurements {
    /// Each [`Slot`] has its entry.
    slots: [Pending; Slot::COUNT],
    /// The errors of these moments are being measured. Each has the ticket of its run.
    moments: Vec<(u64, Record)>,
}

/// This is what has been measured at one corner.
#[derive(Clone, Copy)]
pub(in crate::studio) struct Inspected<'a> {
    pub(in crate::studio) expansion: &'a Expansion,
    /// The direct solve's close-up comes first, and those of the runs follow.
    pub(in crate::studio) closeups: &'a [Closeup],
    pub(in crate::studio) magnifier: Magnifier,
}

impl Study {
    /// Asks a question about the direct solve and these `runs`, unless the slot is busy or has the
    /// answer.
    fn ask(&mut self, slot: Slot, topic: Topic, view: View, runs: Vec<(u64, Arc<Solution>)>) {
        let pending = &self.findings.slots[slot as usize];
        let Some((revision, solved)) = &self.solved else {
            return;
        };
        if pending.asked.is_some() {
            return;
        }
        let direct = &solved.answer.solution;
        let estimate = solved.answer.estimate.min(1.0);
        let error = if direct.eigenvalues.is_empty() {
            estimate
        } else {
            estimate.sqrt()
        };
        let question = Question {
            solutions: [(0, Arc::clone(direct))].into_iter().chain(runs).collect(),
            view,
            error,
            topic,
        };
        let last = pending.last.as_ref();
        if last.is_none_or(|last| last.question != question) {
            let revision = *revision;
            let ticket = self.next_ticket();
            self.workers.send(ticket, Order::Measure(question.clone()));
            self.findings.slots[slot as usize].asked = Some(OpenQuestion {
                ticket,
                revision,
                question,
            });
        }
    }

    pub(in crate::studio) fn request_finding(&mut self, topic: Topic) {
        let mut networks = Vec::new();
        if topic != Topic::Modes || self.source() == FieldSource::Network {
            for run in self.present() {
                if let Some((_, solution)) = run.at(self.look.moment) {
                    networks.push((run.ticket, Arc::clone(solution)));
                }
            }
        }
        if matches!(topic, Topic::Modes | Topic::Sum | Topic::Neurons) {
            networks.truncate(1);
        }
        match topic {
            Topic::Sum | Topic::Neurons if networks.is_empty() => {}
            Topic::Sum => self.ask(Slot::Sum, topic, self.look.view, networks),
            Topic::Modes => self.ask(
                Slot::Tab,
                topic,
                View {
                    mode: 0,
                    ..self.look.view
                },
                networks,
            ),
            _ => self.ask(Slot::Tab, topic, self.look.view, networks),
        }
    }

    /// Returns whether the direct solve has given its last and best answer.
    fn is_settled(&self) -> bool {
        !self.is_solving() && self.solved().is_some_and(|solved| !solved.quick)
    }

    pub(in crate::studio) fn request_rates(&mut self) {
        if self.is_settled()
            && self
                .solved()
                .is_some_and(|solved| ladders::check(&solved.answer.solution.problem).is_ok())
        {
            self.ask(Slot::Rates, Topic::Rates, View::default(), Vec::new());
        }
    }

    /// Asks for the largest |∇u| on the arcs, if any of them is a fillet.
    pub(in crate::studio) fn request_peaks(&mut self) {
        let outlines = &self.case.draft.outlines;
        let has_fillet = VertexId::all(outlines)
            .any(|id| FilletShape::of_edge(&outlines[id.outline], id.index).is_some());
        if has_fillet && self.is_settled() {
            self.ask(Slot::Peaks, Topic::Peaks, View::default(), Vec::new());
        }
    }

    /// Returns the direct solve's largest |∇u| on an arc.
    pub(in crate::studio) fn peak_on(&self, arc: VertexId) -> Option<f64> {
        let (_, Finding::Peaks(peaks)) = self.found(Slot::Peaks, self.revision)? else {
            return None;
        };
        let &(_, peak) = peaks.iter().find(|(id, _)| *id == arc)?;
        Some(peak)
    }

    /// Asks for the errors of each run as it stands. With `whole`, it also asks for those of every
    /// earlier moment of the runs that are drawn.
    pub(in crate::studio) fn request_errors(&mut self, whole: bool) {
        if !self.is_settled() || self.findings.slots[Slot::Errors as usize].asked.is_some() {
            return;
        }
        let runs = || self.runs().filter(|run| self.is_of_this_problem(run));
        let latest = runs().filter_map(|run| frames_backwards(run).next());
        let earlier = runs()
            .filter(|run| whole && run.overlaid)
            .flat_map(|run| frames_backwards(run).skip(1));
        let unmeasured = latest
            .chain(earlier)
            .filter(|(run, (record, _))| !run.has_errors_at(record.iteration));
        let mut moments = Vec::new();
        let mut solutions = Vec::new();
        for (run, (record, solution)) in unmeasured.take(BATCH) {
            moments.push((run.ticket, record.clone()));
            solutions.push((run.ticket, Arc::clone(solution)));
        }
        if !moments.is_empty() {
            self.findings.moments = moments;
            self.ask(Slot::Errors, Topic::Errors, View::default(), solutions);
        }
    }

    /// Returns the problem's own results or, if it has none, the usual ones.
    pub(in crate::studio) fn result_formulas(&self) -> Vec<ResultFormula> {
        let domain = self.domain.as_ref();
        domain.map_or(Vec::new(), |domain| {
            self.case.draft.results_or_usual(domain)
        })
    }

    /// Asks for the results of the last of the direct solve and these `runs`.
    fn ask_for_results(&mut self, slot: Slot, runs: Vec<(u64, Arc<Solution>)>) {
        // A solution from before a vertex was added would give the formulas' numbers another sense.
        let is_numbered_alike = self
            .solved
            .as_ref()
            .is_some_and(|(revision, _)| *revision >= self.renumbered);
        if is_numbered_alike {
            let mut draft = Box::new(self.case.draft.clone());
            draft.meaning.results = self.result_formulas();
            self.ask(slot, Topic::Results(draft), View::default(), runs);
        }
    }

    /// Asks for the direct solve's values of the [`Self::result_formulas`].
    pub(in crate::studio) fn request_results(&mut self) {
        self.ask_for_results(Slot::Results, Vec::new());
    }

    /// Asks for the present run's values of the same, at the moment in sight.
    pub(in crate::studio) fn request_run_results(&mut self) {
        let last = &self.findings.slots[Slot::RunResults as usize].last;
        let is_fresh = last
            .as_ref()
            .is_some_and(|last| last.age.seconds() < RESULTS_REST);
        if is_fresh && self.playback() == Some(Playback::Playing) {
            return;
        }
        if let Some(run) = &self.training
            && let Some((_, solution)) = run.at(self.look.moment)
        {
            let runs = vec![(run.ticket, Arc::clone(solution))];
            self.ask_for_results(Slot::RunResults, runs);
        }
    }

    /// Returns a slot's results, if they are of the present formulas and of the solution with this
    /// ticket.
    fn found_results(&self, slot: Slot, ticket: u64) -> Option<&[NamedResult]> {
        let (question, Finding::Results(results)) = self.found(slot, self.floor)? else {
            return None;
        };
        let Topic::Results(draft) = &question.topic else {
            return None;
        };
        let &(owner, _) = question.solutions.last()?;
        (owner == ticket && draft.meaning.results == self.result_formulas()).then_some(results)
    }

    /// Returns the direct solve's results. While it is being refined or dragged, they may be a step
    /// behind.
    pub(in crate::studio) fn results(&self) -> Option<&[NamedResult]> {
        self.found_results(Slot::Results, 0)
    }

    /// Returns the present run's results.
    pub(in crate::studio) fn run_results(&self) -> Option<&[NamedResult]> {
        self.found_results(Slot::RunResults, self.training.as_ref()?.ticket)
    }

    /// Asks for the results that a lesson's step needs, which `draft` has in place of its own.
    pub(in crate::studio) fn request_quoted_results(&mut self, draft: Draft) {
        if self.is_settled() {
            let topic = Topic::Results(Box::new(draft));
            self.ask(Slot::QuotedResults, topic, View::default(), Vec::new());
        }
    }

    /// Returns those results, if they are of the problem as it is now.
    pub(in crate::studio) fn quoted_results(&self) -> Option<&[NamedResult]> {
        match self.found(Slot::QuotedResults, self.revision)? {
            (_, Finding::Results(results)) => Some(results),
            _ => None,
        }
    }

    pub(super) fn accept_finding(&mut self, ticket: u64, finding: Option<Finding>) {
        for (index, slot) in self.findings.slots.iter_mut().enumerate() {
            let Some(asked) = slot.asked.take_if(|asked| asked.ticket == ticket) else {
                continue;
            };
            if index == Slot::Errors as usize {
                self.accept_errors(finding);
            } else {
                slot.last = Some(AnsweredQuestion {
                    revision: asked.revision,
                    question: asked.question,
                    finding,
                    age: Stopwatch::start(),
                });
            }
            return;
        }
    }

    /// Gives each run the errors of its moments. If the measurement failed they are noted as
    /// unknown, so that they are not asked for again.
    fn accept_errors(&mut self, finding: Option<Finding>) {
        let found = match finding {
            Some(Finding::Errors(found)) => found,
            _ => vec![Errors::UNKNOWN; BATCH],
        };
        let moments = std::mem::take(&mut self.findings.moments);
        for ((ticket, record), errors) in moments.into_iter().zip(found) {
            if let Some(run) = self.run_mut(ticket) {
                run.note_errors(&record, errors);
            }
        }
    }

    /// Returns a slot's last finding, unless it is of a revision before `since`.
    fn found(&self, slot: Slot, since: u64) -> Option<(&Question, &Finding)> {
        let last = self.findings.slots[slot as usize].last.as_ref()?;
        let finding = last.finding.as_ref()?;
        (last.revision >= since).then_some((&last.question, finding))
    }

    /// Returns the latest finding for the open tab on the problem in sight, with what was asked.
    pub(in crate::studio) fn finding(&self) -> Option<(&Question, &Finding)> {
        self.found(Slot::Tab, self.floor)
    }

    /// Returns the latest finding for the open tab, if it is about this corner.
    pub(in crate::studio) fn inspected(&self, corner: &Corner) -> Option<Inspected<'_>> {
        let (question, Finding::Corner(Some((expansion, closeups)))) = self.finding()? else {
            return None;
        };
        let Topic::Corner(id, magnifier) = question.topic else {
            return None;
        };
        (id == corner.id).then_some(Inspected {
            expansion,
            closeups,
            magnifier,
        })
    }

    /// Returns the close-ups of this corner of a solid or a flow. That of the direct solve comes first.
    pub(in crate::studio) fn stresses_at(&self, corner: &Corner) -> &[StressCloseup] {
        match self.finding() {
            Some((
                Question {
                    topic: Topic::Corner(id, _),
                    ..
                },
                Finding::Stresses(closeups),
            )) if *id == corner.id => closeups,
            _ => &[],
        }
    }

    /// Returns the latest finding on the parts of the present run's sum.
    pub(in crate::studio) fn sum(&self) -> Option<(&Question, &Finding)> {
        let present = self.training.as_ref().map(|run| run.ticket);
        self.found(Slot::Sum, self.floor)
            .filter(|(question, _)| question.solutions.last().map(|&(ticket, _)| ticket) == present)
    }

    /// Returns how each kind of finite element converges.
    pub(in crate::studio) fn convergences(&self) -> Option<&[Convergence]> {
        if let (_, Finding::Rates(convergences)) = self.found(Slot::Rates, self.revision)? {
            Some(convergences)
        } else {
            None
        }
    }

    pub(in crate::studio) fn is_measuring(&self) -> bool {
        self.findings.slots[Slot::Tab as usize].asked.is_some()
    }
}

/// Lists the kept moments of a run, the latest first, each with the run itself.
fn frames_backwards(run: &Training) -> impl Iterator<Item = (&Training, &TimelineFrame)> {
    run.frames().iter().rev().map(move |frame| (run, frame))
}
