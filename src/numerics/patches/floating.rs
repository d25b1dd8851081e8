//! The constants of floating holes. u is linear in them, so each takes one more solve with the same factors.

use std::collections::BTreeMap;

use faer::Mat;
use faer::linalg::solvers::{PartialPivLu, Solve};

use super::system::{Fitted, System};
use super::work::Work;
use crate::math::algebra::{add_product, product};
use crate::math::{Jet, Point, Rule, dot};
use crate::model::{Domain, Slice};
use crate::numerics::solution::basis::Readings;
use crate::numerics::{Interrupt, Stopped};

const ORDER: usize = 12;
/// So many holes are solved for at once.
const BATCH: usize = 16;

/// A function, by its jets at any points.
type Field<'a> = &'a dyn Fn(&[Point]) -> Vec<Jet>;

pub(crate) struct FloatingHoles {
    /// The holes whose constants are sought, by their places among the floating ones.
    free: Vec<usize>,
    /// One for each edge of the domain.
    rules: Vec<Rule>,
    /// For each batch of free holes, a column for each: the fit that is one on it and zero on all others.
    raised: Vec<Fitted>,
    /// The factors of the matrix of those fits' fluxes.
    capacities: PartialPivLu<f64>,
}

/// ∮ k ∂u/∂n of each floating hole.
fn fluxes(domain: &Domain, rules: &[Rule], u: Field<'_>) -> Vec<f64> {
    let of_edge = |i: usize| {
        let points: Vec<_> = rules[i]
            .points
            .iter()
            .map(|&p| domain.beside(i, p))
            .collect();
        let slopes = u(&points)
            .into_iter()
            .zip(&points)
            .map(|(jet, &p)| dot(jet.gradient(), domain.edges[i].curve.normal(p)));
        domain.conductivity_by(i) * rules[i].integral(slopes)
    };
    domain
        .floating
        .iter()
        .map(|&hole| domain.loops[hole].clone().map(of_edge).sum())
        .collect()
}

/// By hole and patch, a row with the flux through that hole that each of the patch's coordinates gives.
fn flux_rows(
    domain: &Domain,
    rules: &[Rule],
    system: &System,
) -> BTreeMap<(usize, usize), Mat<f64>> {
    let layout = &system.layout;
    let mut stencils: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let mut guess = 0;
    for (hole, edge) in
        (0..domain.edges.len()).filter_map(|edge| Some((domain.floating_of(edge)?, edge)))
    {
        for (&p, weight) in rules[edge].points.iter().zip(&rules[edge].weights) {
            let at = domain.beside(edge, p);
            let (patch, beside) = layout.locate(at, &mut guess);
            let normal =
                domain.edges[edge].curve.normal(at) * (weight * domain.conductivity_by(edge));
            stencils
                .entry((hole, patch))
                .or_default()
                .push((at, beside, normal));
        }
    }
    let mut rows = BTreeMap::new();
    let mut harmonics = Vec::new();
    for ((hole, k), stencils) in stencils {
        let patch = &layout.patches[k];
        let local = &system.locals[k];
        let mut readings = Readings::new(&local.basis, stencils.len());
        for &(at, beside, normal) in &stencils {
            local
                .basis
                .evaluate(patch.zeta(at), patch.zeta(beside), &mut harmonics);
            readings.push(
                patch.zeta(at),
                &harmonics,
                Jet::new(0.0, normal / patch.unit, 0.0),
            );
        }
        let units = Mat::identity(local.span.len(), local.span.len());
        let no_source = Mat::zeros(local.particular.len(), 1);
        let functions: Vec<_> = (0..units.ncols())
            .map(|j| local.expansion(units.subcols(j, 1), no_source.as_ref()))
            .collect();
        rows.insert(
            (hole, k),
            product(
                Mat::ones(1, stencils.len()).as_ref(),
                readings.of(&functions).as_ref(),
            ),
        );
    }
    rows
}

impl FloatingHoles {
    /// Returns `None` if no constant is to be found.
    pub(crate) fn new(
        slice: &Slice<'_>,
        system: &System,
        precision: f64,
        work: &Work,
        interrupt: Interrupt<'_>,
    ) -> Result<Option<Self>, Stopped> {
        let domain = slice.domain();
        // If nothing holds u, the first hole may as well stay at zero. Its flux then follows from the balance.
        let first = usize::from(slice.floats());
        let free: Vec<_> = (first..domain.floating.len()).collect();
        if free.is_empty() {
            return Ok(None);
        }
        let column: usize = system
            .locals
            .iter()
            .map(|local| local.span.q.nrows() + local.span.len())
            .sum();
        let mut raised = Vec::new();
        for holes in free.chunks(BATCH) {
            work.spend(0, (column * free.len()) as u64, interrupt)?;
            raised.push(system.solve(system.raised(domain, holes), precision));
        }
        let rules = system.layout.mesh.edge_rules(domain, ORDER);
        let mut capacities = Mat::zeros(free.len(), free.len());
        for ((hole, patch), row) in flux_rows(domain, &rules, system).range((first, 0)..) {
            for (batch, fit) in raised.iter().enumerate() {
                let fluxes = product(row.as_ref(), fit.coordinates[*patch].as_ref());
                let mut own =
                    capacities.submatrix_mut(hole - first, BATCH * batch, 1, fluxes.ncols());
                own += fluxes;
            }
        }
        Ok(Some(Self {
            free,
            rules,
            raised,
            capacities: capacities.partial_piv_lu(),
        }))
    }

    /// Goes from the fit with every floating hole at zero, whose u is `grounded`, to that in which each has its flux.
    pub(crate) fn settle(&self, slice: &Slice<'_>, fitted: &mut Fitted, grounded: Field<'_>) {
        let found = fluxes(slice.domain(), &self.rules, grounded);
        let lacking: Vec<_> = slice
            .problem
            .floating_fluxes()
            .zip(found)
            .map(|(wanted, found)| wanted - found)
            .collect();
        let constants = self
            .capacities
            .solve(Mat::from_fn(self.free.len(), 1, |i, _| {
                lacking[self.free[i]]
            }));
        for (batch, fit) in self.raised.iter().enumerate() {
            let constants = constants.subrows(BATCH * batch, fit.coordinates[0].ncols());
            let totals = fitted.coordinates.iter_mut().chain(&mut fitted.residuals);
            let parts = fit.coordinates.iter().chain(&fit.residuals);
            totals.zip(parts).for_each(|(total, part)| {
                add_product(total.as_mut(), 1.0, part.as_ref(), constants)
            });
            fitted.unsettled = fitted.unsettled.max(fit.unsettled);
            let typical = constants.norm_l2() / (constants.nrows() as f64).sqrt();
            fitted.unmet = (
                fitted.unmet.0.hypot(typical * fit.unmet.0),
                fitted.unmet.1.hypot(typical * fit.unmet.1),
            );
        }
    }
}
