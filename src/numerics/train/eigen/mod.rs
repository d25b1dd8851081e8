//! Eigenproblems, with one network for each mode.

mod inverse;
mod penalised;

use faer::Mat;

use super::linear::Linear;
use crate::math::{Jet, Jet3, Point, Site, algebra::krylov::rayleigh_ritz, gauss};
use crate::model::{Fault, Problem};
use crate::numerics::network::Engine;
use crate::numerics::solution::{Ansatz, Enriched};

pub(super) use inverse::Inverse;
pub(super) use penalised::Penalised;

/// The bounds of the share by which [`Products::ritz`] splits the energies.
const LEAST_SPLIT: f64 = 1e-6;
const LARGEST_SPLIT: f64 = 0.03;

/// The size of an eigenfunction of unit norm.
pub(super) fn factor(problem: &Problem) -> f64 {
    problem.domain.area().sqrt().recip()
}

/// The mass and energy products of models, by a rule that is far more accurate than the training points.
///
/// The energy is Nitsche's, ∫ k∇u·∇v − ∮ k (u ∂ₙv + v ∂ₙu) over the essential edges, + ∮ αuv over the others. An
/// interface has the first kind of term, with the jumps of u and v and their mean fluxes. With this energy a Rayleigh
/// quotient is of second order in the error, also where u misses its boundary values. It is integrated by
/// parts, so that the rule never meets a singular gradient inside.
pub(super) struct Forms {
    /// Two rows for each point: the value, and what the other function's value is multiplied by.
    linear: Linear,
    sites: Vec<Site>,
    stencils: Vec<Jet3>,
    /// Each point's weight in the reaction coefficient and in the energy.
    weights: Vec<[f64; 2]>,
}

pub(super) struct Products {
    pub(super) reaction: Mat<f64>,
    pub(super) energy: Mat<f64>,
}

impl Forms {
    pub(super) fn new(problem: &Problem, ansatz: &Ansatz) -> Result<Self, Fault> {
        let mesh = problem.mesh(0.5)?;
        let rule = mesh.rule(match mesh.triangles.len() {
            0..150 => 6,
            150..400 => 4,
            _ => 3,
        });
        let mut sites = Vec::new();
        let mut stencils = Vec::new();
        let mut weights = Vec::new();
        let mut add = |[at, other]: [Point; 2], stencil, weight| {
            sites.extend([at, other].map(|at| Site { at, z: 0.0 }));
            stencils.extend([Jet3::VALUE, stencil]);
            weights.push(weight);
        };
        let domain = &problem.domain;
        for (&at, &weight) in rule.points.iter().zip(&rule.weights) {
            add(
                [at; 2],
                Jet3::equation(0.0) * domain.conductivity_at(at),
                [weight; 2],
            );
        }
        for face in 0..domain.face_count() {
            let curve = domain.face(face).0;
            let other = domain.twin(face).unwrap_or(face);
            for &(s, weight) in gauss(40) {
                // This substitution flattens the singular flux at both ends.
                let t = s * s * (3.0 - 2.0 * s);
                let rate = 6.0 * s * (1.0 - s);
                let at = curve.point(t);
                let normal = curve.normal(at);
                let stencil = match domain.edges.get(face) {
                    Some(edge) if !edge.operator.is_essential() => edge.operator.stencil(normal),
                    _ => Jet::new(0.0, -normal, 0.0),
                };
                let stencil = Jet3::flat(stencil * domain.conductivity_by(other));
                add(
                    [face, other].map(|side| domain.beside(side, at)),
                    stencil,
                    [0.0, weight * rate * curve.length()],
                );
            }
        }
        Ok(Self {
            linear: Linear::new(problem, ansatz, &sites, &stencils, Engine::Fused),
            sites,
            stencils,
            weights,
        })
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
            reaction: Mat::from_fn(count, count, |i, j| product(i, j, 0)),
            energy: Mat::from_fn(count, count, |i, j| {
                product(i, j, 1).midpoint(product(j, i, 1))
            }),
        }
    }
}

impl Products {
    /// One model's norm and Rayleigh quotient.
    pub(super) fn of(&self, k: usize) -> (f64, f64) {
        (
            self.reaction[(k, k)].sqrt(),
            self.energy[(k, k)] / self.reaction[(k, k)],
        )
    }

    /// The Ritz values, ascending, and in each column the models' orthonormal combination for one.
    ///
    /// The combinations of a multiple eigenvalue would turn at random, and no network could follow them. So each model's
    /// energy is raised above the last one's, by more than the relative `noise` in the products.
    pub(super) fn ritz(mut self, noise: f64) -> Option<(Vec<f64>, Mat<f64>)> {
        let split = noise.clamp(LEAST_SPLIT, LARGEST_SPLIT);
        let unsplit = self.energy.clone();
        for k in 0..self.reaction.nrows() {
            self.energy[(k, k)] *= 1.0 + split * k as f64;
        }
        let mixes = rayleigh_ritz(self.energy, self.reaction)?.1;
        let values = mixes
            .col_iter()
            .map(|mix| mix.transpose() * &unsplit * mix)
            .collect();
        Some((values, mixes))
    }
}
