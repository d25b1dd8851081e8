//! What the geometry reads of a drawing: the vertices of each contour, and the bend of each edge.

use serde::{Deserialize, Serialize};

use crate::math::{Curve, Point};

/// The shape of the edge that leaves a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Bend {
    Straight,
    /// The edge is the circular arc through this point.
    Through(Point),
    /// The edge is the circle of this radius round the vertex, which is its contour's only one.
    Circle(f64),
}

/// What a contour stands for in its drawing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    /// The outer outline, or a hole whose edges each have data of their own.
    Boundary,
    /// A hole that acts as one body, so that its edges have no data of their own.
    Floating,
    /// The border of a material.
    Region,
    /// A marked point inside the domain. It has one vertex and no edge.
    Well,
}

impl Role {
    pub(crate) fn is_boundary(self) -> bool {
        matches!(self, Self::Boundary | Self::Floating)
    }

    /// A drawing lists its boundaries, then its regions, and then its wells.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn rank(self) -> usize {
        match self {
            Self::Boundary | Self::Floating => 0,
            Self::Region => 1,
            Self::Well => 2,
        }
    }
}

/// The curves of one edge: one as a rule, the two halves of a circle, or none for a well.
pub(crate) type EdgeCurves = std::iter::Flatten<std::array::IntoIter<Option<Curve>, 2>>;

/// A closed chain of vertices in the user's units. The first contour of a drawing is the outer one.
pub(crate) trait Contour {
    fn role(&self) -> Role;

    fn vertex_count(&self) -> usize;

    fn point(&self, index: usize) -> Point;

    fn bend(&self, index: usize) -> Bend;

    /// Returns the index of the vertex after this one.
    fn after(&self, index: usize) -> usize {
        (index + 1) % self.vertex_count()
    }

    /// Returns the index of the vertex before this one.
    fn before(&self, index: usize) -> usize {
        (index + self.vertex_count() - 1) % self.vertex_count()
    }

    /// Returns the radius, if the contour is one circle.
    fn radius(&self) -> Option<f64> {
        if self.vertex_count() == 1
            && let Bend::Circle(radius) = self.bend(0)
        {
            Some(radius)
        } else {
            None
        }
    }

    /// Returns the edge that leaves a vertex.
    fn edge(&self, index: usize) -> EdgeCurves {
        let start = self.point(index);
        let end = self.point(self.after(index));
        let curves = match self.bend(index) {
            _ if self.role() == Role::Well => [None; 2],
            Bend::Circle(radius) => Curve::circle(start, radius).map(Some),
            Bend::Through(middle) if start != end => {
                [Some(Curve::through(start, middle, end)), None]
            }
            _ => [Some(Curve::segment(start, end)), None],
        };
        curves.into_iter().flatten()
    }

    fn curves(&self) -> impl Iterator<Item = Curve> {
        (0..self.vertex_count()).flat_map(|index| self.edge(index))
    }
}
