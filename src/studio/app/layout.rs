//! This module arranges the panels round the canvas.

use egui::{CentralPanel, Color32, Frame, Margin, Panel, ScrollArea, Ui};

use super::App;
use crate::jobs::inspection::Topic;
use crate::studio::lesson::LiveValues;
use crate::studio::panels::{
    Inspector, LessonBar, StatusBar, Tabs, Toolbar, TopBar, corners, equation, method, narration,
    plot, sum,
};
use crate::studio::state::{FieldSource, Hidden};
use crate::studio::theme::Palette;
use crate::studio::widgets;

/// A window narrower than this shows one side panel at a time.
const NARROW: f32 = 950.0;
/// With less height than this, the picture needs all of it.
const ROOM_FOR_SUM: f32 = 420.0;

/// Makes a panel's background, with margins of `x` to the sides and `y` above and below.
fn frame(fill: Color32, x: i8, y: i8) -> Frame {
    Frame::new()
        .fill(fill)
        .inner_margin(Margin::symmetric(x, y))
}

/// Gives a side panel a share of the window's width to start with, and leaves the canvas its room.
fn side_panel(panel: Panel, share: f32, window_width: f32) -> Panel {
    let most = if window_width < NARROW {
        290.0
    } else {
        ((window_width - 450.0) / 2.0).clamp(236.0, 640.0)
    };
    let usual = (share * window_width).clamp(280.0, 420.0).min(most);
    panel.default_size(usual).size_range(236.0..=most)
}

impl App {
    /// Shows the panels from the window's edges inwards. The canvas gets what they leave.
    pub(super) fn show_panels(&mut self, ui: &mut Ui) {
        let width = ui.available_width();
        self.top_bar(ui);
        self.status_bar(ui);
        let room = ui.available_rect_before_wrap();
        if width < NARROW {
            self.shared_side(ui, width);
            self.tabs().ask_for_tab();
        } else {
            self.both_sides(ui, width);
            self.tabs().ask_for_tab();
            self.lesson_panel(ui);
        }
        self.toolbar(ui);
        self.inspector(ui);
        self.run_panels(ui);
        self.canvas(ui);
        self.viewer.plots = plot::finish(ui.ctx(), room, &mut self.controls);
    }

    fn top_bar(&mut self, ui: &mut Ui) {
        let mut bar = TopBar {
            case: &mut self.document.case,
            study: &mut self.study,
            viewer: &mut self.viewer,
            gallery: &mut self.gallery,
            controls: &mut self.controls,
        };
        Panel::top("top")
            .resizable(false)
            .frame(frame(Palette::of(ui).paper, 12, 7))
            .show(ui, |ui| bar.show(ui));
    }

    fn status_bar(&mut self, ui: &mut Ui) {
        let mut bar = StatusBar {
            outlines: &self.document.case.draft.outlines,
            study: &self.study,
            canvas: &mut self.viewer.canvas,
            notice: self.shell.notice.as_deref(),
            meter: &self.viewer.meter,
        };
        Panel::bottom("status")
            .resizable(false)
            .frame(frame(Palette::of(ui).panel, 12, 3))
            .show(ui, |ui| bar.show(ui));
    }

    /// Shows the problem on the left, and the tabs on the right.
    fn both_sides(&mut self, ui: &mut Ui, width: f32) {
        let fill = Palette::of(ui).panel;
        // Each size of window has widths of its own, so that shrinking it for a moment does not
        // squeeze the panels for good.
        let class = (width / 250.0) as u32;
        side_panel(Panel::left(format!("problem {class}")), 0.22, width)
            .frame(frame(fill, 0, 0))
            .show(ui, |ui| self.problem_panel(ui));
        side_panel(Panel::right(format!("learning {class}")), 0.25, width)
            .frame(frame(fill, 12, 10))
            .show(ui, |ui| self.tabs().show(ui));
    }

    /// Shows either the problem or the tabs, in the one side panel of a narrow window.
    fn shared_side(&mut self, ui: &mut Ui, width: f32) {
        let fill = Palette::of(ui).panel;
        side_panel(Panel::right("both"), 0.3, width)
            .frame(frame(fill, 0, 0))
            .show(ui, |ui| {
                // Above the picture, the lesson would leave it no room.
                self.lesson_panel(ui);
                frame(fill, 12, 6).show(ui, |ui| self.side_switch(ui));
                if self.viewer.shows_problem {
                    self.problem_panel(ui);
                } else {
                    frame(fill, 12, 0).show(ui, |ui| self.tabs().show(ui));
                }
            });
    }

    fn side_switch(&mut self, ui: &mut Ui) {
        let width = 0.5 * ui.available_width() - 3.0;
        widgets::segments(ui, |ui| {
            for (problem, label) in [(true, "Problem"), (false, "Plots")] {
                let chosen = self.viewer.shows_problem == problem;
                if widgets::wide_segment(ui, chosen, label, width).clicked() {
                    self.viewer.shows_problem = problem;
                }
            }
        });
    }

    fn problem_panel(&mut self, ui: &mut Ui) {
        let room = 0.3 * ui.available_height();
        let case = &mut self.document.case;
        Panel::bottom("method")
            .resizable(false)
            .frame(frame(Palette::of(ui).panel, 12, 10))
            .show(ui, |ui| method::show(ui, case, &self.study, room));
        ScrollArea::vertical()
            .auto_shrink(false)
            .content_margin(12)
            .show(ui, |ui| {
                equation::show(ui, &mut case.draft, &self.study);
                ui.add_space(10.0);
                let canvas = &mut self.viewer.canvas;
                corners::show(ui, &mut case.draft.outlines, &self.study, canvas);
            });
    }

    fn tabs(&mut self) -> Tabs<'_> {
        Tabs {
            case: &self.document.case,
            study: &mut self.study,
            viewer: &mut self.viewer,
            neurons: &mut self.neurons,
            controls: &mut self.controls,
        }
    }

    fn lesson_panel(&mut self, ui: &mut Ui) {
        let reply = self.reply().cloned();
        let hint = self.hint();
        let Some(walkthrough) = &mut self.walkthrough else {
            return;
        };
        let readings = LiveValues {
            study: &self.study,
            viewer: &self.viewer,
        };
        let mut bar = LessonBar {
            walkthrough,
            readings,
            reply,
            hint,
            controls: &mut self.controls,
        };
        Panel::top("lesson")
            .resizable(false)
            .frame(frame(Palette::of(ui).tint, 14, 9))
            .show(ui, |ui| bar.show(ui));
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        let mut bar = Toolbar {
            kind: self.document.case.draft.kind,
            extent: self.document.case.draft.extent(),
            tool: self.viewer.canvas.tool,
            study: &mut self.study,
            preferences: &mut self.viewer.preferences,
            controls: &mut self.controls,
        };
        Panel::top("tools")
            .resizable(false)
            .frame(frame(Palette::of(ui).panel, 8, 6))
            .show(ui, |ui| bar.show(ui));
    }

    fn inspector(&mut self, ui: &mut Ui) {
        let mut inspector = Inspector {
            draft: &mut self.document.case.draft,
            study: &self.study,
            canvas: &mut self.viewer.canvas,
            controls: &mut self.controls,
        };
        Panel::bottom("inspector")
            .exact_size(66.0)
            .resizable(false)
            .frame(frame(Palette::of(ui).panel, 10, 6))
            .show(ui, |ui| inspector.show(ui));
    }

    /// Shows what appears round the picture once there is a run.
    fn run_panels(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let height = ui.available_height();
        if self.study.training.is_some() {
            Panel::top("narration")
                .resizable(false)
                .frame(frame(palette.tint, 12, 4))
                .show(ui, |ui| narration::show(ui, &mut self.study));
        }
        if height > ROOM_FOR_SUM && self.has_sum() {
            Panel::bottom("sum")
                .exact_size((0.25 * height).min(220.0))
                .resizable(false)
                .frame(frame(palette.paper, 12, 4))
                .show(ui, |ui| sum::show(ui, &self.study));
            self.study.request_finding(Topic::Sum);
        }
    }

    /// Returns whether the picture is that of a single run, whose two parts the user wants to see.
    fn has_sum(&self) -> bool {
        self.viewer.preferences.sum
            && self.study.source() == FieldSource::Network
            && self.study.rivals.is_empty()
            && !self.study.look.on_mesh
            && !self.study.look.hides(Hidden::Picture)
    }

    fn canvas(&mut self, ui: &mut Ui) {
        let draft = &mut self.document.case.draft;
        let preferences = &self.viewer.preferences;
        let commands = &mut self.controls.asked;
        let canvas = &mut self.viewer.canvas;
        CentralPanel::no_frame()
            .frame(Frame::new().fill(Palette::of(ui).paper))
            .show(ui, |ui| {
                canvas.show(ui, draft, &self.study, preferences, commands);
            });
    }
}
