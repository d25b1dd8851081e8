//! Draws a chart in the window, with the values under the pointer, and a zoom that holds while the curves grow.

use std::sync::Arc;

use egui::{
    Align2, Area, Context, FontId, Frame, Id, Order, PointerButton, Pos2, Rect, Role, Sense, Shape,
    Sides, Stroke, Ui, WidgetInfo, vec2,
};
use egui_plot::{
    AxisHints, GridInput, GridMark, HLine, Line, LineStyle, Plot, PlotBounds, PlotPoint,
    PlotResponse, Points, VLine,
};

use crate::io::chart::{Chart, Key, Level, Mark, Style, Trace};
use crate::io::picture::round_step;
use crate::notation;
use crate::notation::maths;
use crate::studio::controls::Controls;
use crate::studio::state::{Command, Product};
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};

/// The most curves whose values are listed under the pointer.
const MOST_READINGS: usize = 8;
/// The least height of a chart in a stack.
pub(super) const LOWEST: f32 = 150.0;
/// How much larger the type of an enlarged chart is.
const LARGE: f32 = 1.45;

/// The range in sight: across in the chart's own values, which stay put as an axis stretches, and upwards as drawn.
#[derive(Clone, Copy, Default)]
struct Zoom {
    across: [f64; 2],
    up: [f64; 2],
    /// Of the axis that it was made on. On the other kind it would mean nothing.
    is_stretched: bool,
}

impl Trace {
    fn draw(&self, plot: &mut egui_plot::PlotUi<'_>, palette: &Palette) {
        let Self {
            name,
            colour,
            style,
            points,
        } = self;
        let colour = palette.pen(*colour);
        for piece in points
            .split(|point| !point[1].is_finite())
            .filter(|piece| !piece.is_empty())
        {
            let line = Line::new(name.clone(), piece.to_vec())
                .color(colour)
                .allow_band(false)
                .allow_hover(false);
            match style {
                Style::Solid | Style::Beads => plot.line(line.width(2.0)),
                Style::Thin => plot.line(line.width(1.3)),
                Style::Dashed => {
                    plot.line(line.width(1.3).style(LineStyle::Dashed { length: 6.0 }))
                }
                Style::Dots => {}
            }
            if matches!(style, Style::Dots | Style::Beads) || points.len() == 1 {
                let radius = if points.len() == 1 && *style == Style::Dots {
                    4.5
                } else {
                    2.8
                };
                plot.points(
                    Points::new(name.clone(), piece.to_vec())
                        .color(colour)
                        .radius(radius)
                        .allow_hover(false),
                );
            }
        }
    }
}

/// The charts of this frame, each with the zoom that it has.
#[derive(Clone, Default)]
struct InView(Vec<Arc<Chart>>);

/// The title of the chart that fills the window.
#[derive(Clone, Default)]
struct Enlarged(String);

fn window_id() -> Id {
    Id::unique("plots")
}

/// Ends a frame, and gives the charts that it has shown. One of them may fill `room`.
pub(in crate::studio) fn finish(
    ctx: &Context,
    room: Rect,
    controls: &mut Controls,
) -> Vec<Arc<Chart>> {
    let (InView(charts), enlarged) = ctx.data_mut(|data| {
        (
            data.remove_temp(window_id()).unwrap_or_default(),
            data.get_temp::<Enlarged>(window_id()),
        )
    });
    let Some(index) =
        enlarged.and_then(|Enlarged(title)| charts.iter().position(|chart| chart.title == title))
    else {
        shrink(ctx);
        return charts;
    };
    Area::new(window_id())
        .fixed_pos(room.min)
        .order(Order::Middle)
        .show(ctx, |ui| {
            ui.set_min_size(room.size());
            ui.set_max_size(room.size());
            ui.painter().rect_filled(room, 0, Palette::of(ui).panel);
            Frame::new().inner_margin(8).show(ui, |ui| {
                charts[index].card(ui, room.height() - 18.0, LARGE, |ui| {
                    if ui
                        .button("Close")
                        .on_hover_text("Escape does the same")
                        .clicked()
                    {
                        shrink(ui.ctx());
                    }
                    let command = Command::Export(Product::Plot(index));
                    controls.control(ui, command, |ui| ui.button("Export…"));
                });
            });
        });
    charts
}

/// Returns whether a chart was enlarged.
pub(in crate::studio) fn shrink(ctx: &Context) -> bool {
    ctx.data_mut(|data| data.remove_temp::<Enlarged>(window_id()))
        .is_some()
}

/// A button with two arrows that point apart.
fn enlarge_button(ui: &mut Ui, title: &str) {
    let (rect, response) = ui.allocate_exact_size(vec2(16.0, 16.0), Sense::click());
    response.widget_info(|| {
        WidgetInfo::labeled(
            Role::Button,
            true,
            format!("Enlarge {}", maths::plain(title)),
        )
    });
    let palette = Palette::of(ui);
    let stroke = Stroke::new(
        1.2,
        if response.hovered() || response.has_focus() {
            palette.accent
        } else {
            palette.weak
        },
    );
    for sign in [1.0, -1.0] {
        let at = |x: f32, y: f32| rect.center() + sign * vec2(x, y);
        ui.painter()
            .line(vec![at(1.0, -5.0), at(5.0, -5.0), at(5.0, -1.0)], stroke);
        ui.painter()
            .line_segment([at(1.2, -1.2), at(5.0, -5.0)], stroke);
    }
    if response
        .on_hover_text("Fill the window with this plot, or export it")
        .clicked()
    {
        ui.data_mut(|data| data.insert_temp(window_id(), Enlarged(title.into())));
    }
}

impl Chart {
    fn zoom_id(&self) -> Id {
        Id::unique(("zoom", &self.title))
    }

    pub(super) fn show(mut self, ui: &mut Ui, height: f32) {
        let zoom = ui.data(|data| data.get_temp::<Zoom>(self.zoom_id()));
        let zoom =
            zoom.filter(|zoom| !self.series.is_empty() && zoom.is_stretched == self.is_stretched);
        self.zoom = zoom.map(|zoom| [zoom.across.map(|x| self.drawn_from_value(x)), zoom.up]);
        if self.zoom.is_none() {
            ui.data_mut(|data| data.remove::<Zoom>(self.zoom_id()));
        }
        let has_curves = !self.series.is_empty();
        self.card(ui, height, 1.0, |ui| {
            if has_curves {
                enlarge_button(ui, &self.title);
            }
        });
        if has_curves {
            ui.data_mut(|data| {
                data.get_temp_mut_or_default::<InView>(window_id())
                    .0
                    .push(Arc::new(self))
            });
        }
    }

    /// Its type is `size` times the usual.
    fn card(&self, ui: &mut Ui, height: f32, size: f32, buttons: impl FnOnce(&mut Ui)) {
        let bottom = ui.cursor().top() + height - 11.0;
        widgets::card(ui).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.spacing_mut().interact_size.y = 16.0;
            let [title, value] = [&self.title, &self.value]
                .map(|words| text::typeset(words, size * theme::BODY, Palette::of(ui).ink));
            let meaning = format!(
                "{}\n\nDrag a box to zoom in, and double-click to see it all.",
                self.meaning
            );
            let title = |ui: &mut Ui| {
                ui.add(egui::Label::new(title).wrap())
                    .on_hover_text(meaning)
            };
            Sides::new().shrink_left().show(ui, title, |ui| {
                buttons(ui);
                ui.label(value);
                if self.zoom.is_some() && ui.small_button("Zoom out").clicked() {
                    ui.data_mut(|data| data.remove::<Zoom>(self.zoom_id()));
                }
            });
            ui.horizontal_wrapped(|ui| self.keys.iter().for_each(|key| key.show(ui, size)));
            // The stretches' names stand above the frame.
            ui.add_space(if self.stretches.is_empty() { 2.0 } else { 12.0 });
            self.clone()
                .scaled()
                .plot(ui, (bottom - ui.cursor().top()).max(60.0), size);
        });
    }

    fn plot(&self, ui: &mut Ui, height: f32, size: f32) {
        let palette = Palette::of(ui);
        let id = self.zoom_id();
        let [left, right] = self.horizontal_range();
        let [low, high] = self.vertical_range();
        let bounds = PlotBounds::from_min_max([left, low], [right, high]);
        let columns = f64::from(ui.available_width() / size.powi(2)) / 53.0;
        let rows = f64::from(height / size.powi(2)) / 30.0;
        let ticks = self.own_ticks(columns);
        let axis = |hints: AxisHints<'static>| {
            hints
                .tick_label_font(FontId::proportional(10.5 * size))
                .tick_label_color(palette.weak)
                .label_spacing(4.0..=5.0)
        };
        let labels = ticks.clone().unwrap_or_default();
        let is_stretched = self.is_stretched;
        let [across, up] = [self.logarithmic_across, self.logarithmic];
        let below = axis(AxisHints::new_x()).formatter(move |mark, _| {
            match labels.iter().find(|tick| tick.0 == mark.value) {
                Some((_, label)) => label.clone(),
                None => label(across, mark),
            }
        });
        let beside = axis(AxisHints::new_y())
            .min_thickness(38.0 * size)
            .formatter(move |mark, _| label(up, mark));
        let plot = Plot::new((&self.title, size.to_bits()))
            .height(height)
            .min_size(vec2(40.0, 40.0))
            .custom_x_axes(vec![below])
            .custom_y_axes(vec![beside])
            .x_grid_spacer(move |input| {
                let own = |ticks: &Vec<(f64, String)>| {
                    ticks
                        .iter()
                        .map(|&(value, _)| GridMark {
                            value,
                            step_size: right - left,
                        })
                        .collect()
                };
                ticks
                    .as_ref()
                    .map_or_else(|| marks(&input, columns, across), own)
            })
            .y_grid_spacer(move |input| marks(&input, rows, up))
            .show_grid([!is_stretched, true])
            .grid_color(palette.line)
            .grid_spacing(1.0..=2.0)
            .show_background(false)
            .show_crosshair(false)
            .show_x(false)
            .show_y(false)
            .sense(Sense::CLICK | Sense::DRAG)
            .allow_scroll(false)
            .allow_axis_zoom_drag(false)
            .allow_double_click_reset(false)
            .boxed_zoom_pointer_button(PointerButton::Primary)
            .pan_pointer_button(PointerButton::Secondary)
            .show(ui, |plot| {
                plot.set_plot_bounds(bounds);
                self.draw_into(plot, palette);
            });
        let shown = *plot.transform.bounds();
        if plot.response.double_clicked() {
            ui.data_mut(|data| data.remove::<Zoom>(id));
        } else if shown != bounds && (plot.response.hovered() || plot.response.drag_stopped()) {
            let across = [shown.min()[0], shown.max()[0]].map(|at| self.value_from_drawn(at).1);
            ui.data_mut(|data| {
                data.insert_temp(
                    id,
                    Zoom {
                        across,
                        up: [shown.min()[1], shown.max()[1]],
                        is_stretched,
                    },
                )
            });
        }
        self.annotate(ui, &plot);
        plot.response.widget_info(|| {
            WidgetInfo::labeled(
                Role::Figure,
                true,
                format!("Plot: {}", self.title.replace('$', "")),
            )
        });
    }

    fn draw_into(&self, plot: &mut egui_plot::PlotUi<'_>, palette: &Palette) {
        for &Level { value, colour } in &self.levels {
            let style = LineStyle::Dashed { length: 6.0 };
            plot.hline(
                HLine::new("", value)
                    .color(palette.pen(colour))
                    .width(1.0)
                    .style(style)
                    .allow_hover(false),
            );
        }
        let borders = self
            .stretches
            .iter()
            .skip(1)
            .map(|stretch| (self.drawn_from_value(stretch.from), palette.weak));
        for (at, colour) in self
            .marks
            .iter()
            .map(|&Mark { at, colour }| (at, palette.pen(colour)))
            .chain(borders)
        {
            plot.vline(
                VLine::new("", at)
                    .color(colour)
                    .width(1.0)
                    .allow_hover(false),
            );
        }
        self.series
            .iter()
            .for_each(|series| series.draw(plot, palette));
    }

    /// Writes the stretches' names, the placeholder, and the values under the pointer.
    fn annotate(&self, ui: &Ui, plot: &PlotResponse<()>) {
        let palette = Palette::of(ui);
        let frame = *plot.transform.frame();
        let screen = |point: [f64; 2]| plot.transform.position_from_point(&PlotPoint::from(point));
        let write = |words: &str, size: f32, align: Align2, at: Pos2, room: f32| {
            let galley =
                ui.painter()
                    .layout_no_wrap(words.into(), FontId::proportional(size), palette.weak);
            let rect = align.anchor_size(at, galley.size());
            if rect.width() < room {
                ui.painter().rect_filled(
                    rect.expand2(vec2(2.0, 0.0)),
                    3,
                    palette.paper.gamma_multiply(0.8),
                );
                ui.painter().galley(rect.min, galley, palette.weak);
            }
        };
        for stretch in &self.stretches {
            let [from, to] = [stretch.from, stretch.to].map(|x| {
                frame
                    .x_range()
                    .clamp(screen([self.drawn_from_value(x), 0.0]).x)
            });
            write(
                stretch.name,
                10.5,
                Align2::CENTER_BOTTOM,
                Pos2::new(from.midpoint(to), frame.top() - 1.0),
                to - from,
            );
        }
        if self.series.is_empty() {
            write(
                self.placeholder,
                12.5,
                Align2::CENTER_CENTER,
                frame.center(),
                f32::INFINITY,
            );
        }
        let Some(pointer) = plot
            .response
            .hover_pos()
            .filter(|_| !plot.response.dragged())
        else {
            return;
        };
        let nearest = |trace: &Trace| {
            let gap = |point: &[f64; 2]| {
                (screen(*point).x - pointer.x).abs() + 0.05 * (screen(*point).y - pointer.y).abs()
            };
            let near = |point: &&[f64; 2]| {
                point[1].is_finite() && (screen(**point).x - pointer.x).abs() < 25.0
            };
            trace
                .points
                .iter()
                .filter(near)
                .min_by(|a, b| gap(a).total_cmp(&gap(b)))
                .copied()
        };
        let mut readings: Vec<_> = self
            .series
            .iter()
            .filter_map(|trace| Some((trace, nearest(trace)?)))
            .collect();
        readings.sort_by(|a, b| {
            screen(a.1)
                .distance(pointer)
                .total_cmp(&screen(b.1).distance(pointer))
        });
        let unlisted = readings.len().saturating_sub(MOST_READINGS);
        readings.truncate(MOST_READINGS);
        let Some(&(_, [at, _])) = readings.first() else {
            return;
        };
        let mut lines = vec![match self.value_from_drawn(at) {
            (Some(stretch), value) => {
                format!("{}, step {}", stretch.name, (value - stretch.from).round())
            }
            (None, value) => format!("At {} {}", notation::short(value, 4), self.across),
        }];
        readings.sort_by(|a, b| b.1[1].total_cmp(&a.1[1]));
        for (trace, point) in readings {
            ui.painter().with_clip_rect(frame).circle_filled(
                screen(point),
                3.5,
                palette.pen(trace.colour),
            );
            let value = if self.logarithmic {
                notation::scientific(10f64.powf(point[1]), 3)
            } else {
                notation::printed(point[1], 7)
            };
            lines.push(format!("{}: {value}", trace.name));
        }
        lines.extend((unlisted > 0).then(|| format!("and {unlisted} further off")));
        egui::Tooltip::always_open(
            ui.ctx().clone(),
            ui.layer_id(),
            plot.response.id,
            Rect::from_center_size(pointer, vec2(24.0, 24.0)),
        )
        .show(|ui| {
            ui.add(egui::Label::new(text::typeset(&lines.join("\n"), 12.0, palette.ink)).extend())
        });
    }
}

fn label(logarithmic: bool, GridMark { value, step_size }: GridMark) -> String {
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

/// About so many round values. On a logarithmic axis they are whole powers, unless it shows less than two of those.
fn marks(
    &GridInput {
        bounds: (low, high),
        ..
    }: &GridInput,
    count: f64,
    logarithmic: bool,
) -> Vec<GridMark> {
    let least = (high - low) / count;
    if logarithmic && (0.7..2.0).contains(&(high - low)) && count > 4.0 {
        let values = (0..4).flat_map(|k| {
            [1.0, 2.0, 5.0].map(|digit: f64| low.floor() + f64::from(k) + digit.log10())
        });
        let values = values.filter(|value| (low..=high).contains(value));
        return values
            .map(|value| GridMark {
                value,
                step_size: 0.4,
            })
            .collect();
    }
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

impl Key {
    fn show(&self, ui: &mut Ui, size: f32) {
        let palette = Palette::of(ui);
        let galley = ui
            .painter()
            .layout_job(text::typeset(&self.name, 11.0 * size, palette.weak));
        let (rect, _) = ui.allocate_exact_size(galley.size() + vec2(20.0, 0.0), Sense::hover());
        let stroke = Stroke::new(
            if matches!(self.style, Style::Dashed | Style::Thin) {
                1.2
            } else {
                2.2
            },
            palette.pen(self.colour),
        );
        let ends = [rect.left_center(), rect.left_center() + vec2(13.0, 0.0)];
        ui.painter().extend(match self.style {
            Style::Dots => vec![Shape::circle_filled(
                ends[0].lerp(ends[1], 0.6),
                3.5,
                stroke.color,
            )],
            Style::Dashed => Shape::dashed_line(&ends, stroke, 5.0, 3.0),
            _ => vec![Shape::line_segment(ends, stroke)],
        });
        ui.painter()
            .galley(rect.min + vec2(17.0, 0.0), galley, palette.weak);
    }
}

/// Stacks charts in the height that is left. The panel scrolls if that is too little.
pub(super) fn stack(ui: &mut Ui, charts: Vec<Chart>) {
    let gaps = ui.spacing().item_spacing.y * (charts.len() as f32 - 1.0);
    let height = ((ui.available_height() - gaps - 1.0) / charts.len() as f32)
        .floor()
        .clamp(LOWEST, 700.0);
    for chart in charts {
        chart.show(ui, height);
    }
}
