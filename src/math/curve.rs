//! A directed piece of a boundary. Nothing outside this file needs to know that it is straight.

use super::{Point, cross, dot, geometry::side, length};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Curve {
    pub(crate) start: Point,
    pub(crate) end: Point,
}

impl Curve {
    pub(crate) fn segment(start: Point, end: Point) -> Self {
        Self { start, end }
    }

    /// The sides of a closed polygon.
    pub(crate) fn sides(points: &[Point]) -> impl Iterator<Item = Self> {
        (0..points.len()).map(|k| Self::segment(points[k], points[(k + 1) % points.len()]))
    }

    pub(crate) fn ends(self) -> [Point; 2] {
        [self.start, self.end]
    }

    pub(crate) fn reversed(self) -> Self {
        Self::segment(self.end, self.start)
    }

    pub(crate) fn length(self) -> f64 {
        length(self.end - self.start)
    }

    /// The point at a fraction of the length.
    pub(crate) fn point(self, fraction: f64) -> Point {
        self.start + (self.end - self.start) * fraction
    }

    /// The unit tangent at a point of the curve.
    pub(crate) fn tangent(self, _at: Point) -> Point {
        (self.end - self.start) / self.length()
    }

    /// The unit normal to the right, at a point of the curve.
    pub(crate) fn normal(self, at: Point) -> Point {
        let tangent = self.tangent(at);
        Point::new(tangent.im, -tangent.re)
    }

    pub(crate) fn nearest(self, p: Point) -> Point {
        let chord = self.end - self.start;
        let fraction = dot(p - self.start, chord) / chord.norm_sqr();
        // A curve of no length has no fraction.
        self.point(if fraction > 0.0 { fraction.min(1.0) } else { 0.0 })
    }

    pub(crate) fn distance(self, p: Point) -> f64 {
        length(p - self.nearest(p))
    }

    /// The point where two curves pass through each other, if they do.
    pub(crate) fn crossing(self, other: Self) -> Option<Point> {
        let [from, to] = self.ends().map(|p| other.side(p));
        (from * to < 0.0 && self.side(other.start) * self.side(other.end) < 0.0).then(|| self.point(from / (from - to)))
    }

    /// By how much the direction from `p` turns along the curve.
    pub(crate) fn subtended(self, p: Point) -> f64 {
        self.side(p).atan2(dot(self.start - p, self.end - p))
    }

    /// The signed area that a line from `origin` sweeps along the curve.
    pub(crate) fn swept(self, origin: Point) -> f64 {
        0.5 * cross(self.start - origin, self.end - origin)
    }

    fn side(self, p: Point) -> f64 {
        side(self.start, self.end, p)
    }
}

/// How often closed loops of curves wind counter-clockwise round `p`.
pub(crate) fn winding(curves: impl Iterator<Item = Curve>, p: Point) -> i32 {
    let turn = |curve: Curve| match (curve.start.im <= p.im, curve.end.im <= p.im) {
        (true, false) if curve.side(p) > 0.0 => 1,
        (false, true) if curve.side(p) < 0.0 => -1,
        _ => 0,
    };
    curves.map(turn).sum()
}
