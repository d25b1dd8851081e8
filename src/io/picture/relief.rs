//! A picture in space, as flat pieces from back to front: its field as a surface, or its prism as a
//! solid.

use serde::{Deserialize, Serialize};

use super::{Field, Picture, Section};
use crate::io::chart::{EdgeStyle, Pen};
use crate::math::{Point, bounding_box};
use crate::model::Prism;
use crate::notation::short;

/// How far a field may rise past its colour scale, which is where a singular gradient is cut off.
const TALLEST: f32 = 3.2;
/// The least and the greatest height that a prism is drawn with, in half diagonals of its base.
const HEIGHTS: [f64; 2] = [0.7, 2.2];
/// With more singular edges than this, none is labelled.
const FEW_EDGES: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pose {
    /// Radians round the vertical, and above the horizon.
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

/// To the right, and upwards.
type Spot = [f32; 2];

pub(crate) enum Piece {
    /// With the colour at each point.
    Facet([Spot; 3], [[u8; 3]; 3]),
    /// A wall that can be seen through.
    Wall([Spot; 4]),
    /// With its width.
    Line([Spot; 2], Pen, f32),
    /// Where a surface turns away. Facets have no smooth edges of their own.
    #[cfg_attr(
        not(feature = "gui"),
        expect(dead_code, reason = "only the window smooths its facets")
    )]
    Silhouette([Spot; 2], [u8; 3]),
    /// Above a point.
    Label(Spot, String),
}

pub(crate) struct Relief {
    pub(crate) pieces: Vec<Piece>,
    /// The lowest and the highest point in view.
    range: [f32; 2],
    zoom: f32,
}

struct Projection {
    centre: Point,
    radius: f64,
    turn: (f32, f32),
    tilt: (f32, f32),
}

impl Projection {
    /// Right, up and nearness, of a point in the user's units at a height in radii.
    fn place(&self, p: Point, height: f32) -> [f32; 3] {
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

    fn spot(&self, p: Point, height: f32) -> Spot {
        let [x, y, _] = self.place(p, height);
        [x, y]
    }

    /// What stands upright hides only what lies farther along the floor.
    fn nearness(&self, p: Point) -> f32 {
        self.place(p, 0.0)[2]
    }
}

/// The colour of a shade, from a table that is made once.
fn colours(picture: &Picture) -> impl Fn(f32) -> [u8; 3] + use<> {
    let map: Vec<_> = (0..=255)
        .map(|k| picture.scale.map.colour(f64::from(k) / 255.0))
        .collect();
    move |shade| map[(shade.clamp(0.0, 1.0) * 255.0) as usize]
}

/// Each node's colour, lit from the viewer's upper left.
fn lit_colours(picture: &Picture, places: &[[f32; 3]]) -> Vec<[u8; 3]> {
    let mut normals = vec![[0.0_f32; 3]; places.len()];
    let colour = colours(picture);
    for triangle in &picture.mesh.triangles {
        let [a, b, c] = triangle.map(|node| places[node]);
        let part =
            |i: usize, j: usize| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
        for &node in triangle {
            let [x, y, z] = normals[node];
            normals[node] = [x + part(1, 2), y + part(2, 0), z + part(0, 1)];
        }
    }
    let lit = |([x, y, z], &shade): ([f32; 3], &f32)| {
        let light = 0.62
            + 0.4
                * ((-0.45 * x + 0.65 * y + 0.61 * z).abs()
                    / (x * x + y * y + z * z).sqrt().max(1e-30));
        colour(shade).map(|part| (f32::from(part) * light) as u8)
    };
    normals.into_iter().zip(&picture.shades).map(lit).collect()
}

fn surface(picture: &Picture, view: &Projection) -> (Vec<Piece>, f32) {
    let mesh = &picture.mesh;
    let scale = picture.scale;
    let (ceiling, stretch) = if picture.field == Field::Gradient && scale.clipped {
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
    let mut pieces = Vec::new();
    for (triangle, across) in mesh.triangles.iter().zip(neighbours) {
        let floor = |k: usize| [k, (k + 1) % 3].map(|k| view.spot(mesh.nodes[triangle[k]], 0.0));
        pieces.extend(
            (0..3)
                .filter(|&k| across[k].is_none())
                .map(|k| Piece::Line(floor(k), Pen::Faint, 1.0)),
        );
    }
    let nearness = |triangle: &[usize; 3]| {
        triangle
            .iter()
            .map(|&node| view.nearness(mesh.nodes[node]))
            .sum::<f32>()
    };
    let mut order: Vec<(f32, usize)> = mesh.triangles.iter().map(nearness).zip(0..).collect();
    order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    for (_, index) in order {
        let triangle = mesh.triangles[index];
        pieces.push(Piece::Facet(
            triangle.map(spot),
            triangle.map(|node| colours[node]),
        ));
        for (k, across) in neighbours[index].into_iter().enumerate() {
            let ends = [triangle[k], triangle[(k + 1) % 3]].map(spot);
            pieces.extend(match across {
                None => Some(Piece::Line(ends, Pen::Ink, 1.4)),
                Some(other) => (faces_us(index) != faces_us(other))
                    .then(|| Piece::Silhouette(ends, colours[triangle[k]])),
            });
        }
    }
    (pieces, stretch * ceiling)
}

struct Solid<'a> {
    picture: &'a Picture,
    section: &'a Section,
    prism: Prism,
    view: &'a Projection,
    /// As it is drawn.
    height: f64,
    marks_edges: bool,
}

impl Solid<'_> {
    /// Of a point in unit coordinates, at the user's z.
    fn spot(&self, p: Point, z: f64) -> Spot {
        let height = self.height * (z - self.prism.z[0]) / (self.prism.z[1] - self.prism.z[0]);
        self.view
            .spot(self.picture.problem.domain.user_from_unit(p), height as f32)
    }

    /// The straight pieces of the outline, each with the pen of its condition.
    fn sides(&self) -> impl Iterator<Item = ([Point; 2], Pen)> {
        self.picture.problem.domain.edges.iter().flat_map(|edge| {
            let points = || edge.curve.flattened(2e-3);
            points()
                .zip(points().skip(1))
                .map(|ends| (ends.into(), EdgeStyle::of(edge.condition).pen))
        })
    }

    fn outline(&self, z: f64, width: f32) -> impl Iterator<Item = Piece> {
        self.sides()
            .map(move |(ends, pen)| Piece::Line(ends.map(|p| self.spot(p, z)), pen, width))
    }

    /// All that stands upright between two heights.
    fn storey(&self, [bottom, top]: [f64; 2]) -> impl Iterator<Item = Piece> {
        let problem = &self.picture.problem;
        let Section {
            columns,
            heights,
            values,
        } = self.section;
        let mut pieces = Vec::new();
        let colour = colours(self.picture);
        let nearness = |p: Point| self.view.nearness(problem.domain.user_from_unit(p));
        let upright =
            |p: Point, pen, width| Piece::Line([bottom, top].map(|z| self.spot(p, z)), pen, width);
        for ([a, b], _) in self.sides() {
            let corners =
                [(a, bottom), (b, bottom), (b, top), (a, top)].map(|(p, z)| self.spot(p, z));
            pieces.push((nearness(0.5 * (a + b)), Piece::Wall(corners)));
        }
        for corner in problem
            .domain
            .corners
            .iter()
            .filter(|corner| corner.is_listed())
        {
            pieces.push((nearness(corner.at), upright(corner.at, Pen::Weak, 1.0)));
        }
        // A singular edge is not hidden by the section that is hinged on it.
        for corner in problem.singular_corners().filter(|_| self.marks_edges) {
            pieces.push((
                nearness(corner.at) + 0.05,
                upright(corner.at, Pen::Singular, 3.5),
            ));
        }
        for (k, ends) in columns.windows(2).enumerate() {
            let key = nearness(0.5 * (ends[0] + ends[1]));
            for row in
                (1..heights.len()).filter(|&row| bottom <= heights[row - 1] && heights[row] <= top)
            {
                for points in [
                    [(k, row - 1), (k + 1, row - 1), (k + 1, row)],
                    [(k, row - 1), (k + 1, row), (k, row)],
                ] {
                    let shades = points.map(|(k, row)| {
                        colour(self.picture.scale.shade(values[row * columns.len() + k]))
                    });
                    pieces.push((
                        key,
                        Piece::Facet(
                            points.map(|(k, row)| self.spot(columns[k], heights[row])),
                            shades,
                        ),
                    ));
                }
            }
        }
        let near = columns[0];
        let far = columns[columns.len() - 1];
        let key = nearness(near).max(nearness(far));
        pieces.push((key, upright(far, Pen::Ink, 1.2)));
        pieces.extend([bottom, top].map(|z| {
            (
                key,
                Piece::Line([near, far].map(|p| self.spot(p, z)), Pen::Ink, 1.2),
            )
        }));
        pieces.sort_by(|a, b| a.0.total_cmp(&b.0));
        pieces.into_iter().map(|(_, piece)| piece)
    }

    /// Seen from above, the section across hides what is below it.
    fn pieces(&self) -> Vec<Piece> {
        let Picture {
            mesh,
            shades,
            problem,
            view,
            ..
        } = self.picture;
        let [bottom, top] = self.prism.z;
        let colour = colours(self.picture);
        let facet = |triangle: &[usize; 3]| {
            Piece::Facet(
                triangle.map(|node| self.spot(mesh.probes[node], view.z)),
                triangle.map(|node| colour(shades[node])),
            )
        };
        let mut pieces: Vec<_> = self
            .outline(bottom, 1.2)
            .chain(self.storey([bottom, view.z]))
            .collect();
        pieces.extend(
            mesh.triangles
                .iter()
                .map(facet)
                .chain(self.outline(view.z, 1.6)),
        );
        pieces.extend(self.storey([view.z, top]).chain(self.outline(top, 1.2)));
        let singular: Vec<_> = problem
            .singular_corners()
            .filter(|corner| corner.is_singular() && self.marks_edges)
            .collect();
        pieces.extend(
            singular
                .iter()
                .filter(|_| singular.len() <= FEW_EDGES)
                .map(|corner| {
                    Piece::Label(
                        self.spot(corner.at, top),
                        format!("$λ$ = {}", short(corner.leading_exponent(), 3)),
                    )
                }),
        );
        pieces
    }
}

impl Relief {
    /// A picture with a section along its prism becomes a solid.
    pub(crate) fn new(picture: &Picture, pose: Pose, marks_edges: bool) -> Self {
        let [low, high] = bounding_box(picture.mesh.nodes.iter().copied());
        let centre = 0.5 * (low + high);
        let radius = 0.5 * (high - low).norm();
        let view = &Projection {
            centre,
            radius,
            turn: pose.turn.sin_cos(),
            tilt: pose.tilt.sin_cos(),
        };
        let (rise, run) = view.tilt;
        let (pieces, top) = if let Some((section, prism)) =
            picture.section.as_ref().zip(picture.problem.extent.prism())
        {
            let height = ((prism.z[1] - prism.z[0]) / radius).clamp(HEIGHTS[0], HEIGHTS[1]);
            (
                Solid {
                    picture,
                    section,
                    prism,
                    view,
                    height,
                    marks_edges,
                }
                .pieces(),
                rise + height as f32 * run,
            )
        } else {
            let (pieces, height) = surface(picture, view);
            (pieces, (0.5 * rise + height * run).max(rise))
        };
        Self {
            pieces,
            range: [-rise, top],
            zoom: pose.zoom,
        }
    }

    /// From a piece's points to their offsets from the middle of a frame of this size, with y
    /// downwards.
    pub(crate) fn fitted(&self, [width, height]: [f32; 2]) -> impl Fn(Spot) -> Spot + use<> {
        let [bottom, top] = self.range;
        let size = self.zoom * (0.5 * width).min(height / (top - bottom));
        move |[x, y]| [size * x, size * (bottom.midpoint(top) - y)]
    }
}
