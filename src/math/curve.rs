//! A directed segment or circular arc.
//!
//! No formula here uses an arc's centre, so one that is all but straight keeps its digits.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::{Point, bounding_box, cross, dot, geometry::side, length};

/// An arc that strays from its chord by less than this share of it is a segment.
const FLATTEST: f64 = 1e-13;
/// Arcs that meet within this share of their length from an end only touch.
const TIP: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub(crate) start: Point,
    pub(crate) end: Point,
    /// The tangent of a quarter of the angle that it turns through, counter-clockwise. A positive one bulges to the right.
    pub(crate) bulge: f64,
}

impl Curve {
    pub(crate) fn segment(start: Point, end: Point) -> Self {
        Self {
            start,
            end,
            bulge: 0.0,
        }
    }

    /// The arc that turns through twice this angle.
    fn turning(start: Point, end: Point, half_turn: f64) -> Self {
        let bulge = (0.5 * half_turn).tan();
        Self {
            start,
            end,
            bulge: if bulge.abs() > FLATTEST { bulge } else { 0.0 },
        }
    }

    pub(crate) fn through(start: Point, middle: Point, end: Point) -> Self {
        Self::turning(start, end, ((end - middle) * (middle - start).conj()).arg())
    }

    /// The arc that starts in a direction.
    pub(crate) fn heading(start: Point, direction: Point, end: Point) -> Self {
        Self::turning(start, end, ((end - start) * direction.conj()).arg())
    }

    /// Its two halves, counter-clockwise.
    pub(crate) fn circle(centre: Point, radius: f64) -> [Self; 2] {
        [radius, -radius].map(|reach| Self {
            start: centre + reach,
            end: centre - reach,
            bulge: 1.0,
        })
    }

    /// The sides of a closed polygon.
    pub(crate) fn sides(points: &[Point]) -> impl Iterator<Item = Self> {
        (0..points.len()).map(|k| Self::segment(points[k], points[(k + 1) % points.len()]))
    }

    pub(crate) fn is_straight(self) -> bool {
        self.bulge == 0.0
    }

    pub(crate) fn ends(self) -> [Point; 2] {
        [self.start, self.end]
    }

    pub(crate) fn chord(self) -> Point {
        self.end - self.start
    }

    pub(crate) fn reversed(self) -> Self {
        Self {
            start: self.end,
            end: self.start,
            bulge: -self.bulge,
        }
    }

    /// Its image under a shift and a scaling.
    pub(crate) fn mapped(self, map: impl Fn(Point) -> Point) -> Self {
        Self {
            start: map(self.start),
            end: map(self.end),
            ..self
        }
    }

    /// Whether it has the same ends as another, and strays from it by no more than `tolerance`.
    pub(crate) fn matches(self, other: Self, tolerance: f64) -> bool {
        self.ends() == other.ends()
            && (self.bulge - other.bulge).abs() * length(self.chord()) <= 2.0 * tolerance
    }

    /// The angle from the first tangent to the chord.
    pub(crate) fn half_turn(self) -> f64 {
        2.0 * self.bulge.atan()
    }

    /// Positive if it turns to the left.
    pub(crate) fn curvature(self) -> f64 {
        4.0 * self.bulge / ((1.0 + self.bulge * self.bulge) * length(self.chord()))
    }

    pub(crate) fn length(self) -> f64 {
        if self.is_straight() {
            length(self.chord())
        } else {
            2.0 * self.half_turn() / self.curvature()
        }
    }

    pub(crate) fn middle(self) -> Point {
        0.5 * (self.start + self.end - Point::I * self.chord() * self.bulge)
    }

    /// The point at a fraction of the length.
    pub(crate) fn point(self, fraction: f64) -> Point {
        if self.is_straight() {
            return self.start + self.chord() * fraction;
        }
        let half = self.half_turn();
        self.start
            + self.chord()
                * Point::from_polar(
                    (fraction * half).sin() / half.sin(),
                    (fraction - 1.0) * half,
                )
    }

    /// The fraction of the length at which the whole line or circle is nearest to `p`.
    pub(crate) fn fraction(self, p: Point) -> f64 {
        if self.is_straight() {
            return dot(p - self.start, self.chord()) / self.chord().norm_sqr();
        }
        let local = self.local(p);
        let curvature = self.curvature();
        0.5 + 0.5 * (curvature * local.re).atan2(1.0 - curvature * local.im) / self.half_turn()
    }

    /// The part between two of its points, which may run against it.
    pub(crate) fn between(self, start: Point, end: Point) -> Self {
        if self.is_straight() {
            return Self::segment(start, end);
        }
        Self::turning(
            start,
            end,
            self.half_turn() * (self.fraction(end) - self.fraction(start)),
        )
    }

    /// Points from its start to its end, between which it strays by no more than `tolerance`.
    pub(crate) fn flattened(self, tolerance: f64) -> impl Iterator<Item = Point> {
        let count = (self.length() * (self.curvature().abs() / (8.0 * tolerance)).sqrt())
            .ceil()
            .clamp(1.0, 4000.0);
        (0..(count as usize).max(1))
            .map(move |k| self.point(k as f64 / count.max(1.0)))
            .chain([self.end])
    }

    /// The unit tangent at a point of the curve.
    pub(crate) fn tangent(self, at: Point) -> Point {
        let along = self.chord() / length(self.chord());
        if self.is_straight() {
            return along;
        }
        let turned = 1.0 + Point::I * self.curvature() * self.local(at);
        along * turned / length(turned)
    }

    /// The unit normal to the right, at a point of the curve.
    pub(crate) fn normal(self, at: Point) -> Point {
        let tangent = self.tangent(at);
        Point::new(tangent.im, -tangent.re)
    }

    pub(crate) fn nearest(self, p: Point) -> Point {
        match self.fraction(p) {
            1.0.. => self.end,
            fraction if fraction > 0.0 => self.point(fraction),
            // A curve of no length has no fraction.
            _ => self.start,
        }
    }

    pub(crate) fn distance(self, p: Point) -> f64 {
        length(p - self.nearest(p))
    }

    /// The point that lies farthest in a direction.
    pub(crate) fn extreme(self, direction: Point) -> Point {
        let end = if dot(self.chord(), direction) > 0.0 {
            self.end
        } else {
            self.start
        };
        if self.is_straight() {
            return end;
        }
        let fraction = 0.5
            + 0.5 * (Point::I * direction * (self.chord() * self.bulge).conj()).arg()
                / self.half_turn();
        if (0.0..1.0).contains(&fraction) {
            self.point(fraction)
        } else {
            end
        }
    }

    /// The point where two curves pass through each other, if they do.
    pub(crate) fn crossing(self, other: Self) -> Option<Point> {
        let [from, to] = self.ends().map(|p| other.side(p));
        if self.is_straight() && other.is_straight() {
            let crosses = from * to < 0.0 && self.side(other.start) * self.side(other.end) < 0.0;
            return crosses.then(|| self.point(from / (from - to)));
        }
        // With this parameter, the other's equation along the curve is a quadratic.
        let below = |s: f64| s + (1.0 - s) * Point::cis(self.half_turn());
        let point = |s: f64| self.start + self.chord() * s / below(s);
        let middle = other.side(self.middle());
        if from.abs() + middle.abs() + to.abs() < TIP * (self.chord() * other.chord()).norm() {
            return None;
        }
        let middle = middle * below(0.5).norm_sqr();
        let a = 2.0 * (from + to) - 4.0 * middle;
        let b = 4.0 * middle - 3.0 * from - to;
        let larger = -0.5 * (b + (b * b - 4.0 * a * from).sqrt().copysign(b));
        let is_within = |p: &Point| {
            [self, other]
                .iter()
                .all(|curve| (TIP..1.0 - TIP).contains(&curve.fraction(*p)))
        };
        [from / larger, larger / a]
            .into_iter()
            .map(point)
            .find(is_within)
    }

    /// The points at which an arc runs parallel to another curve, and so may graze it, or else its ends.
    pub(crate) fn approaches(self, other: Self) -> [Point; 2] {
        let across = other.normal(self.middle() - self.normal(self.middle()) / self.curvature());
        [across, -across].map(|direction| self.extreme(direction))
    }

    /// By how much the direction from `p` turns along the curve.
    pub(crate) fn subtended(self, p: Point) -> f64 {
        self.chord_side(p).atan2(dot(self.start - p, self.end - p)) + TAU * f64::from(self.lens(p))
    }

    /// The signed area that a line from `origin` sweeps along the curve.
    pub(crate) fn swept(self, origin: Point) -> f64 {
        let half = self.half_turn();
        let lens = if half.abs() < 1e-3 {
            self.chord().norm_sqr() * half / 6.0
        } else {
            (half - 0.5 * (2.0 * half).sin()) / self.curvature().powi(2)
        };
        0.5 * cross(self.start - origin, self.end - origin) + lens
    }

    /// Positive to the left of the whole line or circle. Nearby it is the distance times the chord's length.
    pub(crate) fn side(self, p: Point) -> f64 {
        if self.is_straight() {
            return side(self.start, self.end, p);
        }
        let local = self.local(p);
        (local.im - 0.5 * self.curvature() * local.norm_sqr()) * length(self.chord())
    }

    /// `p` in the frame of the tangent at the middle.
    fn local(self, p: Point) -> Point {
        (p - self.middle()) * self.chord().conj() / length(self.chord())
    }

    /// The side of the chord. A point on it counts as a little further along x, or else along y.
    fn chord_side(self, p: Point) -> f64 {
        let side = side(self.start, self.end, p);
        let chord = self.chord();
        if side == 0.0 {
            0.0_f64.copysign(if chord.im == 0.0 { chord.re } else { -chord.im })
        } else {
            side
        }
    }

    /// How often the curve and its chord, walked back, wind round `p`.
    pub(crate) fn lens(self, p: Point) -> i32 {
        let is_between =
            self.bulge * self.chord_side(p).signum() < 0.0 && self.bulge * self.side(p) > 0.0;
        if is_between {
            self.bulge.signum() as i32
        } else {
            0
        }
    }
}

/// How often closed loops of curves wind counter-clockwise round `p`.
pub(crate) fn winding(curves: impl Iterator<Item = Curve>, p: Point) -> i32 {
    let turn = |curve: Curve| match (curve.start.im <= p.im, curve.end.im <= p.im) {
        (true, false) if curve.chord_side(p).is_sign_positive() => 1,
        (false, true) if curve.chord_side(p).is_sign_negative() => -1,
        _ => 0,
    };
    curves
        .map(|curve| {
            turn(curve)
                + if curve.is_straight() {
                    0
                } else {
                    curve.lens(p)
                }
        })
        .sum()
}

/// The lower left and upper right corners of the box round some curves.
pub(crate) fn bounds(curves: impl Iterator<Item = Curve>) -> [Point; 2] {
    bounding_box(curves.flat_map(|curve| {
        [Point::ONE, Point::I, -Point::ONE, -Point::I].map(|way| curve.extreme(way))
    }))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn random_arcs_agree_with_their_fine_polygons() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut point = || Point::new(rng.random_range(-1.0..1.0), rng.random_range(-1.0..1.0));
        for _ in 0..200 {
            let [a, b, c, p] = [(); 4].map(|()| point());
            let other = Curve::through(point(), point(), point());
            let arc = Curve::through(a, b, c);
            let points: Vec<_> = (0..=2000)
                .map(|k| arc.point(f64::from(k) / 2000.0))
                .collect();
            let sides = || {
                points
                    .windows(2)
                    .map(|ends| Curve::segment(ends[0], ends[1]))
            };
            let close = |found: f64, wanted: f64| {
                (found - wanted).abs() < 1e-4 * (1.0 + arc.length()).powi(2)
            };
            assert!(
                arc.distance(b) < 1e-11 && close(arc.length(), sides().map(Curve::length).sum())
            );
            assert!(close(arc.swept(p), sides().map(|side| side.swept(p)).sum()));
            assert!(
                (arc.subtended(p) - sides().map(|side| side.subtended(p)).sum::<f64>()).abs()
                    < 1e-9
            );
            assert!(close(
                arc.distance(p),
                sides().map(|side| side.distance(p)).fold(9.0, f64::min)
            ));
            assert!(close(
                dot(arc.extreme(p), p),
                points.iter().map(|&q| dot(q, p)).fold(-9.0, f64::max)
            ));
            assert!(cross(arc.tangent(points[700]), points[701] - points[699]).abs() < 1e-9);
            assert_eq!(
                winding([arc, Curve::segment(c, a)].into_iter(), p),
                winding(Curve::sides(&points), p)
            );
            assert_eq!(
                arc.crossing(other).is_some(),
                sides().any(|side| side.crossing(other).is_some())
            );
        }
    }

    #[test]
    fn a_circle_winds_once_round_the_points_of_its_diameter() {
        for p in [Point::ZERO, Point::from(0.5)] {
            let halves = Curve::circle(Point::ZERO, 1.0);
            assert_eq!(winding(halves.into_iter(), p), 1);
            assert!((halves.iter().map(|half| half.subtended(p)).sum::<f64>() - TAU).abs() < 1e-14);
        }
    }
}
