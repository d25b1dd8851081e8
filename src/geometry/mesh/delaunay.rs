//! The constrained Delaunay triangulation of a skeleton, which the crate spade computes.

use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::skeleton::Skeleton;
use super::{sides, unmeshable, unordered};
use crate::geometry::Flaw;
use crate::math::Point;

/// A counter-clockwise triangle of a skeleton's points. Side `k` runs from point `k` to the next.
#[derive(Clone, Copy)]
pub(super) struct SkeletonTriangle {
    pub(super) points: [usize; 3],
    /// For each side, the domain's face that it lies on.
    pub(super) faces: [Option<usize>; 3],
}

impl SkeletonTriangle {
    pub(super) fn side(&self, k: usize) -> [usize; 2] {
        sides(self.points)[k]
    }
}

/// A triangulation of a skeleton's convex hull, in which every boundary facet is a side.
pub(super) struct Delaunay(ConstrainedDelaunayTriangulation<Point2<f64>>);

fn vertex(p: Point) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(p.re, p.im))
}

impl Delaunay {
    pub(super) fn new(skeleton: &Skeleton) -> Result<Self, Flaw> {
        let mut constraints: Vec<_> = skeleton
            .facets
            .iter()
            .map(|facet| unordered(facet.ends))
            .collect();
        constraints.sort_unstable();
        constraints.dedup();
        let points = skeleton.points.iter().copied().map(vertex).collect();
        let mut crossed = false;
        let loaded =
            ConstrainedDelaunayTriangulation::try_bulk_load_cdt(points, constraints, |_| {
                crossed = true;
            });
        match loaded {
            Ok(cdt) if !crossed && cdt.num_vertices() == skeleton.points.len() => Ok(Self(cdt)),
            _ => Err(unmeshable()),
        }
    }

    /// Adds the middles of the sides that the skeleton last halved. This fails where the halves of
    /// one boundary facet cross another.
    pub(super) fn add_middles(&mut self, skeleton: &Skeleton, halved: &[[usize; 2]]) -> Option<()> {
        let cdt = &mut self.0;
        for (ends, index) in halved.iter().zip(cdt.num_vertices()..) {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            let side = cdt
                .get_edge_from_neighbors(from, to)
                .map(|side| side.fix().as_undirected());
            let is_boundary = side.is_some_and(|side| cdt.remove_constraint_edge(side));
            let middle = cdt
                .insert_with_hint(vertex(skeleton.points[index]), from)
                .ok()
                .filter(|new| new.index() == index)?;
            if is_boundary {
                cdt.try_add_constraint(middle, from).first()?;
                cdt.try_add_constraint(middle, to).first()?;
            }
        }
        Some(())
    }

    /// Finds the triangles inside the domain, by flooding from the left of the boundary facets.
    pub(super) fn triangles(&self, skeleton: &Skeleton) -> Result<Vec<SkeletonTriangle>, Flaw> {
        let cdt = &self.0;
        let mut face_of_side = vec![None; cdt.num_directed_edges()];
        // What spade calls a face is a triangle, or all that lies outside the hull.
        let mut stack = Vec::new();
        for facet in &skeleton.facets {
            let [from, to] = facet.ends.map(FixedVertexHandle::from_index);
            let side = cdt
                .get_edge_from_neighbors(from, to)
                .ok_or_else(unmeshable)?;
            face_of_side[side.fix().index()] = Some(facet.face);
            stack.push(side.face());
        }
        let mut seen = vec![false; cdt.num_all_faces()];
        let mut triangles = Vec::new();
        while let Some(triangle) = stack.pop() {
            if std::mem::replace(&mut seen[triangle.fix().index()], true) {
                continue;
            }
            let sides = triangle.as_inner().ok_or_else(unmeshable)?.adjacent_edges();
            let faces = sides.map(|side| face_of_side[side.fix().index()]);
            for k in (0..3).filter(|&k| faces[k].is_none()) {
                stack.push(sides[k].rev().face());
            }
            triangles.push(SkeletonTriangle {
                points: sides.map(|side| side.from().fix().index()),
                faces,
            });
        }
        Ok(triangles)
    }
}
