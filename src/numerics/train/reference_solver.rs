//! The direct solve that measures a run, made no finer than the run needs.

use std::sync::Arc;

use crate::numerics::solve::{Answer, Solver};
use crate::numerics::{Interrupt, Job, Stopped};
use crate::physics::Fault;
use crate::physics::diffusion::Problem;
use crate::platform::Stopwatch;

/// A reference solution serves while the error that it measures is this many times its own.
const MARGIN: f64 = 10.0;
/// A new solve aims this far below the error, so that a run needs few of them.
const LEAD: f64 = 1e-3;
/// An aim within this factor of the finest is not worth a solve of its own.
const NEARLY: f64 = 500.0;
/// After a solve with more unknowns than this, the next aims only as far below the error as it
/// must.
const COSTLY_UNKNOWNS: usize = 3000;
/// A step of a solve takes about this many times as long as the one before it.
const STEP_GROWTH: f64 = 2.0;

/// The reference solver keeps the best direct solve so far, and refines it on demand. It may go
/// from one run to the next on the same problem.
#[derive(Default)]
pub(crate) struct ReferenceSolver {
    pub(crate) answer: Option<Answer>,
    /// This is the tolerance of the last solve that was begun.
    aim: f64,
    /// No solve gets a smaller tolerance than this.
    finest: f64,
    /// A larger estimate than this is too rough, however large the error that it measures.
    roughest: f64,
    /// This is the solve that is under way.
    solver: Option<Solver>,
    /// The present run has spent this much time on solves.
    pub(super) seconds: f64,
    /// The last step of a solve took this many seconds.
    last_step: f64,
}

impl ReferenceSolver {
    /// Returns a reference solver that refines itself as needed, down to a tolerance.
    pub(crate) fn down_to(finest: f64) -> Self {
        Self {
            aim: f64::INFINITY,
            finest,
            roughest: f64::INFINITY,
            ..Self::default()
        }
    }

    /// Demands an estimate of at most `roughest`, whatever the run's error.
    pub(crate) fn at_least(self, roughest: f64) -> Self {
        Self { roughest, ..self }
    }

    /// Returns a reference solver that never solves, since its owner brings the answers.
    pub(crate) fn given(answer: Option<Answer>) -> Self {
        Self {
            answer,
            ..Self::default()
        }
    }

    /// Returns whether its time for this run is likely to be within `seconds` after one more step.
    pub(super) fn fits_in(&self, seconds: f64) -> bool {
        self.seconds + STEP_GROWTH * self.last_step < seconds
    }

    /// Returns the estimated error of the reference solution, or NaN if there is none.
    pub(super) fn estimate(&self) -> f64 {
        self.answer
            .as_ref()
            .map_or(f64::NAN, |answer| answer.estimate)
    }

    /// Returns whether it is too rough to measure this error, and can be made finer. An error of
    /// NaN is yet to be measured.
    pub(super) fn is_too_rough_for(&self, error: f64) -> bool {
        let enough = self.roughest.min(error / MARGIN).max(self.finest);
        (self.is_unsettled() || self.aim > self.finest)
            && (error.is_nan() || self.estimate() > enough)
    }

    /// Returns whether its solve has further steps to take, if only for γ.
    pub(super) fn is_unsettled(&self) -> bool {
        self.solver.is_some()
    }

    /// Returns the tolerance for a new solve, which is to measure this error.
    fn next_aim(&self, error: f64) -> f64 {
        let is_costly = self
            .answer
            .as_ref()
            .is_some_and(|answer| answer.unknowns > COSTLY_UNKNOWNS);
        let lead = if is_costly { 1.0 / MARGIN } else { LEAD };
        let nearly = if is_costly { MARGIN } else { NEARLY };
        let aim = self.roughest.min(lead * error.min(self.aim).min(1.0));
        if aim < nearly * self.finest {
            self.finest
        } else {
            aim
        }
    }

    /// Takes one step of a solve. Returns whether the answer has become better.
    pub(super) fn refine(
        &mut self,
        problem: &Arc<Problem>,
        error: f64,
        interrupt: Interrupt<'_>,
    ) -> Result<bool, Fault> {
        let clock = Stopwatch::start();
        let mut solver = if let Some(solver) = self.solver.take() {
            solver
        } else {
            self.aim = self.next_aim(error);
            Solver::new(problem, self.aim)?
        };
        let found = match solver.step(interrupt) {
            Ok(None) => self.solver.insert(solver).news().cloned(),
            Ok(Some(Stopped::Converged)) => Some(solver.into_answer()),
            Err(fault) if self.answer.is_none() && !interrupt() => return Err(fault),
            ending => {
                // A finer solve would only end in the same way.
                self.finest = self.aim;
                ending.ok().map(|_| solver.into_answer())
            }
        };
        self.last_step = clock.seconds();
        self.seconds += self.last_step;
        let best_so_far = self
            .answer
            .as_ref()
            .map_or(f64::INFINITY, |old| old.estimate);
        let is_better = found.as_ref().is_some_and(|new| new.estimate < best_so_far);
        if is_better {
            self.answer = found;
        }
        Ok(is_better)
    }
}
