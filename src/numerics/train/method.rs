//! The choices of what is trained, and how.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

/// The method says what is trained.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Method {
    /// This is a network with singular functions. On a prism each has a truncated series in z,
    /// which the paper calls SEPINN-C.
    Sepinn,
    /// On a prism, a second network takes the place of each series in z.
    SepinnN,
    /// This is a network alone.
    Pinn,
    /// This is a network alone, whose loss weighs its own parts.
    Sapinn,
    /// This is a network alone, with points added where the equation fails.
    Fipinn,
    /// This is a network alone that minimises the energy.
    Ritz,
    /// This has the singular functions and polynomials, with no network.
    SeriesOnly,
}

impl Method {
    /// Returns whether u has singular functions.
    pub(crate) fn is_enriched(self) -> bool {
        matches!(self, Self::Sepinn | Self::SepinnN | Self::SeriesOnly)
    }

    /// Returns whether the method can be trained in more than one way.
    #[cfg(feature = "gui")]
    pub(crate) fn has_recipes(self) -> bool {
        !matches!(self, Self::Ritz | Self::SeriesOnly)
    }

    /// Returns the method's name in prose.
    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Sepinn => "SEPINN",
            Self::SepinnN => "SEPINN-N",
            Self::Pinn => "Plain PINN",
            Self::Sapinn => "SAPINN",
            Self::Fipinn => "FIPINN",
            Self::Ritz => "Deep Ritz",
            Self::SeriesOnly => "Series only",
        }
    }
}

/// The recipe says how the loss is minimised.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Recipe {
    /// This is Levenberg-Marquardt with geodesic acceleration.
    Newton,
    /// This is Adam, and then L-BFGS along a path of growing penalties.
    Paper,
    /// This is the paper's recipe on the singular functions alone, and then Newton's on the whole
    /// series.
    Staged,
}

/// A phase is the part of a recipe in which one optimiser is at work.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    IntoStaticStr,
    VariantArray,
    Serialize,
    Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Phase {
    Adam,
    Lbfgs,
    #[default]
    Newton,
    /// This is the only phase of [`Method::SeriesOnly`].
    LeastSquares,
}

impl Phase {
    /// Returns whether γ is a parameter like the weights, and follows its gradient.
    pub(crate) fn is_descent(self) -> bool {
        matches!(self, Self::Adam | Self::Lbfgs)
    }

    pub(crate) fn title(self) -> &'static str {
        match self {
            Self::Adam => "Adam",
            Self::Lbfgs => "L-BFGS",
            Self::Newton => "Newton",
            Self::LeastSquares => "Least squares",
        }
    }
}

/// The enrichment says which singular functions are added.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Enrichment {
    /// Each corner gets its series, with no cut-off.
    Series,
    /// Each corner gets the functions with exponents below one, times a cut-off.
    Cutoff,
    /// Each patch of a mesh gets a short series.
    Patches,
}
