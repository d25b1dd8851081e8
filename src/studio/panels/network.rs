//! This panel draws the network itself: each neuron's field as a thumbnail, and each weight as the
//! width of a line.

use egui::epaint::Vertex;
use egui::{
    Align2, Color32, ColorImage, FontId, Key, Mesh, Pos2, Rect, Role, Sense, Shape, Stroke,
    TextureHandle, TextureOptions, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use super::explained;
use crate::io::picture::ColourMap;
use crate::jobs::anatomy::{MOST_NEURONS, Neurons, PIXELS};
use crate::jobs::inspection::Finding;
use crate::math::Point;
use crate::numerics::enrichment::Lens;
use crate::physics::diffusion::Problem;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::widgets;

/// The side of a thumbnail lies between these lengths, in points.
const SMALLEST: f32 = 10.0;
const LARGEST: f32 = 56.0;
/// Thumbnails are this far apart.
const GAP: f32 = 3.0;
/// A tall panel keeps this much room for the key below the network.
const KEY_HEIGHT: f32 = 56.0;
/// A column's heading gets this much room.
const HEADING: f32 = 20.0;
/// A layer's heaviest line has this width. Those thinner than `HAIRLINE` are left out.
const HEAVIEST: f32 = 3.0;
const HAIRLINE: f32 = 0.15;
/// A domain with more triangles than this is drawn as its square.
const MOST_TRIANGLES: usize = 300;

/// This holds the neurons' pictures, one below the other in one texture.
#[derive(Default)]
pub(in crate::studio) struct NeuronTexture {
    texture: Option<TextureHandle>,
    /// This is the sum of the values that they were made from.
    made_from: f64,
}

fn colour(shade: f64) -> Color32 {
    let [red, green, blue] = ColourMap::Diverging.colour(shade.clamp(0.0, 1.0));
    Color32::from_rgb(red, green, blue)
}

impl NeuronTexture {
    /// Makes the texture anew if the neurons have changed.
    fn update(&mut self, ui: &Ui, neurons: &Neurons) -> egui::TextureId {
        let sum = neurons.fields.iter().flatten().flatten().sum::<f64>();
        if self.made_from.to_bits() != sum.to_bits() {
            self.texture = None;
        }
        self.made_from = sum;
        let texture = self.texture.get_or_insert_with(|| {
            ui.ctx()
                .load_texture("neurons", image(neurons), TextureOptions::LINEAR)
        });
        texture.id()
    }
}

/// Paints each neuron on a scale of its own, from its least value in the domain to its greatest.
fn image(neurons: &Neurons) -> ColorImage {
    let mut pixels = Vec::new();
    let mut count = 0;
    for values in neurons.fields.iter().flatten() {
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for (&value, &is_inside) in values.iter().zip(&neurons.inside) {
            if is_inside {
                low = low.min(value);
                high = high.max(value);
            }
        }
        let span = (high - low).max(1e-12);
        pixels.extend(
            values
                .iter()
                .map(|value| colour(0.08 + 0.84 * (value - low) / span)),
        );
        count += 1;
    }
    ColorImage::new([PIXELS, PIXELS * count], pixels)
}

/// A tile is one neuron's part of the texture.
#[derive(Clone, Copy)]
struct Tile {
    texture: egui::TextureId,
    /// This is its place from the top, among `count` tiles.
    index: usize,
    count: usize,
}

impl Tile {
    /// Returns where a point of the scaled domain is in the texture.
    fn uv(self, p: Point) -> Pos2 {
        // Half a pixel keeps the next tile from bleeding in.
        let margin = 0.5 / PIXELS as f32;
        let down = (0.5 - 0.5 * p.im as f32).clamp(margin, 1.0 - margin);
        pos2(
            0.5 + 0.5 * p.re as f32,
            (self.index as f32 + down) / self.count as f32,
        )
    }
}

/// Paints one neuron's picture in the shape of the domain.
fn thumbnail(ui: &Ui, rect: Rect, problem: &Problem, tile: Tile) {
    let place = |p: Point| rect.center() + 0.5 * rect.height() * vec2(p.re as f32, -p.im as f32);
    let vertex = |p: Point| Vertex {
        pos: place(p),
        uv: tile.uv(p),
        color: Color32::WHITE,
    };
    let mut mesh = Mesh::with_texture(tile.texture);
    let base = problem.base_mesh();
    if base.triangles.len() > MOST_TRIANGLES {
        mesh.vertices = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, y)| vertex(Point::new(x, y)))
            .into();
        mesh.indices = vec![0, 1, 2, 0, 2, 3];
    } else {
        mesh.vertices = base.nodes.iter().map(|node| vertex(node.at)).collect();
        mesh.indices = base
            .triangles
            .as_flattened()
            .iter()
            .map(|&node| node as u32)
            .collect();
    }
    ui.painter().add(Shape::mesh(mesh));
    for edges in &problem.domain.loops {
        let mut points: Vec<Pos2> = problem.domain.edges[edges.clone()]
            .iter()
            .flat_map(|edge| edge.curve.flattened(5e-3).skip(1))
            .map(place)
            .collect();
        points.dedup_by(|next, last| next.distance_sq(*last) < 2.0);
        points.push(points[0]);
        let stroke = Stroke::new(0.8, Palette::of(ui).weak);
        for side in points.windows(2) {
            ui.painter().line_segment([side[0], side[1]], stroke);
        }
    }
}

/// Names an input of the network. The coordinates come first, then those that magnify `peaks` of
/// the data, and last those that tell the materials apart.
fn input_name(dimension: usize, peaks: usize, input: usize) -> String {
    match input.checked_sub(dimension) {
        None => format!("The input {}", ["x", "y", "z"][input]),
        Some(extra) if extra < peaks * Lens::INPUTS => format!(
            "An input that magnifies peak {} of the data",
            extra / Lens::INPUTS + 1
        ),
        Some(_) => "An input that says which material a point is in".into(),
    }
}

/// Returns where each neuron of each layer is drawn.
fn arrange(ui: &mut Ui, widths: &[usize]) -> (egui::Response, Vec<Vec<Rect>>) {
    let tallest = widths.iter().copied().max().unwrap_or(1) as f32;
    let width = ui.available_width();
    let across = 0.6 * width / widths.len() as f32;
    let side = ((ui.available_height() - HEADING - KEY_HEIGHT) / tallest - GAP)
        .clamp(SMALLEST, LARGEST)
        .min(across)
        .floor();
    let (rect, response) = ui.allocate_exact_size(
        vec2(width, HEADING + tallest * (side + GAP)),
        Sense::focusable_noninteractive(),
    );
    let mut columns = Vec::new();
    for (layer, &count) in widths.iter().enumerate() {
        let is_end = layer == 0 || layer + 1 == widths.len();
        let own = if is_end {
            (1.4 * side)
                .min(across)
                .min(tallest * (side + GAP) / count as f32 - GAP)
        } else {
            side
        };
        let x = egui::lerp(
            rect.left() + 0.5 * across..=rect.right() - 0.5 * across,
            layer as f32 / (widths.len() - 1) as f32,
        );
        let mut column = Vec::new();
        for k in 0..count {
            let from_middle = k as f32 - 0.5 * (count - 1) as f32;
            let y = rect.center().y + 0.5 * HEADING + from_middle * (own + GAP);
            column.push(Rect::from_center_size(pos2(x, y), Vec2::splat(own)));
        }
        columns.push(column);
    }
    (response, columns)
}

/// This is a neuron as it is drawn.
#[derive(Clone, Copy)]
struct DrawnNeuron {
    layer: usize,
    /// This is its place in its layer.
    index: usize,
    rect: Rect,
    tile: Tile,
}

/// Lists the neurons in the order of their tiles.
fn drawn_neurons(places: &[Vec<Rect>], texture: egui::TextureId) -> Vec<DrawnNeuron> {
    let count = places.iter().map(Vec::len).sum();
    let mut drawn = Vec::new();
    for (layer, rects) in places.iter().enumerate() {
        for (index, &rect) in rects.iter().enumerate() {
            let tile = Tile {
                texture,
                index: drawn.len(),
                count,
            };
            drawn.push(DrawnNeuron {
                layer,
                index,
                rect,
                tile,
            });
        }
    }
    drawn
}

/// Moves the keyboard's choice with the arrows, and returns its layer and its place in that layer.
fn follow_arrows(ui: &Ui, id: egui::Id, widths: &[usize]) -> (usize, usize) {
    widgets::keep_arrows(ui, id);
    let (layer, index): (usize, usize) = ui.data(|data| data.get_temp(id)).unwrap_or_default();
    let across = widgets::net_presses(ui, Key::ArrowLeft, Key::ArrowRight);
    let down = widgets::net_presses(ui, Key::ArrowUp, Key::ArrowDown);
    let layer = layer.saturating_add_signed(across).min(widths.len() - 1);
    let index = index.saturating_add_signed(down).min(widths[layer] - 1);
    ui.data_mut(|data| data.insert_temp(id, (layer, index)));
    (layer, index)
}

/// Returns the neuron under the pointer, or else the one that the keyboard has chosen.
fn neuron_in_hand<'a>(
    ui: &Ui,
    response: &egui::Response,
    drawn: &'a [DrawnNeuron],
    widths: &[usize],
) -> Option<&'a DrawnNeuron> {
    let hovered = response.hover_pos().and_then(|pointer| {
        drawn
            .iter()
            .find(|neuron| neuron.rect.expand(0.5 * GAP).contains(pointer))
    });
    if hovered.is_some() || !response.has_focus() {
        return hovered;
    }
    let place = follow_arrows(ui, response.id, widths);
    let chosen = drawn
        .iter()
        .find(|neuron| (neuron.layer, neuron.index) == place)?;
    if ui.input(|input| !input.keys_down.is_empty()) {
        ui.scroll_to_rect(chosen.rect, None);
    }
    Some(chosen)
}

pub(super) fn show(ui: &mut Ui, study: &Study, thumbnails: &mut NeuronTexture) {
    explained::question(
        ui,
        "What has the network learned? Each picture is the output of one neuron.",
    );
    let Some((question, Finding::Neurons(neurons))) = study.finding() else {
        return;
    };
    let (Some(neurons), Some((_, solution))) = (neurons, question.solutions.last()) else {
        widgets::remark(
            ui,
            &format!("This run has no network, or one of more than {MOST_NEURONS} neurons."),
        );
        return;
    };
    let widths: Vec<_> = neurons.fields.iter().map(Vec::len).collect();
    let (response, places) = arrange(ui, &widths);
    response.widget_info(|| {
        WidgetInfo::labeled(Role::Image, true, format!("Network of {widths:?} neurons"))
    });
    let drawn = drawn_neurons(&places, thumbnails.update(ui, neurons));
    let in_hand = neuron_in_hand(ui, &response, &drawn, &widths);
    paint_weights(ui, neurons, &places, in_hand);
    for neuron in &drawn {
        if ui.is_rect_visible(neuron.rect) {
            thumbnail(ui, neuron.rect, &solution.problem, neuron.tile);
        }
    }
    paint_headings(ui, &places);
    widgets::remark(
        ui,
        "A picture goes from low (blue) to high (red). Each line is a weight: red adds and blue \
         subtracts. Point at a neuron to enlarge it, and to see its own weights.",
    );
    let dimension = solution.problem.extent.dimension();
    let model = solution.model(question.view.mode);
    let peaks = model.map_or(0, |model| model.ansatz.lenses.len());
    if let Some(neuron) = in_hand {
        let ring = Stroke::new(2.0, Palette::of(ui).accent);
        ui.painter()
            .rect_stroke(neuron.rect, 2, ring, egui::StrokeKind::Outside);
        let anchor = neuron.rect.expand(2.0 * GAP);
        let tooltip =
            egui::Tooltip::always_open(ui.ctx().clone(), ui.layer_id(), response.id, anchor);
        tooltip.show(|ui| {
            ui.label(match neuron.layer {
                0 => input_name(dimension, peaks, neuron.index),
                layer if layer + 1 == places.len() => "The network's part of u".into(),
                layer => format!("Neuron {} of layer {layer}", neuron.index + 1),
            });
            let (rect, _) = ui.allocate_exact_size(Vec2::splat(140.0), Sense::hover());
            thumbnail(ui, rect, &solution.problem, neuron.tile);
        });
    }
}

/// Paints a line for each weight. While a neuron is in hand, only its own are shown.
fn paint_weights(ui: &Ui, neurons: &Neurons, places: &[Vec<Rect>], in_hand: Option<&DrawnNeuron>) {
    let in_hand = in_hand.map(|neuron| (neuron.layer, neuron.index));
    for (layer, (inputs, matrix, _)) in neurons.weights.layers().into_iter().enumerate() {
        let sizes = matrix.iter().map(|weight| weight.abs());
        let heaviest = sizes.fold(f64::MIN_POSITIVE, f64::max);
        for (k, weight) in matrix.iter().enumerate() {
            let from = k % inputs;
            let to = k / inputs;
            let share = (weight.abs() / heaviest) as f32;
            let opacity = match in_hand {
                None => 0.15 + 0.6 * share,
                Some(neuron) if neuron == (layer, from) || neuron == (layer + 1, to) => 1.0,
                Some(_) => continue,
            };
            if HEAVIEST * share > HAIRLINE {
                let colour = colour(0.5 + 0.4 * weight.signum()).gamma_multiply(opacity);
                let ends = [
                    places[layer][from].right_center() + vec2(2.0, 0.0),
                    places[layer + 1][to].left_center() - vec2(2.0, 0.0),
                ];
                ui.painter()
                    .line_segment(ends, Stroke::new(HEAVIEST * share, colour));
            }
        }
    }
}

fn paint_headings(ui: &Ui, places: &[Vec<Rect>]) {
    for (layer, rects) in places.iter().enumerate() {
        let heading = match layer {
            0 => "Inputs".into(),
            _ if layer + 1 == places.len() => "Output".into(),
            _ if places.len() > 5 => layer.to_string(),
            _ => format!("Layer {layer}"),
        };
        let at = rects[0].center_top() - vec2(0.0, 4.0);
        let font = FontId::proportional(11.0);
        let colour = Palette::of(ui).weak;
        ui.painter()
            .text(at, Align2::CENTER_BOTTOM, heading, font, colour);
    }
}

#[cfg(test)]
#[test]
fn the_inputs_for_materials_follow_those_for_peaks() {
    assert!(input_name(2, 0, 2).contains("which material"));
    assert!(input_name(2, 1, 4).contains("peak 1"));
    assert!(input_name(2, 1, 5).contains("which material"));
    assert_eq!(input_name(3, 0, 2), "The input z");
}
