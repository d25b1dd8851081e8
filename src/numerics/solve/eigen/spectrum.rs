//! The eigenpairs of one fit, and the solution in the user's units that they give.
//!
//! On a prism, a plane mode with the eigenvalue μ and a z-mode with the wavenumber κ make a mode
//! with the eigenvalue μ + κ².

use std::sync::Arc;

use crate::math::Measured;
use crate::numerics::solution::{Body, Piecewise, Solution, Summand, layout::Layout};
use crate::numerics::solve::probe::extractor;
use crate::physics::diffusion::{AxialMode, Problem};

/// The error of a mode near a corner is this many times the root of its eigenvalue's error.
const MODE_ERROR: f64 = 0.3;
/// Modes mix by the error of their eigenvalues over the gap between them. Two are told apart if the
/// gap is at least this many times the error.
const LEAST_GAP: f64 = 10.0;
/// A corner's sector has this many rings and points, which keep the digits that a mode has.
const SECTOR_RULE: [usize; 2] = [12, 12];

/// The lowest eigenpairs of the plane problem.
#[derive(Clone)]
pub(in crate::numerics::solve) struct Spectrum {
    /// The eigenvalues are in unit coordinates, and ascend.
    pub(super) values: Vec<f64>,
    /// This is the first eigenvalue beyond those that are wanted.
    pub(super) next: f64,
    /// Each mode has unit norm.
    pub(super) modes: Vec<Arc<Piecewise>>,
    /// The relative error that the Krylov iteration and rounding may have left in the values.
    pub(super) unsettled: f64,
}

/// An eigenmode of the user's problem: a plane mode, which on a prism is multiplied by a z-mode.
struct ProductMode {
    /// The eigenvalue is in the user's units.
    eigenvalue: f64,
    plane: usize,
    axial: Option<AxialMode>,
}

impl ProductMode {
    /// Returns its L² norm in the user's units.
    fn norm(&self, problem: &Problem) -> f64 {
        let height = problem
            .extent
            .prism()
            .map_or(1.0, |prism| prism.z[1] - prism.z[0]);
        let mean_square = self.axial.map_or(1.0, |axial| axial.mean_square());
        problem.domain.scale * (height * mean_square).sqrt()
    }
}

impl Spectrum {
    /// Extracts the γ of plane mode `k`. The eigenvalues have the relative error `estimate`.
    fn gammas(&self, k: usize, problem: &Problem, layout: &Layout, estimate: f64) -> Vec<Measured> {
        let slice = problem.slice();
        let reaction = -self.values[k];
        let extractor = extractor(&slice, layout, reaction, SECTOR_RULE);
        let near_corners = extractor.read(self.modes[k].jets(&extractor.points), 0.0);
        // A mode has half the digits of its eigenvalue.
        let error_of_value = MODE_ERROR * (estimate / problem.domain.area()).sqrt();
        let functionals = extractor.functionals(&slice, reaction, 1.0);
        let gammas = functionals.iter().map(|term| Measured {
            value: term.gamma(&near_corners),
            error: error_of_value * term.gain(),
        });
        gammas.collect()
    }

    /// Pairs each plane mode with each z-mode, and keeps as many of the lowest as are wanted.
    fn lowest_products(&self, problem: &Problem) -> Vec<ProductMode> {
        let count = self.values.len();
        let scale = problem.domain.scale;
        let axials = match problem.extent.prism() {
            Some(prism) => (0..count).map(|n| Some(AxialMode::new(prism, n))).collect(),
            None => vec![None],
        };
        let mut products = Vec::new();
        for (plane, value) in self.values.iter().enumerate() {
            for &axial in &axials {
                let along_z = axial.map_or(0.0, |axial| axial.wavenumber.powi(2));
                let eigenvalue = problem.domain.conductivity * (value / (scale * scale) + along_z);
                products.push(ProductMode {
                    eigenvalue,
                    plane,
                    axial,
                });
            }
        }
        products.sort_by(|a, b| a.eigenvalue.total_cmp(&b.eigenvalue));
        products.truncate(count);
        products
    }

    /// Tells whether another eigenvalue is too close to that of plane mode `k` to tell their modes
    /// apart.
    fn is_mixed(&self, k: usize, estimate: f64) -> bool {
        let least_gap = LEAST_GAP * estimate * self.values[k];
        let mut all = self.values.iter().chain([&self.next]).enumerate();
        all.any(|(j, other)| j != k && (other - self.values[k]).abs() < least_gap)
    }

    /// Returns the lowest modes of the user's problem, each with unit norm.
    pub(super) fn solution(
        &self,
        problem: &Arc<Problem>,
        layout: &Layout,
        estimate: f64,
    ) -> Solution {
        let plane_gammas: Vec<_> = (0..self.values.len())
            .map(|k| self.gammas(k, problem, layout, estimate))
            .collect();
        let mut summands = Vec::new();
        let mut gammas = Vec::new();
        let mut eigenvalues = Vec::new();
        let mut mixed_modes = Vec::new();
        for (rank, mode) in self.lowest_products(problem).iter().enumerate() {
            let scale = mode.norm(problem).recip();
            summands.push(Summand {
                body: Body::Piecewise(Arc::clone(&self.modes[mode.plane])),
                scale,
                offset: 0.0,
                axial: mode.axial,
            });
            let unscaled = plane_gammas[mode.plane].iter();
            gammas.push(unscaled.map(|gamma| gamma.times(scale)).collect());
            eigenvalues.push(mode.eigenvalue);
            if estimate.is_finite() && self.is_mixed(mode.plane, estimate) {
                mixed_modes.push(rank);
            }
        }
        Solution {
            mixed_modes,
            ..Solution::new(Arc::clone(problem), summands, &gammas, eigenvalues)
        }
    }
}
