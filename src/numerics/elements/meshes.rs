//! Nested meshes: each cuts every triangle of the last into four.

use std::collections::HashMap;
use std::sync::Arc;

use crate::model::{Corner, Domain, Fault, Mesh, Node};

/// The power of the grading, times λ. Any number above one restores the rate, but near one it takes very many meshes.
const GRADING: f64 = 1.6;
/// A higher power makes triangles so flat that they lose more than they gain.
const STEEPEST: f64 = 4.5;

/// In the coarsest triangles at a corner, a node that would be the share s of the way out lies at this power of s.
pub(super) fn grading(corner: &Corner) -> f64 {
    if corner.is_singular() {
        (GRADING / corner.leading_exponent()).min(STEEPEST)
    } else {
        1.0
    }
}

/// A mesh, and for each node its s and the power of its grading. Away from the corners both are one.
pub(super) struct Nested {
    pub(super) mesh: Arc<Mesh>,
    depths: Vec<[f64; 2]>,
}

/// Its triangles are about half as wide as the domain's limbs, and the two sides of an interface share their nodes.
pub(super) fn coarsest(domain: &Domain) -> Result<Mesh, Fault> {
    let size = (1.45 * domain.area() / domain.perimeter()).clamp(0.1, 0.55);
    let Mesh {
        nodes,
        triangles,
        boundary_facets,
        ..
    } = Mesh::new(domain, &|_| size)?;
    let mut parents: Vec<usize> = (0..nodes.len()).collect();
    let mut seen = HashMap::new();
    let root = |parents: &[usize], node: usize| {
        std::iter::successors(Some(node), |&node| {
            Some(parents[node]).filter(|&parent| parent != node)
        })
        .last()
    };
    for (triangle, boundary_facets) in triangles.iter().zip(&boundary_facets) {
        for (k, node) in (0..3).flat_map(|k| [(k, triangle[k]), (k, triangle[(k + 1) % 3])]) {
            let Some(interface) =
                boundary_facets[k].and_then(|face| Some(face.min(domain.twin(face)?)))
            else {
                continue;
            };
            let twin = *seen
                .entry((
                    interface,
                    nodes[node].at.re.to_bits(),
                    nodes[node].at.im.to_bits(),
                ))
                .or_insert(node);
            let [own, other] = [node, twin].map(|node| root(&parents, node).unwrap_or(node));
            parents[own] = other;
        }
    }
    let kept: Vec<usize> = (0..nodes.len())
        .filter(|&node| parents[node] == node)
        .collect();
    let place = |node: usize| kept.partition_point(|&other| Some(other) < root(&parents, node));
    let triangles = triangles
        .iter()
        .map(|triangle| triangle.map(place))
        .collect();
    Ok(Mesh::fixed(
        domain,
        kept.iter().map(|&node| nodes[node].clone()).collect(),
        triangles,
        boundary_facets,
    ))
}

impl Nested {
    pub(super) fn new(domain: &Domain, mesh: Arc<Mesh>, is_graded: bool) -> Self {
        let depth = |node: &Node| {
            node.corner
                .filter(|_| is_graded)
                .map_or([1.0; 2], |i| [0.0, grading(&domain.corners[i])])
        };
        Self {
            depths: mesh.nodes.iter().map(depth).collect(),
            mesh,
        }
    }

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
                    // No side joins two corners.
                    let [start, end] = [from, to].map(|node| depths[node][0]);
                    let middle = start.midpoint(end);
                    let power = depths[if start < end { from } else { to }][1];
                    let rise = |s: f64| s.powf(power) - start.powf(power);
                    let at = mesh.shape(index).side(k).point(if start == end {
                        0.5
                    } else {
                        rise(middle) / rise(end)
                    });
                    nodes.push(Node {
                        at,
                        inside: faces[k].map_or(at, |face| domain.beside(face, at)),
                        corner: None,
                    });
                    depths.push([middle, power]);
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
