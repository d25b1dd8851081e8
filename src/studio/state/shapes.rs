//! Outlines to start a drawing from.

use std::f64::consts::{PI, TAU};

use crate::math::Point;
use crate::model::{Bend, Draft, Outline, Vertex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum StarterShape {
    Rectangle,
    L,
    Disc,
    /// With its angle in degrees. At 360 it is a disc with a crack.
    Sector(u16),
    /// With its number of sides.
    Regular(u16),
}

impl StarterShape {
    /// −Δu = 1 on the shape, held at zero.
    pub(in crate::studio) fn draft(self) -> Draft {
        // What should be zero or a half is exactly that, so a crack's two faces meet.
        let on_circle = |angle: f64| {
            let tidy = |value: f64| {
                if (2.0 * value - (2.0 * value).round()).abs() < 1e-14 {
                    (2.0 * value).round() / 2.0 + 0.0
                } else {
                    value
                }
            };
            Point::new(tidy(angle.cos()), tidy(angle.sin()))
        };
        let listed = |points: &[(f64, f64)]| {
            points
                .iter()
                .map(|&(x, y)| Vertex::new(Point::new(x, y)))
                .collect()
        };
        let (title, outline): (String, Outline) = match self {
            Self::Rectangle => (
                "Rectangle".into(),
                listed(&[(-1.0, -0.6), (1.0, -0.6), (1.0, 0.6), (-1.0, 0.6)]),
            ),
            Self::L => (
                "L-shape".into(),
                listed(&[
                    (0., 0.),
                    (1., 0.),
                    (1., 1.),
                    (-1., 1.),
                    (-1., -1.),
                    (0., -1.),
                ]),
            ),
            Self::Disc => ("Disc".into(), vec![Vertex::circle(Point::ZERO, 1.0)].into()),
            Self::Sector(degrees) => {
                // One arc cannot close on itself.
                let angle = f64::from(degrees).to_radians();
                let pieces = degrees / 360 + 1;
                let at = |k: f64| on_circle(angle * k / f64::from(pieces));
                let arcs = (0..pieces).map(f64::from).map(|k| Vertex {
                    bend: Bend::Through(at(k + 0.5)),
                    ..Vertex::new(at(k))
                });
                let vertices = [Vertex::new(Point::ZERO)]
                    .into_iter()
                    .chain(arcs)
                    .chain([Vertex::new(on_circle(angle))]);
                (format!("Sector of {degrees}°"), vertices.collect())
            }
            Self::Regular(sides) => {
                let corner = |k: u16| {
                    Vertex::new(on_circle(
                        TAU * (f64::from(k) + 0.5) / f64::from(sides) - 0.5 * PI,
                    ))
                };
                (
                    format!("Regular polygon of {sides} sides"),
                    (0..sides).map(corner).collect(),
                )
            }
        };
        Draft {
            title,
            source: "1".into(),
            outlines: vec![outline],
            ..Draft::default()
        }
    }
}
