//! A directed segment or circular arc.
//!
//! No formula here uses an arc's centre, so one that is all but straight keeps its digits. With the
//! chord c and the angle 2h that the arc turns through,
//!
//! ```text
//! bulge = tan(h/2),    point(t) = start + c · sin(th)/sin(h) · exp(i (t − 1) h)
//! ```

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

use super::{Point, bounding_box, cross, dot, geometry::side, length};

/// An arc that strays from its chord by less than this share of it is a segment.
const FLATTEST: f64 = 1e-13;
/// Arcs that meet within this share of their length from an end only touch.
const TIP: f64 = 1e-9;
/// A flattened arc has at most this many sides.
const MOST_SIDES: f64 = 4000.0;

/// A segment or an arc, from `start` to `end`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Curve {
    pub(crate) start: Point,
    pub(crate) end: Point,
    /// The tangent of a quarter of the angle that it turns through, counter-clockwise. A positive
    /// one bulges to the right.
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

    /// Makes the arc that turns through twice this angle.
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

    /// Makes the arc that starts in a direction.
    pub(crate) fn heading(start: Point, direction: Point, end: Point) -> Self {
        Self::turning(start, end, ((end - start) * direction.conj()).arg())
    }

    /// Returns the two halves of a circle, counter-clockwise.
    pub(crate) fn circle(centre: Point, radius: f64) -> [Self; 2] {
        [radius, -radius].map(|reach| Self {
            start: centre + reach,
            end: centre - reach,
            bulge: 1.0,
        })
    }

    /// Returns the sides of a closed polygon.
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

    /// Returns the curve's image under a shift and a scaling.
    pub(crate) fn mapped(self, map: impl Fn(Point) -> Point) -> Self {
        Self {
            start: map(self.start),
            end: map(self.end),
            ..self
        }
    }

    /// Tells whether it has the same ends as another, and strays from it by no more than
    /// `tolerance`.
    pub(crate) fn matches(self, other: Self, tolerance: f64) -> bool {
        self.ends() == other.ends()
            && (self.bulge - other.bulge).abs() * length(self.chord()) <= 2.0 * tolerance
    }

    /// Returns the angle from the first tangent to the chord.
    pub(crate) fn half_turn(self) -> f64 {
        2.0 * self.bulge.atan()
    }

    /// Returns the curvature, which is positive if the curve turns to the left.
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

    /// Returns the point at a fraction of the length.
    pub(crate) fn point(self, fraction: f64) -> Point {
        if self.is_straight() {
            return self.start + self.chord() * fraction;
        }
        let half = self.half_turn();
        let stretch = (fraction * half).sin() / half.sin();
        let turn = (fraction - 1.0) * half;
        self.start + self.chord() * Point::from_polar(stretch, turn)
    }

    /// Returns the fraction of the length at which the whole line or circle is nearest to `p`.
    pub(crate) fn fraction(self, p: Point) -> f64 {
        if self.is_straight() {
            return dot(p - self.start, self.chord()) / self.chord().norm_sqr();
        }
        let local = self.local(p);
        let curvature = self.curvature();
        0.5 + 0.5 * (curvature * local.re).atan2(1.0 - curvature * local.im) / self.half_turn()
    }

    /// Returns the part between two of its points, which may run against it.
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

    /// Returns points from its start to its end, between which it strays by no more than
    /// `tolerance`.
    pub(crate) fn flattened(self, tolerance: f64) -> impl Iterator<Item = Point> {
        // A side of length h strays by curvature · h²/8.
        let sides_per_length = (self.curvature().abs() / (8.0 * tolerance)).sqrt();
        let count = (self.length() * sides_per_length)
            .ceil()
            .clamp(1.0, MOST_SIDES);
        // A curve of no length has an undefined count.
        let count = count.max(1.0);
        let starts = (0..count as usize).map(move |k| self.point(k as f64 / count));
        starts.chain([self.end])
    }

    /// Returns the unit tangent at a point of the curve.
    pub(crate) fn tangent(self, at: Point) -> Point {
        let along = self.chord() / length(self.chord());
        if self.is_straight() {
            return along;
        }
        let turned = 1.0 + Point::I * self.curvature() * self.local(at);
        along * turned / length(turned)
    }

    /// Returns the unit normal to the right, at a point of the curve.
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

    /// Returns the point that lies farthest in a direction.
    pub(crate) fn extreme(self, direction: Point) -> Point {
        let end = if dot(self.chord(), direction) > 0.0 {
            self.end
        } else {
            self.start
        };
        if self.is_straight() {
            return end;
        }
        let turn_from_middle = (Point::I * direction * (self.chord() * self.bulge).conj()).arg();
        let fraction = 0.5 + 0.5 * turn_from_middle / self.half_turn();
        if (0.0..1.0).contains(&fraction) {
            self.point(fraction)
        } else {
            end
        }
    }

    /// Returns the point where two curves pass through each other, if they do.
    pub(crate) fn crossing(self, other: Self) -> Option<Point> {
        let [from, to] = self.ends().map(|p| other.side(p));
        if self.is_straight() && other.is_straight() {
            let crosses = from * to < 0.0 && self.side(other.start) * self.side(other.end) < 0.0;
            return crosses.then(|| self.point(from / (from - to)));
        }
        let middle = other.side(self.middle());
        let is_same_circle =
            from.abs() + middle.abs() + to.abs() < TIP * (self.chord() * other.chord()).norm();
        if is_same_circle {
            return None;
        }
        // In the rational parameter s, the other's equation along this curve is as² + bs + from.
        let middle = middle * self.denominator(0.5).norm_sqr();
        let a = 2.0 * (from + to) - 4.0 * middle;
        let b = 4.0 * middle - 3.0 * from - to;
        let larger = -0.5 * (b + (b * b - 4.0 * a * from).sqrt().copysign(b));
        let roots = [from / larger, larger / a];
        roots
            .into_iter()
            .map(|s| self.start + self.chord() * s / self.denominator(s))
            .find(|&p| self.is_between_tips(p) && other.is_between_tips(p))
    }

    /// Returns d(s), with which the curve is `start + chord · s / d(s)` for s from 0 to 1.
    fn denominator(self, s: f64) -> Point {
        s + (1.0 - s) * Point::cis(self.half_turn())
    }

    /// Tells whether a point of the whole line or circle lies on the curve, and not at an end.
    fn is_between_tips(self, p: Point) -> bool {
        (TIP..1.0 - TIP).contains(&self.fraction(p))
    }

    /// Returns the points at which an arc runs parallel to another curve, and so may graze it, or
    /// else its ends.
    pub(crate) fn approaches(self, other: Self) -> [Point; 2] {
        let across = other.normal(self.middle() - self.normal(self.middle()) / self.curvature());
        [across, -across].map(|direction| self.extreme(direction))
    }

    /// Returns by how much the direction from `p` turns along the curve.
    pub(crate) fn subtended(self, p: Point) -> f64 {
        self.chord_side(p).atan2(dot(self.start - p, self.end - p)) + TAU * f64::from(self.lens(p))
    }

    /// Returns the signed area that a line from `origin` sweeps along the curve.
    pub(crate) fn swept(self, origin: Point) -> f64 {
        let half = self.half_turn();
        let lens = if half.abs() < 1e-3 {
            self.chord().norm_sqr() * half / 6.0
        } else {
            (half - 0.5 * (2.0 * half).sin()) / self.curvature().powi(2)
        };
        0.5 * cross(self.start - origin, self.end - origin) + lens
    }

    /// Returns a number that is positive to the left of the whole line or circle. Nearby it is the
    /// distance times the chord's length.
    pub(crate) fn side(self, p: Point) -> f64 {
        if self.is_straight() {
            return side(self.start, self.end, p);
        }
        let local = self.local(p);
        (local.im - 0.5 * self.curvature() * local.norm_sqr()) * length(self.chord())
    }

    /// Returns `p` in the frame of the tangent at the middle.
    fn local(self, p: Point) -> Point {
        (p - self.middle()) * self.chord().conj() / length(self.chord())
    }

    /// Returns the side of the chord. A point on it counts as a little further along x, or else
    /// along y.
    fn chord_side(self, p: Point) -> f64 {
        let side = side(self.start, self.end, p);
        let chord = self.chord();
        if side == 0.0 {
            0.0_f64.copysign(if chord.im == 0.0 { chord.re } else { -chord.im })
        } else {
            side
        }
    }

    /// Counts how often the curve and its chord, walked back, wind round `p`.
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

/// Counts how often closed loops of curves wind counter-clockwise round `p`.
pub(crate) fn winding(curves: impl Iterator<Item = Curve>, p: Point) -> i32 {
    let mut turns = 0;
    for curve in curves {
        // The chords count where they cross the ray from `p` to the right.
        turns += match (curve.start.im <= p.im, curve.end.im <= p.im) {
            (true, false) if curve.chord_side(p).is_sign_positive() => 1,
            (false, true) if curve.chord_side(p).is_sign_negative() => -1,
            _ => 0,
        };
        if !curve.is_straight() {
            turns += curve.lens(p);
        }
    }
    turns
}

/// Returns the lower left and upper right corners of the box round some curves.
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
