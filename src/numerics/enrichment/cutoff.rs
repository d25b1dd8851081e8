//! The paper's singular function: η(r) e^(−Ar) r^λ φ(λθ).
//!
//! η is 1 up to half its radius, 0 beyond it, and the quintic in between that makes it C².

use crate::math::{Jet, Point, length};
use crate::model::{Domain, Fault, Place, Problem};
use crate::notation::rounded;

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Cutoff {
    pub(crate) corner: usize,
    pub(crate) exponent: f64,
    pub(crate) radius: f64,
    decay: f64,
}

impl Cutoff {
    /// `mass` is A² in unit coordinates. The radius is the problem's, cut down to the corner's clearance.
    pub(crate) fn new(problem: &Problem, corner: usize, exponent: f64, mass: f64) -> Self {
        Self { corner, exponent, radius: Self::radius(problem, corner), decay: mass.max(0.0).sqrt() }
    }

    pub(crate) fn radius(problem: &Problem, corner: usize) -> f64 {
        let clearance = problem.domain.corners[corner].clearance;
        let asked = problem.draft.settings.cutoff_radius.map(|radius| radius / problem.domain.scale);
        asked.unwrap_or(0.5 * clearance).min(clearance)
    }

    /// The terms of every corner that is switched on.
    pub(crate) fn all(problem: &Problem, mass: f64) -> Result<Vec<Self>, Fault> {
        let (domain, mut terms) = (&problem.domain, Vec::new());
        for (i, corner) in
            domain.corners.iter().enumerate().filter(|(_, corner)| corner.enriched && corner.is_singular())
        {
            let room = corner.clearance * domain.scale;
            if let Some(radius) = problem.draft.settings.cutoff_radius.filter(|&radius| radius > room * (1.0 + 1e-9)) {
                let message = format!(
                    "is {radius}, which reaches from vertex {} past another edge: use at most {}",
                    corner.id,
                    rounded(room, 10)
                );
                return Err(Fault::new(Place::Setting("cutoff_radius"), message).at(domain.user_from_unit(corner.at)));
            }
            terms.extend(corner.exponents(1.0).into_iter().map(|exponent| Self::new(problem, i, exponent, mass)));
        }
        Ok(terms)
    }

    pub(crate) fn jet(&self, domain: &Domain, p: Point) -> Jet {
        let corner = &domain.corners[self.corner];
        let offset = p - corner.at;
        let r = length(offset);
        if r >= self.radius || r == 0.0 {
            return Jet::default();
        }
        let theta = corner.theta(offset);
        // Beyond the mouth of a crack, the disc holds points of another wedge.
        if !(0.0..=corner.angle).contains(&theta) {
            return Jet::default();
        }
        let power = (Point::new(r.ln(), theta) * self.exponent).exp();
        let singular = Jet::harmonic(power, self.exponent * power / offset, corner.is_sine());
        let radial =
            |value: f64, slope: f64, curvature: f64| Jet::new(value, offset * (slope / r), curvature + slope / r);
        let (q, rate) = ((2.0 * r / self.radius - 1.0).max(0.0), 2.0 / self.radius);
        let eta = radial(
            1.0 - q.powi(3) * (10.0 - 15.0 * q + 6.0 * q * q),
            -30.0 * rate * (q * (1.0 - q)).powi(2),
            -60.0 * rate * rate * q * (1.0 - q) * (1.0 - 2.0 * q),
        );
        let fade = (-self.decay * r).exp();
        singular.times(eta).times(radial(fade, -self.decay * fade, self.decay.powi(2) * fade))
    }
}
