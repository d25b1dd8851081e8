//! This module gives a lesson the numbers of the student whose name its answers have.

use crate::io::lesson::{name_key, with_values};
use crate::studio::app::App;
use crate::studio::lesson::{Lesson, LessonStep};

impl App {
    /// Returns a lesson with the numbers of its student, if it draws any and has a student.
    pub(super) fn personalised(&mut self, lesson: Lesson) -> Lesson {
        let Some(answers) = self.answers_to(&lesson).filter(|_| lesson.draws()) else {
            return lesson;
        };
        lesson.for_student(&answers.student).unwrap_or_else(|why| {
            self.shell.dialogs.report(Err(format!(
                "This lesson has a fault, so tell your lecturer: {why}"
            )));
            lesson.for_student("").unwrap_or(lesson)
        })
    }

    /// Takes the name that the student has typed, and sets the step up again with its numbers. Any
    /// tries under another name are set aside.
    pub(in crate::studio::app) fn sign(&mut self, name: &str) {
        self.gather_answers();
        let Some(walkthrough) = self.walkthrough.take() else {
            return;
        };
        let key = walkthrough.lesson.key;
        if let Some(answers) = self.homework.iter_mut().find(|own| own.key == key) {
            answers.change_to(name);
        }
        self.join_lesson(walkthrough.lesson, walkthrough.place, None);
    }

    /// Takes up a name that has come with the answers of an earlier sitting, or of another window.
    pub(super) fn follow_student(&mut self) {
        let Some(walkthrough) = self.walkthrough.as_mut().filter(|own| own.lesson.draws()) else {
            return;
        };
        let mut homework = self.homework.iter();
        let Some(answers) = homework.find(|own| own.key == walkthrough.lesson.key) else {
            return;
        };
        let name = answers.student.clone();
        if name_key(&name) != name_key(&walkthrough.student) {
            self.sign(&name);
        }
    }

    /// Gives the open problem the values that a step sets or draws. If the student has removed or
    /// limited one of those parameters, the lesson's own problem comes back.
    pub(super) fn set_parameters(&mut self, step: &LessonStep) {
        let values = step.own_values();
        if values.is_empty() {
            return;
        }
        if let Ok(draft) = with_values(&self.document.case.draft, &values) {
            self.document.case.draft = draft;
            self.document.commit_unless(false);
            self.study.follow(&self.document.case, false);
        } else if let Some(case) = step.posed_case() {
            self.open_for_play(case.clone());
        }
    }
}
