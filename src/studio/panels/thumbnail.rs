//! A small picture of a field, on a scale that is centred on zero.

use egui::{Color32, Mesh, Rect, Shape, Stroke, Ui, vec2};

use crate::io::picture::{ColourMap, DisplayMesh};
use crate::math::{Point, bounding_box};
use crate::model::Domain;
use crate::studio::theme::Palette;

/// It is as large as fits into `rect`. The scale ends at ±`peak`.
pub(super) fn show(ui: &Ui, rect: Rect, domain: &Domain, mesh: &DisplayMesh, values: &[f64], peak: f64) {
    let [low, high] = bounding_box(domain.edges.iter().map(|edge| edge.curve.start));
    let zoom = (rect.size() / vec2((high - low).re as f32, (high - low).im as f32)).min_elem();
    let place = |p: Point| rect.center() + zoom * vec2(p.re as f32, -p.im as f32);
    let mut painted = Mesh::default();
    for (&node, value) in mesh.nodes.iter().zip(values) {
        let [red, green, blue] = ColourMap::Diverging.colour((0.5 + 0.5 * value / peak).clamp(0.0, 1.0));
        painted.colored_vertex(place(domain.unit_from_user(node)), Color32::from_rgb(red, green, blue));
    }
    painted.indices = mesh.triangles.as_flattened().iter().map(|&node| node as u32).collect();
    ui.painter().add(Shape::mesh(painted));
    for edge in &domain.edges {
        ui.painter()
            .line_segment(edge.curve.ends().map(place), Stroke::new(1.3, Palette::of(ui).condition(edge.condition)));
    }
}
