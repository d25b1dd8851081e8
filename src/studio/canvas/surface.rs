//! This module paints the picture in space: the field as a surface, or a 3D body as a solid.

use egui::{Align2, Color32, CursorIcon, Mesh, Rect, Response, Shape, Stroke, Ui, Vec2, vec2};

use super::Scene;
use crate::io::picture::{Pose, Primitive, Relief};
use crate::studio::text;

pub(super) fn steer(pose: &mut Pose, ui: &Ui, response: &Response) {
    turn(pose, response.drag_delta());
    if response.hovered() {
        ui.ctx().set_cursor_icon(if response.dragged() {
            CursorIcon::Grabbing
        } else {
            CursorIcon::Grab
        });
        let factor =
            ui.input(|input| input.zoom_delta() * (0.004 * input.smooth_scroll_delta().y).exp());
        zoom(pose, factor);
    }
}

/// Turns and tilts the picture as a drag over so many screen points does.
pub(super) fn turn(pose: &mut Pose, shift: Vec2) {
    pose.turn += 0.008 * shift.x;
    pose.tilt = (pose.tilt + 0.008 * shift.y).clamp(0.02, 1.55);
}

pub(super) fn zoom(pose: &mut Pose, factor: f32) {
    pose.zoom = (pose.zoom * factor).clamp(0.5, 6.0);
}

pub(super) fn paint(scene: Scene, room: Rect, relief: Relief) {
    let Scene {
        painter, palette, ..
    } = scene;
    let fitted = relief.fitted(room.size().into());
    let place = |spot| room.center() + Vec2::from(fitted(spot));

    let mut shapes = Vec::new();
    let mut mesh = Mesh::default();
    for primitive in relief.primitives {
        let first = mesh.vertices.len() as u32;
        let shape = match primitive {
            Primitive::Facet(spots, colours) => {
                for (spot, colour) in spots.into_iter().zip(colours) {
                    mesh.colored_vertex(place(spot), rgb(colour));
                }
                mesh.add_triangle(first, first + 1, first + 2);
                continue;
            }
            Primitive::Wall(spots) => {
                for spot in spots {
                    mesh.colored_vertex(place(spot), palette.weak.gamma_multiply(0.07));
                }
                mesh.indices.extend([0, 1, 2, 0, 2, 3].map(|k| first + k));
                continue;
            }
            Primitive::Line(ends, pen, width) => {
                Shape::line_segment(ends.map(place), Stroke::new(width, palette.pen(pen)))
            }
            Primitive::Silhouette(ends, colour) => {
                Shape::line_segment(ends.map(place), Stroke::new(1.2, rgb(colour)))
            }
            Primitive::Label(spot, words) => {
                let galley = painter.layout_job(text::typeset(&words, 13.0, palette.singular));
                let rect =
                    Align2::CENTER_BOTTOM.anchor_size(place(spot) - vec2(0.0, 5.0), galley.size());
                let plate =
                    Shape::rect_filled(rect.expand(2.0), 4, palette.paper.gamma_multiply(0.9));
                Shape::Vec(vec![
                    plate,
                    Shape::galley(rect.min, galley, palette.singular),
                ])
            }
        };
        // The facets so far lie behind this shape.
        if !mesh.is_empty() {
            shapes.push(Shape::mesh(std::mem::take(&mut mesh)));
        }
        shapes.push(shape);
    }
    shapes.push(Shape::mesh(mesh));
    painter.extend(shapes);
}

fn rgb([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}
