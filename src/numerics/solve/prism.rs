//! A prism: one screened problem on the cross-section for each z-mode.
//!
//! ```text
//! u(x, y, z) = Σ uₙ(x, y) Zₙ(z),    −Δuₙ + (reaction + κₙ²) uₙ = fₙ
//!
//! error² = Σ (error of a solved mode)² + Σ (size of a listed mode that is not solved)²
//!          + (size of all modes beyond the list)²
//! ```
//!
//! The size of a high mode follows from its data alone. So the modes are solved largest first,
//! those that the data do not excite are skipped, and the ones left over bound the error of
//! stopping.

use std::sync::Arc;

use rayon::prelude::*;

use super::adaptive::{AdaptiveLevel, AdaptiveLoop};
use super::boundary_value::{AccuracyGoal, Approximation, BoundaryValue, largest};
use super::heights::Heights;
use super::{Answer, Progress, Strategy, boundary_value};
use crate::math::{Measured, relative};
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::solution::{Solution, Summand, singular_terms};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::Fault;
use crate::physics::diffusion::{AxialMode, MAX_SCREENING, Prism, Problem, Slice};

/// The list of modes starts with this length, and doubles up to [`MOST_MODES`].
const FIRST_MODES: usize = 32;
const MOST_MODES: usize = 512;
/// This many modes are solved side by side. It is fixed, so that results do not depend on the
/// threads.
const BATCH: usize = 4;
/// The modes that matter share the allowance of work, which is cut into at most this many parts.
const PARTS: usize = 10;
/// The modes that are solved get this share of the tolerance, and so do those that are not.
const SHARE: f64 = 0.4;
/// This stands in for the lowest eigenvalue of the section, which bounds how far a long mode's data
/// reach.
const LEAST_REACTION: f64 = 0.1;
/// The integrals along z get this share of the tolerance.
const HEIGHTS_SHARE: f64 = 0.1;
/// The modes beyond the list get this share of the tolerance. It is small because u may be far
/// smaller than its data predict, as in a thin section.
const BEYOND_SHARE: f64 = 1e-3;
/// A mode with a larger wavenumber, in unit coordinates, would need more patches than fit in
/// memory.
const STEEPEST: f64 = 5.0 * MAX_SCREENING;
/// Errors add in squares, so one of this share adds under 5%.
const NEGLIGIBLE: f64 = 0.3;
/// The modes aim at this relative error at worst, however rough the data are in z.
const LOOSEST_TOLERANCE: f64 = 0.1;
/// Even a small mode starts from the degree that this many digits take.
const LEAST_DIGITS: f64 = 4.0;

/// The plane problem of one z-mode.
struct ModeProblem {
    axial: AxialMode,
    /// These heights and weights give its data.
    heights: Vec<(f64, f64)>,
    /// Its data predict this norm.
    expected: f64,
    found: Option<Arc<AdaptiveLevel<Approximation>>>,
}

impl ModeProblem {
    /// Returns the problem, and its weighted data at each station.
    fn new(problem: &Problem, heights: &Heights, axial: AxialMode) -> (Self, Vec<f64>) {
        let weights = heights.weights(axial);
        let data = heights.data(&weights);
        let expected = (predicted(problem, heights, axial, &data) * axial.mean_square()).sqrt();
        let mode = Self {
            axial,
            heights: weights,
            expected,
            found: None,
        };
        (mode, data)
    }

    fn slice<'a>(&self, problem: &'a Problem) -> Slice<'a> {
        Slice::new(problem, self.heights.clone(), self.axial.wavenumber)
    }

    /// Returns the norm that was found over the norm that was expected.
    fn found_over_expected(&self) -> Option<f64> {
        let norm = self.found.as_ref()?.fit.result.norm;
        Some(norm * self.axial.mean_square().sqrt() / self.expected)
    }
}

/// Predicts the squared norm of the u that weighted data would cause in a mode. It is no larger in
/// any higher mode.
fn predicted(problem: &Problem, heights: &Heights, axial: AxialMode, data: &[f64]) -> f64 {
    let mut reaction = Slice::new(problem, Vec::new(), axial.wavenumber).reaction;
    if problem.domain.is_held() || reaction == 0.0 {
        reaction += LEAST_REACTION;
    }
    // Data on an edge reach this far into the domain.
    let depth = reaction.sqrt().recip();
    let squares = heights.stations.iter().zip(data).map(|(station, value)| {
        let response = match station.edge {
            Some(edge) => {
                (0.5 * depth).sqrt() * problem.domain.edges[edge].operator.response(depth)
            }
            None => 1.0 / reaction,
        };
        (value * response).powi(2)
    });
    squares.sum()
}

/// Returns the sum of the squares of the norms that are expected of some modes.
fn expected_squares<'a>(modes: impl Iterator<Item = &'a ModeProblem>) -> f64 {
    modes.map(|mode| mode.expected.powi(2)).sum()
}

/// Lists modes until those that remain are negligible. It also returns a bound on the squared norm
/// of the latter.
fn list_modes(
    problem: &Problem,
    prism: Prism,
    heights: &Heights,
    tolerance: f64,
) -> (Vec<ModeProblem>, f64) {
    let negligible_share = (BEYOND_SHARE * tolerance).max(heights.misfit);
    let mut modes = Vec::new();
    let mut rest = heights.whole();
    let mut count = FIRST_MODES;
    loop {
        let more: Vec<_> = (modes.len()..count)
            .into_par_iter()
            .map(|n| ModeProblem::new(problem, heights, AxialMode::new(prism, n)))
            .collect();
        for (mode, data) in more {
            rest.remove(mode.axial, &data);
            modes.push(mode);
        }
        let first_unlisted = AxialMode::new(prism, count);
        let beyond = predicted(problem, heights, first_unlisted, &rest.sizes());
        let listed = expected_squares(modes.iter());
        if beyond <= negligible_share.powi(2) * listed || count >= MOST_MODES {
            return (modes, beyond);
        }
        count *= 2;
    }
}

/// The solve of one mode of the present batch.
struct ModeSolve {
    mode: usize,
    adaptive_loop: AdaptiveLoop<BoundaryValue>,
    /// This says how the loop has ended, once it has.
    end: Option<Result<Stopped, Halt>>,
}

/// The solve of a prism, a batch of modes at a time.
pub(super) struct PrismSolve {
    tolerance: f64,
    modes: Vec<ModeProblem>,
    /// These modes are yet to be begun. The largest is last.
    queue: Vec<usize>,
    batch: Vec<ModeSolve>,
    /// The sum of the squared errors of the modes that are solved.
    squared_error: f64,
    work: Work,
    /// A bound on the squared norm of the modes beyond those listed, from all that these leave of
    /// the data.
    beyond: f64,
    /// The relative error from interpolating the data in z.
    misfit: f64,
}

impl PrismSolve {
    pub(super) fn new(problem: &Problem, prism: Prism, tolerance: f64) -> Result<Self, Fault> {
        let heights = Heights::new(problem, prism, HEIGHTS_SHARE * tolerance)?;
        let (modes, beyond) = list_modes(problem, prism, &heights, tolerance);
        let mut queue: Vec<usize> = (0..modes.len()).rev().collect();
        queue.retain(|&n| modes[n].axial.wavenumber * problem.domain.scale <= STEEPEST);
        queue.sort_by(|&a, &b| modes[a].expected.total_cmp(&modes[b].expected));
        Ok(Self {
            tolerance,
            modes,
            queue,
            batch: Vec::new(),
            squared_error: 0.0,
            work: Work::new(1),
            beyond,
            misfit: heights.misfit,
        })
    }

    fn solved(&self) -> impl Iterator<Item = &AdaptiveLevel<Approximation>> {
        self.modes.iter().filter_map(|mode| mode.found.as_deref())
    }

    /// Returns the norm of the sum of the modes that are solved.
    fn norm(&self) -> f64 {
        let squares = self.modes.iter().filter_map(|mode| {
            let norm = mode.found.as_ref()?.fit.result.norm;
            Some(mode.axial.mean_square() * norm.powi(2))
        });
        squares.sum::<f64>().sqrt()
    }

    fn largest_gamma(&self) -> f64 {
        largest(
            self.solved()
                .flat_map(|level| &level.fit.result.gammas)
                .copied(),
        )
    }

    /// Returns the likely norm of some modes that are not solved. Where little holds the section,
    /// modes turn out larger than predicted, so the worst such ratio so far corrects the
    /// prediction.
    fn likely_norm<'a>(&self, modes: impl Iterator<Item = &'a ModeProblem>) -> f64 {
        let ratios = self
            .modes
            .iter()
            .filter_map(ModeProblem::found_over_expected);
        let correction = ratios.filter(|ratio| ratio.is_finite()).fold(1.0, f64::max);
        correction * expected_squares(modes).sqrt()
    }

    /// Returns the relative error of the sum of the modes that are solved.
    fn estimate(&self) -> f64 {
        let unsolved = self.likely_norm(self.modes.iter().filter(|mode| mode.found.is_none()));
        let error = (self.squared_error + unsolved.powi(2) + self.beyond).sqrt();
        relative(error, self.norm()).max(self.misfit)
    }

    /// Sums the modes that are solved. Each mode that was skipped below the last of them has γ = 0.
    fn solution(&self, problem: &Arc<Problem>, estimate: f64) -> Solution {
        let last_solved = self.modes.iter().rposition(|mode| mode.found.is_some());
        let largest_gamma = self.largest_gamma() * problem.magnitude;
        let zero = Measured {
            value: 0.0,
            error: estimate * largest_gamma,
        };
        let skipped = vec![zero; singular_terms(problem).len()];
        let mut summands = Vec::new();
        let mut gammas = Vec::new();
        for mode in &self.modes[..=last_solved.unwrap_or(0)] {
            let Some(level) = &mode.found else {
                gammas.push(skipped.clone());
                continue;
            };
            summands.push(Summand {
                axial: Some(mode.axial),
                ..level.fit.result.summand(problem)
            });
            let mut of_mode = level.gammas(problem);
            for gamma in &mut of_mode {
                gamma.error += self.misfit * largest_gamma;
            }
            gammas.push(of_mode);
        }
        Solution::new(Arc::clone(problem), summands, &gammas, Vec::new())
    }

    fn answer(&self, problem: &Arc<Problem>) -> Answer {
        let estimate = self.estimate();
        let worst_mode = self
            .solved()
            .max_by(|a, b| a.fit.residual().total_cmp(&b.fit.residual()));
        let worst = worst_mode.map_or(problem.domain.corners[0].at, |level| level.fit.worst());
        Answer {
            solution: Arc::new(self.solution(problem, estimate)),
            estimate,
            tolerance: self.tolerance,
            previous: None,
            stopped: Stopped::Budget,
            worst: problem.domain.user_from_unit(worst),
            levels: self.solved().map(|level| level.count).sum(),
            unknowns: self.solved().map(|level| level.fit.unknowns).sum(),
            loss: self
                .solved()
                .map(|level| level.fit.residual().powi(2))
                .sum(),
        }
    }

    /// Returns the tolerance that is worth aiming at. Nothing is gained by making each mode far
    /// better than the modes beyond the list allow.
    fn reachable(&self) -> f64 {
        let beyond = if self.solved().count() == 0 {
            0.0
        } else {
            relative(self.beyond.sqrt(), self.norm())
        };
        self.tolerance
            .max(beyond.max(self.misfit).min(LOOSEST_TOLERANCE))
    }

    /// Returns the goal of the next modes. The k-th mode may have an error in proportion to 1/√(k +
    /// 2), so that all of them sum to about the tolerance.
    fn next_goal(&self) -> AccuracyGoal {
        let share = SHARE / (self.solved().count() as f64 + 2.0).sqrt();
        AccuracyGoal {
            tolerance: self.reachable() * share,
            least_norm: self.norm(),
            least_gamma: self.largest_gamma() / share,
        }
    }

    /// Counts the modes that matter, among which the allowance of work is shared.
    fn parts_of_work(&self) -> u64 {
        let sizes = self.modes.iter().map(|mode| mode.expected);
        let least = self.reachable() * sizes.clone().fold(0.0, f64::max);
        let count = sizes.filter(|&size| size > least).count();
        count.clamp(1, PARTS) as u64
    }

    /// Begins the largest modes of the queue. The first batches are small, since later modes take
    /// their goal from earlier ones.
    fn begin_batch(&mut self, problem: &Problem) -> Result<(), Fault> {
        let goal = self.next_goal();
        let parts = self.parts_of_work();
        let size = self.solved().count().clamp(1, BATCH);
        let first = self.queue.len().saturating_sub(size);
        for index in self.queue.drain(first..).rev() {
            let mode = &self.modes[index];
            // A mode that is a small part of u needs fewer digits of its own.
            let slack = (goal.least_norm / mode.expected).max(1.0);
            let digits = (-(goal.tolerance * slack).log10()).max(LEAST_DIGITS);
            let adaptive_loop = boundary_value::adaptive_loop(
                &mode.slice(problem),
                goal,
                digits,
                Work::new(parts),
            )?;
            self.batch.push(ModeSolve {
                mode: index,
                adaptive_loop,
                end: None,
            });
        }
        Ok(())
    }

    /// Makes one more fit of each mode of the batch that has not ended.
    fn advance_batch(&mut self, problem: &Problem, interrupt: Interrupt<'_>) {
        let running = self
            .batch
            .par_iter_mut()
            .filter(|solve| solve.end.is_none());
        running.for_each(|solve| {
            let slice = self.modes[solve.mode].slice(problem);
            let progress = solve.adaptive_loop.advance(&slice, interrupt);
            solve.end = progress.map(|progress| progress.stopped).transpose();
        });
    }

    /// Takes in a batch that has ended, and says why no other can follow, if none can.
    fn end_batch(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Halt> {
        let is_first = self.solved().count() == 0;
        let norm = self.norm();
        let mut halted = None;
        for solve in std::mem::take(&mut self.batch) {
            let mode = &mut self.modes[solve.mode];
            match (solve.end, solve.adaptive_loop.best) {
                (Some(Ok(reason)), Some(level)) if is_first || level.estimate.is_finite() => {
                    if !level.estimate.is_finite() {
                        halted = halted.or(Some(reason));
                    }
                    let error = level.estimate * level.fit.result.norm.max(norm);
                    self.squared_error += mode.axial.mean_square() * error * error;
                    mode.found = Some(level);
                }
                // A later mode that was stopped before its first estimate is better counted as not
                // solved.
                (Some(Ok(reason) | Err(Halt::Stopped(reason))), _) if !is_first => {
                    halted = Some(reason);
                }
                (Some(Err(halt)), _) => return Err(halt),
                _ => {}
            }
            let booked = self
                .work
                .spend(solve.adaptive_loop.work.spent(), 0, interrupt);
            halted = halted.or(booked.err());
        }
        Ok(halted)
    }

    /// Tells whether the queued modes are small beside the tolerance, or beside the error of those
    /// that are solved.
    fn is_queue_negligible(&self, tolerance: f64) -> bool {
        let queued = self.likely_norm(self.queue.iter().map(|&n| &self.modes[n]));
        let allowed = SHARE * tolerance * self.norm();
        queued <= allowed.max(NEGLIGIBLE * self.squared_error.sqrt())
    }
}

impl Strategy for PrismSolve {
    fn step(
        &mut self,
        problem: &Arc<Problem>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<Answer>, Halt> {
        if self.batch.is_empty() {
            self.begin_batch(problem)?;
        }
        self.advance_batch(problem, interrupt);
        if self.batch.iter().any(|solve| solve.end.is_none()) {
            return Ok(Progress {
                better: None,
                stopped: None,
            });
        }
        let reachable = self.reachable();
        let halted = self.end_batch(interrupt)?;
        let answer = self.answer(problem);
        let has_ended = halted.is_some() || self.is_queue_negligible(reachable);
        let reason = if answer.estimate <= self.tolerance {
            Stopped::Converged
        } else {
            halted.unwrap_or(Stopped::Stalled)
        };
        Ok(Progress {
            better: Some(answer),
            stopped: has_ended.then_some(reason),
        })
    }
}
