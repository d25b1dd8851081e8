//! Well-known text, as databases and map programs write it.

use std::str::FromStr;

use wkt::{Wkt, types::LineString};

use super::{Complaint, Drawing, MOST_DEPTH, loops, polyline};

/// Where the first shape starts. Before it may stand an SRID, or the other cells of a table.
fn start_of_shape(text: &str) -> Option<usize> {
    let (head, rest) = text.split_once('(')?;
    let head = head.to_ascii_uppercase();
    let head = head.trim_end().trim_end_matches(['Z', 'M']).trim_end();
    let words = ["GEOMETRYCOLLECTION", "MULTIPOLYGON", "MULTILINESTRING", "POLYGON", "LINESTRING"];
    let word = words.into_iter().find(|word| head.ends_with(word))?;
    // A table may have the title "Polygon (mm)".
    (word == words[0] || !rest.trim_start().starts_with(char::is_alphabetic)).then(|| head.len() - word.len())
}

pub(super) fn recognises(text: &str) -> bool {
    start_of_shape(text).is_some()
}

fn trace(shape: &Wkt, drawing: &mut Drawing) -> Result<(), Complaint> {
    let mut add = |line: &LineString, closes| drawing.add(polyline(line.coords().iter().map(|c| (c.x, c.y))), closes);
    match shape {
        Wkt::Point(_) | Wkt::MultiPoint(_) => Ok(()),
        Wkt::LineString(line) => add(line, true),
        Wkt::MultiLineString(lines) => lines.line_strings().iter().try_for_each(|line| add(line, false)),
        Wkt::Polygon(polygon) => polygon.rings().iter().try_for_each(|ring| add(ring, true)),
        Wkt::MultiPolygon(all) => {
            all.polygons().iter().flat_map(|one| one.rings().iter()).try_for_each(|ring| add(ring, true))
        }
        Wkt::GeometryCollection(all) => all.geometries().iter().try_for_each(|shape| trace(shape, drawing)),
    }
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    let refuse = |why: &str| (None, format!("is not valid WKT ({why}): write it like POLYGON ((0 0, 1 0, 0 1, 0 0))"));
    loops::check_count(text.matches(',').count())?;
    let (mut drawing, mut start, mut depth) = (Drawing::default(), 0, 0_usize);
    // The parser would ignore whatever follows the first shape.
    for (place, bracket) in text.match_indices(['(', ')']) {
        depth =
            if bracket == "(" { depth + 1 } else { depth.checked_sub(1).ok_or_else(|| refuse("a `)` too many"))? };
        if depth > MOST_DEPTH {
            return Err(refuse("its brackets lie too deep"));
        }
        if depth == 0 {
            let shape = &text[start..=place];
            let shape = start_of_shape(shape).map_or(shape.trim_start(), |first| &shape[first..]);
            trace(&Wkt::from_str(shape).map_err(&refuse)?, &mut drawing)?;
            start = place + 1;
        }
    }
    if depth > 0 { Err(refuse("a `(` is never closed")) } else { Ok(drawing) }
}
