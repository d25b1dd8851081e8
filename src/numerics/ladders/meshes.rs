//! Nested meshes: each cuts every triangle of the last into four.
//!
//! In the coarsest triangles at a singular corner, a graded mesh moves a node from the share s of
//! the way out to s^(1.6/λ).

use std::collections::HashMap;
use std::sync::Arc;

use crate::geometry::{Mesh, Node};
use crate::physics::Fault;
use crate::physics::diffusion::{Corner, Domain};

/// This is the power of the grading, times λ. Any number above one restores the rate, but near one
/// it takes very many meshes.
const GRADING: f64 = 1.6;
/// A higher power than this makes triangles so flat that they lose more than they gain.
const STEEPEST: f64 = 4.5;

/// Returns the power of the grading at a corner.
pub(super) fn grading(corner: &Corner) -> f64 {
    if corner.is_singular() {
        (GRADING / corner.leading_exponent()).min(STEEPEST)
    } else {
        1.0
    }
}

/// Returns the ends of each side of a triangle, each with the number of its side.
pub(super) fn side_ends(triangle: [usize; 3]) -> impl Iterator<Item = (usize, usize)> {
    (0..3).flat_map(move |side| [(side, triangle[side]), (side, triangle[(side + 1) % 3])])
}

/// Makes the first mesh. Its triangles are about half as wide as the domain's limbs, and the two
/// sides of an interface share their nodes.
pub(super) fn coarsest(domain: &Domain) -> Result<Mesh, Fault> {
    let size = (1.45 * domain.area() / domain.perimeter()).clamp(0.1, 0.55);
    let mesh = Mesh::new(domain, &|_| size)?;
    let merged = mesh.merged_across_interfaces(domain);
    let kept: Vec<usize> = (0..mesh.nodes.len())
        .filter(|&node| merged[node] == node)
        .collect();
    let nodes = kept.iter().map(|&node| mesh.nodes[node].clone()).collect();
    let mut triangles = mesh.triangles;
    for node in triangles.iter_mut().flatten() {
        let root = merged[*node];
        *node = kept.partition_point(|&other| other < root);
    }
    Ok(Mesh::fixed(domain, nodes, triangles, mesh.boundary_facets))
}

/// Where a node is in the grading of a corner.
#[derive(Clone, Copy)]
struct Depth {
    /// Without grading, the node would be this share s of the way out.
    share: f64,
    power: f64,
}

impl Depth {
    const UNGRADED: Self = Self {
        share: 1.0,
        power: 1.0,
    };

    /// Cuts the side between two nodes. It returns the depth of the new node, and how far along the
    /// side that lies.
    fn cut(start: Self, end: Self) -> (Self, f64) {
        // No side joins two corners, so the inner end has the side's power.
        let power = if start.share < end.share {
            start.power
        } else {
            end.power
        };
        let share = start.share.midpoint(end.share);
        let along = if start.share == end.share {
            0.5
        } else {
            let origin = start.share.powf(power);
            (share.powf(power) - origin) / (end.share.powf(power) - origin)
        };
        (Self { share, power }, along)
    }
}

/// One mesh of a nested sequence.
pub(super) struct Nested {
    pub(super) mesh: Arc<Mesh>,
    /// There is one depth for each node.
    depths: Vec<Depth>,
}

impl Nested {
    pub(super) fn new(domain: &Domain, mesh: Arc<Mesh>, is_graded: bool) -> Self {
        let depths = mesh.nodes.iter().map(|node| match node.corner {
            Some(i) if is_graded => Depth {
                share: 0.0,
                power: grading(&domain.corners[i]),
            },
            _ => Depth::UNGRADED,
        });
        Self {
            depths: depths.collect(),
            mesh,
        }
    }

    /// Returns the next mesh.
    pub(super) fn quartered(self, domain: &Domain) -> Self {
        let Self { mesh, mut depths } = self;
        let mut nodes = mesh.nodes.clone();
        let mut cuts = HashMap::new();
        let mut triangles = Vec::new();
        let mut boundary_facets = Vec::new();
        for (index, (&triangle @ [a, b, c], &faces)) in
            mesh.triangles.iter().zip(&mesh.boundary_facets).enumerate()
        {
            let [ab, bc, ca] = [0, 1, 2].map(|k| {
                let from = triangle[k];
                let to = triangle[(k + 1) % 3];
                *cuts.entry([from.min(to), from.max(to)]).or_insert_with(|| {
                    let (depth, along) = Depth::cut(depths[from], depths[to]);
                    let at = mesh.shape(index).side(k).point(along);
                    nodes.push(Node {
                        at,
                        inside: faces[k].map_or(at, |face| domain.beside(face, at)),
                        corner: None,
                    });
                    depths.push(depth);
                    nodes.len() - 1
                })
            });
            let [first, second, third] = faces;
            triangles.extend([[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]);
            boundary_facets.extend([
                [first, None, third],
                [first, second, None],
                [None, second, third],
                [None; 3],
            ]);
        }
        Self {
            mesh: Arc::new(Mesh::fixed(domain, nodes, triangles, boundary_facets)),
            depths,
        }
    }
}
