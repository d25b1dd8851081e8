//! A hand-in is the file in which a student's tries go to the lecturer.
//!
//! It is a table with a row for each try. As a page it shows the same to a reader, and holds that
//! table too.

mod cells;
mod reading;
mod writing;

pub(crate) use reading::{HandIn, HandInEntry};

/// These are the table's columns. Format 2 has the first eight.
const COLUMNS: [&str; 12] = [
    "student",
    "lesson",
    "step",
    "question",
    "typed",
    "answer",
    "wanted",
    "verdict",
    "try",
    "version",
    "other_students",
    "circumstances",
];

/// A page has this in place of a name that was not given.
const NO_NAME: &str = "No name";

/// A lesson's checksum is written after this letter, so that no spreadsheet rounds it.
const VERSION: char = 'v';
