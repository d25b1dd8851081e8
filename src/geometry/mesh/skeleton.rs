//! The points and boundary facets that define a triangulation.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{MAX_POINTS, unmeshable, unordered};
use crate::geometry::{Flaw, Geometry, HAIR};
use crate::math::{Curve, Point, bounds, length};

/// A side on an arc turns through less than twice this angle.
const WIDEST_HALF_TURN: f64 = 0.32;

/// A curve in its bounding box, as an R-tree holds it.
pub(super) type BoxedCurve = GeomWithData<Rectangle<[f64; 2]>, Curve>;

pub(super) fn boxed(curve: Curve) -> BoxedCurve {
    let [low, high] = bounds([curve].into_iter()).map(|corner| [corner.re, corner.im]);
    BoxedCurve::new(Rectangle::from_corners(low, high), curve)
}

/// A list of points in which none comes twice.
#[derive(Default)]
pub(super) struct PointSet {
    points: Vec<Point>,
    indices: FxHashMap<[u64; 2], usize>,
}

impl PointSet {
    pub(super) fn of_corners(geometry: &Geometry) -> Self {
        let mut set = Self::default();
        for wedge in &geometry.wedges {
            set.index(wedge.at);
        }
        set
    }

    /// Returns the index of a point, which is added if it is new.
    pub(super) fn index(&mut self, p: Point) -> usize {
        let key = [p.re, p.im].map(f64::to_bits);
        *self.indices.entry(key).or_insert_with(|| {
            self.points.push(p);
            self.points.len() - 1
        })
    }

    pub(super) fn len(&self) -> usize {
        self.points.len()
    }

    pub(super) fn into_points(self) -> Vec<Point> {
        self.points
    }
}

/// A piece of a face between two points of a skeleton. It has the domain on its left.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct SkeletonFacet {
    pub(super) ends: [usize; 2],
    pub(super) face: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Skeleton {
    pub(super) points: Vec<Point>,
    /// So many of the first points are the corners.
    pub(super) vertices: usize,
    pub(super) facets: Vec<SkeletonFacet>,
}

impl Skeleton {
    /// Starts with the corners, one facet for each straight face, and a few for each arc.
    pub(super) fn new(geometry: &Geometry) -> Self {
        let mut points = PointSet::of_corners(geometry);
        let vertices = points.len();
        let mut facets = Vec::new();
        for face in 0..geometry.face_count() {
            // Twin faces must get the very same points, so both are walked in one direction.
            let curve = geometry.face_curve(face);
            let is_forward = (curve.start.re, curve.start.im) < (curve.end.re, curve.end.im);
            let curve = if is_forward { curve } else { curve.reversed() };
            let count = if curve.is_straight() {
                1
            } else {
                2 + (curve.half_turn().abs() / WIDEST_HALF_TURN) as usize
            };
            let mut from = points.index(curve.start);
            for k in 1..=count {
                let stop = if k == count {
                    curve.end
                } else {
                    curve.point(k as f64 / count as f64)
                };
                let to = points.index(stop);
                let ends = if is_forward { [from, to] } else { [to, from] };
                facets.push(SkeletonFacet { ends, face });
                from = to;
            }
        }
        Self {
            points: points.into_points(),
            vertices,
            facets,
        }
    }

    pub(super) fn curve(&self, geometry: &Geometry, facet: SkeletonFacet) -> Curve {
        let [from, to] = facet.ends.map(|end| self.points[end]);
        geometry.face_curve(facet.face).between(from, to)
    }

    pub(super) fn length(&self, [a, b]: [usize; 2]) -> f64 {
        length(self.points[a] - self.points[b])
    }

    pub(super) fn middle(&self, [a, b]: [usize; 2]) -> Point {
        0.5 * (self.points[a] + self.points[b])
    }

    /// Halves arcs until nothing lies between any arc and its chord. The chords then bound a domain
    /// with the same loops.
    pub(super) fn untangled(mut self, geometry: &Geometry) -> Result<Self, Flaw> {
        loop {
            let curves: Vec<_> = self
                .facets
                .iter()
                .map(|&facet| self.curve(geometry, facet))
                .collect();
            let wells = geometry.well_points().map(|at| Curve::segment(at, at));
            let obstacles =
                RTree::bulk_load(curves.iter().copied().chain(wells).map(boxed).collect());
            let mut tangled = Vec::new();
            for (facet, &curve) in self.facets.iter().zip(&curves) {
                if is_tangled(curve, &obstacles) {
                    tangled.push(unordered(facet.ends));
                }
            }
            if tangled.is_empty() {
                return Ok(self);
            }
            if self.points.len() > MAX_POINTS / 20 {
                return Err(unmeshable());
            }
            self.halve(geometry, tangled);
        }
    }

    /// Puts a point in the middle of each side, and returns the sides in the order of these points.
    pub(super) fn halve(
        &mut self,
        geometry: &Geometry,
        mut sides: Vec<[usize; 2]>,
    ) -> Vec<[usize; 2]> {
        sides.sort_unstable();
        sides.dedup();
        let first = self.points.len();
        for &ends in &sides {
            self.points.push(self.middle(ends));
        }
        for i in 0..self.facets.len() {
            let facet = self.facets[i];
            if let Ok(k) = sides.binary_search(&unordered(facet.ends)) {
                let [from, to] = facet.ends;
                let middle = first + k;
                self.points[middle] = self.curve(geometry, facet).middle();
                self.facets[i].ends = [from, middle];
                self.facets.push(SkeletonFacet {
                    ends: [middle, to],
                    ..facet
                });
            }
        }
        sides
    }
}

fn is_tangled(arc: Curve, obstacles: &RTree<BoxedCurve>) -> bool {
    if arc.is_straight() {
        return false;
    }
    let middle = arc.middle();
    obstacles
        .locate_within_distance([middle.re, middle.im], arc.chord().norm_sqr())
        .any(|other| intrudes(other.data, arc))
}

/// Tells whether a curve or its chord reaches between an arc and the arc's chord.
fn intrudes(other: Curve, arc: Curve) -> bool {
    let chord = Curve::segment(arc.start, arc.end);
    let mut free_ends = other
        .ends()
        .into_iter()
        .filter(|end| !arc.ends().contains(end));
    free_ends.any(|end| arc.lens(end) != 0 || chord.distance(end) < HAIR)
        || chord.crossing(other).is_some()
        || chord
            .crossing(Curve::segment(other.start, other.end))
            .is_some()
}
