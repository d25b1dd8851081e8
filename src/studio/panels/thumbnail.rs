//! A thumbnail is a small picture of a field, on a scale that is centred on zero.

use egui::{Color32, Mesh, Pos2, Rect, Shape, Stroke, Ui, vec2};

use crate::io::picture::{ColourMap, DisplayMesh};
use crate::math::{Point, bounds};
use crate::physics::diffusion::Domain;
use crate::studio::theme::Palette;

/// Paints a field as large as fits into `rect`. The scale ends at ±`peak`.
pub(super) fn show(
    ui: &Ui,
    rect: Rect,
    domain: &Domain,
    mesh: &DisplayMesh,
    values: &[f64],
    peak: f64,
) {
    let [low, high] = bounds(domain.curves());
    let zoom = (rect.size() / vec2((high - low).re as f32, (high - low).im as f32)).min_elem();
    let place = |p: Point| rect.center() + zoom * vec2(p.re as f32, -p.im as f32);
    let mut painted = Mesh::default();
    for (&node, value) in mesh.nodes.iter().zip(values) {
        let [red, green, blue] =
            ColourMap::Diverging.colour((0.5 + 0.5 * value / peak).clamp(0.0, 1.0));
        painted.colored_vertex(
            place(domain.unit_from_user(node)),
            Color32::from_rgb(red, green, blue),
        );
    }
    painted.indices = mesh
        .triangles
        .as_flattened()
        .iter()
        .map(|&node| node as u32)
        .collect();
    ui.painter().add(Shape::mesh(painted));
    edges(ui, domain, place);
}

/// Paints the edges in the colours of their conditions, and the interfaces.
pub(super) fn edges(ui: &Ui, domain: &Domain, place: impl Fn(Point) -> Pos2) {
    let palette = Palette::of(ui);
    let interfaces = domain
        .interfaces
        .iter()
        .map(|interface| (interface.curve, Stroke::new(0.8, palette.weak)));
    let edges = domain.edges.iter().map(|edge| {
        (
            edge.curve,
            Stroke::new(1.35, palette.condition(edge.condition)),
        )
    });
    for (curve, stroke) in interfaces.chain(edges) {
        let points = curve.flattened(2e-3).map(&place).collect();
        ui.painter().line(points, stroke);
    }
}
