//! Searches a triangle for a point at which a formula is not above a floor, by branch and bound.
//!
//! Interval arithmetic bounds the formula from below on the box round a cell. A cell whose bound is
//! above the floor is done with. Of the others, the one with the lowest bound is cut in two.

use super::Formula;
use super::calls::binary_range;
use super::graph::Operation;
use super::interval::Interval;
use crate::math::{Point, bounding_box};

/// A search gives up after this many cells. A dip that is left is then all but level with the rest.
const MOST_CELLS: usize = 3000;

/// A cell that may hold a dip.
struct Doubtful {
    corners: [Point; 3],
    lower_bound: f64,
}

/// Cuts a triangle across its longest side.
fn halves(mut corners: [Point; 3]) -> [[Point; 3]; 2] {
    let side = |k: usize| (corners[(k + 1) % 3] - corners[k]).norm_sqr();
    let longest = (0..3).max_by(|&j, &k| side(j).total_cmp(&side(k)));
    corners.rotate_left(longest.unwrap_or(0));
    let [a, b, c] = corners;
    let middle = 0.5 * (a + b);
    [[a, middle, c], [middle, b, c]]
}

impl Formula {
    /// Bounds the formula from below on the box round a triangle.
    fn lower_bound(&self, corners: [Point; 3], third: f64) -> f64 {
        let [low, high] = bounding_box(corners);
        let variables = [[low.re, high.re], [low.im, high.im], [third; 2]];
        let mut ranges: Vec<Interval> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            ranges.push(match *step {
                Operation::Constant(bits) => Interval::around(&[f64::from_bits(bits)]),
                Operation::Variable(axis) => Interval::around(&variables[axis]),
                Operation::Unary(op, a) => ranges[a].unary(op),
                Operation::Binary(op, a, b) => binary_range(op, ranges[a], ranges[b]),
            });
        }
        ranges[ranges.len() - 1].low
    }

    /// Finds a point of some triangles at which the formula is undefined or at most `floor`. Only
    /// points that `counts` accepts are returned.
    pub(crate) fn dip(
        &self,
        triangles: &[[Point; 3]],
        third: f64,
        floor: f64,
        counts: &dyn Fn(Point) -> bool,
    ) -> Option<Point> {
        let mut fresh = triangles.to_vec();
        // The list is sorted, with the lowest bound last.
        let mut doubtful: Vec<Doubtful> = Vec::new();
        for _ in 0..MOST_CELLS {
            for corners in fresh.drain(..) {
                let lower_bound = self.lower_bound(corners, third);
                if lower_bound > floor {
                    continue;
                }
                let centre = corners.iter().sum::<Point>() / 3.0;
                let is_positive = self.value([centre.re, centre.im, third]) > floor;
                if is_positive {
                    let place = doubtful.partition_point(|cell| cell.lower_bound >= lower_bound);
                    doubtful.insert(
                        place,
                        Doubtful {
                            corners,
                            lower_bound,
                        },
                    );
                } else if counts(centre) {
                    return Some(centre);
                }
            }
            fresh.extend(halves(doubtful.pop()?.corners));
        }
        None
    }
}
