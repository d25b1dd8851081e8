//! Eigenproblems, with one network for each mode.

mod inverse;
mod penalised;

use faer::Mat;

use super::linear::Linear;
use crate::math::{Jet, Jet3, Site, algebra::krylov::rayleigh_ritz, gauss};
use crate::model::{Fault, Problem};
use crate::numerics::network::Engine;
use crate::numerics::solution::{Ansatz, Enriched};

pub(super) use inverse::Inverse;
pub(super) use penalised::Penalised;

/// The size of an eigenfunction of unit norm.
pub(super) fn factor(problem: &Problem) -> f64 {
    problem.domain.area().sqrt().recip()
}

/// The mass and energy products of models, by a rule that is far more accurate than the training points.
///
/// The energy is Nitsche's, ∫ ∇u·∇v − ∮ (u ∂ₙv + v ∂ₙu) over the essential edges, + ∮ αuv over the others.
/// With it a Rayleigh
/// quotient is of second order in the error, also where u misses its boundary values. It is integrated by
/// parts, so that the rule never meets a singular gradient inside.
pub(super) struct Forms {
    /// Two rows for each point: the value, and what the other function's value is multiplied by.
    linear: Linear,
    sites: Vec<Site>,
    stencils: Vec<Jet3>,
    /// Each point's weight in the mass and in the energy.
    weights: Vec<[f64; 2]>,
}

pub(super) struct Products {
    mass: Mat<f64>,
    energy: Mat<f64>,
}

impl Forms {
    pub(super) fn new(problem: &Problem, ansatz: &Ansatz) -> Result<Self, Fault> {
        let mesh = problem.mesh(0.5)?;
        let rule = mesh.rule(match mesh.triangles.len() {
            0..150 => 6,
            150..400 => 4,
            _ => 3,
        });
        let (mut sites, mut stencils, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        let mut add = |at, stencil, weight| {
            sites.extend([Site { at, z: 0.0 }; 2]);
            stencils.extend([Jet3::VALUE, stencil]);
            weights.push(weight);
        };
        rule.points.iter().zip(&rule.weights).for_each(|(&at, &weight)| add(at, Jet3::equation(0.0), [weight; 2]));
        for edge in &problem.domain.edges {
            for &(s, weight) in gauss(40) {
                // This substitution flattens the singular flux at both ends.
                let (t, rate) = (s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s));
                let at = edge.curve.point(t);
                let normal = edge.curve.normal(at);
                let stencil = if edge.operator.is_essential() {
                    Jet::new(0.0, -normal, 0.0)
                } else {
                    edge.operator.stencil(normal)
                };
                add(edge.just_inside(at), Jet3::flat(stencil), [0.0, weight * rate * edge.curve.length()]);
            }
        }
        Ok(Self { linear: Linear::new(problem, ansatz, &sites, &stencils, Engine::Fused), sites, stencils, weights })
    }

    pub(super) fn adopt(&mut self, problem: &Problem, ansatz: &Ansatz) {
        self.linear = Linear::new(problem, ansatz, &self.sites, &self.stencils, Engine::Fused);
    }

    pub(super) fn products(&self, models: &[Enriched]) -> Products {
        let rows: Vec<_> = models.iter().map(|model| self.linear.rows(model)).collect();
        let product = |i: usize, j: usize, kind: usize| -> f64 {
            self.weights
                .iter()
                .enumerate()
                .map(|(k, weight)| weight[kind] * rows[i][2 * k] * rows[j][2 * k + kind])
                .sum()
        };
        let count = models.len();
        Products {
            mass: Mat::from_fn(count, count, |i, j| product(i, j, 0)),
            energy: Mat::from_fn(count, count, |i, j| product(i, j, 1).midpoint(product(j, i, 1))),
        }
    }
}

impl Products {
    /// One model's norm and Rayleigh quotient.
    pub(super) fn of(&self, k: usize) -> (f64, f64) {
        (self.mass[(k, k)].sqrt(), self.energy[(k, k)] / self.mass[(k, k)])
    }

    /// The Ritz values, ascending, and in each column the models' orthonormal combination for one.
    fn ritz(mut self) -> Option<(Vec<f64>, Mat<f64>)> {
        // A slight split keeps the combinations of a multiple eigenvalue from turning at random.
        for k in 0..self.mass.nrows() {
            self.energy[(k, k)] *= 1.0 + 1e-6 * k as f64;
        }
        rayleigh_ritz(self.energy, self.mass)
    }
}
