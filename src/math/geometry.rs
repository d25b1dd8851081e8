//! Points in the plane.

use serde::{Deserialize, Serialize};

use crate::notation::rounded;

/// A point or a vector, as x + iy.
pub(crate) type Point = num_complex::Complex64;

/// A point of the domain in unit coordinates, and on a prism its height in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Site {
    pub(crate) at: Point,
    pub(crate) z: f64,
}

impl Site {
    /// A vector problem is flat, so its sites use z for the index of a component of the unknown.
    pub(crate) fn of_component(at: Point, component: usize) -> Self {
        Self {
            at,
            z: component as f64,
        }
    }

    /// Returns the index that [`Self::of_component`] was given.
    pub(crate) fn component(self) -> usize {
        self.z as usize
    }

    pub(crate) fn all(points: &[Point], z: f64) -> Vec<Self> {
        points.iter().map(|&at| Self { at, z }).collect()
    }
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a.re * b.re + a.im * b.im
}

pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a.re * b.im - a.im * b.re
}

/// Returns the length of a vector in unit coordinates, where `hypot`'s care against overflow is not
/// needed.
pub(crate) fn length(a: Point) -> f64 {
    a.norm_sqr().sqrt()
}

/// Returns a number that is positive when `p` lies to the left of the line from `a` to `b`. The
/// sign is exact.
pub(crate) fn side(a: Point, b: Point, p: Point) -> f64 {
    let [a, b, p] = [a, b, p].map(|p| robust::Coord { x: p.re, y: p.im });
    robust::orient2d(a, b, p)
}

/// Returns the lower left and upper right corners of the box round some points.
pub(crate) fn bounding_box(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    let far = Point::new(f64::INFINITY, f64::INFINITY);
    points.into_iter().fold([far, -far], |[low, high], p| {
        [
            Point::new(low.re.min(p.re), low.im.min(p.im)),
            Point::new(high.re.max(p.re), high.im.max(p.im)),
        ]
    })
}

/// Moves a vertex square to the line between its neighbours, to where the counter-clockwise angle
/// from `after` to `before` is the given one.
pub(crate) fn with_angle([before, at, after]: [Point; 3], angle: f64) -> Point {
    let chord = after - before;
    let share = (dot(at - before, chord) / chord.norm_sqr()).clamp(0.05, 0.95);
    // Bisection finds the distance from the chord, in lengths of the chord.
    let mut low = -1e3;
    let mut high = 1e3;
    for _ in 0..80 {
        let middle = f64::midpoint(low, high);
        let vertex = before + chord * Point::new(share, middle);
        let found = ((before - vertex) / (after - vertex)).arg();
        if found.rem_euclid(std::f64::consts::TAU) < angle {
            low = middle;
        } else {
            high = middle;
        }
    }
    before + chord * Point::new(share, low)
}

/// Writes a point as `(x, y)`. A coordinate that is only the other's rounding error shows as zero.
pub(crate) fn coordinates(point: Point) -> String {
    let rounding = 1e-14 * point.l1_norm();
    let [x, y] = [point.re, point.im].map(|v| if v.abs() < rounding { 0.0 } else { v });
    format!("({}, {})", rounded(x, 9), rounded(y, 9))
}
