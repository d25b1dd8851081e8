//! One step of Levenberg and Marquardt with geodesic acceleration, on the weights of some networks.
//!
//! ```text
//! (JᵀJ + damping) v = −Jᵀr        (JᵀJ + damping) a = −Jᵀ r″(v, v)        step = v + a/2
//! ```
//!
//! The loss of a network lies in a long curved loss profile. The acceleration a bends each Gauss-Newton step v along the
//! loss profile, from one extra residual, and so allows far longer steps.

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::linear::{flatten, refill};
use crate::math::algebra::{
    add_gram, add_product, backward, cholesky, column, forward, product, squared_norm,
};
use crate::numerics::{Stopped, network::Weights};

/// The share of a step at which its curvature is measured.
const PROBE: f64 = 0.1;
const TRIES: usize = 25;
/// Marquardt's factors on the damping, after a step that gains and one that does not. They differ, so that it cannot cycle.
const RELAX: f64 = 3.0;
const STIFFEN: f64 = 2.5;
const LEAST_DAMPING: f64 = 1e-18;

/// Room for the Gram matrix and its factor. Made afresh at each step, they would leave a hole in the heap behind every solution that
/// is kept.
pub(super) struct Marquardt {
    gram: Mat<f64>,
    factor: Mat<f64>,
}

impl Default for Marquardt {
    fn default() -> Self {
        Self {
            gram: Mat::new(),
            factor: Mat::new(),
        }
    }
}

/// Adds the lower triangle of aᵀa, in pieces that depend only on the size.
fn add_gram_in_pieces(target: MatMut<'_, f64>, a: MatRef<'_, f64>) {
    if a.ncols() < 128 {
        return add_gram(target, 1.0, a);
    }
    let half = (a.ncols() / 2).next_multiple_of(12);
    let (first, _, across, second) = target.split_at_mut(half, half);
    let (left, right) = a.split_at_col(half);
    let halves = || {
        [(first, left), (second, right)]
            .into_par_iter()
            .for_each(|(target, a)| add_gram(target, 1.0, a))
    };
    rayon::join(halves, || add_product(across, 1.0, right.transpose(), left));
}

impl Marquardt {
    fn solve(&self, mut right: Mat<f64>) -> Mat<f64> {
        forward(self.factor.as_ref(), right.as_mut());
        backward(self.factor.as_ref(), right.as_mut());
        right
    }

    /// Finds networks with a smaller residual than `now`, and returns them with that residual. The Jacobian may be that
    /// of the first rows alone. The step then comes from those, and must lower the loss of all.
    pub(super) fn step<R: AsRef<[f64]>>(
        &mut self,
        networks: &[Weights],
        jacobian: MatRef<'_, f64>,
        now: &[f64],
        damping: &mut f64,
        residual: impl Fn(&[Weights]) -> R,
    ) -> Result<(Vec<Weights>, R), Stopped> {
        let (rows, count) = jacobian.shape();
        if self.gram.nrows() != count {
            self.gram = Mat::zeros(count, count);
            self.factor = Mat::zeros(count, count);
        }
        self.gram.fill(0.0);
        add_gram_in_pieces(self.gram.as_mut(), jacobian);
        let gradient = product(jacobian.transpose(), column(&now[..rows]));
        if !gradient.is_all_finite() || (0..count).any(|j| !self.gram[(j, j)].is_finite()) {
            return Err(Stopped::Diverged);
        }
        let start = flatten(networks);
        let moved = |step: &Mat<f64>, share: f64| {
            refill(
                networks,
                start
                    .iter()
                    .zip(step.col_as_slice(0))
                    .map(|(weight, step)| weight + share * step),
            )
        };
        let mut trial = *damping;
        for _ in 0..TRIES {
            self.factor.copy_from(&self.gram);
            (0..count).for_each(|j| self.factor[(j, j)] += trial);
            if !cholesky(self.factor.as_mut()) {
                trial *= 4.0;
                continue;
            }
            let velocity = self.solve(-&gradient);
            let mut bend =
                column(&residual(&moved(&velocity, PROBE)).as_ref()[..rows]) - column(&now[..rows]);
            add_product(bend.as_mut(), -PROBE, jacobian, velocity.as_ref());
            let step = velocity
                - self.solve(product(jacobian.transpose(), bend.as_ref())) / (PROBE * PROBE);
            let networks = moved(&step, 1.0);
            let reached = residual(&networks);
            if squared_norm(reached.as_ref()) < squared_norm(now) {
                *damping = (trial / RELAX).max(LEAST_DAMPING);
                return Ok((networks, reached));
            }
            trial *= STIFFEN;
        }
        Err(Stopped::Stalled)
    }
}
