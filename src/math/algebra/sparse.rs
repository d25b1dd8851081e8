//! Cholesky's factorisation `A = LLᵀ` of a matrix of dense blocks, with one block row for each node of
//! a sparse graph.
//!
//! faer has a sparse factorisation too, but it must find the blocks again among the entries. These
//! are its times over ours, for ordering and factoring on one thread, on triangular grids of patches:
//!
//! | Patches | Unknowns on each | faer / ours |
//! |---|---|---|
//! | 6 × 6 | 22 | 3.1 |
//! | 25 × 25 | 22 | 1.4 |
//! | 600 × 10 | 15 | 2.1 |
//! | 70 × 70 | 15 | 0.7 |
//!
//! Ours is kept because a vertex that is dragged makes systems like the first.

use std::{cmp::Reverse, collections::BinaryHeap};

use faer::{Mat, MatMut};
use rayon::prelude::*;

use super::{add_gram, add_product, backward, cholesky, forward, product};

/// The same tree of eliminations with each branch kept together, so that it stays in the cache.
fn depth_first(order: &[usize], parent: impl Fn(usize) -> Option<usize>) -> Vec<usize> {
    let mut children = vec![Vec::new(); order.len()];
    let mut stack = Vec::new();
    for &node in order {
        parent(node)
            .map_or(&mut stack, |parent| &mut children[parent])
            .push(node);
    }
    let mut reversed = Vec::new();
    while let Some(node) = stack.pop() {
        reversed.push(node);
        stack.extend(&children[node]);
    }
    reversed.reverse();
    reversed
}

/// An order of approximately least fill, with the blocks that fill in.
pub(crate) struct Elimination {
    order: Vec<usize>,
    sizes: Vec<usize>,
    /// For each node, the later nodes in its block column, each with its first row there.
    below: Vec<Vec<(usize, usize)>>,
}

impl Elimination {
    pub(crate) fn new(sizes: Vec<usize>, links: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut neighbours = vec![Vec::new(); sizes.len()];
        for [a, b] in links {
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
        let degree = |list: &[usize]| list.iter().map(|&node| sizes[node]).sum::<usize>();
        let mut scores: Vec<_> = neighbours.iter().map(|list| degree(list).pow(2)).collect();
        let mut queue: BinaryHeap<_> = scores
            .iter()
            .enumerate()
            .map(|(node, &score)| Reverse((score, node)))
            .collect();
        let mut order = Vec::new();
        let mut rank = vec![usize::MAX; sizes.len()];
        while let Some(Reverse((queued, node))) = queue.pop() {
            if rank[node] != usize::MAX || queued != scores[node] {
                continue;
            }
            rank[node] = order.len();
            order.push(node);
            let clique = neighbours[node].clone();
            let joined = degree(&clique);
            for &other in &clique {
                let list = &mut neighbours[other];
                list.extend(&clique);
                list.retain(|&n| n != node && n != other);
                list.sort_unstable();
                list.dedup();
                // What is joined already cannot fill in.
                scores[other] = degree(list).pow(2) - (joined - sizes[other]).pow(2);
                queue.push(Reverse((scores[other], other)));
            }
        }
        let order = depth_first(&order, |node| {
            neighbours[node]
                .iter()
                .copied()
                .min_by_key(|&other| rank[other])
        });
        order
            .iter()
            .enumerate()
            .for_each(|(k, &node)| rank[node] = k);
        let place = |(node, mut list): (usize, Vec<usize>)| {
            list.sort_unstable_by_key(|&other| rank[other]);
            list.dedup();
            list.into_iter()
                .scan(sizes[node], |row, other| {
                    Some((other, std::mem::replace(row, *row + sizes[other])))
                })
                .collect()
        };
        let below = neighbours.into_iter().enumerate().map(place).collect();
        Self {
            order,
            sizes,
            below,
        }
    }

    fn height(&self, node: usize) -> usize {
        self.below[node]
            .last()
            .map_or(self.sizes[node], |&(other, row)| row + self.sizes[other])
    }

    /// The numbers that the factor holds.
    pub(crate) fn entries(&self) -> u64 {
        self.order
            .iter()
            .map(|&node| self.height(node) as u64 * self.sizes[node] as u64)
            .sum()
    }

    pub(crate) fn operations(&self) -> u64 {
        self.order
            .iter()
            .map(|&node| (self.height(node) as u64).pow(2) * self.sizes[node] as u64)
            .sum()
    }
}

pub(crate) struct BlockCholesky {
    plan: Elimination,
    /// Each node's block column of L, with the diagonal block on top.
    panels: Vec<Mat<f64>>,
}

impl BlockCholesky {
    /// `fill` adds the block in the rows of one node and the columns of another, or on the diagonal its lower triangle.
    /// `None` if the matrix is not positive definite.
    pub(crate) fn new(
        plan: Elimination,
        fill: impl Fn([usize; 2], MatMut<'_, f64>) + Sync,
    ) -> Option<Self> {
        let panel = |node: usize| {
            let mut panel = Mat::zeros(plan.height(node), plan.sizes[node]);
            for &(other, row) in [(node, 0)].iter().chain(&plan.below[node]) {
                fill(
                    [other, node],
                    panel.as_mut().subrows_mut(row, plan.sizes[other]),
                );
            }
            panel
        };
        let mut panels: Vec<_> = (0..plan.sizes.len()).into_par_iter().map(panel).collect();
        for &node in &plan.order {
            let mut panel = std::mem::replace(&mut panels[node], Mat::new());
            let (mut top, rest) = panel.as_mut().split_at_row_mut(plan.sizes[node]);
            if !cholesky(top.as_mut()) {
                return None;
            }
            forward(top.as_ref(), rest.transpose_mut());
            let below = &plan.below[node];
            for (k, &(column, first)) in below.iter().enumerate() {
                let size = plan.sizes[column];
                let target = &mut panels[column];
                let right = panel.subrows(first, size).transpose();
                add_gram(target.as_mut().subrows_mut(0, size), -1.0, right);
                // Later blocks come in the same order in both columns; neighbouring ones go in one product.
                let mut places = plan.below[column].iter();
                let mut runs: Vec<[usize; 3]> = Vec::new();
                for &(other, from) in &below[k + 1..] {
                    let &(_, to) = places.find(|&&(candidate, _)| candidate == other)?;
                    match runs.last_mut() {
                        Some([_, start, count]) if *start + *count == to => {
                            *count += plan.sizes[other];
                        }
                        _ => runs.push([from, to, plan.sizes[other]]),
                    }
                }
                for [from, to, count] in runs {
                    add_product(
                        target.as_mut().subrows_mut(to, count),
                        -1.0,
                        panel.subrows(from, count),
                        right,
                    );
                }
            }
            panels[node] = panel;
        }
        Some(Self { plan, panels })
    }

    /// Solves in place, for one block of right-hand sides at each node.
    pub(crate) fn solve(&self, blocks: &mut [Mat<f64>]) {
        let plan = &self.plan;
        for &node in &plan.order {
            let (top, rest) = self.panels[node].split_at_row(plan.sizes[node]);
            forward(top, blocks[node].as_mut());
            let update = product(rest, blocks[node].as_ref());
            for &(other, row) in &plan.below[node] {
                blocks[other] -= update.subrows(row - plan.sizes[node], plan.sizes[other]);
            }
        }
        for &node in plan.order.iter().rev() {
            let (top, rest) = self.panels[node].split_at_row(plan.sizes[node]);
            let mut later = Mat::zeros(rest.nrows(), blocks[node].ncols());
            for &(other, row) in &plan.below[node] {
                later
                    .as_mut()
                    .subrows_mut(row - plan.sizes[node], plan.sizes[other])
                    .copy_from(&blocks[other]);
            }
            add_product(
                blocks[node].as_mut(),
                -1.0,
                rest.transpose(),
                later.as_ref(),
            );
            backward(top, blocks[node].as_mut());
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
        BlockCholesky::new(Elimination::new(sizes, pairs), fill)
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
