//! The paper's loss for eigenmodes, with the Rayleigh quotient R(u):
//!
//! ```text
//! Σₖ [ ‖Δuₖ + μₖuₖ‖² + σ‖uₖ‖²_∂ + α |‖uₖ‖² − 1| + ν R(uₖ)/k ] + β Σⱼ<ₖ |(uⱼ, uₖ)|
//! ```
//!
//! μₖ is R(uₖ) itself. The paper holds it fixed for some steps and then updates it; here it is part
//! of the loss and its gradient, so that L-BFGS sees one function. All terms but α's are taken of
//! uₖ/‖uₖ‖. That changes nothing at unit norm, and removes the local minimum at uₖ = 0.
//!
//! The parameters are all the networks' weights, then all the coefficients.

use std::{ops::Range, sync::Arc};

use crate::math::{Jet, Jet3, Site};
use crate::numerics::network::{Batch, Pull};
use crate::numerics::solution::{Enriched, enriched::main_batch};
use crate::numerics::train::{
    Loss, Marker, OptimiserState, Setup,
    collocation::{PerPart, with_edge_penalties},
    landscape::{Evaluation, Landscape},
    linear::{flatten, refill},
};
use crate::physics::{Collocation, Fault, LossPart, LossRow, diffusion};

/// This is the paper's α, the weight of each mode's distance from unit norm.
const NORM_WEIGHT: f64 = 100.0;
/// This is the paper's β, the weight of the overlap of two modes.
const OVERLAP_WEIGHT: f64 = 135.0;
/// This is the paper's ν, the weight of the Rayleigh quotient.
const QUOTIENT_WEIGHT: f64 = 0.02;
/// Those three weights suit a domain with this area, which is the L-shape's.
const USUAL_AREA: f64 = 3.0;
/// |x| is rounded off over this width, since L-BFGS needs a smooth loss.
const ROUNDING: f64 = 0.01;

/// This is the landscape of an eigenproblem.
pub(in crate::numerics::train) struct Penalised {
    setup: Setup,
    rows: Vec<LossRow>,
    /// This holds the factor k by which each row counts in the energy.
    energy_factors: Vec<f64>,
    /// These are the sites of the rows, and then those across each interface.
    sites: Vec<Site>,
    /// For a row on an interface, this has the index of the site across it, and the stencil there.
    across: Vec<Option<(usize, Jet)>>,
    batch: Batch,
    /// This holds the jets of the terms at each site.
    terms: Vec<Vec<Jet>>,
    penalties: PerPart,
    /// These models only give the shape of the networks. Their weights are among the parameters.
    models: Vec<Enriched>,
}

/// Returns a smooth |x|, and its derivative.
fn smooth_abs(x: f64) -> (f64, f64) {
    let root = x.hypot(ROUNDING);
    (root - ROUNDING, x / root)
}

impl Penalised {
    /// Returns the landscape, and the parameters that stand for the models in it.
    pub(in crate::numerics::train) fn new(
        setup: &Setup,
        points: &[Collocation],
        models: Vec<Enriched>,
    ) -> Result<(Self, Vec<f64>), Fault> {
        let problem = &*setup.problem;
        let ansatz = &*models[0].ansatz;
        let rows = diffusion::rows(problem, points, 0.0)?;
        let mut sites: Vec<_> = rows.iter().map(|row| row.site).collect();
        let energy_factors = rows.iter().map(|row| row.energy_factor(problem)).collect();
        let mut across = Vec::new();
        for row in &rows {
            if let Some(&(site, stencil)) = row.more.first() {
                across.push(Some((sites.len(), stencil.plane)));
                sites.push(site);
            } else {
                across.push(None);
            }
        }
        let mut terms = Vec::with_capacity(sites.len());
        for &site in &sites {
            let mut jets = Vec::new();
            ansatz.each_term(problem, site, &mut Vec::new(), |term| jets.push(term.plane));
            terms.push(jets);
        }
        let mut parameters: Vec<f64> = models
            .iter()
            .flat_map(|model| flatten(&model.networks))
            .collect();
        parameters.extend(models.iter().flat_map(|model| &model.coefficients));
        let landscape = Self {
            batch: main_batch(problem, ansatz, &sites, &vec![Jet3::default(); sites.len()]),
            terms,
            penalties: setup.penalties(),
            setup: setup.clone(),
            rows,
            energy_factors,
            sites,
            across,
            models,
        };
        Ok((landscape, parameters))
    }

    /// Returns the jet of a whole model at each site.
    fn jets(&self, model: &Enriched) -> Vec<Jet> {
        let network = model.networks[0].jets(self.setup.plan.engine, &self.batch);
        let mut jets = Vec::with_capacity(self.terms.len());
        for (own, terms) in network.into_iter().zip(&self.terms) {
            let mut sum = own.plane;
            for (&term, &coefficient) in terms.iter().zip(&model.coefficients) {
                sum = sum + term * coefficient;
            }
            jets.push(sum * model.factor);
        }
        jets
    }

    /// Integrates a function of the row's index over the domain.
    fn integral(&self, f: impl Fn(usize) -> f64) -> f64 {
        self.rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row.part.is_inside())
            .map(|(i, row)| row.measure * f(i))
            .sum()
    }

    /// Scales one of the paper's weights to this domain. The squared residual grows as μ², and so
    /// as the inverse square of the area.
    fn scaled(&self, weight: f64) -> f64 {
        weight * (USUAL_AREA / self.setup.problem.domain.area()).powi(2)
    }

    /// Returns the weight of u² in the energy at a row, which only a Robin edge has.
    fn robin_weight(&self, i: usize) -> f64 {
        let row = &self.rows[i];
        if row.part == LossPart::Natural {
            self.energy_factors[i] * row.measure * row.stencil.plane.value
        } else {
            0.0
        }
    }

    /// Returns the energy of u, the numerator of its Rayleigh quotient.
    fn energy(&self, u: &[Jet]) -> f64 {
        let inside = self.integral(|i| self.energy_factors[i] * u[i].gradient().norm_sqr());
        let on_edges = (0..self.rows.len()).map(|i| self.robin_weight(i) * u[i].value.powi(2));
        inside + on_edges.sum::<f64>()
    }

    /// Returns Δu + μu/k at a row inside the domain.
    fn residual(&self, u: &[Jet], eigenvalue: f64, i: usize) -> f64 {
        u[i].laplacian + eigenvalue * u[i].value / self.energy_factors[i]
    }

    /// Returns the misfit of u at a row on an edge or an interface.
    fn edge_misfit(&self, u: &[Jet], i: usize) -> f64 {
        let across = self.across[i].map_or(0.0, |(site, stencil)| u[site].weighted(stencil));
        u[i].weighted(self.rows[i].stencil.plane) + across
    }

    /// Adds the own share of the mode with this index to the loss, and returns its derivative by
    /// the mode's jet at each site.
    fn add_own_share(&self, mode: usize, u: &[Jet], parts: &mut PerPart) -> Vec<Jet> {
        let alpha = self.scaled(NORM_WEIGHT);
        let nu = self.scaled(QUOTIENT_WEIGHT) / (mode + 1) as f64;
        let mass = self.integral(|i| u[i].value.powi(2));
        let quotient = self.energy(u) / mass;
        let (norm_misfit, norm_slope) = smooth_abs(mass - 1.0);
        let mut misfits = [0.0; 4];
        for (i, row) in self.rows.iter().enumerate() {
            let miss = if row.part.is_inside() {
                self.residual(u, quotient, i)
            } else {
                self.edge_misfit(u, i)
            };
            let part = row.part as usize;
            misfits[part] += self.penalties[part] * row.weight * miss * miss / mass;
        }
        for (part, misfit) in parts.iter_mut().zip(misfits) {
            *part += misfit;
        }
        parts[LossPart::Interior as usize] += alpha * norm_misfit + nu * quotient;

        // The share depends on u directly, and also through the energy and the mass.
        let k = &self.energy_factors;
        let residual_on_u = self.integral(|i| self.residual(u, quotient, i) * u[i].value / k[i]);
        let by_energy = (nu + 2.0 * residual_on_u / mass) / mass;
        let by_mass =
            alpha * norm_slope - by_energy * quotient - misfits.iter().sum::<f64>() / mass;
        let mut sensitivities = vec![Jet::default(); u.len()];
        for (i, row) in self.rows.iter().enumerate() {
            if row.part.is_inside() {
                let residual = self.residual(u, quotient, i);
                let value = residual * quotient / (k[i] * mass) + by_mass * u[i].value;
                let gradient = u[i].gradient() * (k[i] * by_energy);
                sensitivities[i] = Jet::new(value, gradient, residual / mass) * (2.0 * row.measure);
                continue;
            }
            let penalty = self.penalties[row.part as usize];
            let by_misfit = 2.0 * penalty * row.weight * self.edge_misfit(u, i) / mass;
            let by_value = 2.0 * by_energy * self.robin_weight(i) * u[i].value;
            sensitivities[i] = row.stencil.plane * by_misfit + Jet3::VALUE.plane * by_value;
            if let Some((site, stencil)) = self.across[i] {
                sensitivities[site] = stencil * by_misfit;
            }
        }
        sensitivities
    }

    /// Returns the loss for the overlap of the modes j and k, and adds its derivatives to their
    /// sensitivities.
    fn overlap_share(
        &self,
        [j, k]: [usize; 2],
        jets: &[Vec<Jet>],
        sensitivities: &mut [Vec<Jet>],
    ) -> f64 {
        let beta = self.scaled(OVERLAP_WEIGHT);
        let u = &jets[j];
        let v = &jets[k];
        let mass_of_u = self.integral(|i| u[i].value * u[i].value);
        let mass_of_v = self.integral(|i| v[i].value * v[i].value);
        let cross = self.integral(|i| u[i].value * v[i].value);
        let norms = (mass_of_u * mass_of_v).sqrt();
        let (overlap, slope) = smooth_abs(cross / norms);
        for (i, row) in self.rows.iter().enumerate() {
            if row.part.is_inside() {
                let weight = beta * slope * row.measure / norms;
                sensitivities[j][i].value += weight * (v[i].value - cross / mass_of_u * u[i].value);
                sensitivities[k][i].value += weight * (u[i].value - cross / mass_of_v * v[i].value);
            }
        }
        beta * overlap
    }

    /// Turns the loss's derivatives by each mode's jets into its gradient by the parameters.
    fn gradient(&self, models: &[Enriched], sensitivities: &[Vec<Jet>]) -> Vec<f64> {
        let mut by_weights = Vec::new();
        let mut by_coefficients = Vec::new();
        // With the sensitivities for stencils, the gradient is that of the sum of the rows.
        let ones = Pull::new(self.sites.iter().map(|_| (0.0, 1.0)));
        for (model, sensitivities) in models.iter().zip(sensitivities) {
            let stencils: Vec<_> = sensitivities
                .iter()
                .map(|&jet| Jet3::flat(jet * model.factor))
                .collect();
            let batch = main_batch(&self.setup.problem, &model.ansatz, &self.sites, &stencils);
            let (_, own) =
                model.networks[0].rows_and_gradient(self.setup.plan.engine, &batch, &ones);
            by_weights.extend(own);
            for j in 0..model.coefficients.len() {
                let at_sites = self.terms.iter().zip(&stencils);
                let shares = at_sites.map(|(terms, stencil)| terms[j].weighted(stencil.plane));
                by_coefficients.push(shares.sum::<f64>());
            }
        }
        by_weights.extend(by_coefficients);
        by_weights
    }
}

impl Landscape for Penalised {
    fn evaluate(&self, parameters: &[f64]) -> Evaluation {
        let models = self.models(parameters);
        let jets: Vec<_> = models.iter().map(|model| self.jets(model)).collect();
        let mut parts = [0.0; 4];
        let mut sensitivities = Vec::with_capacity(jets.len());
        for (mode, u) in jets.iter().enumerate() {
            sensitivities.push(self.add_own_share(mode, u, &mut parts));
        }
        for k in 0..jets.len() {
            for j in 0..k {
                parts[LossPart::Interior as usize] +=
                    self.overlap_share([j, k], &jets, &mut sensitivities);
            }
        }
        Evaluation {
            total: parts.iter().sum(),
            loss: Loss::of_parts(parts),
            gradient: self.gradient(&models, &sensitivities),
        }
    }

    fn models(&self, parameters: &[f64]) -> Vec<Enriched> {
        let weights = self.models[0].networks[0].values.len();
        let terms = self.models[0].coefficients.len();
        let coefficients = &parameters[self.gammas()];
        let mut models = Vec::with_capacity(self.models.len());
        for (k, model) in self.models.iter().enumerate() {
            models.push(Enriched {
                networks: refill(&model.networks, parameters[k * weights..].iter().copied()),
                coefficients: coefficients[k * terms..][..terms].to_vec(),
                ansatz: Arc::clone(&model.ansatz),
                factor: model.factor,
                patches: None,
                vector_patches: None,
            });
        }
        models
    }

    fn gammas(&self) -> Range<usize> {
        let count = self.models.len();
        let model = &self.models[0];
        let first = count * model.networks[0].values.len();
        first..first + count * model.coefficients.len()
    }

    /// A mode's γ means nothing until the mode has its shape.
    fn freezes_gammas(&self) -> bool {
        false
    }

    fn enter(&mut self, _: &[f64], penalties: [f64; 2], _: Option<usize>) {
        self.penalties = with_edge_penalties(penalties);
    }

    fn markers(&self, _: &[f64]) -> Vec<Marker> {
        self.rows
            .iter()
            .map(|row| Marker::plain(row.site, row.part))
            .collect()
    }

    fn remember(&self, _: &mut OptimiserState) {}
}
