//! The range of each operation over ranges of its operands. Rounding is ignored.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::graph::{Binary, Unary};

#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Interval {
    pub(super) const ALL: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };

    /// Returns the least interval that holds all the values. It is everything if one is undefined.
    pub(super) fn around(values: &[f64]) -> Self {
        if values.iter().any(|v| v.is_nan()) {
            return Self::ALL;
        }
        Self {
            low: values.iter().copied().fold(f64::INFINITY, f64::min),
            high: values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    pub(super) fn width(self) -> f64 {
        if self.low == self.high {
            0.0
        } else {
            self.high - self.low
        }
    }

    /// Returns the middle, or zero if the interval is unbounded.
    pub(super) fn middle(self) -> f64 {
        let middle = self.low.midpoint(self.high);
        if middle.is_finite() { middle } else { 0.0 }
    }

    /// Returns the largest size of a value.
    pub(super) fn largest(self) -> f64 {
        self.high.max(-self.low)
    }

    pub(super) fn widened(self, by: f64) -> Self {
        Self {
            low: self.low - by,
            high: self.high + by,
        }
    }

    /// Returns the common part or, if there is none, this one's nearest end.
    pub(super) fn meet(self, other: Self) -> Self {
        Self {
            low: self.low.max(other.low).min(self.high),
            high: self.high.min(other.high).max(self.low),
        }
    }

    pub(super) fn holds_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    fn holds_repeat_of(self, point: f64, period: f64) -> bool {
        ((self.low - point) / period).ceil() * period + point <= self.high
    }

    pub(super) fn abs(self) -> Self {
        let ends = Self::around(&[self.low.abs(), self.high.abs()]);
        Self {
            low: if self.holds_zero() { 0.0 } else { ends.low },
            ..ends
        }
    }

    /// Returns the range of an operation that is monotone from `low` to `high`.
    fn monotone(op: Unary, low: f64, high: f64) -> Self {
        Self::around(&[op.apply(low), op.apply(high)])
    }

    /// Returns the range of a sine or a cosine, which is one at `crest`.
    fn wave(self, op: Unary, crest: f64) -> Self {
        let ends = Self::monotone(op, self.low, self.high);
        let has_trough = self.holds_repeat_of(crest + PI, TAU);
        let has_crest = self.holds_repeat_of(crest, TAU);
        Self {
            low: if has_trough { -1.0 } else { ends.low.max(-1.0) },
            high: if has_crest { 1.0 } else { ends.high.min(1.0) },
        }
    }

    pub(super) fn unary(self, op: Unary) -> Self {
        let Self { low, high } = self;
        match op {
            Unary::Square | Unary::Cosh | Unary::Abs => {
                Self::monotone(op, self.abs().low, self.abs().high)
            }
            Unary::Sin => self.wave(op, FRAC_PI_2),
            Unary::Cos => self.wave(op, 0.0),
            Unary::Tan if self.holds_repeat_of(FRAC_PI_2, PI) => Self::ALL,
            Unary::Asin | Unary::Acos => Self::monotone(op, low.max(-1.0), high.min(1.0)),
            Unary::Ln | Unary::Sqrt => Self::monotone(op, low.max(0.0), high),
            _ => Self::monotone(op, low, high),
        }
    }

    /// Returns the range of an operation that has its extremes at the ends of both operands.
    fn at_ends(op: Binary, a: Self, b: Self) -> Self {
        let ends = [
            (a.low, b.low),
            (a.low, b.high),
            (a.high, b.low),
            (a.high, b.high),
        ];
        Self::around(&ends.map(|(a, b)| match op {
            Binary::Mul => times(a, b),
            _ => op.apply(a, b),
        }))
    }

    pub(super) fn binary(op: Binary, a: Self, b: Self) -> Self {
        let whole_power = b.low == b.high && b.low.fract() == 0.0;
        match op {
            Binary::Pow if whole_power && b.low % 2.0 == 0.0 => Self::at_ends(op, a.abs(), b),
            // The sign of a zero decides that of its inverse.
            Binary::Pow if whole_power && a.low >= 0.0 => Self::at_ends(op, a.abs(), b),
            Binary::Pow if whole_power && a.high <= 0.0 => {
                Self::at_ends(op, a.abs(), b).unary(Unary::Neg)
            }
            Binary::Pow if whole_power && b.low < 0.0 => Self::ALL,
            Binary::Pow if !whole_power => Self::at_ends(
                op,
                Self {
                    low: a.low.max(0.0),
                    ..a
                },
                b,
            ),
            Binary::Atan2 if a.holds_zero() && b.low <= 0.0 => Self { low: -PI, high: PI },
            Binary::Hypot => Self::at_ends(op, a.abs(), b.abs()),
            _ => Self::at_ends(op, a, b),
        }
    }
}

/// Returns a product in which zero outweighs infinity.
pub(super) fn times(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}
