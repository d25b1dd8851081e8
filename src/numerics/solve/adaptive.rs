//! The adaptive loop of every kind of problem. Each level fits at two degrees and compares the
//! fits. Then it raises the degree, or halves the patches with the largest error indicators.
//!
//! The change between the two fits is about the error of the coarse one. Suppose that each further
//! step of the degree shrinks the change by the same ratio q as the residual. The later changes
//! then sum to q/(1 − q) of this one, and twice that is taken for safety:
//!
//! ```text
//! q                     = min(residual of the fine fit / residual of the coarse fit, 0.7)
//! remainder             = max(2q / (1 − q), 0.15)
//! error of the fine fit = remainder · ‖fine − coarse‖
//! ```

use std::sync::Arc;

use super::Progress;
use crate::geometry::Mesh;
use crate::math::{Point, algebra::squared_norm};
use crate::numerics::patches::{Halt, smallest_radius, work::Work};
use crate::numerics::{Interrupt, Stopped, solution::layout::Layout};
use crate::physics::Fault;
use crate::physics::diffusion::{Domain, Slice};

/// The two fits of a level differ by this many degrees.
const STEP: usize = 3;
const HIGHEST_DEGREE: usize = 21;
/// A layout with more patches than this starts one degree lower, since its patches are small.
const MANY_PATCHES: usize = 400;
/// The loop has stalled after this many levels in a row without a real gain.
const PATIENCE: usize = 6;
/// A level is a real gain if its error over tolerance is below this share of the least so far.
const REAL_GAIN: f64 = 0.8;
/// A residual that falls by more than this from one degree to the next is smooth, so that a higher
/// degree will pay.
const SMOOTH_GAIN: f64 = 3.0;
/// If more than this share of the patches is marked, halving them costs as much as a higher degree.
const WIDESPREAD: f64 = 0.25;
/// The fall of the residual is taken as geometric, and no slower than this, so that its sum is
/// finite.
const SLOWEST_FALL: f64 = 0.7;
/// One fast fall may be luck, so at least this share of the change counts as left.
const LEAST_REMAINDER: f64 = 0.15;
/// A patch is never halved if its error indicator is below this share of the largest.
const NEGLIGIBLE_INDICATOR: f64 = 0.08;
/// A patch is always halved if its error indicator is above this share of the largest.
const URGENT_INDICATOR: f64 = 0.5;

/// An approximation of one degree on one layout.
pub(super) struct SeriesFit<T> {
    pub(super) result: T,
    pub(super) layout: Arc<Layout>,
    /// The residual of each patch, in the units of an energy norm.
    pub(super) residuals: Vec<f64>,
    pub(super) unknowns: usize,
}

impl<T> SeriesFit<T> {
    /// Returns the residual of all patches together.
    pub(super) fn residual(&self) -> f64 {
        squared_norm(&self.residuals).sqrt()
    }

    /// Returns the share of the change from `coarse` that is likely to be left in this fit.
    pub(super) fn remainder(&self, coarse: &Self) -> f64 {
        let ratio = (self.residual() / coarse.residual()).min(SLOWEST_FALL);
        (2.0 * ratio / (1.0 - ratio)).max(LEAST_REMAINDER)
    }

    /// Returns the centre of the patch with the largest error indicator for u.
    pub(super) fn worst(&self) -> Point {
        let patches = self.layout.patches.iter().zip(&self.residuals);
        patches
            .map(|(patch, residual)| (residual * patch.radius().sqrt(), patch.centre))
            .max_by(|(a, _), (b, _)| a.total_cmp(b))
            .map_or(Point::ZERO, |(_, centre)| centre)
    }
}

/// What the comparison of two fits says about the error of the fine one.
pub(super) struct Estimate {
    /// The relative error that is reported.
    pub(super) relative_error: f64,
    /// The absolute error of each γ of a boundary value problem.
    pub(super) gamma_errors: Vec<f64>,
    /// The largest ratio of an error, of u or of a γ, to what the goal allows. The loop has
    /// converged when this is at most one.
    pub(super) error_over_tolerance: f64,
    /// A patch's error indicator is its residual times this factor.
    pub(super) influence: Vec<f64>,
    /// This is true if only a γ misses its goal. A higher degree then helps, whereas smaller
    /// patches at its corner would magnify the error of u in it.
    pub(super) wants_degree: bool,
}

/// What the adaptive loop needs from one kind of problem.
pub(super) trait Discretisation {
    type Result: Clone;

    /// Solves the problem with series of one degree on the patches of a layout.
    fn fit(
        &mut self,
        slice: &Slice<'_>,
        layout: &Arc<Layout>,
        degree: usize,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<SeriesFit<Self::Result>, Halt>;

    /// Estimates the error of the fine fit, from its change since the coarse one.
    fn estimate(
        &self,
        slice: &Slice<'_>,
        coarse: &SeriesFit<Self::Result>,
        fine: &SeriesFit<Self::Result>,
    ) -> Estimate;

    /// Returns the largest radius that a patch of unit conductivity may have. Waves and layers
    /// widen with the root of the conductivity.
    fn largest_radius(&self) -> f64;
}

/// A fit of the adaptive loop, with what is known of its error.
pub(super) struct AdaptiveLevel<T> {
    pub(super) fit: SeriesFit<T>,
    /// The relative error is infinite until the fit has been compared with another.
    pub(super) estimate: f64,
    /// The absolute error of each γ. The list is empty until then.
    pub(super) gamma_errors: Vec<f64>,
    /// The number of levels that the loop had completed, with this one.
    pub(super) count: usize,
    pub(super) coarse: Option<CoarseResult<T>>,
}

/// The result that a level was compared with.
pub(super) struct CoarseResult<T> {
    pub(super) result: T,
    /// This share of the difference between the two is left as error in the level.
    pub(super) remainder: f64,
}

impl<T: Clone> CoarseResult<T> {
    fn new(coarse: &SeriesFit<T>, fine: &SeriesFit<T>) -> Self {
        Self {
            result: coarse.result.clone(),
            remainder: fine.remainder(coarse),
        }
    }
}

/// Marks the patches that hold more than their share of the error, and can still be halved.
fn mark<T>(domain: &Domain, fit: &SeriesFit<T>, estimate: &Estimate) -> Vec<bool> {
    let smallest = smallest_radius(domain);
    let mut indicators = vec![0.0; fit.residuals.len()];
    for (k, indicator) in indicators.iter_mut().enumerate() {
        if fit.layout.patches[k].radius() > smallest {
            *indicator = fit.residuals[k] * estimate.influence[k];
        }
    }
    let largest = indicators.iter().copied().fold(0.0, f64::max);
    let typical = (squared_norm(&indicators) / indicators.len() as f64).sqrt();
    // If every patch had this indicator, the error would just meet the tolerance.
    let allowed = typical / estimate.error_over_tolerance;
    let threshold = allowed
        .max(NEGLIGIBLE_INDICATOR * largest)
        .min(URGENT_INDICATOR * largest);
    indicators
        .iter()
        .map(|&indicator| indicator > threshold)
        .collect()
}

/// Lays patches on a mesh, and refines it until none is too large for the discretisation.
fn lay_patches(
    discretisation: &impl Discretisation,
    domain: &Domain,
    mesh: Mesh,
) -> Result<Arc<Layout>, Fault> {
    Layout::limited(domain, mesh, |patch| {
        discretisation.largest_radius() * patch.conductivity.sqrt()
    })
}

/// An adaptive loop under way.
pub(super) struct AdaptiveLoop<D: Discretisation> {
    discretisation: D,
    pub(super) work: Work,
    layout: Arc<Layout>,
    /// The next fine fit will have this degree.
    degree: usize,
    /// The next fine fit will be compared with this one, once it is made.
    coarse: Option<Arc<AdaptiveLevel<D::Result>>>,
    /// This is the level with the least error over tolerance so far.
    pub(super) best: Option<Arc<AdaptiveLevel<D::Result>>>,
    least_error_over_tolerance: f64,
    /// The number of levels that are complete.
    count: usize,
    levels_without_gain: usize,
}

impl<D: Discretisation> AdaptiveLoop<D> {
    /// Starts a loop whose first fine fit has about the given degree.
    pub(super) fn new(
        discretisation: D,
        domain: &Domain,
        mesh: Mesh,
        degree: usize,
        work: Work,
    ) -> Result<Self, Fault> {
        let layout = lay_patches(&discretisation, domain, mesh)?;
        let degree = degree.saturating_sub(usize::from(layout.patches.len() > MANY_PATCHES));
        let degree = degree.clamp(STEP + 2, HIGHEST_DEGREE - STEP);
        Ok(Self {
            discretisation,
            work,
            layout,
            degree,
            coarse: None,
            best: None,
            least_error_over_tolerance: f64::INFINITY,
            count: 0,
            levels_without_gain: 0,
        })
    }

    /// Returns the count and the estimate of the best level. One of them changes when it improves.
    fn best_so_far(&self) -> Option<(usize, f64)> {
        self.best.as_ref().map(|best| (best.count, best.estimate))
    }

    /// Makes one fit. Once there is any, whatever stops the loop leaves the best one as its result.
    pub(super) fn advance(
        &mut self,
        slice: &Slice<'_>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<&AdaptiveLevel<D::Result>>, Halt> {
        let before = self.best_so_far();
        let outcome = match self.coarse.take() {
            None => self.fit_coarse(slice, interrupt).map(|()| None),
            Some(coarse) => self.fit_fine(slice, &coarse, interrupt),
        };
        let stopped = match outcome {
            Err(Halt::Stopped(Stopped::Budget)) if before.is_some() => {
                Some(self.estimate_from_below(slice, interrupt))
            }
            Err(Halt::Stopped(stopped)) if before.is_some() => Some(stopped),
            other => other?,
        };
        let has_improved = self.best_so_far() != before;
        Ok(Progress {
            better: self.best.as_deref().filter(|_| has_improved),
            stopped,
        })
    }

    fn fit(
        &mut self,
        slice: &Slice<'_>,
        degree: usize,
        interrupt: Interrupt<'_>,
    ) -> Result<SeriesFit<D::Result>, Halt> {
        self.discretisation
            .fit(slice, &self.layout, degree, &self.work, interrupt)
    }

    /// Makes the first fit on a new layout.
    fn fit_coarse(&mut self, slice: &Slice<'_>, interrupt: Interrupt<'_>) -> Result<(), Halt> {
        let fit = self.fit(slice, self.degree - STEP, interrupt);
        // A very large mesh may fit in memory only at a lower degree.
        let is_too_large = matches!(fit, Err(Halt::Stopped(Stopped::Budget)));
        if is_too_large && self.best.is_none() && self.degree > 2 * STEP + 1 {
            self.degree -= STEP;
            return Ok(());
        }
        let level = Arc::new(AdaptiveLevel {
            fit: fit?,
            estimate: f64::INFINITY,
            gamma_errors: Vec::new(),
            count: self.count,
            coarse: None,
        });
        self.best.get_or_insert_with(|| Arc::clone(&level));
        self.coarse = Some(level);
        Ok(())
    }

    /// Completes a level: it fits, estimates, marks, and then stops or refines.
    fn fit_fine(
        &mut self,
        slice: &Slice<'_>,
        coarse: &AdaptiveLevel<D::Result>,
        interrupt: Interrupt<'_>,
    ) -> Result<Option<Stopped>, Halt> {
        let domain = slice.domain();
        let fit = self.fit(slice, self.degree, interrupt)?;
        let estimate = self.discretisation.estimate(slice, &coarse.fit, &fit);
        let marked = mark(domain, &fit, &estimate);
        let marked_count = marked.iter().filter(|&&marked| marked).count();
        let marked_share = marked_count as f64 / marked.len() as f64;
        let gain = coarse.fit.residual() / fit.residual();
        let level = self.record(fit, &coarse.fit, &estimate);

        if estimate.error_over_tolerance <= 1.0 {
            return Ok(Some(Stopped::Converged));
        }
        if self.levels_without_gain >= PATIENCE || marked_share == 0.0 {
            return Ok(Some(Stopped::Stalled));
        }
        if self.prefers_degree(&estimate, gain, marked_share) {
            self.coarse = Some(level);
            self.degree += STEP;
        } else {
            // At the limit of rounding or of the mesher, the best level so far is the answer.
            self.halve(domain, &marked).map_err(|_| Stopped::Stalled)?;
        }
        Ok(None)
    }

    /// Counts a new level, and keeps it if it is the best so far.
    fn record(
        &mut self,
        fit: SeriesFit<D::Result>,
        coarse: &SeriesFit<D::Result>,
        estimate: &Estimate,
    ) -> Arc<AdaptiveLevel<D::Result>> {
        self.count += 1;
        if estimate.error_over_tolerance < REAL_GAIN * self.least_error_over_tolerance {
            self.levels_without_gain = 0;
        } else {
            self.levels_without_gain += 1;
        }
        let level = Arc::new(AdaptiveLevel {
            coarse: Some(CoarseResult::new(coarse, &fit)),
            fit,
            estimate: estimate.relative_error,
            gamma_errors: estimate.gamma_errors.clone(),
            count: self.count,
        });
        if estimate.error_over_tolerance < self.least_error_over_tolerance || self.count == 1 {
            self.best = Some(Arc::clone(&level));
            self.least_error_over_tolerance = estimate.error_over_tolerance;
        }
        level
    }

    /// Tells whether a higher degree will pay better than smaller patches. The last step of the
    /// degree has divided the residual by `gain`.
    fn prefers_degree(&self, estimate: &Estimate, gain: f64, marked_share: f64) -> bool {
        let is_smooth = gain > SMOOTH_GAIN;
        let has_room = self.degree + STEP <= HIGHEST_DEGREE;
        // Round a jump or a very low exponent, u looks the same on smaller patches, so halving them
        // gains nothing.
        let is_stuck = self.levels_without_gain > 0;
        let one_step_suffices = estimate.error_over_tolerance < gain;
        let gain_left = gain.powf((HIGHEST_DEGREE - self.degree) as f64 / STEP as f64);
        let is_cheaper =
            marked_share > WIDESPREAD && gain_left > estimate.error_over_tolerance.sqrt();
        is_smooth
            && has_room
            && (is_stuck || one_step_suffices || estimate.wants_degree || is_cheaper)
    }

    /// Halves the marked patches.
    fn halve(&mut self, domain: &Domain, marked: &[bool]) -> Result<(), Fault> {
        let mesh = self.layout.mesh.refined(domain, marked)?;
        self.layout = lay_patches(&self.discretisation, domain, mesh)?;
        Ok(())
    }

    /// Gives the only fit an estimate when there is no room for one of a higher degree, by
    /// comparing it with one of a lower degree.
    fn estimate_from_below(&mut self, slice: &Slice<'_>, interrupt: Interrupt<'_>) -> Stopped {
        let best = self.best.as_mut().and_then(Arc::get_mut);
        let Some(only) = best.filter(|best| best.count == 0) else {
            return Stopped::Budget;
        };
        let degree = self.degree.saturating_sub(2 * STEP).max(2);
        let work = self.work.afresh();
        let coarse = self
            .discretisation
            .fit(slice, &self.layout, degree, &work, interrupt);
        if let Ok(coarse) = coarse
            && coarse.unknowns < only.fit.unknowns
        {
            let estimate = self.discretisation.estimate(slice, &coarse, &only.fit);
            only.estimate = estimate.relative_error;
            only.gamma_errors = estimate.gamma_errors;
            only.coarse = Some(CoarseResult::new(&coarse, &only.fit));
            if estimate.error_over_tolerance <= 1.0 {
                return Stopped::Converged;
            }
        }
        Stopped::Budget
    }
}
