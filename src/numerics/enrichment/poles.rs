//! Harmonic functions with poles outside the domain, for what the corners' series cannot reach. Those for the field
//! round a hole are placed here.

use serde::{Deserialize, Serialize};

use crate::math::{Curve, Jet, Point, length, winding};
use crate::model::Domain;

/// Half the number of points round a hole from which its discs are grown: enough to find each limb.
const HALF_THE_FEET: f64 = 60.0;
/// A disc of less than this share of the largest would put a multipole too near the boundary.
const THINNEST_LIMB: f64 = 0.3;
/// In radii. Closer multipoles only repeat each other.
const POLE_SPACING: f64 = 1.2;

/// A point's coordinate ζ in a chart, and dζ/dz there.
///
/// The plane is one chart. Each re-entrant corner has another, (z − vertex)^(π/ω), which opens it to a straight
/// line. There a crack's two faces lie apart, so a pole can stand behind one and leave the other alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Charted {
    pub(crate) at: Point,
    pub(crate) rate: Point,
}

/// The real and imaginary parts of (size/(ζ − at))^k for k up to `orders`, and perhaps log|ζ − at|.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Pole {
    /// Zero for the plane, and otherwise one more than the index of the family whose corner is opened.
    pub(crate) chart: usize,
    pub(crate) at: Point,
    pub(crate) size: f64,
    pub(crate) orders: usize,
    pub(crate) logarithm: bool,
}

impl Pole {
    pub(crate) fn simple(chart: usize, at: Point, size: f64) -> Self {
        Self {
            chart,
            at,
            size,
            orders: 1,
            logarithm: false,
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
            jets.extend(
                [false, true]
                    .map(|sine| Jet::harmonic(power, -(k as f64) * power * inverse * p.rate, sine)),
            );
        }
    }
}

/// The largest discs that fit in each hole, as centre and radius, largest first.
pub(super) struct Holes(Vec<Vec<(Point, f64)>>);

impl Holes {
    pub(super) fn new(domain: &Domain) -> Self {
        let discs_of = |range: &std::ops::Range<usize>| {
            let edges = &domain.edges[range.clone()];
            let depth = |p: Point| {
                edges
                    .iter()
                    .map(|edge| edge.curve.distance(p))
                    .fold(f64::INFINITY, f64::min)
            };
            let perimeter: f64 = edges.iter().map(|edge| edge.curve.length()).sum();
            let mut discs = Vec::new();
            for edge in edges {
                let count = 2 * (HALF_THE_FEET * edge.curve.length() / perimeter) as usize + 1;
                for foot in (0..count).map(|k| edge.curve.point((k as f64 + 0.5) / count as f64)) {
                    let mut low = 0.0;
                    let mut high = perimeter;
                    for _ in 0..40 {
                        let radius = 0.5 * (low + high);
                        *if depth(foot + edge.curve.normal(foot) * radius) > 0.999 * radius {
                            &mut low
                        } else {
                            &mut high
                        } = radius;
                    }
                    discs.push((foot + edge.curve.normal(foot) * low, low));
                }
            }
            discs.retain(|&(centre, radius)| {
                radius > 1e-9 && winding(edges.iter().map(|edge| edge.curve), centre) != 0
            });
            discs.sort_by(|a, b| b.1.total_cmp(&a.1));
            discs
        };
        Self(domain.loops[1..].iter().map(discs_of).collect())
    }

    /// For a corner of a hole, the deepest point nearby that it can see across the hole.
    pub(super) fn anchor(&self, domain: &Domain, corner: usize) -> Option<Point> {
        let hole = domain.loops[1..]
            .iter()
            .position(|edges| edges.contains(&corner))?;
        let corner = &domain.corners[corner];
        let edges = &domain.edges[domain.loops[hole + 1].clone()];
        let visible = |&&(centre, _): &&(Point, f64)| {
            !(0.0..=corner.angle).contains(&corner.theta(centre - corner.at))
                && edges.iter().all(|edge| {
                    edge.curve
                        .crossing(Curve::segment(corner.at, centre))
                        .is_none()
                })
        };
        let merit = |&(centre, radius): &(Point, f64)| {
            radius * radius / length(centre - corner.at).powf(1.5)
        };
        let best = self.0[hole]
            .iter()
            .filter(visible)
            .max_by(|a, b| merit(a).total_cmp(&merit(b)));
        Some(best.map_or(
            corner.at - corner.ray(0.5 * corner.angle) * (0.5 * corner.clearance),
            |disc| disc.0,
        ))
    }

    /// Multipoles along the spine of each hole, about one for each of its widths.
    pub(super) fn poles(&self, order: f64) -> Vec<Pole> {
        let mut poles = Vec::new();
        for discs in &self.0 {
            let mut chosen: Vec<(Point, f64)> = Vec::new();
            for &(centre, radius) in discs
                .iter()
                .filter(|disc| disc.1 > THINNEST_LIMB * discs[0].1)
            {
                if chosen
                    .iter()
                    .all(|&(other, size)| length(centre - other) > POLE_SPACING * size)
                {
                    chosen.push((centre, radius));
                }
            }
            let orders = (2.0 * order / (chosen.len() as f64).sqrt()).ceil() as usize;
            poles.extend(chosen.into_iter().map(|(at, size)| Pole {
                orders,
                logarithm: true,
                ..Pole::simple(0, at, size)
            }));
        }
        poles
    }
}
