//! One layer's arithmetic on a vector of points. Each neuron holds `C` channels: the value, two or
//! three derivatives, and the Laplacian.
//!
//! ```text
//! z = W·input        output = (σ(z + b), σ′ ∇z, σ′ Δz + σ″ |∇z|²)
//! ```
//!
//! [`multiply`] and [`activate`] go forward. Going back, [`retract`] and the transposed matrix
//! carry the *sensitivities*, which are the derivatives of a row by each neuron's channels.
//!
//! The tiles are sized so that their sums stay in registers: sixteen with AVX2, and twice that with
//! AVX-512.

#![expect(
    clippy::needless_range_loop,
    reason = "fixed-length loops over several arrays unroll into registers"
)]

use pulp::Simd;

use super::Activation;
use crate::math::algebra::lanes::Lanes;

/// This is one neuron's channels, with one point in each lane.
pub(super) type Neuron<S, const C: usize> = [Lanes<S>; C];

/// Fills `N` outputs, and returns that number.
#[inline(always)]
fn multiply_tile<S: Simd, const C: usize, const N: usize>(
    zero: Lanes<S>,
    matrix: &[f64],
    input: &[Neuron<S, C>],
    output: &mut [Neuron<S, C>],
) -> usize {
    let mut sums = [[zero; C]; N];
    let mut rows = [matrix; N];
    for j in 0..N {
        rows[j] = &matrix[j * input.len()..][..input.len()];
    }
    for i in 0..input.len() {
        let mut weights = [zero; N];
        for j in 0..N {
            weights[j] = zero.all(rows[j][i]);
        }
        for channel in 0..C {
            for j in 0..N {
                sums[j][channel] = weights[j].mul_add(input[i][channel], sums[j][channel]);
            }
        }
    }
    output[..N].copy_from_slice(&sums);
    N
}

/// Computes `output = matrix · input`, for a matrix stored row after row.
#[inline(always)]
pub(super) fn multiply<S: Simd, const C: usize>(
    zero: Lanes<S>,
    matrix: &[f64],
    input: &[Neuron<S, C>],
    output: &mut [Neuron<S, C>],
) {
    let mut j = 0;
    while j < output.len() {
        let left = output.len() - j;
        let matrix = &matrix[j * input.len()..];
        let output = &mut output[j..];
        j += match left {
            1 => multiply_tile::<S, C, 1>(zero, matrix, input, output),
            4 | 7.. if Lanes::<S>::COUNT == 8 => {
                multiply_tile::<S, C, 4>(zero, matrix, input, output)
            }
            3 | 5.. if Lanes::<S>::COUNT == 8 || C == 4 => {
                multiply_tile::<S, C, 3>(zero, matrix, input, output)
            }
            _ => multiply_tile::<S, C, 2>(zero, matrix, input, output),
        };
    }
}

/// Adds the biases and applies σ. Its derivatives go into `slopes`, for [`retract`].
#[inline(always)]
pub(super) fn activate<S: Simd, const C: usize>(
    activation: Activation,
    biases: &[f64],
    inner: &[Neuron<S, C>],
    output: &mut [Neuron<S, C>],
    slopes: &mut [[Lanes<S>; 3]],
) {
    // In a loop of their own, the divisions of several neurons overlap.
    let neurons = inner.iter().zip(biases).zip(&mut *output).zip(&mut *slopes);
    for (((z, &bias), output), slopes) in neurons {
        let [value, first, second, third] = activation.derivatives(z[0] + z[0].all(bias));
        output[0] = value;
        *slopes = [first, second, third];
    }
    for ((z, output), &[first, second, _]) in inner.iter().zip(output).zip(&*slopes) {
        for k in 1..C - 1 {
            output[k] = first * z[k];
        }
        output[C - 1] = second.mul_add(steepness(z), first * z[C - 1]);
    }
}

/// Returns the squared length of a neuron's gradient.
#[inline(always)]
fn steepness<S: Simd, const C: usize>(z: &Neuron<S, C>) -> Lanes<S> {
    let mut sum = z[1] * z[1];
    for k in 2..C - 1 {
        sum = z[k].mul_add(z[k], sum);
    }
    sum
}

/// Turns sensitivities to the output of [`activate`] into sensitivities to its input.
#[inline(always)]
pub(super) fn retract<S: Simd, const C: usize>(
    inner: &[Neuron<S, C>],
    slopes: &[[Lanes<S>; 3]],
    sensitivities: &mut [Neuron<S, C>],
) {
    for ((z, &[first, second, third]), by) in inner.iter().zip(slopes).zip(sensitivities) {
        let by_laplacian = by[C - 1];
        let mut along = z[C - 1] * by_laplacian;
        let bend = (second + second) * by_laplacian;
        for k in 1..C - 1 {
            along = z[k].mul_add(by[k], along);
            by[k] = bend.mul_add(z[k], first * by[k]);
        }
        by[0] = (third * by_laplacian).mul_add(steepness(z), second.mul_add(along, first * by[0]));
        by[C - 1] = first * by_laplacian;
    }
}

/// Sums the products of two neurons' channels.
#[inline(always)]
pub(super) fn dot<S: Simd, const C: usize>(a: &Neuron<S, C>, b: &Neuron<S, C>) -> Lanes<S> {
    let mut sum = a[0] * b[0];
    for k in 1..C {
        sum = a[k].mul_add(b[k], sum);
    }
    sum
}

/// This holds the sensitivities and the inputs of one layer, for several vectors of points in turn.
/// Their outer product is the gradient by the layer's matrix.
#[derive(Clone, Copy)]
pub(super) struct Outer<'a, S: Simd, const C: usize> {
    pub(super) sensitivities: &'a [Neuron<S, C>],
    pub(super) outputs: usize,
    pub(super) input: &'a [Neuron<S, C>],
    pub(super) inputs: usize,
}

impl<S: Simd, const C: usize> Outer<'_, S, C> {
    /// Adds the gradient by the `J` × `I` entries of the matrix that start at row `j0` and column
    /// `i0`.
    #[inline(always)]
    fn add_tile<const J: usize, const I: usize>(
        self,
        j0: usize,
        i0: usize,
        gradient: &mut [Lanes<S>],
    ) {
        let mut sums = [[gradient[0]; I]; J];
        for j in 0..J {
            sums[j].copy_from_slice(&gradient[(j0 + j) * self.inputs + i0..][..I]);
        }
        let mut left = j0;
        let mut right = i0;
        while left < self.sensitivities.len() {
            let sensitivities = &self.sensitivities[left..left + J];
            let input = &self.input[right..right + I];
            for channel in 0..C {
                for i in 0..I {
                    for j in 0..J {
                        sums[j][i] =
                            sensitivities[j][channel].mul_add(input[i][channel], sums[j][i]);
                    }
                }
            }
            left += self.outputs;
            right += self.inputs;
        }
        for j in 0..J {
            gradient[(j0 + j) * self.inputs + i0..][..I].copy_from_slice(&sums[j]);
        }
    }

    /// Adds the gradient by `J` rows of the matrix from row `j` on, and returns that number.
    #[inline(always)]
    fn add_rows<const J: usize>(self, j: usize, gradient: &mut [Lanes<S>]) -> usize {
        let tiled = self.inputs / 4 * 4;
        for i in (0..tiled).step_by(4) {
            self.add_tile::<J, 4>(j, i, gradient);
        }
        if self.inputs - tiled >= 2 {
            self.add_tile::<J, 2>(j, tiled, gradient);
        }
        if self.inputs % 2 == 1 {
            self.add_tile::<J, 1>(j, self.inputs - 1, gradient);
        }
        J
    }

    /// Adds the gradient by the layer's matrix and biases, lane by lane.
    #[inline(always)]
    pub(super) fn add_to(self, gradient: &mut [Lanes<S>]) {
        let mut j = 0;
        while j < self.outputs {
            j += match self.outputs - j {
                1 => self.add_rows::<1>(j, gradient),
                4 | 7.. if Lanes::<S>::COUNT == 8 => self.add_rows::<4>(j, gradient),
                2 | 4 => self.add_rows::<2>(j, gradient),
                _ => self.add_rows::<3>(j, gradient),
            };
        }
        for sensitivities in self.sensitivities.chunks_exact(self.outputs) {
            let by_biases = &mut gradient[self.inputs * self.outputs..];
            for (sum, sensitivity) in by_biases.iter_mut().zip(sensitivities) {
                *sum = *sum + sensitivity[0];
            }
        }
    }
}
