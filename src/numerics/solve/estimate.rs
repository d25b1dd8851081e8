//! The error estimate of a boundary value problem.
//!
//! Each level fits u twice on the same patches: the *coarse* fit has a lower degree than the *fine*
//! one. The estimate is that of the fine fit.
//!
//! ```text
//! error of u = √(largest² + pollution²)
//! largest    = max(degree change, load change, flux defect, residual floor, algebraic error)
//! reported   = max(error of u / ‖u‖, rounding, unresolved data / ‖u‖)
//!
//! change of γ = degree change + pollution + quadrature
//! error of γ  = max(change of γ, floor) + unresolved data + 3 · quadrature + change of sector
//! ```
//!
//! The degree change is the estimate proper. Each other term covers an error that it misses, and
//! each term of u has a method of [`Comparison`] with its formula. A γ is the coefficient of a
//! singular function r^λ φ(λθ) at a corner. Norms are L² norms in unit coordinates, for data of
//! unit size. The solve has converged when the error of u and each change of γ meet their goals.
//!
//! Each term and each tuned constant has a test in `tests/terms.rs` that fails without it, but for
//! the load change and the floor of γ from its corner's residual. Other terms cover their tests too.

use super::adaptive::{Estimate, SeriesFit};
use super::boundary_value::{AccuracyGoal, Approximation, largest};
use super::flux_defect::green_norm;
use super::probe::Probe;
use crate::math::{length, relative};
use crate::numerics::solution::layout::Patch;
use crate::physics::diffusion::{Corner, Domain, Functional, Slice};

/// γ may be this many times less accurate than u, relative to the largest γ.
const GAMMA_SLACK: f64 = 5.0;
/// This is the L² error that a unit of residual leaves across its own patch.
const LOCAL_ERROR: f64 = 0.2;
/// A γ that vanishes, by symmetry say, is measured against this share of the size of u.
const LEAST_GAMMA: f64 = 0.01;
/// This is the error of u on a corner's arc that a unit of residual on its patch leaves.
const CORNER_ERROR: f64 = 0.07;
/// The quadrature error of a γ is the least of many noisy changes, so it is counted this many more
/// times. No finer mesh lessens it, so this part asks for no refinement.
const LUCKY_DOUBT: f64 = 3.0;
/// The [`containment`] is at least this, however low an exponent is.
const LEAST_CONTAINMENT: f64 = 0.15;
/// Pollution does not fall with the degree, so its patch is halved ahead of others with the same
/// error.
const POLLUTION_PRIORITY: f64 = 5.0;
/// No relative error is claimed below this, whatever the rounding of the coordinates.
const LEAST_ERROR: f64 = 1e-13;

/// Two fits on one layout, with the points at which they are compared.
pub(super) struct Comparison<'a> {
    pub(super) slice: &'a Slice<'a>,
    pub(super) probe: &'a Probe,
    pub(super) coarse: &'a SeriesFit<Approximation>,
    pub(super) fine: &'a SeriesFit<Approximation>,
}

/// Returns how well an error stays near its residual, from one down: (4λ)² for the lowest exponent
/// λ. Materials can have lower exponents than the ¼ of any outline, and a singular function so flat
/// carries an error across the domain. It is also so like a constant that a wrong multiple of it
/// leaves little residual.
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

    /// Returns the share of the change between the fits that is left as error in the fine one. It
    /// is about 2q/(1 − q), where the residual has fallen by the ratio q. See [`super::adaptive`].
    fn remainder(&self) -> f64 {
        self.fine.remainder(self.coarse)
    }

    /// The degree change is `remainder · ‖fine u − coarse u‖`. It is what all higher
    /// degrees would still change.
    fn degree_change(&self) -> f64 {
        let coarse = &self.coarse.result.values;
        let fine = &self.fine.result.values;
        self.remainder() * self.probe.rule.distance(coarse, fine)
    }

    /// The load change is `‖G‖ · min(remainder, 1)² · √Σ (change of ∫f on a patch)²`, with Green's
    /// function G. A quadrature rule errs where the source has a kink or a jump. The sum is of
    /// squares, since the errors of two rules may cancel over all patches.
    fn load_change(&self) -> f64 {
        let loads = self.coarse.result.loads.iter().zip(&self.fine.result.loads);
        let change = root_sum_of_squares(loads.map(|(coarse, fine)| coarse - fine));
        green_norm(self.slice, 1.0) * self.remainder().min(1.0).powi(2) * change
    }

    /// The flux defect is `‖G‖ · √Σ (flux and load lost in a cell)²`. Least squares do not conserve
    /// flux, and what is lost acts as a source. See [`super::flux_defect`].
    fn flux_defect(&self) -> f64 {
        self.fine.result.flux_defect
    }

    /// The residual floor is `LOCAL_ERROR / containment · √Σ (residual · radius^containment)²` over
    /// the patches. If two fits agree and both are wrong, the residual still shows it. Screening
    /// limits how far a residual acts.
    fn residual_floor(&self) -> f64 {
        let containment = containment(self.slice.domain());
        let screened_reach = self.slice.reaction.sqrt().recip();
        let patches = self.patches().iter().zip(&self.fine.residuals);
        let errors = patches.map(|(patch, residual)| {
            residual * patch.radius().powf(containment).min(screened_reach)
        });
        LOCAL_ERROR / containment * root_sum_of_squares(errors)
    }

    /// The algebraic error is `(last relative correction of the linear solve) · ‖u‖`, which comes
    /// from rounding. Where u is held so weakly that its mean is found from the balance of the data,
    /// it is at least the error of that mean.
    fn algebraic_error(&self) -> f64 {
        self.fine.result.unsettled * self.fine.result.norm
    }

    /// The pollution is the error that the misfit of the source at singular corners spreads
    /// over the domain. See [`super::pollution`].
    fn pollution(&self) -> f64 {
        let pollutions = &self.fine.result.pollutions;
        root_sum_of_squares(pollutions.iter().map(|pollution| pollution.error))
    }

    /// Returns the absolute L² error of the fine fit.
    fn error_of_u(&self) -> f64 {
        let terms = [
            self.degree_change(),
            self.load_change(),
            self.flux_defect(),
            self.residual_floor(),
            self.algebraic_error(),
        ];
        largest(terms).hypot(self.pollution())
    }

    /// Returns the part of one γ's error that refinement should bring down: its degree change, its
    /// pollution and its quadrature error.
    fn gamma_change(&self, index: usize, term: &Functional) -> f64 {
        let pollutions = self.fine.result.pollutions.iter();
        let own = pollutions.filter(|pollution| {
            pollution.corner == term.corner && pollution.exponent <= term.exponent
        });
        let pollution: f64 = own.map(|pollution| pollution.gamma_error).sum();
        let change = self.coarse.result.gammas[index] - self.fine.result.gammas[index];
        self.remainder() * change.abs() + pollution + term.quadrature_error
    }

    /// Returns the change of each γ that [`Self::gamma_change`] finds.
    fn gamma_changes(&self) -> Vec<f64> {
        let terms = self.probe.functionals.iter().enumerate();
        terms
            .map(|(index, term)| self.gamma_change(index, term))
            .collect()
    }

    /// Returns the change that any γ may have, where u has the root mean square `typical_u`.
    fn allowed_gamma_change(&self, goal: AccuracyGoal, typical_u: f64) -> f64 {
        let size = largest(self.fine.result.gammas.iter().copied())
            .max(goal.least_gamma)
            .max(LEAST_GAMMA * typical_u);
        GAMMA_SLACK * goal.tolerance * size
    }

    /// Returns the largest residual among the patches at each corner.
    fn corner_residuals(&self) -> Vec<f64> {
        let mut corner_residuals = vec![0.0_f64; self.slice.domain().corners.len()];
        for (patch, &residual) in self.patches().iter().zip(&self.fine.residuals) {
            if let Some(corner) = patch.corner {
                corner_residuals[corner] = corner_residuals[corner].max(residual);
            }
        }
        corner_residuals
    }

    /// The change of sector is how far a γ moves when it is extracted closer to its corner.
    /// It is zero if the probe has no smaller sectors.
    fn sector_change(&self, index: usize) -> f64 {
        let Some(inner_gammas) = &self.fine.result.inner_gammas else {
            return 0.0;
        };
        let change = self.fine.result.gammas[index] - inner_gammas[index];
        // The maximum turns an undefined change into zero.
        change.abs().max(0.0)
    }

    /// Returns the error that each γ reports.
    ///
    /// The two degrees can agree on one number by chance, so the error has a floor. No γ counts as
    /// far better than u, whose pointwise error is about `error_of_value`, or than the fit on its
    /// corner's patch. A functional's gain is the most by which it magnifies an error of u. An
    /// error that is not made at the corner seldom meets that worst case, so it takes the root.
    fn gamma_errors(&self, changes: &[f64], error_of_value: f64) -> Vec<f64> {
        let corner_residuals = self.corner_residuals();
        let error_per_residual = CORNER_ERROR / containment(self.slice.domain());
        let unresolved = self.slice.problem.unresolved_error();
        let mut errors = Vec::new();
        for (index, (term, &change)) in self.probe.functionals.iter().zip(changes).enumerate() {
            let from_u = error_of_value * term.gain().sqrt();
            let from_residual = error_per_residual * corner_residuals[term.corner] * term.gain();
            let floor = from_u.max(from_residual);
            // This is max(change, floor), but a γ that does not exist keeps its undefined error.
            let floored = change + (floor - change).max(0.0);
            let from_data = unresolved * term.gain();
            let from_quadrature = LUCKY_DOUBT * term.quadrature_error;
            errors.push(floored + from_data + from_quadrature + self.sector_change(index));
        }
        errors
    }

    /// Returns how much a unit of residual on a patch adds to the worst of the `failing` γ.
    fn influence_on_gammas(&self, patch: &Patch, failing: &[&Functional]) -> f64 {
        let corners = &self.slice.domain().corners;
        largest(failing.iter().map(|term| {
            let distance = length(patch.centre - corners[term.corner].at) + patch.radius();
            distance.powf(-term.exponent)
        }))
    }

    /// Returns the factor that turns each patch's residual into its error indicator. It aims at the
    /// error of u or, once that is small enough, at the `failing` γ.
    fn influence(&self, is_u_accurate: bool, failing: &[&Functional]) -> Vec<f64> {
        let mut influence = Vec::new();
        for patch in self.patches() {
            influence.push(if is_u_accurate {
                self.influence_on_gammas(patch, failing)
            } else {
                patch.radius().sqrt()
            });
        }
        for pollution in &self.fine.result.pollutions {
            let residual = self.fine.residuals[pollution.patch];
            let priority = POLLUTION_PRIORITY * relative(pollution.error, residual);
            influence[pollution.patch] = influence[pollution.patch].max(priority);
        }
        influence
    }

    /// Estimates the errors of u and of each γ, and sets them against the goal.
    pub(super) fn estimate(&self, goal: AccuracyGoal) -> Estimate {
        let domain = self.slice.domain();
        let norm = self.fine.result.norm.max(goal.least_norm);
        let relative_error = relative(self.error_of_u(), norm).max(LEAST_ERROR + domain.rounding);
        let is_u_accurate = relative_error <= goal.tolerance;

        let typical_u = norm / domain.area().sqrt();
        let allowed = self.allowed_gamma_change(goal, typical_u);
        let changes = self.gamma_changes();
        let mut failing = Vec::new();
        for (term, &change) in self.probe.functionals.iter().zip(&changes) {
            if change > allowed {
                failing.push(term);
            }
        }
        let gamma_over_tolerance = largest(changes.iter().map(|&change| relative(change, allowed)));

        // Data that the mesh was not made for are reported as error. No refinement would reach
        // them, so they do not count against the tolerance here.
        let unresolved = relative(self.slice.problem.unresolved_error(), norm).min(1.0);
        Estimate {
            relative_error: relative_error.max(unresolved),
            gamma_errors: self.gamma_errors(&changes, relative_error * typical_u),
            error_over_tolerance: gamma_over_tolerance.max(relative_error / goal.tolerance),
            influence: self.influence(is_u_accurate, &failing),
            wants_degree: is_u_accurate,
        }
    }
}
