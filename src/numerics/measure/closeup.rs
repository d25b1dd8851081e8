//! A corner close up, with the first terms of its expansion taken away.

use serde::{Deserialize, Serialize};

use super::expansion::Expansion;
use crate::math::{Jet3, Point, Site};
use crate::numerics::solution::{Solution, View};
use crate::physics::diffusion::Condition;
use crate::physics::diffusion::{Corner, ExpansionTerm};

/// A corner can be magnified by up to this many powers of ten.
pub(crate) const DEEPEST: u8 = 6;
/// A value is shown only if it is more than this many times the solve's own error.
const SHOWN_MARGIN: f64 = 3.0;
/// The slope is measured only where |∇u| is more than this many times its error.
const SLOPE_MARGIN: f64 = 100.0;
/// The slope is measured at least this many powers of ten deep, if the digits allow.
const SLOPE_DEPTH: u8 = 4;
/// The slope is measured between a radius and this share of it.
const SLOPE_STEP: f64 = 0.95;
/// A ray stays this share of the corner's angle away from its edges.
const EDGE_GAP: f64 = 1e-5;
const POINTS_PER_DECADE: u8 = 8;
const ARC_STEPS: u8 = 72;

/// Returns θ at a share of a corner's angle, but just inside its edges.
fn theta_at(corner: &Corner, share: f64) -> f64 {
    corner.angle * share.clamp(EDGE_GAP, 1.0 - EDGE_GAP)
}

/// Returns a θ at which the leading profile of a corner between materials is large.
fn strongest_theta(corner: &Corner) -> f64 {
    let candidates = corner
        .sectors
        .iter()
        .flat_map(|sector| [0.25, 0.5, 0.75].map(|share| sector.from + share * sector.angle));
    candidates
        .map(|theta| {
            (
                theta,
                corner.profile(corner.leading_exponent(), theta).0.abs(),
            )
        })
        .max_by(|(_, a), (_, b)| a.total_cmp(b))
        .map_or(0.0, |(theta, _)| theta)
}

/// Returns the θ at which a solid is bonded to another or to its support. Any other corner, and any of a
/// flow, gives its bisector.
fn theta_of_bond(corner: &Corner) -> f64 {
    let conditions = corner
        .flanks
        .map(|flanks| flanks.map(|flank| flank.condition));
    match conditions {
        _ if corner.sectors.len() > 1 => corner.sectors[1].from + EDGE_GAP,
        Some([Condition::Clamped | Condition::Displacement, _]) => theta_at(corner, 0.0),
        Some([_, Condition::Clamped | Condition::Displacement]) => theta_at(corner, 1.0),
        _ => 0.5 * corner.angle,
    }
}

/// How a corner is looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Magnifier {
    /// The corner is magnified by this power of ten.
    pub(crate) depth: u8,
    /// This is the θ of the ray, as a share of the corner's angle. Unless it is given, the ray lies
    /// where the leading term is large.
    pub(crate) ray: Option<f64>,
    /// This many terms are taken away.
    pub(crate) subtracted: usize,
    /// The share by which the γ of the last of them is too large.
    pub(crate) slip: f64,
}

impl Magnifier {
    /// Returns the θ of the ray.
    pub(crate) fn theta(self, corner: &Corner) -> f64 {
        if let Some(share) = self.ray {
            theta_at(corner, share)
        } else if corner.williams.is_some() {
            theta_of_bond(corner)
        } else if corner.joins_materials() {
            strongest_theta(corner)
        } else if corner.is_mixed() || corner.is_sine() {
            corner.angle * 0.5
        } else {
            // Between two natural edges, the leading term vanishes on the bisector.
            corner.angle * 0.25
        }
    }

    /// Returns the radius of the arc, in unit coordinates.
    pub(crate) fn arc_radius(self, corner: &Corner) -> f64 {
        0.5 * corner.clearance * 0.1_f64.powi(self.depth.into())
    }

    /// Returns the share of a term that is taken away.
    fn share(self, term: usize) -> f64 {
        let is_last = term + 1 == self.subtracted;
        let slip = if is_last { self.slip } else { 0.0 };
        f64::from(term < self.subtracted) + slip
    }

    /// Returns the exponent and the coefficient of the first term that is left, of those that stand
    /// out from their errors.
    pub(crate) fn leading(self, expansion: &Expansion) -> Option<(f64, f64)> {
        for (k, term) in expansion.terms.iter().enumerate() {
            let left = term.gamma.value * (1.0 - self.share(k));
            if !left.is_finite() {
                return None;
            }
            if left.abs() > SHOWN_MARGIN * term.gamma.error {
                return Some((term.exponent, left));
            }
        }
        None
    }
}

/// What is left of one solution near a corner, in the user's units.
#[derive(Serialize, Deserialize)]
pub(crate) struct Closeup {
    /// Each entry is r, |u − u(vertex)| and |∇u| at a point of the ray.
    pub(crate) ray: Vec<[f64; 3]>,
    /// Each entry is θ in degrees and u − u(vertex) at a point of the arc.
    pub(crate) arc: Vec<[f64; 2]>,
    /// This is the slope of log |∇u| against log r. It is taken where the ray meets the arc, but at
    /// least 10,000 times magnified if the digits allow.
    pub(crate) slope: f64,
}

/// Returns a value if it stands out from its error, and else an undefined one.
fn if_significant(value: f64, error: f64) -> f64 {
    if value.abs() > SHOWN_MARGIN * error {
        value
    } else {
        f64::NAN
    }
}

/// A solution less the terms that a magnifier takes away. Radii are in unit coordinates.
struct Remnant<'a> {
    solution: &'a Solution,
    expansion: &'a Expansion,
    magnifier: Magnifier,
    view: View,
    /// This is u at the vertex.
    apex: f64,
}

impl Remnant<'_> {
    fn scale(&self) -> f64 {
        self.solution.problem.domain.scale
    }

    /// Returns the terms whose γ is known, with their numbers.
    fn known_terms(&self) -> impl Iterator<Item = (usize, &ExpansionTerm)> {
        let terms = self.expansion.terms.iter().enumerate();
        terms.filter(|(_, term)| (term.gamma.value + term.gamma.error).is_finite())
    }

    /// Returns the jets at some offsets from the vertex.
    fn jets(&self, offsets: impl Iterator<Item = Point>) -> Vec<Jet3> {
        let corner = &self.expansion.corner;
        let scale = self.scale();
        let sites: Vec<_> = offsets
            .map(|offset| Site {
                at: corner.at + offset,
                z: self.view.z,
            })
            .collect();
        let mut jets = self.solution.jets_at(&sites, self.view.mode);
        let subtracted = self
            .known_terms()
            .take_while(|&(k, _)| k < self.magnifier.subtracted);
        for (k, term) in subtracted {
            let weight = self.magnifier.share(k) * term.gamma.value * scale.powf(term.exponent);
            for (jet, site) in jets.iter_mut().zip(&sites) {
                let of_term = corner.jet(term.exponent, site.at - corner.at);
                *jet = *jet + Jet3::flat(of_term.in_frame(scale.into())) * -weight;
            }
        }
        jets
    }

    fn jets_on_ray(&self, radii: &[f64]) -> Vec<Jet3> {
        let corner = &self.expansion.corner;
        let direction = corner.ray(self.magnifier.theta(corner));
        self.jets(radii.iter().map(|r| direction * r))
    }

    /// Returns the error that the errors of the γ and of u leave at a radius.
    fn error_at(&self, r: f64) -> f64 {
        let of_terms = self
            .known_terms()
            .map(|(_, term)| term.gamma.error * (r * self.scale()).powf(term.exponent));
        of_terms.sum::<f64>() + self.expansion.noise * r / self.expansion.corner.clearance
    }

    fn error_of_steepness(&self, r: f64) -> f64 {
        self.error_at(r) / (r * self.scale())
    }

    /// Returns u − u(vertex) at a radius, unless its error could account for it.
    fn significant_rise(&self, u: Jet3, r: f64) -> f64 {
        let rounding = 4.0 * f64::EPSILON * self.apex.abs();
        if_significant(u.plane.value - self.apex, self.error_at(r) + rounding)
    }

    /// Returns one entry of [`Closeup::ray`].
    fn ray_entry(&self, r: f64, u: Jet3) -> [f64; 3] {
        let rise = self.significant_rise(u, r).abs();
        let steepness = if_significant(u.steepness(), self.error_of_steepness(r));
        [r * self.scale(), rise, steepness]
    }

    /// Returns [`Closeup::slope`], from the jets at some ascending radii of the ray.
    fn slope(&self, radii: &[f64], jets: &[Jet3]) -> f64 {
        let mut samples = radii.iter().zip(jets);
        let trusted =
            samples.find(|&(&r, u)| u.steepness() > SLOPE_MARGIN * self.error_of_steepness(r));
        let Some((&nearest, _)) = trusted else {
            return f64::NAN;
        };
        let deep = Magnifier {
            depth: self.magnifier.depth.max(SLOPE_DEPTH),
            ..self.magnifier
        };
        let radius = deep.arc_radius(&self.expansion.corner).max(nearest);
        let pair = self.jets_on_ray(&[SLOPE_STEP * radius, radius]);
        (pair[0].steepness() / pair[1].steepness()).log(SLOPE_STEP)
    }

    /// Returns [`Closeup::arc`]. It is empty if no value stands out from its error.
    fn arc(&self) -> Vec<[f64; 2]> {
        let corner = &self.expansion.corner;
        let radius = self.magnifier.arc_radius(corner);
        let angles = arc_angles(corner);
        let jets = self.jets(angles.iter().map(|&theta| corner.ray(theta) * radius));
        if !jets
            .iter()
            .any(|&u| self.significant_rise(u, radius).is_finite())
        {
            return Vec::new();
        }
        let samples = angles.iter().zip(jets);
        samples
            .map(|(theta, u)| [theta.to_degrees(), u.plane.value - self.apex])
            .collect()
    }
}

/// Returns evenly spaced θ, from one edge of a corner to the other.
pub(super) fn arc_angles(corner: &Corner) -> Vec<f64> {
    (0..=ARC_STEPS)
        .map(|k| theta_at(corner, f64::from(k) / f64::from(ARC_STEPS)))
        .collect()
}

/// Returns radii that ascend in equal ratios, from below the deepest magnification to near the
/// corner's clearance.
pub(super) fn ray_radii(corner: &Corner) -> Vec<f64> {
    let steps = (0..=POINTS_PER_DECADE * (DEEPEST + 1)).rev();
    let decades = steps.map(|k| f64::from(k) / f64::from(POINTS_PER_DECADE));
    decades
        .map(|decades| 0.9 * corner.clearance * 0.1_f64.powf(decades))
        .collect()
}

impl Closeup {
    /// Looks at a solution beside the `expansion` of the direct solve. What the errors of that
    /// could account for is left undefined.
    pub(crate) fn new(
        solution: &Solution,
        expansion: &Expansion,
        magnifier: Magnifier,
        view: View,
    ) -> Self {
        let apex = solution.values(&[expansion.corner.at], view)[0];
        let remnant = Remnant {
            solution,
            expansion,
            magnifier,
            view,
            apex,
        };
        let radii = ray_radii(&expansion.corner);
        let jets = remnant.jets_on_ray(&radii);
        let samples = radii.iter().zip(&jets);
        Self {
            ray: samples.map(|(&r, &u)| remnant.ray_entry(r, u)).collect(),
            arc: remnant.arc(),
            slope: remnant.slope(&radii, &jets),
        }
    }
}
