//! Interior points that gather where u changes fast. Each crowd knows its density, so the loss
//! stays an integral.

use std::f64::consts::PI;

use crate::math::{Curve, Point, bounds, dot, length};
use crate::physics::diffusion::{Corner, Domain};

/// The shape says where a crowd's points lie, and how they thin out.
#[derive(Clone, Copy)]
pub(super) enum CrowdShape<'a> {
    /// Of the points in a corner's sector, the share t^power lies within t times the radius.
    Sector {
        corner: &'a Corner,
        radius: f64,
        power: f64,
    },
    /// The points are evenly spread within the inner radius. From there on, each doubling of the
    /// distance holds as many as the last.
    Disc {
        centre: Point,
        inner: f64,
        outer: f64,
    },
    /// The points lie along every edge, and thin out by a factor e over each `depth`.
    Rim { domain: &'a Domain, depth: f64 },
    /// The points are evenly spread over a box, and those in one part are kept.
    Part {
        part: &'a Domain,
        corners: [Point; 2],
    },
}

/// A crowd is a number of points with one shape.
pub(super) struct Crowd<'a> {
    pub(super) shape: CrowdShape<'a>,
    pub(super) count: usize,
}

/// At most this many points are drawn in a box for each that is wanted in its part.
const MOST_DRAWS: f64 = 200.0;

fn box_area([low, high]: [Point; 2]) -> f64 {
    (high - low).re * (high - low).im
}

impl<'a> Crowd<'a> {
    /// Makes a crowd of about `count` points in one part.
    pub(super) fn in_part(part: &'a Domain, count: usize) -> Self {
        let corners = bounds(part.curves());
        let draws = (box_area(corners) / part.area()).min(MOST_DRAWS);
        Self {
            shape: CrowdShape::Part { part, corners },
            count: (draws * count as f64) as usize,
        }
    }

    pub(super) fn disc(centre: Point, inner: f64, outer: f64, count: usize) -> Self {
        let shape = CrowdShape::Disc {
            centre,
            inner,
            outer,
        };
        Self { shape, count }
    }

    /// Maps a point (s, t) of the unit square into the crowd. Returns `None` if it falls outside
    /// the domain.
    pub(super) fn point(&self, domain: &Domain, s: f64, t: f64) -> Option<Point> {
        let at = match self.shape {
            CrowdShape::Sector {
                corner,
                radius,
                power,
            } => {
                let at = corner.at + corner.ray(corner.angle * t) * (radius * s.powf(1.0 / power));
                return (!corner.is_curved() || domain.contains(at)).then_some(at);
            }
            CrowdShape::Disc {
                centre,
                inner,
                outer,
            } => {
                let spread = (s * (outer / inner).powi(2).ln_1p()).exp_m1();
                centre + Point::from_polar(inner * spread.sqrt(), 2.0 * PI * t)
            }
            CrowdShape::Part {
                part,
                corners: [low, high],
            } => {
                let at = low + Point::new(s * (high - low).re, t * (high - low).im);
                return part.contains(at).then_some(at);
            }
            CrowdShape::Rim { domain, depth } => {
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

    /// Returns the number of the crowd's points for each unit of area at `p`.
    pub(super) fn density(&self, p: Point) -> f64 {
        let share = match self.shape {
            CrowdShape::Sector {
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
            CrowdShape::Disc {
                centre,
                inner,
                outer,
            } => {
                let square = (p - centre).norm_sqr();
                f64::from(square < outer * outer)
                    / (PI * (square + inner * inner) * (outer / inner).powi(2).ln_1p())
            }
            CrowdShape::Part { part, corners } => f64::from(part.contains(p)) / box_area(corners),
            CrowdShape::Rim { domain, depth } => {
                let beside = domain
                    .curves()
                    .filter(|curve| (0.0..1.0).contains(&curve.fraction(p)));
                let strips = beside.map(|curve| strip_density(curve, depth, p));
                strips.sum::<f64>() / (depth * domain.perimeter())
            }
        };
        share * self.count as f64
    }
}

/// Returns the density at `p` of the strip along one edge, relative to that on the edge itself.
fn strip_density(curve: Curve, depth: f64, p: Point) -> f64 {
    let outward = dot(p - curve.nearest(p), curve.normal(p));
    if outward <= 0.0 {
        // Beside an arc the strip is stretched or squeezed.
        let stretch = (1.0 + outward * curve.curvature()).max(0.1);
        (outward / depth).exp() / stretch
    } else {
        0.0
    }
}
