//! Rules of integration on a mesh.
//!
//! A boundary layer falls as e^(−d/depth) with the distance d from the boundary. A triangle that is
//! far larger than the depth is divided into strips along its boundary facets, which end at
//! d = 2 · depth · 4ⁿ. Each strip gets a Gauss rule of its own.

use super::{Mesh, sides};
use crate::math::{Curve, Rule};

/// Each strip reaches this many times as far from the boundary facet as the last.
pub(crate) const LAYER_GROWTH: f64 = 4.0;

impl Mesh {
    /// Makes a rule of `order`² points on each triangle, crowded towards any corner it touches.
    pub(crate) fn rule(&self, order: usize) -> Rule {
        self.layered_rule(order, f64::INFINITY)
    }

    /// Makes a rule with more points towards the boundary, for a layer of this depth.
    pub(crate) fn layered_rule(&self, order: usize, depth: f64) -> Rule {
        let mut rule = Rule::default();
        for triangle in 0..self.triangles.len() {
            self.add_layers(&mut rule, triangle, order, depth);
        }
        rule
    }

    /// Tells whether a triangle's plain rule would pass such a layer by.
    pub(crate) fn is_layered(&self, triangle: usize, depth: f64) -> bool {
        self.boundary_facets[triangle].iter().any(Option::is_some)
            && sides(self.triangles[triangle])
                .into_iter()
                .any(|side| self.chord_length(side) > LAYER_GROWTH * depth)
    }

    /// Adds one triangle's part of [`Self::layered_rule`].
    pub(crate) fn add_layers(&self, rule: &mut Rule, triangle: usize, order: usize, depth: f64) {
        let first = rule.points.len();
        if self.is_layered(triangle, depth) {
            self.add_strips(rule, triangle, order, depth);
        } else {
            let points = self.corner_first(triangle).map(|node| self.nodes[node].at);
            rule.add_triangle(points, order, order);
        }
        self.shape(triangle).bend(rule, first);
    }

    /// Returns the nodes of a triangle. If one is at a corner of the domain, it comes first.
    pub(crate) fn corner_first(&self, triangle: usize) -> [usize; 3] {
        let mut nodes = self.triangles[triangle];
        nodes.sort_by_key(|&node| self.nodes[node].corner.is_none());
        nodes
    }

    /// Adds the strips of a triangle, taken as straight. One with several boundary facets is first
    /// divided into three at its centroid.
    fn add_strips(&self, rule: &mut Rule, triangle: usize, order: usize, depth: f64) {
        let faces = self.boundary_facets[triangle];
        let points = self.triangles[triangle].map(|node| self.nodes[node].at);
        let has_one_facet = faces.iter().flatten().count() == 1;
        for k in (0..3).filter(|&k| !has_one_facet || faces[k].is_some()) {
            let [a, b, opposite] = [0, 1, 2].map(|step| points[(k + step) % 3]);
            let apex = if has_one_facet {
                opposite
            } else {
                (a + b + opposite) / 3.0
            };
            // A strip's reach is a share of the way from the side to the apex.
            let first = faces[k].map_or(1.0, |_| 2.0 * depth / Curve::segment(a, b).distance(apex));
            let reaches = std::iter::successors(Some(first), |&reach| {
                (reach < 1.0).then_some(LAYER_GROWTH * reach)
            });
            let mut outer = 1.0;
            for reach in reaches {
                let inner = (1.0 - reach).max(0.0);
                rule.add_strip([apex, a, b], [inner, outer], order, order);
                outer = inner;
            }
        }
    }
}
