//! The sentences in which an assessment names what is doubtful about a fit, with the cure.

use super::assessment::{Assessor, Unknown};
use crate::math::{Point, coordinates};
use crate::notation::{exact, rounded};
use crate::numerics::solution::admit;
use crate::physics::diffusion::Problem;

/// An error is mostly bias if that is this share of it, and so twice the rest.
const MOSTLY_BIAS: f64 = 0.9;
/// A pattern in a misfit below this share of u is not worth a remark.
const FAINT_PATTERN: f64 = 1e-5;
/// A residual is an outlier if it is this many times the scatter of the others.
const OUTLYING: f64 = 6.0;
/// That takes so many others, beyond one for each unknown.
const LEAST_OTHERS: usize = 8;
/// It is worth a remark if it carries this share of χ².
const OUTLIER_SHARE: f64 = 0.2;

/// Joins names as a sentence would.
fn listed(names: &[String]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// Names the unknowns whose error is mostly a network's own, or says that it `has_missed` the measurements.
pub(super) fn remark_on_bias(unknowns: &[Unknown], has_missed: bool) -> Option<String> {
    let biased = unknowns.iter().filter(|unknown| {
        unknown
            .bias
            .is_some_and(|bias| bias.abs() > MOSTLY_BIAS * unknown.number.error)
    });
    let names: Vec<_> = biased.map(|unknown| unknown.name.clone()).collect();
    if names.is_empty() {
        let words = "The network is much further from the measurements than the direct fit is.";
        return has_missed.then(|| words.into());
    }
    Some(format!(
        "The error of {} comes from the network, which has missed the solution, and not from the \
         noise. The direct fit does better on the same measurements.",
        listed(&names)
    ))
}

impl Assessor<'_> {
    pub(super) fn remarks_on_unknowns(&self, undetermined: &[usize]) -> Vec<String> {
        let name = |&index: &usize| self.model.unknown(index).name.clone();
        let (faint, vague): (Vec<usize>, Vec<usize>) = undetermined
            .iter()
            .partition(|&&index| self.at.differences[index].is_faint());
        let faint: Vec<_> = faint.iter().map(name).collect();
        let vague: Vec<_> = vague.iter().map(name).collect();
        let mut remarks = Vec::new();
        if !faint.is_empty() {
            remarks.push(format!(
                "At the measured points, u does not change with {}. Check that the problem uses each unknown, or \
                 start from other values.", listed(&faint)));
        }
        match vague.len() {
            0 => {}
            1 => remarks.push(format!(
                "The measurements are too few or too noisy to fix {}. Measure where it matters more.", vague[0])),
            _ => remarks.push(format!(
                "The measurements cannot tell {} apart, since one can make up for another. Hold one of them \
                 fixed, or measure at other points.", listed(&vague))),
        }
        for (index, is_held) in self.at.held(self.model).into_iter().enumerate() {
            if is_held && !undetermined.contains(&index) {
                remarks.push(format!(
                    "The search for {} has ended at {}, the end of its range. A value beyond that would fit better.",
                    name(&index), exact(self.at.middle.values[index])));
            }
        }
        remarks
    }

    /// Names a reading that is so far off that it may be mistyped.
    pub(super) fn remark_on_outlier(&self) -> Option<String> {
        let rows = self.at.middle.residuals.iter().enumerate();
        let used = rows.filter(|(_, residual)| residual.is_finite());
        let (row, worst) = used.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let others = self
            .at
            .middle
            .count()
            .checked_sub(self.model.unknowns.len() + 1)?;
        let of_others = (self.leftover.norm.powi(2) - worst * worst) / others as f64;
        let share = (worst / self.leftover.norm).powi(2);
        let stands_out = others >= LEAST_OTHERS
            && share > OUTLIER_SHARE
            && worst * worst > OUTLYING.powi(2) * of_others;
        let is_beyond_noise = !self.model.has_noise || worst.abs() > OUTLYING;
        let measurement = &self.model.measurements[row / 2];
        let [x, y, _] = measurement.at;
        (stands_out && is_beyond_noise && !self.leftover.is_solvers()).then(|| format!(
            "The reading {} at {} carries {}% of χ². If it is mistyped, mend it or take it out.",
            rounded(measurement.values[row % 2], 6), coordinates(Point::new(x, y)),
            rounded(100.0 * share, 2)))
    }

    /// Counts the readings that the fitted outline leaves outside, but another value would take in.
    pub(super) fn remark_on_excluded(&self) -> Option<String> {
        let model = self.model;
        let middle = &self.at.middle;
        let mut others = Vec::new();
        for (index, &parameter) in model.unknowns.iter().enumerate() {
            if model.draft.moves_outline(parameter) {
                for end in model.unknown(index).usual_range() {
                    let draft = middle.draft.with_parameters([(parameter, end)]);
                    others.extend(draft.and_then(|draft| Problem::new(&draft)));
                }
            }
        }
        let excluded = model.measurements.iter().filter(|measurement| {
            let is_in = |problem: &Problem| admit(problem, measurement.at).is_some();
            !measurement.is_empty(&middle.answer.solution.problem)
                && others.iter().any(is_in)
                && !is_in(&middle.answer.solution.problem)
        });
        let count = excluded.count();
        (count > 0).then(|| format!(
            "The fitted outline passes over {count} of the readings, which other values would take in. \
             If there is material at those points, the model is wrong or the search needs another start."))
    }

    pub(super) fn remark_on_misfit(&self) -> Option<String> {
        let leftover = &self.leftover;
        let times = rounded(leftover.scatter, 2);
        let percent = rounded(100.0 * leftover.share(), 2);
        if leftover.is_far_above_noise() {
            Some(format!(
                "The model cannot explain the measurements: the misfit is {times} times their noise. Check the \
                 conditions, the units and the noise, add an unknown, or start from other values."
            ))
        } else if leftover.has_gross_pattern() {
            Some(format!(
                "The model cannot explain the measurements: the misfit is {percent}% of u, and is no \
                 noise. Check the conditions and the units, add an unknown, or give ranges and other \
                 starting values."
            ))
        } else if leftover.pattern > 0.0
            && leftover.share() > FAINT_PATTERN
            && !leftover.is_solvers()
        {
            Some(format!(
                "The model does not explain all of the measurements: the misfit, which is {percent}% of \
                 u, has a pattern that noise would not have. The errors have been widened for that."
            ))
        } else if leftover.is_above_noise() {
            Some(format!(
                "The misfit is {times} times the noise that was given, so the errors have been widened."
            ))
        } else {
            None
        }
    }
}
