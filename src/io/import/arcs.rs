//! From Bézier curves to circular arcs, and from a loop of those to an outline whose smooth joints
//! are exactly so.
//!
//! A drawing gives its tangents to a few digits, and each joint that missed would be a singular
//! corner.

use kurbo::{CubicBez, ParamCurve};

use crate::math::{Curve, Point, cross, length};
use crate::model::{Bend, Outline, Vertex};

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

/// The angles from the first tangent to the chord, and from the chord to the last.
fn turns(chord: Point, [first, last]: [Point; 2]) -> [f64; 2] {
    [(chord / first).arg(), (last / chord).arg()]
}

/// One arc with these ends and tangents if there is one within `slack`, and else two that are
/// tangent to each other.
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
    let is_near = |k: u8| {
        arcs.iter()
            .any(|arc| arc.distance(point(cubic.eval(f64::from(k) / 12.0))) <= allowed)
    };
    if turns(d - a, [first, last])
        .iter()
        .all(|turn| turn.abs() < 1.0)
        && (1..12).all(is_near)
    {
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

/// A curve of a loop, with the tangent that it must start with if its start is a smooth joint.
type Leg = (Curve, Option<Point>);

fn legs(curves: &[Curve]) -> Vec<Leg> {
    let leg = |(k, &curve): (usize, &Curve)| {
        let before = curves[(k + curves.len() - 1) % curves.len()];
        let [from, to] = [before, curve].map(|side| side.tangent(curve.start));
        let tangent = match [before, curve].map(Curve::is_straight) {
            [true, true] => None,
            [true, _] => Some(from),
            [_, true] => Some(to),
            _ => Some(from + to),
        };
        (curve, tangent.filter(|_| (to / from).arg().abs() < KINK))
    };
    curves.iter().enumerate().map(leg).collect()
}

/// Joins the pieces of each arc. A circle is left as two.
fn merge(legs: &mut Vec<Leg>, slack: f64) {
    let mut k = 0;
    while k < legs.len() && legs.len() > 2 {
        let next = (k + 1) % legs.len();
        let (first, _) = legs[k];
        let (second, joint) = legs[next];
        let whole = Curve::through(first.start, first.end, second.end);
        let fits = |part: &Curve| {
            !part.is_straight() && whole.distance(part.middle()) <= slack.min(DRAWN * part.length())
        };
        if joint.is_some() && [first, second].iter().all(fits) {
            legs[k].0 = whole;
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
        let [before, next] = [legs.len() - 1, 1].map(|step| (k + step) % legs.len());
        let ((arc, Some(first)), (_, Some(last))) = (legs[k], legs[next]) else {
            continue;
        };
        let [ahead, behind] = [cross(arc.chord(), last), cross(first, arc.chord())]
            .map(|reach| reach / cross(first, last));
        let is_seatable = ahead > 0.0 && (EXACT * ahead..slack).contains(&(ahead - behind).abs());
        if is_seatable && legs[before].0.is_straight() && legs[next].0.is_straight() {
            let start = arc.start + first * (ahead - behind).max(0.0);
            let end = arc.end - last * (behind - ahead).max(0.0);
            legs[before].0.end = start;
            legs[k].0 = Curve { start, end, ..arc };
            legs[next].0.start = end;
        }
    }
}

fn circle(legs: &[Leg], slack: f64) -> Option<Vertex> {
    let [(first, Some(_)), (second, Some(_))] = *legs else {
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
    let tidy = |value: f64| {
        format!("{:.13e}", (value / unit).round() * unit + 0.0)
            .parse()
            .unwrap_or(value)
    };
    let is_round = [first, second]
        .iter()
        .all(|arc| (length(arc.middle() - centre) - radius).abs() <= slack);
    is_round.then(|| Vertex::circle(Point::new(tidy(centre.re), tidy(centre.im)), tidy(radius)))
}

/// No point is moved by much more than `slack` to save an arc.
pub(super) fn outline(curves: &[Curve], slack: f64) -> Outline {
    let mut legs = legs(curves);
    merge(&mut legs, slack);
    if let Some(circle) = circle(&legs, slack) {
        return vec![circle].into();
    }
    seat_fillets(&mut legs, slack);
    let smoothed = |(k, &(curve, first)): (usize, &Leg)| match (first, legs[(k + 1) % legs.len()].1)
    {
        _ if curve.is_straight() => vec![curve],
        (Some(first), Some(last)) => biarc(curve.ends(), [first, last], EXACT),
        (Some(first), None) => vec![Curve::heading(curve.start, first, curve.end)],
        (None, Some(last)) => vec![Curve::heading(curve.end, -last, curve.start).reversed()],
        (None, None) => vec![curve],
    };
    let vertex = |curve: Curve| Vertex {
        bend: if curve.is_straight() {
            Bend::Straight
        } else {
            Bend::Through(curve.middle())
        },
        ..Vertex::new(curve.start)
    };
    legs.iter()
        .enumerate()
        .flat_map(smoothed)
        .map(vertex)
        .collect()
}
