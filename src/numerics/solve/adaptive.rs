//! The loop that every kind of problem climbs: fit at two degrees, compare, then raise the degree or
//! halve the patches where the residual sits.
//!
//! The change between the two degrees is the error of the lower. The fall of the residual between them
//! says how much of that error the higher one keeps.

use std::sync::Arc;

use super::Progress;
use crate::math::{Point, algebra::squared_norm};
use crate::model::{Domain, Fault, Mesh, Slice};
use crate::numerics::patches::{Halt, smallest_radius, work::Work};
use crate::numerics::{Interrupt, Stopped, solution::layout::Layout};

/// The difference between the two degrees of a level.
const STEP: usize = 3;
const HIGHEST_DEGREE: usize = 21;
/// More patches than this are so small that a degree less reaches the same error.
const MANY_PATCHES: usize = 400;
/// The adaptive loop has stalled after so many levels that do not bring the excess below this share of its least.
const PATIENCE: usize = 6;
const REAL_GAIN: f64 = 0.8;
/// A residual that falls by more than this from one degree to the next is smooth, so that a higher degree will pay.
const SMOOTH_GAIN: f64 = 3.0;
/// If more than this share of the patches is marked, halving them costs as much as a higher degree.
const WIDESPREAD: f64 = 0.25;
/// The fall of the residual is taken as geometric, and no slower than this, so that its sum is finite.
const SLOWEST_FALL: f64 = 0.7;
/// One fast fall may be luck, so at least this share of the change counts as left.
const LEAST_REMAINDER: f64 = 0.15;
/// Beside the worst patch, one with less of its harm can wait, and one with more cannot.
const NEGLIGIBLE_INDICATOR: f64 = 0.08;
const URGENT_INDICATOR: f64 = 0.5;

/// An approximation of one degree on one layout.
pub(super) struct Fit<T> {
    pub(super) result: T,
    pub(super) layout: Arc<Layout>,
    /// The residual of each patch, in the units of an energy norm.
    pub(super) residuals: Vec<f64>,
    pub(super) unknowns: usize,
}

impl<T> Fit<T> {
    pub(super) fn residual(&self) -> f64 {
        squared_norm(&self.residuals).sqrt()
    }

    /// The share of the change from `lower` that is likely to be left in this fit.
    pub(super) fn remainder(&self, lower: &Self) -> f64 {
        let ratio = (self.residual() / lower.residual()).min(SLOWEST_FALL);
        (2.0 * ratio / (1.0 - ratio)).max(LEAST_REMAINDER)
    }

    /// The centre of the patch whose residual does the most harm.
    pub(super) fn worst(&self) -> Point {
        let indicator = self
            .layout
            .patches
            .iter()
            .zip(&self.residuals)
            .map(|(patch, r)| (r * patch.radius().sqrt(), patch.centre));
        indicator
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(Point::ZERO, |(_, centre)| centre)
    }
}

/// What two fits say of the higher one.
pub(super) struct Estimate {
    /// The relative error that is reported.
    pub(super) estimate: f64,
    /// The absolute error of each γ of a boundary value problem.
    pub(super) gamma_errors: Vec<f64>,
    /// How many times too large the error is: of u, or else of a γ. At most one when all is well.
    pub(super) error_over_tolerance: f64,
    /// How much each patch's residual adds to that error.
    pub(super) influence: Vec<f64>,
    /// Whether only a γ is wanting. Smaller patches at its corner would magnify the error of u in it.
    pub(super) wants_degree: bool,
}

pub(super) trait Discretisation {
    type Result: Clone;

    fn fit(
        &mut self,
        slice: &Slice<'_>,
        layout: &Arc<Layout>,
        degree: usize,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<Fit<Self::Result>, Halt>;
    fn judge(
        &self,
        slice: &Slice<'_>,
        lower: &Fit<Self::Result>,
        higher: &Fit<Self::Result>,
    ) -> Estimate;
    /// The largest radius that a patch of unit conductivity may have. Waves and layers widen with the root of that.
    fn largest_radius(&self) -> f64;
}

pub(super) struct Level<T> {
    pub(super) fit: Fit<T>,
    pub(super) estimate: f64,
    /// As in [`Estimate`]. A fit that is yet to be judged has none.
    pub(super) gamma_errors: Vec<f64>,
    /// How many levels had been climbed.
    pub(super) count: usize,
    /// The result of the fit that it was judged by, and the share of their difference that is left in this one.
    pub(super) lower: Option<(T, f64)>,
}

/// The patches that hold more than their share of the error, and can still be halved.
fn mark<T>(domain: &Domain, fit: &Fit<T>, verdict: &Estimate) -> Vec<bool> {
    let smallest = smallest_radius(domain);
    let indicator = |k: usize| {
        if fit.layout.patches[k].radius() > smallest {
            fit.residuals[k] * verdict.influence[k]
        } else {
            0.0
        }
    };
    let indicators: Vec<f64> = (0..fit.residuals.len()).map(indicator).collect();
    let worst = indicators.iter().copied().fold(0.0, f64::max);
    let allowed =
        (squared_norm(&indicators) / indicators.len() as f64).sqrt() / verdict.error_over_tolerance;
    indicators
        .iter()
        .map(|&indicator| {
            indicator
                > allowed
                    .max(NEGLIGIBLE_INDICATOR * worst)
                    .min(URGENT_INDICATOR * worst)
        })
        .collect()
}

/// A climb under way.
pub(super) struct AdaptiveLoop<C: Discretisation> {
    discretisation: C,
    pub(super) work: Work,
    layout: Arc<Layout>,
    /// Of the next level.
    degree: usize,
    /// The fit that it will be compared with, once that is made.
    lower: Option<Arc<Level<C::Result>>>,
    pub(super) best: Option<Arc<Level<C::Result>>>,
    least_error_over_tolerance: f64,
    count: usize,
    /// The levels since the last real gain.
    waited: usize,
}

impl<C: Discretisation> AdaptiveLoop<C> {
    pub(super) fn new(
        discretisation: C,
        domain: &Domain,
        mesh: Mesh,
        degree: usize,
        work: Work,
    ) -> Result<Self, Fault> {
        let layout = Layout::limited(domain, mesh, |patch| {
            discretisation.largest_radius() * patch.conductivity.sqrt()
        })?;
        let degree = degree.saturating_sub(usize::from(layout.patches.len() > MANY_PATCHES));
        let degree = degree.clamp(STEP + 2, HIGHEST_DEGREE - STEP);
        Ok(Self {
            discretisation,
            work,
            layout,
            degree,
            lower: None,
            best: None,
            least_error_over_tolerance: f64::INFINITY,
            count: 0,
            waited: 0,
        })
    }

    /// Makes one fit. Once there is any, whatever stops the climb leaves the best one as its result.
    pub(super) fn advance(
        &mut self,
        slice: &Slice<'_>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<&Level<C::Result>>, Halt> {
        let standing = |adaptive: &Self| {
            adaptive
                .best
                .as_ref()
                .map(|best| (best.count, best.estimate))
        };
        let before = standing(self);
        let outcome = match self.lower.take() {
            None => self.fit_lower(slice, interrupt).map(|()| None),
            Some(lower) => self.fit_higher(slice, &lower, interrupt),
        };
        let stopped = match outcome {
            Err(Halt::Stopped(Stopped::Budget)) if before.is_some() => {
                Some(self.estimate_from_below(slice, interrupt))
            }
            Err(Halt::Stopped(stopped)) if before.is_some() => Some(stopped),
            other => other?,
        };
        Ok(Progress {
            better: self.best.as_deref().filter(|_| standing(self) != before),
            stopped,
        })
    }

    fn fit_lower(&mut self, slice: &Slice<'_>, interrupt: Interrupt<'_>) -> Result<(), Halt> {
        match self.discretisation.fit(
            slice,
            &self.layout,
            self.degree - STEP,
            &self.work,
            interrupt,
        ) {
            // A very large mesh may fit in memory only at a lower degree.
            Err(Halt::Stopped(Stopped::Budget))
                if self.best.is_none() && self.degree > 2 * STEP + 1 =>
            {
                self.degree -= STEP;
            }
            fit => {
                let level = Arc::new(Level {
                    fit: fit?,
                    estimate: f64::INFINITY,
                    gamma_errors: Vec::new(),
                    count: self.count,
                    lower: None,
                });
                self.best.get_or_insert_with(|| Arc::clone(&level));
                self.lower = Some(level);
            }
        }
        Ok(())
    }

    fn fit_higher(
        &mut self,
        slice: &Slice<'_>,
        lower: &Level<C::Result>,
        interrupt: Interrupt<'_>,
    ) -> Result<Option<Stopped>, Halt> {
        let domain = slice.domain();
        let fit =
            self.discretisation
                .fit(slice, &self.layout, self.degree, &self.work, interrupt)?;
        let verdict = self.discretisation.judge(slice, &lower.fit, &fit);
        let marked = mark(domain, &fit, &verdict);
        let share = marked.iter().filter(|&&marked| marked).count() as f64 / marked.len() as f64;
        let gain = lower.fit.residual() / fit.residual();

        self.count += 1;

        self.waited = if verdict.error_over_tolerance < REAL_GAIN * self.least_error_over_tolerance
        {
            0
        } else {
            self.waited + 1
        };
        let level = Arc::new(Level {
            lower: Some((lower.fit.result.clone(), fit.remainder(&lower.fit))),
            fit,
            estimate: verdict.estimate,
            gamma_errors: verdict.gamma_errors,
            count: self.count,
        });
        if verdict.error_over_tolerance < self.least_error_over_tolerance || self.count == 1 {
            self.best = Some(Arc::clone(&level));
            self.least_error_over_tolerance = verdict.error_over_tolerance;
        }
        if verdict.error_over_tolerance <= 1.0 {
            return Ok(Some(Stopped::Converged));
        } else if self.waited >= PATIENCE || share == 0.0 {
            return Ok(Some(Stopped::Stalled));
        }

        let reach = gain.powf((HIGHEST_DEGREE - self.degree) as f64 / STEP as f64);
        // Round a jump or a very low exponent, u looks the same on smaller patches, so halving them gains nothing.
        let is_worthwhile = self.waited > 0
            || verdict.error_over_tolerance < gain
            || verdict.wants_degree
            || (share > WIDESPREAD && reach > verdict.error_over_tolerance.sqrt());
        if gain > SMOOTH_GAIN && self.degree + STEP <= HIGHEST_DEGREE && is_worthwhile {
            self.lower = Some(level);
            self.degree += STEP;
            return Ok(None);
        }
        // At the limit of rounding or of the mesher, the best level so far is the answer.
        let finer = self.layout.mesh.refined(domain, &marked).and_then(|mesh| {
            Layout::limited(domain, mesh, |patch| {
                self.discretisation.largest_radius() * patch.conductivity.sqrt()
            })
        });
        self.layout = finer.map_err(|_| Stopped::Stalled)?;
        Ok(None)
    }

    /// With no room for a second fit of a higher degree, a lower one still gives the first an estimate.
    fn estimate_from_below(&mut self, slice: &Slice<'_>, interrupt: Interrupt<'_>) -> Stopped {
        let degree = self.degree.saturating_sub(2 * STEP).max(2);
        if let Some(only) = self
            .best
            .as_mut()
            .and_then(Arc::get_mut)
            .filter(|only| only.count == 0)
            && let Ok(below) =
                self.discretisation
                    .fit(slice, &self.layout, degree, &self.work.afresh(), interrupt)
            && below.unknowns < only.fit.unknowns
        {
            let verdict = self.discretisation.judge(slice, &below, &only.fit);
            only.estimate = verdict.estimate;
            only.gamma_errors = verdict.gamma_errors;
            only.lower = Some((below.result.clone(), only.fit.remainder(&below)));
            if verdict.error_over_tolerance <= 1.0 {
                return Stopped::Converged;
            }
        }
        Stopped::Budget
    }
}
