//! Well-known text, as databases and map programs write it, wherever it stands in a text or a table.

use super::{Complaint, Drawing, loops, polyline};

const SHAPES: [&str; 4] = ["POLYGON", "LINESTRING", "LINEARRING", "TRIANGLE"];

/// The first two numbers of each point of a list, which may go on with z and a measure.
fn points(list: &str) -> Option<Vec<(f64, f64)>> {
    let point = |text: &str| {
        let numbers: Vec<f64> = text.split_whitespace().map(str::parse).collect::<Result<_, _>>().ok()?;
        (2..=4).contains(&numbers.len()).then(|| (numbers.len(), (numbers[0], numbers[1])))
    };
    let points: Vec<_> = list.split(',').map(point).collect::<Option<_>>()?;
    // A missing comma would pass for more coordinates.
    points.iter().all(|point| point.0 == points[0].0).then(|| points.iter().map(|point| point.1).collect())
}

/// Where the brackets of each shape open. A table may also have the title "Polygon (mm)".
fn starts(text: &str) -> impl Iterator<Item = usize> {
    text.match_indices('(').map(|(place, _)| place).filter(|&place| {
        let head = text[..place].trim_end().trim_end_matches(['Z', 'M', 'z', 'm']).trim_end().as_bytes();
        let is_named = |word: &&str| {
            head.len() >= word.len() && head[head.len() - word.len()..].eq_ignore_ascii_case(word.as_bytes())
        };
        let first =
            || text[place..].trim_start_matches(['(', ' ', '\n', '\t']).split([',', ')']).next().and_then(points);
        SHAPES.iter().any(is_named) && first().is_some()
    })
}

pub(super) fn recognises(text: &str) -> bool {
    starts(text).next().is_some()
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    let refuse = |place: usize, why: &str| {
        let line = 1 + text[..place].matches('\n').count();
        (Some(line), format!("is not valid WKT ({why}): write it like POLYGON ((0 0, 1 0, 0 1, 0 0))"))
    };
    let (mut drawing, capitals, mut count) = (Drawing::default(), text.to_ascii_uppercase(), 0);
    if capitals.contains("CIRCULARSTRING") {
        return Err((None, "has circular arcs: turn them into lines first, as ST_CurveToLine does".into()));
    } else if capitals.contains("POINT (") || capitals.contains("POINT(") {
        drawing.note("Points were left out.");
    }
    for start in starts(text) {
        let (mut depth, mut opened) = (0, None);
        let is_lines = capitals[..start].trim_end().ends_with("MULTILINESTRING");
        for (place, bracket) in text[start..].match_indices(['(', ')']).map(|(place, bracket)| (start + place, bracket))
        {
            if bracket == "(" {
                // Only a polygon's first ring opens straight after another bracket.
                drawing.body += usize::from(opened.is_some() && !is_lines);
                (depth, opened) = (depth + 1, Some(place + 1));
                continue;
            }
            if let Some(from) = opened.take() {
                let ring = points(&text[from..place]).ok_or_else(|| refuse(from, "a point is not like the others"))?;
                count += ring.len();
                loops::check_count(count)?;
                drawing.add(polyline(ring), !is_lines)?;
            }
            depth -= 1;
            if depth == 0 {
                break;
            }
        }
        if depth > 0 {
            return Err(refuse(start, "a `(` is never closed"));
        }
    }
    if drawing.strokes.is_empty() { Err(refuse(0, "it has no polygon or line")) } else { Ok(drawing) }
}
