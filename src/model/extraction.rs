//! γ from the values of any solution, with no need of its singular terms.
//!
//! Projecting the equation onto φ(λθ) in a sector of radius R leaves an ODE in r, whose solution gives
//!
//! ```text
//! γ = R^−λ ⟨u(R, ·) − u₀⟩ + 1/(2λ) ∫₀ᴿ (r^(1−λ) − r^(1+λ)/R^2λ) F(r) dr,     ⟨v⟩ = 2/ω ∫ v φ(λθ) dθ,
//! F = ⟨f − mass·u⟩ + 2/(ω r²) [ (u − u₀)_θ φ − (u − u₀) φ_θ ] taken between θ = 0 and ω.
//! ```
//!
//! u₀ is the Dirichlet data's limit at the vertex, linear in θ across a jump. The bracket holds only
//! edge data, so γ is a weighted sum of values of u, plus a constant.

use super::{Condition, Corner, Slice};
use crate::math::{Point, gauss, panel, quadrature::adaptive};

const ARC_POINTS: usize = 32;

/// One exponent of one corner.
struct Functional {
    corner: usize,
    exponent: f64,
    /// Where its weights start among the points.
    first: usize,
    weights: Vec<f64>,
    constant: f64,
}

/// The intensities of all singular corners, as functions of u at fixed points.
#[derive(Default)]
pub(crate) struct Extractor {
    pub(crate) points: Vec<Point>,
    functionals: Vec<Functional>,
}

struct Sector<'a> {
    slice: &'a Slice<'a>,
    index: usize,
    corner: &'a Corner,
    radius: f64,
    exponent: f64,
}

impl Sector<'_> {
    /// φ(λθ) with the factor that makes ⟨φ⟩ = 1.
    fn mode(&self, theta: f64) -> f64 {
        2.0 / self.corner.angle * self.corner.profile(self.exponent * theta).0
    }

    fn kernel(&self, r: f64) -> f64 {
        r.powf(1.0 - self.exponent) * (1.0 - (r / self.radius).powf(2.0 * self.exponent)) / (2.0 * self.exponent)
    }

    fn vertex_term(&self) -> f64 {
        let [first, last] = self.slice.corner_values(self.index);
        let (start, jump) = (first.or(last).unwrap_or(0.0), self.slice.jump(self.index));
        let omega = self.corner.angle;
        let mean: f64 =
            panel(0.0, omega, ARC_POINTS).map(|(theta, w)| w * (start + jump * theta / omega) * self.mode(theta)).sum();
        -mean / self.radius.powf(self.exponent)
    }

    fn source_term(&self) -> f64 {
        let (corner, radius, exponent) = (self.corner, self.radius, self.exponent);
        // A ring's error counts by its weight, so the rounding noise of a source near the vertex is not chased.
        let depth = if self.slice.source_cost() > 1000 { 2 } else { 6 };
        let ring = |r: f64| {
            let integrand = |theta| self.slice.source(corner.at + corner.ray(theta) * r) * self.mode(theta);
            adaptive(&integrand, 0.0, corner.angle, 1e-10 / r.powf(2.0 - exponent), depth)
        };
        if self.slice.source_degree() == Some(0) {
            return ring(radius) * radius.powf(2.0 - exponent) / (4.0 - exponent * exponent);
        }
        // A source that grows like r^(λ−2) or faster allows no γ.
        let moments =
            [1e-3, 1e-4, 1e-5, 1e-6].map(|share| ring(share * radius) * (share * radius).powf(2.0 - exponent));
        let growth = moments[1] / moments[0];
        if moments[0].abs() > 1e-13
            && growth > 0.99
            && moments.windows(2).all(|pair| (pair[1] / pair[0] / growth - 1.0).abs() < 0.1)
        {
            return f64::NAN;
        }
        // r = R t⁴ smooths the kernel, and any power of r in the source.
        let integrand = |t: f64| 4.0 * radius * t.powi(3) * self.kernel(radius * t.powi(4)) * ring(radius * t.powi(4));
        let innermost = (1e3 * self.slice.domain().rounding / radius).powf(0.25).min(0.1);
        adaptive(&integrand, innermost, 1.0, 1e-10, depth - 1)
    }

    /// The bracket's share from one edge. Dirichlet data are integrated by parts, which leaves
    /// their slope and avoids the cancellation in u − u₀.
    fn edge_term(&self, edge: usize, theta: f64, outward: f64) -> f64 {
        let (exponent, radius) = (self.exponent, self.radius);
        let side = &self.slice.domain().edges[edge];
        let along = side.tangent() * -outward;
        let (phi, phi_slope) = self.corner.profile(exponent * theta);
        let at = |r: f64| self.corner.at + along * r;
        let rising = |r: f64| (r / radius).powf(2.0 * exponent);
        let integral = match side.condition {
            Condition::Neumann => phi * self.weakly_singular(&|r| self.slice.data(edge, at(r)), &|r| 1.0 - rising(r)),
            Condition::Dirichlet => {
                let weight = |r: f64| 1.0 + rising(r) - 2.0 * rising(r).sqrt();
                -outward * phi_slope * self.weakly_singular(&|r| self.slice.slope(edge, at(r), along), &weight)
            }
        };
        integral / (exponent * self.corner.angle)
    }

    /// ∫₀ᴿ h(r) w(r) r^−λ dr, where w(0) = 1. Undefined if h grows so fast that no γ exists.
    fn weakly_singular(&self, h: &dyn Fn(f64) -> f64, w: &dyn Fn(f64) -> f64) -> f64 {
        let exponent = self.exponent;
        // Beside a jump, data that are written with θ have a slope whose rounding error grows as 1/r².
        let share = if self.slice.jump(self.index) == 0.0 { 1e-6 } else { 1e-3 };
        let inner = (share * self.radius).max(1e8 * self.slice.domain().rounding).min(0.01 * self.radius);
        let in_logs = |s: f64| h(s.exp()) * w(s.exp()) * (s * (1.0 - exponent)).exp();
        let outer = adaptive(&in_logs, inner.ln(), self.radius.ln(), 1e-11, 8);
        // Below `inner`, h is a straight line if it has a limit, and else a power of r.
        let (near, nearer) = (h(inner), h(0.5 * inner));
        let growth = (near / nearer).log2();
        let moment = |power: f64| {
            let smooth = gauss(24)
                .iter()
                .map(|&(t, dt)| 4.0 * dt * t.powf(4.0 * (power + 1.0 - exponent) - 1.0) * (w(inner * t.powi(4)) - 1.0));
            inner.powf(1.0 - exponent) * (1.0 / (power + 1.0 - exponent) + smooth.sum::<f64>())
        };
        outer
            + if growth.abs() < 1e-3 {
                (2.0 * nearer - near) * moment(0.0) + 2.0 * (near - nearer) * moment(1.0)
            } else if (near * inner.powf(1.0 - exponent)).abs() < 1e-7 && !(growth > 0.0 && growth.is_finite()) {
                0.0
            } else if growth + 1.0 - exponent > 1e-3 {
                near * moment(growth)
            } else {
                f64::NAN
            }
    }
}

impl Extractor {
    /// `radius` gives each corner's sector, which must lie within its clearance. `mass` replaces the
    /// slice's, so that it can be −μ for an eigenfunction.
    pub(crate) fn new(slice: &Slice<'_>, mass: f64, radius: &dyn Fn(usize) -> f64) -> Self {
        let (mut points, mut functionals) = (Vec::new(), Vec::new());
        for (index, corner) in slice.domain().corners.iter().enumerate().filter(|(_, corner)| corner.is_singular()) {
            let (radius, first) = (radius(index), points.len());
            let mut rings = vec![(radius, 0.0)];
            if mass != 0.0 {
                rings.extend(gauss(20).iter().map(|&(t, dt)| (radius * t.powi(3), 3.0 * radius * t * t * dt)));
            }
            let arc = || panel(0.0, corner.angle, ARC_POINTS);
            points.extend(
                rings.iter().flat_map(|&(r, _)| arc().map(move |(theta, _)| corner.at + corner.ray(theta) * r)),
            );
            for exponent in corner.exponents(1.0) {
                let sector = Sector { slice, index, corner, radius, exponent };
                let mut weights = Vec::new();
                for (k, &(r, dr)) in rings.iter().enumerate() {
                    let factor = if k == 0 { radius.powf(-exponent) } else { -mass * sector.kernel(r) * dr };
                    weights.extend(arc().map(|(theta, w)| factor * w * sector.mode(theta)));
                }
                let edges = sector.edge_term(index, 0.0, -1.0) + sector.edge_term(corner.last_edge, corner.angle, 1.0);
                let constant = sector.vertex_term() + sector.source_term() + edges;
                functionals.push(Functional { corner: index, exponent, first, weights, constant });
            }
        }
        Self { points, functionals }
    }

    /// The corner and exponent of each γ.
    pub(crate) fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        self.functionals.iter().map(|functional| (functional.corner, functional.exponent))
    }

    /// Each γ in unit coordinates, from u at `points`. It is undefined where the data allow none.
    pub(crate) fn gammas(&self, values: &[f64]) -> Vec<f64> {
        let apply =
            |f: &Functional| f.constant + f.weights.iter().zip(&values[f.first..]).map(|(w, u)| w * u).sum::<f64>();
        self.functionals.iter().map(apply).collect()
    }
}
