//! Eigenproblems, with one network for each mode.
//!
//! `inverse.rs` trains the modes by Newton's method, and `penalised.rs` has the loss for Adam and
//! L-BFGS. This file computes the mass and energy matrices of some models uᵢ:
//!
//! ```text
//! Mᵢⱼ = ∫ uᵢuⱼ        Kᵢⱼ = a(uᵢ, uⱼ)        μᵢ = Kᵢᵢ/Mᵢᵢ        K x = μ M x for the Ritz pairs
//! ```
//!
//! [`Forms`] defines the energy a.

mod inverse;
mod penalised;

use faer::Mat;

use super::linear::Linear;
use crate::math::{Jet3, Point, Site, algebra::krylov::rayleigh_ritz, gauss};
use crate::numerics::network::Engine;
use crate::numerics::solution::{Ansatz, Enriched};
use crate::physics::Fault;
use crate::physics::diffusion::Problem;

pub(super) use inverse::Inverse;
pub(super) use penalised::Penalised;

/// [`Products::ritz`] splits the energies by at least this share.
const LEAST_SPLIT: f64 = 1e-6;
/// It splits them by at most this share.
const LARGEST_SPLIT: f64 = 0.03;

/// Returns the typical size of an eigenfunction of unit norm.
pub(super) fn factor(problem: &Problem) -> f64 {
    (problem.domain.area() * problem.domain.girth(Point::ZERO))
        .sqrt()
        .recip()
}

/// The forms give the mass and energy products of models, by a rule that is far more accurate than
/// the training points.
///
/// The energy is Nitsche's, ∫ k∇u·∇v − ∮ k (u ∂ₙv + v ∂ₙu) over the essential edges, + ∮ αuv over
/// the others. An interface has the first kind of term, with the jumps of u and v and their mean
/// fluxes. With this energy a Rayleigh quotient is of second order in the error, also where u
/// misses its boundary values. It is integrated by parts, so that the rule never meets a singular
/// gradient inside.
pub(super) struct Forms {
    /// This has two rows for each point: the value, and what the other function's value is
    /// multiplied by in the energy.
    linear: Linear,
    sites: Vec<Site>,
    stencils: Vec<Jet3>,
    weights: Vec<PointWeights>,
}

/// These are the weights of one point in the two products.
#[derive(Clone, Copy)]
struct PointWeights {
    mass: f64,
    energy: f64,
}

/// This is a model's L² norm with its Rayleigh quotient, in unit coordinates.
#[derive(Clone, Copy)]
pub(super) struct Rayleigh {
    pub(super) norm: f64,
    pub(super) quotient: f64,
}

impl Rayleigh {
    /// Returns what a mode on patches has brought with it.
    pub(super) fn on_patches(model: &Enriched) -> Option<Self> {
        let (norm, quotient) = model.patches.as_ref()?.rayleigh?;
        Some(Self { norm, quotient })
    }
}

/// These are the mass matrix and the energy matrix of some models.
pub(super) struct Products {
    pub(super) mass: Mat<f64>,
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
        let domain = &problem.domain;
        for (&at, &weight) in rule.points.iter().zip(&rule.weights) {
            sites.extend([Site { at, z: 0.0 }; 2]);
            stencils.extend([Jet3::VALUE, problem.energy_stencil(at)]);
            weights.push(PointWeights {
                mass: weight * domain.girth(at),
                energy: weight,
            });
        }
        for face in 0..domain.face_count() {
            let curve = domain.face(face).0;
            let other = domain.twin(face).unwrap_or(face);
            for &(s, weight) in gauss(40) {
                // This substitution flattens the singular flux at both ends.
                let t = s * s * (3.0 - 2.0 * s);
                let rate = 6.0 * s * (1.0 - s);
                let at = curve.point(t);
                let stencil = problem.face_energy_stencil(face, at);
                sites.extend([face, other].map(|side| Site {
                    at: domain.beside(side, at),
                    z: 0.0,
                }));
                stencils.extend([Jet3::VALUE, stencil]);
                weights.push(PointWeights {
                    mass: 0.0,
                    energy: weight * rate * curve.length(),
                });
            }
        }
        Ok(Self {
            linear: Linear::new(problem, ansatz, &sites, &stencils, Engine::Fused),
            sites,
            stencils,
            weights,
        })
    }

    /// Gets ready for models of another ansatz.
    pub(super) fn adopt(&mut self, problem: &Problem, ansatz: &Ansatz) {
        self.linear = Linear::new(problem, ansatz, &self.sites, &self.stencils, Engine::Fused);
    }

    pub(super) fn products(&self, models: &[Enriched]) -> Products {
        let rows: Vec<_> = models.iter().map(|model| self.linear.rows(model)).collect();
        let count = models.len();
        Products {
            mass: Mat::from_fn(count, count, |i, j| self.mass(&rows[i], &rows[j])),
            energy: Mat::from_fn(count, count, |i, j| {
                self.energy(&rows[i], &rows[j])
                    .midpoint(self.energy(&rows[j], &rows[i]))
            }),
        }
    }

    /// Returns ∫ uv, from the rows of two models.
    fn mass(&self, u: &[f64], v: &[f64]) -> f64 {
        let points = self.weights.iter().enumerate();
        points
            .map(|(k, weight)| weight.mass * u[2 * k] * v[2 * k])
            .sum()
    }

    /// Returns the form whose symmetric part is the energy, from the rows of two models.
    fn energy(&self, u: &[f64], v: &[f64]) -> f64 {
        let points = self.weights.iter().enumerate();
        points
            .map(|(k, weight)| weight.energy * u[2 * k] * v[2 * k + 1])
            .sum()
    }
}

impl Products {
    /// Returns one model's norm and Rayleigh quotient.
    pub(super) fn of(&self, k: usize) -> Rayleigh {
        Rayleigh {
            norm: self.mass[(k, k)].sqrt(),
            quotient: self.energy[(k, k)] / self.mass[(k, k)],
        }
    }

    /// Returns the Ritz values, ascending, and in each column the models' orthonormal combination
    /// for one.
    ///
    /// The combinations of a multiple eigenvalue would turn at random, and no network could follow
    /// them. So each model's energy is raised above the last one's, by more than the relative
    /// `noise` in the products.
    pub(super) fn ritz(mut self, noise: f64) -> Option<(Vec<f64>, Mat<f64>)> {
        let split = noise.clamp(LEAST_SPLIT, LARGEST_SPLIT);
        let unsplit = self.energy.clone();
        for k in 0..self.mass.nrows() {
            self.energy[(k, k)] *= 1.0 + split * k as f64;
        }
        let mixes = rayleigh_ritz(self.energy, self.mass)?.1;
        let values = mixes
            .col_iter()
            .map(|mix| mix.transpose() * &unsplit * mix)
            .collect();
        Some((values, mixes))
    }
}
