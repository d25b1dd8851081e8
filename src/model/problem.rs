//! The checked problem, with what is known of its data.

use super::peaks::{Layer, Peak};
use super::{Domain, Draft, Extent, Fault, Formulas, Mesh, Place, Prism, Slice, balance, formulas, peaks, slice};
use crate::math::{Point, Rule, Site, formula::Formula, geometry, quadrature};
use crate::notation::rounded;

/// No side in unit coordinates is longer.
const WIDEST: f64 = 3.0;
/// A corner's series is in powers of αr. Its first few terms serve for sides up to this many times 1/α.
const SERIES_REACH: f64 = 4.0;
pub(crate) const MAX_MODES: usize = 50;
/// The largest screening, times half the domain's size.
pub(crate) const MAX_SCREENING: f64 = 2000.0;
/// About the L² norm of Green's function on a domain of unit size, rounded up.
const LAYER_RESPONSE: f64 = 0.3;

/// The differential equation, in the user's units.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Equation {
    /// −Δu + A²u = f. With A = 0 it is Poisson's.
    Source { screening: f64 },
    /// −Δu = μu, for so many of the lowest μ.
    Eigen { modes: usize },
}

impl Equation {
    pub(crate) fn is_eigen(self) -> bool {
        matches!(self, Self::Eigen { .. })
    }

    /// The number of functions that are sought.
    pub(crate) fn unknowns(self) -> usize {
        if let Self::Eigen { modes } = self { modes } else { 1 }
    }

    /// A.
    pub(crate) fn screening(self) -> f64 {
        if let Self::Source { screening } = self { screening } else { 0.0 }
    }
}

/// A problem that has passed every check.
#[derive(Debug)]
pub(crate) struct Problem {
    pub(crate) equation: Equation,
    pub(crate) extent: Extent,
    pub(crate) domain: Domain,
    /// The size of the data in the units of u. Solvers work with u divided by it.
    pub(crate) magnitude: f64,
    /// A constant that is taken off the Dirichlet data before anything else, so that it costs no digits.
    pub(crate) level: f64,
    /// The coarsest graded mesh.
    pub(crate) base_mesh: Mesh,
    pub(super) formulas: Formulas,
    pub(crate) peaks: Vec<Peak>,
    /// The part of the source that no mesh can resolve.
    pub(crate) layer: Option<Layer>,
}

impl Problem {
    pub(crate) fn new(draft: &Draft) -> Result<Self, Fault> {
        let domain = Domain::new(&draft.outlines)?;
        let mut problem = Self {
            equation: draft.equation(),
            extent: draft.extent(),
            formulas: Formulas::new(draft)?,
            base_mesh: Mesh::new(&domain, &|_| f64::INFINITY)?,
            domain,
            magnitude: 1.0,
            level: 0.0,
            peaks: Vec::new(),
            layer: None,
        };
        problem.check_extent()?;
        problem.check_equation()?;
        (problem.peaks, problem.layer) = problem.find_peaks();
        problem.level = problem.measure_level();
        problem.magnitude = problem.measure_data()?;
        problem.check_balance()?;
        Ok(problem)
    }

    fn check_extent(&self) -> Result<(), Fault> {
        match self.extent {
            Extent::Prism(Prism { z: [bottom, top], .. })
                if !(1e-2..=1e4).contains(&((top - bottom) / self.domain.scale)) =>
            {
                let cure = "put the bottom first, and keep the height within the limits of 0.005 and 5000 widths";
                Err(Fault::new(Place::Prism, format!("runs from z = {bottom} to {top}: {cure}")))
            }
            _ => Ok(()),
        }
    }

    fn check_equation(&self) -> Result<(), Fault> {
        let most = MAX_SCREENING / self.domain.scale;
        match self.equation {
            Equation::Source { screening } if (0.0..=most).contains(&screening) => Ok(()),
            Equation::Source { screening } => {
                let message = format!("is {screening}: on this domain its limits are 0 and {}", rounded(most, 3));
                Err(Fault::new(Place::Screening, message))
            }
            Equation::Eigen { modes: 1..=MAX_MODES } => self.check_homogeneous(),
            Equation::Eigen { modes } => {
                Err(Fault::new(Place::Modes, format!("is {modes}: the limits are 1 and {MAX_MODES}")))
            }
        }
    }

    fn check_homogeneous(&self) -> Result<(), Fault> {
        let is_zero = |edge| self.edge_data(edge).value.constant() == Some(0.0);
        match (0..self.domain.edges.len()).find(|&edge| !is_zero(edge)) {
            None => Ok(()),
            Some(edge) => {
                let edge = &self.domain.edges[edge];
                let fault = Fault::new(Place::Edge(edge.id), "has data, but an eigenproblem has none: set it to 0");
                Err(fault.at(self.domain.user_from_unit(edge.curve.point(0.5))))
            }
        }
    }

    fn find_peaks(&self) -> (Vec<Peak>, Option<Layer>) {
        let z = [0.0, 1.0].map(|share| self.extent.height_at(share));
        let (mut found, layer) = peaks::find(&self.domain, &self.formulas.source, None, z);
        for edge in (0..self.domain.edges.len()).filter(|&edge| !self.edge_data(edge).is_exact) {
            found.extend(peaks::find(&self.domain, &self.edge_data(edge).value, Some(edge), z).0);
        }
        (found, layer)
    }

    /// About the L² norm of what the unresolved part of the source adds to u, for data of unit size.
    pub(crate) fn unresolved(&self) -> f64 {
        self.layer.map_or(0.0, |layer| LAYER_RESPONSE * layer.integral * self.domain.scale.powi(2) / self.magnitude)
    }

    /// A constant that is far larger than what varies in the values that the edges hold u to, such as a temperature in kelvin.
    fn measure_level(&self) -> f64 {
        if self.extent != Extent::Plane || self.mass() > 0.0 {
            return 0.0;
        }
        let fixed = self.domain.edges.iter().enumerate().filter(|(_, edge)| edge.operator.alpha > 0.0);
        let data = fixed.flat_map(|(i, edge)| {
            quadrature::gauss(16)
                .iter()
                .map(move |&(t, _)| self.slice().data(i, edge.curve.point(t)) / edge.operator.alpha)
        });
        let [low, high] =
            data.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)]);
        Some(low.midpoint(high)).filter(|level| level.abs() > 4.0 * (high - low) && level.abs() < 1e150).unwrap_or(0.0)
    }

    /// The largest of the data, which must all be finite.
    fn measure_data(&self) -> Result<f64, Fault> {
        let (points, heights) = (self.base_mesh.rule(3).points, self.extent.heights(8));
        let mut sites: Vec<_> = heights.iter().flat_map(|&(z, _)| Site::all(&points, z)).collect();
        let sharp = self.peaks.iter().map(|peak| peak.site).chain(self.layer.map(|layer| layer.site));
        sites.extend(sharp.filter(|site| self.domain.contains(site.at) && self.domain.distance(site.at) > 1e-9));
        let mut largest = 0.0_f64;
        for site in sites {
            largest = largest
                .max(Slice::new(self, vec![(site.z, 1.0)], 0.0).checked_source(site.at)?.abs() / (1.0 + self.mass()));
            for (formula, place) in [(&self.formulas.exact, Place::Exact), (&self.formulas.regular, Place::Regular)] {
                if let Some(formula) = formula {
                    slice::finite(&self.domain, self.values(formula, &[site])[0], place, site.at)?;
                }
            }
        }
        for slice in heights.iter().map(|&(z, _)| self.slice_at(z)) {
            for (i, edge) in self.domain.edges.iter().enumerate() {
                for &(t, _) in quadrature::gauss(16) {
                    largest =
                        largest.max(slice.checked_data(i, edge.curve.point(t))?.abs() * edge.operator.response(1.0));
                }
            }
        }
        // Data that are constant but for rounding have nothing smaller to resolve.
        Ok(if largest > f64::MIN_POSITIVE { largest.max(1e-15 * self.level.abs()) } else { 1.0 })
    }

    /// Whether u is fixed only up to a constant. It is then given zero mean.
    pub(crate) fn floats(&self) -> bool {
        let capped = self.extent.prism().is_some_and(|prism| prism.essential_caps() > 0);
        !self.equation.is_eigen() && !capped && self.slice().floats()
    }

    fn check_balance(&self) -> Result<(), Fault> {
        if !self.floats() || self.layer.is_some() {
            return Ok(());
        }
        balance::check(self, &Slice::new(self, self.extent.heights(64), 0.0))
    }

    pub(super) fn edge_data(&self, edge: usize) -> &formulas::EdgeData {
        let id = self.domain.edges[edge].id;
        &self.formulas.edges[id.outline][id.index]
    }

    /// A² in unit coordinates.
    pub(crate) fn mass(&self) -> f64 {
        (self.equation.screening() * self.domain.scale).powi(2)
    }

    /// The problem as the solvers see it. For a prism, use one [`Slice`] for each z-mode instead.
    pub(crate) fn slice(&self) -> Slice<'_> {
        self.slice_at(0.0)
    }

    /// The data at one height.
    pub(crate) fn slice_at(&self, z: f64) -> Slice<'_> {
        Slice::new(self, vec![(z, 1.0)], 0.0)
    }

    /// The jump of the Dirichlet data at a corner, in the user's units.
    pub(crate) fn jump(&self, corner: usize) -> f64 {
        self.slice_at(self.extent.height_at(0.5)).jump(corner) * self.magnitude
    }

    /// A graded mesh with sides no longer than `size`. They are shorter round the peaks of the data, and round a corner
    /// whose series holds only nearby.
    pub(crate) fn mesh(&self, size: f64) -> Result<Mesh, Fault> {
        let corners = self.domain.corners.iter().map(|corner| (corner.at, SERIES_REACH / corner.transfer()));
        let peaks = self.peaks.iter().map(|peak| (peak.site.at, peak.size));
        let fine: Vec<_> = peaks.chain(corners.filter(|&(_, size)| size < WIDEST)).collect();
        if fine.is_empty() && size > WIDEST {
            return Ok(self.base_mesh.clone());
        }
        Mesh::new(&self.domain, &|p: Point| {
            fine.iter().map(|&(at, size)| size + geometry::length(p - at)).fold(size, f64::min)
        })
    }

    /// Sites for a rule's points, with their weights. On a prism each point gets `heights` of them, evenly
    /// spread and shifted from one point to the next, and the weights give the mean over the height.
    pub(crate) fn stacked(&self, rule: &Rule, heights: usize) -> (Vec<Site>, Rule) {
        const GOLDEN: f64 = 0.618_033_988_749_894_9;
        let Extent::Prism(prism) = self.extent else { return (Site::all(&rule.points, 0.0), rule.clone()) };
        let (mut sites, mut stack) = (Vec::new(), Rule::default());
        for (i, (&at, weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
            for k in 0..heights {
                let share = (k as f64 + (0.5 + GOLDEN * i as f64).fract()) / heights as f64;
                sites.push(Site { at, z: prism.height_at(share) });
                stack.points.push(at);
                stack.weights.push(weight / heights as f64);
            }
        }
        (sites, stack)
    }

    fn values(&self, formula: &Formula, sites: &[Site]) -> Vec<f64> {
        let value = |site: &Site| {
            let p = self.domain.user_from_unit(site.at);
            formula.value([p.re, p.im, site.z])
        };
        sites.iter().map(value).collect()
    }

    pub(crate) fn has_exact(&self) -> bool {
        self.formulas.exact.is_some()
    }

    pub(crate) fn has_regular(&self) -> bool {
        self.formulas.regular.is_some()
    }

    /// The exact solution, if the problem gives one. No solver calls this.
    pub(crate) fn exact_values(&self, sites: &[Site]) -> Option<Vec<f64>> {
        self.formulas.exact.as_ref().map(|formula| self.values(formula, sites))
    }

    /// Likewise the exact regular part.
    pub(crate) fn regular_values(&self, sites: &[Site]) -> Option<Vec<f64>> {
        self.formulas.regular.as_ref().map(|formula| self.values(formula, sites))
    }
}
