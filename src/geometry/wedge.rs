//! The shape of the domain round a corner, in polar coordinates (r, θ) about its vertex.
//!
//! θ runs counter-clockwise through the domain, from the first edge at 0 to the last at ω. Round an
//! inner point it starts from the direction of x. A face with curvature κ and tangent θ₀ lies at
//!
//! ```text
//! θ(r) = θ₀ + asin(κr/2).
//! ```

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use super::{HAIR, VertexId};
use crate::math::Point;

/// An angle this close to π counts as straight.
const STRAIGHT: f64 = 1e-9;

/// Why there is a corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum CornerKind {
    /// The outline or a hole has a vertex here.
    Vertex,
    /// Only a region has a vertex here.
    Junction,
    /// The halves of a circle meet here.
    Seam,
    /// The drawing marks this inner point.
    Well,
}

/// The part of a wedge between two faces, which is of one material.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SectorShape {
    /// The face that leaves the vertex at the sector's start, and the one that arrives at its end.
    pub(crate) faces: [usize; 2],
    /// The curvatures of those faces, on the way out of the vertex.
    pub(crate) curvatures: [f64; 2],
    /// θ at the sector's start.
    pub(crate) from: f64,
    pub(crate) angle: f64,
}

impl SectorShape {
    /// Returns θ of its two faces at a distance from the vertex.
    pub(crate) fn span(&self, r: f64) -> [f64; 2] {
        let [first, last] = self
            .curvatures
            .map(|curvature| (0.5 * curvature * r).asin());
        [self.from + first, self.from + self.angle + last]
    }

    pub(super) fn is_curved(&self) -> bool {
        self.curvatures != [0.0; 2]
    }

    /// Returns θ of its bisector.
    pub(super) fn middle(&self) -> f64 {
        self.from + 0.5 * self.angle
    }
}

/// A point at which a solution need not be smooth, with the sectors of material round it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Wedge {
    pub(crate) kind: CornerKind,
    pub(crate) at: Point,
    /// The same point in the user's own digits.
    pub(crate) user_at: Point,
    pub(crate) id: VertexId,
    /// Vertices are numbered from 1, through the outer outline, holes, regions and wells.
    pub(crate) number: usize,
    /// The interior angle ω, in (0, 2π].
    pub(crate) angle: f64,
    /// The unit vector of θ = 0.
    pub(crate) direction: Point,
    /// The edges at θ = 0 and at θ = ω. An inner point has none.
    pub(crate) edges: Option<[usize; 2]>,
    /// The sectors, by rising θ. A well has none.
    pub(crate) sectors: Vec<SectorShape>,
    /// Within this radius the wedge meets no other edge, and its own edges bend little.
    pub(crate) clearance: f64,
}

impl Wedge {
    pub(crate) fn joins_materials(&self) -> bool {
        self.sectors.len() > 1
    }

    pub(crate) fn is_curved(&self) -> bool {
        self.sectors.iter().any(SectorShape::is_curved)
    }

    /// Reports name a vertex, and any point where materials meet at an angle.
    pub(crate) fn is_listed(&self) -> bool {
        let is_flat = self.edges.is_none()
            && self
                .sectors
                .iter()
                .all(|sector| (sector.angle - PI).abs() < STRAIGHT);
        self.kind == CornerKind::Vertex || self.joins_materials() && !is_flat
    }

    /// Returns the unit vector at the angle θ.
    pub(crate) fn ray(&self, theta: f64) -> Point {
        self.direction * Point::cis(theta)
    }

    /// Returns θ of an offset from the vertex. It jumps on the outer bisector.
    pub(crate) fn theta(&self, offset: Point) -> f64 {
        let theta = (offset * self.direction.conj()).arg();
        if theta < 0.5 * (self.angle - TAU) {
            theta + TAU
        } else {
            theta
        }
    }

    /// Moves the vertex just far enough along a bisector to clear both edges of a narrow wedge.
    pub(crate) fn just_inside(&self) -> Point {
        let bisector = self.sectors.first().map_or(0.0, SectorShape::middle);
        self.at + self.ray(bisector) * (10.0 * HAIR)
    }

    /// Returns the sector that holds an angle, and the angle as that sector counts it.
    pub(crate) fn sector_at(&self, mut theta: f64) -> (usize, f64) {
        if self.edges.is_none() && theta < self.sectors[0].from {
            theta += TAU;
        }
        let sector = self.sectors.iter().rposition(|own| own.from <= theta);
        (sector.unwrap_or(0), theta)
    }

    /// Returns the sector that starts along a face, if the face leaves this vertex.
    pub(super) fn sector_from(&self, face: usize) -> Option<SectorShape> {
        self.sectors
            .iter()
            .find(|sector| sector.faces[0] == face)
            .copied()
    }
}
