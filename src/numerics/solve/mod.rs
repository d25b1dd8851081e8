//! The direct solve: the answer, the picture that follows the pointer, and the reference solution
//! of training.
//!
//! It has two solvers. `elements` takes any flat problem. A plain one goes first to the other, which
//! is the quicker there.
//!
//! That is a least-squares Trefftz method (Stojek, Int. J. Numer. Meth. Eng. 41, 1998; Monk and Wang,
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
mod elements;
mod estimate;
mod flux_defect;
mod heights;
mod missed_load;
mod pollution;
mod prism;
mod probe;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use adaptive::AdaptiveLevel;

use super::solution::View;
use super::{Interrupt, Job, Stopped, finish, patches::Halt, solution::Doubt, solution::Solution};
use crate::math::Point;
use crate::physics::diffusion::{Equation, Extent, Problem};
use crate::physics::{Fault, Place};
use crate::platform::wire;

/// A solver that has stalled above this error hands the problem to the other.
const HANDOVER_ERROR: f64 = 1e-7;

/// These are the two methods of the direct solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum SolverKind {
    Trefftz,
    Elements,
}

impl SolverKind {
    /// Refuses a problem that this solver does not take.
    fn check(self, problem: &Problem) -> Result<(), Fault> {
        let why = match (self, problem.generality()) {(Self::Trefftz, _) if problem.elastic().is_some() => "is a solid or a flow, and the Trefftz solver serves diffusion alone: use the solver elements".into(),
            (Self::Trefftz, Some(generality)) => format!(
                "{generality}, and the Trefftz solver has exact solutions only for a plain \
                 equation: use the solver elements"
            ),
            (Self::Elements, _) if problem.extent != Extent::Plane => {
                "is on a prism, and the elements are flat: use the solver trefftz".into()
            }
            _ => return Ok(()),
        };
        Err(Fault::new(Place::Whole, why))
    }

    /// Lists the solvers that take a problem, the likeliest to do well first.
    fn ranked(problem: &Problem) -> Vec<Self> {
        let mut kinds = vec![Self::Trefftz, Self::Elements];
        kinds.retain(|kind| kind.check(problem).is_ok());
        // Only elements can be stretched along an edge.
        if kinds.len() > 1 && problem.rough_faces().iter().any(Option::is_some) {
            kinds.reverse();
        }
        kinds
    }

    /// Starts this solver. It also returns the problem that its strategy is to be given.
    fn start(
        self,
        problem: &Arc<Problem>,
        tolerance: f64,
    ) -> Result<(Box<dyn Strategy>, Arc<Problem>), Fault> {
        self.check(problem)?;
        if self == Self::Elements {
            return Ok((
                Box::new(elements::ElementLoop::new(problem, tolerance)?),
                Arc::clone(problem),
            ));
        }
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
        Ok((strategy, fitted))
    }
}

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
    /// This solver takes over if the first one stalls.
    reserve: Option<SolverKind>,
    /// The first solver stalled with this estimate, which the other must beat.
    to_beat: f64,
}

impl Solver {
    /// Starts a solve that aims at a relative `tolerance`, or as near to it as can be reached.
    pub(crate) fn new(problem: &Arc<Problem>, tolerance: f64) -> Result<Self, Fault> {
        Self::with(problem, tolerance, None)
    }

    /// Does the same with one solver alone, if one is chosen.
    pub(crate) fn with(
        problem: &Arc<Problem>,
        tolerance: f64,
        chosen: Option<SolverKind>,
    ) -> Result<Self, Fault> {
        let kinds = chosen.map_or_else(|| SolverKind::ranked(problem), |kind| vec![kind]);
        let (strategy, fitted) = kinds[0].start(problem, tolerance)?;
        Ok(Self {
            problem: Arc::clone(problem),
            fitted,
            tolerance,
            strategy,
            answer: None,
            is_news: false,
            reserve: kinds.get(1).copied(),
            to_beat: f64::INFINITY,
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

    /// Hands a solve that has stalled to the other solver, and tells whether that has begun.
    fn hand_over(&mut self) -> bool {
        let estimate = self
            .answer
            .as_ref()
            .map_or(f64::INFINITY, |answer| answer.estimate);
        // No solver can resolve what the survey could not.
        if estimate > self.tolerance.max(HANDOVER_ERROR)
            && self.problem.unresolved.is_empty()
            && let Some(kind) = self.reserve.take()
            && let Ok(started) = kind.start(&self.problem, self.tolerance)
        {
            (self.strategy, self.fitted) = started;
            self.to_beat = estimate;
            return true;
        }
        false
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
        let Progress {
            better,
            mut stopped,
        } = match self.strategy.step(&self.fitted, interrupt) {
            Ok(progress) => progress,
            Err(halt) if self.to_beat.is_finite() => Progress {
                better: None,
                stopped: Some(halt.ending()),
            },
            Err(halt) => return Err(halt.into_fault()),
        };
        let better =
            better.filter(|answer| self.to_beat.is_infinite() || answer.estimate < self.to_beat);
        let is_better = better.is_some();
        if let Some(answer) = better {
            self.accept(answer);
        }
        if stopped == Some(Stopped::Stalled) && self.hand_over() {
            stopped = None;
        }
        self.is_news = is_better && stopped.is_none();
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

/// The vertices whose exponents depend on u get that from a solve to this tolerance.
const SETTLING_TOLERANCE: f64 = 1e-7;

/// Returns a problem whose corners have their true exponents. Those of a nonlinear one may depend on
/// u at the vertex, which takes a solve. If that fails, the problem is left as it is.
pub(crate) fn settled(problem: Problem) -> Arc<Problem> {
    let problem = Arc::new(problem);
    let vertices = problem.unsettled_vertices();
    if vertices.is_empty() {
        return problem;
    }
    match solve(&problem, SETTLING_TOLERANCE) {
        Ok(answer) => {
            Arc::new(problem.settled(&answer.solution.values(&vertices, View::default())))
        }
        Err(_) => problem,
    }
}

#[cfg(test)]
mod tests;
