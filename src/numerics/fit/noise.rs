//! What a fit leaves over: how large it is, and whether it looks like noise.
//!
//! With ν more residuals than fitted numbers, their *scatter* is √(χ²/ν). Noise of the given σ makes it
//! 1 ± 1/√(2ν). Noise is also independent from point to point, while a fault of the model is much the same
//! at neighbouring points. The correlation of neighbours is thus the share of χ² that is such a *pattern*.

use super::forward::{Evaluation, ForwardModel};
use super::measurements::{neighbourhoods, norm};

/// Chance explains up to this many standard deviations of the scatter or of the correlation.
const CHANCE: f64 = 3.5;
/// The scatter is far above the noise if it is more than this, even after allowing for chance.
const FAR: f64 = 1.5;
/// With fewer pairs of neighbours than this, even a clear pattern could be chance.
const FEW_PAIRS: usize = 40;
/// A misfit below this share of u is too small to come from a wrong local minimum.
const SMALL_MISFIT: f64 = 3e-3;

/// A pattern above this share of u shows that the model is wrong, whatever the noise.
const GROSS_PATTERN: f64 = 0.15;

#[derive(Clone, Copy)]
pub(super) struct Leftover {
    /// This is √χ².
    pub(super) norm: f64,
    pub(super) scatter: f64,
    /// This is ν, and at least one.
    freedom: f64,
    /// This share of χ² is a pattern. It is zero if chance explains it.
    pub(super) pattern: f64,
    pairs: usize,
    has_noise: bool,
    /// The solve's own error could make √χ² this large.
    solver_error: f64,
    size: f64,
}

/// Returns the correlation of the residuals of neighbours, and the number of pairs that it is from.
fn correlation(model: &ForwardModel, residuals: &[f64]) -> (f64, usize) {
    let mut products = 0.0;
    let mut squares = f64::MIN_POSITIVE;
    let mut pairs = 0;
    for component in 0..2 {
        let residual = |index: usize| residuals[2 * index + component];
        let used = (0..model.measurements.len()).filter(|&index| residual(index).is_finite());
        for group in neighbourhoods(&model.measurements, used.collect(), 2) {
            if let [a, b] = group[..] {
                products += residual(a) * residual(b);
                squares += residual(a).powi(2).midpoint(residual(b).powi(2));
                pairs += 1;
            }
        }
    }
    (products / squares, pairs)
}

impl Leftover {
    pub(super) fn new(model: &ForwardModel, at: &Evaluation) -> Self {
        let norm = norm(at.residuals.iter().copied());
        let fitted = model.fitted_count(&at.answer.solution.problem);
        let freedom = at.count().saturating_sub(fitted).max(1) as f64;
        let (correlation, pairs) = correlation(model, &at.residuals);
        let is_pattern = correlation * (pairs as f64).sqrt() > CHANCE;
        Self {
            norm,
            scatter: norm / freedom.sqrt(),
            freedom,
            pattern: if is_pattern { correlation } else { 0.0 },
            pairs,
            has_noise: model.has_noise,
            solver_error: at.solver_error(),
            size: at.size,
        }
    }

    /// Tells whether the scatter exceeds a multiple of the given noise by more than chance allows.
    fn exceeds(&self, multiple: f64) -> bool {
        let allowed = multiple + CHANCE / (2.0 * self.freedom).sqrt();
        self.has_noise && self.scatter > allowed && !self.is_solvers()
    }

    /// Tells whether the error of the solve could account for all of it.
    pub(super) fn is_solvers(&self) -> bool {
        self.norm <= 3.0 * self.solver_error
    }

    pub(super) fn is_above_noise(&self) -> bool {
        self.exceeds(1.0)
    }

    pub(super) fn is_far_above_noise(&self) -> bool {
        self.exceeds(FAR)
    }

    /// Returns the misfit as a share of u, or of the measurements if those are far larger.
    pub(super) fn share(&self) -> f64 {
        self.norm / self.size.max(self.norm)
    }

    pub(super) fn has_gross_pattern(&self) -> bool {
        self.share() * self.pattern.sqrt() > GROSS_PATTERN
    }

    /// Tells whether a network, which leaves this √χ², has missed measurements that the model explains.
    pub(super) fn is_missed_by(&self, norm: f64) -> bool {
        let of_network = Self {
            norm,
            scatter: norm / self.freedom.sqrt(),
            ..*self
        };
        let is_large = of_network.is_far_above_noise() || of_network.share() > GROSS_PATTERN;
        is_large && norm > FAR * self.norm
    }

    /// Tells whether another valley of χ² may well be deeper than the one that this was left in.
    pub(super) fn is_suspect(&self) -> bool {
        let may_be_pattern = self.pattern > 0.0 || !self.has_noise && self.pairs < FEW_PAIRS;
        (self.is_above_noise() || may_be_pattern) && self.share() > SMALL_MISFIT
    }

    /// Returns the standard deviation of a residual. One that is estimated from few residuals is raised
    /// by Student's factor, so that two of them still cover 95%.
    pub(super) fn deviation(&self) -> f64 {
        if self.has_noise && !self.is_above_noise() {
            return 1.0;
        }
        let student = match self.freedom as usize {
            1 => 7.0,
            2 => 2.3,
            _ => 1.0 + 1.25 / self.freedom + 1.9 / self.freedom.powi(2),
        };
        student * self.scatter
    }

    /// Returns the norm of those errors of the residuals that do not average out. A fit can hide a fault of
    /// the model, so the hidden part is taken to be as large as the pattern that shows.
    pub(super) fn systematic(&self) -> f64 {
        self.solver_error.hypot(self.norm * self.pattern.sqrt())
    }
}
