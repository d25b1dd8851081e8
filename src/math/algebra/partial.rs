//! Eliminates the first unknowns i of a small, symmetric and positive matrix, and leaves the rest s:
//!
//! ```text
//! Aᵢᵢ = L Lᵀ,      W = Aₛᵢ L⁻ᵀ,      Schur complement = Aₛₛ − W Wᵀ.
//! ```
//!
//! faer needs three calls for this, which take about twice as long on an element's matrix.
//! The result is *packed*: its columns follow each other, each from the diagonal down.

use pulp::{Simd, WithSimd};

use super::lanes::{Lanes, WIDEST};

/// This many columns are updated together.
const COLUMNS: usize = 4;

/// Room for one matrix. It has spare rows and columns, which fill the last registers.
pub(crate) struct Workspace {
    size: usize,
    stride: usize,
    entries: Vec<f64>,
}

/// The sizes of a matrix and of the part that is eliminated.
#[derive(Clone, Copy)]
pub(crate) struct PartialCholesky {
    pub(crate) size: usize,
    pub(crate) eliminated: usize,
}

struct Kernel<'a> {
    workspace: &'a mut Workspace,
    eliminated: usize,
}

/// Takes from `block` what the finished columns add to it, in two registers' rows from `row` on.
/// The block starts at the column `first`.
#[inline(always)]
fn update<S: Simd>(simd: S, finished: &[f64], block: &mut [f64], [row, first]: [usize; 2]) {
    let stride = block.len() / COLUMNS;
    let width = Lanes::<S>::COUNT;
    let mut sums = [[Lanes::splat(simd, 0.0); 2]; COLUMNS];
    for column in finished.chunks_exact(stride) {
        let upper = Lanes::load(simd, &column[row..]);
        let lower = Lanes::load(simd, &column[row + width..]);
        for (sum, &factor) in sums.iter_mut().zip(&column[first..first + COLUMNS]) {
            sum[0] = upper.mul_add(upper.all(factor), sum[0]);
            sum[1] = lower.mul_add(lower.all(factor), sum[1]);
        }
    }
    for (sum, column) in sums.into_iter().zip(block.chunks_exact_mut(stride)) {
        for (half, own) in sum.into_iter().zip(column[row..].chunks_exact_mut(width)) {
            (Lanes::load(simd, own) - half).store(own);
        }
    }
}

impl WithSimd for Kernel<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        let Workspace {
            size,
            stride,
            ref mut entries,
        } = *self.workspace;
        for first in (0..size).step_by(COLUMNS) {
            let (before, rest) = entries.split_at_mut(stride * first);
            let finished = &before[..stride * first.min(self.eliminated)];
            let block = &mut rest[..stride * COLUMNS];
            for row in (first..size).step_by(2 * Lanes::<S>::COUNT) {
                update(simd, finished, block, [row, first]);
            }
            let rows = first..first + (size - first).next_multiple_of(COLUMNS);
            for k in 0..self.eliminated.saturating_sub(first).min(COLUMNS) {
                let (own, later) = block[stride * k..].split_at_mut(stride);
                let own = &mut own[rows.clone()];
                if own[k].is_nan() || own[k] <= 0.0 {
                    return false;
                }
                let scale = own[k].sqrt().recip();
                own[..k].fill(0.0);
                for entry in &mut *own {
                    *entry *= scale;
                }
                for (column, &factor) in later.chunks_exact_mut(stride).zip(&own[k + 1..]) {
                    for (entry, share) in column[first..].iter_mut().zip(&*own) {
                        *entry -= factor * share;
                    }
                }
            }
        }
        true
    }
}

impl PartialCholesky {
    pub(crate) fn packed_len(self) -> usize {
        self.start(self.size)
    }

    /// Returns where a column starts among the packed entries.
    fn start(self, column: usize) -> usize {
        column * (2 * self.size + 1 - column) / 2
    }

    fn column(self, packed: &[f64], column: usize) -> &[f64] {
        &packed[self.start(column)..self.start(column + 1)]
    }

    pub(crate) fn workspace(self) -> Workspace {
        let stride = (self.size + 2 * WIDEST).next_multiple_of(WIDEST);
        Workspace {
            size: self.size,
            stride,
            entries: vec![0.0; stride * self.size.next_multiple_of(COLUMNS)],
        }
    }

    /// Replaces a packed matrix by L, W and the Schur complement. It returns false if Aᵢᵢ is not
    /// positive definite.
    pub(crate) fn factor(self, packed: &mut [f64], workspace: &mut Workspace) -> bool {
        let stride = workspace.stride;
        for (j, column) in workspace.entries.chunks_mut(stride).enumerate() {
            column[j - j % COLUMNS..].fill(0.0);
            if j < self.size {
                column[j..self.size].copy_from_slice(self.column(packed, j));
            }
        }
        let is_positive = pulp::Arch::new().dispatch(Kernel {
            workspace,
            eliminated: self.eliminated,
        });
        for (j, column) in workspace.entries.chunks(stride).take(self.size).enumerate() {
            packed[self.start(j)..self.start(j + 1)].copy_from_slice(&column[j..self.size]);
        }
        is_positive
    }

    /// Returns an entry of the Schur complement.
    #[inline]
    pub(crate) fn schur(self, packed: &[f64], [i, j]: [usize; 2]) -> f64 {
        packed[self.start(self.eliminated + i.min(j)) + i.abs_diff(j)]
    }

    /// Replaces the first part b of a vector by y = L⁻¹b, and subtracts W y from the rest.
    pub(crate) fn forward(self, packed: &[f64], vector: &mut [f64]) {
        for j in 0..self.eliminated {
            let column = self.column(packed, j);
            let own = vector[j] / column[0];
            vector[j] = own;
            for (entry, factor) in vector[j + 1..].iter_mut().zip(&column[1..]) {
                *entry -= factor * own;
            }
        }
    }

    /// Replaces the first part y of a vector by L⁻ᵀ(y − Wᵀx), where x is the rest.
    pub(crate) fn backward(self, packed: &[f64], vector: &mut [f64]) {
        for j in (0..self.eliminated).rev() {
            let column = self.column(packed, j);
            let pairs = column[1..].iter().zip(&vector[j + 1..]);
            // The newest unknown comes last, so that the sum need not wait for it.
            let known: f64 = pairs.rev().map(|(factor, entry)| factor * entry).sum();
            vector[j] = (vector[j] - known) / column[0];
        }
    }
}

#[cfg(test)]
#[test]
fn the_factors_and_the_schur_complement_solve_systems_of_every_size() {
    use faer::{Mat, linalg::solvers::Solve};
    use rand::{RngExt, SeedableRng};

    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    for size in 1..40 {
        let eliminated = rng.random_range(0..size);
        let partial = PartialCholesky { size, eliminated };
        let root = Mat::from_fn(size + 9, size, |_, _| rng.random_range(-1.0..1.0));
        let matrix = super::product(root.transpose(), root.as_ref());
        let columns = (0..size).map(|j| &matrix.col_as_slice(j)[j..]);
        let mut packed: Vec<_> = columns.flatten().copied().collect();
        assert!(partial.factor(&mut packed, &mut partial.workspace()));

        let mut vector: Vec<_> = matrix.row_iter().map(|row| row.sum()).collect();
        partial.forward(&packed, &mut vector);
        let rest = size - eliminated;
        let schur = Mat::from_fn(rest, rest, |i, j| partial.schur(&packed, [i, j]));
        let solver = schur.partial_piv_lu();
        solver.solve_in_place(super::column_mut(&mut vector[eliminated..]));
        partial.backward(&packed, &mut vector);
        assert!(vector.iter().all(|x| (x - 1.0).abs() < 1e-11), "{size}");
    }
    let partial = PartialCholesky {
        size: 2,
        eliminated: 2,
    };
    assert!(!partial.factor(&mut [1.0, 2.0, 1.0], &mut partial.workspace()));
}
