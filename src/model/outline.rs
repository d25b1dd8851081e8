//! One part of a drawing, as the user made it: the outline, a hole, a region or a well.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use super::Condition;
use crate::math::{Curve, Point};

/// The shape of the edge that leaves a vertex.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Bend {
    Straight,
    /// The circular arc through this point.
    Through(Point),
    /// The circle of this radius round the vertex, which is its outline's only one.
    Circle(f64),
}

/// A vertex, with the condition on the edge that leaves it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Vertex {
    /// In the user's units.
    pub(crate) at: Point,
    pub(crate) bend: Bend,
    pub(crate) condition: Condition,
    pub(crate) data: String,
    /// Read only if the condition has such a coefficient.
    pub(crate) alpha: f64,
    /// Whether training may use this vertex's singular functions.
    pub(crate) enriched: bool,
}

impl Vertex {
    /// A vertex whose straight edge is held at zero.
    pub(crate) fn new(at: Point) -> Self {
        Self {
            at,
            bend: Bend::Straight,
            condition: Condition::Dirichlet,
            data: "0".into(),
            alpha: 1.0,
            enriched: true,
        }
    }

    pub(crate) fn circle(centre: Point, radius: f64) -> Self {
        Self {
            bend: Bend::Circle(radius),
            ..Self::new(centre)
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    /// The outer outline, or a hole, with a condition on each edge.
    Boundary,
    /// A hole that is held at one unknown constant.
    Floating,
    /// A material.
    Region,
    /// A point source, which has one vertex and no edge.
    Well,
}

impl Role {
    pub(crate) fn is_boundary(self) -> bool {
        matches!(self, Self::Boundary | Self::Floating)
    }

    /// A drawing lists its boundaries, then its regions, and then its wells.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn rank(self) -> usize {
        usize::from(!self.is_boundary()) + usize::from(self == Self::Well)
    }
}

/// It stands for its list of vertices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) role: Role,
    /// Of a region or, for the outer outline, of all that is in no region.
    pub(crate) conductivity: f64,
    /// The formula of a floating hole's flux, a well's strength or a region's source. A region with none has the equation's.
    pub(crate) load: String,
}

impl Outline {
    pub(crate) fn new(role: Role, vertices: Vec<Vertex>) -> Self {
        Self {
            vertices,
            role,
            conductivity: 1.0,
            load: if role == Role::Well { "1" } else { "" }.into(),
        }
    }

    /// Whether it leaves k at one.
    pub(crate) fn is_uniform(&self) -> bool {
        self.role != Role::Region && self.conductivity == 1.0
    }

    pub(crate) fn radius(&self) -> Option<f64> {
        if let [
            Vertex {
                bend: Bend::Circle(radius),
                ..
            },
        ] = self[..]
        {
            Some(radius)
        } else {
            None
        }
    }

    /// The edge that leaves a vertex: one curve, the two halves of a circle, or for a well none.
    pub(crate) fn edge(&self, index: usize) -> impl Iterator<Item = Curve> + use<> {
        let start = self[index].at;
        let end = self[(index + 1) % self.len()].at;
        let curves = match self[index].bend {
            _ if self.role == Role::Well => [None; 2],
            Bend::Circle(radius) => Curve::circle(start, radius).map(Some),
            Bend::Through(middle) if start != end => {
                [Some(Curve::through(start, middle, end)), None]
            }
            _ => [Some(Curve::segment(start, end)), None],
        };
        curves.into_iter().flatten()
    }

    pub(crate) fn curves(&self) -> impl Iterator<Item = Curve> {
        (0..self.len()).flat_map(|index| self.edge(index))
    }

    /// Positive if it runs counter-clockwise.
    pub(crate) fn area(&self) -> f64 {
        self.curves().map(|curve| curve.swept(self[0].at)).sum()
    }
}

impl Deref for Outline {
    type Target = Vec<Vertex>;

    fn deref(&self) -> &Self::Target {
        &self.vertices
    }
}

impl DerefMut for Outline {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.vertices
    }
}

impl From<Vec<Vertex>> for Outline {
    fn from(vertices: Vec<Vertex>) -> Self {
        Self::new(Role::Boundary, vertices)
    }
}

impl FromIterator<Vertex> for Outline {
    fn from_iter<I: IntoIterator<Item = Vertex>>(vertices: I) -> Self {
        Vec::from_iter(vertices).into()
    }
}

impl<'a> IntoIterator for &'a Outline {
    type Item = &'a Vertex;
    type IntoIter = std::slice::Iter<'a, Vertex>;

    fn into_iter(self) -> Self::IntoIter {
        self.vertices.iter()
    }
}

impl<'a> IntoIterator for &'a mut Outline {
    type Item = &'a mut Vertex;
    type IntoIter = std::slice::IterMut<'a, Vertex>;

    fn into_iter(self) -> Self::IntoIter {
        self.vertices.iter_mut()
    }
}
