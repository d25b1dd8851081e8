//! The stream function ψ of a flow, with u = (∂ψ/∂y, −∂ψ/∂x). Along any path,
//!
//! ```text
//! dψ = uₓ dy − u_y dx.
//! ```
//!
//! ψ is first followed round the boundary, and then from the nearest edge to each point. So it keeps
//! its digits beside a wall, where a corner's eddies are far weaker than the flow. It is zero on the
//! first wall. Round a hole through which fluid enters, ψ has no single value, and jumps somewhere.

use rayon::prelude::*;

use super::{Elastic, States, Support};
use crate::math::quadrature::crowded;
use crate::math::{Point, cross, dot, length, panel};
use crate::physics::diffusion::panel_ends;

/// Each panel of an edge has this many points.
const EDGE_ORDER: usize = 8;
/// This many panels shrink towards each end of an edge.
const GRADED_PANELS: i32 = 12;
/// One thread takes this many points at a time.
const BLOCK: usize = 256;

/// This is ψ along all the edges.
struct StreamFunction<'a> {
    elastic: Elastic<'a>,
    states: States<'a>,
    order: usize,
    /// Each edge has ψ at some shares of the way along it, from its start on.
    known: Vec<Vec<(f64, f64)>>,
}

impl StreamFunction<'_> {
    fn is_tight(&self, edge: usize) -> bool {
        self.elastic.support(edge) != Support::Loaded && self.elastic.is_idle(edge)
    }

    /// Returns what flows out through an edge between two shares of the way along it.
    fn outflow(&self, edge: usize, [from, to]: [f64; 2]) -> f64 {
        if self.is_tight(edge) {
            return 0.0;
        }
        let shape = &self.elastic.domain().edges[edge];
        let (points, weights): (Vec<_>, Vec<_>) = panel(from, to, EDGE_ORDER)
            .map(|(share, weight)| (shape.curve.point(share), weight))
            .unzip();
        let velocities: Vec<_> = if self.elastic.support(edge) == Support::Held {
            points
                .iter()
                .map(|&p| self.elastic.edge_data(edge, p).unwrap_or_default())
                .collect()
        } else {
            let inside: Vec<_> = points.iter().map(|&p| shape.just_inside(p)).collect();
            (self.states)(&inside).iter().map(|state| state.u).collect()
        };
        let flows = (0..points.len())
            .map(|k| weights[k] * dot(velocities[k], shape.curve.normal(points[k])));
        flows.sum::<f64>() * shape.curve.length()
    }

    /// Follows ψ round one loop, from zero at the start of an edge.
    fn follow(&mut self, hole: usize) {
        let domain = self.elastic.domain();
        let edges = domain.loops[hole].clone();
        let first = edges
            .clone()
            .find(|&edge| self.is_tight(edge))
            .unwrap_or(edges.start);
        let mut value = 0.0;
        for edge in (first..edges.end).chain(edges.start..first) {
            let mut ends = panel_ends(domain.edges[edge].curve, &self.elastic.problem.peaks);
            for share in (1..=GRADED_PANELS).map(|k| 0.25 * 0.4_f64.powi(k)) {
                ends.extend([share, 1.0 - share]);
            }
            ends.sort_by(f64::total_cmp);
            for &[from, to] in ends.array_windows() {
                self.known[edge].push((from, value));
                value += self.outflow(edge, [from, to]);
            }
        }
        // What the rules miss of a sealed loop must not part the two walls of a corner.
        for edge in (edges.start..first)
            .rev()
            .chain((first + 1..edges.end).rev())
        {
            if !self.is_tight(edge) || value.abs() > 1e-6 {
                break;
            }
            self.known[edge]
                .iter_mut()
                .for_each(|(_, known)| *known = 0.0);
        }
    }

    fn on_edge(&self, edge: usize, at: Point) -> f64 {
        let share = self.elastic.domain().edges[edge]
            .curve
            .fraction(at)
            .clamp(0.0, 1.0);
        let known = &self.known[edge];
        let (from, value) = known[known.partition_point(|&(from, _)| from <= share).max(1) - 1];
        value + self.outflow(edge, [from, share])
    }

    /// Finds the nearest of some edges, and the point on it. Of a crack's two faces it takes the one
    /// that looks at `p`.
    fn foot(&self, edges: impl Iterator<Item = usize>, p: Point) -> (usize, Point, f64) {
        let feet = edges.map(|edge| {
            let curve = self.elastic.domain().edges[edge].curve;
            let foot = curve.nearest(p);
            let is_behind = dot(p - foot, curve.normal(foot)) > 0.0;
            (
                edge,
                foot,
                length(p - foot) + if is_behind { 1e-13 } else { 0.0 },
            )
        });
        feet.min_by(|a, b| a.2.total_cmp(&b.2))
            .expect("a domain has edges")
    }

    /// Returns ψ at some points, each of which comes with an edge and its foot there.
    fn beyond(&self, paths: &[(Point, usize, Point)]) -> Vec<f64> {
        let rule: Vec<_> = crowded(2, self.order).collect();
        let mut points = Vec::with_capacity(rule.len() * paths.len());
        for &(p, edge, foot) in paths {
            let start = self.elastic.domain().edges[edge].just_inside(foot);
            points.extend(rule.iter().map(|&(share, _)| start + (p - start) * share));
        }
        let states = (self.states)(&points);
        let values =
            paths
                .iter()
                .zip(states.chunks(rule.len()))
                .map(|(&(p, edge, foot), states)| {
                    let mean: Point = states
                        .iter()
                        .zip(&rule)
                        .map(|(state, &(_, weight))| state.u * weight)
                        .sum();
                    self.on_edge(edge, foot) + cross(mean, p - foot)
                });
        values.collect()
    }

    /// Gives each hole its level, across the shortest gap to a loop that has one.
    fn join_holes(&mut self) {
        let domain = self.elastic.domain();
        // Each edge of a hole that is still apart has its middle, and the nearest foot so far.
        let mut apart: Vec<_> = (domain.loops[0].end..domain.edges.len())
            .map(|edge| {
                (
                    edge,
                    domain.edges[edge].curve.middle(),
                    (0, Point::ZERO, f64::INFINITY),
                )
            })
            .collect();
        let mut joined = domain.loops[0].clone();
        loop {
            for (_, middle, nearest) in &mut apart {
                let foot = self.foot(joined.clone(), *middle);
                if foot.2 < nearest.2 {
                    *nearest = foot;
                }
            }
            let Some(&(edge, middle, (from, foot, _))) =
                apart.iter().min_by(|a, b| a.2.2.total_cmp(&b.2.2))
            else {
                return;
            };
            let shift = self.beyond(&[(middle, from, foot)])[0] - self.on_edge(edge, middle);
            joined = domain
                .loops
                .iter()
                .find(|edges| edges.contains(&edge))
                .cloned()
                .unwrap_or_default();
            for (_, value) in self.known[joined.clone()].iter_mut().flatten() {
                *value += shift;
            }
            apart.retain(|(edge, ..)| !joined.contains(edge));
        }
    }
}

impl Elastic<'_> {
    /// Returns ψ at some points, in the user's units. Each path has `order` points.
    pub(super) fn stream(self, states: States<'_>, points: &[Point], order: usize) -> Vec<f64> {
        let domain = self.domain();
        let mut stream = StreamFunction {
            elastic: self,
            states,
            order,
            known: vec![Vec::new(); domain.edges.len()],
        };
        for hole in 0..domain.loops.len() {
            stream.follow(hole);
        }
        stream.join_holes();
        let blocks = points.par_chunks(BLOCK).flat_map_iter(|block| {
            let paths: Vec<_> = block
                .iter()
                .map(|&p| {
                    let (edge, foot, _) = stream.foot(0..domain.edges.len(), p);
                    (p, edge, foot)
                })
                .collect();
            stream.beyond(&paths)
        });
        blocks
            .map(|value| value * self.problem.magnitude * domain.scale)
            .collect()
    }
}
