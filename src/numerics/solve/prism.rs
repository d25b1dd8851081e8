//! A prism: one screened problem on the cross-section for each z-mode.
//!
//! The size of a high mode follows from its data alone. So the modes are solved largest first, those
//! that the data do not excite are skipped, and the ones left over bound the error of stopping.

use std::sync::Arc;

use rayon::prelude::*;

use super::boundary_value::{Approximation, BoundaryValue, Goal, largest};
use super::heights::Heights;
use super::ladder::{Halt, Ladder, Rung};
use super::work::Work;
use super::{Answer, Progress, Strategy, boundary_value};
use crate::math::relative;
use crate::model::{AxialMode, Fault, MAX_SCREENING, Prism, Problem, Slice};
use crate::numerics::solution::{Component, Solution};
use crate::numerics::{Interrupt, Stopped};

const MOST_MODES: usize = 512;
/// Modes that are solved side by side. It is fixed, so that results do not depend on the threads.
const BATCH: usize = 4;
/// No mode may take more than one of so many parts of the work.
const PARTS: u64 = 10;
/// The share of the tolerance that is given to the modes that are solved, and again to those that are not.
const SHARE: f64 = 0.4;
/// Stands in for the lowest eigenvalue of the section, which bounds how far a long mode's data reach.
const LEAST_MASS: f64 = 0.1;
/// The share of the tolerance for the integrals along z.
const HEIGHTS_SHARE: f64 = 0.1;
/// The modes beyond the list are summed as a geometric series that falls at least this fast.
const SLOWEST_FALL: f64 = 0.8;
/// Errors add in squares, so one of this share adds under 5%.
const NEGLIGIBLE: f64 = 0.3;

struct Mode {
    axial: AxialMode,
    /// The heights and weights that give its data.
    heights: Vec<(f64, f64)>,
    /// The norm that its data predict.
    expected: f64,
    found: Option<Arc<Rung<Approximation>>>,
}

impl Mode {
    fn slice<'a>(&self, problem: &'a Problem) -> Slice<'a> {
        Slice::new(problem, self.heights.clone(), self.axial.wavenumber)
    }

    fn new(problem: &Problem, heights: &Heights, axial: AxialMode) -> Self {
        let weights = heights.weights(axial);
        let data = heights.data(&weights);
        let slice = Slice::new(problem, weights.clone(), axial.wavenumber);
        // Data on an edge reach 1/√mass into the domain.
        let mass = slice.mass + if problem.domain.is_held() || slice.mass == 0.0 { LEAST_MASS } else { 0.0 };
        let depth = mass.sqrt().recip();
        let response = |edge: Option<usize>| {
            edge.map_or(1.0 / mass, |edge| (0.5 * depth).sqrt() * problem.domain.edges[edge].operator.response(depth))
        };
        let square: f64 =
            heights.monitors.iter().zip(data).map(|(monitor, value)| (value * response(monitor.edge)).powi(2)).sum();
        Self { axial, heights: weights, expected: (square * axial.mean_square()).sqrt(), found: None }
    }
}

/// A mode of the present batch.
struct Climb {
    mode: usize,
    ladder: Ladder<BoundaryValue>,
    end: Option<Result<Stopped, Halt>>,
}

pub(super) struct Stack {
    tolerance: f64,
    modes: Vec<Mode>,
    /// The modes that are yet to be begun, the largest last.
    queue: Vec<usize>,
    batch: Vec<Climb>,
    /// The sum over the modes that are solved.
    squared_error: f64,
    work: Work,
    /// The squared norm of the modes beyond those listed, extrapolated from the last two octaves.
    beyond: f64,
    /// The relative error from interpolating the data in z.
    misfit: f64,
}

impl Stack {
    fn solved(&self) -> impl Iterator<Item = (f64, &Rung<Approximation>)> {
        self.modes.iter().filter_map(|mode| Some((mode.axial.mean_square(), mode.found.as_deref()?)))
    }

    fn norm(&self) -> f64 {
        self.solved().map(|(share, rung)| share * rung.fit.result.norm.powi(2)).sum::<f64>().sqrt()
    }

    /// How many times larger than predicted a mode has turned out, as they do where little holds the section.
    fn surprise(&self) -> f64 {
        let ratio =
            |mode: &Mode| Some(mode.found.as_ref()?.fit.result.norm * mode.axial.mean_square().sqrt() / mode.expected);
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

    fn answer(&self, problem: &Arc<Problem>) -> Answer {
        let count = self.modes.iter().rposition(|mode| mode.found.is_some()).map_or(1, |last| last + 1);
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
            estimate: relative((self.squared_error + self.waiting().powi(2) + self.beyond).sqrt(), self.norm())
                .max(self.misfit),
            previous: None,
            stopped: Stopped::Budget,
            worst: problem
                .domain
                .user_from_unit(worst.map_or(problem.domain.corners[0].at, |(_, rung)| rung.fit.worst())),
            rungs: self.solved().map(|(_, rung)| rung.count).sum(),
            unknowns: self.solved().map(|(_, rung)| rung.fit.unknowns).sum(),
            loss: self.solved().map(|(_, rung)| rung.fit.residual().powi(2)).sum(),
        }
    }

    pub(super) fn new(problem: &Problem, prism: Prism, tolerance: f64) -> Result<Self, Fault> {
        let heights = Heights::new(problem, prism, HEIGHTS_SHARE * tolerance)?;
        let mut modes: Vec<Mode> = Vec::new();
        let mut count = 32;
        loop {
            let axials: Vec<_> = (modes.len()..count).map(|n| AxialMode::new(prism, n)).collect();
            modes.par_extend(axials.into_par_iter().map(|axial| Mode::new(problem, &heights, axial)));
            let square =
                |range: std::ops::Range<usize>| modes[range].iter().map(|mode| mode.expected.powi(2)).sum::<f64>();
            let ratio = (square(count / 2..count) / square(count / 4..count / 2)).min(SLOWEST_FALL);
            let beyond = square(count / 2..count) * ratio / (1.0 - ratio);
            // u may be far smaller than its data predict, as in a thin section, so the list is kept generous.
            let enough = beyond <= (1e-3 * tolerance).powi(2) * square(0..count) && count >= 16 * heights.panels();
            if enough || count >= MOST_MODES || 4.0 * modes[count - 1].slice(problem).mass > MAX_SCREENING.powi(2) {
                let mut queue: Vec<usize> = (0..count).rev().collect();
                queue.sort_by(|&a, &b| modes[a].expected.total_cmp(&modes[b].expected));
                return Ok(Self {
                    tolerance,
                    modes,
                    queue,
                    batch: Vec::new(),
                    squared_error: 0.0,
                    work: Work::new(1),
                    beyond,
                    misfit: heights.misfit,
                });
            }
            count *= 2;
        }
    }

    /// Nothing is gained by making each mode far better than the modes beyond the list allow.
    fn reachable(&self) -> f64 {
        let beyond = if self.solved().count() == 0 { 0.0 } else { relative(self.beyond.sqrt(), self.norm()) };
        self.tolerance.max(beyond.max(self.misfit).min(0.1))
    }

    fn begin_batch(&mut self, problem: &Problem) -> Result<(), Fault> {
        let done = self.modes.len() - self.queue.len();
        // The k-th mode may have an error in proportion to 1/√(k + 2), so that all of them sum to the tolerance.
        let share = SHARE / (done as f64 + 2.0).sqrt();
        let least_gamma = largest(self.solved().flat_map(|(_, rung)| rung.fit.result.gammas.clone())) / share;
        let goal = Goal { tolerance: self.reachable() * share, least_norm: self.norm(), least_gamma };
        for mode in self.queue.drain(self.queue.len().saturating_sub(done.clamp(1, BATCH))..).rev() {
            let digits = -(goal.tolerance * (goal.least_norm / self.modes[mode].expected).max(1.0)).log10();
            let ladder =
                boundary_value::ladder(&self.modes[mode].slice(problem), goal, digits.max(4.0), Work::new(PARTS))?;
            self.batch.push(Climb { mode, ladder, end: None });
        }
        Ok(())
    }

    /// Takes in a batch that has ended, and says why no other can follow, if none can.
    fn end_batch(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Halt> {
        let is_first = self.solved().count() == 0;
        let norm = self.norm();
        let mut halted = None;
        for Climb { mode, ladder, end } in std::mem::take(&mut self.batch) {
            match (end, ladder.best) {
                // A mode that was stopped before its first estimate is better counted as waiting.
                (Some(Ok(reason)), Some(rung)) if is_first || rung.estimate.is_finite() => {
                    halted = halted.or((!rung.estimate.is_finite()).then_some(reason));
                    let error = rung.estimate * rung.fit.result.norm.max(norm);
                    self.squared_error += self.modes[mode].axial.mean_square() * error * error;
                    self.modes[mode].found = Some(rung);
                }
                (Some(Ok(reason) | Err(Halt::Stopped(reason))), _) if !is_first => halted = Some(reason),
                (end, _) => _ = end.transpose()?,
            }
            halted = halted.or(self.work.spend(ladder.work.spent(), 0, interrupt).err());
        }
        Ok(halted)
    }
}

impl Strategy for Stack {
    fn step(&mut self, problem: &Arc<Problem>, interrupt: Interrupt<'_>) -> Result<Progress<Answer>, Halt> {
        if self.batch.is_empty() {
            self.begin_batch(problem)?;
        }
        self.batch.par_iter_mut().filter(|climb| climb.end.is_none()).for_each(|climb| {
            let progress = climb.ladder.advance(&self.modes[climb.mode].slice(problem), interrupt);
            climb.end = progress.map(|progress| progress.stopped).transpose();
        });
        if self.batch.iter().any(|climb| climb.end.is_none()) {
            return Ok(Progress { better: None, stopped: None });
        }
        let reachable = self.reachable();
        let halted = self.end_batch(interrupt)?;
        let answer = self.answer(problem);
        // The modes that wait no longer matter once they are small beside the error of those that are solved.
        let is_enough = self.queue.is_empty()
            || self.waiting() <= (SHARE * reachable * self.norm()).max(NEGLIGIBLE * self.squared_error.sqrt());
        let stopped = halted
            .or(is_enough.then_some(Stopped::Stalled))
            .map(|stopped| if answer.estimate <= self.tolerance { Stopped::Converged } else { stopped });
        Ok(Progress { better: Some(answer), stopped })
    }
}
