//! The panels round the canvas, and their arrangement.

mod closeup;
mod corners;
mod equation;
mod gallery;
mod inspector;
mod learning;
mod lesson;
mod method;
mod plot;
mod probe;
mod runs;
mod spectrum;
mod status;
mod sweep;
mod tabs;
mod toolbar;
mod top;

pub(super) use closeup::closeups;
use egui::{CentralPanel, Frame, Margin, Panel, Response, ScrollArea, Ui};

use super::{App, command::Command, theme::Palette};

pub(super) use gallery::Gallery;
pub(super) use sweep::SweepForm;
pub(super) use tabs::Tab;

/// A window narrower than this shows one side panel at a time.
const NARROW: f32 = 950.0;

impl App {
    fn problem_panel(&mut self, ui: &mut Ui) {
        let (room, frame) = (
            0.3 * ui.available_height(),
            Frame::new().fill(Palette::of(ui).panel).inner_margin(Margin::symmetric(12, 10)),
        );
        Panel::bottom("method")
            .resizable(false)
            .frame(frame)
            .show(ui, |ui| method::show(ui, &mut self.document.case, &self.study, room));
        ScrollArea::vertical().auto_shrink(false).content_margin(12).show(ui, |ui| {
            equation::show(ui, &mut self.document.case.draft, &self.study);
            ui.add_space(10.0);
            corners::show(ui, &mut self.document.case.draft.outlines, &self.study, &mut self.canvas);
        });
    }

    fn lesson_panel(&mut self, ui: &mut Ui) {
        if self.walkthrough.is_some() {
            let frame = Frame::new().fill(Palette::of(ui).tint).inner_margin(Margin::symmetric(14, 9));
            Panel::top("lesson").resizable(false).frame(frame).show(ui, |ui| self.lesson_bar(ui));
        }
    }

    fn side_switch(&mut self, ui: &mut Ui) {
        let width = 0.5 * ui.available_width() - 3.0;
        super::widgets::segments(ui, |ui| {
            for (problem, label) in [(true, "Problem"), (false, "Plots")] {
                if super::widgets::wide_segment(ui, self.shows_problem == problem, label, width).clicked() {
                    self.shows_problem = problem;
                }
            }
        });
    }

    pub(super) fn show_panels(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let frame = |x, y| Frame::new().fill(palette.panel).inner_margin(Margin::symmetric(x, y));
        let width = ui.available_width();
        // The side panels start in proportion to the window, and always leave the canvas its room. Each size of window
        // has widths of its own, so that shrinking it for a moment does not squeeze them for good.
        let (narrow, class) = (width < NARROW, (width / 250.0) as u32);
        let side = |panel: Panel, share: f32| {
            let most = if narrow { 290.0 } else { ((width - 450.0) / 2.0).clamp(236.0, 640.0) };
            panel.default_size((share * width).clamp(280.0, 420.0).min(most)).size_range(236.0..=most)
        };
        Panel::top("top").resizable(false).frame(frame(12, 7).fill(palette.paper)).show(ui, |ui| self.top_bar(ui));
        Panel::bottom("status").resizable(false).frame(frame(12, 3)).show(ui, |ui| self.status_bar(ui));
        if narrow {
            side(Panel::right("both"), 0.3).frame(frame(0, 0)).show(ui, |ui| {
                // Above the picture, the lesson would leave it no room.
                self.lesson_panel(ui);
                frame(12, 6).show(ui, |ui| self.side_switch(ui));
                if self.shows_problem {
                    self.problem_panel(ui);
                } else {
                    frame(12, 0).show(ui, |ui| self.tabs(ui));
                }
            });
        } else {
            side(Panel::left(format!("problem {class}")), 0.22)
                .frame(frame(0, 0))
                .show(ui, |ui| self.problem_panel(ui));
            side(Panel::right(format!("learning {class}")), 0.25).frame(frame(12, 10)).show(ui, |ui| self.tabs(ui));
        }
        self.ask_for_tab();
        if !narrow {
            self.lesson_panel(ui);
        }
        Panel::top("tools").resizable(false).frame(frame(8, 6)).show(ui, |ui| self.toolbar(ui));
        Panel::bottom("inspector")
            .exact_size(66.0)
            .resizable(false)
            .frame(frame(10, 6))
            .show(ui, |ui| self.inspector(ui));
        CentralPanel::no_frame().frame(Frame::new().fill(palette.paper)).show(ui, |ui| {
            let outlines = &mut self.document.case.draft.outlines;
            self.canvas.show(ui, outlines, &self.study, &self.preferences, &mut self.commands);
        });
    }

    /// Makes a control stand for a command.
    fn control(&mut self, ui: &mut Ui, command: Command, add: impl FnOnce(&mut Ui) -> Response) {
        let response = ui.add_enabled_ui(self.is_enabled(command), add).inner;
        if response.on_hover_text(command.tooltip(ui.ctx())).clicked() {
            self.commands.push(command);
        }
    }

    fn button(&mut self, ui: &mut Ui, command: Command) {
        self.control(ui, command, |ui| ui.button(command.label()));
    }
}
