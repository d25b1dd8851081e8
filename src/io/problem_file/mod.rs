//! The problem file. `docs/problem-files.md` describes it.

mod drawing;
mod meaning;
mod parameters;
pub(super) mod reader;
mod synonyms;
mod values;
pub(super) mod writer;
