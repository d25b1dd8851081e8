//! Edits of the outlines. They need no valid domain, so a faulty drawing stays editable.
//!
//! A crack passes twice through the same vertices. Every edit here treats such twins alike,
//! so that a crack stays closed.

use crate::math::{Curve, Point, bounding_box};
use crate::model::{Vertex, VertexId};

pub(super) type Outlines = Vec<Vec<Vertex>>;

/// Every vertex, which is also every edge.
pub(super) fn ids(outlines: &Outlines) -> impl Iterator<Item = VertexId> {
    (outlines.iter().enumerate())
        .flat_map(|(outline, vertices)| (0..vertices.len()).map(move |index| VertexId { outline, index }))
}

pub(super) fn get(outlines: &Outlines, id: VertexId) -> Option<&Vertex> {
    outlines.get(id.outline)?.get(id.index)
}

/// The two ends of the edge that leaves a vertex.
pub(super) fn ends(outlines: &Outlines, id: VertexId) -> [Point; 2] {
    let outline = &outlines[id.outline];
    [outline[id.index].at, outline[(id.index + 1) % outline.len()].at]
}

/// The other face of a crack's edge.
pub(super) fn twin_edge(outlines: &Outlines, id: VertexId) -> Option<VertexId> {
    let [start, end] = ends(outlines, id);
    (0..outlines[id.outline].len())
        .map(|index| VertexId { index, ..id })
        .find(|&other| other != id && ends(outlines, other) == [end, start])
}

/// The unit normal of an edge that points into the domain.
pub(super) fn inward(outlines: &Outlines, id: VertexId) -> Point {
    let [start, end] = ends(outlines, id);
    let edges = (0..outlines[id.outline].len()).map(|index| curve(outlines, VertexId { index, ..id }));
    let area: f64 = edges.map(|edge| edge.swept(start)).sum();
    let on_left = (area >= 0.0) == (id.outline == 0);
    (end - start) / (end - start).norm().max(f64::MIN_POSITIVE) * if on_left { Point::I } else { -Point::I }
}

pub(super) fn curve(outlines: &Outlines, edge: VertexId) -> Curve {
    let [start, end] = ends(outlines, edge);
    Curve::segment(start, end)
}

/// The lower left and upper right corners of the box round the drawing.
pub(super) fn bounds(outlines: &Outlines) -> Option<[Point; 2]> {
    Some(bounding_box(outlines.iter().flatten().map(|vertex| vertex.at))).filter(|[low, high]| low.re <= high.re)
}

/// A vertex and those of its outline that lie exactly on it.
pub(super) fn twins(outlines: &Outlines, id: VertexId) -> Vec<VertexId> {
    let outline = &outlines[id.outline];
    (0..outline.len())
        .filter(|&index| outline[index].at == outline[id.index].at)
        .map(|index| VertexId { index, ..id })
        .collect()
}

pub(super) fn place(outlines: &mut Outlines, vertices: &[VertexId], at: Point) {
    for id in vertices {
        outlines[id.outline][id.index].at = at;
    }
}

/// Puts a vertex into an edge, and returns it. Both halves keep the edge's condition.
pub(super) fn split(outlines: &mut Outlines, edge: VertexId, at: Point) -> VertexId {
    let twin = twin_edge(outlines, edge).map(|twin| twin.index);
    let outline = &mut outlines[edge.outline];
    let mut faces: Vec<usize> = twin.into_iter().chain([edge.index]).collect();
    faces.sort_unstable();
    for index in faces.into_iter().rev() {
        outline.insert(index + 1, Vertex { at, enriched: true, ..outline[index].clone() });
    }
    VertexId { index: edge.index + 1 + usize::from(twin.is_some_and(|twin| twin < edge.index)), ..edge }
}

/// Removes a vertex. A hole that is left with no area goes too; the outer outline keeps three vertices.
pub(super) fn remove(outlines: &mut Outlines, id: VertexId) -> Result<(), &'static str> {
    let mut outline = outlines[id.outline].clone();
    let at = outline[id.index].at;
    outline.retain(|vertex| vertex.at != at);
    merge_neighbours(&mut outline);
    match (outline.len(), id.outline) {
        (3.., _) => outlines[id.outline] = outline,
        (_, 0) => return Err("An outline needs three vertices. To start again, choose Draw."),
        _ => drop(outlines.remove(id.outline)),
    }
    Ok(())
}

/// Removes edges of no length, as long as three vertices remain. Returns whether there were any.
pub(super) fn tidy(outline: &mut Vec<Vertex>) -> bool {
    let mut merged = outline.clone();
    merge_neighbours(&mut merged);
    let changed = (3..outline.len()).contains(&merged.len());
    if changed {
        *outline = merged;
    }
    changed
}

fn merge_neighbours(outline: &mut Vec<Vertex>) {
    let next: Vec<Point> = outline.iter().cycle().skip(1).take(outline.len()).map(|vertex| vertex.at).collect();
    let mut next = next.into_iter();
    outline.retain(|vertex| next.next() != Some(vertex.at));
}

/// Cuts a crack that starts at `path[0]` on an edge, and ends at the path's last point.
/// Its faces take the edge's condition, with zero data.
pub(super) fn cut_crack(outlines: &mut Outlines, edge: VertexId, path: &[Point]) {
    let [start, end] = ends(outlines, edge);
    let face = Vertex { data: "0".into(), enriched: true, ..outlines[edge.outline][edge.index].clone() };
    let mouth = if path[0] == start {
        edge.index
    } else if path[0] == end {
        (edge.index + 1) % outlines[edge.outline].len()
    } else {
        split(outlines, edge, path[0]).index
    };
    let there_and_back = path.iter().chain(path[1..].iter().rev().skip(1));
    outlines[edge.outline].splice(mouth..mouth, there_and_back.map(|&at| Vertex { at, ..face.clone() }));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Domain;

    fn id(index: usize) -> VertexId {
        VertexId { outline: 0, index }
    }

    fn cracked_square() -> Outlines {
        let corners = [(0.0, 0.0), (4.0, 0.0), (4.0, 4.0), (0.0, 4.0)];
        let mut outlines = vec![corners.map(|(x, y)| Vertex::new(Point::new(x, y))).into()];
        cut_crack(&mut outlines, id(0), &[Point::new(2.0, 0.0), Point::new(2.0, 2.0)]);
        outlines
    }

    fn tips(outlines: &Outlines) -> usize {
        let corners = Domain::new(outlines).unwrap().corners;
        corners.iter().filter(|corner| (corner.angle - std::f64::consts::TAU).abs() < 1e-9).count()
    }

    #[test]
    fn a_crack_stays_closed_when_it_is_split_and_bent() {
        for face in [1, 2] {
            let mut outlines = cracked_square();
            let bend = split(&mut outlines, id(face), Point::new(2.0, 1.0));
            let both = twins(&outlines, bend);
            place(&mut outlines, &both, Point::new(2.5, 1.0));
            assert_eq!((both, tips(&outlines)), (vec![id(2), id(4)], 1));
            remove(&mut outlines, bend).unwrap();
            assert!(outlines == cracked_square());
        }
    }

    #[test]
    fn removing_the_tip_heals_the_crack() {
        let mut outlines = cracked_square();
        remove(&mut outlines, id(2)).unwrap();
        assert_eq!((outlines[0].len(), tips(&outlines)), (5, 0));
    }

    #[test]
    fn the_faces_of_a_crack_look_opposite_ways() {
        let outlines = cracked_square();
        assert_eq!([0, 1, 2].map(|edge| inward(&outlines, id(edge))), [Point::I, -Point::ONE, Point::ONE]);
    }
}
