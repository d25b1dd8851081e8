//! Asks for the measurements that the open tab shows, one at a time, and keeps the sweep.

use std::sync::Arc;

use super::Study;
use crate::jobs::inspection::{Finding, Question, Topic};
use crate::jobs::sweep::{Sample, Sweep};
use crate::jobs::worker::{Order, Task};

#[derive(Default)]
pub(super) struct Findings {
    /// With its ticket and revision.
    pending: Option<(u64, u64, Question)>,
    /// With its revision. There is no finding if the question failed.
    last: Option<(u64, Question, Option<Finding>)>,
}

pub(in crate::studio) struct Sweeping {
    ticket: u64,
    pub(in crate::studio) plan: Sweep,
    pub(in crate::studio) samples: Vec<Sample>,
    pub(in crate::studio) running: bool,
}

impl Study {
    pub(in crate::studio) fn request_finding(&mut self, topic: Option<Topic>) {
        let slot = usize::from(topic == Some(Topic::Sum));
        let (Some(topic), Some((revision, solved)), None) = (topic, &self.solved, &self.findings[slot].pending) else {
            return;
        };
        let runs = self.present().filter(|_| topic != Topic::Modes || self.source() == super::Source::Network);
        let networks = runs.filter_map(|run| Some((run.ticket, Arc::clone(&run.at(self.look.moment)?.1))));
        let solutions = [(0, Arc::clone(&solved.answer.solution))].into_iter().chain(networks);
        let mut question = Question { solutions: solutions.collect(), view: self.look.view, topic };
        if matches!(topic, Topic::Modes | Topic::Sum | Topic::Neurons) {
            question.solutions.truncate(2);
        }
        if topic == Topic::Modes {
            question.view.mode = 0;
        } else if matches!(topic, Topic::Sum | Topic::Neurons) && question.solutions.len() < 2 {
            return;
        }
        if self.findings[slot].last.as_ref().is_none_or(|(_, last, _)| *last != question) {
            let (revision, ticket) = (*revision, self.next_ticket());
            self.workers.send(ticket, Order::Measure(question.clone()));
            self.findings[slot].pending = Some((ticket, revision, question));
        }
    }

    pub(super) fn accept_finding(&mut self, ticket: u64, finding: Option<Finding>) {
        let waits =
            |findings: &&mut Findings| findings.pending.as_ref().is_some_and(|(pending, ..)| *pending == ticket);
        if let Some(findings) = self.findings.iter_mut().find(waits) {
            findings.last = findings.pending.take().map(|(_, revision, question)| (revision, question, finding));
        }
    }

    fn found(&self, slot: usize) -> Option<(&Question, &Finding)> {
        let (_, question, finding) =
            self.findings[slot].last.as_ref().filter(|(revision, ..)| *revision >= self.floor)?;
        Some((question, finding.as_ref()?))
    }

    /// The latest finding for the open tab on the problem in sight, with what was asked.
    pub(in crate::studio) fn finding(&self) -> Option<(&Question, &Finding)> {
        self.found(0)
    }

    /// Likewise the parts of the present run's sum.
    pub(in crate::studio) fn sum(&self) -> Option<(&Question, &Finding)> {
        let present = self.training.as_ref().map(|run| run.ticket);
        self.found(1).filter(|(question, _)| question.solutions.last().map(|&(ticket, _)| ticket) == present)
    }

    pub(in crate::studio) fn is_measuring(&self) -> bool {
        self.findings[0].pending.is_some()
    }

    pub(in crate::studio) fn start_sweep(&mut self, plan: Sweep) {
        let ticket = self.next_ticket();
        self.workers.send(ticket, Order::Sweep(Box::new(plan.clone())));
        self.sweep = Some(Sweeping { ticket, plan, samples: Vec::new(), running: true });
    }

    pub(in crate::studio) fn stop_sweep(&mut self) {
        self.workers.send(0, Order::Discard(Task::Sweep));
        self.sweep.iter_mut().for_each(|sweep| sweep.running = false);
    }

    pub(super) fn accept_sample(&mut self, ticket: u64, sample: Sample) {
        if let Some(sweep) = self.sweep.as_mut().filter(|sweep| sweep.ticket == ticket) {
            sweep.samples.push(sample);
            sweep.running &= sweep.samples.len() < sweep.plan.values.len();
        }
    }

    /// The sweep, if it is of the problem as it is now.
    pub(in crate::studio) fn present_sweep(&self) -> Option<&Sweeping> {
        self.sweep.as_ref().filter(|sweep| super::posed(&sweep.plan.case) == self.posed)
    }
}
