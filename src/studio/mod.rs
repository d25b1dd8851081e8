//! The window reads from left to right: the problem, its picture, the learning.
//!
//! Panels edit the document's case and queue commands. After each frame the study compares the case
//! with the one that it last saw, and sets the workers going.
//!
//! Each module imports only from those that are declared before it, and `tests/program/layers.rs`
//! holds them to that. The plain state comes first, then the owners of state, the panels, and the
//! app.

mod state;

mod outline;
mod parameters;
mod sliders;
mod theme;

mod meter;
mod text;

mod widgets;

mod controls;
mod glossary;
mod help;
mod number;

mod document;
mod study;

mod canvas;
mod forms;

mod viewer;

mod lesson;
mod unsaved;

mod link;
mod recovery;
mod saved_work;

mod opening;
mod panels;

mod app;

#[cfg(test)]
mod tests;

#[cfg(not(target_family = "wasm"))]
pub(crate) use app::desktop::{alert, run};
#[cfg(target_family = "wasm")]
pub use app::page::run;
pub(crate) use opening::Opening;
