//! Constrained Delaunay triangulations of the domain, refined by halving long sides.
//!
//! A mesh is *graded*: no side joins two corners, and each keeps its distance from every corner that it
//! does not touch. Angles are left free, so a thin strip or wedge needs few triangles. An arc is triangulated by
//! its chords, and each triangle on it is then bent. An interface has a boundary facet on each side, as a crack has.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation, handles::FixedVertexHandle};

use super::{Domain, Fault, Owner, Place, domain::HAIR};
use crate::math::{Curve, Point, Triangle, bounds, length};

/// The least distance from a side to a corner, in lengths of the side.
const CORNER_GAP: f64 = 0.55;
const SPARING_GAP: f64 = 0.45;
const MAX_POINTS: usize = 200_000;
/// With more corners than this, a mesh that is not sparing takes seconds.
const MOST_LAVISH: usize = 500;
/// A boundary facet is halved ahead of an inner side up to this many times as long.
const BOUNDARY_LEAD: f64 = 1.3;
/// Round a marked node, sides of this share of its longest are halved. Above ½, the halves are not taken again.
const LONG_SIDE: f64 = 0.6;
/// A side waits if a point has just been put this near to its middle, in its lengths. That point will likely flip it away.
const ELBOW_ROOM: f64 = 0.5;
/// A side on an arc turns through less than twice this, and through less than its triangle's angles over `ARC_ROOM`.
const WIDEST_HALF_TURN: f64 = 0.32;
const ARC_ROOM: f64 = 3.0;
/// The longest side beside an arc, in its radii.
const ARC_GAP: f64 = 1.1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Node {
    pub(crate) at: Point,
    /// `at`, moved a hair into the domain, so that the two faces of a crack can be told apart.
    pub(crate) inside: Point,
    pub(crate) corner: Option<usize>,
}

/// How a mesh gets its points.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Growth {
    /// All long sides are halved at once, in few rounds.
    Quick,
    /// Short sides wait for long ones, which takes more rounds and leaves fewer nodes.
    Sparing,
}

/// The points and boundary pieces that define a triangulation.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Skeleton {
    points: Vec<Point>,
    /// The first points are the corners.
    vertices: usize,
    /// Each piece of the boundary, with the domain on its left, and the face that it belongs to.
    boundary_facets: Vec<([usize; 2], usize)>,
}

type BoxedCurve = GeomWithData<Rectangle<[f64; 2]>, Curve>;

/// A counter-clockwise triangle of skeleton points. Side `k` runs from point `k` to the next.
#[derive(Clone, Copy)]
struct Face {
    points: [usize; 3],
    boundary_facets: [Option<usize>; 3],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Mesh {
    /// A point on a crack has one node for each face of the crack.
    pub(crate) nodes: Vec<Node>,
    /// Counter-clockwise.
    pub(crate) triangles: Vec<[usize; 3]>,
    /// For each triangle, the domain's face that the side from node `k` to the next lies on.
    pub(crate) boundary_facets: Vec<[Option<usize>; 3]>,
    bulges: Vec<[f64; 3]>,
    skeleton: Skeleton,
    point_of_node: Vec<usize>,
}

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

fn vertex(p: Point) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(p.re, p.im))
}

fn boxed(curve: Curve) -> BoxedCurve {
    let [low, high] = bounds([curve].into_iter()).map(|corner| [corner.re, corner.im]);
    BoxedCurve::new(Rectangle::from_corners(low, high), curve)
}

fn unordered([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

pub(super) fn sides([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

fn unmeshable() -> Fault {
    Fault::new(
        Place::Outline(Owner::Outline),
        "has details too fine to triangulate: widen its narrowest gap or shortest edge",
    )
}

impl Skeleton {
    fn new(domain: &Domain) -> Self {
        let mut points = Vec::new();
        let mut known = FxHashMap::default();
        let mut index = |p: Point| {
            *known
                .entry([p.re, p.im].map(f64::to_bits))
                .or_insert_with(|| {
                    points.push(p);
                    points.len() - 1
                })
        };
        let vertices = domain
            .corners
            .iter()
            .map(|corner| index(corner.at) + 1)
            .max()
            .unwrap_or(0);
        let mut boundary_facets = Vec::new();
        for face in 0..domain.face_count() {
            // Twin faces must get the very same points.
            let curve = domain.face(face).0;
            let is_forward = (curve.start.re, curve.start.im) < (curve.end.re, curve.end.im);
            let curve = if is_forward { curve } else { curve.reversed() };
            let count = if curve.is_straight() {
                1
            } else {
                2 + (curve.half_turn().abs() / WIDEST_HALF_TURN) as usize
            };
            let inner = (1..count).map(|k| curve.point(k as f64 / count as f64));
            let stops: Vec<_> = [curve.start]
                .into_iter()
                .chain(inner)
                .chain([curve.end])
                .map(&mut index)
                .collect();
            boundary_facets.extend(stops.windows(2).map(|ends| {
                (
                    if is_forward {
                        [ends[0], ends[1]]
                    } else {
                        [ends[1], ends[0]]
                    },
                    face,
                )
            }));
        }
        Self {
            points,
            vertices,
            boundary_facets,
        }
    }

    fn facet(&self, domain: &Domain, [a, b]: [usize; 2], face: usize) -> Curve {
        domain.face(face).0.between(self.points[a], self.points[b])
    }

    /// Halves arcs until nothing lies between any and its chord, so that the chords bound a like domain.
    fn untangled(mut self, domain: &Domain) -> Result<Self, Fault> {
        loop {
            let boundary_facets: Vec<_> = self
                .boundary_facets
                .iter()
                .map(|&(ends, face)| self.facet(domain, ends, face))
                .collect();
            let wells = domain.wells().map(|well| Curve::segment(well.at, well.at));
            let obstacles = RTree::bulk_load(
                boundary_facets
                    .iter()
                    .copied()
                    .chain(wells)
                    .map(boxed)
                    .collect(),
            );
            let is_tangled = |arc: &Curve| {
                let chord = Curve::segment(arc.start, arc.end);
                let intrudes = |other: &Curve| {
                    let ends = other
                        .ends()
                        .into_iter()
                        .filter(|end| !arc.ends().contains(end));
                    ends.into_iter()
                        .any(|end| arc.lens(end) != 0 || chord.distance(end) < HAIR)
                        || [*other, Curve::segment(other.start, other.end)]
                            .iter()
                            .any(|&way| chord.crossing(way).is_some())
                };
                let Point { re, im } = arc.middle();
                let mut near = obstacles.locate_within_distance([re, im], arc.chord().norm_sqr());
                !arc.is_straight() && near.any(|other| intrudes(&other.data))
            };
            let tangled = self
                .boundary_facets
                .iter()
                .zip(&boundary_facets)
                .filter(|(_, facet)| is_tangled(facet));
            let tangled: Vec<_> = tangled.map(|(&(ends, _), _)| unordered(ends)).collect();
            if tangled.is_empty() {
                return Ok(self);
            } else if self.points.len() > MAX_POINTS / 20 {
                return Err(unmeshable());
            }
            self.halve(domain, tangled);
        }
    }

    /// The arcs that bulge into a triangle by too much of its angles.
    fn pinched(&self, domain: &Domain, face: &Face) -> impl Iterator<Item = [usize; 2]> {
        let is_pinched = |&k: &usize| {
            let [a, b, c] = [0, 1, 2].map(|step| self.points[face.points[(k + step) % 3]]);
            let turn = face.boundary_facets[k].map_or(0.0, |facet| {
                -self.facet(domain, sides(face.points)[k], facet).half_turn()
            });
            turn > 0.0 && ARC_ROOM * turn > ((c - a) / (b - a)).arg().min(((a - b) / (c - b)).arg())
        };
        (0..3)
            .filter(is_pinched)
            .map(|k| unordered(sides(face.points)[k]))
            .collect::<Vec<_>>()
            .into_iter()
    }

    /// Whether a side is long beside a nearby arc's radius, within which u may be singular.
    fn crowds_an_arc(&self, arcs: &RTree<BoxedCurve>, ends: [usize; 2]) -> bool {
        let middle = self.middle(ends);
        let span = self.length(ends);
        let crowds = |arc: &Curve| {
            let room = ARC_GAP / arc.curvature().abs();
            span > room && span > room + (arc.distance(middle) - 0.5 * span).max(0.0) / CORNER_GAP
        };
        let reach = (0.5 + CORNER_GAP) * span;
        arcs.locate_within_distance([middle.re, middle.im], reach * reach)
            .any(|arc| crowds(&arc.data))
    }

    fn triangulate(&self) -> Result<Delaunay, Fault> {
        let mut constraints: Vec<_> = self
            .boundary_facets
            .iter()
            .map(|&(ends, _)| unordered(ends))
            .collect();
        constraints.sort_unstable();
        constraints.dedup();
        let points = self.points.iter().copied().map(vertex).collect();
        let mut crossed = false;
        let cdt = Delaunay::try_bulk_load_cdt(points, constraints, |_| crossed = true).ok();
        cdt.filter(|cdt| !crossed && cdt.num_vertices() == self.points.len())
            .ok_or_else(unmeshable)
    }

    /// Adds the middles of the sides that were last halved. It fails where a boundary facet's halves cross another boundary facet.
    fn add_middles(&self, cdt: &mut Delaunay, halved: &[[usize; 2]]) -> Option<()> {
        for (ends, index) in halved.iter().zip(cdt.num_vertices()..) {
            let ends @ [from, to] = ends.map(FixedVertexHandle::from_index);
            let side = cdt
                .get_edge_from_neighbors(from, to)
                .map(|side| side.fix().as_undirected());
            let is_boundary = side.is_some_and(|side| cdt.remove_constraint_edge(side));
            let middle = cdt
                .insert_with_hint(vertex(self.points[index]), from)
                .ok()
                .filter(|new| new.index() == index)?;
            for end in ends.into_iter().filter(|_| is_boundary) {
                cdt.try_add_constraint(middle, end).first()?;
            }
        }
        Some(())
    }

    /// The triangles inside the domain, found by flooding from the left of the boundary facets.
    fn faces(&self, cdt: &Delaunay) -> Result<Vec<Face>, Fault> {
        let mut face_of = vec![None; cdt.num_directed_edges()];
        let mut stack = Vec::new();
        for &(ends, edge) in &self.boundary_facets {
            let [from, to] = ends.map(FixedVertexHandle::from_index);
            let side = cdt
                .get_edge_from_neighbors(from, to)
                .ok_or_else(unmeshable)?;
            face_of[side.fix().index()] = Some(edge);
            stack.push(side.face());
        }
        let mut seen = vec![false; cdt.num_all_faces()];
        let mut faces = Vec::new();
        while let Some(face) = stack.pop() {
            if !std::mem::replace(&mut seen[face.fix().index()], true) {
                let sides = face.as_inner().ok_or_else(unmeshable)?.adjacent_edges();
                let boundary_facets = sides.map(|side| face_of[side.fix().index()]);
                stack.extend(
                    (0..3)
                        .filter(|&k| boundary_facets[k].is_none())
                        .map(|k| sides[k].rev().face()),
                );
                faces.push(Face {
                    points: sides.map(|side| side.from().fix().index()),
                    boundary_facets,
                });
            }
        }
        Ok(faces)
    }

    fn length(&self, [a, b]: [usize; 2]) -> f64 {
        length(self.points[a] - self.points[b])
    }

    fn middle(&self, [a, b]: [usize; 2]) -> Point {
        0.5 * (self.points[a] + self.points[b])
    }

    fn crowds_a_corner(
        &self,
        corners: &RTree<[f64; 2]>,
        ends @ [a, b]: [usize; 2],
        gap: f64,
    ) -> bool {
        let side = Curve::segment(self.points[a], self.points[b]);
        let middle = self.middle(ends);
        let span = side.chord().norm_sqr();
        let near =
            corners.locate_within_distance([middle.re, middle.im], (0.5 + gap).powi(2) * span);
        let crowds = |p: Point| {
            !side.ends().contains(&p) && (p - side.nearest(p)).norm_sqr() < gap.powi(2) * span
        };
        a.max(b) < self.vertices || near.map(|&[x, y]| Point::new(x, y)).any(crowds)
    }

    /// Leaves out the inner sides whose middles would huddle together, as those of a fan of long chords do.
    fn spaced(&self, mut sides: Vec<([usize; 2], bool)>) -> Vec<[usize; 2]> {
        sides.sort_by(|a, b| {
            b.1.cmp(&a.1)
                .then(self.length(b.0).total_cmp(&self.length(a.0)))
        });
        let mut taken = RTree::new();
        sides.retain(|&(ends, is_boundary)| {
            let Point { re, im } = self.middle(ends);
            let room = ELBOW_ROOM * self.length(ends);
            let is_free = is_boundary
                || taken
                    .locate_within_distance([re, im], room * room)
                    .next()
                    .is_none();
            if is_free {
                taken.insert([re, im]);
            }
            is_free
        });
        sides.into_iter().map(|(ends, _)| ends).collect()
    }

    /// Puts a point in the middle of each side, and returns the sides in the order of these.
    fn halve(&mut self, domain: &Domain, mut sides: Vec<[usize; 2]>) -> Vec<[usize; 2]> {
        sides.sort_unstable();
        sides.dedup();
        let first = self.points.len();
        for &ends in &sides {
            self.points.push(self.middle(ends));
        }
        for i in 0..self.boundary_facets.len() {
            let ([a, b], edge) = self.boundary_facets[i];
            if let Ok(k) = sides.binary_search(&unordered([a, b])) {
                self.points[first + k] = self.facet(domain, [a, b], edge).middle();
                self.boundary_facets[i].0 = [a, first + k];
                self.boundary_facets.push(([first + k, b], edge));
            }
        }
        sides
    }

    /// Halves the longest side of each triangle with a side that is too long, until none is left. Unless it is sparing, no
    /// side waits for another.
    fn refine(
        mut self,
        domain: &Domain,
        size: &dyn Fn(Point) -> f64,
        growth: Growth,
    ) -> Result<Mesh, Fault> {
        let mut verdicts = FxHashMap::default();
        let arcs = RTree::bulk_load(
            domain
                .all_curves()
                .filter(|curve| !curve.is_straight())
                .map(boxed)
                .collect(),
        );
        let corners = RTree::bulk_load(
            self.points[..self.vertices]
                .iter()
                .map(|p| [p.re, p.im])
                .collect(),
        );
        let gap = if growth == Growth::Sparing {
            SPARING_GAP
        } else {
            CORNER_GAP
        };
        let mut cdt = self.triangulate()?;
        loop {
            let faces = self.faces(&cdt)?;
            let mut too_long = |ends: [usize; 2]| {
                *verdicts.entry(unordered(ends)).or_insert_with(|| {
                    self.length(ends) > size(self.middle(ends)).max(1e-12)
                        || self.crowds_a_corner(&corners, ends, gap)
                        || self.crowds_an_arc(&arcs, ends)
                })
            };
            // While an arc sticks out of its triangle, a new inner point could land beyond it.
            let mut chosen: Vec<_> = faces
                .iter()
                .filter(|_| arcs.size() > 0)
                .flat_map(|face| self.pinched(domain, face))
                .map(|ends| (ends, true))
                .collect();
            let is_sound = chosen.is_empty();
            let mut waiting = FxHashSet::default();
            for face in faces
                .iter()
                .filter(|face| is_sound && sides(face.points).into_iter().any(&mut too_long))
            {
                // A boundary facet goes first, so that no point lands just beside a long one. A corner's two boundary facets do not, or they
                // could take turns for ever while the side across the corner stays too near to it.
                let rank = |k: usize| {
                    let ends @ [a, b] = sides(face.points)[k];
                    let leads = face.boundary_facets[k].is_some()
                        && (a < self.vertices) == (b < self.vertices);
                    self.length(ends) * if leads { BOUNDARY_LEAD } else { 1.0 }
                };
                let longest = (0..3)
                    .max_by(|&j, &k| rank(j).total_cmp(&rank(k)))
                    .unwrap_or(0);
                chosen.push((
                    unordered(sides(face.points)[longest]),
                    face.boundary_facets[longest].is_some(),
                ));
                // Coarse sides go before their finer neighbours, most of which they flip away. Sides of one length go together.
                let shorter = (0..3).filter(|&k| {
                    face.boundary_facets[k].is_none() && 1.001 * rank(k) < rank(longest)
                });
                waiting.extend(shorter.map(|k| unordered(sides(face.points)[k])));
            }
            chosen.retain(|(ends, _)| growth != Growth::Sparing || !waiting.contains(ends));
            if chosen.is_empty() {
                return Ok(Mesh::from_faces(domain, self, &faces));
            }
            if self.points.len() > MAX_POINTS {
                return Err(unmeshable());
            }
            let all = || chosen.iter().map(|&(ends, _)| ends).collect();
            let halved = self.halve(
                domain,
                if growth == Growth::Sparing {
                    self.spaced(chosen)
                } else {
                    all()
                },
            );
            if self.add_middles(&mut cdt, &halved).is_none() {
                cdt = self.triangulate()?;
            }
        }
    }
}

impl Mesh {
    /// A mesh from a run file. It can be evaluated on as it is, and refined once it is [`Self::refinable`].
    pub(crate) fn fixed(
        domain: &Domain,
        nodes: Vec<Node>,
        triangles: Vec<[usize; 3]>,
        boundary_facets: Vec<[Option<usize>; 3]>,
    ) -> Self {
        let of_triangle = |(&triangle, boundary_facets): (&[usize; 3], &[Option<usize>; 3])| {
            let ends = sides(triangle).map(|ends| ends.map(|node| nodes[node].at));
            [0, 1, 2].map(|k| {
                boundary_facets[k].map_or(0.0, |face| {
                    domain.face(face).0.between(ends[k][0], ends[k][1]).bulge
                })
            })
        };
        let bulges = triangles
            .iter()
            .zip(&boundary_facets)
            .map(of_triangle)
            .collect();
        Self {
            nodes,
            triangles,
            boundary_facets,
            bulges,
            skeleton: Skeleton::default(),
            point_of_node: Vec::new(),
        }
    }

    /// A graded mesh with no side longer than `size` at its midpoint.
    pub(crate) fn new(domain: &Domain, size: &dyn Fn(Point) -> f64) -> Result<Self, Fault> {
        Self::grown(domain, size, Growth::Quick)
    }

    pub(crate) fn grown(
        domain: &Domain,
        size: &dyn Fn(Point) -> f64,
        growth: Growth,
    ) -> Result<Self, Fault> {
        let growth = if domain.corners.len() > MOST_LAVISH {
            Growth::Sparing
        } else {
            growth
        };
        Skeleton::new(domain)
            .untangled(domain)?
            .refine(domain, size, growth)
    }

    /// The same mesh, with a skeleton made from its nodes and boundary facets. So one from a run file can be refined too, and
    /// to the same mesh as before it was saved.
    pub(crate) fn refinable(&self, domain: &Domain) -> Self {
        let mut skeleton = Skeleton::new(domain);
        skeleton.points.truncate(skeleton.vertices);
        let key = |p: Point| [p.re, p.im].map(f64::to_bits);
        let mut known: FxHashMap<_, _> =
            skeleton.points.iter().copied().map(key).zip(0..).collect();
        let mut point_of_node = Vec::new();
        for node in &self.nodes {
            point_of_node.push(*known.entry(key(node.at)).or_insert_with(|| {
                skeleton.points.push(node.at);
                skeleton.points.len() - 1
            }));
        }
        skeleton.boundary_facets.clear();
        for (&triangle, &faces) in self.triangles.iter().zip(&self.boundary_facets) {
            let ends = sides(triangle.map(|node| point_of_node[node]));
            skeleton.boundary_facets.extend(
                ends.into_iter()
                    .zip(faces)
                    .filter_map(|(ends, face)| Some((ends, face?))),
            );
        }
        Self {
            skeleton,
            point_of_node,
            ..self.clone()
        }
    }

    /// The mesh with the longer sides at each marked node halved.
    pub(crate) fn refined(&self, domain: &Domain, marked: &[bool]) -> Result<Self, Fault> {
        let all = || self.triangles.iter().flat_map(|&triangle| sides(triangle));
        let span = |[a, b]: [usize; 2]| length(self.nodes[a].at - self.nodes[b].at);
        let mut longest = vec![0.0_f64; self.nodes.len()];
        for side in all() {
            for node in side {
                longest[node] = longest[node].max(span(side));
            }
        }
        let wanted = |side: &[usize; 2]| {
            side.iter()
                .any(|&node| marked[node] && span(*side) > LONG_SIDE * longest[node])
        };
        let mut skeleton = self.skeleton.clone();
        skeleton.halve(
            domain,
            all()
                .filter(wanted)
                .map(|side| unordered(side.map(|node| self.point_of_node[node])))
                .collect(),
        );
        skeleton.refine(domain, &|_| f64::INFINITY, Growth::Sparing)
    }

    /// Makes one node for each fan of triangles round a point.
    fn from_faces(domain: &Domain, skeleton: Skeleton, faces: &[Face]) -> Self {
        let mut leaving = FxHashMap::with_capacity_and_hasher(3 * faces.len(), FxBuildHasher);
        for (f, face) in faces.iter().enumerate() {
            leaving.extend(
                sides(face.points)
                    .into_iter()
                    .enumerate()
                    .map(|(k, side)| (side, (f, k))),
            );
        }
        let mut triangles = vec![[usize::MAX; 3]; faces.len()];
        let mut nodes = Vec::new();
        let mut point_of_node = Vec::new();
        let slots = || (0..faces.len()).flat_map(|f| [(f, 0), (f, 1), (f, 2)]);
        // A fan on the boundary must be walked from the boundary facet that opens it.
        for (mut f, mut k) in slots()
            .filter(|&(f, k)| faces[f].boundary_facets[k].is_some())
            .chain(slots())
        {
            if triangles[f][k] != usize::MAX {
                continue;
            }
            let point = faces[f].points[k];
            let at = skeleton.points[point];
            let facet = faces[f].boundary_facets[k];
            let (corner, inward) =
                match facet.map(|face| (domain.face(face).0, domain.sector_of(face))) {
                    Some((curve, (i, sector))) if curve.start == at => (
                        Some(i),
                        domain.corners[i].ray(sector.from + 0.5 * sector.angle),
                    ),
                    Some((curve, _)) => (None, -curve.normal(at)),
                    None if point < skeleton.vertices => (
                        domain.corners.iter().position(|well| well.at == at),
                        Point::ZERO,
                    ),
                    None => (None, Point::ZERO),
                };
            while triangles[f][k] == usize::MAX {
                triangles[f][k] = nodes.len();
                let before = (k + 2) % 3;
                if faces[f].boundary_facets[before].is_none() {
                    (f, k) = leaving[&[point, faces[f].points[before]]];
                }
            }
            nodes.push(Node {
                at,
                inside: at + inward * (10.0 * HAIR).max(4.0 * domain.rounding),
                corner,
            });
            point_of_node.push(point);
        }
        Self {
            skeleton,
            point_of_node,
            ..Self::fixed(
                domain,
                nodes,
                triangles,
                faces.iter().map(|face| face.boundary_facets).collect(),
            )
        }
    }

    pub(crate) fn shape(&self, triangle: usize) -> Triangle {
        Triangle {
            points: self.triangles[triangle].map(|node| self.nodes[node].at),
            bulges: self.bulges[triangle],
        }
    }
}

#[cfg(test)]
#[test]
fn grading_comes_to_an_end_at_every_angle_and_ratio_of_walls() {
    for (degrees, tenths) in (20..170)
        .step_by(5)
        .flat_map(|degrees| (3..20).map(move |tenths| (degrees, tenths)))
    {
        let far = Point::from_polar(f64::from(tenths) / 10.0, f64::from(degrees).to_radians());
        let draft = super::Draft::polygon(
            &[
                [0.0, 0.0],
                [1.0, 0.0],
                [1.0 + far.re, far.im],
                [far.re, far.im],
            ],
            "",
            "0",
        );
        let domain = Domain::new(&draft.outlines).unwrap();
        for size in [f64::INFINITY, 0.3] {
            let mesh = Mesh::new(&domain, &|_| size).unwrap();
            let spans = mesh
                .triangles
                .iter()
                .flat_map(|&t| sides(t))
                .map(|[a, b]| length(mesh.nodes[a].at - mesh.nodes[b].at));
            let shortest = spans.fold(1.0, f64::min);
            let room = domain.corners[0].clearance.min(size);
            assert!(
                shortest > 0.05 * room,
                "{degrees}°, {tenths} tenths: {shortest}"
            );
        }
    }
}

#[cfg(test)]
#[test]
fn a_round_outline_takes_nodes_in_proportion_to_its_vertices() {
    for count in [100, 800] {
        let vertex =
            |k| Point::from_polar(1.0, std::f64::consts::TAU * f64::from(k) / f64::from(count));
        let outline: Vec<_> = (0..count).map(vertex).map(|p| [p.re, p.im]).collect();
        let domain = Domain::new(&super::Draft::polygon(&outline, "", "0").outlines).unwrap();
        let nodes = Mesh::grown(&domain, &|_| f64::INFINITY, Growth::Sparing)
            .unwrap()
            .nodes
            .len();
        assert!(
            nodes < 8 * outline.len(),
            "{nodes} nodes for {count} vertices"
        );
    }
}
