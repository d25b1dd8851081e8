//! The points round a corner at which the formula for γ reads u or its gradient.

use super::ARC_POINTS;
use crate::math::quadrature::crowded;
use crate::math::{Jet, Point, panel};
use crate::physics::diffusion::{Corner, Domain};

/// So many points on an edge lie at r = R t⁶, which smooths (u − u₀) s* even for a corner's second
/// exponent.
const EDGE_POINTS: usize = 32;
/// Nearer to a vertex than this, points have too few digits.
const NEAR: f64 = 1e-10;
/// There u is modelled from its values at `NEAR` and at this distance.
const NEARER: f64 = 1e-11;

/// The term of the formula that a reading belongs to.
#[derive(Clone, Copy)]
pub(super) enum ReadingKind {
    /// u on the sector's arc, at r = R.
    Arc,
    /// u inside the sector, for the reaction term.
    Interior,
    /// u on a Robin edge.
    Robin { alpha: f64 },
    /// One of two values that make a Robin edge's sum exact for a constant and the leading power.
    RobinVertex { alpha: f64, other_r: f64 },
    /// A component of ∇u on a curved face: along it if `way` is 1, and across it if `way` is −i.
    /// The last point stands for all nearer ones.
    Slope { way: Point, is_last: bool },
    /// u where a curved face leaves the sector.
    Rim,
    /// u on the edge of a floating hole, whose mean is the hole's constant.
    Level,
}

/// One point of the formula, in polar coordinates about the corner.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) kind: ReadingKind,
    pub(super) sector: usize,
    /// A point on a face has 0 on the sector's first, and 1 on its last. Any other point has 0.
    pub(super) side: usize,
    pub(super) r: f64,
    pub(super) theta: f64,
    /// The point's weight in its rule of integration.
    pub(super) measure: f64,
}

impl Reading {
    fn position(&self, corner: &Corner) -> Point {
        corner.at + corner.ray(self.theta) * self.r
    }

    fn face(&self, corner: &Corner) -> usize {
        corner.sectors[self.sector].faces[self.side]
    }

    /// Returns the point at which u is evaluated. On a face it is a hair inside the sector.
    pub(super) fn point(&self, domain: &Domain, corner: &Corner) -> Point {
        match self.kind {
            ReadingKind::Arc | ReadingKind::Interior => self.position(corner),
            _ => domain.beside(self.face(corner), self.position(corner)),
        }
    }

    pub(super) fn stencil(&self, domain: &Domain, corner: &Corner) -> Jet {
        let ReadingKind::Slope { way, .. } = self.kind else {
            return Jet::new(1.0, Point::ZERO, 0.0);
        };
        let (curve, _) = domain.face(self.face(corner));
        Jet::new(0.0, way * curve.tangent(self.position(corner)), 0.0)
    }
}

/// Lists the distances from the vertex at which u is read on an edge, with their weights.
pub(super) fn edge_rule(radius: f64) -> impl Iterator<Item = (f64, f64)> {
    crowded(6, EDGE_POINTS)
        .map(move |(t, dt)| (radius * t, radius * dt))
        .filter(|&(r, _)| r > NEAR)
}

/// Returns ds/dr, where s is the length along an arc from the vertex.
pub(super) fn stretch(curvature: f64, r: f64) -> f64 {
    (1.0 - (0.5 * curvature * r).powi(2)).sqrt().recip()
}

/// Lists all the readings round a corner. An equation with a reaction term needs a `grid` inside
/// each sector: so many rings, with so many points on each.
pub(super) fn around(
    domain: &Domain,
    index: usize,
    radius: f64,
    grid: Option<[usize; 2]>,
) -> Vec<Reading> {
    let corner = &domain.corners[index];
    let mut list = ReadingList {
        corner,
        radius,
        readings: Vec::new(),
    };
    for sector in 0..corner.sectors.len() {
        list.add_ring(ReadingKind::Arc, sector, radius, 1.0, ARC_POINTS);
        if let Some([rings, across]) = grid {
            for (t, dt) in crowded(3, rings) {
                let r = radius * t;
                list.add_ring(ReadingKind::Interior, sector, r, r * radius * dt, across);
            }
        }
        list.add_face(domain, sector, 0);
        list.add_face(domain, sector, 1);
    }
    if corner.flanks.is_some() && domain.floating_of(index).is_some() {
        for (t, dt) in panel(0.0, 1.0, ARC_POINTS) {
            list.add_on_face(ReadingKind::Level, 0, 0, t * radius, dt);
        }
    }
    list.readings
}

/// The readings of one corner, while they are collected.
struct ReadingList<'a> {
    corner: &'a Corner,
    radius: f64,
    readings: Vec<Reading>,
}

impl ReadingList<'_> {
    /// Adds `count` points across a sector, at the distance `r`.
    fn add_ring(&mut self, kind: ReadingKind, sector: usize, r: f64, weight: f64, count: usize) {
        let [from, to] = self.corner.sectors[sector].span(r);
        for (theta, dtheta) in panel(from, to, count) {
            self.readings.push(Reading {
                kind,
                sector,
                side: 0,
                r,
                theta,
                measure: weight * dtheta,
            });
        }
    }

    fn add_on_face(&mut self, kind: ReadingKind, sector: usize, side: usize, r: f64, measure: f64) {
        let theta = self.corner.sectors[sector].span(r)[side];
        self.readings.push(Reading {
            kind,
            sector,
            side,
            r,
            theta,
            measure,
        });
    }

    /// Adds the points of [`edge_rule`] along a face.
    fn add_along_face(&mut self, kind: ReadingKind, sector: usize, side: usize) {
        let curvature = self.corner.sectors[sector].curvatures[side];
        for (r, dr) in edge_rule(self.radius) {
            self.add_on_face(kind, sector, side, r, dr * stretch(curvature, r));
        }
    }

    /// Adds what is read on one face of a sector. Only a Robin edge or a curved face has anything.
    fn add_face(&mut self, domain: &Domain, sector: usize, side: usize) {
        let own = self.corner.sectors[sector];
        let edge = domain.edges.get(own.faces[side]);
        let alpha = edge.map_or(0.0, |edge| edge.operator.transfer());
        if alpha > 0.0 {
            self.add_along_face(ReadingKind::Robin { alpha }, sector, side);
            for [r, other_r] in [[NEAR, NEARER], [NEARER, NEAR]] {
                self.add_on_face(
                    ReadingKind::RobinVertex { alpha, other_r },
                    sector,
                    side,
                    r,
                    0.0,
                );
            }
        }
        if own.curvatures[side] != 0.0 {
            for way in [Point::ONE, -Point::I] {
                self.add_along_face(
                    ReadingKind::Slope {
                        way,
                        is_last: false,
                    },
                    sector,
                    side,
                );
                self.add_on_face(
                    ReadingKind::Slope { way, is_last: true },
                    sector,
                    side,
                    NEAR,
                    0.0,
                );
            }
            self.add_on_face(ReadingKind::Rim, sector, side, self.radius, 1.0);
        }
    }
}
