//! The loop that every kind of problem climbs: fit at two degrees, compare, then raise the degree or
//! halve the patches where the residual sits.
//!
//! The change between the two degrees is the error of the lower. The fall of the residual between them
//! says how much of that error the higher one keeps.

use std::sync::Arc;

use super::effort::Effort;
use crate::math::{Point, algebra::squared_norm};
use crate::model::{Domain, Fault, Mesh};
use crate::numerics::solution::{Stopped, layout::Layout};

/// The difference between the two degrees of a rung.
const STEP: usize = 3;
const HIGHEST_DEGREE: usize = 21;
/// Rungs without a fifth off the estimate, after which the ladder has stalled.
const PATIENCE: usize = 6;

/// Why a fit could not be made.
pub(super) enum Halt {
    Stopped(Stopped),
    Fault(Fault),
}

impl From<Stopped> for Halt {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

impl From<Fault> for Halt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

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
        let ratio = (self.residual() / lower.residual()).min(0.7);
        (2.0 * ratio / (1.0 - ratio)).max(0.15)
    }

    /// The centre of the patch whose residual does the most harm.
    pub(super) fn worst(&self) -> Point {
        let harm =
            self.layout.patches.iter().zip(&self.residuals).map(|(patch, r)| (r * patch.radius().sqrt(), patch.centre));
        harm.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Point::ZERO, |(_, centre)| centre)
    }
}

/// What two fits say of the higher one.
pub(super) struct Verdict {
    /// The relative error that is reported.
    pub(super) estimate: f64,
    /// How many times too large the error is: of u, or else of a γ. At most one when all is well.
    pub(super) excess: f64,
    /// How much each patch's residual adds to that error.
    pub(super) influence: Vec<f64>,
}

pub(super) trait Climber {
    type Result;

    fn fit(&mut self, layout: &Arc<Layout>, degree: usize, effort: &Effort<'_>) -> Result<Fit<Self::Result>, Halt>;
    fn judge(&self, lower: &Fit<Self::Result>, higher: &Fit<Self::Result>) -> Verdict;
    /// The largest radius that a patch may have.
    fn largest_radius(&self) -> f64;
}

pub(super) struct Rung<T> {
    pub(super) fit: Fit<T>,
    pub(super) estimate: f64,
    /// How many rungs had been climbed.
    pub(super) count: usize,
}

/// The best rung, and why the climb ended.
pub(super) type Summit<T> = (Arc<Rung<T>>, Stopped);

fn lay_out(domain: &Domain, mut mesh: Mesh, largest_radius: f64) -> Result<Arc<Layout>, Fault> {
    loop {
        let layout = Layout::new(domain, mesh);
        let marked: Vec<_> = layout.patches.iter().map(|patch| patch.radius() > largest_radius).collect();
        if !marked.contains(&true) {
            return Ok(Arc::new(layout));
        }
        mesh = layout.mesh.refined(domain, &marked)?;
    }
}

/// The patches that hold more than their share of the error, and can still be halved.
fn mark<T>(domain: &Domain, fit: &Fit<T>, verdict: &Verdict) -> Vec<bool> {
    let smallest = 1e5 * domain.rounding.max(f64::EPSILON);
    let harm = |k: usize| {
        if fit.layout.patches[k].radius() > smallest { fit.residuals[k] * verdict.influence[k] } else { 0.0 }
    };
    let harms: Vec<f64> = (0..fit.residuals.len()).map(harm).collect();
    let worst = harms.iter().copied().fold(0.0, f64::max);
    let allowed = (squared_norm(&harms) / harms.len() as f64).sqrt() / verdict.excess;
    harms.iter().map(|&harm| harm > allowed.max(0.08 * worst).min(0.5 * worst)).collect()
}

/// Climbs from `degree` until the verdict is met. Each rung that is the best so far is shown to `publish`.
pub(super) fn climb<C: Climber>(
    climber: &mut C,
    domain: &Domain,
    mesh: Mesh,
    mut degree: usize,
    effort: &Effort<'_>,
    publish: &dyn Fn(&Rung<C::Result>),
) -> Result<Summit<C::Result>, Halt> {
    let mut layout = lay_out(domain, mesh, climber.largest_radius())?;
    degree = degree.clamp(STEP + 2, HIGHEST_DEGREE - STEP);
    let first = loop {
        // A very large mesh may fit in memory only at a lower degree.
        match climber.fit(&layout, degree - STEP, effort) {
            Err(Halt::Stopped(Stopped::Budget)) if degree > 2 * STEP + 1 => degree -= STEP,
            other => break other?,
        }
    };
    let mut lower = Arc::new(Rung { fit: first, estimate: f64::INFINITY, count: 0 });
    let (mut best, mut least_excess, mut waited) = (Arc::clone(&lower), f64::INFINITY, 0);
    publish(&best);
    let mut ascend = || -> Result<Stopped, Halt> {
        for count in 1.. {
            let fit = climber.fit(&layout, degree, effort)?;
            let verdict = climber.judge(&lower.fit, &fit);
            let (marked, gain) = (mark(domain, &fit, &verdict), lower.fit.residual() / fit.residual());
            let rung = Arc::new(Rung { fit, estimate: verdict.estimate, count });
            waited = if verdict.excess < 0.8 * least_excess { 0 } else { waited + 1 };
            if verdict.excess < least_excess || best.count == 0 {
                (best, least_excess) = (Arc::clone(&rung), verdict.excess);
                publish(&best);
            }
            let share = marked.iter().filter(|&&marked| marked).count() as f64 / marked.len() as f64;
            if verdict.excess <= 1.0 {
                return Ok(Stopped::Converged);
            } else if waited >= PATIENCE || share == 0.0 {
                break;
            }
            let reach = gain.powf((HIGHEST_DEGREE - degree) as f64 / STEP as f64);
            if gain > 3.0
                && degree + STEP <= HIGHEST_DEGREE
                && (verdict.excess < gain || (share > 0.25 && reach > verdict.excess.sqrt()))
            {
                (lower, degree) = (rung, degree + STEP);
                continue;
            }
            // At the limit of rounding or of the mesher, the best rung so far is the answer.
            let finer =
                layout.mesh.refined(domain, &marked).and_then(|mesh| lay_out(domain, mesh, climber.largest_radius()));
            let Ok(finer) = finer else { break };
            layout = finer;
            lower =
                Arc::new(Rung { fit: climber.fit(&layout, degree - STEP, effort)?, estimate: f64::INFINITY, count });
        }
        Ok(Stopped::Stalled)
    };
    let mut stopped = match ascend() {
        Ok(stopped) | Err(Halt::Stopped(stopped)) => stopped,
        Err(fault) => return Err(fault),
    };
    drop(lower);
    // With no room for a higher degree, a lower one still gives an estimate.
    if let Some(only) = Arc::get_mut(&mut best).filter(|only| only.count == 0 && stopped == Stopped::Budget)
        && let Ok(below) = climber.fit(&layout, (degree - STEP).saturating_sub(STEP).max(2), &effort.share(1.0))
        && below.unknowns < only.fit.unknowns
    {
        let verdict = climber.judge(&below, &only.fit);
        only.estimate = verdict.estimate;
        stopped = if verdict.excess <= 1.0 { Stopped::Converged } else { stopped };
    }
    Ok((best, stopped))
}
