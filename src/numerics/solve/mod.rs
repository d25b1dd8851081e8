//! The direct solve: the answer, the picture that follows the pointer, and the reference solution of training.
//!
//! It is a least-squares Trefftz method (Stojek, Int. J. Numer. Meth. Eng. 41, 1998; Monk and Wang, CMAME 175, 1999).
//! The domain is tiled by patches. Each holds a short series that solves the equation exactly, and at
//! a vertex that series includes the singular functions. One sparse least-squares problem joins the
//! patches and meets the edge conditions. Everything is local, so holes, cracks and small features
//! need nothing special, and the cost grows about in proportion to the number of vertices.

mod adaptive;
mod boundary_value;
mod eigen;
mod estimate;
mod flux_defect;
mod heights;
mod pollution;
mod prism;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use adaptive::Level;

use super::{Interrupt, Job, Stopped, finish, patches::Halt, solution::Doubt, solution::Solution};
use crate::math::Point;
use crate::model::{Equation, Extent, Fault, Problem};
use crate::platform::wire;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Answer {
    #[serde(with = "wire::Shared")]
    pub(crate) solution: Arc<Solution>,
    /// That of the level below.
    #[serde(with = "wire::MaybeShared")]
    pub(crate) previous: Option<Arc<Solution>>,
    /// The relative L² error of u, or that of the worst eigenvalue. Infinite until two fits can be compared.
    pub(crate) estimate: f64,
    /// That the solve aimed at.
    pub(crate) tolerance: f64,
    /// [`Stopped::Budget`] on a level that is not the last.
    pub(crate) stopped: Stopped,
    /// Where the residual does the most harm, in the user's units.
    pub(crate) worst: Point,
    pub(crate) levels: usize,
    pub(crate) unknowns: usize,
    /// The sum of the squared residuals, for data of unit size.
    pub(crate) loss: f64,
}

impl<T> Level<T> {
    fn answer(&self, solution: Solution) -> Answer {
        Answer {
            worst: solution.problem.domain.user_from_unit(self.fit.worst()),
            solution: Arc::new(solution),
            previous: None,
            estimate: self.estimate,
            tolerance: f64::NAN,
            stopped: Stopped::Budget,
            levels: self.count,
            unknowns: self.fit.unknowns,
            loss: self.fit.residual().powi(2),
        }
    }
}

/// What one step of a solve has brought.
struct Progress<T> {
    better: Option<T>,
    stopped: Option<Stopped>,
}

/// How one kind of problem is solved.
trait Strategy: Send {
    fn step(
        &mut self,
        problem: &Arc<Problem>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<Answer>, Halt>;
}

/// A direct solve under way. Each step is one fit, or on a prism one for each of a few z-modes.
pub(crate) struct Solver {
    problem: Arc<Problem>,
    /// What the strategy solves: the same, or [`Problem::fitted`].
    fitted: Arc<Problem>,
    tolerance: f64,
    strategy: Box<dyn Strategy>,
    answer: Option<Answer>,
    /// Whether the last step has improved the answer, and another will follow.
    is_news: bool,
}

impl Solver {
    /// It aims at a relative `tolerance`, or as near to it as can be reached.
    pub(crate) fn new(problem: &Arc<Problem>, tolerance: f64) -> Result<Self, Fault> {
        let fitted = problem
            .fitted()
            .map_or_else(|| Arc::clone(problem), Arc::new);
        let strategy: Box<dyn Strategy> = match (problem.equation, problem.extent) {
            (Equation::Eigen { modes }, _) => Box::new(eigen::adaptive(&fitted, modes, tolerance)?),
            (_, Extent::Prism(prism)) => Box::new(prism::Stack::new(&fitted, prism, tolerance)?),
            (_, Extent::Plane) => Box::new(boundary_value::flat_loop(&fitted, tolerance)?),
        };
        Ok(Self {
            problem: Arc::clone(problem),
            fitted,
            tolerance,
            strategy,
            answer: None,
            is_news: false,
        })
    }

    /// The answer on the way that the last step has found, if it has found a better one.
    pub(crate) fn news(&self) -> Option<&Answer> {
        self.answer.as_ref().filter(|_| self.is_news)
    }

    /// The answer of a solve that has ended. One that unresolved data spoil owns up to that.
    pub(crate) fn into_answer(self) -> Answer {
        let mut answer = self
            .answer
            .expect("a solve that ends with no answer is a fault");
        if let Some(part) = self
            .problem
            .unresolved
            .first()
            .filter(|_| answer.estimate > self.tolerance)
        {
            answer.worst = self.problem.domain.user_from_unit(part.site.at);
            answer.stopped = if answer.stopped == Stopped::Converged {
                Stopped::Stalled
            } else {
                answer.stopped
            };
        }
        answer
    }
}

impl Job for Solver {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault> {
        let Progress { better, stopped } = self
            .strategy
            .step(&self.fitted, interrupt)
            .map_err(Halt::into_fault)?;
        self.is_news = better.is_some() && stopped.is_none();
        if let Some(mut answer) = better {
            let solution = Arc::make_mut(&mut answer.solution);
            solution.assign_to(&self.problem);
            if solution.doubt.witness.is_none() {
                solution.doubt =
                    Doubt::of_estimate(answer.estimate, self.problem.equation.is_eigen());
            }
            let previous = self
                .answer
                .take()
                .filter(|last| last.levels != answer.levels)
                .map(|last| last.solution);
            self.answer = Some(Answer {
                previous,
                tolerance: self.tolerance,
                ..answer
            });
        }
        if let Some((answer, stopped)) = self.answer.as_mut().zip(stopped) {
            answer.stopped = stopped;
        }
        Ok(stopped)
    }
}

/// Solves to the end, with nobody watching.
pub(crate) fn solve(problem: &Arc<Problem>, tolerance: f64) -> Result<Answer, Fault> {
    let mut solver = Solver::new(problem, tolerance)?;
    finish(&mut solver).map(|_| solver.into_answer())
}

#[cfg(test)]
mod tests;
