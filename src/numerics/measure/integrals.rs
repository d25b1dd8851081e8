//! The integrals of a solution over the domain and along its edges, by rules that are graded towards the vertices.
//!
//! Each has the error that the solution's [`Doubt`] gives it. The fluxes must also balance the load,
//!
//! ```text
//! ∮ k ∂u/∂n + ∫ (f − A²u) + Σ strengths of the point sources = 0,
//! ```
//!
//! and what they miss of that adds to the error of each flux that no condition fixes.

use serde::{Deserialize, Serialize};

use crate::math::{Jet, Rule, Site, dot};
use crate::model::{Domain, Extent, Fault, Mesh, VertexId};
use crate::numerics::solution::{Doubt, Measured, Solution, View};

/// Gauss points along a side: enough for the highest degree of the direct solve, at the accuracy that this then has.
const ORDER: usize = 8;
/// A rougher witness gets a rougher rule, so that the error of the rule shows too.
const ROUGH_ORDER: usize = 6;

/// In the user's units; on a prism, over one cross-section. What a jump in the data or a point source makes unbounded
/// is infinite.
#[derive(Serialize, Deserialize)]
pub(crate) struct Integrals {
    /// ∫u.
    pub(crate) total: Measured,
    /// ∫k|∇u|².
    pub(crate) energy: Measured,
    /// ∫k ∂u/∂n along each edge, in the file's order.
    pub(crate) fluxes: Vec<(VertexId, Measured)>,
    /// The constant of each floating hole.
    pub(crate) floating: Vec<Measured>,
}

/// The same as one rule gives them, with what their errors are relative to.
struct Sums {
    total: f64,
    energy: f64,
    fluxes: Vec<(VertexId, Flux)>,
    floating: Vec<f64>,
    /// The mean of |u|, less any constant that was taken out of the data if that makes it smaller.
    mean_size: f64,
    /// What the fluxes and the load miss of their balance.
    imbalance: f64,
}

#[derive(Clone, Copy, Default)]
struct Flux {
    value: f64,
    /// Whether it was read from the gradient of u.
    is_essential: bool,
    /// What a unit of u on the edge adds to it.
    transfer: f64,
    /// What rounding may leave in it: that of its sum, and that of the edge's length far from the origin.
    rounding: f64,
}

/// ∫u and the flux along one edge. A natural edge has its flux from its condition, which needs no derivative.
fn along(solution: &Solution, view: View, edge: usize, rule: &Rule) -> (f64, Flux) {
    let (problem, domain) = (&solution.problem, &solution.problem.domain);
    let (slice, side) = (problem.slice_at(view.z), &domain.edges[edge]);
    let is_essential = side.operator.is_essential();
    let jets = solution.jets(&rule.points.iter().map(|&p| side.just_inside(p)).collect::<Vec<_>>(), view);
    let slope = |(u, &p): (&Jet, _)| {
        if is_essential {
            dot(u.gradient(), side.curve.normal(p)) * domain.scale
        } else {
            slice.data(edge, p) * problem.magnitude - side.operator.alpha * (u.value - problem.level)
        }
    };
    let conductivity = domain.conductivity * domain.conductivity_by(edge);
    let slopes: Vec<_> = jets.iter().zip(&rule.points).map(slope).collect();
    let gross = conductivity * rule.integral(slopes.iter().map(|slope| slope.abs()));
    let flux = Flux {
        value: conductivity * rule.integral(slopes.iter().copied()),
        transfer: conductivity * side.operator.transfer() * side.curve.length(),
        rounding: gross * (4.0 * f64::EPSILON + domain.rounding / side.curve.length()),
        is_essential,
    };
    (rule.integral(jets.iter().map(|u| u.value)), flux)
}

/// The sum over the pieces of each edge of the draft. One of no length has zero.
fn by_edge(domain: &Domain, pieces: &[Flux]) -> Vec<(VertexId, Flux)> {
    let mut sums = Vec::new();
    for edges in &domain.loops {
        let (any, first) = (domain.edges[edges.start].id, sums.len());
        let count = edges.clone().map(|i| domain.edges[i].id.index + 1).max().unwrap_or(0);
        sums.extend((0..count).map(|index| (VertexId { index, ..any }, Flux::default())));
        for i in edges.clone() {
            let sum = &mut sums[first + domain.edges[i].id.index].1;
            sum.value += pieces[i].value;
            sum.transfer += pieces[i].transfer;
            sum.rounding += pieces[i].rounding;
            sum.is_essential = pieces[i].is_essential;
        }
    }
    sums
}

/// ∫ (f − A²u) with the point sources, from u at a rule's points.
fn load(solution: &Solution, rule: &Rule, values: &[f64]) -> f64 {
    let problem = &solution.problem;
    let slice = problem.slice();
    let density = |(&p, u): (_, &f64)| problem.magnitude * slice.source(p) - slice.mass * u;
    let wells: f64 = problem.wells.iter().map(|well| problem.magnitude * well.strength).sum();
    problem.domain.conductivity * (rule.integral(rule.points.iter().zip(values).map(density)) + wells)
}

impl Sums {
    fn new(solution: &Solution, view: View, order: usize) -> Result<Self, Fault> {
        let Some(layout) = solution.layout() else {
            return Ok(Self::on(&solution.problem.mesh(0.3)?, solution, view, order));
        };
        // Its own mesh resolves it.
        Ok(Self::on(&layout.mesh, &solution.on_cut_problem()?, view, order))
    }

    fn on(mesh: &Mesh, solution: &Solution, view: View, order: usize) -> Self {
        let (problem, domain) = (&solution.problem, &solution.problem.domain);
        let rule = mesh.energy_rule(domain, order, problem.mass().sqrt().recip());
        let jets = solution.jets_at(&Site::all(&rule.points, view.z), view.mode);
        let values: Vec<_> = jets.iter().map(|u| u.plane.value).collect();
        let densities = jets.iter().zip(&rule.points).map(|(u, &p)| domain.conductivity_at(p) * u.steepness().powi(2));
        let energy = rule.integral(densities) * domain.conductivity * domain.scale.powi(2);

        let rules = mesh.edge_rules(domain, order);
        let (on_edges, mut fluxes): (Vec<_>, Vec<_>) =
            rules.iter().enumerate().map(|(edge, rule)| along(solution, view, edge, rule)).unzip();
        let slice = problem.slice_at(view.z);
        let jumps = (0..domain.edges.len()).filter(|&i| slice.jump(i) != 0.0);
        for flank in jumps.filter_map(|i| domain.corners[i].flanks).flatten() {
            fluxes[flank.edge].value = f64::INFINITY;
        }
        let outflow: f64 = fluxes.iter().map(|flux| flux.value).sum();
        let has_balance = outflow.is_finite() && problem.extent == Extent::Plane && !problem.equation.is_eigen();
        let mean = |&hole: &usize| {
            let edges = || domain.loops[hole].clone();
            edges().map(|i| on_edges[i]).sum::<f64>() / edges().map(|i| domain.edges[i].curve.length()).sum::<f64>()
        };
        let mean_distance = |level: f64| rule.integral(values.iter().map(|u| (u - level).abs())) / domain.area();
        Self {
            total: rule.integral(values.iter().copied()) * domain.scale.powi(2),
            energy: if problem.has_energy() { energy } else { f64::INFINITY },
            fluxes: by_edge(domain, &fluxes),
            floating: domain.floating.iter().map(mean).collect(),
            mean_size: mean_distance(problem.level).min(mean_distance(0.0)),
            imbalance: if has_balance { (outflow + load(solution, &rule, &values)).abs() } else { 0.0 },
        }
    }

    fn measured(&self, domain: &Domain, doubt: &Doubt, witnessed: Option<&Integrals>) -> Integrals {
        let finite = self.fluxes.iter().map(|(_, flux)| flux.value.abs()).filter(|flux| flux.is_finite());
        let largest_flux = finite.fold(0.0, f64::max);
        let flux = |(k, &(id, flux)): (usize, &(VertexId, Flux))| {
            let witnessed = witnessed.map(|other| other.fluxes[k].1);
            if !flux.is_essential {
                let found = doubt.measure(flux.value, flux.transfer * self.mean_size, witnessed);
                return (id, Measured { error: found.error + flux.rounding, ..found });
            }
            let found = doubt.measure(flux.value, domain.amplification() * largest_flux, witnessed);
            (id, Measured { error: found.error.hypot(self.imbalance), ..found })
        };
        let floating =
            |(k, &u): (usize, &f64)| doubt.measure(u, self.mean_size, witnessed.map(|other| other.floating[k]));
        let area = domain.area() * domain.scale.powi(2);
        Integrals {
            total: doubt.measure(self.total, area * self.mean_size, witnessed.map(|other| other.total)),
            energy: doubt.measure(
                self.energy,
                domain.amplification() * self.energy,
                witnessed.map(|other| other.energy),
            ),
            fluxes: self.fluxes.iter().enumerate().map(flux).collect(),
            floating: self.floating.iter().enumerate().map(floating).collect(),
        }
    }
}

impl Integrals {
    pub(crate) fn new(solution: &Solution, view: View) -> Result<Self, Fault> {
        Self::of_order(solution, view, ORDER)
    }

    fn of_order(solution: &Solution, view: View, order: usize) -> Result<Self, Fault> {
        let mut witnessed = None;
        if let Some(witness) = &solution.doubt.witness {
            let order = if witness.remainder.is_some() { ROUGH_ORDER } else { ORDER };
            witnessed = Some(Self::of_order(&witness.solution, view, order)?);
        }
        Ok(Sums::new(solution, view, order)?.measured(&solution.problem.domain, &solution.doubt, witnessed.as_ref()))
    }
}
