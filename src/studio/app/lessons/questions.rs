//! This module takes the student's tries at a question.

use super::pinned_case;
use crate::geometry::VertexId;
use crate::io;
use crate::io::lesson::{Circumstances, LessonReading, NumberAnswer, Try, Wanted};
use crate::jobs::sweep::sharpest;
use crate::notation::{Choice, maths};
use crate::studio::app::App;
use crate::studio::lesson::{Answers, Lesson, LessonStep, Observable, Reply, Walkthrough};
use crate::studio::saved_work::answers_file;
use crate::studio::state::Tool;

impl App {
    pub(super) fn answers_to(&self, lesson: &Lesson) -> Option<&Answers> {
        self.homework.iter().find(|own| own.key == lesson.key)
    }

    /// Makes the answers to a lesson the latest, with all tries that have been made at it before.
    pub(super) fn take_up_answers(&mut self, lesson: &Lesson) {
        self.homework
            .retain(|own| own.is_begun() || own.is_signed() && own.key == lesson.key);
        if lesson.has_questions() || lesson.draws() {
            let mut answers = Answers::new(lesson);
            for earlier in self.homework.extract_if(.., |own| own.key == lesson.key) {
                answers.merge(earlier);
            }
            self.homework.push(answers);
            self.gather_answers();
        }
    }

    /// Takes up answers from an earlier sitting, beside any new ones to the same lesson.
    pub(in crate::studio::app) fn inherit_answers(&mut self, earlier: Answers) {
        match self.homework.iter_mut().find(|own| own.key == earlier.key) {
            Some(answers) => answers.merge(earlier),
            None => self.homework.insert(0, earlier),
        }
    }

    /// Adds the tries that other open windows have made at the latest lesson.
    pub(in crate::studio::app) fn gather_answers(&mut self) {
        self.follow_free_text();
        if let Some(answers) = self.homework.last_mut() {
            for copy in self.shell.saved_work.copies_of(answers) {
                answers.merge(copy);
            }
        }
    }

    /// Returns the reply to the present step, once a try has been made.
    pub(in crate::studio) fn reply(&self) -> Option<&Reply> {
        let walkthrough = self.walkthrough.as_ref()?;
        let answers = self.answers_to(&walkthrough.lesson)?;
        let reply = answers.reply(walkthrough.place + 1)?;
        (!reply.tries.is_empty()).then_some(reply)
    }

    /// Keeps newly typed free text with the answers. If there is none, the field takes what the
    /// answers hold, which may come from an earlier sitting or from another window.
    pub(super) fn follow_free_text(&mut self) {
        let Some(walkthrough) = &mut self.walkthrough else {
            return;
        };
        let step = walkthrough.place + 1;
        let key = walkthrough.lesson.key;
        let Some(answers) = self.homework.iter_mut().find(|own| own.key == key) else {
            return;
        };
        let Some(reply) = answers.reply(step).filter(|reply| reply.is_free_text) else {
            return;
        };
        let pending = walkthrough.pending_mut();
        if pending.text == pending.kept_text {
            reply.typed_text().clone_into(&mut pending.text);
        } else {
            answers.keep_typed_text(step, &pending.text);
        }
        pending.kept_text.clone_from(&pending.text);
    }

    /// Puts the free text that was last typed or given into its field, so that it can be changed.
    pub(super) fn offer_last_text(&mut self) {
        self.follow_free_text();
        let reply = self.reply().filter(|reply| reply.is_free_text);
        if let Some(last) = reply.and_then(Reply::standing).map(|own| own.given.clone())
            && let Some(walkthrough) = &mut self.walkthrough
            && walkthrough.pending().text.is_empty()
        {
            walkthrough.pending_mut().text = last;
        }
    }

    /// Returns whether a question for a number has lost the problem that it is about.
    pub(super) fn has_strayed(&self, walkthrough: &Walkthrough) -> bool {
        let step = walkthrough.step();
        let case = &self.document.case;
        if step.subject.is_pinned || !step.has_drawn_values(&case.draft) {
            return pinned_case(walkthrough, case).is_some();
        }
        step.number_answer().is_some()
            && step.until.is_empty()
            && walkthrough.start().posed() != case.posed()
    }

    /// Returns whether the answer would be read at another vertex, mode or height than the lesson
    /// means.
    pub(super) fn looks_elsewhere(&self, step: &LessonStep) -> bool {
        let Some(answer) = step.number_answer().filter(|_| step.subject.is_pinned) else {
            return false;
        };
        let readings = answer.expression.readings();
        readings.iter().any(LessonReading::is_of_viewpoint)
            && self.own_viewpoint(step) != Circumstances::default()
    }

    /// Notes the vertex, the mode and the height in view, where they are not the lesson's.
    fn own_viewpoint(&self, step: &LessonStep) -> Circumstances {
        let draft = &self.document.case.draft;
        let view = self.study.look.view;
        let meant = self.vertex_of_subject(step);
        let in_hand = self.viewer.corner_in_hand(&self.study).map(|own| own.id);
        let is_other = self.viewer.inspected != meant && in_hand != meant;
        let place = VertexId::all(&draft.outlines).position(|id| Some(id) == in_hand);
        Circumstances {
            vertex: place.filter(|_| is_other).map(|place| place + 1),
            mode: (view.mode > 0).then_some(view.mode + 1),
            z: (draft.prism.is_some() && view.z != draft.extent().usual_height()).then_some(view.z),
            ..Circumstances::default()
        }
    }

    /// Returns the vertex that the lesson has named, or else the most singular.
    fn vertex_of_subject(&self, step: &LessonStep) -> Option<VertexId> {
        let draft = &self.document.case.draft;
        let named = step
            .subject
            .vertex
            .and_then(|number| draft.numbered(number));
        named.or_else(|| self.study.domain.as_ref().map(sharpest))
    }

    /// Brings the vertex, the mode and the height that the question means into view.
    pub(super) fn turn_to_subject(&mut self) {
        let step = self.walkthrough.as_ref().map(Walkthrough::step);
        if let Some(step) = step.filter(|step| self.looks_elsewhere(step)) {
            let draft = &self.document.case.draft;
            self.viewer.inspected = self.vertex_of_subject(step);
            self.viewer.canvas.take(Tool::Select, &draft.outlines);
            self.study.look.view.mode = 0;
            self.study.look.view.z = draft.extent().usual_height();
        }
    }

    /// Returns the try that the pending answer would be, if it can be given now.
    pub(in crate::studio::app) fn candidate(&self) -> Option<Try> {
        let walkthrough = self.walkthrough.as_ref()?;
        let step = walkthrough.step();
        let question = step.question.as_ref()?;
        let is_closed = self.reply().is_some_and(|reply| reply.tries_left() == 0);
        if is_closed
            || walkthrough.lesson.needs_name()
            || !self.is_met(step)
            || self.has_strayed(walkthrough)
            || self.looks_elsewhere(step)
        {
            return None;
        }
        let pending = walkthrough.pending();
        let mut candidate = Try::of_text(pending.text.trim());
        match &question.wanted {
            Wanted::Number(answer) => {
                candidate.value = answer.read(&pending.text)?;
                candidate.wanted = answer.expression.value(|own| self.readings().value(own))?;
                candidate.is_right = answer.accepts(candidate.value, candidate.wanted);
            }
            Wanted::Choice { choices, right } => {
                let place = pending.choice?;
                candidate.given = maths::plain(&self.readings().filled_in(&choices[place - 1]));
                candidate.value = place as f64;
                candidate.wanted = *right as f64;
                candidate.is_right = place == *right;
            }
            Wanted::FreeText => {
                let last = self.reply().and_then(Reply::standing);
                if candidate.given.is_empty()
                    || last.is_some_and(|own| own.given == candidate.given)
                {
                    return None;
                }
            }
        }
        Some(candidate)
    }

    /// Gives the pending answer, and keeps it at once, so that another window counts it too.
    pub(in crate::studio::app) fn answer(&mut self) {
        self.gather_answers();
        let (Some(mut new), Some(walkthrough)) = (self.candidate(), &self.walkthrough) else {
            return;
        };
        let step = walkthrough.step();
        if let Some(answer) = step.number_answer() {
            new.circumstances = self.circumstances(walkthrough, answer);
        }
        new.circumstances.problem_key = step.problem_key();
        new.circumstances.drawn.clone_from(&step.drawn);
        let question = maths::plain(&self.readings().filled_in(&step.ask));
        let key = walkthrough.lesson.key;
        if let Some(answers) = self.homework.iter_mut().find(|own| own.key == key) {
            answers.add_try(walkthrough.place + 1, question, new);
            let name = answers_file(answers);
            // If this fails, the usual copy fails too, and says so.
            self.shell
                .saved_work
                .write_now(&name, &self.study, &self.homework);
        }
        let is_free_text = self.reply().is_some_and(|reply| reply.is_free_text);
        if let Some(walkthrough) = self.walkthrough.as_mut().filter(|_| !is_free_text) {
            let pending = walkthrough.pending_mut();
            pending.text.clear();
            pending.choice = None;
        }
    }

    /// Notes all that the right answer depends on, and that the lesson does not fix.
    fn circumstances(&self, walkthrough: &Walkthrough, answer: &NumberAnswer) -> Circumstances {
        let step = walkthrough.step();
        let case = &self.document.case;
        let look = &self.study.look;
        let readings = answer.expression.readings();
        let mut noted = self.own_viewpoint(step);
        for reading in &readings {
            match reading {
                LessonReading::Quantity(Observable::H1Rate | Observable::L2Rate) => {
                    noted.elements = Some(look.elements.name().into());
                }
                LessonReading::Quantity(quantity) if !quantity.is_of_problem() => {
                    let value = self.readings().value(reading);
                    noted
                        .readings
                        .extend(value.map(|value| (reading.name().into(), value)));
                }
                _ => {}
            }
        }
        if step.subject.is_pinned || readings.is_empty() {
            return noted;
        }
        let original = step.posed_case();
        if step.subject.is_students_own || original.map(io::Case::posed) != Some(case.posed()) {
            noted.problem = Some(io::problem_text(case));
        }
        noted
    }
}
