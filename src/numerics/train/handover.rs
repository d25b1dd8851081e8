//! When a run that is too slow with one series moves to patches, and how it does so without a rise
//! in its error.
//!
//! The losses of the two models are in different units, so they cannot be compared. But the loss of
//! patches bounds their error, and so does the change from their last level. Once they differ from
//! the old model by more than both, the difference is the old model's error.

use super::eigen::Rayleigh;
use super::{History, Learner, OptimiserState, Phase, Setup, patches};
use crate::math::{Rule, relative};
use crate::numerics::{Interrupt, Stopped, solution::Enriched};
use crate::physics::diffusion::Problem;

/// One series has done its job at this loss, where the error is about 1e-7.
pub(super) const GOOD_LOSS: f64 = 1e-10;
/// The pace of Newton's method is judged over a window of this many steps.
const NEWTON_WINDOW: usize = 20;
/// Where a step costs more than this many usual ones, for its eigenmodes or its points, the window
/// is shorter in proportion.
const COSTLY_STEP: usize = 4;
/// It never has fewer steps than this.
const SHORTEST_WINDOW: usize = 4;
/// The pace of `series-only` is judged over this many steps.
const SERIES_WINDOW: usize = 2;
/// At its pace, a run must reach a good loss within this many windows.
const HORIZON: f64 = 7.5;
/// The relative error of patches is at most about this times the root of their loss.
const MOST_ERROR: f64 = 1e-2;
/// It is at least about this times that root.
const LEAST_ERROR: f64 = 1e-4;
/// Patches must differ from the old model by this many times their own last change.
const LEAD: f64 = 3.0;
/// Patches get this many steps to overtake the old model.
const MOST_STEPS: usize = 80;
/// The two models are compared at no more points than this.
const MOST_POINTS: usize = 2000;

/// Returns whether the loss of a run with this many points falls too slowly to become good.
pub(super) fn is_off_pace(setup: &Setup, history: &History, points: usize) -> bool {
    let Some(now) = history.records.last() else {
        return false;
    };
    let usual = setup.plan.points + setup.plan.boundary_points;
    let cost = setup.problem.equation.unknowns() * (points / usual.max(1)).max(1).pow(2);
    let window = match now.phase {
        Phase::LeastSquares => SERIES_WINDOW,
        _ => (NEWTON_WINDOW * COSTLY_STEP / cost).clamp(SHORTEST_WINDOW, NEWTON_WINDOW),
    };
    let fall = history
        .fall_over(window)
        .filter(|_| history.fall_over(2 * window).is_some());
    fall.is_some_and(|fall| now.loss.total() * fall.powf(HORIZON) > GOOD_LOSS)
}

/// This reads models as lists of numbers that can be compared: their eigenvalues, or u at some
/// points.
struct Comparer<'a> {
    problem: &'a Problem,
    rule: Rule,
}

impl Comparer<'_> {
    /// Returns the eigenvalues of models on patches, ascending and in unit coordinates, or else the
    /// values of u. If u is fixed only up to a constant, its mean is taken off.
    fn read(&self, models: &[Enriched]) -> Vec<f64> {
        let Self { problem, rule } = self;
        if problem.equation.is_eigen() {
            let mut eigenvalues: Vec<_> = models
                .iter()
                .filter_map(|model| Some(Rayleigh::on_patches(model)?.quotient))
                .collect();
            eigenvalues.sort_by(f64::total_cmp);
            return eigenvalues;
        }
        let jets = patches::whole_jets(problem, &models[0], &rule.points);
        let values: Vec<_> = jets.iter().map(|u| u.value).collect();
        let mean = if problem.floats() {
            rule.integral(values.iter().copied()) / problem.domain.area()
        } else {
            0.0
        };
        values.iter().map(|u| u - mean).collect()
    }

    /// Does the same for a run's present models, which may have one series.
    fn read_incumbent(&self, models: &[Enriched], history: &History) -> Vec<f64> {
        let unit = self.problem.domain.unit_eigenvalue(1.0);
        match history.records.last() {
            Some(now) if self.problem.equation.is_eigen() => {
                now.eigenvalues.iter().map(|value| value * unit).collect()
            }
            _ => self.read(models),
        }
    }

    /// Returns the distance of two readings, relative to the new one. An eigenvalue that is zero
    /// does not count.
    fn distance(&self, old: &[f64], new: &[f64]) -> f64 {
        if self.problem.equation.is_eigen() {
            let pairs = old
                .iter()
                .zip(new)
                .skip(usize::from(self.problem.slice().floats()));
            return pairs
                .map(|(old, new)| (old / new - 1.0).abs())
                .fold(0.0, f64::max);
        }
        relative(
            self.rule.distance(old, new),
            self.rule.norm(new.iter().copied()),
        )
    }
}

/// Trains the same networks on patches until they are better than the models of one series. It
/// fails if they are not even likely to be.
pub(super) fn overtake(
    setup: &Setup,
    models: Vec<Enriched>,
    history: &History,
    interrupt: Interrupt<'_>,
) -> Result<Box<dyn Learner>, Stopped> {
    let problem = &*setup.problem;
    let rule = problem
        .base_mesh()
        .layered_rule(2, problem.layer_depth())
        .thinned(MOST_POINTS);
    let comparer = Comparer { problem, rule };
    let incumbent = comparer.read_incumbent(&models, history);
    let memory = OptimiserState::default().of_trained_models();
    let mut learner = patches::learner(setup, models, &memory).map_err(|_| Stopped::Stalled)?;
    let mut now = comparer.read(&learner.models());
    let mut last_level = incumbent.clone();
    for _ in 0..MOST_STEPS {
        let error_by_loss = MOST_ERROR * learner.loss().total().sqrt();
        let error_by_change = LEAD * comparer.distance(&last_level, &now);
        let doubt = error_by_loss.max(error_by_change);
        if comparer.distance(&incumbent, &now) > doubt {
            return Ok(learner);
        }
        let level = learner.stage();
        let outcome = learner.step(interrupt);
        if interrupt() {
            return Err(Stopped::Cancelled);
        } else if outcome.is_err() {
            break;
        }
        let before = std::mem::replace(&mut now, comparer.read(&learner.models()));
        if learner.stage() > level {
            last_level = before;
        }
    }
    let is_likely_better =
        comparer.distance(&incumbent, &now) > LEAST_ERROR * learner.loss().total().sqrt();
    if is_likely_better {
        Ok(learner)
    } else {
        Err(Stopped::Stalled)
    }
}
