//! Lays the regions over the boundary: cuts each edge at the vertices that lie on it, and finds the material on each side.

use super::domain::Interface;
use super::{Domain, Fault, Place, VertexId, simplicity};
use crate::math::{Curve, Point, coordinates, winding};

/// An edge of a loop, or a part of one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Piece {
    pub(super) curve: Curve,
    /// The edge of the draft.
    pub(super) id: VertexId,
    /// Its own loop's vertex at its start, if there is one.
    pub(super) start: Option<VertexId>,
    /// On its left.
    pub(super) material: usize,
}

/// The parts of a curve between those of the points that lie on it.
pub(super) fn split(curve: Curve, points: &[Point], resolution: f64) -> Vec<Curve> {
    let is_on = |p: &Point| !curve.ends().contains(p) && curve.distance(*p) < resolution;
    let mut stops: Vec<_> = points.iter().copied().filter(is_on).collect();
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

pub(super) fn cut(pieces: &[Piece], points: &[Point], resolution: f64) -> Vec<Piece> {
    let mut parts = Vec::new();
    for piece in pieces {
        for (k, part) in split(piece.curve, points, resolution)
            .into_iter()
            .enumerate()
        {
            // The faces of a crack stay exactly alike.
            let twin = parts
                .iter()
                .map(|other: &Piece| other.curve.reversed())
                .find(|twin| twin.matches(part, resolution));
            parts.push(Piece {
                curve: twin.unwrap_or(part),
                start: piece.start.filter(|_| k == 0),
                ..*piece
            });
        }
    }
    parts
}

/// The pieces of each boundary loop with their materials, and the interfaces.
pub(super) fn arrange(
    domain: &Domain,
    boundaries: &[Vec<Piece>],
    regions: &[Vec<Piece>],
) -> Result<(Vec<Vec<Piece>>, Vec<Interface>), Fault> {
    if regions.is_empty() {
        return Ok((boundaries.to_vec(), Vec::new()));
    }
    let resolution = domain.resolution();
    let points: Vec<_> = boundaries
        .iter()
        .chain(regions)
        .flatten()
        .map(|piece| piece.curve.start)
        .collect();
    let mut boundaries: Vec<_> = boundaries
        .iter()
        .map(|pieces| cut(pieces, &points, resolution))
        .collect();
    let mut borders = Vec::new();
    for (k, pieces) in regions.iter().enumerate() {
        borders.extend(
            cut(pieces, &points, resolution)
                .into_iter()
                .map(|piece| Piece {
                    material: k + 1,
                    ..piece
                }),
        );
    }
    let refuse = |piece: &Piece, what: String, cure: &str| {
        let at = domain.user_from_unit(piece.curve.middle());
        Fault::new(
            Place::Outline(piece.id.owner),
            format!("{what} at {}: {cure}", coordinates(at)),
        )
        .at(at)
    };
    let overlap = |piece: &Piece, material: usize| {
        let cure = "move them apart, or draw them side by side so that they share edges";
        refuse(
            piece,
            format!("overlaps {}", regions[material - 1][0].id.owner),
            cure,
        )
    };
    let along = |pieces: &[Piece], curve: Curve| {
        pieces
            .iter()
            .find(|other| other.curve.matches(curve, resolution))
            .copied()
    };
    let edges = boundaries.concat();

    let mut interfaces = Vec::new();
    for (
        k,
        piece @ &Piece {
            curve, material, ..
        },
    ) in borders.iter().enumerate()
    {
        for other in edges
            .iter()
            .chain(&borders[..k])
            .filter(|other| other.id.outline != piece.id.outline)
        {
            if along(std::slice::from_ref(other), curve)
                .or(along(std::slice::from_ref(other), curve.reversed()))
                .is_none()
            {
                simplicity::must_not_cross(
                    domain,
                    piece,
                    other,
                    "keep the region within its bounds, with a vertex wherever they meet",
                )?;
            }
        }
        if let Some(other) = along(&borders[..k], curve) {
            return Err(overlap(piece, other.material));
        }
        if along(&edges, curve).is_some() {
            continue;
        }
        if along(&edges, curve.reversed()).is_some()
            || winding(edges.iter().map(|edge| edge.curve), curve.middle()) <= 0
        {
            return Err(refuse(
                piece,
                "lies outside the domain".into(),
                "move it inside the outline, and out of the holes",
            ));
        }
        let neighbour = along(&borders, curve.reversed()).map_or(0, |other| other.material);
        let holds = |&other: &usize| {
            ![material, neighbour].contains(&other)
                && winding(
                    domain.materials[other].border.iter().copied(),
                    curve.middle(),
                ) != 0
        };
        if let Some(other) = (1..domain.materials.len()).find(holds) {
            return Err(overlap(piece, other));
        }
        interfaces.extend((neighbour < material).then_some(Interface {
            curve,
            materials: [material, neighbour],
        }));
    }
    for edge in boundaries.iter_mut().flatten() {
        let inside = edge.curve.middle() - edge.curve.normal(edge.curve.middle()) * resolution;
        edge.material = along(&borders, edge.curve)
            .map_or_else(|| domain.material_at(inside), |border| border.material);
    }
    Ok((boundaries, interfaces))
}
