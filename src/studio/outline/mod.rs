//! These functions edit the outlines. They need no valid domain, so a faulty drawing stays
//! editable.
//!
//! A crack passes twice through the same vertices. Every edit here treats such twins alike,
//! so that a crack stays closed.

mod conditions;
mod following;

use crate::geometry::{Bend, Role, VertexId};
use crate::math;
use crate::math::{Curve, Point, winding};
use crate::model::Fillet;
use crate::physics::Kind;
use crate::physics::diffusion::{Outline, Vertex, VertexNumber};

pub(super) use conditions::{change_kind, copy_material, is_driven, keyed_like, tag};
pub(super) use following::{bend, move_vertex, round};

pub(super) type Outlines = Vec<Outline>;

/// Lists every vertex, which is also every edge.
pub(super) fn ids(outlines: &Outlines) -> impl Iterator<Item = VertexId> {
    VertexId::all(outlines)
}

/// Lists the vertices, and so the edges, of one outline.
pub(super) fn ids_of(outlines: &Outlines, outline: usize) -> Vec<VertexId> {
    ids(outlines).filter(|id| id.outline == outline).collect()
}

pub(super) fn get(outlines: &Outlines, id: VertexId) -> Option<&Vertex> {
    outlines.get(id.outline)?.get(id.index)
}

/// Returns the two ends of the edge that leaves a vertex.
pub(super) fn ends(outlines: &Outlines, id: VertexId) -> [Point; 2] {
    let outline = &outlines[id.outline];
    [
        outline[id.index].at,
        outline[(id.index + 1) % outline.len()].at,
    ]
}

/// Returns the other face of a crack's edge.
pub(super) fn twin_edge(outlines: &Outlines, id: VertexId) -> Option<VertexId> {
    let reversed = curve(outlines, id).reversed();
    let tolerance = 1e-12 * reversed.length();
    (0..outlines[id.outline].len())
        .map(|index| VertexId { index, ..id })
        .find(|&other| other != id && curve(outlines, other).matches(reversed, tolerance))
}

/// Returns the unit normal that points into the domain, or into a region, at a point of an edge.
pub(super) fn inward(outlines: &Outlines, id: VertexId, at: Point) -> Point {
    let ring = &outlines[id.outline];
    let normal = nearest_curve(outlines, id, at).normal(at);
    let is_hole = id.outline > 0 && ring.role.is_boundary();
    let perimeter: f64 = ring.curves().map(Curve::length).sum();
    let is_slit = ring.area().abs() <= 1e-14 * perimeter * perimeter;
    let on_left = is_slit || (ring.area() > 0.0) != is_hole;
    if !normal.is_finite() {
        Point::ZERO
    } else if on_left {
        -normal
    } else {
        normal
    }
}

/// Returns the curve of an edge. Of a circle it is the upper half, and of a well a point.
pub(super) fn curve(outlines: &Outlines, edge: VertexId) -> Curve {
    let [start, end] = ends(outlines, edge);
    outlines[edge.outline]
        .edge(edge.index)
        .next()
        .unwrap_or(Curve::segment(start, end))
}

/// Returns the curve of an edge, and of a circle the half that is nearer to a point.
pub(super) fn nearest_curve(outlines: &Outlines, edge: VertexId, p: Point) -> Curve {
    let halves = outlines[edge.outline].edge(edge.index);
    halves
        .min_by(|a, b| a.distance(p).total_cmp(&b.distance(p)))
        .unwrap_or(curve(outlines, edge))
}

/// Returns the lower left and upper right corners of the box round the drawing.
pub(super) fn bounds(outlines: &Outlines) -> Option<[Point; 2]> {
    let vertices = outlines
        .iter()
        .flatten()
        .map(|vertex| Curve::segment(vertex.at, vertex.at));
    Some(math::bounds(
        outlines.iter().flat_map(Outline::curves).chain(vertices),
    ))
    .filter(|[low, high]| low.re <= high.re)
}

/// Returns the outlines of the domain and its holes, as polygons that stray from their arcs by a
/// thousandth of each arc's length.
pub(super) fn boundary_polygons(outlines: &Outlines) -> Vec<Vec<Point>> {
    let boundaries = outlines.iter().filter(|ring| ring.role.is_boundary());
    let flattened = |curve: Curve| curve.flattened(1e-3 * curve.length());
    boundaries
        .map(|ring| ring.curves().flat_map(flattened).collect())
        .collect()
}

/// Lists the ranges of x, from left to right, over which the line at the height `y` is inside the
/// domain with these [`boundary_polygons`].
pub(super) fn stretches_inside(polygons: &[Vec<Point>], y: f64) -> Vec<[f64; 2]> {
    let mut crossings = Vec::new();
    for polygon in polygons {
        for (start, end) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            if (start.im <= y) != (end.im <= y) {
                let share = (y - start.im) / (end.im - start.im);
                crossings.push(start.re + share * (end.re - start.re));
            }
        }
    }
    crossings.sort_by(f64::total_cmp);
    crossings.as_chunks().0.to_vec()
}

/// Returns the hole or region of which these are all the edges.
pub(super) fn whole(outlines: &Outlines, edges: &[VertexId]) -> Option<usize> {
    let part = edges.first()?.outline;
    let is_whole =
        edges.len() == outlines.get(part)?.len() && edges.iter().all(|edge| edge.outline == part);
    (part > 0 && is_whole).then_some(part)
}

/// Returns the smallest hole or region round a point.
pub(super) fn enclosing(outlines: &Outlines, p: Point) -> Option<usize> {
    let around = (1..outlines.len()).filter(|&k| winding(outlines[k].curves(), p) != 0);
    around.min_by(|&a, &b| {
        outlines[a]
            .area()
            .abs()
            .total_cmp(&outlines[b].area().abs())
    })
}

/// Returns the outline of the material in which a new region lies: the smallest region that holds
/// the middles of most of its edges, or else the outer outline.
pub(super) fn material_round<'a>(outlines: &'a Outlines, new: &Outline) -> Option<&'a Outline> {
    let holds_it = |region: &&Outline| {
        let inside = new
            .curves()
            .filter(|edge| winding(region.curves(), edge.middle()) != 0);
        region.role == Role::Region && 2 * inside.count() > new.curves().count()
    };
    let around = outlines.iter().filter(holds_it);
    let smallest = around.min_by(|a, b| a.area().abs().total_cmp(&b.area().abs()));
    smallest.or(outlines.first())
}

/// Puts an outline in its place among the others, and gives that.
pub(super) fn add(outlines: &mut Outlines, ring: Outline) -> usize {
    let place = outlines.partition_point(|other| other.role.rank() <= ring.role.rank());
    outlines.insert(place, ring);
    place
}

/// Rounds off the last binary digits, so that a sum of decimals is the decimal that a user would
/// have typed. Adding zero turns −0 into 0.
pub(super) fn as_typed(value: f64) -> f64 {
    format!("{:.14e}", value + 0.0).parse().unwrap_or(value)
}

pub(super) fn shifted(ring: &Outline, shift: Point) -> Outline {
    let mut ring = ring.clone();
    let moved = |p: Point| Point::new(as_typed(p.re + shift.re), as_typed(p.im + shift.im));
    for vertex in &mut ring {
        vertex.at = moved(vertex.at);
        if let Bend::Through(middle) = &mut vertex.bend {
            *middle = moved(*middle);
        }
    }
    ring
}

/// Bends an edge, and its twin.
fn bend_faces(outlines: &mut Outlines, edge: VertexId, bend: Bend) {
    for id in twin_edge(outlines, edge).into_iter().chain([edge]) {
        outlines[id.outline][id.index].bend = bend;
    }
}

/// Returns the fillet of a vertex that is yet to be rounded, if it can be.
pub(super) fn sharp_vertex(outlines: &Outlines, id: VertexId) -> Option<Fillet> {
    Fillet::of_vertex(&outlines[id.outline], id.index).filter(|fillet| fillet.radius == 0.0)
}

fn bend_of(curve: Curve) -> Bend {
    if curve.is_straight() || curve.start == curve.end {
        Bend::Straight
    } else {
        Bend::Through(curve.middle())
    }
}

/// Returns a vertex and those that lie exactly on it, as a crack's or a region's may. A centre or a
/// well stands alone.
pub(super) fn twins(outlines: &Outlines, id: VertexId) -> Vec<VertexId> {
    let mut twins: Vec<_> = ids(outlines)
        .filter(|&other| other == id || are_twins(outlines, id, other))
        .collect();
    twins.sort_by_key(|other| other.outline != id.outline);
    twins
}

fn are_twins(outlines: &Outlines, a: VertexId, b: VertexId) -> bool {
    let rings = [&outlines[a.outline], &outlines[b.outline]];
    let may_share = a.outline == b.outline || rings.iter().any(|ring| ring.role == Role::Region);
    may_share
        && rings.iter().all(|ring| ring.len() > 1)
        && rings[0][a.index].at == rings[1][b.index].at
}

/// Moves some vertices to one point. The arcs that end there keep their shape.
fn place(outlines: &mut Outlines, vertices: &[VertexId], at: Point) {
    let mut moved = vertices.to_vec();
    moved.retain(|&id| get(outlines, id).is_some_and(|vertex| vertex.at != at));
    for id in moved {
        let count = outlines[id.outline].len();
        let arcs = [0, count - 1]
            .map(|step| VertexId {
                index: (id.index + step) % count,
                ..id
            })
            .map(|edge| (edge, curve(outlines, edge).bulge));
        outlines[id.outline][id.index].at = at;
        for (edge, bulge) in arcs
            .into_iter()
            .filter(|&(_, bulge)| count > 1 && bulge != 0.0)
        {
            let [start, end] = ends(outlines, edge);
            outlines[edge.outline][edge.index].bend = bend_of(Curve { start, end, bulge });
        }
    }
}

/// Puts a vertex into an edge, and returns it. Both halves keep the edge's condition and name.
pub(super) fn split(outlines: &mut Outlines, edge: VertexId, at: Point) -> VertexId {
    if let Some(radius) = outlines[edge.outline].radius() {
        split_circle(&mut outlines[edge.outline], radius, at);
        return edge;
    }
    let twin = twin_edge(outlines, edge).map(|twin| twin.index);
    let outline = &mut outlines[edge.outline];
    let mut faces: Vec<usize> = twin.into_iter().chain([edge.index]).collect();
    faces.sort_unstable();
    for index in faces.into_iter().rev() {
        let Some(whole) = outline.edge(index).next() else {
            continue;
        };
        let [first, second] =
            [whole.between(whole.start, at), whole.between(at, whole.end)].map(bend_of);
        let mut half = Vertex {
            bend: second,
            enriched: true,
            ..outline[index].copy_at(at)
        };
        if whole.is_straight() {
            half.formulas.extend(common_coordinate(outline, index));
        }
        outline[index].bend = first;
        outline[index].forget_bend_formulas();
        outline.insert(index + 1, half);
    }
    VertexId {
        index: edge.index + 1 + usize::from(twin.is_some_and(|twin| twin < edge.index)),
        ..edge
    }
}

/// Returns the formula of a coordinate that both ends of an edge have, and so all its points.
fn common_coordinate(ring: &Outline, index: usize) -> Option<(VertexNumber, String)> {
    let [start, end] = [index, (index + 1) % ring.len()].map(|k| &ring[k].formulas);
    [VertexNumber::X, VertexNumber::Y]
        .into_iter()
        .find_map(|which| {
            let formula = start.get(&which)?;
            (end.get(&which) == Some(formula)).then(|| (which, formula.clone()))
        })
}

/// Gives a new vertex the formulas of those that it lies on, so that they move together.
pub(super) fn share_formulas(outlines: &mut Outlines, id: VertexId) {
    for twin in twins(outlines, id) {
        for which in [VertexNumber::X, VertexNumber::Y] {
            if let Some(formula) = outlines[twin.outline][twin.index]
                .formulas
                .get(&which)
                .cloned()
            {
                outlines[id.outline][id.index]
                    .formulas
                    .insert(which, formula);
            }
        }
    }
}

/// Makes a circle two half circles, the first of which starts at a point of its rim.
fn split_circle(ring: &mut Outline, radius: f64, at: Point) {
    let circle = ring.remove(0);
    let reach = (at - circle.at) * (radius / (at - circle.at).norm());
    for (start, reach) in [(at, reach), (circle.at - reach, -reach)] {
        ring.push(Vertex {
            bend: Bend::Through(circle.at + Point::I * reach),
            ..circle.copy_at(start)
        });
    }
}

/// Removes a vertex. A hole or a region that is left with no area goes too; the outer outline keeps
/// its area.
pub(super) fn remove(outlines: &mut Outlines, id: VertexId) -> Result<(), &'static str> {
    let mut outline = outlines[id.outline].clone();
    let at = outline[id.index].at;
    for index in 0..outline.len() {
        if outline[(index + 1) % outline.len()].at == at {
            outline[index].bend = Bend::Straight;
        }
    }
    outline.retain(|vertex| vertex.at != at);
    merge_neighbours(&mut outline);
    match (outline.len(), id.outline) {
        (3.., _) => outlines[id.outline] = outline,
        (2, _) if outline.area() != 0.0 => outlines[id.outline] = outline,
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
    let next: Vec<Point> = outline
        .iter()
        .cycle()
        .skip(1)
        .take(outline.len())
        .map(|vertex| vertex.at)
        .collect();
    let mut next = next.into_iter();
    outline.retain(|vertex| next.next() != Some(vertex.at));
}

/// Cuts a crack that starts at `path[0]` on an edge, and ends at the path's last point.
/// Its faces have zero data and no name. In diffusion they take the edge's condition, and else the usual one.
pub(super) fn cut_crack(outlines: &mut Outlines, edge: VertexId, path: &[Point], kind: Kind) {
    let [start, end] = ends(outlines, edge);
    let own = outlines[edge.outline][edge.index].condition;
    let face = Vertex {
        condition: if kind.is_mechanical() {
            kind.usual_condition()
        } else {
            own
        },
        data: "0".into(),
        data_y: "0".into(),
        name: String::new(),
        enriched: true,
        bend: Bend::Straight,
        ..outlines[edge.outline][edge.index].clone()
    };
    let mouth = if path[0] == start {
        edge.index
    } else if path[0] == end {
        (edge.index + 1) % outlines[edge.outline].len()
    } else {
        split(outlines, edge, path[0]).index
    };
    let there_and_back = path.iter().chain(path[1..].iter().rev().skip(1));
    outlines[edge.outline].splice(mouth..mouth, there_and_back.map(|&at| face.copy_at(at)));
    share_formulas(
        outlines,
        VertexId {
            index: mouth,
            ..edge
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Owner;
    use crate::physics::diffusion::Domain;

    fn id(index: usize) -> VertexId {
        VertexId {
            outline: 0,
            index,
            owner: Owner::Outline,
        }
    }

    fn cracked_square() -> Outlines {
        let corners = [(0.0, 0.0), (4.0, 0.0), (4.0, 4.0), (0.0, 4.0)];
        let mut outlines = vec![
            corners
                .into_iter()
                .map(|(x, y)| Vertex::new(Point::new(x, y)))
                .collect(),
        ];
        cut_crack(
            &mut outlines,
            id(0),
            &[Point::new(2.0, 0.0), Point::new(2.0, 2.0)],
            Kind::Poisson,
        );
        outlines
    }

    fn tips(outlines: &Outlines) -> usize {
        let corners = Domain::of(outlines).unwrap().corners;
        corners
            .iter()
            .filter(|corner| (corner.angle - std::f64::consts::TAU).abs() < 1e-9)
            .count()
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
    fn names_stay_with_the_pieces_of_their_edges() {
        let names = |outlines: &Outlines| -> String {
            let letters = outlines[0].iter().map(|edge| edge.name.chars().next());
            letters.map(|letter| letter.unwrap_or('-')).collect()
        };
        let mut outlines = cracked_square();
        remove(&mut outlines, id(2)).unwrap();
        remove(&mut outlines, id(1)).unwrap();
        for (edge, name) in outlines[0].iter_mut().zip(["a", "b", "c", "d"]) {
            edge.name = name.into();
        }
        split(&mut outlines, id(1), Point::new(4.0, 2.0));
        assert_eq!(names(&outlines), "abbcd");
        let crack = [Point::new(2.0, 0.0), Point::new(2.0, 2.0)];
        cut_crack(&mut outlines, id(0), &crack, Kind::Poisson);
        assert_eq!(names(&outlines), "a--abbcd");
        remove(&mut outlines, id(2)).unwrap();
        remove(&mut outlines, id(1)).unwrap();
        assert_eq!(names(&outlines), "abbcd");
        let fillet = sharp_vertex(&outlines, id(3)).unwrap();
        round(&mut outlines, 0, &fillet, 0.5);
        assert_eq!(names(&outlines), "abbccd");
    }

    #[test]
    fn the_faces_of_a_crack_look_opposite_ways() {
        let outlines = cracked_square();
        assert_eq!(
            [0, 1, 2].map(|edge| inward(&outlines, id(edge), Point::ZERO)),
            [Point::I, -Point::ONE, Point::ONE]
        );
    }
}
