//! The modified Bessel functions K₀ and K₁.
//!
//! Up to x = 2 they come from their power series. Beyond, eˣ √x Kᵥ(x) is a Chebyshev series in 4/x
//! − 1, which is fitted once to Kᵥ(x) = ∫ exp(−x cosh t) cosh νt dt.

use std::f64::consts::{EULER_GAMMA, PI};
use std::sync::LazyLock;

const SERIES_END: f64 = 2.0;
const POWER_TERMS: u8 = 13;
const CHEBYSHEV_TERMS: usize = 26;
/// Beyond this decay, the functions and their integrands count as zero.
const FADED: f64 = 40.0;

/// Returns both functions times eˣ √x, by the trapezoidal rule.
fn scaled(x: f64) -> [f64; 2] {
    let step = 0.2 / x.sqrt();
    let mut sums = [0.5, 0.5];
    for t in (1..u32::MAX).map(|k| step * f64::from(k)) {
        let decay = 2.0 * x * (0.5 * t).sinh().powi(2);
        if decay > FADED {
            break;
        }
        sums[0] += (-decay).exp();
        sums[1] += (-decay).exp() * t.cosh();
    }
    sums.map(|sum| sum * step * x.sqrt())
}

/// The coefficients of both Chebyshev series.
static COEFFICIENTS: LazyLock<[[f64; 2]; CHEBYSHEV_TERMS]> = LazyLock::new(|| {
    let count = CHEBYSHEV_TERMS as f64;
    let mut coefficients = [[0.0; 2]; CHEBYSHEV_TERMS];
    for angle in (0..CHEBYSHEV_TERMS).map(|k| PI * (k as f64 + 0.5) / count) {
        let values = scaled(2.0 * SERIES_END / (1.0 + angle.cos()));
        for (degree, pair) in coefficients.iter_mut().enumerate() {
            let multiplicity = if degree == 0 { 1.0 } else { 2.0 };
            let weight = multiplicity * (degree as f64 * angle).cos() / count;
            *pair = [0, 1].map(|order| pair[order] + weight * values[order]);
        }
    }
    coefficients
});

/// Sums K₀ = Σ (Hₖ − ln ½x − γ) (¼x²)ᵏ/k!², with the harmonic numbers Hₖ, and K₁ = −K₀′.
fn power_series(x: f64) -> [f64; 2] {
    let mut factor = -(0.5 * x).ln() - EULER_GAMMA;
    let mut power = 1.0;
    let mut sums = [factor, 1.0];
    for k in (1..=POWER_TERMS).map(f64::from) {
        power *= 0.25 * x * x / (k * k);
        factor += k.recip();
        sums[0] += power * factor;
        sums[1] += power * (1.0 - 2.0 * k * factor);
    }
    [sums[0], sums[1] / x]
}

/// Returns K₀(x) and K₁(x).
pub(crate) fn bessel_k(x: f64) -> [f64; 2] {
    if x <= SERIES_END {
        return power_series(x);
    } else if x > FADED {
        return [0.0; 2];
    }
    // Clenshaw's recurrence.
    let t = 2.0 * SERIES_END / x - 1.0;
    let mut next = [0.0; 2];
    let mut later = [0.0; 2];
    for pair in COEFFICIENTS.iter().rev() {
        let sum = [0, 1].map(|order| pair[order] + 2.0 * t * next[order] - later[order]);
        later = next;
        next = sum;
    }
    let decay = (-x).exp() / x.sqrt();
    [0, 1].map(|order| (next[order] - t * later[order]) * decay)
}

/// The values are from Abramowitz and Stegun, Handbook of Mathematical Functions, table 9.8.
#[cfg(test)]
#[test]
fn the_bessel_functions_have_their_published_values_and_meet_their_integrals() {
    for (x, wanted) in [
        (0.1, [2.682_326_102_3, 10.890_182_683]),
        (2.0, [0.841_568_215_1, 1.033_476_847_1]),
    ] {
        assert!(
            bessel_k(x)
                .iter()
                .zip(wanted)
                .all(|(k, wanted)| (k * f64::exp(x) / wanted - 1.0).abs() < 1e-9)
        );
    }
    for x in [1.0, 1.99, 2.01, 3.7, 11.0, 39.0] {
        let found = bessel_k(x).map(|k| k * x.exp() * x.sqrt());
        assert!(
            found
                .iter()
                .zip(scaled(x))
                .all(|(found, wanted)| (found / wanted - 1.0).abs() < 1e-13),
            "{x}"
        );
    }
}
