//! The signs by which engineers mark the edges of a solid or a flow: hatching where it is held, rollers
//! where it slides, and arrows where a vector is given. The canvas and the figures draw the same lines.

use std::f64::consts::TAU;

use super::Region;
use crate::math::{Point, dot, length};
use crate::physics::diffusion::{Condition, Domain, Edge};
use crate::physics::elasticity::{Elastic, Support};

/// These lengths are in pixels. The longest arrow has the first.
const ARROW: f64 = 22.0;
const ARROWHEAD: f64 = 5.5;
const HATCH: f64 = 7.0;
const ROLLER: f64 = 3.2;
/// A sign starts this far from the middle of its edge's line.
const CLEARANCE: f64 = 2.5;
/// An arrow that is shorter than this share of the longest is left out.
const SHORTEST_ARROW: f64 = 0.08;
/// The longest vector of an edge is looked for at so many points.
const SAMPLES: u8 = 16;

type Line = Vec<Point>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Hatching,
    Rollers,
    Arrows,
}

impl Sign {
    fn of(condition: Condition) -> Option<Self> {
        match condition {
            Condition::Clamped | Condition::Wall => Some(Self::Hatching),
            Condition::Sliding => Some(Self::Rollers),
            Condition::Displacement
            | Condition::Velocity
            | Condition::Traction
            | Condition::Pressure => Some(Self::Arrows),
            Condition::Free | Condition::Dirichlet | Condition::Neumann | Condition::Robin => None,
        }
    }

    /// Returns the pixels from one mark to the next.
    fn spacing(self) -> f64 {
        match self {
            Self::Hatching => 7.0,
            Self::Rollers => 13.0,
            Self::Arrows => 28.0,
        }
    }

    /// Returns the lines of one mark in pixels, for a point at the origin with an outward normal. An
    /// arrow is the `vector`.
    fn mark(self, normal: Point, vector: Point) -> Vec<Line> {
        let along = Point::I * normal;
        match self {
            Self::Hatching => vec![vec![Point::ZERO, (normal + along) * HATCH]],
            Self::Rollers => {
                let centre = normal * (CLEARANCE + ROLLER - 1.0);
                let rim =
                    (0..=12).map(|k| centre + Point::from_polar(ROLLER, TAU * f64::from(k) / 12.0));
                let ground = centre + normal * ROLLER;
                let half = along * (0.5 * self.spacing());
                vec![rim.collect(), vec![ground - half, ground + half]]
            }
            Self::Arrows => {
                // An arrow stands outside the body, and one that lies along the edge keeps off it.
                let lean = dot(vector, along).abs() / length(vector);
                let height = CLEARANCE + 4.0 * lean + 0.5 * dot(vector, normal).abs();
                let middle = normal * height;
                arrow(middle - 0.5 * vector, middle + 0.5 * vector)
            }
        }
    }
}

/// Returns the shaft and the head of an arrow. Its ends are in pixels.
pub(crate) fn arrow(tail: Point, tip: Point) -> Vec<Line> {
    let size = length(tip - tail);
    let back = (tail - tip) / size * ARROWHEAD.max(0.18 * size).min(0.6 * size);
    let [left, right] = [0.45, -0.45].map(|turn| tip + back * Point::cis(turn));
    vec![vec![tail, tip], vec![left, tip, right]]
}

/// Returns how many pixels a condition's signs reach out from their edge.
pub(crate) fn depth(condition: Condition) -> f64 {
    match Sign::of(condition) {
        None => 0.0,
        Some(Sign::Hatching | Sign::Rollers) => HATCH,
        Some(Sign::Arrows) => ARROW,
    }
}

/// Returns the signs for a legend, in pixels. Their edge runs from the origin along x, and y is outward.
pub(crate) fn sample(condition: Condition, width: f64) -> Vec<Line> {
    let Some(sign) = Sign::of(condition) else {
        return Vec::new();
    };
    let (count, vector) = match condition {
        Condition::Velocity => (1, Point::new(0.7 * width, 0.0)),
        Condition::Pressure => (2, Point::new(0.0, -8.0)),
        _ if sign == Sign::Hatching => (3, Point::ZERO),
        _ => (2, Point::new(0.0, 8.0)),
    };
    let mut lines = Vec::new();
    for k in 0..count {
        // Hatching leans back from where it starts.
        let place = if sign == Sign::Hatching { 1.0 } else { 0.5 };
        let shift = width * (f64::from(k) + place) / f64::from(count);
        for line in sign.mark(Point::I, vector) {
            lines.push(line.into_iter().map(|p| p + shift).collect());
        }
    }
    lines
}

/// This draws the signs that are in view. Arrows need the data, and so a checked problem.
pub(crate) struct Signs<'a> {
    pub(crate) domain: &'a Domain,
    pub(crate) elastic: Option<Elastic<'a>>,
    pub(crate) region: Region,
    /// This is the user's length of one pixel.
    pub(crate) pixel: f64,
}

impl Signs<'_> {
    fn given(&self, edge: usize, p: Point) -> Point {
        self.elastic
            .map_or(Point::ZERO, |elastic| elastic.given(edge, p))
    }

    /// Returns the length of the longest vector that is given on the edges with one support.
    fn longest(&self, support: Support) -> f64 {
        let mut longest: f64 = 0.0;
        for (index, edge) in self.domain.edges.iter().enumerate() {
            if edge.condition.support() == support && Sign::of(edge.condition) == Some(Sign::Arrows)
            {
                for k in 0..SAMPLES {
                    let p = edge.curve.point((f64::from(k) + 0.5) / f64::from(SAMPLES));
                    longest = longest.max(length(self.given(index, p)));
                }
            }
        }
        longest
    }

    /// Lists evenly spaced points on the parts of an edge that are in view, in unit coordinates.
    fn stations(&self, edge: &Edge, spacing: f64) -> Vec<Point> {
        let curve = edge.curve.mapped(|p| self.domain.user_from_unit(p));
        let mut stations = Vec::new();
        for line in self.region.trace(curve, self.pixel) {
            let ends = [line[0], line[line.len() - 1]];
            let [from, to] = ends.map(|end| curve.fraction(end).clamp(0.0, 1.0));
            let count = ((to - from) * curve.length() / (spacing * self.pixel)).round();
            for k in 0..count as u16 {
                let share = (f64::from(k) + 0.5) / count;
                stations.push(edge.curve.point(from + share * (to - from)));
            }
        }
        stations
    }

    /// Returns the lines of all signs in the user's units, each with the condition that it marks.
    pub(crate) fn lines(&self) -> Vec<(Condition, Line)> {
        let [held, loaded] = [Support::Held, Support::Loaded].map(|support| self.longest(support));
        let mut lines = Vec::new();
        for (index, edge) in self.domain.edges.iter().enumerate() {
            let Some(sign) = Sign::of(edge.condition) else {
                continue;
            };
            let longest = if edge.condition.support() == Support::Held {
                held
            } else {
                loaded
            };
            // The arrows in a small hole must not cross.
            let radius = self.domain.scale / (edge.curve.curvature().abs() * self.pixel);
            let full_length = ARROW.min(0.6 * radius);
            // Outside one face of a crack is the other face, so its signs stand inside.
            let side = if edge.is_crack { -1.0 } else { 1.0 };
            for p in self.stations(edge, sign.spacing()) {
                let vector = self.given(index, p) / longest;
                let size = length(vector);
                let is_visible = sign != Sign::Arrows || size > SHORTEST_ARROW;
                if !is_visible {
                    continue;
                }
                let at = self.domain.user_from_unit(p);
                let vector = vector * (full_length / size.max(1.0));
                for line in sign.mark(edge.curve.normal(p) * side, vector) {
                    let placed = line.into_iter().map(|offset| at + offset * self.pixel);
                    lines.push((edge.condition, placed.collect()));
                }
            }
        }
        lines
    }
}
