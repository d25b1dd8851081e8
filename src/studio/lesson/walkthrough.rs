//! A walkthrough is a lesson under way.

use crate::io::Case;
use crate::io::lesson::{Lesson, LessonStep};

pub(in crate::studio) struct Walkthrough {
    pub(in crate::studio) lesson: Lesson,
    /// The answers had this student's name when the lesson began.
    pub(in crate::studio) student: String,
    /// This name is being typed, for a lesson that draws its numbers from one.
    pub(in crate::studio) typed_name: Option<String>,
    /// The present step has this place, from 0.
    pub(in crate::studio) place: usize,
    /// Each step so far began with this problem. The present step's is the last.
    pub(in crate::studio) starts: Vec<Case>,
    /// Each earlier step was left with this problem.
    pub(in crate::studio) ends: Vec<Case>,
    /// Each step has an entry, so that what is typed outlasts Back and Next.
    pending: Vec<PendingAnswer>,
    /// This says whether the step's conditions hold, and its question waits for nothing more.
    pub(in crate::studio) done: bool,
    pub(in crate::studio) wants_hint: bool,
    pub(in crate::studio) catch_up: CatchUp,
    /// There is an ending once the last step has been left.
    pub(in crate::studio) ending: Option<Ending>,
}

/// A pending answer is being typed or chosen, and has not been given yet.
#[derive(Clone, Default)]
pub(in crate::studio) struct PendingAnswer {
    pub(in crate::studio) text: String,
    /// Free text read so when it was last in step with the kept answers.
    pub(in crate::studio) kept_text: String,
    /// The choices count from 1.
    pub(in crate::studio) choice: Option<usize>,
}

/// A step may compare with the run of an earlier step. If the student has skipped that run, the
/// lesson catches up by making it.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::studio) enum CatchUp {
    NotBegun,
    Training,
    Over,
}

pub(in crate::studio) struct Ending {
    /// This lesson is offered next. An error says why its file cannot be opened.
    pub(in crate::studio) following: Option<Result<Lesson, String>>,
}

impl Walkthrough {
    /// Makes a walkthrough whose first step has yet to be set up.
    pub(in crate::studio) fn new(lesson: Lesson, student: String) -> Self {
        Self {
            pending: vec![PendingAnswer::default(); lesson.steps.len()],
            lesson,
            student,
            typed_name: None,
            place: 0,
            starts: Vec::new(),
            ends: Vec::new(),
            done: false,
            wants_hint: false,
            catch_up: CatchUp::NotBegun,
            ending: None,
        }
    }

    pub(in crate::studio) fn step(&self) -> &LessonStep {
        &self.lesson.steps[self.place]
    }

    pub(in crate::studio) fn is_at_last_step(&self) -> bool {
        self.place + 1 == self.lesson.steps.len()
    }

    /// Returns the problem that the present step began with.
    pub(in crate::studio) fn start(&self) -> &Case {
        &self.starts[self.place]
    }

    pub(in crate::studio) fn pending(&self) -> &PendingAnswer {
        &self.pending[self.place]
    }

    pub(in crate::studio) fn pending_mut(&mut self) -> &mut PendingAnswer {
        &mut self.pending[self.place]
    }

    /// Forgets what belongs to one visit of a step.
    pub(in crate::studio) fn begin_visit(&mut self) {
        self.done = false;
        self.wants_hint = false;
        self.catch_up = CatchUp::NotBegun;
        self.ending = None;
    }
}
