//! The checks that outlines bound a domain: they have area, meet only along cracks, and nest properly.

use std::f64::consts::TAU;

use super::{Domain, Edge, Fault, Place};
use crate::math::{Point, coordinates, cross, length, winding};

pub(super) fn check(domain: &Domain) -> Result<(), Fault> {
    for (outline, range) in domain.loops.iter().enumerate() {
        has_area(domain, outline, &domain.edges[range.clone()])?;
    }
    for (i, a) in domain.edges.iter().enumerate() {
        for b in &domain.edges[i + 1..] {
            let (a, b) = if a.id < b.id { (a, b) } else { (b, a) };
            keep_apart(domain, a, b)?;
        }
    }
    shared_vertices_lie_on_cracks(domain)?;
    holes_are_inside(domain)
}

fn has_area(domain: &Domain, outline: usize, edges: &[Edge]) -> Result<(), Fault> {
    let longest = edges.iter().max_by(|a, b| a.curve.length().total_cmp(&b.curve.length())).unwrap_or(&edges[0]);
    let on_line = |edge: &Edge| {
        cross(longest.curve.tangent(longest.curve.start), edge.curve.start - longest.curve.start).abs()
            < domain.resolution()
    };
    let why = if edges.iter().all(on_line) {
        "has no area, because its vertices lie on one line: move one off the line"
    } else if edges.iter().all(|edge| edge.is_crack) {
        "has no area, because it retraces every edge: give it some width"
    } else {
        return Ok(());
    };
    Err(Fault::new(Place::Outline(outline), why).at(domain.user_from_unit(longest.curve.point(0.5))))
}

fn keep_apart(domain: &Domain, a: &Edge, b: &Edge) -> Result<(), Fault> {
    if length(a.curve.point(0.5) - b.curve.point(0.5))
        > 0.5 * (a.curve.length() + b.curve.length()) + domain.resolution()
    {
        return Ok(());
    }
    let refuse = |verb: &str, p: Point, cure: &str| {
        let p = domain.user_from_unit(p);
        let fault = Fault::new(Place::Edge(a.id), format!("{verb} edge {} at {}: {cure}", b.id, coordinates(p)));
        Err(Fault { partner: Some(b.id), ..fault.at(p) })
    };
    if let Some(p) = a.curve.crossing(b.curve) {
        return refuse("crosses", p, "move a vertex, or list the vertices in their order round the outline");
    }
    let same_outline = a.id.outline == b.id.outline;
    if a.curve == b.curve {
        return refuse("repeats", a.curve.point(0.5), "go round each outline once");
    }
    for (edge, other) in [(a, b), (b, a)] {
        for p in other.curve.ends() {
            let shared = same_outline && edge.curve.ends().contains(&p);
            if !shared && edge.curve.distance(p) < 0.5 * domain.resolution() {
                let cure = if same_outline {
                    "move them apart or, for a crack, walk back through exactly the same vertices"
                } else {
                    "leave a gap round the hole"
                };
                return refuse("touches", p, cure);
            }
        }
    }
    Ok(())
}

/// Where `n` corners share a point, at least `n − 1` cracks leave it, and the wedges do not overlap.
fn shared_vertices_lie_on_cracks(domain: &Domain) -> Result<(), Fault> {
    for corner in &domain.corners {
        let here = || domain.corners.iter().zip(&domain.edges).filter(|(other, _)| other.at == corner.at);
        let why = if here().filter(|(_, edge)| edge.is_crack).count() + 1 < here().count() {
            "where the outline touches itself: move the two parts apart"
        } else if here().map(|(other, _)| other.angle).sum::<f64>() > TAU + 1e-9 {
            "where a crack leaves the domain or crosses itself: keep the crack inside"
        } else {
            continue;
        };
        let p = domain.user_from_unit(corner.at);
        return Err(Fault::new(Place::Vertex(corner.id), format!("is at {}, {why}", coordinates(p))).at(p));
    }
    Ok(())
}

fn holes_are_inside(domain: &Domain) -> Result<(), Fault> {
    for (hole, range) in domain.loops.iter().enumerate().skip(1) {
        let p = domain.edges[range.start].curve.start;
        for (other, edges) in domain.loops.iter().enumerate().filter(|&(other, _)| other != hole) {
            let inside = winding(domain.edges[edges.clone()].iter().map(|edge| edge.curve), p) != 0;
            let why = match (other, inside) {
                (0, false) => "lies outside the outline: move it inside, or remove it".into(),
                (1.., true) => format!("lies inside hole {other}: move it out, or remove it"),
                _ => continue,
            };
            return Err(Fault::new(Place::Outline(hole), why).at(domain.user_from_unit(p)));
        }
    }
    Ok(())
}
