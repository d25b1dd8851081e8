//! This module keeps a copy of all unsaved drawings, which is offered back if the window is killed.
//!
//! Each window keeps a folder of its own, and holds a lock on a file in it. A folder whose lock is
//! free has lost its window.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::io;
use crate::io::Case;
use crate::jobs::worker::FileContents;
use crate::platform::disk::LockedFolder;
use crate::platform::{IN_BROWSER, Stopwatch, disk};
use crate::studio::study::Study;
use crate::studio::text;
use crate::studio::unsaved::Unsaved;

const UNSAVED: &str = "unsaved.toml";
/// Formats 1 and 2 have one problem file in its place, and format 1 may have a run beside that.
const DRAWING: &str = "drawing.toml";
const RUN: &str = "run.sepinn";
/// At least so many seconds pass between two copies.
const INTERVAL: f64 = 0.5;

pub(super) struct Recovery {
    folder: Option<LockedFolder>,
    copied: Unsaved,
    since: Stopwatch,
    /// This says whether the user has been told that copies fail.
    pub(super) has_warned: bool,
}

/// This is what a window has left behind.
pub(super) struct Lost {
    pub(super) folder: LockedFolder,
    pub(super) work: Result<Unsaved, String>,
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

    /// Names the lost drawing by its title, or else by what it looks like.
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

    /// Returns the path of the run that format 1 may have left beside the drawing.
    pub(super) fn run_file(&self) -> PathBuf {
        self.folder.path.join(RUN)
    }

    /// Returns whether it holds no run, and its last drawing is this case.
    pub(super) fn is_copy_of(&self, case: &Case) -> bool {
        self.work.as_ref().is_ok_and(|work| work.ends_with(case)) && !disk::exists(&self.run_file())
    }

    pub(super) fn remove(self) {
        self.folder.remove();
    }
}

fn holds_work(folder: &LockedFolder) -> bool {
    [UNSAVED, DRAWING, RUN]
        .iter()
        .any(|name| disk::is_file(&folder.path.join(name)))
}

impl Recovery {
    /// Starts keeping copies under `root`, and finds the newest work that a lost window left there.
    pub(super) fn new(root: Option<&Path>) -> (Self, Option<Lost>) {
        let (mut lost, empty): (Vec<_>, Vec<_>) = root
            .into_iter()
            .flat_map(LockedFolder::abandoned)
            .partition(holds_work);
        for folder in empty {
            folder.remove();
        }
        let folder = root.and_then(LockedFolder::create);
        let recovery = Self {
            folder,
            copied: Unsaved::default(),
            since: Stopwatch::start(),
            has_warned: false,
        };
        (recovery, lost.pop().map(Lost::read))
    }

    /// Removes the copy. The window is closing with the user's consent, so nothing is left to
    /// offer.
    pub(super) fn finish(&mut self) {
        if let Some(folder) = self.folder.take() {
            folder.remove();
        }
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

    /// Brings the copy up to date, if it is due. A page may be reloaded at any moment, so it waits
    /// only for a drag to end.
    pub(super) fn keep_copies(&mut self, ctx: &egui::Context, work: Unsaved, study: &Study) {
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
                FileContents::Nothing
            } else {
                FileContents::Text(work.text())
            };
            if let Some(folder) = &self.folder {
                study.write(folder.path.join(UNSAVED), copy);
            }
            self.copied = work;
            self.since = Stopwatch::start();
        }
    }
}
