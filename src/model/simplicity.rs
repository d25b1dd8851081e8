//! The checks that outlines bound a domain: they have area, meet only along cracks, and nest properly.

use std::f64::consts::TAU;

use super::arrangement::Piece;
use super::{Domain, Fault, Owner, Place};
use crate::math::{Point, bounds, coordinates, cross, length, winding};

/// The first loop is the outer one.
pub(super) fn check(domain: &Domain, loops: &[Vec<Piece>]) -> Result<(), Fault> {
    loops
        .iter()
        .try_for_each(|pieces| has_area(domain, pieces))?;
    let pieces = loops.concat();
    let discs: Vec<_> = pieces.iter().map(|piece| disc(domain, piece)).collect();
    for (i, a) in pieces.iter().enumerate() {
        for b in (i + 1..pieces.len())
            .filter(|&j| !are_far(discs[i], discs[j]))
            .map(|j| &pieces[j])
        {
            let (a, b) = if a.id < b.id { (a, b) } else { (b, a) };
            keep_apart(domain, a, b)?;
        }
    }
    holes_are_inside(domain, loops)
}

fn has_area(domain: &Domain, pieces: &[Piece]) -> Result<(), Fault> {
    let longest = pieces
        .iter()
        .map(|piece| piece.curve)
        .max_by(|a, b| a.length().total_cmp(&b.length()))
        .unwrap_or(pieces[0].curve);
    let on_line = |piece: &Piece| {
        piece.curve.is_straight()
            && cross(
                longest.tangent(longest.start),
                piece.curve.start - longest.start,
            )
            .abs()
                < domain.resolution()
    };
    let is_crack = |piece: &Piece| {
        pieces
            .iter()
            .any(|other| other.curve == piece.curve.reversed())
    };
    let shares_start = |k: usize| {
        pieces[..k]
            .iter()
            .any(|other| other.curve.start == pieces[k].curve.start)
    };
    let why = match pieces[0].id.owner {
        Owner::Hole(_) if pieces.len() == 2 && longest.is_straight() => return Ok(()),
        _ if pieces.iter().all(on_line) => {
            "has no area, because its vertices lie on one line: move one off the line"
        }
        Owner::Hole(_) if pieces.iter().all(is_crack) => {
            "has no area, because it retraces every edge: give it some width, or for a straight slit list just its two tips"
        }
        _ if pieces.iter().all(is_crack) => {
            "has no area, because it retraces every edge: give it some width"
        }
        Owner::Region(_) if (0..pieces.len()).any(shares_start) => {
            "passes twice through one point: make it two regions"
        }
        _ => return Ok(()),
    };
    Err(Fault::new(Place::Outline(pieces[0].id.owner), why)
        .at(domain.user_from_unit(longest.middle())))
}

fn clash(
    domain: &Domain,
    [a, b]: [&Piece; 2],
    verb: &str,
    p: Point,
    cure: &str,
) -> Result<(), Fault> {
    let p = domain.user_from_unit(p);
    let fault = Fault::new(
        Place::Edge(a.id),
        format!("{verb} edge {} at {}: {cure}", b.id, coordinates(p)),
    );
    Err(Fault {
        partner: Some(b.id),
        ..fault.at(p)
    })
}

/// The centre and radius of one that holds a piece.
fn disc(domain: &Domain, piece: &Piece) -> (Point, f64) {
    (
        piece.curve.middle(),
        0.5 * (piece.curve.length() + domain.resolution()),
    )
}

fn are_far(a: (Point, f64), b: (Point, f64)) -> bool {
    (a.0 - b.0).norm_sqr() > (a.1 + b.1).powi(2)
}

/// Refuses two pieces that meet anywhere but at an end.
pub(super) fn must_not_cross(
    domain: &Domain,
    a: &Piece,
    b: &Piece,
    cure: &str,
) -> Result<(), Fault> {
    if are_far(disc(domain, a), disc(domain, b)) {
        return Ok(());
    }
    for (arc, other) in [(a.curve, b.curve), (b.curve, a.curve)]
        .into_iter()
        .filter(|(arc, _)| !arc.is_straight())
    {
        // Beside a joint with one tangent, the two are as near as this without touching.
        let is_end = |p: Point| {
            arc.ends()
                .iter()
                .any(|&end| length(p - end) < 1e-6 * arc.length() + domain.resolution())
        };
        let grazes = |p: &Point| !is_end(*p) && other.distance(*p) < 0.5 * domain.resolution();
        if let Some(p) = arc
            .approaches(other)
            .into_iter()
            .find(grazes)
            .filter(|_| a.curve != b.curve.reversed())
        {
            return clash(domain, [a, b], "touches", p, "leave a gap between them");
        }
    }
    a.curve
        .crossing(b.curve)
        .map_or(Ok(()), |p| clash(domain, [a, b], "crosses", p, cure))
}

fn keep_apart(domain: &Domain, a: &Piece, b: &Piece) -> Result<(), Fault> {
    if a.curve.matches(b.curve, domain.resolution()) {
        return clash(
            domain,
            [a, b],
            "repeats",
            a.curve.middle(),
            "go round each outline once",
        );
    }
    let cure = if a.curve.is_straight() && b.curve.is_straight() {
        "move a vertex, or list the vertices in their order round the outline"
    } else {
        "move them apart, or bend the arc less"
    };
    must_not_cross(domain, a, b, cure)?;
    let same_outline = a.id.outline == b.id.outline;
    for (edge, other) in [(a, b), (b, a)] {
        for p in other.curve.ends() {
            let shared = same_outline && edge.curve.ends().contains(&p);
            if !shared && edge.curve.distance(p) < 0.5 * domain.resolution() {
                let cure = if same_outline {
                    "move them apart or, for a crack, walk back through exactly the same vertices"
                } else {
                    "leave a gap round the hole"
                };
                return clash(domain, [a, b], "touches", p, cure);
            }
        }
    }
    Ok(())
}

/// Where `n` corners share a point, at least `n − 1` cracks leave it, and the wedges do not overlap.
pub(super) fn check_corners(domain: &Domain) -> Result<(), Fault> {
    for corner in &domain.corners {
        let here = || {
            domain
                .corners
                .iter()
                .zip(&domain.edges)
                .filter(|(other, _)| other.at == corner.at)
        };
        let why = if here().filter(|(_, edge)| edge.is_crack).count() + 1 < here().count() {
            "where the outline touches itself: move the two parts apart"
        } else if here().map(|(other, _)| other.angle).sum::<f64>() > TAU + 1e-9 {
            "where a crack leaves the domain or crosses itself: keep the crack inside"
        } else {
            continue;
        };
        let p = domain.user_from_unit(corner.at);
        return Err(Fault::new(
            Place::Vertex(corner.id),
            format!("is at {}, {why}", coordinates(p)),
        )
        .at(p));
    }
    Ok(())
}

fn holes_are_inside(domain: &Domain, loops: &[Vec<Piece>]) -> Result<(), Fault> {
    let boxes: Vec<_> = loops
        .iter()
        .map(|pieces| bounds(pieces.iter().map(|piece| piece.curve)))
        .collect();
    for (hole, pieces) in loops.iter().enumerate().skip(1) {
        let p = pieces[0].curve.start;
        for (other, edges) in loops.iter().enumerate().filter(|&(other, _)| other != hole) {
            let [low, high] = boxes[other];
            let is_in_box =
                (low.re..=high.re).contains(&p.re) && (low.im..=high.im).contains(&p.im);
            let why = match (
                other,
                is_in_box && winding(edges.iter().map(|edge| edge.curve), p) != 0,
            ) {
                (0, false) => "lies outside the outline: move it inside, or remove it".into(),
                (1.., true) => format!("lies inside hole {other}: move it out, or remove it"),
                _ => continue,
            };
            return Err(
                Fault::new(Place::Outline(Owner::Hole(hole)), why).at(domain.user_from_unit(p))
            );
        }
    }
    Ok(())
}
