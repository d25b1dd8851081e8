//! The function σ of each hidden neuron.

use pulp::Simd;
use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::math::algebra::lanes::Lanes;

/// The activation is the function σ of each hidden neuron.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Activation {
    Tanh,
    Sin,
    /// GELU is taken in its tanh form, as NumPy has no error function.
    Gelu,
    Swish,
}

impl Activation {
    /// Returns a and b, where GELU and swish are z (1 + tanh q)/2 with q = az + bz³.
    pub(super) fn gate(self) -> [f64; 2] {
        const ROOT_OF_TWO_OVER_PI: f64 = 0.797_884_560_802_865_4;
        if self == Self::Gelu {
            [ROOT_OF_TWO_OVER_PI, 0.044_715 * ROOT_OF_TWO_OVER_PI]
        } else {
            [0.5, 0.0]
        }
    }

    #[cfg(feature = "gui")]
    pub(super) fn value(self, z: f64) -> f64 {
        self.derivatives(Lanes::splat(pulp::Scalar::new(), z))[0].sum()
    }

    /// Returns σ and its first three derivatives.
    #[inline(always)]
    pub(super) fn derivatives<S: Simd>(self, z: Lanes<S>) -> [Lanes<S>; 4] {
        match self {
            Self::Tanh => tanh(z),
            Self::Sin => {
                let (sine, cosine) = z.sin_cos();
                [sine, cosine, z.all(0.0) - sine, z.all(0.0) - cosine]
            }
            Self::Gelu | Self::Swish => {
                // σ = z g/2 with g = 1 + tanh q. The digit in a name counts derivatives.
                let [a, b] = self.gate();
                let [t, t1, t2, t3] = tanh(z * (z * z).mul_add(z.all(b), z.all(a)));
                let q1 = (z * z).mul_add(z.all(3.0 * b), z.all(a));
                let q2 = z * z.all(6.0 * b);
                let q3 = z.all(6.0 * b);
                let g0 = t + z.all(1.0);
                let g1 = t1 * q1;
                let g2 = t2 * q1 * q1 + t1 * q2;
                let g3 = (t3 * q1 * q1 + z.all(3.0) * t2 * q2) * q1 + t1 * q3;
                let half = z * z.all(0.5);
                [
                    half * g0,
                    half * g1 + z.all(0.5) * g0,
                    half * g2 + g1,
                    half * g3 + z.all(1.5) * g2,
                ]
            }
        }
    }
}

/// Returns tanh and its first three derivatives.
#[inline(always)]
fn tanh<S: Simd>(z: Lanes<S>) -> [Lanes<S>; 4] {
    let value = z.tanh();
    let slope = z.all(1.0) - value * value;
    [
        value,
        slope,
        slope * value * z.all(-2.0),
        slope * slope.mul_add(z.all(-6.0), z.all(4.0)),
    ]
}
