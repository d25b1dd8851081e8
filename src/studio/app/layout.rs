//! This module arranges the panels round the canvas, and decides which of them show.

use egui::{CentralPanel, Color32, Frame, Label, Margin, Panel, Sides, Ui, vec2};

use super::App;
use crate::jobs::inspection::Topic;
use crate::studio::lesson::LiveValues;
use crate::studio::panels::{
    Inspector, LessonBar, StatusBar, Toolbar, TopBar, narration, plot, sum,
};
use crate::studio::state::{Chrome, Command, ControlGroup, FieldSource, Hidden, Selection, Tool};
use crate::studio::text;
use crate::studio::theme::Palette;

/// A window narrower than this shows one side panel at a time.
const NARROW: f32 = 950.0;
/// With less height than this, the picture needs all of it.
const ROOM_FOR_SUM: f32 = 470.0;
/// Beside the picture, the sum takes this width.
const SUM_COLUMN: f32 = 146.0;
/// The line above the picture has about this height during a run.
const USUAL_NARRATION: f32 = 44.0;

/// Makes a panel's background, with margins of `x` to the sides and `y` above and below.
pub(super) fn frame(fill: Color32, x: i8, y: i8) -> Frame {
    Frame::new()
        .fill(fill)
        .inner_margin(Margin::symmetric(x, y))
}

impl App {
    /// Shows the panels from the window's edges inwards. The canvas gets what they leave.
    pub(super) fn show_panels(&mut self, ui: &mut Ui) {
        self.reveal_what_is_wanted();
        let chrome = self.viewer.chrome;
        let width = ui.available_width();
        if chrome == Chrome::Figure {
            self.figure_bar(ui);
        } else {
            self.top_bar(ui);
        }
        let has_fault = !self.study.faults.is_empty() || self.study.mishap.is_some();
        let has_status = chrome == Chrome::Full || has_fault;
        // A lesson and its plot need the whole height of a narrow window's side.
        let is_status_short = width < NARROW && self.walkthrough.is_some();
        if has_status && !is_status_short {
            self.status_bar(ui);
        }
        let room = ui.available_rect_before_wrap();
        // The panels set these anew, if they are shown.
        self.viewer.canvas.spotlight = None;
        self.viewer.canvas.data_field = None;
        match chrome {
            Chrome::Figure if self.has_sliders() => {
                Panel::bottom("sliders")
                    .resizable(false)
                    .frame(Frame::NONE)
                    .show(ui, |ui| self.sliders(ui));
            }
            Chrome::Figure => {}
            Chrome::Full if self.viewer.is_welcoming => self.welcome_side(ui, width),
            Chrome::Full if width >= NARROW => self.both_sides(ui, width),
            Chrome::Full | Chrome::Presenting => self.shared_side(ui, width),
        }
        if has_status && is_status_short {
            self.status_bar(ui);
        }
        self.tabs().ask_for_tab();
        self.toolbar(ui);
        if self.has_inspector() {
            self.inspector(ui);
        }
        self.run_panels(ui);
        self.canvas(ui);
        self.viewer.plots = plot::finish(ui.ctx(), room, &mut self.controls);
    }

    /// Brings out the controls that the user's last action calls for.
    fn reveal_what_is_wanted(&mut self) {
        let step = self
            .walkthrough
            .as_ref()
            .map(|walkthrough| walkthrough.place);
        if self.is_editing() || step.is_some() {
            self.viewer.is_welcoming = false;
        }
        let viewer = &mut self.viewer;
        if viewer.canvas.tool != Tool::Select {
            viewer.preferences.shows_tools = true;
        }
        // Each step of a lesson starts with its plot in view.
        if std::mem::replace(&mut self.shell.lesson_step, step) != step {
            viewer.shows_problem = false;
            viewer.shows_all &= step.is_some();
        }
        viewer.shows_settings &= viewer.offers(ControlGroup::Method);
        viewer.inspect_selection(&self.study, &self.document.case.draft.outlines);
    }

    fn is_editing(&self) -> bool {
        let canvas = &self.viewer.canvas;
        canvas.selection != Selection::Nothing || canvas.tool != Tool::Select
    }

    fn has_inspector(&self) -> bool {
        match self.viewer.chrome {
            Chrome::Full => !self.viewer.is_welcoming,
            Chrome::Presenting => self.is_editing(),
            Chrome::Figure => false,
        }
    }

    /// Shows the strip under a bare figure, with its title and the way to the whole interface.
    fn figure_bar(&mut self, ui: &mut Ui) {
        let title = text::title(&self.document.case.draft);
        Panel::bottom("figure")
            .resizable(false)
            .frame(frame(Palette::of(ui).panel, 10, 4))
            .show(ui, |ui| {
                Sides::new().shrink_left().show(
                    ui,
                    |ui| ui.add(Label::new(title).truncate()),
                    |ui| self.controls.button(ui, Command::Explore),
                );
            });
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
        let is_limited = self.viewer.offered.is_some() && self.viewer.chrome == Chrome::Full;
        let mut bar = StatusBar {
            outlines: &self.document.case.draft.outlines,
            study: &self.study,
            canvas: &mut self.viewer.canvas,
            notice: self.shell.notice.as_deref(),
            meter: &self.viewer.meter,
            shows_all: is_limited.then_some(&mut self.viewer.shows_all),
            adopted: None,
        };
        Panel::bottom("status")
            .resizable(false)
            .frame(frame(Palette::of(ui).panel, 12, 3))
            .show(ui, |ui| bar.show(ui));
        if let Some(name) = bar.adopted {
            self.document.adopt(&name);
        }
    }

    pub(super) fn lesson_bar(&mut self, ui: &mut Ui) {
        let reply = self.reply().cloned();
        let hint = self.hint();
        let skipped = self.skipped_question();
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
            skipped,
            controls: &mut self.controls,
            signed: None,
        };
        bar.show(ui);
        if let Some(name) = bar.signed {
            self.sign(&name);
        }
    }

    fn toolbar(&mut self, ui: &mut Ui) {
        let mut bar = Toolbar {
            kind: self.document.case.draft.kind,
            extent: self.document.case.draft.extent(),
            is_revolved: self.document.case.draft.is_revolved,
            is_in_lesson: self.walkthrough.is_some(),
            study: &mut self.study,
            viewer: &mut self.viewer,
            controls: &mut self.controls,
        };
        if bar.is_empty() {
            return;
        }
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
        // An audience reads one text at a time.
        let has_lesson_text =
            self.viewer.chrome == Chrome::Presenting && self.walkthrough.is_some();
        if self.study.training.is_some() && !has_lesson_text {
            Panel::top("narration")
                .resizable(false)
                .frame(frame(palette.tint, 12, 4))
                .show(ui, |ui| narration::show(ui, &mut self.study));
        }
        if height > ROOM_FOR_SUM && self.has_sum() {
            self.sum_panel(ui.available_width(), height)
                .resizable(false)
                .frame(frame(palette.paper, 8, 4))
                .show(ui, |ui| sum::show(ui, &self.study));
            self.study.request_finding(Topic::Sum);
        }
    }

    /// Puts the sum below the picture or beside it, whichever leaves the picture larger. The two
    /// share a `width`, and a `height` that they also share with the narration.
    fn sum_panel(&self, width: f32, height: f32) -> Panel {
        let camera = &self.viewer.canvas.camera;
        let row_height = (0.25 * height).min(220.0);
        // The narration's true height changes with its words, and the sum must not jump about.
        let height = height - USUAL_NARRATION;
        let with_row = camera.zoom_on_canvas(vec2(width, height - row_height));
        let with_column = camera.zoom_on_canvas(vec2(width - SUM_COLUMN, height));
        if with_column > with_row {
            Panel::right("column of the sum").exact_size(SUM_COLUMN)
        } else {
            Panel::bottom("row of the sum").exact_size(row_height)
        }
    }

    /// Returns whether the picture is that of a single run, whose two parts the user wants to see.
    fn has_sum(&self) -> bool {
        self.viewer.preferences.sum
            && !self.study.kind().is_mechanical()
            && self.viewer.chrome == Chrome::Full
            && !self.viewer.is_welcoming
            && self.study.source() == FieldSource::Network
            && self.study.rivals.is_empty()
            && !self.study.look.on_mesh
            && !self.study.look.hides(Hidden::Picture)
    }

    fn canvas(&mut self, ui: &mut Ui) {
        let document = &mut self.document;
        let preferences = &self.viewer.preferences;
        let commands = &mut self.controls.asked;
        let canvas = &mut self.viewer.canvas;
        CentralPanel::no_frame()
            .frame(Frame::new().fill(Palette::of(ui).paper))
            .show(ui, |ui| {
                canvas.show(ui, document, &self.study, preferences, commands);
            });
    }
}
