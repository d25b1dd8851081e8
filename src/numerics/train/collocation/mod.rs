//! The points at which training measures its loss. The physics writes the row at each.
//!
//! `sampling.rs` draws all the points: those inside by `interior.rs` and `crowd.rs`, and those on
//! the edges by `boundary_facets.rs`. `growth.rs` uses the points on the edges to
//! find where a series needs poles.

mod boundary_facets;
mod crowd;
mod growth;
mod interior;
mod sampling;

use std::iter::Sum;
use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

pub(crate) use growth::{MisfitGoal, grow};
pub(crate) use sampling::{Sampler, layer_rate};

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

    /// Builds the loss from the sums over each [`crate::physics::LossPart`].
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

/// This holds one number for each [`crate::physics::LossPart`], in the order of its variants.
pub(super) type PerPart = [f64; 4];

/// Returns the weight of each part of the loss, given those of the essential and the natural edges.
pub(super) fn with_edge_penalties([essential, natural]: [f64; 2]) -> PerPart {
    [1.0, 1.0, essential, natural]
}
