//! The exponents of a corner: kπ/ω between like conditions and (k − ½)π/ω between unlike ones.

use std::f64::consts::PI;

use super::{Condition, Corner};
use crate::notation::rounded;

/// An exponent this close to a bound counts as equal to it.
const TIE: f64 = 1e-9;

impl Corner {
    /// The exponents below a bound, ascending.
    pub(crate) fn exponents(&self, below: f64) -> Vec<f64> {
        let shift = if self.first == self.last { 0.0 } else { 0.5 };
        (1..=u16::MAX)
            .map(|k| (f64::from(k) - shift) * PI / self.angle)
            .take_while(|&exponent| exponent < below - TIE)
            .collect()
    }

    /// Whether a term with an unbounded gradient is allowed here.
    pub(crate) fn is_singular(&self) -> bool {
        !self.exponents(1.0).is_empty()
    }

    /// Whether φ is the sine.
    pub(crate) fn is_sine(&self) -> bool {
        self.first == Condition::Dirichlet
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
    /// Such as `r^(2/3) sin(2θ/3)`.
    pub(crate) fn formula(&self) -> String {
        let phi = if self.sine { "sin" } else { "cos" };
        match self.fraction {
            Some((1, below)) => format!("r^(1/{below}) {phi}(θ/{below})"),
            Some((above, below)) => format!("r^({above}/{below}) {phi}({above}θ/{below})"),
            None => {
                // Enough digits that an exponent just below one does not read as one.
                let exponent = rounded(self.exponent, (2.0 - (1.0 - self.exponent).log10()).max(4.0) as usize);
                format!("r^{exponent} {phi}({exponent}θ)")
            }
        }
    }
}

/// The singular functions of a corner, strongest first.
pub(crate) fn proposals(corner: &Corner) -> Vec<SingularFunction> {
    let propose = |exponent: f64| {
        let as_fraction = |below: u32| {
            let above = (exponent * f64::from(below)).round();
            ((exponent - above / f64::from(below)).abs() < 1e-8 && above < f64::from(below))
                .then_some((above as u32, below))
        };
        SingularFunction { exponent, fraction: (2..=24).find_map(as_fraction), sine: corner.is_sine() }
    };
    corner.exponents(1.0).into_iter().map(propose).collect()
}
