//! Paints the grid, the heatmap with its contours, the colour bar and the caption.

use egui::epaint::Vertex;
use egui::{
    Align2, Color32, ColorImage, FontId, Mesh, Pos2, Rect, Shape, Stroke, StrokeKind,
    TextureHandle, TextureId, TextureOptions, pos2, vec2,
};

use super::Scene;
use super::labels::Labels;
use crate::io::picture::{ColourMap, Picture, Scale, round_step};
use crate::math::Point;
use crate::notation;
use crate::studio::{text, theme};

/// The colour maps as textures. Each pixel looks its value up, so colours never mix across a triangle.
#[derive(Default)]
pub(super) struct Maps([Option<TextureHandle>; ColourMap::ALL.len()]);

impl Maps {
    fn texture(&mut self, scene: Scene, map: ColourMap) -> TextureId {
        let load = || {
            let rgb: Vec<u8> = (0..=255)
                .flat_map(|k| map.colour(f64::from(k) / 255.0))
                .collect();
            scene.painter.ctx().load_texture(
                format!("{map:?}"),
                ColorImage::from_rgb([256, 1], &rgb),
                TextureOptions::LINEAR,
            )
        };
        self.0[map as usize].get_or_insert_with(load).id()
    }

    pub(super) fn heatmap(&mut self, scene: Scene, picture: &Picture, faint: bool, contours: bool) {
        let Scene {
            painter, camera, ..
        } = scene;
        let mut mesh = Mesh::with_texture(self.texture(scene, picture.scale.map));
        let color = Color32::WHITE.gamma_multiply(if faint { 0.3 } else { 1.0 });
        mesh.vertices = (picture.mesh.nodes.iter().zip(&picture.shades))
            .map(|(&node, &shade)| Vertex {
                pos: camera.screen_from_user(node),
                uv: pos2(shade, 0.5),
                color,
            })
            .collect();
        mesh.indices = picture
            .mesh
            .triangles
            .as_flattened()
            .iter()
            .map(|&node| node as u32)
            .collect();
        painter.add(Shape::mesh(mesh));
        let pale = picture.scale.map == ColourMap::Diverging;
        let ink = |alpha: u8| {
            if pale {
                Color32::from_black_alpha(alpha / 4 * 3)
            } else {
                Color32::from_white_alpha(alpha)
            }
        };
        let wire = Stroke::new(picture.wire_width(camera.pixel()), ink(170));
        painter.extend(
            picture
                .wires()
                .filter_map(|ends| Some(Shape::line_segment(camera.clip(ends)?, wire))),
        );
        let contours = picture
            .contours
            .iter()
            .filter(|_| contours)
            .map(|line| (line, Stroke::new(1.0, ink(95))));
        for (line, stroke) in contours
            .chain(
                picture
                    .flux_lines
                    .iter()
                    .map(|line| (line, Stroke::new(1.2, ink(215)))),
            )
            .filter(|_| !faint)
        {
            let mut points: Vec<Pos2> = line
                .iter()
                .map(|&point| camera.screen_from_user(point))
                .collect();
            // Steps shorter than the stroke is wide would show as beads.
            points.dedup_by(|next, last| next.distance_sq(*last) < 2.0);
            painter.line(points, stroke);
        }
    }

    /// Returns the space that it takes.
    pub(super) fn colour_bar(&mut self, scene: Scene, canvas: Rect, scale: &Scale) -> Rect {
        let Scene {
            painter, palette, ..
        } = scene;
        let height = (0.5 * canvas.height()).min(340.0);
        let plate = Rect::from_center_size(
            canvas.right_center() - vec2(37.0, 10.0),
            vec2(66.0, height + 44.0),
        );
        let bar = Rect::from_min_size(plate.min + vec2(6.0, 32.0), vec2(12.0, height));
        painter.rect_filled(plate, 6, palette.paper.gamma_multiply(0.9));
        let mut mesh = Mesh::with_texture(self.texture(scene, scale.map));
        let corners = [
            (bar.left_top(), 1.0),
            (bar.right_top(), 1.0),
            (bar.left_bottom(), 0.0),
            (bar.right_bottom(), 0.0),
        ];
        mesh.vertices = corners
            .map(|(pos, shade)| Vertex {
                pos,
                uv: pos2(shade, 0.5),
                color: Color32::WHITE,
            })
            .into();
        mesh.indices = vec![0, 1, 2, 1, 2, 3];
        painter.add(Shape::mesh(mesh));
        painter.rect_stroke(bar, 0, Stroke::new(1.0, palette.line), StrokeKind::Outside);
        for end in scale.overflows() {
            let [r, g, b] = scale.map.colour(end);
            let tip = if end > 0.5 {
                vec![
                    bar.left_top(),
                    bar.center_top() - vec2(0.0, 9.0),
                    bar.right_top(),
                ]
            } else {
                vec![
                    bar.right_bottom(),
                    bar.center_bottom() + vec2(0.0, 9.0),
                    bar.left_bottom(),
                ]
            };
            painter.add(Shape::convex_polygon(
                tip,
                Color32::from_rgb(r, g, b),
                Stroke::new(1.0, palette.line),
            ));
        }

        // A narrow range far from zero is written as an offset, and a far magnitude as a factor.
        let span = scale.high - scale.low;
        let ticks = scale.ticks((height / 45.0).max(2.0) as usize);
        let offset = ticks
            .first()
            .copied()
            .filter(|first| first.abs() > 300.0 * span)
            .unwrap_or(0.0);
        let power = (scale.high - offset)
            .abs()
            .max((scale.low - offset).abs())
            .log10()
            .floor() as i32;
        let power = if (-2..4).contains(&power) { 0 } else { power };
        let write = |at: Pos2, align, label: String| {
            painter.text(at, align, label, FontId::proportional(11.0), palette.ink)
        };
        for tick in ticks {
            let y = bar.bottom() - scale.shade(tick) * height;
            painter.hline(
                bar.right()..=bar.right() + 3.0,
                y,
                Stroke::new(1.0, palette.weak),
            );
            let unit = 10f64.powi(power);
            write(
                pos2(bar.right() + 6.0, y),
                Align2::LEFT_CENTER,
                notation::tick((tick - offset) / unit, span / 20.0 / unit),
            );
        }
        if power != 0 {
            write(
                plate.min + vec2(6.0, 4.0),
                Align2::LEFT_TOP,
                format!("×{}", notation::power_of_ten(power)),
            );
        }
        if offset != 0.0 {
            write(
                plate.right_bottom(),
                Align2::RIGHT_TOP,
                format!("plus {}", notation::tick(offset, span / 20.0)),
            );
        }
        plate
    }
}

/// The multiples of `step` between two values.
fn multiples(from: f64, to: f64, step: f64) -> impl Iterator<Item = f64> {
    ((from / step).ceil() as i64..=(to / step).floor() as i64)
        .take(1000)
        .map(move |k| k as f64 * step)
}

/// The spacing of the labelled grid lines, which is a multiple of the snapping step.
fn major_step(scene: Scene) -> f64 {
    let step = scene.camera.grid_step();
    if (round_step(4.9 * step) / step - 5.0).abs() < 0.1 {
        5.0 * step
    } else {
        10.0 * step
    }
}

pub(super) fn grid(scene: Scene) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    let [low, high] = camera.visible();
    for (step, strength) in [(camera.grid_step(), 0.25), (major_step(scene), 0.6)] {
        let stroke = Stroke::new(1.0, palette.line.gamma_multiply(strength));
        for x in multiples(low.re, high.re, step) {
            painter.vline(
                camera.screen_from_user(Point::new(x, 0.0)).x,
                camera.rect.y_range(),
                stroke,
            );
        }
        for y in multiples(low.im, high.im, step) {
            painter.hline(
                camera.rect.x_range(),
                camera.screen_from_user(Point::new(0.0, y)).y,
                stroke,
            );
        }
    }
}

/// The coordinates along the bottom and the left.
pub(super) fn axes(scene: Scene) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    let [low, high] = camera.visible();
    let step = major_step(scene);
    let rect = camera.rect;
    let mut last = Rect::NOTHING;
    let mut write = |at: Pos2, align: Align2, value: f64| {
        let galley = painter.layout_no_wrap(
            notation::tick(value, step),
            FontId::proportional(10.5),
            palette.weak,
        );
        let place = align.anchor_size(at, galley.size());
        if rect.contains_rect(place) && !place.expand(6.0).intersects(last) {
            painter.rect_filled(
                place.expand2(vec2(2.0, 0.0)),
                3,
                palette.paper.gamma_multiply(0.85),
            );
            painter.galley(place.min, galley, palette.weak);
            last = place;
        }
    };
    for x in multiples(low.re + 30.0 * camera.pixel(), high.re, step) {
        write(
            pos2(
                camera.screen_from_user(Point::new(x, 0.0)).x,
                rect.bottom() - 3.0,
            ),
            Align2::CENTER_BOTTOM,
            x,
        );
    }
    for y in multiples(
        low.im + 24.0 * camera.pixel(),
        high.im - 50.0 * camera.pixel(),
        step,
    ) {
        write(
            pos2(
                rect.left() + 4.0,
                camera.screen_from_user(Point::new(0.0, y)).y,
            ),
            Align2::LEFT_CENTER,
            y,
        );
    }
}

/// Says which field is shown, and whose. Returns the space that it takes.
pub(super) fn caption(
    Scene {
        painter,
        camera,
        palette,
    }: Scene,
    picture: &Picture,
    whose: &str,
) -> Rect {
    let mut title = text::typeset(text::field(picture.field).title, 15.0, palette.ink);
    title.wrap = egui::text::TextWrapping::truncate_at_width(camera.rect.width() - 20.0);
    let title = painter.layout_job(title);
    let whose = painter.layout(
        whose.into(),
        FontId::proportional(theme::SMALL + 0.5),
        palette.weak,
        camera.rect.width() - 20.0,
    );
    let size = vec2(
        title.size().x.max(whose.size().x),
        title.size().y + whose.size().y + 1.0,
    );
    let rect = Rect::from_min_size(camera.rect.min + vec2(12.0, 8.0), size);
    painter.rect_filled(rect.expand(4.0), 6, palette.paper.gamma_multiply(0.9));
    painter.galley(
        rect.left_bottom() - vec2(0.0, whose.size().y),
        whose,
        palette.weak,
    );
    painter.galley(rect.min, title, palette.ink);
    rect
}

/// The value under the pointer.
pub(super) fn probe(
    Scene { camera, .. }: Scene,
    labels: &Labels,
    picture: &Picture,
    position: Pos2,
) {
    let at = camera.user_from_screen(position);
    if let Some(value) = picture.value_at(at) {
        let step = round_step(camera.pixel());
        let [x, y] = [at.re, at.im]
            .map(|coordinate| notation::tick((coordinate / step).round() * step, step));
        labels.readout(
            position,
            &format!(
                "{} ≈ {}\n({x}, {y})",
                text::field(picture.field).symbol,
                notation::printed(value, 3)
            ),
        );
    }
}
