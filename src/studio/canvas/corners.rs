//! This module marks the corners of a valid domain. It draws rings round the singular ones, and
//! numbers beside the others. A ring is wide and thin, and nothing is painted inside it, since the
//! picture is most telling there.

use std::f64::consts::TAU;

use egui::{Color32, Pos2, Stroke, Vec2};

use super::boundary::on_screen;
use super::labels::{Freedom, Label, Labels, Site};
use super::{Scene, notes};
use crate::geometry::{Owner, VertexId};
use crate::physics::diffusion::{Corner, Domain};
use crate::studio::outline::Outlines;
use crate::studio::state::Hidden;
use crate::studio::study::Study;
use crate::studio::{outline, text};

/// With more singular corners than this, only the one in hand shows its exponent.
const FEW_CORNERS: usize = 8;
/// With more corners than this, only the singular ones are numbered.
const MOST_NUMBERED: usize = 40;
/// This is the radius of a singular corner's ring, where it has room.
const WIDEST_RING: f32 = 32.0;
const NARROWEST_RING: f32 = 4.0;
/// A ring that is narrower than this gets no number. That comes back as the user zooms in.
const NUMBERED_RING: f32 = 12.0;

fn position(scene: Scene, domain: &Domain, corner: &Corner) -> Pos2 {
    scene
        .camera
        .screen_from_user(domain.user_from_unit(corner.at))
}

/// A ring marks a corner at which the slope of u has no bound.
pub(super) struct Ring<'a> {
    domain: &'a Domain,
    corner: &'a Corner,
    pub(super) centre: Pos2,
    radius: f32,
    colour: Color32,
}

impl<'a> Ring<'a> {
    pub(super) fn new(
        scene: Scene,
        domain: &'a Domain,
        corner: &'a Corner,
        colour: Color32,
    ) -> Self {
        let room = corner.clearance * domain.scale / scene.camera.pixel();
        Self {
            domain,
            corner,
            centre: position(scene, domain, corner),
            radius: (0.45 * room as f32).clamp(NARROWEST_RING, WIDEST_RING),
            colour,
        }
    }

    /// Makes a ring of its own colour for each singular corner, and one for each jump in the
    /// Dirichlet data. There are none while a lesson hides them.
    pub(super) fn all(scene: Scene, outlines: &Outlines, study: &'a Study) -> Vec<Self> {
        let domain = study.domain.as_ref();
        let Some(domain) = domain.filter(|_| !study.look.hides(Hidden::Corners)) else {
            return Vec::new();
        };
        let mut rings = Vec::new();
        for corner in domain.corners.iter().filter(|corner| corner.is_singular()) {
            let enriched = outline::get(outlines, corner.id).is_none_or(|vertex| vertex.enriched);
            let colour = if enriched {
                scene.palette.series(rings.len())
            } else {
                scene.palette.weak
            };
            rings.push(Self::new(scene, domain, corner, colour));
        }
        let jumps = study.jumps();
        for corner in domain.corners.iter().filter(|corner| !corner.is_singular()) {
            if jumps.iter().any(|jump| jump.id == corner.id) {
                rings.push(Self::new(scene, domain, corner, scene.palette.singular));
            }
        }
        rings
    }

    /// Paints the ring, and keeps labels out of it.
    pub(super) fn paint(&self, scene: Scene, labels: &mut Labels) {
        let width = if self.radius < NUMBERED_RING {
            1.4
        } else {
            2.0
        };
        let halo = Stroke::new(width + 1.6, scene.palette.paper.gamma_multiply(0.7));
        // A stroke lies outside its circle.
        let painter = scene.painter;
        painter.circle_stroke(self.centre, self.radius - 0.8, halo);
        painter.circle_stroke(self.centre, self.radius, Stroke::new(width, self.colour));
        labels.keep_clear(self.centre, self.radius + 1.0, notes::ring(self.corner));
    }

    /// Shows that the corner is selected or pointed at, as a handle does for another vertex.
    pub(super) fn highlight(&self, scene: Scene) {
        let glow = Stroke::new(4.5, scene.palette.accent.gamma_multiply(0.75));
        scene
            .painter
            .circle_stroke(self.centre, self.radius + 2.0, glow);
    }

    /// Names the corner. A `full` label adds the leading exponent, and spells out which hole or
    /// region the vertex belongs to.
    pub(super) fn label(&self, scene: Scene, labels: &mut Labels, full: bool) {
        let corner = self.corner;
        if !full && self.radius < NUMBERED_RING {
            return;
        }
        let mut words = text::typeset(&text::tag(corner.id), 11.5, self.colour);
        let mut freedom = Freedom::Adjacent;
        let mut border = None;
        if full && let Some(leading) = corner.singular_functions().first() {
            words = if corner.id.owner == Owner::Outline {
                text::typeset(&format!("{}  ", corner.id), 13.0, self.colour)
            } else {
                let name = text::item("Vertex", corner.id);
                text::typeset(&format!("{name}\n"), 10.5, self.colour)
            };
            let exponent = format!("$λ = {}$", text::exponent(leading));
            text::append(&mut words, &exponent, 13.0, scene.palette.ink);
            freedom = Freedom::Roaming;
            border = Some(self.colour);
        }
        // At a crack's tip the outer bisector is the crack itself.
        let mut direction = outward(self.domain, corner);
        if corner.angle > 0.95 * TAU && corner.flanks.is_some() {
            direction = direction.rot90();
        }
        labels.place(Label {
            words,
            sites: vec![Site {
                anchor: self.centre,
                direction,
            }],
            gap: self.radius + 5.0,
            freedom,
            border,
            note: notes::ring(corner),
        });
    }
}

/// Labels the rings. Those in hand get the first choice of a place, and then the strongest.
pub(super) fn label_rings(scene: Scene, labels: &mut Labels, rings: &[Ring], in_hand: &[VertexId]) {
    let singular = rings.iter().filter(|ring| ring.corner.is_singular());
    let are_few = singular.count() <= FEW_CORNERS;
    let mut ordered: Vec<_> = rings.iter().collect();
    // Exponents that differ only by rounding keep their order.
    ordered.sort_by_key(|ring| (1e3 * ring.corner.leading_exponent()).round() as u32);
    ordered.sort_by_key(|ring| !in_hand.contains(&ring.corner.id));
    for ring in ordered {
        ring.label(scene, labels, are_few || in_hand.contains(&ring.corner.id));
    }
}

/// Writes the number beside each corner that has no ring, unless the domain has too many.
pub(super) fn number(scene: Scene, labels: &mut Labels, domain: &Domain, rings: &[Ring]) {
    if domain.corners.len() > MOST_NUMBERED {
        return;
    }
    for corner in domain.corners.iter().filter(|corner| corner.is_listed()) {
        if rings.iter().any(|ring| std::ptr::eq(ring.corner, corner)) {
            continue;
        }
        labels.place(Label {
            words: text::typeset(&text::tag(corner.id), 11.0, scene.palette.weak),
            sites: vec![Site {
                anchor: position(scene, domain, corner),
                direction: outward(domain, corner),
            }],
            gap: 6.0,
            freedom: Freedom::Adjacent,
            border: None,
            note: notes::vertex(corner.id),
        });
    }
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
