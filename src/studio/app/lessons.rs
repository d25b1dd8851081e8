//! This module leads through a lesson. It sets each step up, and checks the answers.

use super::App;
use crate::io::Case;
use crate::notation::maths;
use crate::numerics::measure::{DEEPEST, Magnifier};
use crate::studio::forms::{RaceForm, SweepForm};
use crate::studio::lesson::{
    Answers, Lesson, LessonStep, LiveValues, Observable, Reply, Walkthrough, typed_number,
};
use crate::studio::state::{Command, Look, Tool};
use crate::studio::study::Playback;

/// A candidate is an answer that has been typed, and not yet given.
pub(super) struct Candidate {
    given: f64,
    wanted: f64,
}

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
        for run in &mut self.study.kept {
            run.overlaid = false;
        }
        self.study.look = Look::default();
        self.viewer.race_form = RaceForm::counted();
        self.homework.retain(Answers::is_begun);
        let earlier = self
            .homework
            .extract_if(.., |answers| answers.key == lesson.key)
            .next();
        self.homework
            .extend(earlier.or_else(|| lesson.has_questions().then(|| Answers::new(&lesson))));
        self.enter(lesson, Vec::new());
    }

    /// Starts at a later step, as if Next had been pressed so many times. `case` is the problem as
    /// that step has it.
    pub(super) fn join_lesson(&mut self, lesson: Lesson, place: usize, case: Option<Case>) {
        self.begin_lesson(lesson);
        for _ in 0..place {
            self.turn_page(true);
        }
        if let Some(case) = case.filter(|case| *case != self.document.case)
            && let Some(Walkthrough { lesson, ends, .. }) = self.walkthrough.take()
        {
            self.return_to(lesson, ends, case);
        }
    }

    /// Takes up answers from an earlier sitting, unless the same lesson has new ones.
    pub(super) fn inherit_answers(&mut self, earlier: Answers) {
        match self
            .homework
            .iter_mut()
            .find(|answers| answers.key == earlier.key)
        {
            Some(answers) => answers.merge(earlier),
            None => self.homework.insert(0, earlier),
        }
    }

    pub(super) fn turn_page(&mut self, forward: bool) {
        let Some(Walkthrough {
            lesson, mut ends, ..
        }) = self.walkthrough.take()
        else {
            return;
        };
        if forward {
            ends.push(self.document.case.clone());
            if ends.len() == lesson.steps.len()
                && lesson.has_questions()
                && self.homework.last().is_some_and(Answers::is_due)
            {
                self.shell.dialogs.show_answers();
            }
            self.enter(lesson, ends);
        } else if let Some(case) = ends.pop() {
            self.return_to(lesson, ends, case);
        }
    }

    pub(super) fn restart_step(&mut self) {
        if let Some(Walkthrough {
            lesson,
            ends,
            start,
            ..
        }) = self.walkthrough.take()
        {
            self.study.retire_run();
            self.return_to(lesson, ends, start);
        }
    }

    /// Brings back the step after those that have ended, with a problem and with its own view.
    fn return_to(&mut self, lesson: Lesson, ends: Vec<Case>, case: Case) {
        if case != self.document.case {
            self.open_for_play(case);
        }
        self.viewer.magnifier = Magnifier::default();
        self.magnify(0);
        self.study.look.surface = false;
        self.study.look.flux_lines = false;
        for step in &lesson.steps[..ends.len()] {
            self.set_view(step);
        }
        self.arrive(lesson, ends);
    }

    /// Sets up the step after those that have ended. After the last, the lesson is over.
    fn enter(&mut self, lesson: Lesson, ends: Vec<Case>) {
        let Some(step) = lesson.steps.get(ends.len()) else {
            return;
        };
        if let Some(case) = &step.case {
            self.open_for_play(case.clone());
        }
        if let Some(settings) = &step.settings {
            self.document.case.settings = settings.clone();
            self.study.follow(&self.document.case, false);
        }
        self.arrive(lesson, ends);
    }

    fn arrive(&mut self, lesson: Lesson, ends: Vec<Case>) {
        let place = ends.len();
        let start = self.document.case.clone();
        self.set_view(&lesson.steps[place]);
        if lesson.steps[place].race
            && self.study.rivals.is_empty()
            && self.is_enabled(Command::Race)
        {
            RaceForm::counted().start(&mut self.study, &self.document.case);
        }
        self.walkthrough = Some(Walkthrough {
            lesson,
            place,
            ends,
            start,
            done: false,
            typed: String::new(),
            wants_hint: false,
        });
    }

    fn open_for_play(&mut self, case: Case) {
        self.open(case, None);
        self.document.mark_disposable();
    }

    fn set_view(&mut self, step: &LessonStep) {
        if let Some(parameter) = step.sweep {
            self.viewer.sweep_form = SweepForm::of(parameter, &step.values);
            self.study.look.sweep = None;
        }
        if let Some(id) = step
            .vertex
            .and_then(|number| self.document.case.draft.numbered(number))
        {
            self.viewer
                .canvas
                .take(Tool::Select, &self.document.case.draft.outlines);
            self.viewer.inspected = Some(id);
        }
        if let Some(depth) = step.zoom {
            self.magnify(depth.min(DEEPEST));
        }
        if let Some(subtracted) = step.subtract {
            self.viewer.magnifier.subtracted = subtracted;
            self.viewer.magnifier.slip = 0.0;
            self.viewer.shows_terms = true;
        }
        self.viewer.magnifier.ray = step.ray.or(self.viewer.magnifier.ray);
        let look = &mut self.study.look;
        self.viewer.tab = step.tab.unwrap_or(self.viewer.tab);
        look.field = step.field.unwrap_or(look.field);
        look.surface = step.solid.or(step.surface).unwrap_or(look.surface);
        look.solid = step.solid.is_some() || step.surface.is_none() && look.solid;
        look.flux_lines = step.flux_lines.unwrap_or(look.flux_lines);
        look.elements = step.elements.unwrap_or(look.elements);
        look.level = step.mesh.map_or(look.level, |mesh| mesh.saturating_sub(1));
        look.norm = step.norm.unwrap_or(look.norm);
    }

    /// Returns the answer that has been given to the present step.
    pub(in crate::studio) fn reply(&self) -> Option<&Reply> {
        let Walkthrough { lesson, place, .. } = self.walkthrough.as_ref()?;
        self.homework
            .last()
            .filter(|answers| answers.key == lesson.key)?
            .given()
            .find(|reply| reply.step == place + 1)
    }

    fn is_met(&self, step: &LessonStep) -> bool {
        step.until
            .iter()
            .all(|criterion| criterion.holds(self.readings()))
    }

    /// Returns whether a question that asks for no action has lost the problem that it is about.
    fn has_strayed(&self) -> bool {
        self.walkthrough.as_ref().is_some_and(|walkthrough| {
            let step = walkthrough.step();
            step.answer.is_some()
                && step.until.is_empty()
                && walkthrough.start.posed() != self.document.case.posed()
        })
    }

    /// Returns the typed answer and the right one, if the question can be answered now.
    pub(super) fn candidate(&self) -> Option<Candidate> {
        let walkthrough = self.walkthrough.as_ref()?;
        let step = walkthrough.step();
        if self.reply().is_some() || !self.is_met(step) || self.has_strayed() {
            return None;
        }
        Some(Candidate {
            given: typed_number(&walkthrough.typed)?,
            wanted: self.readings().value_of(step.answer.as_ref()?)?,
        })
    }

    pub(super) fn answer(&mut self) {
        let (Some(Candidate { given, wanted }), Some(walkthrough)) =
            (self.candidate(), &self.walkthrough)
        else {
            return;
        };
        let step = walkthrough.step();
        let size = if wanted == 0.0 { 1.0 } else { wanted.abs() };
        let reply = Reply {
            step: walkthrough.place + 1,
            question: maths::plain(&self.readings().filled_in(&step.ask)),
            given: walkthrough.typed.trim().into(),
            wanted,
            is_right: (given - wanted).abs() <= step.tolerance() * size,
        };
        if let Some(answers) = self.homework.last_mut() {
            answers.is_handed_in = false;
            for blank in &mut answers.replies {
                if blank.step == reply.step {
                    blank.clone_from(&reply);
                }
            }
        }
    }

    /// Says why the step is not done, if the user has asked or if it has come to a stop.
    pub(super) fn hint(&self) -> Option<String> {
        let walkthrough = self
            .walkthrough
            .as_ref()
            .filter(|walkthrough| !walkthrough.done)?;
        let study = &self.study;
        let step = walkthrough.step();
        let readings = self.readings();
        let unmet = step
            .until
            .iter()
            .find(|criterion| !criterion.holds(readings));
        let has_ended = step.waits_for_training()
            && study.playback() == Some(Playback::Over)
            && !study.is_solving();
        let is_unanswerable = typed_number(&walkthrough.typed).is_some()
            && self.candidate().is_none()
            && !study.is_solving();
        let is_stuck = is_unanswerable
            || self.has_strayed()
            || unmet.is_some() && (has_ended || !study.faults.is_empty());
        if !walkthrough.wants_hint && !is_stuck {
            return None;
        }
        let mut sentences = Vec::new();
        let own = readings.filled_in(&step.hint);
        if !own.is_empty() {
            sentences.push(own);
        }
        if self.has_strayed() {
            sentences.push("The problem has changed since the question was set.".into());
        }
        if let Some(criterion) = unmet {
            sentences.push(criterion.lack(readings));
        }
        if let Some(answer) = &step.answer
            && let Some(missing) =
                Observable::within(answer).find(|&quantity| readings.quantity(quantity).is_none())
        {
            sentences.push(format!(
                "The answer is not known yet: {}.",
                missing.origin()
            ));
        }
        if !study.faults.is_empty() {
            sentences.push("The problem has a fault, which the bottom bar names.".into());
        }
        if has_ended && unmet.is_some() {
            sentences.push("The run has ended short of that.".into());
        }
        if sentences.is_empty() {
            sentences.push("Type a number, such as 0.7 or 7/10.".into());
        }
        Some(sentences.join(" "))
    }

    /// Notes whether the step is done, and what it hides. The closing words are shown only while
    /// the conditions hold, so that they are never untrue.
    pub(super) fn follow_lesson(&mut self, ctx: &egui::Context) {
        let Some(step) = self.walkthrough.as_ref().map(Walkthrough::step) else {
            self.study.look.hidden.clear();
            return;
        };
        let is_question = step.answer.is_some();
        let is_unanswered = is_question && self.reply().is_none();
        let done = step.has_goal() && !is_unanswered && self.is_met(step);
        let hides = if is_question { is_unanswered } else { !done };
        self.study.look.hidden = if hides { step.hidden() } else { Vec::new() };
        if let Some(walkthrough) = &mut self.walkthrough
            && walkthrough.done != done
        {
            walkthrough.done = done;
            ctx.request_repaint();
        }
    }
}
