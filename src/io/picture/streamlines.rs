//! The streamlines that show a flow's eddies. Each eddy is hundreds of times weaker than the last, so
//! evenly spaced levels of ψ would show one at most. These levels fall geometrically towards the value
//! that ψ has on each wall.

use super::{DisplayMesh, Scale, contour};
use crate::math::Point;
use crate::numerics::solution::{Solution, Split, View};
use crate::physics::diffusion::{Condition, Field};

/// Each level is this many times nearer to the wall's value than the last.
const RATIO: f64 = 4.0;
/// The levels fall so many times. Without a measure of the error, they stop at the second count.
const MOST_LEVELS: i32 = 24;
const UNCHECKED_LEVELS: i32 = 4;
/// Only so many walls with different values of ψ get such levels.
const MOST_WALLS: usize = 6;
/// Two values of ψ that differ by less than this share of their size are the same.
const ROUNDING: f64 = 1e-11;
/// A line is drawn only where the error of ψ is below this share of its distance from the wall's value.
const LARGEST_ERROR: f64 = 0.5;
/// A line with fewer points is a scrap of one that has too large an error.
const FEWEST_POINTS: usize = 8;

fn stream(solution: &Solution, points: &[Point]) -> Vec<f64> {
    solution.field(points, Field::Stream, View::default(), Split::Uncut)
}

/// Lists the different values that ψ has on the edges that no fluid crosses or drives.
fn wall_values(solution: &Solution, size: f64) -> Vec<f64> {
    let edges = solution.problem.domain.edges.iter();
    let walls = edges.filter(|edge| matches!(edge.condition, Condition::Wall | Condition::Sliding));
    let middles: Vec<_> = walls.map(|edge| edge.curve.middle()).collect();
    let mut values = stream(solution, &middles);
    values.retain(|value| value.is_finite());
    for value in &mut values {
        if value.abs() < ROUNDING * size {
            *value = 0.0;
        }
    }
    values.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    values.dedup_by(|a, b| (*a - *b).abs() <= ROUNDING * a.abs());
    values.truncate(MOST_WALLS);
    values
}

/// Estimates the error of ψ at each node, if the solution comes with a rougher one.
fn errors(solution: &Solution, mesh: &DisplayMesh, values: &[f64]) -> Option<Vec<f64>> {
    let witness = solution.doubt.witness.as_ref()?;
    let remainder = witness.remainder?;
    let pairs = values.iter().zip(stream(&witness.solution, &mesh.probes));
    Some(
        pairs
            .map(|(own, rough)| remainder * (own - rough).abs())
            .collect(),
    )
}

/// Returns the streamlines near the walls. A quick picture has only the strongest.
pub(super) fn near_walls(
    solution: &Solution,
    mesh: &DisplayMesh,
    values: &[f64],
    scale: &Scale,
    is_quick: bool,
) -> Vec<Vec<Point>> {
    let errors = if is_quick {
        None
    } else {
        errors(solution, mesh, values)
    };
    let count = if errors.is_some() {
        MOST_LEVELS
    } else {
        UNCHECKED_LEVELS
    };
    let size = solution.problem.magnitude * solution.problem.domain.scale;
    // The levels go on from the even ones, and stay in place as the view is zoomed.
    let first = ((scale.high - scale.low) / 24.0).log(RATIO).floor() as i32;
    let mut lines = Vec::new();
    for wall in wall_values(solution, size) {
        let offsets = (0..count).map(|k| RATIO.powi(first - k));
        for offset in offsets.take_while(|&offset| offset > 100.0 * ROUNDING * wall.abs()) {
            let mut trusted = values.to_vec();
            for (value, error) in trusted.iter_mut().zip(errors.iter().flatten()) {
                if *error > LARGEST_ERROR * offset.max((*value - wall).abs()) {
                    *value = f64::NAN;
                }
            }
            lines.extend(contour::trace(
                mesh,
                &trusted,
                &[wall - offset, wall + offset],
            ));
        }
    }
    lines.retain(|line| line.len() >= FEWEST_POINTS);
    lines
}
