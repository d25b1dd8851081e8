//! The form in which a physics gives training its loss. Training chooses the points, and the physics
//! writes a row at each:
//!
//! ```text
//! loss = Σ weight · (stencil applied to u − target)²
//! ```

use serde::{Deserialize, Serialize};

use crate::math::{Jet3, Point, Site};

/// The parts of the loss are the kinds of row, which are weighted separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum LossPart {
    Interior,
    /// The row is inside the domain, and within the cut-off radius of a singular corner.
    Near,
    Essential,
    Natural,
}

impl LossPart {
    pub(crate) fn is_inside(self) -> bool {
        matches!(self, Self::Interior | Self::Near)
    }
}

/// A collocation point says where a row sits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Collocation {
    pub(crate) site: Site,
    /// The point stands for this area or length.
    pub(crate) measure: f64,
    /// This share of the measure counts in the loss.
    pub(crate) emphasis: f64,
    pub(crate) part: LossPart,
    pub(crate) face: Locus,
}

/// This says whether a collocation point is inside the domain, or on which face of its boundary.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Locus {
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
            part: LossPart::Interior,
            face: Locus::Inside,
        }
    }
}

/// A row adds `weight · (v − target)²` to the loss, where v is its stencil applied to u.
#[derive(Clone, Debug)]
pub(crate) struct LossRow {
    pub(crate) site: Site,
    pub(crate) stencil: Jet3,
    /// The stencils at these further sites add to v.
    pub(crate) more: Vec<(Site, Jet3)>,
    pub(crate) target: f64,
    pub(crate) measure: f64,
    /// This is the measure, reduced where a large α, strong screening or a peak would outweigh the
    /// other rows.
    pub(crate) weight: f64,
    pub(crate) part: LossPart,
    /// With this k, the row adds `measure · v (k v − 2 target)` instead: its share of an energy.
    pub(crate) stiffness: Option<f64>,
}

impl LossRow {
    /// Lists the row's own site, and then the further ones.
    pub(crate) fn sites(&self) -> impl Iterator<Item = Site> {
        [self.site]
            .into_iter()
            .chain(self.more.iter().map(|&(site, _)| site))
    }
}
