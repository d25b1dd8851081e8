//! With nothing selected, the strip shows how the conditions are drawn.

use egui::{Align, Layout, Rect, Sense, Stroke, Ui, vec2};

use crate::geometry::Role;
use crate::io::picture::signs;
use crate::model::Draft;
use crate::physics::diffusion::Condition;
use crate::studio::canvas::{boundary, notes};
use crate::studio::theme::Palette;

/// An entry of the legend needs this much of a row for its full name.
const ROOM_FOR_ENTRY: f32 = 130.0;
/// The legend's row is so low that two lines of a hint fit below it.
const LEGEND_HEIGHT: f32 = 18.0;

/// Shows how the two usual conditions are drawn, and any other that is in use. A narrow strip has
/// shorter names.
pub(super) fn show(ui: &mut Ui, draft: &Draft) {
    let palette = Palette::of(ui);
    let mut conditions = draft.kind.entry().conditions.to_vec();
    conditions
        .retain(|condition| Condition::PLAIN.contains(condition) || is_used(draft, *condition));
    let is_wide = ui.available_width() >= ROOM_FOR_ENTRY * (conditions.len() + 1) as f32;
    let size = vec2(ui.available_width(), LEGEND_HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        for condition in conditions {
            let (rect, sample) = ui.allocate_exact_size(vec2(22.0, 14.0), Sense::hover());
            swatch(ui, rect, condition);
            sample.on_hover_text(notes::condition(condition));
            let noun = if is_wide { " edge" } else { "" };
            ui.label(format!("{}{noun}", condition.title()));
            ui.add_space(6.0);
        }
        let (rect, sample) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
        ui.painter()
            .circle_stroke(rect.center(), 6.0, Stroke::new(2.0, palette.singular));
        sample.on_hover_text(notes::SINGULAR_CORNER);
        ui.label(if is_wide {
            "Singular corner"
        } else {
            "Singularity"
        });
    });
}

/// Paints a piece of an edge. It lies lower if it has signs above it.
fn swatch(ui: &Ui, rect: Rect, condition: Condition) {
    let palette = Palette::of(ui);
    let marks = signs::sample(condition, rect.width().into());
    let start = rect.left_center() + vec2(0.0, if marks.is_empty() { 0.0 } else { 5.0 });
    for line in marks {
        let points = line.iter().map(|p| start + vec2(p.re as f32, -p.im as f32));
        ui.painter().line(
            points.collect(),
            Stroke::new(1.2, palette.condition(condition)),
        );
    }
    let ends = [start, start + vec2(rect.width(), 0.0)];
    boundary::edge(ui.painter(), palette, &ends, condition);
}

fn is_used(draft: &Draft, condition: Condition) -> bool {
    draft
        .outlines
        .iter()
        .filter(|ring| ring.role == Role::Boundary)
        .flatten()
        .any(|vertex| vertex.condition == condition)
}
