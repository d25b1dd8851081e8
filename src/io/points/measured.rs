//! Tables of measurements are tables of points with more columns: the readings, and perhaps their
//! standard deviation.

use std::path::Path;

use super::body::{self, has_row_numbers};
use super::fields::{SplitLine, is_blank, is_remark, number, split_lines, without_numbered_title};
use super::header::{ColumnLayout, check_units, without_mark};
use super::measured_columns::{MeasuredColumns, plain_name};
use super::{MOST_MEGABYTES, PointRow, SEPARATORS, TableFault, check_quotes, check_size};
use crate::io::{FileError, text};
use crate::notation::quoted;
use crate::numerics::fit::Measurement;

/// The header and the first rows are sought in so many lines.
const FIRST_LINES: usize = 1000;
/// A measurement needs at least x, y and one reading.
const FEWEST_COLUMNS: usize = 3;

/// A table of measurements whose columns are known by their headings, but are not read yet.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MeasuredTable {
    name: String,
    text: String,
    separator: u8,
    pub(super) head: TableHead,
}

/// The head of a table names its columns, and says where its rows start.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct TableHead {
    /// If there is no header, the columns are numbered from 1.
    pub(super) headings: Vec<String>,
    /// The header is on this line of the file, if there is one.
    pub(super) line: Option<usize>,
    /// The rows start at this index into the split lines.
    first: usize,
}

fn count_numbers(row: &SplitLine) -> usize {
    let numbers = row.fields.iter().filter_map(|field| number(field));
    numbers.count()
}

/// Takes the line with index `k` for the header.
fn head_at(lines: &[SplitLine], k: usize) -> TableHead {
    let below = &lines[k + 1..];
    let mut headings = without_mark(&lines[k], below).to_vec();
    headings[0] = headings[0].trim_start_matches(['#', '%', ' ']).into();

    TableHead {
        headings,
        line: Some(lines[k].line),
        first: k + 1,
    }
}

/// Finds a header that names x and y.
fn usual_head(lines: &[SplitLine]) -> Option<TableHead> {
    let k = lines.iter().position(|row| {
        let names: Vec<_> = row.fields.iter().map(|field| plain_name(field)).collect();
        names.iter().any(|name| name == "x") && names.iter().any(|name| name == "y")
    })?;
    Some(head_at(lines, k))
}

/// Finds a header with any names: the last row of words that is as wide as the numbers below it.
fn foreign_head(lines: &[SplitLine]) -> Option<TableHead> {
    let first = lines
        .iter()
        .position(|row| !is_remark(&row.fields) && count_numbers(row) >= FEWEST_COLUMNS)?;
    let width = lines[first].fields.len();
    let k = lines[..first]
        .iter()
        .rposition(|row| row.fields.len() >= width && count_numbers(row) == 0)?;
    Some(head_at(lines, k))
}

/// Numbers the columns of a table that has no header.
fn numbered_head(lines: &[SplitLine]) -> Option<TableHead> {
    let first = lines.iter().position(|row| {
        let mut fields = row.fields.iter();
        count_numbers(row) >= 2 && fields.all(|field| number(field).is_some() || is_blank(field))
    })?;
    let rows = lines[first..].iter().filter(|row| !is_remark(&row.fields));
    let width = rows.map(|row| row.fields.len()).max()?;
    (width >= FEWEST_COLUMNS).then(|| TableHead {
        headings: (1..=width).map(|column| column.to_string()).collect(),
        line: None,
        first,
    })
}

/// Gives an empty heading to a first column that numbers the rows. Between commas, a field too many
/// is more likely the work of a decimal comma.
fn head_row_numbers(head: &mut TableHead, lines: &[SplitLine], separator: u8) {
    let rows = &lines[head.first..];
    let has_rows = rows.iter().any(|row| !is_remark(&row.fields));
    if separator != b',' && has_rows && has_row_numbers(rows, head.headings.len()) {
        head.headings.insert(0, String::new());
    }
}

/// Finds the separator and the head of a table. A header with the usual names is the surest sign.
fn find_head(text: &str) -> Result<(u8, TableHead), TableFault> {
    let start: String = text.split_inclusive('\n').take(FIRST_LINES).collect();
    let splits = SEPARATORS.map(|separator| (separator, split_lines(&start, separator)));
    for search in [usual_head, foreign_head, numbered_head] {
        for (separator, lines) in &splits {
            if let Some(mut head) = search(lines) {
                head_row_numbers(&mut head, lines, *separator);
                return Ok((*separator, head));
            }
        }
    }
    let why = "there are no measurements: give one on each line, under a header such as x, y, u";
    Err(TableFault::of_whole(why.into()))
}

impl MeasuredTable {
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        let text = text::read(path, MOST_MEGABYTES)?;
        Self::new(&path.display().to_string(), &text)
    }

    /// Finds the columns in the text of a table. Messages call it by this `name`.
    pub(crate) fn new(name: &str, text: &str) -> Result<Self, FileError> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let text = without_numbered_title(text.trim_start_matches('\u{feff}'));
        let (separator, head) = check_size(text)
            .and_then(|()| find_head(text))
            .map_err(|fault| fault.in_file(name))?;
        Ok(Self {
            name: name.into(),
            text: text.into(),
            separator,
            head,
        })
    }

    pub(crate) fn headings(&self) -> &[String] {
        &self.head.headings
    }

    /// Makes an error that points at the header.
    pub(super) fn refusal(&self, why: String) -> FileError {
        FileError::new(&self.name, self.head.line, why)
    }

    /// Reads a measurement from each row. One with no reading has undefined values, and its
    /// coordinates may be undefined too.
    pub(crate) fn measurements(
        &self,
        columns: &MeasuredColumns,
    ) -> Result<Vec<Measurement>, FileError> {
        self.check(columns)?;
        self.read(columns)
            .map_err(|fault| fault.in_file(&self.name))
    }

    fn read(&self, columns: &MeasuredColumns) -> Result<Vec<Measurement>, TableFault> {
        let layout = ColumnLayout {
            first: self.head.first,
            columns: columns.point.iter().flatten().copied().collect(),
            readings: columns.values.iter().flatten().copied().collect(),
            width: self.headings().len(),
        };
        check_units(self.headings(), &layout.columns).map_err(|message| TableFault {
            line: self.head.line,
            message,
        })?;
        let lines = split_lines(&self.text, self.separator);
        check_quotes(&self.text, &lines)?;
        let mut measurements = Vec::new();
        for row in body::read_rows(lines, &layout, self.separator)? {
            let measurement = self.measurement(&row, columns);
            measurements.push(measurement.map_err(|why| TableFault::at(row.line, why))?);
        }
        Ok(measurements)
    }

    /// Reads the number in one column of a row, if there is such a column and it has a number.
    fn reading(&self, row: &PointRow, column: Option<usize>) -> Result<Option<f64>, String> {
        let Some(column) = column else {
            return Ok(None);
        };
        let field = row.field(column);
        if is_blank(field) {
            return Ok(None);
        }
        number(field).map(Some).ok_or_else(|| {
            format!(
                "the column {} has {}, which is no number: correct it, or write NaN if there is \
                 no reading",
                quoted(&self.headings()[column]),
                quoted(field)
            )
        })
    }

    fn measurement(
        &self,
        row: &PointRow,
        columns: &MeasuredColumns,
    ) -> Result<Measurement, String> {
        // Between spaces an empty cell leaves no trace, so the cells after it would shift.
        let count = row.fields.len();
        let width = self.headings().len();
        if self.separator == b' ' && columns.point.len() < count && count < width {
            return Err(format!(
                "this row has {count} fields, but the header has {width}: write NaN where there \
                 is no reading, and give each column a name of one word"
            ));
        }
        let mut values = [f64::NAN; 2];
        for (value, &column) in values.iter_mut().zip(&columns.values) {
            *value = self.reading(row, column)?.unwrap_or(f64::NAN);
        }
        let has_reading = values.iter().any(|value| value.is_finite());
        let sigma = self.reading(row, columns.sigma.filter(|_| has_reading))?;
        if let Some(sigma) = sigma.filter(|&sigma| sigma <= 0.0) {
            return Err(format!(
                "the standard deviation is {sigma}: give a positive one, or remove the row"
            ));
        }
        Ok(Measurement {
            at: row.point,
            values,
            sigma,
        })
    }
}
