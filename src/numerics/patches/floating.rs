//! The constants of floating holes. u is linear in them, so each takes one more solve with the same factors.

use faer::Mat;
use faer::linalg::solvers::{PartialPivLu, Solve};

use super::system::{Blocks, Fitted, System};
use crate::math::{Jet, Point, Rule, dot};
use crate::model::{Domain, Slice};

const ORDER: usize = 12;

/// A function, by its jets at any points.
type Field<'a> = &'a dyn Fn(&[Point]) -> Vec<Jet>;

pub(crate) struct FloatingHoles {
    /// The holes whose constants are sought, by their places among the floating ones.
    free: Vec<usize>,
    /// One for each edge of the domain.
    rules: Vec<Rule>,
    /// For each free hole, the fit that is one on it and zero on all others.
    raised: Vec<Fitted>,
    /// The factors of the matrix of those fits' fluxes.
    capacities: PartialPivLu<f64>,
}

/// ∮ k ∂u/∂n of each floating hole.
fn fluxes(domain: &Domain, rules: &[Rule], u: Field<'_>) -> Vec<f64> {
    let of_edge = |i: usize| {
        let points: Vec<_> = rules[i].points.iter().map(|&p| domain.beside(i, p)).collect();
        let slopes =
            u(&points).into_iter().zip(&points).map(|(jet, &p)| dot(jet.gradient(), domain.edges[i].curve.normal(p)));
        domain.conductivity_by(i) * rules[i].integral(slopes)
    };
    domain.floating.iter().map(|&hole| domain.loops[hole].clone().map(of_edge).sum()).collect()
}

impl FloatingHoles {
    /// Returns `None` if no constant is to be found.
    pub(crate) fn new(slice: &Slice<'_>, system: &System, precision: f64) -> Option<Self> {
        let domain = slice.domain();
        // If nothing holds u, the first hole may as well stay at zero. Its flux then follows from the balance.
        let free: Vec<_> = (usize::from(slice.floats())..domain.floating.len()).collect();
        if free.is_empty() {
            return None;
        }
        let rules = system.layout.mesh.edge_rules(domain, ORDER);
        let no_sources: Blocks = system.locals.iter().map(|local| Mat::zeros(local.particular.len(), 1)).collect();
        let raised: Vec<_> = free.iter().map(|&hole| system.solve(system.raised(domain, hole), precision)).collect();
        let mut capacities = Mat::zeros(free.len(), free.len());
        for (j, fit) in raised.iter().enumerate() {
            let u = system.piecewise(&fit.coordinates, &no_sources, &[]);
            let found = fluxes(domain, &rules, &|points| u.jets(points));
            free.iter().enumerate().for_each(|(i, &hole)| capacities[(i, j)] = found[hole]);
        }
        Some(Self { free, rules, raised, capacities: capacities.partial_piv_lu() })
    }

    /// Goes from the fit with every floating hole at zero, whose u is `grounded`, to that in which each has its flux.
    pub(crate) fn settle(&self, slice: &Slice<'_>, fitted: &mut Fitted, grounded: Field<'_>) {
        let found = fluxes(slice.domain(), &self.rules, grounded);
        let lacking: Vec<_> =
            slice.problem.floating_fluxes().zip(found).map(|(wanted, found)| wanted - found).collect();
        let constants = self.capacities.solve(Mat::from_fn(self.free.len(), 1, |i, _| lacking[self.free[i]]));
        for (fit, &constant) in self.raised.iter().zip(constants.col(0).iter()) {
            let totals = fitted.coordinates.iter_mut().chain(&mut fitted.residuals);
            let parts = fit.coordinates.iter().chain(&fit.residuals);
            totals.zip(parts).for_each(|(total, part)| *total += part * constant);
            fitted.unsettled = fitted.unsettled.max(fit.unsettled);
            fitted.unmet = (fitted.unmet.0.hypot(constant * fit.unmet.0), fitted.unmet.1.hypot(constant * fit.unmet.1));
        }
    }
}
