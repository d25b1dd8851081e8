//! The singular functions of one corner: the real or imaginary parts of
//!
//! ```text
//! (z − vertex)^λ = exp(λ log(z − vertex))
//! ```
//!
//! The logarithm needs a branch cut that stays outside the domain. On the outer outline the cut
//! follows the boundary, since a straight one would cross a spiral. On a hole it runs to an anchor
//! inside the hole, through the Möbius map (z − vertex)/(z − anchor). A slit has no inside, so
//! Joukowski's map opens it into the circle |ζ| = 1, and (1 − 1/ζ)² stands for z − tip.
//!
//! With screening each function s is followed by r² s, r⁴ s, …, the terms of the Bessel series.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use crate::geometry::HAIR;
use crate::math::{Curve, Jet, Point};
use crate::physics::diffusion::{Corner, CornerMode, Domain, Part, Problem};
use crate::physics::elasticity::CornerLog;

/// Beyond this angle the two edges are too close for a network to tell apart.
const NEARLY_CRACKED: f64 = 1.8 * PI;

/// A power is one singular function s of a corner, with those that follow from it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Power {
    pub(crate) mode: CornerMode,
    /// It has this many terms of the binomial series that undoes the Möbius map near the vertex.
    pub(crate) corrections: usize,
    /// This many of r² s, r⁴ s, … follow it.
    pub(crate) companions: usize,
}

/// A family holds the functions of one corner.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Family {
    pub(crate) corner: usize,
    /// On a hole, the branch cut runs from the vertex to this point.
    pub(crate) anchor: Option<Point>,
    /// This is true if the anchor is the other tip of a slit.
    pub(crate) slit: bool,
    /// Adding this to the continued angle makes it θ.
    pub(crate) offset: f64,
    pub(crate) powers: Vec<Power>,
}

/// Returns a family's powers, with exponents below `order`. A power that is all but a polynomial
/// adds nothing to those of other corners, and a `lean` corner leaves it out.
pub(super) fn powers(
    problem: &Problem,
    part: &Part,
    family: &Family,
    order: f64,
    screened: bool,
    lean: bool,
) -> Vec<Power> {
    let origin = part.origins[family.corner];
    let corner = &problem.domain.corners[origin];
    let on_hole = family.anchor.is_some() && !family.slit;
    // A crack gets twice the order, since nothing else can differ between its two faces.
    let is_cracked =
        part.domain.corners[family.corner].angle > NEARLY_CRACKED && family.anchor.is_none();
    let limit = if is_cracked { 2.0 * order } else { order };

    let mut modes = Vec::new();
    if problem.jump(origin) != 0.0 {
        modes.push(CornerMode::angle());
    }
    if corner.joins_materials() {
        CornerMode::of_materials(&mut modes, corner, order);
        if !lean {
            for whole in 1..order.ceil() as u8 {
                modes.extend(cosine_and_sine(f64::from(whole)));
            }
        }
    } else if family.slit {
        let exponents = (1..=u8::MAX).map(|k| f64::from(k) * corner.leading_exponent());
        for exponent in exponents.take_while(|&exponent| exponent < order) {
            modes.extend(cosine_and_sine(exponent));
        }
    } else {
        for exponent in corner.exponents(limit) {
            let divided = CornerMode::beside_polynomials(exponent, corner.is_sine());
            let is_nearly_polynomial = exponent < order && !divided.confluent.is_empty();
            if !(lean && is_nearly_polynomial) {
                modes.push(CornerMode::power(exponent, corner.is_sine()));
            }
            if is_nearly_polynomial {
                modes.push(divided);
            }
        }
    }
    CornerMode::derive(&mut modes, corner, order);

    let mut powers = Vec::with_capacity(modes.len());
    for mode in modes {
        let corrections = if on_hole && mode.exponent > 0.0 {
            (limit - mode.exponent).ceil() as usize - 1
        } else {
            0
        };
        let companions = if screened {
            ((order - mode.exponent) / 2.0) as usize
        } else {
            0
        };
        powers.push(Power {
            mode,
            corrections,
            companions,
        });
    }
    powers
}

/// Returns the real and the imaginary part of one power.
fn cosine_and_sine(exponent: f64) -> [CornerMode; 2] {
    [false, true].map(|sine| CornerMode::power(exponent, sine))
}

/// Returns the stretch of a curve from its start to its leftmost point. A straight edge counts with
/// its start alone, since its end starts the next edge.
fn stretch_to_left(curve: Curve) -> Curve {
    if curve.is_straight() {
        Curve::segment(curve.start, curve.start)
    } else {
        curve.between(curve.start, curve.extreme(-Point::ONE))
    }
}

/// Returns the outer edge that reaches furthest to the left, and its stretch from its start to
/// there.
pub(crate) fn leftmost(domain: &Domain) -> (usize, Curve) {
    domain.loops[0]
        .clone()
        .map(|i| (i, stretch_to_left(domain.edges[i].curve)))
        .min_by(|(_, a), (_, b)| a.end.re.total_cmp(&b.end.re))
        .expect("an outline has edges")
}

/// Returns arg(p − vertex) for each vertex of the outer outline. Each is continuous throughout the
/// domain.
pub(super) fn outer_angles(domain: &Domain, p: Point) -> Vec<f64> {
    let edges = &domain.edges[domain.loops[0].clone()];
    let (leftmost, lead) = leftmost(domain);
    let mut angles = vec![0.0; edges.len()];
    let to_edge_start = if lead.start == lead.end {
        0.0
    } else {
        lead.subtended(p)
    };
    let mut angle = (p - lead.end).arg() - to_edge_start;
    for i in (leftmost..edges.len()).chain(0..leftmost) {
        angles[i] = angle;
        angle += edges[i].curve.subtended(p);
    }
    angles
}

impl Family {
    /// Lays the branch cut of the corner with this index. The family has no powers yet.
    pub(super) fn new(domain: &Domain, index: usize, anchor: Option<Point>) -> Self {
        let corner = &domain.corners[index];
        let edge = &domain.edges[index];
        let mut holes = domain.loops[1..].iter();
        let is_slit =
            edge.is_crack && holes.any(|edges| edges.len() == 2 && edges.contains(&index));
        if is_slit {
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

    /// Returns log(z − vertex), or on a hole its mapped form, with θ as the imaginary part. The
    /// second value is its derivative by z.
    pub(super) fn logarithm(
        &self,
        corner: &Corner,
        p: Point,
        outer_angles: &[f64],
    ) -> (Point, Point) {
        let offset = if p == corner.at {
            corner.ray(0.5 * corner.angle) * 1e-100
        } else {
            p - corner.at
        };
        match self.anchor {
            None => {
                let theta = outer_angles[self.corner] + self.offset;
                let log = Point::new(0.5 * offset.norm_sqr().ln(), theta);
                (log, offset.inv())
            }
            Some(other) if self.slit => {
                let half = 0.5 * (corner.at - other);
                let beyond = offset / half;
                let root = beyond.sqrt() * (beyond + 2.0).sqrt();
                // Joukowski's coordinate is ζ = 1 + rise.
                let rise = beyond + root;
                let log = 2.0 * (rise / (1.0 + rise)).ln() + Point::new(0.0, self.offset);
                (log, 2.0 / (rise * root * half))
            }
            Some(anchor) => {
                let shift = Point::new((corner.at - anchor).norm().ln(), self.offset);
                let log = (offset / (p - anchor)).ln() + shift;
                (log, offset.inv() - (p - anchor).inv())
            }
        }
    }

    /// Returns a point's coordinate z along θ = 0 of the corner, with a logarithm that is log z near the
    /// vertex.
    pub(super) fn corner_log(&self, corner: &Corner, p: Point, outer_angles: &[f64]) -> CornerLog {
        // The map of a slit has no derivative at its far tip.
        let is_at_far_tip = self.slit && self.anchor == Some(p);
        let p = if is_at_far_tip {
            p + corner.direction * HAIR
        } else {
            p
        };
        let (mut log, slope) = self.logarithm(corner, p, outer_angles);
        let offset = if p == corner.at {
            corner.ray(0.5 * corner.angle) * 1e-100
        } else {
            p - corner.at
        };
        let bend = match self.anchor {
            None => -slope * slope,
            Some(other) if self.slit => {
                let half = 0.5 * (corner.at - other);
                let beyond = offset / half;
                let root = beyond.sqrt() * (beyond + 2.0).sqrt();
                let rise = beyond + root;
                log += (0.5 * half.norm()).ln();
                -slope * ((rise + 1.0) / rise + (beyond + 1.0) / root) / (root * half)
            }
            Some(anchor) => (p - anchor).powi(-2) - offset.powi(-2),
        };
        let turn = corner.direction;
        CornerLog {
            z: offset * turn.conj(),
            log: [log, slope * turn, bend * turn * turn],
        }
    }

    /// Appends the jet at `p` of each power, followed by those of its companions.
    pub(super) fn push_jets(
        &self,
        corner: &Corner,
        p: Point,
        outer_angles: &[f64],
        jets: &mut Vec<Jet>,
    ) {
        let (log, slope) = self.logarithm(corner, p, outer_angles);
        let offset = p - corner.at;
        let step = self.anchor.map_or(Point::ZERO, |anchor| {
            corner.direction / (corner.at - anchor) * log.exp()
        });
        let square = Jet::new(offset.norm_sqr(), 2.0 * offset, 4.0);
        for power in &self.powers {
            let exponent = power.mode.exponent;
            let (value, rate) = power.mode.analytic(log, (log * exponent).exp());
            // This sums the binomial series, and its derivative by the logarithm.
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
