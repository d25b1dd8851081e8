//! The two kinds of spline in a DXF drawing: by control points, and through fit points.

use dxf::entities::Spline;
use kurbo::{BezPath, Vec2};

use super::{Complaint, dxf::flat, loops};

/// The cubic spline that CAD programs draw: its parameter is the length of the chords, and an end
/// with no given tangent has no curvature.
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
    let given = |tangent| {
        Some(flat(tangent).to_vec2())
            .filter(|v| v.hypot() > 0.0)
            .map(Vec2::normalize)
    };
    let end = |tangent, chord: Vec2, inner: Vec2| {
        given(tangent).unwrap_or(1.5 * chord.normalize() - 0.5 * inner)
    };
    // The slope that makes the curvature continuous between two chords, from the slopes at their
    // far ends.
    let joint = |[a, b]: [Vec2; 2], [before, after]: [Vec2; 2]| {
        (b.hypot() * (3.0 * a.normalize() - before) + a.hypot() * (3.0 * b.normalize() - after))
            * 0.5
            / (a.hypot() + b.hypot())
    };
    let mut slopes = vec![Vec2::ZERO; points.len()];
    // Each sweep at least halves the error.
    for _ in 0..60 {
        for k in 1..=last {
            slopes[k] = joint([chords[k - 1], chords[k]], [slopes[k - 1], slopes[k + 1]]);
        }
        [slopes[0], slopes[last + 1]] = if closed {
            [joint([chords[last], chords[0]], [slopes[last], slopes[1]]); 2]
        } else {
            [
                end(&spline.start_tangent, chords[0], slopes[1]),
                end(&spline.end_tangent, chords[last], slopes[last]),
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

/// De Boor's algorithm on the knot span that starts at index `span`.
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
            let (a, b) = (points[j - 1], points[j]);
            points[j] = (a.0.lerp(b.0, share), a.1 + share * (b.1 - a.1));
        }
    }
    points[degree].0 / points[degree].1
}

/// Cubics through the spline, which are exact for the usual kind.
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
        let handle = |a: Vec2, b: Vec2, c: Vec2, d: Vec2| {
            ((-5.0 * a + 18.0 * b - 9.0 * c + 2.0 * d) / 6.0).to_point()
        };
        if degree == 1 {
            path.line_to(d.to_point());
        } else {
            path.curve_to(handle(a, b, c, d), handle(d, c, b, a), d.to_point());
        }
    }
    Ok(path)
}
