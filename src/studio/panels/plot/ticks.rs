//! This module places the ticks of a chart's axes, and labels them.

use egui::FontId;
use egui_plot::{AxisHints, GridInput, GridMark};

use crate::io::picture::round_step;
use crate::notation;
use crate::studio::theme::Palette;

pub(super) fn label(logarithmic: bool, GridMark { value, step_size }: GridMark) -> String {
    match (logarithmic, step_size < 1.0) {
        (true, false) => notation::power_of_ten(value as i32),
        (true, true) if step_size > 0.3 && value.abs() < 3.5 => {
            notation::short(10_f64.powf(value), 2)
        }
        (true, true) => {
            notation::scientific(10_f64.powf(value), (1.5 - step_size.log10()) as usize)
        }
        (false, _) => notation::tick(value, step_size),
    }
}

/// Returns about `count` round values. On a logarithmic axis they are whole powers, unless it shows
/// less than two of those.
pub(super) fn marks(input: &GridInput, count: f64, logarithmic: bool) -> Vec<GridMark> {
    let (low, high) = input.bounds;
    if logarithmic && (0.7..2.0).contains(&(high - low)) && count > 4.0 {
        return marks_within_decades(low, high);
    }
    let least = (high - low) / count;
    let step_size = if logarithmic && high - low > 1.5 {
        least.ceil()
    } else {
        round_step(least)
    };
    let first = (low / step_size).ceil() as i64;
    let last = (high / step_size).floor() as i64;
    (first..=last)
        .take(50)
        .map(|k| GridMark {
            value: k as f64 * step_size,
            step_size,
        })
        .collect()
}

/// Returns marks at 1, 2 and 5 times each power of ten, between two exponents.
fn marks_within_decades(low: f64, high: f64) -> Vec<GridMark> {
    let mut marks = Vec::new();
    for decade in 0..4 {
        for digit in [1.0_f64, 2.0, 5.0] {
            let value = low.floor() + f64::from(decade) + digit.log10();
            if (low..=high).contains(&value) {
                marks.push(GridMark {
                    value,
                    step_size: 0.4,
                });
            }
        }
    }
    marks
}

/// Returns a mark for each tick that a chart has chosen itself.
pub(super) fn own_marks(ticks: &[(f64, String)], step_size: f64) -> Vec<GridMark> {
    ticks
        .iter()
        .map(|&(value, _)| GridMark { value, step_size })
        .collect()
}

/// Styles an axis whose type is `size` times the usual.
pub(super) fn styled(
    hints: AxisHints<'static>,
    size: f32,
    palette: &Palette,
) -> AxisHints<'static> {
    hints
        .tick_label_font(FontId::proportional(10.5 * size))
        .tick_label_color(palette.weak)
        .label_spacing(4.0..=5.0)
}
