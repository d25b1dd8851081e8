//! Finds narrow peaks in the data, which any fixed set of points could miss.
//!
//! Interval bounds say where a formula may exceed what its samples show, and those boxes are halved.
//! Only a sampled value counts as a find, so a loose bound costs time and nothing else.

mod layers;

use std::collections::BinaryHeap;

use super::Domain;
use crate::math::formula::{Formula, Interval};
use crate::math::{Point, Site, length};

pub(crate) use layers::Layer;

/// Boxes examined for each formula.
const BUDGET: usize = 1200;
/// A peak lower than this share of the formula's range is left to the ordinary points.
const THRESHOLD: f64 = 0.01;

/// A place where the data vary within `size` in the plane, and within `height` in z.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub(crate) site: Site,
    pub(crate) size: f64,
    pub(crate) height: f64,
    /// The edge whose data it is of, or `None` for the source.
    pub(crate) edge: Option<usize>,
}

/// A square given by its diagonal, or a piece of an edge, between two heights.
#[derive(Clone, Copy)]
struct SearchBox {
    from: Point,
    to: Point,
    is_square: bool,
    z: [f64; 2],
}

impl SearchBox {
    fn at(self, s: f64, t: f64) -> Point {
        let span = self.to - self.from;
        self.from + Point::new(s * span.re, if self.is_square { t } else { s } * span.im)
    }

    fn level(self, share: f64) -> f64 {
        self.z[0] + share * (self.z[1] - self.z[0])
    }

    fn halved_across(self) -> Vec<Self> {
        let origins =
            [(0.0, 0.0), (0.5, 0.0), (0.0, 0.5), (0.5, 0.5)].into_iter().take(if self.is_square { 4 } else { 2 });
        origins.map(|(s, t)| Self { from: self.at(s, t), to: self.at(s + 0.5, t + 0.5), ..self }).collect()
    }

    fn halved_along(self) -> [Self; 2] {
        [0.0, 0.5].map(|share| Self { z: [self.level(share), self.level(share + 0.5)], ..self })
    }

    fn bounds(self, domain: &Domain, formula: &Formula) -> Interval {
        let (from, to) = (domain.user_from_unit(self.from), domain.user_from_unit(self.to));
        formula.bounds([[from.re, to.re], [from.im, to.im], self.z].map(|ends| Interval::around(&ends)))
    }

    fn samples(self, domain: &Domain, formula: &Formula) -> Vec<(Site, f64)> {
        let shares =
            [(0.03, 0.04, 0.27), (0.97, 0.95, 0.74), (0.49, 0.52, 0.51), (0.26, 0.97, 0.03), (0.73, 0.02, 0.96)];
        let sites = shares.into_iter().map(|(s, t, u)| Site { at: self.at(s, t), z: self.level(u) });
        let value = |site: Site| {
            let user = domain.user_from_unit(site.at);
            (site, formula.value([user.re, user.im, site.z]))
        };
        sites
            .filter(|site| !self.is_square || domain.contains(site.at))
            .map(value)
            .filter(|sample| sample.1.is_finite())
            .collect()
    }

    /// Halves only the directions in which the bound narrows, so that a sheet or a line costs no more than a point.
    fn children(self, width: &dyn Fn(Self) -> f64) -> Vec<Self> {
        if self.z[0] == self.z[1] {
            return self.halved_across();
        }
        let (centre, whole) = (self.at(0.49, 0.52), width(self));
        let across = width(Self { from: centre, to: centre, ..self }) < 0.9 * whole;
        let along = width(Self { z: [self.level(0.51); 2], ..self }) < 0.9 * whole;
        let boxes = if across || !along { self.halved_across() } else { vec![self] };
        if along || !across { boxes.into_iter().flat_map(Self::halved_along).collect() } else { boxes }
    }
}

/// A lucky sample can hit a peak that is far narrower than its box. `holds` says whether the peak lasts over a step.
fn narrowed(extent: f64, holds: impl Fn(f64) -> bool) -> f64 {
    let halvings = (0..8).find(|&k| !extent.is_finite() || holds(extent / 32.0 * 0.5_f64.powi(k)));
    extent * 0.5_f64.powi(halvings.unwrap_or(0))
}

/// The peaks of a formula along `edge`, or else in the whole domain, between two heights. With them comes any layer
/// that is too thin to be listed as peaks.
pub(super) fn find(domain: &Domain, formula: &Formula, edge: Option<usize>, z: [f64; 2]) -> (Vec<Peak>, Option<Layer>) {
    if formula.constant().is_some() {
        return (Vec::new(), None);
    }
    let z = if formula.depends_on_z() { z } else { [z[0]; 2] };
    let root = match edge.map(|edge| &domain.edges[edge]) {
        Some(edge) => SearchBox { from: edge.curve.start, to: edge.curve.end, is_square: false, z },
        None => SearchBox { from: Point::new(-1.0, -1.0), to: Point::new(1.0, 1.0), is_square: true, z },
    };
    let (mut peaks, layer) = layers::find(domain, formula, SearchBox { z: [root.level(0.382); 2], ..root });
    // Peaks along a layer that cannot be resolved would only send the solver after it.
    if layer.is_none() {
        peaks.extend(by_bounds(domain, formula, root));
    }
    (peaks.into_iter().map(|peak| Peak { edge, ..peak }).collect(), layer)
}

fn by_bounds(domain: &Domain, formula: &Formula, root: SearchBox) -> Vec<Peak> {
    let (z, span) = (root.z, root.to - root.from);
    let budget = if z[0] == z[1] { BUDGET } else { 4 * BUDGET };
    let mut boxes: Vec<(SearchBox, Option<Interval>)> = vec![(root, None)];
    let mut queue = BinaryHeap::from([(u64::MAX, 0)]);
    let (mut peaks, mut magnitude) = (Vec::new(), 0.0_f64);
    for _ in 0..budget {
        let Some((_, index)) = queue.pop() else { break };
        let (part, inherited) = boxes[index];
        let (size, found) = (length(part.to - part.from), part.samples(domain, formula));
        let share = if z[0] == z[1] { 1.0 } else { (part.z[1] - part.z[0]) / (z[1] - z[0]) };
        magnitude = found.iter().fold(magnitude, |most, s| most.max(s.1.abs()));
        let surprises =
            |seen: Interval, other: Interval| seen.excess(other) > (THRESHOLD * magnitude).max(seen.width());
        let surprise = found.iter().find(|s| inherited.is_some_and(|seen| surprises(seen, Interval::around(&[s.1]))));
        let height = if z[0] == z[1] { f64::INFINITY } else { part.z[1] - part.z[0] };
        if let Some((&(site, value), background)) = surprise.zip(inherited) {
            let (user, rise) = (domain.user_from_unit(site.at), background.excess(Interval::around(&[value])));
            let holds = |shift: Point, lift: f64| {
                let at = user + shift * domain.scale;
                (formula.value([at.re, at.im, site.z + lift]) - value).abs() < 0.5 * rise
            };
            let directions = if root.is_square { [Point::ONE, Point::I] } else { [span / length(span); 2] };
            let size =
                narrowed(size, |step| directions.iter().all(|&way| holds(way * step, 0.0) || holds(-way * step, 0.0)));
            peaks.push(Peak {
                site,
                size,
                height: narrowed(height, |step| holds(Point::ZERO, step) || holds(Point::ZERO, -step)),
                edge: None,
            });
        }
        let values: Vec<f64> = found.iter().map(|s| s.1).collect();
        let seen = if values.is_empty() { inherited } else { Some(Interval::around(&values)) };
        let bounds = part.bounds(domain, formula);
        let outside = values.is_empty() && domain.distance(part.at(0.5, 0.5)) > 0.5 * size;
        if size.min(share) > 1e-6 && !outside && seen.is_none_or(|seen| surprises(seen, bounds)) {
            let excess = seen.map_or(f64::INFINITY, |seen| seen.excess(bounds));
            // Large boxes go first among equals, so that an unbounded curve cannot use up the budget.
            let urgency = (excess / magnitude.max(f64::MIN_POSITIVE)).min(10.0) * size.min(3.0 * share).sqrt();
            for child in part.children(&|part| part.bounds(domain, formula).width()) {
                queue.push((urgency.to_bits(), boxes.len()));
                boxes.push((child, seen));
            }
        }
    }
    peaks
}
