//! Tables of points as people save them: with any usual separator, decimal commas, quotes, a title,
//! a header or none, and columns in any order. What could be read in two ways is refused.

use std::path::Path;

use super::{FileError, text};
use crate::notation::quoted;

const AXES: [&str; 3] = ["x", "y", "z"];
/// With these limits, a table and its report fit in a few gigabytes.
const MOST_ROWS: usize = 2_500_000;
const MOST_CELLS: usize = 16_000_000;

/// The fields of a line that is not empty, with the line's number.
type Record = (usize, Vec<String>);
/// A line's number, and what is wrong with it.
type Complaint = (usize, String);

/// A point with the line that it is on, and all of that line's fields.
pub(super) struct Row {
    pub(super) point: [f64; 3],
    pub(super) line: usize,
    pub(super) fields: Vec<String>,
}

/// Joins a unit to its name where spaces have split them, as in `x (mm)` or `u [W / m]`. A lone `#`
/// or `%` joins the first name.
fn with_units(words: Vec<String>) -> Vec<String> {
    let mut fields: Vec<String> = Vec::with_capacity(words.len());
    let is_open =
        |field: &str| field.matches(['(', '[']).count() > field.matches([')', ']']).count();
    for word in words {
        match fields.last_mut() {
            Some(last)
                if matches!(last.as_str(), "#" | "%")
                    || number(last).is_none()
                        && (is_open(last) || word.starts_with(['(', '['])) =>
            {
                last.extend([" ", &word]);
            }
            _ => fields.push(word),
        }
    }
    fields
}

fn records(text: &str, separator: u8) -> Vec<Record> {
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
    let mut all = Vec::new();
    for record in reader.records().flatten() {
        let fields = record
            .iter()
            .map(|field| field.trim().trim_matches(['"', '\'']).to_owned());
        let mut fields: Vec<_> = fields
            .filter(|field| separator != b' ' || !field.is_empty())
            .collect();
        if separator == b' ' {
            fields = with_units(fields);
        }
        fields.shrink_to_fit();
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        if let Some(position) = record.position().filter(|_| !fields.is_empty()) {
            // The position is that of any blank lines before the record.
            let blank = text.as_bytes()[position.byte() as usize..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count();
            all.push((position.line() as usize + blank, fields));
        }
    }
    all
}

fn number(field: &str) -> Option<f64> {
    field
        .replace(',', ".")
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
}

/// Whether a row is a remark. A spreadsheet's errors, such as `#N/A`, `#DIV/0!` and `#####`, only
/// look like one.
fn is_remark(fields: &[String]) -> bool {
    let is_error = |rest: &str| {
        let is_cell = |field: &String| {
            number(field).is_some() || field.len() > 2 && field.bytes().all(|b| b == b'#')
        };
        fields.len() > 1 && fields.iter().all(is_cell)
            || rest == "N/A"
            || rest.ends_with(['!', '?']) && !rest.contains(|c: char| c == ' ' || c.is_lowercase())
    };
    fields[0].starts_with('%')
        || fields[0]
            .strip_prefix('#')
            .is_some_and(|rest| !is_error(rest))
}

/// Whether a row sums up the others, as the last one of a spreadsheet may.
fn is_summary(fields: &[String]) -> bool {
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

/// The axis that a header names, as in `x`, `X` or `x (mm)`.
fn axis(field: &str) -> Option<usize> {
    let name = field
        .trim_start_matches(['#', '%', ' '])
        .split(['(', '[', '/'])
        .next()?
        .trim();
    AXES.iter().position(|axis| axis.eq_ignore_ascii_case(name))
}

/// Whether a row above the points may be a header that means other columns than x, y and z, as
/// `# y_pos x_pos` does.
fn is_foreign_header(fields: &[String], dimension: usize) -> bool {
    let hints = || {
        fields
            .iter()
            .map(|field| field.split(|c: char| !c.is_alphanumeric()).find_map(axis))
    };
    let misleads = hints().any(|hint| hint.is_some()) && !hints().eq((0..dimension).map(Some));
    fields.len() == dimension && (misleads || !is_remark(fields))
}

/// The index of the first row of data, the column of each axis, and the most fields that a row may
/// have.
fn layout(records: &[Record], dimension: usize) -> Result<(usize, Vec<usize>, usize), Complaint> {
    let names = AXES[..dimension].join(", ");
    for (k, (line, fields)) in records.iter().enumerate() {
        // Between tabs, the mark of a remark may stand alone before the names.
        let is_marked = matches!(fields[0].as_str(), "#" | "%")
            && records
                .get(k + 1)
                .is_some_and(|next| next.1.len() < fields.len());
        let fields = &fields[usize::from(is_marked)..];
        let columns = |wanted: usize| {
            (0..fields.len())
                .filter(|&i| axis(&fields[i]) == Some(wanted))
                .collect::<Vec<_>>()
        };
        if !columns(0).is_empty() && !columns(1).is_empty() {
            let single = |wanted: usize| match columns(wanted)[..] {
                [column] => Ok(column),
                ref found => Err((
                    *line,
                    format!(
                        "the header has {} columns named {}: it needs one each of {names}",
                        found.len(),
                        AXES[wanted]
                    ),
                )),
            };
            let columns: Vec<usize> = (0..dimension).map(single).collect::<Result<_, _>>()?;
            let mut units = columns
                .iter()
                .filter_map(|&column| fields[column].split(['(', '[', '/', ')', ']']).nth(1))
                .map(str::trim);
            if let Some(first) = units.next()
                && let Some(other) = units.find(|&unit| unit != first)
            {
                return Err((
                    *line,
                    format!(
                        "the coordinates are in {} and in {}: give all in one unit",
                        quoted(first),
                        quoted(other)
                    ),
                ));
            }
            return Ok((k + 1, columns, fields.len()));
        }
        // A remark further down does not turn a whole point into a title.
        let is_point =
            fields.len() == dimension && fields.iter().all(|field| number(field).is_some());
        let is_header = |fields: &[String]| {
            fields.iter().filter_map(|field| axis(field)).count() > 1
                && !(is_point && is_remark(fields))
        };
        let has_header_below = || {
            records[k + 1..]
                .iter()
                .take(20)
                .any(|(_, fields)| is_header(fields))
        };
        if fields.iter().any(|field| number(field).is_some())
            && !is_remark(&records[k].1)
            && !has_header_below()
        {
            if fields.len() != dimension {
                return Err((
                    *line,
                    format!(
                        "this row needs {dimension} fields but has {}, and no header says which are {names}: add one",
                        fields.len()
                    ),
                ));
            }
            if let Some((line, _)) = records[..k]
                .last()
                .filter(|(_, above)| is_foreign_header(above, dimension))
            {
                let cure = format!("name the columns {names} or, if it is a title, remove it");
                return Err((
                    *line,
                    format!("this row is neither a point nor a header that is understood: {cure}"),
                ));
            }
            // pandas heads its columns with their numbers, and writes all else with a decimal mark.
            let mut below = records[k + 1..]
                .iter()
                .flat_map(|(_, fields)| fields)
                .peekable();
            if fields.iter().eq(&["0", "1", "2"][..dimension])
                && below.peek().is_some()
                && below.all(|field| field.contains(['.', ',', 'e']))
            {
                let cure = format!("replace it by the header {names}, or put that above it");
                return Err((
                    *line,
                    format!("this row may number the columns, or be a point: {cure}"),
                ));
            }
            return Ok((k, (0..dimension).collect(), dimension));
        }
    }
    Err((
        0,
        format!("there are no points: give one on each line, under the header {names}"),
    ))
}

/// Whether a number could as well be a whole one with a thousands separator.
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

/// Refuses numbers such as `1,200` where they may well be whole: among ones such as `800`, in a
/// table that commas separate, or with a last zero that a spreadsheet would not have kept.
fn check_grouping(rows: &[Row], columns: &[usize], separator: u8) -> Result<(), Complaint> {
    let cells = || {
        rows.iter().flat_map(|row| {
            columns
                .iter()
                .map(move |&column| (row.line, row.fields[column].as_str()))
        })
    };
    let marked = || cells().filter(|(_, field)| field.contains([',', '.']));
    let is_large = |(_, field): (usize, &str)| {
        !field.contains([',', '.']) && number(field).is_some_and(|n| n.abs() >= 100.0)
    };
    let is_odd = |(_, field): (usize, &str)| match separator {
        b',' => true,
        _ => field.ends_with('0') && (field.contains(',') || separator == b';'),
    };
    let has_whole = separator == b',' || cells().any(|(_, field)| !field.contains([',', '.']));
    let is_doubtful = || cells().any(is_large) || has_whole && marked().any(is_odd);
    match marked()
        .next()
        .filter(|_| marked().all(|(_, field)| is_grouped(field)) && is_doubtful())
    {
        Some((line, field)) => Err((
            line,
            format!(
                "{} may have a decimal mark or a thousands separator: remove the separator, or add a fourth decimal",
                quoted(field)
            ),
        )),
        None => Ok(()),
    }
}

/// Refuses a remark among the points that may be one of them, with a label such as `#1`, or that
/// renames their columns.
fn check_remark((line, fields): &Record, columns: &[usize]) -> Result<(), Complaint> {
    let named = |wanted: usize| fields.iter().position(|field| axis(field) == Some(wanted));
    let is_point = columns.iter().all(|&column| {
        fields
            .get(column)
            .is_some_and(|field| number(field).is_some())
    });
    let why = if is_point && !fields[0][1..].starts_with(' ') {
        "this row may be a point or a remark: remove its first sign, or put a space after that"
    } else if named(0)
        .zip(named(1))
        .is_some_and(|(x, y)| (x < y) != (columns[0] < columns[1]))
    {
        "this header has its columns in another order than the rows above it: give one order"
    } else {
        return Ok(());
    };
    Err((*line, why.into()))
}

fn table(mut records: Vec<Record>, dimension: usize, separator: u8) -> Result<Vec<Row>, Complaint> {
    let (first, mut columns, mut width) = layout(&records, dimension)?;
    let last_point = records.iter().rposition(|(_, fields)| !is_summary(fields));
    records.truncate(
        last_point
            .filter(|&last| last >= first)
            .map_or(records.len(), |last| last + 1),
    );
    let data = || {
        records[first..]
            .iter()
            .filter(|(_, fields)| !is_remark(fields))
    };
    // R and pandas number the rows in a column that has no header.
    let is_numbered = |start: usize| {
        data()
            .zip(start..)
            .all(|((_, fields), k)| fields.len() == width + 1 && fields[0] == k.to_string())
    };
    if separator != b',' && (is_numbered(0) || is_numbered(1)) {
        columns
            .iter_mut()
            .chain([&mut width])
            .for_each(|index| *index += 1);
    }
    records[first..]
        .iter()
        .filter(|(_, fields)| is_remark(fields))
        .try_for_each(|row| check_remark(row, &columns))?;
    // Where an empty cell leaves no trace, a short row may have lost any of them.
    let last = columns.iter().copied().max().unwrap_or(0);
    let has_gap = first > 0
        && records[first - 1]
            .1
            .iter()
            .take(last)
            .skip(1)
            .any(String::is_empty);
    let is_loose = separator == b' ' && last >= dimension
        || has_gap && data().all(|(_, fields)| !fields.iter().any(String::is_empty));
    let header_line = records[first.saturating_sub(1)].0;
    let mut points = Vec::new();
    let mut marks = [None, None];
    for (line, fields) in records
        .into_iter()
        .skip(first)
        .filter(|(_, fields)| !is_remark(fields))
    {
        if is_loose && fields.len() < width {
            let cure = "give each column a name of one word and a value in every row, or separate the columns by commas";
            return Err((
                line,
                format!(
                    "this row has {} fields, but the header has {width}: {cure}",
                    fields.len()
                ),
            ));
        }
        if fields.len() > width {
            return Err((
                line,
                format!(
                    "this row has {} fields, not {width}: with decimal commas, separate the columns by semicolons",
                    fields.len()
                ),
            ));
        }
        let mut point = [0.0; 3];
        for (axis, &column) in columns.iter().enumerate() {
            let field = fields.get(column).map_or("", String::as_str);
            let what = if field.is_empty() {
                "missing".into()
            } else {
                format!("{}, not a finite number", quoted(field))
            };
            point[axis] = number(field).ok_or_else(|| {
                (
                    line,
                    format!("{} is {what}: correct or remove the row", AXES[axis]),
                )
            })?;
            for (mark, sign) in marks.iter_mut().zip([',', '.']) {
                *mark = mark.or(field.contains(sign).then_some(line));
            }
        }
        points.push(Row {
            point,
            line,
            fields,
        });
    }
    // Between commas, a point is a decimal point.
    if separator != b',' || marks[0].is_some() {
        check_grouping(&points, &columns, separator)?;
    }
    match marks {
        [Some(comma), Some(point)] => Err((
            comma,
            format!(
                "a number here has a comma, and one on line {point} a decimal point: use one decimal mark, and no thousands separator"
            ),
        )),
        _ if points.is_empty() => Err((
            header_line,
            "there are no points below the header: give one on each line".into(),
        )),
        _ => Ok(points),
    }
}

/// A quote that is never closed would take the rows below it into one field.
fn check_quotes(text: &str, records: &[Record]) -> Result<(), Complaint> {
    match records.last() {
        Some((line, fields))
            if fields.concat().contains('\n') && text.matches('"').count() % 2 == 1 =>
        {
            Err((
                *line,
                "a quote opens here and is never closed: close or remove it".into(),
            ))
        }
        _ => Ok(()),
    }
}

/// Removes a first line such as `NACA 0012`, whose number would make it pass for a row. The lines
/// keep their numbers.
fn without_numbered_title(text: &str) -> &str {
    let first = text.lines().next().unwrap_or_default();
    let words = || first.split([',', ' ']).filter(|word| !word.is_empty());
    // A comma is part of the title if it does not separate the points.
    let second = text
        .lines()
        .skip(1)
        .find(|line| !line.trim().is_empty())
        .unwrap_or_default();
    let is_separator =
        |sign: char| matches!(sign, ';' | '\t' | '|') || sign == ',' && second.contains(',');
    let is_name = |word: &str| {
        word.chars().take_while(|c| c.is_alphabetic()).count() >= 3
            && !["nan", "inf", "infinity", "null", "none"].contains(&word.to_lowercase().as_str())
    };
    let is_serial = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let is_title = !first.contains(is_separator)
        && words().next().is_some_and(is_name)
        && words().any(is_serial)
        && words().all(|word| is_serial(word) || number(word).is_none() && axis(word).is_none());
    if is_title { &text[first.len()..] } else { text }
}

/// Tries each separator. If none fits, the complaint is that of the one which splits the data best.
pub(super) fn rows(text: &str, dimension: usize) -> Result<Vec<Row>, Complaint> {
    let text = without_numbered_title(text);
    if text.lines().count() > MOST_ROWS
        || text
            .split([',', ';', '\t', ' ', '|', '\n'])
            .filter(|cell| !cell.is_empty())
            .count()
            > MOST_CELLS
    {
        return Err((
            0,
            format!(
                "the table is too large: the limits are {MOST_ROWS} rows and {MOST_CELLS} cells, so split it"
            ),
        ));
    }
    let mut likeliest: Option<(usize, Complaint)> = None;
    for separator in *b";\t, |" {
        let records = records(text, separator);
        let is_telling = |fields: &[String]| {
            fields
                .iter()
                .filter(|field| number(field).is_some() || axis(field).is_some())
                .count()
                > 1
        };
        let merit = records
            .iter()
            .take(100)
            .filter(|(_, fields)| is_telling(fields))
            .count();
        // A spreadsheet gives each row the header's tabs. Split at spaces, an empty cell or `1 200`
        // would shift the rest.
        let header = layout(&records, dimension)
            .ok()
            .and_then(|(first, ..)| first.checked_sub(1))
            .filter(|&k| is_telling(&records[k].1));
        let is_certain = separator == b'\t'
            && header.is_some_and(|k| {
                let mut tabs = text
                    .lines()
                    .skip(records[k].0 - 1)
                    .filter(|line| !line.trim().is_empty())
                    .map(|line| line.matches('\t').count());
                tabs.next()
                    .is_some_and(|count| tabs.all(|other| other == count))
            });
        match check_quotes(text, &records).and_then(|()| table(records, dimension, separator)) {
            Err(complaint) if !is_certain => {
                likeliest = likeliest
                    .filter(|(best, _)| *best >= merit)
                    .or(Some((merit, complaint)));
            }
            outcome => return outcome,
        }
    }
    Err(likeliest
        .map(|(_, complaint)| complaint)
        .unwrap_or_default())
}

pub(super) fn parse(text: &str, dimension: usize) -> Result<Vec<[f64; 3]>, Complaint> {
    Ok(rows(text, dimension)?.iter().map(|row| row.point).collect())
}

/// Reads points with `dimension` (2 or 3) coordinates. Flat points have z = 0.
pub(crate) fn load_points(path: &Path, dimension: usize) -> Result<Vec<[f64; 3]>, FileError> {
    let located = |(line, message): Complaint| {
        FileError::new(
            &path.display().to_string(),
            (line > 0).then_some(line),
            message,
        )
    };
    parse(&text::read(path, 64)?, dimension).map_err(located)
}
