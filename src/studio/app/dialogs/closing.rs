//! These dialogs ask before the window closes on work that is not saved.

use egui::{Context, Ui, ViewportCommand};

use super::{Dialog, Purpose};
use crate::studio::app::App;
use crate::studio::study::Training;
use crate::studio::widgets;

impl App {
    /// Holds the window open while it has unsaved work.
    pub(in crate::studio) fn guard_closing(&mut self, ctx: &Context) {
        if !ctx.input(|input| input.viewport().close_requested()) {
            return;
        }
        // A sketch is work too, and only as part of the drawing can it be saved.
        if self.viewer.canvas.can_finish() {
            self.viewer.canvas.finish(&mut self.document);
        }
        let question = if self.shell.writing > 0 {
            Dialog::Writing
        } else {
            Dialog::Closing
        };
        self.shell.dialogs.runs_are_kept =
            self.shell.saved_work.keep_now(&self.study, &self.homework);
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
            || self.document.shelved_work().next().is_some()
            || !self.shell.dialogs.runs_are_kept && self.study.runs().any(Training::is_unsaved_work)
    }

    pub(super) fn writing(&mut self, ui: &mut Ui) -> bool {
        ui.heading("An export is still being written");
        ui.label("The window closes when it is done.");
        let cancel = ui.button("Keep the window open").clicked();
        self.shell.dialogs.closing = self.shell.writing == 0;
        cancel || self.shell.writing == 0
    }

    pub(super) fn closing(&mut self, ui: &mut Ui) -> bool {
        let undos = self.document.shelved_work().next().map(|(_, undos)| undos);
        if let Some(undos) = undos.filter(|_| !self.document.is_unsaved()) {
            return self.closing_on_shelved(ui, undos);
        }
        let run = self
            .study
            .runs()
            .find(|run| run.is_unsaved_work())
            .filter(|_| !self.document.is_unsaved());
        let ticket = run.map(|run| run.ticket);
        if let Some(run) = run {
            ui.heading("Save your run?");
            ui.label(format!(
                "Run {} has trained for a while since it was last saved.",
                run.number
            ));
        } else {
            ui.heading("Save your changes?");
            ui.label("The problem has changed since it was last opened or saved.");
        }
        let labels = ["Save and close", "Close without saving", "Cancel"];
        let [save, discard, cancel] = widgets::buttons(ui, labels);
        self.shell.dialogs.closing = save;
        match ticket {
            Some(ticket) if save => {
                self.recall(ticket);
                self.shell
                    .dialogs
                    .choose_file(ui.ctx(), Purpose::SaveRun, self.document.path());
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
        let [back, discard, cancel] = widgets::buttons(ui, labels);
        if back {
            for _ in 0..undos {
                self.document.travel(true);
            }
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
