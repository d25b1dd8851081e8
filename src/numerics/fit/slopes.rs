//! The Jacobian J of the residuals by the unknowns, from central differences:
//!
//! ```text
//! Jⱼ = (r(p + hⱼ) − r(p − hⱼ)) / 2hⱼ
//! ```
//!
//! A short step hⱼ drowns in the error of the solves, and a long one is bent by the model. So each is
//! chosen by its effect on r, whatever the units of its unknown. Where one side is out of range or makes
//! the problem invalid, the present values take its place.

use std::sync::Arc;

use faer::Mat;
use rayon::prelude::*;

use super::forward::{Evaluation, ForwardModel};
use super::measurements::norm;
use crate::math::algebra::krylov::symmetric_eigen;
use crate::math::algebra::{column, inner_product, product, squared_norm};
use crate::numerics::Interrupt;
use crate::numerics::solution::Solution;

/// The second difference of r may be at most this share of the first.
const MOST_BEND: f64 = 0.02;
/// A step is tried again if it is this many times too long or too short.
const MISJUDGED: f64 = 5.0;
/// It changes by at most this factor at a time.
const MOST_RESCALING: f64 = 50.0;
const MOST_TRIES: usize = 6;
/// A step without a range is at most this many times its unknown, or one.
const LONGEST_STEP: f64 = 1e6;
/// A column of J with a larger relative error than this is taken for zero.
const FAINT_ERROR: f64 = 0.2;
/// An effect counts as real if it is this many times its own error.
const SIGNIFICANCE: f64 = 3.0;

/// A difference is the forward model on both sides of one unknown's value.
pub(super) struct Difference {
    pub(super) sides: [Evaluation; 2],
    /// This is the distance between the sides, which is zero if neither could be solved.
    pub(super) width: f64,
    /// This is the second difference as a share of the first, less what the solves could explain.
    pub(super) bend: f64,
    /// This estimates the relative error of the difference.
    error: f64,
    /// The next step should be this long.
    pub(super) better_step: f64,
}

impl Difference {
    fn new(
        model: &ForwardModel,
        middle: &Evaluation,
        index: usize,
        step: f64,
        interrupt: Interrupt<'_>,
    ) -> Self {
        let side = |step: f64| {
            let mut values = middle.values.clone();
            values[index] += step;
            model
                .evaluate(&values, middle.answer.tolerance, interrupt)
                .ok()
        };
        let solved = rayon::join(|| side(-step), || side(step));
        let halfway = match solved {
            (Some(_), None) => side(-0.5 * step),
            (None, Some(_)) => side(0.5 * step),
            _ => None,
        };
        let centre = halfway.as_ref().unwrap_or(middle);
        let below = solved.0.unwrap_or_else(|| middle.clone());
        let above = solved.1.unwrap_or_else(|| middle.clone());
        let width = above.values[index] - below.values[index];
        let rows = 0..middle.residuals.len();
        let change = norm(
            rows.clone()
                .map(|row| above.residuals[row] - below.residuals[row]),
        );
        let second =
            norm(rows.map(|row| {
                above.residuals[row] + below.residuals[row] - 2.0 * centre.residuals[row]
            }));
        let solver_error = below.solver_error().max(above.solver_error());
        let bend = (second - 4.0 * solver_error).max(0.0) / change.max(f64::MIN_POSITIVE);
        // With this change, the error of the solves and that of the formula are about equal.
        let tolerance = middle
            .answer
            .tolerance
            .max(middle.answer.estimate)
            .min(1e-2);
        let wanted = tolerance.cbrt() * middle.size.max(norm(middle.residuals.iter().copied()));
        let rescaling = if width > 0.0 {
            (wanted / change).min(MOST_BEND / bend)
        } else {
            0.0
        };
        let longest = match model.unknown(index).range {
            Some([low, high]) => 0.05 * (high - low),
            None => LONGEST_STEP * middle.values[index].abs().max(1.0),
        };
        let of_formula = if halfway.is_some() {
            2.0 * bend
        } else {
            2.0 * bend * bend
        };
        Self {
            sides: [below, above],
            width,
            bend,
            error: (solver_error / change + of_formula).min(1.0),
            better_step: (step * rescaling.clamp(MOST_RESCALING.recip(), MOST_RESCALING))
                .min(longest),
        }
    }

    /// Takes the difference with a step that suits it, beginning with `step`.
    fn adapted(
        model: &ForwardModel,
        middle: &Evaluation,
        index: usize,
        mut step: f64,
        interrupt: Interrupt<'_>,
    ) -> Self {
        let mut difference = Self::new(model, middle, index, step, interrupt);
        for _ in 1..MOST_TRIES {
            let is_apt = (step / MISJUDGED..step * MISJUDGED).contains(&difference.better_step);
            if is_apt || interrupt() {
                break;
            }
            step = difference.better_step;
            difference = Self::new(model, middle, index, step, interrupt);
        }
        difference
    }

    /// Tells whether its unknown has no effect that stands out from the error of the solves.
    pub(super) fn is_faint(&self) -> bool {
        self.error > FAINT_ERROR
    }

    pub(super) fn solutions(&self) -> [Arc<Solution>; 2] {
        self.sides
            .each_ref()
            .map(|side| Arc::clone(&side.answer.solution))
    }

    /// Returns the slope between two numbers that belong to its sides.
    fn slope(&self, [below, above]: [f64; 2]) -> f64 {
        if self.is_faint() {
            0.0
        } else {
            (above - below) / self.width
        }
    }
}

/// A direction is a combination of the unknowns, each scaled so that its column of J has unit length.
#[derive(Debug)]
pub(super) struct Direction {
    /// This is a unit eigenvector of `JᵀJ`.
    pub(super) vector: Vec<f64>,
    /// This is its eigenvalue, the square of its effect on r.
    pub(super) stiffness: f64,
    /// This is false if the error of J could account for that effect.
    pub(super) is_seen: bool,
}

/// A linearisation is the forward model at some values, with its slopes there.
pub(crate) struct Linearisation {
    pub(crate) middle: Evaluation,
    pub(super) differences: Vec<Difference>,
    /// These are the lengths of J's columns. One of zeros has the length at which its unknown's usual range
    /// would change all of u.
    pub(super) lengths: Vec<f64>,
    /// This is J with columns of unit length. A row that some difference lacks is zero.
    scaled: Mat<f64>,
    /// These are the residuals, with zero in such rows.
    residuals: Vec<f64>,
}

impl Linearisation {
    pub(super) fn new(
        model: &ForwardModel,
        middle: Evaluation,
        steps: &[f64],
        interrupt: Interrupt<'_>,
    ) -> Self {
        let differences: Vec<_> = steps
            .par_iter()
            .enumerate()
            .map(|(index, &step)| Difference::adapted(model, &middle, index, step, interrupt))
            .collect();
        let mut residuals = vec![0.0; middle.residuals.len()];
        let mut scaled = Mat::zeros(residuals.len(), steps.len());
        for (row, &residual) in middle.residuals.iter().enumerate() {
            let slopes = differences.iter().map(|difference| {
                difference.slope(difference.sides.each_ref().map(|side| side.residuals[row]))
            });
            if residual.is_finite() && slopes.clone().all(f64::is_finite) {
                residuals[row] = residual;
                for (index, slope) in slopes.enumerate() {
                    scaled[(row, index)] = slope;
                }
            }
        }
        let mut lengths = Vec::with_capacity(steps.len());
        for index in 0..steps.len() {
            let [low, high] = model.unknown(index).usual_range();
            let length = Some(scaled.col(index).norm_l2())
                .filter(|length| length.is_normal())
                .unwrap_or(middle.size / (high - low));
            for entry in scaled.col_as_slice_mut(index) {
                *entry /= length;
            }
            lengths.push(length);
        }
        Self {
            middle,
            differences,
            lengths,
            scaled,
            residuals,
        }
    }

    /// Returns Jᵀr for the scaled J, which is half the gradient of χ².
    pub(super) fn gradient(&self) -> Vec<f64> {
        product(self.scaled.transpose(), column(&self.residuals))
            .col_as_slice(0)
            .into()
    }

    /// Returns the principal directions, if the unknowns that are `held` cannot move.
    pub(super) fn directions(&self, held: &[bool]) -> Vec<Direction> {
        let mut gram = product(self.scaled.transpose(), self.scaled.as_ref());
        for index in (0..held.len()).filter(|&index| held[index]) {
            gram.row_mut(index).fill(0.0);
            gram.col_mut(index).fill(0.0);
        }
        let (stiffnesses, vectors) = symmetric_eigen(gram.as_ref())
            .unwrap_or_else(|| (vec![0.0; held.len()], Mat::identity(held.len(), held.len())));
        let mut directions = Vec::with_capacity(held.len());
        for (index, stiffness) in stiffnesses.into_iter().enumerate() {
            let vector = vectors.col_as_slice(index).to_vec();
            let errors = vector
                .iter()
                .zip(&self.differences)
                .map(|(share, difference)| share * difference.error);
            let is_seen = stiffness > (SIGNIFICANCE * norm(errors)).powi(2).max(1e-14);
            directions.push(Direction {
                vector,
                stiffness,
                is_seen,
            });
        }
        directions
    }

    /// Tells for each unknown whether it is at an end of its range, and χ² falls beyond that.
    pub(super) fn held(&self, model: &ForwardModel) -> Vec<bool> {
        let slopes = self
            .gradient()
            .into_iter()
            .zip(&self.middle.values)
            .enumerate();
        slopes
            .map(
                |(index, (slope, &value))| match model.unknown(index).range {
                    Some([low, high]) => {
                        value <= low && slope > 0.0 || value >= high && slope < 0.0
                    }
                    None => false,
                },
            )
            .collect()
    }

    /// Solves `(JᵀJ + damping) step = −Jᵀr` along the directions that are seen. It returns the step, and
    /// the fall of χ² that the undamped one promises.
    pub(super) fn step(&self, directions: &[Direction], damping: f64) -> (Vec<f64>, f64) {
        let gradient = self.gradient();
        let mut step = vec![0.0; gradient.len()];
        let mut fall = 0.0;
        for direction in directions.iter().filter(|direction| direction.is_seen) {
            let slope = inner_product(&direction.vector, &gradient);
            fall += slope * slope / direction.stiffness;
            for (index, share) in direction.vector.iter().enumerate() {
                step[index] -=
                    share * slope / ((direction.stiffness + damping) * self.lengths[index]);
            }
        }
        (step, fall)
    }

    pub(super) fn cost(&self) -> f64 {
        squared_norm(&self.residuals)
    }

    pub(super) fn better_steps(&self) -> Vec<f64> {
        self.differences
            .iter()
            .map(|difference| difference.better_step)
            .collect()
    }
}
