//! The quantities of a solid or a flow, in the user's units and for a unit of thickness. The forces on
//! the edges must balance the body force,
//!
//! ```text
//! ∮ σn + ∫ f = 0,
//! ```
//!
//! and what they miss of that adds to the error of each force that no condition gives. If only one edge
//! has such a force, the balance gives it.

use super::{Elastic, States, Support};
use crate::geometry::VertexId;
use crate::math::{Panels, Point, Rule, dot, length};
use crate::physics::diffusion::{Quantity, QuantityRules, RawQuantity};

/// These are the integrals along one edge, in unit coordinates.
#[derive(Clone, Copy, Default)]
struct EdgeTotals {
    force: Point,
    outflow: f64,
    /// These are the integrals of |σn| and of |u|.
    gross_force: f64,
    gross_flow: f64,
    /// This is true if the force is read from the solution, and not from the data.
    is_reaction: bool,
    /// The rule may leave this error in a force that the data give.
    error_of_data: f64,
}

impl Elastic<'_> {
    /// Integrates the traction that an edge is given, and returns the error of that too.
    fn given_force(self, edge: usize, stops: &[f64]) -> (Point, f64) {
        let curve = self.domain().edges[edge].curve;
        let [x, y] = [Point::ONE, Point::I].map(|direction| {
            let data = |share| {
                self.edge_data(edge, curve.point(share))
                    .map_or(f64::NAN, |data| dot(data, direction))
            };
            Panels::new(&data, stops).mean().times(curve.length())
        });
        (Point::new(x.value, y.value), x.error + y.error)
    }

    fn along(self, edge: usize, rule: &Rule, stops: &[f64], states: States<'_>) -> EdgeTotals {
        let shape = &self.domain().edges[edge];
        let support = self.support(edge);
        let inside: Vec<_> = rule.points.iter().map(|&p| shape.just_inside(p)).collect();
        let mut totals = EdgeTotals {
            is_reaction: support != Support::Loaded,
            ..EdgeTotals::default()
        };
        for ((&p, weight), state) in rule.points.iter().zip(&rule.weights).zip(states(&inside)) {
            let normal = shape.curve.normal(p);
            let mut traction = state.traction(normal);
            let mut u = state.u;
            match support {
                Support::Held => u = self.edge_data(edge, p).unwrap_or(u),
                Support::Sliding => {
                    traction = normal * dot(traction, normal);
                    u = Point::ZERO;
                }
                Support::Loaded => {}
            }
            totals.force += traction * weight;
            totals.outflow += dot(u, normal) * weight;
            totals.gross_force += length(traction) * weight;
            totals.gross_flow += length(u) * weight;
        }
        if support == Support::Loaded {
            (totals.force, totals.error_of_data) = self.given_force(edge, stops);
        }
        totals
    }

    /// Returns the totals of each edge. The force is infinite on both sides of a jump in the data.
    fn edge_totals(self, rules: &QuantityRules, states: States<'_>) -> Vec<EdgeTotals> {
        let domain = self.domain();
        let mut totals: Vec<_> = (0..domain.edges.len())
            .map(|edge| self.along(edge, &rules.edges[edge], &rules.stops[edge], states))
            .collect();
        for (index, corner) in domain.corners.iter().enumerate() {
            for edge in corner
                .edges
                .into_iter()
                .flatten()
                .filter(|_| self.jump(index) != 0.0)
            {
                totals[edge].force = Point::new(f64::INFINITY, f64::INFINITY);
            }
        }
        totals
    }

    fn energy(self, area: &Rule, states: States<'_>) -> RawQuantity {
        let samples = area.points.iter().zip(states(&area.points));
        let work = area.integral(samples.map(|(&p, state)| state.work(self.material_at(p))));
        let unit = self.unit_of_stress() * self.problem.magnitude * self.domain().scale;
        let work = if self.problem.has_energy() {
            work * unit
        } else {
            f64::INFINITY
        };
        if self.is_flow() {
            RawQuantity::new(Quantity::Dissipation, work, work)
        } else {
            RawQuantity::new(Quantity::StrainEnergy, 0.5 * work, work)
        }
    }

    /// Returns the force that the solution leaves over.
    fn imbalance(self, area: &Rule, totals: &[EdgeTotals]) -> Point {
        let mut net: Point = totals.iter().map(|edge| edge.force).sum();
        for (&p, weight) in area
            .points
            .iter()
            .zip(&area.weights)
            .take_while(|_| self.has_force())
        {
            net += self
                .force(self.domain().material_at(p), p)
                .unwrap_or_default()
                * weight;
        }
        if net.is_finite() { net } else { Point::ZERO }
    }

    /// Integrates every quantity of a solution.
    pub(crate) fn integrate(self, rules: &QuantityRules, states: States<'_>) -> Vec<RawQuantity> {
        let domain = self.domain();
        let mut totals = self.edge_totals(rules, states);
        let mut imbalance = self.imbalance(&rules.area, &totals);
        let error_of_data = totals.iter().map(|edge| edge.error_of_data).sum();
        let reactions: Vec<_> = (0..totals.len())
            .filter(|&edge| totals[edge].is_reaction)
            .collect();
        if let [first, ..] = reactions[..]
            && reactions
                .iter()
                .all(|&edge| domain.edges[edge].id == domain.edges[first].id)
        {
            totals[first].force -= std::mem::take(&mut imbalance);
            totals[first].error_of_data = error_of_data;
        }
        let largest = totals
            .iter()
            .fold(0.0, |most, edge| edge.gross_force.max(most));
        let unit_of_force = self.unit_of_stress() * domain.scale;
        let unit_of_flow = self.problem.magnitude * domain.scale;
        let pieces = |id: VertexId| {
            totals
                .iter()
                .zip(&domain.edges)
                .filter(move |(_, edge)| edge.id == id)
                .map(|(piece, _)| piece)
        };
        let mut raws = vec![self.energy(&rules.area, states)];
        for quantity in [Quantity::ForceX, Quantity::ForceY] {
            for id in domain.drawn_edges() {
                let force = pieces(id).map(|piece| piece.force).sum::<Point>() * unit_of_force;
                let mut raw = RawQuantity::new(
                    quantity,
                    if quantity == Quantity::ForceX {
                        force.re
                    } else {
                        force.im
                    },
                    0.0,
                );
                raw.edge = Some(id);
                raw.rounding =
                    pieces(id).map(|piece| piece.error_of_data).sum::<f64>() * unit_of_force;
                if pieces(id).any(|piece| piece.is_reaction) {
                    raw.size = largest * unit_of_force;
                    raw.imbalance = length(imbalance) * unit_of_force;
                }
                raws.push(raw);
            }
        }
        for id in domain.drawn_edges().filter(|_| self.is_flow()) {
            let outflow = pieces(id).map(|piece| piece.outflow).sum::<f64>() * unit_of_flow;
            let size = pieces(id).map(|piece| piece.gross_flow).sum::<f64>() * unit_of_flow;
            raws.push(RawQuantity {
                edge: Some(id),
                ..RawQuantity::new(Quantity::Outflow, outflow, size)
            });
        }
        raws
    }
}
