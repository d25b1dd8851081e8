//! The differential equation, and the limits of its numbers.

use serde::{Deserialize, Serialize};

pub(crate) const MAX_MODES: usize = 50;
/// The screening A, times half the domain's size and over the root of the least k, is at most this.
pub(crate) const MAX_SCREENING: f64 = 2000.0;

/// The differential equation, in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Equation {
    /// −div(k∇u) + A²u = f. With A = 0 it is Poisson's.
    Source { screening: f64 },
    /// −div(k∇u) = μu, for so many of the lowest μ.
    Eigen { modes: usize },
}

impl Equation {
    pub(crate) fn is_eigen(self) -> bool {
        matches!(self, Self::Eigen { .. })
    }

    /// Returns the number of functions that are sought.
    pub(crate) fn unknowns(self) -> usize {
        match self {
            Self::Source { .. } => 1,
            Self::Eigen { modes } => modes,
        }
    }

    /// Returns A, which is zero in an eigenproblem.
    pub(crate) fn screening(self) -> f64 {
        match self {
            Self::Source { screening } => screening,
            Self::Eigen { .. } => 0.0,
        }
    }
}
