//! The fields that a picture of diffusion can show.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::Problem;
use crate::math::{Jet, Point};
use crate::physics::elasticity::tables;
use crate::physics::{FieldEntry, Nature};

/// A picture shows one of these fields.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Field {
    /// This is u itself, or its length if it is a vector.
    #[strum(serialize = "u")]
    Solution,
    /// This is u less its singular part.
    Regular,
    /// This is the sum of γ s over the singular functions s.
    Singular,
    /// This is the length of the gradient.
    Gradient,
    /// This is u less the truth.
    Error,
    /// This is what the equation leaves over.
    Residual,
    /// This is the network's own part of u.
    Network,
    /// This and the rest are those of a solid or a flow.
    #[strum(serialize = "ux")]
    AlongX,
    #[strum(serialize = "uy")]
    AlongY,
    #[strum(serialize = "sxx")]
    StressXx,
    #[strum(serialize = "syy")]
    StressYy,
    #[strum(serialize = "sxy")]
    StressXy,
    VonMises,
    /// This is the difference of the principal stresses.
    Fringes,
    Pressure,
    Stream,
}

impl Field {
    pub(crate) fn entry(self) -> &'static FieldEntry {
        match self {
            Self::AlongX => &tables::ALONG_X,
            Self::AlongY => &tables::ALONG_Y,
            Self::StressXx => &tables::STRESS_XX,
            Self::StressYy => &tables::STRESS_YY,
            Self::StressXy => &tables::STRESS_XY,
            Self::VonMises => &tables::VON_MISES,
            Self::Fringes => &tables::FRINGES,
            Self::Pressure => &tables::PRESSURE_FIELD,
            Self::Stream => &tables::STREAM,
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
                meaning: "What is left of the solution once its singular part is taken away",
                nature: Nature::Part,
                is_unbounded: false,
            },
            Self::Singular => &FieldEntry {
                button: "Singular",
                symbol: "$γs$",
                title: "Singular part $γs$",
                legend: "singular part",
                meaning: "Each corner's singular function s times its strength γ, all added up. \
                    This is the part of the solution whose slope has no bound at a corner",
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

    /// Names the field in plain text, with its unit. `name` and `unit` are those of u, and `length`
    /// is the unit of length. Any of them may be empty.
    pub(crate) fn named_after(self, name: &str, unit: &str, length: &str) -> String {
        let legend = self.entry().legend;
        let words = match self {
            _ if name.is_empty() => legend.into(),
            Self::Solution => name.into(),
            Self::Gradient => format!("{name} gradient {legend}"),
            _ => format!("{name}, {legend}"),
        };
        match self {
            _ if unit.is_empty() => words,
            Self::Gradient if !length.is_empty() => format!("{words} ({unit}/{length})"),
            // The residual's unit has that of the conductivity in it, which nobody has named.
            Self::Gradient | Self::Residual => words,
            _ => format!("{words} ({unit})"),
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
        if self.is_general() {
            let pairs = points.iter().zip(jets);
            return pairs
                .map(|(&p, &u)| self.general_residual(p, u, reaction))
                .collect();
        }
        let slice = self.slice_at(z);
        let unit_of_source = self.unit_of_source();
        let residuals = jets.iter().zip(points).map(|(u, &p)| {
            let conductivity = domain.conductivity * domain.conductivity_at(p);
            reaction * u.value - conductivity * u.laplacian - unit_of_source * slice.source(p)
        });
        residuals.collect()
    }

    /// Returns the residual of a general equation at one point, in the user's units.
    fn general_residual(&self, p: Point, u: Jet, reaction: f64) -> f64 {
        let domain = &self.domain;
        let unit = self.unit_of_source();
        self.equation_residual(p, domain.unit_eigenvalue(reaction), self.scaled(u))
            .map_or(f64::NAN, |[residual, size]| residual * size * unit)
    }

    /// Turns a jet of the scaled unknown into one of u, in the user's units.
    pub(crate) fn in_user_units(&self, v: Jet) -> Jet {
        let u = v.in_frame(self.domain.scale.into()) * self.magnitude;
        Jet {
            value: u.value + self.level,
            ..u
        }
    }

    /// Turns a jet of u in the user's units into one of the scaled unknown, in unit coordinates.
    pub(crate) fn scaled(&self, u: Jet) -> Jet {
        let shifted = Jet {
            value: u.value - self.level,
            ..u
        };
        shifted.in_frame(self.domain.scale.recip().into()) * self.magnitude.recip()
    }
}
