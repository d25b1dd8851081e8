//! Flux lines: curves along ∇u. Neighbours carry equal flux between them, so they crowd where |∇u|
//! is large.

use crate::math::{Curve, Point, dot, length};
use crate::model::Domain;
use crate::numerics::solution::{Solution, View};

const LINES: f64 = 56.0;
const MOST_STEPS: usize = 400;
/// In unit coordinates.
const LONGEST_STEP: f64 = 0.02;

struct Line {
    points: Vec<Point>,
    /// 1 to climb, −1 to descend.
    sense: f64,
    heading: Point,
    /// Whether it ends on the boundary.
    leaves: bool,
}

/// The lines' starts on the boundary, and the sense in which most flux enters.
fn seeds(solution: &Solution, view: View) -> (Vec<Line>, f64) {
    let domain = &solution.problem.domain;
    let mut points = Vec::new();
    let mut pieces = Vec::new();
    for edge in &domain.edges {
        let count = 8 + (60.0 * edge.curve.length()) as usize;
        let share = |k: f64| 0.5 - 0.5 * (std::f64::consts::PI * k / count as f64).cos();
        for k in (0..count).map(|k| k as f64) {
            let span = (share(k + 1.0) - share(k)) * edge.curve.length();
            let at = edge.curve.point(share(k + 0.5));
            points.push(edge.just_inside(at));
            pieces.push((edge.curve.normal(at), span));
        }
    }
    let jets = solution.jets(&points, view);
    let inflows: Vec<f64> = jets
        .iter()
        .zip(&pieces)
        .map(|(u, &(normal, span))| -dot(u.gradient(), normal) * span)
        .collect();
    let [entering, leaving] = [1.0, -1.0].map(|sense| {
        inflows
            .iter()
            .map(|flux| (sense * flux).max(0.0))
            .sum::<f64>()
    });
    // With no flux to speak of, only rounding would be drawn.
    let size: f64 = jets
        .iter()
        .zip(&pieces)
        .map(|(u, (_, span))| (length(u.gradient()) + 1e-3 * u.value.abs() / domain.scale) * span)
        .sum();
    let quantum = entering.max(leaving).max(0.02 * size) / LINES;
    let mut carried = 0.5;
    let mut lines = Vec::new();
    for ((point, (normal, _)), inflow) in points.into_iter().zip(pieces).zip(inflows) {
        carried += inflow.abs() / quantum;
        if carried >= 1.0 {
            carried = carried.fract();
            lines.push(Line {
                points: vec![point],
                sense: inflow.signum(),
                heading: -normal,
                leaves: false,
            });
        }
    }
    (lines, if entering >= leaving { 1.0 } else { -1.0 })
}

fn exit(domain: &Domain, [from, to]: [Point; 2]) -> Option<Point> {
    domain
        .edges
        .iter()
        .find_map(|edge| Curve::segment(from, to).crossing(edge.curve))
}

/// In the user's units. All lines advance together by the midpoint rule, so that u is evaluated in
/// batches.
pub(super) fn trace(solution: &Solution, view: View) -> Vec<Vec<Point>> {
    let domain = &solution.problem.domain;
    let (mut moving, main) = seeds(solution, view);
    let mut done = Vec::new();
    for _ in 0..MOST_STEPS {
        let plan = |line: &Line| {
            let at = line.points[line.points.len() - 1];
            let nearest = domain
                .corners
                .iter()
                .map(|corner| length(corner.at - at))
                .fold(f64::INFINITY, f64::min);
            let step = (0.25 * nearest).clamp(1e-4, LONGEST_STEP);
            let middle = at + line.heading * (0.5 * step);
            (
                (at, step),
                if exit(domain, [at, middle]).is_some() {
                    at
                } else {
                    middle
                },
            )
        };
        let (starts, middles): (Vec<_>, Vec<_>) = moving.iter().map(plan).unzip();
        let mut onward = Vec::new();
        for ((mut line, (at, step)), u) in moving
            .into_iter()
            .zip(starts)
            .zip(solution.jets(&middles, view))
        {
            let heading = u.gradient() * line.sense / length(u.gradient());
            // A line turns back where it reaches a peak or a ridge's end.
            let goes_on = dot(heading, line.heading) > 0.0;
            let end = exit(domain, [at, at + heading * step]).filter(|_| goes_on);
            line.points
                .extend(goes_on.then(|| end.unwrap_or(at + heading * step)));
            line.heading = heading;
            line.leaves = end.is_some();
            if goes_on && !line.leaves {
                &mut onward
            } else {
                &mut done
            }
            .push(line);
        }
        moving = onward;
        if moving.is_empty() {
            break;
        }
    }
    // A line from boundary to boundary is found from both of its ends.
    let kept = done
        .into_iter()
        .chain(moving)
        .filter(|line| line.sense == main || !line.leaves);
    kept.map(|line| {
        line.points
            .into_iter()
            .map(|p| domain.user_from_unit(p))
            .collect()
    })
    .collect()
}
