//! The tanh network, twice: as a burn module, and as a fused vector kernel that gives the same numbers.
//!
//! Both carry the value, the gradient and the Laplacian forward through the layers together, so one
//! backward pass differentiates a residual and no differentiation is nested.

mod batch;
mod fused;
mod layer;
mod module;
pub(crate) mod optimiser;

pub(crate) use batch::{Batch, Pull};
use faer::MatMut;
use module::Mlp;
use rand::RngExt;
use rand_distr::StandardNormal;
use strum::{IntoStaticStr, VariantArray};

use crate::math::{Jet, Jet3};

/// Who differentiates the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Engine {
    /// The hand-written vector kernel.
    Fused,
    /// burn's automatic differentiation.
    Burn,
}

/// The parameters of a network from two or three inputs to one output: for each layer the matrix, one
/// output's row after another, and then the biases.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Weights {
    /// Including the input's and the output's.
    widths: Vec<usize>,
    pub(crate) values: Vec<f64>,
}

/// Where one layer's parameters are.
#[derive(Clone, Copy)]
struct Shape {
    inputs: usize,
    outputs: usize,
    first: usize,
}

impl Shape {
    fn biases(self) -> usize {
        self.first + self.inputs * self.outputs
    }

    fn end(self) -> usize {
        self.biases() + self.outputs
    }
}

impl Weights {
    /// The first layer's kinks are spread over the unit square, and the output starts near zero.
    pub(crate) fn random(inputs: usize, hidden: &[usize], rng: &mut impl RngExt) -> Self {
        let mut weights = Self { widths: [&[inputs], hidden, &[1]].concat(), values: Vec::new() };
        for (depth, shape) in weights.shapes().into_iter().enumerate() {
            let (gain, bias) = match depth {
                0 => (1.0, 1.0),
                _ if depth == hidden.len() => (0.01, 0.0),
                _ => (1.0, 0.3),
            };
            let spread = gain / (shape.inputs as f64).sqrt();
            weights.values.extend((shape.first..shape.biases()).map(|_| spread * rng.sample::<f64, _>(StandardNormal)));
            weights.values.extend((0..shape.outputs).map(|_| bias * rng.random_range(-1.0..1.0)));
        }
        weights
    }

    /// Multiplies the output by `gain`, and adds `shift`.
    pub(crate) fn amplify(&mut self, gain: f64, shift: f64) {
        if let Some(last) = self.shapes().pop() {
            self.values[last.first..].iter_mut().for_each(|value| *value *= gain);
            self.values[last.biases()] += shift;
        }
    }

    /// The number of parameters of a network with these hidden layers.
    pub(crate) fn count(inputs: usize, hidden: &[usize]) -> usize {
        [&[inputs], hidden, &[1]].concat().windows(2).map(|pair| (pair[0] + 1) * pair[1]).sum()
    }

    /// A network from each layer's number of inputs, matrix and biases. `None` if they do not fit together.
    pub(crate) fn from_layers(layers: &[(usize, &[f64], &[f64])]) -> Option<Self> {
        let mut weights = Self { widths: vec![layers.first()?.0], values: Vec::new() };
        for &(inputs, matrix, biases) in layers {
            (weights.widths.last() == Some(&inputs) && !biases.is_empty() && matrix.len() == inputs * biases.len())
                .then_some(())?;
            weights.widths.push(biases.len());
            weights.values.extend(matrix.iter().chain(biases));
        }
        (layers.len() > 1 && weights.widths.last() == Some(&1)).then_some(weights)
    }

    /// Each layer's number of inputs, matrix and biases.
    pub(crate) fn layers(&self) -> Vec<(usize, &[f64], &[f64])> {
        let layer = |shape: Shape| {
            (shape.inputs, &self.values[shape.first..shape.biases()], &self.values[shape.biases()..shape.end()])
        };
        self.shapes().into_iter().map(layer).collect()
    }

    pub(crate) fn inputs(&self) -> usize {
        self.widths[0]
    }

    fn shapes(&self) -> Vec<Shape> {
        let mut first = 0;
        let shape = |pair: &[usize]| {
            let shape = Shape { inputs: pair[0], outputs: pair[1], first };
            first = shape.end();
            shape
        };
        self.widths.windows(2).map(shape).collect()
    }

    /// The jet at each of the batch's points.
    pub(crate) fn jets(&self, engine: Engine, batch: &Batch) -> Vec<Jet3> {
        let channels = match engine {
            Engine::Fused => fused::channels(self, batch),
            Engine::Burn => Mlp::new(self).channels(batch),
        };
        let [value, dx, dy, dz @ .., laplacian] = &channels[..] else {
            unreachable!("a jet has at least four channels")
        };
        let jet = |i: usize| Jet3 {
            plane: Jet { value: value[i], dx: dx[i], dy: dy[i], laplacian: laplacian[i] },
            dz: dz.first().map_or(0.0, |dz| dz[i]),
        };
        (0..batch.len()).map(jet).collect()
    }

    /// The network's part of each row.
    pub(crate) fn rows(&self, engine: Engine, batch: &Batch) -> Vec<f64> {
        match engine {
            Engine::Fused => fused::rows(self, batch),
            Engine::Burn => Mlp::new(self).rows(batch),
        }
    }

    /// Writes the derivative of each row by each parameter.
    pub(crate) fn jacobian(&self, engine: Engine, batch: &Batch, into: MatMut<'_, f64>) {
        match engine {
            Engine::Fused => fused::jacobian(self, batch, into),
            Engine::Burn => Mlp::new(self).jacobian(batch, into),
        }
    }

    /// The rows, and the gradient by the parameters of the loss that `pull` describes.
    pub(crate) fn rows_and_gradient(&self, engine: Engine, batch: &Batch, pull: &Pull) -> (Vec<f64>, Vec<f64>) {
        match engine {
            Engine::Fused => fused::rows_and_gradient(self, batch, pull),
            Engine::Burn => Mlp::new(self).rows_and_gradient(batch, pull),
        }
    }
}

#[cfg(test)]
mod tests;
