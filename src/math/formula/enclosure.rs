//! Affine arithmetic: the values of one step of a formula on a cell (Comba and Stolfi, 1993).
//!
//! ```text
//! |value − affine| ≤ slack,    value ∈ range,    |value − a tame function| ≤ rough
//! ```
//!
//! [`super::roughness`] says which functions are tame.

use super::graph::{Binary, Id};
use super::interval::{Interval, times};

/// A chord follows a step that spans at most this many of its own scales.
const GENTLE: f64 = 4.0;
/// The steepest slope of a tame step is at most this many times its mean slope.
const STEEPEST: f64 = 64.0;
/// A gentle step is at most this many times as far from its chord as three samples find.
const CHORD_MARGIN: f64 = 1.25;
/// An argument's zeros lie on one nearly straight line if its slack is below this share of its
/// rise.
const STRAIGHT: f64 = 0.25;
/// This share of an argument's range is only rounding.
pub(super) const ROUNDING: f64 = 1e-9;

/// An affine function, by its values at a cell's three corners and above the first of them.
pub(crate) type Affine = [f64; 4];

/// Returns the range of an affine function on its cell.
pub(super) fn span([a, b, c, above]: Affine) -> Interval {
    Interval {
        low: a.min(b).min(c) + (above - a).min(0.0),
        high: a.max(b).max(c) + (above - a).max(0.0),
    }
}

/// One step's values: within `slack` of `affine`, within `range`, and within `rough` of a tame
/// function.
#[derive(Clone, Copy)]
pub(super) struct Enclosure {
    pub(super) affine: Affine,
    pub(super) slack: f64,
    pub(super) range: Interval,
    pub(super) rough: f64,
    /// Most of the roughness comes from this step.
    pub(super) cause: Id,
}

impl Enclosure {
    pub(super) fn exactly(affine: Affine) -> Self {
        Self {
            affine,
            slack: 0.0,
            range: span(affine),
            rough: 0.0,
            cause: 0,
        }
    }

    pub(super) fn constant(value: f64) -> Self {
        Self {
            affine: [value; 4],
            slack: 0.0,
            range: Interval::around(&[value]),
            rough: 0.0,
            cause: 0,
        }
    }

    /// Keeps the tighter of each kind of bound.
    pub(super) fn within(self, range: Interval) -> Self {
        let rough = self.rough.min(range.width());
        if self.slack < 0.5 * range.width() && self.affine.iter().all(|value| value.is_finite()) {
            return Self {
                range: range.meet(span(self.affine).widened(self.slack)),
                rough,
                ..self
            };
        }
        Self {
            affine: [range.middle(); 4],
            slack: 0.5 * range.width(),
            range,
            rough,
            ..self
        }
    }

    /// Keeps the roughness, and forgets all else but a range.
    pub(super) fn anywhere_in(self, range: Interval) -> Self {
        Self {
            slack: f64::INFINITY,
            ..self
        }
        .within(range)
    }

    pub(super) fn plus(self, other: Self) -> Self {
        let rougher = if self.rough > other.rough {
            self
        } else {
            other
        };
        let sum = Self {
            affine: std::array::from_fn(|k| self.affine[k] + other.affine[k]),
            slack: self.slack + other.slack,
            rough: self.rough + other.rough,
            ..rougher
        };
        sum.within(Interval::binary(Binary::Add, self.range, other.range))
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        self.times(Self::constant(factor))
    }

    pub(super) fn times(self, other: Self) -> Self {
        let a = span(self.affine);
        let b = span(other.affine);
        // The product is linearised about the middles, and the rest goes into the slack.
        let affine = std::array::from_fn(|k| {
            a.middle() * (other.affine[k] - b.middle()) + b.middle() * self.affine[k]
        });
        let linear_slack =
            times(a.middle().abs(), other.slack) + times(b.middle().abs(), self.slack);
        let quadratic = times(0.5 * a.width() + self.slack, 0.5 * b.width() + other.slack);
        let own_rough = times(self.rough, other.range.largest());
        let other_rough = times(other.rough, self.range.largest());
        let rougher = if own_rough > other_rough { self } else { other };
        let product = Self {
            affine,
            slack: linear_slack + quadratic,
            rough: own_rough + other_rough,
            ..rougher
        };
        product.within(Interval::binary(Binary::Mul, self.range, other.range))
    }

    /// Encloses a tame function of these values, which span a number of its own `scales`. The
    /// function's values lie in `range`.
    pub(super) fn mapped(
        self,
        function: impl Fn(f64) -> f64,
        scales: f64,
        range: Interval,
    ) -> Self {
        let low = self.range.low;
        let width = self.range.width();
        let share = if self.rough == 0.0 {
            0.0
        } else {
            (STEEPEST * self.rough / width).min(1.0)
        };
        let result = Self {
            rough: times(share, range.width()),
            ..self
        };
        if scales > GENTLE || width == 0.0 {
            return result.anywhere_in(range);
        }
        let start = function(low);
        let slope = (function(self.range.high) - start) / width;
        let [first, second, third] = [0.25, 0.5, 0.75]
            .map(|t| CHORD_MARGIN * (function(low + t * width) - start - slope * t * width));
        let misses = Interval::around(&[0.0, first, second, third]);
        let affine = self
            .affine
            .map(|value| start + misses.middle() + slope * (value - low));
        Self {
            affine,
            slack: slope.abs() * self.slack + 0.5 * misses.width(),
            ..result
        }
        .within(range)
    }

    /// Returns the affine part over its rise, if the zeros lie on one nearly straight line.
    pub(super) fn line(self) -> Option<Affine> {
        let rise = span(self.affine).width();
        (self.slack < STRAIGHT * rise && self.rough <= ROUNDING * rise)
            .then(|| self.affine.map(|value| value / rise))
    }
}
