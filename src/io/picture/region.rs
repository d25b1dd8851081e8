//! The part of the plane that a zoomed view shows. Lines are cut to it, since far ends would spoil
//! single precision.

use serde::{Deserialize, Serialize};

use crate::math::{Curve, Point};

/// A region is a rectangle, in the user's units.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Region {
    pub(crate) centre: Point,
    /// The reach is half the width and half the height.
    pub(crate) reach: Point,
}

impl Region {
    pub(crate) fn between([low, high]: [Point; 2]) -> Self {
        Self {
            centre: 0.5 * (low + high),
            reach: 0.5 * (high - low),
        }
    }

    pub(crate) fn widened(self, margin: f64) -> Self {
        Self {
            reach: self.reach + Point::new(margin, margin),
            ..self
        }
    }

    pub(crate) fn distance(&self, point: Point) -> f64 {
        let offset = point - self.centre;
        (offset.re.abs() - self.reach.re)
            .max(offset.im.abs() - self.reach.im)
            .max(0.0)
    }

    /// Returns the part of a segment that is inside.
    pub(crate) fn clip(self, [start, end]: [Point; 2]) -> Option<[Point; 2]> {
        let from = start - self.centre;
        let step = end - start;
        let mut first = 0f64;
        let mut last = 1f64;
        for (from, step, reach) in [
            (from.re, step.re, self.reach.re),
            (from.im, step.im, self.reach.im),
        ] {
            // A step of zero gives infinities, with the signs that keep or drop the whole segment.
            let a = (-reach - from) / step;
            let b = (reach - from) / step;
            first = first.max(a.min(b));
            last = last.min(a.max(b));
        }
        (first <= last).then(|| [first, last].map(|along| start + step * along))
    }

    /// Returns the parts of a curve that are inside, as polygons that stray by a small part of
    /// `pixel`.
    pub(crate) fn trace(self, curve: Curve, pixel: f64) -> Vec<Vec<Point>> {
        let mut lines = Vec::<Vec<Point>>::new();
        let mut left = vec![curve];
        while let Some(curve) = left.pop() {
            let middle = curve.middle();
            let stray = 0.5 * (curve.bulge * curve.chord()).norm();
            if stray > 0.05 * pixel && left.len() < 40 {
                if self.distance(middle) < 0.5 * curve.length() {
                    // The first half is pushed last, so that it is traced next.
                    let bulge = (0.5 * curve.bulge.atan()).tan();
                    left.push(Curve {
                        start: middle,
                        bulge,
                        ..curve
                    });
                    left.push(Curve {
                        end: middle,
                        bulge,
                        ..curve
                    });
                }
            } else if let Some([from, to]) = self.clip(curve.ends()) {
                match lines
                    .last_mut()
                    .filter(|line| (line[line.len() - 1] - from).norm() < 0.01 * pixel)
                {
                    Some(line) => line.push(to),
                    None => lines.push(vec![from, to]),
                }
            }
        }
        lines
    }
}
