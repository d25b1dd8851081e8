//! The paper's loss for eigenmodes, with the Rayleigh quotient R(u):
//!
//! ```text
//! Σₖ [ ‖Δuₖ + μₖuₖ‖² + σ‖uₖ‖²_∂ + α |‖uₖ‖² − 1| + ν R(uₖ)/k ] + β Σⱼ<ₖ |(uⱼ, uₖ)|
//! ```
//!
//! μₖ is R(uₖ) itself. The paper holds it fixed for some steps and then updates it; here it is part of the
//! loss and its gradient, so that L-BFGS sees one function. All terms but α's are taken of uₖ/‖uₖ‖. That changes
//! nothing at unit norm, and removes the local minimum at uₖ = 0.
//!
//! The parameters are all the networks' weights, then all the coefficients.

use std::{ops::Range, sync::Arc};

use crate::math::{Jet, Jet3, Site};
use crate::model::Fault;
use crate::numerics::network::{Batch, Pull};
use crate::numerics::solution::{Enriched, enriched::main_batch};
use crate::numerics::train::{
    Loss, Marker, OptimiserState, Part, Setup,
    collocation::{self, Collocation, Row},
    linear::{flatten, refill},
    paper::{Evaluation, Landscape},
};

/// The paper's α, β and ν, for a domain with the L-shape's area of 3.
const WEIGHTS: [f64; 3] = [100.0, 135.0, 0.02];
/// |x| is rounded off over this width, since L-BFGS needs a smooth loss.
const ROUNDING: f64 = 0.01;

pub(in crate::numerics::train) struct Penalised {
    setup: Setup,
    rows: Vec<Row>,
    /// The conductivity at each row.
    conductivities: Vec<f64>,
    /// Those of the rows, and then the sites across each interface.
    sites: Vec<Site>,
    /// For each row, the place among the sites of the one across its interface, with the stencil there.
    across: Vec<Option<(usize, Jet)>>,
    batch: Batch,
    /// The jets of the terms at each site.
    terms: Vec<Vec<Jet>>,
    penalties: [f64; 4],
    /// They give the shape of the networks.
    models: Vec<Enriched>,
}

/// A smooth |x|, and its derivative.
fn magnitude(x: f64) -> (f64, f64) {
    let root = x.hypot(ROUNDING);
    (root - ROUNDING, x / root)
}

impl Penalised {
    /// The landscape, and the models' place in it.
    pub(in crate::numerics::train) fn new(
        setup: &Setup,
        points: &[Collocation],
        models: Vec<Enriched>,
    ) -> Result<(Self, Vec<f64>), Fault> {
        let problem = &*setup.problem;
        let ansatz = &*models[0].ansatz;
        let rows = collocation::rows(problem, points, 0.0)?;
        let mut sites: Vec<_> = rows.iter().map(|row| row.site).collect();
        let conductivities = sites
            .iter()
            .map(|site| problem.domain.conductivity_at(site.at))
            .collect();
        let mut across = Vec::new();
        for row in &rows {
            across.push(
                row.more
                    .first()
                    .map(|(_, stencil)| (sites.len(), stencil.plane)),
            );
            sites.extend(row.more.first().map(|&(site, _)| site));
        }
        let terms_at = |&site: &Site| {
            let mut jets = Vec::new();
            ansatz.each_term(problem, site, &mut Vec::new(), |term| jets.push(term.plane));
            jets
        };
        let mut parameters: Vec<f64> = models
            .iter()
            .flat_map(|model| flatten(&model.networks))
            .collect();
        parameters.extend(models.iter().flat_map(|model| &model.coefficients));
        let landscape = Self {
            batch: main_batch(problem, ansatz, &sites, &vec![Jet3::default(); sites.len()]),
            terms: sites.iter().map(terms_at).collect(),
            penalties: setup.penalties(),
            setup: setup.clone(),
            rows,
            conductivities,
            sites,
            across,
            models,
        };
        Ok((landscape, parameters))
    }

    fn jets(&self, model: &Enriched) -> Vec<Jet> {
        let network = model.networks[0].jets(self.setup.plan.engine, &self.batch);
        let whole = |(network, terms): (Jet3, &Vec<Jet>)| {
            terms
                .iter()
                .zip(&model.coefficients)
                .fold(network.plane, |sum, (&term, &c)| sum + term * c)
                * model.factor
        };
        network.into_iter().zip(&self.terms).map(whole).collect()
    }

    /// The integral over the domain of a function of the row's index.
    fn integral(&self, f: impl Fn(usize) -> f64) -> f64 {
        self.rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row.part.is_inside())
            .map(|(i, row)| row.measure * f(i))
            .sum()
    }

    /// Adds one mode's own share to the loss, and returns its derivative by the jet at each site.
    fn own_share(&self, u: &[Jet], [alpha, nu]: [f64; 2], parts: &mut [f64; 4]) -> Vec<Jet> {
        let reaction = self.integral(|i| u[i].value.powi(2));
        let k = &self.conductivities;
        // A natural edge's α adds to the energy.
        let spring = |i: usize| {
            let row = &self.rows[i];
            if row.part == Part::Natural {
                k[i] * row.measure * row.stencil.plane.value
            } else {
                0.0
            }
        };
        let on_edges: f64 = (0..self.rows.len())
            .map(|i| spring(i) * u[i].value.powi(2))
            .sum();
        let quotient = (self.integral(|i| k[i] * u[i].gradient().norm_sqr()) + on_edges) / reaction;
        let residual = |i: usize| u[i].laplacian + quotient * u[i].value / k[i];
        let (miss, pull) = magnitude(reaction - 1.0);
        let edge_miss = |i: usize| {
            let across = self.across[i].map_or(0.0, |(site, stencil)| u[site].weighted(stencil));
            u[i].weighted(self.rows[i].stencil.plane) + across
        };
        let mut misfits = [0.0; 4];
        for (i, row) in self.rows.iter().enumerate() {
            let miss = if row.part.is_inside() {
                residual(i)
            } else {
                edge_miss(i)
            };
            misfits[row.part as usize] +=
                self.penalties[row.part as usize] * row.weight * miss * miss / reaction;
        }
        parts
            .iter_mut()
            .zip(misfits)
            .for_each(|(part, misfit)| *part += misfit);
        parts[Part::Interior as usize] += alpha * miss + nu * quotient;
        let by_quotient =
            (nu + 2.0 * self.integral(|i| residual(i) * u[i].value / k[i]) / reaction) / reaction;
        let by_reaction =
            alpha * pull - by_quotient * quotient - misfits.iter().sum::<f64>() / reaction;
        let mut sensitivities = vec![Jet::default(); u.len()];
        for (i, row) in self.rows.iter().enumerate() {
            if row.part.is_inside() {
                let value = residual(i) * quotient / (k[i] * reaction) + by_reaction * u[i].value;
                let gradient = u[i].gradient() * (k[i] * by_quotient);
                sensitivities[i] =
                    Jet::new(value, gradient, residual(i) / reaction) * (2.0 * row.measure);
                continue;
            }
            let by_miss =
                2.0 * self.penalties[row.part as usize] * row.weight * edge_miss(i) / reaction;
            sensitivities[i] = row.stencil.plane * by_miss
                + Jet3::VALUE.plane * (2.0 * by_quotient * spring(i) * u[i].value);
            if let Some((site, stencil)) = self.across[i] {
                sensitivities[site] = stencil * by_miss;
            }
        }
        sensitivities
    }
}

impl Landscape for Penalised {
    fn evaluate(&self, parameters: &[f64]) -> Evaluation {
        let models = self.models(parameters);
        let jets: Vec<_> = models.iter().map(|model| self.jets(model)).collect();
        // The residual grows as μ², and so as the inverse square of the area.
        let [alpha, beta, nu] =
            WEIGHTS.map(|weight| weight * (3.0 / self.setup.problem.domain.area()).powi(2));
        let mut parts = [0.0; 4];
        let mut sensitivities: Vec<_> = jets
            .iter()
            .enumerate()
            .map(|(k, u)| self.own_share(u, [alpha, nu / (k + 1) as f64], &mut parts))
            .collect();
        for (j, k) in (0..jets.len()).flat_map(|k| (0..k).map(move |j| (j, k))) {
            let product =
                |a: usize, b: usize| self.integral(|i| jets[a][i].value * jets[b][i].value);
            let reactions = [product(j, j), product(k, k)];
            let cross = product(j, k);
            let norms = (reactions[0] * reactions[1]).sqrt();
            let (overlap, pull) = magnitude(cross / norms);
            parts[Part::Interior as usize] += beta * overlap;
            for (i, row) in self
                .rows
                .iter()
                .enumerate()
                .filter(|(_, row)| row.part.is_inside())
            {
                let weight = beta * pull * row.measure / norms;
                let [u, v] = [jets[j][i].value, jets[k][i].value];
                sensitivities[j][i].value += weight * (v - cross / reactions[0] * u);
                sensitivities[k][i].value += weight * (u - cross / reactions[1] * v);
            }
        }
        let mut gradient = Vec::new();
        let mut by_coefficients = Vec::new();
        let ones = Pull::new(self.sites.iter().map(|_| (0.0, 1.0)));
        for (model, sensitivities) in models.iter().zip(sensitivities) {
            let stencils: Vec<_> = sensitivities
                .iter()
                .map(|&jet| Jet3::flat(jet * model.factor))
                .collect();
            let batch = main_batch(&self.setup.problem, &model.ansatz, &self.sites, &stencils);
            gradient.extend(
                model.networks[0]
                    .rows_and_gradient(self.setup.plan.engine, &batch, &ones)
                    .1,
            );
            let by = |j: usize| {
                self.terms
                    .iter()
                    .zip(&stencils)
                    .map(|(terms, stencil)| terms[j].weighted(stencil.plane))
                    .sum::<f64>()
            };
            by_coefficients.extend((0..model.coefficients.len()).map(by));
        }
        gradient.extend(by_coefficients);
        Evaluation {
            total: parts.iter().sum(),
            loss: Loss::of_parts(parts),
            gradient,
        }
    }

    fn models(&self, parameters: &[f64]) -> Vec<Enriched> {
        let weights = self.models[0].networks[0].values.len();
        let terms = self.models[0].coefficients.len();
        let model = |(k, model): (usize, &Enriched)| Enriched {
            networks: refill(&model.networks, parameters[k * weights..].iter().copied()),
            coefficients: parameters[self.gammas()][k * terms..][..terms].to_vec(),
            ansatz: Arc::clone(&model.ansatz),
            factor: model.factor,
            patches: None,
        };
        self.models.iter().enumerate().map(model).collect()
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

    fn enter(&mut self, _: &[f64], [essential, natural]: [f64; 2], _: Option<usize>) {
        self.penalties = [1.0, 1.0, essential, natural];
    }

    fn markers(&self, _: &[f64]) -> Vec<Marker> {
        self.rows
            .iter()
            .map(|row| Marker::plain(row.site, row.part))
            .collect()
    }

    fn remember(&self, _: &mut OptimiserState) {}
}
