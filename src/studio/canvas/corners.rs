//! This module marks the corners of a valid domain. It draws rings round the singular ones, and
//! numbers beside the others.

use std::f64::consts::TAU;

use egui::{Color32, Pos2, Rect, Stroke, Vec2};

use super::Scene;
use super::boundary::on_screen;
use super::labels::Labels;
use crate::geometry::VertexId;
use crate::physics::diffusion::{Corner, Domain};
use crate::studio::outline::Outlines;
use crate::studio::{outline, text};

/// With more singular corners than this, only the one in hand shows its exponent.
const FEW_CORNERS: usize = 8;
/// With more corners than this, only the singular ones are numbered.
const MOST_NUMBERED: usize = 40;
/// This is the radius of a singular corner's ring, where it has room.
const RING: f32 = 11.0;

fn position(scene: Scene, domain: &Domain, corner: &Corner) -> Pos2 {
    scene
        .camera
        .screen_from_user(domain.user_from_unit(corner.at))
}

/// Rings each singular corner in a colour of its own. Those in hand get the first choice of a place
/// for their labels.
pub(super) fn ring_all(
    scene: Scene,
    labels: &mut Labels,
    outlines: &Outlines,
    domain: &Domain,
    singular: &[&Corner],
    in_hand: &[VertexId],
) {
    for corner in singular {
        let at = position(scene, domain, corner);
        labels.reserve(Rect::from_center_size(at, Vec2::splat(RING)));
    }
    let mut ranked: Vec<_> = singular.iter().enumerate().collect();
    ranked.sort_by_key(|(_, corner)| !in_hand.contains(&corner.id));
    for (rank, corner) in ranked {
        let full = singular.len() <= FEW_CORNERS || in_hand.contains(&corner.id);
        let enriched = outline::get(outlines, corner.id).is_none_or(|vertex| vertex.enriched);
        let colour = if enriched {
            scene.palette.series(rank)
        } else {
            scene.palette.weak
        };
        ring(scene, labels, domain, corner, colour, full);
    }
}

/// Rings those of the plain corners at which the Dirichlet data jump.
pub(super) fn ring_jumps(scene: Scene, domain: &Domain, plain: &[&Corner], jumps: &[&Corner]) {
    let stroke = Stroke::new(2.0, scene.palette.singular);
    for corner in plain {
        if jumps.iter().any(|jump| jump.id == corner.id) {
            let at = position(scene, domain, corner);
            scene.painter.circle_stroke(at, 8.0, stroke);
        }
    }
}

/// Writes each corner's number beside it, unless the domain has too many.
pub(super) fn number(scene: Scene, labels: &mut Labels, domain: &Domain, corners: &[&Corner]) {
    if domain.corners.len() > MOST_NUMBERED {
        return;
    }
    for corner in corners.iter().filter(|corner| corner.is_listed()) {
        let job = text::typeset(&text::tag(corner.id), 11.0, scene.palette.weak);
        let at = position(scene, domain, corner);
        labels.place(at, outward(domain, corner), 6.0, job, None);
    }
}

/// Rings a singular corner, and names it. A `full` label adds the leading exponent.
pub(super) fn ring(
    scene: Scene,
    labels: &mut Labels,
    domain: &Domain,
    corner: &Corner,
    colour: Color32,
    full: bool,
) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    let at = position(scene, domain, corner);
    let room = corner.clearance * domain.scale / camera.pixel();
    // Rings and numbers would bury a small feature. They come back as the user zooms in.
    if room < 28.0 && !full {
        let radius = (0.25 * room as f32).clamp(2.0, 4.5);
        painter.circle(at, radius, colour, Stroke::new(1.0, palette.paper));
        return;
    }
    let radius = (0.5 * room as f32).clamp(6.0, RING);
    painter.circle_stroke(at, radius, Stroke::new(4.5, palette.paper));
    painter.circle_stroke(at, radius, Stroke::new(2.5, colour));
    let tag = text::tag(corner.id);
    let mut job = text::typeset(&tag, 11.5, colour);
    if full && let Some(leading) = corner.singular_functions().first() {
        let source = format!("{tag}  $λ = {}$", text::exponent(leading));
        job = text::typeset(&source, 13.0, palette.ink);
        job.sections[0].format.color = colour;
    }
    // At a crack's tip the outer bisector is the crack itself.
    let direction = if corner.angle > 0.95 * TAU && corner.flanks.is_some() {
        outward(domain, corner).rot90()
    } else {
        outward(domain, corner)
    };
    labels.place(at, direction, radius + 4.0, job, full.then_some(colour));
}

/// Returns the direction on the screen in which a corner's label has most room.
fn outward(domain: &Domain, corner: &Corner) -> Vec2 {
    let inward = corner.ray(0.5 * corner.angle);
    let Some(flanks) = corner.flanks else {
        // Round an inner point there is no outside, and the widest sector has the most room.
        let widest = corner
            .sectors
            .iter()
            .max_by(|a, b| a.angle.total_cmp(&b.angle));
        return on_screen(widest.map_or(-inward, |sector| {
            corner.ray(sector.from + 0.5 * sector.angle)
        }));
    };
    // Two corners share a point on a crack, and each label keeps to its own side of that.
    let is_shared = domain
        .corners
        .iter()
        .any(|other| other.at == corner.at && other.id != corner.id);
    let mirrored = |theta: f64| -corner.ray(theta).powi(2) * inward.conj();
    on_screen(
        match flanks.map(|flank| is_shared && domain.edges[flank.edge].is_crack) {
            [true, true] => inward,
            [true, false] => mirrored(0.0),
            [false, true] => mirrored(corner.angle),
            [false, false] => -inward,
        },
    )
}
