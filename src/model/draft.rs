//! A problem as the user wrote or drew it: editable, and possibly invalid.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{DraftNumber, Meaning, Parameter};
use crate::geometry::{Geometry, VertexId};
use crate::geometry::{Location, Owner};
use crate::notation::Choice;
use crate::notation::exact;
use crate::physics::diffusion::{
    Coefficient, Condition, Domain, Equation, Extent, Formulas, MAX_MODES, Outline, Prism, Problem,
    is_on_axis,
};
use crate::physics::elasticity::{self, Plane};
use crate::physics::{Fault, Kind, Place};
#[cfg(test)]
use {crate::math::Point, crate::physics::diffusion::Vertex, strum::VariantArray};

/// A draft may hold values that its kind of equation does not read, so that the editor can bring
/// them back.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Draft {
    pub(crate) title: String,
    pub(crate) meaning: Meaning,
    pub(crate) parameters: Vec<Parameter>,
    /// The screening and a prism's heights may be the present values of these formulas.
    pub(crate) formulas: BTreeMap<DraftNumber, String>,
    /// The named formulas of `[let]`.
    pub(crate) names: Vec<(String, String)>,
    pub(crate) kind: Kind,
    pub(crate) source: String,
    /// This is read only for [`Kind::Screened`].
    pub(crate) screening: f64,
    /// This is read only for [`Kind::Eigen`].
    pub(crate) modes: usize,
    /// A nonlinear solve starts from this formula, unless it is empty.
    pub(crate) guess: String,
    /// This is read only for [`Kind::Elastic`].
    pub(crate) plane: Plane,
    /// This is the body force of a solid or a flow, along x and y.
    pub(crate) force: [String; 2],
    /// The outer outline, then the holes, the regions and the wells.
    pub(crate) outlines: Vec<Outline>,
    pub(crate) prism: Option<Prism>,
    /// This is true if the outline is turned about the y axis.
    pub(crate) is_revolved: bool,
    /// This is the exact u, or its part along x if it is a vector.
    pub(crate) exact: Option<String>,
    /// This is the part along y of an exact vector.
    pub(crate) exact_y: String,
    /// This is the exact pressure of a flow.
    pub(crate) exact_pressure: String,
    pub(crate) regular: Option<String>,
}

impl Default for Draft {
    fn default() -> Self {
        Self {
            title: String::new(),
            meaning: Meaning::default(),
            parameters: Vec::new(),
            formulas: BTreeMap::new(),
            names: Vec::new(),
            kind: Kind::Poisson,
            source: "0".into(),
            screening: 1.0,
            modes: 4,
            guess: String::new(),
            plane: Plane::Stress,
            force: ["0".into(), "0".into()],
            exact_y: "0".into(),
            exact_pressure: "0".into(),
            is_revolved: false,
            outlines: vec![Vec::new().into()],
            prism: None,
            exact: None,
            regular: None,
        }
    }
}

impl Problem {
    /// Checks a draft, and keeps nothing of it.
    pub(crate) fn new(draft: &Draft) -> Result<Self, Fault> {
        let geometry = draft.geometry()?;
        let (formulas, faults) = Formulas::compile(draft, &geometry);
        if let Some(fault) = faults.into_iter().next() {
            return Err(fault);
        }
        let domain = Domain::new(&draft.outlines, geometry, &formulas, draft.is_revolved)?;
        Self::checked(
            &draft.outlines,
            draft.equation(),
            draft.extent(),
            domain,
            formulas,
        )
    }
}

/// This is the value of a coefficient, to be read or changed.
pub(crate) enum CoefficientValue<'a> {
    Formula(&'a mut String),
    /// These are the formulas of the parts along x and y.
    Vector(&'a mut [String; 2]),
    Plane(&'a mut Plane),
    /// The number is in a slot, and so may follow a formula. It must not be negative.
    Number(DraftNumber),
    /// The count runs from one to the second number.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    Count(&'a mut usize, usize),
}

impl Draft {
    fn geometry(&self) -> Result<Geometry, Fault> {
        if self.kind.is_mechanical() {
            elasticity::combination(
                self.kind,
                &self.outlines,
                self.prism.is_some(),
                self.is_revolved,
            )?;
        }

        Geometry::new(&self.outlines).map_err(|mut flaw| {
            if let (Location::Edge(edge), Some(other)) = (flaw.location, flaw.partner)
                && self.is_axis(edge)
                && matches!(other.owner, Owner::Hole(_))
            {
                flaw.predicate +=
                    ". A hollow on the axis is not a hole: draw it as a notch of the outline";
            }
            flaw.into()
        })
    }

    /// Checks the shape, the conductivities and the conditions, and finds the corners. A faulty
    /// formula does not stop that.
    pub(crate) fn domain(&self) -> Result<Domain, Fault> {
        let geometry = self.geometry()?;

        let (formulas, _) = Formulas::compile(self, &geometry);
        Domain::new(&self.outlines, geometry, &formulas, self.is_revolved)
    }

    /// Tells whether an edge of a revolved outline lies on the axis.
    pub(crate) fn is_axis(&self, edge: VertexId) -> bool {
        self.is_revolved && edge.outline == 0 && is_on_axis(&self.outlines[0], edge.index)
    }

    /// Takes the data off each edge on the axis.
    pub(crate) fn tag_axis(&mut self) {
        let edges: Vec<_> = VertexId::all(&self.outlines)
            .filter(|&edge| self.is_axis(edge))
            .collect();
        for edge in edges {
            let vertex = &mut self.outlines[edge.outline][edge.index];
            vertex.condition = Condition::Neumann;
            vertex.data = "0".into();
        }
    }

    /// Returns the value of a coefficient as the user would type it.
    pub(crate) fn coefficient_text(&self, coefficient: Coefficient) -> String {
        match coefficient {
            Coefficient::Source => self.source.clone(),
            Coefficient::Screening => exact(self.screening),
            Coefficient::Modes => self.modes.to_string(),
            Coefficient::Guess => self.guess.clone(),
            Coefficient::Plane => self.plane.name().into(),
            Coefficient::Force => format!("[{}]", self.force.join(", ")),
        }
    }

    pub(crate) fn coefficient_mut(&mut self, coefficient: Coefficient) -> CoefficientValue<'_> {
        match coefficient {
            Coefficient::Source => CoefficientValue::Formula(&mut self.source),
            Coefficient::Screening => CoefficientValue::Number(DraftNumber::Screening),
            Coefficient::Modes => CoefficientValue::Count(&mut self.modes, MAX_MODES),
            Coefficient::Guess => CoefficientValue::Formula(&mut self.guess),
            Coefficient::Plane => CoefficientValue::Plane(&mut self.plane),
            Coefficient::Force => CoefficientValue::Vector(&mut self.force),
        }
    }

    pub(crate) fn equation(&self) -> Equation {
        match self.kind {
            Kind::Poisson => Equation::Source { screening: 0.0 },
            Kind::Screened => Equation::Source {
                screening: self.screening,
            },
            Kind::Eigen => Equation::Eigen { modes: self.modes },
            Kind::Elastic | Kind::Stokes => Equation::Mechanics,
        }
    }

    /// Tells whether k is one everywhere, with no region.
    pub(crate) fn is_uniform(&self) -> bool {
        self.outlines.iter().all(Outline::is_uniform)
    }

    pub(crate) fn extent(&self) -> Extent {
        self.prism.map_or(Extent::Plane, Extent::Prism)
    }

    /// Lists the numbers of the vertices that get no singular functions.
    pub(crate) fn switched_off(&self) -> Vec<usize> {
        self.outlines
            .iter()
            .flatten()
            .zip(1..)
            .filter(|(vertex, _)| !vertex.enriched)
            .map(|(_, number)| number)
            .collect()
    }

    /// Finds a vertex by its number, which runs from 1 through all the outlines.
    pub(crate) fn numbered(&self, number: usize) -> Option<VertexId> {
        VertexId::all(&self.outlines).nth(number.checked_sub(1)?)
    }

    /// Switches off the singular functions of exactly the vertices with these numbers.
    pub(crate) fn switch_off(&mut self, numbers: &[usize]) -> Result<(), Fault> {
        let count = self.outlines.iter().flatten().count();
        if let Some(number) = numbers.iter().find(|number| !(1..=count).contains(number)) {
            return Err(Fault::new(
                Place::Setting("corners_off"),
                format!("names vertex {number}: the vertices are numbered 1 to {count}"),
            ));
        }
        for (index, vertex) in self.outlines.iter_mut().flatten().enumerate() {
            vertex.enriched = !numbers.contains(&(index + 1));
        }
        Ok(())
    }
}

#[cfg(test)]
impl Draft {
    /// Makes −Δu = `source` on a polygon. Each edge has a letter of `tags` (D, N or R) and no data.
    pub(crate) fn polygon(points: &[[f64; 2]], tags: &str, source: &str) -> Self {
        let mut outline: Outline = points
            .iter()
            .map(|&[x, y]| Vertex::new(Point::new(x, y)))
            .collect();
        for (vertex, tag) in outline.iter_mut().zip(tags.chars()) {
            vertex.condition = *Condition::VARIANTS
                .iter()
                .find(|condition| condition.title().starts_with(tag))
                .unwrap();
        }
        Self {
            source: source.into(),
            outlines: vec![outline],
            ..Self::default()
        }
    }

    /// Makes the L-shape with its re-entrant corner first, at the origin.
    pub(crate) fn l_shape(tags: &str, source: &str) -> Self {
        Self::polygon(
            &[
                [0., 0.],
                [1., 0.],
                [1., 1.],
                [-1., 1.],
                [-1., -1.],
                [0., -1.],
            ],
            tags,
            source,
        )
    }

    /// Derives the source and all edge data from the solution `u`.
    pub(crate) fn manufactured(mut self, u: &str) -> Self {
        self.exact = Some(u.into());
        self.source = "exact".into();
        for vertex in self.outlines.iter_mut().flatten() {
            vertex.data = "exact".into();
        }
        self
    }
}

#[cfg(test)]
impl Domain {
    /// Returns the domain of a draft that has nothing but these outlines.
    pub(crate) fn of(outlines: &[Outline]) -> Result<Self, Fault> {
        Draft {
            outlines: outlines.into(),
            ..Draft::default()
        }
        .domain()
    }
}

#[cfg(test)]
impl Draft {
    /// Makes a solid in plane strain with E = 1, or with no Poisson's ratio a flow. Each edge has its
    /// condition and its two formulas.
    pub(crate) fn body(
        points: &[[f64; 2]],
        edges: &[(Condition, [&str; 2])],
        poisson_ratio: Option<f64>,
    ) -> Self {
        let mut draft = Self::polygon(points, "", "0");
        draft.kind = if poisson_ratio.is_some() {
            Kind::Elastic
        } else {
            Kind::Stokes
        };
        draft.plane = Plane::Strain;
        draft.outlines[0].poisson_ratio = poisson_ratio.unwrap_or(0.3).into();
        for (vertex, &(condition, [x, y])) in draft.outlines[0].iter_mut().zip(edges) {
            vertex.condition = condition;
            vertex.data = x.into();
            vertex.data_y = y.into();
        }
        draft
    }
}
