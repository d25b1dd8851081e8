//! The one form of every corner function: the real or imaginary part of a power of z = r e^(iθ), or
//! of a divided difference of such powers by their exponent.
//!
//! ```text
//! (z^λ − z^k)/(λ − k)  →  z^k log z   as λ → k
//! ```
//!
//! This difference spans z^λ beside z^k, and passes smoothly into its limit. With q more exponents
//! the limit is z^k log^q z. So nothing jumps or cancels when a dragged angle passes 90° or 180°,
//! and the logarithms of such angles are covered.

use serde::{Deserialize, Serialize};

use super::Corner;
use crate::math::Point;

/// Exponents closer than this are too near to be told apart in a least-squares fit.
const RESONANT: f64 = 0.05;
/// Exponents closer than this are one.
const SAME: f64 = 1e-9;
/// A mode is divided by at most so many exponents.
const MOST_CONFLUENT: usize = 11;

/// Derived modes end below this exponent. Smoother ones gain little, and crowd the others until the
/// fit loses digits.
const HIGHEST_DERIVED: f64 = 3.0;
/// The modes of a corner where materials meet end below this one, for the same reason.
const HIGHEST_PAIRED: f64 = 4.5;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CornerMode {
    pub(crate) exponent: f64,
    /// Whether it is the imaginary part.
    pub(crate) sine: bool,
    /// The other exponents of the divided difference, if it is one.
    pub(crate) confluent: Vec<f64>,
}

fn distinct_exponents(corner: &Corner, below: f64) -> Vec<f64> {
    let mut exponents = corner.exponents(below);
    exponents.dedup_by(|a, b| *a - *b < SAME);
    exponents
}

/// Returns (z^gap − 1)/gap from log z. This is the first divided difference, which most corners
/// need for many modes.
#[inline]
fn quotient(log: Point, gap: f64) -> Point {
    let step = log * gap;
    let mut term = log;
    let mut sum = log;
    for n in 2..80 {
        term *= step * f64::from(n).recip();
        sum += term;
        if term.norm_sqr() <= f64::EPSILON.powi(2) * sum.norm_sqr() {
            break;
        }
    }
    sum
}

impl CornerMode {
    /// Makes r^λ φ(λθ).
    pub(crate) fn power(exponent: f64, sine: bool) -> Self {
        Self {
            exponent,
            sine,
            confluent: Vec::new(),
        }
    }

    /// Makes θ, which carries a jump in the data.
    pub(crate) fn angle() -> Self {
        Self {
            exponent: 0.0,
            sine: true,
            confluent: vec![0.0],
        }
    }

    /// Makes a power, divided by the nearest whole exponent if it is resonant with that.
    pub(crate) fn beside_polynomials(exponent: f64, sine: bool) -> Self {
        let whole = Some(exponent.round())
            .filter(|&whole| whole > 0.0 && (exponent - whole).abs() < RESONANT);
        Self {
            exponent,
            sine,
            confluent: whole.into_iter().collect(),
        }
    }

    /// Appends a power. One that is resonant with an earlier mode is divided by that, which brings
    /// in its logarithm.
    fn append(modes: &mut Vec<Self>, exponent: f64, sine: bool) {
        let twin = modes.iter().rfind(|mode| {
            mode.sine == sine && mode.exponent > 0.0 && (mode.exponent - exponent).abs() < RESONANT
        });
        let mode = match twin {
            Some(twin) => Self {
                exponent,
                sine,
                confluent: [&twin.confluent[..], &[twin.exponent]].concat(),
            },
            None => Self::beside_polynomials(exponent, sine),
        };
        if mode.is_sound() {
            modes.push(mode);
        }
    }

    /// Appends both parts of each power of a corner where materials meet. A fit finds the mixture
    /// in each sector.
    pub(crate) fn of_materials(modes: &mut Vec<Self>, corner: &Corner, below: f64) {
        for exponent in distinct_exponents(corner, below.min(HIGHEST_PAIRED)) {
            for sine in [false, true] {
                Self::append(modes, exponent, sine);
            }
        }
    }

    /// Appends what αu on a corner's edges, or their curvature, adds to its series: each r^λ gives
    /// rise to r^(λ+1), r^(λ+2) and so on, with either part.
    pub(crate) fn derive(modes: &mut Vec<Self>, corner: &Corner, below: f64) {
        if !corner.is_perturbed() {
            return;
        }
        let below = below.min(HIGHEST_DERIVED);
        // A plain edge at θ = 0 allows only φ.
        let starts_plain = corner.flanks.is_some_and(|[first, _]| {
            first.operator.transfer() == 0.0 && corner.sectors[0].curvatures[0] == 0.0
        });
        let has_both_parts = corner.joins_materials() || !starts_plain;
        for step in (1..=u8::MAX)
            .map(f64::from)
            .take_while(|&step| step < below)
        {
            for exponent in distinct_exponents(corner, below - step) {
                for sine in [false, true] {
                    if has_both_parts || sine == corner.is_sine() {
                        Self::append(modes, exponent + step, sine);
                    }
                }
            }
        }
    }

    /// Returns the divided difference without this one's own exponent. z d/dz of this mode gives
    /// that, plus the exponent times this mode.
    pub(crate) fn parent(&self) -> Option<Self> {
        let (&exponent, rest) = self.confluent.split_last()?;
        Some(Self {
            exponent,
            sine: self.sine,
            confluent: rest.into(),
        })
    }

    /// Returns the multiple of z^exponent that it holds, if it holds that power with no logarithm.
    pub(crate) fn share(&self, exponent: f64) -> Option<f64> {
        let mut matches = 0;
        let mut share = 1.0;
        for other in self.confluent.iter().chain([&self.exponent]) {
            if (exponent - other).abs() < SAME {
                matches += 1;
            } else {
                share *= 1.0 / (exponent - other);
            }
        }
        (matches == 1).then_some(share)
    }

    /// Tells whether a mode that was read from a file can be evaluated.
    pub(crate) fn is_sound(&self) -> bool {
        self.exponent >= 0.0
            && self.confluent.len() <= MOST_CONFLUENT
            && self
                .confluent
                .iter()
                .all(|other| (self.exponent - other).abs() < 1.0)
    }

    /// Returns the analytic function and its derivative by log z, from log z and z^exponent.
    #[inline]
    pub(crate) fn analytic(&self, log: Point, power: Point) -> (Point, Point) {
        let Some(last) = self.confluent.last() else {
            return (power, power * self.exponent);
        };
        let differences = if self.confluent.len() == 1 {
            [Point::ONE, quotient(log, last - self.exponent)]
        } else {
            self.differences(log)
        };
        let [lower, whole] = differences.map(|difference| power * difference);
        (whole, whole * last + lower)
    }

    /// Returns the divided differences of z^(s − exponent) by s, without the last confluent
    /// exponent and with it.
    ///
    /// They are the first row of the exponential of a bidiagonal matrix (Opitz), whose Taylor
    /// series does not cancel.
    fn differences(&self, log: Point) -> [Point; 2] {
        let order = self.confluent.len();
        let mut term = [Point::ZERO; MOST_CONFLUENT + 1];
        term[0] = Point::ONE;
        let mut sums = [term[order - 1], Point::ZERO];
        for n in 1..80 {
            let factor = log / n as f64;
            for (j, other) in self.confluent.iter().enumerate().rev() {
                term[j + 1] = factor * (term[j + 1] * (other - self.exponent) + term[j]);
            }
            term[0] = Point::ZERO;
            sums = [sums[0] + term[order - 1], sums[1] + term[order]];
            // The last term alone vanishes at every other step if the exponents lie symmetrically.
            let size: f64 = term[1..=order].iter().map(Point::norm_sqr).sum();
            if n > order && size <= f64::EPSILON.powi(2) * sums[1].norm_sqr() {
                break;
            }
        }
        sums
    }
}

#[cfg(test)]
#[test]
fn divided_powers_meet_their_quotients_and_their_limits() {
    let log = Point::new(-2.3, 4.1);
    let z = |exponent: f64| (log * exponent).exp();
    let found = |exponent: f64, confluent: &[f64]| {
        CornerMode {
            exponent,
            sine: false,
            confluent: confluent.into(),
        }
        .analytic(log, z(exponent))
    };
    let quotient =
        |f: &dyn Fn(f64) -> Point| ((f(2.04) - f(2.0)) / 0.04 - (f(2.0) - f(1.97)) / 0.03) / 0.07;
    let symmetric = |f: &dyn Fn(f64) -> Point| (f(2.25) - 2.0 * f(2.0) + f(1.75)) * 8.0;
    for ((value, rate), wanted) in [
        (
            found(2.04, &[2.0, 1.97]),
            [quotient(&z), quotient(&|s| s * z(s))],
        ),
        (
            found(2.0, &[1.75, 2.25]),
            [symmetric(&z), symmetric(&|s| s * z(s))],
        ),
        (
            found(1.5, &[1.5]),
            [z(1.5) * log, z(1.5) * (1.5 * log + 1.0)],
        ),
        (
            found(3.0, &[3.0; 2]),
            [z(3.0) * log * log / 2.0, z(3.0) * (1.5 * log * log + log)],
        ),
    ] {
        assert!(
            (value / wanted[0] - 1.0).norm() < 1e-12 && (rate / wanted[1] - 1.0).norm() < 1e-12,
            "{value} {rate}"
        );
    }
}
