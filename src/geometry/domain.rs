//! The checked drawing, in unit coordinates.
//!
//! Every edge has the domain on its left, and wedge `i` is at the start of edge `i`. The wedges of
//! inner points come after those. A *face* is an edge or one side of an interface. The edges are
//! numbered first, and then each interface, forwards and back.

use std::ops::{Deref, Range};

use serde::{Deserialize, Serialize};

use super::{CornerKind, Frame, SectorShape, VertexId, Wedge};
use crate::math::{Curve, Point, length, winding};

/// This distance is some fifty roundings of a unit coordinate. That is enough to fix a point's side
/// of an edge, and too little to change a solution.
pub(crate) const HAIR: f64 = 1e-14;

/// An edge of the drawing, or a piece of one: half of a circle, or the stretch between two vertices
/// of regions.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct EdgeShape {
    pub(crate) curve: Curve,
    /// The drawing's vertex that carries this edge's data.
    pub(crate) id: VertexId,
    /// Whether the outline walks this edge in both directions.
    pub(crate) is_crack: bool,
    pub(crate) material: usize,
}

impl EdgeShape {
    /// Moves a point of the edge just far enough inwards to tell the faces of a crack apart.
    pub(crate) fn just_inside(&self, p: Point) -> Point {
        p - self.curve.normal(p) * HAIR
    }
}

/// A piece of a region's border inside the domain.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Interface {
    pub(crate) curve: Curve,
    /// The materials to its left and to its right.
    pub(crate) materials: [usize; 2],
}

/// A domain with its regions and wedges. It derefs to its [`Frame`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Geometry {
    pub(super) frame: Frame,
    pub(crate) edges: Vec<EdgeShape>,
    pub(crate) interfaces: Vec<Interface>,
    /// The interfaces that the drawing does not have. See [`Self::cut`].
    pub(crate) cuts: Vec<Curve>,
    pub(crate) wedges: Vec<Wedge>,
    /// The edges of the outer outline, then those of each hole.
    pub(crate) loops: Vec<Range<usize>>,
    /// The border of each material. Material 0 is all that is in no region, and has none.
    pub(super) borders: Vec<Vec<Curve>>,
    /// The materials of the regions, from the smallest region up. So an inner one comes first.
    pub(super) precedence: Vec<usize>,
}

impl Deref for Geometry {
    type Target = Frame;

    fn deref(&self) -> &Frame {
        &self.frame
    }
}

impl Geometry {
    pub(super) fn empty(frame: Frame) -> Self {
        Self {
            frame,
            ..Self::default()
        }
    }

    /// Lists the curves of the edges.
    pub(crate) fn curves(&self) -> impl Iterator<Item = Curve> {
        self.edges.iter().map(|edge| edge.curve)
    }

    /// Lists the curves of the edges, and then those of the interfaces.
    pub(super) fn all_curves(&self) -> impl Iterator<Item = Curve> {
        self.curves()
            .chain(self.interfaces.iter().map(|interface| interface.curve))
    }

    /// Lists the edges of the outline and its holes as they were drawn, before any was split.
    pub(crate) fn drawn_edges(&self) -> impl Iterator<Item = VertexId> {
        self.loops.iter().flat_map(|edges| {
            let own = &self.edges[edges.clone()];
            let last = own.iter().map(|edge| edge.id.index).max().unwrap_or(0);
            (0..=last).map(|index| VertexId { index, ..own[0].id })
        })
    }

    pub(crate) fn face_count(&self) -> usize {
        self.edges.len() + 2 * self.interfaces.len()
    }

    /// Returns the curve of a face, and the material on its left.
    pub(crate) fn face(&self, face: usize) -> (Curve, usize) {
        let Some(k) = face.checked_sub(self.edges.len()) else {
            return (self.edges[face].curve, self.edges[face].material);
        };
        let Interface { curve, materials } = self.interfaces[k / 2];
        ([curve, curve.reversed()][k % 2], materials[k % 2])
    }

    pub(super) fn face_curve(&self, face: usize) -> Curve {
        self.face(face).0
    }

    /// Returns the index of the wedge at the start of a face, and the sector that the face opens.
    pub(super) fn sector_of(&self, face: usize) -> (usize, SectorShape) {
        // An edge has the index of its own wedge, so that is tried first.
        (face..self.edges.len())
            .chain(0..self.wedges.len())
            .find_map(|i| Some((i, self.wedges[i].sector_from(face)?)))
            .expect("every face starts a sector")
    }

    /// Returns the other side of an interface. An edge has none.
    pub(crate) fn twin(&self, face: usize) -> Option<usize> {
        Some(self.edges.len() + (face.checked_sub(self.edges.len())? ^ 1))
    }

    /// Moves a point of a face just far enough to its left to be in its material.
    pub(crate) fn beside(&self, face: usize, p: Point) -> Point {
        p - self.face_curve(face).normal(p) * HAIR
    }

    /// Tells whether the border of a material runs round `p`.
    pub(super) fn is_in_region(&self, material: usize, p: Point) -> bool {
        winding(self.borders[material].iter().copied(), p) != 0
    }

    pub(crate) fn material_count(&self) -> usize {
        self.borders.len()
    }

    /// Sets [`Self::precedence`] from the borders.
    pub(super) fn sort_materials(&mut self) {
        let areas: Vec<f64> = self
            .borders
            .iter()
            .map(|border| {
                border
                    .iter()
                    .map(|curve| curve.swept(border[0].start))
                    .sum()
            })
            .collect();
        self.precedence = (1..areas.len()).collect();
        self.precedence
            .sort_by(|&a, &b| areas[a].total_cmp(&areas[b]));
    }

    /// Returns the material of the innermost region round `p`.
    pub(crate) fn material_at(&self, p: Point) -> usize {
        let mut order = self.precedence.iter().copied();
        order
            .find(|&material| self.is_in_region(material, p))
            .unwrap_or(0)
    }

    /// Tells whether `p` is inside. On the boundary the answer may be either.
    pub(crate) fn contains(&self, p: Point) -> bool {
        winding(self.curves(), p) > 0
    }

    /// Returns the distance from `p` to the boundary.
    pub(crate) fn distance(&self, p: Point) -> f64 {
        self.curves()
            .map(|curve| curve.distance(p))
            .fold(f64::INFINITY, f64::min)
    }

    /// Returns the point at which to evaluate `p`: itself if it is inside, a hair inside if it is
    /// on the boundary, and none if it is outside.
    pub(crate) fn admit(&self, p: Point) -> Option<Point> {
        let edges = self.edges.iter().map(|edge| (edge.curve.distance(p), edge));
        let (distance, edge) = edges.min_by(|a, b| a.0.total_cmp(&b.0))?;
        if distance > HAIR && self.contains(p) {
            if self.interfaces.is_empty() {
                return Some(p);
            }
            return Some(self.vertex_within(p, HAIR).unwrap_or(p));
        }
        let near = 10.0 * self.resolution();
        self.vertex_within(p, near)
            .or_else(|| (distance < near).then(|| edge.just_inside(edge.curve.nearest(p))))
    }

    fn vertex_within(&self, p: Point, reach: f64) -> Option<Point> {
        let mut vertices = self.wedges.iter().map(|wedge| wedge.at);
        vertices.find(|&at| length(p - at) < reach)
    }

    pub(crate) fn area(&self) -> f64 {
        self.curves().map(|curve| curve.swept(Point::ZERO)).sum()
    }

    pub(crate) fn perimeter(&self) -> f64 {
        self.curves().map(Curve::length).sum()
    }

    pub(super) fn well_points(&self) -> impl Iterator<Item = Point> {
        self.wedges[self.edges.len()..]
            .iter()
            .filter(|wedge| wedge.kind == CornerKind::Well)
            .map(|wedge| wedge.at)
    }
}
