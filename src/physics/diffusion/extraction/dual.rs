//! The dual singular function of one exponent, with its terms in the formula for γ:
//!
//! ```text
//! s* = (r^−λ − r^λ/R^2λ)/(2λ) · kφ(λθ)/∫kφ² dθ.
//! ```
//!
//! The first factor is called *radial* here, and the second *angular*.

use super::ARC_POINTS;
use super::improper::{ImproperIntegral, Integral, SETTLED};
use super::readings::{Reading, ReadingKind, edge_rule, stretch};
use crate::math::quadrature::adaptive;
use crate::math::{Point, panel};
use crate::physics::diffusion::{Corner, Sector, Slice};

/// The radial factor is r^−λ/(2λ) times the polynomial in (r/R)^λ with these coefficients.
const RADIAL: [f64; 3] = [1.0, 0.0, -1.0];
/// This polynomial takes its place once the term of an essential edge is integrated by parts.
const BY_PARTS: [f64; 3] = [1.0, -2.0, 1.0];

pub(super) struct DualFunction<'a> {
    slice: &'a Slice<'a>,
    /// The corner's index in the domain.
    index: usize,
    corner: &'a Corner,
    radius: f64,
    exponent: f64,
    /// ∫ kφ² dθ.
    norm: f64,
    /// The size of u, which sets the tolerances.
    size: f64,
}

impl<'a> DualFunction<'a> {
    pub(super) fn new(
        slice: &'a Slice<'a>,
        index: usize,
        radius: f64,
        exponent: f64,
        size: f64,
    ) -> Self {
        let corner = &slice.domain().corners[index];
        Self {
            slice,
            index,
            corner,
            radius,
            exponent,
            norm: corner.squared_norm(exponent),
            size,
        }
    }

    /// The real part of this is the angular factor.
    fn angular(&self, sector: usize, theta: f64) -> Point {
        self.corner.phasor(self.exponent, sector, theta)
            * (self.corner.sectors[sector].conductivity / self.norm)
    }

    /// Returns [`Self::angular`] on the tangent of a sector's face at the vertex.
    fn angular_on_tangent(&self, sector: usize, side: usize) -> Point {
        self.angular(sector, self.corner.sectors[sector].span(0.0)[side])
    }

    fn radial(&self, r: f64) -> f64 {
        let cutoff = 1.0 - (r / self.radius).powf(2.0 * self.exponent);
        r.powf(1.0 - self.exponent) * cutoff / (2.0 * self.exponent) / r
    }

    /// Returns the integral of the radial factor times r^power, from 0 to R.
    fn moment(&self, power: f64) -> f64 {
        self.radius.powf(power + 1.0 - self.exponent)
            / ((power + 1.0).powi(2) - self.exponent.powi(2))
    }

    /// Returns what [`edge_rule`] gives for [`Self::moment`].
    fn summed_moment(&self, power: f64) -> f64 {
        edge_rule(self.radius)
            .map(|(r, dr)| dr * self.radial(r) * r.powf(power))
            .sum()
    }

    /// Returns the weight in γ of what is read at one point.
    pub(super) fn weight(&self, reading: &Reading, reaction: f64) -> f64 {
        let &Reading {
            kind,
            sector,
            side,
            r,
            theta,
            measure,
        } = reading;
        match kind {
            ReadingKind::Arc => {
                self.angular(sector, theta).re * measure * self.radius.powf(-self.exponent)
            }
            ReadingKind::Interior => {
                let conductivity = self.corner.sectors[sector].conductivity;
                -reaction / conductivity * self.angular(sector, theta).re * measure * self.radial(r)
            }
            ReadingKind::Robin { alpha } => {
                -alpha * self.angular_on_tangent(sector, side).re * measure * self.radial(r)
            }
            ReadingKind::RobinVertex { alpha, other_r } => {
                self.robin_vertex_weight(reading, alpha, other_r)
            }
            ReadingKind::Slope { way, is_last } => {
                let measure = if is_last {
                    self.missed_slope_measure(r)
                } else {
                    measure
                };
                (self.departure(reading) * way.conj()).im * measure
            }
            ReadingKind::Rim => [-1.0, 1.0][side] * self.departure(reading).im,
            ReadingKind::Level => measure * self.vertex_term(1.0, 0.0),
        }
    }

    /// The two points at the vertex of a Robin edge make up for what the edge's rule misses of a
    /// constant and of the leading power. This returns the weight of one of them.
    fn robin_vertex_weight(&self, reading: &Reading, alpha: f64, other_r: f64) -> f64 {
        let power = self.corner.leading_exponent();
        // Where an edge holds u at the vertex, `edge_term` has that value's share.
        let of_constant = if self.corner.is_mixed() {
            0.0
        } else {
            self.moment(0.0)
        };
        let missed_constant = of_constant - self.summed_moment(0.0);
        let missed_power = self.moment(power) - self.summed_moment(power);
        let angular = self.angular_on_tangent(reading.sector, reading.side).re;
        -alpha * angular * (missed_power - missed_constant * other_r.powf(power))
            / (reading.r.powf(power) - other_r.powf(power))
    }

    /// Returns the measure by which the slope at `r` makes up for what a curved face's rule misses
    /// of the leading power.
    fn missed_slope_measure(&self, r: f64) -> f64 {
        let has_jump = self.slice.jump(self.index) != 0.0;
        let leading = if has_jump {
            0.0
        } else {
            self.corner.leading_exponent()
        };
        let power = leading - self.exponent;
        let summed: f64 = edge_rule(self.radius)
            .map(|(r, dr)| dr * r.powf(power))
            .sum();
        (self.radius.powf(power + 1.0) / (power + 1.0) - summed) / r.powf(power)
    }

    /// Returns the analytic function whose real part is s*, at a point of a curved face, less its
    /// value on the tangent.
    fn departure(&self, reading: &Reading) -> Point {
        let &Reading {
            sector,
            side,
            r,
            theta,
            ..
        } = reading;
        let change = self.angular(sector, theta) - self.angular_on_tangent(sector, side);
        (change.conj() - change * (r / self.radius).powf(2.0 * self.exponent))
            / (2.0 * self.exponent * r.powf(self.exponent))
    }

    /// Adds up the terms of γ that hold only data: those of u₀, of the source and of the two edges.
    pub(super) fn constant(&self) -> Integral {
        let [first, last] = self.slice.corner_values(self.index);
        let start = first.or(last).unwrap_or(0.0);
        let mut sum = Integral {
            value: self.vertex_term(start, self.slice.jump(self.index)),
            error: 0.0,
        };
        sum.add(self.source_term());
        if self.corner.flanks.is_some() {
            sum.add(self.edge_term(0, 0));
            sum.add(self.edge_term(self.corner.sectors.len() - 1, 1));
        }
        sum
    }

    /// Returns the term of u₀, which rises across each sector in proportion to its resistance.
    fn vertex_term(&self, mut start: f64, jump: f64) -> f64 {
        let whole: f64 = self.corner.sectors.iter().map(resistance).sum();
        let mut mean = 0.0;
        for (k, sector) in self.corner.sectors.iter().enumerate() {
            let rise = jump * resistance(sector) / whole;
            let terms = panel(0.0, 1.0, ARC_POINTS).map(|(t, dt)| {
                let angular = self.angular(k, sector.from + t * sector.angle).re;
                dt * sector.angle * (start + rise * t) * angular
            });
            mean += terms.sum::<f64>();
            start += rise;
        }
        -mean / self.radius.powf(self.exponent)
    }

    /// Returns ∬ f s*/k.
    fn source_term(&self) -> Integral {
        let exponent = self.exponent;
        let depth = if self.slice.source_cost() > 1000 {
            2
        } else {
            6
        };
        if self.slice.source_degree() == Some(0) && !self.corner.is_curved() {
            let ring = self.source_on_ring(self.radius, depth);
            let value = ring * self.radius.powf(2.0 - exponent) / (4.0 - exponent * exponent);
            return Integral { value, error: 0.0 };
        }
        self.integrate(&|r| r * self.source_on_ring(r, depth), RADIAL, depth - 2)
            .map(|integral| integral / (2.0 * exponent))
    }

    /// Integrates f/k times the angular factor over θ, at the distance `r`.
    fn source_on_ring(&self, r: f64, depth: usize) -> f64 {
        let corner = self.corner;
        // A ring's error counts by its weight, so rounding noise near the vertex is not chased.
        let tolerance = 10.0 * SETTLED * self.size / r.powf(2.0 - self.exponent);
        let of_sectors = corner.sectors.iter().enumerate().map(|(k, sector)| {
            let integrand = |theta| {
                let source = self.slice.source(corner.at + corner.ray(theta) * r);
                source * self.angular(k, theta).re / sector.conductivity
            };
            let [from, to] = sector.span(r);
            adaptive(&integrand, from, to, tolerance, depth)
        });
        of_sectors.sum()
    }

    /// Returns the term of one edge's data. Essential data are integrated by parts, which leaves
    /// their slope and avoids the cancellation in u − u₀.
    fn edge_term(&self, sector: usize, side: usize) -> Integral {
        let edge = self.corner.sectors[sector].faces[side];
        let curvature = self.corner.sectors[sector].curvatures[side];
        let curve = self.slice.domain().edges[edge].curve;
        let operator = self.slice.domain().edges[edge].operator;
        // The first edge leaves the vertex, and the last one arrives at it.
        let sense = [1.0, -1.0][side];
        let tangent = curve.tangent(self.corner.at);
        let point = |r: f64| {
            self.corner.at + tangent * Point::from_polar(sense * r, (0.5 * curvature * r).asin())
        };
        let along_edge = |data: &dyn Fn(Point) -> f64, polynomial| {
            self.integrate(&|r| data(point(r)) * stretch(curvature, r), polynomial, 6)
        };
        let angular = self.angular_on_tangent(sector, side);

        if operator.is_essential() {
            let slopes = along_edge(
                &|p| self.slice.slope(edge, p, sense * curve.tangent(p)),
                BY_PARTS,
            );
            return slopes.map(|integral| -sense * angular.im * integral / (2.0 * self.exponent));
        }
        // Rounding soon spoils a derivative near the vertex, and must not hide the powers of r in
        // the rest. So the two parts of g are integrated apart.
        let given = along_edge(&|p| self.slice.given(edge, p), RADIAL);
        let flux = along_edge(&|p| self.slice.exact_flux(edge, p), RADIAL);
        let held = self.slice.corner_values(self.index)[1 - side].unwrap_or(0.0);
        let cooling = operator.transfer() * held * 2.0 * self.exponent * self.moment(0.0);
        let total = Integral {
            value: given.value + flux.value - cooling,
            error: given.error + flux.error,
        };
        total.map(|integral| angular.re * integral / (2.0 * self.exponent))
    }

    /// Returns ∫₀ᴿ h(r) w(r) r^−λ dr, where w is a polynomial in (r/R)^λ.
    fn integrate(&self, h: &dyn Fn(f64) -> f64, polynomial: [f64; 3], depth: usize) -> Integral {
        let integral = ImproperIntegral {
            h,
            polynomial,
            exponent: self.exponent,
            radius: self.radius,
            rounding: self.slice.domain().rounding,
            size: self.size,
        };
        integral.evaluate(depth)
    }
}

fn resistance(sector: &Sector) -> f64 {
    sector.angle / sector.conductivity
}
