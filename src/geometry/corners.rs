//! Finds the corners of a domain, and the wedge round each.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::flaw::WELL_TITLE;
use super::pieces::Piece;
use super::{
    Contour, CornerKind, Flaw, Frame, Geometry, Location, Role, SectorShape, VertexId, Wedge,
};
use crate::math::{Point, coordinates, length};

/// Curves that leave a point within this angle of each other make a cusp.
const CUSP: f64 = 1e-6;
/// Within a wedge's clearance, no arc turns through more than this share of the angle beside it, or
/// of a radian.
const MOST_TURN: f64 = 0.5;
/// A mesh needs this many times [`Frame::resolution`] between a well and its neighbours.
const WELL_GAP: f64 = 100.0;
/// A vertex or an arc's middle may be off by this many roundings of a coordinate.
const ROUNDINGS: f64 = 8.0;
/// Rounding is never taken to have turned a face through more than this angle.
const MOST_SLACK: f64 = 1e-4;

/// A corner's place and name, as in [`Wedge`].
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub(super) kind: CornerKind,
    pub(super) at: Point,
    pub(super) user_at: Point,
    pub(super) id: VertexId,
    pub(super) number: usize,
}

impl Label {
    fn new(
        frame: &Frame,
        outlines: &[impl Contour],
        at: Point,
        kind: CornerKind,
        id: VertexId,
    ) -> Self {
        let user_at = if kind == CornerKind::Seam {
            frame.user_from_unit(at)
        } else {
            outlines[id.outline].point(id.index)
        };
        let earlier: usize = outlines[..id.outline]
            .iter()
            .map(Contour::vertex_count)
            .sum();
        Self {
            kind,
            at,
            user_at,
            id,
            number: earlier + id.index + 1,
        }
    }

    /// Labels the start of a piece. The boundary's vertex goes before that of a region.
    fn of_start(
        frame: &Frame,
        outlines: &[impl Contour],
        piece: &Piece,
        borders: &[Piece],
    ) -> Self {
        let at = piece.curve.start;
        if let Some(id) = piece
            .start
            .filter(|id| outlines[id.outline].role().is_boundary())
        {
            return Self::new(frame, outlines, at, CornerKind::Vertex, id);
        }
        let mut here = borders.iter().filter(|border| border.curve.start == at);
        match here.find_map(|border| border.start) {
            Some(id) => Self::new(frame, outlines, at, CornerKind::Junction, id),
            None => Self::new(frame, outlines, at, CornerKind::Seam, piece.id),
        }
    }

    pub(super) fn of(wedge: &Wedge) -> Self {
        Self {
            kind: wedge.kind,
            at: wedge.at,
            user_at: wedge.user_at,
            id: wedge.id,
            number: wedge.number,
        }
    }
}

/// Labels the start of each edge, then the inner vertices of the regions' borders, then the wells.
pub(super) fn labels(
    frame: &Frame,
    outlines: &[impl Contour],
    edges: &[Piece],
    borders: &[Piece],
) -> Vec<Label> {
    let mut labels: Vec<_> = edges
        .iter()
        .map(|edge| Label::of_start(frame, outlines, edge, borders))
        .collect();
    for border in borders {
        if labels.iter().all(|label| label.at != border.curve.start) {
            labels.push(Label::of_start(frame, outlines, border, borders));
        }
    }
    for id in VertexId::all(outlines).filter(|id| outlines[id.outline].role() == Role::Well) {
        let at = frame.unit_from_user(outlines[id.outline].point(0));
        labels.push(Label::new(frame, outlines, at, CornerKind::Well, id));
    }
    labels
}

/// Finds and checks the wedge at each label.
pub(super) fn wedges(geometry: &Geometry, labels: &[Label]) -> Result<Vec<Wedge>, Flaw> {
    let wedges: Vec<_> = (0..labels.len())
        .map(|index| wedge(geometry, labels, index))
        .collect();
    for wedge in wedges.iter().rev() {
        check(geometry, wedge)?;
    }
    Ok(wedges)
}

fn wedge(geometry: &Geometry, labels: &[Label], index: usize) -> Wedge {
    let label = labels[index];
    let at = label.at;
    let is_well = label.kind == CornerKind::Well;
    let edges = edges_at(geometry, index);
    let direction = edges.map_or(Point::ONE, |[first, _]| {
        geometry.edges[first].curve.tangent(at)
    });
    let sectors = if is_well {
        Vec::new()
    } else {
        sectors(geometry, at, direction, edges)
    };
    let angle = match sectors.last() {
        Some(last) if edges.is_some() => last.from + last.angle,
        _ => TAU,
    };
    // A well lies on no face, so the distances to and from wells are taken here.
    let mut clearance = clearance(geometry, at, &sectors);
    for (k, other) in labels.iter().enumerate() {
        if k != index && (is_well || other.kind == CornerKind::Well) {
            clearance = clearance.min(length(other.at - at));
        }
    }
    Wedge {
        kind: label.kind,
        at,
        user_at: label.user_at,
        id: label.id,
        number: label.number,
        angle,
        direction,
        edges,
        sectors,
        clearance,
    }
}

/// Returns the edge that leaves a corner of the boundary, and the one that arrives at it.
fn edges_at(geometry: &Geometry, corner: usize) -> Option<[usize; 2]> {
    let edges = geometry
        .loops
        .iter()
        .find(|edges| edges.contains(&corner))?;
    let arriving = if corner == edges.start {
        edges.end - 1
    } else {
        corner - 1
    };
    Some([corner, arriving])
}

/// A face at a vertex, with the angle θ at which it lies.
#[derive(Clone, Copy)]
struct Spoke {
    theta: f64,
    face: usize,
}

/// Lists the faces that leave a vertex, by rising θ.
fn spokes(
    geometry: &Geometry,
    at: Point,
    direction: Point,
    edges: Option<[usize; 2]>,
) -> Vec<Spoke> {
    let mut spokes = Vec::new();
    if let Some([face, _]) = edges {
        spokes.push(Spoke { theta: 0.0, face });
    }
    for face in geometry.edges.len()..geometry.face_count() {
        let curve = geometry.face_curve(face);
        if curve.start == at {
            let turn = (curve.tangent(at) * direction.conj()).arg();
            // Rounding must not carry a face that leaves along θ = 0 to the far end.
            let theta = if (-1e-12..0.0).contains(&turn) {
                0.0
            } else {
                turn.rem_euclid(TAU)
            };
            spokes.push(Spoke { theta, face });
        }
    }
    spokes.sort_by(|a, b| a.theta.total_cmp(&b.theta));
    spokes
}

/// Returns a spoke's θ, moved to a multiple of a right angle from the first spoke if rounding could
/// have taken it off that. Far from the origin, a smooth joint or a square corner would else seem
/// singular.
fn squared(geometry: &Geometry, first: Spoke, spoke: Spoke) -> f64 {
    let slacks = [first.face, spoke.face]
        .map(|face| ROUNDINGS * geometry.rounding / length(geometry.face_curve(face).chord()));
    let quarters = ((spoke.theta - first.theta) / FRAC_PI_2)
        .round()
        .clamp(1.0, 3.0);
    let square = first.theta + FRAC_PI_2 * quarters;
    if (spoke.theta - square).abs() < (slacks[0] + slacks[1]).min(MOST_SLACK) {
        square
    } else {
        spoke.theta
    }
}

/// Returns the sectors from each face that leaves a vertex to the next.
fn sectors(
    geometry: &Geometry,
    at: Point,
    direction: Point,
    edges: Option<[usize; 2]>,
) -> Vec<SectorShape> {
    let mut spokes = spokes(geometry, at, direction, edges);
    let mut end = match edges {
        Some([first, last]) => {
            let back = geometry.edges[last].curve.reversed();
            let is_crack_tip = back == geometry.edges[first].curve;
            let theta = if is_crack_tip {
                TAU
            } else {
                (back.tangent(at) * direction.conj()).arg().rem_euclid(TAU)
            };
            Spoke { theta, face: last }
        }
        None => arriving(geometry, spokes[0], spokes[0].theta + TAU),
    };
    // Beyond the end lies another wedge of the same point.
    spokes.retain(|spoke| spoke.theta <= end.theta + 1e-12);
    let first = spokes[0];
    for spoke in spokes.iter_mut().skip(1).chain([&mut end]) {
        spoke.theta = squared(geometry, first, *spoke);
    }

    let mut sectors = Vec::with_capacity(spokes.len());
    for (k, opening) in spokes.iter().enumerate() {
        let closing = spokes
            .get(k + 1)
            .map_or(end, |&next| arriving(geometry, next, next.theta));
        sectors.push(SectorShape {
            faces: [opening.face, closing.face],
            curvatures: [
                geometry.face_curve(opening.face).curvature(),
                -geometry.face_curve(closing.face).curvature(),
            ],
            from: opening.theta,
            angle: closing.theta - opening.theta,
        });
    }
    sectors
}

/// Returns the other side of an interface that leaves a vertex. It closes the sector before.
fn arriving(geometry: &Geometry, leaving: Spoke, theta: f64) -> Spoke {
    Spoke {
        theta,
        face: geometry.twin(leaving.face).unwrap_or_default(),
    }
}

/// Returns the radius within which a vertex's own faces bend little, and no other face comes.
fn clearance(geometry: &Geometry, at: Point, sectors: &[SectorShape]) -> f64 {
    let mut least = f64::INFINITY;
    for sector in sectors {
        for (face, curvature) in sector.faces.into_iter().zip(sector.curvatures) {
            let nearly_straight = MOST_TURN * sector.angle.min(1.0) / curvature.abs();
            least = least.min(length(geometry.face_curve(face).chord()).min(nearly_straight));
        }
    }
    geometry.all_curves().fold(least, |least, curve| {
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

fn is_cusp(geometry: &Geometry, sector: &SectorShape) -> bool {
    let [opening, closing] = sector.faces.map(|face| geometry.face_curve(face));
    let is_crack_tip = opening == closing.reversed();
    sector.is_curved() && !is_crack_tip && !(CUSP..TAU - CUSP).contains(&sector.angle)
}

/// Refuses a cusp, and a well that is not clearly inside the domain.
fn check(geometry: &Geometry, wedge: &Wedge) -> Result<(), Flaw> {
    let why = match wedge.kind {
        CornerKind::Well if wedge.clearance < WELL_GAP * geometry.resolution() => format!(
            "on an edge, an axis, a region's border or another {WELL_TITLE}: move it a little way off"
        ),
        CornerKind::Well if !geometry.contains(wedge.at) => {
            "outside the domain: move it inside, or remove it".into()
        }
        _ if wedge.sectors.iter().any(|sector| is_cusp(geometry, sector)) => {
            "a cusp, where two edges leave along one tangent: open an angle between them".into()
        }
        _ => return Ok(()),
    };
    let (location, verb) = match wedge.kind {
        CornerKind::Well => (Location::Outline(wedge.id.owner), "is at"),
        CornerKind::Seam => (Location::Edge(wedge.id), "meets another at"),
        _ => (Location::Vertex(wedge.id), "is at"),
    };
    let why = format!("{verb} {}, {why}", coordinates(wedge.user_at));
    Err(Flaw::new(location, why).at(wedge.user_at))
}
