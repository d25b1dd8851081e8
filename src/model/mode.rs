//! The divided power (z^λ − z^k)/(λ − k), for the integer k nearest to λ.
//!
//! Beside z^k it spans z^λ, and it passes smoothly into z^k log z. So nothing jumps or cancels when a
//! dragged angle passes 90° or 180°, and the logarithms that data bring out at such angles are covered.

use crate::math::Point;

/// The integer that `exponent` is too near to be told from, if there is one.
pub(crate) fn resonance(exponent: f64) -> Option<usize> {
    ((exponent - exponent.round()).abs() < 0.05).then_some(exponent.round() as usize)
}

/// (z^gap − 1)/gap, from log z.
pub(crate) fn quotient(log: Point, gap: f64) -> Point {
    let x = log * gap;
    let terms = match x.norm_sqr() {
        size if size < 1e-18 => 2,
        size if size < 0.04 => 12,
        _ => return (x.exp() - 1.0) / gap,
    };
    log * (2..=terms).rev().fold(Point::ONE, |sum, n| 1.0 + x * sum * (1.0 / f64::from(n)))
}
