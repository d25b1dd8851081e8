//! Bounds of a formula over a box. They steer the search for narrow peaks, so rounding is ignored.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::Formula;
use super::graph::{Binary, Node, Unary};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Interval {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Interval {
    const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// The least interval that holds all the values; everything, if one is undefined.
    pub(crate) fn around(values: &[f64]) -> Self {
        if values.iter().any(|v| v.is_nan()) {
            return Self::ALL;
        }
        Self {
            low: values.iter().copied().fold(f64::INFINITY, f64::min),
            high: values.iter().copied().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    pub(crate) fn width(self) -> f64 {
        self.high - self.low
    }

    /// How far `other` reaches beyond this interval.
    pub(crate) fn excess(self, other: Self) -> f64 {
        (self.low - other.low).max(other.high - self.high).max(0.0)
    }

    fn holds_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    fn holds_repeat_of(self, point: f64, period: f64) -> bool {
        ((self.low - point) / period).ceil() * period + point <= self.high
    }

    fn abs(self) -> Self {
        let ends = Self::around(&[self.low.abs(), self.high.abs()]);
        Self { low: if self.holds_zero() { 0.0 } else { ends.low }, ..ends }
    }

    fn unary(self, op: Unary) -> Self {
        let monotone = |low: f64, high: f64| Self::around(&[op.apply(low), op.apply(high)]);
        let ends = monotone(self.low, self.high);
        match op {
            Unary::Square | Unary::Cosh | Unary::Abs => monotone(self.abs().low, self.abs().high),
            Unary::Sin | Unary::Cos => {
                let crest = if op == Unary::Sin { FRAC_PI_2 } else { 0.0 };
                Self {
                    low: if self.holds_repeat_of(crest + PI, TAU) { -1.0 } else { ends.low.max(-1.0) },
                    high: if self.holds_repeat_of(crest, TAU) { 1.0 } else { ends.high.min(1.0) },
                }
            }
            Unary::Tan if self.holds_repeat_of(FRAC_PI_2, PI) => Self::ALL,
            Unary::Asin | Unary::Acos => monotone(self.low.max(-1.0), self.high.min(1.0)),
            Unary::Ln | Unary::Sqrt => monotone(self.low.max(0.0), self.high),
            _ => ends,
        }
    }

    fn binary(op: Binary, a: Self, b: Self) -> Self {
        let corners = |a: Self, b: Self| {
            Self::around(
                &[(a.low, b.low), (a.low, b.high), (a.high, b.low), (a.high, b.high)].map(|(a, b)| op.apply(a, b)),
            )
        };
        let whole_power = b.low == b.high && b.low.fract() == 0.0;
        match op {
            Binary::Div if b.holds_zero() => Self::ALL,
            Binary::Pow if whole_power && b.low % 2.0 == 0.0 => corners(a.abs(), b),
            Binary::Pow if whole_power && b.low < 0.0 && a.holds_zero() => Self::ALL,
            Binary::Pow if !whole_power => corners(Self { low: a.low.max(0.0), ..a }, b),
            Binary::Atan2 if a.holds_zero() && b.low <= 0.0 => Self { low: -PI, high: PI },
            Binary::Hypot => corners(a.abs(), b.abs()),
            _ => corners(a, b),
        }
    }
}

impl Formula {
    /// An interval that holds every value that the formula takes in the box.
    pub(crate) fn bounds(&self, over: [Interval; 3]) -> Interval {
        let mut values: Vec<Interval> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            values.push(match *step {
                Node::Constant(bits) => Interval::around(&[f64::from_bits(bits)]),
                Node::Variable(axis) => over[axis],
                Node::Unary(op, a) => values[a].unary(op),
                Node::Binary(op, a, b) => Interval::binary(op, values[a], values[b]),
            });
        }
        values[self.steps.len() - 1]
    }
}
