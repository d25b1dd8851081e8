//! A network with a short series on each patch of a mesh. On the patch p,
//!
//! ```text
//! u = gainₚ · network(x, y) + Σ coefficient · term(x, y)
//! ```
//!
//! The terms are harmonic polynomials or Bessel functions, at a vertex the corner's singular
//! functions, and low polynomials for what the network leaves of the source. The gain is fixed, and
//! is the size of the source in the patch's part of the domain. So one network can serve parts
//! whose sources differ by any factor.

use serde::{Deserialize, Serialize};

use super::basis::BasisSum;
use super::enriched::batch_in_parts;
use super::layout::Layout;
use super::{Ansatz, Piecewise};
use crate::math::{Jet, Jet3, Site};
use crate::numerics::network::{Engine, Weights};
use crate::physics::diffusion::{Corner, Problem};

/// How the network enters u on one patch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Coupling {
    pub(crate) gain: f64,
    /// The network is told that it is in this one of [`Problem::parts`].
    pub(crate) part: usize,
}

impl Coupling {
    /// Makes one coupling for each patch of a layout, from their gains.
    pub(crate) fn all(
        problem: &Problem,
        layout: &Layout,
        gains: impl IntoIterator<Item = f64>,
    ) -> Vec<Self> {
        let patches = layout.patches.iter().zip(gains);
        patches
            .map(|(patch, gain)| Self {
                gain,
                part: problem.part_at(patch.inside()),
            })
            .collect()
    }
}

/// The part of a trained model that lives on patches.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Patches {
    /// The series leave out the fields of point sources.
    pub(crate) series: Piecewise,
    /// There is one coupling for each patch.
    pub(crate) couplings: Vec<Coupling>,
    /// The norm and the Rayleigh quotient of an eigenmode that is being trained.
    pub(crate) rayleigh: Option<(f64, f64)>,
}

impl Patches {
    pub(super) fn without_series(&self) -> Self {
        let mut patches = self.clone();
        for (_, expansion) in &mut patches.series.pieces {
            *expansion = BasisSum::default();
        }
        patches
    }

    /// Counts the coefficients in all the series.
    pub(crate) fn coefficient_count(&self) -> usize {
        let parts = self
            .series
            .pieces
            .iter()
            .flat_map(|(_, expansion)| &expansion.0);
        parts.map(|(_, series)| series.len()).sum()
    }

    pub(super) fn jets(
        &self,
        problem: &Problem,
        ansatz: &Ansatz,
        network: Option<&Weights>,
        sites: &[Site],
    ) -> Vec<Jet> {
        let points: Vec<_> = sites.iter().map(|site| site.at).collect();
        let (patches, mut jets): (Vec<usize>, Vec<Jet>) =
            self.series.located_jets(&points).into_iter().unzip();
        let has_gain = self.couplings.iter().any(|coupling| coupling.gain != 0.0);
        let Some(network) = network.filter(|_| has_gain) else {
            return jets;
        };
        // A point on an interface must take the network from the same side as the series.
        let parts: Vec<_> = patches
            .iter()
            .map(|&patch| self.couplings[patch].part)
            .collect();
        let no_stencils = vec![Jet3::default(); sites.len()];
        let batch = batch_in_parts(problem, ansatz, sites, &parts, &no_stencils);
        let of_network = network.jets(Engine::Fused, &batch);
        for ((jet, own), patch) in jets.iter_mut().zip(of_network).zip(patches) {
            *jet = *jet + own.plane * self.couplings[patch].gain;
        }
        jets
    }

    /// Returns the multiple of a singular function that the patches round its corner hold.
    pub(super) fn intensity(&self, corner: &Corner, exponent: f64) -> f64 {
        let patches = self.series.layout.patches.iter().zip(&self.series.pieces);
        let mut gamma = 0.0;
        for (patch, (basis, expansion)) in patches.filter(|(patch, _)| patch.centre == corner.at) {
            let Some(wave) = corner.wave(exponent, patch.unit, patch.angle) else {
                continue;
            };
            for (index, series) in &expansion.0 {
                if let Some(mode) = basis.mode(*index)
                    && let Some(share) = mode.share(exponent)
                    && let Some(coefficient) = series.first()
                {
                    gamma += wave.weights[usize::from(mode.sine)] * share * coefficient
                        / patch.radius().powf(exponent);
                }
            }
        }
        gamma
    }
}
