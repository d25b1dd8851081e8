//! The split of a solution into a regular and a singular part:
//!
//! ```text
//! u = w + Σ γ s
//! ```
//!
//! The sum is over the singular functions s = r^λ φ(λθ) with λ < 1. All else is in w: the network,
//! the smooth terms of the series, and the fields of point sources and of jumps in the data. The
//! paper writes u = w + Σ γ η s instead, with a cut-off η round each corner.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Enriched, Intensity, LEAST_SHARE, Solution, Summand, singular_terms};
use crate::math::Site;
use crate::numerics::enrichment::{Cutoff, SingularFunctions, Terms};
use crate::physics::diffusion::{AxialMode, Domain};

/// This says which singular part is meant.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Split {
    /// The singular part is Σ γ s.
    Uncut,
    /// The singular part is the paper's Σ γ η s. The radius is as [`Cutoff::radius`] takes it.
    CutOff { radius: Option<f64> },
}

/// A strength is γ Z(z), which multiplies a singular function in unit coordinates.
struct Strength {
    gamma: f64,
    axial: Option<AxialMode>,
}

impl Strength {
    fn at(&self, z: f64) -> f64 {
        self.gamma * self.axial.map_or(1.0, |axial| axial.value(z))
    }
}

/// One term γ η s Z(z) of the singular part.
struct CutoffTerm {
    function: Cutoff,
    strength: Strength,
}

impl CutoffTerm {
    fn value(&self, domain: &Domain, site: &Site) -> f64 {
        let in_plane = self.function.jet(domain, site.at).value;
        if in_plane == 0.0 {
            return 0.0;
        }
        in_plane * self.strength.at(site.z)
    }
}

impl Enriched {
    /// Tells whether the singular functions have the paper's cut-off.
    fn has_cutoff(&self) -> bool {
        match self.ansatz.bands.first() {
            Some(band) => matches!(band.terms, Terms::Cutoff(_)),
            None => {
                matches!(&self.ansatz.carriers, Terms::Cutoff(carriers) if !carriers.is_empty())
            }
        }
    }

    /// Tells whether nothing is added to the network.
    #[cfg(feature = "gui")]
    pub(crate) fn is_bare(&self) -> bool {
        self.ansatz.len() == 0 && self.ansatz.fluxes.is_empty() && !self.is_on_patches()
    }
}

impl Solution {
    /// Lists the terms of Σ γ η s. They have the trained γ if training had that cut-off, and else
    /// the extracted ones.
    fn cutoff_terms(&self, mode: usize, radius: Option<f64>) -> Vec<CutoffTerm> {
        let problem = &*self.problem;
        let domain = &problem.domain;
        let is_eigenmode = !self.eigenvalues.is_empty();
        let model = self
            .model(mode)
            .filter(|model| model.has_cutoff() && !is_eigenmode);
        let mut terms = Vec::new();
        for intensity in &self.intensities {
            let corner = intensity.corner;
            let exponent = intensity.exponent;
            let trained = model
                .map(|model| model.intensity(problem, corner, exponent, intensity.gammas.len()));
            for (n, (extracted, axial)) in self.spectrum(intensity, mode).into_iter().enumerate() {
                let gamma = match &trained {
                    Some(trained) => trained[n] * self.summands[0].scale,
                    None => extracted.value * domain.scale.powf(exponent),
                };
                if !gamma.is_finite() || gamma == 0.0 {
                    continue;
                }
                let wavenumber = match axial {
                    Some(axial) if !is_eigenmode => axial.wavenumber,
                    _ => 0.0,
                };
                let reaction = problem.reaction() + (wavenumber * domain.scale).powi(2);
                let radius = Cutoff::radius(domain, &domain.corners[corner], radius);
                let function = Cutoff::new(corner, exponent, radius, reaction);
                terms.push(CutoffTerm {
                    function,
                    strength: Strength { gamma, axial },
                });
            }
        }
        terms
    }

    /// Returns the paper's singular part Σ γ η s.
    pub(super) fn cut_off_part(
        &self,
        sites: &[Site],
        mode: usize,
        radius: Option<f64>,
    ) -> Vec<f64> {
        let domain = &self.problem.domain;
        let terms = self.cutoff_terms(mode, radius);
        sites
            .par_iter()
            .with_min_len(LEAST_SHARE)
            .map(|site| {
                terms
                    .iter()
                    .map(|term| term.value(domain, site))
                    .sum::<f64>()
            })
            .collect()
    }

    /// Returns the main network's own part of u, with any constant that was taken out of the data.
    /// In a model with no network, the polynomials stand in its place.
    pub(super) fn network_part(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        let Some(model) = self.model(mode) else {
            return vec![0.0; sites.len()];
        };
        let Summand { scale, offset, .. } = self.shown(mode)[0];
        let jets = model.smooth_part().jets(&self.problem, sites);
        jets.iter()
            .map(|jet| scale * jet.plane.value + offset)
            .collect()
    }

    /// Returns the strengths of one singular function: one for each z-mode, or else only one. Its γ
    /// is the trained one if there is any, and else the extracted one.
    fn strengths(&self, intensity: &Intensity, mode: usize) -> Vec<Strength> {
        let unit_from_user = self.problem.domain.scale.powf(intensity.exponent);
        let mut strengths = Vec::new();
        for (extracted, axial) in self.spectrum(intensity, mode) {
            let gamma = intensity.trained.unwrap_or(extracted.value) * unit_from_user;
            if gamma.is_finite() {
                strengths.push(Strength { gamma, axial });
            }
        }
        strengths
    }

    /// Returns Σ γ s.
    fn uncut_part(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        let terms = singular_terms(&self.problem);
        let functions = SingularFunctions::new(&self.problem.domain, &terms);
        let strengths: Vec<_> = self
            .intensities
            .iter()
            .map(|intensity| self.strengths(intensity, mode))
            .collect();
        sites
            .par_iter()
            .with_min_len(LEAST_SHARE)
            .map(|site| {
                let mut sum = 0.0;
                for (value, own) in functions.values(site.at).zip(&strengths) {
                    sum += value * own.iter().map(|part| part.at(site.z)).sum::<f64>();
                }
                sum
            })
            .collect()
    }

    /// Returns the singular part. A run that was trained with the paper's cut-off is always split
    /// with that.
    pub(crate) fn singular_part(&self, sites: &[Site], mode: usize, split: Split) -> Vec<f64> {
        if self.model(mode).is_some_and(Enriched::has_cutoff) {
            return self.cut_off_part(sites, mode, self.cutoff_radius);
        }
        match split {
            Split::Uncut => self.uncut_part(sites, mode),
            Split::CutOff { radius } => self.cut_off_part(sites, mode, radius),
        }
    }
}

#[cfg(test)]
mod tests;
