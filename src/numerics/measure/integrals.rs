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

use super::edge_data::Panels;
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
    /// What the rule and rounding may leave in it.
    rounding: f64,
}

/// What is found along one edge.
struct Along {
    mean_u: f64,
    flux: Flux,
    /// Whether Dirichlet data jump between the edge's ends.
    has_jump: bool,
}

/// The shares of the way along each edge at which the mesh has its nodes.
fn stops(mesh: &Mesh, domain: &Domain) -> Vec<Vec<f64>> {
    let mut stops = vec![vec![0.0, 1.0]; domain.edges.len()];
    for (nodes, boundary_facets) in mesh.triangles.iter().zip(&mesh.boundary_facets) {
        for (&node, facet) in nodes.iter().zip(boundary_facets) {
            if let Some(edge) =
                facet.filter(|&edge| edge < domain.edges.len() && mesh.nodes[node].corner.is_none())
            {
                stops[edge].push(domain.edges[edge].curve.fraction(mesh.nodes[node].at));
            }
        }
    }
    stops
        .iter_mut()
        .for_each(|stops| stops.sort_by(f64::total_cmp));
    stops
}

/// A natural edge has its flux from its condition, which needs no derivative.
fn along(solution: &Solution, view: View, edge: usize, rule: &Rule, stops: &[f64]) -> Along {
    let problem = &solution.problem;
    let domain = &problem.domain;
    let slice = problem.slice_at(view.z);
    let side = &domain.edges[edge];
    let length = side.curve.length();
    let is_essential = side.operator.is_essential();
    let alpha = side.operator.transfer();

    let data_at = |p| slice.data(edge, p) * problem.magnitude;
    let data = |share| data_at(side.curve.point(share));
    let panels = Panels::new(&data, stops);
    let jets = solution.jets(
        &rule
            .points
            .iter()
            .map(|&p| side.just_inside(p))
            .collect::<Vec<_>>(),
        view,
    );
    let rule_length: f64 = rule.weights.iter().sum();
    let mean_u = rule.integral(jets.iter().map(|u| u.value)) / rule_length;
    let slope = |(u, &p): (&Jet, _)| {
        if is_essential {
            dot(u.gradient(), side.curve.normal(p)) * domain.scale
        } else {
            data_at(p) - alpha * (u.value - problem.level)
        }
    };
    let slopes: Vec<_> = jets.iter().zip(&rule.points).map(slope).collect();
    let by_rule = rule.integral(slopes.iter().copied());
    let found = if is_essential {
        Measured {
            value: by_rule,
            error: 0.0,
        }
    } else if alpha == 0.0 {
        panels.mean().times(length)
    } else {
        // The data and αu may nearly cancel, so both take the same rule, and its error on the data alone is counted.
        let missed = panels.mean().value
            - rule.integral(rule.points.iter().map(|&p| data_at(p))) / rule_length;
        let cancelled = 2.0 * f64::EPSILON * alpha * mean_u.abs();
        let error = length * (missed.abs() + panels.mean().error + cancelled);
        Measured {
            value: by_rule * length / rule_length,
            error,
        }
    };
    // Far from the origin, the edge's length is rounded too.
    let gross = rule.integral(slopes.iter().map(|slope| slope.abs()));
    let rounding = gross * (4.0 * f64::EPSILON + domain.rounding / length);
    let conductivity = domain.conductivity * domain.conductivity_by(edge);
    let flux = Flux {
        value: conductivity * found.value,
        transfer: conductivity * alpha * length,
        rounding: conductivity * (found.error + rounding),
        is_essential,
    };
    Along {
        mean_u,
        flux,
        has_jump: is_essential && panels.has_jump(&data),
    }
}

/// The sum over the pieces of each edge of the draft. One of no length has zero.
fn by_edge(domain: &Domain, pieces: &[Flux]) -> Vec<(VertexId, Flux)> {
    let mut sums = Vec::new();
    for edges in &domain.loops {
        let any = domain.edges[edges.start].id;
        let first = sums.len();
        let count = edges
            .clone()
            .map(|i| domain.edges[i].id.index + 1)
            .max()
            .unwrap_or(0);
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
    let density = |(&p, u): (_, &f64)| problem.magnitude * slice.source(p) - slice.reaction * u;
    let wells: f64 = problem
        .wells
        .iter()
        .map(|well| problem.magnitude * well.strength)
        .sum();
    problem.domain.conductivity
        * (rule.integral(rule.points.iter().zip(values).map(density)) + wells)
}

impl Sums {
    fn new(solution: &Solution, view: View, order: usize) -> Result<Self, Fault> {
        let Some(layout) = solution.layout() else {
            return Ok(Self::on(
                &solution.problem.mesh(0.3)?,
                solution,
                view,
                order,
            ));
        };
        // Its own mesh resolves it.
        Ok(Self::on(
            &layout.mesh,
            &solution.on_cut_problem()?,
            view,
            order,
        ))
    }

    fn on(mesh: &Mesh, solution: &Solution, view: View, order: usize) -> Self {
        let problem = &solution.problem;
        let domain = &solution.problem.domain;
        let rule = mesh.energy_rule(domain, order, problem.reaction().sqrt().recip());
        let jets = solution.jets_at(&Site::all(&rule.points, view.z), view.mode);
        let values: Vec<_> = jets.iter().map(|u| u.plane.value).collect();
        let densities = jets
            .iter()
            .zip(&rule.points)
            .map(|(u, &p)| domain.conductivity_at(p) * u.steepness().powi(2));
        let energy = rule.integral(densities) * domain.conductivity * domain.scale.powi(2);

        let rules = mesh.edge_rules(domain, order);
        let stops = stops(mesh, domain);
        let on_edges: Vec<_> = (0..rules.len())
            .map(|edge| along(solution, view, edge, &rules[edge], &stops[edge]))
            .collect();
        let mut fluxes: Vec<_> = on_edges.iter().map(|edge| edge.flux).collect();
        let has_energy = problem.has_energy() && !on_edges.iter().any(|edge| edge.has_jump);
        let slice = problem.slice_at(view.z);
        let jumps = (0..domain.edges.len()).filter(|&i| slice.jump(i) != 0.0);
        for flank in jumps.filter_map(|i| domain.corners[i].flanks).flatten() {
            fluxes[flank.edge].value = f64::INFINITY;
        }
        let outflow: f64 = fluxes.iter().map(|flux| flux.value).sum();
        let has_balance =
            outflow.is_finite() && problem.extent == Extent::Plane && !problem.equation.is_eigen();
        let mean = |&hole: &usize| {
            let edges = || domain.loops[hole].clone();
            edges()
                .map(|i| on_edges[i].mean_u * domain.edges[i].curve.length())
                .sum::<f64>()
                / edges().map(|i| domain.edges[i].curve.length()).sum::<f64>()
        };
        let mean_distance =
            |level: f64| rule.integral(values.iter().map(|u| (u - level).abs())) / domain.area();
        Self {
            total: rule.integral(values.iter().copied()) * domain.scale.powi(2),
            energy: if has_energy { energy } else { f64::INFINITY },
            fluxes: by_edge(domain, &fluxes),
            floating: domain.floating.iter().map(mean).collect(),
            mean_size: mean_distance(problem.level).min(mean_distance(0.0)),
            imbalance: if has_balance {
                (outflow + load(solution, &rule, &values)).abs()
            } else {
                0.0
            },
        }
    }

    fn measured(&self, domain: &Domain, doubt: &Doubt, witnessed: Option<&Integrals>) -> Integrals {
        let finite = self
            .fluxes
            .iter()
            .map(|(_, flux)| flux.value.abs())
            .filter(|flux| flux.is_finite());
        let largest_flux = finite.fold(0.0, f64::max);
        let flux = |(k, &(id, flux)): (usize, &(VertexId, Flux))| {
            let witnessed = witnessed.map(|other| other.fluxes[k].1);
            if !flux.is_essential {
                let found = doubt.measure(flux.value, flux.transfer * self.mean_size, witnessed);
                return (
                    id,
                    Measured {
                        error: found.error + flux.rounding,
                        ..found
                    },
                );
            }
            let found = doubt.measure(flux.value, domain.amplification() * largest_flux, witnessed);
            (
                id,
                Measured {
                    error: found.error.hypot(self.imbalance),
                    ..found
                },
            )
        };
        let floating = |(k, &u): (usize, &f64)| {
            doubt.measure(u, self.mean_size, witnessed.map(|other| other.floating[k]))
        };
        let area = domain.area() * domain.scale.powi(2);
        Integrals {
            total: doubt.measure(
                self.total,
                area * self.mean_size,
                witnessed.map(|other| other.total),
            ),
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
            let order = if witness.remainder.is_some() {
                ROUGH_ORDER
            } else {
                ORDER
            };
            witnessed = Some(Self::of_order(&witness.solution, view, order)?);
        }
        Ok(Sums::new(solution, view, order)?.measured(
            &solution.problem.domain,
            &solution.doubt,
            witnessed.as_ref(),
        ))
    }
}
