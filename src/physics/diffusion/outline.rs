//! One contour of a drawing with its conditions and coefficients, as the user made it.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use super::{Condition, PropertyValue};
use crate::geometry::{Bend, Contour, EdgeCurves, Role};
use crate::math::{Curve, Point};

/// These are the numbers of a vertex, and of the edge that leaves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum VertexNumber {
    X,
    Y,
    /// An arc passes through the point that has these two coordinates.
    ThroughX,
    ThroughY,
    Radius,
    Alpha,
}

/// A vertex, with the condition on the edge that leaves it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Vertex {
    /// The point is in the user's units.
    pub(crate) at: Point,
    pub(crate) bend: Bend,
    pub(crate) condition: Condition,
    /// These are the edge's data, or their part along x if they are a vector.
    pub(crate) data: String,
    /// This is read only if the data are a vector.
    pub(crate) data_y: String,
    /// This is read only if the condition has such a coefficient.
    pub(crate) alpha: f64,
    /// Whether training may use this vertex's singular functions.
    pub(crate) enriched: bool,
    /// The user calls the edge by this name, if it is not empty. Several edges may share one.
    pub(crate) name: String,
    /// Some of the numbers above may be the present values of these formulas of the parameters.
    pub(crate) formulas: BTreeMap<VertexNumber, String>,
}

impl Vertex {
    /// Makes a vertex whose straight edge is held at zero.
    pub(crate) fn new(at: Point) -> Self {
        Self {
            at,
            bend: Bend::Straight,
            condition: Condition::Dirichlet,
            data: "0".into(),
            data_y: "0".into(),
            alpha: 1.0,
            enriched: true,
            name: String::new(),
            formulas: BTreeMap::new(),
        }
    }

    /// Returns one of its numbers, unless the edge has none such.
    pub(crate) fn number(&self, which: VertexNumber) -> Option<f64> {
        match (which, self.bend) {
            (VertexNumber::X, _) => Some(self.at.re),
            (VertexNumber::Y, _) => Some(self.at.im),
            (VertexNumber::ThroughX, Bend::Through(middle)) => Some(middle.re),
            (VertexNumber::ThroughY, Bend::Through(middle)) => Some(middle.im),
            (VertexNumber::Radius, Bend::Circle(radius)) => Some(radius),
            (VertexNumber::Alpha, _) if self.condition.has_alpha() => Some(self.alpha),
            _ => None,
        }
    }

    /// Changes one of its numbers, if the edge has it.
    pub(crate) fn set_number(&mut self, which: VertexNumber, value: f64) {
        match (which, &mut self.bend) {
            (VertexNumber::X, _) => self.at.re = value,
            (VertexNumber::Y, _) => self.at.im = value,
            (VertexNumber::ThroughX, Bend::Through(middle)) => middle.re = value,
            (VertexNumber::ThroughY, Bend::Through(middle)) => middle.im = value,
            (VertexNumber::Radius, Bend::Circle(radius)) => *radius = value,
            (VertexNumber::Alpha, _) => self.alpha = value,
            _ => {}
        }
    }

    /// Copies the vertex to another place. The formulas of its place and its bend stay behind.
    pub(crate) fn copy_at(&self, at: Point) -> Self {
        let mut copy = Self { at, ..self.clone() };
        copy.formulas
            .retain(|&which, _| which == VertexNumber::Alpha);
        copy
    }

    /// Removes the formulas of the edge's bend, for an edge that has become another.
    #[cfg(feature = "gui")]
    pub(crate) fn forget_bend_formulas(&mut self) {
        self.formulas.remove(&VertexNumber::ThroughX);
        self.formulas.remove(&VertexNumber::ThroughY);
    }

    pub(crate) fn circle(centre: Point, radius: f64) -> Self {
        Self {
            bend: Bend::Circle(radius),
            ..Self::new(centre)
        }
    }
}

/// The outer outline, a hole, a region or a point source. It derefs to its list of vertices.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) role: Role,
    /// The conductivity of a region or, for the outer outline, of all that is in no region.
    pub(crate) conductivity: PropertyValue,
    /// A solid reads these two in its place, and a flow the third.
    pub(crate) young: PropertyValue,
    pub(crate) poisson_ratio: PropertyValue,
    pub(crate) viscosity: PropertyValue,
    /// A region with no body force of its own has the equation's.
    pub(crate) force: Option<[String; 2]>,
    /// The user calls that material by this name, if it is not empty.
    pub(crate) material: String,
    /// The formula of a floating hole's flux, a well's strength or a region's source. A region
    /// with none has the equation's source.
    pub(crate) load: String,
}

impl Outline {
    pub(crate) fn new(role: Role, vertices: Vec<Vertex>) -> Self {
        Self {
            vertices,
            role,
            conductivity: 1.0.into(),
            young: 1.0.into(),
            poisson_ratio: 0.3.into(),
            viscosity: 1.0.into(),
            force: None,
            material: String::new(),
            load: if role == Role::Well { "1" } else { "" }.into(),
        }
    }

    /// Gives a new region a material that clearly differs from the one round it.
    #[cfg(feature = "gui")]
    pub(crate) fn contrast_with(&mut self, outer: &Self) {
        self.conductivity = outer.conductivity.tenfold();
        self.young = outer.young.tenfold();
        self.poisson_ratio = outer.poisson_ratio.clone();
        self.viscosity = outer.viscosity.tenfold();
    }

    /// Tells whether it leaves k at one.
    pub(crate) fn is_uniform(&self) -> bool {
        self.role != Role::Region && self.conductivity.number() == Some(1.0)
    }

    /// See [`Contour::radius`].
    pub(crate) fn radius(&self) -> Option<f64> {
        Contour::radius(self)
    }

    /// See [`Contour::edge`].
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn edge(&self, index: usize) -> EdgeCurves {
        Contour::edge(self, index)
    }

    pub(crate) fn curves(&self) -> impl Iterator<Item = Curve> {
        Contour::curves(self)
    }

    /// The area is positive if the outline runs counter-clockwise.
    pub(crate) fn area(&self) -> f64 {
        self.curves().map(|curve| curve.swept(self[0].at)).sum()
    }
}

impl Contour for Outline {
    fn role(&self) -> Role {
        self.role
    }

    fn vertex_count(&self) -> usize {
        self.len()
    }

    fn point(&self, index: usize) -> Point {
        self[index].at
    }

    fn bend(&self, index: usize) -> Bend {
        self[index].bend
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
