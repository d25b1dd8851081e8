//! An orthonormal basis for the columns of a matrix A, however nearly dependent these are.
//!
//! The columns are scaled to unit length by a diagonal S and stacked on a tiny ridge, which keeps
//! the coefficients of a fit bounded:
//!
//! ```text
//! ⎡    A S    ⎤
//! ⎣ ridge · I ⎦ = Q R,    coefficients = S R⁻¹ · coordinates
//! ```
//!
//! A QR factorisation is used because the normal equations would lose half the digits.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::qr::no_pivoting::factor::{
    qr_in_place, qr_in_place_scratch, recommended_block_size,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Mat, MatMut, MatRef, Par};

use super::{add_gram, add_product, backward, cholesky, forward, lanes, product, schmidt};

/// A matrix with fewer entries stays in the cache, where the Gram-Schmidt method is quicker than
/// Householder's.
const SMALL: usize = 60_000;
/// With fewer columns than this, Householder's reflections are applied one by one.
const LEAST_BLOCKED: usize = 48;

/// The factors Q and R of a matrix, with the scales of its columns.
pub(crate) struct Span {
    /// Q has the matrix's rows, and then one ridge row for each column.
    pub(crate) q: Mat<f64>,
    r: Mat<f64>,
    scales: Vec<f64>,
}

/// Replaces a matrix by Q, and returns a matrix whose upper triangle is R.
fn householder(matrix: &mut Mat<f64>) -> Mat<f64> {
    let (rows, columns) = matrix.shape();
    let block = if columns < LEAST_BLOCKED {
        1
    } else {
        recommended_block_size::<f64>(rows, columns)
    };
    let scratch = qr_in_place_scratch::<f64>(rows, columns, block, Par::Seq, faer::Spec::default());
    let mut factors = matrix.clone();
    let mut reflectors = Mat::zeros(block, columns);
    qr_in_place(
        factors.as_mut(),
        reflectors.as_mut(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        faer::Spec::default(),
    );
    let r = factors.subrows(0, columns).to_owned();
    forward(r.transpose(), matrix.as_mut().transpose_mut());
    r
}

fn lower_triangle(matrix: MatRef<'_, f64>) -> Mat<f64> {
    Mat::from_fn(matrix.nrows(), matrix.ncols(), |i, j| {
        if i >= j { matrix[(i, j)] } else { 0.0 }
    })
}

impl Span {
    pub(crate) fn new(matrix: MatRef<'_, f64>, ridge: f64) -> Self {
        let (rows, columns) = matrix.shape();
        // faer takes a smaller pivot for zero.
        let ridge = ridge.max(20.0 * f64::EPSILON * (rows + columns) as f64);
        // A column of zeros gets the coefficient zero.
        let scale_of = |norm: f64| if norm < 1e-200 { 0.0 } else { norm.recip() };
        let scales: Vec<f64> = matrix
            .col_iter()
            .map(|column| scale_of(column.norm_l2()))
            .collect();
        // The Gram-Schmidt kernel needs whole vector registers, so there are spare rows at first.
        let mut q = Mat::zeros((rows + columns).next_multiple_of(lanes::WIDEST), columns);
        q.as_mut().subrows_mut(0, rows).copy_from(matrix);
        for (j, &scale) in scales.iter().enumerate() {
            for entry in &mut q.col_as_slice_mut(j)[..rows] {
                *entry *= scale;
            }
            q[(rows + j, j)] = ridge;
        }
        let r = if rows * columns < SMALL {
            let r = schmidt::orthonormalise(&mut q, rows);
            q.truncate(rows + columns, columns);
            r
        } else {
            q.truncate(rows + columns, columns);
            householder(&mut q)
        };
        Self { q, r, scales }
    }

    /// Makes `q` orthonormal to rounding, so that one pass of [`Self::remove_from`] is enough.
    pub(crate) fn polished(mut self) -> Self {
        let mut gram = Mat::zeros(self.len(), self.len());
        add_gram(gram.as_mut(), 1.0, self.q.as_ref());
        if cholesky(gram.as_mut()) {
            // With QᵀQ = LLᵀ, the new factors are QL⁻ᵀ and LᵀR.
            forward(gram.as_ref(), self.q.as_mut().transpose_mut());
            let l = lower_triangle(gram.as_ref());
            let r_transposed = lower_triangle(self.r.transpose());
            self.r = product(l.transpose(), r_transposed.transpose());
        }
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.scales.len()
    }

    /// Returns the rows of `q` that belong to the matrix.
    pub(crate) fn top(&self) -> MatRef<'_, f64> {
        self.q.subrows(0, self.q.nrows() - self.len())
    }

    /// Turns coordinates along `q` into coefficients of the matrix's columns.
    pub(crate) fn coefficients(&self, coordinates: MatRef<'_, f64>) -> Mat<f64> {
        let mut result = coordinates.to_owned();
        backward(self.r.transpose(), result.as_mut());
        for j in 0..result.ncols() {
            for (entry, scale) in result.col_as_slice_mut(j).iter_mut().zip(&self.scales) {
                *entry *= scale;
            }
        }
        result
    }

    /// Takes the part along `q` out of `vectors`, which have all the rows of `q`, and returns its
    /// coordinates.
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
