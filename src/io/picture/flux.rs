//! Flux lines: curves along ∇u. Neighbours carry equal flux between them, so they crowd where |∇u|
//! is large.

use crate::math::{Curve, Point, dot, length};
use crate::numerics::solution::{Solution, View};
use crate::physics::diffusion::Domain;

/// The flux that enters or leaves is shared among about this many lines.
const LINES: f64 = 56.0;
const MOST_STEPS: usize = 400;
/// No step is longer than this, in unit coordinates.
const LONGEST_STEP: f64 = 0.02;

struct FluxLine {
    points: Vec<Point>,
    /// The sense is 1 to climb, and −1 to descend.
    sense: f64,
    heading: Point,
    /// This is set if the line ends on the boundary.
    leaves: bool,
}

/// One step of the midpoint rule moves a line along the gradient at its `probe`.
struct MidpointStep {
    length: f64,
    probe: Point,
}

impl FluxLine {
    fn tip(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    /// Plans the next step, which is short near a corner.
    fn plan_step(&self, domain: &Domain) -> MidpointStep {
        let at = self.tip();
        let nearest = domain
            .corners
            .iter()
            .map(|corner| length(corner.at - at))
            .fold(f64::INFINITY, f64::min);
        let length = (0.25 * nearest).clamp(1e-4, LONGEST_STEP);
        let middle = at + self.heading * (0.5 * length);
        let is_outside = exit(domain, [at, middle]).is_some();
        MidpointStep {
            length,
            probe: if is_outside { at } else { middle },
        }
    }

    /// Takes a step along a gradient, and returns whether the line goes on after it.
    fn advance(&mut self, domain: &Domain, gradient: Point, step: f64) -> bool {
        let heading = gradient * self.sense / length(gradient);
        // A line turns back where it reaches a peak or a ridge's end.
        let keeps_its_way = dot(heading, self.heading) > 0.0;
        self.heading = heading;
        if keeps_its_way {
            let at = self.tip();
            let next = at + heading * step;
            let crossing = exit(domain, [at, next]);
            self.points.push(crossing.unwrap_or(next));
            self.leaves = crossing.is_some();
        }
        keeps_its_way && !self.leaves
    }
}

/// Starts the lines on the boundary, and also returns the sense in which most flux enters.
fn seeds(solution: &Solution, view: View) -> (Vec<FluxLine>, f64) {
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
            lines.push(FluxLine {
                points: vec![point],
                sense: inflow.signum(),
                heading: -normal,
                leaves: false,
            });
        }
    }
    (lines, if entering >= leaving { 1.0 } else { -1.0 })
}

/// Returns where a step crosses the boundary, if it does.
fn exit(domain: &Domain, [from, to]: [Point; 2]) -> Option<Point> {
    domain
        .edges
        .iter()
        .find_map(|edge| Curve::segment(from, to).crossing(edge.curve))
}

/// Returns the flux lines in the user's units. All advance together by the midpoint rule, so that u
/// is evaluated in batches.
pub(super) fn trace(solution: &Solution, view: View) -> Vec<Vec<Point>> {
    let domain = &solution.problem.domain;
    let (mut moving, main_sense) = seeds(solution, view);
    let mut done = Vec::new();
    for _ in 0..MOST_STEPS {
        let (lengths, probes): (Vec<_>, Vec<_>) = moving
            .iter()
            .map(|line| line.plan_step(domain))
            .map(|step| (step.length, step.probe))
            .unzip();
        let jets = solution.jets(&probes, view);
        let mut onward = Vec::new();
        for ((mut line, step), u) in moving.into_iter().zip(lengths).zip(jets) {
            if line.advance(domain, u.gradient(), step) {
                onward.push(line);
            } else {
                done.push(line);
            }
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
        .filter(|line| line.sense == main_sense || !line.leaves);
    kept.map(|line| {
        line.points
            .into_iter()
            .map(|p| domain.user_from_unit(p))
            .collect()
    })
    .collect()
}
