//! Finds the lines and circles along which a source changes its branch, so that patches can end there.
//!
//! Wherever the argument of an `abs`, a `sign`, a comparison, a `min` or a `max` has opposite signs at two samples,
//! bisection finds three points of its zero set. Their circle counts if a fourth point lies on it too.

use super::{Domain, Problem, Slice};
use crate::math::formula::Formula;
use crate::math::{Curve, Point, length};

/// With more breaks than this, their crossings would cost more than they save.
const MOST_BREAKS: usize = 32;
/// Pairs of samples that are tried in vain before a switch is taken to have no more lines or circles.
const MOST_MISSES: usize = 100;
/// In roundings of a coordinate: how far a point may be from a curve that it lies on.
const ON_CURVE: f64 = 50.0;
/// A curve must still hold so far on, in unit coordinates or in radians, and to so many times that.
const ONWARDS: f64 = 0.05;
const DRIFT: f64 = 50.0;
/// Any line through the domain has left it after this distance.
const ACROSS: f64 = 3.0;
/// A larger circle has too few digits for its place.
const WIDEST: f64 = 1e3;
/// An angle that no drawing singles out.
const ASKEW: f64 = 0.382;

/// The point between two at which a function changes its sign.
fn zero(switch: &dyn Fn(Point) -> f64, [mut a, mut b]: [Point; 2]) -> Option<Point> {
    let is_positive = switch(a) > 0.0;
    if switch(a).is_nan() || switch(b).is_nan() || is_positive == (switch(b) > 0.0) {
        return None;
    }
    for _ in 0..60 {
        let middle = 0.5 * (a + b);
        *if is_positive == (switch(middle) > 0.0) {
            &mut a
        } else {
            &mut b
        } = middle;
    }
    Some(a)
}

/// The whole line, or the halves of the circle, on which a function changes its sign at `middle`. `step` crosses it.
fn trace(
    switch: &dyn Fn(Point) -> f64,
    middle: Point,
    step: Point,
    slack: f64,
) -> Option<Vec<Curve>> {
    let beside = |aside: f64| {
        zero(
            switch,
            [-0.5, 0.5].map(|along| middle + step * Point::new(along, aside)),
        )
    };
    let start = beside(-0.25)?;
    let end = beside(0.25)?;
    let check = beside(0.15)?;
    let chord = Curve::segment(start, end);
    let arc = Curve::through(start, middle, end);
    let holds = |(p, across): (Point, Point)| {
        zero(switch, [-DRIFT, DRIFT].map(|way| p + way * slack * across)).is_some()
    };
    if chord.distance(middle).max(chord.distance(check)) < slack {
        let way = chord.tangent(start);
        let onwards = [-ONWARDS, ONWARDS].map(|far| (middle + 0.2 * far * way, Point::I * way));
        return onwards
            .into_iter()
            .any(holds)
            .then(|| vec![Curve::segment(middle - ACROSS * way, middle + ACROSS * way)]);
    }
    let centre = middle - arc.normal(middle) / arc.curvature();
    let radius = arc.curvature().abs().recip();
    let onwards = [-ONWARDS, ONWARDS]
        .map(|turn| (middle - centre) * Point::cis(turn))
        .map(|ray| (centre + ray, ray / radius));
    let half = |reach: Point| Curve {
        start: centre + reach,
        end: centre - reach,
        bulge: 1.0,
    };
    (arc.distance(check) < slack && radius < WIDEST && onwards.into_iter().any(holds)).then(|| {
        [radius, -radius]
            .map(|reach| half(Point::from_polar(reach, ASKEW)))
            .into()
    })
}

impl Domain {
    /// A switch as a function of unit coordinates.
    fn switch<'a>(&'a self, formula: &'a Formula) -> impl Fn(Point) -> f64 + 'a {
        move |p| {
            let p = self.user_from_unit(p);
            formula.value([p.re, p.im, 0.0])
        }
    }

    /// Adds the breaks of one switch that pass between these pairs of points.
    fn add_breaks(&self, switch: &Formula, pairs: &[[Point; 2]], breaks: &mut Vec<Vec<Curve>>) {
        let switch = self.switch(switch);
        let mut misses = 0;
        for &ends in pairs {
            let Some(at) = zero(&switch, ends) else {
                continue;
            };
            if breaks
                .iter()
                .flatten()
                .all(|known| known.distance(at) > 100.0 * self.resolution())
            {
                // A long step gives more digits, but may reach another break.
                let step = ends[1] - ends[0];
                let slack = ON_CURVE * self.rounding.max(f64::EPSILON);
                let found = [1.0, 0.2, 0.04]
                    .into_iter()
                    .find_map(|share| trace(&switch, at, share * step, slack));
                misses += usize::from(found.is_none());
                breaks.extend(found);
            }
            if misses > MOST_MISSES || breaks.len() > MOST_BREAKS {
                return;
            }
        }
    }
}

impl Slice<'_> {
    /// The mean, between two points, of what the source has beyond its branch at the second. Samples that keep to that
    /// side would miss it.
    pub(crate) fn source_beyond_break(&self, ends @ [outer, inner]: [Point; 2]) -> f64 {
        let Some(at) = self.problem.break_between(ends) else {
            return 0.0;
        };
        let [beyond, near, far] =
            [1.0, -1.0, -3.0].map(|steps| self.source(at + 0.5 * steps * (outer - at)));
        Some((beyond - 2.0 * near + far) * length(outer - at) / length(outer - inner))
            .filter(|mean| mean.is_finite())
            .unwrap_or(0.0)
    }
}

impl Problem {
    pub(crate) fn has_breaks(&self) -> bool {
        !self.formulas.switches.is_empty()
    }

    /// A place between two points where the source changes its branch.
    pub(crate) fn break_between(&self, ends: [Point; 2]) -> Option<Point> {
        self.formulas
            .switches
            .iter()
            .find_map(|formula| zero(&self.domain.switch(formula), ends))
    }

    /// They reach beyond the domain. Other curves, and a break that moves with z, are left to refinement.
    pub(super) fn breaks(&self) -> Vec<Curve> {
        let switches = &self.formulas.switches;
        let Some(mesh) = (!switches.is_empty())
            .then(|| self.solver_mesh().ok())
            .flatten()
        else {
            return Vec::new();
        };
        // A pair reaches beyond its triangle, whose side may be a break.
        let pair = |&[p, q]: &[Point; 2]| {
            [-1.0, 1.0].map(|way| p + (q - p) * Point::from_polar(way, ASKEW))
        };
        let mut pairs: Vec<_> = mesh.rule(6).points.array_windows().map(pair).collect();
        // The wider a pair, the more digits its curve has.
        pairs.sort_by(|[a, b], [c, d]| length(d - c).total_cmp(&length(b - a)));
        let mut breaks = Vec::new();
        for switch in switches {
            self.domain.add_breaks(switch, &pairs, &mut breaks);
        }
        if breaks.len() > MOST_BREAKS {
            Vec::new()
        } else {
            breaks.concat()
        }
    }
}
