//! Splits the text of a table into lines and fields, and tells what a field or a line holds.

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];

/// A line of the table that is not empty has been split into its fields.
pub(super) struct SplitLine {
    /// Lines are counted from 1.
    pub(super) line: usize,
    pub(super) fields: Vec<String>,
}

/// Returns whether a field has a bracket that is not closed.
fn is_open(field: &str) -> bool {
    field.matches(['(', '[']).count() > field.matches([')', ']']).count()
}

/// Returns whether a word belongs to the field before it.
fn continues(last: &str, word: &str) -> bool {
    let is_unit = is_open(last) || word.starts_with(['(', '[']);
    matches!(last, "#" | "%") || is_unit && number(last).is_none()
}

/// Joins a unit to its name where spaces have split them, as in `x (mm)` or `u [W / m]`. A lone `#`
/// or `%` joins the first name.
fn with_units(words: Vec<String>) -> Vec<String> {
    let mut fields: Vec<String> = Vec::with_capacity(words.len());
    for word in words {
        match fields.last_mut() {
            Some(last) if continues(last, &word) => last.extend([" ", &word]),
            _ => fields.push(word),
        }
    }
    fields
}

/// Returns a record's fields without spaces and quotes round them, and without empty ones at the
/// end.
fn cleaned(record: &csv::StringRecord, separator: u8) -> Vec<String> {
    let mut fields: Vec<_> = record
        .iter()
        .map(|field| field.trim().trim_matches(['"', '\'']).to_owned())
        .filter(|field| separator != b' ' || !field.is_empty())
        .collect();
    if separator == b' ' {
        fields = with_units(fields);
    }
    fields.shrink_to_fit();
    while fields.pop_if(|field| field.is_empty()).is_some() {}
    fields
}

pub(super) fn split_lines(text: &str, separator: u8) -> Vec<SplitLine> {
    let text = if separator == b' ' {
        &text.replace('\t', " ")
    } else {
        text
    };
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut lines = Vec::new();
    for record in reader.records().flatten() {
        let fields = cleaned(&record, separator);
        if let Some(position) = record.position()
            && !fields.is_empty()
        {
            // The position is that of any blank lines before the record.
            let rest = &text.as_bytes()[position.byte() as usize..];
            let blank = rest.iter().take_while(|&&byte| byte == b'\n').count();
            lines.push(SplitLine {
                line: position.line() as usize + blank,
                fields,
            });
        }
    }
    lines
}

/// Returns whether a row that starts with `#` and then `rest` is a spreadsheet's error, such as
/// `#N/A`, `#DIV/0!` or `#####`.
fn is_spreadsheet_error(fields: &[String], rest: &str) -> bool {
    let has_only_cells = fields.len() > 1
        && fields.iter().all(|field| {
            let is_overflow = field.len() > 2 && field.bytes().all(|byte| byte == b'#');
            is_overflow || number(field).is_some()
        });
    let is_error_code =
        rest.ends_with(['!', '?']) && !rest.contains(|c: char| c == ' ' || c.is_lowercase());
    has_only_cells || rest == "N/A" || is_error_code
}

/// Returns whether a row is a remark.
pub(super) fn is_remark(fields: &[String]) -> bool {
    match fields[0].strip_prefix('#') {
        Some(rest) => !is_spreadsheet_error(fields, rest),
        None => fields[0].starts_with('%'),
    }
}

/// Returns whether a word may start a title. The words for a missing number may not.
fn is_name(word: &str) -> bool {
    word.chars().take_while(|c| c.is_alphabetic()).count() >= 3
        && !["nan", "inf", "infinity", "null", "none"].contains(&word.to_lowercase().as_str())
}

fn is_serial(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Removes a first line such as `NACA 0012`, whose number would make it pass for a row. The lines
/// keep their numbers.
pub(super) fn without_numbered_title(text: &str) -> &str {
    let first = text.lines().next().unwrap_or_default();
    let second = text
        .lines()
        .skip(1)
        .find(|line| !line.trim().is_empty())
        .unwrap_or_default();
    // A comma is part of the title if it does not separate the points.
    let has_separator =
        first.contains([';', '\t', '|']) || first.contains(',') && second.contains(',');
    let words = || first.split([',', ' ']).filter(|word| !word.is_empty());
    let is_title = !has_separator
        && words().next().is_some_and(is_name)
        && words().any(is_serial)
        && words().all(|word| is_serial(word) || number(word).is_none() && axis(word).is_none());
    if is_title { &text[first.len()..] } else { text }
}

/// Reads a finite number, which may have a decimal comma or a typeset minus sign.
pub(super) fn number(field: &str) -> Option<f64> {
    field
        .replace(',', ".")
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Returns whether a field says that there is no number.
pub(super) fn is_blank(field: &str) -> bool {
    const WORDS: [&str; 11] = [
        "nan", "n/a", "n.a.", "na", "#n/a", "#div/0!", "null", "none", "missing", "inf", "?",
    ];
    let word = field.trim_start_matches(['-', '−', '–', '—']);
    word.is_empty() || WORDS.iter().any(|blank| blank.eq_ignore_ascii_case(word))
}

/// Returns whether a row sums up the others, as the last one of a spreadsheet may.
pub(super) fn is_summary(fields: &[String]) -> bool {
    const WORDS: [&str; 7] = [
        "total",
        "totals",
        "grand total",
        "sum",
        "mean",
        "average",
        "count",
    ];
    fields.iter().any(|field| {
        WORDS
            .iter()
            .any(|word| field.trim_end_matches(':').eq_ignore_ascii_case(word))
    })
}

/// Returns the axis that a header names, as in `x`, `X` or `x (mm)`.
pub(super) fn axis(field: &str) -> Option<usize> {
    let name = field
        .trim_start_matches(['#', '%', ' '])
        .split(['(', '[', '/'])
        .next()?
        .trim();
    AXES.iter().position(|axis| axis.eq_ignore_ascii_case(name))
}
