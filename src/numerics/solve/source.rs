//! The source on one patch: fitted by a polynomial, for which a particular solution is known exactly.

use faer::Mat;

use crate::math::{Point, Rule, algebra::Span, cross, gauss};
use crate::numerics::solution::{
    basis::{Expansion, PatchBasis, monomials},
    layout::Patch,
};

pub(super) struct SourceFit {
    pub(super) rule: Rule,
    /// The monomials at the rule's points, times the roots of its weights. So the span's coordinates are
    /// those in an L²-orthonormal basis.
    pub(super) span: Span,
    /// A particular solution for each monomial.
    pub(super) particular: Vec<Expansion>,
}

/// The Gauss order that gives a patch twice as many points as monomials, and integrates their products well.
pub(super) fn rule_order(patch: &Patch, degree: usize) -> usize {
    let enough = ((degree + 1) * (degree + 2)) as f64 / patch.quads.len() as f64;
    (2 + degree / 2).max(enough.sqrt().ceil() as usize)
}

/// A product Gauss rule on each of the patch's quadrilaterals.
fn rule(patch: &Patch, order: usize) -> Rule {
    let mut rule = Rule::default();
    for quad in &patch.quads {
        let ([from, _, to], first) = (quad.straight(), rule.points.len());
        let (a, b) = (from - patch.centre, to - patch.centre);
        let twist = quad.middle - patch.centre - a - b;
        for &(s, ds) in gauss(order) {
            for &(t, dt) in gauss(order) {
                rule.points.push(patch.centre + a * s + b * t + twist * (s * t));
                rule.weights.push(cross(a + twist * t, b + twist * s).abs() * ds * dt);
            }
        }
        quad.triangle.bend(&mut rule, first);
    }
    rule
}

impl SourceFit {
    /// `mass` is in the patch's own coordinate.
    pub(super) fn new(patch: &Patch, degree: usize, mass: f64) -> Self {
        let (rule, monomials, basis) =
            (rule(patch, rule_order(patch, degree)), monomials(degree), PatchBasis::polynomial(degree));
        let (mut matrix, mut jets) = (Mat::zeros(rule.points.len(), monomials.len()), Vec::new());
        let mut radial = vec![0.0; degree / 2 + 1];
        for (i, (&p, weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
            let zeta: Point = patch.zeta(p);
            basis.evaluate(zeta, zeta, &mut jets);
            radial.iter_mut().fold(weight.sqrt(), |power, slot| {
                *slot = power;
                power * zeta.norm_sqr()
            });
            for (j, &(index, m)) in monomials.iter().enumerate() {
                matrix[(i, j)] = radial[m] * jets[index].value;
            }
        }
        let particular = monomials
            .iter()
            .map(|&monomial| Expansion::particular(monomial, mass, patch.radius().powi(2) / patch.conductivity))
            .collect();
        Self { rule, span: Span::new(matrix.as_ref(), 1e-10), particular }
    }
}
