//! The direct solve by [hp elements](crate::numerics::elements), for any flat problem.
//!
//! Each level has two fits. The fine one has two degrees more than the coarse one, and one more
//! ring at each corner that has several. Their difference is about the error of the coarse one:
//!
//! ```text
//! q                     = error indicator of the fine fit / that of the coarse fit
//! remainder             = max(2q / (1 − q), 0.4)
//! error of the fine fit = (remainder · ‖fine − coarse‖ + unresolved data) / ‖fine‖
//! ```
//!
//! and likewise for each γ and each eigenvalue. `fit` makes one fit, `indicators` finds where it is
//! too coarse, and `refinement` plans the next level.

mod fit;
mod indicators;
mod refinement;
mod vector;

use std::sync::Arc;

use super::{Answer, Progress, Strategy};
use crate::math::{Measured, relative};
use crate::numerics::patches::{Halt, work::Work};
use crate::numerics::solution::{Body, Doubt, Solution, Summand, Witness};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::Fault;
use crate::physics::diffusion::Problem;
use crate::physics::elasticity::Elastic;
use fit::{Fit, Fitter};
use refinement::{Plan, Shortfall};

/// One fast fall may be luck, so at least this share of the difference counts as left.
const LEAST_REMAINDER: f64 = 0.4;
/// The fall of the indicators is taken as geometric, and no slower than this.
const SLOWEST_FALL: f64 = 0.8;
/// A γ or an eigenvalue may change its sign of error, so at least this share of its change is left.
const LEAST_REMAINDER_OF_NUMBER: f64 = 0.5;
/// A γ may have this many times the tolerance as its error, relative to the largest γ.
const GAMMA_ALLOWANCE: f64 = 10.0;
/// This share of the error of u round a corner goes into its γ.
const SURPLUS_SHARE: f64 = 0.3;
/// A γ reports this many times its likely error, since one number has no mean to even out its luck.
const GAMMA_MARGIN: f64 = 3.0;
/// What the weak form itself misses of u weighs this many times as much in a γ.
const FORM_LOSS: f64 = 10.0;
/// The errors of γ are relative to no less than this share of the typical size of u.
const LEAST_GAMMA: f64 = 0.1;
/// Errors are relative to at least this share of the constant level that was taken off u.
const LEAST_SHARE_OF_LEVEL: f64 = 1e-9;
/// A u that is below this share of the pressure is zero.
const AT_REST: f64 = 1e-12;
/// No relative error is smaller than this.
const ROUNDING: f64 = 2e-14;
/// The two fits are compared at this many points across each element.
const COMPARISON_ORDER: usize = 5;
/// The loop has stalled after this many levels in a row without a real gain.
const PATIENCE: usize = 4;
/// A level is a real gain if its error over tolerance is below this share of the least so far.
const REAL_GAIN: f64 = 0.8;
/// Two modes are told apart if their gap is at least this many times their error.
const LEAST_GAP: f64 = 10.0;

/// What the two fits of a level say about the fine one.
struct Comparison {
    /// This share of the difference between the fits counts as left in the fine one.
    remainder: f64,
    /// This is the relative error of u, or that of the worst eigenvalue.
    error: f64,
    /// For each mode, this has the absolute error of each γ.
    gamma_errors: Vec<Vec<f64>>,
    shortfall: Shortfall,
}

impl Comparison {
    fn of_fields(
        problem: &Problem,
        [coarse, fine]: [&Fit; 2],
        remainder: f64,
        tolerance: f64,
    ) -> Self {
        let rule = fine.fields[0].tiling.rule(COMPARISON_ORDER);
        let [before, after] = [coarse, fine].map(|fit| fit.components(problem, &rule.points));
        let (_, rule) = problem.stacked(&rule, 1);
        let level = problem.level / problem.magnitude;
        let without_level = rule.norm(after.iter().copied());
        let with_level = rule.norm(after.iter().map(|u| u + level));
        let norm = without_level
            .min(with_level)
            .max(LEAST_SHARE_OF_LEVEL * level.abs());
        // A fluid at rest has a u that is all rounding, so its pressure gives the scale.
        let norm = match fine.pressure_norm(problem) {
            Some(pressure) if norm < AT_REST * pressure => pressure,
            _ => norm,
        };
        let of_elements = relative(remainder * rule.distance(&before, &after), norm);
        let of_data = relative(problem.unresolved_error(), norm);
        let of_form = problem.elastic().map_or(0.0, Elastic::least_error);
        let error = (of_elements + of_data).max(ROUNDING + problem.domain.rounding + of_form);

        // A γ is weighed by the size of its function, which a grain may stretch.
        let typical = norm / problem.domain.area().sqrt();
        let terms = fine.gammas[0]
            .iter()
            .zip(&coarse.gammas[0])
            .zip(&fine.term_sizes);
        let largest = terms
            .clone()
            .fold(LEAST_GAMMA * typical, |most, ((gamma, _), size)| {
                most.max(gamma.value.abs() * size)
            });
        let mut gamma_errors = Vec::new();
        let mut of_gammas = Vec::new();
        for (((after, before), size), surplus) in
            terms.zip(indicators::surpluses_at_terms(problem, fine))
        {
            let difference = (after.value - before.value).abs();
            let seen = remainder.max(LEAST_REMAINDER_OF_NUMBER) * difference;
            // Two fits may agree on a γ by chance, so what the elements round it leave counts too.
            let change = seen + SURPLUS_SHARE * remainder * surplus / size;
            let least = (ROUNDING + FORM_LOSS * of_form) * typical / size;
            gamma_errors.push(GAMMA_MARGIN * change + after.error + least);
            of_gammas.push(relative(
                change * size,
                GAMMA_ALLOWANCE * tolerance * largest,
            ));
        }
        // No finer level gains anything on the unresolved data, so it aims no lower than they allow.
        let of_u = of_elements / (tolerance - of_data).max(0.5 * of_data);
        Self {
            remainder,
            error,
            gamma_errors: vec![gamma_errors],
            shortfall: Shortfall { of_u, of_gammas },
        }
    }

    fn of_modes(
        problem: &Problem,
        [coarse, fine]: [&Fit; 2],
        remainder: f64,
        tolerance: f64,
    ) -> Self {
        let wanted = problem.equation.unknowns();
        let pairs = fine
            .eigenvalues
            .iter()
            .zip(&coarse.eigenvalues)
            .take(wanted);
        let changes = pairs.map(|(after, before)| relative((after - before).abs(), *after));
        let change = changes.fold(0.0, f64::max);
        let error = (remainder.max(LEAST_REMAINDER_OF_NUMBER) * change)
            .max(fine.unsettled)
            .max(ROUNDING + problem.domain.rounding);
        // A mode has half the digits of its eigenvalue.
        let of_mode =
            error.sqrt() / (problem.domain.area() * problem.domain.girth(0.0.into())).sqrt();
        let errors: Vec<_> = fine.term_sizes.iter().map(|size| of_mode / size).collect();
        Self {
            remainder,
            error,
            gamma_errors: vec![errors; wanted],
            shortfall: Shortfall {
                of_u: error / tolerance,
                of_gammas: Vec::new(),
            },
        }
    }

    /// Makes the solution of one fit, in the user's units.
    fn solution(&self, problem: &Arc<Problem>, fit: &Fit) -> Solution {
        let is_eigen = problem.equation.is_eigen();
        let wanted = problem.equation.unknowns();
        let scale = if is_eigen {
            problem.domain.scale.recip()
        } else {
            problem.magnitude
        };
        let count = if is_eigen { wanted } else { fit.fields.len() };
        let summands = fit.fields[..count].iter().map(|field| Summand {
            body: Body::Elements(Arc::clone(field)),
            scale,
            offset: fit.shift * problem.magnitude + problem.level,
            axial: None,
        });
        let mut gammas = Vec::new();
        for (values, errors) in fit.gammas.iter().zip(&self.gamma_errors) {
            let pairs = values.iter().zip(errors);
            gammas.push(
                pairs
                    .map(|(&gamma, &error)| Measured { error, ..gamma }.times(scale))
                    .collect(),
            );
        }
        let eigenvalues = fit
            .eigenvalues
            .iter()
            .take(wanted)
            .map(|&value| problem.domain.user_eigenvalue(value));
        let is_mixed = |k: &usize| {
            let own = fit.eigenvalues[*k];
            let near = fit
                .eigenvalues
                .iter()
                .filter(|other| (*other - own).abs() < LEAST_GAP * self.error * own);
            near.count() > 1
        };
        Solution {
            mechanics: fit.mechanics.clone(),
            mixed_modes: (0..wanted.min(fit.eigenvalues.len()))
                .filter(is_mixed)
                .collect(),
            ..Solution::new(
                Arc::clone(problem),
                summands.collect(),
                &gammas,
                eigenvalues.collect(),
            )
        }
    }
}

/// A solve by elements under way.
pub(super) struct ElementLoop {
    /// The elements follow the cuts of this problem, which is else the user's own.
    meshed: Arc<Problem>,
    tolerance: f64,
    work: Work,
    plan: Plan,
    /// This is the fine fit of the last level, with its plan.
    last: Option<(Fit, Plan)>,
    levels: usize,
    levels_without_gain: usize,
    least_shortfall: f64,
}

impl ElementLoop {
    pub(super) fn new(problem: &Arc<Problem>, tolerance: f64) -> Result<Self, Fault> {
        let meshed = problem
            .cut_along_breaks()
            .map_or_else(|| Arc::clone(problem), Arc::new);
        Ok(Self {
            plan: Plan::first(&meshed, tolerance)?,
            meshed,
            tolerance,
            work: Work::new(1),
            last: None,
            levels: 0,
            levels_without_gain: 0,
            least_shortfall: f64::INFINITY,
        })
    }

    /// Makes the coarse fit and the fine fit of the plan.
    fn fit_level(&mut self, problem: &Problem, interrupt: Interrupt<'_>) -> Result<[Fit; 2], Halt> {
        let fitter = Fitter {
            problem,
            meshed: &self.meshed,
            tolerance: self.tolerance,
            work: &self.work,
            interrupt,
        };
        let coarse = match self.last.take() {
            Some((fit, plan)) if self.plan.refines(&plan) => fit,
            last => fitter.fit(&self.plan.coarser(), last.as_ref().map(|(fit, _)| fit))?,
        };
        let fine = fitter.fit(&self.plan, Some(&coarse))?;
        Ok([coarse, fine])
    }

    fn answer(
        &self,
        problem: &Arc<Problem>,
        [coarse, fine]: [&Fit; 2],
        comparison: &Comparison,
    ) -> Answer {
        let mut solution = comparison.solution(problem, fine);
        if !problem.equation.is_eigen() {
            let witness = Witness {
                solution: Arc::new(comparison.solution(problem, coarse)),
                remainder: Some(comparison.remainder.max(LEAST_REMAINDER_OF_NUMBER)),
            };
            solution.doubt = Doubt {
                floor: comparison.error,
                witness: Some(witness),
            };
            solution.measure_t_stresses();
        }
        let worst = indicators::worst(&self.meshed, fine);
        Answer {
            solution: Arc::new(solution),
            previous: None,
            estimate: comparison.error,
            tolerance: self.tolerance,
            stopped: Stopped::Budget,
            worst: problem.domain.user_from_unit(worst),
            levels: self.levels,
            unknowns: fine.unknowns,
            loss: indicators::total_indicator(&self.meshed, fine).powi(2),
        }
    }
}

impl Strategy for ElementLoop {
    fn step(
        &mut self,
        problem: &Arc<Problem>,
        interrupt: Interrupt<'_>,
    ) -> Result<Progress<Answer>, Halt> {
        let [coarse, fine] = match self.fit_level(problem, interrupt) {
            Ok(fits) => fits,
            Err(Halt::Stopped(stopped)) if self.levels > 0 => {
                let stopped = if stopped == Stopped::Diverged {
                    Stopped::Stalled
                } else {
                    stopped
                };
                return Ok(Progress {
                    better: None,
                    stopped: Some(stopped),
                });
            }
            Err(halt) if self.plan.retry_after(&self.meshed, &halt) => {
                return Ok(Progress {
                    better: None,
                    stopped: None,
                });
            }
            Err(halt) => return Err(halt),
        };
        let [before, after] =
            [&coarse, &fine].map(|fit| indicators::total_indicator(&self.meshed, fit));
        let fall = (after / before)
            .min(SLOWEST_FALL)
            .max(self.plan.fall_of_strips());
        let remainder = (2.0 * fall / (1.0 - fall)).max(LEAST_REMAINDER);
        let comparison = if problem.equation.is_eigen() {
            Comparison::of_modes(problem, [&coarse, &fine], remainder, self.tolerance)
        } else {
            Comparison::of_fields(problem, [&coarse, &fine], remainder, self.tolerance)
        };
        let shortfall = comparison.shortfall.largest();
        if !comparison.error.is_finite() && self.levels == 0 {
            return Err(Stopped::Diverged.into());
        }

        self.levels += 1;
        self.levels_without_gain = if shortfall < REAL_GAIN * self.least_shortfall {
            0
        } else {
            self.levels_without_gain + 1
        };
        let is_better = shortfall < self.least_shortfall || self.levels == 1;
        let better = is_better.then(|| self.answer(problem, [&coarse, &fine], &comparison));
        self.least_shortfall = self.least_shortfall.min(shortfall);

        let plan = self.plan.clone();
        let stopped = if shortfall <= 1.0 {
            Some(if comparison.error <= self.tolerance {
                Stopped::Converged
            } else {
                Stopped::Stalled
            })
        } else if self.levels_without_gain >= PATIENCE
            || !self.plan.refine(
                &self.meshed,
                problem,
                &fine,
                &comparison.shortfall,
                self.levels_without_gain > 0,
            )
        {
            Some(Stopped::Stalled)
        } else {
            None
        };
        self.last = Some((fine, plan));
        Ok(Progress { better, stopped })
    }
}
