//! Linear algebra on top of faer, and vector lanes on top of pulp.
//!
//! faer always runs on one thread here. Callers share out work in pieces of fixed size, so no
//! result depends on the number of threads.

mod elimination;
mod gmres;
pub(crate) mod krylov;
pub(crate) mod lanes;
mod partial;
mod schmidt;
mod span;
mod sparse;

pub(crate) use elimination::Elimination;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::{
    cholesky::llt::factor::{LltRegularization, cholesky_in_place, cholesky_in_place_scratch},
    matmul::{
        matmul,
        triangular::{self, BlockStructure},
    },
    triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place},
};
use faer::{Accum, Mat, MatMut, MatRef, Par};
pub(crate) use gmres::gmres;
pub(crate) use partial::PartialCholesky;
pub(crate) use span::Span;
pub(crate) use sparse::BlockCholesky;

/// Adds `factor · a · b` to `target`.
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

/// Views a slice as a matrix of one column.
pub(crate) fn column(values: &[f64]) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(values, values.len(), 1)
}

pub(crate) fn column_mut(values: &mut [f64]) -> MatMut<'_, f64> {
    let rows = values.len();
    MatMut::from_column_major_slice_mut(values, rows, 1)
}

pub(crate) fn inner_product(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn squared_norm(values: &[f64]) -> f64 {
    values.iter().map(|v| v * v).sum()
}

/// Replaces a lower triangle by its Cholesky factor. It returns false if the matrix is not positive
/// definite.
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
