//! A pair of complex potentials on each patch of a layout. They solve a solid or a flow with no body
//! force, in the patch's own coordinate ζ.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::LEAST_SHARE;
use super::layout::{Layout, Patch};
use crate::math::{Point, length};
use crate::physics::elasticity::{CornerLog, Motion, Potentials};
use crate::platform::wire;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct VectorPatches {
    #[serde(with = "wire::Shared")]
    pub(crate) layout: Arc<Layout>,
    /// Each patch has its potentials, and the κ of its material.
    pub(crate) pieces: Vec<(Potentials, f64)>,
}

/// Returns ζ at a point of a patch, with its logarithm. `beside` is well inside the same triangle, and
/// so tells the two faces of a crack apart.
pub(crate) fn log_in_patch(patch: &Patch, p: Point, beside: Point) -> CornerLog {
    let zeta = patch.zeta(p);
    if patch.corner.is_none() {
        return CornerLog::without_branch(zeta);
    }
    let middle = 0.5 * patch.angle;
    let beside = patch.zeta(beside);
    let theta = middle + (beside * Point::cis(-middle)).arg() + (zeta * beside.conj()).arg();
    CornerLog::polar(length(zeta), theta)
}

impl VectorPatches {
    pub(super) fn motions(&self, points: &[Point]) -> Vec<Motion> {
        let points = points.par_iter().with_min_len(LEAST_SHARE);
        let motions = points.map_init(
            || 0,
            |triangle, &p| {
                let (index, beside) = self.layout.locate(p, triangle);
                let patch = &self.layout.patches[index];
                let (potentials, kappa) = &self.pieces[index];
                potentials
                    .motion(log_in_patch(patch, p, beside), *kappa)
                    .in_frame(patch.unit)
            },
        );
        motions.collect()
    }

    pub(super) fn coefficient_count(&self) -> usize {
        self.pieces
            .iter()
            .map(|(own, _)| 4 * (own.polynomial.len() + own.powers.len()))
            .sum()
    }
}
