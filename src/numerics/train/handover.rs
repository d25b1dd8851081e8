//! When a run that is too slow with one series moves to patches, and how it does so without a rise in its error.
//!
//! The losses of the two models are in different units, so they cannot be compared. But the loss of patches bounds their
//! error. Once they differ from the old model by more than that bound, the difference is the old model's error.

use super::{Act, History, Learner, OptimiserState, Setup, patches};
use crate::math::{Rule, Site, relative};
use crate::model::Problem;
use crate::numerics::{Interrupt, Stopped, solution::Enriched};

/// One series has done its job at this loss, where the error is about 1e-7.
pub(super) const GOOD_LOSS: f64 = 1e-10;
/// The pace of Newton's method is that of its last so many steps. Many eigenmodes make each step dear, so they get fewer.
const NEWTON_WINDOW: usize = 20;
const MODE_STEPS: usize = 80;
/// Likewise for the series alone.
const SERIES_WINDOW: usize = 2;
/// At its pace, a run must reach a good loss within so many windows.
const HORIZON: f64 = 7.5;
/// The relative error of patches over the root of their loss: about the most, and about the least.
const MOST_ERROR: f64 = 1e-2;
const LEAST_ERROR: f64 = 1e-4;
/// The steps that patches get to overtake the old model.
const MOST_STEPS: usize = 80;
/// The points at which the two models are compared.
const MOST_POINTS: usize = 2000;

/// Whether the loss falls too slowly to become good.
pub(super) fn is_off_pace(setup: &Setup, history: &History) -> bool {
    let Some(now) = history.records.last() else { return false };
    let window = match now.act {
        Act::LeastSquares => SERIES_WINDOW,
        _ => NEWTON_WINDOW.min(MODE_STEPS / setup.problem.equation.unknowns()),
    };
    let fall = history.fall_over(window).filter(|_| history.fall_over(2 * window).is_some());
    fall.is_some_and(|fall| now.loss.total() * fall.powf(HORIZON) > GOOD_LOSS)
}

/// The old model, as far as another is compared with it.
enum Incumbent {
    /// In unit coordinates, ascending.
    Eigenvalues(Vec<f64>),
    Field {
        rule: Rule,
        values: Vec<f64>,
    },
}

/// u at a rule's points. If only its slopes are fixed, its mean is taken off.
fn values(problem: &Problem, model: &Enriched, rule: &Rule) -> Vec<f64> {
    let jets = model.jets(problem, &Site::all(&rule.points, 0.0));
    let values: Vec<_> =
        jets.iter().zip(&rule.points).map(|(u, &p)| u.plane.value + problem.wells_at(p).value).collect();
    let mean = if problem.floats() { rule.integral(values.iter().copied()) / problem.domain.area() } else { 0.0 };
    values.iter().map(|u| u - mean).collect()
}

impl Incumbent {
    fn new(problem: &Problem, model: &Enriched, history: &History) -> Self {
        if problem.equation.is_eigen() {
            let unit = problem.domain.scale.powi(2) / problem.domain.conductivity;
            let eigenvalues = history.records.last().into_iter().flat_map(|record| &record.eigenvalues);
            return Self::Eigenvalues(eigenvalues.map(|eigenvalue| eigenvalue * unit).collect());
        }
        let rule = problem.base_mesh().layered_rule(2, problem.layer_depth()).thinned(MOST_POINTS);
        Self::Field { values: values(problem, model, &rule), rule }
    }

    /// The relative distance of some models on patches from it.
    fn distance(&self, problem: &Problem, models: &[Enriched]) -> f64 {
        match self {
            Self::Eigenvalues(old) => {
                let mut new: Vec<_> =
                    models.iter().filter_map(|model| Some(model.patches.as_ref()?.rayleigh?.1)).collect();
                new.sort_by(f64::total_cmp);
                old.iter().zip(new).map(|(old, new)| (old - new).abs() / new.max(1.0)).fold(0.0, f64::max)
            }
            Self::Field { rule, values: old } => {
                let new = values(problem, &models[0], rule);
                relative(rule.distance(old, &new), rule.norm(new.iter().copied()))
            }
        }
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
    let incumbent = Incumbent::new(&setup.problem, &models[0], history);
    let memory = OptimiserState::default().of_trained_models();
    let mut learner = patches::learner(setup, models, &memory).map_err(|_| Stopped::Stalled)?;
    let lead =
        |learner: &dyn Learner| incumbent.distance(&setup.problem, &learner.models()) / learner.loss().total().sqrt();
    for _ in 0..MOST_STEPS {
        if lead(&*learner) > MOST_ERROR {
            return Ok(learner);
        }
        let outcome = learner.step(interrupt);
        if interrupt() {
            return Err(Stopped::Cancelled);
        } else if outcome.is_err() {
            break;
        }
    }
    if lead(&*learner) > LEAST_ERROR { Ok(learner) } else { Err(Stopped::Stalled) }
}
