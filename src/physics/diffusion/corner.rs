//! A corner with its exponents λ and profiles φ. Near the vertex,
//!
//! ```text
//! u ≈ u(vertex) + Σ γ r^λ φ(λθ).
//! ```
//!
//! In one material λ = (n − ½)π/ω where an essential condition meets a natural one, and else
//! λ = nπ/ω. φ is the sine if the edge at θ = 0 is essential, and else the cosine. Where materials
//! meet, both come from [`spectrum`], and on an axis from [`super::cone`]. Where k is a matrix, r and
//! θ give way to the *frozen* coordinates ρ and ϑ, in which k at the vertex is the identity.

use std::f64::consts::{PI, TAU};
use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::cone::{Cone, Mantle};
use super::singular::ProfileKind;
use super::spectrum::{self, Layer, Profile};
use super::{BoundaryOperator, Condition, Edge, SingularFunction};
use crate::geometry::{CornerKind, SectorShape, Wedge};
use crate::math::{Jet, LogPolar, Point, Tensor, length};
use crate::physics::elasticity::Williams;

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
    /// This takes an offset from the vertex to the frozen coordinates.
    pub(crate) map: Tensor,
    /// This is ϑ at the sector's start.
    pub(super) frozen_from: f64,
    /// This is the sector's angle in the frozen coordinates.
    pub(crate) frozen_angle: f64,
}

/// This says why the singular functions of a corner are not listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Caveat {
    Jumps,
    Oscillates,
}

impl Caveat {
    pub(crate) fn sentence(self) -> &'static str {
        match self {
            Self::Jumps => {
                "The formula of the conductivity jumps at this vertex, so its exponents are not \
                 listed. Draw a region to see them."
            }
            Self::Oscillates => {
                "The grains of the materials make the exponents here complex, so they are not \
                 listed. The gradient may still be unbounded."
            }
        }
    }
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
    /// A conical point has this in place of profiles.
    pub(super) cone: Option<Cone>,
    /// These are the cone's exponents below one, or else its first.
    cone_exponents: Vec<f64>,
    /// A whole turn round an inner point multiplies ρ by this.
    pub(super) spiral: f64,
    pub(crate) caveat: Option<Caveat>,
    /// This is true if the exponents depend on u at the vertex, and no edge gives that.
    pub(crate) follows_u: bool,
    /// In a solid or a flow, the corner has its exponents and functions from here.
    pub(crate) williams: Option<Williams>,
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
            map: Tensor::IDENTITY,
            frozen_from: shape.from,
            frozen_angle: shape.angle,
        });
        Self {
            wedge: wedge.clone(),
            flanks,
            sectors: sectors.collect(),
            profiles: Vec::new(),
            cone: None,
            cone_exponents: Vec::new(),
            spiral: 1.0,
            caveat: None,
            follows_u: false,
            williams: None,
        }
    }

    /// Works out the profiles of the exponents below a bound, or else that of the first exponent.
    pub(crate) fn with_profiles(mut self, below: f64) -> Self {
        if let Some(cone) = &self.cone {
            self.cone_exponents = cone.leading_exponents(below);
            return self;
        }
        if !self.joins_materials() {
            return self;
        }
        self.profiles = if self.spiral == 1.0 {
            self.periodic_profiles(below)
        } else {
            self.spiral_profiles()
        };
        let wanted = self
            .profiles
            .iter()
            .filter(|profile| profile.exponent < below - TIE)
            .count();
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

    fn periodic_profiles(&self, below: f64) -> Vec<Profile> {
        let layers = self.layers();
        let beyond = below + 2.0 * TAU / self.frozen_angle();
        let exponents = spectrum::exponents(&layers, self.essential(), beyond);
        spectrum::profiles(&layers, self.essential(), &exponents)
    }

    fn spiral_profiles(&mut self) -> Vec<Profile> {
        let layers = self.layers();
        match spectrum::spiral_exponents(&layers, self.spiral) {
            Ok(pair) => pair
                .map(|exponent| {
                    spectrum::spiral_profile(&layers, exponent, self.spiral.powf(-exponent))
                })
                .into(),
            Err(real_part) => {
                self.caveat = (real_part < 1.0).then_some(Caveat::Oscillates);
                Vec::new()
            }
        }
    }

    /// Returns the interior angle in the frozen coordinates.
    pub(crate) fn frozen_angle(&self) -> f64 {
        match self.sectors.last() {
            Some(last) if self.is_stretched() => {
                last.frozen_from + last.frozen_angle - self.sectors[0].frozen_from
            }
            _ => self.angle,
        }
    }

    /// Tells whether a matrix conductivity gives the corner coordinates of its own.
    pub(crate) fn is_stretched(&self) -> bool {
        self.sectors
            .iter()
            .any(|sector| sector.map != Tensor::IDENTITY)
    }

    pub(crate) fn is_conical(&self) -> bool {
        self.cone.is_some()
    }

    /// Returns the map to the frozen coordinates of the sector that an offset points into.
    pub(crate) fn map_towards(&self, offset: Point) -> Tensor {
        if !self.is_stretched() {
            return Tensor::IDENTITY;
        }
        self.sectors[self.sector_at(self.theta(offset)).0].map
    }

    /// Returns ψ at the start and the end of a sector of a conical point.
    pub(crate) fn polar_span(&self, sector: usize) -> Option<[f64; 2]> {
        Some(self.cone.as_ref()?.shells[sector].span)
    }

    /// Returns ϑ of the ray at θ, as one sector counts it.
    pub(super) fn frozen_theta(&self, sector: usize, theta: f64) -> f64 {
        let own = &self.sectors[sector];
        if !self.is_stretched() {
            return theta;
        }
        let turn = own.map.turn(self.ray(theta)) - own.map.turn(self.ray(own.from));
        own.frozen_from + theta - own.from + turn
    }

    /// See [`Wedge::just_inside`].
    pub(crate) fn just_inside(&self) -> Point {
        self.wedge.just_inside()
    }

    fn layers(&self) -> Vec<Layer> {
        self.sectors
            .iter()
            .map(|sector| Layer {
                angle: sector.frozen_angle,
                conductivity: sector.conductivity,
            })
            .collect()
    }

    /// Tells of the first edge and of the last whether it is essential.
    pub(super) fn essential(&self) -> Option<[bool; 2]> {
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
        if let Some(williams) = &self.williams {
            return williams.leading.re;
        }

        let is_unknown = self.caveat.is_some() || self.spiral != 1.0;
        match self.profiles.first() {
            Some(profile) if self.caveat.is_none() => profile.exponent,
            _ if is_unknown || self.kind == CornerKind::Well => 1.0,
            _ if self.is_conical() => self.cone_exponents.first().copied().unwrap_or(1.0),
            _ => PI / self.frozen_angle() * if self.is_mixed() { 0.5 } else { 1.0 },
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

    /// Returns the lowest exponent that a conical point would have if its outline were not revolved.
    #[cfg(feature = "gui")]
    pub(crate) fn exponent_as_wedge(&self) -> f64 {
        let wedge = Self {
            cone: None,
            ..self.clone()
        };
        wedge.with_profiles(1.0).leading_exponent()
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

    /// Returns the exponents below a bound, in ascending order. A solid or a flow has the real part for
    /// each of its singular functions, and no others.
    pub(crate) fn exponents(&self, below: f64) -> Vec<f64> {
        let bound = below - TIE;
        if let Some(williams) = &self.williams {
            let exponents = williams
                .functions
                .iter()
                .map(|function| function.exponent.re);
            return exponents.filter(|&exponent| exponent < bound).collect();
        }

        if self.caveat.is_some() {
            return Vec::new();
        }
        if let Some(cone) = &self.cone {
            let is_below = |exponent: &f64| *exponent < bound;
            return if below <= 1.0 {
                self.cone_exponents
                    .iter()
                    .copied()
                    .take_while(is_below)
                    .collect()
            } else {
                cone.exponents().take_while(is_below).collect()
            };
        }
        match self.sectors.len() {
            0 => Vec::new(),
            1 => {
                let shift = if self.is_mixed() { 0.5 } else { 0.0 };
                (1..=u16::MAX)
                    .map(|n| (f64::from(n) - shift) * PI / self.frozen_angle())
                    .take_while(|&exponent| exponent < bound)
                    .collect()
            }
            _ if below <= 1.0 || self.spiral != 1.0 => self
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
        if let Some(williams) = &self.williams {
            let mut exponents = williams.functions.iter().map(|function| function.exponent);
            let imaginary = exponents
                .find(|own| (own.re - exponent).abs() < TIE)
                .map_or(0.0, |own| own.im);
            return SingularFunction {
                imaginary,
                ..SingularFunction::new(exponent, ProfileKind::Williams)
            };
        }

        let has_axis = self
            .cone
            .as_ref()
            .is_none_or(|cone| cone.mantles.contains(&Mantle::Axis));
        let profile = match (self.is_conical(), self.is_sine()) {
            _ if self.joins_materials() || !has_axis => ProfileKind::Pieced,
            (true, _) => ProfileKind::Legendre,
            (false, true) => ProfileKind::Sine,
            (false, false) => ProfileKind::Cosine,
        };
        SingularFunction::new(exponent, profile)
    }

    /// Lists the singular functions, the strongest first.
    pub(crate) fn singular_functions(&self) -> Vec<SingularFunction> {
        self.exponents(1.0)
            .into_iter()
            .map(|exponent| self.singular_function(exponent))
            .collect()
    }

    /// Returns φ − iφ′/λ as it is in one sector, continued to any ϑ.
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
        amplitude * Point::cis(exponent * (theta - self.sectors[sector].frozen_from))
    }

    /// Returns φ with two derivatives by ϑ, as it is in one sector, on the ray at θ.
    fn profile_in(&self, exponent: f64, sector: usize, theta: f64) -> [f64; 3] {
        let theta = self.frozen_theta(sector, theta);
        if let Some(cone) = &self.cone {
            let psi = cone.shells[sector].span[0] + theta - self.sectors[sector].frozen_from;
            return cone.profile(exponent, sector, psi.clamp(0.0, PI));
        }
        sinusoid(exponent, self.phasor(exponent, sector, theta))
    }

    /// Returns about the size of ρ^λ at r = 1.
    pub(crate) fn size_of(&self, exponent: f64) -> f64 {
        self.sectors[0].map.mean().powf(exponent)
    }

    /// Returns φ and φ′/λ on the ray at θ.
    pub(crate) fn profile(&self, exponent: f64, theta: f64) -> (f64, f64) {
        let (sector, theta) = self.sector_at(theta);
        let [value, slope, _] = self.profile_in(exponent, sector, theta);
        (value, slope / exponent)
    }

    fn polar(&self, sector: usize, offset: Point) -> LogPolar {
        LogPolar::plain(offset, 0.0, self.sectors[sector].map, Tensor::IDENTITY)
    }

    /// Returns the jet of ρ^λ φ as it is in one sector, at the polar coordinates r and θ.
    pub(crate) fn jet_in(&self, exponent: f64, sector: usize, r: f64, theta: f64) -> Jet {
        self.polar(sector, self.ray(theta) * r)
            .power(exponent, self.profile_in(exponent, sector, theta))
    }

    /// Does the same for the dual function, which is ρ^−λ φ in the plane and ρ^(−λ−1) φ on an axis.
    pub(super) fn dual_jet_in(&self, exponent: f64, sector: usize, r: f64, theta: f64) -> Jet {
        let profile = if self.spiral == 1.0 {
            self.profile_in(exponent, sector, theta)
        } else {
            let dual =
                spectrum::spiral_profile(&self.layers(), exponent, self.spiral.powf(exponent));
            let into_sector = self.frozen_theta(sector, theta) - self.sectors[sector].frozen_from;
            sinusoid(
                exponent,
                dual.amplitudes[sector] * Point::cis(exponent * into_sector),
            )
        };
        let power = -exponent - f64::from(self.is_conical());
        self.polar(sector, self.ray(theta) * r)
            .power(power, profile)
    }

    /// Returns the jet of r^λ φ at an offset from the vertex.
    pub(crate) fn jet(&self, exponent: f64, offset: Point) -> Jet {
        let (sector, theta) = self.sector_at(self.theta(offset));
        if self.is_stretched() || self.is_conical() {
            return self.jet_in(exponent, sector, length(offset).max(1e-100), theta);
        }
        let value = self.phasor(exponent, sector, theta) * length(offset).powf(exponent);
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
        if self.is_conical() {
            let whole = Wave {
                amplitudes: [1.0, 0.0],
                weights: [1.0, 0.0],
            };
            return (self.singular_function(exponent).profile == ProfileKind::Legendre)
                .then_some(whole);
        }
        let [from, to] = [-0.5, 0.5].map(|side| self.frozen_theta(sector, middle + side * angle));
        let amplitude = self.phasor(exponent, sector, from);
        let piece = Layer {
            angle: if self.is_stretched() {
                to - from
            } else {
                angle
            },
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
            .map(|k| self.phasor(exponent, k, self.sectors[k].frozen_from))
            .collect();
        spectrum::product(&self.layers(), exponent, [&amplitudes; 2])
    }
}

/// Returns φ with two derivatives, from its phasor φ − iφ′/λ.
fn sinusoid(exponent: f64, phasor: Point) -> [f64; 3] {
    [
        phasor.re,
        -exponent * phasor.im,
        -exponent * exponent * phasor.re,
    ]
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
