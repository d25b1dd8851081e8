//! Finds where the points of a table start, and which columns hold their coordinates.

use super::TableFault;
use super::fields::{AXES, SplitLine, axis, is_remark, number};
use crate::notation::quoted;

/// The layout of a table's columns says where its coordinates are.
pub(super) struct ColumnLayout {
    /// The data start at this index into the split lines.
    pub(super) first: usize,
    /// Each axis has its coordinate in one of these columns.
    pub(super) columns: Vec<usize>,
    /// A table of measurements has its readings in these columns.
    pub(super) readings: Vec<usize>,
    /// No row may have more fields than this.
    pub(super) width: usize,
}

fn axis_names(dimension: usize) -> String {
    AXES[..dimension].join(", ")
}

fn columns_named(fields: &[String], wanted: usize) -> Vec<usize> {
    (0..fields.len())
        .filter(|&i| axis(&fields[i]) == Some(wanted))
        .collect()
}

/// Returns the column of each axis in a header. It refuses a missing or repeated name, and units
/// that differ.
fn read_header(fields: &[String], dimension: usize) -> Result<Vec<usize>, String> {
    let mut columns = Vec::new();
    for (wanted, name) in AXES[..dimension].iter().enumerate() {
        let found = columns_named(fields, wanted);
        let [column] = found[..] else {
            return Err(format!(
                "the header has {} columns named {name}: it needs one each of {}",
                found.len(),
                axis_names(dimension)
            ));
        };
        columns.push(column);
    }
    check_units(fields, &columns)?;
    Ok(columns)
}

/// Refuses a header that gives the coordinates in different units.
pub(super) fn check_units(fields: &[String], columns: &[usize]) -> Result<(), String> {
    let mut units = columns
        .iter()
        .filter_map(|&column| fields[column].split(['(', '[', '/', ')', ']']).nth(1))
        .map(str::trim);
    if let Some(first) = units.next()
        && let Some(other) = units.find(|&unit| unit != first)
    {
        return Err(format!(
            "the coordinates are in {} and in {}: give all in one unit",
            quoted(first),
            quoted(other)
        ));
    }
    Ok(())
}

/// Returns the fields of a row that may be a header. Between tabs, the mark of a remark may stand
/// alone before the names.
pub(super) fn without_mark<'a>(row: &'a SplitLine, below: &[SplitLine]) -> &'a [String] {
    let is_marked = matches!(row.fields[0].as_str(), "#" | "%")
        && below
            .first()
            .is_some_and(|next| next.fields.len() < row.fields.len());
    &row.fields[usize::from(is_marked)..]
}

/// Returns whether a header follows soon, which makes the row with these `fields` a title.
fn has_header_below(fields: &[String], below: &[SplitLine], dimension: usize) -> bool {
    // A remark further down does not turn a whole point into a title.
    let is_point = fields.len() == dimension && fields.iter().all(|field| number(field).is_some());
    below.iter().take(20).any(|row| {
        let axes = row.fields.iter().filter_map(|field| axis(field)).count();
        axes > 1 && !(is_point && is_remark(&row.fields))
    })
}

/// Returns whether a row above the points may be a header that means other columns than x, y and z,
/// as `# y_pos x_pos` does.
fn is_foreign_header(fields: &[String], dimension: usize) -> bool {
    let hints: Vec<_> = fields
        .iter()
        .map(|field| field.split(|c: char| !c.is_alphanumeric()).find_map(axis))
        .collect();
    let is_in_order = hints.iter().copied().eq((0..dimension).map(Some));
    let misleads = hints.iter().any(Option::is_some) && !is_in_order;
    fields.len() == dimension && (misleads || !is_remark(fields))
}

/// pandas heads its columns with their numbers, and writes all else with a decimal mark.
fn may_number_columns(fields: &[String], below: &[SplitLine], dimension: usize) -> bool {
    let mut cells = below.iter().flat_map(|row| &row.fields).peekable();
    fields.iter().eq(&["0", "1", "2"][..dimension])
        && cells.peek().is_some()
        && cells.all(|field| field.contains(['.', ',', 'e']))
}

/// Refuses a table with no header whose first row of data, at index `k`, could be read in two ways.
fn check_without_header(
    lines: &[SplitLine],
    k: usize,
    fields: &[String],
    dimension: usize,
) -> Result<(), TableFault> {
    let names = axis_names(dimension);
    if fields.len() != dimension {
        let why = format!(
            "this row needs {dimension} fields but has {}, and no header says which are {names}: \
             add one",
            fields.len()
        );
        return Err(TableFault::at(lines[k].line, why));
    }
    if let Some(above) = lines[..k].last()
        && is_foreign_header(&above.fields, dimension)
    {
        let cure = format!("name the columns {names} or, if it is a title, remove it");
        let why = format!("this row is neither a point nor a header that is understood: {cure}");
        return Err(TableFault::at(above.line, why));
    }
    if may_number_columns(fields, &lines[k + 1..], dimension) {
        let cure = format!("replace it by the header {names}, or put that above it");
        let why = format!("this row may number the columns, or be a point: {cure}");
        return Err(TableFault::at(lines[k].line, why));
    }
    Ok(())
}

/// Looks down the table for a header that names x and y, or else for the first point.
pub(super) fn arrangement(
    lines: &[SplitLine],
    dimension: usize,
) -> Result<ColumnLayout, TableFault> {
    for (k, row) in lines.iter().enumerate() {
        let below = &lines[k + 1..];
        let fields = without_mark(row, below);
        if !columns_named(fields, 0).is_empty() && !columns_named(fields, 1).is_empty() {
            let columns =
                read_header(fields, dimension).map_err(|why| TableFault::at(row.line, why))?;
            return Ok(ColumnLayout {
                first: k + 1,
                columns,
                readings: Vec::new(),
                width: fields.len(),
            });
        }
        let has_number = fields.iter().any(|field| number(field).is_some());
        if has_number && !is_remark(&row.fields) && !has_header_below(fields, below, dimension) {
            check_without_header(lines, k, fields, dimension)?;
            return Ok(ColumnLayout {
                first: k,
                columns: (0..dimension).collect(),
                readings: Vec::new(),
                width: dimension,
            });
        }
    }
    let names = axis_names(dimension);
    Err(TableFault::of_whole(format!(
        "there are no points: give one on each line, under the header {names}"
    )))
}
