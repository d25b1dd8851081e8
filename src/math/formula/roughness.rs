//! A bound on the part of a formula that samples could miss, on a segment, a triangle, or a prism over either.
//!
//! Each step of the formula is enclosed by an affine function with some slack (Comba and Stolfi, 1993). A step is
//! *tame* if its argument spans only a few of the function's own scales: a few waves of a sine, or a moderate ratio
//! under a division. What is built of tame steps has no feature much smaller than the cell. Any other step is *rough*
//! by the width of its range, and that bound is carried on to the result. Where `abs`, `sign`, `min`, `max` or `atan2`
//! change branch along a nearly straight line, each side is enclosed by itself: one such *break* hides nothing.

use std::f64::consts::{PI, TAU};

use super::Formula;
use super::graph::{Binary, Id, Node, Unary};
use super::interval::{Interval, times};

/// The most scales of its own that a tame step spans, and the most over which a chord follows it.
const TAME: f64 = 30.0;
const GENTLE: f64 = 4.0;
/// The steepest slope of a tame step, over its mean slope.
const STEEPEST: f64 = 64.0;
/// Three samples find at least the inverse of this share of a gentle step's distance from its chord.
const CHORD_MARGIN: f64 = 1.25;
/// The slack of an argument, over its rise, up to which its zeros lie on one nearly straight line.
const STRAIGHT: f64 = 0.25;
/// A share of an argument's range that is only rounding.
const ROUNDING: f64 = 1e-9;
/// Breaks at less than about this angle may have a thin wedge between them.
const LEAST_ANGLE: f64 = 0.2;
/// A break that cuts off less than this share of a cell may have nothing else on that side. That is so at the boundary,
/// and wherever its argument has more slack than `BENT` of its rise, since that may have an extremum in the cell.
const SLIVER: f64 = 0.05;
const BENT: f64 = 0.03;

/// An affine function, by its values at a cell's three corners and above the first of them.
pub(crate) type Affine = [f64; 4];

/// What samples on a cell could miss.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roughness {
    /// A bound on its mean size. It is infinite where the formula may be.
    pub(crate) size: f64,
    /// The step that most of it comes from.
    pub(crate) cause: Id,
    /// The steps that are singular in the cell, and so are rough however small it is.
    pub(crate) singular: Vec<Id>,
    /// Whether all of it is a sliver that a break cuts off.
    pub(crate) is_sliver: bool,
}

fn span([a, b, c, above]: Affine) -> Interval {
    Interval {
        low: a.min(b).min(c) + (above - a).min(0.0),
        high: a.max(b).max(c) + (above - a).max(0.0),
    }
}

/// One step's values: within `slack` of `affine`, within `range`, and within `rough` of a tame function.
#[derive(Clone, Copy)]
struct Enclosure {
    affine: Affine,
    slack: f64,
    range: Interval,
    rough: f64,
    cause: Id,
}

impl Enclosure {
    fn exactly(affine: Affine) -> Self {
        Self {
            affine,
            slack: 0.0,
            range: span(affine),
            rough: 0.0,
            cause: 0,
        }
    }

    fn constant(value: f64) -> Self {
        Self {
            affine: [value; 4],
            slack: 0.0,
            range: Interval::around(&[value]),
            rough: 0.0,
            cause: 0,
        }
    }

    /// Keeps the tighter of each kind of bound.
    fn within(self, range: Interval) -> Self {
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

    /// The same roughness, with nothing known but a range.
    fn anywhere_in(self, range: Interval) -> Self {
        Self {
            slack: f64::INFINITY,
            ..self
        }
        .within(range)
    }

    fn plus(self, other: Self) -> Self {
        let sum = Self {
            affine: std::array::from_fn(|k| self.affine[k] + other.affine[k]),
            slack: self.slack + other.slack,
            rough: self.rough + other.rough,
            ..if self.rough > other.rough {
                self
            } else {
                other
            }
        };
        sum.within(Interval::binary(Binary::Add, self.range, other.range))
    }

    fn scaled(self, factor: f64) -> Self {
        self.times(Self::constant(factor))
    }

    fn times(self, other: Self) -> Self {
        let [a, b] = [self, other].map(|factor| span(factor.affine));
        let shares = [
            times(self.rough, other.range.largest()),
            times(other.rough, self.range.largest()),
        ];
        let linear =
            |k: usize| a.middle() * (other.affine[k] - b.middle()) + b.middle() * self.affine[k];
        let product = Self {
            affine: std::array::from_fn(linear),
            slack: times(a.middle().abs(), other.slack)
                + times(b.middle().abs(), self.slack)
                + times(0.5 * a.width() + self.slack, 0.5 * b.width() + other.slack),
            rough: shares[0] + shares[1],
            ..if shares[0] > shares[1] { self } else { other }
        };
        product.within(Interval::binary(Binary::Mul, self.range, other.range))
    }

    /// A tame function of it, whose values lie in `range`.
    fn mapped(self, function: impl Fn(f64) -> f64, scales: f64, range: Interval) -> Self {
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
        let miss = |t: f64| CHORD_MARGIN * (function(low + t * width) - start - slope * t * width);
        let misses = Interval::around(&[0.0, miss(0.25), miss(0.5), miss(0.75)]);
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

    /// Its values as shares of its rise, if its zeros lie on one nearly straight line.
    fn line(self) -> Option<Affine> {
        let rise = span(self.affine).width();
        (self.slack < STRAIGHT * rise && self.rough <= ROUNDING * rise)
            .then(|| self.affine.map(|value| value / rise))
    }
}

/// One run through a formula, on one side of each break.
struct Pass {
    /// A bit for each break, which is set for its negative side.
    sides: u8,
    breaks: Vec<Affine>,
    at_boundary: bool,
    /// The share of the cell on the smaller side of a break, if that may be a sliver, and the step that breaks.
    sliver: Option<(f64, Id)>,
    singular: Vec<Id>,
    step: Id,
}

impl Pass {
    fn rough(&mut self, argument: Enclosure, is_singular: bool, range: Interval) -> Enclosure {
        if is_singular || argument.rough > 0.0 && self.singular.contains(&argument.cause) {
            self.singular.push(self.step);
        }
        Enclosure {
            rough: range.width(),
            cause: self.step,
            ..argument
        }
        .anywhere_in(range)
    }

    /// Whether an argument is positive on this side of its zeros, if the cell has room for them as a break.
    fn side_of_break(&mut self, argument: Enclosure) -> Option<bool> {
        let line = argument.line()?;
        let is_positive = |k: usize| self.sides >> k & 1 == 0;
        for (k, known) in self.breaks.iter().enumerate() {
            for sense in [1.0, -1.0] {
                let apart: Affine = std::array::from_fn(|i| line[i] - sense * known[i]);
                if span(apart).largest() < ROUNDING {
                    return Some(is_positive(k) == (sense > 0.0));
                } else if span(apart).width() < LEAST_ANGLE {
                    return None;
                }
            }
        }
        let side = (self.breaks.len() + usize::from(self.at_boundary) < 2)
            .then(|| is_positive(self.breaks.len()))?;
        self.breaks.push(line);
        Some(side)
    }

    /// Whether an argument is positive, throughout the cell or on this side of a break.
    fn side(&mut self, argument: Enclosure) -> Option<bool> {
        let Interval { low, high } = argument.range;
        let smaller = high.min(-low);
        let is_bent = argument.slack > BENT * span(argument.affine).width();
        let share = smaller / (high - low);
        if smaller <= 0.0
            || share
                < if is_bent {
                    4.0 * f64::EPSILON
                } else {
                    ROUNDING
                }
        {
            return Some(high > -low);
        }
        let side = self.side_of_break(argument)?;
        if (self.at_boundary || is_bent) && smaller - 2.0 * argument.slack < SLIVER * (high - low) {
            self.sliver = Some((2.0 * if is_bent { share.sqrt() } else { share }, self.step));
        }
        Some(side)
    }

    /// One of two branches, by the sign of an argument.
    fn branch(
        &mut self,
        argument: Enclosure,
        [positive, negative]: [Enclosure; 2],
        range: Interval,
    ) -> Enclosure {
        match self
            .side(argument)
            .map(|side| if side { positive } else { negative })
        {
            Some(branch) => Enclosure {
                range: range.meet(branch.range),
                ..branch
            },
            None => self.rough(argument, false, range),
        }
    }

    /// A function that is singular at zero, and changes like this power of its argument.
    fn singular_at_zero(
        &mut self,
        a: Enclosure,
        function: impl Fn(f64) -> f64,
        power: f64,
        range: Interval,
    ) -> Enclosure {
        let least = a.range.abs().low;
        let scales = 0.5 * power.abs().max(1.0) * a.range.width() / least;
        // A root is bounded, so its zeros are only a break.
        if scales <= TAME || power > 0.0 && power <= TAME && self.side_of_break(a).is_some() {
            a.mapped(function, scales, range)
        } else {
            self.rough(a, least == 0.0, range)
        }
    }

    fn smooth(
        &mut self,
        a: Enclosure,
        function: impl Fn(f64) -> f64,
        scales: f64,
        range: Interval,
    ) -> Enclosure {
        if scales <= TAME {
            a.mapped(function, scales, range)
        } else {
            self.rough(a, false, range)
        }
    }

    fn power(&mut self, a: Enclosure, power: f64) -> Enclosure {
        let range = Interval::binary(Binary::Pow, a.range, Interval::around(&[power]));
        if power >= 0.0 && power.fract() == 0.0 {
            let share = (a.range.width() / a.range.largest()).min(2.0);
            self.smooth(a, |a| a.powi(power as i32), power * share, range)
        } else {
            self.singular_at_zero(a, |a| a.powf(power), power, range)
        }
    }

    fn unary(&mut self, op: Unary, a: Enclosure) -> Enclosure {
        let range = a.range.unary(op);
        let width = a.range.width();
        let function = |a| op.apply(a);
        match op {
            _ if width == 0.0 => Enclosure::constant(op.apply(a.range.low)),
            Unary::Neg => a.scaled(-1.0),
            Unary::Square => self.power(a, 2.0),
            Unary::Sqrt => self.power(a, 0.5),
            Unary::Ln => self.singular_at_zero(a, function, 0.0, range),
            Unary::Sin | Unary::Cos | Unary::Exp | Unary::Sinh | Unary::Cosh => {
                self.smooth(a, function, width, range)
            }
            Unary::Atan | Unary::Tanh => {
                self.smooth(a, function, 2.0 * width / (1.0 + a.range.abs().low), range)
            }
            Unary::Asin | Unary::Acos => a.mapped(
                function,
                2.0 * width / (1.0 - a.range.largest()).max(0.0),
                range,
            ),
            Unary::Tan => {
                let [sine, cosine] = [Unary::Sin, Unary::Cos].map(|op| self.unary(op, a));
                sine.times(self.power(cosine, -1.0))
            }
            Unary::Abs => self.branch(a, [a, a.scaled(-1.0)], range),
            Unary::Sign | Unary::Step => self.branch(
                a,
                [1.0, -1.0].map(|a| Enclosure::constant(op.apply(a))),
                range,
            ),
        }
    }

    /// The length of a vector, or its angle, from its parts along and across its direction in the middle of the cell.
    fn polar(&mut self, op: Binary, y: Enclosure, x: Enclosure) -> Enclosure {
        let radius = Interval::binary(Binary::Hypot, y.range, x.range);
        let range = Interval::binary(op, y.range, x.range);
        let middle = y.range.middle().atan2(x.range.middle());
        let (sine, cosine) = middle.sin_cos();
        let along = x.scaled(cosine).plus(y.scaled(sine));
        let across = y.scaled(cosine).plus(x.scaled(-sine));
        if along.range.low <= radius.high / TAME {
            return self.rough(x.plus(y), radius.low == 0.0, range);
        }
        let slope = across.times(self.power(along, -1.0));
        if op == Binary::Hypot {
            let square = self.power(slope, 2.0).plus(Enclosure::constant(1.0));
            let length = along.times(self.power(square, 0.5));
            return length.within(length.range.meet(range));
        }
        let angle = self
            .unary(Unary::Atan, slope)
            .plus(Enclosure::constant(middle));
        if angle.range.largest() < PI {
            return angle;
        }
        let turned = angle.plus(Enclosure::constant(-TAU.copysign(middle)));
        self.branch(
            y,
            if middle > 0.0 {
                [angle, turned]
            } else {
                [turned, angle]
            },
            Interval::around(&[-PI, PI]),
        )
    }

    fn binary(&mut self, op: Binary, a: Enclosure, b: Enclosure) -> Enclosure {
        match op {
            _ if a.range.width() == 0.0 && b.range.width() == 0.0 => {
                Enclosure::constant(op.apply(a.range.low, b.range.low))
            }
            Binary::Add => a.plus(b),
            Binary::Sub => a.plus(b.scaled(-1.0)),
            Binary::Mul => a.times(b),
            Binary::Div => a.times(self.power(b, -1.0)),
            Binary::Pow if b.range.width() == 0.0 => self.power(a, b.range.low),
            Binary::Pow => {
                let log = self.unary(Unary::Ln, a);
                self.unary(Unary::Exp, log.times(b))
            }
            Binary::Atan2 | Binary::Hypot => self.polar(op, a, b),
            Binary::Min | Binary::Max => {
                let branches = if op == Binary::Max { [a, b] } else { [b, a] };
                self.branch(
                    a.plus(b.scaled(-1.0)),
                    branches,
                    Interval::binary(op, a.range, b.range),
                )
            }
        }
    }

    fn run(&mut self, formula: &Formula, coordinates: [Affine; 3]) -> Enclosure {
        let mut values: Vec<Enclosure> = Vec::with_capacity(formula.steps.len());
        for (step, node) in formula.steps.iter().enumerate() {
            self.step = step;
            values.push(match *node {
                Node::Constant(bits) => Enclosure::constant(f64::from_bits(bits)),
                Node::Variable(axis) => Enclosure::exactly(coordinates[axis]),
                Node::Unary(op, a) => self.unary(op, values[a]),
                Node::Binary(op, a, b) => self.binary(op, values[a], values[b]),
            });
        }
        values[values.len() - 1]
    }
}

impl Formula {
    /// The enclosure on each side of the cell's breaks. Two may cross, but the boundary counts as one of them.
    fn sides(&self, coordinates: [Affine; 3], at_boundary: bool) -> Vec<(Enclosure, Pass)> {
        let mut all: Vec<(Enclosure, Pass)> = Vec::new();
        while all.len()
            < all
                .iter()
                .map(|(_, pass)| 1 << pass.breaks.len())
                .max()
                .unwrap_or(1)
        {
            let mut pass = Pass {
                sides: all.len() as u8,
                breaks: Vec::new(),
                at_boundary,
                sliver: None,
                singular: Vec::new(),
                step: 0,
            };
            all.push((pass.run(self, coordinates), pass));
        }
        all
    }

    /// Of the cell on which x, y and z are these functions.
    pub(crate) fn roughness(&self, coordinates: [Affine; 3], at_boundary: bool) -> Roughness {
        let sides = self.sides(coordinates, at_boundary);
        let mut bounds: Vec<_> = sides
            .iter()
            .map(|(values, _)| (values.rough, values.cause))
            .collect();
        let is_tame = bounds.iter().all(|bound| bound.0 == 0.0);
        if let Some((share, step)) = sides.iter().find_map(|(_, pass)| pass.sliver) {
            let jumps = sides[1..]
                .iter()
                .map(|(other, _)| sides[0].0.plus(other.scaled(-1.0)).range.largest());
            bounds.push((share * jumps.fold(0.0, f64::max), step));
        }
        let (size, cause) = bounds
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or_default();
        let singular = sides
            .into_iter()
            .flat_map(|(_, pass)| pass.singular)
            .collect();
        Roughness {
            size,
            cause,
            singular,
            is_sliver: is_tame && size > 0.0,
        }
    }

    #[cfg(test)]
    pub(super) fn ranges(&self, coordinates: [Affine; 3]) -> Vec<Interval> {
        self.sides(coordinates, false)
            .iter()
            .map(|(values, _)| values.range)
            .collect()
    }
}
