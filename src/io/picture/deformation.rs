//! The displacement of a solid as a picture shows it: exaggerated, so that it can be seen.

use serde::{Deserialize, Serialize};

use super::mesh::sides;
use super::{DisplayMesh, Region, round_step};
use crate::math::{Point, length};
use crate::notation::short;
use crate::numerics::solution::Solution;

/// No point in view moves by more than this share of half the view's size.
pub(crate) const LARGEST_MOVE: f64 = 0.2;

/// Returns the displacement or the velocity at some points, in the user's units.
pub(super) fn vectors(solution: &Solution, points: &[Point]) -> Vec<Point> {
    let states = solution.states(points).into_iter();
    states
        .map(|state| state.u * solution.problem.magnitude)
        .collect()
}

/// This says how a displacement is turned into a move on the picture.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Exaggeration {
    pub(crate) factor: f64,
    /// A zoomed view travels with the body by this displacement. Else it would lose sight of it.
    travel: Point,
}

impl Exaggeration {
    /// Chooses a round factor for the part of a solution that is in view.
    pub(super) fn fit(solution: &Solution, mesh: &DisplayMesh, region: Option<Region>) -> Self {
        let all = vectors(solution, &mesh.probes).into_iter().zip(&mesh.areas);
        let seen: Vec<_> = all
            .filter(|&(u, &area)| u.is_finite() && area > 0.0)
            .collect();
        let mut travel = Point::ZERO;
        let mut reach = solution.problem.domain.scale;
        if let Some(region) = region.filter(|_| !seen.is_empty()) {
            let area: f64 = seen.iter().map(|&(_, area)| area).sum();
            travel = seen.iter().map(|&(u, area)| u * area).sum::<Point>() / area;
            reach = reach.min(region.reach.re).min(region.reach.im);
        }
        let largest = seen
            .iter()
            .map(|(u, _)| length(u - travel))
            .fold(0.0, f64::max);
        let most = LARGEST_MOVE * reach / largest;
        // Two round steps in a row differ by a factor of 2.5 at most.
        let factor = if most.is_normal() {
            round_step(0.4 * most)
        } else {
            1.0
        };
        Self { factor, travel }
    }

    /// Returns the mesh as the solution deforms it.
    pub(super) fn apply(self, solution: &Solution, mesh: &DisplayMesh) -> DisplayMesh {
        let mut moved = mesh.clone();
        for (node, u) in moved.nodes.iter_mut().zip(vectors(solution, &mesh.probes)) {
            if u.is_finite() {
                *node += (u - self.travel) * self.factor;
            }
        }
        moved
    }

    pub(crate) fn in_words(self) -> String {
        let factor = short(self.factor, 3);
        if self.travel == Point::ZERO {
            format!("displacements × {factor}")
        } else {
            format!("displacements × {factor}, less their mean in view")
        }
    }
}

impl DisplayMesh {
    /// Lists the sides that have a triangle on one hand only.
    pub(crate) fn rim(&self) -> Vec<[Point; 2]> {
        let mut rim = Vec::new();
        for (&triangle, neighbours) in self.triangles.iter().zip(self.neighbours()) {
            for (side, neighbour) in sides(triangle).into_iter().zip(neighbours) {
                if neighbour.is_none() {
                    rim.push(side.map(|node| self.nodes[node]));
                }
            }
        }
        rim
    }
}
