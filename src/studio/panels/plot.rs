//! Draws a chart in the window.

use egui::{Align2, FontId, Sense, Shape, Sides, Stroke, Ui, vec2};
use egui_plot::{AxisHints, GridInput, GridMark, HLine, HoverPosition, Line, LineStyle, Plot, Points, VLine};

use crate::io::chart::{Chart, Key, Level, Style, Trace};
use crate::io::picture::round_step;
use crate::notation;
use crate::studio::{text, theme::Palette, widgets};

impl Trace {
    fn draw(self, plot: &mut egui_plot::PlotUi<'_>, palette: &Palette) {
        let Self { name, colour, style, points } = self;
        let colour = palette.pen(colour);
        for piece in points.split(|point| !point[1].is_finite()).filter(|piece| !piece.is_empty()) {
            let line = Line::new(name.clone(), piece.to_vec()).color(colour).allow_band(false);
            match style {
                Style::Solid | Style::Beads => plot.line(line.width(2.0)),
                Style::Thin => plot.line(line.width(1.3)),
                Style::Dashed => plot.line(line.width(1.3).style(LineStyle::Dashed { length: 6.0 })),
                Style::Dots => {}
            }
            if matches!(style, Style::Dots | Style::Beads) {
                plot.points(Points::new(name.clone(), piece.to_vec()).color(colour).radius(if points.len() == 1 {
                    4.5
                } else {
                    2.8
                }));
            }
        }
    }
}

impl Chart {
    pub(super) fn show(self, ui: &mut Ui, height: f32) {
        let bottom = ui.cursor().top() + height - 11.0;
        widgets::card(ui).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.spacing_mut().interact_size.y = 16.0;
            let (title, value) = (text::body(ui, &self.title), text::body(ui, &self.value));
            let title = |ui: &mut Ui| ui.add(egui::Label::new(title).truncate()).on_hover_text(self.meaning);
            Sides::new().shrink_left().show(ui, title, |ui| ui.label(value));
            ui.horizontal_wrapped(|ui| self.keys.iter().for_each(|key| key.show(ui)));
            ui.add_space(2.0);
            self.scaled().plot(ui, (bottom - ui.cursor().top()).max(40.0));
        });
    }

    fn plot(self, ui: &mut Ui, height: f32) {
        let (palette, logarithmic, [low, high]) = (Palette::of(ui), self.logarithmic, self.vertical_range());
        let ([left, right], logarithmic_across) = (self.horizontal_range(), self.logarithmic_across);
        let label = |logarithmic: bool, mark: GridMark| {
            if logarithmic {
                notation::power_of_ten(mark.value as i32)
            } else {
                notation::tick(mark.value, mark.step_size)
            }
        };
        let axis = |hints: AxisHints<'static>| {
            hints.tick_label_font(FontId::proportional(10.5)).tick_label_color(palette.weak).label_spacing(4.0..=5.0)
        };
        let across = axis(AxisHints::new_x()).formatter(move |mark, _| label(logarithmic_across, mark));
        let up = axis(AxisHints::new_y()).min_thickness(38.0).formatter(move |mark, _| label(logarithmic, mark));
        let (columns, rows) = (f64::from(ui.available_width()) / 80.0, f64::from(height) / 30.0);
        let empty = self.series.is_empty();
        let plot = Plot::new(&self.title)
            .height(height)
            .min_size(vec2(40.0, 40.0))
            .custom_x_axes(vec![across])
            .custom_y_axes(vec![up])
            .x_grid_spacer(move |input| {
                let least = (input.bounds.1 - input.bounds.0) / columns / 1.5;
                marks(&input, if logarithmic_across { least.ceil() } else { round_step(least) })
            })
            .y_grid_spacer(move |input| {
                let least = (input.bounds.1 - input.bounds.0) / rows;
                marks(&input, if logarithmic { least.ceil() } else { round_step(least) })
            })
            .grid_color(palette.line)
            .grid_spacing(1.0..=2.0)
            .show_background(false)
            .show_crosshair(false)
            .sense(Sense::hover())
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_drag(false)
            .allow_axis_zoom_drag(false)
            .allow_boxed_zoom(false)
            .label_formatter(move |hover| {
                let HoverPosition::NearDataPoint { plot_name, position, .. } = hover else { return None };
                let value = if logarithmic {
                    notation::scientific(10f64.powf(position.y), 3)
                } else {
                    notation::printed(position.y, 7)
                };
                Some(format!(
                    "{plot_name}\n{value} at {}",
                    notation::short(if logarithmic_across { 10f64.powf(position.x) } else { position.x }, 4)
                ))
            })
            .show(ui, move |plot| {
                plot.set_plot_bounds_x(left..=right);
                plot.set_plot_bounds_y(low..=high);
                for Level { value, colour } in self.levels {
                    let style = LineStyle::Dashed { length: 6.0 };
                    plot.hline(
                        HLine::new("", value).color(palette.pen(colour)).width(1.0).style(style).allow_hover(false),
                    );
                }
                if let Some(mark) = self.mark {
                    plot.vline(VLine::new("", mark).color(palette.weak).width(1.2).allow_hover(false));
                }
                self.series.into_iter().for_each(|series| series.draw(plot, palette));
            });
        if empty && !self.placeholder.is_empty() {
            let galley = ui.painter().layout_no_wrap(self.placeholder.into(), FontId::proportional(12.5), palette.weak);
            let rect = Align2::CENTER_CENTER.anchor_size(plot.transform.frame().center(), galley.size());
            ui.painter().rect_filled(rect.expand(5.0), 5, palette.paper);
            ui.painter().galley(rect.min, galley, palette.weak);
        }
        plot.response.accessible_name(format!("Plot: {}", self.title.replace('$', "")));
    }
}

fn marks(input: &GridInput, step_size: f64) -> Vec<GridMark> {
    let (first, last) = ((input.bounds.0 / step_size).ceil() as i64, (input.bounds.1 / step_size).floor() as i64);
    (first..=last).take(50).map(|k| GridMark { value: k as f64 * step_size, step_size }).collect()
}

impl Key {
    fn show(&self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let galley = ui.painter().layout_job(text::typeset(&self.name, 11.0, palette.weak));
        let (rect, _) = ui.allocate_exact_size(galley.size() + vec2(20.0, 0.0), Sense::hover());
        let stroke = Stroke::new(if self.dashed { 1.2 } else { 2.2 }, palette.pen(self.colour));
        let ends = [rect.left_center(), rect.left_center() + vec2(13.0, 0.0)];
        ui.painter().extend(Shape::dashed_line(&ends, stroke, if self.dashed { 5.0 } else { 13.0 }, 3.0));
        ui.painter().galley(rect.min + vec2(17.0, 0.0), galley, palette.weak);
    }
}

/// Stacks charts in the height that is left. The panel scrolls if that is too little.
pub(super) fn stack(ui: &mut Ui, charts: Vec<Chart>) {
    let gaps = ui.spacing().item_spacing.y * (charts.len() as f32 - 1.0);
    let height = ((ui.available_height() - gaps - 1.0) / charts.len() as f32).floor().clamp(150.0, 700.0);
    for chart in charts {
        chart.show(ui, height);
    }
}
