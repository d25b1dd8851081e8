//! This panel shows the sum u = network + singular functions as three live pictures.

use egui::{Align2, FontId, Rect, Role, Sense, Ui, Vec2, WidgetInfo, vec2};

use super::thumbnail;
use crate::jobs::inspection::Finding;
use crate::notation;
use crate::numerics::train::Method;
use crate::studio::study::Study;
use crate::studio::text;
use crate::studio::theme::Palette;

/// This is the room for a sign between two pictures, and for a line of text above or below one.
const SIGN: f32 = 26.0;
const LINE: f32 = 18.0;

fn range(values: &[f64]) -> [f64; 2] {
    values
        .iter()
        .fold([f64::MAX, f64::MIN], |[low, high], &value| {
            [low.min(value), high.max(value)]
        })
}

/// Returns the size of each picture's cell, and the step from one cell to the next. The cells form
/// a row, or a column in a room that is taller than wide.
fn arrange(room: Vec2) -> (Vec2, Vec2) {
    if room.x > room.y {
        let width = ((room.x - 2.0 * SIGN) / 3.0).min(2.2 * room.y);
        (vec2(width, room.y), vec2(width + SIGN, 0.0))
    } else {
        let height = ((room.y - 2.0 * SIGN) / 3.0).min(room.x + 2.0 * LINE);
        (vec2(room.x, height), vec2(0.0, height + SIGN))
    }
}

pub(in crate::studio) fn show(ui: &mut Ui, study: &Study) {
    let (whole, response) = ui.allocate_exact_size(ui.available_size(), Sense::hover());
    let (Some((question, Finding::Sum(sum))), Some(run)) = (study.sum(), &study.training) else {
        return;
    };
    let Some((_, solution)) = question.solutions.last() else {
        return;
    };
    let names = match run.case.plan().method {
        method if method.is_enriched() && sum.has_smooth_terms => {
            ["$u$", "Regular part", "Singular functions"]
        }
        Method::SeriesOnly => ["$u$", "Polynomial", "Singular functions"],
        method if method.is_enriched() => ["$u$", "Network", "Singular functions"],
        _ => ["$u$", "Network", "No singular functions"],
    };
    response.widget_info(|| {
        WidgetInfo::labeled(
            Role::Image,
            true,
            format!("u = {} + {}", names[1], names[2]),
        )
    });
    let palette = Palette::of(ui);
    let ranges = sum.parts.each_ref().map(|values| range(values));
    // One scale lets the eye add the parts. It would blank u, if they were far larger and
    // cancelled.
    let peaks = ranges.map(|[low, high]| high.max(-low));
    let common = peaks.into_iter().fold(f64::MIN_POSITIVE, f64::max);
    let (size, step) = arrange(whole.size());
    for (k, (values, [low, high])) in sum.parts.iter().zip(ranges).enumerate() {
        let centre = whole.center() + (k as f32 - 1.0) * step;
        let cell = Rect::from_center_size(centre, size);
        let peak = if k == 0 {
            common.min(2.0 * peaks[0]).max(f64::MIN_POSITIVE)
        } else {
            common
        };
        thumbnail::show(
            ui,
            cell.shrink2(vec2(4.0, LINE + 2.0)),
            &solution.problem.domain,
            &sum.mesh,
            values,
            peak,
        );
        let negligible = 2e-3 * peaks[k].max(1e-9 * common);
        let [low, high] = [low, high].map(|end| written_end(end, negligible));
        label_cell(
            ui,
            cell,
            names[k],
            size.x.max(step.x),
            format!("{low} to {high}"),
        );
        if let Some(sign) = ["=", "+"].get(k) {
            ui.painter().text(
                centre + 0.5 * step,
                Align2::CENTER_CENTER,
                sign,
                FontId::proportional(22.0),
                palette.ink,
            );
        }
    }
    response.on_hover_text(
        "The singular functions, each times its γ, come last. In the middle is all the rest: \
         what the network has learned, with any smooth terms of the series. Red is above zero, and \
         blue below.",
    );
}

/// Writes one end of a range, as zero if it is negligible.
fn written_end(end: f64, negligible: f64) -> String {
    notation::short(if end.abs() < negligible { 0.0 } else { end }, 2)
}

/// Writes a picture's name above it, cut off at `room`, and its range below it.
fn label_cell(ui: &Ui, cell: Rect, name: &str, room: f32, range: String) {
    let palette = Palette::of(ui);
    let painter = ui.painter();
    let mut name = text::typeset(name, 12.5, palette.ink);
    name.wrap = egui::text::TextWrapping::truncate_at_width(room);
    let name = painter.layout_job(name);
    let above = cell.center_top() - vec2(0.5 * name.size().x, 0.0);
    painter.galley(above, name, palette.ink);
    let below = cell.center_bottom();
    let font = FontId::proportional(11.0);
    painter.text(below, Align2::CENTER_BOTTOM, range, font, palette.weak);
}
