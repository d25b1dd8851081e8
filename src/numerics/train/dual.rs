//! What a model's misfit says of the error in its own γₙ on a prism.
//!
//! A network can stand in for some of a singular function, at the price of missing the equation or the edge data near
//! the singular edge. The formula of `singular::extraction`, applied to the difference from the true solution in each
//! z-mode, turns those misses into the missing share of γₙ. The terms that are left out are as small as the error of u.

use super::linear::Linear;
use crate::math::{Jet3, Point, Site, gauss, panel};
use crate::model::{AxialMode, Condition, Prism, Problem};
use crate::numerics::network::Engine;
use crate::numerics::solution::{Ansatz, Enriched, singular_terms};

/// Higher modes, and prisms with more singular functions than this, keep the model's own coefficients.
const MOST_MODES: usize = 12;
const MOST_TERMS: usize = 16;

/// A point of the cross-section at which a miss is weighed.
struct Spot {
    at: Point,
    /// With the direction away from the vertex.
    edge: Option<(usize, Point)>,
    r: f64,
    /// Without the kernel's factor that depends on the sector's radius.
    weight: f64,
}

pub(super) struct Dual {
    rows: Linear,
    targets: Vec<f64>,
    /// For each singular function and mode, a weight for each of that function's rows.
    weights: Vec<Vec<Vec<f64>>>,
}

fn spots(problem: &Problem, index: usize, exponent: f64) -> Vec<Spot> {
    let (domain, mut spots) = (&problem.domain, Vec::new());
    let (corner, reach) = (&domain.corners[index], 0.5 * domain.corners[index].clearance);
    for &(t, dt) in gauss(12) {
        let r = reach * t.powi(3);
        let radial = 3.0 * reach * t * t * dt * r.powf(-exponent) / (exponent * corner.angle);
        for (theta, dtheta) in panel(0.0, corner.angle, 6) {
            let weight = radial * r * dtheta * corner.profile(exponent * theta).0;
            spots.push(Spot { at: corner.at + corner.ray(theta) * r, edge: None, r, weight });
        }
        for (edge, theta, outward) in [(index, 0.0, -1.0), (corner.last_edge, corner.angle, 1.0)] {
            let ((phi, slope), side) = (corner.profile(exponent * theta), &domain.edges[edge]);
            let weight = radial * if side.condition == Condition::Dirichlet { -outward * slope } else { phi };
            let along = side.tangent() * -outward;
            spots.push(Spot { at: corner.at + along * r, edge: Some((edge, along)), r, weight });
        }
    }
    spots
}

impl Spot {
    /// Where u is taken, what is taken of it, and what that should be.
    fn row(&self, problem: &Problem, z: f64) -> (Site, Jet3, f64) {
        let slice = problem.slice_at(z);
        let Some((edge, along)) = self.edge else {
            return (Site { at: self.at, z }, Jet3::equation(problem.mass()), slice.source(self.at));
        };
        let side = &problem.domain.edges[edge];
        let site = Site { at: self.at - side.normal() * 1e-15, z };
        match side.condition {
            Condition::Dirichlet => (site, Jet3::slope(along, 0.0), slice.slope(edge, self.at, along)),
            Condition::Neumann => (site, Jet3::slope(side.normal(), 0.0), slice.data(edge, self.at)),
        }
    }

    fn kernel(&self, problem: &Problem, exponent: f64, radius: f64) -> f64 {
        let rise = (self.r / radius).powf(exponent).min(1.0);
        let is_dirichlet =
            self.edge.is_some_and(|(edge, _)| problem.domain.edges[edge].condition == Condition::Dirichlet);
        self.weight * (1.0 - rise) * if is_dirichlet { 1.0 - rise } else { 1.0 + rise }
    }
}

impl Dual {
    pub(super) fn new(problem: &Problem, prism: Prism, truncation: usize, ansatz: &Ansatz) -> Option<Self> {
        let terms = Some(singular_terms(problem)).filter(|terms| (1..=MOST_TERMS).contains(&terms.len()))?;
        let modes = truncation.min(MOST_MODES);
        let heights: Vec<_> = gauss(2 * modes + 4).iter().map(|&(t, dt)| (prism.height_at(t), dt)).collect();
        let (mut rows, mut weights) = (Vec::new(), Vec::new());
        for (index, exponent) in terms {
            let spots = spots(problem, index, exponent);
            let stacked = || spots.iter().flat_map(|spot| heights.iter().map(move |&(z, dz)| (spot, z, dz)));
            rows.extend(stacked().map(|(spot, z, _)| spot.row(problem, z)));
            let of_mode = |axial: AxialMode| {
                let decay = (problem.mass() + (axial.wavenumber * problem.domain.scale).powi(2)).sqrt();
                let radius = (0.5 * problem.domain.corners[index].clearance).min(2.0 / decay);
                stacked()
                    .map(|(spot, z, dz)| {
                        spot.kernel(problem, exponent, radius) * axial.value(z) * dz / axial.mean_square()
                    })
                    .collect()
            };
            weights.push((0..modes).map(|n| of_mode(AxialMode::new(prism, n))).collect());
        }
        let (sites, stencils, targets): (Vec<_>, Vec<_>, Vec<_>) = rows.into_iter().collect();
        Some(Self { rows: Linear::new(problem, ansatz, &sites, &stencils, Engine::Fused), targets, weights })
    }

    /// `gammas` has a list of modes for each singular function.
    pub(super) fn correct(&self, model: &Enriched, gammas: &mut [Vec<f64>]) {
        let residuals: Vec<f64> =
            self.targets.iter().zip(self.rows.rows(model)).map(|(target, row)| target - row).collect();
        for ((gammas, weights), residuals) in
            gammas.iter_mut().zip(&self.weights).zip(residuals.chunks(self.weights[0][0].len()))
        {
            for (gamma, weights) in gammas.iter_mut().zip(weights) {
                *gamma += weights.iter().zip(residuals).map(|(weight, residual)| weight * residual).sum::<f64>();
            }
        }
    }
}
