//! Finds each λ in a box at which a small matrix M(λ) is singular.
//!
//! M must be analytic, and real on the real axis, and the roots of det M must come in pairs ±λ. The
//! argument principle counts them, and Newton's method finds them. With X = M⁻¹M′, near a root λ*
//!
//! ```text
//! tr X ≈ m/(λ − λ*),      tr X² ≈ m/(λ − λ*)²,
//! ```
//!
//! so the step tr X / tr X² converges quickly whatever the multiplicity m. The roots that are known
//! already are taken out of both traces.

use std::f64::consts::PI;

use super::Point;
use super::small::SmallMatrix;

/// The argument of the determinant may turn by this much from one sample to the next.
const MOST_TURN: f64 = 0.7;
const MOST_HALVINGS: usize = 30;
const MOST_STEPS: usize = 100;
/// M′ is a difference over this share of the spacing.
const DIFFERENCE_STEP: f64 = 1e-7;
/// Within this share of the spacing, one root outweighs all the others.
const NEAR: f64 = 0.01;
/// A root that is this close to the real axis is real.
const REAL: f64 = 1e-7;
/// A smaller pivot than this counts as zero.
const ZERO_PIVOT: f64 = 1e-9;

/// A root has no negative imaginary part, and stands for its conjugate too.
#[derive(Clone, Copy)]
pub(crate) struct Root {
    pub(crate) value: Point,
    /// M has this many independent null vectors there.
    pub(crate) nullity: usize,
}

pub(crate) struct RootSearch<'a> {
    pub(crate) matrix: &'a dyn Fn(Point) -> SmallMatrix,
    /// The real parts lie between these two, which are positive.
    pub(crate) span: [f64; 2],
    /// The imaginary parts are smaller than this.
    pub(crate) height: f64,
    /// The determinant turns by about a radian over this length.
    pub(crate) spacing: f64,
}

impl RootSearch<'_> {
    fn sample(&self, at: Point) -> [Point; 2] {
        [at, (self.matrix)(at).factor().determinant()]
    }

    /// Returns the angle that the determinant turns through between two samples.
    fn turn(&self, from: [Point; 2], to: [Point; 2], halvings: usize) -> f64 {
        let change = (to[1] / from[1]).ln();
        if change.norm() < MOST_TURN || halvings == 0 || !change.is_finite() {
            return change.im;
        }
        let middle = self.sample(0.5 * (from[0] + to[0]));
        self.turn(from, middle, halvings - 1) + self.turn(middle, to, halvings - 1)
    }

    /// Counts the roots in the box, from the upper half of its border.
    fn count(&self) -> usize {
        let [left, right] = self.span;
        let mut heights = vec![0.0];
        let mut height = left.min(0.1 * self.spacing);
        while height < self.height {
            heights.push(height);
            height += (2.0 * height).min(self.spacing);
        }
        let steps = ((right - left) / self.spacing).ceil() as usize;
        let top = (0..=steps).map(|k| right - (right - left) * k as f64 / steps as f64);
        let mut path: Vec<_> = heights.iter().map(|&y| Point::new(right, y)).collect();
        path.extend(top.map(|x| Point::new(x, self.height)));
        path.extend(heights.iter().rev().map(|&y| Point::new(left, y)));
        let samples: Vec<_> = path.into_iter().map(|at| self.sample(at)).collect();
        let turns = samples
            .array_windows()
            .map(|&[from, to]| self.turn(from, to, MOST_HALVINGS));
        (turns.sum::<f64>() / PI).round() as usize
    }

    /// Returns tr X and tr X², less the shares of some known roots.
    fn traces(&self, at: Point, known: &[Point]) -> [Point; 2] {
        let step = DIFFERENCE_STEP * self.spacing;
        let here = (self.matrix)(at);
        let beside = (self.matrix)(at + step);
        let factors = here.factor();
        let slope = |j: usize| [0, 1, 2, 3].map(|i| (beside.rows[i][j] - here.rows[i][j]) / step);
        let columns = [0, 1, 2, 3].map(|j| factors.solve(slope(j)));
        let mut traces = [Point::ZERO; 2];
        for (i, column) in columns[..here.size].iter().enumerate() {
            traces[0] += column[i];
            traces[1] += (0..here.size)
                .map(|j| column[j] * columns[j][i])
                .sum::<Point>();
        }
        for root in known {
            let inverse = (at - root).inv();
            traces[0] -= inverse;
            traces[1] -= inverse * inverse;
        }
        traces
    }

    /// Follows Newton's method from a start, to a root that is not yet known.
    fn descend(&self, mut at: Point, known: &[Point]) -> Option<Point> {
        let mut best = at;
        let mut least = f64::INFINITY;
        for _ in 0..MOST_STEPS {
            let [first, second] = self.traces(at, known);
            let distance = first.norm().recip();
            let size = at.norm().max(self.spacing);
            if distance.is_nan() || distance < 1e-14 * size {
                return at.is_finite().then_some(at);
            }
            if distance < least {
                best = at;
                least = distance;
            }
            let step = if distance < NEAR * self.spacing {
                first / second
            } else {
                first.inv()
            };
            at -= step * (2.0 * self.spacing / step.norm()).min(1.0);
            if at.re.abs() > self.span[1] + 8.0 * self.spacing || at.im.abs() > 2.0 * self.height {
                break;
            }
        }
        // Rounding leaves half the digits of a double root that has only one null vector.
        (least < REAL * self.spacing).then_some(best)
    }

    /// Lists starts that cover the box, the coarser ones first.
    fn starts(&self) -> impl Iterator<Item = Point> {
        let [left, right] = self.span;
        let heights = [0.3 * self.spacing, 0.6 * self.height, 0.03 * self.spacing];
        [2.0, 0.7, 0.23].into_iter().flat_map(move |gap| {
            let count = ((right - left) / (gap * self.spacing)).ceil() as usize;
            let places =
                (0..count).map(move |k| left + (right - left) * (k as f64 + 0.4) / count as f64);
            heights
                .into_iter()
                .flat_map(move |y| places.clone().map(move |x| Point::new(x, y)))
        })
    }

    /// Lists the roots by their real parts.
    pub(crate) fn roots(&self) -> Vec<Root> {
        let [left, right] = self.span;
        let mut missing = self.count();
        // A root at zero would draw the search to itself.
        let at_zero = (self.traces(left.into(), &[])[0].re * left)
            .round()
            .clamp(0.0, 4.0);
        let mut known = vec![Point::ZERO; at_zero as usize];
        let mut roots: Vec<Root> = Vec::new();
        for start in self.starts() {
            if missing == 0 {
                break;
            }
            let Some(found) = self.descend(start, &known) else {
                continue;
            };
            let is_real = found.im.abs() < REAL;
            let value = Point::new(found.re.abs(), if is_real { 0.0 } else { found.im.abs() });
            if value.re < left || known.iter().any(|other| (other - value).norm() < 1e-12) {
                continue;
            }
            let nullity = (self.matrix)(value).factor().nullity(ZERO_PIVOT).max(1);
            let pair = [value, value.conj()];
            let copies = pair[..if is_real { 1 } else { 2 }].repeat(nullity);
            known.extend(copies.iter().flat_map(|&copy| [copy, -copy]));
            if value.re < right {
                missing = missing.saturating_sub(copies.len());
                roots.push(Root { value, nullity });
            }
        }
        roots.sort_by(|a, b| a.value.re.total_cmp(&b.value.re));
        roots
    }
}
