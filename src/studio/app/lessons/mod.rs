//! This module leads through a lesson, from step to step and on to the next lesson.
//!
//! Whatever the student has done, Back, Next and Reset leave a step that can be completed. `view`
//! sets the whole view up again, and `runs` makes any run that the step needs.

mod fit;
mod hiding;
mod hints;
mod questions;
mod runs;
mod student;
mod view;

use super::App;
use crate::io::Case;
use crate::io::lesson::with_values;
use crate::studio::lesson::{
    Answers, CatchUp, Ending, Lesson, LessonStep, LiveValues, Reply, Walkthrough,
};

impl App {
    pub(in crate::studio) fn readings(&self) -> LiveValues<'_> {
        LiveValues {
            study: &self.study,
            viewer: &self.viewer,
        }
    }

    /// Starts a lesson. Earlier answers to it are taken up again, even if they were handed in,
    /// since that file may never have arrived.
    pub(in crate::studio) fn begin_lesson(&mut self, lesson: Lesson) {
        self.study.retire_run();
        self.clear_view();
        self.take_up_answers(&lesson);
        let student = self.answers_to(&lesson).map(|own| own.student.clone());
        let lesson = self.personalised(lesson);
        self.enter(Walkthrough::new(lesson, student.unwrap_or_default()));
    }

    /// Starts at a later step, as if Next had been pressed so many times. `case` is the problem as
    /// that step has it.
    pub(super) fn join_lesson(&mut self, lesson: Lesson, place: usize, case: Option<Case>) {
        self.begin_lesson(lesson);
        for _ in 0..place {
            self.turn_page(true);
        }
        if let Some(mut case) = case.filter(|case| *case != self.document.case)
            && let Some(mut walkthrough) = self.walkthrough.take()
        {
            // The link has its sender's numbers.
            if let Ok(draft) = with_values(&case.draft, &walkthrough.step().drawn) {
                case.draft = draft;
            }
            // The link's drawing may be the work of earlier steps, so the step starts from it.
            if walkthrough.step().case.is_none() {
                walkthrough.starts[place].draft = case.draft.clone();
            }
            self.return_to(walkthrough, case);
        }
    }

    pub(super) fn turn_page(&mut self, forward: bool) {
        self.stop_catching_up();
        self.gather_answers();
        match self.walkthrough.take() {
            Some(walkthrough) if forward => self.go_on(walkthrough),
            Some(walkthrough) => self.go_back(walkthrough),
            None => {}
        }
    }

    /// Goes to the next step, from the last to the ending, and from there to the next lesson.
    fn go_on(&mut self, mut walkthrough: Walkthrough) {
        if let Some(ending) = walkthrough.ending {
            if let Some(Ok(lesson)) = ending.following {
                self.begin_lesson(lesson);
            }
        } else if walkthrough.is_at_last_step() {
            self.end(walkthrough);
        } else {
            walkthrough.ends.push(self.document.case.clone());
            walkthrough.place += 1;
            self.enter(walkthrough);
        }
    }

    /// Offers the next lesson. A lesson of the lecturer's own also asks for its answers to be
    /// handed in.
    fn end(&mut self, mut walkthrough: Walkthrough) {
        let lesson = &walkthrough.lesson;
        if lesson.name.is_none() && self.answers_to(lesson).is_some_and(Answers::is_due) {
            self.shell.dialogs.show_answers();
        }
        let following = lesson
            .following()
            .map(|read| read.and_then(Lesson::checked));
        walkthrough.ending = Some(Ending { following });
        self.walkthrough = Some(walkthrough);
    }

    fn go_back(&mut self, mut walkthrough: Walkthrough) {
        if walkthrough.ending.take().is_none()
            && let Some(case) = walkthrough.ends.pop()
        {
            walkthrough.starts.pop();
            walkthrough.place -= 1;
            self.return_to(walkthrough, case);
        } else {
            self.walkthrough = Some(walkthrough);
        }
    }

    pub(super) fn restart_step(&mut self) {
        if let Some(walkthrough) = self.walkthrough.take() {
            self.study.retire_run();
            let start = walkthrough.start().clone();
            let case = pinned_case(&walkthrough, &start).unwrap_or(start);
            self.return_to(walkthrough, case);
        }
    }

    /// Brings a step back, with a problem and with its own view.
    fn return_to(&mut self, walkthrough: Walkthrough, case: Case) {
        if case != self.document.case {
            self.open_for_play(case);
        }
        self.replay_views(&walkthrough.lesson.steps[..walkthrough.place]);
        self.arrive(walkthrough);
    }

    /// Sets up a step that is reached from the one before.
    fn enter(&mut self, mut walkthrough: Walkthrough) {
        let step = walkthrough.step();
        let case = step.case.as_ref().and(step.posed_case()).cloned();
        if case.is_none() {
            self.set_parameters(step);
        }
        if let Some(case) = case.or_else(|| pinned_case(&walkthrough, &self.document.case)) {
            self.open_for_play(case);
        }
        if let Some(settings) = &step.settings {
            self.document.case.settings = settings.clone();
            self.study.follow(&self.document.case, false);
        }
        walkthrough.starts.push(self.document.case.clone());
        self.arrive(walkthrough);
    }

    fn arrive(&mut self, mut walkthrough: Walkthrough) {
        walkthrough.begin_visit();
        self.set_view(walkthrough.step());
        self.walkthrough = Some(walkthrough);
        self.turn_to_subject();
        self.offer_last_text();
        self.start_race_if_needed();
    }

    fn open_for_play(&mut self, case: Case) {
        self.open(case, None);
        self.document.mark_disposable();
    }

    fn is_met(&self, step: &LessonStep) -> bool {
        let mut criteria = step.until.iter();
        criteria.all(|criterion| criterion.holds(self.readings()))
    }

    /// Returns whether a step waits for nothing more.
    fn is_done(&self, walkthrough: &Walkthrough) -> bool {
        let step = walkthrough.step();
        let is_answered = step.question.is_none() || self.reply().is_some_and(Reply::is_settled);
        let is_ready = walkthrough.catch_up != CatchUp::Training;
        step.has_goal() && is_ready && is_answered && self.is_met(step)
    }

    /// Notes whether the step is done, what it hides, and which controls it offers. The closing
    /// words are shown only while the conditions hold, so that they are never untrue.
    pub(super) fn follow_lesson(&mut self, ctx: &egui::Context) {
        if has_gained_focus(ctx) {
            self.gather_answers();
        }
        self.follow_student();
        self.follow_free_text();
        self.follow_runs(ctx);
        let Some(walkthrough) = &self.walkthrough else {
            self.study.look.hidden.clear();
            self.viewer.withheld.clear();
            self.viewer.offered = None;
            return;
        };
        let step = walkthrough.step();
        if !step.results.is_empty() {
            let draft = step.with_results(&self.document.case);
            self.study.request_quoted_results(draft);
        }
        let done = self.is_done(walkthrough);
        self.study.look.hidden = self.hidden_parts(walkthrough, done);
        self.viewer.withheld = self.withheld_readings(walkthrough);
        self.viewer.offered = step.offered();
        if let Some(walkthrough) = &mut self.walkthrough
            && walkthrough.done != done
        {
            walkthrough.done = done;
            ctx.request_repaint();
        }
    }
}

/// Returns the lesson's own problem with the settings of `case`, if the step asks for a number of
/// that problem and `case` has another. A student's own drawing only gets its drawn values back.
fn pinned_case(walkthrough: &Walkthrough, case: &Case) -> Option<Case> {
    let step = walkthrough.step();
    let own = step.number_answer().and(step.posed_case())?;
    let draft = if step.subject.is_pinned {
        (own.posed() != case.posed()).then(|| own.draft.clone())?
    } else if step.has_drawn_values(&case.draft) {
        return None;
    } else {
        with_values(&case.draft, &step.drawn).unwrap_or_else(|_| own.draft.clone())
    };
    let settings = case.settings.clone();
    Some(Case { draft, settings })
}

/// Returns whether the user has just come back to this window, perhaps from another of ours.
fn has_gained_focus(ctx: &egui::Context) -> bool {
    ctx.input(|input| input.events.contains(&egui::Event::WindowFocused(true)))
}
