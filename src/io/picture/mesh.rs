//! The display mesh: fine where the viewer looks, and graded towards the singular corners.

use std::{collections::HashMap, sync::OnceLock};

use serde::{Deserialize, Serialize};

use super::Region;
use super::names::eddies;
use crate::geometry::{CornerKind, Growth, Mesh};
use crate::math::{Point, cross};
use crate::physics::Fault;
use crate::physics::diffusion::Domain;

/// The detail says how fine a mesh is, and where.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Detail {
    /// A quick mesh is coarse enough to be remade for every move of the pointer.
    pub(crate) quick: bool,
    /// The mesh is fine in this region, or with `None` on the whole domain.
    pub(crate) region: Option<Region>,
}

/// A display mesh is a triangulation of the domain. Its nodes are doubled along cracks.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct DisplayMesh {
    /// The nodes are in the user's units.
    pub(crate) nodes: Vec<Point>,
    pub(crate) triangles: Vec<[usize; 3]>,
    /// Each node's value is taken at its probe, which is in unit coordinates.
    pub(crate) probes: Vec<Point>,
    /// Each node stands for this area, which is zero if it is out of view.
    pub(super) areas: Vec<f64>,
    /// A node that is a vertex of the polygon has the index of its corner.
    pub(super) corners: Vec<Option<usize>>,
    #[serde(skip)]
    neighbours: OnceLock<Vec<[Option<usize>; 3]>>,
}

impl DisplayMesh {
    pub(crate) fn new(domain: &Domain, detail: Detail) -> Result<Self, Fault> {
        let mesh = Mesh::grown(domain, &sizes(domain, detail), Growth::Quick)?;
        Ok(Self::of_mesh(domain, &mesh, detail.region))
    }

    pub(super) fn of_mesh(domain: &Domain, mesh: &Mesh, region: Option<Region>) -> Self {
        let nodes: Vec<Point> = mesh
            .nodes
            .iter()
            .map(|node| domain.user_from_unit(node.at))
            .collect();
        let mut areas = vec![0.0; nodes.len()];
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|node| mesh.nodes[node].at);
            for &node in triangle {
                if region.is_none_or(|region| region.distance(nodes[node]) == 0.0) {
                    areas[node] += cross(b - a, c - a).abs() / 6.0;
                }
            }
        }
        if areas.iter().all(|&area| area == 0.0) {
            areas.fill(1.0);
        }
        Self {
            nodes,
            triangles: mesh.triangles.clone(),
            probes: probes(domain, mesh),
            areas,
            corners: mesh.nodes.iter().map(|node| node.corner).collect(),
            neighbours: OnceLock::new(),
        }
    }

    /// Returns, for each triangle, the one across each of its sides.
    pub(super) fn neighbours(&self) -> &[[Option<usize>; 3]] {
        self.neighbours.get_or_init(|| {
            let mut owners = HashMap::new();
            for (k, &triangle) in self.triangles.iter().enumerate() {
                owners.extend(sides(triangle).map(|side| (side, k)));
            }
            // A neighbour has the same side in the opposite direction.
            self.triangles
                .iter()
                .map(|&triangle| sides(triangle).map(|[a, b]| owners.get(&[b, a]).copied()))
                .collect()
        })
    }

    /// Holds a field that may be unbounded at a vertex to twice its neighbours there, so that it
    /// can be interpolated.
    pub(crate) fn tame(&self, mut values: Vec<f64>) -> Vec<f64> {
        let mut bounds = vec![0.0_f64; values.len()];
        for &triangle in &self.triangles {
            for [node, next] in sides(triangle) {
                bounds[node] = bounds[node].max(2.0 * values[next].abs());
            }
        }
        for node in (0..bounds.len()).filter(|&node| self.corners[node].is_some()) {
            values[node] = values[node].min(bounds[node]).max(-bounds[node]);
        }
        values
    }

    /// Returns the triangle that holds a point, and the point's barycentric weights in it.
    pub(super) fn locate(&self, point: Point) -> Option<([usize; 3], [f64; 3])> {
        self.triangles.iter().find_map(|&triangle| {
            let [a, b, c] = triangle.map(|node| self.nodes[node] - point);
            let parts = [cross(b, c), cross(c, a), cross(a, b)];
            let whole: f64 = parts.iter().sum();
            let weights = parts.map(|part| part / whole);
            weights
                .iter()
                .all(|&weight| weight >= -1e-9)
                .then_some((triangle, weights))
        })
    }
}

/// Returns a triangle's sides, each from one node to the next.
pub(super) fn sides([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Returns where each node's value is taken. u has no bound at a well, so there it is taken a
/// little way off.
fn probes(domain: &Domain, mesh: &Mesh) -> Vec<Point> {
    let mut probes: Vec<_> = mesh.nodes.iter().map(|node| node.inside).collect();
    for [node, next] in mesh.triangles.iter().copied().flat_map(sides) {
        let corner = mesh.nodes[node].corner;
        if corner.is_some_and(|i| domain.corners[i].kind == CornerKind::Well) {
            probes[node] = 0.7 * mesh.nodes[node].at + 0.3 * mesh.nodes[next].at;
        }
    }
    probes
}

/// Returns the function that gives the longest edge allowed at each point, in unit coordinates.
fn sizes(domain: &Domain, detail: Detail) -> impl Fn(Point) -> f64 {
    // Far from the corners, edges have about this length.
    let spacing = if detail.quick { 0.09 } else { 0.036 };
    // Near a corner, an edge is this share of its distance from the corner.
    let grading = if detail.quick { 0.7 } else { 0.3 };
    // The shortest edges are this share of the usual ones.
    let depth = if detail.quick { 0.15 } else { 0.06 };
    // A slender domain has little area, and can afford the smaller triangles that it needs.
    let whole = spacing * (domain.area() / 3.0).sqrt().clamp(0.3, 1.0);
    let region = detail.region.map(|region| {
        let centre = domain.unit_from_user(region.centre);
        Region {
            centre,
            reach: domain.unit_from_user(region.centre + region.reach) - centre,
        }
    });
    let fine = region.map_or(whole, |region| {
        whole
            .min(spacing * (region.reach.re * region.reach.im).sqrt())
            .max(1e-8)
    });
    let singular: Vec<Point> = domain
        .corners
        .iter()
        .filter(|corner| corner.is_singular() || !detail.quick && eddies(corner).is_some())
        .chain(domain.wells())
        .map(|corner| corner.at)
        .collect();
    let arcs: Vec<_> = domain
        .curves()
        .filter(|curve| curve.curvature().abs() * fine > 0.5 * grading)
        .collect();
    // Many corners share one budget of nodes.
    let grading = f64::min(grading * (singular.len() as f64 / 6.0).sqrt().max(1.0), 1.0);
    move |point| {
        let away = region.map_or(0.0, |region| region.distance(point));
        let nearest = singular
            .iter()
            .map(|at| (at - point).norm_sqr())
            .fold(f64::INFINITY, f64::min);
        let to_centres = arcs
            .iter()
            .map(|arc| 0.5 / arc.curvature().abs() + arc.distance(point));
        let graded = grading * to_centres.fold(nearest.sqrt(), f64::min);
        graded.max(depth * fine).min(fine) + 0.5 * away
    }
}
