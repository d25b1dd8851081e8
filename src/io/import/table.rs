//! The loops of a table of vertices.

use super::{Complaint, Drawing, area, loops, polyline};
use crate::io::points::{self, Row};
use crate::math::{Curve, Point, winding};

fn vertices(rows: &[Row]) -> Vec<Point> {
    rows.iter().map(|row| Point::new(row.point[0], row.point[1])).collect()
}

/// The groups of rows, if they make an outline with holes strictly inside it.
fn nested(rows: &[Row], together: impl Fn(&Row, &Row) -> bool) -> Option<Vec<Vec<Point>>> {
    let groups: Vec<_> = rows.chunk_by(together).map(vertices).collect();
    let outer = groups.iter().max_by(|a, b| area(a).abs().total_cmp(&area(b).abs()))?;
    let sides = || Curve::sides(outer);
    let is_inside = |&p: &Point| winding(sides(), p) != 0 && sides().all(|side| side.nearest(p) != p);
    let fits = |group: &Vec<Point>| area(group) != 0.0 && (group == outer || group.iter().all(is_inside));
    (groups.len() > 1 && groups.iter().all(fits)).then(|| groups.clone())
}

/// A loop ends where it repeats its first vertex. A crack may do that too, but it encloses nothing.
fn closed_by_repeats(mut rest: &[Point]) -> Vec<Vec<Point>> {
    let mut loops = Vec::new();
    while let Some(first) = rest.first() {
        let closes = |&k: &usize| rest[k] == *first && area(&rest[..k]) != 0.0 && area(&rest[k + 1..]) != 0.0;
        let (stroke, later) = rest.split_at((3..rest.len()).find(closes).map_or(rest.len(), |k| k + 1));
        loops.push(stroke.to_vec());
        rest = later;
    }
    loops
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    let rows = points::rows(text, 2).map_err(|(line, message)| ((line > 0).then_some(line), message))?;
    loops::check_count(rows.len())?;
    let (mut drawing, mut loops) = (Drawing::default(), closed_by_repeats(&vertices(&rows)));
    let by_column = |column: usize| nested(&rows, |a, b| a.fields.get(column) == b.fields.get(column));
    let grouped =
        || nested(&rows, |a, b| b.line == a.line + 1).or_else(|| (0..rows[0].fields.len().min(20)).find_map(by_column));
    if let Some(groups) = (loops.len() == 1).then(grouped).flatten() {
        drawing.note("The rows fall into groups, which were read as an outline and its holes.");
        loops = groups;
    }
    for points in loops {
        let mut path = polyline(points.iter().map(|p| (p.re, p.im)));
        path.close_path();
        drawing.add(path, true)?;
    }
    Ok(drawing)
}
