//! This module draws a chart in the window, with the values under the pointer, and a zoom that
//! holds while the curves grow.

mod annotations;
mod axes;
mod keys;
mod legend;

use std::sync::Arc;

use egui::{
    Align2, Area, Button, Color32, Context, Frame, Id, Order, PointerButton, Rect, Role, Sense,
    Sides, Stroke, Ui, WidgetInfo, vec2,
};
use egui_plot::{AxisHints, HLine, Line, LineStyle, Plot, PlotBounds, PlotResponse, Points, VLine};

use crate::io::chart::{Chart, LevelLine, Mark, Style, Trace};
use crate::notation::maths;
use crate::studio::controls::Controls;
use crate::studio::state::{Command, Product};
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};
use annotations::Annotations;
use axes::{DIGIT_WIDTH, labelled, marks};

/// A chart in a stack has at least this height.
pub(super) const LOWEST: f32 = 150.0;
/// The first chart of a stack may shrink to this height, to be wholly in view.
const SQUEEZED: f32 = 120.0;
/// A legend leaves its plot this much height, if it can.
const PLOT_HEIGHT: f32 = 80.0;
/// The labels of the vertical axis take at least this width, in the usual type.
const AXIS_WIDTH: f32 = 38.0;
/// The type of an enlarged chart is larger by this factor.
const LARGE: f32 = 1.45;

/// A zoom is the range in sight. Across, it is in the chart's own values, which stay put as an axis
/// stretches. Upwards, it is as drawn.
#[derive(Clone, Copy, Default)]
struct Zoom {
    across: [f64; 2],
    up: [f64; 2],
    /// This is the kind of axis that the zoom was made on. On the other kind it would mean nothing.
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
            let dashes = style
                .dash()
                .map_or(LineStyle::Solid, |length| LineStyle::Dashed { length });
            if *style != Style::Dots {
                plot.line(line.width(style.width()).style(dashes));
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

/// These are the charts of this frame, each with the zoom that it has.
#[derive(Clone, Default)]
struct InView(Vec<Arc<Chart>>);

/// This is the title of the chart that fills the window.
#[derive(Clone, Default)]
struct Enlarged(String);

/// The enlarged chart covers the button that had the focus, and has yet to take that over.
#[derive(Clone, Default)]
struct OwedFocus;

fn window_id() -> Id {
    Id::unique("plots")
}

/// Returns the id under which a plot takes the focus. Its type is `size` times the usual.
fn focus_id(title: &str, size: f32) -> Id {
    Id::unique(("focus of a plot", title, size.to_bits()))
}

/// Ends a frame, and gives the charts that it has shown. One of them may fill `room`.
pub(in crate::studio) fn finish(
    ctx: &Context,
    room: Rect,
    controls: &mut Controls,
) -> Vec<Arc<Chart>> {
    let InView(charts) = ctx
        .data_mut(|data| data.remove_temp(window_id()))
        .unwrap_or_default();
    let enlarged = ctx.data(|data| data.get_temp::<Enlarged>(window_id()));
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
            // An area is only measured in its first frame, and nothing in it can have the focus then.
            if !ui.is_sizing_pass()
                && let Some(OwedFocus) = ui.data_mut(|data| data.remove_temp(window_id()))
            {
                let id = focus_id(&charts[index].title, LARGE);
                ui.memory_mut(|memory| memory.request_focus(id));
            }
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

/// Shows a button with two arrows that point apart.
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
    let is_lit = response.hovered() || response.has_focus();
    let stroke = Stroke::new(1.2, if is_lit { palette.accent } else { palette.weak });
    for sign in [1.0, -1.0] {
        let at = |x: f32, y: f32| rect.center() + sign * vec2(x, y);
        let head = vec![at(1.0, -5.0), at(5.0, -5.0), at(5.0, -1.0)];
        let shaft = [at(1.2, -1.2), at(5.0, -5.0)];
        ui.painter().line(head, stroke);
        ui.painter().line_segment(shaft, stroke);
    }
    let response = response.on_hover_text("Fill the window with this plot, or export it");
    if response.clicked() {
        ui.data_mut(|data| data.insert_temp(window_id(), Enlarged(title.into())));
        if response.has_focus() {
            ui.data_mut(|data| data.insert_temp(window_id(), OwedFocus));
        }
    }
}

impl Chart {
    fn zoom_id(&self) -> Id {
        Id::unique(("zoom", &self.title))
    }

    /// Zooms in on two ranges, which are given as they are drawn.
    fn keep_zoom(&self, ui: &Ui, across: [f64; 2], up: [f64; 2]) {
        let zoom = Zoom {
            across: across.map(|at| self.value_from_drawn(at).1),
            up,
            is_stretched: self.is_stretched,
        };
        ui.data_mut(|data| data.insert_temp(self.zoom_id(), zoom));
    }

    fn forget_zoom(&self, ui: &Ui) {
        ui.data_mut(|data| data.remove::<Zoom>(self.zoom_id()));
    }

    pub(super) fn show(mut self, ui: &mut Ui, height: f32) {
        if super::one_plot::is_collecting(ui) {
            return super::one_plot::collect(ui, self);
        }
        let zoom = ui.data(|data| data.get_temp::<Zoom>(self.zoom_id()));
        let zoom =
            zoom.filter(|zoom| !self.series.is_empty() && zoom.is_stretched == self.is_stretched);
        self.zoom = zoom.map(|zoom| [zoom.across.map(|x| self.drawn_from_value(x)), zoom.up]);
        if self.zoom.is_none() {
            self.forget_zoom(ui);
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
                    .push(Arc::new(self));
            });
        }
    }

    /// Shows the chart on a card, with type that is `size` times the usual.
    fn card(&self, ui: &mut Ui, height: f32, size: f32, buttons: impl FnOnce(&mut Ui)) {
        let bottom = ui.cursor().top() + height - 11.0;
        widgets::card(ui).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.spacing_mut().interact_size.y = 16.0;
            self.heading(ui, size, buttons);
            // The stretches' names stand above the frame.
            let gap = if self.stretches.is_empty() { 2.0 } else { 12.0 };
            let spare = bottom - ui.cursor().top() - gap - PLOT_HEIGHT;
            legend::show(ui, &self.keys, spare, size);
            ui.add_space(gap);
            self.clone()
                .scaled()
                .plot(ui, (bottom - ui.cursor().top()).max(40.0), size);
        });
    }

    fn heading(&self, ui: &mut Ui, size: f32, buttons: impl FnOnce(&mut Ui)) {
        let ink = Palette::of(ui).ink;
        let title = egui::Label::new(text::typeset(&self.title, size * theme::BODY, ink)).wrap();
        let value = text::typeset(&self.value, size * theme::BODY, ink);
        let meaning = format!(
            "{}\n\nDrag a box to zoom in, and double-click to see it all.",
            self.meaning
        );
        Sides::new().shrink_left().show(
            ui,
            |ui| ui.add(title).on_hover_text(meaning),
            |ui| {
                buttons(ui);
                ui.label(value);
            },
        );
    }

    fn plot(&self, ui: &mut Ui, height: f32, size: f32) {
        let palette = Palette::of(ui);

        let across = self.horizontal_axis();
        let up = self.vertical_axis();
        let bounds = PlotBounds::from_min_max([across.low, up.low], [across.high, up.high]);
        let width = ui.available_width() - AXIS_WIDTH * size;
        let columns = self.horizontal_ticks(f64::from(width / (DIGIT_WIDTH * size)));
        let rows = up.ticks(f64::from(height / size.powi(2)) / 30.0);
        let column_marks = marks(&columns, across);
        let row_marks = marks(&rows, up);
        let below = labelled(AxisHints::new_x(), columns, size, palette);
        let beside =
            labelled(AxisHints::new_y(), rows, size, palette).min_thickness(AXIS_WIDTH * size);
        let plot = Plot::new((&self.title, size.to_bits()))
            .height(height)
            .min_size(vec2(40.0, 40.0))
            .custom_x_axes(vec![below])
            .custom_y_axes(vec![beside])
            .x_grid_spacer(move |_| column_marks.clone())
            .y_grid_spacer(move |_| row_marks.clone())
            .show_grid([!self.is_stretched, true])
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
        self.remember_zoom(ui, &plot, bounds);
        let annotations = Annotations {
            ui,
            chart: self,
            plot: &plot,
        };
        annotations.show(self.offer_focus(ui, plot.response.rect, size));
        if self.zoom.is_some() {
            self.offer_zoom_out(ui, plot.response.rect);
        }
    }

    /// Shows the way back from a zoom. It lies in the plot's `frame`, since a narrow heading has no
    /// room for it.
    fn offer_zoom_out(&self, ui: &mut Ui, frame: Rect) {
        let place = Align2::RIGHT_TOP.align_size_within_rect(vec2(80.0, 20.0), frame.shrink(4.0));
        if ui.place(place, Button::new("Zoom out").small()).clicked() {
            self.forget_zoom(ui);
        }
    }

    /// Lets the plot in a `frame` take the focus. While it has that, returns the keyboard's cursor.
    fn offer_focus(&self, ui: &Ui, frame: Rect, size: f32) -> Option<f64> {
        let id = focus_id(&self.title, size);
        let response = ui.interact(frame, id, Sense::focusable_noninteractive());
        response.widget_info(|| {
            let name = format!("Plot: {}", self.title.replace('$', ""));
            WidgetInfo::labeled(Role::Figure, true, name)
        });
        widgets::mark_focus(ui, &response);
        if response.has_focus() {
            self.follow_keys(ui, id)
        } else {
            None
        }
    }

    /// Keeps the range that the user has just zoomed or panned to, from the `bounds` that were set.
    fn remember_zoom(&self, ui: &Ui, plot: &PlotResponse<()>, bounds: PlotBounds) {
        let shown = *plot.transform.bounds();
        if plot.response.double_clicked() {
            self.forget_zoom(ui);
        } else if shown != bounds && (plot.response.hovered() || plot.response.drag_stopped()) {
            let [left, bottom] = shown.min();
            let [right, top] = shown.max();
            self.keep_zoom(ui, [left, right], [bottom, top]);
        }
    }

    fn draw_into(&self, plot: &mut egui_plot::PlotUi<'_>, palette: &Palette) {
        for &LevelLine { value, colour } in &self.levels {
            let style = LineStyle::Dashed { length: 6.0 };
            plot.hline(
                HLine::new("", value)
                    .color(palette.pen(colour))
                    .width(1.0)
                    .style(style)
                    .allow_hover(false),
            );
        }
        for &Mark { at, colour } in &self.marks {
            plot.vline(vertical_line(at, palette.pen(colour)));
        }
        for stretch in self.stretches.iter().skip(1) {
            let border = self.drawn_from_value(stretch.from);
            plot.vline(vertical_line(border, palette.weak));
        }
        for trace in &self.series {
            trace.draw(plot, palette);
        }
    }
}

fn vertical_line(at: f64, colour: Color32) -> VLine {
    VLine::new("", at)
        .color(colour)
        .width(1.0)
        .allow_hover(false)
}

/// Stacks charts in the height that is left. The panel scrolls if that is too little, but the first
/// chart shrinks so as to be wholly in view.
pub(in crate::studio) fn stack(ui: &mut Ui, charts: Vec<Chart>) {
    let room = ui.available_height() - 1.0;
    let gaps = ui.spacing().item_spacing.y * (charts.len() as f32 - 1.0);
    let height = ((room - gaps) / charts.len() as f32)
        .floor()
        .clamp(LOWEST, 700.0);
    let first_height = if room < SQUEEZED {
        height
    } else {
        height.min(room)
    };
    for (k, chart) in charts.into_iter().enumerate() {
        chart.show(ui, if k == 0 { first_height } else { height });
    }
}
