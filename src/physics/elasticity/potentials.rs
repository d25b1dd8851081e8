//! Exact solutions with no body force. Any two analytic functions φ and ψ of z = x + iy give one
//! (Kolosov and Muskhelishvili):
//!
//! ```text
//! 2(uₓ + i u_y) = κφ − z conj(φ′) − conj(ψ),      q = −2 Re φ′.
//! ```

use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

use super::{COMPONENTS, Material, State};
use crate::math::{Jet, Point, length};

/// This is such a solution at one point. w stands for uₓ + i `u_y`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Motion {
    w: Point,
    /// These are ∂w/∂z and ∂w/∂z̄.
    slopes: [Point; 2],
    q: f64,
    /// This is ∇q, and so also Δw.
    gradient_of_q: Point,
}

impl Motion {
    /// φ comes with two derivatives, and ψ with one.
    pub(crate) fn new(z: Point, phi: [Point; 3], psi: [Point; 2], kappa: f64) -> Self {
        Self {
            w: 0.5 * (kappa * phi[0] - z * phi[1].conj() - psi[0].conj()),
            slopes: [
                0.5 * (kappa * phi[1] - phi[1].conj()),
                -0.5 * (z * phi[2].conj() + psi[1].conj()),
            ],
            q: -2.0 * phi[1].re,
            gradient_of_q: -2.0 * phi[2].conj(),
        }
    }

    /// Returns the motion in coordinates in which this one's unit step along x is the vector `unit`.
    pub(crate) fn in_frame(self, unit: Point) -> Self {
        let size = length(unit);
        let direction = unit / size;
        Self {
            w: self.w * direction,
            slopes: [
                self.slopes[0] / size,
                self.slopes[1] * direction * direction / size,
            ],
            q: self.q / size,
            gradient_of_q: self.gradient_of_q * direction / (size * size),
        }
    }

    pub(crate) fn state(self, material: Material) -> State {
        State {
            u: self.w,
            mean: -material.shear * self.q,
            deviator: self.slopes[1] * (2.0 * material.shear),
        }
    }

    pub(crate) fn jets(self) -> [Jet; COMPONENTS] {
        let by_x = self.slopes[0] + self.slopes[1];
        let by_y = (self.slopes[0] - self.slopes[1]) * Point::I;
        [
            Jet::new(
                self.w.re,
                Point::new(by_x.re, by_y.re),
                self.gradient_of_q.re,
            ),
            Jet::new(
                self.w.im,
                Point::new(by_x.im, by_y.im),
                self.gradient_of_q.im,
            ),
            Jet::new(self.q, self.gradient_of_q, 0.0),
        ]
    }
}

impl Add for Motion {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            w: self.w + other.w,
            slopes: [0, 1].map(|k| self.slopes[k] + other.slopes[k]),
            q: self.q + other.q,
            gradient_of_q: self.gradient_of_q + other.gradient_of_q,
        }
    }
}

impl Mul<f64> for Motion {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            w: self.w * factor,
            slopes: self.slopes.map(|slope| slope * factor),
            q: self.q * factor,
            gradient_of_q: self.gradient_of_q * factor,
        }
    }
}

/// This is a point z near a corner at zero, with the branch of log z that the domain needs.
#[derive(Clone, Copy)]
pub(crate) struct CornerLog {
    pub(crate) z: Point,
    /// This has the logarithm and two derivatives. Far from the corner it may differ from log z.
    pub(crate) log: [Point; 3],
}

impl CornerLog {
    /// Returns a point at which only polynomials are to be evaluated.
    pub(crate) fn without_branch(z: Point) -> Self {
        Self {
            z,
            log: [Point::ZERO; 3],
        }
    }

    pub(crate) fn polar(r: f64, theta: f64) -> Self {
        let r = r.max(1e-60);
        let z = Point::from_polar(r, theta);
        let inverse = z.inv();
        Self {
            z,
            log: [Point::new(r.ln(), theta), inverse, -inverse * inverse],
        }
    }
}

/// A power adds `phi` times z^λ to φ, and `psi` times z^λ to ψ.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Power {
    pub(crate) exponent: Point,
    /// If this is set, z^λ log z takes the place of z^λ.
    pub(crate) has_log: bool,
    pub(crate) phi: Point,
    pub(crate) psi: Point,
}

impl Power {
    /// Lists four powers, whose real multiples make up all with this exponent.
    pub(crate) fn all(exponent: Point, has_log: bool) -> [Self; 4] {
        Potentials::UNITS.map(|[phi, psi]| Self {
            exponent,
            has_log,
            phi,
            psi,
        })
    }

    /// Lists the two logarithms whose displacement stays bounded. They follow a jump in the data.
    pub(crate) fn of_jump(kappa: f64) -> [Self; 2] {
        [Point::ONE, Point::I].map(|phi| Self {
            exponent: Point::ZERO,
            has_log: true,
            phi,
            psi: kappa * phi.conj(),
        })
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            phi: self.phi * factor,
            psi: self.psi * factor,
            ..self
        }
    }

    /// Returns the motion for a logarithm that has been mapped round a hole or a slit. Then z^λ becomes a
    /// function P, and ψ is made to keep ψ + zφ′ a multiple of P. So the displacement stays bounded at
    /// the far tip of a slit, where P′ does not.
    pub(crate) fn mapped_motion(self, at: CornerLog, kappa: f64) -> Motion {
        let [value, first, second] = self.function(at);
        let whole = self.psi + self.exponent * self.phi;
        let psi = [
            whole * value - self.phi * at.z * first,
            whole * first - self.phi * (first + at.z * second),
        ];
        Motion::new(
            at.z,
            [value, first, second].map(|part| part * self.phi),
            psi,
            kappa,
        )
    }

    pub(crate) fn motion(self, at: CornerLog, kappa: f64) -> Motion {
        let [value, first, second] = self.function(at);
        let phi = [value, first, second].map(|part| part * self.phi);
        Motion::new(at.z, phi, [value * self.psi, first * self.psi], kappa)
    }

    /// Returns z^λ, or z^λ log z, with two derivatives.
    fn function(self, at: CornerLog) -> [Point; 3] {
        let [log, slope, bend] = at.log;
        let exponent = self.exponent;
        let power = (exponent * log).exp();
        // These are the function and its first two derivatives by the logarithm.
        let by_log = if self.has_log {
            [log, exponent * log + 1.0, exponent * (exponent * log + 2.0)]
        } else {
            [Point::ONE, exponent, exponent * exponent]
        };
        let value = power * by_log[0];
        let first = power * by_log[1] * slope;
        let second = power * (by_log[2] * slope * slope + by_log[1] * bend);
        [value, first, second]
    }
}

/// Here φ and ψ are each a polynomial, plus some powers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Potentials {
    /// This has the coefficients of φ and ψ for each degree, from zero up.
    pub(crate) polynomial: Vec<[Point; 2]>,
    pub(crate) powers: Vec<Power>,
}

impl Potentials {
    /// The real multiples of these four pairs make up any pair of coefficients of φ and ψ.
    const UNITS: [[Point; 2]; 4] = [
        [Point::ONE, Point::ZERO],
        [Point::I, Point::ZERO],
        [Point::ZERO, Point::ONE],
        [Point::ZERO, Point::I],
    ];

    /// Counts the real functions whose potentials are polynomials of a degree.
    pub(crate) fn monomial_count(degree: usize) -> usize {
        4 * degree + 2
    }

    /// Shows `visit` each of those functions at z. A constant in φ would repeat one in ψ.
    pub(crate) fn each_monomial(
        degree: usize,
        z: Point,
        kappa: f64,
        mut visit: impl FnMut(Motion),
    ) {
        let mut monomial = [Point::ONE, Point::ZERO, Point::ZERO];
        for order in 0..=degree {
            for &[phi, psi] in &Self::UNITS[if order == 0 { 2 } else { 0 }..] {
                let of_psi = [monomial[0] * psi, monomial[1] * psi];
                visit(Motion::new(
                    z,
                    monomial.map(|part| part * phi),
                    of_psi,
                    kappa,
                ));
            }
            monomial = times_z(monomial, z);
        }
    }

    /// Returns the sum of those functions, each times a coefficient.
    pub(crate) fn of_monomials(coefficients: &[f64]) -> Self {
        let padded = [&[0.0; 2], coefficients].concat();
        let (degrees, _) = padded.as_chunks::<4>();
        Self {
            polynomial: degrees
                .iter()
                .map(|&[a, b, c, d]| [Point::new(a, b), Point::new(c, d)])
                .collect(),
            powers: Vec::new(),
        }
    }

    /// Adds a power, to one of the same exponent if there is any.
    pub(crate) fn add(&mut self, power: Power) {
        let mut own = self.powers.iter_mut();
        match own.find(|own| own.exponent == power.exponent && own.has_log == power.has_log) {
            Some(own) => {
                own.phi += power.phi;
                own.psi += power.psi;
            }
            None => self.powers.push(power),
        }
    }

    pub(crate) fn motion(&self, at: CornerLog, kappa: f64) -> Motion {
        let mut sums = [[Point::ZERO; 3]; 2];
        for coefficients in self.polynomial.iter().rev() {
            for (sum, coefficient) in sums.iter_mut().zip(coefficients) {
                *sum = times_z(*sum, at.z);
                sum[0] += coefficient;
            }
        }
        let [phi, [psi, slope_of_psi, _]] = sums;
        let smooth = Motion::new(at.z, phi, [psi, slope_of_psi], kappa);
        self.powers
            .iter()
            .fold(smooth, |sum, power| sum + power.motion(at, kappa))
    }
}

/// Multiplies a function with two derivatives by z.
fn times_z([value, slope, bend]: [Point; 3], z: Point) -> [Point; 3] {
    [value * z, slope * z + value, bend * z + 2.0 * slope]
}
