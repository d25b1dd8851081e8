//! A triangle whose sides may be arcs, as the image of the straight one (Szabó and Babuška's
//! blending).
//!
//! With the barycentric coordinates b of the straight triangle, an arc from vertex i to vertex j
//! moves each point by
//!
//! ```text
//! bᵢ bⱼ · (arc(t) − chord(t)) / (t (1 − t)),    t = (1 + bⱼ − bᵢ)/2
//! ```

use serde::{Deserialize, Serialize};

use super::{Curve, Point, Rule, cross, length};

/// A counter-clockwise triangle. Side `k` runs from point `k` to the next.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Triangle {
    pub(crate) points: [Point; 3],
    pub(crate) bulges: [f64; 3],
}

impl Triangle {
    pub(crate) fn side(self, k: usize) -> Curve {
        Curve {
            start: self.points[k],
            end: self.points[(k + 1) % 3],
            bulge: self.bulges[k],
        }
    }

    /// Returns a point that is well inside each of its angles.
    pub(crate) fn incentre(self) -> Point {
        let weights = [1, 2, 0].map(|k| length(self.side(k).chord()));
        (0..3).map(|k| self.points[k] * weights[k]).sum::<Point>() / weights.iter().sum::<f64>()
    }

    /// Returns the barycentric coordinates of `p`, of which each is zero on its curved side.
    pub(crate) fn shares(self, p: Point) -> [f64; 3] {
        let areas = [1, 2, 0].map(|k| self.side(k).side(p));
        let whole = cross(self.side(0).chord(), self.side(1).chord());
        areas.map(|area| area / whole)
    }

    /// Carries the points of a rule from `first` on, and their weights, from the straight triangle
    /// to the curved one.
    pub(crate) fn bend(self, rule: &mut Rule, first: usize) {
        if self.bulges == [0.0; 3] {
            return;
        }
        let straight = Self {
            bulges: [0.0; 3],
            ..self
        };
        let whole = cross(self.side(0).chord(), self.side(1).chord());
        let slopes = [1, 2, 0].map(|k| Point::I * self.side(k).chord() / whole);
        for (p, weight) in rule.points[first..]
            .iter_mut()
            .zip(&mut rule.weights[first..])
        {
            let shares = straight.shares(*p);
            // These are the columns of the map's Jacobian.
            let mut by_x = Point::ONE;
            let mut by_y = Point::I;
            for i in (0..3).filter(|&i| self.bulges[i] != 0.0) {
                let j = (i + 1) % 3;
                let t = (0.5 * (1.0 + shares[j] - shares[i])).clamp(1e-12, 1.0 - 1e-12);
                let (offset, rate) = blended_offset(self.side(i), t);
                let product = shares[i] * shares[j];
                let gradient_of_product = slopes[i] * shares[j] + slopes[j] * shares[i];
                let scaled_gradient_of_t = 0.5 * product * (slopes[j] - slopes[i]);
                *p += offset * product;
                by_x += offset * gradient_of_product.re + rate * scaled_gradient_of_t.re;
                by_y += offset * gradient_of_product.im + rate * scaled_gradient_of_t.im;
            }
            *weight *= cross(by_x, by_y).abs();
        }
    }
}

/// Returns (arc(t) − chord(t)) / (t (1 − t)) for a side, and the derivative of that by t.
fn blended_offset(side: Curve, t: f64) -> (Point, Point) {
    let chord = side.chord();
    let arc = Curve {
        start: Point::ZERO,
        end: chord,
        ..side
    };
    let on_arc = arc.point(t);
    let bubble = t * (1.0 - t);
    let offset = (on_arc - chord * t) / bubble;
    let velocity = arc.tangent(on_arc) * arc.length();
    let rate = (velocity - chord - offset * (1.0 - 2.0 * t)) / bubble;
    (offset, rate)
}
