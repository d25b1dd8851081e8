//! The network, twice: as a burn module, and as a fused vector kernel that gives the same numbers.
//!
//! Both carry the value, the gradient and the Laplacian forward through the layers together, so one
//! backward pass differentiates a residual and no differentiation is nested.
//!
//! ```text
//! w(x) = Wₙ σ(… σ(W₁ x + b₁) …) + bₙ        row = stencil · (w, ∇w, Δw)
//! ```
//!
//! Read `module.rs` first. `fused.rs` and `layer.rs` are the fast kernel, `batch.rs` holds the
//! points, and `engine.rs` cuts them into chunks for either version.

mod activation;
mod batch;
mod engine;
mod fused;
mod layer;
mod module;
pub(crate) mod optimiser;

pub(crate) use activation::Activation;
pub(crate) use batch::{Batch, Pull};
pub(crate) use engine::Engine;
use engine::{Chunk, ChunkTask};
use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

/// These are the parameters of a network with one output. For each layer they list the matrix, one
/// output's row after another, and then the biases.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Weights {
    /// This has the width of every layer, including the input's and the output's.
    widths: Vec<usize>,
    pub(crate) activation: Activation,
    pub(crate) values: Vec<f64>,
}

/// This says where one layer's parameters are among those of the network.
#[derive(Clone, Copy)]
struct LayerShape {
    inputs: usize,
    outputs: usize,
    /// The layer's matrix starts at this index.
    first: usize,
}

impl LayerShape {
    /// Returns the index at which the layer's biases start.
    fn biases(self) -> usize {
        self.first + self.inputs * self.outputs
    }

    /// Returns the index just past the layer's last bias.
    fn end(self) -> usize {
        self.biases() + self.outputs
    }
}

impl Weights {
    /// Draws a network. The first layer's kinks are spread over the unit square, and the output
    /// starts near zero.
    pub(crate) fn random(
        inputs: usize,
        hidden: &[usize],
        activation: Activation,
        rng: &mut impl RngExt,
    ) -> Self {
        let mut weights = Self {
            widths: [&[inputs], hidden, &[1]].concat(),
            activation,
            values: Vec::new(),
        };
        for (depth, shape) in weights.shapes().into_iter().enumerate() {
            let (gain, bias) = match depth {
                0 => (1.0, 1.0),
                _ if depth == hidden.len() => (0.01, 0.0),
                _ => (1.0, 0.3),
            };
            let spread = gain / (shape.inputs as f64).sqrt();
            for _ in shape.first..shape.biases() {
                let normal: f64 = rng.sample(StandardNormal);
                weights.values.push(spread * normal);
            }
            for _ in 0..shape.outputs {
                weights.values.push(bias * rng.random_range(-1.0..1.0));
            }
        }
        weights
    }

    /// Returns a network with wider layers that computes the same function. The new neurons are
    /// random, and nothing listens to them yet.
    pub(crate) fn widened(&self, hidden: &[usize], rng: &mut impl RngExt) -> Self {
        let mut wider = Self::random(self.inputs(), hidden, self.activation, rng);
        for (new, (inputs, matrix, biases)) in wider.shapes().into_iter().zip(self.layers()) {
            let rows = wider.values[new.first..].chunks_mut(new.inputs);
            for (row, old) in rows.zip(matrix.chunks(inputs)) {
                row.fill(0.0);
                row[..inputs].copy_from_slice(old);
            }
            wider.values[new.biases()..][..biases.len()].copy_from_slice(biases);
        }
        wider
    }

    /// Gives a neuron of the first layer its weights for x and y, and its bias. It ignores any
    /// other input.
    pub(crate) fn aim(&mut self, neuron: usize, slope: [f64; 2], bias: f64) {
        let shape = self.shapes()[0];
        let row = &mut self.values[neuron * shape.inputs..][..shape.inputs];
        row.fill(0.0);
        row[..2].copy_from_slice(&slope);
        self.values[shape.biases() + neuron] = bias;
    }

    /// Multiplies the output by `gain`, and adds `shift`.
    pub(crate) fn amplify(&mut self, gain: f64, shift: f64) {
        if let Some(last) = self.shapes().pop() {
            for value in &mut self.values[last.first..] {
                *value *= gain;
            }
            self.values[last.biases()] += shift;
        }
    }

    /// Tells whether the output is zero everywhere, as the last layer is.
    pub(crate) fn is_zero(&self) -> bool {
        let last = self.shapes().pop().map_or(0, |last| last.first);
        self.values[last..].iter().all(|&value| value == 0.0)
    }

    /// Returns the number of parameters of a network with these hidden layers.
    pub(crate) fn count(inputs: usize, hidden: &[usize]) -> usize {
        [&[inputs], hidden, &[1]]
            .concat()
            .windows(2)
            .map(|pair| (pair[0] + 1) * pair[1])
            .sum()
    }

    /// Builds a network from each layer's number of inputs, matrix and biases. Returns `None` if
    /// they do not fit together.
    pub(crate) fn from_layers(
        layers: &[(usize, &[f64], &[f64])],
        activation: Activation,
    ) -> Option<Self> {
        let mut weights = Self {
            widths: vec![layers.first()?.0],
            activation,
            values: Vec::new(),
        };
        for &(inputs, matrix, biases) in layers {
            let follows_last = weights.widths.last() == Some(&inputs);
            if !follows_last || biases.is_empty() || matrix.len() != inputs * biases.len() {
                return None;
            }
            weights.widths.push(biases.len());
            weights.values.extend(matrix.iter().chain(biases));
        }
        (layers.len() > 1 && weights.widths.last() == Some(&1)).then_some(weights)
    }

    /// Lists each layer's number of inputs, matrix and biases.
    pub(crate) fn layers(&self) -> Vec<(usize, &[f64], &[f64])> {
        let mut layers = Vec::new();
        for shape in self.shapes() {
            let matrix = &self.values[shape.first..shape.biases()];
            let biases = &self.values[shape.biases()..shape.end()];
            layers.push((shape.inputs, matrix, biases));
        }
        layers
    }

    pub(crate) fn inputs(&self) -> usize {
        self.widths[0]
    }

    pub(crate) fn hidden(&self) -> &[usize] {
        &self.widths[1..self.widths.len() - 1]
    }

    fn shapes(&self) -> Vec<LayerShape> {
        let mut shapes = Vec::with_capacity(self.widths.len() - 1);
        let mut first = 0;
        for pair in self.widths.windows(2) {
            let shape = LayerShape {
                inputs: pair[0],
                outputs: pair[1],
                first,
            };
            first = shape.end();
            shapes.push(shape);
        }
        shapes
    }

    /// Returns the value of every neuron at a batch's points, indexed by layer, neuron and point.
    /// The inputs and the output count as layers.
    #[cfg(feature = "gui")]
    pub(crate) fn neurons(&self, batch: &Batch) -> Vec<Vec<Vec<f64>>> {
        let first: Vec<_> = batch.inputs.iter().map(|input| input[0].clone()).collect();
        let mut layers = vec![first];
        for (depth, (inputs, matrix, biases)) in self.layers().into_iter().enumerate() {
            let is_hidden = depth < self.hidden().len();
            let mut layer = Vec::with_capacity(biases.len());
            for (row, bias) in matrix.chunks(inputs).zip(biases) {
                let mut neuron = Vec::with_capacity(batch.len());
                for i in 0..batch.len() {
                    let products = row
                        .iter()
                        .zip(&layers[depth])
                        .map(|(w, input)| w * input[i]);
                    let z = bias + products.sum::<f64>();
                    neuron.push(if is_hidden {
                        self.activation.value(z)
                    } else {
                        z
                    });
                }
                layer.push(neuron);
            }
            layers.push(layer);
        }
        layers
    }
}

#[cfg(test)]
mod tests;
