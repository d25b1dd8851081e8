//! The fused kernel: forward and backward passes with one point in each vector lane.
//!
//! The forward pass records each layer's input on a [`Tape`], and the backward pass the row's
//! sensitivity s to each layer's output. Summed over the channels, they give
//!
//! ```text
//! ∂row/∂Wⱼᵢ = sⱼ · inputᵢ        ∂row/∂bⱼ = the value channel of sⱼ
//! ```
//!
//! All that the kernel calls is inlined, since only then does it get the vector instructions.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::layer::{Neuron, Outer, activate, dot, multiply, retract};
use super::{Activation, Batch, Chunk, ChunkTask, LayerShape, Pull, Weights};
use crate::math::algebra::lanes::Lanes;

/// A chunk has this many points.
pub(super) const CHUNK: usize = 512;
/// The gradients of this many vectors of points are summed in registers.
const SLOTS: usize = 4;

/// The tape holds the intermediate values of [`SLOTS`] vectors of points. Each list holds one
/// layer, slot after slot.
struct Tape<'a, S: Simd, const C: usize> {
    simd: S,
    weights: &'a [f64],
    activation: Activation,
    /// This has each layer's matrix transposed, at the same place as in `weights`.
    transposed: Vec<f64>,
    shapes: Vec<LayerShape>,
    inputs: Vec<Vec<Neuron<S, C>>>,
    /// This is each layer's matrix times its input, before the bias and σ.
    inner: Vec<Vec<Neuron<S, C>>>,
    /// These are the row's derivatives by `inner`.
    sensitivities: Vec<Vec<Neuron<S, C>>>,
    /// These are σ′, σ″ and σ‴ of each neuron.
    slopes: Vec<Vec<[Lanes<S>; 3]>>,
}

/// Returns the place of one slot's neurons in the list of a layer of this width.
#[inline(always)]
fn slot_of(slot: usize, width: usize) -> Range<usize> {
    slot * width..(slot + 1) * width
}

impl<'a, S: Simd, const C: usize> Tape<'a, S, C> {
    #[inline(always)]
    fn new(simd: S, weights: &'a Weights) -> Self {
        let shapes = weights.shapes();
        let zero = [Lanes::splat(simd, 0.0); C];
        let mut transposed = weights.values.clone();
        let mut inputs = Vec::new();
        let mut inner = Vec::new();
        for shape in &shapes {
            for j in 0..shape.outputs {
                for i in 0..shape.inputs {
                    transposed[shape.first + i * shape.outputs + j] =
                        weights.values[shape.first + j * shape.inputs + i];
                }
            }
            inputs.push(vec![zero; SLOTS * shape.inputs]);
            inner.push(vec![zero; SLOTS * shape.outputs]);
        }
        let mut slopes = Vec::new();
        for layer in &inner {
            slopes.push(vec![[zero[0]; 3]; layer.len()]);
        }
        let activation = weights.activation;
        let sensitivities = inner.clone();
        Self {
            simd,
            weights: &weights.values,
            activation,
            transposed,
            shapes,
            inputs,
            inner,
            sensitivities,
            slopes,
        }
    }

    #[inline(always)]
    fn load(simd: S, channels: &[Vec<f64>], row: usize) -> Neuron<S, C> {
        let mut jet = [Lanes::splat(simd, 0.0); C];
        for (channel, values) in jet.iter_mut().zip(channels) {
            *channel = Lanes::load(simd, &values[row..]);
        }
        jet
    }

    #[inline(always)]
    fn operator(&self, batch: &Batch, row: usize) -> Neuron<S, C> {
        Self::load(self.simd, &batch.operator, row)
    }

    /// Returns the network's jet at the points that start at `row`, and records the pass in a slot.
    #[inline(always)]
    fn forward(&mut self, slot: usize, batch: &Batch, row: usize) -> Neuron<S, C> {
        let zero = Lanes::splat(self.simd, 0.0);
        let inputs = &mut self.inputs[0][slot_of(slot, batch.inputs.len())];
        for (input, channels) in inputs.iter_mut().zip(&batch.inputs) {
            *input = Self::load(self.simd, channels, row);
        }
        let last = self.shapes.len() - 1;
        for (depth, shape) in self.shapes.iter().enumerate() {
            let inner = &mut self.inner[depth][slot_of(slot, shape.outputs)];
            let matrix = &self.weights[shape.first..shape.biases()];
            let input = &self.inputs[depth][slot_of(slot, shape.inputs)];
            multiply(zero, matrix, input, inner);
            if depth < last {
                let output = &mut self.inputs[depth + 1][slot_of(slot, shape.outputs)];
                let slopes = &mut self.slopes[depth][slot_of(slot, shape.outputs)];
                let biases = &self.weights[shape.biases()..shape.end()];
                activate(self.activation, biases, inner, output, slopes);
            }
        }
        let mut jet = self.inner[last][slot];
        jet[0] = jet[0] + zero.all(self.weights[self.weights.len() - 1]);
        jet
    }

    /// Fills the slot's sensitivities, given those to the network's jet.
    #[inline(always)]
    fn backward(&mut self, slot: usize, seed: &Neuron<S, C>) {
        self.sensitivities[self.shapes.len() - 1][slot] = *seed;
        for (depth, shape) in self.shapes.iter().enumerate().skip(1).rev() {
            let (earlier, later) = self.sensitivities.split_at_mut(depth);
            let earlier = &mut earlier[depth - 1][slot_of(slot, shape.inputs)];
            let matrix = &self.transposed[shape.first..shape.biases()];
            let later = &later[0][slot_of(slot, shape.outputs)];
            multiply(Lanes::splat(self.simd, 0.0), matrix, later, earlier);
            let inner = &self.inner[depth - 1][slot_of(slot, shape.inputs)];
            let slopes = &self.slopes[depth - 1][slot_of(slot, shape.inputs)];
            retract(inner, slopes, earlier);
        }
    }
}

/// This is a chunk whose jets have `C` channels, ready for the dispatcher.
struct Kernel<'a, const C: usize>(Chunk<'a>);

impl<const C: usize> WithSimd for Kernel<'_, C> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Chunk {
            weights,
            batch,
            rows,
            task,
        } = self.0;
        let mut tape = Tape::<S, C>::new(simd, weights);
        let lanes = Lanes::<S>::COUNT;
        let first = rows.start;
        match task {
            ChunkTask::Channels(mut channels) => {
                for row in rows.step_by(lanes) {
                    for (values, channel) in channels.iter_mut().zip(tape.forward(0, batch, row)) {
                        channel.store(&mut values[row - first..]);
                    }
                }
            }
            ChunkTask::Rows(values) => {
                for row in rows.step_by(lanes) {
                    let jet = tape.forward(0, batch, row);
                    dot(&jet, &tape.operator(batch, row)).store(&mut values[row - first..]);
                }
            }
            ChunkTask::Jacobian(mut columns) => {
                jacobian_chunk(&mut tape, batch, rows, &mut columns);
            }
            ChunkTask::Gradient(pull, values, gradient) => {
                gradient_chunk(&mut tape, batch, rows, pull, values, gradient);
            }
        }
    }
}

/// Writes the derivatives of some rows into one column for each parameter.
#[inline(always)]
fn jacobian_chunk<S: Simd, const C: usize>(
    tape: &mut Tape<'_, S, C>,
    batch: &Batch,
    rows: Range<usize>,
    columns: &mut [&mut [f64]],
) {
    let lanes = Lanes::<S>::COUNT;
    for start in rows.clone().step_by(SLOTS * lanes) {
        let slots = SLOTS.min((rows.end - start) / lanes);
        for slot in 0..slots {
            tape.forward(slot, batch, start + slot * lanes);
            tape.backward(slot, &tape.operator(batch, start + slot * lanes));
        }
        for (depth, shape) in tape.shapes.iter().enumerate() {
            for j in 0..shape.outputs {
                for slot in 0..slots {
                    let at = start - rows.start + slot * lanes;
                    let sensitivity = tape.sensitivities[depth][slot * shape.outputs + j];
                    let of_row = &mut columns[shape.first + j * shape.inputs..];
                    let inputs = &tape.inputs[depth][slot_of(slot, shape.inputs)];
                    for (column, input) in of_row.iter_mut().zip(inputs) {
                        dot(&sensitivity, input).store(&mut column[at..]);
                    }
                    sensitivity[0].store(&mut columns[shape.biases() + j][at..]);
                }
            }
        }
    }
}

/// Writes the values of some rows, and the gradient of their share of the pull's loss.
#[inline(always)]
fn gradient_chunk<S: Simd, const C: usize>(
    tape: &mut Tape<'_, S, C>,
    batch: &Batch,
    rows: Range<usize>,
    pull: &Pull,
    values: &mut [f64],
    gradient: &mut [f64],
) {
    let simd = tape.simd;
    let lanes = Lanes::<S>::COUNT;
    let mut sums = vec![Lanes::splat(simd, 0.0); gradient.len()];
    for start in rows.clone().step_by(SLOTS * lanes) {
        let slots = SLOTS.min((rows.end - start) / lanes);
        for slot in 0..slots {
            let row = start + slot * lanes;
            let mut seed = tape.operator(batch, row);
            let value = dot(&tape.forward(slot, batch, row), &seed);
            value.store(&mut values[row - rows.start..]);
            let strength = value.mul_add(
                Lanes::load(simd, &pull.slopes[row..]),
                Lanes::load(simd, &pull.offsets[row..]),
            );
            for channel in &mut seed {
                *channel = *channel * strength;
            }
            tape.backward(slot, &seed);
        }
        for (depth, shape) in tape.shapes.iter().enumerate() {
            let sensitivities = &tape.sensitivities[depth][..slots * shape.outputs];
            let input = &tape.inputs[depth][..];
            let outer = Outer {
                sensitivities,
                outputs: shape.outputs,
                input,
                inputs: shape.inputs,
            };
            outer.add_to(&mut sums[shape.first..shape.end()]);
        }
    }
    for (total, sum) in gradient.iter_mut().zip(sums) {
        *total = sum.sum();
    }
}

/// Carries out a chunk's task with the widest vector instructions that the processor has.
pub(super) fn run(chunk: Chunk<'_>) {
    match chunk.batch.operator.len() {
        4 => Arch::new().dispatch(Kernel::<4>(chunk)),
        _ => Arch::new().dispatch(Kernel::<5>(chunk)),
    }
}
