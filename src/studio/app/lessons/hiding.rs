//! This module keeps the answers to a lesson's questions out of sight.
//!
//! A question is *open* until the student has found its answer, or has been shown it.

use crate::io::lesson::LessonReading;
use crate::studio::app::App;
use crate::studio::lesson::{Lesson, Reply, Walkthrough};
use crate::studio::state::Hidden;

impl App {
    fn reply_to(&self, lesson: &Lesson, number: usize) -> Option<&Reply> {
        self.answers_to(lesson)?.reply(number)
    }

    /// Lists the steps of the open questions that are about the present step's problem and hide
    /// something. The steps count from 1.
    fn open_questions(&self, walkthrough: &Walkthrough) -> Vec<usize> {
        let lesson = &walkthrough.lesson;
        let mut numbers = Vec::new();
        for (number, _) in lesson.questions() {
            let other = &lesson.steps[number - 1];
            let reply = self.reply_to(lesson, number);
            if !other.hidden().is_empty()
                && !reply.is_some_and(Reply::is_disclosed)
                && walkthrough.step().has_same_problem(other)
            {
                numbers.push(number);
            }
        }
        numbers
    }

    /// Lists those open questions that the student has left behind, and that the step guards.
    fn questions_left_open(&self, walkthrough: &Walkthrough) -> Vec<usize> {
        let lesson = &walkthrough.lesson;
        if !lesson.guards_earlier_questions(walkthrough.step()) {
            return Vec::new();
        }
        let mut numbers = self.open_questions(walkthrough);
        numbers.retain(|&number| number <= walkthrough.place);
        numbers
    }

    /// Returns the step of a question that hides something here, and that could still be answered.
    pub(in crate::studio::app) fn skipped_question(&self) -> Option<usize> {
        let walkthrough = self.walkthrough.as_ref()?;
        let mut numbers = self.questions_left_open(walkthrough).into_iter();
        numbers.find(|&number| {
            let reply = self.reply_to(&walkthrough.lesson, number);
            reply.is_none_or(|reply| reply.tries_left() > 0)
        })
    }

    /// Returns what the step hides now. An open question hides its parts on the later steps with
    /// its problem, and on all of them if its answer is secret. What an answer would show also stays
    /// hidden while an open question hides it too.
    pub(super) fn hidden_parts(&self, walkthrough: &Walkthrough, done: bool) -> Vec<Hidden> {
        let lesson = &walkthrough.lesson;
        let step = walkthrough.step();
        let own = step.hidden();
        let is_question = step.question.is_some();
        let mut parts = if is_question || done {
            Vec::new()
        } else {
            own.clone()
        };
        let left_open = self.questions_left_open(walkthrough);
        for number in self.open_questions(walkthrough) {
            let other = &lesson.steps[number - 1];
            let question = other.question.as_ref();
            let is_secret = question.is_some_and(|question| lesson.keeps_secret(question));
            let mut guarded = other.hidden();
            if !is_secret && !left_open.contains(&number) {
                guarded.retain(|part| is_question && own.contains(part));
            }
            guarded.retain(|part| !parts.contains(part));
            parts.extend(guarded);
        }
        parts
    }

    /// Lists the numbers that the step's texts may not quote, since an earlier question that is
    /// still open asks for them.
    pub(super) fn withheld_readings(&self, walkthrough: &Walkthrough) -> Vec<LessonReading> {
        let mut withheld = Vec::new();
        for number in self.questions_left_open(walkthrough) {
            let other = &walkthrough.lesson.steps[number - 1];
            let Some(answer) = other.number_answer() else {
                continue;
            };
            let is_same_vertex = other.subject.vertex == walkthrough.step().subject.vertex;
            let mut readings = answer.expression.readings();
            readings.retain(|reading| is_same_vertex || !reading.is_of_viewpoint());
            withheld.extend(readings);
        }
        withheld
    }
}
