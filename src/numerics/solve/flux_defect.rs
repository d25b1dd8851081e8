//! The error that comes from flux which a fit loses.
//!
//! A least-squares fit does not conserve flux. What it loses acts as a source, and spreads as
//! Green's function G does:
//!
//! ```text
//! flux defect = ‖G‖ · √Σ over the cells (net flux lost + load that the rules miss)²
//! ```
//!
//! A cell is as wide as G reaches. Most domains are one cell, but a long strip with Dirichlet edges
//! has many.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::math::{Point, length};
use crate::numerics::patches::source::Misfit;
use crate::numerics::patches::system::{Blocks, System};
use crate::physics::diffusion::{Domain, Slice};

/// This is about the L² norm of Green's function on a domain that spans [−1, 1].
const GREEN_NORM: f64 = 0.3;
/// Green's function is taken to reach this many times as far as the longest way to a Dirichlet
/// edge.
const GREEN_REACH: f64 = 4.0;

/// Returns ‖G‖, where the edges let G spread as far as `reach`. Screening shortens that.
pub(super) fn green_norm(slice: &Slice<'_>, reach: f64) -> f64 {
    GREEN_NORM * reach / (1.0 + slice.reaction * reach * reach).sqrt()
}

/// Tells whether an edge is a Dirichlet edge whose value is given, unlike that of a floating hole.
fn is_grounded(domain: &Domain, edge: usize) -> bool {
    domain.edges[edge].operator.is_essential() && domain.floating_of(edge).is_none()
}

/// Returns the column and the row of the cell that holds a point. A cell is `2 · reach` wide.
fn cell_of(p: Point, reach: f64) -> [usize; 2] {
    // A point at the far end of [−1, 1] belongs to the last cell.
    [p.re, p.im].map(|coordinate| ((coordinate.min(0.999) + 1.0) / (2.0 * reach)) as usize)
}

/// Finds the longest way from any patch to a Dirichlet edge, by Dijkstra's method. It is infinite
/// if there is no such edge.
fn longest_way_out(slice: &Slice<'_>, system: &System) -> f64 {
    let domain = slice.domain();
    let patches = &system.layout.patches;
    // Positive floats are ordered as their bits are, so the queue can hold those.
    let mut queue = BinaryHeap::new();
    for (index, local) in system.locals.iter().enumerate() {
        if local
            .boundary_facets
            .iter()
            .any(|facet| is_grounded(domain, facet.edge))
        {
            queue.push(Reverse((patches[index].radius().to_bits(), index)));
        }
    }
    let mut ways = vec![f64::INFINITY; patches.len()];
    while let Some(Reverse((bits, index))) = queue.pop() {
        if ways[index].is_finite() {
            continue;
        }
        ways[index] = f64::from_bits(bits);
        for &(next, _) in &system.locals[index].interior_facets {
            let way = ways[index] + length(patches[next].centre - patches[index].centre);
            queue.push(Reverse((way.to_bits(), next)));
        }
    }
    ways.into_iter().fold(0.0, f64::max)
}

/// What is lost in one cell.
#[derive(Default)]
struct Losses {
    /// The net flux that is lost, with each patch's share divided by its bottleneck.
    flux: f64,
    /// The load that the rules miss, summed over the cell's patches.
    missed_load: f64,
    /// The sum of its squares, which still shows it where the patches' shares cancel.
    missed_squares: f64,
}

impl Losses {
    fn total(&self) -> f64 {
        self.flux.abs() + self.missed_load.abs().max(self.missed_squares.sqrt())
    }
}

/// Returns the L² error of u that the lost flux of a fit causes.
pub(super) fn flux_defect(
    slice: &Slice<'_>,
    system: &System,
    residuals: &Blocks,
    misfits: &[Misfit],
) -> f64 {
    let reach = (GREEN_REACH * longest_way_out(slice, system)).min(1.0);

    let mut cells: BTreeMap<_, Losses> = BTreeMap::new();
    for (index, (local, patch)) in system.locals.iter().zip(&system.layout.patches).enumerate() {
        // What is lost next to a steep Dirichlet edge drains into it.
        let drains = local
            .interior_facets
            .iter()
            .any(|&(other, _)| misfits[other].drains);
        let share = if drains { patch.radius().min(1.0) } else { 1.0 };
        let cell = cells.entry(cell_of(patch.centre, reach)).or_default();
        cell.flux += share * local.lost_flux(&residuals[index]) / patch.bottleneck;
        cell.missed_load += misfits[index].missed;
        cell.missed_squares += misfits[index].missed.powi(2);
    }
    let squares: f64 = cells.values().map(|cell| cell.total().powi(2)).sum();
    green_norm(slice, reach) * squares.sqrt()
}
