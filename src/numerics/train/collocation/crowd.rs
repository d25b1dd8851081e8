//! Interior points that gather where u changes fast. Each crowd knows its density, so the loss stays an integral.

use std::f64::consts::PI;

use crate::math::{Point, dot, length};
use crate::model::{Corner, Domain};

#[derive(Clone, Copy)]
pub(super) enum Shape<'a> {
    /// The part of the points within a share t of the radius is t to the power.
    Sector {
        corner: &'a Corner,
        radius: f64,
        power: f64,
    },
    /// Evenly spread within the inner radius, and from there on as many in each doubling of the distance.
    Disc {
        centre: Point,
        inner: f64,
        outer: f64,
    },
    /// Along every edge, thinning out by a factor e over each `depth`.
    Rim { domain: &'a Domain, depth: f64 },
}

pub(super) struct Crowd<'a> {
    pub(super) shape: Shape<'a>,
    pub(super) count: usize,
}

impl Crowd<'_> {
    /// The point that belongs to one of the unit square, unless it is outside the domain.
    pub(super) fn point(&self, domain: &Domain, s: f64, t: f64) -> Option<Point> {
        let at = match self.shape {
            Shape::Sector {
                corner,
                radius,
                power,
            } => {
                let at = corner.at + corner.ray(corner.angle * t) * (radius * s.powf(1.0 / power));
                return (!corner.is_curved() || domain.contains(at)).then_some(at);
            }
            Shape::Disc {
                centre,
                inner,
                outer,
            } => {
                let spread = (s * (outer / inner).powi(2).ln_1p()).exp_m1();
                centre + Point::from_polar(inner * spread.sqrt(), 2.0 * PI * t)
            }
            Shape::Rim { domain, depth } => {
                let mut along = s * domain.perimeter();
                let curve = domain.edges.iter().map(|edge| edge.curve).find(|curve| {
                    along -= curve.length();
                    along < 0.0
                })?;
                let foot = curve.point(1.0 + along / curve.length());
                foot + curve.normal(foot) * (depth * (-t).ln_1p())
            }
        };
        domain.contains(at).then_some(at)
    }

    /// Its points for each unit of area.
    pub(super) fn density(&self, p: Point) -> f64 {
        let share = match self.shape {
            Shape::Sector {
                corner,
                radius,
                power,
            } => {
                let r = length(p - corner.at);
                let within =
                    r < radius && (0.0..=corner.angle).contains(&corner.theta(p - corner.at));
                if within {
                    power * (r / radius).powf(power - 2.0) / (corner.angle * radius * radius)
                } else {
                    0.0
                }
            }
            Shape::Disc {
                centre,
                inner,
                outer,
            } => {
                let square = (p - centre).norm_sqr();
                f64::from(square < outer * outer)
                    / (PI * (square + inner * inner) * (outer / inner).powi(2).ln_1p())
            }
            Shape::Rim { domain, depth } => {
                let strips = domain
                    .curves()
                    .filter(|curve| (0.0..1.0).contains(&curve.fraction(p)))
                    .map(|curve| {
                        let out = dot(p - curve.nearest(p), curve.normal(p));
                        if out <= 0.0 {
                            (out / depth).exp() / (1.0 + out * curve.curvature()).max(0.1)
                        } else {
                            0.0
                        }
                    });
                strips.sum::<f64>() / (depth * domain.perimeter())
            }
        };
        share * self.count as f64
    }
}
