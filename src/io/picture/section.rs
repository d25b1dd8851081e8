//! A section along a prism: the upright rectangle that is hinged on one edge, and ends at the next
//! wall.

use serde::{Deserialize, Serialize};

use crate::math::Point;
use crate::physics::diffusion::{Corner, Domain, Prism};

/// A section has this many cells away from the edge, and from the bottom to the top.
const CELLS: [u8; 2] = [30, 36];

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Section {
    /// The columns run from the edge outwards, in unit coordinates.
    pub(super) columns: Vec<Point>,
    /// The heights ascend, in the user's units. One is that of the section across.
    pub(super) heights: Vec<f64>,
    /// The values come row by row.
    pub(super) values: Vec<f64>,
}

/// Unless the user turns it, a section's θ is this share of the angle at its edge.
pub(crate) const USUAL_SECTION: f64 = 0.68;

/// Returns how far a ray from a corner goes before it meets a wall.
fn reach(domain: &Domain, corner: &Corner, ray: Point) -> f64 {
    // No wall is nearer than its distance, so steps of that length pass none. The corner's own
    // walls are alongside.
    let mut reach = 0.5 * corner.clearance;
    for _ in 0..200 {
        let tip = corner.at + ray * reach;
        let walls = domain
            .curves()
            .filter(|wall| !wall.is_straight() || !wall.ends().contains(&corner.at));
        reach += walls.map(|wall| wall.distance(tip)).fold(3.0, f64::min);
    }
    reach.min(3.0) * (1.0 - 1e-6)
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
        let reach = reach(domain, corner, ray);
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
