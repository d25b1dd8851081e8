//! This module places labels on the canvas, and remembers what each mark says under the pointer.
//!
//! The first label to ask for a place gets it, and one that finds none is left out. A label keeps
//! off the picture if there is room nearby, and a line then leads to what it names. The label of a
//! vertex is always nearer to that vertex than to any other.

use std::f32::consts::PI;

use egui::emath::Rot2;
use egui::text::LayoutJob;
use egui::{Color32, Pos2, Rect, Stroke, StrokeKind, Vec2, vec2};

use super::Scene;
use super::footprint::Footprint;
use crate::studio::outline::Outlines;

const PADDING: Vec2 = vec2(6.0, 2.5);
/// The costs of a place are in screen points of distance. This is the cost of lying wholly over the
/// picture, and the next is that of turning by one radian from the wanted direction.
const COVERING_COST: f32 = 150.0;
const TURNING_COST: f32 = 9.0;
/// Each later site of a label costs this much more.
const SITE_COST: f32 = 4.0;
/// No label lies further than this from what it names.
const NEIGHBOURHOOD: f32 = 320.0;

/// This says how far a label may stray in search of room.
#[derive(Clone, Copy)]
pub(super) enum Freedom {
    /// It may go round its anchor, but stays next to it.
    Adjacent,
    /// It stays next to an edge, on either side.
    AlongEdge,
    /// It may go round its anchor, and away from it.
    Roaming,
}

impl Freedom {
    /// Lists the angles by which the label may turn from its direction.
    fn turns(self) -> &'static [f32] {
        match self {
            Self::AlongEdge => &[0.0, 0.7, -0.7, PI],
            Self::Adjacent | Self::Roaming => &[0.0, 0.8, -0.8, 1.6, -1.6, 2.4, -2.4, PI],
        }
    }

    /// Lists the distances that the label may add to its gap.
    fn detours(self) -> &'static [f32] {
        match self {
            Self::Adjacent => &[0.0],
            Self::AlongEdge => &[0.0, 18.0],
            Self::Roaming => &[0.0, 16.0, 34.0, 56.0, 84.0],
        }
    }
}

/// A site is a point that a label can name, with the direction in which the label should lie.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) anchor: Pos2,
    pub(super) direction: Vec2,
}

pub(super) struct Label {
    pub(super) words: LayoutJob,
    /// The label takes one of these sites. The earlier ones are better.
    pub(super) sites: Vec<Site>,
    /// The label's nearest side or corner is at least this far from the anchor.
    pub(super) gap: f32,
    pub(super) freedom: Freedom,
    /// A label with a border is a plate.
    pub(super) border: Option<Color32>,
    /// This explains the label under the pointer.
    pub(super) note: String,
}

/// This is one place where a label could lie.
struct Candidate {
    anchor: Pos2,
    rect: Rect,
    is_detached: bool,
    cost: f32,
}

impl Label {
    /// Lists the places for a label of this size, the cheapest first.
    fn candidates(&self, size: Vec2) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for (rank, site) in self.sites.iter().enumerate() {
            for &turn in self.freedom.turns() {
                let direction = Rot2::from_angle(turn) * site.direction;
                let side = (1.5 * direction).clamp(Vec2::splat(-1.0), Vec2::splat(1.0));
                for &detour in self.freedom.detours() {
                    let centre = site.anchor + (self.gap + detour) * direction + 0.5 * side * size;
                    candidates.push(Candidate {
                        anchor: site.anchor,
                        rect: Rect::from_center_size(centre, size),
                        is_detached: detour > 0.0,
                        cost: detour + TURNING_COST * turn.abs() + SITE_COST * rank as f32,
                    });
                }
            }
        }
        candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        candidates
    }
}

/// No label may lie inside this circle round a mark.
struct Clearing {
    centre: Pos2,
    radius: f32,
    note: String,
}

/// A label, or something else that was painted, has taken this rectangle.
struct Taken {
    rect: Rect,
    note: String,
}

pub(super) struct Labels<'a> {
    scene: Scene<'a>,
    footprint: Footprint,
    vertices: Vec<Pos2>,
    clearings: Vec<Clearing>,
    taken: Vec<Taken>,
}

impl<'a> Labels<'a> {
    /// Prepares to label a drawing.
    pub(super) fn new(scene: Scene<'a>, outlines: &Outlines) -> Self {
        let camera = scene.camera;
        let vertices = outlines.iter().flatten();
        let places = vertices.map(|vertex| camera.screen_from_user(vertex.at));
        Self {
            scene,
            footprint: Footprint::new(camera, outlines),
            vertices: places.filter(|&at| camera.rect.contains(at)).collect(),
            clearings: Vec::new(),
            taken: Vec::new(),
        }
    }

    /// Keeps labels out of a rectangle. The note explains it, and may be empty.
    pub(super) fn reserve(&mut self, rect: Rect, note: impl Into<String>) {
        let note = note.into();
        self.taken.push(Taken { rect, note });
    }

    /// Keeps labels out of a circle, which the note explains.
    pub(super) fn keep_clear(&mut self, centre: Pos2, radius: f32, note: impl Into<String>) {
        self.clearings.push(Clearing {
            centre,
            radius,
            note: note.into(),
        });
    }

    pub(super) fn place(&mut self, mut label: Label) {
        let Scene {
            painter,
            camera,
            palette,
        } = self.scene;
        label.sites.retain(|site| camera.rect.contains(site.anchor));
        if label.sites.is_empty() {
            return;
        }
        let galley = painter.layout_job(std::mem::take(&mut label.words));
        let padding = label.border.map_or(vec2(2.5, 0.0), |_| PADDING);
        let Some(place) = self.best_place(&label, galley.size() + 2.0 * padding) else {
            return;
        };
        if place.is_detached {
            self.paint_leader(&label, &place);
        }
        let rect = place.rect;
        let border = label.border.map(|colour| Stroke::new(1.0, colour));
        let fill = palette.paper.gamma_multiply(0.92);
        painter.rect(
            rect,
            6,
            fill,
            border.unwrap_or_default(),
            StrokeKind::Inside,
        );
        painter.galley(rect.min + padding, galley, palette.ink);
        self.reserve(rect, label.note);
    }

    fn best_place(&self, label: &Label, size: Vec2) -> Option<Candidate> {
        let rivals = self.rivals_of(label.sites[0].anchor);
        let mut best: Option<Candidate> = None;
        for mut candidate in label.candidates(size) {
            let least = best.as_ref().map_or(f32::INFINITY, |best| best.cost);
            if candidate.cost >= least {
                break;
            }
            if !self.is_free(candidate.rect) || is_misleading(&candidate, &rivals) {
                continue;
            }
            candidate.cost += COVERING_COST * self.footprint.share_of(candidate.rect.expand(2.0));
            if candidate.cost < least {
                best = Some(candidate);
            }
        }
        best
    }

    /// Lists the other vertices that a label could be taken to name, if it names a vertex.
    fn rivals_of(&self, anchor: Pos2) -> Vec<Pos2> {
        let is_vertex = self.vertices.iter().any(|at| at.distance(anchor) < 0.1);
        let mut rivals = self.vertices.clone();
        rivals.retain(|at| is_vertex && (2.0..NEIGHBOURHOOD).contains(&at.distance(anchor)));
        rivals
    }

    /// Joins a label to its anchor, or to the ring round that.
    fn paint_leader(&self, label: &Label, place: &Candidate) {
        let Scene {
            painter, palette, ..
        } = self.scene;
        let end = place.rect.shrink(2.0).clamp(place.anchor);
        let start = place.anchor + (label.gap - 3.0).max(0.0) * (end - place.anchor).normalized();
        let colour = label.border.filter(|&colour| colour != palette.line);
        let halo = Stroke::new(2.5, palette.paper.gamma_multiply(0.6));
        for stroke in [halo, Stroke::new(1.0, colour.unwrap_or(palette.weak))] {
            painter.line_segment([start, end], stroke);
        }
    }

    /// Returns whether a rectangle is in view, and clear of all marks and labels so far.
    pub(super) fn is_free(&self, rect: Rect) -> bool {
        let mut clearings = self.clearings.iter();
        self.scene.camera.rect.contains_rect(rect)
            && !self.taken.iter().any(|other| other.rect.intersects(rect))
            && clearings.all(|circle| rect.distance_to_pos(circle.centre) >= circle.radius)
    }

    /// Returns whether a label, or something like one, lies at a point.
    pub(super) fn covers(&self, at: Pos2) -> bool {
        self.taken.iter().any(|taken| taken.rect.contains(at))
    }

    /// Returns what explains the label or the mark at a point.
    pub(super) fn note_at(&self, at: Pos2) -> Option<&str> {
        let label = self.taken.iter().find(|taken| taken.rect.contains(at));
        let mut circles = self.clearings.iter();
        let circle = circles.find(|circle| circle.centre.distance(at) <= circle.radius + 2.0);
        let note = label.map(|label| &label.note);
        let note = note.or(circle.map(|circle| &circle.note))?;
        (!note.is_empty()).then_some(note)
    }
}

/// Returns whether a label would not be clearly nearer to its own vertex than to each rival.
fn is_misleading(candidate: &Candidate, rivals: &[Pos2]) -> bool {
    let own = candidate.rect.distance_to_pos(candidate.anchor);
    rivals.iter().any(|&rival| {
        let margin = (0.3 * rival.distance(candidate.anchor)).min(8.0);
        candidate.rect.distance_to_pos(rival) < own + margin
    })
}

/// Sets a note beside the pointer, over everything else. Its words have the colour of the paper.
pub(super) fn readout(scene: Scene, pointer: Pos2, words: LayoutJob) {
    let Scene {
        painter,
        camera,
        palette,
    } = scene;
    let galley = painter.layout_job(words);
    let size = galley.size() + 2.0 * PADDING;
    let mut corner = pointer + vec2(16.0, -size.y - 10.0);
    if corner.x + size.x > camera.rect.right() {
        corner.x = pointer.x - 16.0 - size.x;
    }
    let rect = Rect::from_min_size(corner.max(camera.rect.min), size);
    painter.rect_filled(rect, 5, palette.ink.gamma_multiply(0.92));
    painter.galley(rect.min + PADDING, galley, palette.paper);
}
