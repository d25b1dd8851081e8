//! The largest eigenvalues of a nearly symmetric operator, by a restarted block Krylov method.
//!
//! The block is as wide as the number of eigenvalues wanted, so a multiple one is found in full.
//! Each cycle takes the Ritz pairs of A in the span of X, AX, A²X and so on, and their vectors are
//! the X of the next cycle.

use faer::{Mat, MatRef, Side};

use super::{Span, add_product, backward, cholesky, forward, product};

/// The basis grows to this many blocks before a restart.
const BLOCKS: usize = 6;
/// The residual is checked each time that the basis has grown by this many blocks.
const CHECKED: usize = 3;
const MOST_RESTARTS: usize = 40;
/// A cycle that keeps more than this share of a small residual has met rounding.
const STAGNANT: f64 = 0.8;
/// A residual above this is not yet small, and may rest for a while before it falls.
const SMALL_RESIDUAL: f64 = 1e-2;
/// A new block is made orthogonal to the basis this many times, since each pass leaves rounding.
const ORTHOGONALISATIONS: usize = 3;
/// The power method takes this many steps on the small projected matrix.
const POWER_STEPS: usize = 40;

/// Approximate eigenpairs from a subspace.
pub(crate) struct RitzPairs {
    /// The values descend, but for rounding.
    pub(crate) values: Vec<f64>,
    /// The columns are orthonormal.
    pub(crate) vectors: Mat<f64>,
    /// The largest relative residual among the pairs that were wanted.
    pub(crate) residual: f64,
}

/// Returns the eigenvalues, descending, and the eigenvectors of the symmetric part of a matrix.
pub(crate) fn symmetric_eigen(matrix: MatRef<'_, f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let n = matrix.nrows();
    let symmetric = Mat::from_fn(n, n, |i, j| 0.5 * (matrix[(i, j)] + matrix[(j, i)]));
    let eigen = symmetric.self_adjoint_eigen(Side::Lower).ok()?;
    let values = (0..n).rev().map(|i| eigen.S()[i]).collect();
    Some((values, eigen.U().reverse_cols().to_owned()))
}

/// Solves `stiffness · x = μ · mass · x`. It returns the μ, ascending, and in each column an x of
/// unit mass.
pub(crate) fn rayleigh_ritz(
    mut stiffness: Mat<f64>,
    mut mass: Mat<f64>,
) -> Option<(Vec<f64>, Mat<f64>)> {
    if !cholesky(mass.as_mut()) {
        return None;
    }
    // With mass = LLᵀ, this is the ordinary eigenproblem of L⁻¹ · stiffness · L⁻ᵀ.
    let lower = mass.as_ref();
    forward(lower, stiffness.as_mut());
    forward(lower, stiffness.as_mut().transpose_mut());
    let (mut values, mut mixes) = symmetric_eigen(stiffness.as_ref())?;
    backward(lower, mixes.as_mut());
    if !mixes.is_all_finite() {
        return None;
    }
    values.reverse();
    Some((values, mixes.reverse_cols().to_owned()))
}

/// Returns orthonormal columns with the same span as those of a matrix.
fn orthonormal(matrix: &Mat<f64>) -> Mat<f64> {
    Span::new(matrix.as_ref(), 0.0).top().to_owned()
}

/// Returns orthonormal columns that extend `basis` towards `block`.
fn extension(basis: MatRef<'_, f64>, mut block: Mat<f64>) -> Mat<f64> {
    for _ in 0..ORTHOGONALISATIONS {
        let along = product(basis.transpose(), block.as_ref());
        add_product(block.as_mut(), -1.0, basis, along.as_ref());
        block = orthonormal(&block);
    }
    block
}

/// Returns orthonormal columns that span the leading eigenvectors of a nearly symmetric matrix,
/// largest first.
///
/// Those of its symmetric part are off by as much as the rest is large. Powers of the matrix itself
/// remove that.
fn leading_span(matrix: &Mat<f64>, width: usize) -> Option<Mat<f64>> {
    let (_, vectors) = symmetric_eigen(matrix.as_ref())?;
    let mut span = vectors.subcols(0, width).to_owned();
    for _ in 0..POWER_STEPS {
        span = orthonormal(&product(matrix.as_ref(), span.as_ref()));
    }
    Some(span)
}

/// Finds the `width` leading pairs within a basis, from the operator's `images` of that.
fn ritz(
    basis: MatRef<'_, f64>,
    images: MatRef<'_, f64>,
    width: usize,
    wanted: usize,
) -> Option<RitzPairs> {
    let mixes = leading_span(&product(basis.transpose(), images), width)?;
    let vectors = product(basis, mixes.as_ref());
    let mut misses = product(images, mixes.as_ref());
    let within = product(vectors.transpose(), misses.as_ref());
    add_product(misses.as_mut(), -1.0, vectors.as_ref(), within.as_ref());
    let values: Vec<f64> = (0..width).map(|j| within[(j, j)]).collect();
    let residual = (0..wanted)
        .map(|j| misses.col(j).norm_l2() / values[j].abs())
        .fold(0.0, f64::max);
    Some(RitzPairs {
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
) -> Option<RitzPairs> {
    let (length, width) = start.shape();
    let columns = width * BLOCKS.min(length / width);
    let mut basis = Mat::zeros(length, columns);
    let mut images = Mat::zeros(length, columns);
    let mut best = RitzPairs {
        values: Vec::new(),
        vectors: start,
        residual: f64::INFINITY,
    };
    for _ in 0..MOST_RESTARTS {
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
        let is_stagnant = best.residual > STAGNANT * before && best.residual < SMALL_RESIDUAL;
        if is_stagnant || !proceed() {
            break;
        }
    }
    Some(best)
}
