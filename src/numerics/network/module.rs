//! The network as a burn module, differentiated by burn. This is the version to read.

use std::sync::OnceLock;

use burn::module::{Module, Param};
use burn::nn::Linear;
use burn::tensor::{Device, FloatDType, Tensor, TensorData, activation::tanh};
use faer::{MatMut, MatRef};

use super::{Batch, Pull, Weights};

/// The only place that names the backend.
#[expect(deprecated, reason = "burn-ndarray is this project's backend")]
fn device() -> &'static Device {
    static DEVICE: OnceLock<Device> = OnceLock::new();
    DEVICE.get_or_init(|| {
        let mut device = Device::new(burn_ndarray::NdArrayDevice::Cpu);
        device.configure(FloatDType::F64).expect("no tensor exists before the device does");
        device.autodiff()
    })
}

pub(super) fn tensor<const D: usize>(values: &[f64], shape: [usize; D]) -> Tensor<D> {
    Tensor::from_data(TensorData::new(values.to_vec(), shape), device())
}

pub(super) fn numbers<const D: usize>(tensor: Tensor<D>) -> Vec<f64> {
    tensor.into_data().iter::<f64>().collect()
}

fn column(values: &[f64]) -> Tensor<2> {
    tensor(values, [values.len(), 1])
}

fn total<const D: usize>(tensors: impl Iterator<Item = Tensor<D>>) -> Tensor<D> {
    tensors.reduce(|sum, tensor| sum + tensor).expect("a jet has channels")
}

/// The value, each derivative, and the Laplacian. Each has one row for each point and one column for each neuron.
type Jets = Vec<Tensor<2>>;

#[derive(Module, Debug)]
pub(super) struct Mlp {
    layers: Vec<Linear>,
}

/// The chain rule through tanh.
fn activate(jets: &Jets) -> Jets {
    let [z, gradient @ .., laplacian] = &jets[..] else { unreachable!("a jet has a value and a Laplacian") };
    let a = tanh(z.clone());
    let slope = -(a.clone() * a.clone()) + 1.0;
    let curvature = a.clone() * slope.clone() * -2.0;
    let steepness = total(gradient.iter().map(|part| part.clone() * part.clone()));
    let mut output = vec![a];
    output.extend(gradient.iter().map(|part| slope.clone() * part.clone()));
    output.push(slope * laplacian.clone() + curvature * steepness);
    output
}

/// The jets of the inputs themselves.
fn input_jets(batch: &Batch) -> Jets {
    let dimension = batch.rates.len();
    let derivative = |by: usize| {
        let row: Vec<_> = (0..dimension).map(|axis| if axis == by { batch.rates[axis] } else { 0.0 }).collect();
        tensor(&row.repeat(batch.len()), [batch.len(), dimension])
    };
    let position = Tensor::cat(batch.inputs.iter().map(|values| column(values)).collect(), 1);
    // The index past the last axis gives zeros, which are the Laplacian.
    [position].into_iter().chain((0..=dimension).map(derivative)).collect()
}

fn weighted(jets: Jets, batch: &Batch) -> Tensor<2> {
    total(jets.into_iter().zip(&batch.operator).map(|(channel, weights)| channel * column(weights)))
}

impl Mlp {
    pub(super) fn new(weights: &Weights) -> Self {
        let layer = |shape: super::Shape| {
            let matrix = tensor(&weights.values[shape.first..shape.biases()], [shape.outputs, shape.inputs]);
            let bias = tensor(&weights.values[shape.biases()..shape.end()], [shape.outputs]);
            Linear { weight: Param::from_tensor(matrix.transpose().detach()), bias: Some(Param::from_tensor(bias)) }
        };
        Self { layers: weights.shapes().into_iter().map(layer).collect() }
    }

    /// `tap` sees each layer's input, and may add to its output before the tanh.
    fn forward(&self, batch: &Batch, mut tap: impl FnMut(&Jets, Jets) -> Jets) -> Jets {
        let mut jets = input_jets(batch);
        for (depth, layer) in self.layers.iter().enumerate() {
            let derivatives = jets[1..].iter().map(|channel| channel.clone().matmul(layer.weight.val()));
            jets = tap(&jets, [layer.forward(jets[0].clone())].into_iter().chain(derivatives).collect());
            if depth + 1 < self.layers.len() {
                jets = activate(&jets);
            }
        }
        jets
    }

    pub(super) fn channels(&self, batch: &Batch) -> Vec<Vec<f64>> {
        self.forward(batch, |_, output| output).into_iter().map(numbers).collect()
    }

    pub(super) fn rows(&self, batch: &Batch) -> Vec<f64> {
        numbers(weighted(self.forward(batch, |_, output| output), batch))
    }

    pub(super) fn rows_and_gradient(&self, batch: &Batch, pull: &Pull) -> (Vec<f64>, Vec<f64>) {
        let rows = weighted(self.forward(batch, |_, output| output), batch);
        let loss = ((rows.clone() * column(&pull.slopes) * 0.5 + column(&pull.offsets)) * rows.clone()).sum();
        let gradients = loss.backward();
        let mut gradient = Vec::new();
        for layer in &self.layers {
            gradient.extend(layer.weight.grad(&gradients).into_iter().flat_map(|matrix| numbers(matrix.transpose())));
            gradient.extend(layer.bias.iter().filter_map(|bias| bias.grad(&gradients)).flat_map(numbers));
        }
        (numbers(rows), gradient)
    }

    /// Rows share no intermediate value, so the gradient of their sum by a zero added to each layer's
    /// output holds every row's own sensitivities. Times the layer's input, those are the Jacobian.
    pub(super) fn jacobian(&self, batch: &Batch, mut into: MatMut<'_, f64>) {
        let mut taps = Vec::new();
        let jets = self.forward(batch, |input, output| {
            let zeros: Jets =
                output.iter().map(|channel| Tensor::zeros(channel.dims(), device()).require_grad()).collect();
            taps.push((input.clone(), zeros.clone()));
            output.into_iter().zip(zeros).map(|(channel, zero)| channel + zero).collect()
        });
        let gradients = weighted(jets, batch).sum().backward();
        let mut first = 0;
        for (input, zeros) in taps {
            let sensitivities: Jets =
                zeros.iter().map(|zero| zero.grad(&gradients).expect("every tap reaches the rows")).collect();
            let by_matrix = total(sensitivities.iter().zip(input).map(|(sensitivity, input)| {
                sensitivity.clone().unsqueeze_dim::<3>(2) * input.inner().unsqueeze_dim::<3>(1)
            }));
            for block in [numbers(by_matrix), numbers(sensitivities[0].clone())] {
                let width = block.len() / batch.len();
                let block = MatRef::from_row_major_slice(&block, batch.len(), width);
                into.as_mut().subcols_mut(first, width).copy_from(block);
                first += width;
            }
        }
    }
}

#[cfg(test)]
#[test]
fn tensors_keep_double_precision() {
    assert_eq!(numbers(tensor(&[1.0], [1]) + 1e-15), [1.0 + 1e-15]);
}
