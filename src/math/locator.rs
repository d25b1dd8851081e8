//! Finds the triangle that holds a point, among many.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};
use serde::{Deserialize, Serialize};

use super::{Point, Triangle, bounds};

/// A tree of the boxes round some triangles, which may be curved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Locator {
    boxes: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
}

/// Returns the least of three barycentric coordinates, which is negative outside the triangle.
fn depth(shares: &[f64; 3]) -> f64 {
    shares[0].min(shares[1]).min(shares[2])
}

impl Locator {
    pub(crate) fn new(shapes: impl Iterator<Item = Triangle>) -> Self {
        let boxes = shapes.enumerate().map(|(index, shape)| {
            let [low, high] = bounds((0..3).map(|k| shape.side(k))).map(|p| [p.re, p.im]);
            GeomWithData::new(Rectangle::from_corners(low, high), index)
        });
        Self {
            boxes: RTree::bulk_load(boxes.collect()),
        }
    }

    /// Finds the triangle that `p` is deepest in, or else the nearest, and returns the barycentric
    /// coordinates there. `shape` gives the triangle with an index.
    ///
    /// `guess` is the triangle of the last point, which only saves time. It becomes that of `p`.
    pub(crate) fn locate(
        &self,
        p: Point,
        guess: &mut usize,
        shape: impl Fn(usize) -> Triangle,
    ) -> [f64; 3] {
        let last = shape(*guess);
        if last.bulges == [0.0; 3] {
            let shares = last.shares(p);
            if shares.iter().all(|&share| share > 1e-9) {
                return shares;
            }
        }
        let around = AABB::from_corners([p.re - 1e-12, p.im - 1e-12], [p.re + 1e-12, p.im + 1e-12]);
        let deepest = self
            .boxes
            .locate_in_envelope_intersecting(&around)
            .map(|found| (found.data, shape(found.data).shares(p)))
            .max_by(|(_, a), (_, b)| depth(a).total_cmp(&depth(b)));
        if let Some((index, shares)) = deepest {
            *guess = index;
            return shares;
        }
        *guess = self.nearest(p);
        shape(*guess).shares(p)
    }

    fn nearest(&self, p: Point) -> usize {
        if !p.is_finite() {
            return 0;
        }
        let nearest = self.boxes.nearest_neighbor(&[p.re, p.im]);
        nearest.map_or(0, |found| found.data)
    }
}
