//! The problem file. `docs/problem-files.md` describes it.

mod drawing;
pub(super) mod reader;
mod values;
pub(super) mod writer;
