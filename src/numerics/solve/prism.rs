//! A prism: one screened problem on the cross-section for each z-mode.
//!
//! The size of a high mode follows from its data alone. So the modes are solved largest first, those
//! that the data do not excite are skipped, and the ones left over bound the error of stopping.

use std::sync::Arc;

use rayon::prelude::*;

use super::adaptive::{AdaptiveLoop, Level};
use super::boundary_value::{Approximation, BoundaryValue, Goal, largest};
use super::heights::Heights;
use super::{Answer, Progress, Strategy, boundary_value};
use crate::math::relative;
use crate::model::{AxialMode, Fault, MAX_SCREENING, Prism, Problem, Slice};
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::solution::{Measured, Solution, Summand, singular_terms};
use crate::numerics::{Interrupt, Stopped};

const MOST_MODES: usize = 512;
/// Modes that are solved side by side. It is fixed, so that results do not depend on the threads.
const BATCH: usize = 4;
/// The modes that matter share the work, in up to so many parts.
const PARTS: usize = 10;
/// The share of the tolerance that is given to the modes that are solved, and again to those that are not.
const SHARE: f64 = 0.4;
/// Stands in for the lowest eigenvalue of the section, which bounds how far a long mode's data reach.
const LEAST_REACTION: f64 = 0.1;
/// The share of the tolerance for the integrals along z.
const HEIGHTS_SHARE: f64 = 0.1;
/// A mode with a larger wavenumber, in unit coordinates, would need more patches than fit in memory.
const STEEPEST: f64 = 5.0 * MAX_SCREENING;
/// Errors add in squares, so one of this share adds under 5%.
const NEGLIGIBLE: f64 = 0.3;

struct Mode {
    axial: AxialMode,
    /// The heights and weights that give its data.
    heights: Vec<(f64, f64)>,
    /// The norm that its data predict.
    expected: f64,
    found: Option<Arc<Level<Approximation>>>,
}

impl Mode {
    fn slice<'a>(&self, problem: &'a Problem) -> Slice<'a> {
        Slice::new(problem, self.heights.clone(), self.axial.wavenumber)
    }

    /// With its weighted data at each monitor.
    fn new(problem: &Problem, heights: &Heights, axial: AxialMode) -> (Self, Vec<f64>) {
        let weights = heights.weights(axial);
        let data = heights.data(&weights);
        let expected = (predicted(problem, heights, axial, &data) * axial.mean_square()).sqrt();
        (
            Self {
                axial,
                heights: weights,
                expected,
                found: None,
            },
            data,
        )
    }
}

/// The squared norm of the u that weighted data would cause in a mode. It is no larger in any higher mode.
fn predicted(problem: &Problem, heights: &Heights, axial: AxialMode, data: &[f64]) -> f64 {
    let reaction = Slice::new(problem, Vec::new(), axial.wavenumber).reaction;
    // Data on an edge reach 1/√mass into the domain.
    let reaction = reaction
        + if problem.domain.is_held() || reaction == 0.0 {
            LEAST_REACTION
        } else {
            0.0
        };
    let depth = reaction.sqrt().recip();
    let response = |edge: Option<usize>| {
        edge.map_or(1.0 / reaction, |edge| {
            (0.5 * depth).sqrt() * problem.domain.edges[edge].operator.response(depth)
        })
    };
    heights
        .monitors
        .iter()
        .zip(data)
        .map(|(monitor, value)| (value * response(monitor.edge)).powi(2))
        .sum()
}

/// A mode of the present batch.
struct Climb {
    mode: usize,
    adaptive: AdaptiveLoop<BoundaryValue>,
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
    /// A bound on the squared norm of the modes beyond those listed, from all that these leave of the data.
    beyond: f64,
    /// The relative error from interpolating the data in z.
    misfit: f64,
}

impl Stack {
    fn solved(&self) -> impl Iterator<Item = (f64, &Level<Approximation>)> {
        self.modes
            .iter()
            .filter_map(|mode| Some((mode.axial.mean_square(), mode.found.as_deref()?)))
    }

    fn norm(&self) -> f64 {
        self.solved()
            .map(|(share, level)| share * level.fit.result.norm.powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// How many times larger than predicted a mode has turned out, as they do where little holds the section.
    fn surprise(&self) -> f64 {
        let ratio = |mode: &Mode| {
            Some(
                mode.found.as_ref()?.fit.result.norm * mode.axial.mean_square().sqrt()
                    / mode.expected,
            )
        };
        self.modes
            .iter()
            .filter_map(ratio)
            .filter(|ratio| ratio.is_finite())
            .fold(1.0, f64::max)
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
        let count = self
            .modes
            .iter()
            .rposition(|mode| mode.found.is_some())
            .map_or(1, |last| last + 1);
        let error = (self.squared_error + self.waiting().powi(2) + self.beyond).sqrt();
        let estimate = relative(error, self.norm()).max(self.misfit);
        let mut summands = Vec::new();
        let mut gammas = Vec::new();
        let largest = largest(
            self.solved()
                .flat_map(|(_, level)| level.fit.result.gammas.clone()),
        ) * problem.magnitude;
        let unsolved = vec![
            Measured {
                value: 0.0,
                error: estimate * largest
            };
            singular_terms(problem).len()
        ];
        for mode in &self.modes[..count] {
            let found = mode.found.as_ref();
            summands.extend(found.map(|level| Summand {
                axial: Some(mode.axial),
                ..level.fit.result.summand(problem)
            }));
            let widened = |gamma: Measured| Measured {
                error: gamma.error + self.misfit * largest,
                ..gamma
            };
            gammas.push(found.map_or_else(
                || unsolved.clone(),
                |level| level.gammas(problem).into_iter().map(widened).collect(),
            ));
        }
        let worst = self
            .solved()
            .max_by(|a, b| a.1.fit.residual().total_cmp(&b.1.fit.residual()));
        Answer {
            solution: Arc::new(Solution::new(
                Arc::clone(problem),
                summands,
                &gammas,
                Vec::new(),
            )),
            estimate,
            tolerance: self.tolerance,
            previous: None,
            stopped: Stopped::Budget,
            worst: problem.domain.user_from_unit(
                worst.map_or(problem.domain.corners[0].at, |(_, level)| level.fit.worst()),
            ),
            levels: self.solved().map(|(_, level)| level.count).sum(),
            unknowns: self.solved().map(|(_, level)| level.fit.unknowns).sum(),
            loss: self
                .solved()
                .map(|(_, level)| level.fit.residual().powi(2))
                .sum(),
        }
    }

    pub(super) fn new(problem: &Problem, prism: Prism, tolerance: f64) -> Result<Self, Fault> {
        let heights = Heights::new(problem, prism, HEIGHTS_SHARE * tolerance)?;
        let mut modes = Vec::<Mode>::new();
        let mut rest = heights.whole();
        let mut count = 32;
        loop {
            let axials: Vec<_> = (modes.len()..count)
                .map(|n| AxialMode::new(prism, n))
                .collect();
            for (mode, data) in axials
                .into_par_iter()
                .map(|axial| Mode::new(problem, &heights, axial))
                .collect::<Vec<_>>()
            {
                rest.remove(mode.axial, &data);
                modes.push(mode);
            }
            let beyond = predicted(
                problem,
                &heights,
                AxialMode::new(prism, count),
                &rest.sizes(),
            );
            let listed: f64 = modes.iter().map(|mode| mode.expected.powi(2)).sum();
            // u may be far smaller than its data predict, as in a thin section, so the list is kept generous.
            if beyond <= (1e-3 * tolerance).max(heights.misfit).powi(2) * listed
                || count >= MOST_MODES
            {
                let is_possible =
                    |&n: &usize| modes[n].axial.wavenumber * problem.domain.scale <= STEEPEST;
                let mut queue: Vec<usize> = (0..count).rev().filter(is_possible).collect();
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
        let beyond = if self.solved().count() == 0 {
            0.0
        } else {
            relative(self.beyond.sqrt(), self.norm())
        };
        self.tolerance.max(beyond.max(self.misfit).min(0.1))
    }

    fn begin_batch(&mut self, problem: &Problem) -> Result<(), Fault> {
        let done = self.solved().count();
        // The k-th mode may have an error in proportion to 1/√(k + 2), so that all of them sum to the tolerance.
        let share = SHARE / (done as f64 + 2.0).sqrt();
        let least_gamma = largest(
            self.solved()
                .flat_map(|(_, level)| level.fit.result.gammas.clone()),
        ) / share;
        let goal = Goal {
            tolerance: self.reachable() * share,
            least_norm: self.norm(),
            least_gamma,
        };
        let least = self.reachable()
            * self
                .modes
                .iter()
                .map(|mode| mode.expected)
                .fold(0.0, f64::max);
        let parts = self
            .modes
            .iter()
            .filter(|mode| mode.expected > least)
            .count()
            .clamp(1, PARTS) as u64;
        for mode in self
            .queue
            .drain(self.queue.len().saturating_sub(done.clamp(1, BATCH))..)
            .rev()
        {
            let digits =
                -(goal.tolerance * (goal.least_norm / self.modes[mode].expected).max(1.0)).log10();
            let adaptive = boundary_value::adaptive(
                &self.modes[mode].slice(problem),
                goal,
                digits.max(4.0),
                Work::new(parts),
            )?;
            self.batch.push(Climb {
                mode,
                adaptive,
                end: None,
            });
        }
        Ok(())
    }

    /// Takes in a batch that has ended, and says why no other can follow, if none can.
    fn end_batch(&mut self, interrupt: Interrupt<'_>) -> Result<Option<Stopped>, Halt> {
        let is_first = self.solved().count() == 0;
        let norm = self.norm();
        let mut halted = None;
        for Climb {
            mode,
            adaptive,
            end,
        } in std::mem::take(&mut self.batch)
        {
            match (end, adaptive.best) {
                // A mode that was stopped before its first estimate is better counted as waiting.
                (Some(Ok(reason)), Some(level)) if is_first || level.estimate.is_finite() => {
                    halted = halted.or((!level.estimate.is_finite()).then_some(reason));
                    let error = level.estimate * level.fit.result.norm.max(norm);
                    self.squared_error += self.modes[mode].axial.mean_square() * error * error;
                    self.modes[mode].found = Some(level);
                }
                (Some(Ok(reason) | Err(Halt::Stopped(reason))), _) if !is_first => {
                    halted = Some(reason)
                }
                (end, _) => _ = end.transpose()?,
            }
            halted = halted.or(self.work.spend(adaptive.work.spent(), 0, interrupt).err());
        }
        Ok(halted)
    }
}

impl Strategy for Stack {
    fn step(
        &mut self,
        problem: &Arc<Problem>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<Answer>, Halt> {
        if self.batch.is_empty() {
            self.begin_batch(problem)?;
        }
        self.batch
            .par_iter_mut()
            .filter(|climb| climb.end.is_none())
            .for_each(|climb| {
                let progress = climb
                    .adaptive
                    .advance(&self.modes[climb.mode].slice(problem), interrupt);
                climb.end = progress.map(|progress| progress.stopped).transpose();
            });
        if self.batch.iter().any(|climb| climb.end.is_none()) {
            return Ok(Progress {
                better: None,
                stopped: None,
            });
        }
        let reachable = self.reachable();
        let halted = self.end_batch(interrupt)?;
        let answer = self.answer(problem);
        // The modes that wait no longer matter once they are small beside the error of those that are solved.
        let queued = self.surprise()
            * self
                .queue
                .iter()
                .map(|&n| self.modes[n].expected.powi(2))
                .sum::<f64>()
                .sqrt();
        let is_enough =
            queued <= (SHARE * reachable * self.norm()).max(NEGLIGIBLE * self.squared_error.sqrt());
        let stopped = halted
            .or(is_enough.then_some(Stopped::Stalled))
            .map(|stopped| {
                if answer.estimate <= self.tolerance {
                    Stopped::Converged
                } else {
                    stopped
                }
            });
        Ok(Progress {
            better: Some(answer),
            stopped,
        })
    }
}
