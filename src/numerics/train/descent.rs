//! The loss of a boundary value problem and its gradient, for Adam and L-BFGS.
//!
//! The parameters are the networks' weights, then the coefficients, then for SAPINN one w for each part.
//! SAPINN (Huang et al.) minimises Σ L/(2s) + log s over the parts, with s = ε² + w².

use std::ops::Range;

use super::linear::{flatten, refill};
use super::objective::{Objective, Weighted};
use super::paper::{Evaluation, Handle, Landscape, Lever};
use super::{Enrichment, Loss, Marker, Method, OptimiserState};
use crate::math::algebra::{column, product, squared_norm};
use crate::numerics::enrichment::Holding;
use crate::numerics::solution::{Enriched, singular_terms};

pub(super) struct Descent {
    objective: Objective,
    weighted: Weighted,
    targets: Vec<f64>,
    /// It gives the shape of the networks.
    model: Enriched,
    /// Each coefficient is its parameter times this. A parameter of one then makes its term as large as the data, so
    /// one learning rate suits any units, any cut-off and the steep high powers of a series.
    scales: Vec<f64>,
    /// SAPINN's ε².
    least_variance: f64,
    penalties: [f64; 4],
    terms: Vec<(usize, f64)>,
}

impl Descent {
    /// The landscape, and the model's place in it.
    pub(super) fn new(
        objective: Objective,
        model: Enriched,
        memory: &OptimiserState,
    ) -> (Self, Vec<f64>) {
        let penalties = objective.setup.penalties();
        let weighted = objective.weighted(&model.ansatz, penalties);
        let targets = weighted.targets(model.factor);
        let size = squared_norm(&targets).sqrt().max(1e-100);
        let scale = |norm: f64| if norm > 0.0 { size / norm } else { 1.0 };
        // They are kept, since the points that they were taken at may have been renewed.
        let mut scales = memory.list("scales").to_vec();
        if scales.len() != model.coefficients.len() {
            scales = weighted
                .linear
                .columns
                .col_iter()
                .map(|column| scale(column.norm_l2()))
                .collect();
        }
        let mut parameters = flatten(&model.networks);
        parameters.extend(
            model
                .coefficients
                .iter()
                .zip(&scales)
                .map(|(coefficient, scale)| coefficient / scale),
        );
        if objective.method() == Method::Sapinn {
            parameters.extend([1.0; 4]);
        }
        let least_variance = objective.least_variance(model.factor);
        let terms = singular_terms(&objective.setup.problem);
        (
            Self {
                objective,
                weighted,
                targets,
                model,
                scales,
                least_variance,
                penalties,
                terms,
            },
            parameters,
        )
    }

    fn model(&self, parameters: &[f64]) -> Enriched {
        Enriched {
            networks: refill(&self.model.networks, parameters.iter().copied()),
            coefficients: parameters[self.gammas()]
                .iter()
                .zip(&self.scales)
                .map(|(parameter, scale)| parameter * scale)
                .collect(),
            ansatz: self.model.ansatz.clone(),
            factor: self.model.factor,
            patches: None,
        }
    }

    fn weigh(&mut self) {
        self.weighted = self.objective.weighted(&self.model.ansatz, self.penalties);
        self.targets = self.weighted.targets(self.model.factor);
    }

    /// The weight of each part: SAPINN's, or else one.
    fn balance(&self, parameters: &[f64]) -> [f64; 4] {
        <[f64; 4]>::try_from(&parameters[self.gammas().end..])
            .map_or([1.0; 4], |w| w.map(|w| 0.5 / (self.least_variance + w * w)))
    }
}

impl Landscape for Descent {
    fn evaluate(&self, parameters: &[f64]) -> Evaluation {
        let model = self.model(parameters);
        let balance = self.balance(parameters);
        let rows = &self.weighted.rows;
        let pull = |i: usize| {
            let weight = 2.0 * balance[rows[i].part as usize];
            (
                weight * rows[i].stiffness.unwrap_or(1.0),
                -weight * self.targets[i],
            )
        };
        let pulls: Vec<_> = (0..rows.len()).map(pull).collect();
        let (values, mut gradient) =
            self.weighted
                .linear
                .rows_and_gradient(&model.networks, &model.coefficients, &pulls);
        gradient[self.gammas()]
            .iter_mut()
            .zip(&self.scales)
            .for_each(|(slope, scale)| *slope *= scale);
        let parts = self
            .weighted
            .by_part((0..rows.len()).map(|i| match rows[i].stiffness {
                None => (values[i] - self.targets[i]).powi(2),
                Some(stiffness) => values[i] * (stiffness * values[i] - 2.0 * self.targets[i]),
            }));
        let mut total = parts
            .iter()
            .zip(balance)
            .map(|(loss, weight)| loss * weight)
            .sum();
        for (&w, loss) in parameters[self.gammas().end..].iter().zip(parts) {
            let variance = self.least_variance + w * w;
            total += (variance / self.least_variance).ln();
            gradient.push(w * (2.0 - loss / variance) / variance);
        }
        Evaluation {
            total,
            loss: Loss::of_parts(parts),
            gradient,
        }
    }

    fn models(&self, parameters: &[f64]) -> Vec<Enriched> {
        vec![self.model(parameters)]
    }

    fn gammas(&self) -> Range<usize> {
        let first = self
            .model
            .networks
            .iter()
            .map(|network| network.values.len())
            .sum();
        first..first + self.scales.len()
    }

    /// A series is paid for on the boundary, so its coefficients must follow the penalties.
    fn freezes_gammas(&self) -> bool {
        self.objective.setup.plan.enrichment == Enrichment::Cutoff
    }

    fn enter(&mut self, parameters: &[f64], [essential, natural]: [f64; 2], round: Option<usize>) {
        if let Some(round) = round {
            let model = self.model(parameters);
            self.objective.refine(&model, round);
        }
        self.penalties = [1.0, 1.0, essential, natural];
        self.weigh();
    }

    fn review(&mut self, parameters: &[f64]) -> bool {
        let model = self.model(parameters);
        self.objective
            .review(&model)
            .then(|| self.weigh())
            .is_some()
    }

    fn handle(&self, term: usize) -> Option<Handle> {
        let problem = &self.objective.setup.problem;
        let &(corner, exponent) = self.terms.get(term)?;
        let mut holding = Vec::new();
        let mut first = 0;
        for band in self
            .model
            .ansatz
            .bands
            .iter()
            .filter(|_| problem.extent.prism().is_none())
        {
            let own = band.holding(problem, corner, exponent);
            holding.extend(own.into_iter().map(|held| Holding {
                term: first + held.term,
                ..held
            }));
            first += band.terms.len();
        }
        let unit = self.model.factor * problem.magnitude / problem.domain.scale.powf(exponent);
        let mut function = vec![0.0; self.scales.len()];
        let mut levers = Vec::new();
        for Holding {
            term,
            share,
            amplitude,
        } in holding
        {
            function[term] = amplitude / unit;
            levers.push(Lever {
                parameter: self.gammas().start + term,
                share: unit * share * self.scales[term],
                direction: amplitude / (unit * self.scales[term]),
            });
        }
        let curvature =
            product(self.weighted.linear.columns.as_ref(), column(&function)).squared_norm_l2();
        (!levers.is_empty()).then_some(Handle { levers, curvature })
    }

    fn markers(&self, parameters: &[f64]) -> Vec<Marker> {
        self.objective.markers(self.balance(parameters))
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.objective.remember(memory);
        memory.put("scales", self.scales.clone());
    }
}
