//! The path that one entity of a DXF drawing draws, seen from above.

use std::f64::consts::TAU;

use dxf::Vector;
use dxf::entities::EntityType;
use kurbo::{Affine, Arc, BezPath, Point, Shape};

use crate::io::import::{Complaint, loops, polyline, spline::spline};

/// An arc that is this near to a whole turn, in radians, is one whose angles were rounded.
const WHOLE_TURN: f64 = 1e-3;

pub(in crate::io::import) fn flat(point: &dxf::Point) -> Point {
    Point::new(point.x, point.y)
}

/// An entity that faces downwards has its own x axis reversed.
pub(super) fn facing(normal: &Vector) -> Affine {
    if normal.z < 0.0 {
        Affine::FLIP_X
    } else {
        Affine::IDENTITY
    }
}

/// Draws part of the unit circle, counter-clockwise.
fn arc(start: f64, end: f64, precision: f64) -> BezPath {
    let sweep = (end - start).rem_euclid(TAU);
    let is_whole = sweep <= 1e-9 || (end - start - TAU).abs() < WHOLE_TURN;
    let sweep = if is_whole { TAU } else { sweep };
    Arc::new((0.0, 0.0), (1.0, 1.0), start, sweep, 0.0).to_path(precision)
}

/// Draws a polyline with arcs. A vertex's bulge is the tangent of a quarter of the angle of the arc
/// that leaves it.
pub(in crate::io::import) fn bulging(
    vertices: &[(Point, f64)],
    closed: bool,
    precision: &dyn Fn(f64) -> f64,
) -> Result<BezPath, Complaint> {
    loops::check_count(vertices.len())?;
    let mut path = polyline(vertices.first().map(|(p, _)| (p.x, p.y)));
    let sides = vertices.len().saturating_sub(usize::from(!closed));
    for (k, &(from, bulge)) in vertices[..sides].iter().enumerate() {
        let to = vertices[(k + 1) % vertices.len()].0;
        if (1e-9..1e9).contains(&bulge.abs()) && (1e-60..1e60).contains(&from.distance(to)) {
            let centre = from.midpoint(to) + (to - from).turn_90() * (0.25 * (1.0 / bulge - bulge));
            let radius = centre.distance(from);
            let arc = Arc::new(
                centre,
                (radius, radius),
                (from - centre).atan2(),
                4.0 * bulge.atan(),
                0.0,
            );
            path.extend(arc.append_iter(precision(radius) * radius));
        } else {
            path.line_to(to);
        }
    }
    if closed && !vertices.is_empty() {
        path.close_path();
    }
    Ok(path)
}

/// Returns the transform from the unit circle to an entity's circle.
fn circle_placement(centre: &dxf::Point, radius: f64, normal: &Vector) -> Affine {
    facing(normal) * Affine::translate(flat(centre).to_vec2()) * Affine::scale(radius)
}

/// Returns the path of an entity that is a line or a curve. `precision` gives the share of its
/// radius by which an arc's cubics may stray.
pub(super) fn shape(
    entity: &EntityType,
    precision: &dyn Fn(f64) -> f64,
) -> Result<Option<BezPath>, Complaint> {
    Ok(Some(match entity {
        EntityType::Line(line) => polyline([&line.p1, &line.p2].map(|p| (p.x, p.y))),
        EntityType::LwPolyline(line) => {
            let vertices: Vec<_> = line
                .vertices
                .iter()
                .map(|v| (Point::new(v.x, v.y), v.bulge))
                .collect();
            facing(&line.extrusion_direction) * bulging(&vertices, line.is_closed(), precision)?
        }
        EntityType::Polyline(line) if !line.is_polyface_mesh() && !line.is_3d_polygon_mesh() => {
            let vertices: Vec<_> = line
                .vertices()
                .filter(|v| !v.is_spline_frame_control_point())
                .map(|v| (flat(&v.location), v.bulge))
                .collect();
            facing(&line.normal) * bulging(&vertices, line.is_closed(), precision)?
        }
        EntityType::Circle(circle) => {
            circle_placement(&circle.center, circle.radius, &circle.normal)
                * arc(0.0, 0.0, precision(circle.radius))
        }
        EntityType::Arc(part) => {
            let start = part.start_angle.to_radians();
            let end = part.end_angle.to_radians();
            circle_placement(&part.center, part.radius, &part.normal)
                * arc(start, end, precision(part.radius))
        }
        EntityType::Ellipse(ellipse) => {
            let major = &ellipse.major_axis;
            let ratio = ellipse.minor_axis_ratio.copysign(ellipse.normal.z);
            let placement = Affine::new([
                major.x,
                major.y,
                -ratio * major.y,
                ratio * major.x,
                ellipse.center.x,
                ellipse.center.y,
            ]);
            let precision = precision(major.x.hypot(major.y));
            placement * arc(ellipse.start_parameter, ellipse.end_parameter, precision)
        }
        EntityType::Spline(curve) => spline(curve)?,
        _ => return Ok(None),
    }))
}

/// Returns whether an entity is drawn in a plane that is not level.
pub(super) fn is_tilted(entity: &EntityType) -> bool {
    let normal = match entity {
        EntityType::LwPolyline(line) => &line.extrusion_direction,
        EntityType::Polyline(line) if !line.is_3d_polyline() => &line.normal,
        EntityType::Circle(circle) => &circle.normal,
        EntityType::Arc(arc) => &arc.normal,
        EntityType::Ellipse(ellipse) => &ellipse.normal,
        EntityType::Insert(insert) => &insert.extrusion_direction,
        _ => return false,
    };
    normal.x.hypot(normal.y) > 1e-6 * normal.z.abs()
}

/// Returns whether an entity that is given by points in space has them at several heights.
pub(super) fn is_sloping(entity: &EntityType) -> bool {
    let points: Vec<_> = match entity {
        EntityType::Line(line) => vec![&line.p1, &line.p2],
        EntityType::Polyline(line) if line.is_3d_polyline() => {
            line.vertices().map(|v| &v.location).collect()
        }
        EntityType::Spline(curve) => curve
            .control_points
            .iter()
            .chain(&curve.fit_points)
            .collect(),
        _ => return false,
    };
    points
        .iter()
        .any(|p| (p.z - points[0].z).abs() > 1e-6 * flat(p).distance(flat(points[0])))
}

pub(super) fn has_width(entity: &EntityType) -> bool {
    match entity {
        EntityType::LwPolyline(line) => {
            line.constant_width > 0.0
                || line
                    .vertices
                    .iter()
                    .any(|v| v.starting_width.max(v.ending_width) > 0.0)
        }
        EntityType::Polyline(line) => {
            line.default_starting_width > 0.0
                || line
                    .vertices()
                    .any(|v| v.starting_width.max(v.ending_width) > 0.0)
        }
        _ => false,
    }
}
