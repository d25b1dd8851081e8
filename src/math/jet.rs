//! A function's value with the derivatives that the equation and its conditions use.

use std::ops::{Add, Mul};

use super::{Point, dot};

/// A value, a gradient and a Laplacian in the plane. These four numbers are its *channels*.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Jet {
    pub(crate) value: f64,
    pub(crate) dx: f64,
    pub(crate) dy: f64,
    pub(crate) laplacian: f64,
}

impl Jet {
    pub(crate) fn new(value: f64, gradient: Point, laplacian: f64) -> Self {
        Self {
            value,
            dx: gradient.re,
            dy: gradient.im,
            laplacian,
        }
    }

    /// Returns the jet of the real part of an analytic function, or of the imaginary part if
    /// `sine`.
    pub(crate) fn harmonic(value: Point, derivative: Point, sine: bool) -> Self {
        if sine {
            Self {
                value: value.im,
                dx: derivative.im,
                dy: derivative.re,
                laplacian: 0.0,
            }
        } else {
            Self {
                value: value.re,
                dx: derivative.re,
                dy: -derivative.im,
                laplacian: 0.0,
            }
        }
    }

    pub(crate) fn gradient(self) -> Point {
        Point::new(self.dx, self.dy)
    }

    /// Returns the sum of the channels, each times the same channel of `weights`.
    pub(crate) fn weighted(self, weights: Self) -> f64 {
        self.value * weights.value
            + self.dx * weights.dx
            + self.dy * weights.dy
            + self.laplacian * weights.laplacian
    }

    /// Returns the jet of the product of two functions.
    pub(crate) fn times(self, other: Self) -> Self {
        let laplacian = self.laplacian * other.value
            + 2.0 * dot(self.gradient(), other.gradient())
            + self.value * other.laplacian;
        Self::new(
            self.value * other.value,
            self.gradient() * other.value + other.gradient() * self.value,
            laplacian,
        )
    }

    /// Returns the jet in coordinates in which this one's unit step along x is the vector `unit`.
    pub(crate) fn in_frame(self, unit: Point) -> Self {
        Self::new(
            self.value,
            self.gradient() * unit / unit.norm_sqr(),
            self.laplacian / unit.norm_sqr(),
        )
    }
}

impl Add for Jet {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(
            self.value + other.value,
            self.gradient() + other.gradient(),
            self.laplacian + other.laplacian,
        )
    }
}

impl Mul<f64> for Jet {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(
            self.value * factor,
            self.gradient() * factor,
            self.laplacian * factor,
        )
    }
}

/// A jet in space, whose Laplacian includes ∂²/∂z². As a *stencil*, its channels are the weights
/// that turn another jet into one row of a residual.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Jet3 {
    pub(crate) plane: Jet,
    pub(crate) dz: f64,
}

impl Jet3 {
    /// The stencil of the value.
    pub(crate) const VALUE: Self = Self::flat(Jet {
        value: 1.0,
        dx: 0.0,
        dy: 0.0,
        laplacian: 0.0,
    });

    pub(crate) const fn flat(plane: Jet) -> Self {
        Self { plane, dz: 0.0 }
    }

    /// Returns the stencil of the derivative along a vector.
    pub(crate) fn slope(along: Point, dz: f64) -> Self {
        Self {
            plane: Jet::new(0.0, along, 0.0),
            dz,
        }
    }

    /// Returns the stencil of −Δ + reaction.
    pub(crate) fn equation(reaction: f64) -> Self {
        Self::flat(Jet::new(reaction, Point::ZERO, -1.0))
    }

    pub(crate) fn weighted(self, stencil: Self) -> f64 {
        self.plane.weighted(stencil.plane) + self.dz * stencil.dz
    }

    /// Returns the length of the gradient.
    pub(crate) fn steepness(self) -> f64 {
        self.plane.dx.hypot(self.plane.dy).hypot(self.dz)
    }

    /// Returns the jet of the product with a function of z, given by its value and two derivatives.
    pub(crate) fn extruded(plane: Jet, [value, slope, curvature]: [f64; 3]) -> Self {
        let mut product = plane * value;
        product.laplacian += curvature * plane.value;
        Self {
            plane: product,
            dz: slope * plane.value,
        }
    }
}

impl Add for Jet3 {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            plane: self.plane + other.plane,
            dz: self.dz + other.dz,
        }
    }
}

impl Mul<f64> for Jet3 {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            plane: self.plane * factor,
            dz: self.dz * factor,
        }
    }
}
