//! Refines a skeleton in rounds, until no side is too long.
//!
//! A side of length h is too long if it joins two corners, or if
//!
//! ```text
//! h > size(middle),   or   h > d_corner / gap,   or   h > ARC_GAP · ρ + d_arc / CORNER_GAP.
//! ```
//!
//! Here `d_corner` is its distance from a corner that it does not touch, and `d_arc` that from an
//! arc of radius ρ. Each round halves the longest side of every triangle that has such a side.

use rstar::RTree;
use rustc_hash::{FxHashMap, FxHashSet};

use super::delaunay::{Delaunay, SkeletonTriangle};
use super::skeleton::{BoxedCurve, Skeleton, SkeletonFacet, boxed};
use super::{Growth, MAX_POINTS, Mesh, sides, unmeshable, unordered};
use crate::geometry::{Flaw, Geometry};
use crate::math::{Curve, Point};

/// A side keeps this many of its lengths away from a corner.
const CORNER_GAP: f64 = 0.55;
/// In a sparing mesh it may come this near.
const SPARING_GAP: f64 = 0.45;
/// A side beside an arc is at most this many of the arc's radii long.
const ARC_GAP: f64 = 1.1;
/// An arc may take up one part in so many of its triangle's angles.
const ARC_ROOM: f64 = 3.0;
/// A boundary facet is halved ahead of an inner side up to this many times as long.
const BOUNDARY_LEAD: f64 = 1.3;
/// A side waits if a point has just been put within this many of its lengths from its middle. That
/// point will likely flip it away.
const ELBOW_ROOM: f64 = 0.5;

/// A side that a round wants to halve.
struct SideToHalve {
    ends: [usize; 2],
    is_boundary: bool,
}

/// Adds points to a skeleton until it gives a graded mesh.
pub(super) fn refine(
    mut skeleton: Skeleton,
    geometry: &Geometry,
    size: &dyn Fn(Point) -> f64,
    growth: Growth,
) -> Result<Mesh, Flaw> {
    let mut limits = SideLimits::new(&skeleton, geometry, size, growth);
    let mut delaunay = Delaunay::new(&skeleton)?;
    loop {
        let triangles = delaunay.triangles(&skeleton)?;
        // While an arc sticks out of its triangle, a new inner point could land beyond it.
        let mut chosen = Vec::new();
        if limits.arcs.size() > 0 {
            chosen = pinched_arcs(&skeleton, geometry, &triangles);
        }
        if chosen.is_empty() {
            chosen = longest_sides(&skeleton, &triangles, &mut limits, growth);
        }
        if chosen.is_empty() {
            return Ok(Mesh::from_triangles(geometry, skeleton, &triangles));
        }
        if skeleton.points.len() > MAX_POINTS {
            return Err(unmeshable());
        }
        if growth == Growth::Sparing {
            thin_out(&skeleton, &mut chosen);
        }
        let halved = skeleton.halve(geometry, chosen.iter().map(|side| side.ends).collect());
        if delaunay.add_middles(&skeleton, &halved).is_none() {
            delaunay = Delaunay::new(&skeleton)?;
        }
    }
}

/// Decides whether a side is too long.
struct SideLimits<'a> {
    size: &'a dyn Fn(Point) -> f64,
    corners: RTree<[f64; 2]>,
    corner_gap: f64,
    arcs: RTree<BoxedCurve>,
    /// Most sides outlast many rounds, so each answer is kept.
    answers: FxHashMap<[usize; 2], bool>,
}

impl<'a> SideLimits<'a> {
    fn new(
        skeleton: &Skeleton,
        geometry: &Geometry,
        size: &'a dyn Fn(Point) -> f64,
        growth: Growth,
    ) -> Self {
        let corners = skeleton.points[..skeleton.vertices]
            .iter()
            .map(|p| [p.re, p.im]);
        let arcs = geometry.all_curves().filter(|curve| !curve.is_straight());
        Self {
            size,
            corners: RTree::bulk_load(corners.collect()),
            corner_gap: match growth {
                Growth::Quick => CORNER_GAP,
                Growth::Sparing => SPARING_GAP,
            },
            arcs: RTree::bulk_load(arcs.map(boxed).collect()),
            answers: FxHashMap::default(),
        }
    }

    fn is_too_long(&mut self, skeleton: &Skeleton, ends: [usize; 2]) -> bool {
        if let Some(&answer) = self.answers.get(&unordered(ends)) {
            return answer;
        }
        let answer = skeleton.length(ends) > (self.size)(skeleton.middle(ends)).max(1e-12)
            || self.crowds_a_corner(skeleton, ends)
            || self.crowds_an_arc(skeleton, ends);
        self.answers.insert(unordered(ends), answer);
        answer
    }

    fn crowds_a_corner(&self, skeleton: &Skeleton, [a, b]: [usize; 2]) -> bool {
        let joins_corners = a.max(b) < skeleton.vertices;
        if joins_corners {
            return true;
        }
        let gap = self.corner_gap;
        let side = Curve::segment(skeleton.points[a], skeleton.points[b]);
        let middle = skeleton.middle([a, b]);
        let span_squared = side.chord().norm_sqr();
        self.corners
            .locate_within_distance([middle.re, middle.im], (0.5 + gap).powi(2) * span_squared)
            .map(|&[x, y]| Point::new(x, y))
            .filter(|corner| !side.ends().contains(corner))
            .any(|corner| (corner - side.nearest(corner)).norm_sqr() < gap.powi(2) * span_squared)
    }

    /// A solution may be singular within an arc's radius, so a side near it must not be far longer.
    fn crowds_an_arc(&self, skeleton: &Skeleton, ends: [usize; 2]) -> bool {
        let middle = skeleton.middle(ends);
        let span = skeleton.length(ends);
        let reach = (0.5 + CORNER_GAP) * span;
        let mut near = self
            .arcs
            .locate_within_distance([middle.re, middle.im], reach * reach);
        near.any(|boxed| {
            let arc = boxed.data;
            let room = ARC_GAP / arc.curvature().abs();
            span > room && span > room + (arc.distance(middle) - 0.5 * span).max(0.0) / CORNER_GAP
        })
    }
}

/// Finds the arcs that bulge into a triangle by too much of its angles.
fn pinched_arcs(
    skeleton: &Skeleton,
    geometry: &Geometry,
    triangles: &[SkeletonTriangle],
) -> Vec<SideToHalve> {
    let mut pinched = Vec::new();
    for triangle in triangles {
        for k in 0..3 {
            let Some(face) = triangle.faces[k] else {
                continue;
            };
            let ends = triangle.side(k);
            let inward_turn = -skeleton
                .curve(geometry, SkeletonFacet { ends, face })
                .half_turn();
            let [a, b, c] = [0, 1, 2].map(|step| skeleton.points[triangle.points[(k + step) % 3]]);
            if inward_turn > 0.0 && ARC_ROOM * inward_turn > smaller_base_angle(a, b, c) {
                pinched.push(SideToHalve {
                    ends: unordered(ends),
                    is_boundary: true,
                });
            }
        }
    }
    pinched
}

/// Returns the smaller of a triangle's angles at `a` and at `b`.
fn smaller_base_angle(a: Point, b: Point, c: Point) -> f64 {
    ((c - a) / (b - a)).arg().min(((a - b) / (c - b)).arg())
}

/// Chooses the longest side of each triangle that has a side which is too long.
fn longest_sides(
    skeleton: &Skeleton,
    triangles: &[SkeletonTriangle],
    limits: &mut SideLimits<'_>,
    growth: Growth,
) -> Vec<SideToHalve> {
    let mut chosen = Vec::new();
    let mut waiting = FxHashSet::default();
    for triangle in triangles {
        if !sides(triangle.points)
            .into_iter()
            .any(|ends| limits.is_too_long(skeleton, ends))
        {
            continue;
        }
        let ranks = [0, 1, 2].map(|k| rank(skeleton, triangle, k));
        let longest = (0..3)
            .max_by(|&j, &k| ranks[j].total_cmp(&ranks[k]))
            .unwrap_or(0);
        chosen.push(SideToHalve {
            ends: unordered(triangle.side(longest)),
            is_boundary: triangle.faces[longest].is_some(),
        });
        if growth == Growth::Sparing {
            // Coarse sides go before their finer neighbours, most of which they flip away. Sides of
            // one length go together.
            let shorter = (0..3)
                .filter(|&k| triangle.faces[k].is_none() && 1.001 * ranks[k] < ranks[longest]);
            waiting.extend(shorter.map(|k| unordered(triangle.side(k))));
        }
    }
    chosen.retain(|side| !waiting.contains(&side.ends));
    chosen
}

/// Returns the length by which side `k` competes to be halved.
///
/// A boundary facet goes first, so that no point lands just beside a long one. The two facets at a
/// corner do not, or they could take turns for ever while the side across it stays too near.
fn rank(skeleton: &Skeleton, triangle: &SkeletonTriangle, k: usize) -> f64 {
    let [a, b] = triangle.side(k);
    let leaves_a_corner = (a < skeleton.vertices) != (b < skeleton.vertices);
    let leads = triangle.faces[k].is_some() && !leaves_a_corner;
    skeleton.length([a, b]) * if leads { BOUNDARY_LEAD } else { 1.0 }
}

/// Leaves out the inner sides whose middles would huddle together, as those of a fan of long chords
/// do. Boundary facets are taken first, and then the other sides from the longest down.
fn thin_out(skeleton: &Skeleton, sides: &mut Vec<SideToHalve>) {
    sides.sort_by(|a, b| {
        let by_length = skeleton.length(b.ends).total_cmp(&skeleton.length(a.ends));
        b.is_boundary.cmp(&a.is_boundary).then(by_length)
    });
    let mut taken = RTree::new();
    sides.retain(|side| {
        let Point { re, im } = skeleton.middle(side.ends);
        let room = ELBOW_ROOM * skeleton.length(side.ends);
        let is_free = side.is_boundary
            || taken
                .locate_within_distance([re, im], room * room)
                .next()
                .is_none();
        if is_free {
            taken.insert([re, im]);
        }
        is_free
    });
}
