//! The plane problem that the solvers see, in unit coordinates and with data of unit size:
//!
//! ```text
//! −div(k∇u) + reaction · u = f   in the domain,      αu + β ∂u/∂n = g   on each edge.
//! ```
//!
//! The least k is one. A prism's mode of wavenumber ξ adds ξ² to the reaction coefficient.

use super::{Domain, Edge, Problem};
use crate::geometry::HAIR;
use crate::math::{Curve, Point, coordinates, formula::Formula, length};
use crate::physics::{Fault, Place};

/// The square of a larger number would overflow.
const LARGEST: f64 = 1e150;

/// A flat problem, or one z-mode of a prism.
#[derive(Clone)]
pub(crate) struct Slice<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) reaction: f64,
    /// The data are a sum over these heights, each of which comes with its weight.
    heights: Vec<(f64, f64)>,
}

impl Problem {
    /// Evaluates `f` at a point of an edge. Where a branch cut may follow the edge, or `f` is
    /// undefined on it, the value is taken a hair inside.
    pub(in crate::physics) fn on_edge(
        &self,
        edge: usize,
        p: Point,
        f: impl Fn(Point) -> f64,
    ) -> f64 {
        let domain = &self.domain;
        let may_be_cut = domain.edges[edge].is_crack || self.edge_data(edge).is_exact;
        if !may_be_cut {
            let value = f(p);
            if value.is_finite() {
                return value;
            }
        }
        let curve = domain.edges[edge].curve;
        let to_end = length(p - curve.start).min(length(p - curve.end));
        if to_end == 0.0 {
            return f(p);
        }
        let depth = HAIR * to_end + 2.0 * domain.rounding.max(f64::EPSILON);
        f(p - curve.normal(p) * depth)
    }

    /// Evaluates [`Slice::checked_source`] at several heights above one point.
    pub(crate) fn sources_along(&self, p: Point, heights: &[f64]) -> Result<Vec<f64>, Fault> {
        let at = self.domain.user_from_unit(p);
        let source = &self.formulas.sources[0];
        let unit = self.domain.scale.powi(2) / (self.magnitude * self.domain.conductivity);
        let values = source.formula.along(at.re, at.im, heights);
        values
            .into_iter()
            .map(|value| self.domain.finite(value * unit, &source.place, p))
            .collect()
    }
}

impl<'a> Slice<'a> {
    /// `wavenumber` is that of the z-mode, in the user's units.
    pub(crate) fn new(problem: &'a Problem, heights: Vec<(f64, f64)>, wavenumber: f64) -> Self {
        let reaction = problem.reaction() + (wavenumber * problem.domain.scale).powi(2);
        Self {
            problem,
            reaction,
            heights,
        }
    }

    pub(crate) fn domain(&self) -> &'a Domain {
        &self.problem.domain
    }

    /// Tells whether the solution is fixed only up to a constant.
    pub(crate) fn floats(&self) -> bool {
        self.reaction == 0.0
            && !self.domain().is_held()
            && !self.problem.formulas.has_nonlinear_data()
    }

    /// Sums a formula over the heights, and divides it by the problem's magnitude. A formula of u
    /// is taken at the start.
    fn evaluate(&self, formula: &Formula, p: Point) -> f64 {
        let p = self.domain().user_from_unit(p);
        let formulas = &self.problem.formulas;
        let total = if formulas.is_nonlinear {
            formula.value([p.re, p.im, formulas.start_at(p)])
        } else if let [(z, weight)] = self.heights[..] {
            weight * formula.value([p.re, p.im, z])
        } else {
            let (heights, weights): (Vec<f64>, Vec<f64>) = self.heights.iter().copied().unzip();
            let values = formula.along(p.re, p.im, &heights);
            values
                .iter()
                .zip(weights)
                .map(|(value, weight)| value * weight)
                .sum()
        };
        total / self.problem.magnitude
    }

    /// Returns f at a point.
    pub(crate) fn source(&self, p: Point) -> f64 {
        let domain = self.domain();
        let source = &self.problem.formulas.sources[domain.material_at(p)];
        self.evaluate(&source.formula, p) * domain.scale.powi(2) / domain.conductivity
    }

    /// Returns f at a point, or a fault if it is not finite there.
    pub(crate) fn checked_source(&self, p: Point) -> Result<f64, Fault> {
        let value = self.source(p);
        if value.abs() < LARGEST {
            return Ok(value);
        }
        let source = &self.problem.formulas.sources[self.domain().material_at(p)];
        let start = || self.problem.start_at(p);
        self.problem
            .finite((&source.formula, &source.place), value, p, start)
    }

    /// Returns the degree of the source, if it is a polynomial.
    pub(crate) fn source_degree(&self) -> Option<usize> {
        // With screening, a well's field does not solve the equation in other materials. What it
        // leaves there acts as a source.
        let has_wells = !self.problem.wells.is_empty();
        if self.reaction > 0.0 && has_wells && !self.domain().interfaces.is_empty() {
            return None;
        }
        let mut sources = self.problem.formulas.source_formulas();
        sources.try_fold(0, |most, source| Some(source.degree()?.max(most)))
    }

    /// Returns the number of operations in one evaluation of the source.
    pub(crate) fn source_cost(&self) -> usize {
        // Heights share their work, and go through it side by side.
        let passes = self.heights.len().div_ceil(12);
        let sources = self.problem.formulas.source_formulas();
        let costs =
            sources.map(|source| source.cost() * if source.reads_third() { passes } else { 1 });
        costs.max().unwrap_or(0)
    }

    /// Returns how many orders of harmonic polynomials it takes to meet the condition on a face
    /// exactly, if some do.
    pub(crate) fn forced_orders(&self, face: usize) -> Option<usize> {
        let problem = self.problem;
        let edges = &self.domain().edges;
        let edge = edges.get(face)?;
        if !edge.curve.is_straight() || edge.operator.transfer() > 0.0 || !problem.wells.is_empty()
        {
            return None;
        }
        let data = &problem.edge_data(face).value;
        let has_no_source = problem.formulas.source_formulas().all(is_zero);
        if self.reaction == 0.0 && !problem.equation.is_eigen() {
            let of_source = if has_no_source {
                0
            } else {
                self.source_degree()? + 2
            };
            let of_data = data.degree()? + usize::from(!edge.is_essential());
            return Some(1 + of_source.max(of_data));
        }
        // With no essential edge, a solve may take a constant off u, which acts as a source.
        let is_whole = problem.equation.is_eigen() || edges.iter().any(Edge::is_essential);
        (has_no_source && is_zero(data) && is_whole).then_some(0)
    }

    /// Returns the derivative of an edge's formula along a unit vector, at a point of the edge.
    pub(crate) fn slope(&self, edge: usize, p: Point, direction: Point) -> f64 {
        let gradient = &self.problem.edge_data(edge).gradient;
        let slope_at = |q: Point| self.derivative(gradient, q, direction);
        // Near a singular vertex even a hair changes a slope, so it is carried back onto the edge.
        let slope = self.problem.on_edge(edge, p, |q| {
            if q == p {
                slope_at(p)
            } else {
                2.0 * slope_at(q) - slope_at(2.0 * q - p)
            }
        });
        slope * self.domain().scale
    }

    /// Returns gradient · direction. An axis with no share is skipped, as it may be undefined.
    fn derivative(&self, gradient: &[Formula; 2], p: Point, direction: Point) -> f64 {
        let mut parts = [direction.re, direction.im];
        for (part, formula) in parts.iter_mut().zip(gradient) {
            *part = if *part == 0.0 {
                0.0
            } else {
                *part * self.evaluate(formula, p)
            };
        }
        parts[0] + parts[1]
    }

    /// Returns g at a point of an edge. On a floating hole it leaves out the unknown constant.
    pub(crate) fn data(&self, edge: usize, p: Point) -> f64 {
        self.given(edge, p) + self.exact_flux(edge, p)
    }

    /// Returns g at a point of an edge, or a fault if it is not finite there.
    pub(crate) fn checked_data(&self, edge: usize, p: Point) -> Result<f64, Fault> {
        let place = Place::Edge(self.domain().edges[edge].id);
        let formula = &self.problem.edge_data(edge).value;
        let start = || self.problem.start_at(p);
        self.problem
            .finite((formula, &place), self.data(edge, p), p, start)
    }

    /// Returns the part of g that is a formula's own value, and not its derivative.
    pub(super) fn given(&self, edge: usize, p: Point) -> f64 {
        let domain = self.domain();
        let operator = domain.edges[edge].operator;
        let data = self.problem.edge_data(edge);
        let factor = if operator.is_essential() {
            if domain.floating_of(edge).is_some() {
                return 0.0;
            }
            1.0
        } else if data.is_exact {
            operator.alpha
        } else {
            domain.scale / (domain.conductivity * domain.conductivity_by(edge))
        };
        let value = if factor == 0.0 {
            0.0
        } else {
            self.problem
                .on_edge(edge, p, |p| self.evaluate(&data.value, p))
        };
        factor * value - operator.alpha * self.problem.level / self.problem.magnitude
    }

    /// Returns the rest of g: ∂u/∂n of the exact solution, where that gives the data.
    pub(super) fn exact_flux(&self, edge: usize, p: Point) -> f64 {
        let own = &self.domain().edges[edge];
        if self.problem.edge_data(edge).is_exact && !own.operator.is_essential() {
            self.slope(edge, p, self.conormal(edge, p))
        } else {
            0.0
        }
    }

    /// Returns k n for the exact solution, over the typical k of the edge's material.
    fn conormal(&self, edge: usize, p: Point) -> Point {
        let problem = self.problem;
        let own = &self.domain().edges[edge];
        let normal = own.curve.normal(p);
        if !problem.is_general() {
            return normal;
        }
        let exact = problem.on_edge(edge, p, |p| {
            self.evaluate(&problem.edge_data(edge).value, p)
        });
        let k =
            problem.conductivity_or_nan(own.material, p, exact - problem.level / problem.magnitude);
        k.apply(normal) / self.domain().conductivity_by(edge)
    }

    /// Returns the limits of the Dirichlet data at a corner, along its first and its last edge.
    pub(crate) fn corner_values(&self, corner: usize) -> [Option<f64>; 2] {
        let domain = self.domain();
        let Some([first, last]) = domain.corners[corner].edges else {
            return [None; 2];
        };
        [
            self.limit_along(first, domain.edges[first].curve),
            self.limit_along(last, domain.edges[last].curve.reversed()),
        ]
    }

    /// Returns the limit of an essential edge's data at one end. `away` is the edge from that end.
    fn limit_along(&self, edge: usize, away: Curve) -> Option<f64> {
        let own = &self.domain().edges[edge];
        let limit = || self.domain().limit_along(away, |p| self.data(edge, p));
        own.operator.is_essential().then(limit)
    }

    /// Returns by how much the Dirichlet data on a corner's last edge exceed those on its first.
    pub(crate) fn jump(&self, corner: usize) -> f64 {
        let rounding = self.domain().rounding
            + f64::EPSILON * self.problem.level.abs() / self.problem.magnitude;
        match self.corner_values(corner) {
            [Some(first), Some(last)] if (last - first).abs() > 1e-11 + 10.0 * rounding => {
                last - first
            }
            _ => 0.0,
        }
    }
}

fn is_zero(formula: &Formula) -> bool {
    formula.constant() == Some(0.0)
}

impl Domain {
    /// Returns the limit of some data at the start of a curve.
    pub(in crate::physics) fn limit_along(&self, away: Curve, data: impl Fn(Point) -> f64) -> f64 {
        let r_near = (1e4 * self.rounding).min(1e-2 * away.length());
        let r_far = (1e3 * r_near).min(0.25 * away.length());
        let [on, near, between, far, beyond] =
            [0.0, r_near, (r_near * r_far).sqrt(), r_far, 2.0 * r_far]
                .map(|r| data(away.point(r / away.length())));
        // A formula such as atan2(y, x) has a value at the vertex that is not its limit. So has a
        // root of r, by rounding. A very low power of r shows its limit only by Aitken's rule.
        let aitken = near - (between - near).powi(2) / (far - 2.0 * between + near);
        let is_continuous = (near - on).abs() <= 0.5 * (far - on).abs()
            || (aitken - on).abs() < 0.01 * (near - on).abs();
        if is_continuous {
            on
        } else {
            2.0 * far - beyond
        }
    }

    /// Refuses a value that is undefined, or so large that its square would be.
    pub(in crate::physics) fn finite(
        &self,
        value: f64,
        place: &Place,
        p: Point,
    ) -> Result<f64, Fault> {
        if value.abs() < LARGEST {
            return Ok(value);
        }
        let p = self.user_from_unit(p);
        let point = coordinates(p);
        let why = if value.is_finite() {
            format!("is too large at {point} for its square to be taken: use larger units")
        } else {
            let cure = "look for a division by zero, an overflow, or a root or logarithm of a negative number";
            format!("has no finite value at {point}: {cure}")
        };
        Err(Fault::new(place.clone(), why).at(p))
    }
}
