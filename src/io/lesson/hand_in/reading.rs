//! This module reads a hand-in for marking. It never reads a verdict or a right answer.

use std::path::Path;

use super::{VERSION, cells};
use crate::io;
use crate::io::lesson::question::typed_number;
use crate::io::lesson::{Circumstances, name_key};
use crate::notation::quoted;

/// A spreadsheet may round a number by this share when it saves it again.
const ROUNDING: f64 = 0.005;
const NO_HAND_IN: &str =
    "is no hand-in, or is cut short: ask for the .html or .csv file that the window saved";

pub(crate) struct HandIn {
    pub(crate) student: String,
    pub(crate) title: String,
    /// This is the lesson's checksum. Format 2 has none.
    pub(crate) key: Option<u32>,
    /// So many other students have answered the lesson on the same computer.
    pub(crate) other_students: usize,
    pub(crate) entries: Vec<HandInEntry>,
}

/// An entry is one row: a try, or a question that was not answered.
pub(crate) struct HandInEntry {
    pub(crate) step: usize,
    pub(crate) question: String,
    /// The tries count from 1.
    pub(crate) number: usize,
    pub(crate) typed: String,
    /// This is the number that was typed, or the place of the choice.
    pub(crate) value: Option<f64>,
    pub(crate) circumstances: Circumstances,
}

impl HandInEntry {
    pub(crate) fn is_try(&self) -> bool {
        !self.typed.is_empty() || self.value.is_some()
    }

    /// Returns whether the recorded number is this one, but for a spreadsheet's rounding.
    pub(crate) fn records(&self, number: f64) -> bool {
        self.value.is_some_and(|value| agrees(number, value))
    }

    /// Returns whether two hand-ins record the same try in these entries.
    pub(crate) fn is_same_try(&self, other: &Self) -> bool {
        let values = self.value.zip(other.value);
        let has_same_value = values.is_some_and(|(a, b)| (a - b).abs() <= 1e-6 * a.abs());
        self.number == other.number && (self.typed == other.typed || has_same_value)
    }
}

fn agrees(typed: f64, written: f64) -> bool {
    (typed - written).abs() <= ROUNDING * written.abs()
}

/// A row finds its cells by the names of their columns.
struct Row<'a> {
    header: &'a [String],
    cells: &'a [String],
}

impl Row<'_> {
    fn cell(&self, column: &str) -> Option<&str> {
        let index = self
            .header
            .iter()
            .position(|name| name.trim().eq_ignore_ascii_case(column))?;
        Some(self.cells.get(index)?.trim())
    }

    /// Returns a text without the apostrophe that has kept a spreadsheet from running it.
    fn text(&self, column: &str) -> String {
        let cell = self.cell(column).unwrap_or_default();
        let bare = cell.strip_prefix('\'').map(str::trim_start);
        let guarded = bare.filter(|text| text.starts_with(['=', '+', '-', '@']));
        guarded.unwrap_or(cell).into()
    }

    /// Reads a whole number, which a spreadsheet may have given decimals.
    fn count(&self, column: &str) -> Option<usize> {
        let value: f64 = self.cell(column)?.replace(',', ".").parse().ok()?;
        (value >= 0.0 && value.fract() == 0.0).then_some(value as usize)
    }

    fn key(&self) -> Option<u32> {
        u32::from_str_radix(self.cell("version")?.strip_prefix(VERSION)?, 16).ok()
    }

    /// Returns the student's number. A spreadsheet makes a date of the typed 2/3, and rounds the
    /// column of values, so the typed number stands only where the two agree.
    fn value(&self) -> Option<f64> {
        let typed = typed_number(&self.text("typed"));
        let Some(written) = typed_number(&self.text("answer")) else {
            return typed;
        };
        let agreeing = typed.filter(|&typed| agrees(typed, written));
        agreeing.or(Some(written))
    }

    fn entry(&self) -> Result<HandInEntry, String> {
        if self.cell("typed").is_none() {
            return Err("is cut short".into());
        }
        let step = self
            .count("step")
            .ok_or_else(|| format!("has {} for its step", quoted(&self.text("step"))))?;
        let circumstances = match self.cell("circumstances") {
            None | Some("") => Circumstances::default(),
            Some(json) => serde_json::from_str(json).map_err(|_| "has damaged circumstances")?,
        };
        Ok(HandInEntry {
            step,
            question: self.text("question"),
            number: self.count("try").unwrap_or(1),
            typed: self.text("typed"),
            value: self.value(),
            circumstances,
        })
    }
}

impl HandIn {
    /// Reads a file. An error says what is wrong, without the file's name.
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        match io::read_text(path) {
            Ok(text) => Self::from_text(&text),
            Err(error) if ["csv", "html"].contains(&io::extension(path).as_str()) => {
                Err(error.message().into())
            }
            Err(_) => Err(NO_HAND_IN.into()),
        }
    }

    pub(crate) fn from_text(text: &str) -> Result<Self, String> {
        let table = cells::rows(text).ok_or(NO_HAND_IN)?;
        let header = &table[0];
        let mut hand_in: Option<Self> = None;
        for (cells, number) in table.iter().zip(1..).skip(1) {
            if cells.iter().all(|cell| cell.trim().is_empty()) {
                continue;
            }
            let row = Row { header, cells };
            let entry = row
                .entry()
                .map_err(|why| format!("row {number} {why}: ask for the file again"))?;
            let whole = hand_in.get_or_insert_with(|| Self::begun_by(&row));
            if name_key(&row.text("student")) != name_key(&whole.student) {
                return Err(format!(
                    "row {number} is of another student: give each student's own file"
                ));
            }
            whole.entries.push(entry);
        }
        hand_in.ok_or_else(|| "has no answers below its header: ask for the file again".into())
    }

    /// Takes what every row repeats from the first.
    fn begun_by(row: &Row) -> Self {
        Self {
            student: row.text("student"),
            title: row.text("lesson"),
            key: row.key(),
            other_students: row.count("other_students").unwrap_or(0),
            entries: Vec::new(),
        }
    }
}
