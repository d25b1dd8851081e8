//! The field as a surface in space, painted from back to front.

use std::{collections::HashMap, sync::Arc};

use egui::{Color32, CursorIcon, Mesh, Pos2, Rect, Response, Shape, Stroke, Ui, vec2};

use super::Scene;
use crate::io::picture::{DisplayMesh, Field, Picture};
use crate::math::{Point, bounding_box};

/// How far a field may rise past its colour scale, which is where a singular gradient is cut off.
const TALLEST: f32 = 3.2;

/// For each triangle of a mesh, the one across each of its sides.
type Neighbours = Vec<[Option<usize>; 3]>;

pub(in crate::studio) struct Surface {
    /// Radians round the vertical, and above the horizon.
    turn: f32,
    tilt: f32,
    zoom: f32,
    neighbours: Option<(Arc<DisplayMesh>, Neighbours)>,
}

impl Default for Surface {
    fn default() -> Self {
        Self { turn: -0.55, tilt: 0.55, zoom: 1.0, neighbours: None }
    }
}

fn neighbours(display: &DisplayMesh) -> Neighbours {
    let sides = |&[a, b, c]: &[usize; 3]| [[a, b], [b, c], [c, a]];
    let owners: HashMap<_, _> =
        (display.triangles.iter().enumerate()).flat_map(|(k, t)| sides(t).map(|side| (side, k))).collect();
    display.triangles.iter().map(|t| sides(t).map(|[a, b]| owners.get(&[b, a]).copied())).collect()
}

/// Each node's colour, lit from the viewer's upper left.
fn lit_colours(picture: &Picture, places: &[[f32; 3]]) -> Vec<Color32> {
    let mut normals = vec![[0.0_f32; 3]; places.len()];
    for triangle in &picture.mesh.triangles {
        let [a, b, c] = triangle.map(|node| places[node]);
        let part = |i: usize, j: usize| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]);
        for &node in triangle {
            let [x, y, z] = normals[node];
            normals[node] = [x + part(1, 2), y + part(2, 0), z + part(0, 1)];
        }
    }
    let map: Vec<_> = (0..=255).map(|k| picture.scale.map.colour(f64::from(k) / 255.0)).collect();
    let colour = |([x, y, z], shade): ([f32; 3], &f32)| {
        let light = 0.62 + 0.4 * ((-0.45 * x + 0.65 * y + 0.61 * z).abs() / (x * x + y * y + z * z).sqrt().max(1e-30));
        let [red, green, blue] =
            map[(shade.clamp(0.0, 1.0) * 255.0) as usize].map(|part| (f32::from(part) * light) as u8);
        Color32::from_rgb(red, green, blue)
    };
    normals.into_iter().zip(&picture.shades).map(colour).collect()
}

impl Surface {
    pub(super) fn steer(&mut self, ui: &Ui, response: &Response) {
        let shift = response.drag_delta();
        (self.turn, self.tilt) = (self.turn + 0.008 * shift.x, (self.tilt + 0.008 * shift.y).clamp(0.02, 1.55));
        if response.hovered() {
            ui.ctx().set_cursor_icon(if response.dragged() { CursorIcon::Grabbing } else { CursorIcon::Grab });
            let factor = ui.input(|input| input.zoom_delta() * (0.004 * input.smooth_scroll_delta().y).exp());
            self.zoom = (self.zoom * factor).clamp(0.5, 6.0);
        }
    }

    #[cfg(test)]
    pub(in crate::studio) fn turn(&self) -> f32 {
        self.turn
    }

    /// Each node on the surface and on the floor, as right, up and nearness. And the lowest and highest point in view.
    fn project(&self, picture: &Picture) -> (Vec<[f32; 3]>, Vec<[f32; 3]>, [f32; 2]) {
        let [low, high] = bounding_box(picture.mesh.nodes.iter().copied());
        let (centre, radius, scale) = (0.5 * (low + high), 0.5 * (high - low).norm(), picture.scale);
        let ((sin, cos), (rise, run)) = (self.turn.sin_cos(), self.tilt.sin_cos());
        let (ceiling, stretch) =
            if picture.field == Field::Gradient && scale.clipped { (TALLEST, 0.42) } else { (1.3, 0.7) };
        let place = |node: &Point, height: f32| {
            let (x, y) = (((node - centre).re / radius) as f32, ((node - centre).im / radius) as f32);
            let away = x * sin + y * cos;
            [x * cos - y * sin, away * rise + height * run, height * rise - away * run]
        };
        let height =
            |value: f64| stretch * (((value - scale.low) / (scale.high - scale.low)) as f32).min(ceiling).max(-0.3);
        let nodes = &picture.mesh.nodes;
        let places = nodes.iter().zip(&picture.values).map(|(node, &value)| place(node, height(value))).collect();
        let floor = nodes.iter().map(|node| place(node, 0.0)).collect();
        (places, floor, [-rise, (0.5 * rise + stretch * ceiling * run).max(rise)])
    }

    pub(super) fn paint(&mut self, Scene { painter, palette, .. }: Scene, room: Rect, picture: &Picture) {
        let (display, (places, floor, [bottom, top])) = (&picture.mesh, self.project(picture));
        self.neighbours.take_if(|(known, _)| !Arc::ptr_eq(known, display));
        let (_, neighbours) = self.neighbours.get_or_insert_with(|| (Arc::clone(display), neighbours(display)));
        let size = self.zoom * (0.5 * room.width()).min(room.height() / (top - bottom));
        let on_screen = |&[x, y, _]: &[f32; 3]| room.center() + size * vec2(x, bottom.midpoint(top) - y);
        let (points, colours): (Vec<Pos2>, _) = (places.iter().map(on_screen).collect(), lit_colours(picture, &places));
        for (triangle, across) in display.triangles.iter().zip(&*neighbours) {
            for k in (0..3).filter(|&k| across[k].is_none()) {
                let ends = [k, (k + 1) % 3].map(|k| on_screen(&floor[triangle[k]]));
                painter.line_segment(ends, Stroke::new(1.0, palette.weak.gamma_multiply(0.6)));
            }
        }
        let faces_us = |k: usize| {
            let [a, b, c] = display.triangles[k].map(|node| points[node]);
            (b - a).x * (c - a).y < (b - a).y * (c - a).x
        };
        // A surface over a plane hides only what lies farther along the floor.
        let nearness = |t: &[usize; 3]| t.iter().map(|&node| floor[node][2]).sum::<f32>();
        let mut order: Vec<(f32, usize)> = display.triangles.iter().map(nearness).zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut shapes, mut mesh) = (Vec::new(), Mesh::default());
        for (_, index) in order {
            let (triangle, first) = (display.triangles[index], mesh.vertices.len() as u32);
            for node in triangle {
                mesh.colored_vertex(points[node], colours[node]);
            }
            mesh.add_triangle(first, first + 1, first + 2);
            // Triangles have no smooth edges of their own, so rims and silhouettes are stroked.
            for (k, across) in neighbours[index].into_iter().enumerate() {
                let stroke = match across {
                    None => Stroke::new(1.4, palette.ink),
                    Some(other) if faces_us(index) != faces_us(other) => Stroke::new(1.2, colours[triangle[k]]),
                    Some(_) => continue,
                };
                shapes.extend((!mesh.is_empty()).then(|| Shape::mesh(std::mem::take(&mut mesh))));
                shapes.push(Shape::line_segment([points[triangle[k]], points[triangle[(k + 1) % 3]]], stroke));
            }
        }
        shapes.push(Shape::mesh(mesh));
        painter.extend(shapes);
    }
}
