//! The displacement and the stress at one point. Vectors are complex numbers, so the traction on a
//! line with the normal n is
//!
//! ```text
//! σn = mean · n + deviator · conj(n).
//! ```

use std::ops::{Add, Mul};

use super::Material;
use crate::math::{Jet, Point, dot};

/// The unknown has the components uₓ, `u_y` and q.
pub(crate) const COMPONENTS: usize = 3;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct State {
    /// This is the displacement or the velocity.
    pub(crate) u: Point,
    /// This is (σxx + σyy)/2, which is minus the pressure.
    pub(crate) mean: f64,
    /// This is (σxx − σyy)/2 + i σxy.
    pub(crate) deviator: Point,
}

/// This gives the state of a solution at some points. All are in unit coordinates and of unit size.
pub(crate) type States<'a> = &'a (dyn Fn(&[Point]) -> Vec<State> + Sync);

impl State {
    pub(crate) fn of_jets([x, y, q]: [Jet; COMPONENTS], material: Material) -> Self {
        Self {
            u: Point::new(x.value, y.value),
            mean: -material.shear * q.value,
            deviator: Point::new(x.dx - y.dy, x.dy + y.dx) * material.shear,
        }
    }

    pub(super) fn of_stress([xx, yy, xy]: [f64; 3]) -> Self {
        Self {
            u: Point::ZERO,
            mean: xx.midpoint(yy),
            deviator: Point::new(0.5 * (xx - yy), xy),
        }
    }

    pub(crate) fn traction(self, normal: Point) -> Point {
        normal * self.mean + self.deviator * normal.conj()
    }

    /// Returns σxx, σyy and σxy.
    pub(crate) fn stress(self) -> [f64; 3] {
        [
            self.mean + self.deviator.re,
            self.mean - self.deviator.re,
            self.deviator.im,
        ]
    }

    pub(super) fn von_mises(self, material: Material) -> f64 {
        let across = (2.0 * material.transverse - 1.0) * self.mean;
        across.hypot(3_f64.sqrt() * self.deviator.norm())
    }

    /// Returns σ : ε, which is twice the strain energy of a unit of area.
    pub(super) fn work(self, material: Material) -> f64 {
        (self.deviator.norm_sqr() + material.compressibility() * self.mean.powi(2)) / material.shear
    }

    /// Returns the integrand of Betti's reciprocal work on a line with this normal.
    pub(super) fn reciprocal(self, other: Self, normal: Point) -> f64 {
        dot(self.traction(normal), other.u) - dot(other.traction(normal), self.u)
    }
}

impl Add for State {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            u: self.u + other.u,
            mean: self.mean + other.mean,
            deviator: self.deviator + other.deviator,
        }
    }
}

impl Mul<f64> for State {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            u: self.u * factor,
            mean: self.mean * factor,
            deviator: self.deviator * factor,
        }
    }
}
