//! Integrates data against a weight that is singular at the vertex:
//!
//! ```text
//! ∫₀ᴿ h(r) w(r) r^−λ dr,   where w = w₀ + w₁ (r/R)^λ + w₂ (r/R)^2λ.
//! ```
//!
//! With λ near one, most of the integral lies where rounding has spoiled h. So it is summed octave
//! by octave, and what is left is that of a model of h: a polynomial, and a few powers of r beside
//! it. Their number and the octave are those at which the total changes least.

use crate::math::polynomial::interpolate;
use crate::math::quadrature::adaptive;

/// The data are summed over at most so many octaves of r.
const OCTAVES: usize = 30;
/// The polynomial for the rest takes the values of h at these shares of the last octave's radius.
const NODES: [f64; 6] = [1.0, 0.5, 0.25, 0.125, 0.0625, 0.03125];
/// Beside the whole powers of r, data are taken to have at most so many at a vertex.
const MOST_POWERS: usize = 4;
/// A sum that changes by less than this share of u has settled.
pub(super) const SETTLED: f64 = 1e-11;
/// A sum that grows, and never changes by less than this share, has no limit.
const UNSETTLED: f64 = 1e-4;

/// The value of an integral, with an estimate of its error.
#[derive(Clone, Copy)]
pub(super) struct Integral {
    pub(super) value: f64,
    pub(super) error: f64,
}

impl Integral {
    /// Scales the value and the error alike.
    pub(super) fn map(self, scale: impl Fn(f64) -> f64) -> Self {
        Self {
            value: scale(self.value),
            error: scale(self.error),
        }
    }

    /// Adds a term, with its error and its rounding.
    pub(super) fn add(&mut self, term: Self) {
        self.value += term.value;
        self.error = self.error + term.error.abs() + f64::EPSILON * term.value.abs();
    }
}

pub(super) struct ImproperIntegral<'a> {
    pub(super) h: &'a dyn Fn(f64) -> f64,
    /// The coefficients of w.
    pub(super) polynomial: [f64; 3],
    pub(super) exponent: f64,
    pub(super) radius: f64,
    /// The rounding of a coordinate.
    pub(super) rounding: f64,
    /// The size of u, which sets the tolerances.
    pub(super) size: f64,
}

impl ImproperIntegral<'_> {
    /// Each octave gets an adaptive rule of this depth. The result is undefined if h grows so fast
    /// that the integral does not exist.
    pub(super) fn evaluate(&self, depth: usize) -> Integral {
        let [larger_nodes @ .., smallest_node] = NODES;
        let tolerance = SETTLED * self.size;
        let mut values: Vec<f64> = larger_nodes
            .iter()
            .map(|node| (self.h)(self.radius * node))
            .collect();
        // The octaves summed so far run from `inner` out to R.
        let mut inner = self.radius;
        let mut summed = 0.0;
        let mut totals = Vec::new();
        let mut best = Integral {
            value: f64::NAN,
            error: f64::INFINITY,
        };
        for octave in 0..OCTAVES {
            values.push((self.h)(inner * smallest_node));
            totals.push(summed + self.modelled_rest(inner, &values[octave..]));
            for powers in 0..=MOST_POWERS {
                let candidate = extrapolate(&totals, powers);
                if candidate.error < best.error {
                    best = candidate;
                }
            }
            if best.error <= tolerance || inner < 1e4 * self.rounding {
                break;
            }
            summed += adaptive(
                &|s| self.integrand_in_logs(s),
                (0.5 * inner).ln(),
                inner.ln(),
                tolerance,
                depth,
            );
            inner *= 0.5;
        }
        if !shrinks(&totals) && best.error > (UNSETTLED + 1e4 * self.rounding) * self.size {
            return Integral {
                value: f64::NAN,
                error: f64::NAN,
            };
        }
        best
    }

    /// Returns the integrand for the variable s = log r.
    fn integrand_in_logs(&self, s: f64) -> f64 {
        let [w0, w1, w2] = self.polynomial;
        let r = s.exp();
        let rising = (r / self.radius).powf(self.exponent);
        let w = w0 + rising * (w1 + rising * w2);
        (self.h)(r) * w * (s * (1.0 - self.exponent)).exp()
    }

    /// Integrates from 0 to `inner`, with h replaced by the polynomial through its values at
    /// [`NODES`].
    fn modelled_rest(&self, inner: f64, values: &[f64]) -> f64 {
        let coefficients = interpolate(&NODES, values).into_iter().zip(0..);
        coefficients
            .map(|(c, power)| c * self.moment(inner, f64::from(power)))
            .sum()
    }

    /// Returns the integral from 0 to `inner`, for h = (r/inner)^power.
    fn moment(&self, inner: f64, power: f64) -> f64 {
        let exponent = self.exponent;
        let [w0, w1, w2] = self.polynomial;
        let [m0, m1, m2] = [0.0, 1.0, 2.0].map(|m: f64| {
            (inner / self.radius).powf(m * exponent) / (power + 1.0 + (m - 1.0) * exponent)
        });
        inner.powf(1.0 - exponent) * (w0 * m0 + w1 * m1 + w2 * m2)
    }
}

/// Takes the limit of a sequence up to each of its last three terms. The middle one is the value,
/// and its distances from the others are the error.
fn extrapolate(sums: &[f64], powers: usize) -> Integral {
    let [a, b, c] = [2, 1, 0].map(|back| limit(&sums[..sums.len().saturating_sub(back)], powers));
    Integral {
        value: b,
        error: (a - b).abs() + (b - c).abs(),
    }
}

/// Tells whether the last step of a sequence is shorter than the one before. If its steps never
/// are, it has no limit.
fn shrinks(sums: &[f64]) -> bool {
    !matches!(*sums, [.., a, b, c] if (c - b).abs() >= 0.999 * (b - a).abs())
}

/// Finds the limit of a sequence whose error is a sum of so many geometric ones, by Wynn's
/// ε-algorithm. The result is undefined if the sequence is too short, or has no limit.
fn limit(sums: &[f64], powers: usize) -> f64 {
    let needed = 2 * powers + 1;
    if sums.len() < needed || powers > 0 && !shrinks(sums) {
        return f64::NAN;
    }
    let mut before = vec![0.0; sums.len()];
    let mut column = sums[sums.len() - needed..].to_vec();
    while column.len() > 1 {
        let next = column
            .windows(2)
            .zip(&before[1..])
            .map(|(pair, old)| old + (pair[1] - pair[0]).recip())
            .collect();
        before = std::mem::replace(&mut column, next);
    }
    column[0]
}
