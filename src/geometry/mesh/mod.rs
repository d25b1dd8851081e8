//! Constrained Delaunay triangulations of the domain, refined by halving long sides.
//!
//! A mesh is *graded*: no side joins two corners, and each keeps its distance from every corner
//! that it does not touch. Angles are left free, so a thin strip or wedge needs few triangles. An
//! arc is triangulated by its chords, and each triangle on it is then bent. An interface has a
//! boundary facet on each side, as a crack has.
//!
//! A [`Skeleton`] holds the points and the boundary facets. `delaunay` triangulates it, `grading`
//! adds points to it until no side is too long, and `nodes` makes the [`Mesh`] from the result.

mod delaunay;
mod grading;
mod nodes;
mod rules;
mod skeleton;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use super::{Flaw, Geometry, Location, Owner};
use crate::math::{Point, Triangle, length};
pub(crate) use rules::LAYER_GROWTH;
use skeleton::{PointSet, Skeleton, SkeletonFacet};

const MAX_POINTS: usize = 200_000;
/// With more corners than this, a mesh that is not sparing takes seconds.
const MOST_LAVISH: usize = 500;
/// Round a marked node, sides of this share of its longest are halved. It is above ½, so that the
/// halves are not taken again.
const LONG_SIDE: f64 = 0.6;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Node {
    pub(crate) at: Point,
    /// `at`, moved a hair into the domain, so that the two faces of a crack can be told apart.
    pub(crate) inside: Point,
    pub(crate) corner: Option<usize>,
}

/// How a mesh gets its points.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Growth {
    /// All long sides are halved at once, in few rounds.
    Quick,
    /// Short sides wait for long ones, which takes more rounds and leaves fewer nodes.
    Sparing,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Mesh {
    /// A point on a crack has one node for each face of the crack.
    pub(crate) nodes: Vec<Node>,
    /// The nodes of each triangle run counter-clockwise. Side `k` goes from node `k` to the next.
    pub(crate) triangles: Vec<[usize; 3]>,
    /// For each side of each triangle, the domain's face that it lies on.
    pub(crate) boundary_facets: Vec<[Option<usize>; 3]>,
    /// For each side of each triangle, its bulge. A straight side has zero.
    bulges: Vec<[f64; 3]>,
    skeleton: Skeleton,
    point_of_node: Vec<usize>,
}

fn unordered([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

fn sides([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

fn unmeshable() -> Flaw {
    Flaw::new(
        Location::Outline(Owner::Outline),
        "has details too fine to triangulate: widen its narrowest gap or shortest edge",
    )
}

impl Mesh {
    /// Makes a graded mesh with no side longer than `size` at its midpoint.
    pub(crate) fn new(geometry: &Geometry, size: &dyn Fn(Point) -> f64) -> Result<Self, Flaw> {
        Self::grown(geometry, size, Growth::Quick)
    }

    /// Does the same as [`Self::new`], with a choice of how the mesh gets its points.
    pub(crate) fn grown(
        geometry: &Geometry,
        size: &dyn Fn(Point) -> f64,
        mut growth: Growth,
    ) -> Result<Self, Flaw> {
        if geometry.wedges.len() > MOST_LAVISH {
            growth = Growth::Sparing;
        }
        let skeleton = Skeleton::new(geometry).untangled(geometry)?;
        grading::refine(skeleton, geometry, size, growth)
    }

    /// Makes a mesh from given triangles, as those of a run file. It can be evaluated on as it is,
    /// and refined once it is [`Self::refinable`].
    pub(crate) fn fixed(
        geometry: &Geometry,
        nodes: Vec<Node>,
        triangles: Vec<[usize; 3]>,
        boundary_facets: Vec<[Option<usize>; 3]>,
    ) -> Self {
        let mut bulges = Vec::with_capacity(triangles.len());
        for (&triangle, faces) in triangles.iter().zip(&boundary_facets) {
            bulges.push([0, 1, 2].map(|k| {
                let [from, to] = sides(triangle)[k].map(|node| nodes[node].at);
                faces[k].map_or(0.0, |face| {
                    geometry.face_curve(face).between(from, to).bulge
                })
            }));
        }
        Self {
            nodes,
            triangles,
            boundary_facets,
            bulges,
            skeleton: Skeleton::default(),
            point_of_node: Vec::new(),
        }
    }

    /// Returns the same mesh, with a skeleton made from its nodes and boundary facets. So a mesh
    /// from a run file can be refined too, and to the same mesh as before it was saved.
    pub(crate) fn refinable(&self, geometry: &Geometry) -> Self {
        let mut points = PointSet::of_corners(geometry);
        let vertices = points.len();
        let point_of_node: Vec<_> = self
            .nodes
            .iter()
            .map(|node| points.index(node.at))
            .collect();
        let mut facets = Vec::new();
        for (&triangle, &faces) in self.triangles.iter().zip(&self.boundary_facets) {
            let own_sides = sides(triangle.map(|node| point_of_node[node]));
            for (ends, face) in own_sides.into_iter().zip(faces) {
                facets.extend(face.map(|face| SkeletonFacet { ends, face }));
            }
        }
        Self {
            skeleton: Skeleton {
                points: points.into_points(),
                vertices,
                facets,
            },
            point_of_node,
            ..self.clone()
        }
    }

    /// Returns the mesh with the longer sides at each marked node halved.
    pub(crate) fn halved_at(&self, geometry: &Geometry, marked: &[bool]) -> Result<Self, Flaw> {
        let mut longest = vec![0.0_f64; self.nodes.len()];
        for side in self.all_sides() {
            for node in side {
                longest[node] = longest[node].max(self.chord_length(side));
            }
        }
        let mut chosen = Vec::new();
        for side in self.all_sides() {
            let span = self.chord_length(side);
            if side
                .iter()
                .any(|&node| marked[node] && span > LONG_SIDE * longest[node])
            {
                chosen.push(side);
            }
        }
        self.with_halved(geometry, &chosen)
    }

    /// Returns the mesh with some sides halved. Each is given by its two nodes.
    pub(crate) fn with_halved(
        &self,
        geometry: &Geometry,
        sides: &[[usize; 2]],
    ) -> Result<Self, Flaw> {
        let chosen = sides
            .iter()
            .map(|side| unordered(side.map(|node| self.point_of_node[node])));
        let mut skeleton = self.skeleton.clone();
        skeleton.halve(geometry, chosen.collect());
        grading::refine(skeleton, geometry, &|_| f64::INFINITY, Growth::Sparing)
    }

    /// Lists the sides of all the triangles. An inner side comes twice.
    fn all_sides(&self) -> impl Iterator<Item = [usize; 2]> {
        self.triangles.iter().flat_map(|&triangle| sides(triangle))
    }

    fn chord_length(&self, [a, b]: [usize; 2]) -> f64 {
        length(self.nodes[a].at - self.nodes[b].at)
    }

    pub(crate) fn shape(&self, triangle: usize) -> Triangle {
        Triangle {
            points: self.triangles[triangle].map(|node| self.nodes[node].at),
            bulges: self.bulges[triangle],
        }
    }
}
