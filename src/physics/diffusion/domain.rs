//! A geometry with a conductivity in each material, a condition on each edge, and the exponents of
//! each corner.
//!
//! The edges and corners here are numbered as the geometry's edges and wedges are. Each holds a
//! copy of its shape and derefs to it, so `edge.is_crack` and `edge.operator` are read alike.

use std::ops::Deref;

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::coefficients::{self, Material};
use super::freezing::VertexValue;
use super::{BoundaryOperator, Condition, Corner, Formulas, Outline, axis, condition, start};
use crate::geometry::{CornerKind, EdgeShape, Geometry, Role};
use crate::math::Curve;
use crate::physics::Fault;
use crate::physics::elasticity::Williams;

/// An edge with its condition.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Edge {
    shape: EdgeShape,
    /// What the user calls the operator.
    pub(crate) condition: Condition,
    /// The condition, divided by the conductivity beside it.
    pub(crate) operator: BoundaryOperator,
}

impl Deref for Edge {
    type Target = EdgeShape;

    fn deref(&self) -> &EdgeShape {
        &self.shape
    }
}

impl Edge {
    /// `alpha` is in unit coordinates, and is read only if the condition has that coefficient.
    pub(super) fn new(shape: EdgeShape, condition: Condition, alpha: f64) -> Self {
        Self {
            shape,
            condition,
            operator: condition.operator(alpha),
        }
    }

    /// Tells whether the condition fixes the value of u.
    pub(crate) fn is_essential(&self) -> bool {
        self.operator.is_essential()
    }

    /// Puts the same condition on another shape.
    pub(super) fn with_shape(&self, shape: EdgeShape) -> Self {
        Self { shape, ..*self }
    }

    /// Reads an edge's condition from its outline. `alpha_unit` takes α to unit coordinates.
    fn drawn(shape: EdgeShape, outline: &Outline, alpha_unit: f64) -> Result<Self, Fault> {
        let vertex = &outline[shape.id.index];
        let condition = if outline.role == Role::Floating {
            Condition::Dirichlet
        } else {
            vertex.condition
        };
        if condition.has_alpha() {
            condition::check_alpha(vertex.alpha, alpha_unit, shape.id)?;
        }
        Ok(Self::new(shape, condition, vertex.alpha * alpha_unit))
    }
}

/// Checks each material's conductivity at some points, and returns its typical size.
fn typical_conductivities(geometry: &Geometry, formulas: &Formulas) -> Result<Vec<f64>, Fault> {
    let mut typical = Vec::with_capacity(formulas.media.len());
    let samples = start::samples(geometry);
    for (medium, points) in formulas.media.iter().zip(&samples) {
        // A material that others cover wholly has no points of its own.
        let points = if points.is_empty() {
            &samples.concat()[..1]
        } else {
            points
        };
        let states: Vec<_> = points.iter().map(|&p| (p, formulas.start_at(p))).collect();
        typical.push(medium.typical(&states)?);
    }
    Ok(typical)
}

/// It derefs to its [`Geometry`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Domain {
    pub(crate) geometry: Geometry,
    /// The least of the user's conductivities. The solvers see the equation divided by it.
    pub(crate) conductivity: f64,
    pub(crate) edges: Vec<Edge>,
    pub(crate) corners: Vec<Corner>,
    /// The loops that are held at an unknown constant.
    pub(crate) floating: Vec<usize>,
    /// What is in no region, and then each region.
    pub(crate) materials: Vec<Material>,
    /// A revolved domain has the x of its axis here, in unit coordinates.
    pub(super) axis: Option<f64>,
}

impl Deref for Domain {
    type Target = Geometry;

    fn deref(&self) -> &Geometry {
        &self.geometry
    }
}

impl Domain {
    /// Checks the conductivities and the conditions of a drawing with this geometry.
    pub(crate) fn new(
        outlines: &[Outline],
        geometry: Geometry,
        formulas: &Formulas,
        is_revolved: bool,
    ) -> Result<Self, Fault> {
        let axis = is_revolved.then(|| axis::find(&geometry)).transpose()?;
        let typical = typical_conductivities(&geometry, formulas)?;
        let conductivity = coefficients::least_conductivity(&formulas.media, &typical)?;
        let materials = coefficients::materials(&typical, conductivity);

        let mut edges = Vec::with_capacity(geometry.edges.len());
        for &shape in &geometry.edges {
            let alpha_unit =
                geometry.scale / (conductivity * materials[shape.material].conductivity);
            edges.push(Edge::drawn(shape, &outlines[shape.id.outline], alpha_unit)?);
        }

        let mut floating = Vec::new();
        for (hole, own) in geometry.loops.iter().enumerate() {
            if outlines[edges[own.start].id.outline].role == Role::Floating {
                floating.push(hole);
            }
        }
        let mut domain = Self {
            geometry,
            conductivity,
            edges,
            corners: Vec::new(),
            floating,
            materials,
            axis,
        };
        domain.check_axis(formulas)?;
        domain.find_bottlenecks();
        domain.find_corners(formulas, &[]);
        Ok(domain)
    }

    /// Returns the same domain with cuts. See [`Geometry::cut`].
    pub(super) fn cut(
        &self,
        cuts: &[Curve],
        formulas: &Formulas,
        known: &[VertexValue],
    ) -> Result<Self, Fault> {
        let cut = self.geometry.cut(cuts)?;
        let pieces = cut.geometry.edges.iter().zip(cut.parents);
        let mut domain = Self {
            edges: pieces
                .map(|(&shape, parent)| self.edges[parent].with_shape(shape))
                .collect(),
            geometry: cut.geometry,
            conductivity: self.conductivity,
            corners: Vec::new(),
            floating: self.floating.clone(),
            materials: self.materials.clone(),
            axis: self.axis,
        };
        domain.find_corners(formulas, known);
        Ok(domain)
    }

    /// Gives each wedge its exponents. `known` has u at those vertices where they depend on it.
    pub(super) fn find_corners(&mut self, formulas: &Formulas, known: &[VertexValue]) {
        let is_plain = self.axis.is_none()
            && formulas
                .media
                .iter()
                .all(|medium| medium.constant().is_some());
        let mut corners = Vec::with_capacity(self.wedges.len());
        for wedge in &self.wedges {
            let mut corner = Corner::new(wedge, &self.edges, |face| self.conductivity_by(face));
            if !is_plain {
                self.freeze(&mut corner, formulas, known);
            }
            corners.push(corner.with_profiles(1.0));
        }
        if let Some(data) = &formulas.elastic {
            for (corner, williams) in corners.iter_mut().zip(Williams::of_domain(self, data)) {
                corner.williams = Some(williams);
            }
        }
        self.corners = corners;
    }

    /// Lists the conditions in use, in the order in which they are declared.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = Condition> {
        Condition::VARIANTS
            .iter()
            .copied()
            .filter(|&condition| self.edges.iter().any(|edge| edge.condition == condition))
    }

    /// Names the conditions in use that are essential, or those that are not.
    fn titles(&self, are_essential: bool) -> Vec<&'static str> {
        let wanted = self
            .conditions()
            .filter(|condition| condition.operator(0.0).is_essential() == are_essential);
        wanted.map(Condition::title).collect()
    }

    /// Names the part of a loss that holds values of u: on the essential edges, across the
    /// interfaces and round the floating holes.
    pub(crate) fn essential_title(&self) -> String {
        let is_held =
            (0..self.edges.len()).any(|edge| self.edges[edge].is_essential() && self.holds(edge));
        let mut titles = Vec::new();
        if is_held {
            titles.extend(self.titles(true));
        }
        if !self.interfaces.is_empty() {
            titles.push("Interfaces");
        }
        if !self.floating.is_empty() {
            titles.push("Floating holes");
        }
        // A prism's cap may be the only essential boundary.
        if titles.is_empty() {
            Condition::Dirichlet.title().into()
        } else {
            titles.join(", ")
        }
    }

    /// Names the part of a loss that the natural edges make.
    pub(crate) fn natural_title(&self) -> String {
        let mut titles = self.titles(false);
        if !self.interfaces.is_empty() || !self.floating.is_empty() {
            titles.push(if self.corners[0].williams.is_some() {
                "Interface forces"
            } else {
                "Fluxes"
            });
        }
        // A prism's cap may be the only natural boundary.
        if titles.is_empty() {
            Condition::Neumann.title().into()
        } else {
            titles.join(", ")
        }
    }

    /// Tells whether some hole has no inside, and is not one straight line.
    pub(crate) fn has_bent_slit(&self) -> bool {
        let mut holes = self.loops[1..].iter().map(|hole| &self.edges[hole.clone()]);
        holes.any(|edges| {
            let is_bent = edges.len() > 2 || !edges[0].curve.is_straight();
            is_bent && edges.iter().all(|edge| edge.is_crack)
        })
    }

    /// Returns the place of an edge's loop among the floating ones, if it floats.
    pub(crate) fn floating_of(&self, edge: usize) -> Option<usize> {
        self.floating
            .iter()
            .position(|&hole| self.loops[hole].contains(&edge))
    }

    /// Tells whether an edge resists a change of u by a constant.
    pub(super) fn holds(&self, edge: usize) -> bool {
        self.edges[edge].operator.alpha > 0.0 && self.floating_of(edge).is_none()
    }

    /// Tells whether any edge resists a change of u by a constant.
    pub(crate) fn is_held(&self) -> bool {
        (0..self.edges.len()).any(|edge| self.holds(edge))
    }

    /// Lists the corners at which point sources stand.
    pub(crate) fn wells(&self) -> impl Iterator<Item = &Corner> {
        self.corners[self.edges.len()..]
            .iter()
            .filter(|corner| corner.kind == CornerKind::Well)
    }
}
