//! A prism: one screened problem on the cross-section for each z-mode.
//!
//! The size of a high mode follows from its data alone. So the modes are solved largest first, those
//! that the data do not excite are skipped, and the ones left over bound the error of stopping.

use std::sync::Arc;

use rayon::prelude::*;

use super::boundary_value::{Approximation, Goal, largest};
use super::effort::Effort;
use super::heights::Heights;
use super::ladder::{Halt, Rung};
use super::{Answer, boundary_value};
use crate::math::relative;
use crate::model::{AxialMode, MAX_SCREENING, Prism, Problem, Slice};
use crate::numerics::solution::{Component, Solution, Stopped};

const MOST_MODES: usize = 512;
/// Modes that are solved side by side. It is fixed, so that results do not depend on the threads.
const BATCH: usize = 4;

struct Mode<'a> {
    axial: AxialMode,
    slice: Slice<'a>,
    /// The norm that its data predict.
    expected: f64,
    found: Option<Arc<Rung<Approximation>>>,
}

impl<'a> Mode<'a> {
    fn new(problem: &'a Problem, heights: &Heights, axial: AxialMode) -> Self {
        let weights = heights.weights(axial);
        let data = heights.data(&weights);
        let slice = Slice::new(problem, weights, axial.wavenumber);
        // Data on an edge reach 1/√mass into the domain.
        let mass = slice.mass + if problem.domain.is_held() || slice.mass == 0.0 { 0.1 } else { 0.0 };
        let depth = mass.sqrt().recip();
        let response = |edge: Option<usize>| {
            edge.map_or(1.0 / mass, |edge| (0.5 * depth).sqrt() * problem.domain.edges[edge].operator.response(depth))
        };
        let square: f64 =
            heights.monitors.iter().zip(data).map(|(monitor, value)| (value * response(monitor.edge)).powi(2)).sum();
        Self { axial, slice, expected: (square * axial.mean_square()).sqrt(), found: None }
    }
}

struct Stack<'a> {
    problem: &'a Arc<Problem>,
    modes: Vec<Mode<'a>>,
    /// The squared norm of the modes beyond those listed, extrapolated from the last two octaves.
    beyond: f64,
    /// The relative error from interpolating the data in z.
    misfit: f64,
}

impl Stack<'_> {
    fn solved(&self) -> impl Iterator<Item = (f64, &Rung<Approximation>)> {
        self.modes.iter().filter_map(|mode| Some((mode.axial.mean_square(), mode.found.as_deref()?)))
    }

    fn norm(&self) -> f64 {
        self.solved().map(|(share, rung)| share * rung.fit.result.norm.powi(2)).sum::<f64>().sqrt()
    }

    /// How many times larger than predicted a mode has turned out, as they do where little holds the section.
    fn surprise(&self) -> f64 {
        let ratio = |mode: &Mode<'_>| {
            Some(mode.found.as_ref()?.fit.result.norm * mode.axial.mean_square().sqrt() / mode.expected)
        };
        self.modes.iter().filter_map(ratio).filter(|ratio| ratio.is_finite()).fold(1.0, f64::max)
    }

    /// The norm of the listed modes that are not solved.
    fn waiting(&self) -> f64 {
        self.surprise()
            * self
                .modes
                .iter()
                .filter(|mode| mode.found.is_none())
                .map(|mode| mode.expected.powi(2))
                .sum::<f64>()
                .sqrt()
    }

    fn answer(&self, squared_error: f64, stopped: Stopped) -> Answer {
        let (problem, count) =
            (self.problem, self.modes.iter().rposition(|mode| mode.found.is_some()).map_or(1, |last| last + 1));
        let (mut components, mut gammas) = (Vec::new(), vec![Vec::new(); count]);
        for (mode, gammas) in self.modes.iter().zip(&mut gammas) {
            if let Some(rung) = &mode.found {
                let component;
                (component, *gammas) = rung.fit.result.component(problem);
                components.push(Component { axial: Some(mode.axial), ..component });
            }
        }
        let worst = self.solved().max_by(|a, b| a.1.fit.residual().total_cmp(&b.1.fit.residual()));
        Answer {
            solution: Arc::new(Solution::new(Arc::clone(problem), components, &gammas, Vec::new())),
            estimate: relative((squared_error + self.waiting().powi(2) + self.beyond).sqrt(), self.norm())
                .max(self.misfit),
            stopped,
            worst: problem
                .domain
                .user_from_unit(worst.map_or(problem.domain.corners[0].at, |(_, rung)| rung.fit.worst())),
            rungs: self.solved().map(|(_, rung)| rung.count).sum(),
            unknowns: self.solved().map(|(_, rung)| rung.fit.unknowns).sum(),
            loss: self.solved().map(|(_, rung)| rung.fit.residual().powi(2)).sum(),
        }
    }
}

fn list_modes(problem: &Arc<Problem>, prism: Prism, tolerance: f64) -> Result<Stack<'_>, Halt> {
    let heights = Heights::new(problem, prism, 0.1 * tolerance)?;
    let mut modes: Vec<Mode<'_>> = Vec::new();
    let mut count = 32;
    loop {
        let axials: Vec<_> = (modes.len()..count).map(|n| AxialMode::new(prism, n)).collect();
        modes.par_extend(axials.into_par_iter().map(|axial| Mode::new(problem, &heights, axial)));
        let square = |range: std::ops::Range<usize>| modes[range].iter().map(|mode| mode.expected.powi(2)).sum::<f64>();
        let ratio = (square(count / 2..count) / square(count / 4..count / 2)).min(0.8);
        let beyond = square(count / 2..count) * ratio / (1.0 - ratio);
        // u may be far smaller than its data predict, as in a thin section, so the list is kept generous.
        let enough = beyond <= (1e-3 * tolerance).powi(2) * square(0..count) && count >= 16 * heights.panels();
        if enough || count >= MOST_MODES || 4.0 * modes[count - 1].slice.mass > MAX_SCREENING.powi(2) {
            return Ok(Stack { problem, modes, beyond, misfit: heights.misfit });
        }
        count *= 2;
    }
}

pub(super) fn solve(
    problem: &Arc<Problem>,
    prism: Prism,
    tolerance: f64,
    effort: &Effort<'_>,
    publish: &dyn Fn(&Answer),
) -> Result<Answer, Halt> {
    let mut stack = list_modes(problem, prism, tolerance)?;
    let mut order: Vec<usize> = (0..stack.modes.len()).collect();
    order.sort_by(|&a, &b| stack.modes[b].expected.total_cmp(&stack.modes[a].expected));
    let (mut squared_error, mut stopped, mut done) = (0.0, Stopped::Stalled, 0);
    while done < order.len() {
        let batch = &order[done..order.len().min(done + done.clamp(1, BATCH))];
        // Nothing is gained by making each mode far better than the modes beyond the list allow.
        let norm = stack.norm();
        let beyond = if done == 0 { 0.0 } else { relative(stack.beyond.sqrt(), norm) };
        let reachable = tolerance.max(beyond.max(stack.misfit).min(0.1));
        // The k-th mode may have an error in proportion to 1/√(k + 2), so that all of them sum to the tolerance.
        let share = 0.4 / (done as f64 + 2.0).sqrt();
        let least_gamma = largest(stack.solved().flat_map(|(_, rung)| rung.fit.result.gammas.clone())) / share;
        let goal = Goal { tolerance: reachable * share, least_norm: norm, least_gamma };
        let solve_one = |&n: &usize| {
            let (mode, effort) = (&stack.modes[n], effort.share(0.1));
            let digits = -(goal.tolerance * (norm / mode.expected).max(1.0)).log10();
            (boundary_value::solve(&mode.slice, goal, digits.max(4.0), &effort, &|_| {}), effort.spent())
        };
        let results: Vec<_> = batch.par_iter().map(solve_one).collect();
        let mut halted = None;
        for (&n, (result, spent)) in batch.iter().zip(results) {
            match result {
                // A mode that was stopped before its first estimate is better counted as waiting.
                Ok((rung, reason)) if done > 0 && !rung.estimate.is_finite() => halted = Some(reason),
                Ok((rung, reason)) => {
                    halted = halted.or((!rung.estimate.is_finite()).then_some(reason));
                    squared_error +=
                        stack.modes[n].axial.mean_square() * (rung.estimate * rung.fit.result.norm.max(norm)).powi(2);
                    stack.modes[n].found = Some(rung);
                }
                Err(Halt::Stopped(reason)) if done > 0 => halted = Some(reason),
                Err(halt) => return Err(halt),
            }
            halted = halted.or(effort.spend(spent, 0.0).err());
        }
        done += batch.len();
        publish(&stack.answer(squared_error, Stopped::Budget));
        stopped = halted.unwrap_or(stopped);
        if halted.is_some() || stack.waiting() <= (0.4 * reachable * stack.norm()).max(0.3 * squared_error.sqrt()) {
            break;
        }
    }
    let answer = stack.answer(squared_error, stopped);
    Ok(Answer { stopped: if answer.estimate <= tolerance { Stopped::Converged } else { stopped }, ..answer })
}
