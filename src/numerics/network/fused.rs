//! The fused kernel: forward and backward passes with one point in each vector lane.

use std::ops::Range;

use faer::MatMut;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::layer::{Neuron, Outer, activate, dot, multiply, retract};
use super::{Batch, Pull, Shape, Weights};
use crate::math::algebra::lanes::Lanes;

/// Points in one thread's piece of work. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 512;
/// Vectors of points whose gradients are summed in registers.
const SLOTS: usize = 4;

/// The intermediate values of [`SLOTS`] vectors of points. Each list holds one layer, slot after slot.
struct Tape<'a, S: Simd, const C: usize> {
    simd: S,
    weights: &'a [f64],
    /// Each layer's matrix transposed, at the same place as in `weights`.
    transposed: Vec<f64>,
    shapes: Vec<Shape>,
    inputs: Vec<Vec<Neuron<S, C>>>,
    inner: Vec<Vec<Neuron<S, C>>>,
    sensitivities: Vec<Vec<Neuron<S, C>>>,
}

#[inline(always)]
fn slot_of(slot: usize, width: usize) -> Range<usize> {
    slot * width..(slot + 1) * width
}

impl<'a, S: Simd, const C: usize> Tape<'a, S, C> {
    #[inline(always)]
    fn new(simd: S, weights: &'a Weights) -> Self {
        let (shapes, zero) = (weights.shapes(), [Lanes::splat(simd, 0.0); C]);
        let (mut transposed, mut inputs, mut inner) = (weights.values.clone(), Vec::new(), Vec::new());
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
        Self { simd, weights: &weights.values, transposed, shapes, inputs, sensitivities: inner.clone(), inner }
    }

    #[inline(always)]
    fn operator(&self, batch: &Batch, row: usize) -> Neuron<S, C> {
        let mut operator = [Lanes::splat(self.simd, 0.0); C];
        for (channel, weights) in operator.iter_mut().zip(&batch.operator) {
            *channel = Lanes::load(self.simd, &weights[row..]);
        }
        operator
    }

    /// The network's jet at the points that start at `row`.
    #[inline(always)]
    fn forward(&mut self, slot: usize, batch: &Batch, row: usize) -> Neuron<S, C> {
        let zero = Lanes::splat(self.simd, 0.0);
        let mut position = [zero; C];
        for (axis, input) in self.inputs[0][slot_of(slot, C - 2)].iter_mut().enumerate() {
            position[axis] = Lanes::load(self.simd, &batch.inputs[axis][row..]);
            (input[0], input[1 + axis]) = (position[axis], zero.all(batch.rates[axis]));
        }
        let last = self.shapes.len() - 1;
        for (depth, shape) in self.shapes.iter().enumerate() {
            let inner = &mut self.inner[depth][slot_of(slot, shape.outputs)];
            let matrix = &self.weights[shape.first..shape.biases()];
            if depth == 0 {
                for (z, row) in inner.iter_mut().zip(matrix.chunks_exact(C - 2)) {
                    *z = [zero; C];
                    for (axis, &weight) in row.iter().enumerate() {
                        z[0] = zero.all(weight).mul_add(position[axis], z[0]);
                        z[1 + axis] = zero.all(weight * batch.rates[axis]);
                    }
                }
            } else {
                multiply(zero, matrix, &self.inputs[depth][slot_of(slot, shape.inputs)], inner);
            }
            if depth < last {
                let output = &mut self.inputs[depth + 1][slot_of(slot, shape.outputs)];
                activate(&self.weights[shape.biases()..shape.end()], inner, output);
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
            multiply(Lanes::splat(self.simd, 0.0), matrix, &later[0][slot_of(slot, shape.outputs)], earlier);
            retract(&self.inner[depth - 1][slot_of(slot, shape.inputs)], earlier);
        }
    }
}

/// What to compute for one chunk of a batch.
enum Task<'a> {
    /// One slice for each channel.
    Channels(Vec<&'a mut [f64]>),
    Rows(&'a mut [f64]),
    /// One slice for each parameter.
    Jacobian(Vec<&'a mut [f64]>),
    /// With room for the rows and for the gradient.
    Gradient(&'a Pull, &'a mut [f64], &'a mut [f64]),
}

struct Kernel<'a, const C: usize> {
    weights: &'a Weights,
    batch: &'a Batch,
    first: usize,
    task: Task<'a>,
}

impl<const C: usize> WithSimd for Kernel<'_, C> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { weights, batch, first, task } = self;
        let (mut tape, lanes) = (Tape::<S, C>::new(simd, weights), Lanes::<S>::COUNT);
        let rows = first..batch.len().min(first + CHUNK);
        match task {
            Task::Channels(mut channels) => {
                for row in rows.step_by(lanes) {
                    for (values, channel) in channels.iter_mut().zip(tape.forward(0, batch, row)) {
                        channel.store(&mut values[row - first..]);
                    }
                }
            }
            Task::Rows(values) => {
                for row in rows.step_by(lanes) {
                    dot(&tape.forward(0, batch, row), &tape.operator(batch, row)).store(&mut values[row - first..]);
                }
            }
            Task::Jacobian(mut columns) => jacobian_chunk(&mut tape, batch, rows, &mut columns),
            Task::Gradient(pull, values, gradient) => gradient_chunk(&mut tape, batch, rows, pull, values, gradient),
        }
    }
}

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
                    for (column, input) in of_row.iter_mut().zip(&tape.inputs[depth][slot_of(slot, shape.inputs)]) {
                        dot(&sensitivity, input).store(&mut column[at..]);
                    }
                    sensitivity[0].store(&mut columns[shape.biases() + j][at..]);
                }
            }
        }
    }
}

#[inline(always)]
fn gradient_chunk<S: Simd, const C: usize>(
    tape: &mut Tape<'_, S, C>,
    batch: &Batch,
    rows: Range<usize>,
    pull: &Pull,
    values: &mut [f64],
    gradient: &mut [f64],
) {
    let (simd, lanes) = (tape.simd, Lanes::<S>::COUNT);
    let mut sums = vec![Lanes::splat(simd, 0.0); gradient.len()];
    for start in rows.clone().step_by(SLOTS * lanes) {
        let slots = SLOTS.min((rows.end - start) / lanes);
        for slot in 0..slots {
            let row = start + slot * lanes;
            let mut seed = tape.operator(batch, row);
            let value = dot(&tape.forward(slot, batch, row), &seed);
            value.store(&mut values[row - rows.start..]);
            let strength =
                value.mul_add(Lanes::load(simd, &pull.slopes[row..]), Lanes::load(simd, &pull.offsets[row..]));
            for channel in &mut seed {
                *channel = *channel * strength;
            }
            tape.backward(slot, &seed);
        }
        for (depth, shape) in tape.shapes.iter().enumerate() {
            let (sensitivities, input) = (&tape.sensitivities[depth][..slots * shape.outputs], &tape.inputs[depth][..]);
            Outer { sensitivities, outputs: shape.outputs, input, inputs: shape.inputs }
                .add_to(&mut sums[shape.first..shape.end()]);
        }
    }
    for (total, sum) in gradient.iter_mut().zip(sums) {
        *total = sum.sum();
    }
}

/// Runs one task for each chunk of the batch.
fn run(weights: &Weights, batch: &Batch, tasks: Vec<Task<'_>>) {
    let arch = Arch::new();
    tasks.into_par_iter().enumerate().for_each(|(chunk, task)| {
        let first = chunk * CHUNK;
        match batch.rates.len() {
            2 => arch.dispatch(Kernel::<4> { weights, batch, first, task }),
            _ => arch.dispatch(Kernel::<5> { weights, batch, first, task }),
        }
    });
}

/// For each chunk of the batch, its piece of every column.
fn pieces<'a>(batch: &Batch, columns: impl Iterator<Item = &'a mut [f64]>) -> Vec<Vec<&'a mut [f64]>> {
    let mut chunks: Vec<Vec<&mut [f64]>> = (0..batch.len().div_ceil(CHUNK)).map(|_| Vec::new()).collect();
    for column in columns {
        chunks.iter_mut().zip(column.chunks_mut(CHUNK)).for_each(|(chunk, piece)| chunk.push(piece));
    }
    chunks
}

pub(super) fn channels(weights: &Weights, batch: &Batch) -> Vec<Vec<f64>> {
    let mut channels = vec![vec![0.0; batch.len()]; batch.operator.len()];
    run(
        weights,
        batch,
        pieces(batch, channels.iter_mut().map(Vec::as_mut_slice)).into_iter().map(Task::Channels).collect(),
    );
    channels
}

pub(super) fn rows(weights: &Weights, batch: &Batch) -> Vec<f64> {
    let mut values = vec![0.0; batch.len()];
    run(weights, batch, values.chunks_mut(CHUNK).map(Task::Rows).collect());
    values
}

pub(super) fn jacobian(weights: &Weights, batch: &Batch, into: MatMut<'_, f64>) {
    let columns = into
        .col_iter_mut()
        .map(|column| column.try_as_col_major_mut().expect("the Jacobian is stored by columns").as_slice_mut());
    run(weights, batch, pieces(batch, columns).into_iter().map(Task::Jacobian).collect());
}

pub(super) fn rows_and_gradient(weights: &Weights, batch: &Batch, pull: &Pull) -> (Vec<f64>, Vec<f64>) {
    let count = weights.values.len();
    let (mut values, mut parts) = (vec![0.0; batch.len()], vec![0.0; count * batch.len().div_ceil(CHUNK)]);
    let rooms = values.chunks_mut(CHUNK).zip(parts.chunks_mut(count));
    run(weights, batch, rooms.map(|(values, part)| Task::Gradient(pull, values, part)).collect());
    (values, (0..count).map(|k| parts.iter().skip(k).step_by(count).sum()).collect())
}
