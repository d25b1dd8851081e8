//! The integrals of a solution over the domain and along its edges, by rules that are graded towards the vertices.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::math::{Jet, Rule, Site, dot};
use crate::model::{Domain, Fault, Mesh, VertexId};
use crate::numerics::solution::{Solution, View};

/// Gauss points along a side: enough for the highest degree of the direct solve, at the accuracy that this then has.
const ORDER: usize = 8;

/// In the user's units; on a prism, over one cross-section. What a jump in the data or a point source makes unbounded
/// is infinite.
#[derive(Serialize, Deserialize)]
pub(crate) struct Integrals {
    /// ∫u.
    pub(crate) total: f64,
    /// ∫|u|, and its mean. The errors of ∫u and of a floating hole's constant are relative to these.
    pub(crate) sizes: [f64; 2],
    /// As [`Domain::amplification`].
    pub(crate) amplification: f64,
    /// ∫k|∇u|².
    pub(crate) energy: f64,
    /// ∫k ∂u/∂n along each edge, in the file's order.
    pub(crate) fluxes: Vec<(VertexId, f64)>,
    /// The constant of each floating hole.
    pub(crate) floating: Vec<f64>,
}

/// ∫u and ∫k ∂u/∂n along one edge, but for the domain's own conductivity. A natural edge has its flux from its
/// condition, which needs no derivative.
fn along(solution: &Solution, view: View, edge: usize, rule: &Rule) -> [f64; 2] {
    let (problem, domain) = (&solution.problem, &solution.problem.domain);
    let (slice, side) = (problem.slice_at(view.z), &domain.edges[edge]);
    let jets = solution.jets(&rule.points.iter().map(|&p| side.just_inside(p)).collect::<Vec<_>>(), view);
    let slope = |(u, &p): (&Jet, _)| {
        if side.operator.is_essential() {
            dot(u.gradient(), side.curve.normal(p)) * domain.scale
        } else {
            slice.data(edge, p) * problem.magnitude - side.operator.alpha * (u.value - problem.level)
        }
    };
    let flux = domain.conductivity_by(edge) * rule.integral(jets.iter().zip(&rule.points).map(slope));
    [rule.integral(jets.iter().map(|u| u.value)), flux]
}

/// The sum over the pieces of each edge of the draft. One of no length has zero.
fn by_edge(domain: &Domain, of_piece: impl Fn(usize) -> f64) -> Vec<(VertexId, f64)> {
    let mut sums = Vec::new();
    for edges in &domain.loops {
        let (any, first) = (domain.edges[edges.start].id, sums.len());
        let count = edges.clone().map(|i| domain.edges[i].id.index + 1).max().unwrap_or(0);
        sums.extend((0..count).map(|index| (VertexId { index, ..any }, 0.0)));
        edges.clone().for_each(|i| sums[first + domain.edges[i].id.index].1 += of_piece(i));
    }
    sums
}

impl Integrals {
    pub(crate) fn new(solution: &Solution, view: View) -> Result<Self, Fault> {
        let Some(layout) = solution.layout() else { return Ok(Self::on(&solution.problem.mesh(0.3)?, solution, view)) };
        // Its own mesh resolves it, and lies on the domain with its cuts.
        let cut = (!layout.cuts.is_empty()).then(|| solution.problem.cut(&layout.cuts)).transpose()?;
        let problem = cut.map_or_else(|| Arc::clone(&solution.problem), Arc::new);
        Ok(Self::on(&layout.mesh, &Solution { problem, ..solution.clone() }, view))
    }

    fn on(mesh: &Mesh, solution: &Solution, view: View) -> Self {
        let (problem, domain) = (&solution.problem, &solution.problem.domain);
        let rule = mesh.energy_rule(domain, ORDER, problem.mass().sqrt().recip());
        let (jets, slice) = (solution.jets_at(&Site::all(&rule.points, view.z), view.mode), problem.slice_at(view.z));
        let jumps: Vec<_> = (0..domain.edges.len()).filter(|&i| slice.jump(i) != 0.0).collect();
        let rules = mesh.edge_rules(domain, ORDER);
        let sums: Vec<_> = rules.iter().enumerate().map(|(edge, rule)| along(solution, view, edge, rule)).collect();
        let is_unbounded =
            |edge| jumps.iter().filter_map(|&i| domain.corners[i].flanks).flatten().any(|flank| flank.edge == edge);
        let mean = |&hole: &usize| {
            let edges = || domain.loops[hole].clone();
            edges().map(|i| sums[i][0]).sum::<f64>() / edges().map(|i| domain.edges[i].curve.length()).sum::<f64>()
        };
        let densities = jets.iter().zip(&rule.points).map(|(u, &p)| domain.conductivity_at(p) * u.steepness().powi(2));
        let energy = rule.integral(densities) * domain.conductivity * domain.scale.powi(2);
        Self {
            sizes: [domain.scale.powi(2), domain.area().recip()]
                .map(|unit| unit * rule.integral(jets.iter().map(|u| u.plane.value.abs()))),
            amplification: domain.amplification(),
            total: rule.integral(jets.iter().map(|u| u.plane.value)) * domain.scale.powi(2),
            energy: if solution.problem.has_energy() { energy } else { f64::INFINITY },
            fluxes: by_edge(domain, |edge| {
                if is_unbounded(edge) { f64::INFINITY } else { domain.conductivity * sums[edge][1] }
            }),
            floating: domain.floating.iter().map(mean).collect(),
        }
    }
}
