//! The modified Gram-Schmidt factorisation of a small matrix, in vector lanes.
//!
//! For each column j in turn, and each later column k,
//!
//! ```text
//! rⱼⱼ = ‖aⱼ‖,    qⱼ = aⱼ / rⱼⱼ,    rⱼₖ = qⱼ · aₖ,    aₖ ← aₖ − rⱼₖ qⱼ
//! ```

use faer::Mat;
use pulp::{Arch, Simd, WithSimd};

use super::lanes::Lanes;

/// This many later columns share one pass over the column that is taken out of them.
const TOGETHER: usize = 4;

/// The work of [`orthonormalise`], which is compiled for each set of vector instructions.
struct Factorisation<'a> {
    columns: Vec<&'a mut [f64]>,
    full_rows: usize,
}

/// Returns the dot product of `unit` with each of the others.
#[inline(always)]
fn products<S: Simd, const N: usize>(simd: S, unit: &[f64], others: [&[f64]; N]) -> [f64; N] {
    let mut sums = [Lanes::splat(simd, 0.0); N];
    for first in (0..unit.len()).step_by(Lanes::<S>::COUNT) {
        let own = Lanes::load(simd, &unit[first..]);
        for k in 0..N {
            sums[k] = own.mul_add(Lanes::load(simd, &others[k][first..]), sums[k]);
        }
    }
    let mut totals = [0.0; N];
    for k in 0..N {
        totals[k] = sums[k].sum();
    }
    totals
}

/// Takes the part along `unit` out of the others, and returns its sizes.
#[inline(always)]
fn take_out<S: Simd, const N: usize>(
    simd: S,
    unit: &[f64],
    others: &mut [&mut [f64]; N],
) -> [f64; N] {
    let sizes = products(
        simd,
        unit,
        others.each_ref().map(|other| &other[..unit.len()]),
    );
    for (other, size) in others.iter_mut().zip(sizes) {
        let factor = Lanes::splat(simd, -size);
        for (entries, own) in other
            .chunks_exact_mut(Lanes::<S>::COUNT)
            .zip(unit.chunks_exact(Lanes::<S>::COUNT))
        {
            Lanes::load(simd, own)
                .mul_add(factor, Lanes::load(simd, entries))
                .store(entries);
        }
    }
    sizes
}

impl WithSimd for Factorisation<'_> {
    type Output = Mat<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Mat<f64> {
        let mut r = Mat::zeros(self.columns.len(), self.columns.len());
        for j in 0..self.columns.len() {
            let (done, later) = self.columns.split_at_mut(j + 1);
            // Below these rows, the column is zero.
            let rows = (self.full_rows + j + 1).next_multiple_of(Lanes::<S>::COUNT);
            let unit = &mut done[j][..rows];
            r[(j, j)] = products(simd, unit, [unit])[0].sqrt();
            let scale = r[(j, j)].recip();
            for entry in &mut *unit {
                *entry *= scale;
            }
            let (groups, rest) = later.as_chunks_mut::<TOGETHER>();
            let mut column = j;
            for group in groups {
                for size in take_out(simd, unit, group) {
                    column += 1;
                    r[(j, column)] = size;
                }
            }
            for other in rest {
                column += 1;
                r[(j, column)] = take_out(simd, unit, std::array::from_mut(other))[0];
            }
        }
        r
    }
}

/// Replaces a matrix by Q, and returns R. Below its `full_rows` it is upper triangular, and its
/// height is whole lanes.
pub(super) fn orthonormalise(matrix: &mut Mat<f64>, full_rows: usize) -> Mat<f64> {
    let columns = matrix
        .col_iter_mut()
        .filter_map(|column| Some(column.try_as_col_major_mut()?.as_slice_mut()));
    Arch::new().dispatch(Factorisation {
        columns: columns.collect(),
        full_rows,
    })
}
