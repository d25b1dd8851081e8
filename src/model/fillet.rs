//! Rounds a vertex of an outline with an arc, and makes it sharp again.

use crate::geometry::{Bend, Contour, FilletShape, SharpVertex};
#[cfg(feature = "gui")]
use crate::math::Point;
use crate::physics::diffusion::{Outline, Vertex};

/// A vertex that can be rounded, or that is rounded now.
#[derive(Clone, Debug)]
pub(crate) struct Fillet {
    /// The outline with the vertex sharp.
    pub(crate) sharp: Outline,
    /// The index of the vertex in that outline.
    pub(crate) index: usize,
    /// The radius that it has now, or zero.
    #[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]
    pub(crate) radius: f64,
    /// The arc as it is now, whose condition is kept.
    arc: Vertex,
}

impl Fillet {
    /// Recognises the arc that leaves a vertex as a fillet.
    pub(crate) fn of_edge(outline: &Outline, index: usize) -> Option<Self> {
        let shape = FilletShape::of_edge(outline, index)?;
        let next = outline.after(index);
        let mut sharp = outline.clone();
        sharp[next].at = shape.vertex;
        sharp.remove(index);
        Some(Self {
            sharp,
            index: next - usize::from(next > index),
            radius: shape.radius,
            arc: outline[index].clone(),
        })
    }

    /// Finds the fillet of a vertex that lies between straight edges, or at either end of a fillet.
    pub(crate) fn of_vertex(outline: &Outline, index: usize) -> Option<Self> {
        if SharpVertex::can_be_rounded(outline, index) {
            return Some(Self {
                sharp: outline.clone(),
                index,
                radius: 0.0,
                arc: outline[index].clone(),
            });
        }
        Self::of_edge(outline, index).or_else(|| Self::of_edge(outline, outline.before(index)))
    }

    fn vertex(&self) -> SharpVertex {
        SharpVertex::new(&self.sharp, self.index)
    }

    /// Returns the radius at which the arc would reach a neighbour.
    pub(crate) fn largest(&self) -> f64 {
        self.vertex().largest_radius()
    }

    /// Returns the outline with the arc as its edge [`Self::index`].
    pub(crate) fn rounded(&self, radius: f64) -> Outline {
        let [start, middle, end] = self.vertex().arc(radius);
        let arc = Vertex {
            at: start,
            bend: Bend::Through(middle),
            ..self.arc.clone()
        };
        let mut outline = self.sharp.clone();
        outline[self.index].at = end;
        outline.insert(self.index, arc);
        if self.radius == 0.0 {
            // The formulas of a sharp vertex fit neither end of its arc.
            for vertex in &mut outline[self.index..self.index + 2] {
                *vertex = vertex.copy_at(vertex.at);
            }
        }
        outline
    }
}

/// Only the editor needs these.
#[cfg(feature = "gui")]
impl Fillet {
    /// Returns the radius that brings the arc's middle nearest to a point.
    pub(crate) fn radius_at(&self, p: Point) -> f64 {
        self.vertex().radius_at(p)
    }

    /// Returns the outline with this radius at the vertex. With a radius of zero it is sharp.
    pub(crate) fn with_radius(&self, radius: f64) -> Outline {
        if radius == 0.0 {
            let mut outline = self.sharp.clone();
            outline[self.index] = outline[self.index].copy_at(self.vertex().at);
            outline
        } else {
            self.rounded(radius)
        }
    }

    /// Returns the start, the middle and the end of the arc, once the far ends of its two edges
    /// have moved to these points. The radius shrinks if it must. Edges in line have no fillet.
    pub(crate) fn arc_between(&self, [before, after]: [Point; 2]) -> Option<[Point; 3]> {
        let points = [before, self.vertex().at, after];
        let corner: Outline = points.into_iter().map(Vertex::new).collect();
        if !SharpVertex::can_be_rounded(&corner, 1) {
            return None;
        }
        let vertex = SharpVertex::new(&corner, 1);
        Some(vertex.arc(self.radius.min(0.99 * vertex.largest_radius())))
    }

    /// Finds the same corner, with the same edges and the same radius, in another outline.
    pub(crate) fn shared_by(&self, other: &Outline) -> Option<Self> {
        let size = self.largest();
        let is_near = |a: Point, b: Point| (a - b).norm() <= 1e-9 * size;
        let index = other
            .iter()
            .position(|vertex| is_near(vertex.at, self.arc.at))?;
        let shared = Self::of_vertex(other, index)?;
        let [_, own_middle, _] = self.vertex().arc(size);
        let [_, shared_middle, _] = shared.vertex().arc(size);
        let is_same = is_near(self.vertex().at, shared.vertex().at)
            && is_near(own_middle, shared_middle)
            && (self.radius - shared.radius).abs() <= 1e-9 * size;
        is_same.then_some(shared)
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
        let corners = crate::physics::diffusion::Domain::of(std::slice::from_ref(&ring))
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
                && (again.vertex().at - draft.outlines[0][index].at).norm() < 1e-12
        );
    }
}
