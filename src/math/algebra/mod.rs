//! Linear algebra on top of faer, and vector lanes on top of pulp.
//!
//! faer always runs on one thread here. Callers share out work in pieces of fixed size, so no result
//! depends on the number of threads.

pub(crate) mod krylov;
pub(crate) mod lanes;
mod schmidt;
mod sparse;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::{
    cholesky::llt::factor::{LltRegularization, cholesky_in_place, cholesky_in_place_scratch},
    matmul::{
        matmul,
        triangular::{self, BlockStructure},
    },
    qr::no_pivoting::factor::{qr_in_place, qr_in_place_scratch, recommended_block_size},
    triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place},
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, Mat, MatMut, MatRef, Par};
pub(crate) use sparse::{BlockCholesky, Elimination};

/// `target += factor · a · b`
pub(crate) fn add_product(
    target: MatMut<'_, f64>,
    factor: f64,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
) {
    matmul(target, Accum::Add, a, b, factor, Par::Seq);
}

pub(crate) fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut result = Mat::zeros(a.nrows(), b.ncols());
    add_product(result.as_mut(), 1.0, a, b);
    result
}

/// Adds the lower triangle of `factor · aᵀa` to `target`.
pub(crate) fn add_gram(target: MatMut<'_, f64>, factor: f64, a: MatRef<'_, f64>) {
    let lower = BlockStructure::TriangularLower;
    let full = BlockStructure::Rectangular;
    triangular::matmul(
        target,
        lower,
        Accum::Add,
        a.transpose(),
        full,
        a,
        full,
        factor,
        Par::Seq,
    );
}

/// A slice as a matrix of one column.
pub(crate) fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

pub(crate) fn column_mut(values: &mut [f64]) -> MatMut<'_, f64> {
    let rows = values.len();
    MatMut::from_column_major_slice_mut(values, rows, 1)
}

pub(crate) fn squared_norm(values: &[f64]) -> f64 {
    values.iter().map(|v| v * v).sum()
}

/// Replaces a lower triangle by its Cholesky factor. False if the matrix is not positive definite.
pub(crate) fn cholesky(matrix: MatMut<'_, f64>) -> bool {
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(
        matrix.nrows(),
        Par::Seq,
        faer::Spec::default(),
    ));
    cholesky_in_place(
        matrix,
        LltRegularization::default(),
        Par::Seq,
        MemStack::new(&mut memory),
        faer::Spec::default(),
    )
    .is_ok()
}

/// Replaces `right` by L⁻¹ `right`.
pub(crate) fn forward(lower: MatRef<'_, f64>, right: MatMut<'_, f64>) {
    solve_lower_triangular_in_place(lower, right, Par::Seq);
}

/// Replaces `right` by L⁻ᵀ `right`.
pub(crate) fn backward(lower: MatRef<'_, f64>, right: MatMut<'_, f64>) {
    solve_upper_triangular_in_place(lower.transpose(), right, Par::Seq);
}

/// Up to so many entries, a matrix stays in the cache and Gram and Schmidt are quicker than Householder.
const SMALL: usize = 60_000;

/// Orthonormal columns that span those of a matrix, however nearly dependent these are.
///
/// The columns are scaled to unit length and stacked on a tiny ridge, which keeps the coefficients of
/// a fit bounded. A QR factorisation is used because the normal equations would lose half the digits.
pub(crate) struct Span {
    /// The matrix's rows, then one ridge row for each column.
    pub(crate) q: Mat<f64>,
    r: Mat<f64>,
    scales: Vec<f64>,
}

impl Span {
    pub(crate) fn new(matrix: MatRef<'_, f64>, ridge: f64) -> Self {
        let (rows, columns) = matrix.shape();
        // faer takes a smaller pivot for zero.
        let ridge = ridge.max(20.0 * f64::EPSILON * (rows + columns) as f64);
        let scales: Vec<f64> = matrix
            .col_iter()
            .map(|column| 1.0 / column.norm_l2().max(1e-200))
            .collect();
        let mut q = Mat::zeros((rows + columns).next_multiple_of(lanes::WIDEST), columns);
        q.as_mut().subrows_mut(0, rows).copy_from(matrix);
        for (j, &scale) in scales.iter().enumerate() {
            q.col_as_slice_mut(j)[..rows]
                .iter_mut()
                .for_each(|entry| *entry *= scale);
            q[(rows + j, j)] = ridge;
        }
        let small = (rows * columns < SMALL).then(|| schmidt::orthonormalise(&mut q, rows));
        q.truncate(rows + columns, columns);
        if let Some(r) = small {
            return Self { q, r, scales };
        }
        let mut factors = q.clone();
        let block = if columns < 48 {
            1
        } else {
            recommended_block_size::<f64>(rows + columns, columns)
        };
        let scratch = qr_in_place_scratch::<f64>(
            rows + columns,
            columns,
            block,
            Par::Seq,
            faer::Spec::default(),
        );
        let mut reflectors = Mat::zeros(block, columns);
        qr_in_place(
            factors.as_mut(),
            reflectors.as_mut(),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            faer::Spec::default(),
        );
        let r = factors.subrows(0, columns).to_owned();
        forward(r.transpose(), q.as_mut().transpose_mut());
        Self { q, r, scales }
    }

    /// Makes `q` orthonormal to rounding, so that one pass of [`Self::remove_from`] is enough.
    pub(crate) fn polished(mut self) -> Self {
        let mut gram = Mat::zeros(self.len(), self.len());
        add_gram(gram.as_mut(), 1.0, self.q.as_ref());
        if cholesky(gram.as_mut()) {
            forward(gram.as_ref(), self.q.as_mut().transpose_mut());
            let lower = |matrix: MatRef<'_, f64>| {
                Mat::from_fn(self.len(), self.len(), |i, j| {
                    if i >= j { matrix[(i, j)] } else { 0.0 }
                })
            };
            self.r = product(
                lower(gram.as_ref()).transpose(),
                lower(self.r.transpose()).transpose(),
            );
        }
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.scales.len()
    }

    /// The rows of `q` that belong to the matrix.
    pub(crate) fn top(&self) -> MatRef<'_, f64> {
        self.q.subrows(0, self.q.nrows() - self.len())
    }

    /// Turns coordinates along `q` into coefficients of the matrix's columns.
    pub(crate) fn coefficients(&self, coordinates: MatRef<'_, f64>) -> Mat<f64> {
        let mut result = coordinates.to_owned();
        backward(self.r.transpose(), result.as_mut());
        for j in 0..result.ncols() {
            result
                .col_as_slice_mut(j)
                .iter_mut()
                .zip(&self.scales)
                .for_each(|(entry, scale)| *entry *= scale);
        }
        result
    }

    /// Takes the part along `q` out of `vectors`, which have all the rows of `q`, and returns its coordinates.
    ///
    /// `q` is orthonormal only to rounding divided by the ridge, and each pass gains that factor.
    pub(crate) fn remove_from(&self, mut vectors: MatMut<'_, f64>, passes: usize) -> Mat<f64> {
        let mut total = Mat::zeros(self.len(), vectors.ncols());
        for _ in 0..passes {
            let along = product(self.q.transpose(), vectors.rb());
            add_product(vectors.rb_mut(), -1.0, self.q.as_ref(), along.as_ref());
            total += along;
        }
        total
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_fits_with_repeated_and_ill_conditioned_columns() {
        let x = |i: usize| i as f64 / 199.0;
        let matrix = Mat::from_fn(200, 60, |i, j| x(i).powi((j / 2) as i32));
        let span = Span::new(matrix.as_ref(), 0.0);
        let mut target = Mat::from_fn(
            260,
            1,
            |i, _| if i < 200 { (3.0 * x(i)).sin() } else { 0.0 },
        );
        let coefficients = span.coefficients(span.remove_from(target.as_mut(), 4).as_ref());
        let fitted = product(matrix.as_ref(), coefficients.as_ref());
        assert!((0..200).all(|i| (fitted[(i, 0)] - (3.0 * x(i)).sin()).abs() < 1e-10));
        assert!(coefficients.norm_max() < 10.0);
    }
}
