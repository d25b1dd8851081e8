//! With only Neumann conditions, a Poisson problem has a solution only if what comes in goes out.

use super::{Fault, Place, Problem, Slice};
use crate::math::{Rule, quadrature::adaptive};
use crate::notation::rounded;

/// An imbalance of this share of all fluxes is rounding, and so is one within a few times the quadrature's doubt.
const IMBALANCE: f64 = 1e-9;
const DOUBTS: f64 = 5.0;
const CANCELLED: f64 = 1e-14;

/// ∫ f + ∮ g, and the same of their absolute values, with rules of the given order.
fn totals(slice: &Slice<'_>, area: &Rule, depth: usize) -> [f64; 2] {
    let sources: Vec<f64> = area.points.iter().map(|&p| slice.source(p)).collect();
    let mut net = area.integral(sources.iter().copied());
    let mut gross = area.integral(sources.iter().map(|f| f.abs()));
    for load in slice
        .problem
        .wells
        .iter()
        .map(|well| well.strength)
        .chain(slice.problem.floating_fluxes())
    {
        net = net + load;
        gross = gross + load.abs();
    }
    for (i, edge) in slice.domain().edges.iter().enumerate() {
        let mut cuts = vec![0.0, 0.25, 0.5, 0.75, 1.0];
        for peak in slice
            .problem
            .peaks
            .iter()
            .filter(|peak| edge.curve.distance(peak.site.at) < peak.size)
        {
            let along = edge.curve.fraction(peak.site.at) * edge.curve.length();
            cuts.extend(
                [-2.0, 0.0, 2.0]
                    .map(|side| ((along + side * peak.size) / edge.curve.length()).clamp(0.0, 1.0)),
            );
        }
        cuts.sort_by(f64::total_cmp);
        for pair in cuts.windows(2).filter(|pair| pair[0] < pair[1]) {
            let flux = |t| {
                slice.data(i, edge.curve.point(t))
                    * edge.curve.length()
                    * slice.domain().conductivity_by(i)
            };
            net += adaptive(&flux, pair[0], pair[1], 1e-11, depth);
            gross += adaptive(&|t| flux(t).abs(), pair[0], pair[1], 1e-3, 2);
        }
    }
    [net, gross]
}

/// Refuses an imbalance that is larger than the error of its own quadrature.
pub(super) fn check(problem: &Problem, slice: &Slice<'_>) -> Result<(), Fault> {
    let mesh = problem.mesh(0.25)?;
    let [net, gross] = totals(slice, &mesh.rule(10), 24);
    let doubt = [(7, 12), (4, 16)]
        .map(|(order, depth)| (net - totals(slice, &mesh.rule(order), depth)[0]).abs());
    // A prism's data, of unit size, may cancel along z.
    let cancelled = problem
        .extent
        .prism()
        .map_or(0.0, |_| CANCELLED * problem.domain.perimeter());
    if net.abs() <= IMBALANCE * gross + cancelled + DOUBTS * doubt[0].max(doubt[1]) {
        return Ok(());
    }
    let total = rounded(net * problem.magnitude * problem.domain.conductivity, 4);
    Err(Fault::new(
        Place::Source,
        format!(
            "and the edge fluxes do not balance: their integrals add up to {total}, not 0, so with only Neumann \
             edges there is no solution. Make one edge Dirichlet, or change the data"
        ),
    ))
}
