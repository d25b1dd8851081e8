//! A known solution: the source that it implies, and its values. No solver reads the values.

use super::{Equation, Outline, Problem};
use crate::math::Site;
use crate::math::formula::{Binary, Formula, Id, Parser};

/// Derives f = A²u − kΔu from a formula for u, in the material that an outline describes.
pub(crate) fn manufactured_source(
    parser: &mut Parser<'_>,
    u: Id,
    equation: Equation,
    material: &Outline,
) -> Id {
    let graph = &mut parser.graph;
    let reaction = graph.constant(equation.screening().powi(2));
    let conductivity = graph.constant(material.conductivity);
    let mut source = graph.binary(Binary::Mul, reaction, u);
    for axis in 0..3 {
        let slope = graph.derivative(u, axis);
        let curvature = graph.derivative(slope, axis);
        let diffusion = graph.binary(Binary::Mul, conductivity, curvature);
        source = graph.binary(Binary::Sub, source, diffusion);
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
