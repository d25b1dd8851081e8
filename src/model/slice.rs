//! The plane problem that the solvers see: −div(k∇u) + reaction·u = f in unit coordinates, with data of unit size.
//! The least k is one.

use super::{Domain, Edge, Fault, Place, Problem, domain::HAIR};
use crate::math::{Point, coordinates, formula::Formula, length};

/// The square of a larger number would overflow.
const LARGEST: f64 = 1e150;

/// A flat problem, or one z-mode of a prism.
#[derive(Clone)]
pub(crate) struct Slice<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) reaction: f64,
    /// The data are a weighted sum over these heights.
    heights: Vec<(f64, f64)>,
}

impl Problem {
    /// [`Slice::checked_source`] at several heights above one point.
    pub(crate) fn sources_along(&self, p: Point, heights: &[f64]) -> Result<Vec<f64>, Fault> {
        let at = self.domain.user_from_unit(p);
        let (source, place) = &self.formulas.sources[0];
        let unit = self.domain.scale.powi(2) / (self.magnitude * self.domain.conductivity);
        let values = source.along(at.re, at.im, heights);
        values
            .into_iter()
            .map(|value| finite(&self.domain, value * unit, place.clone(), p))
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

    /// Whether the solution is fixed only up to a constant.
    pub(crate) fn floats(&self) -> bool {
        self.reaction == 0.0 && !self.domain().is_held()
    }

    fn sum(&self, formula: &Formula, p: Point) -> f64 {
        let p = self.domain().user_from_unit(p);
        let total = if let [(z, weight)] = self.heights[..] {
            weight * formula.value([p.re, p.im, z])
        } else {
            let (levels, weights): (Vec<f64>, Vec<f64>) = self.heights.iter().copied().unzip();
            formula
                .along(p.re, p.im, &levels)
                .iter()
                .zip(weights)
                .map(|(value, weight)| value * weight)
                .sum()
        };
        total / self.problem.magnitude
    }

    pub(crate) fn source(&self, p: Point) -> f64 {
        let domain = self.domain();
        self.sum(&self.problem.formulas.sources[domain.material_at(p)].0, p) * domain.scale.powi(2)
            / domain.conductivity
    }

    /// The degree of the source, if it is a polynomial. With screening, a well's field leaves a rest in other materials.
    pub(crate) fn source_degree(&self) -> Option<usize> {
        if self.reaction > 0.0
            && !self.problem.wells.is_empty()
            && !self.domain().interfaces.is_empty()
        {
            return None;
        }
        self.problem
            .formulas
            .sources
            .iter()
            .try_fold(0, |most, (source, _)| Some(source.degree()?.max(most)))
    }

    /// How many orders of harmonic polynomials it takes to meet the condition on a face exactly, if some do.
    pub(crate) fn forced_orders(&self, face: usize) -> Option<usize> {
        let problem = self.problem;
        let edges = &self.domain().edges;
        let Edge {
            curve, operator, ..
        } = edges.get(face)?;
        if !curve.is_straight() || operator.transfer() > 0.0 || !problem.wells.is_empty() {
            return None;
        }
        let data = &problem.edge_data(face).value;
        let is_zero = |formula: &Formula| formula.constant() == Some(0.0);
        let is_free = problem
            .formulas
            .sources
            .iter()
            .all(|(source, _)| is_zero(source));
        if self.reaction == 0.0 && !problem.equation.is_eigen() {
            let of_source = if is_free {
                0
            } else {
                self.source_degree()? + 2
            };
            return Some(1 + of_source.max(data.degree()? + usize::from(!operator.is_essential())));
        }
        // With no essential edge, a solve may take a constant off u, which acts as a source.
        let is_whole =
            problem.equation.is_eigen() || edges.iter().any(|edge| edge.operator.is_essential());
        (is_free && is_zero(data) && is_whole).then_some(0)
    }

    /// The number of operations in one evaluation of the source.
    pub(crate) fn source_cost(&self) -> usize {
        // Heights share their work, and go through it side by side.
        let cost = |source: &Formula| {
            source.cost()
                * if source.depends_on_z() {
                    self.heights.len().div_ceil(12)
                } else {
                    1
                }
        };
        self.problem
            .formulas
            .sources
            .iter()
            .map(|(source, _)| cost(source))
            .max()
            .unwrap_or(0)
    }

    /// Evaluates `f` at a point of an edge. Where a branch cut may follow the edge, or `f` is undefined
    /// on it, the value is taken a hair inside.
    fn on_edge(&self, edge: usize, p: Point, f: impl Fn(Point) -> f64) -> f64 {
        let domain = self.domain();
        let side = &self.domain().edges[edge];
        let value = if side.is_crack || self.problem.edge_data(edge).is_exact {
            f64::NAN
        } else {
            f(p)
        };
        if value.is_finite() {
            return value;
        }
        let to_end = length(p - side.curve.start).min(length(p - side.curve.end));
        if to_end == 0.0 {
            f(p)
        } else {
            f(
                p - side.curve.normal(p)
                    * (HAIR * to_end + 2.0 * domain.rounding.max(f64::EPSILON)),
            )
        }
    }

    /// The derivative of the edge's formula in the direction of a unit vector.
    pub(crate) fn slope(&self, edge: usize, p: Point, direction: Point) -> f64 {
        let [by_x, by_y] = &self.problem.edge_data(edge).gradient;
        let part = |formula, p, share: f64| {
            if share == 0.0 {
                0.0
            } else {
                share * self.sum(formula, p)
            }
        };
        let at = |q: Point| part(by_x, q, direction.re) + part(by_y, q, direction.im);
        // Near a singular vertex even a hair changes a slope, so it is carried back onto the edge.
        self.on_edge(edge, p, |q| {
            if q == p {
                at(p)
            } else {
                2.0 * at(q) - at(2.0 * q - p)
            }
        }) * self.domain().scale
    }

    /// g in αu + β ∂u/∂n = g, at a point of an edge. On a floating hole it leaves out the unknown constant.
    pub(crate) fn data(&self, edge: usize, p: Point) -> f64 {
        self.given(edge, p) + self.exact_flux(edge, p)
    }

    /// The part of g that is a formula's own value, and not its derivative.
    pub(super) fn given(&self, edge: usize, p: Point) -> f64 {
        let operator = self.domain().edges[edge].operator;
        let data = self.problem.edge_data(edge);
        let factor = match (operator.is_essential(), data.is_exact) {
            (true, _) if self.domain().floating_of(edge).is_some() => return 0.0,
            (true, _) => 1.0,
            (false, false) => {
                self.domain().scale
                    / (self.domain().conductivity * self.domain().conductivity_by(edge))
            }
            (false, true) => operator.alpha,
        };
        let value = if factor == 0.0 {
            0.0
        } else {
            self.on_edge(edge, p, |p| self.sum(&data.value, p))
        };
        factor * value - operator.alpha * self.problem.level / self.problem.magnitude
    }

    /// The rest: ∂u/∂n of the exact solution, where that gives the data.
    pub(super) fn exact_flux(&self, edge: usize, p: Point) -> f64 {
        let Edge {
            curve, operator, ..
        } = &self.domain().edges[edge];
        let is_derived = self.problem.edge_data(edge).is_exact && !operator.is_essential();
        if is_derived {
            self.slope(edge, p, curve.normal(p))
        } else {
            0.0
        }
    }

    pub(crate) fn checked_source(&self, p: Point) -> Result<f64, Fault> {
        let place = || {
            self.problem.formulas.sources[self.domain().material_at(p)]
                .1
                .clone()
        };
        Some(self.source(p))
            .filter(|f| f.abs() < LARGEST)
            .map_or_else(|| finite(self.domain(), self.source(p), place(), p), Ok)
    }

    pub(crate) fn checked_data(&self, edge: usize, p: Point) -> Result<f64, Fault> {
        finite(
            self.domain(),
            self.data(edge, p),
            Place::Edge(self.domain().edges[edge].id),
            p,
        )
    }

    /// The limits of the Dirichlet data at a corner, along its first and its last edge.
    pub(crate) fn corner_values(&self, corner: usize) -> [Option<f64>; 2] {
        let domain = self.domain();
        let Some([first, last]) = domain.corners[corner].flanks else {
            return [None; 2];
        };
        [(first.edge, true), (last.edge, false)].map(|(edge, leaves)| {
            let side = &domain.edges[edge];
            let away = if leaves {
                side.curve
            } else {
                side.curve.reversed()
            };
            side.operator.is_essential().then(|| {
                let near = (1e4 * domain.rounding).min(1e-2 * side.curve.length());
                let far = (1e3 * near).min(0.25 * side.curve.length());
                let [on, near, between, far, beyond] =
                    [0.0, near, (near * far).sqrt(), far, 2.0 * far]
                        .map(|r| self.data(edge, away.point(r / away.length())));
                // A formula such as atan2(y, x) has a value at the vertex that is not its limit. So has a root of r, by rounding.
                // A very low power of r shows its limit only by Aitken's extrapolation.
                let limit = near - (between - near).powi(2) / (far - 2.0 * between + near);
                let is_continuous = (near - on).abs() <= 0.5 * (far - on).abs()
                    || (limit - on).abs() < 0.01 * (near - on).abs();
                if is_continuous {
                    on
                } else {
                    2.0 * far - beyond
                }
            })
        })
    }

    /// By how much the Dirichlet data on a corner's last edge exceed those on its first.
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

/// Refuses a value that is undefined, or so large that its square would be.
pub(super) fn finite(domain: &Domain, value: f64, place: Place, p: Point) -> Result<f64, Fault> {
    if value.abs() < LARGEST {
        return Ok(value);
    }
    let p = domain.user_from_unit(p);
    if value.is_finite() {
        let message = format!(
            "is too large at {} for its square to be taken: use larger units",
            coordinates(p)
        );
        return Err(Fault::new(place, message).at(p));
    }
    let cure =
        "look for a division by zero, an overflow, or a root or logarithm of a negative number";
    Err(Fault::new(
        place,
        format!("has no finite value at {}: {cure}", coordinates(p)),
    )
    .at(p))
}
