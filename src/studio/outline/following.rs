//! These edits take along what is attached to the part that they change. A fillet stays tangent to
//! its edges, and a region keeps to the vertices and edges that it shares with another outline.

use super::{Outlines, as_typed, bend_faces, bend_of, curve, ends, ids_of, place, split, twins};
use crate::geometry::{Bend, Contour, Role, VertexId};
use crate::math;
use crate::math::{Curve, Point, dot};
use crate::model::Fillet;
use crate::physics::diffusion::Outline;

/// A point lies on an edge if it is within this share of the outline's size.
const TOUCHING: f64 = 1e-9;

/// Moves a vertex with its twins. Returns the vertex, whose number changes if its region has had to
/// gain others.
pub(in crate::studio) fn move_vertex(outlines: &mut Outlines, id: VertexId, to: Point) -> VertexId {
    if outlines[id.outline][id.index].at == to {
        return id;
    }
    let twins = twins(outlines, id);
    // Boundaries are listed before regions, so a boundary leads if it has the vertex.
    let leader = twins.iter().map(|twin| twin.outline).min();
    let leader = leader.unwrap_or(id.outline);
    let before = outlines[leader].clone();
    let own = twins.into_iter().filter(|twin| twin.outline == leader);
    let moves: Vec<_> = own.map(|id| VertexMove { id, to }).collect();
    move_and_keep_fillets(outlines, &moves);
    if before.len() > 1 {
        carry_regions(outlines, leader, &before);
    }
    if id.outline == leader {
        return id;
    }
    let index = outlines[id.outline].iter().position(|other| other.at == to);
    VertexId {
        index: index.unwrap_or(id.index),
        ..id
    }
}

/// Bends an edge, with the other face of a crack and any region's edge that runs along it.
pub(in crate::studio) fn bend(outlines: &mut Outlines, edge: VertexId, bend: Bend) {
    let before = outlines[edge.outline].clone();
    bend_faces(outlines, edge, bend);
    carry_regions(outlines, edge.outline, &before);
}

/// Gives a corner of one outline a radius, or with zero makes it sharp. A region that has the same
/// corner gets the same radius, if its edges are long enough.
pub(in crate::studio) fn round(outlines: &mut Outlines, part: usize, fillet: &Fillet, radius: f64) {
    for region in other_regions(outlines, part) {
        if let Some(shared) = fillet.shared_by(&outlines[region])
            && radius < shared.largest()
        {
            outlines[region] = shared.with_radius(radius);
        }
    }
    outlines[part] = fillet.with_radius(radius);
}

/// Lists the regions that have vertices of their own to follow with, other than the `leader`.
fn other_regions(outlines: &Outlines, leader: usize) -> Vec<usize> {
    (0..outlines.len())
        .filter(|&k| k != leader && outlines[k].role == Role::Region && outlines[k].len() > 1)
        .collect()
}

struct VertexMove {
    id: VertexId,
    to: Point,
}

/// This is a fillet as it was before the far end of one of its straight edges moved.
struct KeptFillet {
    arc: VertexId,
    fillet: Fillet,
    /// These vertices lie at the arc's start, and those at its end. On a crack there are two each.
    ends: [Vec<VertexId>; 2],
}

impl KeptFillet {
    /// Finds the fillet on an edge, unless one of the arc's own ends is among the `moves`.
    fn find(outlines: &Outlines, arc: VertexId, moves: &[VertexMove]) -> Option<Self> {
        let ring = &outlines[arc.outline];
        let end = VertexId {
            index: ring.after(arc.index),
            ..arc
        };
        if moves.iter().any(|moved| [arc, end].contains(&moved.id)) {
            return None;
        }
        let fillet = Fillet::of_edge(ring, arc.index)?;
        let mut ends = [arc, end].map(|id| twins(outlines, id));
        for vertices in &mut ends {
            vertices.retain(|twin| twin.outline == arc.outline);
        }
        Some(Self { arc, fillet, ends })
    }

    /// Lays the arc between its edges as they are now.
    fn refit(&self, outlines: &mut Outlines) {
        let ring = &outlines[self.arc.outline];
        let before = ring.point(ring.before(self.arc.index));
        let after = ring.point(ring.after(ring.after(self.arc.index)));
        if let Some([start, middle, end]) = self.fillet.arc_between([before, after]) {
            place(outlines, &self.ends[0], start);
            place(outlines, &self.ends[1], end);
            bend_faces(outlines, self.arc, Bend::Through(middle));
        }
    }
}

fn move_and_keep_fillets(outlines: &mut Outlines, moves: &[VertexMove]) {
    let mut fillets = Vec::new();
    for &VertexMove { id, .. } in moves {
        let ring = &outlines[id.outline];
        for index in [ring.after(id.index), ring.before(ring.before(id.index))] {
            fillets.extend(KeptFillet::find(outlines, VertexId { index, ..id }, moves));
        }
    }
    for moved in moves {
        place(outlines, &[moved.id], moved.to);
    }
    for fillet in fillets {
        fillet.refit(outlines);
    }
}

/// This is an edge before and after an edit.
struct EdgeChange {
    old: Curve,
    new: Curve,
    /// Points within this distance of each other are one.
    tolerance: f64,
}

impl EdgeChange {
    /// Lists the edges that differ between two states of one outline.
    fn all(before: &Outline, after: &Outline) -> Vec<Self> {
        let [low, high] = math::bounds(before.curves());
        let tolerance = TOUCHING * (high - low).norm();
        (before.curves().zip(after.curves()))
            .filter(|(old, new)| old != new && new.middle().is_finite())
            .map(|(old, new)| Self {
                old,
                new,
                tolerance,
            })
            .collect()
    }

    /// Returns whether a point lay on the edge.
    fn held(&self, point: Point) -> bool {
        self.old.distance(point) <= self.tolerance
    }

    /// Returns where a point of the old edge lies on the new one. If it can, it moves at right
    /// angles to the edge, so that an edge that only grows longer leaves it where it is.
    fn carry(&self, point: Point) -> Point {
        let Self { old, new, .. } = *self;
        for (from, to) in old.ends().into_iter().zip(new.ends()) {
            if (point - from).norm() <= self.tolerance {
                return to;
            }
        }
        let across = dot(point - new.start, old.chord()) / dot(new.chord(), old.chord());
        let is_across = old.is_straight() && new.is_straight() && across > 0.0 && across < 1.0;
        let fraction = if is_across {
            across
        } else {
            old.fraction(point)
        };
        let carried = new.point(fraction);
        if !carried.is_finite() || (carried - point).norm() <= self.tolerance {
            return point;
        }
        Point::new(as_typed(carried.re), as_typed(carried.im))
    }

    /// Gives a region a vertex at each end of the old edge that it needs in order to follow. It
    /// needs one if that end has moved, or if it runs along the edge from there.
    fn weld(&self, outlines: &mut Outlines, region: usize) {
        let near_ends = [1e-3, 1.0 - 1e-3].map(|fraction| self.old.point(fraction));
        for (k, end) in self.old.ends().into_iter().enumerate() {
            let mut vertices = outlines[region].iter();
            if vertices.any(|vertex| (vertex.at - end).norm() <= self.tolerance) {
                continue;
            }
            let has_moved = end != self.new.ends()[k];
            let passing = ids_of(outlines, region).into_iter().find(|&edge| {
                let side = curve(outlines, edge);
                side.distance(end) <= self.tolerance
                    && (has_moved || side.distance(near_ends[k]) <= self.tolerance)
            });
            if let Some(edge) = passing {
                split(outlines, edge, end);
            }
        }
    }
}

/// Makes the regions follow the `leader`, which was `before` and has kept its number of edges.
fn carry_regions(outlines: &mut Outlines, leader: usize, before: &Outline) {
    let changes = EdgeChange::all(before, &outlines[leader]);
    for region in other_regions(outlines, leader) {
        for change in &changes {
            change.weld(outlines, region);
        }
        carry_region(outlines, region, &changes);
    }
}

fn carry_region(outlines: &mut Outlines, region: usize, changes: &[EdgeChange]) {
    let mut moves = Vec::new();
    let mut shared_edges = Vec::new();
    for id in ids_of(outlines, region) {
        let side = curve(outlines, id);
        if let Some(change) = changes.iter().find(|change| change.held(side.start)) {
            let to = change.carry(side.start);
            if to != side.start {
                moves.push(VertexMove { id, to });
            }
        }
        let points = [side.start, side.middle(), side.end];
        let along = changes
            .iter()
            .find(|change| points.iter().all(|&point| change.held(point)));
        shared_edges.extend(along.map(|change| (id, change.new)));
    }
    move_and_keep_fillets(outlines, &moves);
    for (id, leading) in shared_edges {
        let [start, end] = ends(outlines, id);
        outlines[region][id.index].bend = bend_of(leading.between(start, end));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Draft;
    use crate::physics::diffusion::{Domain, Vertex};
    use crate::studio::outline::{cut_crack, sharp_vertex};

    fn with_region(outer: &[[f64; 2]], region: &[[f64; 2]]) -> Outlines {
        let mut outlines = Draft::polygon(outer, "", "1").outlines;
        let vertices = region.iter().map(|&[x, y]| Vertex::new(Point::new(x, y)));
        outlines.push(Outline::new(Role::Region, vertices.collect()));
        outlines[1].conductivity = 5.0.into();
        outlines
    }

    /// Makes a square whose right half is a region.
    fn two_layers() -> Outlines {
        with_region(
            &[[0., 0.], [4., 0.], [4., 4.], [0., 4.]],
            &[[2., 0.], [4., 0.], [4., 4.], [2., 4.]],
        )
    }

    fn shift(outlines: &mut Outlines, part: usize, index: usize, [x, y]: [f64; 2]) -> VertexId {
        let id = VertexId::new(outlines, part, index);
        let moved = move_vertex(outlines, id, Point::new(x, y));
        Domain::of(outlines).unwrap();
        moved
    }

    fn points(ring: &Outline) -> Vec<[f64; 2]> {
        let places = ring.iter().map(|vertex| vertex.at);
        places.map(|at| [at.re, at.im]).collect()
    }

    fn round_vertex(outlines: &mut Outlines, index: usize, radius: f64) {
        let fillet = sharp_vertex(outlines, VertexId::new(outlines, 0, index)).unwrap();
        round(outlines, 0, &fillet, radius);
    }

    #[test]
    fn a_vertex_of_a_region_stays_on_the_edge_that_moves() {
        let mut outlines = two_layers();
        shift(&mut outlines, 0, 0, [-3., 0.]);
        assert_eq!(points(&outlines[1]), points(&two_layers()[1]));
        shift(&mut outlines, 0, 2, [4., 6.]);
        let wanted = [[2., 0.], [4., 0.], [4., 6.], [2., 5.]];
        assert_eq!(points(&outlines[1]), wanted);
    }

    #[test]
    fn an_edge_of_a_region_gains_the_vertex_that_lay_on_it() {
        let bridge = with_region(
            &[[0., 0.], [2., 0.], [2., 2.], [6., 2.], [6., 3.], [0., 3.]],
            &[[1., 2.], [6., 2.], [6., 3.], [1., 3.]],
        );
        let mut outlines = bridge.clone();
        shift(&mut outlines, 0, 2, [2.5, 1.5]);
        assert_eq!(points(&outlines[1])[..3], [[1., 2.], [2.5, 1.5], [6., 2.]]);
        let mut outlines = bridge;
        let moved = shift(&mut outlines, 1, 1, [6., 1.]);
        assert_eq!(points(&outlines[1])[..3], [[1., 2.], [2., 2.], [6., 1.]]);
        assert_eq!((moved.index, points(&outlines[0])[3]), (2, [6., 1.]));
    }

    #[test]
    fn a_region_bends_and_rounds_with_the_outline() {
        let mut outlines = two_layers();
        let bottom = VertexId::new(&outlines, 0, 0);
        bend(&mut outlines, bottom, Bend::Through(Point::new(2.0, 1.0)));
        Domain::of(&outlines).unwrap();
        let shared = curve(&outlines, VertexId::new(&outlines, 1, 0));
        assert!((shared.start - Point::new(2.0, 1.0)).norm() < 1e-12);
        assert!(curve(&outlines, bottom).distance(shared.middle()) < 1e-12);

        let mut outlines = two_layers();
        round_vertex(&mut outlines, 2, 0.5);
        assert_eq!(outlines[1].len(), 5);
        shift(&mut outlines, 0, 1, [5., -1.]);
        let fillet = Fillet::of_edge(&outlines[0], 2).unwrap();
        round(&mut outlines, 0, &fillet, 0.0);
        assert_eq!(outlines[1].len(), 4);
        Domain::of(&outlines).unwrap();
    }

    #[test]
    fn a_fillet_stays_smooth_when_a_neighbour_moves() {
        let radius = |outlines: &Outlines| Fillet::of_edge(&outlines[0], 0).unwrap().radius;
        let mut outlines = Draft::l_shape("", "1").outlines;
        round_vertex(&mut outlines, 0, 0.2);
        shift(&mut outlines, 0, 2, [1., 0.3]);
        shift(&mut outlines, 0, 6, [-0.4, -0.9]);
        assert!((radius(&outlines) - 0.2).abs() < 1e-12);
        shift(&mut outlines, 0, 2, [0.05, 0.]);
        assert!(radius(&outlines) < 0.1);
    }

    #[test]
    fn a_rounded_crack_stays_closed_when_its_tip_moves() {
        let mut outlines = Draft::l_shape("", "1").outlines;
        let path = [[1., 0.5], [0.6, 0.5], [0.4, 0.7], [0.4, 0.9]];
        let wall = VertexId::new(&outlines, 0, 1);
        cut_crack(
            &mut outlines,
            wall,
            &path.map(|[x, y]| Point::new(x, y)),
            crate::physics::Kind::Poisson,
        );
        let centre = Point::new(0.6, 0.7);
        let middle = centre - Point::from_polar(0.2, std::f64::consts::FRAC_PI_4);
        let arc = VertexId::new(&outlines, 0, 3);
        bend(&mut outlines, arc, Bend::Through(middle));
        shift(&mut outlines, 0, 5, [0.2, 0.9]);
        assert!(Fillet::of_edge(&outlines[0], 3).is_some());
        assert_eq!(outlines[0][3].at, outlines[0][7].at);
    }
}
