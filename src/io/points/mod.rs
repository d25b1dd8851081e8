//! Tables of points as people save them: with any usual separator, decimal commas, quotes, a title,
//! a header or none, and columns in any order. What could be read in two ways is refused.

mod body;
mod fields;
mod header;
mod measured;
mod measured_columns;

use std::path::Path;

use fields::{SplitLine, axis, number, split_lines, without_numbered_title};

use super::{FileError, text};

pub(crate) use measured::MeasuredTable;
#[cfg(feature = "gui")]
pub(crate) use measured_columns::MeasuredColumns;

/// With these limits, a table and its report fit in a few gigabytes.
const MOST_ROWS: usize = 2_500_000;
const MOST_CELLS: usize = 16_000_000;
const MOST_MEGABYTES: u64 = 64;
/// The separators are tried in this order.
const SEPARATORS: [u8; 5] = *b";\t, |";

/// A fault says what is wrong with a table, and on which line if one is to blame.
#[derive(Debug, PartialEq)]
pub(super) struct TableFault {
    pub(super) line: Option<usize>,
    pub(super) message: String,
}

impl TableFault {
    fn at(line: usize, message: impl Into<String>) -> Self {
        Self {
            line: Some(line),
            message: message.into(),
        }
    }

    fn of_whole(message: String) -> Self {
        Self {
            line: None,
            message,
        }
    }

    fn in_file(self, name: &str) -> FileError {
        FileError::new(name, self.line, self.message)
    }
}

/// A point keeps the line that it is on, and all of that line's fields.
pub(super) struct PointRow {
    pub(super) point: [f64; 3],
    pub(super) line: usize,
    pub(super) fields: Vec<String>,
}

impl PointRow {
    /// Returns the field in a column. Those past the end of the row are empty.
    fn field(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", String::as_str)
    }
}

fn check_size(text: &str) -> Result<(), TableFault> {
    let cells = text
        .split([',', ';', '\t', ' ', '|', '\n'])
        .filter(|cell| !cell.is_empty());
    if text.lines().count() > MOST_ROWS || cells.count() > MOST_CELLS {
        return Err(TableFault::of_whole(format!(
            "the table is too large: the limits are {MOST_ROWS} rows and {MOST_CELLS} cells, so \
             split it"
        )));
    }
    Ok(())
}

/// A quote that is never closed would take the rows below it into one field.
fn check_quotes(text: &str, lines: &[SplitLine]) -> Result<(), TableFault> {
    if let Some(last) = lines.last()
        && last.fields.concat().contains('\n')
        && text.matches('"').count() % 2 == 1
    {
        let why = "a quote opens here and is never closed: close or remove it";
        return Err(TableFault::at(last.line, why));
    }
    Ok(())
}

/// Returns whether a line has several numbers or names of axes, which speaks for its separator.
fn is_well_split(row: &SplitLine) -> bool {
    let understood = row
        .fields
        .iter()
        .filter(|field| number(field).is_some() || axis(field).is_some());
    understood.count() > 1
}

/// Returns whether each row has as many tabs as the header, as from a spreadsheet. Such a table
/// must not be split at spaces, where an empty cell or `1 200` would shift the rest.
fn has_regular_tabs(text: &str, lines: &[SplitLine], dimension: usize) -> bool {
    let Ok(table) = header::arrangement(lines, dimension) else {
        return false;
    };
    let Some(header) = lines[..table.first].last().filter(|row| is_well_split(row)) else {
        return false;
    };
    let mut tabs = text
        .lines()
        .skip(header.line - 1)
        .filter(|line| !line.trim().is_empty())
        .map(|line| line.matches('\t').count());
    tabs.next()
        .is_some_and(|count| tabs.all(|other| other == count))
}

/// Tries each separator. If none fits, the fault is that of the one which splits the data best.
pub(super) fn rows(text: &str, dimension: usize) -> Result<Vec<PointRow>, TableFault> {
    let text = without_numbered_title(text);
    check_size(text)?;
    let mut likeliest = None;
    let mut best_merit = 0;
    for separator in SEPARATORS {
        let lines = split_lines(text, separator);
        let merit = lines
            .iter()
            .take(100)
            .filter(|row| is_well_split(row))
            .count();
        let is_certain = separator == b'\t' && has_regular_tabs(text, &lines, dimension);
        match check_quotes(text, &lines).and_then(|()| body::read(lines, dimension, separator)) {
            Err(fault) if !is_certain => {
                if likeliest.is_none() || merit > best_merit {
                    likeliest = Some(fault);
                    best_merit = merit;
                }
            }
            outcome => return outcome,
        }
    }
    Err(likeliest.expect("each separator has left a fault"))
}

pub(super) fn parse(text: &str, dimension: usize) -> Result<Vec<[f64; 3]>, TableFault> {
    Ok(rows(text, dimension)?.iter().map(|row| row.point).collect())
}

/// Reads points with `dimension` (2 or 3) coordinates. Flat points have z = 0.
pub(crate) fn load_points(path: &Path, dimension: usize) -> Result<Vec<[f64; 3]>, FileError> {
    let text = text::read(path, MOST_MEGABYTES)?;
    parse(&text, dimension).map_err(|fault| fault.in_file(&path.display().to_string()))
}
