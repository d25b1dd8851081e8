//! The error estimate of a boundary value problem, from two fits of different degree on the same patches.
//!
//! ```text
//! error of u = √(max(degree change, load change, flux defect, residual floor, algebraic error)² + pollution²)
//! error of γ = max(degree change + pollution + quadrature, floor) + unresolved data + change of sector
//! ```
//!
//! The degree change is the estimate proper. Each other term covers one way in which both fits can be wrong alike.
//! Norms are L² norms in unit coordinates, for data of unit size.

use super::adaptive::{Estimate, Fit};
use super::boundary_value::{Approximation, Goal, Probe, largest};
use super::flux_defect::green;
use crate::math::{length, relative};
use crate::model::{Corner, Domain, Functional, Slice};
use crate::numerics::solution::layout::Patch;

/// γ may be this many times less accurate than u, relative to the largest γ.
const GAMMA_SLACK: f64 = 5.0;
/// This is the L² error that a unit of residual leaves across its own patch.
const LOCAL_ERROR: f64 = 0.2;
/// A γ that vanishes, by symmetry say, is measured against this share of the size of u.
const LEAST_GAMMA: f64 = 0.01;
/// This is the error of u on a corner's arc that a unit of residual on its patch leaves.
const CORNER_ERROR: f64 = 0.07;
/// The quadrature error of a γ is the least of many noisy changes, so it is counted this many more times. No finer
/// mesh lessens it, so this part asks for no refinement.
const LUCKY_DOUBT: f64 = 3.0;
const LEAST_CONTAINMENT: f64 = 0.15;
/// Pollution does not fall with the degree, so its patch is halved ahead of others with the same error.
const POLLUTION_PRIORITY: f64 = 5.0;
/// No relative error is claimed below this, whatever the rounding of the coordinates.
const LEAST_ERROR: f64 = 1e-13;

/// Two fits on one layout, with the points at which they are compared.
pub(super) struct Comparison<'a> {
    pub(super) slice: &'a Slice<'a>,
    pub(super) probe: &'a Probe,
    pub(super) coarse: &'a Fit<Approximation>,
    pub(super) fine: &'a Fit<Approximation>,
}

/// How well an error stays near its residual, from one down. Materials can have lower exponents than the ¼ of any
/// outline, and a singular function so flat carries an error across the domain.
fn containment(domain: &Domain) -> f64 {
    let singular = domain.corners.iter().filter(|corner| corner.is_singular());
    let lowest = singular.map(Corner::leading_exponent).fold(1.0, f64::min);
    (4.0 * lowest).powi(2).clamp(LEAST_CONTAINMENT, 1.0)
}

fn root_sum_of_squares(terms: impl Iterator<Item = f64>) -> f64 {
    terms.map(|term| term * term).sum::<f64>().sqrt()
}

impl Comparison<'_> {
    fn patches(&self) -> &[Patch] {
        &self.fine.layout.patches
    }

    /// The share of the change between the fits that is left in the fine one.
    fn remainder(&self) -> f64 {
        self.fine.remainder(self.coarse)
    }

    /// remainder · ‖u_fine − u_coarse‖.
    fn degree_change(&self) -> f64 {
        self.remainder()
            * self
                .probe
                .rule
                .distance(&self.coarse.result.values, &self.fine.result.values)
    }

    /// ‖G‖ · remainder² · √Σ (change of ∫f on a patch)². A rule errs where the source has a kink or a jump, and the
    /// errors of two rules may cancel over all patches.
    fn load_change(&self) -> f64 {
        let loads = self.coarse.result.loads.iter().zip(&self.fine.result.loads);
        let change = root_sum_of_squares(loads.map(|(coarse, fine)| coarse - fine));
        green(self.slice, 1.0) * self.remainder().min(1.0).powi(2) * change
    }

    /// c · √Σ (residual · radius)². If two fits agree and both are wrong, the residual still shows it.
    fn residual_floor(&self) -> f64 {
        let containment = containment(self.slice.domain());
        let screened_reach = self.slice.reaction.sqrt().recip();
        let patches = self.patches().iter().zip(&self.fine.residuals);
        let errors = patches.map(|(patch, residual)| {
            residual * patch.radius().powf(containment).min(screened_reach)
        });
        LOCAL_ERROR * root_sum_of_squares(errors)
    }

    /// What the linear solve has left, through rounding or because its equations hold a part of u too weakly.
    fn algebraic_error(&self) -> f64 {
        self.fine.result.unsettled * self.fine.result.norm
    }

    /// What the misfit of the source at singular corners spreads over the domain.
    fn pollution(&self) -> f64 {
        root_sum_of_squares(
            self.fine
                .result
                .pollutions
                .iter()
                .map(|pollution| pollution.error),
        )
    }

    fn error_of_u(&self) -> f64 {
        let terms = [
            self.degree_change(),
            self.load_change(),
            self.fine.result.flux_defect,
            self.residual_floor(),
            self.algebraic_error(),
        ];
        largest(terms).hypot(self.pollution())
    }

    /// The part of one γ's error that refinement should bring down.
    fn gamma_change(&self, index: usize, term: &Functional) -> f64 {
        let pollutions = self.fine.result.pollutions.iter();
        let own = pollutions.filter(|pollution| {
            pollution.corner == term.corner && pollution.exponent <= term.exponent
        });
        let pollution: f64 = own.map(|pollution| pollution.gamma_error).sum();
        let change = self.coarse.result.gammas[index] - self.fine.result.gammas[index];
        self.remainder() * change.abs() + pollution + term.doubt
    }

    /// The error that each γ reports. The two degrees can agree on one number by chance, so no γ counts as far better
    /// than u, whose pointwise error is about `error_of_value`, or than the fit on its corner's patch.
    fn gamma_errors(&self, changes: &[f64], error_of_value: f64) -> Vec<f64> {
        let domain = self.slice.domain();
        let mut corner_residuals = vec![0.0_f64; domain.corners.len()];
        for (patch, &residual) in self.patches().iter().zip(&self.fine.residuals) {
            if let Some(corner) = patch.corner {
                corner_residuals[corner] = corner_residuals[corner].max(residual);
            }
        }
        let error_per_residual = CORNER_ERROR / containment(domain);
        let unresolved = self.slice.problem.hidden();
        let mut errors = Vec::new();
        for (index, (term, &change)) in self.probe.functionals.iter().zip(changes).enumerate() {
            let from_u = error_of_value * term.gain().sqrt();
            let from_residual = error_per_residual * corner_residuals[term.corner] * term.gain();
            // A γ that does not exist keeps its undefined error.
            let floored = change + (from_u.max(from_residual) - change).max(0.0);
            let inner = self.fine.result.inner_gammas.as_ref();
            let sector_change = inner.map_or(0.0, |inner| {
                (self.fine.result.gammas[index] - inner[index])
                    .abs()
                    .max(0.0)
            });
            errors.push(
                floored + unresolved * term.gain() + LUCKY_DOUBT * term.doubt + sector_change,
            );
        }
        errors
    }

    /// How much each patch's residual adds to the error of u or, if that is small enough, of the `failing` γ.
    fn influence(&self, is_u_accurate: bool, failing: &[&Functional]) -> Vec<f64> {
        let corners = &self.slice.domain().corners;
        let mut influence = Vec::new();
        for patch in self.patches() {
            let on_gammas = failing.iter().map(|term| {
                let distance = length(patch.centre - corners[term.corner].at) + patch.radius();
                distance.powf(-term.exponent)
            });
            influence.push(if is_u_accurate {
                largest(on_gammas)
            } else {
                patch.radius().sqrt()
            });
        }
        for pollution in &self.fine.result.pollutions {
            let priority = POLLUTION_PRIORITY
                * relative(pollution.error, self.fine.residuals[pollution.patch]);
            influence[pollution.patch] = influence[pollution.patch].max(priority);
        }
        influence
    }

    pub(super) fn verdict(&self, goal: Goal) -> Estimate {
        let domain = self.slice.domain();
        let norm = self.fine.result.norm.max(goal.least_norm);
        let estimate = relative(self.error_of_u(), norm).max(LEAST_ERROR + domain.rounding);
        let is_u_accurate = estimate <= goal.tolerance;

        let typical_u = norm / domain.area().sqrt();
        let largest_gamma = largest(self.fine.result.gammas.iter().copied());
        let allowed = GAMMA_SLACK
            * goal.tolerance
            * largest_gamma
                .max(goal.least_gamma)
                .max(LEAST_GAMMA * typical_u);
        let terms = &self.probe.functionals;
        let changes: Vec<_> = terms
            .iter()
            .enumerate()
            .map(|(index, term)| self.gamma_change(index, term))
            .collect();
        let failing: Vec<_> = terms
            .iter()
            .zip(&changes)
            .filter(|(_, change)| **change > allowed)
            .map(|(term, _)| term)
            .collect();
        let gamma_excess = largest(changes.iter().map(|&change| relative(change, allowed)));

        // No refinement would reach what the mesh was not made for, so that adds nothing to the excess.
        let unresolved = relative(self.slice.problem.hidden(), norm).min(1.0);
        Estimate {
            estimate: estimate.max(unresolved),
            gamma_errors: self.gamma_errors(&changes, estimate * typical_u),
            error_over_tolerance: gamma_excess.max(estimate / goal.tolerance),
            influence: self.influence(is_u_accurate, &failing),
            wants_degree: is_u_accurate,
        }
    }
}
