//! Collocation for training. Each row is a stencil applied to u at one site, and the loss is
//!
//! ```text
//! ‖−Δu + reaction·u − f‖² + σ_D ‖u − g‖² + σ_N ‖(∂ₙu + αu − g)/(1 + αℓ)‖²
//! ```
//!
//! over the domain, its essential edges and its natural edges, in unit coordinates and with norms
//! as integrals. On a prism they are divided by its height. Each material's equation and conditions
//! are divided by its conductivity. The jump of u across an interface, or along a floating hole,
//! counts as essential, and that of the flux as natural.
//!
//! `sampling.rs` draws all the points: those inside by `interior.rs` and `crowd.rs`, and those on
//! the edges by `boundary_facets.rs`. `rows.rs` writes the row at each. `growth.rs` uses the points
//! on the edges to find where a series needs poles.

mod boundary_facets;
mod crowd;
mod growth;
mod interior;
mod rows;
mod sampling;

use std::iter::Sum;
use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

use crate::math::{Point, Site};
use crate::physics::diffusion::BoundaryOperator;

pub(crate) use growth::{MisfitGoal, grow};
pub(crate) use rows::{LossRow, energy_rows, rows};
pub(crate) use sampling::{Sampler, layer_rate};

/// This is ℓ, the length over which a slope counts as much as a value. The usual penalties stand in
/// this ratio, squared.
const SLOPE_LENGTH: f64 = 1.0 / 3.0;

/// This is the loss, split by the kind of row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Loss {
    /// For Deep Ritz this is twice the energy, and so usually negative.
    pub(crate) interior: f64,
    pub(crate) essential: f64,
    pub(crate) natural: f64,
}

impl Loss {
    pub(crate) fn total(&self) -> f64 {
        self.interior + self.essential + self.natural
    }

    pub(crate) fn parts(&self) -> [f64; 3] {
        [self.interior, self.essential, self.natural]
    }

    /// Builds the loss from the sums over each [`Part`].
    pub(crate) fn of_parts([interior, near, essential, natural]: PerPart) -> Self {
        Self {
            interior: interior + near,
            essential,
            natural,
        }
    }
}

impl Add for Loss {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            interior: self.interior + other.interior,
            essential: self.essential + other.essential,
            natural: self.natural + other.natural,
        }
    }
}

impl Mul<f64> for Loss {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self {
            interior: self.interior * factor,
            essential: self.essential * factor,
            natural: self.natural * factor,
        }
    }
}

impl Sum for Loss {
    fn sum<I: Iterator<Item = Self>>(losses: I) -> Self {
        losses.fold(Self::default(), Add::add)
    }
}

/// The parts of the loss are the kinds of row, which are weighted separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Part {
    Interior,
    /// The row is inside the domain, and within the cut-off radius of a singular corner.
    Near,
    Essential,
    Natural,
}

impl Part {
    pub(crate) fn is_inside(self) -> bool {
        matches!(self, Self::Interior | Self::Near)
    }
}

/// This holds one number for each [`Part`], in the order of its variants.
pub(super) type PerPart = [f64; 4];

/// Returns the weight of each part of the loss, given those of the essential and the natural edges.
pub(super) fn with_edge_penalties([essential, natural]: [f64; 2]) -> PerPart {
    [1.0, 1.0, essential, natural]
}

/// A collocation point says where a row sits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Collocation {
    pub(crate) site: Site,
    /// The point stands for this area or length.
    pub(crate) measure: f64,
    /// This share of the measure counts in the loss.
    pub(crate) emphasis: f64,
    pub(crate) part: Part,
    pub(crate) face: Face,
}

/// This says whether a collocation point is inside the domain, or on which face of its boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Face {
    Inside,
    /// This has the index of the domain's face, and the point on it. The site is a hair inside.
    BoundaryFacet(usize, Point),
    /// The point is on a prism's bottom, which is 0, or on its top, which is 1.
    Cap(usize),
}

impl Collocation {
    /// Returns an interior point of unit measure.
    pub(crate) fn inside(site: Site) -> Self {
        Self {
            site,
            measure: 1.0,
            emphasis: 1.0,
            part: Part::Interior,
            face: Face::Inside,
        }
    }
}

impl From<BoundaryOperator> for Part {
    fn from(operator: BoundaryOperator) -> Self {
        if operator.is_essential() {
            Self::Essential
        } else {
            Self::Natural
        }
    }
}
