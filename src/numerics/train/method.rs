//! The choices of what is trained, and how.

use strum::{IntoStaticStr, VariantArray};

/// What is trained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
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
}

impl Method {
    /// Whether singular functions are added to the network.
    pub(crate) fn is_enriched(self) -> bool {
        matches!(self, Self::Sepinn | Self::SepinnN)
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
        }
    }
}

/// How the loss is minimised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Recipe {
    /// Levenberg-Marquardt with geodesic acceleration.
    Newton,
    /// Adam, then L-BFGS along a path of growing penalties.
    Paper,
}

/// Which singular functions are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Enrichment {
    /// Each corner's series, with no cut-off.
    Series,
    /// Exponents below one, times a cut-off.
    Cutoff,
}
