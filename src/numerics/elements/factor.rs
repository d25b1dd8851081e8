//! Factors the matrix of all elements, after each element's interior has been condensed.
//!
//! What is left of each element is the Schur complement on its skeleton. Those add up to a sparse
//! matrix of blocks. The row of a held entry is that of the identity.

use std::ops::Range;

use faer::MatMut;
use rayon::prelude::*;

use super::assembly::{LEAST_SHARE, Tangent};
use super::matrix::{self, Assembler};
use super::space::PIN;
use super::space::{Element, Space};
use crate::math::algebra::{BlockCholesky, Elimination, PartialCholesky, column};
use crate::numerics::patches::work::Work;
use crate::numerics::{Interrupt, Stopped};

/// The factors of a symmetric and positive matrix on a space, for `C` components.
pub(super) struct Factor<'a, const C: usize> {
    space: &'a Space,
    partial: PartialCholesky,
    /// This has the packed factors of one element after another.
    condensed: Vec<f64>,
    /// These blocks are not held. They are the nodes of the sparse matrix.
    free: Vec<usize>,
    skeleton: BlockCholesky,
}

/// Returns the first row of one of an element's eight blocks in its matrix.
fn first_row<const C: usize>(space: &Space, place: usize) -> usize {
    C * place
        .checked_sub(4)
        .map_or(place, |side| 4 + side * (space.degree - 1))
}

/// Plans the elimination of the free blocks. `nodes` has the place of each block among those.
fn plan<const C: usize>(space: &Space, free: &[usize], nodes: &[Option<usize>]) -> Elimination {
    let mut links = Vec::new();
    for element in &space.elements {
        let own: Vec<_> = element
            .blocks
            .iter()
            .filter_map(|&block| nodes[block])
            .collect();
        for &a in &own {
            links.extend(own.iter().filter(|&&b| a < b).map(|&b| [a, b]));
        }
    }

    let sizes: Vec<_> = free
        .iter()
        .map(|&block| C * space.blocks[block].len)
        .collect();
    Elimination::new(&sizes, links.into_iter())
}

/// Lists the entries of a vector that belong to an element's skeleton.
fn skeleton_entries<const C: usize>(element: &Element) -> impl Iterator<Item = usize> {
    element
        .skeleton
        .iter()
        .flat_map(|&(number, _)| C * number..C * (number + 1))
}

/// This adds to the packed matrix of the element with some index.
pub(super) type Addition<'a> = &'a (dyn Fn(usize, &mut [f64]) + Sync);

/// Returns the packed factors of each element, unless an interior's matrix is not positive definite.
fn condense<const C: usize>(
    space: &Space,
    tangents: &[Tangent],
    addition: Addition<'_>,
    partial: PartialCholesky,
) -> Option<Vec<f64>> {
    let indices = matrix::indices::<C>(space);
    let mut condensed = vec![0.0; tangents.len() * partial.packed_len()];
    let elements = space.elements.par_iter().zip(tangents).enumerate();
    let outcomes = elements
        .zip(condensed.par_chunks_mut(partial.packed_len()))
        .with_min_len(LEAST_SHARE)
        .map_init(
            || (Assembler::<C>::new(space, &indices), partial.workspace()),
            |(assembler, workspace), ((index, (element, tangent)), packed)| {
                assembler.write(element, tangent, packed);
                addition(index, packed);
                partial.factor(packed, workspace)
            },
        );
    outcomes.all(|is_positive| is_positive).then_some(condensed)
}

impl<'a, const C: usize> Factor<'a, C> {
    /// Factors the stable part of some tangents. It has diverged if that is not positive definite.
    pub(super) fn new(
        space: &'a Space,
        tangents: &[Tangent],
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<Self, Stopped> {
        Self::with_addition(space, tangents, &|_, _| {}, work, interrupt)
    }

    /// Does the same with something added to each element's matrix.
    pub(super) fn with_addition(
        space: &'a Space,
        tangents: &[Tangent],
        addition: Addition<'_>,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<Self, Stopped> {
        let free: Vec<_> = (0..space.blocks.len())
            .filter(|&k| !space.blocks[k].is_held)
            .collect();
        let mut nodes = vec![None; space.blocks.len()];
        for (node, &block) in free.iter().enumerate() {
            nodes[block] = Some(node);
        }
        let plan = plan::<C>(space, &free, &nodes);
        let partial = PartialCholesky {
            size: C * space.functions.len(),
            eliminated: C * (space.functions.len() - 4 * space.degree),
        };
        let entries = (space.elements.len() * partial.packed_len()) as u64;
        // The tangents and the fields take about as much memory again.
        work.spend(
            8 * entries * partial.size as u64 + plan.operations(),
            2 * entries + plan.entries(),
            interrupt,
        )?;
        let condensed =
            condense::<C>(space, tangents, addition, partial).ok_or(Stopped::Diverged)?;
        work.spend(0, 0, interrupt)?;

        // Each block lists the elements that have it, with its place in each.
        let mut owners = vec![Vec::new(); space.blocks.len()];
        for (index, element) in space.elements.iter().enumerate() {
            for (place, &block) in element.blocks.iter().enumerate() {
                owners[block].push((index, place));
            }
        }
        let fill = |[row, column]: [usize; 2], mut target: MatMut<'_, f64>| {
            let first = C * space.blocks[free[row]].first;
            for k in (0..C).filter(|k| row == column && space.pins.contains(&(first + k))) {
                target[(k, k)] += PIN;
            }
            for &(index, across) in &owners[free[column]] {
                let blocks = space.elements[index].blocks;
                let packed = &condensed[index * partial.packed_len()..];
                for down in (0..8).filter(|&place| blocks[place] == free[row]) {
                    let [top, left] = [down, across].map(|place| first_row::<C>(space, place));
                    for j in 0..target.ncols() {
                        for i in 0..target.nrows() {
                            target[(i, j)] += partial.schur(packed, [top + i, left + j]);
                        }
                    }
                }
            }
        };
        let skeleton = BlockCholesky::new(plan, fill).ok_or(Stopped::Diverged)?;
        Ok(Self {
            space,
            partial,
            condensed,
            free,
            skeleton,
        })
    }

    fn interior_entries(&self, element: &Element) -> Range<usize> {
        let first = C * element.first_interior;
        first..first + self.partial.eliminated
    }

    /// Returns x with Ax = `right`.
    pub(super) fn solve(&self, right: &[f64]) -> Vec<f64> {
        let space = self.space;
        let mut x = space.zero::<C>();
        for entry in space.held_entries::<C>() {
            x[entry] = right[entry];
        }

        // The interiors and the held entries go to the right side of the skeleton.
        let partial = self.partial;
        let condensed = self.condensed.chunks(partial.packed_len());
        let elements = space.elements.iter().zip(condensed);
        let mut reduced = right.to_vec();
        let mut local = vec![0.0; partial.size];
        for (element, packed) in elements.clone() {
            let interior = self.interior_entries(element);
            local.fill(0.0);
            local[..partial.eliminated].copy_from_slice(&right[interior.clone()]);
            partial.forward(packed, &mut local);
            let (own, taken) = local.split_at_mut(partial.eliminated);
            x[interior].copy_from_slice(own);
            let held = skeleton_entries::<C>(element).map(|entry| x[entry]);
            for (j, value) in held.enumerate().filter(|&(_, value)| value != 0.0) {
                for (i, entry) in taken.iter_mut().enumerate() {
                    *entry -= partial.schur(packed, [i, j]) * value;
                }
            }
            for (entry, share) in skeleton_entries::<C>(element).zip(taken) {
                reduced[entry] += *share;
            }
        }

        let ranges = self.free.iter().map(|&block| {
            let block = space.blocks[block];
            C * block.first..C * (block.first + block.len)
        });
        let mut blocks: Vec<_> = ranges
            .clone()
            .map(|range| column(&reduced[range]).to_owned())
            .collect();
        self.skeleton.solve(&mut blocks);
        for (range, block) in ranges.zip(blocks) {
            x[range].copy_from_slice(block.col_as_slice(0));
        }

        for (element, packed) in elements {
            let interior = self.interior_entries(element);
            local.clear();
            local.extend(&x[interior.clone()]);
            local.extend(skeleton_entries::<C>(element).map(|entry| x[entry]));
            partial.backward(packed, &mut local);
            x[interior].copy_from_slice(&local[..partial.eliminated]);
        }
        x
    }
}
