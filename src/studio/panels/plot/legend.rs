//! This module shows a chart's legend, in no more rows than leave room for the plot.

use std::sync::Arc;

use egui::text::TextWrapping;
use egui::{Galley, Sense, Shape, Stroke, Ui, vec2};

use crate::io::chart::{Key, Style};
use crate::studio::text;
use crate::studio::theme::Palette;

/// The sample of a line is this long, and its name starts this far from its start.
const SAMPLE: f32 = 18.0;
const INDENT: f32 = 22.0;
/// A row is about this high, in the usual type.
const ROW: f32 = 18.0;
/// The note "and 12 more" is about this wide, in the usual type.
const NOTE: f32 = 72.0;

/// Counts how many entries of these widths fit into so many rows.
fn count_fitting(widths: &[f32], row_width: f32, rows: usize, kept_free: f32) -> usize {
    let mut row = 1;
    let mut used = 0.0;
    for (count, &width) in widths.iter().enumerate() {
        if used > 0.0 && used + width > row_width {
            row += 1;
            used = 0.0;
        }
        used += width;
        if row > rows || row == rows && used + kept_free > row_width {
            return count;
        }
    }
    widths.len()
}

/// Shows as many keys as fit into a `height`, and names the others under the pointer. The type is
/// `size` times the usual.
pub(super) fn show(ui: &mut Ui, keys: &[Key], height: f32, size: f32) {
    let weak = Palette::of(ui).weak;
    let gap = ui.spacing().item_spacing.x;
    let row_width = ui.available_width() + gap;
    let mut names = Vec::new();
    for key in keys {
        let mut name = text::typeset(&key.name, 11.0 * size, weak);
        name.wrap = TextWrapping::truncate_at_width(ui.available_width() - INDENT - 2.0);
        names.push(ui.painter().layout_job(name));
    }
    let widths: Vec<f32> = names
        .iter()
        .map(|name| name.size().x + INDENT + gap)
        .collect();
    let rows = (height / (ROW * size)).clamp(1.0, keys.len() as f32 + 1.0) as usize;
    let mut shown = count_fitting(&widths, row_width, rows, 0.0);
    if shown < keys.len() {
        // One more row is worth its height if it completes the legend.
        shown = count_fitting(&widths, row_width, rows + 1, 0.0);
    }
    if shown < keys.len() {
        shown = count_fitting(&widths, row_width, rows, NOTE * size);
    }
    ui.horizontal_wrapped(|ui| {
        for (key, name) in keys.iter().zip(names).take(shown) {
            show_key(ui, key, name);
        }
        let rest = &keys[shown..];
        if !rest.is_empty() {
            let note = match shown {
                0 => "Legend".into(),
                _ => format!("and {} more", rest.len()),
            };
            ui.add(egui::Label::new(text::typeset(&note, 11.0 * size, weak)).extend())
                .on_hover_ui(|ui| show(ui, rest, f32::INFINITY, size));
        }
    });
}

fn show_key(ui: &mut Ui, key: &Key, name: Arc<Galley>) {
    let palette = Palette::of(ui);
    let (rect, _) = ui.allocate_exact_size(name.size() + vec2(INDENT, 0.0), Sense::hover());
    let stroke = Stroke::new(key.style.width(), palette.pen(key.colour));
    let ends = [rect.left_center(), rect.left_center() + vec2(SAMPLE, 0.0)];
    let sample = match key.style.dash() {
        Some(dash) => Shape::dashed_line(&ends, stroke, dash.min(10.0), (0.6 * dash).min(3.0)),
        None if key.style == Style::Dots => {
            let centre = ends[0].lerp(ends[1], 0.6);
            vec![Shape::circle_filled(centre, 3.5, stroke.color)]
        }
        None => vec![Shape::line_segment(ends, stroke)],
    };
    ui.painter().extend(sample);
    ui.painter()
        .galley(rect.min + vec2(INDENT, 0.0), name, palette.weak);
}
