//! This module follows the sweep under way, and holds those that are kept.

use super::Study;
use crate::jobs::sweep::{Sample, Sweep, Swept};
use crate::jobs::worker::{Order, Task};

const SWEEPS_KEPT: usize = 20;

pub(in crate::studio) struct Sweeping {
    /// Sweeps count from 1, in the order in which they were made.
    pub(in crate::studio) number: usize,
    pub(in crate::studio) swept: Swept,
    /// It has a ticket only while it runs.
    ticket: Option<u64>,
}

impl Sweeping {
    /// Returns whether it was stopped before its last run, by the user or by an edit.
    pub(in crate::studio) fn is_cut_short(&self) -> bool {
        self.ticket.is_none() && !self.swept.is_finished()
    }
}

impl Study {
    /// Adds a sweep at a place in the list, and gives its number.
    fn list_sweep(&mut self, place: usize, swept: Swept, ticket: Option<u64>) -> usize {
        self.sweeps_made += 1;
        self.sweeps.insert(
            place,
            Sweeping {
                number: self.sweeps_made,
                swept,
                ticket,
            },
        );
        self.sweeps.truncate(SWEEPS_KEPT);
        self.sweeps_made
    }

    pub(in crate::studio) fn start_sweep(&mut self, mut plan: Sweep) {
        plan.choose_motion();
        self.stop_sweep();
        let ticket = self.next_ticket();
        self.workers
            .send(ticket, Order::Sweep(Box::new(plan.clone())));
        self.look.sweep = Some(self.list_sweep(
            0,
            Swept {
                plan,
                samples: Vec::new(),
            },
            Some(ticket),
        ));
    }

    /// Takes up one from an earlier sitting.
    pub(in crate::studio) fn keep_sweep(&mut self, swept: Swept) -> usize {
        self.list_sweep(usize::from(self.sweep_progress().is_some()), swept, None)
    }

    pub(in crate::studio) fn stop_sweep(&mut self) {
        self.workers.send(0, Order::Discard(Task::Sweep));
        for sweep in &mut self.sweeps {
            sweep.ticket = None;
        }
        self.sweeps.retain(|sweep| !sweep.swept.samples.is_empty());
    }

    /// Stops the sweep under way and puts away the one in view, after an edit. A sweep of a parameter
    /// stays as long as nothing but that parameter changes.
    pub(super) fn leave_other_sweeps(&mut self) {
        let stays = |sweep: &Sweeping| {
            let plan = &sweep.swept.plan;
            plan.varied.is_parameter() && plan.is_of(&self.posed)
        };
        let running = self.sweeps.iter().find(|sweep| sweep.ticket.is_some());
        let may_go_on = running.is_some_and(stays);
        if !self.shown_sweep().is_some_and(stays) {
            self.look.sweep = None;
        }
        if !may_go_on {
            self.stop_sweep();
        }
    }

    pub(super) fn accept_sample(&mut self, ticket: u64, sample: Sample) {
        if let Some(Sweeping { swept, ticket, .. }) = self
            .sweeps
            .iter_mut()
            .find(|sweep| sweep.ticket == Some(ticket))
        {
            swept.samples.push(sample);
            ticket.take_if(|_| swept.is_finished());
        }
    }

    /// Returns the share that is done of the sweep under way.
    pub(in crate::studio) fn sweep_progress(&self) -> Option<f32> {
        let Sweeping { swept, .. } = self.sweeps.iter().find(|sweep| sweep.ticket.is_some())?;
        Some(swept.samples.len() as f32 / swept.plan.count() as f32)
    }

    pub(in crate::studio) fn shown_sweep(&self) -> Option<&Sweeping> {
        self.sweeps
            .iter()
            .find(|sweep| Some(sweep.number) == self.look.sweep)
    }

    /// Returns the sweep in view, if it is of the problem as it is now.
    pub(in crate::studio) fn present_sweep(&self) -> Option<&Swept> {
        self.shown_sweep()
            .map(|sweep| &sweep.swept)
            .filter(|swept| swept.plan.is_of(&self.posed))
    }
}
