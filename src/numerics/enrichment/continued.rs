//! Each singular function s = r^λ φ(λθ), continued from its corner through the whole domain.
//!
//! | Corner | Away from it, s is |
//! |---|---|
//! | On the outer outline | itself, with a θ that follows the domain round any bend |
//! | On a hole | bent by the Möbius map of its [`Family`], so that it comes back to its value after a turn round the hole |
//! | Where materials meet | itself, if every ray on which φ has a kink or a jump runs along an interface or outside |
//!
//! At any other corner where materials meet, and on a hole with a crack, s would have a kink or a
//! jump where u has none. There it is faded out by a [`Cutoff`] as wide as the corner allows.

use std::f64::consts::PI;

use super::family::{Family, outer_angles};
use super::poles::Holes;
use super::products::empty_family;
use super::series::nudged;
use super::{Angular, Cutoff, FrozenFamily, Logarithm, PolarFunction};
use crate::math::{Curve, Point, Tensor};
use crate::physics::diffusion::{Corner, Domain, ProfileKind};

/// No two points of a domain are further apart than this, in unit coordinates.
const DIAMETER: f64 = 3.0;

/// This says how one singular function goes on away from its corner.
enum Continuation {
    Branch(Family),
    /// The corner is stretched by a grain, or lies on an axis.
    Frozen(FrozenFamily),
    Sectors,
    Faded(Cutoff),
}

struct ContinuedTerm {
    corner: usize,
    exponent: f64,
    continuation: Continuation,
}

/// These are some singular functions of a domain, in unit coordinates.
pub(crate) struct SingularFunctions<'a> {
    domain: &'a Domain,
    terms: Vec<ContinuedTerm>,
}

/// Tells whether the rays on which a corner's φ is not smooth stay out of every material.
fn sectors_fill_domain(domain: &Domain, corner: &Corner) -> bool {
    let borders = corner.sectors.iter().map(|sector| sector.from);
    let mut angles: Vec<f64> = borders.collect();
    if corner.flanks.is_some() {
        // φ is smooth across the first edge, but θ jumps on the outer bisector.
        angles[0] = 0.5 * corner.angle + PI;
    }
    let rays: Vec<Curve> = angles
        .into_iter()
        .map(|theta| Curve::segment(corner.at, corner.at + corner.ray(theta) * DIAMETER))
        .collect();
    domain.stretches(&rays).is_empty()
}

/// Tells whether a corner is on a hole that has a crack.
fn is_on_cracked_hole(domain: &Domain, corner: usize) -> bool {
    let hole = domain.loops[1..].iter().find(|own| own.contains(&corner));
    hole.is_some_and(|hole| domain.edges[hole.clone()].iter().any(|edge| edge.is_crack))
}

impl Continuation {
    fn new(domain: &Domain, holes: &Holes, index: usize, exponent: f64) -> Self {
        let corner = &domain.corners[index];
        if corner.joins_materials() && sectors_fill_domain(domain, corner) {
            Self::Sectors
        } else if corner.joins_materials() || is_on_cracked_hole(domain, index) {
            Self::Faded(Cutoff::new(index, exponent, corner.clearance, 0.0))
        } else if corner.is_stretched() || corner.is_conical() {
            let angular = match (
                corner.singular_function(exponent).profile,
                corner.polar_span(0),
            ) {
                (ProfileKind::Sine, _) => Angular::Sine,
                (ProfileKind::Cosine, _) => Angular::Cosine,
                (ProfileKind::Legendre, Some([from, _])) if from < 1e-9 => Angular::LegendreBelow,
                (ProfileKind::Legendre, _) => Angular::LegendreAbove,
                (ProfileKind::Pieced | ProfileKind::Williams, _) => {
                    return Self::Faded(Cutoff::new(index, exponent, corner.clearance, 0.0));
                }
            };
            let functions = vec![PolarFunction {
                power: exponent,
                frequency: exponent,
                angular,
                logarithm: Logarithm::None,
            }];
            let family = empty_family(domain, index, holes, (domain, index));
            Self::Frozen(FrozenFamily {
                functions,
                ..family.expect("a hole with a crack has been dealt with")
            })
        } else {
            Self::Branch(Family::new(domain, index, holes.anchor(domain, index)))
        }
    }
}

impl ContinuedTerm {
    fn value(&self, domain: &Domain, p: Point, outer_angles: &[f64]) -> f64 {
        let corner = &domain.corners[self.corner];
        match &self.continuation {
            Continuation::Branch(family) => {
                let (log, _) = family.logarithm(corner, p, outer_angles);
                let power = (log * self.exponent).exp();
                if corner.is_sine() { power.im } else { power.re }
            }
            Continuation::Frozen(family) => family
                .jets(domain, p, outer_angles, Tensor::IDENTITY)
                .map(|jet| jet.value)
                .sum(),
            Continuation::Sectors => corner.jet(self.exponent, p - corner.at).value,
            Continuation::Faded(cutoff) => cutoff.jet(domain, p).value,
        }
    }
}

impl<'a> SingularFunctions<'a> {
    /// Each of the `terms` is the index of a corner, and one of its exponents.
    pub(crate) fn new(domain: &'a Domain, terms: &[(usize, f64)]) -> Self {
        let holes = Holes::new(domain);
        let terms = terms.iter().map(|&(corner, exponent)| ContinuedTerm {
            corner,
            exponent,
            continuation: Continuation::new(domain, &holes, corner, exponent),
        });
        Self {
            domain,
            terms: terms.collect(),
        }
    }

    /// Lists the value of each function at a point of the domain.
    pub(crate) fn values(&self, p: Point) -> impl Iterator<Item = f64> {
        let domain = self.domain;
        let angles = outer_angles(domain, nudged(domain, p));
        let terms = self.terms.iter();
        terms.map(move |term| term.value(domain, p, &angles))
    }
}
