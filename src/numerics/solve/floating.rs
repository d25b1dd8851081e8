//! The constants of floating holes. u is linear in them, so each takes one more solve with the same factors.

use faer::{Mat, linalg::solvers::Solve};

use super::system::{Blocks, Fitted, System};
use crate::math::{Rule, dot};
use crate::model::{Domain, Slice};
use crate::numerics::solution::Piecewise;

const ORDER: usize = 12;

/// ∮ k ∂u/∂n of each floating hole.
fn fluxes(domain: &Domain, rules: &[Rule], u: &Piecewise) -> Vec<f64> {
    let of_edge = |i: usize| {
        let points: Vec<_> = rules[i].points.iter().map(|&p| domain.beside(i, p)).collect();
        let slopes = u
            .jets(&points)
            .into_iter()
            .zip(&points)
            .map(|(jet, &p)| dot(jet.gradient(), domain.edges[i].curve.normal(p)));
        domain.conductivity_by(i) * rules[i].integral(slopes)
    };
    domain.floating.iter().map(|&hole| domain.loops[hole].clone().map(of_edge).sum()).collect()
}

/// From the fit with every floating hole at zero, to that in which each has its flux.
pub(super) fn settle(
    slice: &Slice<'_>,
    system: &System,
    sources: &Blocks,
    mut fitted: Fitted,
    precision: f64,
) -> Fitted {
    let domain = slice.domain();
    // If nothing holds u, the first hole may as well stay at zero. Its flux then follows from the balance.
    let free: Vec<_> = (usize::from(slice.floats())..domain.floating.len()).collect();
    if free.is_empty() {
        return fitted;
    }
    let rules = system.layout.mesh.edge_rules(domain, ORDER);
    let measure = |fit: &Fitted, sources: &Blocks, wells| {
        fluxes(domain, &rules, &system.piecewise(&fit.coordinates, sources, wells))
    };
    let none: Blocks = sources.iter().map(|source| source * 0.0).collect();
    let raised: Vec<_> = free.iter().map(|&hole| system.solve(system.raised(domain, hole), precision)).collect();
    let capacities: Vec<_> = raised.iter().map(|fit| measure(fit, &none, &[])).collect();
    let wanted: Vec<_> = slice
        .problem
        .floating_fluxes()
        .zip(measure(&fitted, sources, &slice.problem.wells))
        .map(|(wanted, found)| wanted - found)
        .collect();
    let matrix = Mat::from_fn(free.len(), free.len(), |i, j| capacities[j][free[i]]);
    let constants = matrix.partial_piv_lu().solve(Mat::from_fn(free.len(), 1, |i, _| wanted[free[i]]));
    for (fit, &constant) in raised.iter().zip(constants.col(0).iter()) {
        let totals = fitted.coordinates.iter_mut().chain(&mut fitted.residuals);
        totals.zip(fit.coordinates.iter().chain(&fit.residuals)).for_each(|(total, part)| *total += part * constant);
        fitted.unsettled = fitted.unsettled.max(fit.unsettled);
        fitted.unmet = (fitted.unmet.0.hypot(constant * fit.unmet.0), fitted.unmet.1.hypot(constant * fit.unmet.1));
    }
    fitted
}
