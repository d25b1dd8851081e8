//! This module reads a lesson's file, which `docs/lessons.md` describes, and keeps and hands in a
//! student's answers. It needs no window, so that a command can mark them.
//!
//! The names of the window's own parts, such as its tabs, are kept as text. The window checks them.
#![cfg_attr(
    not(feature = "gui"),
    allow(dead_code, unused_imports, reason = "for the window")
)]

mod answers;
mod built_in;
mod criterion;
mod draw;
mod fit;
pub(crate) mod hand_in;
mod parameters;
mod quantity;
mod question;
mod reading;
mod script;
mod step;
mod tex;

pub(crate) use answers::{Answers, Circumstances, Reply, Try, name_key};
pub(crate) use built_in::built_in;
pub(crate) use criterion::Criterion;
pub(crate) use fit::{FitSetup, MOST_SENSORS};
pub(crate) use parameters::{ParameterValues, with_values, written_values};
pub(crate) use quantity::{Observable, ProblemValues};
pub(crate) use question::{LessonQuestion, NumberAnswer, Wanted};
pub(crate) use reading::{LessonReading, filled_in, plain_words};
pub(crate) use script::Lesson;
pub(crate) use step::{LessonStep, chosen};
