//! Lessons. Each step sets the real program up, asks for one action, and then says what to look at.

mod quantity;
mod script;

pub(super) use quantity::{Quantity, Readings};
use script::{Criterion, Step};

use super::{App, command::Command, panels::RaceForm, study::Look};
use crate::io::Case;
use crate::numerics::measure::DEEPEST;

pub(super) use script::{Lesson, built_in};

/// A lesson under way.
pub(super) struct Walkthrough {
    pub(super) lesson: Lesson,
    pub(super) place: usize,
    /// The problem as each earlier step was left.
    ends: Vec<Case>,
    /// Whether the step's conditions hold.
    pub(super) done: bool,
}

impl Walkthrough {
    pub(super) fn step(&self) -> &Step {
        &self.lesson.steps[self.place]
    }
}

impl App {
    pub(super) fn readings(&self) -> Readings<'_> {
        Readings { study: &self.study, viewer: &self.viewer }
    }

    pub(super) fn begin_lesson(&mut self, lesson: Lesson) {
        self.study.retire_run();
        self.study.kept.iter_mut().for_each(|run| run.overlaid = false);
        self.study.look = Look::default();
        self.viewer.race_form = RaceForm::default();
        self.enter(lesson, Vec::new());
    }

    pub(super) fn turn_page(&mut self, forward: bool) {
        let Some(Walkthrough { lesson, place, mut ends, .. }) = self.walkthrough.take() else { return };
        if forward {
            ends.push(self.document.case.clone());
            return self.enter(lesson, ends);
        }
        // The step before comes back with the problem as the user left it, and with its own view.
        if let Some(case) = ends.pop().filter(|case| *case != self.document.case) {
            self.open_for_play(case);
        }
        self.magnify(0);
        (self.study.look.surface, self.study.look.flux_lines) = (false, false);
        lesson.steps[..=ends.len()].iter().for_each(|step| self.set_view(step));
        self.race_if_asked(&lesson.steps[ends.len()]);
        self.walkthrough = Some(Walkthrough { lesson, place: place.saturating_sub(1), ends, done: false });
    }

    /// Sets up the step after those that have ended. After the last, the lesson is over.
    fn enter(&mut self, lesson: Lesson, ends: Vec<Case>) {
        let Some(step) = lesson.steps.get(ends.len()) else { return };
        if let Some(case) = &step.case {
            self.open_for_play(case.clone());
        }
        if let Some(settings) = &step.settings {
            self.document.case.settings = settings.clone();
            self.study.follow(&self.document.case, false);
        }
        self.set_view(step);
        self.race_if_asked(step);
        self.walkthrough = Some(Walkthrough { place: ends.len(), lesson, ends, done: false });
    }

    fn open_for_play(&mut self, case: Case) {
        self.open(case, None);
        self.document.mark_disposable();
    }

    fn race_if_asked(&mut self, step: &Step) {
        if step.race && self.study.rivals.is_empty() && self.is_enabled(Command::Race) {
            RaceForm::default().start(&mut self.study, &self.document.case);
        }
    }

    fn set_view(&mut self, step: &Step) {
        if let Some(parameter) = step.sweep {
            (self.viewer.sweep_form.parameter, self.viewer.sweep_form.values) =
                (parameter, step.values.iter().map(f64::to_string).collect::<Vec<_>>().join(", "));
        }
        if let Some(id) = step.vertex.and_then(|number| self.document.case.draft.numbered(number)) {
            self.viewer.canvas.take(super::Tool::Select, &self.document.case.draft.outlines);
            self.viewer.inspected = Some(id);
        }
        if let Some(depth) = step.zoom {
            self.magnify(depth.min(DEEPEST));
        }
        let look = &mut self.study.look;
        (look.field, self.viewer.tab) = (step.field.unwrap_or(look.field), step.tab.unwrap_or(self.viewer.tab));
        (look.surface, look.flux_lines) =
            (step.surface.unwrap_or(look.surface), step.flux_lines.unwrap_or(look.flux_lines));
    }

    /// The closing words are shown only while the conditions hold, so that they are never untrue.
    pub(super) fn follow_lesson(&mut self, ctx: &egui::Context) {
        let holds = |condition: &Criterion| match *condition {
            Criterion::Above(quantity, bound) => self.readings().quantity(quantity).is_some_and(|value| value > bound),
            Criterion::Below(quantity, bound) => self.readings().quantity(quantity).is_some_and(|value| value < bound),
            Criterion::Shows(field) => self.study.look.field == field,
        };
        let done = self.walkthrough.as_ref().is_some_and(|walkthrough| {
            !walkthrough.step().until.is_empty() && walkthrough.step().until.iter().all(holds)
        });
        if let Some(walkthrough) = self.walkthrough.as_mut().filter(|walkthrough| walkthrough.done != done) {
            walkthrough.done = done;
            ctx.request_repaint();
        }
    }
}
