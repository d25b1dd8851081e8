//! The display mesh: fine where the viewer looks, and graded towards the singular corners.

use std::{collections::HashMap, sync::OnceLock};

use serde::{Deserialize, Serialize};

use super::Region;
use crate::math::{Point, cross};
use crate::model::{CornerKind, Domain, Fault, Growth, Mesh};

/// How fine a mesh is, and where.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Detail {
    /// Coarse enough to be remade for every move of the pointer.
    pub(crate) quick: bool,
    /// `None` is the whole domain.
    pub(crate) region: Option<Region>,
}

/// A triangulation of the domain. Nodes are doubled along cracks.
#[derive(Serialize, Deserialize)]
pub(crate) struct DisplayMesh {
    /// In the user's units.
    pub(crate) nodes: Vec<Point>,
    pub(crate) triangles: Vec<[usize; 3]>,
    /// Where each node's value is taken, in unit coordinates.
    pub(crate) probes: Vec<Point>,
    /// The area that each node stands for; zero for those out of view.
    pub(super) areas: Vec<f64>,
    /// Whether each node is a vertex of the polygon.
    is_vertex: Vec<bool>,
    #[serde(skip)]
    neighbours: OnceLock<Vec<[Option<usize>; 3]>>,
}

impl DisplayMesh {
    pub(crate) fn new(domain: &Domain, detail: Detail) -> Result<Self, Fault> {
        Ok(Self::of_mesh(
            domain,
            &Mesh::grown(domain, &sizes(domain, detail), Growth::Quick)?,
            detail.region,
        ))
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
        let mut probes: Vec<_> = mesh.nodes.iter().map(|node| node.inside).collect();
        // u has no bound at a well, so it is taken a little way off.
        for (node, next) in mesh
            .triangles
            .iter()
            .flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)])
        {
            if mesh.nodes[node]
                .corner
                .is_some_and(|i| domain.corners[i].kind == CornerKind::Well)
            {
                probes[node] = 0.7 * mesh.nodes[node].at + 0.3 * mesh.nodes[next].at;
            }
        }
        let is_vertex = mesh
            .nodes
            .iter()
            .map(|node| node.corner.is_some())
            .collect();
        Self {
            nodes,
            triangles: mesh.triangles.clone(),
            probes,
            areas,
            is_vertex,
            neighbours: OnceLock::new(),
        }
    }

    /// For each triangle, the one across each of its sides.
    pub(super) fn neighbours(&self) -> &[[Option<usize>; 3]] {
        self.neighbours.get_or_init(|| {
            let sides = |&[a, b, c]: &[usize; 3]| [[a, b], [b, c], [c, a]];
            let owners: HashMap<_, _> = (self.triangles.iter().enumerate())
                .flat_map(|(k, t)| sides(t).map(|side| (side, k)))
                .collect();
            self.triangles
                .iter()
                .map(|t| sides(t).map(|[a, b]| owners.get(&[b, a]).copied()))
                .collect()
        })
    }

    /// Holds a field that may be unbounded at a vertex to twice its neighbours there, so that it
    /// can be interpolated.
    pub(crate) fn tame(&self, mut values: Vec<f64>) -> Vec<f64> {
        let mut bounds = vec![0.0_f64; values.len()];
        for &[a, b, c] in &self.triangles {
            for (node, next) in [(a, b), (b, c), (c, a)] {
                bounds[node] = bounds[node].max(2.0 * values[next].abs());
            }
        }
        for node in (0..bounds.len()).filter(|&node| self.is_vertex[node]) {
            values[node] = values[node].min(bounds[node]).max(-bounds[node]);
        }
        values
    }

    /// The triangle that holds a point, and the point's barycentric weights in it.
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

/// The longest edge allowed at each point, in unit coordinates.
fn sizes(domain: &Domain, detail: Detail) -> impl Fn(Point) -> f64 {
    let (spacing, grading, depth) = if detail.quick {
        (0.09, 0.7, 0.15)
    } else {
        (0.036, 0.3, 0.06)
    };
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
        .filter(|corner| corner.is_singular())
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
        (grading * to_centres.fold(nearest.sqrt(), f64::min))
            .max(depth * fine)
            .min(fine)
            + 0.5 * away
    }
}
