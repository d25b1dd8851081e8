//! The lines and curves in the model space of a DXF drawing, seen from above.

use std::f64::consts::TAU;

use dxf::Vector;
use dxf::entities::{Entity, EntityType};
use kurbo::{Affine, Arc, BezPath, Point, Shape};

use super::{Complaint, Drawing, loops, polyline, spline::spline};

pub(super) fn flat(point: &dxf::Point) -> Point {
    Point::new(point.x, point.y)
}

/// An entity that faces downwards has its own x axis reversed.
fn facing(normal: &Vector) -> Affine {
    if normal.z < 0.0 { Affine::FLIP_X } else { Affine::IDENTITY }
}

/// Part of the unit circle, counter-clockwise.
fn arc(start: f64, end: f64) -> BezPath {
    let sweep = Some((end - start).rem_euclid(TAU)).filter(|&sweep| sweep > 1e-9).unwrap_or(TAU);
    Arc::new((0.0, 0.0), (1.0, 1.0), start, sweep, 0.0).to_path(1e-3)
}

/// A vertex's bulge is the tangent of a quarter of the angle of the arc that leaves it.
fn bulging(vertices: &[(Point, f64)], closed: bool) -> Result<BezPath, Complaint> {
    loops::check_count(vertices.len())?;
    let mut path = polyline(vertices.first().map(|(p, _)| (p.x, p.y)));
    for (k, &(from, bulge)) in vertices.iter().enumerate().take(vertices.len().saturating_sub(usize::from(!closed))) {
        let to = vertices[(k + 1) % vertices.len()].0;
        if (1e-9..1e9).contains(&bulge.abs()) && (1e-60..1e60).contains(&from.distance(to)) {
            let centre = from.midpoint(to) + (to - from).turn_90() * (0.25 * (1.0 / bulge - bulge));
            let radius = centre.distance(from);
            let arc = Arc::new(centre, (radius, radius), (from - centre).atan2(), 4.0 * bulge.atan(), 0.0);
            path.extend(arc.append_iter(1e-3 * radius));
        } else {
            path.line_to(to);
        }
    }
    if closed && !vertices.is_empty() {
        path.close_path();
    }
    Ok(path)
}

fn shape(entity: &EntityType) -> Result<Option<BezPath>, Complaint> {
    let round =
        |centre, radius, normal| facing(normal) * Affine::translate(flat(centre).to_vec2()) * Affine::scale(radius);
    Ok(Some(match entity {
        EntityType::Line(line) => polyline([&line.p1, &line.p2].map(|p| (p.x, p.y))),
        EntityType::LwPolyline(line) => {
            let vertices: Vec<_> = line.vertices.iter().map(|v| (Point::new(v.x, v.y), v.bulge)).collect();
            facing(&line.extrusion_direction) * bulging(&vertices, line.is_closed())?
        }
        EntityType::Polyline(line) if !line.is_polyface_mesh() && !line.is_3d_polygon_mesh() => {
            let drawn = line.vertices().filter(|v| !v.is_spline_frame_control_point());
            facing(&line.normal)
                * bulging(&drawn.map(|v| (flat(&v.location), v.bulge)).collect::<Vec<_>>(), line.is_closed())?
        }
        EntityType::Circle(circle) => round(&circle.center, circle.radius, &circle.normal) * arc(0.0, 0.0),
        EntityType::Arc(part) => {
            round(&part.center, part.radius, &part.normal)
                * arc(part.start_angle.to_radians(), part.end_angle.to_radians())
        }
        EntityType::Ellipse(ellipse) => {
            let (major, ratio) = (&ellipse.major_axis, ellipse.minor_axis_ratio.copysign(ellipse.normal.z));
            Affine::new([major.x, major.y, -ratio * major.y, ratio * major.x, ellipse.center.x, ellipse.center.y])
                * arc(ellipse.start_parameter, ellipse.end_parameter)
        }
        EntityType::Spline(curve) => spline(curve)?,
        _ => return Ok(None),
    }))
}

/// A drawing, with what its reader leaves out.
struct File {
    drawing: dxf::Drawing,
    /// The names of the frozen layers.
    frozen: Vec<String>,
}

fn visit(file: &File, entity: &Entity, outer: Affine, depth: usize, drawing: &mut Drawing) -> Result<(), Complaint> {
    drawing.visit(depth)?;
    let (common, layer) = (&entity.common, file.drawing.layers().find(|layer| layer.name == entity.common.layer));
    let switched_off = layer.is_some_and(|layer| !layer.is_layer_on) || file.frozen.contains(&common.layer);
    if common.is_in_paper_space || !common.is_visible || switched_off {
        return Ok(());
    }
    let inherits = common.line_type_name.eq_ignore_ascii_case("BYLAYER");
    let line_type =
        layer.filter(|_| inherits).map_or(&common.line_type_name, |layer| &layer.line_type_name).to_uppercase();
    if ["CENTER", "PHANTOM", "DASHDOT"].iter().any(|kind| line_type.starts_with(kind)) {
        drawing.note("Centre lines and phantom lines were left out.");
        return Ok(());
    }
    if let Some(path) = shape(&entity.specific)? {
        drawing.add(outer * path, false)?;
    } else if let EntityType::Insert(insert) = &entity.specific
        && let Some(block) = file.drawing.blocks().find(|block| block.name.eq_ignore_ascii_case(&insert.name))
    {
        for (row, column) in
            (0..insert.row_count.max(1)).flat_map(|r| (0..insert.column_count.max(1)).map(move |c| (r, c)))
        {
            drawing.visit(depth)?;
            let placement = outer
                * facing(&insert.extrusion_direction)
                * Affine::translate(flat(&insert.location).to_vec2())
                * Affine::rotate(insert.rotation.to_radians())
                * Affine::translate((f64::from(column) * insert.column_spacing, f64::from(row) * insert.row_spacing))
                * Affine::scale_non_uniform(insert.x_scale_factor, insert.y_scale_factor)
                * Affine::translate(-flat(&block.base_point).to_vec2());
            block.entities.iter().try_for_each(|inner| visit(file, inner, placement, depth + 1, drawing))?;
        }
    }
    Ok(())
}

/// Only what holds geometry. The rest of a file is large, and where programs differ most.
fn geometry_sections(text: &str) -> Result<String, Complaint> {
    let lines: Vec<_> = text.lines().collect();
    let (pairs, mut kept, mut keeping, mut ended) = (lines.as_chunks::<2>().0, String::new(), false, false);
    for (k, [code, value]) in pairs.iter().enumerate() {
        let Ok(code) = code.trim().parse::<i32>() else {
            return Err((Some(2 * k + 1), "this should be a DXF group code: save the drawing again".into()));
        };
        if (code, value.trim()) == (0, "SECTION") {
            keeping = pairs.get(k + 1).is_some_and(|[_, name]| ["TABLES", "BLOCKS", "ENTITIES"].contains(&name.trim()));
            ended = false;
        }
        if keeping {
            kept.extend([&code.to_string(), "\n", value.trim(), "\n"]);
        }
        match (code, value.trim()) {
            (0, "ENDSEC") => (keeping, ended) = (false, true),
            (0, "EOF") => break,
            _ => {}
        }
    }
    if ended { Ok(kept + "0\nEOF\n") } else { Err((None, "is cut short: save the drawing again".into())) }
}

/// The names of the frozen layers, from the output of [`geometry_sections`].
fn frozen_layers(sections: &str) -> Vec<String> {
    let lines: Vec<_> = sections.lines().collect();
    let frozen_name = |record: &[[&str; 2]]| {
        let field = |wanted| record.iter().find(|[code, _]| *code == wanted).map(|[_, value]| *value);
        (record[0] == ["0", "LAYER"] && field("70")?.parse::<u16>().ok()? & 1 == 1)
            .then(|| field("2").map(String::from))?
    };
    lines.as_chunks::<2>().0.chunk_by(|_, [code, _]| *code != "0").filter_map(frozen_name).collect()
}

pub(super) fn read(bytes: &[u8]) -> Result<Drawing, Complaint> {
    let sections = str::from_utf8(bytes).ok().filter(|text| !text.contains('\0')).map(geometry_sections).transpose()?;
    let mut bytes = sections.as_ref().map_or(bytes, String::as_bytes);
    let file = dxf::Drawing::load_with_encoding(&mut bytes, encoding_rs::UTF_8)
        .map_err(|error| (None, format!("is not valid DXF ({error}): save it again as ASCII DXF")))?;
    let (mut drawing, sections) = (Drawing::default(), sections.unwrap_or_default());
    if sections.contains("\n0\nHATCH\n") {
        drawing.note("Hatches were left out. A hole needs an outline of its own.");
    }
    let file = File { drawing: file, frozen: frozen_layers(&sections) };
    file.drawing.entities().try_for_each(|entity| visit(&file, entity, Affine::IDENTITY, 0, &mut drawing))?;
    Ok(drawing)
}
