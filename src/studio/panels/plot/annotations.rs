//! This module writes over a chart: the stretches' names, the placeholder, and the values under the
//! pointer or at the keyboard's cursor.

use egui::{Align2, FontId, Pos2, Rect, Stroke, Ui, vec2};
use egui_plot::{PlotPoint, PlotResponse};

use crate::io::chart::{Chart, Trace};
use crate::notation;
use crate::studio::text;
use crate::studio::theme::Palette;

/// The values of at most so many curves are listed under the pointer.
const MOST_READINGS: usize = 8;

/// This is the point of one curve that is nearest to the pointer.
struct NearPoint<'a> {
    trace: &'a Trace,
    /// This is where it is drawn, in the plot's coordinates.
    point: [f64; 2],
}

pub(super) struct Annotations<'a> {
    pub(super) ui: &'a Ui,
    pub(super) chart: &'a Chart,
    pub(super) plot: &'a PlotResponse<()>,
}

impl Annotations<'_> {
    /// Writes over the plot. The keyboard's `cursor` is a place on the horizontal axis, as drawn.
    pub(super) fn show(&self, cursor: Option<f64>) {
        let frame = *self.plot.transform.frame();
        for stretch in &self.chart.stretches {
            let from = frame.x_range().clamp(self.screen_x(stretch.from));
            let to = frame.x_range().clamp(self.screen_x(stretch.to));
            let at = Pos2::new(from.midpoint(to), frame.top() - 1.0);
            self.write(stretch.name, 10.5, Align2::CENTER_BOTTOM, at, to - from);
        }
        if self.chart.series.is_empty() {
            let words = self.chart.placeholder;
            self.write(
                words,
                12.5,
                Align2::CENTER_CENTER,
                frame.center(),
                f32::INFINITY,
            );
        }
        if let Some(pointer) = self.plot.response.hover_pos()
            && !self.plot.response.dragged()
        {
            self.read_off(pointer, Rect::from_center_size(pointer, vec2(24.0, 24.0)));
        } else if let Some(cursor) = cursor
            && self.ui.is_rect_visible(frame)
        {
            self.read_at_cursor(cursor, frame);
        }
    }

    /// Draws the keyboard's cursor, and lists the values there beside the plot.
    fn read_at_cursor(&self, cursor: f64, frame: Rect) {
        let x = self.screen([cursor, 0.0]).x;
        let stroke = Stroke::new(1.0, Palette::of(self.ui).accent);
        let painter = self.ui.painter().with_clip_rect(frame);
        painter.vline(x, frame.y_range(), stroke);
        // Across, the cursor is exactly on a point, which a nearer height must not outweigh.
        let pointer = Pos2::new(x, self.height_at(cursor).unwrap_or(frame.center().y));
        self.read_off(pointer, frame.expand2(vec2(0.0, 18.0)));
    }

    /// Returns the height on the screen of a point that is drawn at this very place.
    fn height_at(&self, place: f64) -> Option<f32> {
        let mut points = self.chart.series.iter().flat_map(|trace| &trace.points);
        let point = points.find(|[x, y]| *x == place && y.is_finite())?;
        Some(self.screen(*point).y)
    }

    fn screen(&self, point: [f64; 2]) -> Pos2 {
        self.plot
            .transform
            .position_from_point(&PlotPoint::from(point))
    }

    /// Returns where a value of the horizontal axis is on the screen.
    fn screen_x(&self, value: f64) -> f32 {
        self.screen([self.chart.drawn_from_value(value), 0.0]).x
    }

    /// Writes on a pale plate, if the words are narrower than `room`.
    fn write(&self, words: &str, size: f32, align: Align2, at: Pos2, room: f32) {
        let palette = Palette::of(self.ui);
        let painter = self.ui.painter();
        let galley = painter.layout_no_wrap(words.into(), FontId::proportional(size), palette.weak);
        let rect = align.anchor_size(at, galley.size());
        if rect.width() < room {
            let plate = rect.expand2(vec2(2.0, 0.0));
            painter.rect_filled(plate, 3, palette.paper.gamma_multiply(0.8));
            painter.galley(rect.min, galley, palette.weak);
        }
    }

    /// Measures how far a point is from the pointer. The vertical distance counts for little.
    fn gap(&self, point: [f64; 2], pointer: Pos2) -> f32 {
        let offset = self.screen(point) - pointer;
        offset.x.abs() + 0.05 * offset.y.abs()
    }

    fn nearest<'t>(&self, trace: &'t Trace, pointer: Pos2) -> Option<NearPoint<'t>> {
        let near = trace.points.iter().copied().filter(|&point| {
            point[1].is_finite() && (self.screen(point).x - pointer.x).abs() < 25.0
        });
        let point = near.min_by(|&a, &b| self.gap(a, pointer).total_cmp(&self.gap(b, pointer)))?;
        Some(NearPoint { trace, point })
    }

    /// Marks the points near the pointer, and lists their values in a tooltip beside `anchor`.
    fn read_off(&self, pointer: Pos2, anchor: Rect) {
        let ui = self.ui;
        let palette = Palette::of(ui);
        let traces = self.chart.series.iter();
        let mut near: Vec<_> = traces
            .filter_map(|trace| self.nearest(trace, pointer))
            .collect();
        near.sort_by(|a, b| {
            let [a, b] = [a, b].map(|near| self.screen(near.point).distance(pointer));
            a.total_cmp(&b)
        });
        let unlisted = near.len().saturating_sub(MOST_READINGS);
        near.truncate(MOST_READINGS);
        let Some(nearest) = near.first() else {
            return;
        };
        let mut lines = vec![self.place_in_words(nearest.point[0])];
        near.sort_by(|a, b| b.point[1].total_cmp(&a.point[1]));
        let painter = ui.painter().with_clip_rect(*self.plot.transform.frame());
        for NearPoint { trace, point } in near {
            painter.circle_filled(self.screen(point), 3.5, palette.pen(trace.colour));
            let value = if self.chart.logarithmic {
                notation::scientific(10f64.powf(point[1]), 3)
            } else {
                notation::printed(point[1], 7)
            };
            lines.push(format!("{}: {value}", trace.name));
        }
        if unlisted > 0 {
            lines.push(format!("and {unlisted} further off"));
        }
        let words = text::typeset(&lines.join("\n"), 12.0, palette.ink);
        egui::Tooltip::always_open(
            ui.ctx().clone(),
            ui.layer_id(),
            self.plot.response.id,
            anchor,
        )
        .show(|ui| ui.add(egui::Label::new(words).extend()));
    }

    fn place_in_words(&self, at: f64) -> String {
        match self.chart.value_from_drawn(at) {
            (Some(stretch), value) => {
                format!("{}, step {}", stretch.name, (value - stretch.from).round())
            }
            (None, value) => format!("At {} {}", notation::short(value, 4), self.chart.across),
        }
    }
}
