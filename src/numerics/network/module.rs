//! The network as a burn module, differentiated by burn. This is the version to read.
//!
//! A layer maps z to σ(Wz + b). The same W maps the gradient and the Laplacian of z, and the chain
//! rule gives
//!
//! ```text
//! ∇σ(z) = σ′ ∇z        Δσ(z) = σ′ Δz + σ″ |∇z|²
//! ```
//!
//! The backend, burn-ndarray, is named only in this file's [`device`]. Upstream has deprecated it
//! in favour of burn-flex, so keep it out of all other code.

use std::{ops::Range, sync::OnceLock};

use burn::module::{Module, Param};
use burn::nn::Linear;
use burn::tensor::{Device, FloatDType, Tensor, TensorData};
use faer::MatRef;

use super::{Activation, Batch, Chunk, ChunkTask, LayerShape, Pull, Weights};

/// A chunk has this many points: few enough for the tensors to stay in the cache, and enough to pay
/// for each operation's start.
pub(super) const CHUNK: usize = 1024;

/// Returns burn's device, in double precision. This is the only place that names the backend.
#[expect(deprecated, reason = "burn-ndarray is this project's backend")]
fn device() -> &'static Device {
    static DEVICE: OnceLock<Device> = OnceLock::new();
    DEVICE.get_or_init(|| {
        let mut device = Device::new(burn_ndarray::NdArrayDevice::Cpu);
        device
            .configure(FloatDType::F64)
            .expect("no tensor exists before the device does");
        device.autodiff()
    })
}

pub(super) fn tensor<const D: usize>(values: &[f64], shape: [usize; D]) -> Tensor<D> {
    Tensor::from_data(TensorData::new(values.to_vec(), shape), device())
}

pub(super) fn numbers<const D: usize>(tensor: Tensor<D>) -> Vec<f64> {
    tensor
        .into_data()
        .try_to_vec()
        .expect("the device is in double precision")
}

fn column(values: &[f64]) -> Tensor<2> {
    tensor(values, [values.len(), 1])
}

fn total<const D: usize>(tensors: impl Iterator<Item = Tensor<D>>) -> Tensor<D> {
    tensors
        .reduce(|sum, tensor| sum + tensor)
        .expect("a jet has channels")
}

/// These are the value, each derivative, and the Laplacian. Each has one row for each point and one
/// column for each neuron.
type Jets = Vec<Tensor<2>>;

/// This is the network, a multilayer perceptron.
#[derive(Module, Debug)]
struct Mlp {
    layers: Vec<Linear>,
    #[module(skip)]
    activation: Activation,
}

/// Returns tanh and its first two derivatives.
fn tanh(z: Tensor<2>) -> [Tensor<2>; 3] {
    let value = z.tanh();
    let slope: Tensor<2> = 1.0 - value.clone() * value.clone();
    [value.clone(), slope.clone(), value * slope * -2.0]
}

/// Returns σ, σ′ and σ″.
fn derivatives(activation: Activation, z: Tensor<2>) -> [Tensor<2>; 3] {
    match activation {
        Activation::Tanh => tanh(z),
        Activation::Sin => {
            let sine = z.clone().sin();
            [sine.clone(), z.cos(), -sine]
        }
        Activation::Gelu | Activation::Swish => {
            // σ = z g/2 with g = 1 + tanh q. The digit in a name counts derivatives.
            let [a, b] = activation.gate();
            let square = z.clone() * z.clone();
            let [t, t1, t2] = tanh(z.clone() * (square.clone() * b + a));
            let q1 = square * (3.0 * b) + a;
            let q2 = z.clone() * (6.0 * b);
            let g0 = t + 1.0;
            let g1 = t1.clone() * q1.clone();
            let g2 = t2 * q1.clone() * q1 + t1 * q2;
            let half = z * 0.5;
            [
                half.clone() * g0.clone(),
                half.clone() * g1.clone() + g0 * 0.5,
                half * g2 + g1,
            ]
        }
    }
}

/// Applies σ to a layer's jets, by the chain rule above.
fn activate(activation: Activation, jets: &Jets) -> Jets {
    let [z, gradient @ .., laplacian] = &jets[..] else {
        unreachable!("a jet has a value and a Laplacian")
    };
    let [value, slope, curvature] = derivatives(activation, z.clone());
    let steepness = total(gradient.iter().map(|part| part.clone() * part.clone()));
    let mut output = vec![value];
    output.extend(gradient.iter().map(|part| slope.clone() * part.clone()));
    output.push(slope * laplacian.clone() + curvature * steepness);
    output
}

/// These are some rows of a batch, as tensors.
struct PointTensors {
    inputs: Jets,
    operator: Jets,
}

impl PointTensors {
    fn new(batch: &Batch, rows: &Range<usize>) -> Self {
        let mut inputs = Vec::new();
        let mut operator = Vec::new();
        for (channel, weights) in batch.operator.iter().enumerate() {
            let mut values = Vec::with_capacity(rows.len() * batch.inputs.len());
            for row in rows.clone() {
                values.extend(batch.inputs.iter().map(|input| input[channel][row]));
            }
            inputs.push(tensor(&values, [rows.len(), batch.inputs.len()]));
            operator.push(column(&weights[rows.clone()]));
        }
        Self { inputs, operator }
    }

    /// Applies the stencils to the network's jets, which gives −Δu inside or u on a Dirichlet edge.
    fn rows(&self, jets: Jets) -> Tensor<2> {
        total(
            jets.into_iter()
                .zip(&self.operator)
                .map(|(channel, weights)| channel * weights.clone()),
        )
    }
}

/// Returns one layer of a network as burn's.
fn linear_layer(weights: &Weights, shape: LayerShape) -> Linear {
    let matrix = &weights.values[shape.first..shape.biases()];
    let biases = &weights.values[shape.biases()..shape.end()];
    let matrix = tensor(matrix, [shape.outputs, shape.inputs]);
    let biases = tensor(biases, [shape.outputs]);
    Linear {
        weight: Param::from_tensor(matrix.transpose().detach()),
        bias: Some(Param::from_tensor(biases)),
    }
}

impl Mlp {
    fn new(weights: &Weights) -> Self {
        let shapes = weights.shapes().into_iter();
        Self {
            layers: shapes.map(|shape| linear_layer(weights, shape)).collect(),
            activation: weights.activation,
        }
    }

    /// Passes the jets through all layers. `tap` sees each layer's input, and may add to its output
    /// before σ.
    fn tapped(&self, points: &PointTensors, mut tap: impl FnMut(&Jets, Jets) -> Jets) -> Jets {
        let mut jets = points.inputs.clone();
        for (depth, layer) in self.layers.iter().enumerate() {
            // The bias adds to the value alone.
            let mut output = vec![layer.forward(jets[0].clone())];
            for channel in &jets[1..] {
                output.push(channel.clone().matmul(layer.weight.val()));
            }
            jets = tap(&jets, output);
            if depth + 1 < self.layers.len() {
                jets = activate(self.activation, &jets);
            }
        }
        jets
    }

    fn forward(&self, points: &PointTensors) -> Jets {
        self.tapped(points, |_, output| output)
    }

    /// Returns the rows, and the gradient of the loss Σ (slope · row/2 + offset) · row.
    fn gradient(
        &self,
        points: &PointTensors,
        slopes: &[f64],
        offsets: &[f64],
    ) -> (Vec<f64>, Vec<f64>) {
        let rows = points.rows(self.forward(points));
        let loss = ((rows.clone() * column(slopes) * 0.5 + column(offsets)) * rows.clone()).sum();
        let gradients = loss.backward();
        let mut gradient = Vec::new();
        for layer in &self.layers {
            if let Some(by_matrix) = layer.weight.grad(&gradients) {
                gradient.extend(numbers(by_matrix.transpose()));
            }
            if let Some(by_biases) = layer.bias.as_ref().and_then(|bias| bias.grad(&gradients)) {
                gradient.extend(numbers(by_biases));
            }
        }
        (numbers(rows), gradient)
    }

    /// Writes the derivative of each row by each parameter, with one backward pass.
    ///
    /// Rows share no intermediate value, so the gradient of their sum by a zero added to each
    /// layer's output holds every row's own sensitivities. Times the layer's input, those are the
    /// Jacobian.
    fn jacobian(&self, points: &PointTensors, columns: Vec<&mut [f64]>) {
        let mut taps = Vec::new();
        let jets = self.tapped(points, |input, output| {
            let zeros: Jets = output
                .iter()
                .map(|channel| Tensor::zeros(channel.dims(), device()).require_grad())
                .collect();
            taps.push((input.clone(), zeros.clone()));
            output
                .into_iter()
                .zip(zeros)
                .map(|(channel, zero)| channel + zero)
                .collect()
        });
        let gradients = points.rows(jets).sum().backward();
        let mut columns = columns.into_iter();
        for (input, zeros) in taps {
            let sensitivities: Jets = zeros
                .iter()
                .map(|zero| zero.grad(&gradients).expect("every tap reaches the rows"))
                .collect();
            let [count, _] = input[0].dims();
            let input = Tensor::stack::<3>(input.into_iter().map(Tensor::inner).collect(), 1);
            let by_output = Tensor::stack::<3>(sensitivities.clone(), 1);
            let by_matrix = by_output.transpose().matmul(input);
            for block in [numbers(by_matrix), numbers(sensitivities[0].clone())] {
                let block = MatRef::from_row_major_slice(&block, count, block.len() / count);
                for (entries, column) in block.col_iter().zip(&mut columns) {
                    for (slot, entry) in column.iter_mut().zip(entries.iter()) {
                        *slot = *entry;
                    }
                }
            }
        }
    }
}

/// Carries out a chunk's task with burn.
pub(super) fn run(chunk: Chunk<'_>) {
    let Chunk {
        weights,
        batch,
        rows,
        task,
    } = chunk;
    let network = Mlp::new(weights);
    let points = PointTensors::new(batch, &rows);
    match task {
        ChunkTask::Channels(channels) => {
            for (values, channel) in channels.into_iter().zip(network.forward(&points)) {
                values.copy_from_slice(&numbers(channel));
            }
        }
        ChunkTask::Rows(values) => {
            let jets = network.forward(&points);
            values.copy_from_slice(&numbers(points.rows(jets)));
        }
        ChunkTask::Jacobian(columns) => network.jacobian(&points, columns),
        ChunkTask::Gradient(Pull { slopes, offsets }, values, gradient) => {
            let (found_rows, found_gradient) =
                network.gradient(&points, &slopes[rows.clone()], &offsets[rows]);
            values.copy_from_slice(&found_rows);
            gradient.copy_from_slice(&found_gradient);
        }
    }
}

#[cfg(test)]
#[test]
fn tensors_keep_double_precision() {
    assert_eq!(numbers(tensor(&[1.0], [1]) + 1e-15), [1.0 + 1e-15]);
}
