//! When a run that is too slow with one series moves to patches, and how it does so without a rise in its error.
//!
//! The losses of the two models are in different units, so they cannot be compared. But the loss of patches bounds their
//! error, and so does the change from their last level. Once they differ from the old model by more than both, the
//! difference is the old model's error.

use super::{History, Learner, OptimiserState, Phase, Setup, patches};
use crate::math::{Rule, Site, relative};
use crate::model::Problem;
use crate::numerics::{Interrupt, Stopped, solution::Enriched};

/// One series has done its job at this loss, where the error is about 1e-7.
pub(super) const GOOD_LOSS: f64 = 1e-10;
/// The pace of Newton's method is that of its last so many steps. Where a step costs more than so many usual ones, for
/// its eigenmodes or its points, the window is shorter in proportion.
const NEWTON_WINDOW: usize = 20;
const DEAR_STEP: usize = 4;
const SHORTEST_WINDOW: usize = 4;
/// Likewise for the series alone.
const SERIES_WINDOW: usize = 2;
/// At its pace, a run must reach a good loss within so many windows.
const HORIZON: f64 = 7.5;
/// The relative error of patches over the root of their loss: about the most, and about the least.
const MOST_ERROR: f64 = 1e-2;
const LEAST_ERROR: f64 = 1e-4;
/// They must differ from the old model by so many times their own last change.
const LEAD: f64 = 3.0;
/// The steps that patches get to overtake the old model.
const MOST_STEPS: usize = 80;
/// The points at which the two models are compared.
const MOST_POINTS: usize = 2000;

/// Whether the loss falls too slowly to become good.
pub(super) fn is_off_pace(setup: &Setup, history: &History, points: usize) -> bool {
    let Some(now) = history.records.last() else {
        return false;
    };
    let usual = setup.plan.points + setup.plan.boundary_points;
    let cost = setup.problem.equation.unknowns() * (points / usual.max(1)).max(1).pow(2);
    let window = match now.phase {
        Phase::LeastSquares => SERIES_WINDOW,
        _ => (NEWTON_WINDOW * DEAR_STEP / cost).clamp(SHORTEST_WINDOW, NEWTON_WINDOW),
    };
    let fall = history
        .fall_over(window)
        .filter(|_| history.fall_over(2 * window).is_some());
    fall.is_some_and(|fall| now.loss.total() * fall.powf(HORIZON) > GOOD_LOSS)
}

/// Reads models as lists of numbers that can be compared: their eigenvalues, or u at some points.
struct Scales<'a> {
    problem: &'a Problem,
    rule: Rule,
}

impl Scales<'_> {
    /// Eigenvalues are in unit coordinates, ascending, and must be those of patches. If only the slopes of u are fixed,
    /// its mean is taken off.
    fn read(&self, models: &[Enriched]) -> Vec<f64> {
        let Self { problem, rule } = self;
        if problem.equation.is_eigen() {
            let mut eigenvalues: Vec<_> = models
                .iter()
                .filter_map(|model| Some(model.patches.as_ref()?.rayleigh?.1))
                .collect();
            eigenvalues.sort_by(f64::total_cmp);
            return eigenvalues;
        }
        let jets = models[0].jets(problem, &Site::all(&rule.points, 0.0));
        let values: Vec<_> = jets
            .iter()
            .zip(&rule.points)
            .map(|(u, &p)| u.plane.value + problem.wells_at(p).value)
            .collect();
        let mean = if problem.floats() {
            rule.integral(values.iter().copied()) / problem.domain.area()
        } else {
            0.0
        };
        values.iter().map(|u| u - mean).collect()
    }

    /// The same of a run's present models, which may have one series.
    fn read_incumbent(&self, models: &[Enriched], history: &History) -> Vec<f64> {
        let unit = self.problem.domain.scale.powi(2) / self.problem.domain.conductivity;
        match history.records.last() {
            Some(now) if self.problem.equation.is_eigen() => {
                now.eigenvalues.iter().map(|value| value * unit).collect()
            }
            _ => self.read(models),
        }
    }

    /// Relative to the new reading. An eigenvalue that is zero does not count.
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

/// Trains the same networks on patches until they are better than the models of one series. It fails if they are not
/// even likely to be.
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
    let scales = Scales { problem, rule };
    let incumbent = scales.read_incumbent(&models, history);
    let memory = OptimiserState::default().of_trained_models();
    let mut learner = patches::learner(setup, models, &memory).map_err(|_| Stopped::Stalled)?;
    let mut now = scales.read(&learner.models());
    let mut last_level = incumbent.clone();
    for _ in 0..MOST_STEPS {
        let doubt = (MOST_ERROR * learner.loss().total().sqrt())
            .max(LEAD * scales.distance(&last_level, &now));
        if scales.distance(&incumbent, &now) > doubt {
            return Ok(learner);
        }
        let level = learner.stage();
        let outcome = learner.step(interrupt);
        if interrupt() {
            return Err(Stopped::Cancelled);
        } else if outcome.is_err() {
            break;
        }
        let before = std::mem::replace(&mut now, scales.read(&learner.models()));
        if learner.stage() > level {
            last_level = before;
        }
    }
    let is_likely_better =
        scales.distance(&incumbent, &now) > LEAST_ERROR * learner.loss().total().sqrt();
    if is_likely_better {
        Ok(learner)
    } else {
        Err(Stopped::Stalled)
    }
}
