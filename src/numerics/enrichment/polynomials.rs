//! Every polynomial up to a degree, as products of Chebyshev's over the domain's bounding box. They
//! stand where the network would, in the method that has none.
//!
//! ```text
//! Tᵢ(x/a) Tⱼ(y/b)  for i + j ≤ degree        Tₙ₊₁(t) = 2t Tₙ(t) − Tₙ₋₁(t)
//! ```

use serde::{Deserialize, Serialize};

use crate::math::{Jet, Point, Tensor, bounds};
use crate::physics::diffusion::Domain;

/// These are all polynomials in x and y up to a degree.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Polynomials {
    pub(crate) degree: usize,
    /// These are a and b, half the box's width and height.
    pub(crate) reach: [f64; 2],
}

impl Polynomials {
    pub(crate) fn new(domain: &Domain, degree: usize) -> Self {
        let [low, high] = bounds(domain.curves());
        Self {
            degree,
            reach: [0.5 * (high - low).re, 0.5 * (high - low).im],
        }
    }

    pub(crate) fn len(&self) -> usize {
        (self.degree + 1) * (self.degree + 2) / 2
    }

    /// Lists each Tₙ(x/reach) with its first two derivatives by x.
    fn chebyshev(&self, x: f64, reach: f64) -> Vec<[f64; 3]> {
        let t = x / reach;
        let rate = reach.recip();
        let mut all = vec![[1.0, 0.0, 0.0], [t, rate, 0.0]];
        for n in 1..self.degree {
            let [value, slope, curvature] = all[n];
            let before = all[n - 1];
            let raised = [
                t * value,
                t * slope + rate * value,
                t * curvature + 2.0 * rate * slope,
            ];
            all.push([0, 1, 2].map(|k| 2.0 * raised[k] - before[k]));
        }
        all
    }

    pub(super) fn push_jets(&self, p: Point, metric: Tensor, jets: &mut Vec<Jet>) {
        let across = self.chebyshev(p.re, self.reach[0]);
        let up = self.chebyshev(p.im, self.reach[1]);
        for (i, &[f, df, ddf]) in across.iter().enumerate().take(self.degree + 1) {
            jets.extend(up[..=self.degree - i].iter().map(|&[g, dg, ddg]| {
                let laplacian =
                    metric.xx * ddf * g + 2.0 * metric.xy * df * dg + metric.yy * f * ddg;
                Jet::new(f * g, Point::new(df * g, f * dg), laplacian)
            }));
        }
    }
}
