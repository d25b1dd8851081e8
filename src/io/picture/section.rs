//! A section along a prism: the upright rectangle that is hinged on one edge, and ends at the next
//! wall.

use serde::{Deserialize, Serialize};

use crate::math::Point;
use crate::model::{Corner, Domain, Prism};

/// The cells away from the edge, and from the bottom to the top.
const CELLS: [u8; 2] = [30, 36];

#[derive(Serialize, Deserialize)]
pub(crate) struct Section {
    /// From the edge outwards, in unit coordinates.
    pub(super) columns: Vec<Point>,
    /// Ascending, in the user's units. One is that of the section across.
    pub(super) heights: Vec<f64>,
    /// Row by row.
    pub(super) values: Vec<f64>,
}

impl Section {
    /// `share` of the corner's angle is its θ, and `row` gives the field at some points of one
    /// height.
    pub(super) fn new(
        domain: &Domain,
        corner: &Corner,
        share: f64,
        prism: Prism,
        z: f64,
        row: impl Fn(&[Point], f64) -> Vec<f64>,
    ) -> Self {
        let ray = corner.ray(corner.angle * share.clamp(1e-3, 1.0 - 1e-3));
        // No wall is nearer than its distance, so steps of that length pass none. The corner's own
        // walls are alongside.
        let boundary_facets = || {
            domain
                .curves()
                .filter(|facet| !facet.is_straight() || !facet.ends().contains(&corner.at))
        };
        let step = |reach: f64, _| {
            reach
                + boundary_facets()
                    .map(|facet| facet.distance(corner.at + ray * reach))
                    .fold(3.0, f64::min)
        };
        let reach = (0..200).fold(0.5 * corner.clearance, step).min(3.0) * (1.0 - 1e-6);
        let [across, up] =
            CELLS.map(|cells| (0..=cells).map(move |k| f64::from(k) / f64::from(cells)));
        let columns: Vec<_> = across
            .map(|t| corner.at + ray * (reach * (t * t).max(4e-4)))
            .collect();
        let mut heights: Vec<_> = up.map(|share| prism.height_at(share)).chain([z]).collect();
        heights.sort_by(f64::total_cmp);
        Self {
            values: heights.iter().flat_map(|&z| row(&columns, z)).collect(),
            columns,
            heights,
        }
    }
}
