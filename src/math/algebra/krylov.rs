//! The largest eigenvalues of a nearly symmetric operator, by a restarted block Krylov method.
//!
//! The block is as wide as the number of eigenvalues wanted, so a multiple one is found in full.

use faer::{Mat, MatRef, Side};

use super::{Span, add_product, backward, cholesky, forward, product};

/// Blocks in the basis before a restart.
const BLOCKS: usize = 6;
/// The residual is looked at after every so many.
const CHECKED: usize = 3;

pub(crate) struct Eigenpairs {
    /// Nearly descending.
    pub(crate) values: Vec<f64>,
    /// Orthonormal columns.
    pub(crate) vectors: Mat<f64>,
    /// The largest relative residual among the pairs that were wanted.
    pub(crate) residual: f64,
}

/// The eigenvalues, descending, and eigenvectors of the symmetric part of a matrix.
fn symmetric_eigen(matrix: MatRef<'_, f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let n = matrix.nrows();
    let eigen = Mat::from_fn(n, n, |i, j| 0.5 * (matrix[(i, j)] + matrix[(j, i)]))
        .self_adjoint_eigen(Side::Lower)
        .ok()?;
    Some((
        (0..n).rev().map(|i| eigen.S()[i]).collect(),
        eigen.U().reverse_cols().to_owned(),
    ))
}

/// Rayleigh-Ritz: the eigenvalues, ascending, of a symmetric pencil, and in each column a combination of unit mass.
pub(crate) fn rayleigh_ritz(
    mut stiffness: Mat<f64>,
    mut mass: Mat<f64>,
) -> Option<(Vec<f64>, Mat<f64>)> {
    cholesky(mass.as_mut()).then_some(())?;
    forward(mass.as_ref(), stiffness.as_mut());
    forward(mass.as_ref(), stiffness.as_mut().transpose_mut());
    let (values, mut mixes) = symmetric_eigen(stiffness.as_ref())?;
    backward(mass.as_ref(), mixes.as_mut());
    mixes.is_all_finite().then(|| {
        (
            values.into_iter().rev().collect(),
            mixes.reverse_cols().to_owned(),
        )
    })
}

/// Orthonormal columns that extend `basis` towards `block`.
fn extension(basis: MatRef<'_, f64>, mut block: Mat<f64>) -> Mat<f64> {
    for _ in 0..3 {
        let along = product(basis.transpose(), block.as_ref());
        add_product(block.as_mut(), -1.0, basis, along.as_ref());
        block = Span::new(block.as_ref(), 0.0).top().to_owned();
    }
    block
}

/// Orthonormal columns that span the leading eigenvectors of a nearly symmetric matrix, largest first.
///
/// Those of its symmetric part are off by as much as the rest is large. Powers of the matrix itself remove that.
fn leading_span(matrix: &Mat<f64>, width: usize) -> Option<Mat<f64>> {
    let mut span = symmetric_eigen(matrix.as_ref())?
        .1
        .subcols(0, width)
        .to_owned();
    for _ in 0..40 {
        span = Span::new(product(matrix.as_ref(), span.as_ref()).as_ref(), 0.0)
            .top()
            .to_owned();
    }
    Some(span)
}

/// The `width` leading pairs within a basis.
fn ritz(
    basis: MatRef<'_, f64>,
    images: MatRef<'_, f64>,
    width: usize,
    wanted: usize,
) -> Option<Eigenpairs> {
    let mixes = leading_span(&product(basis.transpose(), images), width)?;
    let [vectors, mut misses] = [basis, images].map(|matrix| product(matrix, mixes.as_ref()));
    let within = product(vectors.transpose(), misses.as_ref());
    add_product(misses.as_mut(), -1.0, vectors.as_ref(), within.as_ref());
    let values: Vec<f64> = (0..width).map(|j| within[(j, j)]).collect();
    let residual = (0..wanted)
        .map(|j| misses.col(j).norm_l2() / values[j].abs())
        .fold(0.0, f64::max);
    Some(Eigenpairs {
        values,
        vectors,
        residual,
    })
}

/// Improves the columns of `start` until the first `wanted` have a residual below `tolerance`, the
/// residual stops falling, or `proceed` says no.
pub(crate) fn largest(
    apply: &dyn Fn(MatRef<'_, f64>) -> Mat<f64>,
    start: Mat<f64>,
    wanted: usize,
    tolerance: f64,
    proceed: &dyn Fn() -> bool,
) -> Option<Eigenpairs> {
    let (length, width) = start.shape();
    let columns = width * BLOCKS.min(length / width);
    let mut basis = Mat::zeros(length, columns);
    let mut images = Mat::zeros(length, columns);
    let mut best = Eigenpairs {
        values: Vec::new(),
        vectors: start,
        residual: f64::INFINITY,
    };
    for _ in 0..40 {
        let mut block = best.vectors.clone();
        let before = best.residual;
        for first in (0..columns).step_by(width) {
            let fresh = extension(basis.subcols(0, first), block);
            block = apply(fresh.as_ref());
            basis.as_mut().subcols_mut(first, width).copy_from(&fresh);
            images.as_mut().subcols_mut(first, width).copy_from(&block);
            let filled = first + width;
            if filled == columns || filled % (CHECKED * width) == 0 {
                best = ritz(
                    basis.subcols(0, filled),
                    images.subcols(0, filled),
                    width,
                    wanted,
                )?;
                if best.residual < tolerance {
                    return Some(best);
                }
            }
        }
        if best.residual > 0.8 * before && best.residual < 1e-2 || !proceed() {
            break;
        }
    }
    Some(best)
}
