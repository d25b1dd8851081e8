//! Singular functions with no cut-off. Each is harmonic on the whole domain, so it adds nothing to the
//! interior residual and is paid for on the boundary alone.
//!
//! On the outer outline, the branch cut of log(z − vertex) follows the boundary: a straight cut would
//! cross a spiral. On a hole it runs to an anchor inside the hole, through the Möbius map
//! (z − vertex)/(z − anchor). With screening, r² s, r⁴ s, … are added: the terms of the Bessel series.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::poles::{self, Charted, Pole};
use crate::math::{Jet, Point, dot, geometry::side, length};
use crate::model::mode::{quotient, resonance};
use crate::model::{Corner, Domain, Problem};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Power {
    exponent: f64,
    /// Whether this is the divided power. At exponent zero that is θ, for a jump in the data.
    divided: bool,
    /// Terms of the binomial series that undoes the Möbius map near the vertex.
    corrections: usize,
    /// How many of r² s, r⁴ s, … follow.
    companions: usize,
}

/// The functions of one corner.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Family {
    corner: usize,
    anchor: Option<[f64; 2]>,
    /// What to add to the continued angle to make it θ.
    offset: f64,
    powers: Vec<Power>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Series {
    /// The order that was used, which may be below the one asked for.
    pub(crate) order: f64,
    families: Vec<Family>,
    poles: Vec<Pole>,
}

fn powers(corner: &Corner, order: f64, on_hole: bool, screened: bool, jumps: bool) -> Vec<Power> {
    // Nothing else can differ between the two faces of a crack.
    let limit = if corner.angle > 1.8 * PI && !on_hole { 2.0 * order } else { order };
    let power = |exponent: f64, divided| Power {
        exponent,
        divided,
        corrections: if on_hole && exponent > 0.0 { (limit - exponent).ceil() as usize - 1 } else { 0 },
        companions: if screened { ((order - exponent) / 2.0) as usize } else { 0 },
    };
    let mut list: Vec<_> = jumps.then(|| power(0.0, true)).into_iter().collect();
    for exponent in corner.exponents(limit) {
        list.push(power(exponent, false));
        list.extend(resonance(exponent).filter(|_| exponent < order).map(|_| power(exponent, true)));
    }
    list
}

/// arg(p − vertex) for each vertex of the outer outline, continuous throughout the domain.
fn outer_angles(domain: &Domain, p: Point) -> Vec<f64> {
    let edges = &domain.edges[domain.loops[0].clone()];
    let leftmost = (0..edges.len()).min_by(|&i, &j| edges[i].start.re.total_cmp(&edges[j].start.re)).unwrap_or(0);
    let mut angles = vec![0.0; edges.len()];
    let mut angle = (p - edges[leftmost].start).arg();
    for i in (leftmost..edges.len()).chain(0..leftmost) {
        angles[i] = angle;
        let [a, b] = edges[i].ends();
        angle += side(a, b, p).atan2(dot(a - p, b - p));
    }
    angles
}

impl Family {
    fn new(domain: &Domain, index: usize, anchor: Option<Point>) -> Self {
        let corner = &domain.corners[index];
        let offset = if let Some(anchor) = anchor {
            // The principal angle jumps only on the way to the anchor, which is outside the domain.
            let inward = corner.ray(0.5 * corner.angle) / (corner.at - anchor);
            0.5 * corner.angle - inward.arg()
        } else {
            let probe = corner.at + corner.ray(0.5 * corner.angle) * (0.5 * corner.clearance);
            0.5 * corner.angle - outer_angles(domain, probe)[index]
        };
        Self { corner: index, anchor: anchor.map(|p| [p.re, p.im]), offset, powers: Vec::new() }
    }

    fn anchor(&self) -> Option<Point> {
        self.anchor.map(|[x, y]| Point::new(x, y))
    }

    /// log(z − vertex) or on a hole its Möbius form, with θ as the imaginary part, and the derivative.
    fn logarithm(&self, corner: &Corner, p: Point, outer_angles: &[f64]) -> (Point, Point) {
        let offset = if p == corner.at { corner.ray(0.5 * corner.angle) * 1e-100 } else { p - corner.at };
        match self.anchor() {
            None => (Point::new(0.5 * offset.norm_sqr().ln(), outer_angles[self.corner] + self.offset), offset.inv()),
            Some(anchor) => (
                (offset / (p - anchor)).ln() + Point::new((corner.at - anchor).norm().ln(), self.offset),
                offset.inv() - (p - anchor).inv(),
            ),
        }
    }

    fn push_jets(&self, corner: &Corner, p: Point, outer_angles: &[f64], jets: &mut Vec<Jet>) {
        let ((log, slope), offset) = (self.logarithm(corner, p, outer_angles), p - corner.at);
        let step = self.anchor().map_or(Point::ZERO, |anchor| corner.direction / (corner.at - anchor) * log.exp());
        let square = Jet::new(offset.norm_sqr(), 2.0 * offset, 4.0);
        for power in &self.powers {
            let exponent = power.exponent;
            // `rate` is the derivative by log z.
            let (value, rate) = if power.divided {
                let whole = (log * exponent.round()).exp();
                let value = whole * quotient(log, exponent - exponent.round());
                (value, value * exponent + whole)
            } else {
                let value = (log * exponent).exp();
                (value, value * exponent)
            };
            let (mut term, mut sum, mut sum_rate) = (Point::ONE, Point::ONE, Point::ZERO);
            for m in (1..=power.corrections).map(|m| m as f64) {
                term *= step * ((exponent + m - 1.0) / m);
                sum += term;
                sum_rate += term * m;
            }
            let mut jet = Jet::harmonic(value * sum, (rate * sum + value * sum_rate) * slope, corner.is_sine());
            for _ in 0..=power.companions {
                jets.push(jet);
                jet = jet.times(square);
            }
        }
    }
}

impl Series {
    /// The series of some corners, with exponents below `order`.
    /// The order is lowered until there are at most `most` functions, which bounds the cost of a step.
    pub(crate) fn new(problem: &Problem, corners: &[usize], order: f64, screened: bool, most: usize) -> Self {
        let domain = &problem.domain;
        let holes = poles::Holes::new(domain);

        let families = corners.iter().map(|&i| Family::new(domain, i, holes.anchor(domain, i))).collect();
        let mut series = Self { order, families, poles: Vec::new() };
        loop {
            for family in &mut series.families {
                let (corner, jumps) = (&domain.corners[family.corner], problem.jump(family.corner) != 0.0);
                family.powers = powers(corner, series.order, family.anchor.is_some(), screened, jumps);
            }
            series.poles = holes.poles(series.order);
            if series.len() <= most || series.order <= 1.0 {
                return series;
            }
            series.order = (0.85 * series.order).max(1.0);
        }
    }

    pub(crate) fn len(&self) -> usize {
        let powers = self.families.iter().flat_map(|family| &family.powers);
        powers.map(|power| 1 + power.companions).sum::<usize>() + self.poles.iter().map(Pole::len).sum::<usize>()
    }

    pub(super) fn is_harmonic(&self) -> bool {
        self.families.iter().flat_map(|family| &family.powers).all(|power| power.companions == 0)
    }

    pub(super) fn holding(&self, corner: usize, exponent: f64) -> Vec<(usize, f64)> {
        let (mut found, mut index) = (Vec::new(), 0);
        for family in &self.families {
            for power in &family.powers {
                if family.corner == corner && (power.exponent - exponent).abs() < 1e-12 {
                    found.push((index, if power.divided { 1.0 / (exponent - exponent.round()) } else { 1.0 }));
                }
                index += 1 + power.companions;
            }
        }
        found
    }

    pub(super) fn suits(&self, domain: &Domain) -> bool {
        const MOST: usize = 200;
        let suits = |family: &Family| {
            family.corner < if family.anchor.is_some() { domain.corners.len() } else { domain.loops[0].end }
                && family.powers.iter().all(|power| power.companions.max(power.corrections) <= MOST)
        };
        self.families.iter().all(suits)
            && self.poles.iter().all(|pole| pole.orders <= MOST && pole.chart <= self.families.len())
    }

    /// The same series without the Bessel terms.
    pub(crate) fn harmonic(&self) -> Self {
        let mut series = self.clone();
        series.families.iter_mut().flat_map(|family| &mut family.powers).for_each(|power| power.companions = 0);
        series
    }

    pub(crate) fn add(&mut self, pole: Pole) {
        self.poles.push(pole);
    }

    /// The plane, then the charts of the re-entrant corners, sharpest first.
    pub(crate) fn charts(&self, domain: &Domain) -> Vec<usize> {
        let angle = |chart: usize| domain.corners[self.families[chart - 1].corner].angle;
        let mut opened: Vec<_> = (1..=self.families.len()).filter(|&chart| angle(chart) > 1.2 * PI).collect();
        opened.sort_by(|&a, &b| angle(b).total_cmp(&angle(a)));
        opened.insert(0, 0);
        opened
    }

    /// Gives the coordinate of `p` in any chart.
    pub(crate) fn atlas<'a>(&'a self, domain: &'a Domain, p: Point) -> impl Fn(usize) -> Charted + 'a {
        let angles = outer_angles(domain, nudged(domain, p));
        move |chart| self.charted(domain, p, &angles, chart)
    }

    fn charted(&self, domain: &Domain, p: Point, outer_angles: &[f64], chart: usize) -> Charted {
        let Some(family) = chart.checked_sub(1).map(|k| &self.families[k]) else {
            return Charted { at: p, rate: Point::ONE };
        };
        let corner = &domain.corners[family.corner];
        let ((log, slope), exponent) = (family.logarithm(corner, p, outer_angles), PI / corner.angle);
        let at = (log * exponent).exp();
        Charted { at, rate: at * slope * exponent }
    }

    /// About the distance from `p` to the nearest place outside the domain where a function is unbounded.
    pub(crate) fn clearance(&self, domain: &Domain, p: Point) -> f64 {
        let atlas = self.atlas(domain, p);
        let poles = self.poles.iter().map(|pole| {
            let Charted { at, rate } = atlas(pole.chart);
            length(at - pole.at) / length(rate)
        });
        let anchors = self.families.iter().filter_map(Family::anchor).map(|anchor| length(p - anchor));
        poles.chain(anchors).fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn push_jets(&self, domain: &Domain, p: Point, jets: &mut Vec<Jet>) {
        let angles = outer_angles(domain, nudged(domain, p));
        for family in &self.families {
            family.push_jets(&domain.corners[family.corner], p, &angles, jets);
        }
        for poles in self.poles.chunk_by(|a, b| a.chart == b.chart) {
            let charted = self.charted(domain, p, &angles, poles[0].chart);
            for pole in poles {
                pole.push_jets(charted, jets);
            }
        }
    }
}

/// A point, or for a vertex one a hair inside.
fn nudged(domain: &Domain, p: Point) -> Point {
    domain.corners.iter().find(|corner| corner.at == p).map_or(p, |corner| p + corner.ray(0.5 * corner.angle) * 1e-13)
}
