//! A copy of the unsaved drawing, which is offered back if the window is killed.
//!
//! Each window keeps a folder of its own, and holds a lock on a file in it. A folder whose lock is free has lost
//! its window.

use std::{path::Path, time::Duration};

use super::App;
use super::document::Document;
use super::opening::{Opening, comparable};
use super::study::Study;
use crate::io::{self, Case};
use crate::jobs::worker::{Contents, Order};
use crate::platform::disk::LockedFolder;
use crate::platform::{Stopwatch, disk};

const DRAWING: &str = "drawing.toml";
/// Releases that had no [shelf](super::shelf) left a run here too.
const RUN: &str = "run.sepinn";
/// The least seconds between two copies.
const DRAWING_INTERVAL: f64 = 0.5;

pub(super) struct Recovery {
    folder: Option<LockedFolder>,
    drawing: (Option<Case>, Stopwatch),

    /// Whether the user has been told that copies fail.
    pub(super) has_warned: bool,
}

fn at_risk(document: &Document) -> Option<&Case> {
    document.is_unsaved().then_some(&document.case).or(document.shelved_work().map(|(case, _)| case))
}

impl Recovery {
    /// Starts keeping copies under `root`, and finds the newest work that a lost window left there.
    pub(super) fn new(root: Option<&Path>) -> (Self, Option<LockedFolder>) {
        let holds_work =
            |folder: &LockedFolder| [DRAWING, RUN].iter().any(|name| disk::is_file(&folder.path.join(name)));
        let (mut lost, empty): (Vec<_>, Vec<_>) =
            root.into_iter().flat_map(LockedFolder::abandoned).partition(holds_work);
        empty.into_iter().for_each(LockedFolder::remove);
        let folder = root.and_then(LockedFolder::create);
        (Self { folder, drawing: (None, Stopwatch::start()), has_warned: false }, lost.pop())
    }

    /// The window is closing with the user's consent, so nothing is left to offer.
    pub(super) fn finish(&mut self) {
        self.folder.take().into_iter().for_each(LockedFolder::remove);
    }

    pub(super) fn keep_now(&self, document: &Document) {
        if let Some((folder, case)) = self.folder.as_ref().zip(at_risk(document)) {
            _ = io::save(&folder.path.join(DRAWING), io::problem_text(case).as_bytes());
        }
    }

    /// Brings the copy up to date, if it is due.
    pub(super) fn keep_copies(&mut self, ctx: &egui::Context, document: &Document, study: &Study) {
        let drawing = at_risk(document);
        if drawing != self.drawing.0.as_ref() {
            if self.drawing.1.seconds() < DRAWING_INTERVAL {
                ctx.request_repaint_after(Duration::from_secs_f64(DRAWING_INTERVAL));
            } else {
                self.drawing = (drawing.cloned(), Stopwatch::start());
                let copy = drawing.map_or(Contents::Nothing, |case| Contents::Text(io::problem_text(case)));
                if let Some(folder) = &self.folder {
                    study.workers.send(0, Order::Write(folder.path.join(DRAWING), Box::new(copy)));
                }
            }
        }
    }
}

impl App {
    /// There is nothing to ask about a copy of the drawing that is open, as after a page is loaded again.
    pub(super) fn recover_if_open(&mut self) {
        let is_open = |lost: &mut LockedFolder| {
            io::load_problem(lost.path.join(DRAWING)).is_ok_and(|case| case == self.document.case)
                && !disk::exists(&lost.path.join(RUN))
        };
        if let Some(lost) = self.shell.dialogs.withdraw_offer(is_open) {
            let outcome = self.recover(lost);
            self.shell.dialogs.report(outcome);
        }
    }

    /// Takes up what a lost window left. If that cannot be read, it stays where it is.
    pub(super) fn recover(&mut self, lost: LockedFolder) -> Result<(), String> {
        let [drawing, run] = [DRAWING, RUN].map(|name| Some(lost.path.join(name)).filter(|path| disk::is_file(path)));
        if let Some(run) = run {
            self.take_up(Opening::read(&run)?.unlisted());
            self.study.training.iter_mut().for_each(|run| run.saved = 0.0);
        }
        if let Some(path) = drawing {
            let case = comparable(io::load_problem(&path).map_err(|error| error.to_string())?, DRAWING)?;
            if case != self.document.case {
                self.open(case, None);
            }
            self.document.mark_unsaved();
            // The new copy is made before the old one goes.
            self.shell.recovery.drawing.0 = Some(self.document.case.clone());
            self.shell.recovery.keep_now(&self.document);
        }
        lost.remove();
        Ok(())
    }
}
