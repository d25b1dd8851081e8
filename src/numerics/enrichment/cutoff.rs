//! The paper's singular function: η(r) e^(−Ar) r^λ φ(λθ).
//!
//! η is 1 up to half its radius, 0 beyond it, and the quintic in between that makes it C²:
//!
//! ```text
//! η = 1 − q³ (10 − 15q + 6q²)        q = 2r/radius − 1
//! ```

use serde::{Deserialize, Serialize};

use crate::math::{Jet, Point, length};
use crate::physics::diffusion::{Corner, Domain};

/// This is one singular function of one corner, with its cut-off.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Cutoff {
    pub(crate) corner: usize,
    pub(crate) exponent: f64,
    pub(crate) radius: f64,
    /// This is A in unit coordinates.
    pub(crate) decay: f64,
}

impl Cutoff {
    /// `reaction` is A² in unit coordinates.
    pub(crate) fn new(corner: usize, exponent: f64, radius: f64, reaction: f64) -> Self {
        Self {
            corner,
            exponent,
            radius,
            decay: reaction.max(0.0).sqrt(),
        }
    }

    /// Returns the radius that was `asked` in the user's units, cut down to the corner's clearance,
    /// or else half of that clearance.
    pub(crate) fn radius(domain: &Domain, corner: &Corner, asked: Option<f64>) -> f64 {
        asked.map_or(0.5 * corner.clearance, |radius| {
            (radius / domain.scale).min(corner.clearance)
        })
    }

    pub(crate) fn jet(&self, domain: &Domain, p: Point) -> Jet {
        let corner = &domain.corners[self.corner];
        let offset = p - corner.at;
        let r = length(offset);
        if r >= self.radius || r == 0.0 {
            return Jet::default();
        }
        // Beyond the mouth of a crack, the disc holds points of another wedge.
        let from = corner.sectors[0].span(r)[0];
        let to = corner.sectors[corner.sectors.len() - 1].span(r)[1];
        if corner.flanks.is_some() && !(from..=to).contains(&corner.theta(offset)) {
            return Jet::default();
        }
        let singular = corner.jet(self.exponent, offset);
        // This is the jet of a function of r alone, from its two derivatives.
        let radial = |value: f64, slope: f64, curvature: f64| {
            Jet::new(value, offset * (slope / r), curvature + slope / r)
        };
        let q = (2.0 * r / self.radius - 1.0).max(0.0);
        let rate = 2.0 / self.radius;
        let eta = radial(
            1.0 - q.powi(3) * (10.0 - 15.0 * q + 6.0 * q * q),
            -30.0 * rate * (q * (1.0 - q)).powi(2),
            -60.0 * rate * rate * q * (1.0 - q) * (1.0 - 2.0 * q),
        );
        let fade = (-self.decay * r).exp();
        let screening = radial(fade, -self.decay * fade, self.decay.powi(2) * fade);
        singular.times(eta).times(screening)
    }
}
