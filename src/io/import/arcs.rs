//! From Bézier curves to circular arcs, and from a loop of those to an outline whose smooth joints
//! are exactly so.
//!
//! A drawing gives its tangents to a few digits, and each joint that missed would be a singular
//! corner.

use kurbo::{CubicBez, ParamCurve};

use crate::geometry::Bend;
use crate::math::{Curve, Point, cross, length};
use crate::physics::diffusion::{Outline, Vertex};

/// A joint of an arc that turns by less than this, in radians, was meant to be smooth.
const KINK: f64 = 0.02;
/// Tangents that differ by less than this are equal, but for the rounding of a drawing or of a
/// float.
const DRAWN: f64 = 1e-3;
const EXACT: f64 = 1e-11;
/// The cubic that stands for a quarter circle strays from it by less than this share of the radius.
const QUARTER: f64 = 4e-4;
const MOST_HALVINGS: usize = 10;

pub(super) fn point(p: kurbo::Point) -> Point {
    Point::new(p.x, p.y)
}

/// Returns the angles from the first tangent to the chord, and from the chord to the last.
fn turns(chord: Point, [first, last]: [Point; 2]) -> [f64; 2] {
    [(chord / first).arg(), (last / chord).arg()]
}

/// Returns one arc with these ends and tangents if there is one within `slack`, and else two that
/// are tangent to each other.
fn biarc([start, end]: [Point; 2], tangents @ [first, last]: [Point; 2], slack: f64) -> Vec<Curve> {
    let [before, after] = turns(end - start, tangents);
    let whole = Curve::heading(
        start,
        (end - start) * Point::cis(-before.midpoint(after)),
        end,
    );
    if (before - after).abs() <= slack {
        return vec![whole];
    }
    vec![
        Curve::heading(start, first, whole.middle()),
        Curve::heading(end, -last, whole.middle()).reversed(),
    ]
}

/// Appends arcs that follow a cubic to within `tolerance`.
pub(super) fn follow(cubic: CubicBez, tolerance: f64, halvings: usize, curves: &mut Vec<Curve>) {
    let [a, b, c, d] = [cubic.p0, cubic.p1, cubic.p2, cubic.p3].map(point);
    let span = length(b - a) + length(c - b) + length(d - c);
    let leaving = |ways: [Point; 3]| ways.into_iter().find(|&way| length(way) > 1e-9 * span);
    let Some((first, last)) = leaving([b - a, c - a, d - a]).zip(leaving([d - c, d - b, d - a]))
    else {
        return;
    };
    let arcs = biarc([a, d], [first, last], DRAWN);
    let allowed = if let [arc] = arcs[..] {
        tolerance.max(QUARTER * span.min(arc.curvature().abs().recip()))
    } else {
        tolerance
    };
    let turns_gently = turns(d - a, [first, last])
        .iter()
        .all(|turn| turn.abs() < 1.0);
    let mut samples = (1..12_u8).map(|k| point(cubic.eval(f64::from(k) / 12.0)));
    if turns_gently && samples.all(|p| arcs.iter().any(|arc| arc.distance(p) <= allowed)) {
        curves.extend(arcs);
    } else if halvings == MOST_HALVINGS {
        curves.push(Curve::segment(a, d));
    } else {
        let (left, right) = cubic.subdivide();
        for half in [left, right] {
            follow(half, tolerance, halvings + 1, curves);
        }
    }
}

/// A leg is one curve of a loop.
#[derive(Clone, Copy)]
struct Leg {
    curve: Curve,
    /// The curve must start with this tangent if its start is a smooth joint.
    tangent: Option<Point>,
}

/// Returns the tangent that two curves are to share, if their joint was meant to be smooth. A
/// straight curve keeps its own.
fn shared_tangent(before: Curve, curve: Curve) -> Option<Point> {
    let from = before.tangent(curve.start);
    let to = curve.tangent(curve.start);
    let tangent = match (before.is_straight(), curve.is_straight()) {
        (true, true) => return None,
        (true, false) => from,
        (false, true) => to,
        (false, false) => from + to,
    };
    ((to / from).arg().abs() < KINK).then_some(tangent)
}

fn legs(curves: &[Curve]) -> Vec<Leg> {
    let mut legs = Vec::new();
    for (k, &curve) in curves.iter().enumerate() {
        let before = curves[(k + curves.len() - 1) % curves.len()];
        legs.push(Leg {
            curve,
            tangent: shared_tangent(before, curve),
        });
    }
    legs
}

/// Joins the pieces of each arc. A circle is left as two.
fn merge(legs: &mut Vec<Leg>, slack: f64) {
    let mut k = 0;
    while k < legs.len() && legs.len() > 2 {
        let next = (k + 1) % legs.len();
        let first = legs[k].curve;
        let second = legs[next].curve;
        let whole = Curve::through(first.start, first.end, second.end);
        let fits = |part: &Curve| {
            !part.is_straight() && whole.distance(part.middle()) <= slack.min(DRAWN * part.length())
        };
        if legs[next].tangent.is_some() && [first, second].iter().all(fits) {
            legs[k].curve = whole;
            legs.remove(next);
        } else {
            k += 1;
        }
    }
}

/// Slides one end of each fillet along its straight edge, until a single arc is tangent to both
/// edges.
fn seat_fillets(legs: &mut [Leg], slack: f64) {
    for k in 0..legs.len() {
        let before = (k + legs.len() - 1) % legs.len();
        let next = (k + 1) % legs.len();
        let arc = legs[k].curve;
        let Some((first, last)) = legs[k].tangent.zip(legs[next].tangent) else {
            continue;
        };
        // These are the distances from the arc's ends to the point where its tangents meet.
        let ahead = cross(arc.chord(), last) / cross(first, last);
        let behind = cross(first, arc.chord()) / cross(first, last);
        let is_seatable = ahead > 0.0 && (EXACT * ahead..slack).contains(&(ahead - behind).abs());
        if is_seatable && legs[before].curve.is_straight() && legs[next].curve.is_straight() {
            let start = arc.start + first * (ahead - behind).max(0.0);
            let end = arc.end - last * (behind - ahead).max(0.0);
            legs[before].curve.end = start;
            legs[k].curve = Curve { start, end, ..arc };
            legs[next].curve.start = end;
        }
    }
}

/// Rounds a value to a multiple of `unit` with at most 14 digits. Adding zero turns −0 into 0.
fn tidied(value: f64, unit: f64) -> f64 {
    let multiple = (value / unit).round() * unit + 0.0;
    format!("{multiple:.13e}").parse().unwrap_or(value)
}

/// Returns the circle that a loop is, if it consists of two smooth arcs about one centre.
fn circle(legs: &[Leg], slack: f64) -> Option<Vertex> {
    let [
        Leg {
            curve: first,
            tangent: Some(_),
        },
        Leg {
            curve: second,
            tangent: Some(_),
        },
    ] = *legs
    else {
        return None;
    };
    let longer = if first.length() > second.length() {
        first
    } else {
        second
    };
    let centre = longer.middle() - longer.normal(longer.middle()) / longer.curvature();
    let radius = longer.curvature().abs().recip();
    // Its last digits are the rounding of the steps that led here.
    let unit = 10_f64.powf((1e-12 * (radius + centre.l1_norm())).log10().floor());
    let tidy = |value| tidied(value, unit);
    let is_round = [first, second]
        .iter()
        .all(|arc| (length(arc.middle() - centre) - radius).abs() <= slack);
    is_round.then(|| Vertex::circle(Point::new(tidy(centre.re), tidy(centre.im)), tidy(radius)))
}

/// Replaces a leg by arcs that have the tangents of its smooth joints exactly.
fn smoothed(Leg { curve, tangent }: Leg, end_tangent: Option<Point>) -> Vec<Curve> {
    match (tangent, end_tangent) {
        _ if curve.is_straight() => vec![curve],
        (Some(first), Some(last)) => biarc(curve.ends(), [first, last], EXACT),
        (Some(first), None) => vec![Curve::heading(curve.start, first, curve.end)],
        (None, Some(last)) => vec![Curve::heading(curve.end, -last, curve.start).reversed()],
        (None, None) => vec![curve],
    }
}

/// Returns the vertex that a curve leaves from.
fn vertex(curve: Curve) -> Vertex {
    let bend = if curve.is_straight() {
        Bend::Straight
    } else {
        Bend::Through(curve.middle())
    };
    Vertex {
        bend,
        ..Vertex::new(curve.start)
    }
}

/// Turns a loop of curves into an outline. No point is moved by much more than `slack` to save an
/// arc.
pub(super) fn outline(curves: &[Curve], slack: f64) -> Outline {
    let mut legs = legs(curves);
    merge(&mut legs, slack);
    if let Some(circle) = circle(&legs, slack) {
        return vec![circle].into();
    }
    seat_fillets(&mut legs, slack);
    let mut vertices = Vec::new();
    for (k, &leg) in legs.iter().enumerate() {
        let next = legs[(k + 1) % legs.len()];
        vertices.extend(smoothed(leg, next.tangent).into_iter().map(vertex));
    }
    vertices.into_iter().collect()
}
