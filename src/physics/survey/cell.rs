//! The cells of the survey, in the user's units.

use crate::math::formula::{Formula, Roughness};
use crate::math::{Curve, Point, gauss};

/// A break that only grazes a cell cuts well into one that is this many times as wide.
const WIDER: f64 = 1.5;

/// A triangle, or a piece of an edge with its end given twice, between two heights.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) corners: [Point; 3],
    pub(super) z: [f64; 2],
    /// The bulge of a piece of an edge. A triangle has zero.
    pub(super) bulge: f64,
    /// Which sides of a triangle lie on the boundary, or which ends of a piece are those of the
    /// cell that the search started from.
    pub(super) on_boundary: [bool; 3],
    /// Whether its bottom and its top lie on the caps of a prism.
    pub(super) on_caps: [bool; 2],
}

/// A point in the user's units, with a formula's value there.
#[derive(Clone, Copy)]
struct PointValue {
    at: Point,
    z: f64,
    value: f64,
}

/// Returns the triangle between a short arc's chord and its tangents.
pub(super) fn hull(arc: Curve) -> [Point; 3] {
    let apex = arc.start + 0.5 * arc.chord() * Point::new(1.0, -arc.half_turn().tan());
    [arc.start, apex, arc.end]
}

impl Cell {
    /// Makes a flat triangle, at z = 0.
    pub(super) fn triangle(corners: [Point; 3], on_boundary: [bool; 3]) -> Self {
        Self {
            corners,
            z: [0.0; 2],
            bulge: 0.0,
            on_boundary,
            on_caps: [false; 2],
        }
    }

    /// Makes a flat piece of an edge, at z = 0.
    pub(super) fn along(curve: Curve) -> Self {
        Self {
            bulge: curve.bulge,
            ..Self::triangle([curve.start, curve.end, curve.end], [true, true, false])
        }
    }

    pub(super) fn is_segment(self) -> bool {
        self.corners[1] == self.corners[2]
    }

    fn curve(self) -> Curve {
        Curve {
            start: self.corners[0],
            end: self.corners[1],
            bulge: self.bulge,
        }
    }

    pub(super) fn centre(self) -> Point {
        if self.bulge == 0.0 {
            self.corners.iter().sum::<Point>() / 3.0
        } else {
            self.curve().middle()
        }
    }

    pub(super) fn diameter(self) -> f64 {
        let [a, b, c] = self.corners;
        (a - b).norm().max((b - c).norm()).max((c - a).norm())
    }

    pub(super) fn height(self) -> f64 {
        self.z[1] - self.z[0]
    }

    /// Returns z at a share of the way from its bottom to its top.
    pub(super) fn height_at(self, share: f64) -> f64 {
        self.z[0] + share * self.height()
    }

    fn part(self, corners: [Point; 3], on_boundary: [bool; 3]) -> Self {
        Self {
            corners,
            on_boundary,
            ..self
        }
    }

    /// Halves its sides in the plane, which makes two pieces of an edge or four triangles.
    pub(super) fn halved_across(self) -> Vec<Self> {
        let [a, b, c] = self.corners;
        let [first, second, third] = self.on_boundary;
        if self.is_segment() {
            let middle = self.curve().middle();
            let flatter = Self {
                bulge: (0.5 * self.bulge.atan()).tan(),
                ..self
            };
            return vec![
                flatter.part([a, middle, middle], [first, false, false]),
                flatter.part([middle, b, b], [false, second, false]),
            ];
        }
        let [ab, bc, ca] = [a + b, b + c, c + a].map(|sum| 0.5 * sum);
        vec![
            self.part([a, ab, ca], [first, false, third]),
            self.part([ab, b, bc], [first, second, false]),
            self.part([ca, bc, c], [false, second, third]),
            self.part([ab, bc, ca], [false; 3]),
        ]
    }

    /// Halves its height.
    pub(super) fn halved_along(self) -> [Self; 2] {
        let middle = self.height_at(0.5);
        [
            Self {
                z: [self.z[0], middle],
                on_caps: [self.on_caps[0], false],
                ..self
            },
            Self {
                z: [middle, self.z[1]],
                on_caps: [false, self.on_caps[1]],
                ..self
            },
        ]
    }

    /// Enlarges it about a point that is chosen so that it does not grow across the boundary.
    pub(super) fn widened(self) -> Self {
        let [a, b, c] = self.corners;
        let fixed = match (self.is_segment(), self.on_boundary) {
            (true, [true, true, _]) | (false, [true, true, true]) => return self,
            (true, [true, ..]) | (false, [true, _, true]) => a,
            (true, [_, true, _]) | (false, [true, true, _]) => b,
            (false, [_, true, true]) => c,
            (true, _) | (false, [true, ..]) => 0.5 * (a + b),
            (false, [_, true, _]) => 0.5 * (b + c),
            (false, [.., true]) => 0.5 * (c + a),
            (false, _) => self.centre(),
        };
        Self {
            corners: self.corners.map(|p| fixed + WIDER * (p - fixed)),
            ..self
        }
    }

    pub(super) fn roughness(self, formula: &Formula) -> Roughness {
        let [a, b, c] = if self.bulge == 0.0 {
            self.corners
        } else {
            hull(self.curve())
        };
        let [bottom, top] = self.z;
        let coordinates = [
            [a.re, b.re, c.re, a.re],
            [a.im, b.im, c.im, a.im],
            [bottom, bottom, bottom, top],
        ];
        let is_outermost = self.on_boundary.contains(&true) || self.on_caps.contains(&true);
        formula.roughness(coordinates, is_outermost)
    }

    /// Returns the point and the height, out of a few, at which a formula stands out the most.
    pub(super) fn summit(self, formula: &Formula) -> (Point, f64) {
        let [_, b, c] = self.corners;
        let mut samples = Vec::new();
        for &(s, _) in gauss(if self.is_segment() { 16 } else { 7 }) {
            for &(t, _) in gauss(if self.is_segment() { 1 } else { 7 }) {
                for &(share, _) in gauss(if self.height() > 0.0 { 5 } else { 1 }) {
                    let at = self.curve().point(s) + (c - b) * (t * s);
                    let z = self.height_at(share);
                    let value = formula.value([at.re, at.im, z]);
                    if value.is_finite() {
                        samples.push(PointValue { at, z, value });
                    }
                }
            }
        }
        let mean = samples.iter().map(|sample| sample.value).sum::<f64>() / samples.len() as f64;
        let summit = samples
            .iter()
            .max_by(|a, b| (a.value - mean).abs().total_cmp(&(b.value - mean).abs()));
        match summit {
            Some(summit) => (summit.at, summit.z),
            None => (self.centre(), self.height_at(0.5)),
        }
    }
}
