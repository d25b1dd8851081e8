//! The load that a patch's rule misses at a faint kink or spike of the source.
//!
//! The fit of a source checks its own rule where it leaves a large share of that source. A faint
//! spike on a smooth source escapes that check, and the rules of two degrees can err on it alike.
//! But its misfit hardly falls with the degree, whatever is added to it. On such a patch
//!
//! ```text
//! missed load = 2 · (∫f by a rule of twice the order − ∫f by the fit's rule) / k
//! ```
//!
//! This joins the load that [`super::flux_defect`] counts as lost.

use std::sync::Arc;

use rayon::prelude::*;

use super::boundary_value::largest;
use crate::math::gauss;
use crate::numerics::patches::local::Space;
use crate::numerics::patches::source::{self, Misfit};
use crate::numerics::solution::layout::{Layout, Patch};
use crate::physics::Fault;

/// A source is rough on a patch if a step of the degree leaves more than this share of its misfit.
const ROUGH_FALL: f64 = 0.2;
/// To save time, a patch is not checked if its misfit is below this share of the largest.
const NEGLIGIBLE_MISFIT: f64 = 0.01;
/// The finer rule misses a part of the load too, so what it finds is counted this many times.
const SAFETY: f64 = 2.0;

/// The size of the source's misfit on each patch of one fit.
pub(super) struct MisfitSizes {
    layout: Arc<Layout>,
    sizes: Vec<f64>,
}

impl MisfitSizes {
    pub(super) fn new(layout: &Arc<Layout>, misfits: &[Misfit]) -> Self {
        Self {
            layout: Arc::clone(layout),
            sizes: misfits.iter().map(|misfit| misfit.energy).collect(),
        }
    }

    pub(super) fn is_for(&self, layout: &Arc<Layout>) -> bool {
        Arc::ptr_eq(&self.layout, layout)
    }

    /// Finds the missed load of the next fit on this layout, on each patch whose misfit has hardly
    /// fallen. That fit is of u less the constant `base`.
    pub(super) fn find_missed_loads(
        &self,
        space: Space<'_>,
        base: f64,
        misfits: &mut [Misfit],
    ) -> Result<(), Fault> {
        let source_degree = space.slice.source_degree();
        if source_degree.is_some_and(|degree| degree <= space.source_degree) {
            return Ok(());
        }
        let negligible = NEGLIGIBLE_MISFIT * largest(misfits.iter().map(|misfit| misfit.energy));
        let checks = misfits.par_iter_mut().enumerate().map(|(k, misfit)| {
            let is_rough = misfit.energy > negligible.max(ROUGH_FALL * self.sizes[k]);
            let is_checked = misfit.missed != 0.0 || misfit.drains;
            if is_rough && !is_checked {
                let patch = &self.layout.patches[k];
                let change = finer_load(space, patch, base)? - misfit.load;
                misfit.missed = SAFETY * change / patch.conductivity;
            }
            Ok(())
        });
        // All results are gathered first, so that the fault which is reported is always the first.
        let checks: Vec<Result<(), Fault>> = checks.collect();
        checks.into_iter().collect()
    }
}

/// Integrates the source that a patch's series must meet, by a rule of about twice the fit's order.
fn finer_load(space: Space<'_>, patch: &Patch, base: f64) -> Result<f64, Fault> {
    let rule = source::rule(patch, gauss(space.source_degree + 5));
    let wells = space.wells_of(patch);
    let mut values = Vec::with_capacity(rule.points.len());
    for &p in &rule.points {
        values.push(source::remaining(space.slice, &wells, patch, base, p)?);
    }
    Ok(rule.integral(values))
}
