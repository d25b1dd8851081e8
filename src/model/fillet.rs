//! Rounds the vertex between two straight edges with an arc that is tangent to both.

use super::{Bend, Outline, Vertex};
use crate::math::{Curve, Point, cross};

/// Tangents within this angle of each other are one.
const TANGENT: f64 = 1e-7;

/// A vertex that can be rounded, in its outline as that is with the vertex sharp.
#[derive(Clone, Debug)]
pub(crate) struct Fillet {
    pub(crate) sharp: Outline,
    pub(crate) index: usize,
    /// That it has now, or zero.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) radius: f64,
    /// The arc as it is now, whose condition is kept.
    arc: Vertex,
}

impl Fillet {
    /// Of the arc that leaves a vertex, if it is a fillet.
    pub(crate) fn of_edge(ring: &Outline, index: usize) -> Option<Self> {
        let [before, next] = [ring.len() - 1, 1].map(|step| (index + step) % ring.len());
        let [Some(first), Some(arc), Some(last)] =
            [before, index, next].map(|k| ring.edge(k).next())
        else {
            return None;
        };
        let is_tangent = |side: Curve, at| {
            side.is_straight() && (side.tangent(at) - arc.tangent(at)).norm() < TANGENT
        };
        if ring.len() < 4
            || !(1e-3..0.99).contains(&arc.bulge.abs())
            || !is_tangent(first, arc.start)
            || !is_tangent(last, arc.end)
        {
            return None;
        }
        let mut sharp = ring.clone();
        sharp[next].at = arc.start
            + first.chord()
                * (cross(arc.chord(), last.chord()) / cross(first.chord(), last.chord()));
        sharp.remove(index);
        Some(Self {
            sharp,
            index: next - usize::from(next > index),
            radius: arc.curvature().abs().recip(),
            arc: ring[index].clone(),
        })
    }

    /// Of a vertex between straight edges, or at either end of a fillet.
    pub(crate) fn of_vertex(ring: &Outline, index: usize) -> Option<Self> {
        let before = (index + ring.len() - 1) % ring.len();
        let fillet = Self {
            sharp: ring.clone(),
            index,
            radius: 0.0,
            arc: ring[index].clone(),
        };
        let [back, on] = fillet.arms();
        let is_plain = [before, index]
            .iter()
            .all(|&k| ring[k].bend == Bend::Straight)
            && ring
                .iter()
                .filter(|vertex| vertex.at == ring[index].at)
                .count()
                == 1
            && cross(back, on).abs() > 1e-3 * back.norm() * on.norm();
        is_plain
            .then_some(fillet)
            .or_else(|| Self::of_edge(ring, index))
            .or_else(|| Self::of_edge(ring, before))
    }

    fn vertex(&self) -> Point {
        self.sharp[self.index].at
    }

    /// From the sharp vertex to its two neighbours.
    fn arms(&self) -> [Point; 2] {
        [self.sharp.len() - 1, 1]
            .map(|step| self.sharp[(self.index + step) % self.sharp.len()].at - self.vertex())
    }

    /// From the sharp vertex to the start, the middle and the end of an arc of unit radius.
    fn offsets(&self) -> [Point; 3] {
        let [back, on] = self.arms().map(|arm| arm / arm.norm());
        let half = 0.5 * (back / on).arg().abs();
        [
            back / half.tan(),
            (back + on) / (back + on).norm() * (half.sin().recip() - 1.0),
            on / half.tan(),
        ]
    }

    /// The radius at which the arc would reach a neighbour.
    pub(crate) fn largest(&self) -> f64 {
        self.arms()
            .map(|arm| arm.norm() / self.offsets()[0].norm())
            .into_iter()
            .fold(f64::INFINITY, f64::min)
    }

    /// The radius that brings the arc's middle nearest to a point.
    #[cfg(feature = "gui")]
    pub(crate) fn radius_at(&self, p: Point) -> f64 {
        ((p - self.vertex()) / self.offsets()[1]).re
    }

    /// The outline with the arc as its edge [`Self::index`].
    pub(crate) fn rounded(&self, radius: f64) -> Outline {
        let [start, middle, end] = self.offsets().map(|offset| self.vertex() + offset * radius);
        let mut ring = self.sharp.clone();
        ring[self.index].at = end;
        ring.insert(
            self.index,
            Vertex {
                at: start,
                bend: Bend::Through(middle),
                ..self.arc.clone()
            },
        );
        ring
    }
}

#[cfg(test)]
#[test]
fn every_vertex_is_rounded_smoothly_and_found_again() {
    let draft = super::Draft::polygon(
        &[
            [0., 0.],
            [1., 0.2],
            [0.8, 1.],
            [-1., 0.9],
            [-1.2, -1.],
            [0.1, -1.],
        ],
        "",
        "1",
    );
    for index in 0..6 {
        let ring = Fillet::of_vertex(&draft.outlines[0], index)
            .unwrap()
            .rounded(0.1);
        let corners = super::Domain::new(std::slice::from_ref(&ring))
            .unwrap()
            .corners;
        assert!(
            corners[index..index + 2]
                .iter()
                .all(|corner| (corner.angle - std::f64::consts::PI).abs() < 1e-12)
        );
        let again = Fillet::of_vertex(&ring, index + 1).unwrap();
        assert!(
            (again.radius - 0.1).abs() < 1e-12
                && (again.vertex() - draft.outlines[0][index].at).norm() < 1e-12
        );
    }
}
