//! The app holds the owners of all state, and carries a frame from its input to its end.

mod actions;
#[cfg(not(target_family = "wasm"))]
pub(super) mod desktop;
mod dialogs;
mod exports;
mod fits;
mod layout;
mod lessons;
mod opening;
#[cfg(target_family = "wasm")]
pub(super) mod page;
pub(super) mod reading;
mod restoring;
mod sides;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use egui::{Context, Ui, ViewportCommand};

use crate::io;
use crate::io::Case;
use crate::io::export::Illustration;
use crate::jobs::worker::Workers;
use crate::notation::Choice;
use crate::numerics::measure::Magnifier;
use crate::physics::Kind;
use crate::studio::state::usual_field;

use crate::platform::{Stopwatch, disk};
use crate::studio::canvas::{is_control_focused, usual_probe};
use crate::studio::controls::Controls;
use crate::studio::document::{Document, readable};
use crate::studio::lesson::{Answers, Walkthrough};
use crate::studio::link::Packed;
use crate::studio::opening::{FIRST_PROBLEM, Opening};
use crate::studio::panels::{Gallery, NeuronTexture, direct_typing};
use crate::studio::recovery::Recovery;
use crate::studio::saved_work::SavedWork;
use crate::studio::sliders::Sliders;
use crate::studio::state::{Chrome, Command, NAME, Preferences, Product, Tab, Tool};
use crate::studio::study::Study;
use crate::studio::viewer::Viewer;
use crate::studio::{glossary, theme, widgets};
use dialogs::{Dialogs, Purpose};

/// The app holds the owners of all state. Only commands, dialogs and lessons act on several of
/// them.
pub(super) struct App {
    pub(super) document: Document,
    pub(super) study: Study,
    pub(super) viewer: Viewer,
    pub(super) shell: Shell,
    pub(super) controls: Controls,
    pub(super) walkthrough: Option<Walkthrough>,
    /// These are the student's answers to each lesson. Those of the latest lesson come last.
    pub(super) homework: Vec<Answers>,
    gallery: Gallery,
    neurons: NeuronTexture,
}

/// The shell holds what lies round the work: files, dialogs and the window's frame.
pub(super) struct Shell {
    pub(super) dialogs: Dialogs,
    recovery: Recovery,
    saved_work: SavedWork,
    /// This is what was on the screen when each figure was asked for.
    illustrations: Vec<(Product, Illustration)>,
    points: PointTable,
    /// So many exports are ordered, and not yet written.
    pub(super) writing: usize,
    /// The status bar shows this line until the next click.
    notice: Option<String>,
    title: String,
    packed: Packed,
    /// This text field had the focus at the end of the last frame.
    focus: Option<egui::Id>,
    /// This step of a lesson was shown in the last frame.
    lesson_step: Option<usize>,
}

/// Values are exported at the points of this table, which the user has chosen.
#[derive(Default)]
struct PointTable {
    path: PathBuf,
    points: Vec<[f64; 3]>,
}

impl App {
    /// Makes the app for a case. `copies` is the folder for the window's own copies of the work.
    pub(super) fn new(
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
            Recovery::new(copies.map(|folder| folder.join("recovery")).as_deref());
        let saved_work = SavedWork::new(
            copies.map(|folder| folder.join("kept")).as_deref(),
            ctx.clone(),
        );
        let mut app = Self {
            study: Study::new(Workers::spawn(move || ctx.request_repaint())?, &case),
            document: Document::new(case, None),
            viewer: Viewer::new(preferences),
            shell: Shell {
                dialogs: Dialogs::default(),
                recovery,
                saved_work,
                illustrations: Vec::new(),
                points: PointTable::default(),
                writing: 0,
                notice: None,
                title: String::new(),
                packed: Packed::default(),
                focus: None,
                lesson_step: None,
            },
            controls: Controls::default(),
            walkthrough: None,
            homework: Vec::new(),
            gallery: Gallery::default(),
            neurons: NeuronTexture::default(),
        };
        app.greet_problem();
        if let Some(lost) = lost {
            app.shell.dialogs.offer(lost);
        }
        Ok(app)
    }

    /// Makes the app for what the program was started with. If that could not be read, the window
    /// says why.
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
        if app.viewer.chrome == Chrome::Figure {
            // A figure in a course page asks nothing. The work is offered again at another start.
            app.shell.dialogs.withdraw_offer(|_| true);
        }
        app.shell.dialogs.report(opened);
        Ok(app)
    }

    pub(super) fn open(&mut self, case: Case, path: Option<PathBuf>) {
        if std::mem::take(&mut self.viewer.is_welcoming) {
            self.study.look.field = usual_field(case.draft.kind);
        }
        self.document.open(case, path);
        self.greet_problem();
        self.study.follow(&self.document.case, false);
    }

    /// Sets the view up for a problem that is new to it.
    fn greet_problem(&mut self) {
        self.leave_measurements();
        let case = &self.document.case;
        self.viewer.canvas.take(Tool::Select, &case.draft.outlines);
        self.viewer.canvas.fit(&case.draft.outlines);
        self.viewer.canvas.probe = usual_probe(&case.draft.outlines);
        self.viewer.inspected = None;
        self.viewer.sliders = Sliders::default();
        self.viewer.magnifier = Magnifier::default();
        self.study.look.view.mode = 0;
        self.viewer
            .cut_afresh(case.draft.extent(), &mut self.study.look);
        if case.draft.kind == Kind::Eigen && self.viewer.tab == Tab::Learning {
            self.viewer.tab = Tab::Modes;
        }
    }

    fn save(&mut self, ctx: &Context) {
        if let Some(path) = self.document.path() {
            let saved = self.save_to(path);
            self.shell.dialogs.report(saved);
        } else {
            self.shell.dialogs.choose_file(ctx, Purpose::Save, None);
        }
    }

    fn save_to(&mut self, path: PathBuf) -> Result<(), String> {
        readable(&self.document.case.draft, "The problem cannot be saved")?;
        io::save_problem(&self.document.case, &path).map_err(|error| error.to_string())?;
        self.shell.notice = Some(disk::written(&path));
        self.viewer.preferences.remember(&path);
        self.document.mark_saved(path);
        Ok(())
    }

    /// Carries out the queued commands. Returns whether there were any.
    pub(super) fn perform_queued(&mut self, ctx: &Context) -> bool {
        let commands = std::mem::take(&mut self.controls.asked);
        for &command in &commands {
            let dragging = self.viewer.canvas.is_dragging();
            if self.is_enabled(command) && (!dragging || command == Command::Cancel) {
                self.document.commit_unless(dragging);
                self.perform(ctx, command);
                self.document.follow_edit();
                self.study.follow(&self.document.case, false);
            }
        }
        !commands.is_empty()
    }

    /// Ends the frame: records finished gestures, and tells the workers what has changed.
    fn settle(&mut self, ctx: &Context) {
        self.viewer
            .sliders
            .forget_removed(&self.document.case.draft);
        self.play_slider(ctx);
        self.commit_finished_gesture(ctx);
        self.adopt_found_values();
        // Dragging a number gets the same quick pictures as dragging a vertex.
        let dragging = ctx.dragged_id().is_some() || self.is_gliding(ctx);
        let edited = self.study.follow(&self.document.case, dragging);
        if self.perform_queued(ctx) || edited {
            ctx.request_repaint();
        }
        if let Some(remark) = self.document.remark.take() {
            self.shell.notice = Some(crate::studio::text::sentence(&remark));
            ctx.request_repaint();
        }
        let extent = self.document.case.draft.extent();
        self.viewer.follow_extent(extent, &mut self.study.look);
        self.follow_lesson(ctx);
        self.request_picture(ctx);
        self.study.request_peaks();
        self.inform_screen_reader(ctx);
        if self.study.is_solving() {
            ctx.request_repaint_after(Duration::from_millis(250));
        }
        let title = self.title();
        if title != self.shell.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.shell.title = title;
        }
    }

    /// Returns whether the problem is changing as in a drag, but by the arrow keys or by itself.
    fn is_gliding(&self, ctx: &Context) -> bool {
        self.viewer.canvas.is_nudging(ctx) || self.viewer.sliders.playing().is_some()
    }

    /// Moves a slider that plays, as fast as the solves can follow.
    fn play_slider(&mut self, ctx: &Context) {
        if self.viewer.sliders.playing().is_some() {
            if self.study.has_caught_up() {
                self.viewer
                    .sliders
                    .advance(ctx, &mut self.document.case.draft);
            }
            ctx.request_repaint_after(Duration::from_millis(30));
        }
    }

    /// Makes the edits one step of the undo history, unless the user is still typing or dragging.
    fn commit_finished_gesture(&mut self, ctx: &Context) {
        let focus = ctx.memory(egui::Memory::focused);
        let before = self.shell.focus;
        self.shell.focus = focus.filter(|_| ctx.text_edit_focused());
        let typing = self.shell.focus.is_some() && (before.is_none() || before == focus);
        let going_on =
            typing || self.is_gliding(ctx) || ctx.input(|input| input.pointer.any_down());
        if self.document.commit_unless(going_on) {
            self.viewer.canvas.forget_dropped_sketch();
        }
    }

    /// Asks for the picture that the view needs, and for another frame if it is there at once.
    fn request_picture(&mut self, ctx: &Context) {
        let corner = self.viewer.corner_in_hand(&self.study);
        let edge = corner.map(|corner| corner.id);
        let outlines = &self.document.case.draft.outlines;
        let region = self.viewer.canvas.region(outlines);
        let before = self.study.shown().map(|shown| Arc::as_ptr(&shown.picture));
        self.study.request_picture(region, edge);
        let after = self.study.shown().map(|shown| Arc::as_ptr(&shown.picture));
        if after != before {
            ctx.request_repaint();
        }
    }

    /// Returns the window's title, which names the file or else the problem.
    fn title(&self) -> String {
        let path = self.document.path();
        let file = path.as_deref().and_then(Path::file_name);
        let name = match (file, self.document.case.draft.title.trim()) {
            (Some(file), _) => file.to_string_lossy().into_owned(),
            (None, "") => "Untitled".into(),
            (None, title) => title.chars().filter(|c| !c.is_control()).take(80).collect(),
        };
        let star = if self.document.is_unsaved() { " *" } else { "" };
        format!("{name}{star} – {NAME}")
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
        if let Some(error) = self.study.uncopied.take()
            && !self.shell.recovery.has_warned
        {
            self.shell.recovery.has_warned = true;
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
            self.viewer.sliders.refusal = None;
        }
        if self.viewer.sliders.yield_to_user(&ctx) {
            // The play is one step of the undo history, apart from whatever the user does now.
            self.document.commit_unless(false);
            self.study.follow(&self.document.case, false);
        }
        if !self.shell.dialogs.is_open() && !egui::Popup::is_any_open(&ctx) {
            direct_typing(&self.viewer.canvas, &ctx);
            widgets::leave_formula_to_undo(&ctx);
            // Keys act first: Escape must undo a drag before the canvas sees the drag end.
            let canvas = &mut self.viewer.canvas;
            canvas.follow_keys(&ctx, &mut self.document, &self.study);
            self.controls.asked = Command::pressed(&ctx, is_control_focused(&ctx));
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
        glossary::explain_pointed_term(&ctx);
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

    /// Gives the panels' own colour to any gap between them. With large type, their borders may fall
    /// between two pixels.
    fn clear_color(&self, visuals: &egui::Visuals) -> [f32; 4] {
        visuals.panel_fill.to_normalized_gamma_f32()
    }

    /// Keeps copies of all work. A logout, or Quit in the Dock, ends the window without asking it.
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
