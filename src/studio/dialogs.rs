//! Choosing files, and asking before work is lost.

use std::path::{Path, PathBuf};

use crossbeam_channel::{Receiver, TryRecvError};
use egui::{Context, Id, Key, Modal, RichText, TextEdit, Ui, ViewportCommand};

use super::opening::Opening;
use super::{App, exports::Product, help, text, theme::Palette, widgets};
use crate::io::import::{Import, Source};
use crate::io::{self, OUTLINE_EXTENSIONS, RUN_EXTENSION, export::Table};
use crate::notation::Choice;
use crate::platform::disk::LockedFolder;
use crate::platform::{Stopwatch, disk, threads};

/// A system dialog that returns nothing within so many seconds, before a person could cancel it, has never opened.
const REACTION: f64 = 0.5;
const EXISTS: &str = "This file exists. Replace it?";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Open,
    Import,
    /// The table of points at which values are exported.
    Points,
    Save,
    SaveRun,
    Export(Product),
}

impl Purpose {
    fn title(self) -> &'static str {
        match self {
            Self::Open => "Open a problem, a run or a lesson",
            Self::Import => "Import an outline",
            Self::Points => "Choose the table of points",
            Self::Save => "Save the problem",
            Self::SaveRun => "Save the run",
            Self::Export(product) => product.label().trim_end_matches('…'),
        }
    }

    /// The first is the usual one.
    fn extensions(self) -> Vec<&'static str> {
        match self {
            Self::Open => vec!["toml", RUN_EXTENSION],
            Self::Import => OUTLINE_EXTENSIONS.into(),
            Self::Points => vec!["csv", "tsv", "txt", "dat"],
            Self::Save => vec!["toml"],
            Self::SaveRun => vec![RUN_EXTENSION],
            Self::Export(product) => product.formats().into_iter().map(Choice::name).collect(),
        }
    }

    fn writes(self) -> bool {
        matches!(self, Self::Save | Self::SaveRun | Self::Export(_))
    }

    /// The path with the extension that says what it will hold.
    fn completed(self, path: PathBuf) -> PathBuf {
        let fits = !self.writes() || self.extensions().contains(&io::extension(&path).as_str());
        if fits { path } else { path.with_added_extension(self.extensions()[0]) }
    }
}

enum Dialog {
    /// The system's file dialog is up, on a thread of its own.
    Waiting(Purpose, Receiver<Pick>),
    Path(PathField),
    Closing,
    Failure(String),
    /// What became of a drawing, and the other ways to read it.
    Imported(Option<Box<(Source, Import)>>),
    /// The window is to close once its files are written.
    Writing,
    /// Work that a lost window has left.
    Recover(Option<LockedFolder>),
    Help,
}

enum Pick {
    Chosen(PathBuf),
    Cancelled,
    Unavailable,
}

struct PathField {
    purpose: Purpose,
    path: String,
    failure: Option<String>,
    /// The user has been told that this path exists.
    warned: bool,
}

pub(super) struct Dialogs {
    open: Option<Dialog>,
    covered: Vec<Dialog>,
    /// System dialogs that are no longer waited for. One may still be up, and a file that is chosen there is still used.
    forsaken: Vec<(Purpose, Receiver<Pick>)>,
    /// Shows the system's file dialog, and blocks until it closes.
    pub(super) picker: fn(Purpose, &Path) -> Option<PathBuf>,
    suggestion: PathBuf,
    /// The window closes as soon as no dialog is left.
    closing: bool,
    discard: bool,
}

impl Default for Dialogs {
    fn default() -> Self {
        Self {
            open: None,
            covered: Vec::new(),
            forsaken: Vec::new(),
            picker: system_dialog,
            suggestion: PathBuf::new(),
            closing: false,
            discard: false,
        }
    }
}

fn system_dialog(purpose: Purpose, suggestion: &Path) -> Option<PathBuf> {
    let extensions = purpose.extensions();
    let mut dialog = rfd::FileDialog::new().set_title(purpose.title()).add_filter(extensions.join(", "), &extensions);
    if let Some(folder) = suggestion.parent() {
        dialog = dialog.set_directory(folder);
    }
    if purpose.writes() {
        dialog.set_file_name(suggestion.file_name().unwrap_or_default().to_string_lossy()).save_file()
    } else {
        dialog.add_filter("All files", &["*"]).pick_file()
    }
}

impl Dialogs {
    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(super) fn show_help(&mut self) {
        self.open = Some(Dialog::Help);
    }

    pub(super) fn report(&mut self, outcome: Result<(), String>) {
        if let Err(message) = outcome {
            self.show(Dialog::Failure(message));
        }
    }

    pub(super) fn tell(&mut self, outline: Box<(Source, Import)>) {
        if !outline.1.notices.is_empty() || !outline.1.choices.is_empty() {
            self.show(Dialog::Imported(Some(outline)));
        }
    }

    /// A dialog that is open comes back afterwards, since the system's may still be up.
    fn show(&mut self, dialog: Dialog) {
        self.covered.extend(self.open.replace(dialog).filter(|old| {
            matches!(old, Dialog::Waiting(..) | Dialog::Path(_) | Dialog::Failure(_) | Dialog::Recover(_))
        }));
    }

    pub(super) fn offer(&mut self, lost: LockedFolder) {
        self.open = Some(Dialog::Recover(Some(lost)));
    }

    /// `current` is the problem's file. Other files are suggested in the folder that was last used.
    pub(super) fn choose_file(&mut self, ctx: &Context, purpose: Purpose, current: Option<PathBuf>) {
        let stem = match purpose {
            Purpose::Export(product) => product.stem(),
            Purpose::SaveRun => "run",
            Purpose::Points => "points",
            Purpose::Import => "outline",
            Purpose::Open | Purpose::Save => "problem",
        };
        let beside =
            Some(&self.suggestion).filter(|last| last.is_absolute()).or(current.as_ref()).cloned().unwrap_or_default();
        let usual = beside.with_file_name(stem).with_extension(purpose.extensions()[0]);
        let path = current.filter(|_| matches!(purpose, Purpose::Open | Purpose::Save)).unwrap_or(usual);
        self.suggestion = disk::absolute(&path);

        let (picker, suggestion, ctx) = (self.picker, self.suggestion.clone(), ctx.clone());
        let ask = move || {
            let started = Stopwatch::start();
            match picker(purpose, &suggestion) {
                Some(path) => Pick::Chosen(path),
                None if started.seconds() > REACTION => Pick::Cancelled,
                None => Pick::Unavailable,
            }
        };
        let answer = threads::in_background(ask, move || ctx.request_repaint());
        self.open = Some(Dialog::Waiting(purpose, answer));
    }

    fn path_field(&self, purpose: Purpose) -> Dialog {
        Dialog::Path(PathField { purpose, path: self.suggestion.display().to_string(), failure: None, warned: false })
    }
}

impl App {
    /// Holds the window open while it has unsaved work.
    pub(super) fn guard_closing(&mut self, ctx: &Context) {
        if !ctx.input(|input| input.viewport().close_requested()) {
            return;
        }
        // A sketch is work too, and only as part of the drawing can it be saved.
        if self.viewer.canvas.can_finish() {
            self.viewer.canvas.finish(&mut self.document);
        }
        let question = if self.shell.writing > 0 { Dialog::Writing } else { Dialog::Closing };
        if (self.shell.writing > 0 || self.has_unsaved_work()) && !self.shell.dialogs.discard {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            self.shell.dialogs.show(question);
        } else {
            self.shell.recovery.finish();
        }
    }

    fn has_unsaved_work(&self) -> bool {
        self.document.is_unsaved()
            || self.document.shelved_work().is_some()
            || self.study.runs().any(super::study::Training::is_unsaved_work)
    }

    pub(super) fn show_dialogs(&mut self, ctx: &Context) {
        let dialogs = &mut self.shell.dialogs;
        if let Some(k) = dialogs.forsaken.iter().position(|(_, answer)| !answer.is_empty()) {
            let (purpose, answer) = dialogs.forsaken.remove(k);
            if let Ok(Pick::Chosen(path)) = answer.try_recv() {
                self.take_chosen(ctx, purpose, &path);
            }
        }
        let Some(mut dialog) = self.shell.dialogs.open.take() else { return };
        let frame = egui::Frame::popup(&ctx.global_style()).inner_margin(18).corner_radius(10);
        let modal = Modal::new(Id::unique(("dialog", std::mem::discriminant(&dialog)))).frame(frame).show(ctx, |ui| {
            ui.set_width(if matches!(dialog, Dialog::Help) { 660.0 } else { 440.0 });
            ui.spacing_mut().item_spacing.y = 10.0;
            match &mut dialog {
                Dialog::Waiting(purpose, answer) => self.waiting(ui, *purpose, answer),
                Dialog::Path(field) => self.path(ui, field),
                Dialog::Closing => self.closing(ui),
                Dialog::Failure(message) => failure(ui, message),
                Dialog::Imported(outline) => self.imported(ui, outline),
                Dialog::Writing => self.writing(ui),
                Dialog::Recover(lost) => self.offer(ui, lost),
                Dialog::Help => help::show(ui),
            }
        });
        // A click on the window must not drop the answer of the system's dialog, which stays up.
        if !modal.inner && (!modal.should_close() || matches!(dialog, Dialog::Waiting(..))) {
            self.shell.dialogs.open = Some(dialog);
            return;
        }
        if let Dialog::Waiting(purpose, answer) = dialog {
            self.shell.dialogs.forsaken.push((purpose, answer));
        }
        if !self.shell.dialogs.is_open() {
            self.shell.dialogs.open = self.shell.dialogs.covered.pop();
        }
        if !self.shell.dialogs.is_open() && std::mem::take(&mut self.shell.dialogs.closing) {
            // If something is still unsaved, this asks again.
            ctx.send_viewport_cmd(ViewportCommand::Close);
        }
        ctx.request_repaint();
    }

    fn use_path(&mut self, ctx: &Context, purpose: Purpose, path: PathBuf) -> Result<(), String> {
        self.shell.dialogs.suggestion = disk::absolute(&path);
        match purpose {
            Purpose::Open | Purpose::Import => self.open_path(&path),
            Purpose::Points => {
                self.shell.choose_points(&path, self.document.case.draft.extent())?;
                self.shell.dialogs.choose_file(ctx, Purpose::Export(Product::Table(Table::Values)), None);
                Ok(())
            }
            Purpose::Save => self.save_to(path),
            Purpose::SaveRun => self.shell.save_run(&mut self.study, &path),
            Purpose::Export(product) => self.shell.export(&self.study, product, path),
        }
    }

    fn offer(&mut self, ui: &mut Ui, lost: &mut Option<LockedFolder>) -> bool {
        ui.heading("Restore your work?");
        ui.label("The window was last closed without warning, and its unsaved work was kept.");
        let labels = ["Restore", "Delete it", "Ask next time"];
        let [restore, delete, later] = ui.horizontal(|ui| labels.map(|label| ui.button(label).clicked())).inner;
        match lost.take_if(|_| restore || delete) {
            Some(lost) if restore => {
                let outcome = self.recover(lost);
                self.shell.dialogs.report(outcome);
            }
            Some(lost) => lost.remove(),
            None => {}
        }
        restore || delete || later
    }

    fn take_chosen(&mut self, ctx: &Context, purpose: Purpose, chosen: &Path) {
        let path = purpose.completed(chosen.into());
        // The system's dialog has not asked about a name that was completed afterwards.
        if path != chosen && disk::exists(&path) {
            let (path, failure) = (path.display().to_string(), Some(EXISTS.into()));
            self.shell.dialogs.show(Dialog::Path(PathField { purpose, path, failure, warned: true }));
        } else {
            let outcome = self.use_path(ctx, purpose, path);
            self.shell.dialogs.report(outcome);
        }
    }

    fn writing(&mut self, ui: &mut Ui) -> bool {
        ui.heading("An export is still being written");
        ui.label("The window closes when it is done.");
        let cancel = ui.button("Keep the window open").clicked();
        self.shell.dialogs.closing = self.shell.writing == 0;
        cancel || self.shell.writing == 0
    }

    fn imported(&mut self, ui: &mut Ui, outline: &mut Option<Box<(Source, Import)>>) -> bool {
        let Some((_, import)) = outline.as_deref() else { return true };
        ui.heading(if import.draft.is_ok() { "The outline was imported" } else { "Which outline is meant?" });
        let list = |ui: &mut Ui| {
            if let Err(error) = &import.draft {
                ui.label(text::sentence(&format!("the drawing {}", error.message())));
            }
            import.notices.iter().for_each(|notice| drop(ui.label(notice)));
            if import.draft.is_ok() && !import.choices.is_empty() {
                widgets::remark(ui, "Or import instead:");
            }
            let clicked: Vec<_> = import.choices.iter().filter(|choice| ui.button(&choice.words).clicked()).collect();
            clicked.first().map(|choice| choice.options.clone())
        };
        let chosen = egui::ScrollArea::vertical().max_height(380.0).show(ui, list).inner;
        let close = ui.button("Close").clicked();
        if let Some(options) = chosen
            && let Some(outline) = outline.take()
        {
            let taken = Opening::outline(outline.0, &options).map(|opening| self.take_up(opening));
            self.shell.dialogs.report(taken);
        }
        close || outline.is_none()
    }

    /// Like the other dialogs, returns whether it is done.
    fn waiting(&mut self, ui: &mut Ui, purpose: Purpose, answer: &Receiver<Pick>) -> bool {
        ui.label("Choose a file in the system's dialog.");
        let (type_instead, cancel) =
            ui.horizontal(|ui| (ui.button("Type a path instead…").clicked(), ui.button("Cancel").clicked())).inner;
        match answer.try_recv() {
            Ok(Pick::Chosen(chosen)) => self.take_chosen(ui.ctx(), purpose, &chosen),
            Ok(Pick::Cancelled) => {}
            Err(TryRecvError::Empty) if !type_instead => return cancel,
            Ok(Pick::Unavailable) | Err(_) => self.shell.dialogs.open = Some(self.shell.dialogs.path_field(purpose)),
        }
        true
    }

    fn path(&mut self, ui: &mut Ui, field: &mut PathField) -> bool {
        let saving = field.purpose.writes();
        ui.heading(field.purpose.title());
        if field.failure.is_none() {
            widgets::remark(
                ui,
                "Type the file's path. On Linux the system's own dialog needs a desktop portal or zenity.",
            );
        }
        let edit = ui.add(TextEdit::singleline(&mut field.path).desired_width(f32::INFINITY)).accessible_name("Path");
        let entered = edit.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(egui::Memory::focused).is_none() {
            edit.request_focus();
        }
        if edit.changed() {
            (field.failure, field.warned) = (None, false);
        }
        if let Some(failure) = &field.failure {
            ui.colored_label(Palette::of(ui).fault, text::sentence(failure));
        }
        let verb = if field.warned {
            "Replace"
        } else if saving {
            "Save"
        } else {
            "Open"
        };
        let (confirm, cancel) = ui.horizontal(|ui| (ui.button(verb).clicked(), ui.button("Cancel").clicked())).inner;
        if !(confirm || entered) || field.path.trim().is_empty() {
            return cancel;
        }
        let path = field.purpose.completed(disk::absolute(Path::new(field.path.trim())));
        field.failure = if saving && !field.warned && disk::is_file(&path) {
            field.warned = true;
            Some(EXISTS.into())
        } else {
            self.use_path(ui.ctx(), field.purpose, path).err()
        };
        ui.ctx().request_repaint();
        field.failure.is_none()
    }

    fn closing(&mut self, ui: &mut Ui) -> bool {
        if let Some((_, undos)) = self.document.shelved_work().filter(|_| !self.document.is_unsaved()) {
            return self.closing_on_shelved(ui, undos);
        }
        let run = self.study.runs().find(|run| run.is_unsaved_work()).filter(|_| !self.document.is_unsaved());
        let run =
            run.map(|run| (run.ticket, format!("Run {} has trained for a while since it was last saved.", run.number)));
        ui.heading(if run.is_some() { "Save your run?" } else { "Save your changes?" });
        ui.label(run.as_ref().map_or("The problem has changed since it was last opened or saved.", |(_, words)| words));
        let labels = ["Save and close", "Close without saving", "Cancel"];
        let [save, discard, cancel] = ui.horizontal(|ui| labels.map(|label| ui.button(label).clicked())).inner;
        self.shell.dialogs.closing = save;
        match run {
            Some((ticket, _)) if save => {
                self.recall(ticket);
                self.shell.dialogs.choose_file(ui.ctx(), Purpose::SaveRun, self.document.path());
            }
            None if save => self.save(ui.ctx()),
            _ => {}
        }
        self.close_if(ui, discard);
        save || discard || cancel
    }

    fn closing_on_shelved(&mut self, ui: &mut Ui, undos: usize) -> bool {
        ui.heading("An earlier drawing is not saved");
        ui.label("You changed it, and then opened something else.");
        let labels = ["Go back to it", "Close without saving", "Cancel"];
        let [back, discard, cancel] = ui.horizontal(|ui| labels.map(|label| ui.button(label).clicked())).inner;
        if back {
            (0..undos).for_each(|_| _ = self.document.travel(true));
            self.greet_problem();
        }
        self.close_if(ui, discard);
        back || discard || cancel
    }

    fn close_if(&mut self, ui: &Ui, discard: bool) {
        if discard {
            self.shell.dialogs.discard = true;
            ui.ctx().send_viewport_cmd(ViewportCommand::Close);
        }
    }
}

fn failure(ui: &mut Ui, message: &str) -> bool {
    ui.heading("The file could not be used");
    ui.add(egui::Label::new(RichText::new(message).monospace().color(Palette::of(ui).fault)).selectable(true));
    ui.button("Close").clicked()
}
