//! With only Neumann conditions, a Poisson problem has a solution only if what comes in goes out:
//!
//! ```text
//! ∫ f + Σ strengths of wells + Σ fluxes of floating holes + ∮ k g = 0.
//! ```

use super::{Problem, Slice};
use crate::math::{Curve, Rule, quadrature::adaptive};
use crate::notation::rounded;
use crate::physics::survey::Peak;
use crate::physics::{Fault, Place};

/// An imbalance of this share of all the fluxes is rounding.
const IMBALANCE: f64 = 1e-9;
/// An imbalance within so many times the error of the quadrature is let pass too.
const DOUBTS: f64 = 5.0;
/// A prism's data, of unit size, may cancel along z and leave this much on a unit of the boundary.
const CANCELLED: f64 = 1e-14;

struct Inflow {
    /// The sum that must vanish.
    net: f64,
    /// The same sum of absolute values.
    gross: f64,
}

/// Adds up the inflow, with a rule on the area and adaptive rules of this depth on the edges.
fn inflow(slice: &Slice<'_>, area: &Rule, depth: usize) -> Inflow {
    let problem = slice.problem;
    let sources: Vec<f64> = area
        .points
        .iter()
        .map(|&p| slice.source(p) * problem.domain.girth(p))
        .collect();
    let mut net = area.integral(sources.iter().copied());
    let mut gross = area.integral(sources.iter().map(|f| f.abs()));
    let strengths = problem.wells.iter().map(|well| well.strength);
    for load in strengths.chain(problem.floating_fluxes()) {
        net += load;
        gross += load.abs();
    }
    for (i, edge) in problem.domain.edges.iter().enumerate() {
        let conductivity = problem.domain.conductivity_by(i);
        if problem.domain.is_axis(i) {
            continue;
        }
        let flux = |t| {
            let p = edge.curve.point(t);
            slice.data(i, p) * edge.curve.length() * conductivity * problem.domain.girth(p)
        };
        for &[from, to] in panel_ends(edge.curve, &problem.peaks).array_windows() {
            if from < to {
                net += adaptive(&flux, from, to, 1e-11, depth);
                gross += adaptive(&|t| flux(t).abs(), from, to, 1e-3, 2);
            }
        }
    }
    Inflow { net, gross }
}

/// Divides an edge into quarters, and further at each peak. The ends are shares of its length.
pub(in crate::physics) fn panel_ends(edge: Curve, peaks: &[Peak]) -> Vec<f64> {
    let mut ends = vec![0.0, 0.25, 0.5, 0.75, 1.0];
    for peak in peaks
        .iter()
        .filter(|peak| edge.distance(peak.site.at) < peak.size)
    {
        let along = edge.fraction(peak.site.at) * edge.length();
        for side in [-2.0, 0.0, 2.0] {
            ends.push(((along + side * peak.size) / edge.length()).clamp(0.0, 1.0));
        }
    }
    ends.sort_by(f64::total_cmp);
    ends
}

/// Refuses an imbalance that is larger than the error of its own quadrature.
pub(super) fn check(problem: &Problem) -> Result<(), Fault> {
    if !problem.floats() || !problem.unresolved.is_empty() {
        return Ok(());
    }
    let slice = Slice::new(problem, problem.extent.heights(64), 0.0);
    let mesh = problem.mesh(0.25)?;
    let Inflow { net, gross } = inflow(&slice, &mesh.rule(10), 24);
    let coarse = inflow(&slice, &mesh.rule(7), 12);
    let coarser = inflow(&slice, &mesh.rule(4), 16);
    let doubt = (net - coarse.net).abs().max((net - coarser.net).abs());
    let cancelled = problem
        .extent
        .prism()
        .map_or(0.0, |_| CANCELLED * problem.domain.perimeter());
    if net.abs() <= IMBALANCE * gross + cancelled + DOUBTS * doubt {
        return Ok(());
    }
    let total = rounded(net * problem.magnitude * problem.domain.conductivity, 4);
    let why = format!(
        "and the edge fluxes do not balance: their integrals add up to {total}, not 0, so with \
         only Neumann edges there is no solution. Make one edge Dirichlet, or change the data"
    );
    Err(Fault::new(Place::Source, why))
}
