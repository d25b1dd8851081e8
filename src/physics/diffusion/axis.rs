//! A body of revolution is its outline turned about the y axis, so x is the radius:
//!
//! ```text
//! −(1/x) div(x k∇u) + A²u = f,      volume = 2πx dx dy.
//! ```
//!
//! An edge on the axis bounds nothing, and so takes no data.

use std::f64::consts::TAU;

use super::{Condition, Domain, Formulas, Outline};
use crate::geometry::{Bend, Geometry};
use crate::math::{Point, Rule, coordinates};
use crate::physics::{Fault, Place};

/// A vertex within this share of its outline's size from x = 0 lies on the axis.
const ON_AXIS: f64 = 1e-10;

/// Tells whether the edge that leaves a vertex of an outline runs along x = 0.
pub(crate) fn is_on_axis(outline: &Outline, index: usize) -> bool {
    let size = outline
        .iter()
        .fold(0.0, |most, vertex| vertex.at.re.abs().max(most));
    let ends = [index, (index + 1) % outline.len()].map(|k| outline[k].at);
    outline[index].bend == Bend::Straight
        && ends[0] != ends[1]
        && ends.iter().all(|end| end.re.abs() <= ON_AXIS * size)
}

/// Returns the x of the axis in unit coordinates, after checking that the outline stays beside it.
pub(super) fn find(geometry: &Geometry) -> Result<f64, Fault> {
    let axis = geometry.unit_from_user(Point::ZERO).re;
    for edge in &geometry.edges {
        let leftmost = edge.curve.extreme(-Point::ONE);
        if leftmost.re < axis - geometry.resolution() {
            let at = geometry.user_from_unit(leftmost);
            let why = format!(
                "crosses the axis, and reaches {}: x is the radius of a revolved outline, so draw \
                 only the half with x ≥ 0",
                coordinates(at)
            );
            return Err(Fault::new(Place::Edge(edge.id), why).at(at));
        }
    }
    Ok(axis)
}

impl Domain {
    pub(crate) fn is_revolved(&self) -> bool {
        self.axis.is_some()
    }

    /// Returns the distance of a point from the axis, in unit coordinates, if there is an axis.
    pub(crate) fn radius_at(&self, p: Point) -> Option<f64> {
        self.axis.map(|axis| (p.re - axis).max(0.0))
    }

    /// Moves a point a little away from the axis, where the equation divides by zero.
    pub(crate) fn off_axis(&self, p: Point) -> Point {
        const LEAST_RADIUS: f64 = 5e-3;
        self.radius_at(p)
            .map_or(p, |radius| p + (LEAST_RADIUS - radius).max(0.0))
    }

    pub(crate) fn touches_axis(&self, p: Point) -> bool {
        self.radius_at(p)
            .is_some_and(|radius| radius <= self.resolution())
    }

    /// Tells whether a face lies on the axis.
    pub(crate) fn is_axis(&self, face: usize) -> bool {
        let (curve, _) = self.face(face);
        curve.is_straight() && curve.ends().into_iter().all(|end| self.touches_axis(end))
    }

    /// Returns the factor that turns an area into a volume at a point: the user's length of the
    /// circle that the point sweeps. In the plane it is one.
    pub(crate) fn girth(&self, p: Point) -> f64 {
        self.radius_at(p)
            .map_or(1.0, |radius| TAU * radius * self.scale)
    }

    /// Returns the rule for the whole body: its weights are multiplied by the girth.
    pub(crate) fn swept(&self, rule: &Rule) -> Rule {
        let pairs = rule.points.iter().zip(&rule.weights);
        Rule {
            points: rule.points.clone(),
            weights: pairs.map(|(&p, weight)| weight * self.girth(p)).collect(),
        }
    }

    /// Refuses data on the axis.
    pub(super) fn check_axis(&self, formulas: &Formulas) -> Result<(), Fault> {
        for (index, edge) in self.edges.iter().enumerate() {
            let data = &formulas.edges[edge.id.outline][edge.id.index];
            let has_no_data = data.is_exact || data.value.constant() == Some(0.0);
            if self.is_axis(index) && !(edge.condition == Condition::Neumann && has_no_data) {
                let why = "lies on the axis, which is inside the body and takes no data: \
                           tag it \"axis\", or move it off the axis to make a thin bore";
                let middle = self.user_from_unit(edge.curve.middle());
                return Err(Fault::new(Place::Edge(edge.id), why).at(middle));
            }
        }
        Ok(())
    }
}
