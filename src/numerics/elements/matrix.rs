//! The matrix of one element: the symmetric and positive part of its tangent. Of a linear form, that
//! is all of it.
//!
//! For the test function Nᵢ Nⱼ and the trial function Nₖ Nₗ, each coupling adds
//!
//! ```text
//! Σ over ξ of Nᵢ Nₖ · (Σ over η of factor · Nⱼ Nₗ),
//! ```
//!
//! with slopes where its channels ask for them. The matrix is symmetric, so only k ≤ i is summed.

use faer::{Mat, MatMut};

use super::assembly::{Coupling, DERIVATIVES, Tangent};
use super::space::{Element, Space};
use crate::math::algebra::add_product;

/// A negative reaction is replaced by this share of its size.
const FLIPPED_REACTION: f64 = 0.01;

impl Coupling {
    /// Adds the sum over η to `partial`, which has a row for each column of the table's lower
    /// products in ξ, and a column for each pair of functions of η.
    fn add_across(&self, partial: MatMut<'_, f64>) {
        let is_value = [self.test, self.trial].map(|[_, channel]| channel == 0);
        // A coupling of a value to a slope has no symmetric counterpart.
        if is_value[0] != is_value[1] {
            return;
        }
        let (rows, columns) = self.factors.shape();
        let is_reaction = is_value[0] && self.test == self.trial;
        let flipped = is_reaction.then(|| {
            Mat::from_fn(rows, columns, |i, j| {
                let factor = self.factors[(i, j)];
                factor.max(-FLIPPED_REACTION * factor)
            })
        });
        let [test, trial] = [self.test, self.trial].map(|[_, channel]| DERIVATIVES[channel]);
        let of_eta = &self.quadrature.0[1].products[test[1]][trial[1]];
        add_product(
            partial.subrows_mut((2 * test[0] + trial[0]) * rows, rows),
            1.0,
            flipped.as_ref().unwrap_or(&self.factors).as_ref(),
            of_eta.transpose(),
        );
    }
}

/// This makes the matrices of a space's elements. The interior's rows come first, and each function
/// has one row for each of its `C` components.
pub(super) struct Assembler<'a, const C: usize> {
    /// Each entry of the packed lower triangle has this index among the sums.
    indices: &'a [u32],
    /// For each pair of components, this has a matrix with a row for each pair (i, k) with k ≤ i,
    /// and a column for each pair (j, l).
    sums: Vec<f64>,
    /// This holds the sums over η.
    partial: Mat<f64>,
    /// The sums of two components have this many rows.
    rows: usize,
    size: usize,
}

/// Lists the index among an [`Assembler`]'s sums of each entry of an element's packed matrix.
pub(super) fn indices<const C: usize>(space: &Space) -> Vec<u32> {
    let count = space.degree + 1;
    let (skeleton, interior) = space.functions.split_at(4 * space.degree);
    let functions = interior.iter().chain(skeleton);
    let unknowns: Vec<_> = functions
        .flat_map(|&[i, j]| (0..C).map(move |c| [i, j, c]))
        .collect();
    let mut indices = Vec::new();
    for (first, &trial) in unknowns.iter().enumerate() {
        for &test in &unknowns[first..] {
            let [i, j, c] = test.max(trial);
            let [k, l, d] = test.min(trial);
            let column = count * (count * (C * c + d) + j) + l;
            indices.push((column * count * (count + 1) / 2 + i * (i + 1) / 2 + k) as u32);
        }
    }
    indices
}

impl<'a, const C: usize> Assembler<'a, C> {
    pub(super) fn new(space: &Space, indices: &'a [u32]) -> Self {
        let (rows, inner) = space.tables().inside.lower_products.shape();
        let columns = (space.degree + 1).pow(2);
        Self {
            indices,
            sums: vec![0.0; C * C * rows * columns],
            partial: Mat::zeros(inner, columns),
            rows,
            size: C * space.functions.len(),
        }
    }

    fn sum(&mut self, tangent: &Tangent) {
        self.sums.fill(0.0);
        let columns = self.partial.ncols();
        for (pair, sums) in self.sums.chunks_mut(self.rows * columns).enumerate() {
            let mut sums = MatMut::from_column_major_slice_mut(sums, self.rows, columns);
            // The couplings on one rule in ξ follow each other, and go through one product.
            for group in tangent
                .0
                .chunk_by(|a, b| std::ptr::eq(a.quadrature.0[0], b.quadrature.0[0]))
            {
                let of_xi = &group[0].quadrature.0[0].lower_products;
                let mut partial = self.partial.subrows_mut(0, of_xi.ncols());
                partial.fill(0.0);
                for coupling in group {
                    if C * coupling.test[0] + coupling.trial[0] == pair {
                        coupling.add_across(partial.as_mut());
                    }
                }
                add_product(sums.as_mut(), 1.0, of_xi.as_ref(), partial.as_ref());
            }
        }
    }

    /// Writes an element's packed matrix, with the signs that its functions have in the whole space.
    pub(super) fn write(&mut self, element: &Element, tangent: &Tangent, packed: &mut [f64]) {
        self.sum(tangent);
        let mut signs = vec![1.0; self.size - C * element.skeleton.len()];
        signs.extend(element.skeleton.iter().flat_map(|&(_, sign)| [sign; C]));
        let mut start = 0;
        for (column, sign) in signs.iter().enumerate() {
            let rows = signs[column..].iter().zip(&self.indices[start..]);
            for (entry, (other, &index)) in packed[start..].iter_mut().zip(rows) {
                *entry = sign * other * self.sums[index as usize];
            }
            start += self.size - column;
        }
    }
}
