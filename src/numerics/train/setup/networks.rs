//! The untrained models that a run starts from.

use std::sync::Arc;

use rand_chacha::ChaCha8Rng;

use super::Setup;
use crate::math::dot;
use crate::numerics::network::Weights;
use crate::numerics::solution::{Ansatz, Enriched};
use crate::numerics::train::Method;
use crate::numerics::train::collocation::layer_rate;
use crate::physics::Fault;

impl Setup {
    /// Returns one untrained model, or one for each eigenmode. Their factor is yet to be set.
    pub(in crate::numerics::train) fn first_models(
        &self,
        ansatz: Ansatz,
    ) -> Result<Vec<Enriched>, Fault> {
        let ansatz = Arc::new(ansatz);
        self.check_memory(&ansatz, self.plan.points + self.plan.boundary_points)?;
        let mut rng = self.rng(0);
        let mut models = Vec::new();
        for _ in 0..self.problem.equation.unknowns() {
            models.push(Enriched {
                ansatz: Arc::clone(&ansatz),
                factor: 1.0,
                networks: self.first_networks(&ansatz, &mut rng),
                coefficients: vec![0.0; ansatz.len()],
                patches: None,
                vector_patches: None,
            });
        }
        Ok(models)
    }

    /// Draws the networks of one model: the main one, and then one for each edge flux.
    fn first_networks(&self, ansatz: &Ansatz, rng: &mut ChaCha8Rng) -> Vec<Weights> {
        let plan = &self.plan;
        let mut networks = Vec::new();
        if plan.method != Method::SeriesOnly {
            let inputs = ansatz.inputs(&self.problem);
            networks.push(Weights::random(inputs, &plan.layers, plan.activation, rng));
        }
        for _ in &ansatz.fluxes {
            networks.push(Weights::random(2, &plan.flux_layers, plan.activation, rng));
        }
        if let Some(main) = networks.first_mut() {
            self.line_edges(main);
        }
        networks
    }

    /// Starts most neurons of the first layer as boundary layers, each along one of the longest
    /// edges. Under strong screening u falls off as e^(−Ad) with the distance d from an edge, and
    /// so does 1 − tanh(Ad/2).
    fn line_edges(&self, network: &mut Weights) {
        let Some(screening) = layer_rate(&self.problem) else {
            return;
        };
        let mut curves: Vec<_> = self.problem.domain.curves().collect();
        curves.sort_by(|a, b| b.length().total_cmp(&a.length()));
        let count = 3 * network.hidden()[0] / 4;
        for (neuron, curve) in curves.iter().cycle().take(count).enumerate() {
            // Each further neuron along the same edge is half as steep.
            let round = (neuron / curves.len()) as i32;
            let steepness = -screening * 0.5_f64.powi(1 + round);
            let slope = curve.normal(curve.middle()) * steepness;
            let bias = 1.0 - dot(slope, curve.middle());
            network.aim(neuron, [slope.re, slope.im], bias);
        }
    }
}
