//! Reads the rows below a table's header, and refuses those that could be read in two ways.

use super::fields::{AXES, SplitLine, axis, is_blank, is_remark, is_summary, number};
use super::header::{ColumnLayout, arrangement};
use super::{PointRow, TableFault};
use crate::notation::quoted;

/// Lists the fields of some columns that hold numbers, each with its line.
fn number_cells<'a>(
    rows: &'a [PointRow],
    columns: &'a [usize],
) -> impl Iterator<Item = (usize, &'a str)> {
    rows.iter().flat_map(move |row| {
        columns
            .iter()
            .map(move |&column| (row.line, row.field(column)))
            .filter(|(_, field)| number(field).is_some())
    })
}

fn has_mark(field: &str) -> bool {
    field.contains([',', '.'])
}

/// Returns whether a number's mark would be an odd decimal mark: in a table that commas separate,
/// or before a last zero that a spreadsheet would not have kept.
fn has_odd_mark(field: &str, separator: u8) -> bool {
    separator == b',' || field.ends_with('0') && (field.contains(',') || separator == b';')
}

/// Refuses numbers such as `1,200` where they may well be whole: among ones such as `800`, or where
/// their marks are odd.
fn check_grouping(rows: &[PointRow], columns: &[usize], separator: u8) -> Result<(), TableFault> {
    let marked = || number_cells(rows, columns).filter(|(_, field)| has_mark(field));
    let whole = || number_cells(rows, columns).filter(|(_, field)| !has_mark(field));
    let Some((line, field)) = marked().next() else {
        return Ok(());
    };
    if !marked().all(|(_, field)| is_grouped(field)) {
        return Ok(());
    }
    let has_large = whole().any(|(_, field)| number(field).is_some_and(|n| n.abs() >= 100.0));
    let has_whole = separator == b',' || whole().next().is_some();
    if has_large || has_whole && marked().any(|(_, field)| has_odd_mark(field, separator)) {
        let cure = "remove the separator, or add a fourth decimal";
        let why = format!(
            "{} may have a decimal mark or a thousands separator: {cure}",
            quoted(field)
        );
        return Err(TableFault::at(line, why));
    }
    Ok(())
}

/// Refuses a table that has both decimal commas and decimal points, or whose marks may separate
/// thousands.
fn check_marks(rows: &[PointRow], table: &ColumnLayout, separator: u8) -> Result<(), TableFault> {
    let columns = &[&table.columns[..], &table.readings].concat();
    let comma = number_cells(rows, columns).find(|(_, field)| field.contains(','));
    let point = number_cells(rows, columns).find(|(_, field)| field.contains('.'));
    // Between commas, a point is a decimal point.
    let may_be_grouped = separator != b',' || comma.is_some();
    // Any column can show that a mark is decimal, but only sizes of one kind can be compared.
    if may_be_grouped && check_grouping(rows, columns, separator).is_err() {
        check_grouping(rows, &table.columns, separator)?;
        check_grouping(rows, &table.readings, separator)?;
    }
    if let Some((comma_line, _)) = comma
        && let Some((point_line, _)) = point
    {
        let why = format!(
            "a number here has a comma, and one on line {point_line} a decimal point: use one \
             decimal mark, and no thousands separator"
        );
        return Err(TableFault::at(comma_line, why));
    }
    Ok(())
}

/// Refuses a remark among the points that may be one of them, with a label such as `#1`, or that
/// renames their columns.
fn check_remark(remark: &SplitLine, columns: &[usize]) -> Result<(), TableFault> {
    let fields = &remark.fields;
    let is_point = columns.iter().all(|&column| {
        fields
            .get(column)
            .is_some_and(|field| number(field).is_some())
    });
    if is_point && !fields[0][1..].starts_with(' ') {
        let why =
            "this row may be a point or a remark: remove its first sign, or put a space after that";
        return Err(TableFault::at(remark.line, why));
    }
    let x = fields.iter().position(|field| axis(field) == Some(0));
    let y = fields.iter().position(|field| axis(field) == Some(1));
    if x.zip(y)
        .is_some_and(|(x, y)| (x < y) != (columns[0] < columns[1]))
    {
        let why =
            "this header has its columns in another order than the rows above it: give one order";
        return Err(TableFault::at(remark.line, why));
    }
    Ok(())
}

fn without_remarks(lines: &[SplitLine]) -> impl Iterator<Item = &SplitLine> {
    lines.iter().filter(|row| !is_remark(&row.fields))
}

/// R and pandas number the rows, from 1 or from 0, in a column that has no header.
pub(super) fn has_row_numbers(body: &[SplitLine], width: usize) -> bool {
    [0_usize, 1].into_iter().any(|start| {
        without_remarks(body)
            .zip(start..)
            .all(|(row, k)| row.fields.len() == width + 1 && row.fields[0] == k.to_string())
    })
}

/// Returns whether an empty cell would leave no trace, so that a short row may have lost any of its
/// cells.
fn hides_empty_cells(lines: &[SplitLine], table: &ColumnLayout, separator: u8) -> bool {
    let last = table.columns.iter().copied().max().unwrap_or(0);
    if separator == b' ' && last >= table.columns.len() {
        return true;
    }
    let (above, body) = lines.split_at(table.first);
    let header_has_gap = above.last().is_some_and(|header| {
        header
            .fields
            .iter()
            .take(last)
            .skip(1)
            .any(String::is_empty)
    });
    header_has_gap && without_remarks(body).all(|row| !row.fields.iter().any(String::is_empty))
}

/// Reads the coordinates of one row. A row that `must_be_full` needs a field for each column. A
/// measurement with no reading needs no coordinates.
fn read_point(
    fields: &[String],
    table: &ColumnLayout,
    must_be_full: bool,
) -> Result<[f64; 3], String> {
    let count = fields.len();
    let width = table.width;
    if must_be_full && count < width {
        let cure = "give each column a name of one word and a value in every row, or separate the \
                    columns by commas";
        return Err(format!(
            "this row has {count} fields, but the header has {width}: {cure}"
        ));
    }
    if count > width {
        let cure = "with decimal commas, separate the columns by semicolons";
        return Err(format!("this row has {count} fields, not {width}: {cure}"));
    }
    let field_in = |column: usize| fields.get(column).map_or("", String::as_str);
    let lacks_readings = !table.readings.is_empty()
        && table
            .readings
            .iter()
            .all(|&column| is_blank(field_in(column)));
    let mut point = [0.0; 3];
    for (axis, &column) in table.columns.iter().enumerate() {
        let field = field_in(column);
        if lacks_readings && is_blank(field) {
            point[axis] = f64::NAN;
            continue;
        }
        point[axis] = number(field).ok_or_else(|| {
            let what = if field.is_empty() {
                "missing".into()
            } else {
                format!("{}, not a finite number", quoted(field))
            };
            format!("{} is {what}: correct or remove the row", AXES[axis])
        })?;
    }
    Ok(point)
}

/// Reads the points of a table whose lines were split at `separator`.
pub(super) fn read(
    mut lines: Vec<SplitLine>,
    dimension: usize,
    separator: u8,
) -> Result<Vec<PointRow>, TableFault> {
    let mut table = arrangement(&lines, dimension)?;
    drop_summaries(&mut lines, table.first);
    if separator != b',' && has_row_numbers(&lines[table.first..], table.width) {
        for column in &mut table.columns {
            *column += 1;
        }
        table.width += 1;
    }
    read_rows(lines, &table, separator)
}

/// Drops the rows at the end that sum up the others. The data start at the index `first`.
fn drop_summaries(lines: &mut Vec<SplitLine>, first: usize) {
    if let Some(last) = lines.iter().rposition(|row| !is_summary(&row.fields))
        && last >= first
    {
        lines.truncate(last + 1);
    }
}

/// Reads the points of a table whose layout is known.
pub(super) fn read_rows(
    mut lines: Vec<SplitLine>,
    table: &ColumnLayout,
    separator: u8,
) -> Result<Vec<PointRow>, TableFault> {
    let first = table.first;
    drop_summaries(&mut lines, first);
    for remark in lines[first..].iter().filter(|row| is_remark(&row.fields)) {
        check_remark(remark, &table.columns)?;
    }

    let must_be_full = hides_empty_cells(&lines, table, separator);
    let header_line = lines[first.saturating_sub(1)].line;
    let mut rows = Vec::new();
    for SplitLine { line, fields } in lines.into_iter().skip(first) {
        if !is_remark(&fields) {
            let point = read_point(&fields, table, must_be_full)
                .map_err(|why| TableFault::at(line, why))?;
            rows.push(PointRow {
                point,
                line,
                fields,
            });
        }
    }
    if rows.is_empty() {
        let why = "there are no points below the header: give one on each line";
        return Err(TableFault::at(header_line, why));
    }
    check_marks(&rows, table, separator)?;
    Ok(rows)
}

/// Returns whether a number could as well be a whole one with a thousands separator.
fn is_grouped(field: &str) -> bool {
    let parts = field
        .trim_start_matches(['-', '−', '+'])
        .split_once([',', '.']);
    parts.is_some_and(|(high, low)| {
        (1..=3).contains(&high.len())
            && !high.starts_with('0')
            && low.len() == 3
            && low.bytes().all(|b| b.is_ascii_digit())
    })
}
