//! This module keeps copies of the work, and takes up what earlier windows have left.

use std::path::Path;

use super::App;
use crate::platform::disk;
use crate::studio::opening::Opening;
use crate::studio::recovery::Lost;
use crate::studio::saved_work::{Found, answers_file, dataset_file, run_file, sweep_file};
use crate::studio::unsaved::Unsaved;

impl App {
    pub(in crate::studio) fn unsaved(&self) -> Unsaved {
        Unsaved::of(&self.document, &self.viewer.canvas)
    }

    pub(super) fn keep_copies(&mut self, ctx: &egui::Context) {
        let work = self.unsaved();
        self.shell.recovery.keep_copies(ctx, work, &self.study);
    }

    /// Takes up a copy of the drawing that is already open without asking, as after a page is
    /// loaded again.
    pub(super) fn recover_if_open(&mut self) {
        let case = &self.document.case;
        if let Some(lost) = self
            .shell
            .dialogs
            .withdraw_offer(|lost| lost.is_copy_of(case))
        {
            let outcome = self.recover(lost);
            self.shell.dialogs.report(outcome);
        }
    }

    /// Takes up what a lost window left. If that cannot be read, or copied anew, it stays where it
    /// is.
    pub(super) fn recover(&mut self, lost: Lost) -> Result<(), String> {
        let path = lost.run_file();
        if disk::is_file(&path) {
            self.take_up(Opening::read(&path)?.unlisted());
            if let Some(run) = &mut self.study.training {
                run.saved = 0.0;
            }
        }
        self.restore(lost.work?);
        let work = self.unsaved();
        if self.shell.recovery.keep_now(work) {
            lost.folder.remove();
        }
        Ok(())
    }

    /// Opens the last drawing. Undo leads to the others.
    fn restore(&mut self, mut work: Unsaved) {
        let is_open = work.ends_with(&self.document.case);
        let sketch = work.sketch();
        let Some(last) = work.drawings.pop() else {
            return;
        };
        if is_open {
            self.document.case = last;
            self.document.amend();
        } else {
            self.open(last, None);
        }
        self.document.mark_unsaved();
        self.document.shelve(work.drawings);
        if let Some((tool, points)) = sketch {
            let canvas = &mut self.viewer.canvas;
            canvas.take(tool, &self.document.case.draft.outlines);
            canvas.sketch = points;
        }
    }

    /// Lists the saved work of earlier windows, once it is read. What cannot be read or moved stays
    /// where it is.
    pub(super) fn inherit(&mut self) {
        for legacy in self.shell.saved_work.take_legacies() {
            let mut is_all_moved = true;
            for (path, found) in legacy.entries {
                is_all_moved &= found.is_some_and(|found| self.take_over(&path, found));
            }
            if is_all_moved {
                legacy.folder.remove();
            } else {
                self.shell.notice = Some(format!(
                    "Some earlier work could not be taken up. It stays in {}",
                    legacy.folder.path.display()
                ));
            }
        }
    }

    /// Takes up one entry, and returns whether it is now in this window's own folder.
    fn take_over(&mut self, path: &Path, found: Found) -> bool {
        let name = match found {
            Found::Run(name, outcome) => run_file(self.study.keep_run(name, outcome)),
            Found::Sweep(swept) => sweep_file(self.study.keep_sweep(*swept)),
            Found::Dataset(dataset) => dataset_file(self.study.datasets.keep(dataset)),
            Found::Answers(answers) => {
                // They may be merged with this window's own, so they are written and not moved.
                let name = answers_file(&answers);
                self.inherit_answers(answers);
                return self
                    .shell
                    .saved_work
                    .write_now(&name, &self.study, &self.homework);
            }
        };
        self.shell
            .saved_work
            .move_in(path, name, &self.study, &self.homework)
    }
}
