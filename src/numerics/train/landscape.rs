//! What Adam and L-BFGS need to know of a loss. `descent.rs` provides it for a boundary value
//! problem, and `eigen/penalised.rs` for eigenmodes.

use std::ops::Range;

use super::{Loss, Marker, OptimiserState};
use crate::numerics::solution::Enriched;

/// This is the loss and its gradient at one vector of parameters.
#[derive(Clone)]
pub(super) struct Evaluation {
    /// This is what is minimised. For SAPINN it differs from the sum of `loss`.
    pub(super) total: f64,
    pub(super) loss: Loss,
    pub(super) gradient: Vec<f64>,
}

/// A landscape is a loss as a function of one vector of parameters.
pub(super) trait Landscape: Send {
    fn evaluate(&self, parameters: &[f64]) -> Evaluation;
    fn models(&self, parameters: &[f64]) -> Vec<Enriched>;
    /// Returns the place of the singular functions' coefficients among the parameters.
    fn gammas(&self) -> Range<usize>;
    /// Returns whether those coefficients stay as Adam leaves them.
    fn freezes_gammas(&self) -> bool;
    /// Takes up the edges' penalties. `round` is given when a stage begins, not when it is resumed.
    fn enter(&mut self, parameters: &[f64], penalties: [f64; 2], round: Option<usize>);
    /// Renews the points if the model has come to fit them rather than the equation, and says
    /// whether it did.
    fn review(&mut self, _parameters: &[f64]) -> bool {
        false
    }

    /// Describes the trained γ of a singular function, if that is one number.
    fn trained_gamma(&self, _term: usize) -> Option<TrainedGamma> {
        None
    }

    fn markers(&self, parameters: &[f64]) -> Vec<Marker>;
    fn remember(&self, memory: &mut OptimiserState);
}

/// This is one of the parameters that hold a trained γ.
pub(super) struct GammaParameter {
    pub(super) parameter: usize,
    /// A unit of the parameter adds this much to γ.
    pub(super) share: f64,
    /// The parameter gains this much when the singular function is added to u once.
    pub(super) direction: f64,
}

/// This says how one trained γ follows from the parameters.
pub(super) struct TrainedGamma {
    pub(super) holders: Vec<GammaParameter>,
    /// This is half the loss's second derivative by γ.
    pub(super) curvature: f64,
}

impl TrainedGamma {
    /// Returns γ at some parameters.
    pub(super) fn value(&self, parameters: &[f64]) -> f64 {
        self.holders
            .iter()
            .map(|holder| holder.share * parameters[holder.parameter])
            .sum()
    }

    /// Returns the loss's derivative by γ, from its gradient by the parameters.
    pub(super) fn slope(&self, gradient: &[f64]) -> f64 {
        self.holders
            .iter()
            .map(|holder| gradient[holder.parameter] * holder.direction)
            .sum()
    }

    /// Adds as much of the singular function to u as gives γ this value.
    pub(super) fn set(&self, parameters: &mut [f64], gamma: f64) {
        let shift = gamma - self.value(parameters);
        for holder in &self.holders {
            parameters[holder.parameter] += shift * holder.direction;
        }
    }
}
