//! A bound on the part of a formula that samples could miss, on a segment, a triangle, or a prism
//! over either.
//!
//! Each step of the formula is enclosed by an affine function with some slack. A step is *tame* if
//! its argument spans only a few of the function's own scales: a few waves of a sine, or a moderate
//! ratio under a division. What is built of tame steps has no feature much smaller than the cell.
//! Any other step is *rough* by the width of its range, and that bound is carried on to the result.
//! Where `abs`, `sign`, `min`, `max` or `atan2` change branch along a nearly straight line, each
//! side is enclosed by itself: one such *break* hides nothing.

use std::f64::consts::{PI, TAU};

use super::Formula;
use super::enclosure::{Affine, Enclosure, ROUNDING, span};
use super::graph::{Binary, Id, Operation, Unary};
use super::interval::Interval;

/// A tame step spans at most this many of its own scales.
const TAME: f64 = 30.0;
/// Breaks at less than about this angle may have a thin wedge between them.
const LEAST_ANGLE: f64 = 0.2;
/// A break that cuts off less than this share of a cell may have nothing else on that side. That is
/// so at the boundary, and wherever its argument is bent.
const SLIVER: f64 = 0.05;
/// An argument is bent if its slack is more than this share of its rise. It may then have an
/// extremum in the cell.
const BENT: f64 = 0.03;

/// What samples on a cell could miss.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roughness {
    /// This bounds its mean size, and is infinite where the formula may be.
    pub(crate) size: f64,
    /// Most of it comes from this step.
    pub(crate) cause: Id,
    /// The steps that are singular in the cell, and so are rough however small it is.
    pub(crate) singular: Vec<Id>,
    /// This is true if all of it is a sliver that a break cuts off.
    pub(crate) is_sliver: bool,
}

/// A small part of a cell that a break cuts off.
#[derive(Clone, Copy)]
struct Sliver {
    /// This bounds its share of the cell.
    share: f64,
    /// This step of the formula breaks.
    step: Id,
}

/// One run through a formula, on one side of each break.
struct Pass {
    /// There is a bit for each break, which is set for its negative side.
    sides: u8,
    breaks: Vec<Affine>,
    at_boundary: bool,
    sliver: Option<Sliver>,
    singular: Vec<Id>,
    /// This step is being enclosed.
    step: Id,
}

impl Pass {
    fn new(sides: u8, at_boundary: bool) -> Self {
        Self {
            sides,
            breaks: Vec::new(),
            at_boundary,
            sliver: None,
            singular: Vec::new(),
            step: 0,
        }
    }

    /// Tells whether this pass is on the positive side of a break.
    fn is_positive(&self, index: usize) -> bool {
        self.sides >> index & 1 == 0
    }

    /// Encloses a step that is not tame, and so is rough by all of its range.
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

    /// Tells whether an argument is positive on this side of its zeros, if the cell has room for
    /// them as a break.
    fn side_of_break(&mut self, argument: Enclosure) -> Option<bool> {
        let line = argument.line()?;
        for (k, known) in self.breaks.iter().enumerate() {
            for sense in [1.0, -1.0] {
                let apart: Affine = std::array::from_fn(|i| line[i] - sense * known[i]);
                if span(apart).largest() < ROUNDING {
                    return Some(self.is_positive(k) == (sense > 0.0));
                } else if span(apart).width() < LEAST_ANGLE {
                    return None;
                }
            }
        }
        // Two breaks may cross in a cell, but the boundary counts as one of them.
        if self.breaks.len() + usize::from(self.at_boundary) >= 2 {
            return None;
        }
        let side = self.is_positive(self.breaks.len());
        self.breaks.push(line);
        Some(side)
    }

    /// Tells whether an argument is positive, throughout the cell or on this side of a break.
    fn side(&mut self, argument: Enclosure) -> Option<bool> {
        let Interval { low, high } = argument.range;
        let smaller = high.min(-low);
        let is_bent = argument.slack > BENT * span(argument.affine).width();
        let share = smaller / (high - low);
        let negligible = if is_bent {
            4.0 * f64::EPSILON
        } else {
            ROUNDING
        };
        if smaller <= 0.0 || share < negligible {
            return Some(high > -low);
        }
        let side = self.side_of_break(argument)?;
        if (self.at_boundary || is_bent) && smaller - 2.0 * argument.slack < SLIVER * (high - low) {
            let depth = if is_bent { share.sqrt() } else { share };
            self.sliver = Some(Sliver {
                share: 2.0 * depth,
                step: self.step,
            });
        }
        Some(side)
    }

    /// Encloses one of two branches, which the sign of an argument chooses.
    fn branch(
        &mut self,
        argument: Enclosure,
        [positive, negative]: [Enclosure; 2],
        range: Interval,
    ) -> Enclosure {
        let branch = match self.side(argument) {
            Some(true) => positive,
            Some(false) => negative,
            None => return self.rough(argument, false, range),
        };
        Enclosure {
            range: range.meet(branch.range),
            ..branch
        }
    }

    /// Encloses a function that is singular at zero, and changes like this power of its argument.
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

    /// Encloses a smooth function, whose argument spans a number of the function's own `scales`.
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

    /// Encloses the length of a vector, or its angle, from its parts along and across its direction
    /// in the middle of the cell.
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
                Operation::Constant(bits) => Enclosure::constant(f64::from_bits(bits)),
                Operation::Variable(axis) => Enclosure::exactly(coordinates[axis]),
                Operation::Unary(op, a) => self.unary(op, values[a]),
                Operation::Binary(op, a, b) => self.binary(op, values[a], values[b]),
            });
        }
        values[values.len() - 1]
    }
}

/// Bounds the difference between the formula on the first side and on any other.
fn largest_jump(sides: &[(Enclosure, Pass)]) -> f64 {
    let (first, _) = sides[0];
    let jumps = sides[1..]
        .iter()
        .map(|(other, _)| first.plus(other.scaled(-1.0)));
    jumps.map(|jump| jump.range.largest()).fold(0.0, f64::max)
}

impl Formula {
    /// Encloses the formula on each side of the cell's breaks. A pass may find new breaks, and each
    /// doubles the number of sides.
    fn sides(&self, coordinates: [Affine; 3], at_boundary: bool) -> Vec<(Enclosure, Pass)> {
        let mut all = Vec::new();
        let mut count = 1;
        while all.len() < count {
            let mut pass = Pass::new(all.len() as u8, at_boundary);
            let values = pass.run(self, coordinates);
            count = count.max(1 << pass.breaks.len());
            all.push((values, pass));
        }
        all
    }

    /// Returns the roughness on the cell on which x, y and z are these functions.
    pub(crate) fn roughness(&self, coordinates: [Affine; 3], at_boundary: bool) -> Roughness {
        let sides = self.sides(coordinates, at_boundary);
        let is_tame = sides.iter().all(|(values, _)| values.rough == 0.0);
        let of_sides = sides.iter().map(|(values, _)| (values.rough, values.cause));
        // A sliver hides its share of the largest jump between the sides.
        let sliver = sides.iter().find_map(|(_, pass)| pass.sliver);
        let of_sliver = sliver.map(|sliver| (sliver.share * largest_jump(&sides), sliver.step));
        let (size, cause) = of_sides
            .chain(of_sliver)
            .max_by(|(a, _), (b, _)| a.total_cmp(b))
            .unwrap_or_default();
        Roughness {
            size,
            cause,
            singular: sides
                .into_iter()
                .flat_map(|(_, pass)| pass.singular)
                .collect(),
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
