//! Rules of integration that allow for the singularities of u.
//!
//! At a corner with the leading exponent λ, |∇u|² grows as r^(2λ−2) and ∂u/∂n as r^(λ−1). The rules
//! here crowd their points towards the vertex, and take what is left from that power.

use super::{Corner, Domain, Extent, Problem};
use crate::geometry::{CornerKind, LAYER_GROWTH, Mesh};
use crate::math::quadrature::{GOLDEN, crowded, towards_zero};
use crate::math::{Point, Rule, Site, cross, gauss, length};

/// Nearer to a vertex, points have too few digits.
const NEAREST: f64 = 1e-10;
/// Within this share of a triangle, the field of a point source counts as constant.
const WELL_CORE: f64 = 1e-7;

impl Corner {
    /// Makes a rule on [0, 1] for r|∇u|², along a ray of length `reach` from the corner.
    pub(crate) fn radial_rule(&self, reach: f64, order: usize) -> Vec<(f64, f64)> {
        match self.exponents(1.0)[..] {
            // With screening, the field fades within a small part of one panel.
            [] if self.kind == CornerKind::Well => towards_zero(2.0, WELL_CORE, 4 * order),
            [] => crowded(2, order + 4).collect(),
            [lowest, ref others @ ..] => {
                let second = others.first().unwrap_or(&1.0);
                let nearest = NEAREST.powf((lowest + second).recip());
                towards_zero(2.0 * lowest, nearest.max(100.0 * NEAREST / reach), order)
            }
        }
    }

    /// Makes a rule on [0, 1] for the flux through a face of length `reach` from the corner.
    pub(crate) fn flux_rule(
        &self,
        domain: &Domain,
        face: Option<usize>,
        reach: f64,
        order: usize,
    ) -> Vec<(f64, f64)> {
        // On a natural edge, the flux is as bounded as u and the data are.
        let edge = face.and_then(|face| domain.edges.get(face));
        let is_bounded = edge.is_some_and(|edge| !edge.is_essential());
        let power = if is_bounded {
            1.0
        } else {
            self.leading_exponent().min(1.0)
        };
        towards_zero(power, NEAREST / reach, order)
    }
}

impl Mesh {
    /// Makes a rule that is good for |∇u|², and for a boundary layer of this depth.
    pub(crate) fn energy_rule(&self, domain: &Domain, order: usize, depth: f64) -> Rule {
        let mut rule = Rule::default();
        for triangle in 0..self.triangles.len() {
            self.add_energy_rule(&mut rule, domain, triangle, order, depth);
        }
        rule
    }

    /// Adds one triangle's part of [`Self::energy_rule`].
    pub(crate) fn add_energy_rule(
        &self,
        rule: &mut Rule,
        domain: &Domain,
        triangle: usize,
        order: usize,
        depth: f64,
    ) {
        let nodes = self.corner_first(triangle);
        let corner = match self.nodes[nodes[0]].corner {
            Some(corner) if !self.is_layered(triangle, LAYER_GROWTH * depth) => {
                &domain.corners[corner]
            }
            _ => return self.add_layers(rule, triangle, order, depth),
        };
        let [apex, a, b] = nodes.map(|node| self.nodes[node].at);
        let jacobian = cross(a - apex, b - apex).abs();
        let first = rule.points.len();
        for (s, ds) in corner.radial_rule(length(a - apex), order) {
            for &(t, dt) in gauss(order + 2) {
                rule.points.push(apex + (a - apex + (b - a) * t) * s);
                rule.weights.push(jacobian * s * ds * dt);
            }
        }
        self.shape(triangle).bend(rule, first);
    }

    /// Returns the points and weights of a rule along side `k` of a triangle, which is good for
    /// ∂u/∂n. Each half of the side is graded towards its end, if that is a corner.
    pub(crate) fn side_rule(
        &self,
        domain: &Domain,
        triangle: usize,
        k: usize,
        order: usize,
    ) -> Vec<(Point, f64)> {
        let nodes = self.triangles[triangle];
        let side = self.shape(triangle).side(k);
        let half = 0.5 * side.length();
        let face = self.boundary_facets[triangle][k];
        let mut rule = Vec::new();
        for (end, away) in [(nodes[k], side), (nodes[(k + 1) % 3], side.reversed())] {
            let graded = match self.nodes[end].corner {
                None => gauss(order).into(),
                Some(corner) => domain.corners[corner].flux_rule(domain, face, half, order),
            };
            rule.extend(
                graded
                    .into_iter()
                    .map(|(t, dt)| (away.point(0.5 * t), half * dt)),
            );
        }
        rule
    }

    /// Joins the rules of [`Self::side_rule`] into one for each edge of the domain.
    pub(crate) fn edge_rules(&self, domain: &Domain, order: usize) -> Vec<Rule> {
        let mut rules = vec![Rule::default(); domain.edges.len()];
        for (triangle, faces) in self.boundary_facets.iter().enumerate() {
            for (k, face) in faces.iter().enumerate() {
                let Some(rule) = face.and_then(|edge| rules.get_mut(edge)) else {
                    continue;
                };
                for (point, weight) in self.side_rule(domain, triangle, k, order) {
                    rule.points.push(point);
                    rule.weights.push(weight);
                }
            }
        }
        rules
    }
}

impl Problem {
    /// Returns sites for a rule's points, with their weights. On a prism each point gets `heights`
    /// of them, evenly spread and shifted from one point to the next. The weights then give the
    /// mean over the height. If u is a vector, each point gets one for each of its two components.
    pub(crate) fn stacked(&self, rule: &Rule, heights: usize) -> (Vec<Site>, Rule) {
        if self.elastic().is_some() {
            let sites = [0, 1].map(|component| {
                rule.points
                    .iter()
                    .map(move |&at| Site::of_component(at, component))
            });
            return (
                sites.into_iter().flatten().collect(),
                Rule {
                    points: rule.points.repeat(2),
                    weights: rule.weights.repeat(2),
                },
            );
        }

        let Extent::Prism(prism) = self.extent else {
            return (Site::all(&rule.points, 0.0), rule.clone());
        };
        let mut sites = Vec::new();
        let mut stack = Rule::default();
        for (i, (&at, weight)) in rule.points.iter().zip(&rule.weights).enumerate() {
            let shift = (0.5 + GOLDEN * i as f64).fract();
            for k in 0..heights {
                let z = prism.height_at((k as f64 + shift) / heights as f64);
                sites.push(Site { at, z });
                stack.points.push(at);
                stack.weights.push(weight / heights as f64);
            }
        }
        (sites, stack)
    }
}
