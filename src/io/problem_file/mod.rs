//! The problem file. `docs/problem-files.md` describes it.

pub(super) mod reader;
mod values;
pub(super) mod writer;
