//! Turns a contour into a loop of *pieces* in unit coordinates, and splits pieces at given points.

use super::{Contour, Flaw, Frame, Owner, VertexId};
use crate::math::{Curve, Point};

/// An edge of a loop, or a part of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) curve: Curve,
    /// The edge of the drawing that it belongs to.
    pub(super) id: VertexId,
    /// Its own loop's vertex at its start, if there is one.
    pub(super) start: Option<VertexId>,
    /// The material on its left.
    pub(super) material: usize,
}

impl Piece {
    /// Tells whether its loop also walks it in the other direction.
    pub(super) fn is_crack_of(&self, pieces: &[Self]) -> bool {
        pieces
            .iter()
            .any(|other| other.curve == self.curve.reversed())
    }
}

/// Returns a contour's edges, without those of no length, and with the domain or the region on
/// their left. Their ends join the `known` points, or move onto one that they coincide with.
pub(super) fn trace(
    frame: &Frame,
    outlines: &[impl Contour],
    outline: usize,
    known: &mut Vec<Point>,
) -> Result<Vec<Piece>, Flaw> {
    let contour = &outlines[outline];
    let first = VertexId::new(outlines, outline, 0);
    let mut pieces = Vec::new();
    for index in 0..contour.vertex_count() {
        let id = VertexId { index, ..first };
        for curve in contour.edge(index) {
            let curve = Curve {
                start: snap(frame, curve.start, known),
                end: snap(frame, curve.end, known),
                ..curve
            };
            if curve.start != curve.end {
                pieces.push(Piece {
                    curve: aligned_with_twin(curve, &pieces, frame.resolution()),
                    id,
                    start: contour.radius().is_none().then_some(id),
                    material: 0,
                });
            }
        }
    }

    let is_hole = matches!(first.owner, Owner::Hole(_));
    let is_curved = pieces.iter().any(|piece| !piece.curve.is_straight());
    let fewest = if is_curved || is_hole { 2 } else { 3 };
    if pieces.len() < fewest {
        return Err(Flaw::too_few_vertices(first.owner));
    }
    let origin = pieces[0].curve.start;
    let area: f64 = pieces.iter().map(|piece| piece.curve.swept(origin)).sum();
    let runs_backwards = match turning_at_branches(&pieces) {
        Some(turning) => turning < 0.0,
        None => area != 0.0 && (area > 0.0) == is_hole,
    };
    Ok(if runs_backwards {
        reversed(&pieces)
    } else {
        pieces
    })
}

/// Returns how far a slit that branches turns left, between its tips. It has no area to show its
/// direction, but a walk with the domain on its left turns left by π for each further branch.
fn turning_at_branches(pieces: &[Piece]) -> Option<f64> {
    if !pieces.iter().all(|piece| piece.is_crack_of(pieces)) {
        return None;
    }
    let mut turning = 0.0;
    for (k, piece) in pieces.iter().enumerate() {
        let next = pieces[(k + 1) % pieces.len()].curve;
        if next != piece.curve.reversed() {
            turning += (next.tangent(next.start) / piece.curve.tangent(next.start)).arg();
        }
    }
    (turning.abs() > 1.0).then_some(turning)
}

/// Takes a user's point to unit coordinates, and onto a known point that it coincides with.
fn snap(frame: &Frame, user_point: Point, known: &mut Vec<Point>) -> Point {
    let p = frame.unit_from_user(user_point);
    let reach_squared = frame.resolution().powi(2);
    if let Some(&same) = known.iter().find(|&&q| (p - q).norm_sqr() < reach_squared) {
        return same;
    }
    known.push(p);
    p
}

/// Makes a curve that retraces an earlier piece its exact reverse, so that a crack's faces agree.
fn aligned_with_twin(curve: Curve, earlier: &[Piece], resolution: f64) -> Curve {
    earlier
        .iter()
        .map(|piece| piece.curve.reversed())
        .find(|twin| twin.matches(curve, resolution))
        .unwrap_or(curve)
}

fn reversed(pieces: &[Piece]) -> Vec<Piece> {
    (0..pieces.len())
        .rev()
        .map(|k| Piece {
            curve: pieces[k].curve.reversed(),
            start: pieces[(k + 1) % pieces.len()].start,
            ..pieces[k]
        })
        .collect()
}

/// Splits a curve at those of the points that lie on it.
pub(super) fn split_curve(curve: Curve, points: &[Point], resolution: f64) -> Vec<Curve> {
    let mut stops: Vec<_> = points
        .iter()
        .copied()
        .filter(|p| !curve.ends().contains(p) && curve.distance(*p) < resolution)
        .collect();
    if stops.is_empty() {
        return vec![curve];
    }
    stops.sort_by(|&a, &b| curve.fraction(a).total_cmp(&curve.fraction(b)));
    stops.dedup();
    [&[curve.start], &stops[..], &[curve.end]]
        .concat()
        .windows(2)
        .map(|ends| curve.between(ends[0], ends[1]))
        .collect()
}

/// Splits each piece of a loop at those of the points that lie on it.
pub(super) fn split_loop(pieces: &[Piece], points: &[Point], resolution: f64) -> Vec<Piece> {
    let mut parts = Vec::new();
    for piece in pieces {
        let curves = split_curve(piece.curve, points, resolution);
        for (k, curve) in curves.into_iter().enumerate() {
            parts.push(Piece {
                curve: aligned_with_twin(curve, &parts, resolution),
                start: piece.start.filter(|_| k == 0),
                ..*piece
            });
        }
    }
    parts
}
