//! The loss of a boundary value problem and its gradient, for Adam and L-BFGS.
//!
//! With v for a row's value and t for its target, each part of the loss is
//!
//! ```text
//! L = Σ (v − t)²        or for the energy rows of Deep Ritz        L = Σ v (k v − 2t)
//! ```
//!
//! and the sum of the parts is minimised. SAPINN (Huang et al.) minimises Σ L/(2s) + log s
//! instead, with a variance s = ε² + w² for each part.
//!
//! The parameters are the networks' weights, then the coefficients, and then SAPINN's four w.

use std::ops::Range;

use super::collocation::{PerPart, with_edge_penalties};
use super::landscape::{Evaluation, GammaParameter, Landscape, TrainedGamma};
use super::linear::{flatten, refill, weight_count};
use super::mixing::Mixing;
use super::objective::{Objective, Weighted};
use super::{Enrichment, Loss, Marker, Method, OptimiserState};
use crate::math::algebra::{column, product, squared_norm};
use crate::numerics::enrichment::Holding;
use crate::numerics::solution::{Enriched, singular_terms};
use crate::physics::diffusion::Problem;

/// This is the landscape of a boundary value problem.
pub(super) struct Descent {
    objective: Objective,
    weighted: Weighted,
    targets: Vec<f64>,
    /// This model only gives the shape of the networks. Their weights are among the parameters.
    model: Enriched,
    mixing: Mixing,
    /// This is SAPINN's ε².
    least_variance: f64,
    penalties: PerPart,
    /// These are the corner and the exponent of each singular function.
    terms: Vec<(usize, f64)>,
}

/// Returns the map that makes the column of each parameter as large as the targets.
fn first_mixing(
    problem: &Problem,
    model: &Enriched,
    weighted: &Weighted,
    targets: &[f64],
) -> Mixing {
    let size = squared_norm(targets).sqrt().max(1e-100);
    let columns = weighted.linear.columns.as_ref();
    if problem.elastic().is_none() {
        return Mixing::scaled(columns, size);
    }
    let holders =
        (0..singular_terms(problem).len()).flat_map(|function| model.ansatz.holders(function));
    Mixing::whitened(
        columns,
        &holders.map(|held| held.term).collect::<Vec<_>>(),
        size,
    )
}

impl Descent {
    /// Returns the landscape, and the parameters that stand for the model in it.
    pub(super) fn new(
        mut objective: Objective,
        model: Enriched,
        memory: &OptimiserState,
    ) -> (Self, Vec<f64>) {
        if memory.has_trained_models() {
            objective.follow(&model, true);
        }
        let penalties = objective.setup.penalties();
        let weighted = objective.weighted(&model.ansatz, penalties);
        let targets = weighted.targets(model.factor);
        let mixing = Mixing::resumed(memory, model.coefficients.len())
            .unwrap_or_else(|| first_mixing(&objective.setup.problem, &model, &weighted, &targets));
        let mut parameters = flatten(&model.networks);
        // A mixed model starts with no terms, and a resumed one has its parameters in the memory.
        for (term, coefficient) in model.coefficients.iter().enumerate() {
            parameters.push(if *coefficient == 0.0 {
                0.0
            } else {
                coefficient / mixing.scale(term)
            });
        }
        if objective.method() == Method::Sapinn {
            parameters.extend([1.0; 4]);
        }
        let least_variance = objective.least_variance(model.factor);
        let terms = singular_terms(&objective.setup.problem);
        let landscape = Self {
            objective,
            weighted,
            targets,
            model,
            mixing,
            least_variance,
            penalties,
            terms,
        };
        (landscape, parameters)
    }

    /// Returns the model that some parameters stand for.
    fn model(&self, parameters: &[f64]) -> Enriched {
        Enriched {
            networks: refill(&self.model.networks, parameters.iter().copied()),
            coefficients: self.mixing.coefficients(&parameters[self.gammas()]),
            ansatz: self.model.ansatz.clone(),
            factor: self.model.factor,
            patches: None,
            vector_patches: None,
        }
    }

    /// Weighs the rows again, after the points or the penalties have changed.
    fn weigh(&mut self) {
        self.weighted = self.objective.weighted(&self.model.ansatz, self.penalties);
        self.targets = self.weighted.targets(self.model.factor);
    }

    /// Returns the weight of each part: SAPINN's 1/(2s), or else one.
    fn balance(&self, parameters: &[f64]) -> PerPart {
        match PerPart::try_from(&parameters[self.gammas().end..]) {
            Ok(ws) => ws.map(|w| 0.5 / (self.least_variance + w * w)),
            Err(_) => [1.0; 4],
        }
    }

    /// Returns the slope and the offset of the loss's derivative by each row.
    fn pulls(&self, balance: PerPart) -> Vec<(f64, f64)> {
        let rows = self.weighted.rows.iter().zip(&self.targets);
        rows.map(|(row, target)| {
            let weight = 2.0 * balance[row.part as usize];
            (weight * row.stiffness.unwrap_or(1.0), -weight * target)
        })
        .collect()
    }

    /// Returns what a row with this value adds to its part of the loss.
    fn row_loss(&self, row: usize, value: f64) -> f64 {
        let target = self.targets[row];
        match self.weighted.rows[row].stiffness {
            None => (value - target).powi(2),
            Some(stiffness) => value * (stiffness * value - 2.0 * target),
        }
    }

    /// Returns the terms of all bands that hold a singular function. On a prism there are none,
    /// since γ is then a function of z.
    fn holdings(&self, corner: usize, exponent: f64) -> Vec<Holding> {
        let problem = &self.objective.setup.problem;
        let mut holdings = Vec::new();
        if problem.extent.prism().is_some() {
            return holdings;
        }
        let mut first = 0;
        for band in &self.model.ansatz.bands {
            for held in band.holding(problem, corner, exponent) {
                holdings.push(Holding {
                    term: first + held.term,
                    ..held
                });
            }
            first += band.terms.len();
        }
        holdings
    }
}

impl Landscape for Descent {
    fn evaluate(&self, parameters: &[f64]) -> Evaluation {
        let model = self.model(parameters);
        let balance = self.balance(parameters);
        let pulls = self.pulls(balance);
        let linear = &self.weighted.linear;
        let (values, mut gradient) =
            linear.rows_and_gradient(&model.networks, &model.coefficients, &pulls);
        let by_parameters = self.mixing.pulled_back(&gradient[self.gammas()]);
        gradient[self.gammas()].copy_from_slice(&by_parameters);
        let row_losses = (0..pulls.len()).map(|row| self.row_loss(row, values[row]));
        let parts = self.weighted.by_part(row_losses);
        let mut total = parts
            .iter()
            .zip(balance)
            .map(|(loss, weight)| loss * weight)
            .sum();
        // Only SAPINN has parameters beyond the coefficients.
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
        let first = weight_count(&self.model.networks);
        first..first + self.model.coefficients.len()
    }

    /// A series is paid for on the boundary, so its coefficients must follow the penalties.
    fn freezes_gammas(&self) -> bool {
        self.objective.setup.plan.enrichment == Enrichment::Cutoff
    }

    fn enter(&mut self, parameters: &[f64], penalties: [f64; 2], round: Option<usize>) {
        if let Some(round) = round {
            let model = self.model(parameters);
            self.objective.refine(&model, round);
        }
        self.penalties = with_edge_penalties(penalties);
        self.weigh();
    }

    fn review(&mut self, parameters: &[f64]) -> bool {
        let model = self.model(parameters);
        let has_moved = self.objective.follow(&model, false) > 0.0;
        let is_renewed = self.objective.review(&model) || has_moved;
        if is_renewed {
            self.weigh();
        }
        is_renewed
    }

    fn trained_gamma(&self, term: usize) -> Option<TrainedGamma> {
        let problem = &self.objective.setup.problem;
        let &(corner, exponent) = self.terms.get(term)?;
        // This turns a γ of the model into one in the user's units.
        let unit = self.model.factor * problem.magnitude / problem.domain.scale.powf(exponent);
        // These parameters make up the singular function with γ = 1.
        let mut function = vec![0.0; self.gammas().len()];
        let mut holders = Vec::new();
        let holdings = if problem.elastic().is_some() {
            self.model.ansatz.holders(term)
        } else {
            self.holdings(corner, exponent)
        };
        for held in holdings {
            let scale = self.mixing.scale(held.term);
            function[held.term] = held.amplitude / (unit * scale);
            holders.push(GammaParameter {
                parameter: self.gammas().start + held.term,
                share: unit * held.share * scale,
                direction: held.amplitude / (unit * scale),
            });
        }
        let rows = product(
            self.weighted.linear.columns.as_ref(),
            column(&self.mixing.coefficients(&function)),
        );
        let curvature = rows.squared_norm_l2();
        (!holders.is_empty()).then_some(TrainedGamma { holders, curvature })
    }

    fn markers(&self, parameters: &[f64]) -> Vec<Marker> {
        self.objective.markers(self.balance(parameters))
    }

    fn remember(&self, memory: &mut OptimiserState) {
        self.objective.remember(memory);
        self.mixing.remember(memory);
    }
}
