//! Numbers that know their errors.

use serde::{Deserialize, Serialize};

/// A number with more digits than these before its point is written with a power of ten.
const MOST_WHOLE_DIGITS: f64 = 10.0;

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
        let first = self.value.abs().log10().floor();
        let certain = first - (2.0 * self.error).log10().floor();
        // A short or a whole number keeps the digit that its error is in, or 33.6 ± 0.6 would be 30.
        let down_to_error = first - self.error.log10().floor() + 1.0;
        let whole = if first < MOST_WHOLE_DIGITS {
            first + 1.0
        } else {
            0.0
        };
        let digits = certain.max(down_to_error.min(whole.max(3.0)));
        match self.error {
            error if !error.is_finite() => (self.value, 3),
            _ if self.may_be_zero() => (0.0, 1),
            _ => (self.value, digits.clamp(1.0, 14.0) as usize),
        }
    }
}

#[cfg(test)]
#[test]
fn no_digit_is_dropped_that_a_reader_would_take_for_a_zero() {
    for (value, error, digits) in [
        (33.6, 0.6, 3),
        (0.0336, 6e-3, 2),
        (123_456.0, 6.0, 6),
        (34.042_54, 3e-4, 5),
        (33.6, 20.0, 1),
    ] {
        assert_eq!(Measured { value, error }.significant(), (value, digits));
    }
}
