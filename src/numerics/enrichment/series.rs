//! Singular functions with no cut-off. Each is harmonic on the whole domain, so it adds nothing to the
//! interior residual and is paid for on the boundary alone.
//!
//! On the outer outline, the branch cut of log(z − vertex) follows the boundary: a straight cut would
//! cross a spiral. On a hole it runs to an anchor inside the hole, through the Möbius map
//! (z − vertex)/(z − anchor). A slit has no inside, so Joukowski's map opens it into the circle |ζ| = 1, and
//! (1 − 1/ζ)² stands for z − tip. With screening, r² s, r⁴ s, … are added: the terms of the Bessel series.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::Holding;
use super::poles::{self, Charted, Pole};
use crate::math::{Curve, Jet, Point, length};
use crate::model::{Corner, CornerMode, Domain, Part, Problem, Wave};

/// Beyond this angle the two edges are too close for a network to tell apart.
const NEARLY_CRACKED: f64 = 1.8 * PI;
/// The factor by which too long a series is shortened: small steps keep most of what fits.
const ORDER_STEP: f64 = 0.85;
/// The corners that keep their polynomials when a series is too long.
const FULL_CORNERS: usize = 4;
/// A corner gets a chart of its own above this angle. A flatter one leaves room for poles in the plane.
const CHARTED: f64 = 1.2 * PI;
/// An image in a straight edge is a logarithm. These multipoles make up for an arc or a Robin edge.
const IMAGE_ORDERS: usize = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Power {
    pub(crate) mode: CornerMode,
    /// Terms of the binomial series that undoes the Möbius map near the vertex.
    pub(crate) corrections: usize,
    /// How many of r² s, r⁴ s, … follow.
    pub(crate) companions: usize,
}

/// The functions of one corner.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Family {
    pub(crate) corner: usize,
    pub(crate) anchor: Option<Point>,
    /// Whether the anchor is the other tip of a slit.
    pub(crate) slit: bool,
    /// What to add to the continued angle to make it θ.
    pub(crate) offset: f64,
    pub(crate) powers: Vec<Power>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Series {
    /// The order that was used, which may be below the one asked for.
    pub(crate) order: f64,
    pub(crate) families: Vec<Family>,
    pub(crate) poles: Vec<Pole>,
}

/// A power that is all but a polynomial adds nothing to those of other corners. A `lean` corner leaves it out.
fn powers(
    problem: &Problem,
    part: &Part,
    family: &Family,
    order: f64,
    screened: bool,
    lean: bool,
) -> Vec<Power> {
    let origin = part.origins[family.corner];
    let on_hole = family.anchor.is_some() && !family.slit;
    let corner = &problem.domain.corners[origin];
    // Nothing else can differ between the two faces of a crack.
    let is_cracked =
        part.domain.corners[family.corner].angle > NEARLY_CRACKED && family.anchor.is_none();
    let limit = if is_cracked { 2.0 * order } else { order };
    let mut modes: Vec<_> = (problem.jump(origin) != 0.0)
        .then(CornerMode::angle)
        .into_iter()
        .collect();
    if corner.joins_materials() {
        CornerMode::of_materials(&mut modes, corner, order);
        let wholes = (1..order.ceil() as u8).filter(|_| !lean).map(f64::from);
        modes.extend(
            wholes.flat_map(|whole| [false, true].map(|sine| CornerMode::power(whole, sine))),
        );
    } else if family.slit {
        let exponents = (1..=u8::MAX).map(|k| f64::from(k) * corner.leading_exponent());
        let exponents = exponents.take_while(|&exponent| exponent < order);
        modes.extend(
            exponents
                .flat_map(|exponent| [false, true].map(|sine| CornerMode::power(exponent, sine))),
        );
    } else {
        for exponent in corner.exponents(limit) {
            let divided = CornerMode::beside_polynomials(exponent, corner.is_sine());
            let divided =
                Some(divided).filter(|divided| exponent < order && !divided.confluent.is_empty());
            modes.extend(
                (!lean || divided.is_none()).then(|| CornerMode::power(exponent, corner.is_sine())),
            );
            modes.extend(divided);
        }
    }
    CornerMode::derive(&mut modes, corner, order);
    let power = |mode: CornerMode| Power {
        corrections: if on_hole && mode.exponent > 0.0 {
            (limit - mode.exponent).ceil() as usize - 1
        } else {
            0
        },
        companions: if screened {
            ((order - mode.exponent) / 2.0) as usize
        } else {
            0
        },
        mode,
    };
    modes.into_iter().map(power).collect()
}

/// The outer edge that reaches furthest to the left, and its stretch from its start to there.
pub(crate) fn leftmost(domain: &Domain) -> (usize, Curve) {
    let lead = |i: usize| {
        let curve = domain.edges[i].curve;
        (
            i,
            if curve.is_straight() {
                Curve::segment(curve.start, curve.start)
            } else {
                curve.between(curve.start, curve.extreme(-Point::ONE))
            },
        )
    };
    domain.loops[0]
        .clone()
        .map(lead)
        .min_by(|a, b| a.1.end.re.total_cmp(&b.1.end.re))
        .expect("an outline has edges")
}

/// arg(p − vertex) for each vertex of the outer outline, continuous throughout the domain.
fn outer_angles(domain: &Domain, p: Point) -> Vec<f64> {
    let edges = &domain.edges[domain.loops[0].clone()];
    let (leftmost, lead) = leftmost(domain);
    let mut angles = vec![0.0; edges.len()];
    let mut angle = (p - lead.end).arg()
        - if lead.start == lead.end {
            0.0
        } else {
            lead.subtended(p)
        };
    for i in (leftmost..edges.len()).chain(0..leftmost) {
        angles[i] = angle;
        angle += edges[i].curve.subtended(p);
    }
    angles
}

impl Family {
    fn new(domain: &Domain, index: usize, anchor: Option<Point>) -> Self {
        let corner = &domain.corners[index];
        let edge = &domain.edges[index];
        if edge.is_crack
            && domain.loops[1..]
                .iter()
                .any(|edges| edges.len() == 2 && edges.contains(&index))
        {
            return Self {
                corner: index,
                anchor: Some(edge.curve.end),
                slit: true,
                offset: PI,
                powers: Vec::new(),
            };
        }
        let offset = if let Some(anchor) = anchor {
            // The principal angle jumps only on the way to the anchor, which is outside the domain.
            let inward = corner.ray(0.5 * corner.angle) / (corner.at - anchor);
            0.5 * corner.angle - inward.arg()
        } else {
            let probe = corner.at + corner.ray(0.5 * corner.angle) * (0.5 * corner.clearance);
            0.5 * corner.angle - outer_angles(domain, probe)[index]
        };
        Self {
            corner: index,
            anchor,
            slit: false,
            offset,
            powers: Vec::new(),
        }
    }

    /// log(z − vertex) or on a hole its Möbius form, with θ as the imaginary part, and the derivative.
    fn logarithm(&self, corner: &Corner, p: Point, outer_angles: &[f64]) -> (Point, Point) {
        let offset = if p == corner.at {
            corner.ray(0.5 * corner.angle) * 1e-100
        } else {
            p - corner.at
        };
        match self.anchor {
            None => (
                Point::new(
                    0.5 * offset.norm_sqr().ln(),
                    outer_angles[self.corner] + self.offset,
                ),
                offset.inv(),
            ),
            Some(other) if self.slit => {
                let half = 0.5 * (corner.at - other);
                let beyond = offset / half;
                let root = beyond.sqrt() * (beyond + 2.0).sqrt();
                let rise = beyond + root;
                (
                    2.0 * (rise / (1.0 + rise)).ln() + Point::new(0.0, self.offset),
                    2.0 / (rise * root * half),
                )
            }
            Some(anchor) => (
                (offset / (p - anchor)).ln()
                    + Point::new((corner.at - anchor).norm().ln(), self.offset),
                offset.inv() - (p - anchor).inv(),
            ),
        }
    }

    fn push_jets(&self, corner: &Corner, p: Point, outer_angles: &[f64], jets: &mut Vec<Jet>) {
        let (log, slope) = self.logarithm(corner, p, outer_angles);
        let offset = p - corner.at;
        let step = self.anchor.map_or(Point::ZERO, |anchor| {
            corner.direction / (corner.at - anchor) * log.exp()
        });
        let square = Jet::new(offset.norm_sqr(), 2.0 * offset, 4.0);
        for power in &self.powers {
            let exponent = power.mode.exponent;
            let (value, rate) = power.mode.analytic(log, (log * exponent).exp());
            let mut term = Point::ONE;
            let mut sum = Point::ONE;
            let mut sum_rate = Point::ZERO;
            for m in (1..=power.corrections).map(|m| m as f64) {
                term *= step * ((exponent + m - 1.0) / m);
                sum += term;
                sum_rate += term * m;
            }
            let mut jet = Jet::harmonic(
                value * sum,
                (rate * sum + value * sum_rate) * slope,
                power.mode.sine,
            );
            for _ in 0..=power.companions {
                jets.push(jet);
                jet = jet.times(square);
            }
        }
    }
}

impl Series {
    /// The series of some corners of a part, with exponents below `order`.
    /// The order is lowered until there are at most `most` functions, which bounds the cost of a step.
    pub(crate) fn new(
        problem: &Problem,
        part: &Part,
        corners: &[usize],
        order: f64,
        screened: bool,
        most: usize,
    ) -> Self {
        let domain = &part.domain;
        let holes = poles::Holes::new(domain);

        let families = corners
            .iter()
            .map(|&i| Family::new(domain, i, holes.anchor(domain, i)))
            .collect();
        let mut series = Self {
            order,
            families,
            poles: Vec::new(),
        };
        let mut lean = false;
        loop {
            for family in &mut series.families {
                family.powers = powers(
                    problem,
                    part,
                    family,
                    series.order,
                    screened,
                    lean && family.corner >= FULL_CORNERS,
                );
            }
            series.poles = holes.poles(series.order);
            // In a tip's chart, infinity lies at i. This is log |ζ|, which carries the slit's net flux.
            let tips = (1..)
                .zip(&series.families)
                .filter(|(_, family)| family.slit);
            series.poles.extend(tips.map(|(chart, _)| Pole {
                orders: 0,
                logarithm: true,
                ..Pole::simple(chart, Point::I, 1.0)
            }));
            if series.len() <= most || series.order <= 1.0 {
                return series;
            }
            if std::mem::replace(&mut lean, true) {
                series.order = (ORDER_STEP * series.order).max(1.0);
            }
        }
    }

    pub(crate) fn len(&self) -> usize {
        let powers = self.families.iter().flat_map(|family| &family.powers);
        powers.map(|power| 1 + power.companions).sum::<usize>()
            + self.poles.iter().map(Pole::len).sum::<usize>()
    }

    pub(super) fn is_harmonic(&self) -> bool {
        self.families
            .iter()
            .flat_map(|family| &family.powers)
            .all(|power| power.companions == 0)
    }

    pub(super) fn holding(
        &self,
        domain: &Domain,
        corner: usize,
        exponent: f64,
        wave: Wave,
    ) -> Vec<Holding> {
        let mut found = Vec::new();
        let mut index = 0;
        // The functions of both tips share in it.
        if self
            .families
            .iter()
            .any(|family| family.corner == corner && family.slit)
        {
            return found;
        }
        let mut amplitudes = wave.amplitudes;
        for family in &self.families {
            for power in &family.powers {
                if let Some(share) = power
                    .mode
                    .share(exponent)
                    .filter(|_| family.corner == corner)
                {
                    let part = usize::from(power.mode.sine);
                    // The first term with each part makes up the function.
                    let amplitude = std::mem::take(&mut amplitudes[part]) / share;
                    found.push(Holding {
                        term: index,
                        share: share * wave.weights[part],
                        amplitude,
                    });
                }
                index += 1 + power.companions;
            }
        }
        // A corner's chart is ζ = z^(π/ω), so a pole there holds its term linear in ζ.
        let is_charted = (exponent - PI / domain.corners[corner].angle).abs() < 1e-12;
        for pole in &self.poles {
            if is_charted && pole.chart > 0 && self.families[pole.chart - 1].corner == corner {
                let slope = -pole.size / (pole.at * pole.at);
                let shares = slope * Point::new(wave.weights[0], wave.weights[1]);
                found.push(Holding {
                    term: index,
                    share: shares.re,
                    amplitude: 0.0,
                });
                found.push(Holding {
                    term: index + 1,
                    share: shares.im,
                    amplitude: 0.0,
                });
            }
            index += pole.len();
        }
        found
    }

    /// The same series without the Bessel terms.
    pub(crate) fn harmonic(&self) -> Self {
        let mut series = self.clone();
        series
            .families
            .iter_mut()
            .flat_map(|family| &mut family.powers)
            .for_each(|power| power.companions = 0);
        series
    }

    pub(crate) fn add(&mut self, pole: Pole) {
        self.poles.push(pole);
    }

    /// Adds what the field of each well needs in a part: its images in the near edges, or in another part its own pole.
    pub(crate) fn mirror_wells(&mut self, problem: &Problem, domain: &Domain) {
        for well in &problem.wells {
            let mut feet: Vec<_> = domain
                .curves()
                .map(|curve| curve.nearest(well.at))
                .collect();
            feet.sort_by(|a, b| length(a - well.at).total_cmp(&length(b - well.at)));
            feet.dedup();
            let images = feet
                .into_iter()
                .take(2)
                .map(|foot| 2.0 * foot - well.at)
                .filter(|_| domain.contains(well.at));
            for at in images.chain([well.at]).filter(|&at| !domain.contains(at)) {
                let size = domain.distance(at);
                let pole = Pole {
                    orders: IMAGE_ORDERS,
                    logarithm: true,
                    ..Pole::simple(0, at, size)
                };
                self.poles
                    .extend((size > 0.3 * domain.distance(well.at)).then_some(pole));
            }
        }
    }

    /// The plane, then the charts of the re-entrant corners, sharpest first.
    pub(crate) fn charts(&self, domain: &Domain) -> Vec<usize> {
        let angle = |chart: usize| domain.corners[self.families[chart - 1].corner].angle;
        let mut opened: Vec<_> = (1..=self.families.len())
            .filter(|&chart| angle(chart) > CHARTED)
            .collect();
        opened.sort_by(|&a, &b| angle(b).total_cmp(&angle(a)));
        opened.insert(0, 0);
        opened
    }

    /// Gives the coordinate of `p` in any chart.
    pub(crate) fn atlas<'a>(
        &'a self,
        domain: &'a Domain,
        p: Point,
    ) -> impl Fn(usize) -> Charted + 'a {
        let angles = outer_angles(domain, nudged(domain, p));
        move |chart| self.charted(domain, p, &angles, chart)
    }

    fn charted(&self, domain: &Domain, p: Point, outer_angles: &[f64], chart: usize) -> Charted {
        let Some(family) = chart.checked_sub(1).map(|k| &self.families[k]) else {
            return Charted {
                at: p,
                rate: Point::ONE,
            };
        };
        let corner = &domain.corners[family.corner];
        let (log, slope) = family.logarithm(corner, p, outer_angles);
        let exponent = PI / corner.angle;
        let at = (log * exponent).exp();
        Charted {
            at,
            rate: at * slope * exponent,
        }
    }

    /// About the distance from `p` to the nearest place outside the domain where a function is unbounded.
    pub(crate) fn clearance(&self, domain: &Domain, p: Point) -> f64 {
        let atlas = self.atlas(domain, p);
        let poles = self.poles.iter().map(|pole| {
            let Charted { at, rate } = atlas(pole.chart);
            length(at - pole.at) / length(rate)
        });
        let anchors = self
            .families
            .iter()
            .filter_map(|family| family.anchor.filter(|_| !family.slit))
            .map(|anchor| length(p - anchor));
        poles.chain(anchors).fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn push_jets(&self, domain: &Domain, p: Point, jets: &mut Vec<Jet>) {
        let angles = outer_angles(domain, nudged(domain, p));
        for family in &self.families {
            family.push_jets(&domain.corners[family.corner], p, &angles, jets);
        }
        for poles in self.poles.chunk_by(|a, b| a.chart == b.chart) {
            let charted = self.charted(domain, p, &angles, poles[0].chart);
            for pole in poles {
                pole.push_jets(charted, jets);
            }
        }
    }
}

/// A point, or for a vertex one a hair inside.
fn nudged(domain: &Domain, p: Point) -> Point {
    domain
        .corners
        .iter()
        .find(|corner| corner.at == p)
        .map_or(p, Corner::just_inside)
}
