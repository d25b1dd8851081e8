//! The least-squares problem that joins the patches, factored once and solved for any data.
//!
//! It minimises ‖Qx − b‖ by the normal equations, and corrects x from the true residual:
//!
//! ```text
//! x ← x + (QᵀQ + ridge)⁻¹ Qᵀ (b − Qx)
//! ```
//!
//! Each patch's columns of Q are orthonormal, so the normal equations are conditioned by the mesh
//! and not by the degree. A few corrections win back the digits that they lose.

use std::sync::Arc;

use faer::{Mat, MatMut};
use rayon::prelude::*;

use super::Halt;
use super::local::{LocalSystem, Space, neighbours};
use super::source::rule_order;
use super::trial::Trial;
use super::work::Work;
use crate::math::algebra::{BlockCholesky, Elimination, add_gram, add_product, product};
use crate::numerics::solution::{
    Piecewise,
    basis::BasisSum,
    layout::{Layout, Patch},
};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::Fault;
use crate::physics::diffusion::Domain;

/// This keeps the normal equations positive in rounding. The corrections take its bias out again.
const RIDGE: f64 = 1e-14;
/// A correction that keeps more than this share of the last one's size has met rounding.
const STAGNANT: f64 = 0.7;
/// A correction is measured against at least this share of the targets.
const LEAST_SHARE: f64 = 1e-3;
const MOST_PASSES: usize = 12;

/// The assembled patches, with the factor of their normal equations.
pub(crate) struct System {
    pub(crate) layout: Arc<Layout>,
    pub(crate) locals: Vec<LocalSystem>,
    factor: BlockCholesky,
}

/// One matrix for each patch, with one column for each right-hand side.
pub(crate) type Blocks = Vec<Mat<f64>>;

/// A least-squares solution, with a column for each right-hand side.
pub(crate) struct Fitted {
    /// These are in the orthonormal columns of each patch.
    pub(crate) coordinates: Blocks,
    /// This is what is left in each patch's rows. An interior facet's rows show in both its
    /// patches.
    pub(crate) residuals: Blocks,
    /// The size of the last correction relative to the whole, which shows what rounding has left.
    pub(crate) unsettled: f64,
    pub(crate) passes: usize,
}

/// What a system will take, roughly.
struct Cost {
    /// The number of floating-point operations.
    operations: u64,
    /// The number of stored numbers.
    entries: u64,
}

impl Cost {
    /// Counts for patches with `sizes` unknowns, whose normal equations are factored by `plan`.
    fn new(space: Space<'_>, layout: &Layout, sizes: &[usize], plan: &Elimination) -> Self {
        let monomials = (space.source_degree + 1) * (space.source_degree + 2) / 2;
        let bessel_terms = if space.reaction == 0.0 { 1 } else { 10 };
        let mut operations = 2 * plan.operations();
        let mut entries = plan.entries();
        for (patch, &size) in layout.patches.iter().zip(sizes) {
            let interior_rows = patch.quads.len() * (3 * space.degree / 2 + 8);
            let rows = interior_rows + (1 + patch.boundary_facets.len()) * size;
            let points =
                patch.quads.len() * rule_order(patch, space.source_degree, monomials).pow(2);
            let per_row = 10 * size * size + 50 * bessel_terms * (size + monomials);
            let per_point = 10 * monomials * monomials + 100 * space.slice.source_cost();
            operations += rows as u64 * per_row as u64 + points as u64 * per_point as u64;
            entries += (rows * size + size * size) as u64;
            if space.keeps_sources {
                let of_sources = (2 * rows + 2 * points + 3 * monomials) * monomials;
                entries += (of_sources + (rows + points) * size) as u64;
            }
        }
        Self {
            operations,
            entries,
        }
    }
}

/// Returns each pair of patches that touch, once.
fn touching_pairs(patches: &[Patch]) -> impl Iterator<Item = [usize; 2]> {
    patches.iter().enumerate().flat_map(|(a, patch)| {
        let later = neighbours(patch).into_iter().filter(move |&b| a < b);
        later.map(move |b| [a, b])
    })
}

/// Returns the patch that pins u, if nothing else fixes its level. It is the largest one.
fn pinned_patch(space: Space<'_>, patches: &[Patch]) -> Option<usize> {
    let has_floating_holes = !space.slice.domain().floating.is_empty();
    if space.slice.floats() && space.reaction == 0.0 && !has_floating_holes {
        (0..patches.len()).max_by(|&a, &b| patches[a].radius().total_cmp(&patches[b].radius()))
    } else {
        None
    }
}

/// Fills the block of the normal equations that couples the patches `a` and `b`.
fn fill_normal_block(locals: &[LocalSystem], [a, b]: [usize; 2], mut block: MatMut<'_, f64>) {
    if a == b {
        block.as_mut().diagonal_mut().fill(RIDGE);
        add_gram(block, 1.0, locals[a].span.q.as_ref());
        return;
    }
    let of_a = locals[a].span.q.get(locals[a].rows_shared_with(b), ..);
    if of_a.nrows() > 0 {
        let of_b = locals[b].span.q.get(locals[b].rows_shared_with(a), ..);
        add_product(block, 1.0, of_a.transpose(), of_b);
    }
}

fn norm(blocks: &Blocks) -> f64 {
    blocks.iter().map(Mat::squared_norm_l2).sum::<f64>().sqrt()
}

impl System {
    /// Assembles and factors the system. `sources` gives a patch's particular solutions, and
    /// whatever else the caller keeps of it.
    pub(crate) fn new<T: Send>(
        space: Space<'_>,
        layout: &Arc<Layout>,
        sources: impl Fn(&Patch, &Trial) -> Result<(Vec<BasisSum>, T), Fault> + Sync,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<(Self, Vec<T>), Halt> {
        let patches = &layout.patches;
        let trials = Trial::all(space, patches);
        let sizes: Vec<_> = trials.iter().map(Trial::len).collect();
        let plan = Elimination::new(&sizes, touching_pairs(patches));
        let cost = Cost::new(space, layout, &sizes, &plan);
        work.spend(cost.operations, cost.entries, interrupt)?;

        let pinned = pinned_patch(space, patches);
        let assembled = trials.par_iter().enumerate().map(|(index, trial)| {
            if interrupt() {
                return Err(Stopped::Cancelled.into());
            }
            let (particular, kept) = sources(&patches[index], trial)?;
            let is_pinned = pinned == Some(index);
            let local = LocalSystem::new(space, layout, index, &trials, particular, is_pinned);
            Ok((local, kept))
        });
        // All results are gathered first, so that the fault which is reported is always the first.
        let assembled: Vec<Result<_, Halt>> = assembled.collect();
        let (locals, kept): (Vec<LocalSystem>, Vec<T>) =
            assembled.into_iter().collect::<Result<_, _>>()?;

        let factor = BlockCholesky::new(plan, |pair, block: MatMut<'_, f64>| {
            fill_normal_block(&locals, pair, block);
        });
        let system = Self {
            layout: Arc::clone(layout),
            factor: factor.ok_or(Stopped::Stalled)?,
            locals,
        };
        Ok((system, kept))
    }

    pub(crate) fn unknowns(&self) -> usize {
        self.locals.iter().map(|local| local.span.len()).sum()
    }

    /// Adds up the two sides of each interior facet, which gives the jump across it.
    fn joined(&self, sides: &Blocks) -> Blocks {
        let mut totals = sides.clone();
        for (index, (local, total)) in self.locals.iter().zip(&mut totals).enumerate() {
            for (other, rows) in &local.interior_facets {
                let their_rows = self.locals[*other].rows_shared_with(index);
                let mut own = total.get_mut(rows.clone(), ..);
                own += sides[*other].get(their_rows, ..);
            }
        }
        totals
    }

    /// Returns what each patch's rows must reach, before any edge data: minus the rows of the
    /// particular solution and of the wells.
    pub(crate) fn targets(&self, sources: &Blocks) -> Blocks {
        let mut targets = Vec::with_capacity(self.locals.len());
        for (local, source) in self.locals.iter().zip(sources) {
            let mut target = Mat::zeros(local.span.q.nrows(), source.ncols());
            let rows = local.particular_rows.as_ref();
            add_product(
                target.get_mut(..rows.nrows(), ..),
                -1.0,
                rows,
                source.as_ref(),
            );
            for (row, known) in local.well_rows.iter().enumerate() {
                target[(row, 0)] -= known;
            }
            targets.push(target);
        }
        targets
    }

    /// Solves the normal equations for the correction that some residuals ask for.
    fn correction(&self, residuals: &Blocks) -> Blocks {
        let patches = self.locals.iter().zip(residuals);
        let mut steps: Blocks = patches
            .map(|(local, rows)| product(local.span.q.transpose(), rows.as_ref()))
            .collect();
        self.factor.solve(&mut steps);
        steps
    }

    /// Corrects the solution until a correction is below `precision` of it, or no longer shrinks.
    pub(crate) fn solve(&self, mut targets: Blocks, precision: f64) -> Fitted {
        let mut coordinates: Blocks = self
            .locals
            .iter()
            .map(|local| Mat::zeros(local.span.len(), targets[0].ncols()))
            .collect();
        let mut residuals = self.joined(&targets);
        // Where the particular solution is all of u, the coordinates are only rounding.
        let least_size = (LEAST_SHARE * norm(&targets)).max(f64::MIN_POSITIVE);
        let mut unsettled = f64::INFINITY;
        let mut passes = 0;
        while passes < MOST_PASSES {
            passes += 1;
            let steps = self.correction(&residuals);
            for (k, (local, step)) in self.locals.iter().zip(&steps).enumerate() {
                coordinates[k] += step;
                add_product(
                    targets[k].as_mut(),
                    -1.0,
                    local.span.q.as_ref(),
                    step.as_ref(),
                );
            }
            residuals = self.joined(&targets);
            let before = unsettled;
            unsettled = norm(&steps) / norm(&coordinates).max(least_size);
            if unsettled < precision || unsettled > STAGNANT * before {
                break;
            }
        }
        Fitted {
            coordinates,
            residuals,
            unsettled,
            passes,
        }
    }

    /// Returns for each of some floating holes the right-hand side that holds it at one, and all
    /// else at zero.
    pub(crate) fn raised(&self, domain: &Domain, holes: &[usize]) -> Blocks {
        let column_of_edge: Vec<_> = (0..domain.edges.len())
            .map(|edge| {
                let hole = domain.floating_of(edge)?;
                holes.iter().position(|&other| other == hole)
            })
            .collect();
        let mut targets = Vec::with_capacity(self.locals.len());
        for local in &self.locals {
            let mut target = Mat::zeros(local.span.q.nrows(), holes.len());
            for facet in &local.boundary_facets {
                if let Some(column) = column_of_edge[facet.edge] {
                    target[(facet.row, column)] = facet.weight;
                }
            }
            targets.push(target);
        }
        targets
    }

    /// Returns the function with the given coordinates and source, each of one column.
    pub(crate) fn piecewise(&self, coordinates: &Blocks, sources: &Blocks) -> Piecewise {
        let mut pieces = Vec::with_capacity(self.locals.len());
        for (k, local) in self.locals.iter().enumerate() {
            let expansion = local.expansion(coordinates[k].as_ref(), sources[k].as_ref());
            pieces.push((local.basis.clone(), expansion));
        }
        Piecewise {
            layout: Arc::clone(&self.layout),
            wells: self
                .locals
                .iter()
                .map(|local| local.wells.clone())
                .collect(),
            pieces,
        }
    }
}
