//! The integrals of a solution over the domain and along its edges, by rules that are graded
//! towards the vertices.
//!
//! Each has the error that the solution's [`Doubt`] gives it. The fluxes must also balance the
//! load,
//!
//! ```text
//! ∮ k ∂u/∂n + ∫ (f − A²u) + Σ strengths of the point sources = 0,
//! ```
//!
//! and what they miss of that adds to the error of each flux that no condition fixes.

use serde::{Deserialize, Serialize};

use super::edge_data::EdgePanels;
use crate::geometry::{Mesh, VertexId};
use crate::math::{Point, Rule, Site, dot};
use crate::numerics::solution::{Doubt, Measured, Solution, View};
use crate::physics::Fault;
use crate::physics::diffusion::{Domain, Extent, Slice};

/// A rule has this many Gauss points along a side. That is enough for the highest degree of the
/// direct solve, at the accuracy that this then has.
const ORDER: usize = 8;
/// A rougher witness gets a rougher rule, so that the error of the rule shows too.
const ROUGH_ORDER: usize = 6;

/// The integrals of a solution in the user's units, and on a prism over one cross-section. What a
/// jump in the data or a point source makes unbounded is infinite.
#[derive(Serialize, Deserialize)]
pub(crate) struct Integrals {
    /// The integral ∫u.
    pub(crate) total: Measured,
    /// The energy ∫k|∇u|².
    pub(crate) energy: Measured,
    /// The flux ∫k ∂u/∂n through each edge, in the file's order.
    pub(crate) fluxes: Vec<(VertexId, Measured)>,
    /// The constant of each floating hole.
    pub(crate) floating: Vec<Measured>,
}

/// The same integrals as one rule gives them, with what their errors are relative to.
struct Sums {
    total: f64,
    energy: f64,
    fluxes: Vec<(VertexId, EdgeOutflow)>,
    floating: Vec<f64>,
    /// The mean of |u|, less any constant that was taken out of the data if that makes it smaller.
    mean_size: f64,
    /// The fluxes and the load miss their balance by this much.
    imbalance: f64,
}

/// The flux through one edge.
#[derive(Clone, Copy, Default)]
struct EdgeOutflow {
    value: f64,
    /// On an essential edge, the flux is read from the gradient of u.
    is_essential: bool,
    /// A unit of u on the edge adds this much to the flux.
    transfer: f64,
    /// The rule and rounding may leave this error in it.
    rounding: f64,
}

/// What is found along one edge.
struct EdgeSums {
    mean_u: f64,
    flux: EdgeOutflow,
    /// This is true if Dirichlet data jump between the edge's ends.
    has_jump: bool,
}

/// Returns the shares of the way along each edge at which the mesh has its nodes.
fn stops(mesh: &Mesh, domain: &Domain) -> Vec<Vec<f64>> {
    let mut stops = vec![vec![0.0, 1.0]; domain.edges.len()];
    for (nodes, faces) in mesh.triangles.iter().zip(&mesh.boundary_facets) {
        for (&node, &face) in nodes.iter().zip(faces) {
            let node = &mesh.nodes[node];
            if let Some(face) = face
                && let Some(edge) = domain.edges.get(face)
                && node.corner.is_none()
            {
                stops[face].push(edge.curve.fraction(node.at));
            }
        }
    }
    for of_edge in &mut stops {
        of_edge.sort_by(f64::total_cmp);
    }
    stops
}

/// Returns the data of an edge at a point, for u in the user's units.
fn data_at(slice: &Slice<'_>, edge: usize, p: Point) -> f64 {
    slice.data(edge, p) * slice.problem.magnitude
}

/// Integrates along one edge. A natural edge has its flux from its condition, which needs no
/// derivative.
fn along(solution: &Solution, view: View, index: usize, rule: &Rule, stops: &[f64]) -> EdgeSums {
    let problem = &solution.problem;
    let domain = &problem.domain;
    let slice = problem.slice_at(view.z);
    let edge = &domain.edges[index];
    let length = edge.curve.length();
    let is_essential = edge.operator.is_essential();
    let alpha = edge.operator.transfer();

    let data = |share| data_at(&slice, index, edge.curve.point(share));
    let panels = EdgePanels::new(&data, stops);
    let inside: Vec<_> = rule.points.iter().map(|&p| edge.just_inside(p)).collect();
    let jets = solution.jets(&inside, view);
    let rule_length: f64 = rule.weights.iter().sum();
    let mean_u = rule.integral(jets.iter().map(|u| u.value)) / rule_length;

    let mut slopes = Vec::with_capacity(jets.len());
    for (u, &p) in jets.iter().zip(&rule.points) {
        slopes.push(if is_essential {
            dot(u.gradient(), edge.curve.normal(p)) * domain.scale
        } else {
            data_at(&slice, index, p) - alpha * (u.value - problem.level)
        });
    }
    let by_rule = rule.integral(slopes.iter().copied());
    let found = if is_essential {
        Measured {
            value: by_rule,
            error: 0.0,
        }
    } else if alpha == 0.0 {
        panels.mean().times(length)
    } else {
        // The data and αu may nearly cancel, so both take the same rule, and its error on the data
        // alone is counted.
        let data_by_rule = rule.integral(rule.points.iter().map(|&p| data_at(&slice, index, p)));
        let missed = panels.mean().value - data_by_rule / rule_length;
        let cancelled = 2.0 * f64::EPSILON * alpha * mean_u.abs();
        Measured {
            value: by_rule * length / rule_length,
            error: length * (missed.abs() + panels.mean().error + cancelled),
        }
    };
    // Far from the origin, the edge's length is rounded too.
    let gross = rule.integral(slopes.iter().map(|slope| slope.abs()));
    let rounding = gross * (4.0 * f64::EPSILON + domain.rounding / length);
    let conductivity = domain.conductivity * domain.conductivity_by(index);
    let flux = EdgeOutflow {
        value: conductivity * found.value,
        transfer: conductivity * alpha * length,
        rounding: conductivity * (found.error + rounding),
        is_essential,
    };
    EdgeSums {
        mean_u,
        flux,
        has_jump: is_essential && panels.has_jump(&data),
    }
}

/// Returns the flux through each edge. It is infinite on both sides of a jump of the Dirichlet
/// data.
fn edge_fluxes(slice: &Slice<'_>, on_edges: &[EdgeSums]) -> Vec<EdgeOutflow> {
    let domain = slice.domain();
    let mut fluxes: Vec<_> = on_edges.iter().map(|edge| edge.flux).collect();
    let jumps = (0..domain.edges.len()).filter(|&i| slice.jump(i) != 0.0);
    for flank in jumps.filter_map(|i| domain.corners[i].flanks).flatten() {
        fluxes[flank.edge].value = f64::INFINITY;
    }
    fluxes
}

/// Returns the mean of u round a hole.
fn mean_on_hole(domain: &Domain, hole: usize, on_edges: &[EdgeSums]) -> f64 {
    let edges = domain.loops[hole].clone();
    let lengths = edges.clone().map(|i| domain.edges[i].curve.length());
    let integrals = edges
        .zip(lengths.clone())
        .map(|(i, length)| on_edges[i].mean_u * length);
    integrals.sum::<f64>() / lengths.sum::<f64>()
}

/// Returns the mean of |u − level| over the domain, from u at a rule's points.
fn mean_distance(domain: &Domain, rule: &Rule, values: &[f64], level: f64) -> f64 {
    rule.integral(values.iter().map(|u| (u - level).abs())) / domain.area()
}

/// Sums the fluxes over the pieces of each edge of the draft. An edge of no length has zero.
fn by_edge(domain: &Domain, pieces: &[EdgeOutflow]) -> Vec<(VertexId, EdgeOutflow)> {
    let mut sums = Vec::new();
    for edges in &domain.loops {
        let any = domain.edges[edges.start].id;
        let first = sums.len();
        let count = edges
            .clone()
            .map(|i| domain.edges[i].id.index + 1)
            .max()
            .unwrap_or(0);
        sums.extend((0..count).map(|index| (VertexId { index, ..any }, EdgeOutflow::default())));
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

/// Returns ∫ (f − A²u) with the point sources, from u at a rule's points.
fn load(solution: &Solution, rule: &Rule, values: &[f64]) -> f64 {
    let problem = &solution.problem;
    let slice = problem.slice();
    let samples = rule.points.iter().zip(values);
    let densities = samples.map(|(&p, u)| problem.magnitude * slice.source(p) - slice.reaction * u);
    let wells: f64 = problem
        .wells
        .iter()
        .map(|well| problem.magnitude * well.strength)
        .sum();
    problem.domain.conductivity * (rule.integral(densities) + wells)
}

impl Sums {
    fn new(solution: &Solution, view: View, order: usize) -> Result<Self, Fault> {
        if let Some(layout) = solution.layout() {
            // The solution's own mesh resolves it.
            let solution = solution.on_cut_problem()?;
            return Ok(Self::on(&layout.mesh, &solution, view, order));
        }
        let mesh = solution.problem.mesh(0.3)?;
        Ok(Self::on(&mesh, solution, view, order))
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
        let has_energy = problem.has_energy() && !on_edges.iter().any(|edge| edge.has_jump);
        let fluxes = edge_fluxes(&problem.slice_at(view.z), &on_edges);
        let outflow: f64 = fluxes.iter().map(|flux| flux.value).sum();
        let has_balance =
            outflow.is_finite() && problem.extent == Extent::Plane && !problem.equation.is_eigen();
        let mean_variation = mean_distance(domain, &rule, &values, problem.level);
        let holes = domain.floating.iter();
        Self {
            total: rule.integral(values.iter().copied()) * domain.scale.powi(2),
            energy: if has_energy { energy } else { f64::INFINITY },
            fluxes: by_edge(domain, &fluxes),
            floating: holes
                .map(|&hole| mean_on_hole(domain, hole, &on_edges))
                .collect(),
            mean_size: mean_variation.min(mean_distance(domain, &rule, &values, 0.0)),
            imbalance: if has_balance {
                (outflow + load(solution, &rule, &values)).abs()
            } else {
                0.0
            },
        }
    }

    /// Gives each flux its error. That of an essential edge is relative to the largest flux, and
    /// that of a Robin edge to the size of u.
    fn measured_fluxes(
        &self,
        domain: &Domain,
        doubt: &Doubt,
        witnessed: Option<&Integrals>,
    ) -> Vec<(VertexId, Measured)> {
        let sizes = self.fluxes.iter().map(|(_, flux)| flux.value.abs());
        let largest = sizes.filter(|size| size.is_finite()).fold(0.0, f64::max);
        let mut fluxes = Vec::with_capacity(self.fluxes.len());
        for (k, &(id, flux)) in self.fluxes.iter().enumerate() {
            let other = witnessed.map(|other| other.fluxes[k].1);
            let mut found;
            if flux.is_essential {
                found = doubt.measure(flux.value, domain.amplification() * largest, other);
                found.error = found.error.hypot(self.imbalance);
            } else {
                found = doubt.measure(flux.value, flux.transfer * self.mean_size, other);
                found.error += flux.rounding;
            }
            fluxes.push((id, found));
        }
        fluxes
    }

    /// Gives each sum its error, from the same integrals of the witness.
    fn measured(&self, domain: &Domain, doubt: &Doubt, witnessed: Option<&Integrals>) -> Integrals {
        let mut floating = Vec::new();
        for (k, &u) in self.floating.iter().enumerate() {
            let other = witnessed.map(|other| other.floating[k]);
            floating.push(doubt.measure(u, self.mean_size, other));
        }
        let area = domain.area() * domain.scale.powi(2);
        let size_of_total = area * self.mean_size;
        let size_of_energy = domain.amplification() * self.energy;
        Integrals {
            total: doubt.measure(
                self.total,
                size_of_total,
                witnessed.map(|other| other.total),
            ),
            energy: doubt.measure(
                self.energy,
                size_of_energy,
                witnessed.map(|other| other.energy),
            ),
            fluxes: self.measured_fluxes(domain, doubt, witnessed),
            floating,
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
            let is_rougher = witness.remainder.is_some();
            let order = if is_rougher { ROUGH_ORDER } else { ORDER };
            witnessed = Some(Self::of_order(&witness.solution, view, order)?);
        }
        let sums = Sums::new(solution, view, order)?;
        Ok(sums.measured(
            &solution.problem.domain,
            &solution.doubt,
            witnessed.as_ref(),
        ))
    }
}
