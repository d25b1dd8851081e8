//! A corner's function r^λ φ(λθ), as reports write it.

use super::corner::TIE;
use crate::notation::rounded;

/// A corner's function r^λ φ(λθ). It is singular if λ < 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SingularFunction {
    pub(crate) exponent: f64,
    /// This is the imaginary part of the exponent, which only a solid or a flow can have.
    pub(crate) imaginary: f64,
    /// The exponent as numerator and denominator, where it is a simple fraction.
    pub(crate) fraction: Option<(u32, u32)>,
    pub(crate) profile: ProfileKind,
}

/// This says what kind of function φ is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ProfileKind {
    Sine,
    Cosine,
    /// φ is `P_λ(cos θ)`, with θ measured from the axis.
    Legendre,
    /// φ has no short formula, as where materials meet.
    Pieced,
    /// φ is the vector U of a solid or a flow.
    Williams,
}

/// Writes an exponent as a fraction with this denominator. One just below 1 does not pass for 1.
fn as_fraction(exponent: f64, denominator: u32) -> Option<(u32, u32)> {
    let below = f64::from(denominator);
    let above = (exponent * below).round();
    let is_close = (exponent - above / below).abs() < 1e-8;
    (is_close && (above != below || exponent >= 1.0 - TIE)).then_some((above as u32, denominator))
}

impl SingularFunction {
    pub(crate) fn new(exponent: f64, profile: ProfileKind) -> Self {
        Self {
            exponent,
            imaginary: 0.0,
            fraction: (1..=24).find_map(|denominator| as_fraction(exponent, denominator)),
            profile,
        }
    }

    /// Returns enough digits that an exponent just below one does not read as one.
    pub(crate) fn digits(&self) -> usize {
        (2.0 - (1.0 - self.exponent).abs().max(TIE).log10()).max(4.0) as usize
    }

    /// Writes the function as text, such as `r^(2/3) sin(2θ/3)`.
    pub(crate) fn formula(&self) -> String {
        let decimal = rounded(self.exponent, self.digits());
        let phi = match self.profile {
            ProfileKind::Sine => "sin",
            ProfileKind::Cosine => "cos",
            ProfileKind::Legendre => return format!("r^{decimal} P_{decimal}(cos θ)"),
            ProfileKind::Pieced => return format!("r^{decimal} φ(θ)"),
            ProfileKind::Williams if self.imaginary == 0.0 => return format!("r^{decimal} U(θ)"),
            ProfileKind::Williams => {
                return format!("r^({decimal} ± {}i) U(θ)", rounded(self.imaginary, 4));
            }
        };
        match self.fraction {
            Some((1, 1)) => format!("r {phi}(θ)"),
            Some((whole, 1)) => format!("r^{whole} {phi}({whole}θ)"),
            Some((1, below)) => format!("r^(1/{below}) {phi}(θ/{below})"),
            Some((above, below)) => format!("r^({above}/{below}) {phi}({above}θ/{below})"),
            None => format!("r^{decimal} {phi}({decimal}θ)"),
        }
    }
}
