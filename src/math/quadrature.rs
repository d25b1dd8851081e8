//! Gauss rules on intervals and triangles.

use std::{num::NonZeroUsize, sync::OnceLock};

use gauss_quad::GaussLegendre;

use super::{Point, geometry::cross};

pub(crate) const MAX_ORDER: usize = 128;
/// The fractional parts of the multiples of this number are as evenly spread as can be.
pub(crate) const GOLDEN: f64 = 0.618_033_988_749_894_9;

/// Returns the nodes, ascending, and weights of the Gauss-Legendre rule on [0, 1].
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

/// Returns the Gauss rule of `order` points on [a, b].
pub(crate) fn panel(a: f64, b: f64, order: usize) -> impl Iterator<Item = (f64, f64)> {
    gauss(order)
        .iter()
        .map(move |&(t, w)| (a + (b - a) * t, (b - a) * w))
}

/// Returns a rule on [0, 1] for a function that is like a power of r near 0. With r = t^power, that
/// is smooth in t.
pub(crate) fn crowded(power: i32, order: usize) -> impl Iterator<Item = (f64, f64)> {
    gauss(order)
        .iter()
        .map(move |&(t, dt)| (t.powi(power), f64::from(power) * t.powi(power - 1) * dt))
}

/// Returns a rule on [0, 1] for a sum of powers of t. Below `nearest`, the function is taken for
/// t^(power − 1) alone.
pub(crate) fn towards_zero(power: f64, nearest: f64, order: usize) -> Vec<(f64, f64)> {
    // The panels are in s = −log t. High powers need short ones, but soon fade.
    let depth = -nearest.min(0.1).ln();
    let mut rule = Vec::new();
    let mut from: f64 = 0.0;
    while from < depth {
        let to = (2.2 * from + 0.7).min(depth);
        for (s, ds) in panel(from, to, order) {
            let t = (-s).exp();
            rule.push((t, t * ds));
        }
        from = to;
    }
    let innermost = (-depth).exp();
    rule.push((innermost, innermost / power));
    rule
}

/// Returns [`towards_zero`] for a complex power. Its last two points are exact for both parts of t^(power − 1).
pub(crate) fn oscillating_towards_zero(
    power: Point,
    nearest: f64,
    order: usize,
) -> Vec<(f64, f64)> {
    let mut rule = towards_zero(power.re, nearest, order);
    if power.im != 0.0
        && let Some((innermost, _)) = rule.pop()
    {
        let tail = innermost / power;
        let at_double = (power - 1.0).exp2();
        let weight = tail.im / at_double.im;
        rule.push((2.0 * innermost, weight));
        rule.push((innermost, tail.re - weight * at_double.re));
    }
    rule
}

fn integrate(f: &dyn Fn(f64) -> f64, a: f64, b: f64, order: usize) -> f64 {
    panel(a, b, order).map(|(x, dx)| dx * f(x)).sum()
}

/// Integrates f over [a, b], and halves that until two rules agree to `tolerance` or `depth` is
/// used up.
pub(crate) fn adaptive(
    f: &dyn Fn(f64) -> f64,
    a: f64,
    b: f64,
    tolerance: f64,
    depth: usize,
) -> f64 {
    let fine = integrate(f, a, b, 12);
    if depth == 0 || !fine.is_finite() || (fine - integrate(f, a, b, 9)).abs() <= tolerance {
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
    /// Returns a rule of at most `count` points that keeps its grading. Of each run of points, one
    /// is drawn by its weight.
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

    /// Adds such a rule between two shares of the way from that vertex to the opposite side.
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

    /// Returns the L² norm of a function with these values at the points.
    pub(crate) fn norm(&self, values: impl IntoIterator<Item = f64>) -> f64 {
        self.integral(values.into_iter().map(|v| v * v)).sqrt()
    }

    /// Returns the L² norm of the difference of two functions.
    pub(crate) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.norm(a.iter().zip(b).map(|(a, b)| a - b))
    }
}

/// Returns `error / size`, where no error at all counts as exact even if the size is zero.
pub(crate) fn relative(error: f64, size: f64) -> f64 {
    if error == 0.0 { 0.0 } else { error / size }
}
