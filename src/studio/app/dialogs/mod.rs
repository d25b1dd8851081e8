//! This module shows the window's dialogs. One is open at a time, and each is drawn by a function
//! that returns whether it is done.

mod closing;
mod figure;
mod files;
mod hand_in;
mod picker;
mod sharing;

use std::path::{Path, PathBuf};

use crossbeam_channel::Receiver;
use egui::{Context, Id, Modal, RichText, Ui, ViewportCommand};

use super::App;
use crate::io::import::{Import, Options};
use crate::studio::opening::{ImportedDrawing, Opening};
use crate::studio::recovery::Lost;
use crate::studio::theme::Palette;
use crate::studio::{glossary, help, link, text, widgets};
use files::PathField;
use picker::Pick;
use sharing::SharedLink;

pub(super) use files::Purpose;

enum Dialog {
    /// The system's file dialog is up, on a thread of its own.
    Waiting(Purpose, Receiver<Pick>),
    Path(PathField),
    Closing,
    Failure(String),
    /// This says what became of a drawing, and offers the other ways to read it.
    Imported(Option<Box<ImportedDrawing>>),
    /// The window is to close once its files are written.
    Writing,
    /// This offers the work that a lost window has left.
    Recover(Option<Lost>),
    /// The student hands in the answers to the latest lesson.
    Answers,
    /// This shows a link for the user to copy.
    Link(SharedLink),
    Glossary,
    Help,
}

pub(in crate::studio) struct Dialogs {
    open: Option<Dialog>,
    covered: Vec<Dialog>,
    /// These system dialogs are no longer waited for. One may still be up, and a file that is
    /// chosen there is still used.
    forsaken: Vec<(Purpose, Receiver<Pick>)>,
    /// This function shows the system's file dialog, and blocks until it closes.
    #[cfg(not(target_family = "wasm"))]
    pub(in crate::studio) picker: fn(Purpose, &Path) -> Option<PathBuf>,
    suggestion: PathBuf,
    pub(super) figure: figure::FigureForm,
    /// The window closes as soon as no dialog is left.
    closing: bool,
    discard: bool,
    /// This says whether the next window will have the runs, so that closing need not ask.
    runs_are_kept: bool,
}

impl Default for Dialogs {
    fn default() -> Self {
        Self {
            open: None,
            covered: Vec::new(),
            forsaken: Vec::new(),
            #[cfg(not(target_family = "wasm"))]
            picker: picker::system_dialog,
            suggestion: PathBuf::new(),
            figure: figure::FigureForm::default(),
            closing: false,
            discard: false,
            runs_are_kept: false,
        }
    }
}

impl Dialogs {
    pub(super) fn is_open(&self) -> bool {
        self.open.is_some()
    }

    pub(super) fn show_help(&mut self) {
        self.open = Some(Dialog::Help);
    }

    pub(super) fn show_glossary(&mut self) {
        self.open = Some(Dialog::Glossary);
    }

    pub(super) fn show_answers(&mut self) {
        self.show(Dialog::Answers);
    }

    pub(super) fn report(&mut self, outcome: Result<(), String>) {
        if let Err(message) = outcome {
            self.show(Dialog::Failure(message));
        }
    }

    /// Closes the message about a bad link, since the next link is most likely the same one,
    /// corrected.
    #[cfg(target_family = "wasm")]
    pub(super) fn forget_bad_link(&mut self) {
        if matches!(&self.open, Some(Dialog::Failure(message)) if message.starts_with(link::THE_LINK))
        {
            self.open = self.covered.pop();
        }
    }

    pub(super) fn tell(&mut self, outline: Box<ImportedDrawing>) {
        if !outline.import.notices.is_empty() || !outline.import.choices.is_empty() {
            self.show(Dialog::Imported(Some(outline)));
        }
    }

    /// Opens a dialog. A dialog that is open comes back afterwards, since the system's may still be
    /// up.
    fn show(&mut self, dialog: Dialog) {
        self.covered.extend(self.open.replace(dialog).filter(|old| {
            matches!(
                old,
                Dialog::Waiting(..) | Dialog::Path(_) | Dialog::Failure(_) | Dialog::Recover(_)
            )
        }));
    }

    pub(super) fn offer(&mut self, lost: Lost) {
        self.open = Some(Dialog::Recover(Some(lost)));
    }

    pub(super) fn withdraw_offer(
        &mut self,
        is_moot: impl FnOnce(&mut Lost) -> bool,
    ) -> Option<Lost> {
        let Some(Dialog::Recover(lost)) = &mut self.open else {
            return None;
        };
        lost.take_if(is_moot).inspect(|_| self.open = None)
    }
}

impl App {
    pub(super) fn show_dialogs(&mut self, ctx: &Context) {
        self.take_late_choice(ctx);
        let Some(mut dialog) = self.shell.dialogs.open.take() else {
            return;
        };
        let frame = egui::Frame::popup(&ctx.global_style())
            .inner_margin(18)
            .corner_radius(10);
        let modal = Modal::new(Id::unique(("dialog", std::mem::discriminant(&dialog))))
            .frame(frame)
            .show(ctx, |ui| self.dialog(ui, &mut dialog));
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

    /// Uses a file that was chosen in a system dialog which is no longer waited for.
    fn take_late_choice(&mut self, ctx: &Context) {
        let dialogs = &mut self.shell.dialogs;
        if let Some(k) = dialogs
            .forsaken
            .iter()
            .position(|(_, answer)| !answer.is_empty())
        {
            let (purpose, answer) = dialogs.forsaken.remove(k);
            if let Ok(Pick::Chosen(path)) = answer.try_recv() {
                self.take_chosen(ctx, purpose, &path);
            }
        }
    }

    /// Shows the contents of a dialog, and returns whether it is done.
    fn dialog(&mut self, ui: &mut Ui, dialog: &mut Dialog) -> bool {
        let is_help = matches!(dialog, Dialog::Help | Dialog::Glossary);
        ui.set_width(if is_help { 660.0 } else { 440.0 });
        ui.spacing_mut().item_spacing.y = 10.0;
        match dialog {
            Dialog::Waiting(purpose, answer) => self.waiting(ui, *purpose, answer),
            Dialog::Path(field) => self.path(ui, field),
            Dialog::Closing => self.closing(ui),
            Dialog::Failure(message) => failure(ui, message),
            Dialog::Imported(outline) => self.imported(ui, outline),
            Dialog::Writing => self.writing(ui),
            Dialog::Recover(lost) => self.offer(ui, lost),
            Dialog::Answers => self.hand_in(ui),
            Dialog::Link(shared) => self.copied(ui, shared),
            Dialog::Glossary => glossary::show(ui),
            Dialog::Help => help::show(ui),
        }
    }

    fn offer(&mut self, ui: &mut Ui, lost: &mut Option<Lost>) -> bool {
        ui.heading("Restore your work?");
        let name = lost.as_ref().map(Lost::name).unwrap_or_default();
        ui.label(format!(
            "{name} was left unsaved last time, and has been kept."
        ));
        let labels = ["Restore", "Delete it", "Ask next time"];
        let [restore, delete, later] = widgets::buttons(ui, labels);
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

    fn imported(&mut self, ui: &mut Ui, outline: &mut Option<Box<ImportedDrawing>>) -> bool {
        let Some(ImportedDrawing { import, .. }) = outline.as_deref() else {
            return true;
        };
        ui.heading(if import.draft.is_ok() {
            "The outline was imported"
        } else {
            "Which outline is meant?"
        });

        let chosen = egui::ScrollArea::vertical()
            .max_height(380.0)
            .show(ui, |ui| notices_and_choices(ui, import))
            .inner;
        let close = ui.button("Close").clicked();
        if let Some(options) = chosen
            && let Some(outline) = outline.take()
        {
            let taken =
                Opening::outline(outline.source, &options).map(|opening| self.take_up(opening));
            self.shell.dialogs.report(taken);
        }
        close || outline.is_none()
    }
}

fn failure(ui: &mut Ui, message: &str) -> bool {
    ui.heading(if message.starts_with(link::THE_LINK) {
        "The link could not be used"
    } else {
        "The file could not be used"
    });
    ui.add(
        egui::Label::new(
            RichText::new(message)
                .monospace()
                .color(Palette::of(ui).fault),
        )
        .selectable(true),
    );
    ui.button("Close").clicked()
}

/// Says what became of a drawing, and offers the other ways to read it. Returns the one that was
/// chosen.
fn notices_and_choices(ui: &mut Ui, import: &Import) -> Option<Options> {
    if let Err(error) = &import.draft {
        ui.label(text::sentence(&format!("the drawing {}", error.message())));
    }
    for notice in &import.notices {
        ui.label(notice);
    }
    if import.draft.is_ok() && !import.choices.is_empty() {
        widgets::remark(ui, "Or import instead:");
    }
    let mut chosen = None;
    for choice in &import.choices {
        if ui.button(&choice.words).clicked() && chosen.is_none() {
            chosen = Some(choice.options.clone());
        }
    }
    chosen
}
