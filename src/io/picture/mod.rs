//! Pictures of a solution: a display mesh, one field on it, its colour scale and its contours.
//!
//! Nothing here knows about the window. Positions in a [`Picture`] are in the user's units.

mod colour;
mod contour;
mod deformation;
mod elements;
mod flux;
mod mesh;
pub(crate) mod names;
mod region;
mod relief;
mod renderer;
mod revolution;
mod section;
pub(crate) mod signs;
mod solid;
mod streamlines;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Case;
use crate::geometry::VertexId;
use crate::math::Point;
use crate::notation::rounded;
use crate::numerics::solution::{Solution, Split, View};
use crate::numerics::train::Enrichment;
use crate::physics::diffusion::{Field, Problem};
use crate::platform::wire;

pub(crate) use colour::{ColourMap, Scale, round_step, tick_step};
pub(crate) use deformation::{Exaggeration, LARGEST_MOVE};
pub(crate) use mesh::{Detail, DisplayMesh};
pub(crate) use names::FieldNames;
pub(crate) use region::Region;
pub(crate) use relief::{Pose, Primitive, Relief};
pub(crate) use renderer::Renderer;
use section::Section;
pub(crate) use section::USUAL_SECTION;

/// A subject is everything that determines a picture.
#[derive(Clone, Serialize, Deserialize)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub(crate) struct Subject {
    #[serde(with = "wire::Shared")]
    pub(crate) solution: Arc<Solution>,
    /// The error is measured against this reference solution, or with none against the exact
    /// solution.
    #[serde(with = "wire::MaybeShared")]
    pub(crate) reference: Option<Arc<Solution>>,
    /// If this is set, the colour scale is that of the reference solution, so that it holds still
    /// while a network learns.
    pub(crate) borrow_scale: bool,
    pub(crate) field: Field,
    pub(crate) view: View,
    pub(crate) split: Split,
    pub(crate) detail: Detail,
    pub(crate) flux_lines: bool,
    /// If this is set, a solid is drawn in its deformed shape.
    pub(crate) deformed: bool,
    /// Another solution of the same problem may be painted beside the first, on the same colour
    /// scale.
    #[serde(with = "wire::MaybeShared")]
    pub(crate) beside: Option<Arc<Solution>>,
    /// A section along a prism is hinged on this edge, and its θ is this share of the angle there.
    pub(crate) hinge: Option<(VertexId, f64)>,
    /// If this is set, a revolved outline is drawn in space as its solid, and not as a surface.
    pub(crate) as_solid: bool,
}

impl Case {
    /// Returns the singular part that pictures of this case show. It has the paper's cut-off only
    /// if the settings ask for that.
    pub(crate) fn split(&self) -> Split {
        let plan = self.plan();
        match plan.enrichment {
            Enrichment::Cutoff => Split::CutOff {
                radius: plan.cutoff_radius,
            },
            Enrichment::Series | Enrichment::Patches => Split::Uncut,
        }
    }
}

/// Solutions are compared by their addresses.
impl PartialEq for Subject {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.solution, &other.solution)
            && self.beside.as_ref().map(Arc::as_ptr) == other.beside.as_ref().map(Arc::as_ptr)
            && self.flux_lines == other.flux_lines
            && self.deformed == other.deformed
            && self.split == other.split
            && self.hinge == other.hinge
            && self.as_solid == other.as_solid
            && self.shares_backdrop(other)
    }
}

impl Subject {
    /// Makes the subject of one field alone, in full detail.
    pub(crate) fn new(solution: &Arc<Solution>, field: Field, view: View) -> Self {
        let solution = Arc::clone(solution);
        let detail = Detail {
            quick: false,
            region: None,
        };
        Self {
            solution,
            reference: None,
            borrow_scale: false,
            field,
            view,
            split: Split::Uncut,
            detail,
            flux_lines: false,
            deformed: false,
            beside: None,
            hinge: None,
            as_solid: false,
        }
    }

    /// Makes the subject of one field alone, on a coarse mesh of the whole domain.
    #[cfg(feature = "gui")]
    pub(crate) fn quick(solution: &Arc<Solution>, field: Field, view: View) -> Self {
        let detail = Detail {
            quick: true,
            region: None,
        };
        Self {
            detail,
            ..Self::new(solution, field, view)
        }
    }

    /// Returns the same subject as a solid. A prism's section is hinged on its most singular edge.
    pub(crate) fn solid(self) -> Self {
        let corners = self.solution.problem.domain.corners.iter();
        let sharpest = corners
            .filter(|corner| !corner.sectors.is_empty())
            .min_by(|a, b| a.leading_exponent().total_cmp(&b.leading_exponent()));
        Self {
            hinge: sharpest.map(|corner| (corner.id, USUAL_SECTION)),
            as_solid: true,
            ..self
        }
    }

    /// Names the mode and the height that are shown, and the axis, if the problem has any.
    fn view_in_words(&self) -> String {
        let View { mode, z } = self.view;
        let mut parts = Vec::new();
        if let Some(&mu) = self.solution.eigenvalues.get(mode) {
            parts.push(format!("mode {}, μ = {}", mode + 1, rounded(mu, 6)));
        }
        if self.solution.problem.extent.prism().is_some() {
            let prefix = if self.hinge.is_some() { "cut at " } else { "" };
            parts.push(format!("{prefix}z = {}", rounded(z, 6)));
        }
        if self.solution.problem.domain.is_revolved() {
            parts.push(names::REVOLVED.into());
        }
        parts.join(", ")
    }

    /// Returns whether the two measure against the same values.
    fn shares_backdrop(&self, other: &Self) -> bool {
        self.reference.as_ref().map(Arc::as_ptr) == other.reference.as_ref().map(Arc::as_ptr)
            && self.borrow_scale == other.borrow_scale
            && self.field == other.field
            && self.detail == other.detail
            && self.view == other.view
    }
}

/// A picture is one field, ready to draw.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
pub(crate) struct Picture {
    #[serde(with = "wire::Shared")]
    pub(crate) problem: Arc<Problem>,
    pub(crate) view: View,
    pub(crate) view_in_words: String,
    #[serde(with = "wire::Shared")]
    pub(crate) mesh: Arc<DisplayMesh>,
    /// If this is set, the mesh itself is drawn.
    pub(crate) has_wires: bool,
    pub(crate) field: Field,
    /// The field has one value at each node of the mesh.
    pub(crate) values: Vec<f64>,
    /// Each node has a place on the colour map, whose ends are 0 and 1.
    pub(crate) shades: Vec<f32>,
    pub(crate) scale: Scale,
    pub(crate) contours: Vec<Vec<Point>>,
    pub(crate) flux_lines: Vec<Vec<Point>>,
    /// If the mesh is that of a deformed solid, this says how far it has been moved.
    pub(crate) exaggeration: Option<Exaggeration>,
    pub(crate) section: Option<Section>,
    /// If this is set, the picture is drawn in space as a solid of revolution.
    pub(crate) is_revolution: bool,
    pub(crate) beside: Option<Box<Self>>,
}

impl Picture {
    /// Returns the names of the field, which may depend on the kind of equation.
    pub(crate) fn field_names(&self) -> FieldNames {
        FieldNames {
            field: self.field,
            kind: names::kind_of(&self.problem),
        }
    }

    /// Tells whether the picture is drawn in space as a solid, and not as a surface.
    pub(crate) fn is_solid(&self) -> bool {
        self.section.is_some() || self.is_revolution
    }

    /// Returns the same picture with its colours, and its contours, spread over another range.
    pub(crate) fn with_range(&self, range: [f64; 2]) -> Self {
        let mut values = self.values.clone();
        values.extend(self.beside.iter().flat_map(|other| &other.values));
        self.with_scale(self.scale.with_range(range, &values))
    }

    fn with_scale(&self, scale: Scale) -> Self {
        let contours = if self.has_wires {
            Vec::new()
        } else if self.field == Field::Stream {
            // The streamlines near the walls do not depend on the colours.
            self.contours.clone()
        } else {
            contour::of_field(self.field, &self.mesh, &self.values, &scale)
        };
        let beside = self.beside.as_ref();
        Self {
            shades: self
                .values
                .iter()
                .map(|&value| scale.shade(value))
                .collect(),
            scale,
            contours,
            beside: beside.map(|other| Box::new(other.with_scale(scale))),
            ..self.clone()
        }
    }

    /// Interpolates the value at a point, or returns `None` outside the domain.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) fn value_at(&self, point: Point) -> Option<f64> {
        let (nodes, weights) = self.mesh.locate(point)?;
        Some((0..3).map(|k| weights[k] * self.values[nodes[k]]).sum())
    }
}

#[cfg(test)]
mod tests;
