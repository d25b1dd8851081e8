//! These shapes are outlines to start a drawing from.

use std::f64::consts::{PI, TAU};

use crate::geometry::Bend;
use crate::math::Point;
use crate::model::Draft;
use crate::physics::diffusion::{Outline, Vertex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum StarterShape {
    Rectangle,
    L,
    Disc,
    /// A sector has its angle in degrees. At 360 it is a disc with a crack.
    Sector(u16),
    /// A regular polygon has so many sides.
    Regular(u16),
}

impl StarterShape {
    /// Poses −Δu = 1 on the shape, with u held at zero.
    pub(in crate::studio) fn draft(self) -> Draft {
        let (title, outline) = match self {
            Self::Rectangle => ("Rectangle".into(), polygon(&RECTANGLE)),
            Self::L => ("L-shape".into(), polygon(&L_SHAPE)),
            Self::Disc => ("Disc".into(), vec![Vertex::circle(Point::ZERO, 1.0)].into()),
            Self::Sector(degrees) => (format!("Sector of {degrees}°"), sector(degrees)),
            Self::Regular(sides) => (format!("Regular polygon of {sides} sides"), regular(sides)),
        };
        Draft {
            title,
            source: "1".into(),
            outlines: vec![outline],
            ..Draft::default()
        }
    }
}

const RECTANGLE: [[f64; 2]; 4] = [[-1.0, -0.6], [1.0, -0.6], [1.0, 0.6], [-1.0, 0.6]];
const L_SHAPE: [[f64; 2]; 6] = [
    [0., 0.],
    [1., 0.],
    [1., 1.],
    [-1., 1.],
    [-1., -1.],
    [0., -1.],
];

fn polygon(points: &[[f64; 2]]) -> Outline {
    points
        .iter()
        .map(|&[x, y]| Vertex::new(Point::new(x, y)))
        .collect()
}

fn sector(degrees: u16) -> Outline {
    let angle = f64::from(degrees).to_radians();
    // One arc cannot close on itself.
    let pieces = degrees / 360 + 1;
    let at = |k: f64| on_circle(angle * k / f64::from(pieces));
    let mut vertices = vec![Vertex::new(Point::ZERO)];
    for k in (0..pieces).map(f64::from) {
        vertices.push(Vertex {
            bend: Bend::Through(at(k + 0.5)),
            ..Vertex::new(at(k))
        });
    }
    vertices.push(Vertex::new(on_circle(angle)));
    vertices.into_iter().collect()
}

fn regular(sides: u16) -> Outline {
    (0..sides)
        .map(|k| TAU * (f64::from(k) + 0.5) / f64::from(sides) - 0.5 * PI)
        .map(|angle| Vertex::new(on_circle(angle)))
        .collect()
}

fn on_circle(angle: f64) -> Point {
    Point::new(exact_half(angle.cos()), exact_half(angle.sin()))
}

/// Makes what should be a multiple of a half exactly that, so that a crack's two faces meet.
fn exact_half(value: f64) -> f64 {
    let halves = (2.0 * value).round();
    if (2.0 * value - halves).abs() < 1e-14 {
        halves / 2.0 + 0.0
    } else {
        value
    }
}
