//! A copy of all unsaved drawings, which is offered back if the window is killed.
//!
//! Each window keeps a folder of its own, and holds a lock on a file in it. A folder whose lock is free has lost
//! its window.

use std::{path::Path, time::Duration};

use super::study::Study;
use super::unsaved::Unsaved;
use super::{App, text};
use crate::io;
use crate::jobs::worker::{Contents, Order};
use crate::platform::disk::LockedFolder;
use crate::platform::{IN_BROWSER, Stopwatch, disk};

const UNSAVED: &str = "unsaved.toml";
/// Formats 1 and 2 have one problem file in its place, and format 1 may have a run beside that.
const DRAWING: &str = "drawing.toml";
const RUN: &str = "run.sepinn";
/// The least seconds between two copies.
const INTERVAL: f64 = 0.5;

pub(super) struct Recovery {
    folder: Option<LockedFolder>,
    copied: Unsaved,
    since: Stopwatch,
    /// Whether the user has been told that copies fail.
    pub(super) has_warned: bool,
}

/// What a window has left behind.
pub(super) struct Lost {
    folder: LockedFolder,
    work: Result<Unsaved, String>,
}

impl Lost {
    fn read(folder: LockedFolder) -> Self {
        let [unsaved, drawing] = [UNSAVED, DRAWING].map(|name| folder.path.join(name));
        let work = if disk::is_file(&unsaved) {
            Unsaved::read(&unsaved)
        } else if disk::is_file(&drawing) {
            Unsaved::of_problem_file(&drawing)
        } else {
            Ok(Unsaved::default())
        };
        Self { folder, work }
    }

    /// Its title, or else what it looks like.
    pub(super) fn name(&self) -> String {
        let Some(case) = self
            .work
            .as_ref()
            .ok()
            .and_then(|work| work.drawings.last())
        else {
            return "A drawing".into();
        };
        match case.draft.title.trim() {
            "" => format!(
                "A drawing of {} vertices",
                case.draft.outlines.iter().flatten().count()
            ),
            _ => format!(
                "The drawing {}",
                crate::notation::quoted(text::title(&case.draft))
            ),
        }
    }

    pub(super) fn remove(self) {
        self.folder.remove();
    }
}

impl Recovery {
    /// Starts keeping copies under `root`, and finds the newest work that a lost window left there.
    pub(super) fn new(root: Option<&Path>) -> (Self, Option<Lost>) {
        let holds_work = |folder: &LockedFolder| {
            [UNSAVED, DRAWING, RUN]
                .iter()
                .any(|name| disk::is_file(&folder.path.join(name)))
        };
        let (mut lost, empty): (Vec<_>, Vec<_>) = root
            .into_iter()
            .flat_map(LockedFolder::abandoned)
            .partition(holds_work);
        empty.into_iter().for_each(LockedFolder::remove);
        let folder = root.and_then(LockedFolder::create);
        let recovery = Self {
            folder,
            copied: Unsaved::default(),
            since: Stopwatch::start(),
            has_warned: false,
        };
        (recovery, lost.pop().map(Lost::read))
    }

    /// The window is closing with the user's consent, so nothing is left to offer.
    pub(super) fn finish(&mut self) {
        self.folder
            .take()
            .into_iter()
            .for_each(LockedFolder::remove);
    }

    /// Returns whether the copy is written.
    pub(super) fn keep_now(&mut self, work: Unsaved) -> bool {
        let Some(path) = self.folder.as_ref().map(|folder| folder.path.join(UNSAVED)) else {
            return false;
        };
        self.copied = work;
        if self.copied.drawings.is_empty() {
            disk::remove(&path);
            return true;
        }
        io::save(&path, self.copied.text().as_bytes()).is_ok()
    }

    /// Brings the copy up to date, if it is due. A page may be reloaded at any moment, so it waits only for a drag to end.
    fn keep_copies(&mut self, ctx: &egui::Context, work: Unsaved, study: &Study) {
        if work == self.copied {
            return;
        }
        if IN_BROWSER {
            if !ctx.input(|input| input.pointer.any_down()) {
                self.keep_now(work);
            }
        } else if self.since.seconds() < INTERVAL {
            ctx.request_repaint_after(Duration::from_secs_f64(INTERVAL));
        } else {
            let copy = if work.drawings.is_empty() {
                Contents::Nothing
            } else {
                Contents::Text(work.text())
            };
            if let Some(folder) = &self.folder {
                study
                    .workers
                    .send(0, Order::Write(folder.path.join(UNSAVED), Box::new(copy)));
            }
            self.copied = work;
            self.since = Stopwatch::start();
        }
    }
}

impl App {
    pub(super) fn unsaved(&self) -> Unsaved {
        Unsaved::of(&self.document, &self.viewer.canvas)
    }

    pub(super) fn keep_copies(&mut self, ctx: &egui::Context) {
        let work = self.unsaved();
        self.shell.recovery.keep_copies(ctx, work, &self.study);
    }

    /// There is nothing to ask about a copy of the drawing that is open, as after a page is loaded again.
    pub(super) fn recover_if_open(&mut self) {
        let is_open = |lost: &mut Lost| {
            lost.work
                .as_ref()
                .is_ok_and(|work| work.ends_with(&self.document.case))
                && !disk::exists(&lost.folder.path.join(RUN))
        };
        if let Some(lost) = self.shell.dialogs.withdraw_offer(is_open) {
            let outcome = self.recover(lost);
            self.shell.dialogs.report(outcome);
        }
    }

    /// Takes up what a lost window left. If that cannot be read, or copied anew, it stays where it is.
    pub(super) fn recover(&mut self, Lost { folder, work }: Lost) -> Result<(), String> {
        let run = folder.path.join(RUN);
        if disk::is_file(&run) {
            self.take_up(super::Opening::read(&run)?.unlisted());
            self.study
                .training
                .iter_mut()
                .for_each(|run| run.saved = 0.0);
        }
        self.restore(work?);
        let work = self.unsaved();
        if self.shell.recovery.keep_now(work) {
            folder.remove();
        }
        Ok(())
    }
}
