//! When a run stops: at its tolerance, on a plateau of its loss, or at the end of its budget.

use serde::{Deserialize, Serialize};

use super::Run;
use crate::numerics::Stopped;
use crate::numerics::train::Phase;

/// Newton's phase ends after this many steps when nothing else is asked for.
const RECIPE_STEPS: usize = 300;
/// It ends after this many when only a tolerance is asked for.
const MOST_STEPS: usize = 3000;
/// A run has stalled once its loss has been flat for this many steps. Shorter pauses do end.
const PLATEAU_STEPS: usize = 300;
/// The loss counts as flat if it changes by less than this share.
const PLATEAU_CHANGE: f64 = 0.02;
/// The error must fall to this share of the tolerance, which covers the difference between one set
/// of sample points and another.
const MARGIN: f64 = 0.6;
/// γ may be this many times less accurate than u, as in the direct solve.
const GAMMA_SLACK: f64 = 5.0;

/// A budget says when to stop, counted from where a run is started or resumed. With no limit at
/// all, the run ends with its recipe.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Budget {
    pub(crate) tolerance: Option<f64>,
    pub(crate) seconds: Option<f64>,
    pub(crate) iterations: Option<usize>,
}

/// Returns the share of an allowance that is used, which is at most one.
fn share_used(used: f64, most: f64) -> f64 {
    if used >= most { 1.0 } else { used / most }
}

impl Run {
    /// Returns the reason why the run should take no further step, if there is one.
    pub(crate) fn due(&self) -> Option<Stopped> {
        if self.ending == Some(Stopped::Diverged) {
            self.ending
        } else if self.meets_tolerance() && self.gammas_meet_tolerance() {
            Some(Stopped::Converged)
        } else if self.is_on_plateau() {
            Some(Stopped::Stalled)
        } else if self.progress() >= 1.0 {
            Some(self.reason_for_end())
        } else {
            self.ending
        }
    }

    /// Returns whether u meets the tolerance, whatever the errors of its γ.
    pub(super) fn meets_tolerance(&self) -> bool {
        self.budget
            .tolerance
            .is_some_and(|tolerance| self.estimate() <= MARGIN * tolerance)
    }

    fn gammas_meet_tolerance(&self) -> bool {
        self.budget
            .tolerance
            .is_some_and(|tolerance| self.reading.gamma_error <= GAMMA_SLACK * tolerance)
    }

    /// Returns whether Newton's method has ceased to change the loss.
    fn is_on_plateau(&self) -> bool {
        let fall = self.history.fall_over(PLATEAU_STEPS);
        self.record().phase == Phase::Newton
            && fall.is_some_and(|fall| (fall - 1.0).abs() < PLATEAU_CHANGE)
    }

    /// Tells whether it is the recipe or the user's budget that has been used up.
    fn reason_for_end(&self) -> Stopped {
        let is_recipe_over = match self.trainer.progress() {
            Some(share) => share >= 1.0,
            None => self.budget.seconds.is_none() && self.budget.iterations.is_none(),
        };
        if is_recipe_over {
            Stopped::Finished
        } else {
            Stopped::Budget
        }
    }

    /// Returns the number of iterations that may still be taken, if there is a limit on them.
    pub(super) fn iterations_left(&self) -> Option<usize> {
        let now = self.record();
        let last = if let Some(most) = self.budget.iterations {
            self.origin.iteration.saturating_add(most)
        } else if self.budget.seconds.is_none() && now.phase == Phase::Newton {
            let steps = if self.budget.tolerance.is_some() {
                MOST_STEPS
            } else {
                RECIPE_STEPS
            };
            self.origin.iteration.max(self.history.phase_start()) + steps
        } else {
            return None;
        };
        Some(last.saturating_sub(now.iteration))
    }

    /// Returns the share that is used of the time, the steps or the recipe, whichever is largest.
    pub(crate) fn progress(&self) -> f64 {
        let taken = (self.record().iteration - self.origin.iteration) as f64;
        let spent = self.record().seconds - self.origin.seconds;
        let steps = self
            .iterations_left()
            .map(|left| share_used(taken, taken + left as f64));
        let time = self.budget.seconds.map(|most| share_used(spent, most));
        [steps, time, self.trainer.progress()]
            .into_iter()
            .flatten()
            .fold(0.0, f64::max)
    }
}
