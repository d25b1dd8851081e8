//! The two kinds of spline in a DXF drawing: by control points, and through fit points.

use dxf::entities::Spline;
use kurbo::{BezPath, Vec2};

use super::{Complaint, dxf::flat, loops};

/// Returns the slope at an end: the given tangent, or else the slope that leaves the end with no
/// curvature.
fn end_slope(tangent: &dxf::Point, chord: Vec2, inner_slope: Vec2) -> Vec2 {
    let given = flat(tangent).to_vec2();
    if given.hypot() > 0.0 {
        given.normalize()
    } else {
        1.5 * chord.normalize() - 0.5 * inner_slope
    }
}

/// Returns the slope that makes the curvature continuous between two chords, from the slopes at
/// their far ends.
fn joint_slope([a, b]: [Vec2; 2], [before, after]: [Vec2; 2]) -> Vec2 {
    let from_before = b.hypot() * (3.0 * a.normalize() - before);
    let from_after = a.hypot() * (3.0 * b.normalize() - after);
    (from_before + from_after) * 0.5 / (a.hypot() + b.hypot())
}

/// Draws the cubic spline that CAD programs draw: its parameter is the length of the chords, and an
/// end with no given tangent has no curvature.
fn through_fit_points(spline: &Spline) -> Result<BezPath, Complaint> {
    loops::check_count(spline.fit_points.len())?;
    let closed = spline.is_closed() || spline.is_periodic();
    let mut points: Vec<_> = spline
        .fit_points
        .iter()
        .chain(spline.fit_points.first().filter(|_| closed))
        .map(flat)
        .collect();
    points.dedup();
    let chords: Vec<Vec2> = points.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let Some(last) = chords.len().checked_sub(1) else {
        return Ok(BezPath::new());
    };
    let mut slopes = vec![Vec2::ZERO; points.len()];
    // Each sweep at least halves the error.
    for _ in 0..60 {
        for k in 1..=last {
            slopes[k] = joint_slope([chords[k - 1], chords[k]], [slopes[k - 1], slopes[k + 1]]);
        }
        [slopes[0], slopes[last + 1]] = if closed {
            [joint_slope([chords[last], chords[0]], [slopes[last], slopes[1]]); 2]
        } else {
            [
                end_slope(&spline.start_tangent, chords[0], slopes[1]),
                end_slope(&spline.end_tangent, chords[last], slopes[last]),
            ]
        };
    }
    let mut path = BezPath::new();
    path.move_to(points[0]);
    for (k, chord) in chords.iter().enumerate() {
        let third = chord.hypot() / 3.0;
        path.curve_to(
            points[k] + third * slopes[k],
            points[k + 1] - third * slopes[k + 1],
            points[k + 1],
        );
    }
    Ok(path)
}

/// Evaluates a spline by de Boor's algorithm, on the knot span that starts at index `span`.
fn de_boor(spline: &Spline, degree: usize, span: usize, t: f64) -> Vec2 {
    let weighted = |i: usize| {
        let weight = spline.weight_values.get(i).copied().unwrap_or(1.0);
        (flat(&spline.control_points[i]).to_vec2() * weight, weight)
    };
    let mut points: Vec<_> = (span - degree..=span).map(weighted).collect();
    let knots = &spline.knot_values;
    for level in 1..=degree {
        for j in (level..=degree).rev() {
            let low = knots[span - degree + j];
            let high = knots[span + 1 + j - level];
            let share = (t - low) / (high - low);
            let (before, weight_before) = points[j - 1];
            let (point, weight) = points[j];
            points[j] = (
                before.lerp(point, share),
                weight_before + share * (weight - weight_before),
            );
        }
    }
    let (point, weight) = points[degree];
    point / weight
}

/// Returns the control point next to `a`, of the cubic that passes four points at even steps.
fn control_point(a: Vec2, b: Vec2, c: Vec2, d: Vec2) -> kurbo::Point {
    ((-5.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / 6.0).to_point()
}

/// Follows a spline by cubics, which are exact for the usual kind.
pub(super) fn spline(spline: &Spline) -> Result<BezPath, Complaint> {
    let degree = spline.degree_of_curve as usize;
    let count = spline.control_points.len();
    let knots = &spline.knot_values;
    if count == 0 && spline.fit_points.len() > 1 {
        return through_fit_points(spline);
    }
    if !(1..=11).contains(&degree) || count <= degree || knots.len() != count + degree + 1 {
        return Err((
            None,
            "has a spline whose points and knots do not fit together: convert it to a polyline"
                .into(),
        ));
    }
    loops::check_count(count)?;
    let pieces = if degree > 3 || spline.weight_values.iter().any(|&weight| weight != 1.0) {
        3
    } else {
        1
    };
    let mut path = BezPath::new();
    for (span, piece) in (degree..count)
        .filter(|&k| knots[k] < knots[k + 1])
        .flat_map(|k| (0..pieces).map(move |j| (k, j)))
    {
        let t = |third: i32| {
            knots[span]
                + (knots[span + 1] - knots[span]) * f64::from(3 * piece + third)
                    / f64::from(3 * pieces)
        };
        let [a, b, c, d] = [0, 1, 2, 3].map(|third| de_boor(spline, degree, span, t(third)));
        if path.elements().is_empty() {
            path.move_to(a.to_point());
        }
        if degree == 1 {
            path.line_to(d.to_point());
        } else {
            path.curve_to(
                control_point(a, b, c, d),
                control_point(d, c, b, a),
                d.to_point(),
            );
        }
    }
    Ok(path)
}
