//! How a sweep reshapes a drawing to give one vertex another angle.

use serde::{Deserialize, Serialize};

use crate::geometry::{Contour, CornerKind, VertexId};
use crate::math::geometry::with_angle;
use crate::math::{Point, dot};
use crate::model::Draft;
use crate::notation::rounded;
use crate::physics::diffusion::{Corner, Domain, Outline};
use crate::physics::{Fault, Place};

/// A reshaped vertex must have its angle to within this many degrees.
const ANGLE_TOLERANCE: f64 = 1e-4;

/// This says what moves when an angle changes. It is the same for all values of a sweep, so that
/// their shapes are of one family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum AngleMotion {
    /// The vertex moves square to the line between its neighbours. A wide angle takes it far away.
    #[default]
    Vertex,
    /// The vertex stays, and its two edges turn about it by equal angles. They keep their lengths.
    Edges,
    /// The tip of a cone moves along the axis of a revolved outline, and so stays a cone.
    Axis,
}

impl AngleMotion {
    /// Says what moves, as a sentence.
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Vertex => "The vertex moves square to the line between its neighbours.",
            Self::Edges => "The vertex stays, and its two edges turn about it.",
            Self::Axis => "The vertex moves along the axis.",
        }
    }

    /// Returns the motion that reaches the most of these angles. In a tie, the vertex moves. An end
    /// of an edge on the axis always stays on the axis.
    pub(super) fn best_for(draft: &Draft, id: VertexId, angles: &[f64]) -> Self {
        if cone_neighbours(draft, id).is_some() {
            return Self::Axis;
        }
        let missed = Self::Vertex.count_missed(draft, id, angles);
        if missed > 0 && Self::Edges.count_missed(draft, id, angles) < missed {
            Self::Edges
        } else {
            Self::Vertex
        }
    }

    fn count_missed(self, draft: &Draft, id: VertexId, angles: &[f64]) -> usize {
        angles
            .iter()
            .filter(|&&degrees| self.reshaped(draft, id, degrees).is_err())
            .count()
    }

    /// Returns the draft in which a vertex has an angle of so many degrees.
    pub(super) fn reshaped(
        self,
        draft: &Draft,
        id: VertexId,
        degrees: f64,
    ) -> Result<Draft, Fault> {
        let domain = draft.domain()?;
        let refuse = |why: &str| Err(Fault::new(Place::Vertex(id), why));
        let Some(corner) = corner_at(&domain, id) else {
            return refuse("repeats its neighbour, so it has no angle: choose another");
        };
        let is_plain = !corner.is_curved() && corner.kind == CornerKind::Vertex;
        let Some([first, last]) = corner.flanks.filter(|_| is_plain) else {
            return refuse("is not between two straight edges of the boundary: choose another");
        };
        let after = domain.edges[first.edge].curve.end;
        let before = domain.edges[last.edge].curve.start;
        if before == after {
            return refuse("is the tip of a crack, whose angle is fixed: choose another");
        }
        if !(1.0..=359.0).contains(&degrees) {
            return refuse("takes angles from 1 to 359 degrees");
        }

        let mut reshaped = draft.clone();
        let ring = &mut reshaped.outlines[id.outline];
        super::free_coordinates(ring);
        let angle = degrees.to_radians();
        match self {
            Self::Vertex => {
                let moved = with_angle([before, corner.at, after], angle);
                ring[id.index].at = domain.user_from_unit(moved);
            }
            Self::Edges => turn_edges(ring, corner, angle),
            Self::Axis => {
                let neighbours = cone_neighbours(draft, id).filter(|_| degrees < 180.0);
                let Some([on_axis, rim]) = neighbours else {
                    return refuse(
                        "is the tip of a cone, whose angle from the axis is below 180 degrees",
                    );
                };
                let tip = &mut ring[id.index].at;
                let upwards = (on_axis.im - tip.im).signum();
                tip.im = rim.im - upwards * rim.re / angle.tan();
            }
        }
        let Some(obstacle) = obstacle(&reshaped, id, degrees) else {
            return Ok(reshaped);
        };
        let own = rounded(corner.angle.to_degrees(), 4);
        refuse(&format!(
            "cannot take this angle, since then {obstacle}: choose one nearer to its own {own}"
        ))
    }
}

/// Returns the neighbours of a vertex at which an edge on the axis ends: that on the axis, and then
/// the other.
pub(super) fn cone_neighbours(draft: &Draft, id: VertexId) -> Option<[Point; 2]> {
    let ring = &draft.outlines[id.outline];
    let before = ring.before(id.index);
    let after = ring.after(id.index);
    if draft.is_axis(id) {
        Some([ring[after].at, ring[before].at])
    } else {
        let arriving = VertexId {
            index: before,
            ..id
        };
        draft
            .is_axis(arriving)
            .then(|| [ring[before].at, ring[after].at])
    }
}

fn corner_at(domain: &Domain, id: VertexId) -> Option<&Corner> {
    domain.corners.iter().find(|corner| corner.id == id)
}

/// Turns both edges of a corner about its vertex, until they enclose an angle in radians.
fn turn_edges(ring: &mut Outline, corner: &Corner, angle: f64) {
    let index = corner.id.index;
    let vertex = ring[index].at;
    let mut neighbours = [ring.after(index), ring.before(index)];
    // The outline may run either way round. The neighbour at θ = 0 is to come first.
    let [next, previous] = neighbours.map(|neighbour| {
        let offset = ring[neighbour].at - vertex;
        dot(offset, corner.direction) / offset.norm()
    });
    if previous > next {
        neighbours.reverse();
    }
    let half = 0.5 * (angle - corner.angle);
    for (neighbour, turn) in neighbours.into_iter().zip([-half, half]) {
        ring[neighbour].at = vertex + (ring[neighbour].at - vertex) * Point::cis(turn);
    }
}

/// Says what is wrong with a reshaped draft, if anything is.
fn obstacle(draft: &Draft, id: VertexId, degrees: f64) -> Option<String> {
    match draft.domain() {
        // The cure that follows the colon is meant for somebody who has drawn this outline.
        Err(fault) => fault.message.split(": ").next().map(String::from),
        Ok(domain) => {
            let has_angle = corner_at(&domain, id).is_some_and(|corner| {
                (corner.angle.to_degrees() - degrees).abs() < ANGLE_TOLERANCE
            });
            (!has_angle).then(|| "the outline turns inside out".into())
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_vertex(draft: &Draft) -> VertexId {
        VertexId::new(&draft.outlines, 0, 0)
    }

    #[test]
    fn a_vertex_takes_the_angle_asked_for_in_either_orientation() {
        for (motion, angles) in [
            (AngleMotion::Vertex, [100.0, 180.0, 200.0, 300.0]),
            (AngleMotion::Edges, [120.0, 180.0, 330.0, 359.0]),
        ] {
            for is_reversed in [false, true] {
                let mut draft = Draft::l_shape("", "1");
                if is_reversed {
                    draft.outlines[0][1..].reverse();
                }
                let id = first_vertex(&draft);
                for degrees in angles {
                    let reshaped = motion.reshaped(&draft, id, degrees).unwrap();
                    let domain = reshaped.domain().unwrap();
                    let found = corner_at(&domain, id).unwrap().angle.to_degrees();
                    assert!((found - degrees).abs() < 1e-9, "{motion:?}: {found}");
                }
            }
        }
    }

    #[test]
    fn the_tip_of_a_cone_stays_on_the_axis() {
        let points = [[0., 1.], [0.25, 0.], [2., 0.], [2., 2.], [0., 2.]];
        for is_reversed in [false, true] {
            let mut draft = Draft::polygon(&points, "", "1");
            if is_reversed {
                draft.outlines[0][1..].reverse();
            }
            draft.is_revolved = true;
            draft.tag_axis();
            let id = first_vertex(&draft);
            let motion = AngleMotion::best_for(&draft, id, &[135.0]);
            let tip = motion.reshaped(&draft, id, 135.0).unwrap().outlines[0][0].at;
            assert!((tip - Point::new(0.0, 0.25)).norm() < 1e-12, "{tip}");
            let refusal = motion.reshaped(&draft, id, 200.0).unwrap_err().message;
            assert!(refusal.contains("below 180"), "{refusal}");
        }
    }

    #[test]
    fn the_edges_turn_only_if_that_reaches_more_angles() {
        let draft = Draft::l_shape("", "1");
        for (angles, motion) in [
            ([200.0, 310.0], AngleMotion::Vertex),
            ([200.0, 400.0], AngleMotion::Vertex),
            ([200.0, 359.0], AngleMotion::Edges),
        ] {
            let best = AngleMotion::best_for(&draft, first_vertex(&draft), &angles);
            assert_eq!(best, motion, "{angles:?}");
        }
    }

    #[test]
    fn an_angle_at_which_edges_would_cross_is_refused_with_a_cure() {
        let draft = Draft::l_shape("", "1");
        let reshaped = AngleMotion::Vertex.reshaped(&draft, first_vertex(&draft), 340.0);
        let message = reshaped.unwrap_err().message;
        assert!(
            message.contains("crosses") && message.ends_with("nearer to its own 270"),
            "{message}"
        );
    }

    #[test]
    fn a_triangle_is_refused_a_re_entrant_angle() {
        let draft = Draft::polygon(&[[0., 0.], [1., 0.], [0., 1.]], "", "1");
        for motion in [AngleMotion::Vertex, AngleMotion::Edges] {
            let reshaped = motion.reshaped(&draft, first_vertex(&draft), 200.0);
            assert!(reshaped.unwrap_err().message.contains("inside out"));
        }
    }
}
