//! This module lays the probe line across the domain, and lets the keyboard reach its ends.

use egui::{Id, Rect, Role, Sense, Ui, Vec2, WidgetInfo};

use super::{Canvas, canvas_id};
use crate::math::Point;
use crate::studio::outline::Outlines;
use crate::studio::{outline, text};

/// The line is tried at these shares of the drawing's height. Few drawings have an edge at one.
const HEIGHTS: [f64; 8] = [0.56, 0.52, 0.44, 0.68, 0.32, 0.82, 0.18, 0.04];
/// A later height must give a line that is this many times as long.
const CLEARLY_LONGER: f64 = 1.25;
pub(super) const END_NAMES: [&str; 2] = ["A", "B"];

/// Returns a long, level line that lies wholly inside the domain.
pub(in crate::studio) fn usual_probe(outlines: &Outlines) -> [Point; 2] {
    let [low, high] = outline::bounds(outlines).unwrap_or_default();
    let polygons = outline::boundary_polygons(outlines);
    let mut line = [low, high];
    let mut longest = 0.0;
    for share in HEIGHTS {
        let y = low.im + share * (high - low).im;
        for [left, right] in outline::stretches_inside(&polygons, y) {
            if right - left > CLEARLY_LONGER * longest {
                longest = right - left;
                line = [0.08, 0.92].map(|along| Point::new(left + along * longest, y));
            }
        }
    }
    line
}

/// Returns the id by which an end of the line has the keyboard's focus.
pub(super) fn end_id(end: usize) -> Id {
    canvas_id().with(("probe", end))
}

impl Canvas {
    /// Lays the line afresh if one of its ends is outside the domain.
    pub(super) fn keep_probe_inside(&mut self, outlines: &Outlines) {
        let polygons = outline::boundary_polygons(outlines);
        let is_inside = self.probe.iter().all(|end| {
            let mut stretches = outline::stretches_inside(&polygons, end.im).into_iter();
            stretches.any(|[left, right]| (left..=right).contains(&end.re))
        });
        if !is_inside {
            self.probe = usual_probe(outlines);
        }
    }

    /// Makes each end a stop for the Tab key. Returns the one that has the focus.
    pub(super) fn offer_probe_ends(&mut self, ui: &Ui) -> Option<usize> {
        let mut focused = None;
        for (end, at) in self.probe.into_iter().enumerate() {
            let centre = self.camera.screen_from_user(at);
            let rect = Rect::from_center_size(centre, Vec2::splat(18.0));
            let response = ui.interact(rect, end_id(end), Sense::focusable_noninteractive());
            let name = format!("End {} of the line, at {}", END_NAMES[end], text::point(at));
            response.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, &name));
            if response.gained_focus() {
                self.camera.keep_in_view(at);
            }
            if response.has_focus() {
                focused = Some(end);
            }
        }
        focused
    }
}

#[cfg(test)]
#[test]
fn the_usual_line_is_inside_every_preset() {
    for preset in crate::io::presets() {
        let draft = preset.case().draft;
        let domain = draft.domain().unwrap();
        let [from, to] = usual_probe(&draft.outlines);
        for step in 0..=20 {
            let point = from + (to - from) * (f64::from(step) / 20.0);
            let is_inside = domain.contains(domain.unit_from_user(point));
            assert!(is_inside && from != to, "{} at {point}", draft.title);
        }
    }
}
