//! A lesson is a sequence of steps. Each sets the real program up, asks for one action or one
//! answer, and then says what to look at.
//!
//! `io::lesson` reads the file. This module adds what takes a window: the names of its parts, the
//! live values, and the state of a lesson under way.

mod criterion;
mod fit;
mod names;
mod quantity;
mod walkthrough;

pub(super) use crate::io::lesson::{
    Answers, Lesson, LessonStep, Observable, Reply, built_in, chosen,
};
pub(super) use quantity::LiveValues;
pub(super) use walkthrough::{CatchUp, Ending, Walkthrough};
