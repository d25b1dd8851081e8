//! Integrals of a solution over the domain and along its edges, by rules that are crowded towards the vertices.

use crate::math::{Point, Rule, Site, cross, dot, gauss, panel, quadrature::crowded};
use crate::model::{Edge, Fault, VertexId};
use crate::numerics::solution::{Solution, View};

/// In the user's units; on a prism, over one cross-section. What a jump in the data makes unbounded is infinite.
pub(crate) struct Integrals {
    /// ∫u.
    pub(crate) total: f64,
    /// ∫|∇u|².
    pub(crate) energy: f64,
    /// ∫∂u/∂n along each edge.
    pub(crate) fluxes: Vec<(VertexId, f64)>,
}

/// The points of an edge, a hair inside the domain, each with the length that it stands for.
fn edge_rule(edge: &Edge) -> Vec<(Point, f64)> {
    const PANELS: f64 = 16.0;
    let start = crowded(3, 24).map(|(t, w)| (t / PANELS, w / PANELS));
    let middle = (1..PANELS as u8 - 1).map(f64::from).flat_map(|k| panel(k / PANELS, (k + 1.0) / PANELS, 8));
    let mut rule: Vec<_> = start.flat_map(|(t, w)| [(t, w), (1.0 - t, w)]).chain(middle).collect();
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule.into_iter().map(|(t, w)| (edge.just_inside(edge.curve.point(t)), w * edge.curve.length())).collect()
}

impl Integrals {
    pub(crate) fn new(solution: &Solution, view: View) -> Result<Self, Fault> {
        let (problem, domain, mut rule) = (&solution.problem, &solution.problem.domain, Rule::default());
        let mesh = problem.mesh(0.3)?;
        let depth = problem.mass().sqrt().recip();
        for (index, mut triangle) in mesh.triangles.iter().copied().enumerate() {
            triangle.sort_by_key(|&node| mesh.nodes[node].corner.is_none());
            let [apex, a, b] = triangle.map(|node| mesh.nodes[node].at);
            if mesh.nodes[triangle[0]].corner.is_none() || mesh.is_layered(index, 4.0 * depth) {
                mesh.add_layers(&mut rule, index, 6, depth);
                continue;
            }
            for ((s, ds), &(t, dt)) in
                crowded(3, 14).flat_map(|radial| gauss(10).iter().map(move |across| (radial, across)))
            {
                rule.points.push(apex + (a - apex + (b - a) * t) * s);
                rule.weights.push(cross(a - apex, b - apex).abs() * s * ds * dt);
            }
        }
        let (jets, slice) = (solution.jets_at(&Site::all(&rule.points, view.z), view.mode), problem.slice_at(view.z));
        let jumps: Vec<_> = (0..domain.corners.len()).filter(|&i| slice.jump(i) != 0.0).collect();
        let flux = |(i, edge): (usize, &Edge)| {
            let (points, lengths): (Vec<_>, Vec<f64>) = edge_rule(edge).into_iter().unzip();
            let jets = solution.jets(&points, view);
            let sum: f64 =
                (0..points.len()).map(|k| dot(jets[k].gradient(), edge.curve.normal(points[k])) * lengths[k]).sum();
            let unbounded = jumps.iter().any(|&k| k == i || domain.corners[k].last_edge == i);
            (edge.id, sum * if unbounded { f64::INFINITY } else { domain.scale })
        };
        let mut fluxes: Vec<_> = domain.edges.iter().enumerate().map(flux).collect();
        fluxes.sort_by_key(|&(id, _)| id);
        let energy = rule.integral(jets.iter().map(|u| u.steepness().powi(2))) * domain.scale.powi(2);
        Ok(Self {
            total: rule.integral(jets.iter().map(|u| u.plane.value)) * domain.scale.powi(2),
            energy: if jumps.is_empty() { energy } else { f64::INFINITY },
            fluxes,
        })
    }
}
