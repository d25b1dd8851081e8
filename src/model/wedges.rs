//! Finds the corners of a domain, and the sectors of material round each.

use std::f64::consts::TAU;

use super::arrangement::Piece;
use super::{Corner, CornerKind, Domain, Fault, Flank, Outline, Place, Role, Sector, VertexId};
use crate::math::{Point, coordinates, length};

/// Curves that leave a point within this angle of each other make a cusp.
const CUSP: f64 = 1e-6;
/// Within a corner's clearance, no arc turns through more than this share of the angle beside it, or of a radian.
const MOST_TURN: f64 = 0.5;
/// In [`Domain::resolution`]: a mesh must find room between a well and its neighbours.
const WELL_GAP: f64 = 100.0;

/// The sectors from each face to the next. `last` is the edge that closes the last one, if the point is on the boundary.
fn sectors(domain: &Domain, at: Point, direction: Point, leaving: &[usize], last: Option<usize>) -> Vec<Sector> {
    // Rounding must not carry a face that leaves along θ = 0 to the far end.
    let theta = |face: usize| {
        Some((domain.face(face).0.tangent(at) * direction.conj()).arg())
            .filter(|theta| !(-1e-12..0.0).contains(theta))
            .map_or(0.0, |theta| theta.rem_euclid(TAU))
    };
    let mut rays: Vec<_> =
        leaving.iter().map(|&face| (if face < domain.edges.len() { 0.0 } else { theta(face) }, face)).collect();
    rays.sort_by(|a, b| a.0.total_cmp(&b.0));
    let end = match last {
        Some(edge) if domain.edges[edge].curve.reversed() == domain.face(leaving[0]).0 => (TAU, edge),
        Some(edge) => {
            ((domain.edges[edge].curve.reversed().tangent(at) * direction.conj()).arg().rem_euclid(TAU), edge)
        }
        None => (rays[0].0 + TAU, domain.twin(rays[0].1).unwrap_or_default()),
    };
    // Beyond the end lies another wedge of the same point.
    rays.retain(|ray| ray.0 <= end.0 + 1e-12);
    let sector = |k: usize| {
        let (from, first) = rays[k];
        let (to, last) = rays.get(k + 1).map_or(end, |&(to, face)| (to, domain.twin(face).unwrap_or_default()));
        let curvatures = [domain.face(first).0.curvature(), -domain.face(last).0.curvature()];
        Sector { faces: [first, last], curvatures, from, angle: to - from, conductivity: domain.conductivity_by(first) }
    };
    (0..rays.len()).map(sector).collect()
}

fn clearance(domain: &Domain, at: Point, sectors: &[Sector], wells: &[Point]) -> f64 {
    let curves = domain.curves().chain(domain.interfaces.iter().map(|interface| interface.curve));
    let others = curves.filter(|curve| !curve.ends().contains(&at)).map(|curve| curve.distance(at));
    let own = sectors.iter().flat_map(|sector| {
        [0, 1].map(|k| {
            length(domain.face(sector.faces[k]).0.chord())
                .min(MOST_TURN * sector.angle.min(1.0) / sector.curvatures[k].abs())
        })
    });
    others.chain(own).chain(wells.iter().map(|&well| length(well - at))).fold(f64::INFINITY, f64::min)
}

fn check(domain: &Domain, corner: &Corner) -> Result<(), Fault> {
    let is_cusp = |sector: &Sector| {
        let is_tip = domain.face(sector.faces[0]).0 == domain.face(sector.faces[1]).0.reversed();
        sector.curvatures != [0.0; 2] && !is_tip && !(CUSP..TAU - CUSP).contains(&sector.angle)
    };
    let (place, verb) = match corner.kind {
        CornerKind::Well => (Place::Outline(corner.id.owner), "is at"),
        CornerKind::Seam => (Place::Edge(corner.id), "meets another at"),
        _ => (Place::Vertex(corner.id), "is at"),
    };
    let why = match corner.kind {
        CornerKind::Well if corner.clearance < WELL_GAP * domain.resolution() => {
            "on an edge, a region's border or another point source: move it a little way off"
        }
        CornerKind::Well if !domain.contains(corner.at) => "outside the domain: move it inside, or remove it",
        _ if corner.sectors.iter().any(is_cusp) => {
            "a cusp, where two edges leave along one tangent: open an angle between them"
        }
        _ => return Ok(()),
    };
    Err(Fault::new(place, format!("{verb} {}, {why}", coordinates(corner.user_at))).at(corner.user_at))
}

/// One for each edge, then the inner ends of interfaces, and then the wells. `pieces` are the edges', and `borders` the regions'.
pub(super) fn corners(
    domain: &Domain,
    outlines: &[Outline],
    pieces: &[Piece],
    borders: &[Piece],
) -> Result<Vec<Corner>, Fault> {
    let well_ids: Vec<_> = VertexId::all(outlines).filter(|id| outlines[id.outline].role == Role::Well).collect();
    let wells: Vec<_> = well_ids.iter().map(|id| domain.unit_from_user(outlines[id.outline][0].at)).collect();
    let inner =
        |at: Point| (domain.edges.len()..domain.face_count()).filter(move |&face| domain.face(face).0.start == at);
    let corner = |at: Point,
                  (kind, id): (CornerKind, VertexId),
                  direction,
                  sectors: Vec<Sector>,
                  flanks,
                  wells: &[Point]| Corner {
        kind,
        at,
        user_at: if kind == CornerKind::Seam { domain.user_from_unit(at) } else { outlines[id.outline][id.index].at },
        id,
        number: outlines[..id.outline].iter().map(|outline| outline.len()).sum::<usize>() + id.index + 1,
        angle: sectors.last().filter(|_| Option::is_some(&flanks)).map_or(TAU, |last| last.from + last.angle),
        direction,
        flanks,
        clearance: clearance(domain, at, &sectors, wells),
        sectors,
        profiles: Vec::new(),
    };
    let name = |piece: &Piece| {
        let vertex = borders.iter().find_map(|border| border.start.filter(|_| border.curve.start == piece.curve.start));
        match (piece.start.filter(|id| outlines[id.outline].role.is_boundary()), vertex) {
            (Some(id), _) => (CornerKind::Vertex, id),
            (None, Some(id)) => (CornerKind::Junction, id),
            (None, None) => (CornerKind::Seam, piece.id),
        }
    };

    let mut corners = Vec::new();
    for (range, first) in domain.loops.iter().flat_map(|range| range.clone().map(move |edge| (range, edge))) {
        let last = if first == range.start { range.end - 1 } else { first - 1 };
        let (curve, flank) = (domain.edges[first].curve, |edge: usize| Flank {
            edge,
            condition: domain.edges[edge].condition,
            operator: domain.edges[edge].operator,
        });
        let (leaving, direction): (Vec<_>, _) =
            ([first].into_iter().chain(inner(curve.start)).collect(), curve.tangent(curve.start));
        let sectors = sectors(domain, curve.start, direction, &leaving, Some(last));
        corners.push(corner(
            curve.start,
            name(&pieces[first]),
            direction,
            sectors,
            Some([first, last].map(flank)),
            &wells,
        ));
    }
    for border in borders {
        let at = border.curve.start;
        if corners.iter().all(|corner| corner.at != at) {
            let sectors = sectors(domain, at, Point::ONE, &inner(at).collect::<Vec<_>>(), None);
            corners.push(corner(at, name(border), Point::ONE, sectors, None, &wells));
        }
    }
    for (k, (&id, &at)) in well_ids.iter().zip(&wells).enumerate() {
        let mut well =
            corner(at, (CornerKind::Well, id), Point::ONE, Vec::new(), None, &[&wells[..k], &wells[k + 1..]].concat());
        well.clearance = corners.iter().map(|corner| length(corner.at - at)).fold(well.clearance, f64::min);
        corners.push(well);
    }
    corners.iter().rev().try_for_each(|corner| check(domain, corner))?;
    Ok(corners.into_iter().map(|corner| corner.with_profiles(1.0)).collect())
}
