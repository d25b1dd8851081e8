//! Training's kind of function, in unit coordinates:
//!
//! ```text
//! u = factor · [ network(x, y, z) + Σ coefficient · term(x, y) · Z(z)
//!                + Σ flux(r, z) · carrier(x, y) ]
//! ```
//!
//! On a flat domain Z is 1, and there are no fluxes. Where there are materials, each connected part
//! has terms of its own, and the network is told which part it is in. The fields of point sources
//! are known, and are left out here. A model on [`Patches`] has no such terms. Each patch has a
//! series of its own in their place.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::{ops::Range, sync::Arc};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::VectorPatches;
use super::layout::Layout;
use super::{LEAST_SHARE, Patches, singular_terms};
use crate::math::{Jet, Jet3, Point, Site, Tensor, length, panel};
use crate::numerics::enrichment::{Holding, Lens, Terms};
use crate::numerics::network::{Batch, Engine, Weights};
use crate::physics::diffusion::{AxialMode, Extent, Problem};
use crate::platform::wire;

/// Some functions of the plane, each paired with each of some z-modes. The terms vary fastest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Band {
    pub(crate) terms: Terms,
    pub(crate) modes: Range<usize>,
    /// The functions are zero outside this one of [`Problem::parts`].
    pub(crate) part: usize,
}

impl Band {
    /// Returns [`Terms::holding`] for a corner of the whole domain. Where materials meet, each part
    /// holds a piece of the function.
    pub(crate) fn holding(&self, problem: &Problem, corner: usize, exponent: f64) -> Vec<Holding> {
        let part = &problem.parts()[self.part];
        let whole = &problem.domain.corners[corner];
        let mut found = Vec::new();
        for (own, piece) in part.domain.corners.iter().enumerate() {
            if part.origins[own] == corner
                && let Some(wave) = whole.wave(exponent, piece.direction, piece.angle)
            {
                found.extend(self.terms.holding(&part.domain, own, exponent, wave));
            }
        }
        found
    }
}

/// The inputs that name a component are this large, so that the components can differ freely.
const COMPONENT_SPREAD: f64 = 1.5;

fn component_inputs(problem: &Problem) -> usize {
    if problem.elastic().is_some() { 2 } else { 0 }
}

/// Returns how many binary digits tell the parts apart.
pub(crate) fn part_digits(problem: &Problem) -> usize {
    problem.parts().len().next_power_of_two().ilog2() as usize
}

/// A singular function whose intensity is a network of r and z: SEPINN-N's Φ.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct EdgeFlux {
    pub(crate) corner: usize,
    pub(crate) exponent: f64,
    /// The function's index among the carriers.
    pub(crate) carrier: usize,
    /// The network's first input runs from −1 to 1 as r runs from 0 to this.
    pub(crate) reach: f64,
}

/// Everything about u that training leaves as it is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ansatz {
    pub(crate) bands: Vec<Band>,
    pub(crate) carriers: Terms,
    pub(crate) fluxes: Vec<EdgeFlux>,
    /// The lenses give the main network more inputs.
    pub(crate) lenses: Vec<Lens>,
}

/// A trained model: an ansatz, with the weights and coefficients that training has set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Enriched {
    #[serde(with = "wire::Shared")]
    pub(crate) ansatz: Arc<Ansatz>,
    pub(crate) factor: f64,
    /// The main network, then one for each flux. The method `series-only` has none.
    pub(crate) networks: Vec<Weights>,
    pub(crate) coefficients: Vec<f64>,
    #[serde(with = "wire::MaybeShared")]
    pub(crate) patches: Option<Arc<Patches>>,
    /// A solid or a flow has these in place of `patches`. Only its states include them.
    #[serde(with = "wire::MaybeShared")]
    pub(crate) vector_patches: Option<Arc<VectorPatches>>,
}

/// A network's input for a height.
#[derive(Default)]
struct HeightInput {
    /// The value runs from −1 to 1 between the caps.
    value: f64,
    /// This is its derivative by z in unit coordinates.
    rate: f64,
}

impl HeightInput {
    fn new(problem: &Problem, z: f64) -> Self {
        let Some(prism) = problem.extent.prism() else {
            return Self::default();
        };
        Self {
            value: 2.0 * (z - prism.z[0]) / prism.height() - 1.0,
            rate: 2.0 * problem.domain.scale / prism.height(),
        }
    }
}

/// Returns one input of a network at each site.
fn input(sites: &[Site], at_site: impl Fn(&Site) -> Jet3) -> Vec<Jet3> {
    sites.iter().map(at_site).collect()
}

/// Returns the jet of an input that is a coordinate, or a multiple of one.
fn coordinate(value: f64, gradient: Point, dz: f64) -> Jet3 {
    Jet3 {
        plane: Jet::new(value, gradient, 0.0),
        dz,
    }
}

/// Makes the main network's batch. Its inputs are x and y, on a prism the height, then those of
/// each lens, the digits of the part's number, and two that say which component of a vector is meant.
pub(crate) fn main_batch(
    problem: &Problem,
    ansatz: &Ansatz,
    sites: &[Site],
    stencils: &[Jet3],
) -> Batch {
    let parts: Vec<_> = sites.iter().map(|site| problem.part_at(site.at)).collect();
    batch_in_parts(problem, ansatz, sites, &parts, stencils)
}

/// Makes the main network's batch for sites whose parts are known.
pub(crate) fn batch_in_parts(
    problem: &Problem,
    ansatz: &Ansatz,
    sites: &[Site],
    parts: &[usize],
    stencils: &[Jet3],
) -> Batch {
    let mut inputs = vec![
        input(sites, |site| coordinate(site.at.re, Point::ONE, 0.0)),
        input(sites, |site| coordinate(site.at.im, Point::I, 0.0)),
    ];
    if problem.extent != Extent::Plane {
        inputs.push(input(sites, |site| {
            let height = HeightInput::new(problem, site.z);
            coordinate(height.value, Point::ZERO, height.rate)
        }));
    }
    for lens in &ansatz.lenses {
        for k in 0..Lens::INPUTS {
            inputs.push(input(sites, |site| Jet3::flat(lens.inputs(site.at)[k])));
        }
    }
    for digit in 0..part_digits(problem) {
        let values = parts.iter().map(|part| (part >> digit & 1) as f64 - 0.5);
        inputs.push(
            values
                .map(|value| coordinate(value, Point::ZERO, 0.0))
                .collect(),
        );
    }
    // The three components of a vector problem stand at the corners of a triangle.
    for turn in (0..component_inputs(problem)).map(|k| FRAC_PI_2 * k as f64) {
        inputs.push(input(sites, |site| {
            coordinate(
                COMPONENT_SPREAD * (TAU * site.z / 3.0 - turn).cos(),
                Point::ZERO,
                0.0,
            )
        }));
    }
    if !problem.has_grain() {
        return Batch::new(problem.extent.dimension(), &inputs, stencils);
    }

    // The network differentiates along the columns of √M, so its Laplacian is M : ∇².
    let mut stencils = stencils.to_vec();
    for (i, site) in sites.iter().enumerate() {
        let root = problem.metric(site.at).root();
        for input in &mut inputs {
            input[i] = with_mapped_gradient(input[i], root);
        }
        stencils[i] = with_mapped_gradient(stencils[i], root.inverse());
    }
    Batch::new(2, &inputs, &stencils)
}

fn with_mapped_gradient(jet: Jet3, map: Tensor) -> Jet3 {
    Jet3::flat(Jet::new(
        jet.plane.value,
        map.apply(jet.plane.gradient()),
        jet.plane.laplacian,
    ))
}

impl EdgeFlux {
    /// Makes the batch of the flux's network, whose x is r and whose y is z.
    pub(crate) fn batch(&self, problem: &Problem, sites: &[Site], stencils: &[Jet3]) -> Batch {
        let vertex = problem.domain.corners[self.corner].at;
        let rate = 2.0 / self.reach;
        let radii = input(sites, |site| {
            coordinate(rate * length(site.at - vertex) - 1.0, rate.into(), 0.0)
        });
        let heights = input(sites, |site| {
            let height = HeightInput::new(problem, site.z);
            coordinate(height.value, Point::I * height.rate, 0.0)
        });
        Batch::new(2, &[radii, heights], stencils)
    }

    /// Adds to each of `gammas` the coefficient of its z-mode in Φ along the edge r = 0.
    fn add_modes(&self, problem: &Problem, network: &Weights, gammas: &mut [f64]) {
        let Some(prism) = problem.extent.prism() else {
            return;
        };
        let at = problem.domain.corners[self.corner].at;
        let panels = 2 + gammas.len() / 4;
        let mut sites = Vec::new();
        let mut weights = Vec::new();
        for k in 0..panels {
            let from = k as f64 / panels as f64;
            let to = (k + 1) as f64 / panels as f64;
            for (share, weight) in panel(from, to, 16) {
                sites.push(Site {
                    at,
                    z: prism.height_at(share),
                });
                weights.push(weight);
            }
        }
        let batch = self.batch(problem, &sites, &vec![Jet3::VALUE; sites.len()]);
        let values = network.rows(Engine::Fused, &batch);
        for (mode, gamma) in gammas.iter_mut().enumerate() {
            let axial = AxialMode::new(prism, mode);
            let terms = (0..sites.len()).map(|i| weights[i] * values[i] * axial.value(sites[i].z));
            *gamma += terms.sum::<f64>() / axial.mean_square();
        }
    }

    /// Returns the jet of Φ times the carrier, from Φ's own jet by r and z.
    pub(crate) fn product(&self, problem: &Problem, site: Site, carrier: Jet, own: Jet) -> Jet3 {
        let offset = site.at - problem.domain.corners[self.corner].at;
        let r = length(offset).max(1e-100);
        let in_space = Jet::new(own.value, offset * (own.dx / r), own.laplacian + own.dx / r);
        Jet3 {
            plane: in_space.times(carrier),
            dz: own.dy * carrier.value,
        }
    }
}

impl Ansatz {
    /// Counts the inputs of the main network.
    pub(crate) fn inputs(&self, problem: &Problem) -> usize {
        problem.extent.dimension()
            + Lens::INPUTS * self.lenses.len()
            + part_digits(problem)
            + component_inputs(problem)
    }

    /// Returns the ansatz with the same inputs for the network, and nothing added to it.
    pub(crate) fn without_terms(&self) -> Self {
        Self::bare(self.lenses.clone())
    }

    /// Makes the ansatz of a network alone.
    pub(crate) fn bare(lenses: Vec<Lens>) -> Self {
        Self {
            bands: Vec::new(),
            carriers: Terms::Cutoff(Vec::new()),
            fluxes: Vec::new(),
            lenses,
        }
    }

    /// Counts the coefficients.
    pub(crate) fn len(&self) -> usize {
        self.bands
            .iter()
            .map(|band| band.terms.len() * band.modes.len())
            .sum()
    }

    /// Lists the terms that hold the singular function of a solid or a flow with this index. Each part
    /// round its corner has one, and their mean is the trained K.
    pub(crate) fn holders(&self, function: usize) -> Vec<Holding> {
        let mut terms = Vec::new();
        let mut first = 0;
        for band in &self.bands {
            if let Terms::Williams(series) = &band.terms {
                terms.extend(series.holders(function).map(|term| first + term));
            }
            first += band.terms.len();
        }
        let share = (terms.len() as f64).recip();
        terms
            .into_iter()
            .map(|term| Holding {
                term,
                share,
                amplitude: 1.0,
            })
            .collect()
    }

    /// Tells whether a stencil may give something other than zero for some term.
    pub(crate) fn reaches(&self, problem: &Problem, site: Site, stencil: Jet3) -> bool {
        let stencil = if problem.extent == Extent::Plane {
            stencil
        } else {
            Jet3::VALUE
        };
        self.bands
            .iter()
            .any(|band| band.terms.reach(&problem.domain, site.at, stencil.plane))
    }

    /// Shows `visit` the jet of each term in turn.
    pub(crate) fn each_term(
        &self,
        problem: &Problem,
        site: Site,
        scratch: &mut Vec<Jet>,
        mut visit: impl FnMut(Jet3),
    ) {
        let part = problem.part_at(site.at);
        let metric = problem.metric(site.at);
        for band in &self.bands {
            if band.part == part {
                band.terms
                    .jets(&problem.parts()[part].domain, site, metric, scratch);
            } else {
                *scratch = vec![Jet::default(); band.terms.len()];
            }
            for mode in band.modes.clone() {
                let axial = problem.extent.mode(mode);
                let along = axial.map_or([1.0, 0.0, 0.0], |axial| {
                    axial.jet(site.z, problem.domain.scale)
                });
                for &term in &*scratch {
                    visit(Jet3::extruded(term, along));
                }
            }
        }
    }

    /// Returns for each site the jet of each flux's carrier.
    pub(crate) fn carried(&self, problem: &Problem, sites: &[Site]) -> Vec<Vec<Jet>> {
        sites
            .par_iter()
            .with_min_len(LEAST_SHARE)
            .map_init(Vec::new, |carriers, site| {
                self.carriers
                    .jets(&problem.domain, *site, Tensor::IDENTITY, carriers);
                self.fluxes
                    .iter()
                    .map(|flux| carriers[flux.carrier])
                    .collect()
            })
            .collect()
    }
}

impl Enriched {
    /// Returns the layout of a model that has a series on each patch.
    pub(crate) fn layout(&self) -> Option<&Arc<Layout>> {
        let of_scalar = self.patches.as_ref().map(|patches| &patches.series.layout);
        of_scalar.or(self.vector_patches.as_ref().map(|patches| &patches.layout))
    }

    pub(crate) fn is_on_patches(&self) -> bool {
        self.layout().is_some()
    }

    /// Counts the weights and coefficients.
    pub(super) fn parameter_count(&self) -> usize {
        let weights: usize = self
            .networks
            .iter()
            .map(|network| network.values.len())
            .sum();
        let patches = self.patches.as_deref();
        let of_vector = self
            .vector_patches
            .as_deref()
            .map_or(0, VectorPatches::coefficient_count);
        weights
            + self.coefficients.len()
            + patches.map_or(0, Patches::coefficient_count)
            + of_vector
    }

    /// Returns each flux with its network.
    fn fluxes(&self) -> impl Iterator<Item = (&EdgeFlux, &Weights)> {
        self.ansatz.fluxes.iter().zip(self.networks.iter().skip(1))
    }

    /// Returns the model without its singular functions.
    pub(super) fn smooth_part(&self) -> Self {
        let mut ansatz = Ansatz::clone(&self.ansatz);
        let mut coefficients = self.coefficients.clone();
        // The polynomials come last.
        ansatz
            .bands
            .retain(|band| matches!(band.terms, Terms::Polynomials(_)));
        ansatz.fluxes.clear();
        coefficients.drain(..coefficients.len() - ansatz.len());
        let patches = self
            .patches
            .as_ref()
            .map(|patches| Arc::new(patches.without_series()));
        Self {
            ansatz: Arc::new(ansatz),
            coefficients,
            patches,
            vector_patches: None,
            ..self.clone()
        }
    }

    pub(crate) fn jets(&self, problem: &Problem, sites: &[Site]) -> Vec<Jet3> {
        self.jets_for(problem, sites, Jet3::VALUE)
    }

    /// Returns jets that are right for one stencil. Terms that it turns into zero may be left out.
    pub(crate) fn jets_for(&self, problem: &Problem, sites: &[Site], stencil: Jet3) -> Vec<Jet3> {
        let ansatz = &*self.ansatz;
        if let Some(patches) = &self.patches {
            let jets = patches.jets(problem, ansatz, self.networks.first(), sites);
            return jets
                .into_iter()
                .map(|jet| Jet3::flat(jet * self.factor))
                .collect();
        }
        let blank = vec![Jet3::default(); sites.len()];
        let mut of_network = match self.networks.first() {
            Some(network) => {
                network.jets(Engine::Fused, &main_batch(problem, ansatz, sites, &blank))
            }
            None => blank.clone(),
        };
        if problem.has_grain() {
            for (jet, site) in of_network.iter_mut().zip(sites) {
                *jet = with_mapped_gradient(*jet, problem.metric(site.at).root().inverse());
            }
        }
        let mut jets: Vec<Jet3> = sites
            .par_iter()
            .zip(of_network)
            .with_min_len(LEAST_SHARE)
            .map_init(Vec::new, |scratch, (&site, jet)| {
                if ansatz.reaches(problem, site, stencil) {
                    self.plus_terms(problem, site, jet, scratch)
                } else {
                    jet
                }
            })
            .collect();
        if !ansatz.fluxes.is_empty() {
            self.add_fluxes(problem, sites, &blank, &mut jets);
        }
        jets.into_iter().map(|jet| jet * self.factor).collect()
    }

    /// Returns `sum` plus each term at a site, times its coefficient.
    fn plus_terms(
        &self,
        problem: &Problem,
        site: Site,
        mut sum: Jet3,
        scratch: &mut Vec<Jet>,
    ) -> Jet3 {
        let mut coefficients = self.coefficients.iter();
        self.ansatz.each_term(problem, site, scratch, |term| {
            sum = sum + term * *coefficients.next().unwrap_or(&0.0);
        });
        sum
    }

    /// Adds each flux times its carrier to the jets at some sites.
    fn add_fluxes(&self, problem: &Problem, sites: &[Site], stencils: &[Jet3], jets: &mut [Jet3]) {
        let carried = self.ansatz.carried(problem, sites);
        for (k, (flux, network)) in self.fluxes().enumerate() {
            let own = network.jets(Engine::Fused, &flux.batch(problem, sites, stencils));
            for (i, jet) in jets.iter_mut().enumerate() {
                *jet = *jet + flux.product(problem, sites[i], carried[i][k], own[i].plane);
            }
        }
    }

    /// Returns the same networks with other terms, of which the singular functions keep their
    /// coefficients.
    pub(crate) fn with_ansatz(self, problem: &Problem, ansatz: &Arc<Ansatz>) -> Self {
        let mut coefficients = vec![0.0; ansatz.len()];
        // Newton's method fits them afresh at once, so only the first band's are worth carrying
        // over.
        if let Some(band) = ansatz.bands.first() {
            for (corner, exponent) in singular_terms(problem) {
                let gammas = self.intensity(problem, corner, exponent, band.modes.end);
                for Holding {
                    term, amplitude, ..
                } in band.holding(problem, corner, exponent)
                {
                    for (place, mode) in band.modes.clone().enumerate() {
                        coefficients[place * band.terms.len() + term] +=
                            amplitude * gammas[mode] / self.factor;
                    }
                }
            }
        }
        Self {
            ansatz: Arc::clone(ansatz),
            coefficients,
            ..self
        }
    }

    /// Returns the model's own multiple of one singular function, for each of the first `modes`
    /// z-modes.
    pub(crate) fn intensity(
        &self,
        problem: &Problem,
        corner: usize,
        exponent: f64,
        modes: usize,
    ) -> Vec<f64> {
        if let Some(patches) = &self.patches {
            return vec![
                self.factor * patches.intensity(&problem.domain.corners[corner], exponent),
            ];
        }
        let mut gammas = vec![0.0; modes];
        let mut first = 0;
        for band in &self.ansatz.bands {
            let holding = band.holding(problem, corner, exponent);
            for mode in band.modes.clone() {
                if let Some(gamma) = gammas.get_mut(mode) {
                    *gamma += holding
                        .iter()
                        .map(|held| held.share * self.coefficients[first + held.term])
                        .sum::<f64>();
                }
                first += band.terms.len();
            }
        }
        let mut fluxes = self.fluxes();
        let own = fluxes.find(|(flux, _)| flux.corner == corner && flux.exponent == exponent);
        if let Some((flux, network)) = own {
            flux.add_modes(problem, network, &mut gammas);
        }
        gammas
            .into_iter()
            .map(|gamma| gamma * self.factor)
            .collect()
    }
}
