//! Makes the nodes of a mesh: one for each fan of triangles round a point of the skeleton.
//!
//! An inner point has one fan. Cracks and interfaces part the triangles round a point into several.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::delaunay::SkeletonTriangle;
use super::skeleton::Skeleton;
use super::{Mesh, Node, sides};
use crate::geometry::{Geometry, HAIR};
use crate::math::Point;

/// This stands for a node that is not yet made.
const UNSET: usize = usize::MAX;

/// Vertex `k` of a triangle, and so also the side that leaves it.
#[derive(Clone, Copy)]
struct TriangleVertex {
    triangle: usize,
    k: usize,
}

impl Mesh {
    pub(super) fn from_triangles(
        geometry: &Geometry,
        skeleton: Skeleton,
        triangles: &[SkeletonTriangle],
    ) -> Self {
        let all = (0..triangles.len())
            .flat_map(|triangle| [0, 1, 2].map(|k| TriangleVertex { triangle, k }));
        let mut start_of_side =
            FxHashMap::with_capacity_and_hasher(3 * triangles.len(), FxBuildHasher);
        for vertex in all.clone() {
            start_of_side.insert(triangles[vertex.triangle].side(vertex.k), vertex);
        }

        let mut nodes_of = vec![[UNSET; 3]; triangles.len()];
        let mut nodes = Vec::new();
        let mut point_of_node = Vec::new();
        // A fan on the boundary must be walked from the boundary facet that opens it.
        let openings = all
            .clone()
            .filter(|vertex| triangles[vertex.triangle].faces[vertex.k].is_some());
        for first in openings.chain(all) {
            if nodes_of[first.triangle][first.k] != UNSET {
                continue;
            }
            let point = triangles[first.triangle].points[first.k];
            let mut vertex = first;
            while nodes_of[vertex.triangle][vertex.k] == UNSET {
                nodes_of[vertex.triangle][vertex.k] = nodes.len();
                let triangle = &triangles[vertex.triangle];
                let before = (vertex.k + 2) % 3;
                if triangle.faces[before].is_none() {
                    vertex = start_of_side[&[point, triangle.points[before]]];
                }
            }
            let opening_face = triangles[first.triangle].faces[first.k];
            nodes.push(node(geometry, &skeleton, point, opening_face));
            point_of_node.push(point);
        }
        let faces = triangles.iter().map(|triangle| triangle.faces).collect();
        Self {
            skeleton,
            point_of_node,
            ..Self::fixed(geometry, nodes, nodes_of, faces)
        }
    }
}

/// Makes the node of one fan. A fan that is not a whole disc starts along a face.
fn node(geometry: &Geometry, skeleton: &Skeleton, point: usize, face: Option<usize>) -> Node {
    let at = skeleton.points[point];
    let mut corner = None;
    let mut inward = Point::ZERO;
    match face {
        Some(face) if geometry.face_curve(face).start == at => {
            let (wedge, sector) = geometry.sector_of(face);
            corner = Some(wedge);
            inward = geometry.wedges[wedge].ray(sector.middle());
        }
        Some(face) => inward = -geometry.face_curve(face).normal(at),
        None if point < skeleton.vertices => {
            corner = geometry.wedges.iter().position(|well| well.at == at);
        }
        None => {}
    }
    Node {
        at,
        inside: at + inward * (10.0 * HAIR).max(4.0 * geometry.rounding),
        corner,
    }
}

/// Returns the node that stands for all those which are merged with one, in a union-find forest.
fn root(parents: &[usize], mut node: usize) -> usize {
    while parents[node] != node {
        node = parents[node];
    }
    node
}

impl Mesh {
    /// Returns for each node the one that stands for all nodes at its place across interfaces.
    pub(crate) fn merged_across_interfaces(&self, geometry: &Geometry) -> Vec<usize> {
        let mut parents: Vec<usize> = (0..self.nodes.len()).collect();
        let mut seen = FxHashMap::default();
        for (&triangle, faces) in self.triangles.iter().zip(&self.boundary_facets) {
            for (ends, face) in sides(triangle).into_iter().zip(faces) {
                let Some(interface) = face.and_then(|face| Some(face.min(geometry.twin(face)?)))
                else {
                    continue;
                };
                for node in ends {
                    let at = self.nodes[node].at;
                    let first = *seen
                        .entry((interface, at.re.to_bits(), at.im.to_bits()))
                        .or_insert(node);
                    let own = root(&parents, node);
                    parents[own] = root(&parents, first);
                }
            }
        }
        (0..self.nodes.len())
            .map(|node| root(&parents, node))
            .collect()
    }
}
