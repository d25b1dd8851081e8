//! A point source, and the field that it would make in an endless plane of its own material.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use crate::math::{Jet, Point, length};

/// The trapezoidal rule's step in the integrals of K₀ and K₁, and the decay beyond which they count as zero.
const STEP: f64 = 0.125;
const FADED: f64 = 40.0;

/// In unit coordinates, and for data of unit size.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Well {
    pub(crate) at: Point,
    /// What it adds to the integral of the source.
    pub(crate) strength: f64,
    pub(crate) conductivity: f64,
    /// The inverse of the length over which screening makes it fade.
    pub(crate) decay: f64,
}

/// K₀(x) and K₁(x), as ∫ exp(−x cosh t) cosh νt dt.
fn bessel_k(x: f64) -> [f64; 2] {
    let stretches = (0..).map(|k| (STEP * f64::from(k)).cosh()).take_while(|cosh| x * cosh < FADED);
    stretches.fold([0.0; 2], |[zeroth, first], cosh| {
        let term = (-x * cosh).exp() * if cosh == 1.0 { 0.5 * STEP } else { STEP };
        [zeroth + term, first + term * cosh]
    })
}

impl Well {
    /// The multiple of log r in u.
    pub(crate) fn logarithm(self) -> f64 {
        -self.strength / (TAU * self.conductivity)
    }

    pub(crate) fn jet(self, p: Point) -> Jet {
        let r = length(p - self.at).max(1e-100);
        let [value, slope] = if self.decay == 0.0 {
            [r.ln(), r.recip()]
        } else {
            let [zeroth, first] = bessel_k(self.decay * r);
            [-zeroth, self.decay * first]
        };
        Jet::new(value, (p - self.at) * (slope / r), self.decay * self.decay * value) * self.logarithm()
    }
}

/// Abramowitz and Stegun, Handbook of Mathematical Functions, table 9.8.
#[cfg(test)]
#[test]
fn the_bessel_functions_have_their_published_values() {
    for (x, wanted) in [(0.1, [2.682_326_102_3, 10.890_182_683]), (2.0, [0.841_568_215_1, 1.033_476_847_1])] {
        assert!(bessel_k(x).iter().zip(wanted).all(|(k, wanted)| (k * f64::exp(x) / wanted - 1.0).abs() < 1e-9));
    }
}
