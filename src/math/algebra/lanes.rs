//! A vector register of `f64`, with ordinary operators. The instruction set is chosen at run time.
//!
//! Code that uses [`Lanes`] must be inlined into [`pulp::WithSimd::with_simd`], or it is compiled
//! without that instruction set. So such functions are `#[inline(always)]`, and use no closures.

use std::f64::consts::{LOG2_E, TAU};
use std::ops::{Add, Div, Mul, Sub};
use std::slice;

use pulp::Simd;

/// Every instruction set's width divides this.
pub(crate) const WIDEST: usize = 8;

/// One register of the instruction set `S`.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd>(S, S::f64s);

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Lanes<S> {
    pub(crate) const COUNT: usize = S::F64_LANES;

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: f64) -> Self {
        Self(simd, simd.splat_f64s(value))
    }

    /// Returns `value` in every lane.
    #[inline(always)]
    pub(crate) fn all(self, value: f64) -> Self {
        Self::splat(self.0, value)
    }

    #[inline(always)]
    pub(crate) fn load(simd: S, from: &[f64]) -> Self {
        Self(
            simd,
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[..Self::COUNT])),
        )
    }

    #[inline(always)]
    pub(crate) fn store(self, to: &mut [f64]) {
        to[..Self::COUNT].copy_from_slice(bytemuck::cast_slice(slice::from_ref(&self.1)));
    }

    /// Returns `self · factor + addend`.
    #[inline(always)]
    pub(crate) fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(self.1, factor.1, addend.1))
    }

    #[inline(always)]
    pub(crate) fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }

    /// Returns tanh, to an absolute error below 4e-16.
    ///
    /// With 2x = n ln 2 + r, e^r = (even + odd)/(even − odd) by the [6/6] Padé form, so one
    /// division serves both.
    #[inline(always)]
    pub(crate) fn tanh(self) -> Self {
        /// Adding this leaves the nearest integer, plus the exponent's bias, in the low bits.
        const ROUNDER: f64 = 6_755_399_441_055_744.0 + 1023.0;
        let simd = self.0;
        // The operand goes last, where the instructions pass an undefined value on.
        let capped = simd.min_f64s(simd.splat_f64s(20.0), self.1);
        let x = Self(simd, simd.max_f64s(simd.splat_f64s(-20.0), capped));
        let mut power = x.mul_add(x.all(2.0 * LOG2_E), x.all(ROUNDER));
        let r = (power - x.all(ROUNDER)).mul_add(x.all(-std::f64::consts::LN_2), x + x);
        // Shifting the biased n into the exponent's bits gives 2ⁿ.
        for bits in bytemuck::cast_slice_mut::<S::f64s, u64>(slice::from_mut(&mut power.1)) {
            *bits <<= 52;
        }
        let r2 = r * r;
        let even = r2
            .mul_add(x.all(1.0 / 665_280.0), x.all(1.0 / 792.0))
            .mul_add(r2, x.all(5.0 / 44.0))
            .mul_add(r2, x.all(1.0));
        let odd = r * r2
            .mul_add(x.all(1.0 / 15_840.0), x.all(1.0 / 66.0))
            .mul_add(r2, x.all(0.5));
        let above = power * (even + odd);
        let below = even - odd;
        (above - below) / (above + below)
    }

    /// Returns sin and cos, to an absolute error of a few roundings of the argument or of one.
    ///
    /// Whole turns are taken off, and the series of half the rest are joined by the formulas for
    /// twice an angle.
    #[inline(always)]
    pub(crate) fn sin_cos(self) -> (Self, Self) {
        /// Adding this and taking it away again leaves the nearest integer.
        const ROUNDER: f64 = 6_755_399_441_055_744.0;
        let turns = self.mul_add(self.all(1.0 / TAU), self.all(ROUNDER)) - self.all(ROUNDER);
        let half = turns.mul_add(self.all(-TAU), self) * self.all(0.5);
        let square = half * half;
        let mut sine = self.all(1.0);
        let mut cosine = self.all(1.0);
        for k in (1..=10).rev() {
            let n = f64::from(2 * k);
            sine = (square * self.all(-1.0 / (n * (n + 1.0)))).mul_add(sine, self.all(1.0));
            cosine = (square * self.all(-1.0 / (n * (n - 1.0)))).mul_add(cosine, self.all(1.0));
        }
        sine = sine * half;
        ((sine + sine) * cosine, (cosine - sine) * (cosine + sine))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct WorstTanh;

    impl pulp::WithSimd for WorstTanh {
        type Output = f64;

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) -> f64 {
            let mut inputs: Vec<f64> = (-20_000..20_000).map(|i| f64::from(i) * 1.234e-3).collect();
            inputs.extend([
                0.0,
                1e-300,
                -1e-9,
                700.0,
                -700.0,
                1e300,
                f64::INFINITY,
                f64::NEG_INFINITY,
            ]);
            let mut outputs = inputs.clone();
            for chunk in outputs.chunks_exact_mut(Lanes::<S>::COUNT) {
                Lanes::load(simd, chunk).tanh().store(chunk);
            }
            inputs
                .iter()
                .zip(outputs)
                .map(|(x, y)| (x.tanh() - y).abs())
                .max_by(f64::total_cmp)
                .unwrap()
        }
    }

    #[test]
    fn tanh_matches_the_standard_library_with_and_without_vector_instructions() {
        assert!(pulp::Arch::new().dispatch(WorstTanh) < 4e-16);
        assert!(pulp::Arch::Scalar.dispatch(WorstTanh) < 4e-16);
    }
}
