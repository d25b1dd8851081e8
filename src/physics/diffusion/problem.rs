//! The checked problem, with what is known of its data.

use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::freezing::VertexValue;
use super::{
    Corner, Domain, EdgeData, Equation, Extent, Formulas, Outline, Part, Slice, Well, balance,
    checks, meshes,
};
use crate::geometry::{CornerKind, Mesh};
use crate::math::{Curve, Jet, Point};
use crate::physics::Fault;
use crate::physics::elasticity::Elastic;
use crate::physics::survey::{Peak, Unresolved};

/// A problem that has passed every check.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Problem {
    pub(crate) equation: Equation,
    pub(crate) extent: Extent,
    pub(crate) domain: Domain,
    /// The size of the data in the units of u. Solvers work with u divided by it.
    pub(crate) magnitude: f64,
    /// This constant is taken off the Dirichlet data first of all, so that it costs no digits.
    pub(crate) level: f64,
    /// The direct solve's mesh for smooth data. That it exists shows that the domain can be meshed.
    pub(crate) coarsest: Mesh,
    #[serde(skip)]
    pub(super) base_mesh: OnceLock<Mesh>,
    pub(super) formulas: Formulas,
    pub(crate) wells: Vec<Well>,
    #[serde(skip)]
    pub(super) parts: OnceLock<Vec<Part>>,
    pub(crate) peaks: Vec<Peak>,
    /// The parts of the data that no mesh can resolve, the largest first.
    pub(crate) unresolved: Vec<Unresolved>,
    /// This has u at the vertices whose exponents depend on it, once a solve has found that.
    vertex_values: Vec<VertexValue>,
}

impl Problem {
    /// Checks the equation and the data on a domain that was made from `outlines`.
    pub(crate) fn checked(
        outlines: &[Outline],
        equation: Equation,
        extent: Extent,
        domain: Domain,
        formulas: Formulas,
    ) -> Result<Self, Fault> {
        let mut problem = Self {
            equation,
            extent,
            formulas,
            coarsest: meshes::coarsest(&domain)?,
            base_mesh: OnceLock::new(),
            domain,
            magnitude: 1.0,
            level: 0.0,
            wells: Vec::new(),
            parts: OnceLock::new(),
            peaks: Vec::new(),
            unresolved: Vec::new(),
            vertex_values: Vec::new(),
        };
        checks::combination(outlines, equation, extent)?;
        checks::extent(&problem)?;
        checks::equation(&problem)?;
        checks::generality(&problem)?;
        checks::conductivities(&problem)?;

        // While the magnitude is still one, the data are measured in the user's units.
        problem.level = problem.measure_level();
        problem.wells = problem.find_wells();
        problem.balance_start();
        let sampled = problem.measure_data()?;
        let findings = problem.survey(sampled);
        problem.peaks = findings.peaks;
        problem.unresolved = findings.unresolved;
        let magnitude = problem.measure_magnitude(sampled)?;
        let problem = problem.with_magnitude(magnitude);
        match problem.elastic() {
            Some(elastic) => elastic.check_balance()?,
            None => balance::check(&problem)?,
        }
        Ok(problem)
    }

    /// Returns the problem as a solid or a flow, if it is one.
    pub(crate) fn elastic(&self) -> Option<Elastic<'_>> {
        Some(Elastic::new(self, self.formulas.elastic.as_ref()?))
    }

    /// Sets [`Self::magnitude`], for example to that which a saved run's numbers are relative to.
    pub(crate) fn with_magnitude(mut self, magnitude: f64) -> Self {
        self.magnitude = magnitude;
        self.wells = self.find_wells();
        self
    }

    /// Lists the vertices whose exponents depend on an unknown u there.
    pub(crate) fn unsettled_vertices(&self) -> Vec<Point> {
        let corners = self.domain.corners.iter();
        corners
            .filter(|corner| corner.follows_u)
            .map(|corner| corner.at)
            .collect()
    }

    /// Returns the problem with its equation frozen for these values of u at
    /// [`Self::unsettled_vertices`].
    pub(crate) fn settled(&self, values: &[f64]) -> Self {
        let mut problem = self.clone();
        problem.vertex_values = self
            .unsettled_vertices()
            .into_iter()
            .zip(values.iter().copied())
            .collect();
        problem
            .domain
            .find_corners(&problem.formulas, &problem.vertex_values);
        problem
    }

    /// Returns the same problem on a domain with these cuts.
    pub(crate) fn cut(&self, cuts: &[Curve]) -> Result<Self, Fault> {
        let domain = self.domain.cut(cuts, &self.formulas, &self.vertex_values)?;
        Ok(Self {
            coarsest: meshes::coarsest(&domain)?,
            base_mesh: OnceLock::new(),
            formulas: self.formulas.clone(),
            wells: self.wells.clone(),
            parts: OnceLock::new(),
            peaks: self
                .peaks
                .iter()
                .map(|peak| self.peak_on(&domain, peak))
                .collect(),
            unresolved: self.unresolved.clone(),
            vertex_values: self.vertex_values.clone(),
            domain,
            ..*self
        })
    }

    /// Moves a peak of an edge's data to the nearest piece of that edge in a domain with cuts.
    fn peak_on(&self, cut: &Domain, peak: &Peak) -> Peak {
        let distance = |k: usize| cut.edges[k].curve.distance(peak.site.at);
        let edge = peak.edge.and_then(|whole| {
            (0..cut.edges.len())
                .filter(|&k| cut.edges[k].id == self.domain.edges[whole].id)
                .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        });
        Peak { edge, ..*peak }
    }

    /// Returns a floating hole's flux or a well's strength, for data of unit size.
    fn load(&self, outline: usize) -> f64 {
        self.formulas.loads[outline] / (self.magnitude * self.domain.conductivity)
    }

    fn find_wells(&self) -> Vec<Well> {
        let mut wells = Vec::new();
        for corner in self.domain.wells() {
            let conductivity = self.domain.conductivity_at(corner.at);
            wells.push(Well {
                at: corner.at,
                strength: self.load(corner.id.outline),
                conductivity,
                decay: (self.reaction() / conductivity).sqrt(),
            });
        }
        wells
    }

    /// Lists ∮ k ∂u/∂n of each floating hole, for data of unit size.
    pub(crate) fn floating_fluxes(&self) -> impl Iterator<Item = f64> {
        self.domain.floating.iter().map(|&hole| self.load(hole))
    }

    /// Returns the sum of the wells' own fields.
    pub(crate) fn wells_at(&self, p: Point) -> Jet {
        if !self.is_general() {
            return Well::field(&self.wells, p);
        }
        let fields = self.wells.iter().map(|well| self.frozen_field(well, p));
        fields.fold(Jet::default(), |sum, field| sum + field)
    }

    /// Estimates the most that the unresolved data add to the L² norm of u, for data of unit size.
    pub(crate) fn unresolved_error(&self) -> f64 {
        self.unresolved
            .iter()
            .map(|part| part.effect / self.magnitude)
            .sum()
    }

    /// Tells whether u is fixed only up to a constant. It is then given zero mean.
    pub(crate) fn floats(&self) -> bool {
        let is_capped = self
            .extent
            .prism()
            .is_some_and(|prism| prism.essential_caps() > 0);
        matches!(self.equation, Equation::Source { .. }) && !is_capped && self.slice().floats()
    }

    pub(in crate::physics) fn edge_data(&self, edge: usize) -> &EdgeData {
        let id = self.domain.edges[edge].id;
        &self.formulas.edges[id.outline][id.index]
    }

    /// Estimates by what factor a contrast, or a weak hold on u, magnifies the rounding of a solve.
    pub(crate) fn conditioning(&self) -> f64 {
        let domain = &self.domain;
        let holds = (0..domain.edges.len()).filter(|&edge| domain.holds(edge));
        let hold = holds
            .map(|edge| domain.edges[edge].operator.alpha)
            .fold(self.reaction(), f64::max);
        let weakness = if hold > 0.0 {
            hold.min(1.0).recip()
        } else {
            1.0
        };
        weakness
            * domain.amplification().powi(2)
            * self.elastic().map_or(1.0, Elastic::conditioning)
    }

    /// Returns the reaction coefficient: A² in unit coordinates, over the least conductivity.
    pub(crate) fn reaction(&self) -> f64 {
        (self.equation.screening() * self.domain.scale).powi(2) / self.domain.conductivity
    }

    /// Returns a flat problem as the solvers see it. A prism needs one [`Slice`] for each z-mode.
    pub(crate) fn slice(&self) -> Slice<'_> {
        self.slice_at(0.0)
    }

    /// Returns the data at one height.
    pub(crate) fn slice_at(&self, z: f64) -> Slice<'_> {
        Slice::new(self, vec![(z, 1.0)], 0.0)
    }

    /// Returns the jump of the Dirichlet data at a corner, in the user's units.
    pub(crate) fn jump(&self, corner: usize) -> f64 {
        let jump = match self.elastic() {
            Some(elastic) => elastic.jump(corner),
            None => self.slice_at(self.extent.height_at(0.5)).jump(corner),
        };
        jump * self.magnitude
    }

    /// Lists the corners at which |∇u| may be unbounded: by an exponent below one, a jump in the
    /// data or a point source.
    pub(crate) fn singular_corners(&self) -> impl Iterator<Item = &Corner> {
        let corners = self.domain.corners.iter().enumerate();
        corners
            .filter(|&(i, corner)| {
                corner.is_singular() || self.jump(i) != 0.0 || corner.kind == CornerKind::Well
            })
            .map(|(_, corner)| corner)
    }

    /// Tells whether ∫|∇u|² is finite. A jump in the data or a point source makes it infinite.
    pub(crate) fn has_energy(&self) -> bool {
        self.wells.iter().all(|well| well.strength == 0.0)
            && (0..self.domain.edges.len()).all(|i| self.jump(i) == 0.0)
    }
}
