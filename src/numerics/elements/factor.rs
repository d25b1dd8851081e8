//! Factors the matrix of all elements, after each element's interior has been condensed.
//!
//! With an element's matrix split into its skeleton s and its interior i,
//!
//! ```text
//! Aᵢᵢ = L Lᵀ,      W = L⁻¹ Aᵢₛ,      Schur complement = Aₛₛ − WᵀW.
//! ```
//!
//! The Schur complements add up to a sparse matrix of blocks. The row of a held entry is that of
//! the identity.

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::assembly::{LEAST_SHARE, Tangent};
use super::space::{Element, Space};
use crate::math::algebra::{
    BlockCholesky, Elimination, add_product, backward, cholesky, column, forward, product,
};
use crate::numerics::patches::work::Work;
use crate::numerics::{Interrupt, Stopped};

/// One element's matrix, with its interior eliminated.
struct Condensed {
    lower: Mat<f64>,
    /// This is W.
    coupling: Mat<f64>,
    schur: Mat<f64>,
}

impl Condensed {
    /// Returns `None` if the interior's matrix is not positive definite.
    fn new(entries: &[f64], skeleton: usize) -> Option<Self> {
        let size = entries.len().isqrt();
        let matrix = MatRef::from_column_major_slice(entries, size, size);
        let (own, _, coupling, interior) = matrix.split_at(skeleton, skeleton);
        let mut lower = interior.to_owned();
        if !cholesky(lower.as_mut()) {
            return None;
        }
        let mut coupling = coupling.to_owned();
        forward(lower.as_ref(), coupling.as_mut());
        let mut schur = own.to_owned();
        add_product(
            schur.as_mut(),
            -1.0,
            coupling.transpose(),
            coupling.as_ref(),
        );
        Some(Self {
            lower,
            coupling,
            schur,
        })
    }
}

/// The factors of a symmetric and positive matrix on a space, for `C` components.
pub(super) struct Factor<'a, const C: usize> {
    space: &'a Space,
    condensed: Vec<Condensed>,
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
    links.sort_unstable();
    links.dedup();
    let sizes = free.iter().map(|&block| C * space.blocks[block].len);
    Elimination::new(sizes.collect(), links.into_iter())
}

/// Lists the entries of a vector that belong to an element's skeleton.
fn skeleton_entries<const C: usize>(element: &Element) -> impl Iterator<Item = usize> {
    element
        .skeleton
        .iter()
        .flat_map(|&(number, _)| C * number..C * (number + 1))
}

impl<'a, const C: usize> Factor<'a, C> {
    /// Factors the stable part of some tangents. It has diverged if that is not positive definite.
    pub(super) fn new(
        space: &'a Space,
        tangents: &[Tangent],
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
        let size = (C * space.slots.len()) as u64;
        let entries = space.elements.len() as u64 * size * size;
        work.spend(
            entries * 4 * size + plan.operations(),
            entries + plan.entries(),
            interrupt,
        )?;

        let pairs = space
            .elements
            .par_iter()
            .zip(tangents)
            .with_min_len(LEAST_SHARE);
        let condensed: Option<Vec<_>> = pairs
            .map(|(element, tangent)| {
                Condensed::new(
                    &tangent.stable_matrix::<C>(space, element),
                    C * element.skeleton.len(),
                )
            })
            .collect();
        let condensed = condensed.ok_or(Stopped::Diverged)?;
        work.spend(0, 0, interrupt)?;

        // Each block lists the elements that have it, with its place in each.
        let mut owners = vec![Vec::new(); space.blocks.len()];
        for (index, element) in space.elements.iter().enumerate() {
            for (place, &block) in element.blocks.iter().enumerate() {
                owners[block].push((index, place));
            }
        }
        let fill = |[row, column]: [usize; 2], mut target: MatMut<'_, f64>| {
            let (rows, columns) = target.shape();
            for &(index, across) in &owners[free[column]] {
                let blocks = space.elements[index].blocks;
                for down in (0..8).filter(|&place| blocks[place] == free[row]) {
                    let [i, j] = [down, across].map(|place| first_row::<C>(space, place));
                    target += condensed[index].schur.submatrix(i, j, rows, columns);
                }
            }
        };
        let skeleton = BlockCholesky::new(plan, fill).ok_or(Stopped::Diverged)?;
        Ok(Self {
            space,
            condensed,
            free,
            skeleton,
        })
    }

    /// Returns x with Ax = `right`.
    pub(super) fn solve(&self, right: &[f64]) -> Vec<f64> {
        let space = self.space;
        let mut x = space.zero::<C>();
        for entry in space.held_entries::<C>() {
            x[entry] = right[entry];
        }

        // The interiors and the held entries go to the right side of the skeleton.
        let mut reduced = right.to_vec();
        let mut interiors = Vec::with_capacity(space.elements.len());
        for (element, own) in space.elements.iter().zip(&self.condensed) {
            let mut interior =
                column(&right[C * element.first_interior..][..own.lower.nrows()]).to_owned();
            forward(own.lower.as_ref(), interior.as_mut());
            let mut taken = product(own.coupling.transpose(), interior.as_ref());
            let held: Vec<_> = skeleton_entries::<C>(element)
                .map(|entry| x[entry])
                .collect();
            if held.iter().any(|&value| value != 0.0) {
                add_product(taken.as_mut(), 1.0, own.schur.as_ref(), column(&held));
            }
            for (entry, share) in skeleton_entries::<C>(element).zip(taken.col_as_slice(0)) {
                reduced[entry] -= share;
            }
            interiors.push(interior);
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

        for ((element, own), mut interior) in
            space.elements.iter().zip(&self.condensed).zip(interiors)
        {
            let skeleton: Vec<_> = skeleton_entries::<C>(element)
                .map(|entry| x[entry])
                .collect();
            add_product(
                interior.as_mut(),
                -1.0,
                own.coupling.as_ref(),
                column(&skeleton),
            );
            backward(own.lower.as_ref(), interior.as_mut());
            x[C * element.first_interior..][..interior.nrows()]
                .copy_from_slice(interior.col_as_slice(0));
        }
        x
    }
}
