//! Finds *breaks*: the lines and circles along which a formula changes its branch.
//!
//! The argument of an `abs`, a `sign`, a comparison, a `min` or a `max` is a *switch*. Wherever a
//! switch has opposite signs at two samples, bisection finds three points of its zero set. Their
//! circle counts if a fourth point lies on it too, and the zero set still follows it farther on.

use super::{Frame, Mesh};
use crate::math::formula::Formula;
use crate::math::{Curve, Point, length};

/// With more breaks than this, their crossings would cost more than they save.
const MOST_BREAKS: usize = 32;
/// After so many pairs of samples are tried in vain, a switch is taken to have no more breaks.
const MOST_MISSES: usize = 100;
/// A point may be this many roundings of a coordinate from a curve that it lies on.
const ON_CURVE: f64 = 50.0;
/// A curve must still hold so far on, in unit coordinates or in radians.
const ONWARDS: f64 = 0.05;
/// There it may be this many times as far from the zero set.
const DRIFT: f64 = 50.0;
/// Any line through the domain has left it after this distance.
const ACROSS: f64 = 3.0;
/// A larger circle has too few digits for its place.
const WIDEST: f64 = 1e3;
/// No drawing singles out this angle.
const ASKEW: f64 = 0.382;

/// Finds the breaks of some switches, from samples on a mesh. They reach beyond the domain.
pub(crate) fn find(frame: &Frame, mesh: &Mesh, switches: &[Formula]) -> Vec<Curve> {
    // A pair reaches beyond its triangle, whose side may be a break.
    let mut pairs: Vec<_> = mesh
        .rule(6)
        .points
        .array_windows()
        .map(|&[p, q]| [-1.0, 1.0].map(|way| p + (q - p) * Point::from_polar(way, ASKEW)))
        .collect();
    // The wider a pair, the more digits its curve has.
    pairs.sort_by(|[a, b], [c, d]| length(d - c).total_cmp(&length(b - a)));
    let mut breaks = Vec::new();
    for formula in switches {
        Switch { frame, formula }.add_breaks(&pairs, &mut breaks);
    }
    if breaks.len() > MOST_BREAKS {
        Vec::new()
    } else {
        breaks.concat()
    }
}

/// Finds a place between two points where one of the switches changes its sign.
pub(crate) fn between(frame: &Frame, switches: &[Formula], ends: [Point; 2]) -> Option<Point> {
    switches
        .iter()
        .find_map(|formula| Switch { frame, formula }.zero(ends))
}

/// A switch, as a function of unit coordinates.
struct Switch<'a> {
    frame: &'a Frame,
    formula: &'a Formula,
}

impl Switch<'_> {
    fn value(&self, p: Point) -> f64 {
        let p = self.frame.user_from_unit(p);
        self.formula.value([p.re, p.im, 0.0])
    }

    /// Returns how far a point may be from a curve that it lies on.
    fn slack(&self) -> f64 {
        ON_CURVE * self.frame.rounding.max(f64::EPSILON)
    }

    /// Finds the point between two at which the switch changes its sign.
    fn zero(&self, [mut a, mut b]: [Point; 2]) -> Option<Point> {
        let at_a = self.value(a);
        let at_b = self.value(b);
        let is_positive = at_a > 0.0;
        if at_a.is_nan() || at_b.is_nan() || is_positive == (at_b > 0.0) {
            return None;
        }
        for _ in 0..60 {
            let middle = 0.5 * (a + b);
            if is_positive == (self.value(middle) > 0.0) {
                a = middle;
            } else {
                b = middle;
            }
        }
        Some(a)
    }

    /// Finds a zero on a copy of `step` that is moved `aside` of its lengths from `middle`.
    fn zero_beside(&self, middle: Point, step: Point, aside: f64) -> Option<Point> {
        self.zero([-0.5, 0.5].map(|along| middle + step * Point::new(along, aside)))
    }

    /// Tells whether the sign changes very near to `p`, along the unit vector `across`.
    fn changes_at(&self, p: Point, across: Point) -> bool {
        let ends = [-DRIFT, DRIFT].map(|way| p + way * self.slack() * across);
        self.zero(ends).is_some()
    }

    /// Finds the whole line, or the halves of the circle, on which the sign changes at `middle`.
    /// The vector `step` crosses it.
    fn trace(&self, middle: Point, step: Point) -> Option<Vec<Curve>> {
        let start = self.zero_beside(middle, step, -0.25)?;
        let end = self.zero_beside(middle, step, 0.25)?;
        let check = self.zero_beside(middle, step, 0.15)?;
        let chord = Curve::segment(start, end);
        if chord.distance(middle).max(chord.distance(check)) < self.slack() {
            return self.whole_line(middle, chord.tangent(start));
        }
        let arc = Curve::through(start, middle, end);
        if arc.distance(check) < self.slack() {
            self.whole_circle(middle, arc)
        } else {
            None
        }
    }

    fn whole_line(&self, middle: Point, way: Point) -> Option<Vec<Curve>> {
        let holds = [-ONWARDS, ONWARDS]
            .into_iter()
            .any(|far| self.changes_at(middle + 0.2 * far * way, Point::I * way));
        holds.then(|| vec![Curve::segment(middle - ACROSS * way, middle + ACROSS * way)])
    }

    fn whole_circle(&self, middle: Point, arc: Curve) -> Option<Vec<Curve>> {
        let centre = middle - arc.normal(middle) / arc.curvature();
        let radius = arc.curvature().abs().recip();
        let rays = [-ONWARDS, ONWARDS].map(|turn| (middle - centre) * Point::cis(turn));
        let holds = radius < WIDEST
            && rays
                .into_iter()
                .any(|ray| self.changes_at(centre + ray, ray / radius));
        let halves = [radius, -radius].map(|reach| {
            let ray = Point::from_polar(reach, ASKEW);
            Curve {
                start: centre + ray,
                end: centre - ray,
                bulge: 1.0,
            }
        });
        holds.then(|| halves.into())
    }

    /// Adds the breaks that pass between these pairs of points.
    fn add_breaks(&self, pairs: &[[Point; 2]], breaks: &mut Vec<Vec<Curve>>) {
        let mut misses = 0;
        for &ends in pairs {
            let Some(at) = self.zero(ends) else {
                continue;
            };
            let mut known = breaks.iter().flatten();
            if known.all(|known| known.distance(at) > 100.0 * self.frame.resolution()) {
                // A long step gives more digits, but may reach another break.
                let step = ends[1] - ends[0];
                let found = [1.0, 0.2, 0.04]
                    .into_iter()
                    .find_map(|share| self.trace(at, share * step));
                misses += usize::from(found.is_none());
                breaks.extend(found);
            }
            if misses > MOST_MISSES || breaks.len() > MOST_BREAKS {
                return;
            }
        }
    }
}
