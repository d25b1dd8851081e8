//! Harmonic functions with poles outside the domain, for what the corners' series cannot reach.
//! Those for the field round a hole are placed here.
//!
//! ```text
//! Re and Im of (size/(ζ − at))^k  for k = 1, 2, …        log |ζ − at|
//! ```

use serde::{Deserialize, Serialize};

use crate::math::{Curve, Jet, Point, Tensor, length, winding};
use crate::physics::diffusion::{Corner, Domain, Edge};

/// A hole's discs are grown from about twice this many points round it, which is enough to find
/// each limb.
const HALF_THE_FEET: f64 = 60.0;
/// A disc of less than this share of the largest would put a multipole too near the boundary.
const THINNEST_LIMB: f64 = 0.3;
/// Multipoles lie at least this many radii apart. Closer ones only repeat each other.
const POLE_SPACING: f64 = 1.2;
/// A stretched arc is taken as this many straight pieces.
const CHORDS: u8 = 24;

/// This is a point's coordinate ζ in a chart, and dζ/dz there.
///
/// The plane is one chart. Each re-entrant corner has another, (z − vertex)^(π/ω), which opens it
/// to a straight line. There a crack's two faces lie apart, so a pole can stand behind one and
/// leave the other alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Charted {
    pub(crate) at: Point,
    pub(crate) rate: Point,
}

/// A pole stands for the real and imaginary parts of (size/(ζ − at))^k for k up to `orders`, and
/// perhaps for log|ζ − at|.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Pole {
    /// This is zero for the plane, and otherwise one more than the index of the family whose corner
    /// is opened.
    pub(crate) chart: usize,
    pub(crate) at: Point,
    pub(crate) size: f64,
    pub(crate) orders: usize,
    pub(crate) logarithm: bool,
}

impl Pole {
    /// Returns a pole of the first order, with no logarithm.
    pub(crate) fn simple(chart: usize, at: Point, size: f64) -> Self {
        Self {
            chart,
            at,
            size,
            orders: 1,
            logarithm: false,
        }
    }

    /// Returns a logarithm with poles of the first `orders`.
    pub(super) fn multipole(chart: usize, at: Point, size: f64, orders: usize) -> Self {
        Self {
            chart,
            at,
            size,
            orders,
            logarithm: true,
        }
    }

    pub(super) fn len(&self) -> usize {
        2 * self.orders + usize::from(self.logarithm)
    }

    pub(super) fn push_jets(&self, p: Charted, jets: &mut Vec<Jet>) {
        let inverse = (p.at - self.at).inv();
        if self.logarithm {
            jets.push(Jet::harmonic(
                Point::from(length(p.at - self.at).ln()),
                inverse * p.rate,
                false,
            ));
        }
        let mut power = Point::ONE;
        for k in 1..=self.orders {
            power *= inverse * self.size;
            let slope = -(k as f64) * power * inverse * p.rate;
            jets.extend([false, true].map(|sine| Jet::harmonic(power, slope, sine)));
        }
    }
}

/// This is a disc that fits inside a hole.
#[derive(Clone, Copy)]
struct InscribedDisc {
    centre: Point,
    radius: f64,
}

impl InscribedDisc {
    /// Finds, by bisection, the largest disc in a hole that touches its boundary at `foot`.
    /// `normal` points into the hole.
    fn touching(curves: &[Curve], foot: Point, normal: Point, largest: f64) -> Self {
        let mut low = 0.0;
        let mut high = largest;
        for _ in 0..40 {
            let radius = 0.5 * (low + high);
            let centre = foot + normal * radius;
            let distances = curves.iter().map(|curve| curve.distance(centre));
            if distances.fold(f64::INFINITY, f64::min) > 0.999 * radius {
                low = radius;
            } else {
                high = radius;
            }
        }
        Self {
            centre: foot + normal * low,
            radius: low,
        }
    }

    /// Returns the discs that touch a hole's edges at evenly spread points, largest first.
    fn all(outline: &[Curve]) -> Vec<Self> {
        let curves = outline.iter().copied();
        let perimeter: f64 = curves.clone().map(Curve::length).sum();
        let mut discs = Vec::new();
        for curve in curves.clone() {
            let count = 2 * (HALF_THE_FEET * curve.length() / perimeter) as usize + 1;
            for k in 0..count {
                let foot = curve.point((k as f64 + 0.5) / count as f64);
                discs.push(Self::touching(outline, foot, curve.normal(foot), perimeter));
            }
        }
        discs.retain(|disc| disc.radius > 1e-9 && winding(curves.clone(), disc.centre) != 0);
        discs.sort_by(|a, b| b.radius.total_cmp(&a.radius));
        discs
    }

    /// Returns whether a straight line from a corner to the centre stays inside the hole.
    fn is_visible_from(self, corner: &Corner, edges: &[Edge]) -> bool {
        let starts_in_domain =
            (0.0..=corner.angle).contains(&corner.theta(self.centre - corner.at));
        let line = Curve::segment(corner.at, self.centre);
        !starts_in_domain && edges.iter().all(|edge| edge.curve.crossing(line).is_none())
    }

    /// Rates the centre as an anchor for a corner. A deep and near one is best.
    fn merit_for(self, corner: &Corner) -> f64 {
        self.radius * self.radius / length(self.centre - corner.at).powf(1.5)
    }
}

/// Returns straight pieces that follow the image of a curve.
fn stretched_chords(curve: Curve, map: Tensor) -> impl Iterator<Item = Curve> {
    let count = if curve.is_straight() { 1 } else { CHORDS };
    let end = move |k: u8| map.apply(curve.point(f64::from(k) / f64::from(count)));
    (0..count).map(move |k| Curve::segment(end(k), end(k + 1)))
}

/// Returns the centre and the radius of a hole, if it is round.
pub(super) fn circle_of(edges: &[Edge]) -> Option<(Point, f64)> {
    let first = edges[0].curve;
    if first.is_straight() {
        return None;
    }
    let radius = first.curvature().abs().recip();
    let centre = first.middle() + first.normal(first.middle()) * radius;
    let mut points = edges
        .iter()
        .flat_map(|edge| [edge.curve.point(0.0), edge.curve.middle()]);
    let is_round = points.all(|p| (length(p - centre) - radius).abs() < 1e-6 * radius);
    is_round.then_some((centre, radius))
}

/// This lists the inscribed discs of each hole, largest first.
pub(super) struct Holes(Vec<Vec<InscribedDisc>>);

impl Holes {
    pub(super) fn new(domain: &Domain) -> Self {
        let holes = domain.loops[1..].iter().map(|hole| {
            let edges = domain.edges[hole.clone()].iter();
            let outline: Vec<_> = edges.map(|edge| edge.curve).collect();
            InscribedDisc::all(&outline)
        });
        Self(holes.collect())
    }

    /// Finds the discs in the coordinates that a map leads to. A round hole gets one, at its centre.
    pub(super) fn stretched(domain: &Domain, map: Tensor) -> Self {
        let holes = domain.loops[1..].iter().map(|hole| {
            let edges = &domain.edges[hole.clone()];
            if let Some((centre, radius)) = circle_of(edges) {
                let centre = map.apply(centre);
                return vec![InscribedDisc { centre, radius }];
            }
            let curves = edges.iter().map(|edge| edge.curve);
            let outline: Vec<_> = curves
                .flat_map(|curve| stretched_chords(curve, map))
                .collect();
            InscribedDisc::all(&outline)
        });
        Self(holes.collect())
    }

    /// For a corner of a hole, returns the deepest point nearby that it can see across the hole.
    pub(super) fn anchor(&self, domain: &Domain, corner: usize) -> Option<Point> {
        let hole = domain.loops[1..]
            .iter()
            .position(|edges| edges.contains(&corner))?;
        let corner = &domain.corners[corner];
        let edges = &domain.edges[domain.loops[hole + 1].clone()];
        let best = self.0[hole]
            .iter()
            .filter(|disc| disc.is_visible_from(corner, edges))
            .max_by(|a, b| a.merit_for(corner).total_cmp(&b.merit_for(corner)));
        let just_behind = corner.at - corner.ray(0.5 * corner.angle) * (0.5 * corner.clearance);
        Some(best.map_or(just_behind, |disc| disc.centre))
    }

    /// Returns multipoles along the spine of each hole, about one for each of its widths.
    pub(super) fn poles(&self, order: f64) -> Vec<Pole> {
        let mut poles = Vec::new();
        for discs in &self.0 {
            let mut chosen: Vec<InscribedDisc> = Vec::new();
            for &disc in discs {
                let is_thick = disc.radius > THINNEST_LIMB * discs[0].radius;
                let is_apart = chosen
                    .iter()
                    .all(|other| length(disc.centre - other.centre) > POLE_SPACING * other.radius);
                if is_thick && is_apart {
                    chosen.push(disc);
                }
            }
            let orders = (2.0 * order / (chosen.len() as f64).sqrt()).ceil() as usize;
            for disc in chosen {
                poles.push(Pole::multipole(0, disc.centre, disc.radius, orders));
            }
        }
        poles
    }
}
