//! A known solution: the source that it implies, and its values. No solver reads the values.

use super::{Equation, Extent, Problem};
use crate::math::Site;
use crate::math::formula::{Binary, Formula, Id, Parser, THIRD};

/// Derives f = A²u − div(k∇u) from a formula for u. `k` has one entry, or the four of a matrix.
pub(crate) fn manufactured_source(
    parser: &mut Parser<'_>,
    u: Id,
    k: &[Id],
    equation: Equation,
    extent: Extent,
    is_revolved: bool,
) -> Id {
    let graph = &mut parser.graph;
    let reaction = graph.constant(equation.screening().powi(2));
    let mut source = graph.binary(Binary::Mul, reaction, u);
    for axis in 0..extent.dimension() {
        let mut flux = graph.constant(0.0);
        for other in 0..extent.dimension() {
            let entry = match *k {
                [scalar] if axis == other => scalar,
                [_, _, _, _] if axis.max(other) < THIRD => k[2 * axis + other],
                _ => continue,
            };
            let entry = if extent == Extent::Plane {
                graph.substituted(entry, THIRD, u)
            } else {
                entry
            };
            let slope = graph.derivative(u, other);
            let term = graph.binary(Binary::Mul, entry, slope);
            flux = graph.binary(Binary::Add, flux, term);
        }
        let divergence = graph.derivative(flux, axis);
        source = graph.binary(Binary::Sub, source, divergence);
        if is_revolved && axis == 0 {
            let radius = graph.variable(0);
            let spreading = graph.binary(Binary::Div, flux, radius);
            source = graph.binary(Binary::Sub, source, spreading);
        }
    }
    source
}

impl Problem {
    pub(crate) fn has_exact(&self) -> bool {
        self.formulas.exact.is_some()
    }

    pub(crate) fn has_regular(&self) -> bool {
        self.formulas.regular.is_some()
    }

    /// Evaluates the exact solution, if the problem gives one.
    pub(crate) fn exact_values(&self, sites: &[Site]) -> Option<Vec<f64>> {
        if let Some(elastic) = self.elastic() {
            return elastic.exact_values(sites);
        }
        let exact = self.formulas.exact.as_ref()?;
        Some(sites.iter().map(|&site| self.value(exact, site)).collect())
    }

    /// Evaluates the exact regular part, if the problem gives one.
    pub(crate) fn regular_values(&self, sites: &[Site]) -> Option<Vec<f64>> {
        let regular = self.formulas.regular.as_ref()?;
        Some(
            sites
                .iter()
                .map(|&site| self.value(regular, site))
                .collect(),
        )
    }

    /// Evaluates a formula, and leaves its value in the user's units.
    pub(super) fn value(&self, formula: &Formula, site: Site) -> f64 {
        let p = self.domain.user_from_unit(site.at);
        formula.value([p.re, p.im, site.z])
    }
}
