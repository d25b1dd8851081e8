//! The fields that a picture of diffusion can show.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::Problem;
use crate::math::{Jet, Point};
use crate::physics::{FieldEntry, Nature};

/// A picture shows one of these fields.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Field {
    /// This is u itself.
    #[strum(serialize = "u")]
    Solution,
    /// This is u less its singular part.
    Regular,
    /// This is all that a run adds to its network, or else the singular functions with their
    /// cut-offs.
    Singular,
    /// This is the length of the gradient.
    Gradient,
    /// This is u less the truth.
    Error,
    /// This is what the equation leaves over.
    Residual,
    /// This is the network's own part of u.
    Network,
}

impl Field {
    pub(crate) fn entry(self) -> &'static FieldEntry {
        match self {
            Self::Solution => &FieldEntry {
                button: "$u$",
                symbol: "$u$",
                title: "Solution $u$",
                legend: "u",
                meaning: "The solution",
                nature: Nature::Value,
                is_unbounded: false,
            },
            Self::Regular => &FieldEntry {
                button: "Regular",
                symbol: "$w$",
                title: "Regular part $w$",
                legend: "regular part",
                meaning: "The solution without its singular part. Of a run with singular \
                    functions, that is the network",
                nature: Nature::Part,
                is_unbounded: false,
            },
            Self::Singular => &FieldEntry {
                button: "Singular",
                symbol: "$u − w$",
                title: "Singular part $u − w$",
                legend: "singular part",
                meaning: "What a run adds to its network, or else the singular terms, each cut \
                    off near its corner",
                nature: Nature::Part,
                is_unbounded: false,
            },
            Self::Gradient => &FieldEntry {
                button: "$|∇u|$",
                symbol: "$|∇u|$",
                title: "Gradient $|∇u|$",
                legend: "|∇u|",
                meaning: "Unbounded at a singular corner: zoom in to see it grow",
                nature: Nature::Magnitude,
                is_unbounded: true,
            },
            Self::Error => &FieldEntry {
                button: "Error",
                symbol: "error",
                title: "Error",
                legend: "error of u",
                meaning: "The difference from the best solution known",
                nature: Nature::Misfit,
                is_unbounded: false,
            },
            Self::Residual => &FieldEntry {
                button: "Residual",
                symbol: "residual",
                title: "Residual of the equation",
                legend: "residual",
                meaning: "How far the equation is from holding",
                nature: Nature::Misfit,
                is_unbounded: true,
            },
            Self::Network => &FieldEntry {
                button: "Network",
                symbol: "network",
                title: "The network's part of $u$",
                legend: "network's part",
                meaning: "What the network alone has learned",
                nature: Nature::Part,
                is_unbounded: false,
            },
        }
    }
}

impl Problem {
    /// Returns −kΔu + A²u − f at some points of one height, or −kΔu − μu with an eigenvalue μ. The
    /// jets and the result are in the user's units.
    pub(crate) fn residuals(
        &self,
        points: &[Point],
        z: f64,
        jets: &[Jet],
        eigenvalue: Option<f64>,
    ) -> Vec<f64> {
        let domain = &self.domain;
        let reaction = eigenvalue.map_or(self.equation.screening().powi(2), |mu| -mu);
        let slice = self.slice_at(z);
        let unit_of_source = self.magnitude * domain.conductivity / domain.scale.powi(2);
        let residuals = jets.iter().zip(points).map(|(u, &p)| {
            let conductivity = domain.conductivity * domain.conductivity_at(p);
            reaction * u.value - conductivity * u.laplacian - unit_of_source * slice.source(p)
        });
        residuals.collect()
    }
}
