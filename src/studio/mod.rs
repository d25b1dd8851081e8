//! The window. It reads from left to right: the problem, its picture, the learning.
//!
//! Panels edit the [`Document`]'s case and queue [`Command`]s. After each frame the [`Study`]
//! compares the case with the one that it last saw, and sets the workers going.

mod actions;
mod canvas;
mod command;
mod dialogs;
mod document;
mod exports;
mod help;
mod lesson;
mod meter;
mod opening;
mod outline;
mod panels;
mod recovery;
mod shapes;
mod study;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod widgets;

use std::path::{Path, PathBuf};
use std::time::Duration;

use canvas::{Canvas, Tool};
use command::Command;
use document::Document;
use egui::{Context, Ui, ViewportCommand};
use panels::Tab;
use study::{Phase, Study};

use crate::io::{self, Case};
use crate::jobs::worker::Workers;
use crate::model::{Kind, VertexId};
use crate::notation::Choice;
use crate::platform::Stopwatch;

pub(crate) use opening::Opening;

const NAME: &str = "SEPINN Studio";
pub(crate) const FIRST_PROBLEM: &str = "preset:l-shape";

/// Opens the window, and returns when it is closed.
pub(crate) fn run(opening: Opening) -> Result<(), String> {
    let viewport = egui::ViewportBuilder::default()
        .with_title(NAME)
        .with_app_id("sepinn")
        .with_icon(theme::icon())
        .with_inner_size([1400.0, 880.0])
        .with_min_inner_size([960.0, 600.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    let create: eframe::AppCreator = Box::new(|creation| {
        let copies = eframe::storage_dir("sepinn").map(|folder| folder.join("recovery"));
        let mut app = App::new(creation, Case::default(), copies.as_deref())?;
        app.take_up(opening);
        app.document.forget_history();
        Ok(Box::new(app))
    });
    // The windowing libraries panic when a system library is missing.
    let outcome =
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| eframe::run_native("sepinn", options, create)));
    let reason = match outcome {
        Ok(Ok(())) => return Ok(()),
        Ok(Err(eframe::Error::WinitEventLoop(_))) => "there is no display".into(),
        Ok(Err(error)) => error.to_string(),
        Err(_) => "see the message above".into(),
    };
    Err(format!(
        "the window cannot run: {reason}. The commands need no display: try `sepinn solve {FIRST_PROBLEM}` or `sepinn --help`"
    ))
}

/// A window that opens as tall as the screen has its status bar pushed off it by the title bar.
fn fit_the_screen(ctx: &Context) {
    let spare = ctx.input(|input| Some(input.viewport().monitor_size?.y - input.viewport().inner_rect?.height()));
    if ctx.cumulative_frame_nr() == 1 && spare.is_some_and(|spare| spare < 20.0) {
        ctx.send_viewport_cmd(ViewportCommand::Maximized(true));
    }
}

/// Choices that outlast the window.
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(default)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
struct Preferences {
    snap: bool,
    snap_angles: bool,
    contours: bool,
    /// Plots against seconds, not iterations.
    against_time: bool,
    /// In degrees.
    sector_angle: u16,
    polygon_sides: u16,
    /// The name of the open tab.
    tab: String,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            snap: true,
            snap_angles: false,
            contours: true,
            against_time: false,
            sector_angle: 300,
            polygon_sides: 6,
            tab: String::new(),
        }
    }
}

struct App {
    document: Document,
    study: Study,
    canvas: Canvas,
    preferences: Preferences,
    dialogs: dialogs::Dialogs,
    gallery: panels::Gallery,
    meter: meter::Meter,
    recovery: recovery::Recovery,
    walkthrough: Option<lesson::Walkthrough>,
    tab: Tab,
    /// Which side panel a narrow window shows.
    shows_problem: bool,
    /// The vertex that was last selected, and the power of ten that it is magnified by.
    inspected: Option<VertexId>,
    depth: u8,
    sweep_form: panels::SweepForm,
    /// The table that values are exported at, and its points.
    points: (PathBuf, Vec<[f64; 3]>),
    /// A line for the status bar, until the next click.
    notice: Option<String>,
    /// Asked for during this frame, and carried out at its end.
    commands: Vec<Command>,
    title: String,
    focus: Option<egui::Id>,
    /// The field for the selected edges' data, while it is shown.
    data_field: Option<egui::Id>,
}

impl App {
    /// `copies` is the folder for copies of unsaved work.
    fn new(creation: &eframe::CreationContext, case: Case, copies: Option<&Path>) -> std::io::Result<Self> {
        let ctx = creation.egui_ctx.clone();
        theme::install(&ctx);
        let preferences: Preferences =
            creation.storage.and_then(|storage| eframe::get_value(storage, eframe::APP_KEY)).unwrap_or_default();
        let (recovery, lost) = recovery::Recovery::new(copies);
        let mut app = Self {
            study: Study::new(Workers::spawn(move || ctx.request_repaint())?, &case),
            document: Document::new(case, None),
            canvas: Canvas::default(),
            tab: Tab::named(&preferences.tab).unwrap_or(Tab::Learning),
            preferences,
            dialogs: dialogs::Dialogs::default(),
            gallery: panels::Gallery::default(),
            meter: meter::Meter::default(),
            recovery,
            walkthrough: None,
            shows_problem: false,
            inspected: None,
            depth: 0,
            sweep_form: panels::SweepForm::default(),
            points: Default::default(),
            notice: None,
            commands: Vec::new(),
            title: String::new(),
            focus: None,
            data_field: None,
        };
        app.greet_problem();
        if let Some(lost) = lost {
            app.dialogs.offer(lost);
        }
        Ok(app)
    }

    fn open(&mut self, case: Case, path: Option<PathBuf>) {
        self.document.open(case, path);
        self.greet_problem();
        self.study.follow(&self.document.case, false);
    }

    /// Sets the view up for a problem that is new to it.
    fn greet_problem(&mut self) {
        let case = &self.document.case;
        self.canvas.take(Tool::Select, &case.draft.outlines);
        self.canvas.fit(&case.draft.outlines);
        self.canvas.reset_probe(&case.draft.outlines);
        (self.inspected, self.depth, self.study.look.view.mode) = (None, 0, 0);
        self.study.look.view.z = case.draft.extent().usual_height();
        if case.draft.kind == Kind::Eigen && self.tab == Tab::Learning {
            self.tab = Tab::Modes;
        }
    }

    fn save(&mut self, ctx: &Context) {
        if let Some(path) = self.document.path() {
            let saved = self.save_to(path);
            self.dialogs.report(saved);
        } else {
            self.dialogs.choose_file(ctx, dialogs::Purpose::Save, None);
        }
    }

    fn save_to(&mut self, path: PathBuf) -> Result<(), String> {
        io::save_problem(&self.document.case, &path).map_err(|error| error.to_string())?;
        self.notice = Some(format!("Saved {}", path.display()));
        self.document.mark_saved(path);
        Ok(())
    }

    /// Carries out the queued commands. Returns whether there were any.
    fn perform_queued(&mut self, ctx: &Context) -> bool {
        let commands = std::mem::take(&mut self.commands);
        for &command in &commands {
            let dragging = self.canvas.is_dragging();
            if self.is_enabled(command) && (!dragging || command == Command::Cancel) {
                self.document.commit_unless(dragging);
                self.perform(ctx, command);
                self.study.follow(&self.document.case, false);
            }
        }
        !commands.is_empty()
    }

    /// Ends the frame: records finished gestures, and tells the workers what has changed.
    fn settle(&mut self, ctx: &Context) {
        let focus = ctx.memory(egui::Memory::focused);
        let typing = ctx.text_edit_focused() && std::mem::replace(&mut self.focus, focus) == focus;
        self.document.commit_unless(typing || ctx.input(|input| input.pointer.any_down()));
        // Dragging a number gets the same quick pictures as dragging a vertex.
        let edited = self.study.follow(&self.document.case, ctx.dragged_id().is_some());
        if self.perform_queued(ctx) || edited {
            ctx.request_repaint();
        }
        self.follow_lesson(ctx);
        self.keep_copies(ctx);
        self.study.request_picture(self.canvas.region(&self.document.case.draft.outlines));
        if self.study.is_solving() {
            ctx.request_repaint_after(Duration::from_millis(250));
        }
        let name =
            match (self.document.path().as_deref().and_then(Path::file_name), self.document.case.draft.title.trim()) {
                (Some(file), _) => file.to_string_lossy().into_owned(),
                (None, "") => "Untitled".into(),
                (None, title) => title.chars().filter(|c| !c.is_control()).take(80).collect(),
            };
        let title = format!("{name}{} – {NAME}", if self.document.is_unsaved() { " *" } else { "" });
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.study.receive();
        for outcome in std::mem::take(&mut self.study.written) {
            match outcome {
                Ok(path) => self.notice = Some(format!("Wrote {}", path.display())),
                Err(_) => {
                    self.notice = None;
                    self.dialogs.report(outcome.map(drop));
                }
            }
        }
        self.guard_closing(ctx);
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        let (ctx, started) = (ui.ctx().clone(), Stopwatch::start());
        if ctx.input(|input| input.pointer.any_pressed() || !input.keys_down.is_empty()) {
            self.canvas.objection = None;
        }
        if ctx.input(|input| input.pointer.any_pressed()) {
            self.notice = None;
        }
        if !self.dialogs.is_open() && !egui::Popup::is_any_open(&ctx) {
            self.direct_typing(&ctx);
            // Keys act first: Escape must undo a drag before the canvas sees the drag end.
            self.commands = Command::pressed(&ctx, ctx.memory(egui::Memory::focused).is_some());
            self.perform_queued(&ctx);
        }
        self.take_deliveries(&ctx);
        fit_the_screen(&ctx);
        self.show_panels(ui);
        self.show_dialogs(&ctx);
        self.settle(&ctx);
        self.meter.note(started, self.study.pictures_painted());
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        self.preferences.tab = self.tab.name().into();
        eframe::set_value(storage, eframe::APP_KEY, &self.preferences);
    }
}
