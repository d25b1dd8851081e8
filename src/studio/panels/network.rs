//! The network itself: each neuron's field as a thumbnail, and each weight as the width of a line.

use egui::epaint::Vertex;
use egui::{
    Align2, Color32, ColorImage, FontId, Mesh, Pos2, Rect, Role, Sense, Shape, Stroke,
    TextureHandle, TextureOptions, Ui, Vec2, WidgetInfo, pos2, vec2,
};

use crate::io::picture::ColourMap;
use crate::jobs::anatomy::{MOST_NEURONS, Neurons, PIXELS};
use crate::jobs::inspection::Finding;
use crate::math::Point;
use crate::model::Problem;
use crate::numerics::enrichment::Lens;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::widgets;

/// The sides of a thumbnail, in points.
const SMALLEST: f32 = 20.0;
const LARGEST: f32 = 56.0;
const GAP: f32 = 5.0;
/// The room for a column's heading.
const HEADING: f32 = 20.0;
/// The width of a layer's heaviest line. Those thinner than `HAIRLINE` are left out.
const HEAVIEST: f32 = 3.0;
const HAIRLINE: f32 = 0.15;
/// A domain with more triangles than this is drawn as its square.
const MOST_TRIANGLES: usize = 300;

/// The neurons' pictures, one below the other in one texture.
#[derive(Default)]
pub(in crate::studio) struct NeuronTexture {
    texture: Option<TextureHandle>,
    /// The sum of the values that they were made from.
    made_from: f64,
}

fn colour(shade: f64) -> Color32 {
    let [red, green, blue] = ColourMap::Diverging.colour(shade.clamp(0.0, 1.0));
    Color32::from_rgb(red, green, blue)
}

impl NeuronTexture {
    /// Each neuron has a scale of its own, from its least value in the domain to its greatest.
    fn update(&mut self, ui: &Ui, neurons: &Neurons) -> egui::TextureId {
        let fields = || neurons.fields.iter().flatten();
        let sum = fields().flatten().sum::<f64>();
        let image = || {
            let pixels = fields().flat_map(|values| {
                let inside = values
                    .iter()
                    .zip(&neurons.inside)
                    .filter(|(_, inside)| **inside)
                    .map(|(value, _)| *value);
                let [low, high] = inside.fold([f64::MAX, f64::MIN], |[low, high], value| {
                    [low.min(value), high.max(value)]
                });
                values
                    .iter()
                    .map(move |value| colour(0.08 + 0.84 * (value - low) / (high - low).max(1e-12)))
            });
            ColorImage::new([PIXELS, PIXELS * fields().count()], pixels.collect())
        };
        let texture = self
            .texture
            .take()
            .filter(|_| self.made_from.to_bits() == sum.to_bits());
        self.made_from = sum;
        self.texture
            .insert(texture.unwrap_or_else(|| {
                ui.ctx()
                    .load_texture("neurons", image(), TextureOptions::LINEAR)
            }))
            .id()
    }
}

/// One neuron's picture in the shape of the domain. `slot` is its place in the texture, and how many there are.
fn thumbnail(ui: &Ui, rect: Rect, problem: &Problem, texture: egui::TextureId, slot: [usize; 2]) {
    let place = |p: Point| rect.center() + 0.5 * rect.height() * vec2(p.re as f32, -p.im as f32);
    let vertex = |p: Point| {
        let margin = 0.5 / PIXELS as f32;
        let down = (0.5 - 0.5 * p.im as f32).clamp(margin, 1.0 - margin);
        Vertex {
            pos: place(p),
            uv: pos2(
                0.5 + 0.5 * p.re as f32,
                (slot[0] as f32 + down) / slot[1] as f32,
            ),
            color: Color32::WHITE,
        }
    };
    let mut mesh = Mesh::with_texture(texture);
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
        points.windows(2).for_each(|side| {
            _ = ui
                .painter()
                .line_segment([side[0], side[1]], Stroke::new(0.8, Palette::of(ui).weak))
        });
    }
}

fn input_name(problem: &Problem, input: usize) -> String {
    match input.checked_sub(problem.extent.dimension()) {
        None => format!("The input {}", ["x", "y", "z"][input]),
        Some(extra) => format!(
            "An input that magnifies peak {} of the data",
            extra / Lens::INPUTS + 1
        ),
    }
}

/// Where each neuron of each layer is drawn.
fn arrange(ui: &mut Ui, widths: &[usize]) -> (egui::Response, Vec<Vec<Rect>>) {
    let tallest = widths.iter().copied().max().unwrap_or(1) as f32;
    let width = ui.available_width();
    let across = 0.6 * width / widths.len() as f32;
    let side = ((ui.available_height() - HEADING - 8.0) / tallest - GAP)
        .clamp(SMALLEST, LARGEST)
        .min(across)
        .floor();
    let (rect, response) = ui.allocate_exact_size(
        vec2(width, HEADING + tallest * (side + GAP)),
        Sense::hover(),
    );
    let column = |(layer, &count): (usize, &usize)| {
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
        let y = |k: usize| {
            rect.center().y + 0.5 * HEADING + (k as f32 - 0.5 * (count - 1) as f32) * (own + GAP)
        };
        (0..count)
            .map(|k| Rect::from_center_size(pos2(x, y(k)), Vec2::splat(own)))
            .collect()
    };
    (response, widths.iter().enumerate().map(column).collect())
}

pub(super) fn show(ui: &mut Ui, study: &Study, thumbnails: &mut NeuronTexture) {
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
    widgets::remark(
        ui,
        "Each picture is one neuron's output, from low (blue) to high (red). Each line is a weight: red adds and blue subtracts. Point at a neuron to see its own.",
    );
    let widths: Vec<_> = neurons.fields.iter().map(Vec::len).collect();
    let (response, places) = arrange(ui, &widths);
    let palette = Palette::of(ui);
    response.widget_info(|| {
        WidgetInfo::labeled(Role::Image, true, format!("Network of {widths:?} neurons"))
    });
    let all = || {
        places.iter().enumerate().flat_map(|(layer, rects)| {
            rects
                .iter()
                .enumerate()
                .map(move |(k, &rect)| ((layer, k), rect))
        })
    };
    let hovered = response
        .hover_pos()
        .and_then(|pointer| all().find(|(_, rect)| rect.expand(0.5 * GAP).contains(pointer)));
    let hovered = hovered.map(|(neuron, _)| neuron);

    for (layer, (inputs, matrix, _)) in neurons.weights.layers().into_iter().enumerate() {
        let heaviest = matrix
            .iter()
            .fold(f64::MIN_POSITIVE, |most, weight| most.max(weight.abs()));
        for (k, weight) in matrix.iter().enumerate() {
            let [from, to] = [k % inputs, k / inputs];
            let share = (weight.abs() / heaviest) as f32;
            let is_lit = hovered.map(|neuron| neuron == (layer, from) || neuron == (layer + 1, to));
            let opacity = is_lit.map_or(0.15 + 0.6 * share, f32::from);
            if HEAVIEST * share > HAIRLINE && opacity > 0.0 {
                let stroke = Stroke::new(
                    HEAVIEST * share,
                    colour(0.5 + 0.4 * weight.signum()).gamma_multiply(opacity),
                );
                let ends = [
                    places[layer][from].right_center() + vec2(2.0, 0.0),
                    places[layer + 1][to].left_center() - vec2(2.0, 0.0),
                ];
                ui.painter().line_segment(ends, stroke);
            }
        }
    }
    let texture = thumbnails.update(ui, neurons);
    let count = widths.iter().sum();
    for (slot, (_, rect)) in all()
        .enumerate()
        .filter(|(_, (_, rect))| ui.is_rect_visible(*rect))
    {
        thumbnail(ui, rect, &solution.problem, texture, [slot, count]);
    }
    for (layer, rects) in places.iter().enumerate() {
        let heading = match layer {
            0 => "Inputs".into(),
            _ if layer + 1 == places.len() => "Output".into(),
            _ if places.len() > 5 => layer.to_string(),
            _ => format!("Layer {layer}"),
        };
        ui.painter().text(
            rects[0].center_top() - vec2(0.0, 4.0),
            Align2::CENTER_BOTTOM,
            heading,
            FontId::proportional(11.0),
            palette.weak,
        );
    }
    if let Some((slot, ((layer, k), _))) = all()
        .enumerate()
        .find(|(_, (neuron, _))| Some(*neuron) == hovered)
    {
        response.on_hover_ui_at_pointer(|ui| {
            ui.label(match layer {
                0 => input_name(&solution.problem, k),
                _ if layer + 1 == places.len() => "The network's part of u".into(),
                _ => format!("Neuron {} of layer {layer}", k + 1),
            });
            let (rect, _) = ui.allocate_exact_size(Vec2::splat(140.0), Sense::hover());
            thumbnail(ui, rect, &solution.problem, texture, [slot, count]);
        });
    }
}
