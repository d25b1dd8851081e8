//! Gauss rules on intervals and triangles.

use std::{num::NonZeroUsize, sync::OnceLock};

use gauss_quad::GaussLegendre;

use super::{Point, geometry::cross};

pub(crate) const MAX_ORDER: usize = 128;
/// The fractional parts of its multiples are as evenly spread as can be.
pub(crate) const GOLDEN: f64 = 0.618_033_988_749_894_9;

/// The nodes, ascending, and weights of the Gauss-Legendre rule on [0, 1].
pub(crate) fn gauss(order: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; MAX_ORDER + 1] =
        [const { OnceLock::new() }; MAX_ORDER + 1];
    RULES[order].get_or_init(|| {
        let rule = GaussLegendre::new(NonZeroUsize::new(order).unwrap_or(NonZeroUsize::MIN));
        let mut pairs: Vec<_> = rule
            .as_node_weight_pairs()
            .iter()
            .map(|&(x, w)| (0.5 * (x + 1.0), 0.5 * w))
            .collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        pairs
    })
}

/// The Gauss rule of `order` points on [a, b].
pub(crate) fn panel(a: f64, b: f64, order: usize) -> impl Iterator<Item = (f64, f64)> {
    gauss(order)
        .iter()
        .map(move |&(t, w)| (a + (b - a) * t, (b - a) * w))
}

/// A rule on [0, 1] for a function that is like a power of r near 0: with r = t^power, it is smooth in t.
pub(crate) fn crowded(power: i32, order: usize) -> impl Iterator<Item = (f64, f64)> {
    gauss(order)
        .iter()
        .map(move |&(t, dt)| (t.powi(power), f64::from(power) * t.powi(power - 1) * dt))
}

/// A rule on [0, 1] for a sum of powers of t. Below `nearest`, the function is taken for t^(power − 1) alone.
pub(crate) fn towards_zero(power: f64, nearest: f64, order: usize) -> Vec<(f64, f64)> {
    let depth = -nearest.min(0.1).ln();
    // High powers need short panels in log t, but soon fade.
    let ends = std::iter::successors(Some(0.0), |&end: &f64| {
        (end < depth).then(|| (2.2 * end + 0.7).min(depth))
    });
    let panels = ends
        .clone()
        .zip(ends.skip(1))
        .flat_map(|(from, to)| panel(from, to, order));
    let rest = ((-depth).exp(), (-depth).exp() / power);
    panels
        .map(|(s, ds)| ((-s).exp(), (-s).exp() * ds))
        .chain([rest])
        .collect()
}

/// ∫ f over [a, b], halving until two levels agree to `tolerance` or `depth` is used up.
pub(crate) fn adaptive(
    f: &dyn Fn(f64) -> f64,
    a: f64,
    b: f64,
    tolerance: f64,
    depth: usize,
) -> f64 {
    let rule = |order| panel(a, b, order).map(|(x, w)| w * f(x)).sum::<f64>();
    let fine = rule(12);
    if depth == 0 || !fine.is_finite() || (fine - rule(9)).abs() <= tolerance {
        return fine;
    }
    let middle = 0.5 * (a + b);
    adaptive(f, a, middle, tolerance, depth - 1) + adaptive(f, middle, b, tolerance, depth - 1)
}

/// Points with the areas that they stand for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rule {
    pub(crate) points: Vec<Point>,
    pub(crate) weights: Vec<f64>,
}

impl Rule {
    /// A rule of at most `count` points that keeps its grading: of each run of points, one is drawn by its weight.
    pub(crate) fn thinned(self, count: usize) -> Self {
        let run = self.points.len().div_ceil(count);
        let mut rule = Self::default();
        for (k, (points, weights)) in self
            .points
            .chunks(run)
            .zip(self.weights.chunks(run))
            .enumerate()
        {
            let total: f64 = weights.iter().sum();
            let mut left = (GOLDEN * k as f64).fract() * total;
            let drawn = weights.iter().position(|weight| {
                left -= weight;
                left <= 0.0
            });
            rule.points.push(points[drawn.unwrap_or(0)]);
            rule.weights.push(total);
        }
        rule
    }

    /// Adds a product rule that is collapsed onto the triangle's first vertex.
    pub(crate) fn add_triangle(&mut self, triangle: [Point; 3], outward: usize, across: usize) {
        self.add_strip(triangle, [0.0, 1.0], outward, across);
    }

    /// The same between two shares of the way from that vertex to the opposite side.
    pub(crate) fn add_strip(
        &mut self,
        [apex, a, b]: [Point; 3],
        [from, to]: [f64; 2],
        outward: usize,
        across: usize,
    ) {
        let twice_area = cross(a - apex, b - apex).abs();
        for &(t, along) in gauss(across) {
            let reach = a - apex + (b - a) * t;
            for (s, out) in panel(from, to, outward) {
                self.points.push(apex + reach * s);
                self.weights.push(twice_area * s * out * along);
            }
        }
    }

    pub(crate) fn integral(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        self.weights.iter().zip(values).map(|(w, v)| w * v).sum()
    }

    pub(crate) fn norm(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        self.integral(values.into_iter().map(|v| v * v)).sqrt()
    }

    pub(crate) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.norm(a.iter().zip(b).map(|(a, b)| a - b))
    }
}

/// `error / size`, where no error at all counts as exact even if the size is zero.
pub(crate) fn relative(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}
