//! Eigenproblems, with one network for each mode.

mod inverse;
mod penalised;

use faer::Mat;

use super::linear::Linear;
use crate::math::algebra::{backward, cholesky, forward, krylov::symmetric_eigen};
use crate::math::{Jet3, Site, gauss};
use crate::model::{Condition, Fault, Problem};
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
/// The energy is Nitsche's, ∫ ∇u·∇v − ∮ (u ∂ₙv + v ∂ₙu) over the Dirichlet edges. With it a Rayleigh
/// quotient is of second order in the error, also where u misses its boundary values. It is integrated by
/// parts, so that the rule never meets a singular gradient inside.
pub(super) struct Forms {
    /// Two rows for each point: the value, and what the other function's value is multiplied by.
    linear: Linear,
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
            let sign = if edge.condition == Condition::Dirichlet { -1.0 } else { 1.0 };
            for &(s, weight) in gauss(40) {
                // This substitution flattens the singular flux at both ends.
                let (t, rate) = (s * s * (3.0 - 2.0 * s), 6.0 * s * (1.0 - s));
                let at = edge.point(t) - edge.normal() * 1e-14;
                add(at, Jet3::slope(edge.normal(), 0.0), [0.0, sign * weight * rate * edge.length()]);
            }
        }
        Ok(Self { linear: Linear::new(problem, ansatz, &sites, &stencils, Engine::Fused), weights })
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
        cholesky(self.mass.as_mut()).then_some(())?;
        forward(self.mass.as_ref(), self.energy.as_mut());
        forward(self.mass.as_ref(), self.energy.as_mut().transpose_mut());
        let (values, mut mixes) = symmetric_eigen(self.energy.as_ref())?;
        backward(self.mass.as_ref(), mixes.as_mut());
        mixes.is_all_finite().then(|| (values.into_iter().rev().collect(), mixes.reverse_cols().to_owned()))
    }
}
