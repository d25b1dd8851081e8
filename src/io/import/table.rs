//! The loops of a table of vertices.

use super::{Complaint, DEGREES, Drawing, area, looks_like_degrees, loops, polyline};
use crate::io::points::{self, Row};
use crate::math::{Curve, Point, winding};

fn vertices(rows: &[Row]) -> Vec<Point> {
    rows.iter()
        .map(|row| Point::new(row.point[0], row.point[1]))
        .collect()
}

/// The groups of rows, if they make an outline with holes strictly inside it.
fn nested(rows: &[Row], together: impl Fn(&Row, &Row) -> bool) -> Option<Vec<Vec<Point>>> {
    let groups: Vec<_> = rows.chunk_by(together).map(vertices).collect();
    let outer = groups
        .iter()
        .max_by(|a, b| area(a).abs().total_cmp(&area(b).abs()))?;
    let sides = || Curve::sides(outer);
    let is_inside =
        |&p: &Point| winding(sides(), p) != 0 && sides().all(|side| side.nearest(p) != p);
    let fits =
        |group: &Vec<Point>| area(group) != 0.0 && (group == outer || group.iter().all(is_inside));
    (groups.len() > 1 && groups.iter().all(fits)).then(|| groups.clone())
}

/// A loop ends where it repeats its first vertex. A crack may do that too, but it encloses nothing.
fn closed_by_repeats(mut rest: &[Point]) -> Vec<Vec<Point>> {
    let mut loops = Vec::new();
    while let Some(first) = rest.first() {
        let closes = |&k: &usize| {
            rest[k] == *first && area(&rest[..k]) != 0.0 && area(&rest[k + 1..]) != 0.0
        };
        let (stroke, later) =
            rest.split_at((3..rest.len()).find(closes).map_or(rest.len(), |k| k + 1));
        loops.push(stroke.to_vec());
        rest = later;
    }
    loops
}

/// Whether a column holds numbers that are neither all the same, nor a count of the rows.
fn is_measurement(rows: &[Row], column: usize) -> bool {
    let number = |row: &Row| {
        row.fields
            .get(column)?
            .trim()
            .replace(',', ".")
            .parse::<f64>()
            .ok()
    };
    let numbers: Vec<_> = rows.iter().filter_map(number).collect();
    [0.0, 1.0]
        .iter()
        .all(|&step| numbers.windows(2).any(|pair| pair[1] - pair[0] != step))
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    let rows =
        points::rows(text, 2).map_err(|(line, message)| ((line > 0).then_some(line), message))?;
    loops::check_count(rows.len())?;
    let mut drawing = Drawing::default();
    let mut loops = closed_by_repeats(&vertices(&rows));
    let by_column =
        |column: usize| nested(&rows, |a, b| a.fields.get(column) == b.fields.get(column));
    let grouped = || {
        nested(&rows, |a, b| b.line == a.line + 1)
            .or_else(|| (0..rows[0].fields.len().min(20)).find_map(by_column))
    };
    if let Some(groups) = (loops.len() == 1).then(grouped).flatten() {
        drawing.note("The rows fall into groups, which were read as an outline and its holes.");
        loops = groups;
    } else if (0..rows.first().map_or(0, |row| row.fields.len()))
        .filter(|&column| is_measurement(&rows, column))
        .count()
        > 2
    {
        drawing
            .note("Only x and y were read. Other columns, such as a z or a bulge, were left out.");
    }
    for points in loops {
        let mut path = polyline(points.iter().map(|p| (p.re, p.im)));
        path.close_path();
        drawing.add(path, true)?;
    }
    if looks_like_degrees(&drawing) {
        drawing.note(DEGREES);
    }
    Ok(drawing)
}
