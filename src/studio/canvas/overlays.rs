//! This module draws what the inspectors lay over the picture: collocation points, the probe line,
//! and a corner's ray and arc.

use egui::{Align2, Color32, FontId, Mesh, Pos2, Rect, Shape, Stroke, Vec2, vec2};

use super::labels::Labels;
use super::probe::END_NAMES;
use super::{Scene, notes};
use crate::geometry::VertexId;
use crate::jobs::worker::Snapshot;
use crate::math::Point;
use crate::notation;
use crate::numerics::measure::Magnifier;
use crate::numerics::train::{Marker, Method};
use crate::physics::LossPart;
use crate::physics::diffusion::Domain;
use crate::studio::theme;
use crate::studio::theme::Palette;

/// An overlay is what the open tab asks the canvas to show.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::studio) enum Overlay {
    #[default]
    Nothing,
    Probe,
    Sensors,
    Corner(VertexId, Magnifier),
}

/// Paints the collocation points. SAPINN's weights set the size of the dots, and FIPINN's added
/// points have a colour of their own.
pub(super) fn points(scene: Scene, labels: &mut Labels, snapshot: &Snapshot) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    let problem = &snapshot.outcome.solution.problem;
    let markers = &snapshot.markers;
    let method = snapshot.outcome.case.plan().method;
    let heaviest = markers
        .iter()
        .map(|marker| marker.weight)
        .fold(0.0, f64::max);

    let mut mesh = Mesh::default();
    let usual = if markers.len() > 4000 { 2.0 } else { 3.0 };
    for marker in markers {
        let at = camera
            .screen_from_user(problem.domain.user_from_unit(marker.site.at))
            .round();
        let side = if method == Method::Sapinn {
            (6.0 + (marker.weight / heaviest).log10() as f32)
                .clamp(1.0, 6.0)
                .round()
        } else {
            usual + f32::from(marker.added)
        };
        let dot = Rect::from_min_size(at - Vec2::splat((0.5 * side).floor()), Vec2::splat(side));
        mesh.add_colored_rect(dot.expand(0.8), Color32::from_black_alpha(120));
        mesh.add_colored_rect(dot, marker_colour(marker, palette));
    }
    painter.add(Shape::mesh(mesh));

    footnote(
        scene,
        labels,
        describe_points(markers, method, &problem.domain),
    );
}

/// Writes a note at the foot of the picture.
pub(super) fn footnote(scene: Scene, labels: &mut Labels, note: String) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    let galley = painter.layout(
        note,
        FontId::proportional(12.0),
        palette.ink,
        camera.rect.width() - 60.0,
    );
    let rect = Align2::CENTER_BOTTOM
        .anchor_size(camera.rect.center_bottom() - vec2(0.0, 20.0), galley.size());
    painter.rect_filled(rect.expand(3.0), 5, palette.paper.gamma_multiply(0.9));
    painter.galley(rect.min, galley, palette.ink);
    labels.reserve(rect, "");
}

fn marker_colour(marker: &Marker, palette: &Palette) -> Color32 {
    match marker.part {
        _ if marker.added => palette.singular,
        LossPart::Interior | LossPart::Near => Color32::WHITE,
        LossPart::Essential => Color32::from_rgb(116, 169, 255),
        LossPart::Natural => palette.natural,
    }
}

fn describe_points(markers: &[Marker], method: Method, domain: &Domain) -> String {
    match method {
        Method::Sapinn => {
            let parts = [
                (LossPart::Interior, "inside"),
                (LossPart::Near, "near corners"),
                (LossPart::Essential, &domain.essential_title()),
                (LossPart::Natural, &domain.natural_title()),
            ];
            let mut weights = Vec::new();
            for (part, name) in parts {
                if let Some(marker) = markers.iter().find(|marker| marker.part == part) {
                    weights.push(format!("{name} {}", notation::short(marker.weight, 2)));
                }
            }
            format!("Weights: {}", weights.join(", "))
        }
        Method::Fipinn => {
            let added = markers.iter().filter(|marker| marker.added).count();
            format!("{} points, of which {added} added (pink)", markers.len())
        }
        _ => format!("{} collocation points", markers.len()),
    }
}

/// Paints a line that stands out on any colour.
fn guide(scene: Scene, points: Vec<Pos2>) {
    let Scene {
        painter, palette, ..
    } = scene;
    painter.line(
        points.clone(),
        Stroke::new(3.6, palette.paper.gamma_multiply(0.8)),
    );
    painter.line(points, Stroke::new(1.6, palette.accent));
}

/// Keeps labels off the handles of the probe line, which are painted after them.
pub(super) fn reserve_probe_ends(scene: Scene, labels: &mut Labels, line: [Point; 2]) {
    for end in line {
        labels.keep_clear(scene.camera.screen_from_user(end), 11.0, notes::PROBE_END);
    }
}

/// Paints the probe line. The end that has the keyboard's focus gets a ring.
pub(super) fn probe_line(scene: Scene, line: [Point; 2], focused: Option<usize>) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    guide(scene, camera.clip(line).map(Vec::from).unwrap_or_default());
    for (end, name) in END_NAMES.into_iter().enumerate() {
        let at = camera.screen_from_user(line[end]);
        if focused == Some(end) {
            painter.circle(at, 13.0, palette.paper, Stroke::new(2.5, palette.accent));
        }
        painter.circle(at, 9.0, palette.accent, Stroke::new(1.5, palette.paper));
        painter.text(
            at,
            Align2::CENTER_CENTER,
            name,
            theme::bold(11.0),
            palette.paper,
        );
    }
}

pub(super) fn ray_and_arc(scene: Scene, domain: &Domain, id: VertexId, magnifier: Magnifier) {
    let Some(corner) = domain.corners.iter().find(|corner| corner.id == id) else {
        return;
    };
    let at = |r: f64, theta: f64| domain.user_from_unit(corner.at + corner.ray(theta) * r);
    let line = [0.0, 0.9 * corner.clearance].map(|r| at(r, magnifier.theta(corner)));
    guide(
        scene,
        scene.camera.clip(line).map(Vec::from).unwrap_or_default(),
    );
    let arc = (0..=60).map(|k| {
        at(
            magnifier.arc_radius(corner),
            corner.angle * f64::from(k) / 60.0,
        )
    });
    guide(
        scene,
        arc.map(|point| scene.camera.screen_from_user(point))
            .collect(),
    );
}
