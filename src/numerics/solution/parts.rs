//! The split of a solution into a regular and a singular part.
//!
//! The paper writes u = w + Σ γ η s, with a cut-off η round the corner of each singular function s.
//! For a trained model, the regular part is instead its network, and the singular part is all the
//! rest.

use rayon::prelude::*;

use super::{Enriched, LEAST_SHARE, Solution, Summand};
use crate::math::Site;
use crate::numerics::enrichment::{Cutoff, Terms};
use crate::physics::diffusion::{AxialMode, Domain};

/// One term γ η s Z(z) of the singular part.
struct CutoffTerm {
    function: Cutoff,
    gamma: f64,
    axial: Option<AxialMode>,
}

impl CutoffTerm {
    fn value(&self, domain: &Domain, site: &Site) -> f64 {
        let in_plane = self.function.jet(domain, site.at).value;
        if in_plane == 0.0 {
            return 0.0;
        }
        self.gamma * in_plane * self.axial.map_or(1.0, |axial| axial.value(site.z))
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
    fn is_bare(&self) -> bool {
        self.ansatz.len() == 0 && self.ansatz.fluxes.is_empty() && self.patches.is_none()
    }
}

impl Solution {
    /// Lists the terms of Σ γ η s. They have the trained γ if training had that cut-off, and else
    /// the extracted ones.
    fn cutoff_terms(&self, mode: usize) -> Vec<CutoffTerm> {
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
                let radius = Cutoff::radius(domain, &domain.corners[corner], self.cutoff_radius);
                let function = Cutoff::new(corner, exponent, radius, reaction);
                terms.push(CutoffTerm {
                    function,
                    gamma,
                    axial,
                });
            }
        }
        terms
    }

    /// Returns the paper's singular part Σ γ η s.
    pub(super) fn cut_off_part(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        let domain = &self.problem.domain;
        let terms = self.cutoff_terms(mode);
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
    pub(crate) fn network_part(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        let Some(model) = self.model(mode) else {
            return vec![0.0; sites.len()];
        };
        let Summand { scale, offset, .. } = self.shown(mode)[0];
        let jets = model.smooth_part().jets(&self.problem, sites);
        jets.iter()
            .map(|jet| scale * jet.plane.value + offset)
            .collect()
    }

    /// Returns all that a run has added to its network. If it has added nothing, or for the direct
    /// solve, this is Σ γ η s.
    pub(crate) fn singular_part(&self, sites: &[Site], mode: usize) -> Vec<f64> {
        if self.model(mode).is_none_or(Enriched::is_bare) {
            return self.cut_off_part(sites, mode);
        }
        let whole = self.site_values(sites, mode);
        let regular = self.network_part(sites, mode);
        whole.iter().zip(regular).map(|(u, w)| u - w).collect()
    }
}
