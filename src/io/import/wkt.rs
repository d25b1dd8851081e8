//! Well-known text, as databases and map programs write it, wherever it stands in a text or a
//! table.

use kurbo::{BezPath, Point};

use super::{
    Complaint, DEGREES, Drawing, MOST_DEPTH, arcs, dxf::bulging, looks_like_degrees, loops,
    polyline,
};
use crate::math::Curve;

/// A pair of brackets holds one of these geometries.
#[derive(Clone, Copy, PartialEq)]
enum GeometryKind {
    /// A polygon holds rings, of which the first is the outer one.
    Polygon,
    Polygons,
    Ring,
    Line,
    /// These lines and arcs may go on from each other.
    Lines,
    /// Of these points, every second is in the middle of an arc.
    Arcs,
}

/// A name stands before any other that it ends with.
const NAMES: [(&str, GeometryKind); 10] = [
    ("MULTIPOLYGON", GeometryKind::Polygons),
    ("MULTISURFACE", GeometryKind::Polygons),
    ("POLYGON", GeometryKind::Polygon),
    ("TRIANGLE", GeometryKind::Polygon),
    ("MULTILINESTRING", GeometryKind::Lines),
    ("MULTICURVE", GeometryKind::Lines),
    ("COMPOUNDCURVE", GeometryKind::Lines),
    ("LINESTRING", GeometryKind::Line),
    ("LINEARRING", GeometryKind::Ring),
    ("CIRCULARSTRING", GeometryKind::Arcs),
];
/// An arc's cubics may stray by this share of its radius. They become exact arcs again.
const PRECISION: f64 = 1e-6;

/// Reads the first two numbers of each point of a list. A point may go on with z and a measure.
fn points(list: &str) -> Option<Vec<(f64, f64)>> {
    let mut points = Vec::new();
    let mut first_count = None;
    for text in list.split(',') {
        let numbers: Vec<f64> = text
            .split_whitespace()
            .map(|word| word.parse().ok())
            .collect::<Option<_>>()?;
        // A missing comma would pass for more coordinates.
        let count = *first_count.get_or_insert(numbers.len());
        if numbers.len() != count || !(2..=4).contains(&count) {
            return None;
        }
        points.push((numbers[0], numbers[1]));
    }
    Some(points)
}

/// Returns whether a list of points follows the brackets and names that a text starts with.
fn starts_with_points(text: &str) -> bool {
    let list =
        text.trim_start_matches(|c: char| c == '(' || c.is_whitespace() || c.is_ascii_alphabetic());
    list.split([',', ')']).next().and_then(points).is_some()
}

fn ends_with(text: &[u8], name: &str) -> bool {
    let start = text.len().checked_sub(name.len());
    start.is_some_and(|start| text[start..].eq_ignore_ascii_case(name.as_bytes()))
}

/// Returns the geometry whose name stands before a bracket.
fn named(text: &str, bracket: usize) -> Option<GeometryKind> {
    let head = text[..bracket]
        .trim_end()
        .trim_end_matches(['Z', 'M', 'z', 'm'])
        .trim_end()
        .as_bytes();
    NAMES
        .iter()
        .find(|(name, _)| ends_with(head, name))
        .map(|&(_, kind)| kind)
}

/// Finds where the next shape's brackets open. A table may also have the title "Polygon (mm)".
fn next_start(text: &str, from: usize) -> Option<usize> {
    let mut places = text[from..]
        .match_indices('(')
        .map(|(place, _)| from + place);
    places.find(|&place| named(text, place).is_some() && starts_with_points(&text[place..]))
}

pub(super) fn recognises(text: &str) -> bool {
    next_start(text, 0).is_some()
}

/// An arc that ends where it starts is the circle with its middle point opposite.
fn circular(points: &[(f64, f64)]) -> Result<BezPath, Complaint> {
    let mut vertices = Vec::new();
    for triple in points.windows(3).step_by(2) {
        let [start, middle, end] = [0, 1, 2].map(|k| Point::from(triple[k]));
        if start == end {
            vertices.extend([(start, 1.0), (middle, 1.0)]);
        } else {
            vertices.push((
                start,
                Curve::through(arcs::point(start), arcs::point(middle), arcs::point(end)).bulge,
            ));
        }
    }
    vertices.extend(points.last().map(|&last| (Point::from(last), 0.0)));
    bulging(&vertices, false, &|_| PRECISION)
}

fn refusal(text: &str, place: usize, why: &str) -> Complaint {
    let line = 1 + text[..place].matches('\n').count();
    (
        Some(line),
        format!("is not valid WKT ({why}): write it like POLYGON ((0 0, 1 0, 0 1, 0 0))"),
    )
}

/// Adds the list of points that stands within a pair of innermost brackets.
fn add_list(
    text: &str,
    within: std::ops::Range<usize>,
    kind: Option<GeometryKind>,
    drawing: &mut Drawing,
) -> Result<(), Complaint> {
    let start = within.start;
    let points = points(&text[within])
        .ok_or_else(|| refusal(text, start, "a point is not like the others"))?;
    drawing.visits += points.len();
    loops::check_count(drawing.visits)?;
    match kind {
        Some(GeometryKind::Arcs) if points.len() % 2 == 0 => Err(refusal(
            text,
            start,
            "a CIRCULARSTRING needs an odd number of points",
        )),
        Some(GeometryKind::Arcs) => drawing.add(circular(&points)?, false),
        Some(GeometryKind::Ring | GeometryKind::Polygon) => drawing.add(polyline(points), true),
        _ => drawing.add(polyline(points), false),
    }
}

/// Reads the shape whose brackets open at `start`, and returns where they close.
fn read_shape(text: &str, start: usize, drawing: &mut Drawing) -> Result<usize, Complaint> {
    let mut open: Vec<GeometryKind> = Vec::new();
    let mut list = None;
    for (place, bracket) in text[start..]
        .match_indices(['(', ')'])
        .map(|(place, bracket)| (start + place, bracket))
    {
        if bracket == "(" {
            let kind = named(text, place).unwrap_or(match open.last() {
                Some(GeometryKind::Polygons) => GeometryKind::Polygon,
                Some(GeometryKind::Polygon) => GeometryKind::Ring,
                _ => GeometryKind::Line,
            });
            drawing.body += usize::from(kind == GeometryKind::Polygon);
            open.push(kind);
            list = Some(place + 1);
            if open.len() > MOST_DEPTH {
                return Err(refusal(text, place, "it has too many brackets"));
            }
            continue;
        }
        let kind = open.pop();
        if let Some(from) = list.take() {
            add_list(text, from..place, kind, drawing)?;
        }
        if open.is_empty() {
            return Ok(place);
        }
    }
    Err(refusal(text, start, "a `(` is never closed"))
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    let mut drawing = Drawing::default();
    let capitals = text.to_ascii_uppercase();
    if capitals.contains("POINT (") || capitals.contains("POINT(") {
        drawing.note("Points were left out.");
    }
    let mut end = 0;
    while let Some(start) = next_start(text, end) {
        end = read_shape(text, start, &mut drawing)?;
    }
    match &mut drawing.strokes[..] {
        [] => return Err(refusal(text, 0, "it has no polygon or line")),
        // A line that is all there is must be meant as the outline.
        [only] => only.closes = true,
        _ => {}
    }
    if capitals.contains("SRID=4326") || looks_like_degrees(&drawing) {
        drawing.note(DEGREES);
    }
    Ok(drawing)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use crate::io::import::Options;
    use crate::io::import::tests::{assert_areas, import};

    #[test]
    fn arcs_keep_their_areas() {
        let half = "COMPOUNDCURVE ((0 0, 4 0), CIRCULARSTRING (4 0, 2 2, 0 0))";
        let holed = format!("CURVEPOLYGON ({half}, CIRCULARSTRING (1.5 1, 2.5 1, 1.5 1))");
        assert_areas(&holed, &[2.0 * PI, 0.25 * PI]);
    }

    #[test]
    fn wkt_that_seems_to_be_in_degrees_gets_a_notice() {
        let notices = |text| import(text, &Options::default()).notices.concat();
        assert!(
            notices("POLYGON ((8.5 47.3, 8.6 47.3, 8.6 47.4, 8.5 47.3))").contains("projected")
        );
        assert!(notices("POLYGON ((0 0, 1 0, 0 1, 0 0))").is_empty());
    }
}
