//! The loops of a table of vertices.

use super::{Complaint, DEGREES, Drawing, area, looks_like_degrees, loops, polyline};
use crate::io::points::{self, PointRow};
use crate::math::{Curve, Point, winding};

fn vertices(rows: &[PointRow]) -> Vec<Point> {
    rows.iter()
        .map(|row| Point::new(row.point[0], row.point[1]))
        .collect()
}

/// Returns whether a point is inside a polygon, and not on it.
fn is_strictly_inside(p: Point, polygon: &[Point]) -> bool {
    winding(Curve::sides(polygon), p) != 0 && Curve::sides(polygon).all(|side| side.nearest(p) != p)
}

/// Returns the groups of rows, if they make an outline with holes strictly inside it.
fn nested(
    rows: &[PointRow],
    together: impl Fn(&PointRow, &PointRow) -> bool,
) -> Option<Vec<Vec<Point>>> {
    let groups: Vec<_> = rows.chunk_by(together).map(vertices).collect();
    let outer = groups
        .iter()
        .max_by(|a, b| area(a).abs().total_cmp(&area(b).abs()))?;
    let is_nested = groups.len() > 1
        && groups.iter().all(|group| {
            area(group) != 0.0
                && (group == outer || group.iter().all(|&p| is_strictly_inside(p, outer)))
        });
    is_nested.then_some(groups)
}

/// Looks for an outline with holes in groups of rows: between blank lines, or by the label in some
/// column.
fn grouped(rows: &[PointRow]) -> Option<Vec<Vec<Point>>> {
    if let Some(groups) = nested(rows, |a, b| b.line == a.line + 1) {
        return Some(groups);
    }
    let mut columns = 0..rows[0].fields.len().min(20);
    columns.find_map(|column| nested(rows, |a, b| a.fields.get(column) == b.fields.get(column)))
}

/// A loop ends where it repeats its first vertex. A crack may do that too, but it encloses nothing.
fn closed_by_repeats(mut rest: &[Point]) -> Vec<Vec<Point>> {
    let mut loops = Vec::new();
    while let Some(first) = rest.first() {
        let repeat = (3..rest.len())
            .find(|&k| rest[k] == *first && area(&rest[..k]) != 0.0 && area(&rest[k + 1..]) != 0.0);
        let (stroke, later) = rest.split_at(repeat.map_or(rest.len(), |k| k + 1));
        loops.push(stroke.to_vec());
        rest = later;
    }
    loops
}

/// Returns whether a column holds numbers that are neither all the same, nor a count of the rows.
fn is_measurement(rows: &[PointRow], column: usize) -> bool {
    let fields = rows.iter().filter_map(|row| row.fields.get(column));
    let numbers: Vec<f64> = fields
        .filter_map(|field| field.trim().replace(',', ".").parse().ok())
        .collect();
    [0.0, 1.0]
        .iter()
        .all(|&step| numbers.windows(2).any(|pair| pair[1] - pair[0] != step))
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    let rows = points::rows(text, 2).map_err(|fault| (fault.line, fault.message))?;
    loops::check_count(rows.len())?;
    let mut drawing = Drawing::default();
    let mut loops = closed_by_repeats(&vertices(&rows));
    let columns = 0..rows.first().map_or(0, |row| row.fields.len());
    if loops.len() == 1
        && let Some(groups) = grouped(&rows)
    {
        drawing.note("The rows fall into groups, which were read as an outline and its holes.");
        loops = groups;
    } else if columns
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
