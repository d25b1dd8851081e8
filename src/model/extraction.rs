//! γ from the values of any solution, by the dual singular function (Blum and Dobrowolski, Computing 28, 1982).
//!
//! In a sector of radius R, s* = (r^−λ − r^λ/R^2λ) φ(λθ)/(λω) is harmonic and vanishes on the arc. Green's formula gives
//!
//! ```text
//! γ = 2/(ω R^λ) ∫ (u − u₀) φ dθ + ∬ (f − mass·u) s* + ∫ (g − αu) s* − ∫ (g − u₀) ∂s*/∂n
//! ```
//!
//! over the arc, the sector, its natural edges and its essential edges. u₀ is the essential data's limit at the vertex,
//! linear in θ across a jump. So γ is a weighted sum of values of u, plus a constant from the data.

use super::{Corner, Domain, Slice, domain::HAIR};
use crate::math::quadrature::{adaptive, crowded};
use crate::math::{Point, gauss, panel};

const ARC_POINTS: usize = 32;
/// Points on an edge lie at r = R t⁶, which smooths (u − u₀) s* even for a corner's second exponent.
const EDGE_POINTS: usize = 32;
/// The radius in lengths of decay. In a larger sector, the terms of the formula would cancel.
const MOST_DECAY: f64 = 3.0;

/// Where a term of the formula reads u.
#[derive(Clone, Copy)]
enum Term {
    Arc,
    Sector,
    /// With its α.
    Edge(f64),
    /// For what the points of such an edge leave of ∫ s*.
    Vertex(f64),
}

#[derive(Clone, Copy)]
struct Sample {
    term: Term,
    r: f64,
    theta: f64,
    measure: f64,
}

/// One γ, as a function of u at the extractor's points.
pub(crate) struct Functional {
    pub(crate) corner: usize,
    pub(crate) exponent: f64,
    /// Where its weights start among the points.
    first: usize,
    weights: Vec<f64>,
    constant: f64,
}

impl Functional {
    /// γ in unit coordinates. It is undefined where the data allow none.
    pub(crate) fn gamma(&self, values: &[f64]) -> f64 {
        self.constant + self.weights.iter().zip(&values[self.first..]).map(|(w, u)| w * u).sum::<f64>()
    }
}

/// The points round all singular corners at which u is read.
#[derive(Default)]
pub(crate) struct Extractor {
    pub(crate) points: Vec<Point>,
    /// Each corner with its radius and its samples, in the order of the points.
    sectors: Vec<(usize, f64, Vec<Sample>)>,
}

impl Extractor {
    /// The rings inside a sector, and the points on each, that keep all the digits of the direct solve.
    pub(crate) const FINE: [usize; 2] = [20, ARC_POINTS];

    /// For equations whose mass is at most about `mass` in size. `most` may limit each corner's radius.
    pub(crate) fn new(domain: &Domain, mass: f64, [rings, across]: [usize; 2], most: &dyn Fn(usize) -> f64) -> Self {
        let mut extractor = Self::default();
        for (index, corner) in domain.corners.iter().enumerate().filter(|(_, corner)| corner.is_singular()) {
            let radius =
                (0.5 * corner.clearance).min(MOST_DECAY / (mass.abs().sqrt() + corner.transfer())).min(most(index));
            let ring = |term, r: f64, weight: f64, count| {
                panel(0.0, corner.angle, count).map(move |(theta, dtheta)| Sample {
                    term,
                    r,
                    theta,
                    measure: weight * dtheta,
                })
            };
            let mut samples: Vec<_> = ring(Term::Arc, radius, 1.0, ARC_POINTS).collect();
            for (t, dt) in crowded(3, rings).filter(|_| mass != 0.0) {
                samples.extend(ring(Term::Sector, radius * t, radius * t * radius * dt, across));
            }
            extractor.points.extend(samples.iter().map(|sample| corner.at + corner.ray(sample.theta) * sample.r));
            for (edge, theta) in [(&domain.edges[index], 0.0), (&domain.edges[corner.last_edge], corner.angle)] {
                let alpha = edge.operator.transfer();
                if alpha > 0.0 {
                    for (t, dt) in crowded(6, EDGE_POINTS) {
                        samples.push(Sample { term: Term::Edge(alpha), r: radius * t, theta, measure: radius * dt });
                        let at = edge.just_inside(corner.at + corner.ray(theta) * (radius * t));
                        extractor.points.push(if radius * t > 10.0 * HAIR { at } else { corner.just_inside() });
                    }
                    samples.push(Sample { term: Term::Vertex(alpha), r: 0.0, theta, measure: 0.0 });
                    extractor.points.push(corner.just_inside());
                }
            }
            extractor.sectors.push((index, radius, samples));
        }
        extractor
    }

    /// One for each singular function. `mass` replaces the slice's, so that it can be −μ for an eigenfunction.
    pub(crate) fn functionals(&self, slice: &Slice<'_>, mass: f64) -> Vec<Functional> {
        let mut functionals = Vec::new();
        let mut first = 0;
        for &(index, radius, ref samples) in &self.sectors {
            let corner = &slice.domain().corners[index];
            for exponent in corner.exponents(1.0) {
                let dual = DualFunction { slice, index, corner, radius, exponent };
                let edges = dual.edge_term(index, 0.0, -1.0) + dual.edge_term(corner.last_edge, corner.angle, 1.0);
                let constant = dual.vertex_term() + dual.source_term() + edges;
                let weights = samples.iter().map(|&sample| dual.weight(sample, mass)).collect();
                functionals.push(Functional { corner: index, exponent, first, weights, constant });
            }
            first += samples.len();
        }
        functionals
    }
}

/// s* of one exponent of one corner.
struct DualFunction<'a> {
    slice: &'a Slice<'a>,
    index: usize,
    corner: &'a Corner,
    radius: f64,
    exponent: f64,
}

impl DualFunction<'_> {
    fn weight(&self, Sample { term, r, theta, measure }: Sample, mass: f64) -> f64 {
        let Self { radius, exponent, .. } = *self;
        let radial = |r: f64| self.kernel(r) / r;
        self.mode(theta)
            * match term {
                Term::Arc => measure * radius.powf(-exponent),
                Term::Sector => -mass * measure * radial(r),
                Term::Edge(alpha) => -alpha * measure * radial(r),
                Term::Vertex(alpha) => {
                    let summed: f64 = crowded(6, EDGE_POINTS).map(|(t, dt)| radius * dt * radial(radius * t)).sum();
                    -alpha * (radius.powf(1.0 - exponent) / (1.0 - exponent * exponent) - summed)
                }
            }
    }

    /// 2φ(λθ)/ω, which is s* without its radial factor.
    fn mode(&self, theta: f64) -> f64 {
        2.0 / self.corner.angle * self.corner.profile(self.exponent * theta).0
    }

    /// r times the radial factor.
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

    /// The share of one edge's data. Essential data are integrated by parts, which leaves
    /// their slope and avoids the cancellation in u − u₀.
    fn edge_term(&self, edge: usize, theta: f64, outward: f64) -> f64 {
        let (exponent, radius) = (self.exponent, self.radius);
        let side = &self.slice.domain().edges[edge];
        let along = side.curve.tangent(self.corner.at) * -outward;
        let (phi, phi_slope) = self.corner.profile(exponent * theta);
        let at = |r: f64| self.corner.at + along * r;
        let rising = |r: f64| (r / radius).powf(2.0 * exponent);
        let integral = if side.operator.is_essential() {
            let weight = |r: f64| 1.0 + rising(r) - 2.0 * rising(r).sqrt();
            -outward * phi_slope * self.weakly_singular(&|r| self.slice.slope(edge, at(r), along), &weight)
        } else {
            phi * self.weakly_singular(&|r| self.slice.data(edge, at(r)), &|r| 1.0 - rising(r))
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
