//! The conductivities of the materials: their limits, their unit, and their bottlenecks.
//!
//! Flux leaves a material through the edges that hold u, perhaps by way of other materials. The
//! *bottleneck* b of a material is the poorest conductivity on its best such way. It solves
//!
//! ```text
//! bₘ = max(1,  kₘ · min(α, 1) over its own edges,  min(kₘ, bₙ) over its neighbours n).
//! ```

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::{Corner, Domain, Medium, Outline};
use crate::geometry::Owner;
use crate::math::Point;
use crate::notation::{exact, rounded, short};
use crate::physics::elasticity::tables;
use crate::physics::{CoefficientEntry, Fault, Place};

/// The ratio of two conductivities is at most this. The poorer one's flux must not be lost in the
/// rounding of the other's.
pub(super) const MAX_CONTRAST: f64 = 1e8;

/// This is a property of one material, as the user wrote it. Each text is a number or a formula.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum PropertyValue {
    Scalar(String),
    /// The matrix is listed by rows.
    Matrix([[String; 2]; 2]),
}

impl From<f64> for PropertyValue {
    fn from(number: f64) -> Self {
        Self::Scalar(exact(number))
    }
}

impl PropertyValue {
    /// Returns the value, if it is written as one plain number.
    pub(crate) fn number(&self) -> Option<f64> {
        match self {
            Self::Scalar(text) => text.trim().parse().ok(),
            Self::Matrix(_) => None,
        }
    }

    /// Lists the one text, or the four of a matrix by rows.
    pub(crate) fn texts(&self) -> &[String] {
        match self {
            Self::Scalar(text) => std::slice::from_ref(text),
            Self::Matrix(rows) => rows.as_flattened(),
        }
    }

    /// Lists the same texts, to be changed.
    #[cfg(feature = "gui")]
    pub(crate) fn texts_mut(&mut self) -> &mut [String] {
        match self {
            Self::Scalar(text) => std::slice::from_mut(text),
            Self::Matrix(rows) => rows.as_flattened_mut(),
        }
    }

    /// Writes the value on one line. `entry` writes each of its texts.
    pub(crate) fn written(&self, entry: impl Fn(&str) -> String) -> String {
        match self {
            Self::Scalar(text) => entry(text),
            Self::Matrix(rows) => {
                let rows = rows
                    .each_ref()
                    .map(|[a, b]| format!("[{}, {}]", entry(a), entry(b)));
                format!("[{}]", rows.join(", "))
            }
        }
    }

    /// Writes the value for a label, with its numbers shortened.
    pub(crate) fn label(&self) -> String {
        self.written(|text| {
            text.trim()
                .parse()
                .map_or_else(|_| text.into(), |number| short(number, 4))
        })
    }

    /// Returns ten times the value.
    #[cfg(feature = "gui")]
    pub(super) fn tenfold(&self) -> Self {
        let mut larger = self.clone();
        for text in larger.texts_mut() {
            *text = match text.trim().parse::<f64>() {
                Ok(number) => exact(10.0 * number),
                Err(_) => format!("10*({text})"),
            };
        }
        larger
    }
}

/// This is a value that the user gives to each material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, VariantArray)]
pub(crate) enum Property {
    Conductivity,
    Young,
    PoissonRatio,
    Viscosity,
}

impl Property {
    pub(crate) fn entry(self) -> &'static CoefficientEntry {
        match self {
            Self::Conductivity => &CoefficientEntry {
                key: "conductivity",
                label: "$k =$",
                title: "Conductivity",
                meaning: "The conductivity says how easily heat or current passes through the \
                    material. A better insulator has a lower one",
                if_missing: Some(
                    "a region needs its material: add a line such as conductivity = 10",
                ),
                if_unread: "this equation has no conductivity: remove it, or change `kind`",
            },
            Self::Young => &tables::YOUNG,
            Self::PoissonRatio => &tables::POISSON_RATIO,
            Self::Viscosity => &tables::VISCOSITY,
        }
    }

    /// Tells whether it is one unless it is given. The other properties must be given, and a region
    /// takes those that it lacks from the outer material.
    pub(crate) fn has_default(self) -> bool {
        matches!(self, Self::Conductivity | Self::Viscosity)
    }

    /// Returns the place that its faults name, in the material of an outline.
    pub(crate) fn place(self, owner: Owner) -> Place {
        match self {
            Self::Conductivity => Place::Conductivity(owner),
            Self::Young => Place::Young(owner),
            Self::PoissonRatio => Place::PoissonRatio(owner),
            Self::Viscosity => Place::Viscosity(owner),
        }
    }

    pub(crate) fn of(self, outline: &Outline) -> &PropertyValue {
        match self {
            Self::Conductivity => &outline.conductivity,
            Self::Young => &outline.young,
            Self::PoissonRatio => &outline.poisson_ratio,
            Self::Viscosity => &outline.viscosity,
        }
    }

    pub(crate) fn of_mut(self, outline: &mut Outline) -> &mut PropertyValue {
        match self {
            Self::Conductivity => &mut outline.conductivity,
            Self::Young => &mut outline.young,
            Self::PoissonRatio => &mut outline.poisson_ratio,
            Self::Viscosity => &mut outline.viscosity,
        }
    }
}

/// The coefficients of one material, in units of [`Domain::conductivity`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Material {
    /// It is at least one. Where k varies or is a matrix, this is its typical size.
    pub(crate) conductivity: f64,
    /// The conductivity that limits the flux through the material.
    pub(crate) bottleneck: f64,
}

/// Checks the typical conductivity of each material, and returns the least of them.
pub(super) fn least_conductivity(media: &[Medium], typical: &[f64]) -> Result<f64, Fault> {
    let least = typical.iter().copied().fold(f64::INFINITY, f64::min);
    for (medium, &conductivity) in media.iter().zip(typical) {
        if conductivity > MAX_CONTRAST * least {
            let why = format!(
                "is {}: keep it within {MAX_CONTRAST:e} times the lowest. \
                 A perfect conductor is a floating hole",
                rounded(conductivity, 10)
            );
            return Err(Fault::new(medium.place.clone(), why));
        }
    }
    Ok(least)
}

/// Lists the materials in units of the least conductivity. Their bottlenecks are yet to be found.
pub(super) fn materials(typical: &[f64], least: f64) -> Vec<Material> {
    typical
        .iter()
        .map(|conductivity| Material {
            conductivity: conductivity / least,
            bottleneck: 1.0,
        })
        .collect()
}

impl Domain {
    pub(super) fn find_bottlenecks(&mut self) {
        for (i, edge) in self.edges.iter().enumerate() {
            let hold = if self.floating_of(i).is_some() {
                0.0
            } else {
                edge.operator.alpha.min(1.0)
            };
            let material = &mut self.materials[edge.material];
            material.bottleneck = material.bottleneck.max(hold * material.conductivity);
        }
        // Each round carries the bottlenecks across one more interface.
        for _ in 1..self.materials.len() {
            for interface in &self.geometry.interfaces {
                let [left, right] = interface.materials;
                for [own, other] in [[left, right], [right, left]] {
                    let beyond = self.materials[other].bottleneck;
                    let own = &mut self.materials[own];
                    own.bottleneck = own.bottleneck.max(beyond.min(own.conductivity));
                }
            }
        }
    }

    /// Returns the conductivity at a point, in units of [`Self::conductivity`].
    pub(crate) fn conductivity_at(&self, p: Point) -> f64 {
        self.materials[self.material_at(p)].conductivity
    }

    /// Returns the conductivity on the left of a face, in units of [`Self::conductivity`].
    pub(crate) fn conductivity_by(&self, face: usize) -> f64 {
        let (_, material) = self.face(face);
        self.materials[material].conductivity
    }

    /// Takes an eigenvalue from the user's units to unit coordinates.
    pub(crate) fn unit_eigenvalue(&self, eigenvalue: f64) -> f64 {
        eigenvalue * self.scale.powi(2) / self.conductivity
    }

    /// Takes an eigenvalue from unit coordinates to the user's units.
    pub(crate) fn user_eigenvalue(&self, eigenvalue: f64) -> f64 {
        self.conductivity * eigenvalue / (self.scale * self.scale)
    }

    /// Lists the materials round a corner, each with the θ at its start and the user's
    /// conductivity.
    pub(crate) fn materials_round(&self, corner: &Corner) -> Vec<[f64; 2]> {
        let sectors = corner.sectors.iter();
        sectors
            .map(|sector| [sector.from, sector.conductivity * self.conductivity])
            .collect()
    }

    /// Returns how many times less accurate than u the energy and the fluxes may be. The L² norm
    /// hardly sees the slope in a good conductor. The power was measured on checkerboards.
    pub(crate) fn amplification(&self) -> f64 {
        self.materials.iter().fold(1.0, |most, material| {
            material.conductivity.powf(0.25).max(most)
        })
    }
}
