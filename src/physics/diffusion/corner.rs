//! A corner with its exponents λ and profiles φ. Near the vertex,
//!
//! ```text
//! u ≈ u(vertex) + Σ γ r^λ φ(λθ).
//! ```
//!
//! In one material λ = (n − ½)π/ω where an essential condition meets a natural one, and else
//! λ = nπ/ω. φ is the sine if the edge at θ = 0 is essential, and else the cosine. Where materials
//! meet, both come from [`spectrum`].

use std::f64::consts::{PI, TAU};
use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::spectrum::{self, Layer, Profile};
use super::{BoundaryOperator, Condition, Edge, SingularFunction};
use crate::geometry::{CornerKind, SectorShape, Wedge};
use crate::math::{Jet, Point, length};

/// An exponent this close to a bound counts as equal to it.
pub(super) const TIE: f64 = 1e-9;

/// One of the two edges at a corner of the boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Flank {
    pub(crate) edge: usize,
    pub(crate) condition: Condition,
    pub(crate) operator: BoundaryOperator,
}

/// A sector with its conductivity. It derefs to its shape.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Sector {
    shape: SectorShape,
    pub(crate) conductivity: f64,
}

impl Deref for Sector {
    type Target = SectorShape;

    fn deref(&self) -> &SectorShape {
        &self.shape
    }
}

/// A wedge with its conditions and conductivities. It derefs to the wedge.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Corner {
    wedge: Wedge,
    /// The edges at θ = 0 and at θ = ω. An inner point has none.
    pub(crate) flanks: Option<[Flank; 2]>,
    /// The sectors, by rising θ. A well has none.
    pub(crate) sectors: Vec<Sector>,
    /// Where materials meet, these are the profiles of the exponents below one, or of the first.
    profiles: Vec<Profile>,
}

impl Deref for Corner {
    type Target = Wedge;

    fn deref(&self) -> &Wedge {
        &self.wedge
    }
}

impl Corner {
    /// Gives a wedge the conditions of its edges, and the conductivity on the left of each face.
    pub(super) fn new(
        wedge: &Wedge,
        edges: &[Edge],
        conductivity_by: impl Fn(usize) -> f64,
    ) -> Self {
        let flanks = wedge.edges.map(|own| {
            own.map(|edge| Flank {
                edge,
                condition: edges[edge].condition,
                operator: edges[edge].operator,
            })
        });
        let sectors = wedge.sectors.iter().map(|&shape| Sector {
            shape,
            conductivity: conductivity_by(shape.faces[0]),
        });
        Self {
            wedge: wedge.clone(),
            flanks,
            sectors: sectors.collect(),
            profiles: Vec::new(),
        }
    }

    /// Works out the profiles of the exponents below a bound, or else that of the first exponent.
    pub(crate) fn with_profiles(mut self, below: f64) -> Self {
        if !self.joins_materials() {
            return self;
        }
        let layers = self.layers();
        let exponents =
            spectrum::exponents(&layers, self.essential(), below + 2.0 * TAU / self.angle);
        let wanted = exponents
            .iter()
            .filter(|&&exponent| exponent < below - TIE)
            .count();
        self.profiles = spectrum::profiles(&layers, self.essential(), &exponents);
        self.profiles.truncate(wanted.max(1));
        // Each profile is made to start upwards from θ = 0, as the sine and the cosine do.
        for k in 0..self.profiles.len() {
            let (value, slope) = self.profile(self.profiles[k].exponent, 0.0);
            let sign = if value.abs() > TIE { value } else { slope }.signum();
            for amplitude in &mut self.profiles[k].amplitudes {
                *amplitude *= sign;
            }
        }
        self
    }

    /// See [`Wedge::just_inside`].
    pub(crate) fn just_inside(&self) -> Point {
        self.wedge.just_inside()
    }

    fn layers(&self) -> Vec<Layer> {
        self.sectors
            .iter()
            .map(|sector| Layer {
                angle: sector.angle,
                conductivity: sector.conductivity,
            })
            .collect()
    }

    /// Tells of the first edge and of the last whether it is essential.
    fn essential(&self) -> Option<[bool; 2]> {
        self.flanks
            .map(|flanks| flanks.map(|flank| flank.operator.is_essential()))
    }

    /// Tells whether an essential condition meets a natural one.
    pub(crate) fn is_mixed(&self) -> bool {
        self.essential().is_some_and(|[first, last]| first != last)
    }

    /// Tells whether φ starts as the sine.
    pub(crate) fn is_sine(&self) -> bool {
        self.essential().is_some_and(|[first, _]| first)
    }

    /// Returns the larger [`BoundaryOperator::transfer`] of the two edges. The corner's series
    /// holds within its inverse.
    pub(crate) fn transfer(&self) -> f64 {
        self.flanks
            .iter()
            .flatten()
            .map(|flank| flank.operator.transfer())
            .fold(0.0, f64::max)
    }

    /// Tells whether each r^λ gives rise to r^(λ+1), r^(λ+2) and so on, as it does on a Robin edge
    /// or an arc.
    pub(crate) fn is_perturbed(&self) -> bool {
        self.transfer() > 0.0 || self.is_curved() && self.kind != CornerKind::Seam
    }

    /// Returns the lowest exponent, singular or not.
    pub(crate) fn leading_exponent(&self) -> f64 {
        match self.profiles.first() {
            Some(profile) => profile.exponent,
            None if self.kind == CornerKind::Well => 1.0,
            None => PI / self.angle * if self.is_mixed() { 0.5 } else { 1.0 },
        }
    }

    /// Returns what the lowest exponent would be at another [`Self::contrast`]. Every conductivity
    /// is raised to the same power for that.
    #[cfg(feature = "gui")]
    pub(crate) fn leading_exponent_at(&self, ratio: f64) -> f64 {
        let power = ratio.ln() / self.contrast().ln();
        let mut layers = self.layers();
        for layer in &mut layers {
            layer.conductivity = layer.conductivity.powf(power);
        }
        let exponents =
            spectrum::exponents(&layers, self.essential(), 1.0 + 2.0 * TAU / self.angle);
        exponents.first().copied().unwrap_or(f64::NAN)
    }

    /// Returns the best conductivity here over the worst.
    #[cfg(feature = "gui")]
    pub(crate) fn contrast(&self) -> f64 {
        let all = self.sectors.iter().map(|sector| sector.conductivity);
        all.clone().fold(0.0, f64::max) / all.fold(f64::INFINITY, f64::min)
    }

    /// Places a sector's conductivity between the worst here, at 0, and the best, at 1. The scale is
    /// logarithmic.
    #[cfg(feature = "gui")]
    pub(crate) fn share_of_contrast(&self, sector: &Sector) -> f64 {
        let all = self.sectors.iter().map(|sector| sector.conductivity);
        let least = all.fold(f64::INFINITY, f64::min);
        (sector.conductivity / least).ln() / self.contrast().ln().max(1e-9)
    }

    /// Returns the exponents below a bound, in ascending order.
    pub(crate) fn exponents(&self, below: f64) -> Vec<f64> {
        let bound = below - TIE;
        match self.sectors.len() {
            0 => Vec::new(),
            1 => {
                let shift = if self.is_mixed() { 0.5 } else { 0.0 };
                (1..=u16::MAX)
                    .map(|n| (f64::from(n) - shift) * PI / self.angle)
                    .take_while(|&exponent| exponent < bound)
                    .collect()
            }
            _ if below <= 1.0 => self
                .profiles
                .iter()
                .map(|profile| profile.exponent)
                .take_while(|&exponent| exponent < bound)
                .collect(),
            _ => spectrum::exponents(&self.layers(), self.essential(), bound),
        }
    }

    /// Tells whether a term with an unbounded gradient is allowed here.
    pub(crate) fn is_singular(&self) -> bool {
        self.leading_exponent() < 1.0 - TIE
    }

    pub(crate) fn singular_function(&self, exponent: f64) -> SingularFunction {
        SingularFunction::new(
            exponent,
            (!self.joins_materials()).then_some(self.is_sine()),
        )
    }

    /// Lists the singular functions, the strongest first.
    pub(crate) fn singular_functions(&self) -> Vec<SingularFunction> {
        self.exponents(1.0)
            .into_iter()
            .map(|exponent| self.singular_function(exponent))
            .collect()
    }

    /// Returns φ − iφ′/λ as it is in one sector, continued to any θ.
    pub(crate) fn phasor(&self, exponent: f64, sector: usize, theta: f64) -> Point {
        let gap = |profile: &Profile| (profile.exponent - exponent).abs();
        let amplitude = match self
            .profiles
            .iter()
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
        {
            Some(profile) => profile.amplitudes[sector],
            None if self.is_sine() => -Point::I,
            None => Point::ONE,
        };
        amplitude * Point::cis(exponent * (theta - self.sectors[sector].from))
    }

    /// Returns φ and φ′/λ.
    pub(crate) fn profile(&self, exponent: f64, theta: f64) -> (f64, f64) {
        let (sector, theta) = self.sector_at(theta);
        let phasor = self.phasor(exponent, sector, theta);
        (phasor.re, -phasor.im)
    }

    /// Returns the jet of r^λ φ at an offset from the vertex.
    pub(crate) fn jet(&self, exponent: f64, offset: Point) -> Jet {
        let (phi, slope) = self.profile(exponent, self.theta(offset));
        let value = Point::new(phi, -slope) * length(offset).powf(exponent);
        Jet::harmonic(value, value * exponent / offset, false)
    }

    /// Returns φ on a piece of the wedge, which starts at a direction and lies within one sector.
    /// A piece of another wedge at the same point, as at the mouth of a crack, has none.
    pub(crate) fn wave(&self, exponent: f64, start: Point, angle: f64) -> Option<Wave> {
        let middle = self.theta(start * Point::cis(0.5 * angle));
        if !(0.0..=self.angle).contains(&middle) {
            return None;
        }
        let (sector, middle) = self.sector_at(middle);
        let amplitude = self.phasor(exponent, sector, middle - 0.5 * angle);
        let piece = Layer {
            angle,
            conductivity: self.sectors[sector].conductivity,
        };
        let norm = self.squared_norm(exponent);
        Some(Wave {
            amplitudes: [amplitude.re, -amplitude.im],
            weights: [Point::ONE, -Point::I]
                .map(|part| spectrum::product(&[piece], exponent, [&[amplitude], &[part]]) / norm),
        })
    }

    /// Returns ∫ kφ² dθ.
    pub(crate) fn squared_norm(&self, exponent: f64) -> f64 {
        let amplitudes: Vec<_> = (0..self.sectors.len())
            .map(|k| self.phasor(exponent, k, self.sectors[k].from))
            .collect();
        spectrum::product(&self.layers(), exponent, [&amplitudes; 2])
    }
}

/// A profile φ on one piece of its wedge. With t the angle into that piece, each pair is for cos λt
/// and for sin λt.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wave {
    /// φ is the sum of the two, each times its amplitude.
    pub(crate) amplitudes: [f64; 2],
    /// What r^λ times each of the two adds to γ, which is the projection onto φ over the wedge.
    pub(crate) weights: [f64; 2],
}
