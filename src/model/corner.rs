//! A corner and its exponents: (k − ½)π/ω where an essential condition meets a natural one, and else kπ/ω.
//!
//! Near it, u ≈ u(vertex) + Σ γ r^λ φ(λθ). φ is the sine if the edge at θ = 0 is essential, else the cosine.

use std::f64::consts::{PI, TAU};

use super::{BoundaryOperator, Condition, VertexId, domain::HAIR};
use crate::math::Point;
use crate::notation::rounded;

/// An exponent this close to a bound counts as equal to it.
const TIE: f64 = 1e-9;

/// A vertex with its wedge. θ runs counter-clockwise through the domain, from the first edge to the last.
#[derive(Clone, Debug)]
pub(crate) struct Corner {
    pub(crate) at: Point,
    /// The same point in the user's own digits.
    pub(crate) user_at: Point,
    pub(crate) id: VertexId,
    /// From 1, through the outer outline and then the holes.
    pub(crate) number: usize,
    /// The interior angle ω, in (0, 2π].
    pub(crate) angle: f64,
    /// The unit vector of θ = 0.
    pub(crate) direction: Point,
    pub(crate) first: Condition,
    pub(crate) last: Condition,
    /// Of the first edge and the last.
    pub(crate) operators: [BoundaryOperator; 2],
    /// The index of the edge at θ = ω. The edge at θ = 0 has the corner's own index.
    pub(crate) last_edge: usize,
    /// The radius of the largest sector here that meets no other edge.
    pub(crate) clearance: f64,
}

impl Corner {
    /// The unit vector at the angle θ.
    pub(crate) fn ray(&self, theta: f64) -> Point {
        self.direction * Point::cis(theta)
    }

    /// θ of an offset from the vertex. It jumps on the outer bisector.
    pub(crate) fn theta(&self, offset: Point) -> f64 {
        let theta = (offset * self.direction.conj()).arg();
        if theta < 0.5 * (self.angle - TAU) { theta + TAU } else { theta }
    }

    /// The vertex, moved just far enough along its bisector to clear both edges of a narrow wedge.
    pub(crate) fn just_inside(&self) -> Point {
        self.at + self.ray(0.5 * self.angle) * (10.0 * HAIR)
    }

    /// Whether an essential condition meets a natural one.
    pub(crate) fn is_mixed(&self) -> bool {
        self.operators[0].is_essential() != self.operators[1].is_essential()
    }

    /// The larger [`BoundaryOperator::transfer`] of the two edges. The corner's series holds within its inverse.
    pub(crate) fn transfer(&self) -> f64 {
        self.operators[0].transfer().max(self.operators[1].transfer())
    }

    /// The lowest exponent, singular or not.
    pub(crate) fn leading_exponent(&self) -> f64 {
        PI / self.angle * if self.is_mixed() { 0.5 } else { 1.0 }
    }

    /// The exponents below a bound, ascending.
    pub(crate) fn exponents(&self, below: f64) -> Vec<f64> {
        let shift = if self.is_mixed() { 0.5 } else { 0.0 };
        (1..=u16::MAX)
            .map(|k| (f64::from(k) - shift) * PI / self.angle)
            .take_while(|&exponent| exponent < below - TIE)
            .collect()
    }

    /// Whether a term with an unbounded gradient is allowed here.
    pub(crate) fn is_singular(&self) -> bool {
        self.leading_exponent() < 1.0 - TIE
    }

    /// Whether φ is the sine.
    pub(crate) fn is_sine(&self) -> bool {
        self.operators[0].is_essential()
    }

    /// Strongest first.
    pub(crate) fn singular_functions(&self) -> Vec<SingularFunction> {
        self.exponents(1.0).into_iter().map(|exponent| SingularFunction::new(exponent, self.is_sine())).collect()
    }

    /// φ and its derivative.
    pub(crate) fn profile(&self, argument: f64) -> (f64, f64) {
        let (sin, cos) = argument.sin_cos();
        if self.is_sine() { (sin, cos) } else { (cos, -sin) }
    }
}

/// A singular function r^λ φ(λθ) with λ < 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SingularFunction {
    pub(crate) exponent: f64,
    /// The exponent as numerator and denominator, where it is a simple fraction.
    pub(crate) fraction: Option<(u32, u32)>,
    pub(crate) sine: bool,
}

impl SingularFunction {
    pub(crate) fn new(exponent: f64, sine: bool) -> Self {
        let as_fraction = |below: u32| {
            let above = (exponent * f64::from(below)).round();
            ((exponent - above / f64::from(below)).abs() < 1e-8 && above < f64::from(below))
                .then_some((above as u32, below))
        };
        Self { exponent, fraction: (2..=24).find_map(as_fraction), sine }
    }

    /// Enough digits that an exponent just below one does not read as one.
    pub(crate) fn digits(&self) -> usize {
        (2.0 - (1.0 - self.exponent).log10()).max(4.0) as usize
    }

    /// Such as `r^(2/3) sin(2θ/3)`.
    pub(crate) fn formula(&self) -> String {
        let phi = if self.sine { "sin" } else { "cos" };
        match self.fraction {
            Some((1, below)) => format!("r^(1/{below}) {phi}(θ/{below})"),
            Some((above, below)) => format!("r^({above}/{below}) {phi}({above}θ/{below})"),
            None => {
                let exponent = rounded(self.exponent, self.digits());
                format!("r^{exponent} {phi}({exponent}θ)")
            }
        }
    }
}
