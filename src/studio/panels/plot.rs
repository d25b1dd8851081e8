//! The plots' common look, and their logarithmic axis.

use egui::{Align2, Color32, FontId, Sense, Shape, Sides, Stroke, Ui, vec2};
use egui_plot::{AxisHints, GridInput, GridMark, HLine, HoverPosition, Line, LineStyle, Plot, Points, VLine};

use crate::io::picture::round_step;
use crate::notation;
use crate::studio::{text, theme::Palette, widgets};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Solid,
    Thin,
    Dashed,
    Dots,
    /// Dots with a line through them.
    Beads,
}

pub(super) struct Trace {
    pub(super) name: String,
    pub(super) colour: Color32,
    pub(super) style: Style,
    /// An undefined value leaves a gap.
    pub(super) points: Vec<[f64; 2]>,
}

impl Trace {
    pub(super) fn new(name: &str, colour: Color32, style: Style, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self { name: name.into(), colour, style, points: points.into_iter().collect() }
    }

    fn draw(self, plot: &mut egui_plot::PlotUi<'_>) {
        let Self { name, colour, style, points } = self;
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

/// A dashed horizontal line.
pub(super) struct Level {
    pub(super) value: f64,
    pub(super) colour: Color32,
}

/// An entry of the legend.
pub(super) struct Key {
    pub(super) name: String,
    pub(super) colour: Color32,
    pub(super) dashed: bool,
}

#[derive(Default)]
pub(super) struct Chart {
    pub(super) title: String,
    pub(super) meaning: &'static str,
    /// The present value, shown beside the title.
    pub(super) value: String,
    pub(super) keys: Vec<Key>,
    pub(super) series: Vec<Trace>,
    pub(super) levels: Vec<Level>,
    /// A vertical line.
    pub(super) mark: Option<f64>,
    pub(super) logarithmic: bool,
    /// Values outside this range do not stretch the axis.
    pub(super) limits: Option<[f64; 2]>,
    /// The horizontal axis covers at least this range.
    pub(super) span: Option<[f64; 2]>,
    pub(super) logarithmic_across: bool,
    /// Written across a plot with no curves.
    pub(super) placeholder: &'static str,
}

impl Chart {
    pub(super) fn show(mut self, ui: &mut Ui, height: f32) {
        if self.logarithmic {
            let values = self.series.iter_mut().flat_map(|series| &mut series.points).map(|point| &mut point[1]);
            values.chain(self.levels.iter_mut().map(|level| &mut level.value)).for_each(|value| *value = value.log10());
        }
        if self.logarithmic_across {
            self.series.iter_mut().flat_map(|series| &mut series.points).for_each(|point| point[0] = point[0].log10());
        }
        self.levels.retain(|level| level.value.is_finite());
        let bottom = ui.cursor().top() + height - 11.0;
        widgets::card(ui).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.spacing_mut().interact_size.y = 16.0;
            let (title, value) = (text::body(ui, &self.title), text::body(ui, &self.value));
            let title = |ui: &mut Ui| ui.add(egui::Label::new(title).truncate()).on_hover_text(self.meaning);
            Sides::new().shrink_left().show(ui, title, |ui| ui.label(value));
            ui.horizontal_wrapped(|ui| self.keys.iter().for_each(|key| key.show(ui)));
            ui.add_space(2.0);
            self.plot(ui, (bottom - ui.cursor().top()).max(40.0));
        });
    }

    fn vertical_range(&self) -> [f64; 2] {
        let points =
            self.series.iter().flat_map(|series| &series.points).map(|point| point[1]).filter(|y| y.is_finite());
        let [least, most] = self.limits.unwrap_or([f64::MIN, f64::MAX]);
        let values = points.chain(self.levels.iter().map(|level| level.value)).map(|value| value.max(least).min(most));
        let range = values.map(|value| [value; 2]).reduce(|[low, high], [value, _]| [low.min(value), high.max(value)]);
        match range {
            None if self.logarithmic => [-6.3, 0.3],
            Some([low, _]) if self.logarithmic && self.series.is_empty() => [low.floor() - 0.3, 0.3],
            Some([low, high]) if self.logarithmic => [low.floor() - 0.3, high.ceil().max(low.floor() + 1.0) + 0.3],
            None => [-0.1, 1.1],
            Some([low, high]) => {
                let size = low.abs().max(high.abs());
                let margin = if size == 0.0 { 1.0 } else { (0.12 * (high - low)).max(0.03 * size) };
                [low - margin, high + margin]
            }
        }
    }

    fn horizontal_range(&self) -> [f64; 2] {
        let places = || {
            self.series
                .iter()
                .flat_map(|series| &series.points)
                .map(|point| point[0])
                .chain(self.span.into_iter().flatten())
        };
        let [low, high] =
            [f64::min, f64::max].map(|pick| places().filter(|x| x.is_finite()).reduce(pick).unwrap_or(0.0));
        let width = if high > low { high - low } else { 10.0 };
        [low - 0.03 * width, high + 0.06 * width]
    }

    /// Gives each series an entry of the legend.
    pub(super) fn keyed(self) -> Self {
        Self { keys: self.series.iter().map(Key::of).collect(), ..self }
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
                    plot.hline(HLine::new("", value).color(colour).width(1.0).style(style).allow_hover(false));
                }
                if let Some(mark) = self.mark {
                    plot.vline(VLine::new("", mark).color(palette.weak).width(1.2).allow_hover(false));
                }
                self.series.into_iter().for_each(|series| series.draw(plot));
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
    pub(super) fn of(series: &Trace) -> Self {
        Self { name: series.name.clone(), colour: series.colour, dashed: series.style == Style::Dashed }
    }

    fn show(&self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let galley = ui.painter().layout_job(text::typeset(&self.name, 11.0, palette.weak));
        let (rect, _) = ui.allocate_exact_size(galley.size() + vec2(20.0, 0.0), Sense::hover());
        let stroke = Stroke::new(if self.dashed { 1.2 } else { 2.2 }, self.colour);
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
