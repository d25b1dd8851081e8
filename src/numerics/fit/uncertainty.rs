//! The error of any number that depends on the unknowns, such as one of them or a result.
//!
//! With g for the number's gradient, an error e of the residuals moves it by at most a‖e‖, where
//!
//! ```text
//! a² = gᵀ (JᵀJ)⁻¹ g        error² = a² (deviation² + systematic²) + (g · offset)²
//! ```
//!
//! The deviation and the systematic error are those of [`Leftover`]. The offset leads from the least χ² to
//! the values that are reported. It matters for a network, and for a fit that was stopped early.

use std::sync::Arc;

use super::forward::ForwardModel;
use super::noise::Leftover;
use super::slopes::{Difference, Direction, Linearisation};
use crate::math::Measured;
use crate::math::algebra::inner_product;
use crate::numerics::solution::Solution;

/// A number is left open if this share of its gradient lies along directions that are not seen.
const OPEN_SHARE: f64 = 0.02;

#[derive(Debug)]
pub(super) struct Uncertainty {
    /// These are the solutions on both sides of each unknown, and the distances between them.
    sides: Vec<[Arc<Solution>; 2]>,
    widths: Vec<f64>,
    /// This tells for each unknown whether the residuals ignore it.
    is_faint: Vec<bool>,
    /// These are the lengths of J's columns.
    lengths: Vec<f64>,
    directions: Vec<Direction>,
    deviation: f64,
    systematic: f64,
    pub(super) offset: Vec<f64>,
}

impl Uncertainty {
    pub(super) fn new(
        model: &ForwardModel,
        at: &Linearisation,
        leftover: &Leftover,
        reported: &[f64],
    ) -> Self {
        let (to_least, _) = at.step(&at.directions(&at.held(model)), 0.0);
        let mut offset = Vec::with_capacity(reported.len());
        for (index, value) in reported.iter().enumerate() {
            offset
                .push(value - model.within_range(index, at.middle.values[index] + to_least[index]));
        }
        Self {
            sides: at.differences.iter().map(Difference::solutions).collect(),
            widths: at
                .differences
                .iter()
                .map(|difference| difference.width)
                .collect(),
            is_faint: at.differences.iter().map(Difference::is_faint).collect(),
            lengths: at.lengths.clone(),
            directions: at.directions(&vec![false; reported.len()]),
            deviation: leftover.deviation(),
            systematic: leftover.systematic(),
            offset,
        }
    }

    /// Returns the gradient of one unknown itself.
    pub(super) fn unit(&self, index: usize) -> Vec<f64> {
        (0..self.offset.len())
            .map(|other| f64::from(other == index))
            .collect()
    }

    /// Returns a gradient by the scaled unknowns.
    fn scaled(&self, gradient: &[f64]) -> Vec<f64> {
        gradient
            .iter()
            .zip(&self.lengths)
            .map(|(slope, length)| slope / length)
            .collect()
    }

    /// Returns aᵀ(JᵀJ)⁻¹b for two gradients, along the directions that are seen.
    pub(super) fn product(&self, a: &[f64], b: &[f64]) -> f64 {
        let [a, b] = [a, b].map(|gradient| self.scaled(gradient));
        let seen = self.directions.iter().filter(|direction| direction.is_seen);
        seen.map(|direction| {
            inner_product(&direction.vector, &a) * inner_product(&direction.vector, &b)
                / direction.stiffness
        })
        .sum()
    }

    /// Tells whether a number can change while the residuals stay as they are.
    pub(super) fn is_open(&self, gradient: &[f64]) -> bool {
        let scaled = self.scaled(gradient);
        let unseen = self
            .directions
            .iter()
            .filter(|direction| !direction.is_seen);
        let square: f64 = unseen
            .map(|direction| inner_product(&direction.vector, &scaled).powi(2))
            .sum();
        let mut slopes = gradient.iter().zip(&self.is_faint);
        square > OPEN_SHARE.powi(2) * inner_product(&scaled, &scaled)
            || slopes.any(|(&slope, &is_faint)| is_faint && slope != 0.0)
    }

    /// Returns the standard deviation that the noise alone gives a number.
    pub(super) fn of_noise(&self, gradient: &[f64]) -> f64 {
        self.deviation * self.product(gradient, gradient).sqrt()
    }

    pub(super) fn error(&self, gradient: &[f64]) -> f64 {
        if self.is_open(gradient) {
            return f64::INFINITY;
        }
        let amplification = self.product(gradient, gradient).sqrt();
        (amplification * self.deviation.hypot(self.systematic))
            .hypot(inner_product(gradient, &self.offset))
    }

    /// Returns the error that a number inherits, from what it is on both sides of each unknown. A change
    /// within its own errors counts as none.
    pub(super) fn inherited(&self, sides: &[[Option<Measured>; 2]]) -> f64 {
        let mut gradient = Vec::with_capacity(sides.len());
        for (pair, width) in sides.iter().zip(&self.widths) {
            let [Some(below), Some(above)] = pair else {
                return f64::INFINITY;
            };
            let is_constant = (above.value - below.value).abs() <= above.error + below.error;
            gradient.push(if is_constant {
                0.0
            } else {
                (above.value - below.value) / width
            });
        }
        self.error(&gradient)
    }

    /// Adds to the errors of some numbers what they inherit. `read` finds the same numbers in any solution.
    pub(super) fn widen(
        &self,
        numbers: &mut [Measured],
        read: &dyn Fn(&Solution) -> Vec<Measured>,
    ) {
        let on_sides: Vec<_> = self
            .sides
            .iter()
            .map(|pair| pair.each_ref().map(|side| read(side)))
            .collect();
        let count = numbers.len();
        for (index, number) in numbers
            .iter_mut()
            .enumerate()
            .filter(|(_, number)| number.value.is_finite())
        {
            let same = |side: &Vec<Measured>| (side.len() == count).then(|| side[index]);
            let sides: Vec<_> = on_sides
                .iter()
                .map(|pair| pair.each_ref().map(same))
                .collect();
            number.error = number.error.hypot(self.inherited(&sides));
        }
    }
}
