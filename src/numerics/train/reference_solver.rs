//! The direct solve that measures a run, made no finer than the run needs.

use std::sync::Arc;

use crate::model::{Fault, Problem};
use crate::numerics::solve::{Answer, Solver};
use crate::numerics::{Interrupt, Job, Stopped};
use crate::platform::Stopwatch;

/// A reference solution serves while the error that it measures is this many times its own.
const MARGIN: f64 = 10.0;
/// A new solve aims this far below the error, so that a run needs few of them.
const LEAD: f64 = 1e-3;
/// An aim this close to the finest is not worth a solve of its own.
const NEARLY: f64 = 500.0;
/// A solve with more unknowns than this is dear, and the next aims only as far below the error as it must.
const DEAR: usize = 3000;
/// About how many times as long a solve's step takes as the one before it.
const DEARER: f64 = 2.0;

/// It may go from one run to the next on the same problem.
#[derive(Default)]
pub(crate) struct ReferenceSolver {
    pub(crate) answer: Option<Answer>,
    /// The tolerances of the last solve that was begun, and of the finest that may be.
    aim: f64,
    finest: f64,
    /// It is wanting above this, however large the error that it measures.
    roughest: f64,
    solver: Option<Solver>,
    /// Spent on solves for the present run.
    pub(super) seconds: f64,
    last_step: f64,
}

impl ReferenceSolver {
    /// One that is solved as it is needed, down to a tolerance.
    pub(crate) fn down_to(finest: f64) -> Self {
        Self {
            aim: f64::INFINITY,
            finest,
            roughest: f64::INFINITY,
            ..Self::default()
        }
    }

    pub(crate) fn at_least(self, roughest: f64) -> Self {
        Self { roughest, ..self }
    }

    /// One that its owner refines.
    pub(crate) fn given(answer: Option<Answer>) -> Self {
        Self {
            answer,
            ..Self::default()
        }
    }

    /// Whether its next step is likely to leave its time for this run within so many seconds.
    pub(super) fn fits_in(&self, seconds: f64) -> bool {
        self.seconds + DEARER * self.last_step < seconds
    }

    pub(super) fn estimate(&self) -> f64 {
        self.answer
            .as_ref()
            .map_or(f64::NAN, |answer| answer.estimate)
    }

    /// Whether it is too rough to measure this error, and can be made finer. An undefined error is yet to be measured.
    pub(super) fn is_wanting(&self, error: f64) -> bool {
        let enough = self.roughest.min(error / MARGIN).max(self.finest);
        (self.is_unsettled() || self.aim > self.finest)
            && (error.is_nan() || self.estimate() > enough)
    }

    /// Whether its solve has further steps to take, if only for γ.
    pub(super) fn is_unsettled(&self) -> bool {
        self.solver.is_some()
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
            let is_dear = self
                .answer
                .as_ref()
                .is_some_and(|answer| answer.unknowns > DEAR);
            let (lead, nearly) = if is_dear {
                (1.0 / MARGIN, MARGIN)
            } else {
                (LEAD, NEARLY)
            };
            let aim = self.roughest.min(lead * error.min(self.aim).min(1.0));
            self.aim = if aim < nearly * self.finest {
                self.finest
            } else {
                aim
            };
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
        let better = found.filter(|new| {
            new.estimate
                < self
                    .answer
                    .as_ref()
                    .map_or(f64::INFINITY, |old| old.estimate)
        });
        Ok(better.map(|answer| self.answer = Some(answer)).is_some())
    }
}
