//! A corner close up, with the first terms of its expansion taken away.

use serde::{Deserialize, Serialize};

use super::expansion::Expansion;
use crate::math::{Jet3, Point, Site};
use crate::model::Corner;
use crate::numerics::solution::{Solution, View};

/// How many powers of ten a corner can be magnified by.
pub(crate) const DEEPEST: u8 = 6;
/// A curve ends where it is within so many times the solve's own error, and its slope is measured well above that.
const MARGINS: [f64; 2] = [3.0, 100.0];

/// How a corner is looked at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Magnifier {
    /// A power of ten.
    pub(crate) depth: u8,
    /// θ of the ray, as a share of the corner's angle. Unless it is given, the leading term is large there.
    pub(crate) ray: Option<f64>,
    /// How many terms are taken away.
    pub(crate) subtracted: usize,
    /// The share by which the γ of the last of them is too large.
    pub(crate) slip: f64,
}

impl Magnifier {
    pub(crate) fn theta(self, corner: &Corner) -> f64 {
        if let Some(share) = self.ray {
            return corner.angle * share.clamp(1e-5, 1.0 - 1e-5);
        }
        if corner.joins_materials() {
            let middles = corner.sectors.iter().flat_map(|sector| {
                [0.25, 0.5, 0.75].map(|share| sector.from + share * sector.angle)
            });
            let size = |theta: f64| corner.profile(corner.leading_exponent(), theta).0.abs();
            return middles
                .max_by(|&a, &b| size(a).total_cmp(&size(b)))
                .unwrap_or_default();
        }
        corner.angle
            * if !corner.is_mixed() && !corner.is_sine() {
                0.25
            } else {
                0.5
            }
    }

    /// In unit coordinates.
    pub(crate) fn arc_radius(self, corner: &Corner) -> f64 {
        0.5 * corner.clearance * 0.1_f64.powi(self.depth.into())
    }

    /// The share of a term that is taken away.
    fn share(self, term: usize) -> f64 {
        f64::from(term < self.subtracted)
            + if term + 1 == self.subtracted {
                self.slip
            } else {
                0.0
            }
    }

    /// The exponent and the coefficient of the first term that is left, of those that stand out from their errors.
    pub(crate) fn leading(self, expansion: &Expansion) -> Option<(f64, f64)> {
        let left = expansion
            .terms
            .iter()
            .enumerate()
            .map(|(k, term)| (term, term.gamma.value * (1.0 - self.share(k))));
        let mut known = left.take_while(|(_, gamma)| gamma.is_finite());
        known
            .find(|(term, gamma)| gamma.abs() > MARGINS[0] * term.gamma.error)
            .map(|(term, gamma)| (term.exponent, gamma))
    }
}

/// What is left of one solution near a corner, in the user's units.
#[derive(Serialize, Deserialize)]
pub(crate) struct Closeup {
    /// r, |u − u(vertex)| and |∇u| along the ray.
    pub(crate) ray: Vec<[f64; 3]>,
    /// θ in degrees, and u − u(vertex), along the arc.
    pub(crate) arc: Vec<[f64; 2]>,
    /// Of log |∇u| against log r, where the ray meets the arc, but at least 10,000 times magnified if the digits allow.
    pub(crate) slope: f64,
}

impl Closeup {
    /// `expansion` is the direct solve's. What its own errors could account for is left undefined.
    pub(crate) fn new(
        solution: &Solution,
        expansion: &Expansion,
        magnifier: Magnifier,
        view: View,
    ) -> Self {
        let Expansion {
            corner,
            terms,
            noise,
        } = expansion;
        let scale = solution.problem.domain.scale;
        let known = || {
            terms
                .iter()
                .enumerate()
                .filter(|(_, term)| (term.gamma.value + term.gamma.error).is_finite())
        };
        let rest = |offsets: &[Point]| {
            let sites: Vec<_> = offsets
                .iter()
                .map(|offset| Site {
                    at: corner.at + offset,
                    z: view.z,
                })
                .collect();
            let less = |(u, site): (Jet3, &Site)| {
                known()
                    .take_while(|&(k, _)| k < magnifier.subtracted)
                    .fold(u, |u, (k, term)| {
                        let weight =
                            magnifier.share(k) * term.gamma.value * scale.powf(term.exponent);
                        u + Jet3::flat(
                            corner
                                .jet(term.exponent, site.at - corner.at)
                                .in_frame(scale.into()),
                        ) * -weight
                    })
            };
            solution
                .jets_at(&sites, view.mode)
                .into_iter()
                .zip(&sites)
                .map(less)
                .collect::<Vec<_>>()
        };
        let along = |radii: &[f64]| {
            rest(
                &radii
                    .iter()
                    .map(|r| corner.ray(magnifier.theta(corner)) * r)
                    .collect::<Vec<_>>(),
            )
        };
        let apex = solution.values(&[corner.at], view)[0];
        // The error of u − u(vertex) at a distance, and that of its slope.
        let doubt = |r: f64| {
            let powers: f64 = known()
                .map(|(_, term)| term.gamma.error * (r * scale).powf(term.exponent))
                .sum();
            let error = powers + noise * r / corner.clearance;
            [error + 4.0 * f64::EPSILON * apex.abs(), error / (r * scale)]
        };
        let sure = |value: f64, doubt: f64| {
            if value.abs() > MARGINS[0] * doubt {
                value
            } else {
                f64::NAN
            }
        };

        let radii: Vec<f64> = (0..=8 * (DEEPEST + 1))
            .rev()
            .map(|k| 0.9 * corner.clearance * 0.1_f64.powf(f64::from(k) / 8.0))
            .collect();
        let samples: Vec<_> = radii.iter().copied().zip(along(&radii)).collect();
        let sample = |&(r, u): &(f64, Jet3)| {
            [
                r * scale,
                sure(u.plane.value - apex, doubt(r)[0]).abs(),
                sure(u.steepness(), doubt(r)[1]),
            ]
        };
        let nearest = samples
            .iter()
            .find(|(r, u)| u.steepness() > MARGINS[1] * doubt(*r)[1])
            .map(|&(r, _)| r);
        let deep = Magnifier {
            depth: magnifier.depth.max(4),
            ..magnifier
        }
        .arc_radius(corner);
        let pair =
            nearest.map(|nearest| along(&[0.95, 1.0].map(|share| share * deep.max(nearest))));

        let radius = magnifier.arc_radius(corner);
        let angles: Vec<f64> = (0..=72)
            .map(|k| corner.angle * (f64::from(k) / 72.0).clamp(1e-5, 1.0 - 1e-5))
            .collect();
        let around = rest(
            &angles
                .iter()
                .map(|&theta| corner.ray(theta) * radius)
                .collect::<Vec<_>>(),
        );
        let is_sure = around
            .iter()
            .any(|u| sure(u.plane.value - apex, doubt(radius)[0]).is_finite());
        Self {
            ray: samples.iter().map(sample).collect(),
            arc: angles
                .iter()
                .zip(around)
                .filter(|_| is_sure)
                .map(|(theta, u)| [theta.to_degrees(), u.plane.value - apex])
                .collect(),
            slope: pair.map_or(f64::NAN, |pair| {
                (pair[0].steepness() / pair[1].steepness()).log(0.95)
            }),
        }
    }
}
