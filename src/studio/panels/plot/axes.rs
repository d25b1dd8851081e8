//! This module hands a chart's ticks to `egui_plot`.

use egui::FontId;
use egui_plot::{AxisHints, GridMark};

use crate::io::chart::{Axis, Tick};
use crate::studio::theme::Palette;

/// The labels of the ticks have this size of type, and a digit of it is about so wide.
const TYPE_SIZE: f32 = 10.5;
pub(super) const DIGIT_WIDTH: f32 = 6.0;

/// Returns a mark for each tick. `egui_plot` drops a label that is wider than its mark's step, so
/// each claims the whole axis.
pub(super) fn marks(ticks: &[Tick], axis: Axis) -> Vec<GridMark> {
    let marks = ticks.iter().map(|tick| GridMark {
        value: tick.at,
        step_size: axis.high - axis.low,
    });
    marks.collect()
}

/// Labels an axis with its ticks, in type that is `size` times the usual.
pub(super) fn labelled(
    hints: AxisHints<'static>,
    ticks: Vec<Tick>,
    size: f32,
    palette: &Palette,
) -> AxisHints<'static> {
    hints
        .tick_label_font(FontId::proportional(TYPE_SIZE * size))
        .tick_label_color(palette.weak)
        .label_spacing(4.0..=5.0)
        .formatter(move |mark, _| {
            let tick = ticks.iter().find(|tick| tick.at == mark.value);
            tick.map(|tick| tick.label.clone()).unwrap_or_default()
        })
}
