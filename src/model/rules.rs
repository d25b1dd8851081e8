//! Rules of integration on a mesh, and along its boundary facets.

use super::mesh::sides;
use super::{Corner, CornerKind, Domain, Mesh};
use crate::math::quadrature::{crowded, towards_zero};
use crate::math::{Curve, Point, Rule, cross, gauss, length};

/// Each strip of a rule for a layer reaches this many times as far from the boundary facet as the last.
const LAYER_GROWTH: f64 = 4.0;
/// Nearer to a vertex, points have too few digits. An integral's rest is that of its leading power.
const NEAREST: f64 = 1e-10;
/// The share of a triangle within which the field of a point source counts as constant.
const WELL_CORE: f64 = 1e-7;

impl Mesh {
    /// A rule of `order`² points on each triangle, crowded towards any corner that it touches.
    pub(crate) fn rule(&self, order: usize) -> Rule {
        self.layered_rule(order, f64::INFINITY)
    }

    /// The same, with more points towards the boundary, for a layer that falls by a factor of e over `depth`.
    pub(crate) fn layered_rule(&self, order: usize, depth: f64) -> Rule {
        let mut rule = Rule::default();
        (0..self.triangles.len())
            .for_each(|triangle| self.add_layers(&mut rule, triangle, order, depth));
        rule
    }

    /// Whether a triangle's plain rule would pass such a layer by.
    pub(crate) fn is_layered(&self, triangle: usize, depth: f64) -> bool {
        let is_long =
            |[a, b]: [usize; 2]| length(self.nodes[a].at - self.nodes[b].at) > LAYER_GROWTH * depth;
        self.boundary_facets[triangle].iter().any(Option::is_some)
            && sides(self.triangles[triangle]).into_iter().any(is_long)
    }

    /// One triangle's part of [`Self::layered_rule`].
    pub(crate) fn add_layers(&self, rule: &mut Rule, triangle: usize, order: usize, depth: f64) {
        let first = rule.points.len();
        self.add_straight_layers(rule, triangle, order, depth);
        self.shape(triangle).bend(rule, first);
    }

    fn add_straight_layers(&self, rule: &mut Rule, triangle: usize, order: usize, depth: f64) {
        let mut nodes = self.triangles[triangle];
        let boundary_facets = self.boundary_facets[triangle];
        if !self.is_layered(triangle, depth) {
            nodes.sort_by_key(|&node| self.nodes[node].corner.is_none());
            return rule.add_triangle(nodes.map(|node| self.nodes[node].at), order, order);
        }
        let points = nodes.map(|node| self.nodes[node].at);
        let is_alone = boundary_facets.iter().flatten().count() == 1;
        for k in (0..3).filter(|&k| !is_alone || boundary_facets[k].is_some()) {
            let [a, b, opposite] = [0, 1, 2].map(|step| points[(k + step) % 3]);
            let apex = if is_alone {
                opposite
            } else {
                (a + b + opposite) / 3.0
            };
            let share = boundary_facets[k]
                .map_or(1.0, |_| 2.0 * depth / Curve::segment(a, b).distance(apex));
            let mut outer = 1.0;
            for far in std::iter::successors(Some(share), |&far| {
                (far < 1.0).then_some(LAYER_GROWTH * far)
            }) {
                let inner = (1.0 - far).max(0.0);
                rule.add_strip([apex, a, b], [inner, outer], order, order);
                outer = inner;
            }
        }
    }

    /// One that is good for |∇u|² too.
    pub(crate) fn energy_rule(&self, domain: &Domain, order: usize, depth: f64) -> Rule {
        let mut rule = Rule::default();
        (0..self.triangles.len())
            .for_each(|triangle| self.add_energy_rule(&mut rule, domain, triangle, order, depth));
        rule
    }

    /// One triangle's part of that.
    pub(crate) fn add_energy_rule(
        &self,
        rule: &mut Rule,
        domain: &Domain,
        index: usize,
        order: usize,
        depth: f64,
    ) {
        let mut triangle = self.triangles[index];
        triangle.sort_by_key(|&node| self.nodes[node].corner.is_none());
        let corner = self.nodes[triangle[0]]
            .corner
            .map(|corner| &domain.corners[corner]);
        let Some(corner) = corner.filter(|_| !self.is_layered(index, LAYER_GROWTH * depth)) else {
            return self.add_layers(rule, index, order, depth);
        };
        let [apex, a, b] = triangle.map(|node| self.nodes[node].at);
        let first = rule.points.len();
        let radial = match corner.exponents(1.0)[..] {
            // With screening, the field fades within a small part of one panel.
            [] if corner.kind == CornerKind::Well => towards_zero(2.0, WELL_CORE, 4 * order),
            [] => crowded(2, order + 4).collect(),
            [lowest, ref others @ ..] => {
                let nearest = NEAREST.powf((lowest + others.first().unwrap_or(&1.0)).recip());
                towards_zero(
                    2.0 * lowest,
                    nearest.max(100.0 * NEAREST / length(a - apex)),
                    order,
                )
            }
        };
        for (&(s, ds), &(t, dt)) in radial
            .iter()
            .flat_map(|radial| gauss(order + 2).iter().map(move |across| (radial, across)))
        {
            rule.points.push(apex + (a - apex + (b - a) * t) * s);
            rule.weights
                .push(cross(a - apex, b - apex).abs() * s * ds * dt);
        }

        self.shape(index).bend(rule, first);
    }

    /// The points and weights of a rule along one side of a triangle, which is good for ∂u/∂n.
    pub(crate) fn side_rule(
        &self,
        domain: &Domain,
        index: usize,
        k: usize,
        order: usize,
    ) -> Vec<(Point, f64)> {
        let triangle = self.triangles[index];
        let side = self.shape(index).side(k);
        let half = 0.5 * side.length();
        // On a natural edge, the flux is as bounded as u and the data are.
        let edge = self.boundary_facets[index][k].and_then(|face| domain.edges.get(face));
        let is_bounded = edge.is_some_and(|edge| !edge.operator.is_essential());
        let power = |corner: &Corner| {
            if is_bounded {
                1.0
            } else {
                corner.leading_exponent().min(1.0)
            }
        };
        let graded = |corner: &Corner| towards_zero(power(corner), NEAREST / half, order);
        let from_end = |(node, side): (usize, Curve)| {
            let rule = self.nodes[node]
                .corner
                .map_or_else(|| gauss(order).into(), |i| graded(&domain.corners[i]));
            rule.into_iter()
                .map(move |(t, dt)| (side.point(0.5 * t), half * dt))
        };
        [
            (triangle[k], side),
            (triangle[(k + 1) % 3], side.reversed()),
        ]
        .into_iter()
        .flat_map(from_end)
        .collect()
    }

    /// Such a rule for each edge of the domain.
    pub(crate) fn edge_rules(&self, domain: &Domain, order: usize) -> Vec<Rule> {
        let mut rules = vec![Rule::default(); domain.edges.len()];
        for (index, k) in
            (0..self.triangles.len()).flat_map(|index| (0..3).map(move |k| (index, k)))
        {
            let Some(rule) = self.boundary_facets[index][k].and_then(|edge| rules.get_mut(edge))
            else {
                continue;
            };
            for (point, weight) in self.side_rule(domain, index, k, order) {
                rule.points.push(point);
                rule.weights.push(weight);
            }
        }
        rules
    }
}
