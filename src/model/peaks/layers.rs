//! Finds thin layers and sharp points from the way that a formula is built.
//!
//! `exp`, `sign`, `tanh`, a division and the like change fastest where their argument is zero. Newton's method goes
//! there from anywhere near, however thin the feature is and however loose its interval bounds are. The formula's
//! profile across that place then shows whether there is a feature, and how wide.

use std::collections::VecDeque;

use super::{Peak, SearchBox};
use crate::math::{Point, Site, dot, formula::Formula, length};
use crate::model::Domain;

/// Boxes examined for each argument, and operations for all together.
const BUDGET: (usize, usize) = (4000, 60_000_000);
/// A box this many times as wide as a feature has enough points to see it.
const VISIBLE: f64 = 16.0;

/// Data too thin to be resolved along their whole length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    pub(crate) site: Site,
    /// Both in unit coordinates.
    pub(crate) width: f64,
    pub(crate) integral: f64,
}

struct Search<'a> {
    domain: &'a Domain,
    /// The edge's direction, if the search is along one.
    along: Option<Point>,
    z: f64,
}

impl Search<'_> {
    fn value(&self, formula: &Formula, p: Point) -> f64 {
        let user = self.domain.user_from_unit(p);
        formula.value([user.re, user.im, self.z])
    }

    /// The place in a box where an argument is nearest to zero, and the direction in which it changes there.
    fn seek(&self, argument: &Formula, within: SearchBox) -> Option<(Point, Point)> {
        let (centre, size) = (within.at(0.5, 0.5), length(within.to - within.from));
        let (mut p, mut step, mut best) = (centre, size, None);
        let (mut least, mut patience) = (f64::INFINITY, 3);
        for _ in 0..50 {
            let (value, h) = (self.value(argument, p), (1e-3 * step).max(1e-12 + 4.0 * self.domain.rounding));
            let rate = |way: Point| {
                way * ((self.value(argument, p + way * h) - self.value(argument, p - way * h)) / (2.0 * h))
            };
            let gradient = self.along.map_or_else(|| rate(Point::ONE) + rate(Point::I), rate);
            let (slope, direction) = (length(gradient), gradient / length(gradient));
            if value.abs() < least && direction.is_finite() {
                (least, best) = (value.abs(), Some((p, direction)));
            } else {
                patience -= 1;
            }
            (p, step) = (p - direction * (value / slope), value.abs() / slope);
            if patience == 0 || !(1e-13..).contains(&step) || length(p - centre) > size {
                break;
            }
        }
        best.filter(|&(p, _)| length(p - centre) < 0.55 * size)
    }

    /// The width and the rise of a feature at `p`: the scale at which the formula changes far more than at those
    /// above and below. Smooth data, a jump, a kink and a power of the distance have none.
    fn feature(&self, formula: &Formula, within: SearchBox, (p, direction): (Point, Point)) -> Option<(f64, f64)> {
        let size = length(within.to - within.from);
        let distances: Vec<f64> = (0..40).map(|k| size * 0.5_f64.powi(k - 2)).take_while(|&d| d > 1e-12).collect();
        let on_side = |side: f64| {
            let values: Vec<f64> = distances.iter().map(|d| self.value(formula, p + direction * (side * d))).collect();
            let changes: Vec<f64> = values.windows(2).map(|pair| (pair[0] - pair[1]).abs()).collect();
            let stands_out = |&k: &usize| {
                let is_calm = |j: usize| changes.get(j).is_none_or(|&change| change < 0.3 * changes[k]);
                changes[k] > 1e-9 * values[k].abs()
                    && k + 2 < changes.len()
                    && [k - 4, k + 4, k + 5].into_iter().all(is_calm)
            };
            let k = (4..changes.len()).filter(stands_out).max_by(|&a, &b| changes[a].total_cmp(&changes[b]))?;
            Some((distances[k], changes[k]))
        };
        let (width, rise) = [1.0, -1.0].into_iter().filter_map(on_side).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let is_within = match self.along {
            Some(_) => true,
            None => self.domain.contains(p) || self.domain.distance(p) < width,
        };
        // The mesh is graded towards the vertices anyway.
        let is_apart = self.domain.corners.iter().all(|corner| length(p - corner.at) > (4.0 * width).max(1e-6));
        (is_within && is_apart && rise.is_finite()).then_some((width, rise))
    }

    /// A feature of one part, which the slope of the rest hides in the whole formula.
    fn faint_feature(
        &self,
        formula: &Formula,
        part: &Formula,
        within: SearchBox,
        place: (Point, Point),
    ) -> Option<(f64, f64)> {
        let (width, _) = self.feature(part, within, place)?;
        let [below, on, above] = [-2.0, 0.0, 2.0].map(|steps| self.value(formula, place.0 + place.1 * (steps * width)));
        let rise = (on - below.midpoint(above)).abs();
        (rise.is_finite() && rise > 1e-9 * on.abs()).then_some((width, rise))
    }
}

/// The peaks of a formula in a flat box, and what is too long and thin to be listed as peaks.
pub(super) fn find(domain: &Domain, formula: &Formula, root: SearchBox) -> (Vec<Peak>, Option<Layer>) {
    let span = root.to - root.from;
    let search = Search { domain, along: (!root.is_square).then(|| span / length(span)), z: root.z[0] };
    let is_on_root = |p: Point| root.is_square || (0.0..=1.0).contains(&(dot(p - root.from, span) / span.norm_sqr()));
    let (mut peaks, mut layer, mut operations) = (Vec::new(), None::<Layer>, 0);
    for [argument, part] in formula.sharp_parts() {
        let mut queue: VecDeque<(SearchBox, Option<Layer>)> =
            root.halved_across().into_iter().flat_map(SearchBox::halved_across).map(|within| (within, None)).collect();
        let mut found = Vec::new();
        for _ in 0..BUDGET.0 {
            let Some((within, _)) = queue.pop_front() else { break };
            operations += 100 * (argument.cost() + formula.cost());
            let Some(place) = search.seek(&argument, within).filter(|&(p, _)| is_on_root(p)) else { continue };
            let faint = || search.faint_feature(formula, &part, within, place);
            let Some((width, rise)) = search.feature(formula, within, place).or_else(faint) else { continue };
            let (site, size) = (Site { at: place.0, z: search.z }, length(within.to - within.from));
            let whole = Layer { site, width, integral: rise * width * size };
            if size <= VISIBLE * width {
                found.push((Peak { site, size, height: f64::INFINITY, edge: None }, whole));
            } else {
                let children = within.halved_across();
                let share = Layer { integral: whole.integral / children.len() as f64, ..whole };
                queue.extend(children.into_iter().map(|child| (child, Some(share))));
            }
        }
        if queue.is_empty() {
            peaks.extend(found.into_iter().map(|(peak, _)| peak));
        } else {
            // A layer that is resolved in part is no better known, and costs far more.
            let shares =
                queue.into_iter().filter_map(|(_, share)| share).chain(found.into_iter().map(|(_, share)| share));
            layer = layer.into_iter().chain(shares).reduce(|a, b| Layer { integral: a.integral + b.integral, ..a });
        }
        if operations > BUDGET.1 {
            break;
        }
    }
    (peaks, layer)
}
