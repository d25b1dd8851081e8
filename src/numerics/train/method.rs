//! The choices of what is trained, and how.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

/// What is trained.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Method {
    /// A network with singular functions. On a prism each has a truncated series in z: SEPINN-C.
    Sepinn,
    /// On a prism, a second network in place of each series in z.
    SepinnN,
    /// A network alone.
    Pinn,
    /// A network alone, whose loss weighs its own parts.
    Sapinn,
    /// A network alone, with points added where the equation fails.
    Fipinn,
    /// A network alone that minimises the energy.
    Ritz,
    /// The singular functions and polynomials, with no network.
    SeriesOnly,
}

impl Method {
    /// Whether u has singular functions.
    pub(crate) fn is_enriched(self) -> bool {
        matches!(self, Self::Sepinn | Self::SepinnN | Self::SeriesOnly)
    }

    /// Whether it can be trained in more than one way.
    #[cfg(feature = "gui")]
    pub(crate) fn has_recipes(self) -> bool {
        !matches!(self, Self::Ritz | Self::SeriesOnly)
    }

    /// The name in prose.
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

/// How the loss is minimised.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Recipe {
    /// Levenberg-Marquardt with geodesic acceleration.
    Newton,
    /// Adam, then L-BFGS along a path of growing penalties.
    Paper,
    /// The paper's on the singular functions alone, and then Newton's on the whole series.
    Staged,
}

/// The part of a recipe that one optimiser plays.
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
    /// All that [`Method::SeriesOnly`] needs.
    LeastSquares,
}

impl Phase {
    /// Whether γ is a parameter like the weights, and follows its gradient.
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

/// Which singular functions are added.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Enrichment {
    /// Each corner's series, with no cut-off.
    Series,
    /// Exponents below one, times a cut-off.
    Cutoff,
    /// A short series on each patch of a mesh.
    Patches,
}
