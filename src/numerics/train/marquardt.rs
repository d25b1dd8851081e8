//! One step of Levenberg and Marquardt with geodesic acceleration, on the weights of some networks.
//!
//! ```text
//! (JᵀJ + damping) v = −Jᵀr        (JᵀJ + damping) a = −Jᵀ r″(v, v)        step = v + a/2
//! ```
//!
//! The minima of a network's loss lie in a long curved valley. The acceleration a bends each
//! Gauss-Newton step v along the valley, and so allows far longer steps. It costs one more
//! residual, at the share h of the step:
//!
//! ```text
//! r″(v, v) ≈ 2 (r(θ + hv) − r(θ) − hJv)/h²
//! ```

use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;

use super::linear::{flatten, refill};
use crate::math::algebra::{
    add_gram, add_product, backward, cholesky, column, forward, product, squared_norm,
};
use crate::numerics::{Stopped, network::Weights};

/// The curvature is measured at this share h of a step.
const PROBE: f64 = 0.1;
/// A step is given up after this many values of the damping.
const TRIES: usize = 25;
/// The damping is multiplied by this if rounding leaves the damped matrix indefinite.
const INDEFINITE_RAISE: f64 = 4.0;
/// The damping is divided by this after a step that lowers the loss.
const RELAX: f64 = 3.0;
/// It is multiplied by this after a step that does not. The factors differ, so it cannot cycle.
const STIFFEN: f64 = 2.5;
const LEAST_DAMPING: f64 = 1e-18;

/// This keeps room for the Gram matrix `JᵀJ` and its Cholesky factor. If they were made afresh at
/// each step, they would leave a hole in the heap behind every solution that is kept.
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
    let diagonal_blocks = [(first, left), (second, right)];
    rayon::join(
        || {
            diagonal_blocks
                .into_par_iter()
                .for_each(|(target, a)| add_gram(target, 1.0, a));
        },
        || add_product(across, 1.0, right.transpose(), left),
    );
}

/// Returns some parameters with a share of a step added.
fn moved(parameters: &[f64], step: &Mat<f64>, share: f64) -> Vec<f64> {
    let changes = parameters.iter().zip(step.col_as_slice(0));
    changes
        .map(|(parameter, change)| parameter + share * change)
        .collect()
}

impl Marquardt {
    /// Factors `JᵀJ + damping`. Returns false if that is not positive definite to working
    /// precision.
    fn factor_with(&mut self, damping: f64) -> bool {
        self.factor.copy_from(&self.gram);
        for j in 0..self.factor.nrows() {
            self.factor[(j, j)] += damping;
        }
        cholesky(self.factor.as_mut())
    }

    /// Solves `(JᵀJ + damping) x = right` with the last factor.
    fn solve(&self, mut right: Mat<f64>) -> Mat<f64> {
        forward(self.factor.as_ref(), right.as_mut());
        backward(self.factor.as_ref(), right.as_mut());
        right
    }

    /// Finds networks with a smaller residual than `now`, and returns them with that residual. The
    /// Jacobian may be that of the first rows alone. The step then comes from those, and must lower
    /// the loss of all.
    pub(super) fn step<R: AsRef<[f64]>>(
        &mut self,
        networks: &[Weights],
        jacobian: MatRef<'_, f64>,
        now: &[f64],
        damping: &mut f64,
        residual: impl Fn(&[Weights]) -> R,
    ) -> Result<(Vec<Weights>, R), Stopped> {
        let (weights, reached) =
            self.step_from(&flatten(networks), jacobian, now, damping, |weights| {
                residual(&refill(networks, weights.iter().copied()))
            })?;
        Ok((refill(networks, weights), reached))
    }

    /// Does the same for any list of parameters.
    pub(super) fn step_from<R: AsRef<[f64]>>(
        &mut self,
        parameters: &[f64],
        jacobian: MatRef<'_, f64>,
        now: &[f64],
        damping: &mut f64,
        residual: impl Fn(&[f64]) -> R,
    ) -> Result<(Vec<f64>, R), Stopped> {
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
        let mut trial = *damping;
        for _ in 0..TRIES {
            if !self.factor_with(trial) {
                trial *= INDEFINITE_RAISE;
                continue;
            }
            let velocity = self.solve(-&gradient);

            // The bend r(θ + hv) − r(θ) − hJv is h²/2 times r″(v, v).
            let probed = residual(&moved(parameters, &velocity, PROBE));
            let mut bend = column(&probed.as_ref()[..rows]) - column(&now[..rows]);
            add_product(bend.as_mut(), -PROBE, jacobian, velocity.as_ref());
            let bend_gradient = product(jacobian.transpose(), bend.as_ref());
            let step = velocity - self.solve(bend_gradient) / (PROBE * PROBE);

            let stepped = moved(parameters, &step, 1.0);
            let reached = residual(&stepped);
            if squared_norm(reached.as_ref()) < squared_norm(now) {
                *damping = (trial / RELAX).max(LEAST_DAMPING);
                return Ok((stepped, reached));
            }
            trial *= STIFFEN;
        }
        Err(Stopped::Stalled)
    }
}
