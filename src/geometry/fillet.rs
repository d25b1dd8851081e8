//! A *fillet* rounds the vertex between two straight edges with an arc that is tangent to both.
//!
//! If the edges make the angle 2h, an arc of radius ρ touches each at ρ/tan h from the vertex. Its
//! middle lies on the bisector, at ρ(1/sin h − 1).

use super::{Bend, Contour};
use crate::math::{Curve, Point, cross};

/// Tangents within this angle of each other are one.
const TANGENT: f64 = 1e-7;

/// An arc of a contour that is a fillet.
pub(crate) struct FilletShape {
    /// The point where the two edges would meet without it.
    pub(crate) vertex: Point,
    pub(crate) radius: f64,
}

impl FilletShape {
    /// Recognises the edge that leaves a vertex as a fillet.
    pub(crate) fn of_edge(contour: &impl Contour, index: usize) -> Option<Self> {
        let first = contour.edge(contour.before(index)).next()?;
        let arc = contour.edge(index).next()?;
        let last = contour.edge(contour.after(index)).next()?;
        let is_fillet = contour.vertex_count() >= 4
            && (1e-3..0.99).contains(&arc.bulge.abs())
            && is_tangent(first, arc, arc.start)
            && is_tangent(last, arc, arc.end);
        if !is_fillet {
            return None;
        }
        let onwards = cross(arc.chord(), last.chord()) / cross(first.chord(), last.chord());
        Some(Self {
            vertex: arc.start + first.chord() * onwards,
            radius: arc.curvature().abs().recip(),
        })
    }
}

fn is_tangent(side: Curve, arc: Curve, at: Point) -> bool {
    side.is_straight() && (side.tangent(at) - arc.tangent(at)).norm() < TANGENT
}

/// A vertex with its two neighbours.
pub(crate) struct SharpVertex {
    pub(crate) at: Point,
    /// The vectors to the vertex before, and to the one after.
    arms: [Point; 2],
}

impl SharpVertex {
    pub(crate) fn new(contour: &impl Contour, index: usize) -> Self {
        let at = contour.point(index);
        let arms = [contour.before(index), contour.after(index)].map(|k| contour.point(k) - at);
        Self { at, arms }
    }

    /// Tells whether two straight edges, and no others, meet at an angle at a vertex.
    pub(crate) fn can_be_rounded(contour: &impl Contour, index: usize) -> bool {
        let Self {
            at,
            arms: [back, on],
        } = Self::new(contour, index);
        let visits = (0..contour.vertex_count()).filter(|&k| contour.point(k) == at);
        contour.bend(contour.before(index)) == Bend::Straight
            && contour.bend(index) == Bend::Straight
            && visits.count() == 1
            && cross(back, on).abs() > 1e-3 * back.norm() * on.norm()
    }

    /// Returns the vectors to the start, the middle and the end of an arc of unit radius.
    fn offsets(&self) -> [Point; 3] {
        let [back, on] = self.arms.map(|arm| arm / arm.norm());
        let half = 0.5 * (back / on).arg().abs();
        [
            back / half.tan(),
            (back + on) / (back + on).norm() * (half.sin().recip() - 1.0),
            on / half.tan(),
        ]
    }

    /// Returns the start, the middle and the end of the arc with this radius.
    pub(crate) fn arc(&self, radius: f64) -> [Point; 3] {
        self.offsets().map(|offset| self.at + offset * radius)
    }

    /// Returns the radius at which the arc would reach a neighbour.
    pub(crate) fn largest_radius(&self) -> f64 {
        let [to_start, ..] = self.offsets();
        let radii = self.arms.iter().map(|arm| arm.norm() / to_start.norm());
        radii.fold(f64::INFINITY, f64::min)
    }

    /// Returns the radius that brings the arc's middle nearest to a point.
    #[cfg(feature = "gui")]
    pub(crate) fn radius_at(&self, p: Point) -> f64 {
        let [_, to_middle, _] = self.offsets();
        ((p - self.at) / to_middle).re
    }
}
