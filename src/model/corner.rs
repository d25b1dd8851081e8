//! A corner and its exponents. In one material they are (k − ½)π/ω where an essential condition meets a natural one,
//! and else kπ/ω.
//!
//! Near it, u ≈ u(vertex) + Σ γ r^λ φ(λθ). φ is the sine if the edge at θ = 0 is essential, else the cosine. Where
//! materials meet, both come from [`spectrum`].

use std::f64::consts::{PI, TAU};

use serde::{Deserialize, Serialize};

use super::spectrum::{self, Layer, Profile};
use super::{BoundaryOperator, Condition, VertexId, domain::HAIR};
use crate::math::{Jet, Point, length};
use crate::notation::rounded;

/// An exponent this close to a bound counts as equal to it.
const TIE: f64 = 1e-9;

/// Why there is a corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum CornerKind {
    /// A vertex of the outline or of a hole.
    Vertex,
    /// A region's vertex that is none of those.
    Junction,
    /// Where the halves of a circle meet.
    Seam,
    Well,
}

/// One of the two edges at a corner of the boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Flank {
    pub(crate) edge: usize,
    pub(crate) condition: Condition,
    pub(crate) operator: BoundaryOperator,
}

/// The part of a corner's wedge between two faces, which is of one material.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Sector {
    /// The face that leaves the corner at its start, and the one that arrives at its end.
    pub(crate) faces: [usize; 2],
    /// Theirs, on the way out of the corner.
    pub(crate) curvatures: [f64; 2],
    /// θ at its start.
    pub(crate) from: f64,
    pub(crate) angle: f64,
    pub(crate) conductivity: f64,
}

impl Sector {
    /// θ of its two faces at a distance from the corner.
    pub(crate) fn span(&self, r: f64) -> [f64; 2] {
        let [first, last] = self
            .curvatures
            .map(|curvature| (0.5 * curvature * r).asin());
        [self.from + first, self.from + self.angle + last]
    }
}

/// A point at which u need not be smooth, with its wedge. θ runs counter-clockwise through the domain, from the first
/// edge to the last, or round an inner point from the direction of x.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Corner {
    pub(crate) kind: CornerKind,
    pub(crate) at: Point,
    /// The same point in the user's own digits.
    pub(crate) user_at: Point,
    pub(crate) id: VertexId,
    /// From 1, through the outer outline, the holes, the regions and the wells.
    pub(crate) number: usize,
    /// The interior angle ω, in (0, 2π].
    pub(crate) angle: f64,
    /// The unit vector of θ = 0.
    pub(crate) direction: Point,
    /// At θ = 0 and at θ = ω. An inner point has none.
    pub(crate) flanks: Option<[Flank; 2]>,
    /// A well has none.
    pub(crate) sectors: Vec<Sector>,
    /// The radius of the largest sector here that meets no other edge, and in which its own bend little.
    pub(crate) clearance: f64,
    /// Where materials meet, those of the exponents below one, or else of the first.
    pub(super) profiles: Vec<Profile>,
}

impl Corner {
    /// Works out the profiles of the exponents below a bound, once the sectors are known.
    pub(crate) fn with_profiles(mut self, below: f64) -> Self {
        if self.joins_materials() {
            let exponents = spectrum::exponents(
                &self.layers(),
                self.essential(),
                below + 2.0 * TAU / self.angle,
            );
            self.profiles = spectrum::profiles(&self.layers(), self.essential(), &exponents);
            self.profiles.truncate(
                exponents
                    .iter()
                    .filter(|&&exponent| exponent < below - TIE)
                    .count()
                    .max(1),
            );
            for k in 0..self.profiles.len() {
                let (value, slope) = self.profile(self.profiles[k].exponent, 0.0);
                let sign = if value.abs() > TIE { value } else { slope }.signum();
                self.profiles[k]
                    .amplitudes
                    .iter_mut()
                    .for_each(|amplitude| *amplitude *= sign);
            }
        }
        self
    }

    fn layers(&self) -> Vec<Layer> {
        self.sectors
            .iter()
            .map(|sector| [sector.angle, sector.conductivity])
            .collect()
    }

    fn essential(&self) -> Option<[bool; 2]> {
        self.flanks
            .map(|flanks| flanks.map(|flank| flank.operator.is_essential()))
    }

    pub(crate) fn joins_materials(&self) -> bool {
        self.sectors.len() > 1
    }

    pub(crate) fn is_curved(&self) -> bool {
        self.sectors
            .iter()
            .any(|sector| sector.curvatures != [0.0; 2])
    }

    /// Whether reports name it: a vertex, or a point where materials meet at an angle.
    pub(crate) fn is_listed(&self) -> bool {
        let is_flat = self.flanks.is_none()
            && self
                .sectors
                .iter()
                .all(|sector| (sector.angle - PI).abs() < TIE);
        self.kind == CornerKind::Vertex || self.joins_materials() && !is_flat
    }

    /// The unit vector at the angle θ.
    pub(crate) fn ray(&self, theta: f64) -> Point {
        self.direction * Point::cis(theta)
    }

    /// θ of an offset from the vertex. It jumps on the outer bisector.
    pub(crate) fn theta(&self, offset: Point) -> f64 {
        let theta = (offset * self.direction.conj()).arg();
        if theta < 0.5 * (self.angle - TAU) {
            theta + TAU
        } else {
            theta
        }
    }

    /// The vertex, moved just far enough along a bisector to clear both edges of a narrow wedge.
    pub(crate) fn just_inside(&self) -> Point {
        self.at
            + self.ray(
                self.sectors
                    .first()
                    .map_or(0.0, |sector| sector.from + 0.5 * sector.angle),
            ) * (10.0 * HAIR)
    }

    /// Whether an essential condition meets a natural one.
    pub(crate) fn is_mixed(&self) -> bool {
        self.essential().is_some_and(|[first, last]| first != last)
    }

    /// The larger [`BoundaryOperator::transfer`] of the two edges. The corner's series holds within its inverse.
    pub(crate) fn transfer(&self) -> f64 {
        self.flanks
            .iter()
            .flatten()
            .map(|flank| flank.operator.transfer())
            .fold(0.0, f64::max)
    }

    /// Whether each r^λ gives rise to r^(λ+1), r^(λ+2) and so on, as it does on a Robin edge or an arc.
    pub(crate) fn is_perturbed(&self) -> bool {
        self.transfer() > 0.0 || self.is_curved() && self.kind != CornerKind::Seam
    }

    /// The lowest exponent, singular or not.
    pub(crate) fn leading_exponent(&self) -> f64 {
        match self.profiles.first() {
            Some(profile) => profile.exponent,
            None if self.kind == CornerKind::Well => 1.0,
            None => PI / self.angle * if self.is_mixed() { 0.5 } else { 1.0 },
        }
    }

    /// The lowest exponent if the best conductor were this many times as good as the worst, and the others in proportion.
    #[cfg(feature = "gui")]
    pub(crate) fn leading_exponent_at(&self, ratio: f64) -> f64 {
        let power = ratio.ln() / self.contrast().ln();
        let layers: Vec<_> = self
            .layers()
            .into_iter()
            .map(|[angle, k]| [angle, k.powf(power)])
            .collect();
        spectrum::exponents(&layers, self.essential(), 1.0 + 2.0 * TAU / self.angle)
            .first()
            .copied()
            .unwrap_or(f64::NAN)
    }

    /// The best conductivity here over the worst.
    #[cfg(feature = "gui")]
    pub(crate) fn contrast(&self) -> f64 {
        let all = || self.sectors.iter().map(|sector| sector.conductivity);
        all().fold(0.0, f64::max) / all().fold(f64::INFINITY, f64::min)
    }

    /// The exponents below a bound, ascending.
    pub(crate) fn exponents(&self, below: f64) -> Vec<f64> {
        let is_below = |exponent: &f64| *exponent < below - TIE;
        match self.sectors.len() {
            0 => Vec::new(),
            1 => {
                let shift = if self.is_mixed() { 0.5 } else { 0.0 };
                (1..=u16::MAX)
                    .map(|k| (f64::from(k) - shift) * PI / self.angle)
                    .take_while(is_below)
                    .collect()
            }
            _ if below <= 1.0 => self
                .profiles
                .iter()
                .map(|profile| profile.exponent)
                .take_while(is_below)
                .collect(),
            _ => spectrum::exponents(&self.layers(), self.essential(), below - TIE),
        }
    }

    /// Whether a term with an unbounded gradient is allowed here.
    pub(crate) fn is_singular(&self) -> bool {
        self.leading_exponent() < 1.0 - TIE
    }

    /// Whether φ starts as the sine.
    pub(crate) fn is_sine(&self) -> bool {
        self.essential().is_some_and(|[first, _]| first)
    }

    pub(crate) fn singular_function(&self, exponent: f64) -> SingularFunction {
        SingularFunction::new(
            exponent,
            (!self.joins_materials()).then_some(self.is_sine()),
        )
    }

    /// Strongest first.
    pub(crate) fn singular_functions(&self) -> Vec<SingularFunction> {
        self.exponents(1.0)
            .into_iter()
            .map(|exponent| self.singular_function(exponent))
            .collect()
    }

    /// φ − iφ′/λ as it is in one sector, continued to any θ.
    pub(crate) fn phasor(&self, exponent: f64, sector: usize, theta: f64) -> Point {
        let gap = |profile: &Profile| (profile.exponent - exponent).abs();
        let own = self
            .profiles
            .iter()
            .min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let amplitude = own.map_or(
            if self.is_sine() {
                -Point::I
            } else {
                Point::ONE
            },
            |own| own.amplitudes[sector],
        );
        amplitude * Point::cis(exponent * (theta - self.sectors[sector].from))
    }

    /// The sector that holds an angle, and the angle as that sector counts it.
    fn sector_at(&self, theta: f64) -> (usize, f64) {
        let theta = if self.flanks.is_none() && theta < self.sectors[0].from {
            theta + TAU
        } else {
            theta
        };
        (
            self.sectors
                .iter()
                .rposition(|own| own.from <= theta)
                .unwrap_or(0),
            theta,
        )
    }

    /// φ and φ′/λ.
    pub(crate) fn profile(&self, exponent: f64, theta: f64) -> (f64, f64) {
        let (sector, theta) = self.sector_at(theta);
        let phasor = self.phasor(exponent, sector, theta);
        (phasor.re, -phasor.im)
    }

    /// The jet of r^λ φ at an offset from the vertex.
    pub(crate) fn jet(&self, exponent: f64, offset: Point) -> Jet {
        let (phi, slope) = self.profile(exponent, self.theta(offset));
        let value = Point::new(phi, -slope) * length(offset).powf(exponent);
        Jet::harmonic(value, value * exponent / offset, false)
    }

    /// φ on a piece of the wedge, which starts at a direction and lies within one sector. Returns `None` for a piece
    /// of another wedge at the same point, as at the mouth of a crack.
    pub(crate) fn wave(&self, exponent: f64, start: Point, angle: f64) -> Option<Wave> {
        let middle = self.theta(start * Point::cis(0.5 * angle));
        if !(0.0..=self.angle).contains(&middle) {
            return None;
        }
        let (sector, middle) = self.sector_at(middle);
        let amplitude = self.phasor(exponent, sector, middle - 0.5 * angle);
        let layer = [[angle, self.sectors[sector].conductivity]];
        let norm = self.squared_norm(exponent);
        let weights = [Point::ONE, -Point::I]
            .map(|part| spectrum::product(&layer, exponent, [&[amplitude], &[part]]) / norm);
        Some(Wave {
            amplitudes: [amplitude.re, -amplitude.im],
            weights,
        })
    }

    /// ∫ kφ² dθ.
    pub(crate) fn squared_norm(&self, exponent: f64) -> f64 {
        let start = |(k, sector): (usize, &Sector)| self.phasor(exponent, k, sector.from);
        let amplitudes: Vec<_> = self.sectors.iter().enumerate().map(start).collect();
        spectrum::product(&self.layers(), exponent, [&amplitudes; 2])
    }
}

/// A profile φ on one piece of its wedge, at the angle t into that piece. Each pair is for cos λt and for sin λt.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wave {
    /// φ is the sum of the two, each times its amplitude.
    pub(crate) amplitudes: [f64; 2],
    /// What r^λ times each of the two adds to γ, which is the projection onto φ over the whole wedge.
    pub(crate) weights: [f64; 2],
}

/// A corner's function r^λ φ(λθ). It is singular if λ < 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SingularFunction {
    pub(crate) exponent: f64,
    /// The exponent as numerator and denominator, where it is a simple fraction.
    pub(crate) fraction: Option<(u32, u32)>,
    /// Whether φ is the sine or the cosine. Where materials meet it is neither.
    pub(crate) sine: Option<bool>,
}

impl SingularFunction {
    pub(crate) fn new(exponent: f64, sine: Option<bool>) -> Self {
        let as_fraction = |below: u32| {
            let above = (exponent * f64::from(below)).round();
            ((exponent - above / f64::from(below)).abs() < 1e-8
                && (above != f64::from(below) || exponent >= 1.0 - TIE))
                .then_some((above as u32, below))
        };
        Self {
            exponent,
            fraction: (1..=24).find_map(as_fraction),
            sine,
        }
    }

    /// Enough digits that an exponent just below one does not read as one.
    pub(crate) fn digits(&self) -> usize {
        (2.0 - (1.0 - self.exponent).abs().max(TIE).log10()).max(4.0) as usize
    }

    /// Such as `r^(2/3) sin(2θ/3)`.
    pub(crate) fn formula(&self) -> String {
        let Some(phi) = self.sine.map(|sine| if sine { "sin" } else { "cos" }) else {
            return format!("r^{} φ(θ)", rounded(self.exponent, self.digits()));
        };
        match self.fraction {
            Some((1, 1)) => format!("r {phi}(θ)"),
            Some((whole, 1)) => format!("r^{whole} {phi}({whole}θ)"),
            Some((1, below)) => format!("r^(1/{below}) {phi}(θ/{below})"),
            Some((above, below)) => format!("r^({above}/{below}) {phi}({above}θ/{below})"),
            None => {
                let exponent = rounded(self.exponent, self.digits());
                format!("r^{exponent} {phi}({exponent}θ)")
            }
        }
    }
}
