//! Asks for the measurements that the window shows, one of each kind at a time.

use std::sync::Arc;

use super::{Study, Training};
use crate::jobs::inspection::{Finding, Question, Topic};
use crate::jobs::worker::Order;
use crate::model::Corner;
use crate::numerics::elements;
use crate::numerics::elements::Convergence;
use crate::numerics::measure::{Closeup, Errors, Expansion, Magnifier};
use crate::numerics::solution::{Solution, View};
use crate::numerics::train::{Frame, Record};
use crate::studio::state::FieldSource;

/// The most moments of runs whose errors are measured in one go.
const BATCH: usize = 6;

/// Findings of different kinds do not replace each other.
#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Tab,
    Sum,
    Rates,
    Errors,
}

#[derive(Default)]
struct Pending {
    /// With its ticket and revision.
    asked: Option<(u64, u64, Question)>,
    /// With its revision. There is no finding if the question failed.
    last: Option<(u64, Question, Option<Finding>)>,
}

#[derive(Default)]
pub(super) struct Findings {
    /// By slot.
    slots: [Pending; 4],
    /// The moments whose errors are being measured, each with the ticket of its run.
    moments: Vec<(u64, Record)>,
}

/// What has been measured at one corner.
#[derive(Clone, Copy)]
pub(in crate::studio) struct Inspected<'a> {
    pub(in crate::studio) expansion: &'a Expansion,
    /// The direct solve's close-up comes first, and those of the runs follow.
    pub(in crate::studio) closeups: &'a [Closeup],
    pub(in crate::studio) magnifier: Magnifier,
}

impl Study {
    /// `runs` follow the direct solve.
    fn ask(&mut self, slot: Slot, topic: Topic, view: View, runs: Vec<(u64, Arc<Solution>)>) {
        let (Some((revision, solved)), None) =
            (&self.solved, &self.findings.slots[slot as usize].asked)
        else {
            return;
        };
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
        if self.findings.slots[slot as usize]
            .last
            .as_ref()
            .is_none_or(|(_, last, _)| *last != question)
        {
            let revision = *revision;
            let ticket = self.next_ticket();
            self.workers.send(ticket, Order::Measure(question.clone()));
            self.findings.slots[slot as usize].asked = Some((ticket, revision, question));
        }
    }

    pub(in crate::studio) fn request_finding(&mut self, topic: Topic) {
        let runs = self
            .present()
            .filter(|_| topic != Topic::Modes || self.source() == FieldSource::Network);
        let networks =
            runs.filter_map(|run| Some((run.ticket, Arc::clone(&run.at(self.look.moment)?.1))));
        let is_of_one = matches!(topic, Topic::Modes | Topic::Sum | Topic::Neurons);
        let networks: Vec<_> = networks
            .take(if is_of_one { 1 } else { usize::MAX })
            .collect();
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

    /// Whether the direct solve has given its last and best answer.
    fn is_settled(&self) -> bool {
        !self.is_solving() && self.solved().is_some_and(|solved| !solved.quick)
    }

    pub(in crate::studio) fn request_rates(&mut self) {
        if self.is_settled()
            && self
                .solved()
                .is_some_and(|solved| elements::check(&solved.answer.solution.problem).is_ok())
        {
            self.ask(Slot::Rates, Topic::Rates, View::default(), Vec::new());
        }
    }

    /// Of each run as it stands, and of the `whole` way of those that are drawn.
    pub(in crate::studio) fn request_errors(&mut self, whole: bool) {
        fn frames(run: &Training) -> impl Iterator<Item = (&Training, &Frame)> {
            run.history()
                .into_iter()
                .flat_map(|history| history.timeline.0.iter().rev())
                .map(move |frame| (run, frame))
        }
        if !self.is_settled() || self.findings.slots[Slot::Errors as usize].asked.is_some() {
            return;
        }
        let runs = || self.runs().filter(|run| self.is_of_this_problem(run));
        let earlier = runs()
            .filter(|run| whole && run.overlaid)
            .flat_map(|run| frames(run).skip(1));
        let wanted = runs().filter_map(|run| frames(run).next()).chain(earlier);
        let wanted = wanted.filter(|(run, (record, _))| {
            run.errors
                .iter()
                .all(|(known, _)| known.iteration != record.iteration)
        });
        let (moments, solutions): (Vec<_>, Vec<_>) = wanted
            .take(BATCH)
            .map(|(run, (record, solution))| {
                (
                    (run.ticket, record.clone()),
                    (run.ticket, Arc::clone(solution)),
                )
            })
            .unzip();
        if !moments.is_empty() {
            self.findings.moments = moments;
            self.ask(Slot::Errors, Topic::Errors, View::default(), solutions);
        }
    }

    pub(super) fn accept_finding(&mut self, ticket: u64, finding: Option<Finding>) {
        let waits = |slot: &Pending| {
            slot.asked
                .as_ref()
                .is_some_and(|(asked, ..)| *asked == ticket)
        };
        let Some(index) = self.findings.slots.iter().position(waits) else {
            return;
        };
        let asked = self.findings.slots[index].asked.take();
        if index != Slot::Errors as usize {
            self.findings.slots[index].last =
                asked.map(|(_, revision, question)| (revision, question, finding));
            return;
        }
        let found = if let Some(Finding::Errors(found)) = finding {
            found
        } else {
            vec![Errors::UNKNOWN; BATCH]
        };
        for ((ticket, record), errors) in std::mem::take(&mut self.findings.moments)
            .into_iter()
            .zip(found)
        {
            self.run_mut(ticket)
                .into_iter()
                .for_each(|run| run.note_errors(&record, errors));
        }
    }

    fn found(&self, slot: Slot, since: u64) -> Option<(&Question, &Finding)> {
        let (_, question, finding) = self.findings.slots[slot as usize]
            .last
            .as_ref()
            .filter(|(revision, ..)| *revision >= since)?;
        Some((question, finding.as_ref()?))
    }

    /// The latest finding for the open tab on the problem in sight, with what was asked.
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

    /// Likewise the parts of the present run's sum.
    pub(in crate::studio) fn sum(&self) -> Option<(&Question, &Finding)> {
        let present = self.training.as_ref().map(|run| run.ticket);
        self.found(Slot::Sum, self.floor)
            .filter(|(question, _)| question.solutions.last().map(|&(ticket, _)| ticket) == present)
    }

    /// By the kind of element.
    pub(in crate::studio) fn ladders(&self) -> Option<&[Convergence]> {
        if let (_, Finding::Rates(ladders)) = self.found(Slot::Rates, self.revision)? {
            Some(ladders)
        } else {
            None
        }
    }

    pub(in crate::studio) fn is_measuring(&self) -> bool {
        self.findings.slots[Slot::Tab as usize].asked.is_some()
    }
}
