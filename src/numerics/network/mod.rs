//! The network, twice: as a burn module, and as a fused vector kernel that gives the same numbers.
//!
//! Both carry the value, the gradient and the Laplacian forward through the layers together, so one
//! backward pass differentiates a residual and no differentiation is nested.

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

/// The parameters of a network with one output: for each layer the matrix, one
/// output's row after another, and then the biases.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Weights {
    /// Including the input's and the output's.
    widths: Vec<usize>,
    pub(crate) activation: Activation,
    pub(crate) values: Vec<f64>,
}

/// Where one layer's parameters are.
#[derive(Clone, Copy)]
struct LayerShape {
    inputs: usize,
    outputs: usize,
    first: usize,
}

impl LayerShape {
    fn biases(self) -> usize {
        self.first + self.inputs * self.outputs
    }

    fn end(self) -> usize {
        self.biases() + self.outputs
    }
}

impl Weights {
    /// The first layer's kinks are spread over the unit square, and the output starts near zero.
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
            weights.values.extend(
                (shape.first..shape.biases())
                    .map(|_| spread * rng.sample::<f64, _>(StandardNormal)),
            );
            weights
                .values
                .extend((0..shape.outputs).map(|_| bias * rng.random_range(-1.0..1.0)));
        }
        weights
    }

    /// The same function from wider layers. The new neurons are random, and nothing listens to them yet.
    pub(crate) fn widened(&self, hidden: &[usize], rng: &mut impl RngExt) -> Self {
        let mut wider = Self::random(self.inputs(), hidden, self.activation, rng);
        for (new, (inputs, matrix, biases)) in wider.shapes().into_iter().zip(self.layers()) {
            for (row, old) in wider.values[new.first..]
                .chunks_mut(new.inputs)
                .zip(matrix.chunks(inputs))
            {
                row.fill(0.0);
                row[..inputs].copy_from_slice(old);
            }
            wider.values[new.biases()..][..biases.len()].copy_from_slice(biases);
        }
        wider
    }

    /// Gives a neuron of the first layer its weights for x and y, and its bias. It ignores any other input.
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
            self.values[last.first..]
                .iter_mut()
                .for_each(|value| *value *= gain);
            self.values[last.biases()] += shift;
        }
    }

    /// The number of parameters of a network with these hidden layers.
    pub(crate) fn count(inputs: usize, hidden: &[usize]) -> usize {
        [&[inputs], hidden, &[1]]
            .concat()
            .windows(2)
            .map(|pair| (pair[0] + 1) * pair[1])
            .sum()
    }

    /// A network from each layer's number of inputs, matrix and biases. `None` if they do not fit together.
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
            (weights.widths.last() == Some(&inputs)
                && !biases.is_empty()
                && matrix.len() == inputs * biases.len())
            .then_some(())?;
            weights.widths.push(biases.len());
            weights.values.extend(matrix.iter().chain(biases));
        }
        (layers.len() > 1 && weights.widths.last() == Some(&1)).then_some(weights)
    }

    /// Each layer's number of inputs, matrix and biases.
    pub(crate) fn layers(&self) -> Vec<(usize, &[f64], &[f64])> {
        let layer = |shape: LayerShape| {
            (
                shape.inputs,
                &self.values[shape.first..shape.biases()],
                &self.values[shape.biases()..shape.end()],
            )
        };
        self.shapes().into_iter().map(layer).collect()
    }

    pub(crate) fn inputs(&self) -> usize {
        self.widths[0]
    }

    pub(crate) fn hidden(&self) -> &[usize] {
        &self.widths[1..self.widths.len() - 1]
    }

    fn shapes(&self) -> Vec<LayerShape> {
        let mut first = 0;
        let shape = |pair: &[usize]| {
            let shape = LayerShape {
                inputs: pair[0],
                outputs: pair[1],
                first,
            };
            first = shape.end();
            shape
        };
        self.widths.windows(2).map(shape).collect()
    }

    /// The value of each neuron at some points: for the inputs, each hidden layer and the output, a list for each neuron.
    #[cfg(feature = "gui")]
    pub(crate) fn neurons(&self, batch: &Batch) -> Vec<Vec<Vec<f64>>> {
        let mut layers = vec![
            batch
                .inputs
                .iter()
                .map(|input| input[0].clone())
                .collect::<Vec<_>>(),
        ];
        for (inputs, matrix, biases) in self.layers() {
            let is_hidden = layers.len() + 1 < self.widths.len();
            let neuron = |(row, bias): (&[f64], &f64)| {
                let z = |i: usize| {
                    bias + row
                        .iter()
                        .zip(&layers[layers.len() - 1])
                        .map(|(w, input)| w * input[i])
                        .sum::<f64>()
                };
                (0..batch.len())
                    .map(|i| {
                        if is_hidden {
                            self.activation.value(z(i))
                        } else {
                            z(i)
                        }
                    })
                    .collect()
            };
            layers.push(matrix.chunks(inputs).zip(biases).map(neuron).collect());
        }
        layers
    }
}

#[cfg(test)]
mod tests;
