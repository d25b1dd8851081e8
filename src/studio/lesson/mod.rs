//! A lesson is a sequence of steps. Each sets the real program up, asks for one action or one
//! number, and then says what to look at.

mod answers;
mod criterion;
mod quantity;
mod script;
mod tex;

pub(super) use answers::{Answers, Reply, typed_number};
pub(super) use quantity::{LiveValues, Observable};

use crate::io::Case;

pub(super) use script::{Lesson, LessonStep, built_in, chosen};

/// A walkthrough is a lesson under way.
pub(super) struct Walkthrough {
    pub(super) lesson: Lesson,
    pub(super) place: usize,
    /// These hold the problem as each earlier step was left, and as this one began.
    pub(super) ends: Vec<Case>,
    pub(super) start: Case,
    /// This says whether the step's conditions hold, and its question is answered.
    pub(super) done: bool,
    /// This is the answer that is being typed.
    pub(super) typed: String,
    pub(super) wants_hint: bool,
}

impl Walkthrough {
    pub(super) fn step(&self) -> &LessonStep {
        &self.lesson.steps[self.place]
    }
}
