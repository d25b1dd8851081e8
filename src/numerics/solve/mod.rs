//! The direct solve: the answer, the picture that follows the pointer, and the yardstick of training.
//!
//! The domain is tiled by patches. Each holds a short series that solves the equation exactly, and at
//! a vertex that series includes the singular functions. One sparse least-squares problem joins the
//! patches and meets the edge conditions. Everything is local, so holes, cracks and small features
//! need nothing special, and the cost grows about in proportion to the number of vertices.

mod boundary_value;
mod effort;
mod eigen;
mod heights;
mod ladder;
mod leak;
mod local;
mod prism;
mod source;
mod system;

use std::sync::Arc;

use boundary_value::{Approximation, Goal};
use effort::{Effort, MOST_OPERATIONS};
use ladder::{Halt, Rung};

use super::solution::{Solution, Stopped};
use crate::math::Point;
use crate::model::{Fault, Place, Problem};

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub(crate) solution: Arc<Solution>,
    /// The relative L² error of u, or that of the worst eigenvalue. Infinite until two fits can be compared.
    pub(crate) estimate: f64,
    /// [`Stopped::Budget`] on a rung that is not the last.
    pub(crate) stopped: Stopped,
    /// Where the residual does the most harm, in the user's units.
    pub(crate) worst: Point,
    pub(crate) rungs: usize,
    pub(crate) unknowns: usize,
    /// The sum of the squared residuals, for data of unit size.
    pub(crate) loss: f64,
}

/// How a caller follows a solve, and calls it off.
pub(crate) struct Watch<'a> {
    pub(crate) cancelled: &'a (dyn Fn() -> bool + Sync),
    /// Sees each answer that is better than the last.
    pub(crate) rung: &'a (dyn Fn(&Answer) + Sync),
}

impl Watch<'static> {
    pub(crate) const NONE: Self = Self { cancelled: &|| false, rung: &|_| {} };
}

impl<T> Rung<T> {
    fn answer(&self, solution: Solution, stopped: Stopped) -> Answer {
        Answer {
            worst: solution.problem.domain.user_from_unit(self.fit.worst()),
            solution: Arc::new(solution),
            estimate: self.estimate,
            stopped,
            rungs: self.count,
            unknowns: self.fit.unknowns,
            loss: self.fit.residual().powi(2),
        }
    }
}

/// Solves to a relative `tolerance`, or as near to it as can be reached.
pub(crate) fn solve(problem: &Arc<Problem>, tolerance: f64, watch: &Watch<'_>) -> Result<Answer, Fault> {
    let effort = Effort::new(watch.cancelled, MOST_OPERATIONS);
    let outcome = if problem.equation.is_eigen() {
        let answer = |rung: &Rung<eigen::Spectrum>, stopped| {
            rung.answer(rung.fit.result.solution(problem, &rung.fit.layout), stopped)
        };
        eigen::solve(problem, tolerance, &effort, &|rung| (watch.rung)(&answer(rung, Stopped::Budget)))
            .map(|(rung, stopped)| answer(&rung, stopped))
    } else if let Some(prism) = problem.extent.prism() {
        prism::solve(problem, prism, tolerance, &effort, watch.rung)
    } else {
        let answer = |rung: &Rung<Approximation>, stopped| {
            let (component, gammas) = rung.fit.result.component(problem);
            rung.answer(Solution::new(Arc::clone(problem), vec![component], &[gammas], Vec::new()), stopped)
        };
        let goal = Goal { tolerance, least_norm: 1e-9 * problem.level.abs() / problem.magnitude, least_gamma: 0.0 };
        boundary_value::solve(&problem.slice(), goal, -tolerance.log10(), &effort, &|rung| {
            (watch.rung)(&answer(rung, Stopped::Budget));
        })
        .map(|(rung, stopped)| answer(&rung, stopped))
    };
    let owning_up = |answer: Answer| match problem.layer.filter(|_| answer.estimate > tolerance) {
        Some(layer) => Answer {
            stopped: if answer.stopped == Stopped::Converged { Stopped::Stalled } else { answer.stopped },
            worst: problem.domain.user_from_unit(layer.site.at),
            ..answer
        },
        None => answer,
    };
    outcome.map(owning_up).map_err(|halt| match halt {
        Halt::Fault(fault) => fault,
        Halt::Stopped(Stopped::Cancelled) => {
            Fault::new(Place::Whole, "was not solved, because the solve was called off before its first result")
        }
        Halt::Stopped(Stopped::Budget) => Fault::new(
            Place::Whole,
            "is past the solver's limit of memory: use fewer vertices, or wider gaps between them",
        ),
        Halt::Stopped(_) => Fault::new(Place::Whole, "cannot be solved in double precision: widen its thinnest parts"),
    })
}

#[cfg(test)]
mod tests;
