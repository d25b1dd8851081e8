//! The polygons and lines of a `GeoJSON` text (RFC 7946).

use serde_json::Value;

use super::{Complaint, DEGREES, Drawing, loops, polyline};

fn misshapen() -> Complaint {
    let why = "has `coordinates` that do not fit their `type`: give each point as [x, y]";
    (None, why.into())
}

/// Adds the lines of some coordinates. `depth` is how many lists lie round each list of points.
fn trace(
    coordinates: &Value,
    depth: usize,
    closes: bool,
    drawing: &mut Drawing,
) -> Result<(), Complaint> {
    let items = coordinates.as_array().ok_or_else(misshapen)?;
    drawing.body += usize::from(depth == 1 && closes);
    if depth > 0 {
        return items
            .iter()
            .try_for_each(|item| trace(item, depth - 1, closes, drawing));
    }
    loops::check_count(items.len())?;
    let points: Option<Vec<_>> = items
        .iter()
        .map(|point| point[0].as_f64().zip(point[1].as_f64()))
        .collect();
    drawing.add(polyline(points.ok_or_else(misshapen)?), closes)
}

fn visit(object: &Value, drawing: &mut Drawing) -> Result<(), Complaint> {
    let (depth, closes) = match object["type"].as_str() {
        Some("LineString") => (0, false),
        Some("MultiLineString") => (1, false),
        Some("Polygon") => (1, true),
        Some("MultiPolygon") => (2, true),
        Some("Point" | "MultiPoint") => {
            drawing.note("Points were left out.");
            return Ok(());
        }
        _ => {
            let lists = ["features", "geometries"]
                .into_iter()
                .filter_map(|key| object[key].as_array())
                .flatten();
            return object
                .get("geometry")
                .into_iter()
                .chain(lists)
                .try_for_each(|member| visit(member, drawing));
        }
    };
    trace(&object["coordinates"], depth, closes, drawing)
}

pub(super) fn read(text: &str) -> Result<Drawing, Complaint> {
    let mut drawing = Drawing::default();
    for object in serde_json::Deserializer::from_str(text).into_iter() {
        let object = object.map_err(|error| {
            let why = format!("is not valid GeoJSON ({error}): save it again");
            (Some(error.line()), why)
        })?;
        visit(&object, &mut drawing)?;
    }
    drawing.note(DEGREES);
    Ok(drawing)
}
