//! The least-squares problem that joins the patches, factored once and solved for any data.
//!
//! Each patch's columns are orthonormal, so the normal equations are conditioned by the mesh and not by
//! the degree. A few corrections from the true residual win back the digits that they lose.

use std::sync::Arc;

use faer::{Mat, MatMut};
use rayon::prelude::*;

use super::Halt;
use super::local::{LocalSystem, Space, neighbours};
use super::source::rule_order;
use super::trial::Trial;
use super::work::Work;
use crate::math::algebra::{BlockCholesky, Elimination, add_gram, add_product, product};
use crate::model::{Domain, Fault};
use crate::numerics::solution::{
    Piecewise,
    basis::Expansion,
    layout::{Layout, Patch},
};
use crate::numerics::{Interrupt, Stopped};

/// Keeps the normal equations positive in rounding. Refinement takes its bias out again.
const RIDGE: f64 = 1e-14;
/// A refinement that keeps more of the last one's size has met rounding.
const STAGNANT: f64 = 0.7;
/// A correction is measured against at least this share of the targets.
const LEAST_SHARE: f64 = 1e-3;
const MOST_PASSES: usize = 12;

pub(crate) struct System {
    pub(crate) layout: Arc<Layout>,
    pub(crate) locals: Vec<LocalSystem>,
    factor: BlockCholesky,
}

/// One matrix for each patch, with one column for each right-hand side.
pub(crate) type Blocks = Vec<Mat<f64>>;

pub(crate) struct Fitted {
    pub(crate) coordinates: Blocks,
    /// What is left in each patch's rows. An interior facet's rows show in both its patches.
    pub(crate) residuals: Blocks,
    /// The size of the last correction relative to the whole, which shows what rounding has left.
    pub(crate) unsettled: f64,
    pub(crate) passes: usize,
    /// The norm of the residuals, and what it was at the start.
    pub(crate) unmet: (f64, f64),
}

/// The floating-point operations and the stored numbers that a system will take, roughly.
fn cost(space: Space<'_>, layout: &Layout, sizes: &[usize], plan: &Elimination) -> (u64, u64) {
    let monomials = (space.source_degree + 1) * (space.source_degree + 2) / 2;
    let bessel_terms = if space.reaction == 0.0 { 1 } else { 10 };
    let mut operations = 2 * plan.operations();
    let mut entries = plan.entries();
    for (patch, &size) in layout.patches.iter().zip(sizes) {
        let rows = patch.quads.len() * (3 * space.degree / 2 + 8)
            + (1 + patch.boundary_facets.len()) * size;
        let points = patch.quads.len() * rule_order(patch, space.source_degree, monomials).pow(2);
        operations +=
            rows as u64 * (10 * size * size + 50 * bessel_terms * (size + monomials)) as u64;
        operations +=
            points as u64 * (10 * monomials * monomials + 100 * space.slice.source_cost()) as u64;
        entries += (rows * size + size * size) as u64;
        let of_sources =
            (2 * rows + 2 * points + 3 * monomials) * monomials + (rows + points) * size;
        entries += if space.keeps_sources {
            of_sources as u64
        } else {
            0
        };
    }
    (operations, entries)
}

impl System {
    /// `sources` gives a patch's particular solutions, and whatever else the caller keeps of it.
    pub(crate) fn new<T: Send>(
        space: Space<'_>,
        layout: &Arc<Layout>,
        sources: impl Fn(&Patch, &Trial) -> Result<(Vec<Expansion>, T), Fault> + Sync,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<(Self, Vec<T>), Halt> {
        let patches = &layout.patches;
        let pairs = patches
            .iter()
            .enumerate()
            .flat_map(|(a, patch)| neighbours(patch).into_iter().map(move |b| [a, b]));

        let trials = Trial::all(space, patches);
        let sizes: Vec<_> = trials.iter().map(Trial::len).collect();
        let plan = Elimination::new(sizes.clone(), pairs.filter(|[a, b]| a < b));
        let (operations, entries) = cost(space, layout, &sizes, &plan);
        work.spend(operations, entries, interrupt)?;

        let largest =
            (0..patches.len()).max_by(|&a, &b| patches[a].radius().total_cmp(&patches[b].radius()));
        let pinned = largest.filter(|_| {
            space.slice.floats()
                && space.reaction == 0.0
                && space.slice.domain().floating.is_empty()
        });
        let build = |(index, trial): (usize, &Trial)| {
            if interrupt() {
                return Err(Stopped::Cancelled.into());
            }
            let (particular, kept) = sources(&patches[index], trial)?;
            Ok((
                LocalSystem::new(
                    space,
                    layout,
                    index,
                    &trials,
                    particular,
                    pinned == Some(index),
                ),
                kept,
            ))
        };
        let built: Vec<Result<_, Halt>> = trials.par_iter().enumerate().map(build).collect();
        let (locals, kept): (Vec<LocalSystem>, Vec<T>) =
            built.into_iter().collect::<Result<_, _>>()?;
        let factor = BlockCholesky::new(plan, |[a, b], mut block: MatMut<'_, f64>| {
            let rows = |own: usize, other| {
                locals[own]
                    .span
                    .q
                    .get(locals[own].rows_shared_with(other), ..)
            };
            if a == b {
                block.as_mut().diagonal_mut().fill(RIDGE);
                add_gram(block, 1.0, locals[a].span.q.as_ref());
            } else if rows(a, b).nrows() > 0 {
                add_product(block, 1.0, rows(a, b).transpose(), rows(b, a));
            }
        });
        Ok((
            Self {
                layout: Arc::clone(layout),
                factor: factor.ok_or(Stopped::Stalled)?,
                locals,
            },
            kept,
        ))
    }

    pub(crate) fn unknowns(&self) -> usize {
        self.locals.iter().map(|local| local.span.len()).sum()
    }

    /// Adds up the two sides of each interior facet.
    fn joined(&self, sides: &Blocks) -> Blocks {
        let join = |(index, local): (usize, &LocalSystem)| {
            let mut total = sides[index].clone();
            for (other, rows) in &local.interior_facets {
                let mut own = total.get_mut(rows.clone(), ..);
                own += sides[*other].get(self.locals[*other].rows_shared_with(index), ..);
            }
            total
        };
        self.locals.iter().enumerate().map(join).collect()
    }

    /// What each patch's rows must reach, before any edge data: minus those of the particular solution and the wells.
    pub(crate) fn targets(&self, sources: &Blocks) -> Blocks {
        let target = |(local, source): (&LocalSystem, &Mat<f64>)| {
            let mut target = Mat::zeros(local.span.q.nrows(), source.ncols());
            add_product(
                target.get_mut(..local.particular_rows.nrows(), ..),
                -1.0,
                local.particular_rows.as_ref(),
                source.as_ref(),
            );
            local
                .well_rows
                .iter()
                .enumerate()
                .for_each(|(row, known)| target[(row, 0)] -= known);
            target
        };
        self.locals.iter().zip(sources).map(target).collect()
    }

    /// Corrects the solution until a correction is below `precision` of it, or no longer shrinks.
    pub(crate) fn solve(&self, mut targets: Blocks, precision: f64) -> Fitted {
        let norm = |blocks: &Blocks| blocks.iter().map(Mat::squared_norm_l2).sum::<f64>().sqrt();
        let mut coordinates: Blocks = self
            .locals
            .iter()
            .map(|local| Mat::zeros(local.span.len(), targets[0].ncols()))
            .collect();
        let mut residuals = self.joined(&targets);
        let mut unsettled = f64::INFINITY;
        // Where the particular solution is all of u, the coordinates are only rounding.
        let load = norm(&residuals);
        let least = (LEAST_SHARE * norm(&targets)).max(f64::MIN_POSITIVE);
        let mut passes = 0;
        while passes < MOST_PASSES {
            passes += 1;
            let mut steps: Blocks = self
                .locals
                .iter()
                .zip(&residuals)
                .map(|(local, rows)| product(local.span.q.transpose(), rows.as_ref()))
                .collect();
            self.factor.solve(&mut steps);
            for (((local, step), total), target) in self
                .locals
                .iter()
                .zip(&steps)
                .zip(&mut coordinates)
                .zip(&mut targets)
            {
                *total += step;
                add_product(target.as_mut(), -1.0, local.span.q.as_ref(), step.as_ref());
            }
            residuals = self.joined(&targets);
            let before =
                std::mem::replace(&mut unsettled, norm(&steps) / norm(&coordinates).max(least));
            if unsettled < precision || unsettled > STAGNANT * before {
                break;
            }
        }
        Fitted {
            unmet: (norm(&residuals), load),
            coordinates,
            residuals,
            unsettled,
            passes,
        }
    }

    /// For each of some floating holes, the right-hand side that holds it at one, and all else at zero.
    pub(crate) fn raised(&self, domain: &Domain, holes: &[usize]) -> Blocks {
        let columns: Vec<_> = (0..domain.edges.len())
            .map(|edge| {
                domain
                    .floating_of(edge)
                    .and_then(|hole| holes.iter().position(|&other| other == hole))
            })
            .collect();
        let target = |local: &LocalSystem| {
            let mut target = Mat::zeros(local.span.q.nrows(), holes.len());
            for facet in &local.boundary_facets {
                if let Some(column) = columns[facet.edge] {
                    target[(facet.row, column)] = facet.weight;
                }
            }
            target
        };
        self.locals.iter().map(target).collect()
    }

    /// The function with the given coordinates and source, each of one column.
    pub(crate) fn piecewise(&self, coordinates: &Blocks, sources: &Blocks) -> Piecewise {
        let piece = |(k, local): (usize, &LocalSystem)| {
            (
                local.basis.clone(),
                local.expansion(coordinates[k].as_ref(), sources[k].as_ref()),
            )
        };
        Piecewise {
            layout: Arc::clone(&self.layout),
            wells: self
                .locals
                .iter()
                .map(|local| local.wells.clone())
                .collect(),
            pieces: self.locals.iter().enumerate().map(piece).collect(),
        }
    }
}
