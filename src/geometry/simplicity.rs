//! Checks that loops bound a domain: they have area, meet only along cracks, and nest properly.

use std::f64::consts::TAU;

use super::pieces::Piece;
use super::{Flaw, Frame, Geometry, Location, Owner};
use crate::math::{Curve, Point, bounds, coordinates, cross, length, winding};

/// A disc that holds a piece. It spares most pairs of pieces the exact test.
#[derive(Clone, Copy)]
struct BoundingDisc {
    centre: Point,
    radius: f64,
}

impl BoundingDisc {
    fn of(frame: &Frame, piece: &Piece) -> Self {
        Self {
            centre: piece.curve.middle(),
            radius: 0.5 * (piece.curve.length() + frame.resolution()),
        }
    }

    fn is_clear_of(self, other: Self) -> bool {
        (self.centre - other.centre).norm_sqr() > (self.radius + other.radius).powi(2)
    }
}

/// Checks an outer loop, which comes first, with its holes.
pub(super) fn check(frame: &Frame, loops: &[Vec<Piece>]) -> Result<(), Flaw> {
    for pieces in loops {
        check_area(frame, pieces)?;
    }
    let pieces = loops.concat();
    let discs: Vec<_> = pieces
        .iter()
        .map(|piece| BoundingDisc::of(frame, piece))
        .collect();
    for (i, a) in pieces.iter().enumerate() {
        for (j, b) in pieces.iter().enumerate().skip(i + 1) {
            if discs[i].is_clear_of(discs[j]) {
                continue;
            }
            if a.id < b.id {
                keep_apart(frame, a, b)?;
            } else {
                keep_apart(frame, b, a)?;
            }
        }
    }
    check_nesting(frame, loops)
}

fn check_area(frame: &Frame, pieces: &[Piece]) -> Result<(), Flaw> {
    let longest = pieces
        .iter()
        .map(|piece| piece.curve)
        .max_by(|a, b| a.length().total_cmp(&b.length()))
        .unwrap_or(pieces[0].curve);
    let is_retraced = pieces.iter().all(|piece| piece.is_crack_of(pieces));
    let owner = pieces[0].id.owner;
    let why = match owner {
        // A slit walks its path out and back.
        Owner::Hole(_) if is_retraced => return Ok(()),
        _ if pieces
            .iter()
            .all(|piece| is_in_line(frame, piece.curve, longest)) =>
        {
            "has no area, because its vertices lie on one line: move one off the line"
        }
        _ if is_retraced => "has no area, because it retraces every edge: give it some width",
        Owner::Region(_) if repeats_a_vertex(pieces) => {
            "passes twice through one point: make it two regions"
        }
        _ => return Ok(()),
    };
    Err(Flaw::new(Location::Outline(owner), why).at(frame.user_from_unit(longest.middle())))
}

/// Tells whether a curve is straight, and starts on the tangent at the start of `line`.
fn is_in_line(frame: &Frame, curve: Curve, line: Curve) -> bool {
    let offset = cross(line.tangent(line.start), curve.start - line.start);
    curve.is_straight() && offset.abs() < frame.resolution()
}

fn repeats_a_vertex(pieces: &[Piece]) -> bool {
    pieces.iter().enumerate().any(|(k, piece)| {
        pieces[..k]
            .iter()
            .any(|other| other.curve.start == piece.curve.start)
    })
}

/// Describes two pieces that meet at `p`, and must not.
fn clash(frame: &Frame, [a, b]: [&Piece; 2], verb: &str, p: Point, cure: &str) -> Flaw {
    let p = frame.user_from_unit(p);
    let why = format!("{verb} edge {} at {}: {cure}", b.id, coordinates(p));
    Flaw {
        partner: Some(b.id),
        ..Flaw::new(Location::Edge(a.id), why).at(p)
    }
}

/// Finds a point at which an arc touches another curve, away from its own ends.
fn grazing_point(frame: &Frame, arc: Curve, other: Curve) -> Option<Point> {
    if arc.is_straight() {
        return None;
    }
    // Beside a joint with one tangent, the two are as near as this without touching.
    let end_zone = 1e-6 * arc.length() + frame.resolution();
    arc.approaches(other).into_iter().find(|&p| {
        let is_end = arc.ends().iter().any(|&end| length(p - end) < end_zone);
        !is_end && other.distance(p) < 0.5 * frame.resolution()
    })
}

/// Refuses two pieces that meet anywhere but at an end.
pub(super) fn must_not_cross(frame: &Frame, a: &Piece, b: &Piece, cure: &str) -> Result<(), Flaw> {
    if BoundingDisc::of(frame, a).is_clear_of(BoundingDisc::of(frame, b)) {
        return Ok(());
    }
    let is_crack = a.curve == b.curve.reversed();
    for [arc, other] in [[a.curve, b.curve], [b.curve, a.curve]] {
        if !is_crack && let Some(p) = grazing_point(frame, arc, other) {
            return Err(clash(
                frame,
                [a, b],
                "touches",
                p,
                "leave a gap between them",
            ));
        }
    }
    match a.curve.crossing(b.curve) {
        Some(p) => Err(clash(frame, [a, b], "crosses", p, cure)),
        None => Ok(()),
    }
}

/// Refuses two pieces that meet anywhere but at an end that they share within one loop.
fn keep_apart(frame: &Frame, a: &Piece, b: &Piece) -> Result<(), Flaw> {
    if a.curve.matches(b.curve, frame.resolution()) {
        let cure = "go round each outline once";
        return Err(clash(frame, [a, b], "repeats", a.curve.middle(), cure));
    }
    let cure = if a.curve.is_straight() && b.curve.is_straight() {
        "move a vertex, or list the vertices in their order round the outline"
    } else {
        "move them apart, or bend the arc less"
    };
    must_not_cross(frame, a, b, cure)?;
    let same_outline = a.id.outline == b.id.outline;
    for [edge, other] in [[a, b], [b, a]] {
        for p in other.curve.ends() {
            let is_shared = same_outline && edge.curve.ends().contains(&p);
            if !is_shared && edge.curve.distance(p) < 0.5 * frame.resolution() {
                let cure = if same_outline {
                    "move them apart or, for a crack, walk back through exactly the same vertices"
                } else {
                    "leave a gap round the hole"
                };
                return Err(clash(frame, [a, b], "touches", p, cure));
            }
        }
    }
    Ok(())
}

/// Where `n` wedges share a point, at least `n − 1` cracks must leave it, and the wedges must not
/// overlap.
pub(super) fn check_shared_vertices(geometry: &Geometry) -> Result<(), Flaw> {
    for wedge in &geometry.wedges {
        let mut wedges = 0;
        let mut cracks = 0;
        let mut total_angle = 0.0;
        for (other, edge) in geometry.wedges.iter().zip(&geometry.edges) {
            if other.at == wedge.at {
                wedges += 1;
                cracks += usize::from(edge.is_crack);
                total_angle += other.angle;
            }
        }
        let why = if cracks + 1 < wedges {
            "where the outline touches itself: move the two parts apart"
        } else if total_angle > TAU + 1e-9 {
            "where a crack leaves the domain or crosses itself: keep the crack inside"
        } else {
            continue;
        };
        let p = geometry.user_from_unit(wedge.at);
        let why = format!("is at {}, {why}", coordinates(p));
        return Err(Flaw::new(Location::Vertex(wedge.id), why).at(p));
    }
    Ok(())
}

/// Each hole must lie inside the outer loop, and outside every other hole.
fn check_nesting(frame: &Frame, loops: &[Vec<Piece>]) -> Result<(), Flaw> {
    let boxes: Vec<_> = loops
        .iter()
        .map(|pieces| bounds(pieces.iter().map(|piece| piece.curve)))
        .collect();
    for (hole, pieces) in loops.iter().enumerate().skip(1) {
        let p = pieces[0].curve.start;
        for (other, edges) in loops.iter().enumerate().filter(|&(other, _)| other != hole) {
            let [low, high] = boxes[other];
            let is_inside = (low.re..=high.re).contains(&p.re)
                && (low.im..=high.im).contains(&p.im)
                && winding(edges.iter().map(|edge| edge.curve), p) != 0;
            let why = match other {
                0 if !is_inside => "lies outside the outline: move it inside, or remove it".into(),
                1.. if is_inside => format!("lies inside hole {other}: move it out, or remove it"),
                _ => continue,
            };
            let flaw = Flaw::new(Location::Outline(Owner::Hole(hole)), why);
            return Err(flaw.at(frame.user_from_unit(p)));
        }
    }
    Ok(())
}
