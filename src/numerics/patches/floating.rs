//! The constants of floating holes. u is linear in them, so each takes one more solve with the same
//! factors.
//!
//! Let u₀ be the fit with every floating hole at zero, and vⱼ the fit without data that is one on
//! the hole j. Then
//!
//! ```text
//! u = u₀ + Σ cⱼ vⱼ,    where Σ cⱼ · (flux of vⱼ through i) = given flux − flux of u₀ through i
//! ```

use std::collections::BTreeMap;

use faer::Mat;
use faer::linalg::solvers::{PartialPivLu, Solve};

use super::local::LocalSystem;
use super::system::{Fitted, System};
use super::work::Work;
use crate::math::algebra::{add_product, product};
use crate::math::{Jet, Point, Rule, dot};
use crate::numerics::solution::basis::Readings;
use crate::numerics::solution::layout::{Layout, Patch};
use crate::numerics::{Interrupt, Stopped};
use crate::physics::diffusion::{Domain, Slice};

/// The fluxes are integrated by Gauss rules of this order.
const ORDER: usize = 12;
/// This many holes are solved for at once.
const BATCH: usize = 16;

/// A function, which gives its jets at any points.
type JetsAt<'a> = &'a dyn Fn(&[Point]) -> Vec<Jet>;

/// The fits vⱼ, with which any fit can be given the fluxes that its floating holes ask for.
pub(crate) struct FloatingHoles {
    /// The holes whose constants are sought, by their places among the floating ones.
    free: Vec<usize>,
    /// There is one rule for each edge of the domain.
    rules: Vec<Rule>,
    /// There is one fit for each batch of free holes, with a column vⱼ for each of those.
    raised: Vec<Fitted>,
    /// The factors of the matrix of those fits' fluxes.
    capacities: PartialPivLu<f64>,
}

/// Returns ∫ k ∂u/∂n along one edge.
fn edge_flux(domain: &Domain, edge: usize, rule: &Rule, u: JetsAt<'_>) -> f64 {
    let curve = &domain.edges[edge].curve;
    let points: Vec<_> = rule
        .points
        .iter()
        .map(|&p| domain.beside(edge, p))
        .collect();
    let jets = u(&points).into_iter().zip(&points);
    let slopes = jets.map(|(jet, &p)| dot(jet.gradient(), curve.normal(p)));
    domain.conductivity_by(edge) * rule.integral(slopes)
}

/// Returns ∮ k ∂u/∂n of each floating hole.
fn fluxes(domain: &Domain, rules: &[Rule], u: JetsAt<'_>) -> Vec<f64> {
    let mut fluxes = Vec::new();
    for &hole in &domain.floating {
        let edges = domain.loops[hole].clone();
        fluxes.push(
            edges
                .map(|edge| edge_flux(domain, edge, &rules[edge], u))
                .sum(),
        );
    }
    fluxes
}

/// A point of the rule for the flux through a hole.
struct FluxPoint {
    at: Point,
    /// This point is well inside the same triangle.
    beside: Point,
    /// The normal is scaled by the rule's weight and by the conductivity.
    normal: Point,
}

/// Sorts the points on the floating holes by hole and patch.
fn flux_points(
    domain: &Domain,
    rules: &[Rule],
    layout: &Layout,
) -> BTreeMap<(usize, usize), Vec<FluxPoint>> {
    let mut points: BTreeMap<_, Vec<_>> = BTreeMap::new();
    let mut guess = 0;
    for (index, edge) in domain.edges.iter().enumerate() {
        let Some(hole) = domain.floating_of(index) else {
            continue;
        };
        for (&p, weight) in rules[index].points.iter().zip(&rules[index].weights) {
            let at = domain.beside(index, p);
            let (patch, beside) = layout.locate(at, &mut guess);
            let normal = edge.curve.normal(at) * (weight * domain.conductivity_by(index));
            let point = FluxPoint { at, beside, normal };
            points.entry((hole, patch)).or_default().push(point);
        }
    }
    points
}

/// Returns a row with the flux through some points that each of a patch's coordinates gives.
fn flux_row(patch: &Patch, local: &LocalSystem, points: &[FluxPoint]) -> Mat<f64> {
    let mut readings = Readings::new(&local.basis, points.len());
    let mut harmonics = Vec::new();
    for point in points {
        let zeta = patch.zeta(point.at);
        local
            .basis
            .evaluate(zeta, patch.zeta(point.beside), &mut harmonics);
        let stencil = Jet::new(0.0, point.normal / patch.unit, 0.0);
        readings.push(zeta, &harmonics, stencil);
    }
    let units = Mat::identity(local.span.len(), local.span.len());
    let no_source = Mat::zeros(local.particular.len(), 1);
    let functions: Vec<_> = (0..units.ncols())
        .map(|j| local.expansion(units.subcols(j, 1), no_source.as_ref()))
        .collect();
    let ones = Mat::ones(1, points.len());
    product(ones.as_ref(), readings.of(&functions).as_ref())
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
        // If nothing holds u, the first hole may as well stay at zero. Its flux then follows from
        // the balance.
        let first = usize::from(slice.floats());
        let free: Vec<_> = (first..domain.floating.len()).collect();
        if free.is_empty() {
            return Ok(None);
        }
        let entries_per_hole: usize = system
            .locals
            .iter()
            .map(|local| local.span.q.nrows() + local.span.len())
            .sum();
        let mut raised = Vec::new();
        for holes in free.chunks(BATCH) {
            work.spend(0, (entries_per_hole * free.len()) as u64, interrupt)?;
            raised.push(system.solve(system.raised(domain, holes), precision));
        }
        let rules = system.layout.mesh.edge_rules(domain, ORDER);
        let mut capacities = Mat::zeros(free.len(), free.len());
        for ((hole, patch), points) in
            flux_points(domain, &rules, &system.layout).range((first, 0)..)
        {
            let row = flux_row(
                &system.layout.patches[*patch],
                &system.locals[*patch],
                points,
            );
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

    /// Goes from the fit with every floating hole at zero, whose u is `grounded`, to that in which
    /// each has its flux.
    pub(crate) fn settle(&self, slice: &Slice<'_>, fitted: &mut Fitted, grounded: JetsAt<'_>) {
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
            for (total, part) in totals.zip(parts) {
                add_product(total.as_mut(), 1.0, part.as_ref(), constants);
            }
            fitted.unsettled = fitted.unsettled.max(fit.unsettled);
        }
    }
}
