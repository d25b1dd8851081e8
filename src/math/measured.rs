//! Numbers that know their errors.

use serde::{Deserialize, Serialize};

/// A number with its error. The value is undefined where it does not exist, and infinite where it
/// is unbounded.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Measured {
    pub(crate) value: f64,
    /// This estimates the absolute error. It is undefined or infinite where there is no estimate.
    pub(crate) error: f64,
}

impl Measured {
    pub(crate) fn unmeasured(value: f64) -> Self {
        Self {
            value,
            error: f64::NAN,
        }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            value: self.value * factor,
            error: self.error * factor.abs(),
        }
    }

    /// Tells whether the error could account for all of the value.
    pub(crate) fn may_be_zero(self) -> bool {
        self.error.is_finite() && self.value.abs() <= self.error
    }

    /// Returns the value, or zero where the error could account for it, and the significant digits
    /// that the error allows. Only the last of them is in doubt.
    pub(crate) fn significant(self) -> (f64, usize) {
        let digits = self.value.abs().log10().floor() - (2.0 * self.error).log10().floor();
        match self.error {
            error if !error.is_finite() => (self.value, 3),
            _ if self.may_be_zero() => (0.0, 1),
            _ => (self.value, digits.clamp(1.0, 14.0) as usize),
        }
    }
}
