//! Functions of polar coordinates (ρ, ϑ) that belong to a stretched plane.
//!
//! A symmetric map takes the offset from a centre to ζ. The coordinates are the two parts of an
//! analytic function of that, which as a rule is the logarithm:
//!
//! ```text
//! L(ζ) = ℓ + iϑ,    ρ = exp ℓ.
//! ```
//!
//! The jets are by x and y. In place of the Laplacian they have M : ∇², for a given *metric* M.

use super::{Jet, Point, Tensor};

/// The coordinates ℓ and ϑ at one point.
#[derive(Clone, Copy)]
pub(crate) struct LogPolar {
    pub(crate) log_radius: Jet,
    pub(crate) angle: Jet,
    metric: Tensor,
}

impl LogPolar {
    /// Takes L with its first two derivatives by ζ.
    pub(crate) fn new([log, first, second]: [Point; 3], map: Tensor, metric: Tensor) -> Self {
        let zeta_x = map.apply(Point::ONE);
        let zeta_y = map.apply(Point::I);
        let by_x = first * zeta_x;
        let by_y = first * zeta_y;
        let mismatch = metric.xx * zeta_x * zeta_x
            + 2.0 * metric.xy * zeta_x * zeta_y
            + metric.yy * zeta_y * zeta_y;
        let laplacian = second * mismatch;
        Self {
            log_radius: Jet::new(log.re, Point::new(by_x.re, by_y.re), laplacian.re),
            angle: Jet::new(log.im, Point::new(by_x.im, by_y.im), laplacian.im),
            metric,
        }
    }

    /// Makes the plain polar coordinates of an offset, on the branch where ϑ is `angle`.
    pub(crate) fn plain(offset: Point, angle: f64, map: Tensor, metric: Tensor) -> Self {
        let zeta = map.apply(offset);
        let log = Point::new(0.5 * zeta.norm_sqr().ln(), angle);
        Self::new([log, zeta.inv(), -(zeta * zeta).inv()], map, metric)
    }

    /// Returns the jet of ρ^power φ(ϑ), from φ and its first two derivatives.
    pub(crate) fn power(&self, power: f64, profile: [f64; 3]) -> Jet {
        let size = (power * self.log_radius.value).exp();
        let radial = [size, power * size, power * power * size];
        self.times(
            self.composed(radial, self.log_radius),
            self.composed(profile, self.angle),
        )
    }

    /// Returns the jet of the product of two functions.
    pub(crate) fn times(&self, a: Jet, b: Jet) -> Jet {
        let mixed = 2.0 * self.metric.between(a.gradient(), b.gradient());
        Jet::new(
            a.value * b.value,
            a.gradient() * b.value + b.gradient() * a.value,
            a.laplacian * b.value + mixed + a.value * b.laplacian,
        )
    }

    /// Returns the jet of f(inner), from f and its first two derivatives.
    fn composed(&self, [value, slope, curvature]: [f64; 3], inner: Jet) -> Jet {
        let steepness = self.metric.between(inner.gradient(), inner.gradient());
        Jet::new(
            value,
            inner.gradient() * slope,
            slope * inner.laplacian + curvature * steepness,
        )
    }
}

#[cfg(test)]
#[test]
fn the_square_of_the_radius_has_the_jet_of_its_quadratic() {
    let map = Tensor {
        xx: 2.0,
        xy: 0.5,
        yy: 1.0,
    };
    let metric = Tensor {
        xx: 1.0,
        xy: -0.2,
        yy: 3.0,
    };
    let offset = Point::new(0.4, -0.3);
    let found = LogPolar::plain(offset, 0.0, map, metric).power(2.0, [1.0, 0.0, 0.0]);
    // ρ² = 4.25 x² + 3 xy + 1.25 y².
    assert!((found.gradient() - Point::new(8.5 * 0.4 - 0.9, 1.2 - 0.75)).norm() < 1e-13);
    assert!((found.laplacian - (8.5 - 0.4 * 3.0 + 3.0 * 2.5)).abs() < 1e-13);
}
