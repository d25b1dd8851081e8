//! The window. It reads from left to right: the problem, its picture, the learning.
//!
//! Panels edit the [`Document`]'s case and queue [`Command`]s. After each frame the [`Study`]
//! compares the case with the one that it last saw, and sets the workers going.

mod actions;
mod canvas;
mod command;
mod controls;
#[cfg(not(target_family = "wasm"))]
mod desktop;
mod dialogs;
mod document;
mod exports;
mod help;
mod lesson;
mod link;
mod meter;
mod number;
mod opening;
mod outline;
#[cfg(target_family = "wasm")]
mod page;
mod panels;
mod recovery;
mod saved_work;
mod shapes;
mod study;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod unsaved;
mod viewer;
mod widgets;

use std::path::{Path, PathBuf};
use std::{sync::Arc, time::Duration};

use canvas::Tool;
use command::Command;
use controls::Controls;
use document::Document;
use egui::{Context, Ui, ViewportCommand};
use panels::Tab;
use study::Study;
use viewer::{Preferences, Viewer};

use crate::io::{self, Case, export::Drawing};
use crate::jobs::worker::Workers;
use crate::model::Kind;
use crate::notation::Choice;
use crate::numerics::measure::Magnifier;
use crate::platform::{Stopwatch, disk};

#[cfg(not(target_family = "wasm"))]
pub(crate) use desktop::{alert, run};
pub(crate) use opening::Opening;
#[cfg(target_family = "wasm")]
pub use page::run;

const NAME: &str = "SEPINN Studio";
pub(crate) const FIRST_PROBLEM: &str = "preset:l-shape";

/// The owners of all state. Only commands, dialogs and lessons act on several of them.
struct App {
    document: Document,
    study: Study,
    viewer: Viewer,
    shell: Shell,
    controls: Controls,
    walkthrough: Option<lesson::Walkthrough>,
    /// Those of the latest lesson come last.
    homework: Vec<lesson::Answers>,
}

/// What lies round the work: files, dialogs and the window's frame.
struct Shell {
    dialogs: dialogs::Dialogs,
    recovery: recovery::Recovery,
    saved_work: saved_work::SavedWork,
    /// What was on the screen when each figure was asked for.
    drawings: Vec<(exports::Product, Drawing)>,
    /// The table that values are exported at, and its points.
    points: (PathBuf, Vec<[f64; 3]>),
    /// The exports that are ordered, and not yet written.
    writing: usize,
    /// A line for the status bar, until the next click.
    notice: Option<String>,
    title: String,
    packed: link::Packed,
    focus: Option<egui::Id>,
}

impl App {
    /// `copies` is the folder for the window's own copies of the work.
    fn new(
        creation: &eframe::CreationContext,
        case: Case,
        copies: Option<&Path>,
    ) -> std::io::Result<Self> {
        let ctx = creation.egui_ctx.clone();
        theme::install(&ctx);
        let preferences: Preferences = creation
            .storage
            .and_then(|storage| eframe::get_value(storage, eframe::APP_KEY))
            .unwrap_or_default();
        let (recovery, lost) =
            recovery::Recovery::new(copies.map(|folder| folder.join("recovery")).as_deref());
        let saved_work = saved_work::SavedWork::new(
            copies.map(|folder| folder.join("kept")).as_deref(),
            ctx.clone(),
        );
        let mut app = Self {
            study: Study::new(Workers::spawn(move || ctx.request_repaint())?, &case),
            document: Document::new(case, None),
            viewer: Viewer::new(preferences),
            shell: Shell {
                dialogs: dialogs::Dialogs::default(),
                recovery,
                saved_work,
                drawings: Vec::new(),
                points: Default::default(),
                writing: 0,
                notice: None,
                title: String::new(),
                packed: link::Packed::default(),
                focus: None,
            },
            controls: Controls::default(),
            walkthrough: None,
            homework: Vec::new(),
        };
        app.greet_problem();
        if let Some(lost) = lost {
            app.shell.dialogs.offer(lost);
        }
        Ok(app)
    }

    /// The same, on what the program was started with. If that has failed, the window says why.
    fn launch(
        creation: &eframe::CreationContext,
        opening: Result<Opening, String>,
        copies: Option<&Path>,
    ) -> std::io::Result<Self> {
        let mut app = Self::new(creation, Case::default(), copies)?;
        let opened = opening.map(|opening| app.take_up(opening));
        if opened.is_err() {
            _ = app.open_path(Path::new(FIRST_PROBLEM));
        }
        app.document.forget_history();
        app.recover_if_open();
        app.shell.dialogs.report(opened);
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
        self.viewer.canvas.take(Tool::Select, &case.draft.outlines);
        self.viewer.canvas.fit(&case.draft.outlines);
        self.viewer.canvas.probe = canvas::usual_probe(&case.draft.outlines);
        self.viewer.inspected = None;
        self.viewer.magnifier = Magnifier::default();
        self.study.look.view.mode = 0;
        self.study.look.view.z = case.draft.extent().usual_height();
        if case.draft.kind == Kind::Eigen && self.viewer.tab == Tab::Learning {
            self.viewer.tab = Tab::Modes;
        }
    }

    fn save(&mut self, ctx: &Context) {
        if let Some(path) = self.document.path() {
            let saved = self.save_to(path);
            self.shell.dialogs.report(saved);
        } else {
            self.shell
                .dialogs
                .choose_file(ctx, dialogs::Purpose::Save, None);
        }
    }

    fn save_to(&mut self, path: PathBuf) -> Result<(), String> {
        io::save_problem(&self.document.case, &path).map_err(|error| error.to_string())?;
        self.shell.notice = Some(disk::written(&path));
        self.viewer.preferences.remember(&path);
        self.document.mark_saved(path);
        Ok(())
    }

    /// Carries out the queued commands. Returns whether there were any.
    fn perform_queued(&mut self, ctx: &Context) -> bool {
        let commands = std::mem::take(&mut self.controls.asked);
        for &command in &commands {
            let dragging = self.viewer.canvas.is_dragging();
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
        let before = std::mem::replace(
            &mut self.shell.focus,
            focus.filter(|_| ctx.text_edit_focused()),
        );
        let typing =
            self.shell.focus.is_some() && before.is_none_or(|before| Some(before) == focus);
        if self
            .document
            .commit_unless(typing || ctx.input(|input| input.pointer.any_down()))
        {
            self.viewer.canvas.forget_dropped_sketch();
        }
        // Dragging a number gets the same quick pictures as dragging a vertex.
        let edited = self
            .study
            .follow(&self.document.case, ctx.dragged_id().is_some());
        if self.perform_queued(ctx) || edited {
            ctx.request_repaint();
        }
        self.follow_lesson(ctx);

        let edge = self
            .viewer
            .corner_in_hand(&self.study)
            .map(|corner| corner.id);
        let shown = self.study.shown().map(|shown| Arc::as_ptr(&shown.picture));
        self.study.request_picture(
            self.viewer
                .canvas
                .region(&self.document.case.draft.outlines),
            edge,
        );
        if self.study.shown().map(|shown| Arc::as_ptr(&shown.picture)) != shown {
            ctx.request_repaint();
        }
        if self.study.is_solving() {
            ctx.request_repaint_after(Duration::from_millis(250));
        }
        let name = match (
            self.document.path().as_deref().and_then(Path::file_name),
            self.document.case.draft.title.trim(),
        ) {
            (Some(file), _) => file.to_string_lossy().into_owned(),
            (None, "") => "Untitled".into(),
            (None, title) => title.chars().filter(|c| !c.is_control()).take(80).collect(),
        };
        let title = format!(
            "{name}{} – {NAME}",
            if self.document.is_unsaved() { " *" } else { "" }
        );
        if title != self.shell.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.shell.title = title;
        }
    }
}

impl eframe::App for App {
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.study.receive();
        for outcome in std::mem::take(&mut self.study.written) {
            self.shell.writing = self.shell.writing.saturating_sub(1);
            self.shell.notice = outcome.as_ref().ok().map(|path| disk::written(path));
            self.shell.dialogs.report(outcome.map(drop));
        }
        // This runs even while the window is covered, and no frame is drawn.
        self.keep_copies(ctx);
        self.inherit();
        self.shell.saved_work.keep(ctx, &self.study, &self.homework);
        if let Some(error) = self
            .study
            .uncopied
            .take()
            .filter(|_| !std::mem::replace(&mut self.shell.recovery.has_warned, true))
        {
            self.shell.dialogs.report(Err(format!(
                "No recovery copy can be made, so save your work yourself. {error}"
            )));
        }
        self.guard_closing(ctx);
    }

    #[cfg_attr(
        not(target_family = "wasm"),
        expect(unused_variables, reason = "for the page")
    )]
    fn ui(&mut self, ui: &mut Ui, frame: &mut eframe::Frame) {
        let ctx = ui.ctx().clone();
        let started = Stopwatch::start();
        if ctx.input(|input| input.pointer.any_pressed() || !input.keys_down.is_empty()) {
            self.viewer.canvas.objection = None;
        }
        if ctx.input(|input| input.pointer.any_pressed()) {
            self.shell.notice = None;
        }
        if !self.shell.dialogs.is_open() && !egui::Popup::is_any_open(&ctx) {
            panels::direct_typing(&self.viewer.canvas, &ctx);
            widgets::leave_formula_to_undo(&ctx);
            // Keys act first: Escape must undo a drag before the canvas sees the drag end.
            self.controls.asked =
                Command::pressed(&ctx, ctx.memory(egui::Memory::focused).is_some());
            self.perform_queued(&ctx);
        }
        self.take_deliveries(&ctx);
        #[cfg(not(target_family = "wasm"))]
        self.fit_the_screen(&ctx);
        self.follow_lesson(&ctx);
        self.controls.disabled = Command::conditional()
            .filter(|&command| !self.is_enabled(command))
            .collect();
        self.show_panels(ui);
        self.show_dialogs(&ctx);
        self.settle(&ctx);
        #[cfg(target_family = "wasm")]
        self.tend_page(&ctx, frame);
        self.viewer
            .meter
            .note(started, self.study.pictures_painted());
    }

    #[cfg(target_family = "wasm")]
    fn output_hook(&mut self, _: &Context, output: &mut egui::FullOutput) {
        page::note_controls(output);
    }

    /// A logout, or Quit in the Dock, ends the window without asking it.
    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        let work = self.unsaved();
        self.shell.recovery.keep_now(work);
        self.shell.saved_work.keep_now(&self.study, &self.homework);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        self.viewer.preferences.tab = self.viewer.tab.name().into();
        eframe::set_value(storage, eframe::APP_KEY, &self.viewer.preferences);
    }
}
