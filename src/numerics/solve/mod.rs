//! The direct solve: the answer, the picture that follows the pointer, and the reference solution
//! of training.
//!
//! It is a least-squares Trefftz method (Stojek, Int. J. Numer. Meth. Eng. 41, 1998; Monk and Wang,
//! CMAME 175, 1999). The domain is tiled by patches. Each holds a short series that solves the
//! equation exactly, and at a vertex that series includes the singular functions. One sparse
//! least-squares problem joins the patches and meets the edge conditions. Everything is local, so
//! holes, cracks and small features need nothing special, and the cost grows about in proportion to
//! the number of vertices.
//!
//! To follow a solve, start with the loop in `adaptive`. It asks `boundary_value` or `eigen` for
//! two fits of different degree, and `estimate` finds the error of a boundary value problem from
//! those. `prism` runs one such loop for each z-mode.

mod adaptive;
mod boundary_value;
mod eigen;
mod estimate;
mod flux_defect;
mod heights;
mod missed_load;
mod pollution;
mod prism;
mod probe;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use adaptive::AdaptiveLevel;

use super::{Interrupt, Job, Stopped, finish, patches::Halt, solution::Doubt, solution::Solution};
use crate::math::Point;
use crate::physics::Fault;
use crate::physics::diffusion::{Equation, Extent, Problem};
use crate::platform::wire;

/// A solution, with what the solve knows about its accuracy and its cost.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Answer {
    #[serde(with = "wire::Shared")]
    pub(crate) solution: Arc<Solution>,
    /// This is the solution of the level before.
    #[serde(with = "wire::MaybeShared")]
    pub(crate) previous: Option<Arc<Solution>>,
    /// The relative L² error of u, or that of the worst eigenvalue. It is infinite until two fits
    /// can be compared.
    pub(crate) estimate: f64,
    /// The solve aimed at this relative error.
    pub(crate) tolerance: f64,
    /// This is [`Stopped::Budget`] on a level that is not the last.
    pub(crate) stopped: Stopped,
    /// The error indicator is largest at this point, in the user's units.
    pub(crate) worst: Point,
    pub(crate) levels: usize,
    pub(crate) unknowns: usize,
    /// The sum of the squared residuals, for data of unit size.
    pub(crate) loss: f64,
}

impl<T> AdaptiveLevel<T> {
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
    /// The strategy solves this problem, which is `problem` itself or its [`Problem::fitted`].
    fitted: Arc<Problem>,
    tolerance: f64,
    strategy: Box<dyn Strategy>,
    answer: Option<Answer>,
    /// Whether the last step has improved the answer, and another will follow.
    is_news: bool,
}

impl Solver {
    /// Starts a solve that aims at a relative `tolerance`, or as near to it as can be reached.
    pub(crate) fn new(problem: &Arc<Problem>, tolerance: f64) -> Result<Self, Fault> {
        let fitted = problem
            .fitted()
            .map_or_else(|| Arc::clone(problem), Arc::new);
        let strategy: Box<dyn Strategy> = match (problem.equation, problem.extent) {
            (Equation::Eigen { modes }, _) => {
                Box::new(eigen::adaptive_loop(&fitted, modes, tolerance)?)
            }
            (_, Extent::Prism(prism)) => {
                Box::new(prism::PrismSolve::new(&fitted, prism, tolerance)?)
            }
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

    /// Returns the interim answer of the last step, if that step found a better one.
    pub(crate) fn news(&self) -> Option<&Answer> {
        self.answer.as_ref().filter(|_| self.is_news)
    }

    /// Returns the answer of a solve that has ended. If unresolved data keep it from the tolerance,
    /// it points at those data and does not count as converged.
    pub(crate) fn into_answer(self) -> Answer {
        let mut answer = self
            .answer
            .expect("a solve that ends with no answer is a fault");
        if let Some(part) = self.problem.unresolved.first()
            && answer.estimate > self.tolerance
        {
            answer.worst = self.problem.domain.user_from_unit(part.site.at);
            if answer.stopped == Stopped::Converged {
                answer.stopped = Stopped::Stalled;
            }
        }
        answer
    }

    /// Takes a better answer from the strategy, and restates it for the user's problem.
    fn accept(&mut self, mut answer: Answer) {
        let solution = Arc::make_mut(&mut answer.solution);
        solution.assign_to(&self.problem);
        if solution.doubt.witness.is_none() {
            solution.doubt = Doubt::of_estimate(answer.estimate, self.problem.equation.is_eigen());
        }
        let last = self.answer.take();
        let earlier_level = last.filter(|last| last.levels != answer.levels);
        self.answer = Some(Answer {
            previous: earlier_level.map(|last| last.solution),
            tolerance: self.tolerance,
            ..answer
        });
    }
}

impl Job for Solver {
    fn step(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Fault> {
        let Progress { better, stopped } = self
            .strategy
            .step(&self.fitted, interrupt)
            .map_err(Halt::into_fault)?;
        self.is_news = better.is_some() && stopped.is_none();
        if let Some(answer) = better {
            self.accept(answer);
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
