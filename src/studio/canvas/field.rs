//! This module paints the grid, the heatmap with its contours, and the colour bar.

use std::sync::Arc;

use egui::epaint::Vertex;
use egui::{
    Align2, Color32, ColorImage, FontId, Galley, Mesh, Pos2, Rect, Shape, Stroke, StrokeKind,
    TextureHandle, TextureId, TextureOptions, pos2, vec2,
};

use super::labels::Labels;
use super::{Scene, caption, wording};
use crate::io::picture::{ColourMap, Picture, Scale, round_step};
use crate::math::{Point, cross};
use crate::model::Meaning;
use crate::notation;
use crate::physics::diffusion::Field;

/// Wires that are shorter than the first of these lengths, in screen points, would beat against the
/// pixels. They fade in until they have the second.
const WIRE_FADE: [f32; 2] = [6.0, 14.0];
/// The name over the colour bar is at most this wide.
const HEADING_WIDTH: f32 = 88.0;
/// A contour is smoothed so many times, and by at most so many screen points in all.
const SMOOTHING_PASSES: usize = 3;
const MOST_SMOOTHING: f32 = 1.5;

/// The colour bar is laid out before the labels so that they can avoid it, and painted after the
/// edges so that none strikes through it.
pub(super) struct ColourBar<'a> {
    scale: &'a Scale,
    /// This holds the bar and its ticks.
    scale_plate: Rect,
    heading: Option<Arc<Galley>>,
    /// This holds the heading too.
    pub(super) plate: Rect,
}

impl<'a> ColourBar<'a> {
    /// Lays the bar out. Beside two panes it has no heading, which would reach into the second one
    /// and only repeat its caption.
    pub(super) fn new(scene: Scene, canvas: Rect, picture: &'a Picture, meaning: &Meaning) -> Self {
        let height = (0.5 * canvas.height()).min(340.0);
        let scale_plate = Rect::from_center_size(
            canvas.right_center() - vec2(37.0, 10.0),
            vec2(66.0, height + 44.0),
        );
        let name = caption::meaningful_name(picture.field_names(), meaning);
        let heading = name.filter(|_| picture.beside.is_none()).map(|name| {
            let mut words = wording::verbatim(&name, 11.0, scene.palette.ink);
            words.wrap.max_width = HEADING_WIDTH;
            words.wrap.max_rows = 3;
            scene.painter.layout_job(words)
        });
        let mut plate = scale_plate;
        if let Some(heading) = &heading {
            plate.min.x = plate.min.x.min(plate.max.x - heading.size().x - 10.0);
            plate.min.y -= heading.size().y;
        }
        Self {
            scale: &picture.scale,
            scale_plate,
            heading,
            plate,
        }
    }
}

/// This keeps the colour maps as textures. Each pixel looks its value up, so colours never mix
/// across a triangle.
#[derive(Default)]
pub(super) struct Maps([Option<TextureHandle>; ColourMap::ALL.len()]);

impl Maps {
    fn texture(&mut self, scene: Scene, map: ColourMap) -> TextureId {
        let handle = self.0[map as usize].get_or_insert_with(|| {
            let shades = (0..=255).map(|k| f64::from(k) / 255.0);
            let rgb: Vec<u8> = shades.flat_map(|shade| map.colour(shade)).collect();
            let image = ColorImage::from_rgb([256, 1], &rgb);
            let ctx = scene.painter.ctx();
            ctx.load_texture(format!("{map:?}"), image, TextureOptions::LINEAR)
        });
        handle.id()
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
        let map = picture.scale.map;
        if picture.has_wires {
            wires(scene, picture);
        }
        if faint {
            return;
        }
        if picture.exaggeration.is_some() {
            for ends in picture
                .mesh
                .rim()
                .into_iter()
                .filter_map(|ends| camera.clip(ends))
            {
                painter.line_segment(ends, Stroke::new(1.2, scene.palette.ink));
            }
        }
        let is_stream = picture.field == Field::Stream;
        if contours || is_stream {
            let alpha = if is_stream { 220 } else { 95 };
            for line in &picture.contours {
                let points = smoothed(&on_screen(scene, line));
                painter.line(points, Stroke::new(1.0, ink(map, alpha)));
            }
        }
        for line in &picture.flux_lines {
            painter.line(on_screen(scene, line), Stroke::new(1.2, ink(map, 215)));
        }
    }

    pub(super) fn colour_bar(&mut self, scene: Scene, layout: ColourBar) {
        let Scene {
            painter, palette, ..
        } = scene;
        let ColourBar {
            scale,
            scale_plate,
            heading,
            plate,
        } = layout;
        let size = vec2(12.0, scale_plate.height() - 44.0);
        let bar = Rect::from_min_size(scale_plate.min + vec2(6.0, 32.0), size);
        painter.rect_filled(plate, 6, palette.paper);
        if let Some(heading) = heading {
            painter.galley(plate.min + vec2(6.0, 3.0), heading, palette.ink);
        }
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
            overflow_tip(scene, bar, scale.map, end);
        }
        label_bar(scene, scale, scale_plate, bar);
    }
}

/// Returns how strongly a wire of this length on the screen is drawn, from 0 to 1.
fn wire_strength(length: f32) -> f32 {
    egui::remap_clamp(length, WIRE_FADE[0]..=WIRE_FADE[1], 0.0..=1.0)
}

/// Paints the mesh of finite elements. Where it is too fine to be drawn without moiré, an even veil
/// stands for its wires.
fn wires(scene: Scene, picture: &Picture) {
    let Scene {
        painter, camera, ..
    } = scene;
    let map = picture.scale.map;
    let mut veil = Mesh::default();
    for triangle in &picture.mesh.triangles {
        let corners = triangle.map(|node| picture.mesh.nodes[node]);
        let [a, b, c] = corners;
        let side = cross(b - a, c - a).abs().sqrt() / camera.pixel();
        let alpha = (28.0 * (1.0 - wire_strength(side as f32))) as u8;
        let places = corners.map(|corner| camera.screen_from_user(corner));
        if alpha > 0 && camera.rect.intersects(Rect::from_points(&places)) {
            let first = veil.vertices.len() as u32;
            for place in places {
                veil.colored_vertex(place, ink(map, alpha));
            }
            veil.add_triangle(first, first + 1, first + 2);
        }
    }
    painter.add(Shape::mesh(veil));
    let width = picture.wire_width(camera.pixel());
    for [start, end] in picture.wires() {
        let length = (end - start).norm() / camera.pixel();
        let alpha = (170.0 * wire_strength(length as f32)) as u8;
        if alpha > 0
            && let Some(ends) = camera.clip([start, end])
        {
            painter.line_segment(ends, Stroke::new(width, ink(map, alpha)));
        }
    }
}

/// Returns a colour for lines that stands out on a colour map.
fn ink(map: ColourMap, alpha: u8) -> Color32 {
    if map == ColourMap::Diverging {
        Color32::from_black_alpha(alpha / 4 * 3)
    } else {
        Color32::from_white_alpha(alpha)
    }
}

/// Returns the points of a line on the screen.
fn on_screen(scene: Scene, line: &[Point]) -> Vec<Pos2> {
    let camera = scene.camera;
    let mut points: Vec<Pos2> = line.iter().map(|&p| camera.screen_from_user(p)).collect();
    // Steps shorter than the stroke is wide would show as beads.
    points.dedup_by(|next, last| next.distance_sq(*last) < 2.0);
    points
}

/// Takes out the zigzag that a contour gets from the triangles where the field is nearly level. The
/// ends stay, and no other point moves by more than `MOST_SMOOTHING`.
fn smoothed(points: &[Pos2]) -> Vec<Pos2> {
    let mut smooth = points.to_vec();
    for _ in 0..SMOOTHING_PASSES {
        let last_pass = smooth.clone();
        for (before, three) in last_pass.windows(3).enumerate() {
            let original = points[before + 1];
            let between = three[0].lerp(three[2], 0.5);
            let shift = three[1].lerp(between, 0.5) - original;
            smooth[before + 1] = original + shift * (MOST_SMOOTHING / shift.length()).min(1.0);
        }
    }
    smooth
}

/// Puts a point on one end of the colour bar, to say that the field goes beyond it.
fn overflow_tip(scene: Scene, bar: Rect, map: ColourMap, end: f64) {
    let [r, g, b] = map.colour(end);
    let reach = vec2(0.0, 9.0);
    let tip = if end > 0.5 {
        vec![bar.left_top(), bar.center_top() - reach, bar.right_top()]
    } else {
        vec![
            bar.right_bottom(),
            bar.center_bottom() + reach,
            bar.left_bottom(),
        ]
    };
    let rim = Stroke::new(1.0, scene.palette.line);
    let shape = Shape::convex_polygon(tip, Color32::from_rgb(r, g, b), rim);
    scene.painter.add(shape);
}

/// Writes the colour bar's ticks. A narrow range far from zero is written with an offset, and a far
/// magnitude with a factor.
fn label_bar(scene: Scene, scale: &Scale, plate: Rect, bar: Rect) {
    let Scene {
        painter, palette, ..
    } = scene;
    let font = FontId::proportional(11.0);
    let span = scale.high - scale.low;
    let ticks = scale.ticks((bar.height() / 45.0).max(2.0) as usize);
    let offset = match ticks.first() {
        Some(&first) if first.abs() > 300.0 * span => first,
        _ => 0.0,
    };
    let largest = (scale.high - offset).abs().max((scale.low - offset).abs());
    let power = largest.log10().floor() as i32;
    let power = if (-2..4).contains(&power) { 0 } else { power };
    let unit = 10f64.powi(power);
    for tick in ticks {
        let y = bar.bottom() - scale.shade(tick) * bar.height();
        let stroke = Stroke::new(1.0, palette.weak);
        painter.hline(bar.right()..=bar.right() + 3.0, y, stroke);
        let at = pos2(bar.right() + 6.0, y);
        let label = notation::tick((tick - offset) / unit, span / 20.0 / unit);
        painter.text(at, Align2::LEFT_CENTER, label, font.clone(), palette.ink);
    }
    if power != 0 {
        let at = plate.min + vec2(6.0, 4.0);
        let label = format!("×{}", notation::power_of_ten(power));
        painter.text(at, Align2::LEFT_TOP, label, font.clone(), palette.ink);
    }
    if offset != 0.0 {
        let at = plate.right_bottom();
        let label = format!("plus {}", notation::tick(offset, span / 20.0));
        painter.text(at, Align2::RIGHT_TOP, label, font, palette.ink);
    }
}

/// Returns the multiples of `step` between two values.
fn multiples(from: f64, to: f64, step: f64) -> impl Iterator<Item = f64> {
    ((from / step).ceil() as i64..=(to / step).floor() as i64)
        .take(1000)
        .map(move |k| k as f64 * step)
}

/// Returns the spacing of the labelled grid lines, which is a multiple of the snapping step.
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

/// Writes the coordinates along the bottom and the left, wherever the labels have left room.
pub(super) fn axes(scene: Scene, labels: &mut Labels) {
    let camera = scene.camera;
    let [low, high] = camera.visible();
    let step = major_step(scene);
    let pixel = camera.pixel();
    for x in multiples(low.re + 30.0 * pixel, high.re, step) {
        let across = camera.screen_from_user(Point::new(x, 0.0)).x;
        let at = pos2(across, camera.rect.bottom() - 3.0);
        coordinate(
            scene,
            labels,
            notation::tick(x, step),
            at,
            Align2::CENTER_BOTTOM,
        );
    }
    for y in multiples(low.im + 24.0 * pixel, high.im - 50.0 * pixel, step) {
        let down = camera.screen_from_user(Point::new(0.0, y)).y;
        let at = pos2(camera.rect.left() + 4.0, down);
        coordinate(
            scene,
            labels,
            notation::tick(y, step),
            at,
            Align2::LEFT_CENTER,
        );
    }
}

/// Writes one coordinate, if its place is free.
fn coordinate(scene: Scene, labels: &mut Labels, number: String, at: Pos2, align: Align2) {
    let Scene {
        painter, palette, ..
    } = scene;
    let galley = painter.layout_no_wrap(number, FontId::proportional(10.5), palette.weak);
    let place = align.anchor_size(at, galley.size());
    if labels.is_free(place) {
        let plate = place.expand2(vec2(2.0, 0.0));
        painter.rect_filled(plate, 3, palette.paper.gamma_multiply(0.85));
        painter.galley(place.min, galley, palette.weak);
        labels.reserve(place.expand(6.0), "");
    }
}

#[cfg(test)]
#[test]
fn smoothing_straightens_a_zigzag_and_keeps_a_corner_in_place() {
    let zigzag: Vec<_> = (0..21_u8)
        .map(|k| pos2(5.0 * f32::from(k), f32::from(k % 2)))
        .collect();
    let smooth = smoothed(&zigzag);
    assert!(smooth[5..16].iter().all(|at| (at.y - 0.5).abs() < 0.01));

    let corner = [pos2(0.0, 0.0), pos2(40.0, 0.0), pos2(40.0, 40.0)];
    let smooth = smoothed(&corner);
    assert_eq!([smooth[0], smooth[2]], [corner[0], corner[2]]);
    assert!(smooth[1].distance(corner[1]) < MOST_SMOOTHING + 1e-3);
}
