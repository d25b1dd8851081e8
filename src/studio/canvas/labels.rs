//! This module places labels on the canvas. The first to ask for a place gets it, and one that
//! finds none is left out.

use egui::emath::Rot2;
use egui::text::LayoutJob;
use egui::{Color32, Pos2, Rect, Stroke, StrokeKind, Vec2, vec2};

use super::Scene;
use crate::studio::text;

const PADDING: Vec2 = vec2(6.0, 2.5);

pub(super) struct Labels<'a> {
    scene: Scene<'a>,
    taken: Vec<Rect>,
}

impl<'a> Labels<'a> {
    pub(super) fn new(scene: Scene<'a>) -> Self {
        Self {
            scene,
            taken: Vec::new(),
        }
    }

    pub(super) fn reserve(&mut self, rect: Rect) {
        self.taken.push(rect);
    }

    /// Sets a label `gap` away from `anchor`, in about the given direction. With a border it is a
    /// plate.
    pub(super) fn place(
        &mut self,
        anchor: Pos2,
        direction: Vec2,
        gap: f32,
        job: LayoutJob,
        border: Option<Color32>,
    ) {
        let Scene {
            painter,
            camera,
            palette,
        } = self.scene;
        if !camera.rect.contains(anchor) {
            return;
        }
        let galley = painter.layout_job(job);
        let padding = if border.is_some() {
            PADDING
        } else {
            vec2(2.5, 0.0)
        };
        let size = galley.size() + 2.0 * padding;
        let turns: &[f32] = if border.is_some() {
            &[0.0, 0.7, -0.7, 1.6, -1.6, 3.1]
        } else {
            &[0.0]
        };
        let mut places = turns.iter().map(|&turn| {
            let direction = Rot2::from_angle(turn) * direction;
            // The label's nearest side or corner is `gap` from the anchor.
            let side = (1.5 * direction).clamp(Vec2::splat(-1.0), Vec2::splat(1.0));
            Rect::from_center_size(anchor + gap * direction + 0.5 * side * size, size)
        });
        if let Some(rect) = places.find(|&rect| self.is_free(rect)) {
            let stroke = border.map_or(Stroke::NONE, |colour| Stroke::new(1.0, colour));
            painter.rect(
                rect,
                6,
                palette.paper.gamma_multiply(0.92),
                stroke,
                StrokeKind::Inside,
            );
            painter.galley(rect.min + padding, galley, palette.ink);
            self.taken.push(rect);
        }
    }

    fn is_free(&self, rect: Rect) -> bool {
        self.scene.camera.rect.contains_rect(rect)
            && !self.taken.iter().any(|other| other.intersects(rect))
    }

    /// Sets a note beside the pointer, over everything else.
    pub(super) fn readout(&self, pointer: Pos2, source: &str) {
        let Scene {
            painter,
            camera,
            palette,
        } = self.scene;
        let galley = painter.layout_job(text::typeset(source, 12.5, palette.paper));
        let size = galley.size() + 2.0 * PADDING;
        let mut corner = pointer + vec2(16.0, -size.y - 10.0);
        if corner.x + size.x > camera.rect.right() {
            corner.x = pointer.x - 16.0 - size.x;
        }
        let rect = Rect::from_min_size(corner.max(camera.rect.min), size);
        painter.rect_filled(rect, 5, palette.ink.gamma_multiply(0.92));
        painter.galley(rect.min + PADDING, galley, palette.paper);
    }
}
