//! Extracts γ from a solution of any flat equation, by the dual function s* of the frozen one.
//!
//! Let w be the girth, and let w₀ and k₀ be frozen at the vertex. With the cut-off
//! η = (1 − r²/R²)², v = η s*, and ũ = u − u(vertex), Green's formula for both equations gives
//!
//! ```text
//! N γ = ∮ [w (k∇u·n) v − ũ η w₀ (k₀∇s*·n)] − ∬ [w k∇u·∇v + w (reaction·u − f) v − w₀ k₀∇s*·∇(ηũ)]
//! N   = ∮ w₀ (s* k₀∇s − s k₀∇s*) · n   round any circle
//! ```
//!
//! over the faces and the sectors within R. Each integrand is a sum of powers of r, so the rules
//! are graded towards the vertex, and take what is left there from the lowest power. The terms that
//! hold only the edges' data may be rougher, and are an [`ImproperIntegral`].

use rayon::prelude::*;

use super::improper::{ImproperIntegral, Integral};
use super::readings::stretch;
use crate::math::quadrature::MAX_ORDER;

use crate::math::{Jet, Measured, Point, Tensor, dot, panel};
use crate::physics::diffusion::{Corner, Problem, Slice};

/// A sector has this many points across each radian, for each order of the rule.
const POINTS_PER_RADIAN: f64 = 0.45;
/// N takes this many points across a sector that is not stretched.
const NORM_POINTS: f64 = 24.0;
/// No panel has a lower order.
const LEAST_ORDER: usize = 4;
/// The two points that stand for all nearer ones lie in this ratio.
const TAIL_SPREAD: f64 = 10.0;
/// A sector reaches this share of the way to the nearest other face or corner.
const REACH: f64 = 0.55;
/// The data along an edge get adaptive rules of this depth.
const DATA_DEPTH: usize = 6;

/// A point at which u is read, in polar coordinates about its corner.
#[derive(Clone, Copy)]
struct Station {
    sector: usize,
    /// A point on a face has 0 on the sector's first, and 1 on its last.
    side: Option<usize>,
    r: f64,
    theta: f64,
    weight: f64,
}

/// The points for one singular function. They follow the vertex in the extractor's list.
struct Survey {
    corner: usize,
    exponent: f64,
    radius: f64,
    /// The vertex has this index among the points.
    first: usize,
    /// There are none if the function has no γ.
    stations: Vec<Station>,
    /// This is what the edges' data add to N γ.
    of_data: Integral,
}

/// The points round all singular corners, and the formula for each γ.
pub(crate) struct FrozenExtractor {
    pub(crate) points: Vec<Point>,
    surveys: Vec<Survey>,
}

/// Returns the powers of r that the integrals over a small sector and along its faces go with. The
/// function has no γ unless the first is positive.
fn lowest_powers(slice: &Slice<'_>, index: usize, exponent: f64) -> [f64; 2] {
    let problem = slice.problem;
    let corner = &problem.domain.corners[index];
    let leading = if slice.jump(index) == 0.0 {
        corner.leading_exponent()
    } else {
        0.0
    };
    let follows_u = corner
        .sectors
        .iter()
        .any(|sector| problem.formulas.media[problem.domain.face(sector.faces[0]).1].reads_third());
    // k departs from k₀ as r does, or as u does if it depends on that.
    let departure = if follows_u { leading } else { 1.0 };
    // Where no edge holds u, the inflow at the vertex is not that of the data's own term.
    let is_free =
        slice.corner_values(index) == [None; 2] || problem.domain.floating_of(index).is_some();
    let on_faces = if is_free && corner.flanks.is_some() {
        0.0
    } else {
        leading
    };
    [leading - exponent + departure, on_faces - exponent + 1.0]
}

/// A distance from the vertex, as a share of R, with its weight.
struct Radius {
    share: f64,
    weight: f64,
    /// A ring at this distance needs a rule of this order.
    order: usize,
}

/// Makes a rule on [0, 1] whose panels are in log t. Below `nearest`, the function is taken for the
/// sum of t^(power − 1) for two powers. A panel that adds little gets a lower order.
fn radial_rule(powers: [f64; 2], nearest: f64, order: usize) -> Vec<Radius> {
    let depth = -nearest.min(0.01).ln();
    let mut rule = Vec::new();
    let mut from: f64 = 0.0;
    while from < depth {
        let to = (2.2 * from + 0.7).min(depth);
        let order = order
            .saturating_sub((0.5 * powers[0] * from) as usize)
            .max(LEAST_ORDER);
        for (s, ds) in panel(from, to, order) {
            rule.push(Radius {
                share: (-s).exp(),
                weight: (-s).exp() * ds,
                order,
            });
        }
        from = to;
    }
    let inner = (-depth).exp();
    let [first, second] = powers.map(|power| TAIL_SPREAD.powf(power - 1.0));
    let outer_weight = inner * (powers[1].recip() - powers[0].recip()) / (second - first);
    let order = rule[rule.len() - 1].order;
    rule.push(Radius {
        share: inner * TAIL_SPREAD,
        weight: outer_weight,
        order,
    });
    rule.push(Radius {
        share: inner,
        weight: inner / powers[0] - outer_weight * first,
        order,
    });
    rule
}

fn stations(slice: &Slice<'_>, survey: &Survey, order: usize, nearest: f64) -> Vec<Station> {
    let domain = slice.domain();
    let corner = &domain.corners[survey.corner];
    let [power, power_on_faces] = lowest_powers(slice, survey.corner, survey.exponent);
    let mut stations = Vec::new();
    if power <= 0.0 {
        return stations;
    }
    let radii = |power: f64| {
        let powers = [power, power + corner.leading_exponent()];
        let rule = radial_rule(powers, nearest / survey.radius, order).into_iter();
        rule.map(|own| {
            (
                own.share * survey.radius,
                own.weight * survey.radius,
                own.order,
            )
        })
    };
    for (sector, own) in corner.sectors.iter().enumerate() {
        let [low, high] = own.map.eigenvalues();
        let across = POINTS_PER_RADIAN * (own.angle + 1.0) * (high / low).sqrt();
        for (r, dr, order) in radii(power) {
            let [from, to] = own.span(r);
            for (theta, dtheta) in panel(from, to, ((across * order as f64) as usize).clamp(4, 100))
            {
                stations.push(Station {
                    sector,
                    side: None,
                    r,
                    theta,
                    weight: r * dr * dtheta,
                });
            }
        }
        for side in [0, 1] {
            let is_edge = own.faces[side] < domain.edges.len();
            // The two sides of a straight interface cancel, and a curved one is walked only once.
            let is_curved_interface = !is_edge && side == 0 && own.curvatures[side] != 0.0;
            if is_curved_interface || is_edge && !domain.is_axis(own.faces[side]) {
                stations.extend(radii(power_on_faces).map(|(r, dr, _)| Station {
                    sector,
                    side: Some(side),
                    r,
                    theta: own.span(r)[side],
                    weight: dr * stretch(own.curvatures[side], r),
                }));
            }
        }
    }
    stations
}

impl FrozenExtractor {
    /// Chooses the points, with rules of this order. `reach` gives the least and the largest distance
    /// from a corner at which u may be read.
    pub(crate) fn new(
        problem: &Problem,
        reaction: f64,
        order: usize,
        reach: &dyn Fn(usize) -> [f64; 2],
    ) -> Self {
        let domain = &problem.domain;
        let slice = problem.slice();

        let mut extractor = Self {
            points: Vec::new(),
            surveys: Vec::new(),
        };
        for (index, corner) in domain
            .corners
            .iter()
            .enumerate()
            .filter(|(_, corner)| corner.is_singular())
        {
            let [nearest, farthest] = reach(index);
            let nearest = nearest.max(1e4 * domain.rounding);
            let decay = reaction.abs().sqrt() + corner.transfer();
            let radius = (REACH * corner.clearance)
                .min(super::MOST_DECAY / decay)
                .min(farthest);
            for exponent in corner.exponents(1.0) {
                let first = extractor.points.len();
                let mut survey = Survey {
                    corner: index,
                    exponent,
                    radius,
                    first,
                    stations: Vec::new(),
                    of_data: Integral {
                        value: 0.0,
                        error: 0.0,
                    },
                };
                survey.of_data =
                    Formula::new(problem, &survey, problem.start_at(corner.at)).data_terms();
                survey.stations = stations(&slice, &survey, order, nearest);
                extractor.points.push(corner.at);
                extractor
                    .points
                    .extend(survey.stations.iter().map(|station| {
                        let at = corner.at + corner.ray(station.theta) * station.r;
                        let face = station
                            .side
                            .map(|side| corner.sectors[station.sector].faces[side]);
                        face.map_or(at, |face| domain.beside(face, at))
                    }));
                extractor.surveys.push(survey);
            }
        }
        extractor
    }

    /// Lists about the size of each singular function where it is read.
    pub(crate) fn sizes(&self, problem: &Problem) -> Vec<f64> {
        let surveys = self.surveys.iter();
        surveys
            .map(|own| {
                problem.domain.corners[own.corner].size_of(own.exponent)
                    * own.radius.powf(own.exponent)
            })
            .collect()
    }

    /// Returns each γ in unit coordinates, from the jets of the scaled unknown at the points. For
    /// an eigenmode, `reaction` is minus its eigenvalue. The errors are only those of the data's terms.
    pub(crate) fn gammas(&self, problem: &Problem, reaction: f64, jets: &[Jet]) -> Vec<Measured> {
        let surveys = self.surveys.par_iter().with_min_len(4);
        surveys
            .map(|survey| {
                Formula::new(problem, survey, jets[survey.first].value).gamma(reaction, jets)
            })
            .collect()
    }
}

/// The terms of the formula for one singular function.
struct Formula<'a> {
    slice: Slice<'a>,
    survey: &'a Survey,
    corner: &'a Corner,
    /// This is u at the vertex.
    apex: f64,
    /// These are the limits of the data on the two edges, where those are held.
    limits: [Option<f64>; 2],
    /// This is k₀ in each sector.
    frozen: Vec<Tensor>,
}

impl<'a> Formula<'a> {
    fn new(problem: &'a Problem, survey: &'a Survey, at_vertex: f64) -> Self {
        let domain = &problem.domain;
        let slice = problem.slice();
        let corner = &domain.corners[survey.corner];
        let floats = corner.flanks.is_some() && domain.floating_of(survey.corner).is_some();
        let limits = if floats {
            [None; 2]
        } else {
            slice.corner_values(survey.corner)
        };
        let apex = limits[0].or(limits[1]).unwrap_or(at_vertex);
        let frozen = corner.sectors.iter().map(|sector| {
            let inside = corner.at + corner.ray(sector.from + 0.5 * sector.angle) * 1e-14;
            problem.conductivity_or_nan(domain.face(sector.faces[0]).1, inside, apex)
        });
        Self {
            frozen: frozen.collect(),
            slice,
            survey,
            corner,
            apex,
            limits,
        }
    }

    fn point(&self, r: f64, theta: f64) -> Point {
        self.corner.at + self.corner.ray(theta) * r
    }

    /// Returns w and w₀. On the axis they are the same, and keep their digits near the vertex.
    fn girths(&self, r: f64, theta: f64) -> [f64; 2] {
        if self.corner.is_conical() {
            let domain = self.slice.domain();
            let per_radius = domain.girth(self.corner.at + 1.0);
            return [per_radius * r * self.corner.ray(theta).re; 2];
        }
        [self.point(r, theta), self.corner.at].map(|p| self.slice.domain().girth(p))
    }

    /// Returns s*, and its frozen flux w₀ k₀∇s*.
    fn dual(&self, sector: usize, r: f64, theta: f64) -> (Jet, Point) {
        let dual = self
            .corner
            .dual_jet_in(self.survey.exponent, sector, r, theta);
        let [_, frozen_girth] = self.girths(r, theta);
        (
            dual,
            self.frozen[sector].apply(dual.gradient()) * frozen_girth,
        )
    }

    fn cutoff(&self, r: f64, theta: f64) -> Jet {
        let square = self.survey.radius.powi(2);
        let fade = 1.0 - r * r / square;
        let slope = -4.0 * fade * r / square;
        Jet::new(fade * fade, self.corner.ray(theta) * slope, 0.0)
    }

    /// Returns N.
    fn norm(&self) -> f64 {
        let mut norm = 0.0;
        for (sector, own) in self.corner.sectors.iter().enumerate() {
            let [low, high] = own.map.eigenvalues();
            let needs = if self.corner.is_conical() {
                2.0
            } else {
                high / low
            };
            for (theta, dtheta) in panel(
                own.from,
                own.from + own.angle,
                (NORM_POINTS * needs).min(MAX_ORDER as f64) as usize,
            ) {
                let singular = self.corner.jet_in(self.survey.exponent, sector, 1.0, theta);
                let (dual, dual_flux) = self.dual(sector, 1.0, theta);
                let flux =
                    self.frozen[sector].apply(singular.gradient()) * self.girths(1.0, theta)[1];
                norm += dtheta
                    * dot(
                        flux * dual.value - dual_flux * singular.value,
                        self.corner.ray(theta),
                    );
            }
        }
        norm
    }

    /// Returns the integrand inside a sector.
    fn inside(&self, station: &Station, reaction: f64, u: Jet) -> f64 {
        let problem = self.slice.problem;
        let &Station {
            sector, r, theta, ..
        } = station;
        let at = self.point(r, theta);
        let (_, material) = problem.domain.face(self.corner.sectors[sector].faces[0]);
        let (dual, dual_flux) = self.dual(sector, r, theta);
        let cutoff = self.cutoff(r, theta);
        let v = dual.times(cutoff);
        let k = problem.conductivity_or_nan(material, at, u.value);
        let source = problem
            .source_at(material, at, u.value)
            .map_or(f64::NAN, |source| source.value);
        let of_equation =
            k.between(u.gradient(), v.gradient()) + (reaction * u.value - source) * v.value;
        let rise = Jet {
            value: u.value - self.apex,
            ..u
        };
        self.girths(r, theta)[0] * of_equation - dot(dual_flux, rise.times(cutoff).gradient())
    }

    /// Returns the outward normal of a sector's face, at its point on the ray at θ.
    fn normal(&self, sector: usize, side: usize, theta: f64) -> Point {
        // The tangent has turned twice as far as the ray.
        let tangent = self
            .corner
            .ray(2.0 * theta - self.corner.sectors[sector].span(0.0)[side]);
        tangent * [-Point::I, Point::I][side]
    }

    fn inflow(&self, edge: usize, at: Point, u: f64) -> f64 {
        self.slice
            .problem
            .inflow_at(edge, at, u)
            .map_or(f64::NAN, |inflow| inflow.value)
    }

    /// Returns the u at which the data's own term takes the inflow. It is known before any solve.
    fn reference_value(&self) -> f64 {
        self.limits[0]
            .or(self.limits[1])
            .unwrap_or(self.slice.problem.start_at(self.corner.at))
    }

    /// Returns the part of an edge's integrand that holds only data, at the distance r.
    fn data_on_edge(&self, sector: usize, side: usize, r: f64) -> f64 {
        let own = &self.corner.sectors[sector];
        let edge = own.faces[side];
        let theta = own.span(r)[side];
        let at = self.point(r, theta);
        let (dual, dual_flux) = self.dual(sector, r, theta);
        let fade = self.cutoff(r, theta).value;
        let length = stretch(own.curvatures[side], r);
        let Some(limit) = self.limits[side] else {
            let inflow = self.inflow(edge, at, self.reference_value());
            return fade * length * self.girths(r, theta)[0] * inflow * dual.value;
        };
        let factor = length * dot(dual_flux, self.normal(sector, side, theta));
        // What a jump would add on the tangent is left to `jump_term`.
        let of_jump = self.jump_factor(sector, side) * r.powf(-self.survey.exponent - 1.0)
            - (limit - self.apex) * factor;
        fade * (of_jump - (self.slice.data(edge, at) - limit) * factor)
    }

    /// Adds up the terms that hold only the data of the two edges.
    fn data_terms(&self) -> Integral {
        let domain = self.slice.domain();
        let Survey {
            exponent, radius, ..
        } = *self.survey;
        let mut sum = Integral {
            value: self.jump_term(),
            error: 0.0,
        };
        for (side, flank) in self.corner.flanks.iter().flatten().enumerate() {
            let sector = side * (self.corner.sectors.len() - 1);
            let h = |r: f64| self.data_on_edge(sector, side, r) * r.powf(exponent);
            let has_no_term =
                domain.is_axis(flank.edge) || domain.floating_of(flank.edge).is_some();
            let is_constant = self
                .slice
                .problem
                .edge_data(flank.edge)
                .value
                .constant()
                .is_some();
            if has_no_term || is_constant && h(0.5 * radius) == 0.0 {
                continue;
            }
            let integral = ImproperIntegral {
                h: &h,
                polynomial: [1.0, 0.0, 0.0],
                exponent,
                radius,
                rounding: domain.rounding,
                size: self.girths(radius, 0.0)[0].max(self.girths(radius, self.corner.angle)[0])
                    / self.corner.size_of(exponent),
            };
            sum.add(integral.evaluate(DATA_DEPTH));
        }
        sum
    }

    /// Returns the rest of the integrand on a face.
    fn on_face(&self, station: &Station, side: usize, u: Jet) -> f64 {
        let problem = self.slice.problem;
        let &Station {
            sector, r, theta, ..
        } = station;
        let face = self.corner.sectors[sector].faces[side];
        let at = self.point(r, theta);
        let (dual, mut dual_flux) = self.dual(sector, r, theta);
        let mut dual = dual.value;
        let mut flux = problem.face_flux(face, at, u).unwrap_or(f64::NAN);
        let mut rise = u.value - self.apex;
        match problem.domain.edges.get(face) {
            None => {
                let before = (sector + self.corner.sectors.len() - 1) % self.corner.sectors.len();
                let (beyond, beyond_flux) =
                    self.dual(before, r, self.corner.sectors[before].span(r)[1]);
                dual -= beyond.value;
                dual_flux -= beyond_flux;
            }
            Some(edge) if edge.is_essential() => rise = 0.0,
            Some(_) => {
                flux =
                    self.inflow(face, at, u.value) - self.inflow(face, at, self.reference_value());
            }
        }
        let inner = self.girths(r, theta)[0] * flux * dual
            - rise * dot(dual_flux, self.normal(sector, side, theta));
        self.cutoff(r, theta).value * inner
    }

    /// Returns ũ w₀ k₀∇s*·n on an edge's tangent at r = 1, if ũ stays at its limit there.
    fn jump_factor(&self, sector: usize, side: usize) -> f64 {
        let jump = self.limits[side].map_or(0.0, |limit| limit - self.apex);
        if jump == 0.0 {
            return 0.0;
        }
        let theta = self.corner.sectors[sector].span(0.0)[side];
        let normal = self.normal(sector, side, theta);
        jump * dot(self.dual(sector, 1.0, theta).1, normal)
    }

    /// Returns the finite part of the integral that a jump in the data makes on the last edge.
    fn jump_term(&self) -> f64 {
        let Survey {
            exponent, radius, ..
        } = *self.survey;
        let finite_part = -1.0 / exponent - 2.0 / (2.0 - exponent) + 1.0 / (4.0 - exponent);
        -self.jump_factor(self.corner.sectors.len() - 1, 1) * finite_part * radius.powf(-exponent)
    }

    fn gamma(&self, reaction: f64, jets: &[Jet]) -> Measured {
        if self.survey.stations.is_empty() {
            return Measured::unmeasured(f64::NAN);
        }
        let Integral {
            value: mut sum,
            error,
        } = self.survey.of_data;
        for (station, &u) in self
            .survey
            .stations
            .iter()
            .zip(&jets[self.survey.first + 1..])
        {
            sum += station.weight
                * match station.side {
                    Some(side) => self.on_face(station, side, u),
                    None => -self.inside(station, reaction, u),
                };
        }
        Measured { value: sum, error }.times(self.norm().recip())
    }
}
