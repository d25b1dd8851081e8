//! A picture in space, as flat primitives from back to front: its field as a surface, or its prism or
//! its revolved outline as a solid.

use serde::{Deserialize, Serialize};

use super::Picture;
use super::mesh::sides;
use super::revolution::Revolution;
use super::solid::Solid;
use crate::io::chart::Pen;
use crate::math::{Point, bounding_box};
use crate::physics::Nature;

/// A field may rise to this many times the height of its colour scale, which is where a singular
/// gradient is cut off.
const TALLEST: f32 = 3.2;
/// A prism is drawn with a height between these two, in half diagonals of its base.
const HEIGHTS: [f64; 2] = [0.7, 2.2];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pose {
    /// The turn is round the vertical, and the tilt is above the horizon. Both are in radians.
    pub(crate) turn: f32,
    pub(crate) tilt: f32,
    pub(crate) zoom: f32,
}

impl Default for Pose {
    fn default() -> Self {
        Self {
            turn: -0.55,
            tilt: 0.55,
            zoom: 1.0,
        }
    }
}

/// A spot is a projected point: to the right, and upwards.
pub(super) type Spot = [f32; 2];

pub(crate) enum Primitive {
    /// A facet has a colour at each of its points.
    Facet([Spot; 3], [[u8; 3]; 3]),
    /// A wall can be seen through.
    Wall([Spot; 4]),
    /// A line has a pen and a width.
    Line([Spot; 2], Pen, f32),
    /// A silhouette marks where a surface turns away. Facets have no smooth edges of their own.
    #[cfg_attr(
        not(feature = "gui"),
        expect(dead_code, reason = "only the window smooths its facets")
    )]
    Silhouette([Spot; 2], [u8; 3]),
    /// A label stands above its point.
    Label(Spot, String),
}

pub(crate) struct Relief {
    pub(crate) primitives: Vec<Primitive>,
    /// The range goes from the lowest to the highest point in view.
    range: [f32; 2],
    zoom: f32,
}

pub(super) struct Projection {
    centre: Point,
    pub(super) radius: f64,
    /// Each of the two angles is kept as its sine and its cosine.
    turn: (f32, f32),
    tilt: (f32, f32),
}

impl Projection {
    fn new(centre: Point, radius: f64, pose: Pose) -> Self {
        Self {
            centre,
            radius,
            turn: pose.turn.sin_cos(),
            tilt: pose.tilt.sin_cos(),
        }
    }

    /// Projects a point in the user's units, at a height in radii. Returns how far right, up and
    /// near it is.
    pub(super) fn place(&self, p: Point, height: f32) -> [f32; 3] {
        let p = (p - self.centre) / self.radius;
        let (sin, cos) = self.turn;
        let (rise, run) = self.tilt;
        let x = p.re as f32;
        let y = p.im as f32;
        let away = x * sin + y * cos;
        [
            x * cos - y * sin,
            away * rise + height * run,
            height * rise - away * run,
        ]
    }

    pub(super) fn spot(&self, p: Point, height: f32) -> Spot {
        let [x, y, _] = self.place(p, height);
        [x, y]
    }

    /// What stands upright hides only what lies farther along the floor.
    pub(super) fn nearness(&self, p: Point) -> f32 {
        self.place(p, 0.0)[2]
    }
}

/// Returns the function from a shade to its colour, which reads a table that is made once.
pub(super) fn colours(picture: &Picture) -> impl Fn(f32) -> [u8; 3] + use<> {
    let map: Vec<_> = (0..=255)
        .map(|k| picture.scale.map.colour(f64::from(k) / 255.0))
        .collect();
    move |shade| map[(shade.clamp(0.0, 1.0) * 255.0) as usize]
}

/// Returns the colour of a surface with this normal, when it is lit from the viewer's upper left.
pub(super) fn lit(colour: [u8; 3], [x, y, z]: [f32; 3]) -> [u8; 3] {
    let towards_light = (-0.45 * x + 0.65 * y + 0.61 * z).abs();
    let length = (x * x + y * y + z * z).sqrt().max(1e-30);
    let brightness = 0.62 + 0.4 * (towards_light / length);
    colour.map(|channel| (f32::from(channel) * brightness) as u8)
}

/// Returns each node's colour in the light. A node's normal is the sum of those of its triangles.
fn lit_colours(picture: &Picture, places: &[[f32; 3]]) -> Vec<[u8; 3]> {
    let mut normals = vec![[0.0_f32; 3]; places.len()];
    for triangle in &picture.mesh.triangles {
        let [a, b, c] = triangle.map(|node| places[node]);
        let part =
            |i: usize, j: usize| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
        for &node in triangle {
            let [x, y, z] = normals[node];
            normals[node] = [x + part(1, 2), y + part(2, 0), z + part(0, 1)];
        }
    }
    let colour = colours(picture);
    normals
        .into_iter()
        .zip(&picture.shades)
        .map(|(normal, &shade)| lit(colour(shade), normal))
        .collect()
}

/// Returns the outline of the domain on the floor below a surface.
fn floor_outline(picture: &Picture, view: &Projection) -> Vec<Primitive> {
    let mesh = &picture.mesh;
    let mut primitives = Vec::new();
    for (&triangle, neighbours) in mesh.triangles.iter().zip(mesh.neighbours()) {
        for (side, across) in sides(triangle).into_iter().zip(neighbours) {
            if across.is_none() {
                let ends = side.map(|node| view.spot(mesh.nodes[node], 0.0));
                primitives.push(Primitive::Line(ends, Pen::Faint, 1.0));
            }
        }
    }
    primitives
}

/// Returns each triangle's nearness and index, from back to front.
fn back_to_front(picture: &Picture, view: &Projection) -> Vec<(f32, usize)> {
    let mesh = &picture.mesh;
    let mut order = Vec::with_capacity(mesh.triangles.len());
    for (index, triangle) in mesh.triangles.iter().enumerate() {
        let nearness: f32 = triangle
            .iter()
            .map(|&node| view.nearness(mesh.nodes[node]))
            .sum();
        order.push((nearness, index));
    }
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    order
}

/// Returns the primitives of a field's surface, and the greatest height that it may have.
fn surface(picture: &Picture, view: &Projection) -> (Vec<Primitive>, f32) {
    let mesh = &picture.mesh;
    let scale = picture.scale;
    let (ceiling, stretch) = if picture.field.entry().nature == Nature::Magnitude && scale.clipped {
        (TALLEST, 0.42)
    } else {
        (1.3, 0.7)
    };
    let height = |value: f64| {
        stretch * (((value - scale.low) / (scale.high - scale.low)) as f32).clamp(-0.3, ceiling)
    };
    let places: Vec<_> = mesh
        .nodes
        .iter()
        .zip(&picture.values)
        .map(|(&node, &value)| view.place(node, height(value)))
        .collect();
    let colours = lit_colours(picture, &places);
    let neighbours = mesh.neighbours();
    let spot = |node: usize| [places[node][0], places[node][1]];
    let faces_us = |k: usize| {
        let [a, b, c] = mesh.triangles[k].map(spot);
        (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])
    };
    let mut primitives = floor_outline(picture, view);
    for (_, index) in back_to_front(picture, view) {
        let triangle = mesh.triangles[index];
        primitives.push(Primitive::Facet(
            triangle.map(spot),
            triangle.map(|node| colours[node]),
        ));
        for (side, across) in sides(triangle).into_iter().zip(neighbours[index]) {
            let ends = side.map(spot);
            match across {
                None => primitives.push(Primitive::Line(ends, Pen::Ink, 1.4)),
                Some(other) if faces_us(index) != faces_us(other) => {
                    primitives.push(Primitive::Silhouette(ends, colours[side[0]]));
                }
                Some(_) => {}
            }
        }
    }
    (primitives, stretch * ceiling)
}

impl Relief {
    /// A picture with a section along its prism becomes a solid.
    pub(crate) fn new(picture: &Picture, pose: Pose, marks_edges: bool) -> Self {
        let [low, high] = bounding_box(picture.mesh.nodes.iter().copied());
        if picture.is_revolution {
            return Self::of_revolution(picture, [low, high], pose, marks_edges);
        }
        let radius = 0.5 * (high - low).norm();
        let view = &Projection::new(0.5 * (low + high), radius, pose);
        let (rise, run) = view.tilt;
        let (primitives, top) = if let Some((section, prism)) =
            picture.section.as_ref().zip(picture.problem.extent.prism())
        {
            let height = ((prism.z[1] - prism.z[0]) / radius).clamp(HEIGHTS[0], HEIGHTS[1]);
            let solid = Solid {
                picture,
                section,
                prism,
                view,
                height,
                marks_edges,
            };
            (solid.primitives(), rise + height as f32 * run)
        } else {
            let (primitives, height) = surface(picture, view);
            (primitives, (0.5 * rise + height * run).max(rise))
        };
        Self {
            primitives,
            range: [-rise, top],
            zoom: pose.zoom,
        }
    }

    /// Draws the solid that an outline within these bounds sweeps.
    fn of_revolution(
        picture: &Picture,
        [low, high]: [Point; 2],
        pose: Pose,
        marks_corners: bool,
    ) -> Self {
        let reach = Point::new(high.re, 0.5 * (high.im - low.im));
        let view = &Projection::new(Point::ZERO, reach.norm(), pose);
        let solid = Revolution {
            picture,
            view,
            middle: low.im.midpoint(high.im),
            marks_corners,
        };
        Self {
            primitives: solid.primitives(),
            // The solid lies within the unit sphere, however it is turned.
            range: [-1.0, 1.0],
            zoom: pose.zoom,
        }
    }

    /// Returns the function from a primitive's points to their offsets from the middle of a frame of
    /// this size, with y downwards.
    pub(crate) fn fitted(&self, [width, height]: [f32; 2]) -> impl Fn(Spot) -> Spot + use<> {
        let [bottom, top] = self.range;
        let size = self.zoom * (0.5 * width).min(height / (top - bottom));
        move |[x, y]| [size * x, size * (bottom.midpoint(top) - y)]
    }
}
