//! Finds the corners of a domain, and the sectors of material round each.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::arrangement::Piece;
use super::{Corner, CornerKind, Domain, Fault, Flank, Outline, Place, Role, Sector, VertexId};
use crate::math::{Point, coordinates, length};

/// Curves that leave a point within this angle of each other make a cusp.
const CUSP: f64 = 1e-6;
/// Within a corner's clearance, no arc turns through more than this share of the angle beside it, or of a radian.
const MOST_TURN: f64 = 0.5;
/// In [`Domain::resolution`]: a mesh must find room between a well and its neighbours.
const WELL_GAP: f64 = 100.0;

/// The roundings of a coordinate by which a vertex or an arc's middle may be off, and the most that may turn a face.
const ROUNDINGS: f64 = 8.0;
const MOST_SLACK: f64 = 1e-4;

/// A face's θ, moved onto a multiple of a right angle from the first face if rounding could have taken it off that. Far
/// from the origin, a smooth joint or a square corner would else seem singular.
fn squared(
    domain: &Domain,
    (first_theta, first): (f64, usize),
    (theta, face): (f64, usize),
) -> f64 {
    let turns =
        [first, face].map(|face| ROUNDINGS * domain.rounding / length(domain.face(face).0.chord()));
    let square =
        first_theta + FRAC_PI_2 * ((theta - first_theta) / FRAC_PI_2).round().clamp(1.0, 3.0);
    if (theta - square).abs() < (turns[0] + turns[1]).min(MOST_SLACK) {
        square
    } else {
        theta
    }
}

/// The sectors from each face to the next. `last` is the edge that closes the last one, if the point is on the boundary.
fn sectors(
    domain: &Domain,
    at: Point,
    direction: Point,
    leaving: &[usize],
    last: Option<usize>,
) -> Vec<Sector> {
    // Rounding must not carry a face that leaves along θ = 0 to the far end.
    let theta = |face: usize| {
        Some((domain.face(face).0.tangent(at) * direction.conj()).arg())
            .filter(|theta| !(-1e-12..0.0).contains(theta))
            .map_or(0.0, |theta| theta.rem_euclid(TAU))
    };
    let mut rays: Vec<_> = leaving
        .iter()
        .map(|&face| {
            (
                if face < domain.edges.len() {
                    0.0
                } else {
                    theta(face)
                },
                face,
            )
        })
        .collect();
    rays.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut end = match last {
        Some(edge) if domain.edges[edge].curve.reversed() == domain.face(leaving[0]).0 => {
            (TAU, edge)
        }
        Some(edge) => (
            (domain.edges[edge].curve.reversed().tangent(at) * direction.conj())
                .arg()
                .rem_euclid(TAU),
            edge,
        ),
        None => (rays[0].0 + TAU, domain.twin(rays[0].1).unwrap_or_default()),
    };
    // Beyond the end lies another wedge of the same point.
    rays.retain(|ray| ray.0 <= end.0 + 1e-12);
    let first = rays[0];
    for ray in rays.iter_mut().skip(1).chain([&mut end]) {
        ray.0 = squared(domain, first, *ray);
    }
    let sector = |k: usize| {
        let (from, first) = rays[k];
        let (to, last) = rays.get(k + 1).map_or(end, |&(to, face)| {
            (to, domain.twin(face).unwrap_or_default())
        });
        let curvatures = [
            domain.face(first).0.curvature(),
            -domain.face(last).0.curvature(),
        ];
        Sector {
            faces: [first, last],
            curvatures,
            from,
            angle: to - from,
            conductivity: domain.conductivity_by(first),
        }
    };
    (0..rays.len()).map(sector).collect()
}

fn clearance(domain: &Domain, at: Point, sectors: &[Sector]) -> f64 {
    let own = sectors.iter().flat_map(|sector| {
        [0, 1].map(|k| {
            length(domain.face(sector.faces[k]).0.chord())
                .min(MOST_TURN * sector.angle.min(1.0) / sector.curvatures[k].abs())
        })
    });
    domain
        .all_curves()
        .fold(own.fold(f64::INFINITY, f64::min), |least, curve| {
            // No point of an arc is farther from its start than the chord times 1 + |bulge|.
            let extent = curve.chord().norm_sqr() * (1.0 + curve.bulge.abs()).powi(2);
            let is_far = (curve.start - at).norm_sqr() > 2.0 * (least * least + extent);
            if is_far || curve.ends().contains(&at) {
                least
            } else {
                least.min(curve.distance(at))
            }
        })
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
        CornerKind::Well if !domain.contains(corner.at) => {
            "outside the domain: move it inside, or remove it"
        }
        _ if corner.sectors.iter().any(is_cusp) => {
            "a cusp, where two edges leave along one tangent: open an angle between them"
        }
        _ => return Ok(()),
    };
    Err(Fault::new(
        place,
        format!("{verb} {}, {why}", coordinates(corner.user_at)),
    )
    .at(corner.user_at))
}

/// A corner's place and name, as in [`Corner`].
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) kind: CornerKind,
    pub(super) at: Point,
    pub(super) user_at: Point,
    pub(super) id: VertexId,
    pub(super) number: usize,
}

impl Label {
    pub(super) fn of(
        &Corner {
            kind,
            at,
            user_at,
            id,
            number,
            ..
        }: &Corner,
    ) -> Self {
        Self {
            kind,
            at,
            user_at,
            id,
            number,
        }
    }
}

/// One for each edge, then the inner ends of interfaces, and then the wells. `pieces` are the edges', and `borders` the regions'.
pub(super) fn labels(
    domain: &Domain,
    outlines: &[Outline],
    pieces: &[Piece],
    borders: &[Piece],
) -> Vec<Label> {
    let label = |at: Point, kind: CornerKind, id: VertexId| Label {
        kind,
        at,
        user_at: if kind == CornerKind::Seam {
            domain.user_from_unit(at)
        } else {
            outlines[id.outline][id.index].at
        },
        id,
        number: outlines[..id.outline]
            .iter()
            .map(|outline| outline.len())
            .sum::<usize>()
            + id.index
            + 1,
    };
    let of_start = |piece: &Piece| {
        let at = piece.curve.start;
        let vertex = borders
            .iter()
            .find_map(|border| border.start.filter(|_| border.curve.start == at));
        match (
            piece
                .start
                .filter(|id| outlines[id.outline].role.is_boundary()),
            vertex,
        ) {
            (Some(id), _) => label(at, CornerKind::Vertex, id),
            (None, Some(id)) => label(at, CornerKind::Junction, id),
            (None, None) => label(at, CornerKind::Seam, piece.id),
        }
    };
    let mut labels: Vec<_> = pieces.iter().map(of_start).collect();
    for border in borders {
        if labels.iter().all(|label| label.at != border.curve.start) {
            labels.push(of_start(border));
        }
    }
    let wells = VertexId::all(outlines).filter(|id| outlines[id.outline].role == Role::Well);
    labels.extend(wells.map(|id| {
        label(
            domain.unit_from_user(outlines[id.outline][0].at),
            CornerKind::Well,
            id,
        )
    }));
    labels
}

pub(super) fn corners(domain: &Domain, labels: &[Label]) -> Result<Vec<Corner>, Fault> {
    let corner = |(
        i,
        &Label {
            kind,
            at,
            user_at,
            id,
            number,
        },
    ): (usize, &Label)| {
        let is_well = kind == CornerKind::Well;
        let flank = |edge: usize| Flank {
            edge,
            condition: domain.edges[edge].condition,
            operator: domain.edges[edge].operator,
        };
        let edges = domain.loops.iter().find(|edges| edges.contains(&i));
        let last = edges.map(|edges| {
            if i == edges.start {
                edges.end - 1
            } else {
                i - 1
            }
        });
        let inner = (domain.edges.len()..domain.face_count())
            .filter(|&face| domain.face(face).0.start == at);
        let leaving: Vec<_> = last.map(|_| i).into_iter().chain(inner).collect();
        let direction = last.map_or(Point::ONE, |_| domain.edges[i].curve.tangent(at));
        let sectors = if is_well {
            Vec::new()
        } else {
            sectors(domain, at, direction, &leaving, last)
        };
        let others = labels
            .iter()
            .enumerate()
            .filter(|&(k, other)| k != i && (is_well || other.kind == CornerKind::Well));
        Corner {
            kind,
            at,
            user_at,
            id,
            number,
            angle: last
                .and(sectors.last())
                .map_or(TAU, |last| last.from + last.angle),
            direction,
            flanks: last.map(|last| [i, last].map(flank)),
            clearance: others
                .map(|(_, other)| length(other.at - at))
                .fold(clearance(domain, at, &sectors), f64::min),
            sectors,
            profiles: Vec::new(),
        }
    };
    let corners: Vec<_> = labels.iter().enumerate().map(corner).collect();
    corners
        .iter()
        .rev()
        .try_for_each(|corner| check(domain, corner))?;
    Ok(corners
        .into_iter()
        .map(|corner| corner.with_profiles(1.0))
        .collect())
}
