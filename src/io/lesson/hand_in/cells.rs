//! This module finds the cells of a hand-in's table, in any of the forms in which it may arrive.

use super::{COLUMNS, NO_NAME};

pub(super) type Rows = Vec<Vec<String>>;

const SEPARATORS: [u8; 3] = *b",;\t";

/// Returns the rows of a hand-in, with their header first, or `None` if the text is no hand-in.
pub(super) fn rows(text: &str) -> Option<Rows> {
    if !text.trim_start().starts_with('<') {
        return rows_of_table(text);
    }
    match contents(text, "pre").next() {
        Some(table) => rows_of_table(&unescaped(table)),
        None => rows_of_released_page(text),
    }
}

fn split(text: &str, separator: u8) -> Rows {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let records = reader.into_records().flatten();
    records
        .map(|record| record.iter().map(String::from).collect())
        .collect()
}

/// Returns whether the first row names the columns that marking needs.
fn has_header(rows: &Rows) -> bool {
    let header = rows.first().map_or(&[][..], Vec::as_slice);
    ["student", "lesson", "step", "typed"].iter().all(|name| {
        header
            .iter()
            .any(|cell| cell.trim().eq_ignore_ascii_case(name))
    })
}

/// Splits a table, which a spreadsheet may have saved again.
fn rows_of_table(text: &str) -> Option<Rows> {
    let text = text.trim_start();
    let mut readings = Vec::new();
    for separator in SEPARATORS {
        readings.push(split(text, separator));
    }
    // A spreadsheet that expects another separator takes each line for one cell, and may put it
    // between quotes.
    for separator in SEPARATORS {
        readings.push(split(&unwrapped(text, separator), b','));
    }
    readings.retain(has_header);
    readings.into_iter().min_by_key(count_of_ragged_rows)
}

/// Counts the rows that are not as long as the header.
fn count_of_ragged_rows(rows: &Rows) -> usize {
    rows.iter().filter(|row| row.len() != rows[0].len()).count()
}

/// Returns the lines that a spreadsheet with this separator was given.
fn unwrapped(text: &str, separator: u8) -> String {
    let sign = char::from(separator);
    let mut lines = String::new();
    for row in split(text, separator) {
        lines += row.join(&sign.to_string()).trim_end_matches([';', '\t']);
        lines.push('\n');
    }
    lines
}

/// Lists what stands between each `<tag>` and the next `</tag>`.
fn contents<'a>(html: &'a str, tag: &str) -> impl Iterator<Item = &'a str> + use<'a> {
    let end = format!("</{tag}>");
    let starts: Vec<_> = html.split(&format!("<{tag}>")).skip(1).collect();
    starts
        .into_iter()
        .filter_map(move |rest| Some(rest.split_once(&end)?.0))
}

/// Undoes the escapes that we write, and those that a browser writes when it saves the page.
fn unescaped(html: &str) -> String {
    html.replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&quot;", "\"")
        .replace("&apos;", "'")
        .replace("&#39;", "'")
        .replace("&nbsp;", " ")
        .replace("&amp;", "&")
}

/// Reads a page of format 2, which has only the table for a reader.
fn rows_of_released_page(html: &str) -> Option<Rows> {
    let table = contents(html, "table").next()?;
    if !contents(table, "th").eq(["Step", "Question", "Answer", "Wanted", "Verdict"]) {
        return None;
    }
    let title = unescaped(contents(html, "h1").next()?);
    let (name, _score) = contents(html, "p").next()?.rsplit_once(": ")?;
    let student = unescaped(if name == NO_NAME { "" } else { name });
    let mut rows = vec![COLUMNS[..5].iter().map(|&name| name.into()).collect()];
    let cells: Vec<_> = contents(table, "td").map(unescaped).collect();
    for row in cells.chunks_exact(5) {
        rows.push([&[student.clone(), title.clone()], &row[..3]].concat());
    }
    Some(rows)
}
