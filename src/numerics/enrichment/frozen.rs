//! The functions that are added to a network on a general problem, and how they are evaluated.
//! `products.rs` chooses them.
//!
//! Each belongs to a centre, which is a corner or a point inside a hole, and is one of
//!
//! ```text
//! ρ^μ cos νϑ,    ρ^μ sin νϑ,    ρ^μ P_ν(cos ψ),
//! ```
//!
//! perhaps times a logarithm. ρ and ϑ are the polar coordinates of the equation frozen at the
//! centre. The branch cuts are laid as those of a [`Family`](super::Family) are.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::Holding;
use super::family::{Family, outer_angles};
use super::series::nudged;
use crate::math::{Jet, Legendre, LogPolar, Point, Tensor};
use crate::physics::diffusion::{Corner, Domain, Wave};

/// Exponents closer than this are one.
pub(super) const SAME: f64 = 1e-9;

/// This is how a function varies with the angle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Angular {
    Cosine,
    Sine,
    /// This is `P_ν(cos ψ)`, which is regular on the axis below the vertex.
    LegendreBelow,
    /// This is `P_ν(−cos ψ)`, which is regular on the axis above it.
    LegendreAbove,
    /// These are the two, raised to the whole power μ/ν.
    RaisedBelow,
    RaisedAbove,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Logarithm {
    None,
    /// The function is multiplied by log ρ.
    Real,
    /// ρ^μ e^(iνϑ) is multiplied by log ρ + iϑ, before its real or imaginary part is taken.
    Complex,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PolarFunction {
    /// This is μ.
    pub(crate) power: f64,
    /// This is ν.
    pub(crate) frequency: f64,
    pub(crate) angular: Angular,
    pub(crate) logarithm: Logarithm,
}

/// This says where the angle about a centre jumps.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum BranchCut {
    /// The functions have whole frequencies, so it does not matter.
    Anywhere,
    /// The cut follows the outer outline.
    Outside,
    /// The cut runs to this point, which is outside the domain.
    Anchor(Point),
    /// The cut is a straight slit, which has its other tip here.
    Slit(Point),
}

/// A frozen family holds the functions of one centre.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FrozenFamily {
    pub(crate) centre: Point,
    /// The centre may be this corner of the part.
    pub(crate) corner: Option<usize>,
    /// This takes an offset from the centre to the frozen coordinates.
    pub(crate) map: Tensor,
    pub(crate) cut: BranchCut,
    /// Adding this to the continued angle makes it ϑ.
    pub(crate) offset: f64,
    /// On an axis, ψ is ϑ plus this.
    pub(crate) axis_angle: f64,
    pub(crate) functions: Vec<PolarFunction>,
}

/// Returns `P_ν(cos ψ)` with its first two derivatives by ψ.
fn regular_below(nu: f64, psi: f64) -> [f64; 3] {
    Legendre::regular(nu, psi).profile(nu, psi)
}

fn regular_above(nu: f64, psi: f64) -> [f64; 3] {
    let [value, slope, curvature] = regular_below(nu, PI - psi);
    [value, -slope, curvature]
}

/// Raises a function, with its two derivatives, to a whole power of at least two.
fn raised([value, slope, curvature]: [f64; 3], power: f64) -> [f64; 3] {
    let power = power.round();
    let lowered = value.powi(power as i32 - 2);
    [
        lowered * value * value,
        power * lowered * value * slope,
        power * lowered * (value * curvature + (power - 1.0) * slope * slope),
    ]
}

impl PolarFunction {
    fn jet(self, polar: &LogPolar, axis_angle: f64) -> Jet {
        let nu = self.frequency;
        let psi = (axis_angle + polar.angle.value).clamp(0.0, PI);
        let (sin, cos) = (nu * polar.angle.value).sin_cos();
        let cosine = [cos, -nu * sin, -nu * nu * cos];
        let sine = [sin, nu * cos, -nu * nu * sin];
        let profile = match self.angular {
            Angular::Cosine => cosine,
            Angular::Sine => sine,
            Angular::LegendreBelow => regular_below(nu, psi),
            Angular::LegendreAbove => regular_above(nu, psi),
            Angular::RaisedBelow => raised(regular_below(nu, psi), self.power / nu),
            Angular::RaisedAbove => raised(regular_above(nu, psi), self.power / nu),
        };
        let plain = polar.power(self.power, profile);
        if self.logarithm == Logarithm::None {
            return plain;
        }
        let real = polar.times(plain, polar.log_radius);
        if self.logarithm == Logarithm::Real {
            return real;
        }
        let conjugate = if self.angular == Angular::Sine {
            cosine
        } else {
            sine.map(|part| -part)
        };
        real + polar.times(polar.power(self.power, conjugate), polar.angle)
    }
}

impl FrozenFamily {
    /// Makes the family of a centre about which no function has a branch cut.
    pub(super) fn about(centre: Point, map: Tensor) -> Self {
        Self {
            centre,
            corner: None,
            map,
            cut: BranchCut::Anywhere,
            offset: 0.0,
            axis_angle: 0.0,
            functions: Vec::new(),
        }
    }

    /// Lays the branch cut of a corner. `whole` is the corner that it is one sector of. The family
    /// has no functions yet.
    pub(super) fn of_corner(
        domain: &Domain,
        index: usize,
        whole: &Corner,
        anchor: Option<Point>,
    ) -> Self {
        let corner = &domain.corners[index];
        let bisector = corner.ray(0.5 * corner.angle);
        let (sector, _) = whole.sector_at(whole.theta(bisector));
        let map = whole.sectors[sector].map;
        let span = whole.polar_span(sector);
        let plain = Family::new(domain, index, anchor);
        let turn_of_first = map.turn(corner.direction);
        let (cut, offset) = match plain.anchor {
            Some(tip) if plain.slit => (BranchCut::Slit(tip), plain.offset),
            Some(anchor) => {
                let frozen_bisector = 0.5 * corner.angle + map.turn(bisector) - turn_of_first;
                let inward = map.apply(bisector) / map.apply(corner.at - anchor);
                (BranchCut::Anchor(anchor), frozen_bisector - inward.arg())
            }
            None => (BranchCut::Outside, plain.offset - turn_of_first),
        };
        Self {
            corner: Some(index),
            cut,
            offset,
            axis_angle: span.map_or(0.0, |[from, _]| from),
            ..Self::about(corner.at, map)
        }
    }

    /// Returns the coordinates of a point of the domain.
    fn polar(&self, domain: &Domain, p: Point, outer_angles: &[f64], metric: Tensor) -> LogPolar {
        let offset = match self.corner.map(|corner| &domain.corners[corner]) {
            Some(corner) if p == corner.at => corner.ray(0.5 * corner.angle) * 1e-60,
            _ if p == self.centre => Point::from(1e-60),
            _ => p - self.centre,
        };
        let zeta = self.map.apply(offset);
        let shift = Point::new(0.0, self.offset);
        let derivatives = match (self.cut, self.corner) {
            (BranchCut::Anchor(anchor), _) => {
                let beyond = self.map.apply(p - anchor);
                let size = self.map.apply(self.centre - anchor).norm();
                [
                    (zeta * size / beyond).ln() + shift,
                    zeta.inv() - beyond.inv(),
                    (beyond * beyond).inv() - (zeta * zeta).inv(),
                ]
            }
            (BranchCut::Slit(tip), _) => {
                let half = 0.5 * self.map.apply(self.centre - tip);
                let beyond = zeta / half;
                let root = beyond.sqrt() * (beyond + 2.0).sqrt();
                // Joukowski's coordinate is 1 + rise.
                let rise = beyond + root;
                let first = 2.0 / (rise * root * half);
                let fall = (1.0 + rise) / (rise * root) + (1.0 + beyond) / (root * root);
                [
                    2.0 * (rise / (1.0 + rise)).ln() + shift,
                    first,
                    -first * fall / half,
                ]
            }
            (BranchCut::Outside, Some(corner)) => {
                let angle = outer_angles[corner] + self.map.turn(offset) + self.offset;
                return LogPolar::plain(offset, angle, self.map, metric);
            }
            _ => return LogPolar::plain(offset, zeta.arg(), self.map, metric),
        };
        LogPolar::new(derivatives, self.map, metric)
    }

    /// Lists the jet at `p` of each function.
    pub(super) fn jets(
        &self,
        domain: &Domain,
        p: Point,
        outer_angles: &[f64],
        metric: Tensor,
    ) -> impl Iterator<Item = Jet> {
        let polar = self.polar(domain, p, outer_angles, metric);
        self.functions
            .iter()
            .map(move |function| function.jet(&polar, self.axis_angle))
    }
}

/// A frozen series holds the families of one part.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FrozenSeries {
    /// This is the order that was used, which may be below the one asked for.
    pub(crate) order: f64,
    pub(crate) families: Vec<FrozenFamily>,
}

impl FrozenSeries {
    pub(crate) fn len(&self) -> usize {
        self.families
            .iter()
            .map(|family| family.functions.len())
            .sum()
    }

    pub(super) fn push_jets(&self, domain: &Domain, p: Point, metric: Tensor, jets: &mut Vec<Jet>) {
        let angles = outer_angles(domain, nudged(domain, p));
        for family in &self.families {
            jets.extend(family.jets(domain, p, &angles, metric));
        }
    }

    /// Returns the functions that hold ρ^λ φ at a corner, where φ is this wave.
    pub(super) fn holding(&self, corner: usize, exponent: f64, wave: Wave) -> Vec<Holding> {
        let all = self.families.iter().flat_map(|family| {
            family
                .functions
                .iter()
                .map(move |function| (family, function))
        });
        let mut found = Vec::new();
        for (term, (family, function)) in all.enumerate() {
            // At a slit the functions of both tips share in it, so none is singled out.
            let is_own = family.corner == Some(corner) && !matches!(family.cut, BranchCut::Slit(_));
            let is_alike = [function.power, function.frequency]
                .iter()
                .all(|own| (own - exponent).abs() < SAME);
            if is_own && is_alike && function.logarithm == Logarithm::None {
                let part = usize::from(function.angular == Angular::Sine);
                found.push(Holding {
                    term,
                    share: wave.weights[part],
                    amplitude: wave.amplitudes[part],
                });
            }
        }
        found
    }
}
