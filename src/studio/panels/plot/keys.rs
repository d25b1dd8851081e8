//! This module lets the keyboard read a plot and zoom it.
//!
//! A plot with the focus has a *cursor* at one place of its horizontal axis. The arrows move it from
//! point to point, and + and − zoom about it. All places here are as they are drawn.

use egui::{Id, Key, Ui};

use crate::io::chart::Chart;
use crate::studio::widgets;

/// An arrow passes over the points within this share of the range in sight.
const STEP: f64 = 0.02;
/// With Shift, an arrow goes so many times as far.
const STRIDE: f64 = 10.0;
/// The keys zoom in no further than to this share of the whole range.
const NARROWEST: f64 = 1e-4;

/// Lists the places of all points of a chart, from left to right.
fn places(chart: &Chart) -> Vec<f64> {
    let points = chart.series.iter().flat_map(|trace| &trace.points);
    let mut places: Vec<f64> = points
        .filter(|[x, y]| x.is_finite() && y.is_finite())
        .map(|&[x, _]| x)
        .collect();
    places.sort_by(f64::total_cmp);
    places
}

/// Returns the first place that is at least a `distance` from the cursor, or else the last on that
/// side. A negative distance goes to the left.
fn place_beyond(places: &[f64], cursor: f64, distance: f64) -> f64 {
    let target = cursor + distance;
    let index = if distance > 0.0 {
        places.partition_point(|&place| place < target)
    } else {
        let beyond = places.partition_point(|&place| place <= target);
        beyond.saturating_sub(1)
    };
    places[index.min(places.len() - 1)]
}

/// Returns how many times + was pressed in this frame, less the times that − was.
fn zoom_steps(ui: &Ui) -> isize {
    let unshifted = ui.input(|input| input.num_presses(Key::Equals));
    widgets::net_presses(ui, Key::Minus, Key::Plus) + unshifted.cast_signed()
}

impl Chart {
    /// Acts on the keys for a scaled chart whose plot has the focus under this `id`. Returns the
    /// cursor, unless the chart has no point.
    pub(super) fn follow_keys(&self, ui: &Ui, id: Id) -> Option<f64> {
        widgets::keep_arrows(ui, id);
        let places = places(self);
        let [left, right] = self.horizontal_range();
        let width = right - left;
        // Until the cursor has been moved, it keeps to the newest point in sight.
        let newest = places.iter().rfind(|&&place| place <= right);
        let newest = *newest.or(places.first())?;
        let moved_to = ui.data(|data| data.get_temp(id));
        let mut cursor = moved_to
            .filter(|place| (left..=right).contains(place))
            .unwrap_or(newest);

        let is_striding = ui.input(|input| input.modifiers.shift);
        let reach = STEP * width * if is_striding { STRIDE } else { 1.0 };
        let moves = widgets::net_presses(ui, Key::ArrowLeft, Key::ArrowRight);
        for _ in 0..moves.abs() {
            cursor = place_beyond(&places, cursor, reach * moves.signum() as f64);
            ui.data_mut(|data| data.insert_temp(id, cursor));
        }
        let steps = zoom_steps(ui);
        let has_left_sight = moves != 0 && !(left..=right).contains(&cursor);
        if steps != 0 || has_left_sight {
            self.zoom_about(ui, cursor, width * 0.5_f64.powi(steps as i32));
            ui.ctx().request_repaint();
        }
        Some(cursor)
    }

    /// Brings a range of some `width` round the cursor into sight, and fits the vertical axis to the
    /// points in it.
    fn zoom_about(&self, ui: &Ui, cursor: f64, width: f64) {
        let mut chart = self.clone();
        chart.zoom = None;
        let [first, last] = chart.horizontal_range();
        let whole = last - first;
        // Rounding must not leave a zoom that shows all but everything.
        if width > 0.99 * whole {
            return self.forget_zoom(ui);
        }
        let width = width.max(NARROWEST * whole);
        let left = (cursor - 0.5 * width).min(last - width).max(first);
        let right = left + width;
        for trace in &mut chart.series {
            trace.points.retain(|[x, _]| (left..=right).contains(x));
        }
        self.keep_zoom(ui, [left, right], chart.vertical_range());
    }
}
