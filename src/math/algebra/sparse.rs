//! Cholesky's factorisation `A = LLᵀ` of a matrix of dense blocks, with one block row for each node of
//! a sparse graph.
//!
//! faer has a sparse factorisation too, but it must find the blocks again among the entries. These
//! are its times over ours, for ordering and factoring on one thread, on triangular grids of patches,
//! with each node in a panel of its own:
//!
//! | Patches | Unknowns on each | faer / ours |
//! |---|---|---|
//! | 6 × 6 | 22 | 3.1 |
//! | 25 × 25 | 22 | 1.4 |
//! | 600 × 10 | 15 | 2.1 |
//! | 70 × 70 | 15 | 0.7 |
//!
//! Ours is kept because a vertex that is dragged makes systems like the first.

use faer::{Accum, Mat, MatMut, MatRef, Par, linalg::matmul::matmul};
use rayon::prelude::*;

use super::elimination::{Elimination, Panel, Rows};
use super::{add_product, backward, cholesky, forward};

/// Some rows that follow each other both in an update and in the panel that it goes to.
struct Run {
    from: usize,
    to: usize,
    len: usize,
}

/// Finds the rows of some nodes in a later panel, which has them all and in the same order.
fn runs(rows: &[Rows], target: &Panel) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let mut wanted = rows.iter().peekable();
    for place in &target.rows {
        let Some(own) = wanted.next_if(|own| own.node == place.node) else {
            continue;
        };
        match runs.last_mut() {
            Some(run) if run.to + run.len == place.first => run.len += own.len,
            _ => runs.push(Run {
                from: own.first - rows[0].first,
                to: place.first,
                len: own.len,
            }),
        }
    }
    runs
}

/// Subtracts from `target` the product of `lower` with the transpose of its first `width` rows.
fn subtract_update(
    lower: MatRef<'_, f64>,
    width: usize,
    runs: &[Run],
    target: &mut Mat<f64>,
    scratch: &mut Vec<f64>,
) {
    let height = lower.nrows();
    scratch.resize(scratch.len().max(height * width), 0.0);
    let update = &mut scratch[..height * width];
    matmul(
        MatMut::from_column_major_slice_mut(update, height, width),
        Accum::Replace,
        lower,
        lower.subrows(0, width).transpose(),
        1.0,
        Par::Seq,
    );
    let columns = runs.iter().flat_map(|run| run.to..run.to + run.len);
    for (update, column) in update.chunks(height.max(1)).zip(columns) {
        let column = target.col_as_slice_mut(column);
        for run in runs {
            let changes = &update[run.from..][..run.len];
            for (entry, change) in column[run.to..].iter_mut().zip(changes) {
                *entry -= change;
            }
        }
    }
}

pub(crate) struct BlockCholesky {
    plan: Elimination,
    /// Each panel has its columns of L here, with the diagonal block on top.
    factors: Vec<Mat<f64>>,
}

impl BlockCholesky {
    /// Returns `None` if the matrix is not positive definite. `fill` adds the block in the rows of
    /// one node and the columns of another, or on the diagonal its lower triangle.
    pub(crate) fn new(
        plan: Elimination,
        fill: impl Fn([usize; 2], MatMut<'_, f64>) + Sync,
    ) -> Option<Self> {
        let filled = plan.panels.par_iter().map(|panel| {
            let mut matrix = Mat::zeros(panel.height(), panel.width());
            for (k, across) in panel.own().iter().enumerate() {
                for down in &panel.rows[k..] {
                    let block =
                        matrix.submatrix_mut(down.first, across.first, down.len, across.len);
                    fill([down.node, across.node], block);
                }
            }
            matrix
        });
        let mut factors: Vec<_> = filled.collect();
        let mut scratch = Vec::new();
        for (index, panel) in plan.panels.iter().enumerate() {
            let mut factor = std::mem::replace(&mut factors[index], Mat::new());
            let (mut top, rest) = factor.split_at_row_mut(panel.width());
            if !cholesky(top.as_mut()) {
                return None;
            }
            forward(top.as_ref(), rest.transpose_mut());
            let mut later = panel.later();
            for group in later.chunk_by(|a, b| plan.homes[a.node] == plan.homes[b.node]) {
                let home = plan.homes[group[0].node];
                subtract_update(
                    factor.get(group[0].first.., ..),
                    group.iter().map(|rows| rows.len).sum(),
                    &runs(later, &plan.panels[home]),
                    &mut factors[home],
                    &mut scratch,
                );
                later = &later[group.len()..];
            }
            factors[index] = factor;
        }
        Some(Self { plan, factors })
    }

    /// Solves in place, for one block of right-hand sides at each node.
    pub(crate) fn solve(&self, blocks: &mut [Mat<f64>]) {
        let panels = self.plan.panels.iter().zip(&self.factors);
        for (panel, factor) in panels.clone() {
            let mut stack = stacked(panel, blocks);
            let (mut own, later) = stack.split_at_row_mut(panel.width());
            let (top, rest) = factor.split_at_row(panel.width());
            forward(top, own.as_mut());
            add_product(later, -1.0, rest, own.as_ref());
            unstack(&stack, &panel.rows, blocks);
        }
        for (panel, factor) in panels.rev() {
            let mut stack = stacked(panel, blocks);
            let (mut own, later) = stack.split_at_row_mut(panel.width());
            let (top, rest) = factor.split_at_row(panel.width());
            add_product(own.as_mut(), -1.0, rest.transpose(), later.as_ref());
            backward(top, own);
            unstack(&stack, panel.own(), blocks);
        }
    }
}

/// Puts the blocks of a panel's nodes one above the other.
fn stacked(panel: &Panel, blocks: &[Mat<f64>]) -> Mat<f64> {
    let mut stack = Mat::zeros(panel.height(), blocks[0].ncols());
    for j in 0..stack.ncols() {
        let column = stack.col_as_slice_mut(j);
        for rows in &panel.rows {
            column[rows.first..][..rows.len].copy_from_slice(blocks[rows.node].col_as_slice(j));
        }
    }
    stack
}

fn unstack(stack: &Mat<f64>, nodes: &[Rows], blocks: &mut [Mat<f64>]) {
    for j in 0..stack.ncols() {
        for rows in nodes {
            let own = &stack.col_as_slice(j)[rows.first..][..rows.len];
            blocks[rows.node].col_as_slice_mut(j).copy_from_slice(own);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn the_factor_inverts_a_random_block_matrix() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let sizes: Vec<usize> = (0..36).map(|_| rng.random_range(1..6)).collect();
        let pairs = (0..36)
            .flat_map(|a| [[a, a + 1], [a + 6, a]])
            .filter(|pair| pair[0].max(pair[1]) < 36);
        let mut random =
            |rows, columns| Mat::from_fn(rows, columns, |_, _| rng.random_range(-1.0..1.0));
        let links: Vec<_> = pairs
            .clone()
            .map(|[a, b]| ([a, b], random(sizes[a], sizes[b])))
            .collect();
        let wanted: Vec<_> = sizes.iter().map(|&size| random(size, 2)).collect();
        let mut right: Vec<Mat<f64>> = wanted.iter().map(|x| x * 25.0).collect();
        for ([a, b], block) in &links {
            add_product(right[*a].as_mut(), 1.0, block.as_ref(), wanted[*b].as_ref());
            add_product(
                right[*b].as_mut(),
                1.0,
                block.transpose(),
                wanted[*a].as_ref(),
            );
        }
        let fill = |[a, b]: [usize; 2], mut target: MatMut<'_, f64>| {
            if a == b {
                target.as_mut().diagonal_mut().fill(25.0);
            }
            for (ends, block) in &links {
                if *ends == [a, b] {
                    target += block;
                } else if *ends == [b, a] {
                    target += block.transpose();
                }
            }
        };
        BlockCholesky::new(Elimination::new(&sizes, pairs), fill)
            .unwrap()
            .solve(&mut right);
        assert!(
            right
                .iter()
                .zip(&wanted)
                .all(|(found, wanted)| (found - wanted).norm_max() < 1e-13)
        );
    }
}
