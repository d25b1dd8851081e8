//! A symmetric 2×2 matrix, such as the conductivity of a material with a grain.

use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

use super::{Point, dot};

/// The matrix is `[[xx, xy], [xy, yy]]`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tensor {
    pub(crate) xx: f64,
    pub(crate) xy: f64,
    pub(crate) yy: f64,
}

impl Tensor {
    pub(crate) const IDENTITY: Self = Self::isotropic(1.0);

    /// Returns a multiple of the identity.
    pub(crate) const fn isotropic(value: f64) -> Self {
        Self {
            xx: value,
            xy: 0.0,
            yy: value,
        }
    }

    pub(crate) fn apply(self, v: Point) -> Point {
        Point::new(
            self.xx * v.re + self.xy * v.im,
            self.xy * v.re + self.yy * v.im,
        )
    }

    /// Returns a · (this matrix times b).
    pub(crate) fn between(self, a: Point, b: Point) -> f64 {
        dot(a, self.apply(b))
    }

    pub(crate) fn determinant(self) -> f64 {
        self.xx * self.yy - self.xy * self.xy
    }

    /// Returns the geometric mean of the two eigenvalues.
    pub(crate) fn mean(self) -> f64 {
        if self.xy == 0.0 && self.xx == self.yy {
            self.xx
        } else {
            self.determinant().sqrt()
        }
    }

    /// Returns the lower eigenvalue, and then the higher.
    pub(crate) fn eigenvalues(self) -> [f64; 2] {
        let middle = self.xx.midpoint(self.yy);
        let spread = (0.5 * (self.xx - self.yy)).hypot(self.xy);
        [middle - spread, middle + spread]
    }

    /// Tells whether the matrix is finite and positive definite.
    pub(crate) fn is_positive(self) -> bool {
        self.xx > 0.0 && self.determinant() > 0.0 && self.determinant().is_finite()
    }

    /// Returns the multiple of the matrix whose determinant is one.
    pub(crate) fn shape(self) -> Self {
        let mean = self.mean();
        Self {
            xx: self.xx / mean,
            xy: self.xy / mean,
            yy: self.yy / mean,
        }
    }

    pub(crate) fn inverse(self) -> Self {
        let adjugate = Self {
            xx: self.yy,
            xy: -self.xy,
            yy: self.xx,
        };
        adjugate * self.determinant().recip()
    }

    /// Returns the positive definite square root.
    pub(crate) fn root(self) -> Self {
        let mean = self.mean();
        (self + Self::isotropic(mean)) * (self.xx + self.yy + 2.0 * mean).sqrt().recip()
    }

    /// Returns the largest difference between two entries in the same place.
    pub(crate) fn distance(self, other: Self) -> f64 {
        let gap = self + other * -1.0;
        gap.xx.abs().max(gap.xy.abs()).max(gap.yy.abs())
    }

    /// Returns the angle through which the matrix turns a vector. It is less than a right angle.
    pub(crate) fn turn(self, v: Point) -> f64 {
        (self.apply(v) * v.conj()).arg()
    }
}

impl Add for Tensor {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            xx: self.xx + other.xx,
            xy: self.xy + other.xy,
            yy: self.yy + other.yy,
        }
    }
}

impl Mul<f64> for Tensor {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            xx: self.xx * factor,
            xy: self.xy * factor,
            yy: self.yy * factor,
        }
    }
}

#[cfg(test)]
#[test]
fn the_root_and_the_inverse_undo_the_matrix() {
    let k = Tensor {
        xx: 3.0,
        xy: 1.0,
        yy: 1.0,
    };
    let v = Point::new(0.3, -0.7);
    assert!((k.root().apply(k.root().apply(v)) - k.apply(v)).norm() < 1e-14);
    assert!((k.inverse().apply(k.apply(v)) - v).norm() < 1e-14);
    let [low, high] = k.eigenvalues();
    assert!((low - 2.0 + 2_f64.sqrt()).abs() < 1e-14 && (low * high - 2.0).abs() < 1e-14);
}
