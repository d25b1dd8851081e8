//! The two numbers that describe a solid or a fluid, and the limits of what the user gives for them.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use crate::geometry::Owner;
use crate::notation::rounded;
use crate::physics::{Fault, Place};

const HIGHEST_POISSON_RATIO: f64 = 0.4999;
/// Nearer to −1, the shear modulus grows without bound.
const LOWEST_POISSON_RATIO: f64 = -0.99;
/// A modulus lies between this and its inverse, so that its square is a number too.
const LARGEST_MODULUS: f64 = 1e100;
/// The shear moduli of two materials differ by at most this factor.
const MAX_CONTRAST: f64 = 1e6;

/// This says what vanishes across the plane of a solid.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Plane {
    /// The body is long, as a dam is.
    Strain,
    /// The body is a thin plate.
    Stress,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Material {
    /// This is the shear modulus G, or the viscosity.
    pub(crate) shear: f64,
    pub(crate) kappa: f64,
    /// The stress across the plane is this share of σxx + σyy.
    pub(crate) transverse: f64,
}

fn check_modulus(modulus: f64, place: Place) -> Result<(), Fault> {
    if (LARGEST_MODULUS.recip()..=LARGEST_MODULUS).contains(&modulus) {
        return Ok(());
    }
    let why = format!(
        "is {}: give a positive number between 1e-100 and 1e100",
        rounded(modulus, 10)
    );
    Err(Fault::new(place, why))
}

impl Material {
    /// This stands in for a material that has a fault, so that the corners can still be drawn.
    pub(crate) const STAND_IN: Self = Self {
        shear: 1.0,
        kappa: 1.8,
        transverse: 0.3,
    };

    pub(crate) fn solid(
        plane: Plane,
        young: f64,
        poisson_ratio: f64,
        owner: Owner,
    ) -> Result<Self, Fault> {
        check_modulus(young, Place::Young(owner))?;
        if !(LOWEST_POISSON_RATIO..=HIGHEST_POISSON_RATIO).contains(&poisson_ratio) {
            let cure = if poisson_ratio > 0.0 {
                "At 0.5 a solid keeps its volume, so give rubber 0.4999"
            } else {
                "Most solids have about 0.3"
            };
            let why = format!(
                "is {}: its limits are {LOWEST_POISSON_RATIO} and {HIGHEST_POISSON_RATIO}. {cure}",
                rounded(poisson_ratio, 10)
            );
            return Err(Fault::new(Place::PoissonRatio(owner), why));
        }
        let shear = young / (2.0 + 2.0 * poisson_ratio);
        Ok(match plane {
            Plane::Strain => Self {
                shear,
                kappa: 3.0 - 4.0 * poisson_ratio,
                transverse: poisson_ratio,
            },
            Plane::Stress => Self {
                shear,
                kappa: (3.0 - poisson_ratio) / (1.0 + poisson_ratio),
                transverse: 0.0,
            },
        })
    }

    pub(crate) fn fluid(viscosity: f64, owner: Owner) -> Result<Self, Fault> {
        check_modulus(viscosity, Place::Viscosity(owner))?;
        Ok(Self {
            shear: viscosity,
            kappa: 1.0,
            transverse: 0.5,
        })
    }

    /// Refuses a material that is too much stiffer than the softest.
    pub(crate) fn check_contrast(self, least_shear: f64, place: Place) -> Result<(), Fault> {
        let contrast = self.shear / least_shear;
        if contrast <= MAX_CONTRAST {
            return Ok(());
        }
        let why = format!(
            "makes its material {contrast:.1e} times as stiff as the softest: the limit is \
             {MAX_CONTRAST:e}, and beyond it the results would hardly change"
        );
        Err(Fault::new(place, why))
    }

    /// Returns (κ − 1)/2, which is −div u for q = 1. A fluid has zero.
    pub(crate) fn compressibility(self) -> f64 {
        0.5 * (self.kappa - 1.0)
    }

    /// Returns the same material with its modulus in another unit.
    pub(super) fn in_units_of(self, modulus: f64) -> Self {
        Self {
            shear: self.shear / modulus,
            ..self
        }
    }
}
