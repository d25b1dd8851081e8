//! Contour lines of a field that is linear on each triangle.

use std::collections::{BTreeMap, BTreeSet};

use super::{DisplayMesh, Scale};
use crate::math::Point;
use crate::physics::Nature;
use crate::physics::diffusion::Field;

/// A gate is a side of a triangle that a level passes through. It lists the node below the level,
/// and then the node above.
type Gate = [usize; 2];

/// Returns about a dozen contours of a field. An error or a residual is too noisy to have any, and
/// fringes are contours themselves.
pub(super) fn of_field(
    field: Field,
    mesh: &DisplayMesh,
    values: &[f64],
    scale: &Scale,
) -> Vec<Vec<Point>> {
    if field.entry().nature == Nature::Misfit || field == Field::Fringes {
        Vec::new()
    } else {
        trace(mesh, values, &scale.levels(12))
    }
}

/// Returns the contours as polylines. A closed one repeats its first point.
pub(super) fn trace(mesh: &DisplayMesh, values: &[f64], levels: &[f64]) -> Vec<Vec<Point>> {
    let mut lines = Vec::new();
    for &level in levels {
        let crossing = |[below, above]: Gate| {
            let along = (level - values[below]) / (values[above] - values[below]);
            mesh.nodes[below] + (mesh.nodes[above] - mesh.nodes[below]) * along
        };
        let mut exits = passages(mesh, values, level);
        // Open lines are followed first, from their ends on the boundary. What remains is closed.
        let reached: BTreeSet<Gate> = exits.values().copied().collect();
        let mut starts: Vec<Gate> = exits.keys().copied().collect();
        starts.sort_by_key(|gate| reached.contains(gate));
        for start in starts {
            let gates = std::iter::successors(Some(start), |gate| exits.remove(gate));
            let line: Vec<Point> = gates.map(crossing).collect();
            if line.len() > 1 {
                lines.push(line);
            }
        }
    }
    lines
}

fn passage([a, b, c]: [usize; 3], values: &[f64], level: f64) -> Option<(Gate, Gate)> {
    let is_gate = |&[below, above]: &Gate| values[below] < level && level <= values[above];
    let entry = [[a, b], [b, c], [c, a]].into_iter().find(is_gate)?;
    let exit = [[b, a], [c, b], [a, c]].into_iter().find(is_gate)?;
    let is_finite = (values[a] + values[b] + values[c]).is_finite();
    is_finite.then_some((entry, exit))
}

/// Finds, for each triangle that the level passes through, the gate where it enters and that where
/// it leaves. All triangles turn the same way, so the exit of one is the entry of the next.
fn passages(mesh: &DisplayMesh, values: &[f64], level: f64) -> BTreeMap<Gate, Gate> {
    mesh.triangles
        .iter()
        .filter_map(|&triangle| passage(triangle, values, level))
        .collect()
}
