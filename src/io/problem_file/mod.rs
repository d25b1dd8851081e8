//! The problem file. `docs/problem-files.md` describes it.

mod drawing;
mod meaning;
pub(super) mod reader;
mod values;
pub(super) mod writer;
