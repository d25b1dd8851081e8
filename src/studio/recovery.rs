//! Copies of unsaved work, which are offered back if the window is killed.
//!
//! Each window keeps a folder of its own, and holds a lock on a file in it. A folder whose lock is free has lost
//! its window.

use std::fs;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::App;
use super::opening::{Opening, comparable};
use crate::io::{self, Case};
use crate::jobs::worker::Chore;

const DRAWING: &str = "drawing.toml";
const RUN: &str = "run.sepinn";
const DRAWING_INTERVAL: Duration = Duration::from_millis(500);
const RUN_INTERVAL: Duration = Duration::from_secs(10);

/// A folder that is locked for as long as this lives.
pub(super) struct LockedFolder {
    folder: PathBuf,
    lock: File,
}

impl LockedFolder {
    fn take(folder: PathBuf) -> Option<Self> {
        let lock = File::options().create(true).append(true).open(folder.join("lock")).ok()?;
        lock.try_lock().is_ok().then_some(Self { folder, lock })
    }

    pub(super) fn remove(self) {
        drop(self.lock);
        _ = fs::remove_dir_all(self.folder);
    }

    fn holds_work(&self) -> bool {
        [DRAWING, RUN].iter().any(|name| self.folder.join(name).is_file())
    }
}

pub(super) struct Recovery {
    /// The writing thread shares it, and finds it empty once the window has closed.
    locker: Arc<Mutex<Option<LockedFolder>>>,
    drawing: (Option<Case>, Instant),
    /// The ticket and iteration of the copied run.
    run: (Option<(u64, usize)>, Instant),
}

impl Recovery {
    /// Starts keeping copies under `root`, and finds the newest work that a lost window left there.
    pub(super) fn new(root: Option<&Path>) -> (Self, Option<LockedFolder>) {
        let folders = root.into_iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let (lost, empty): (Vec<_>, Vec<_>) =
            folders.filter_map(LockedFolder::take).partition(LockedFolder::holds_work);
        empty.into_iter().for_each(LockedFolder::remove);
        let own = root.and_then(|root| {
            fs::create_dir_all(root).and_then(|()| tempfile::Builder::new().prefix("window-").tempdir_in(root)).ok()
        });
        let locker = Arc::new(Mutex::new(own.and_then(|folder| LockedFolder::take(folder.keep()))));
        let newest =
            lost.into_iter().max_by_key(|locker| fs::metadata(&locker.folder).and_then(|about| about.modified()).ok());
        (Self { locker, drawing: (None, Instant::now()), run: (None, Instant::now()) }, newest)
    }

    /// The window is closing with the user's consent, so nothing is left to offer.
    pub(super) fn finish(&self) {
        if let Some(locker) = self.locker.lock().ok().and_then(|mut locker| locker.take()) {
            locker.remove();
        }
    }

    /// Writes a copy, or with none removes it. A copy that cannot be written is not worth an interruption.
    fn chore<T: Send + 'static>(
        &self,
        name: &'static str,
        copy: Option<T>,
        save: fn(&T, &Path) -> Result<(), io::FileError>,
    ) -> Chore {
        let locker = Arc::clone(&self.locker);
        Box::new(move || {
            if let Ok(Some(locker)) = locker.lock().as_deref() {
                let path = locker.folder.join(name);
                _ = copy.map_or_else(|| fs::remove_file(&path).is_ok(), |copy| save(&copy, &path).is_ok());
            }
            Ok(String::new())
        })
    }
}

impl App {
    /// Brings the copies up to date, if they are due.
    pub(super) fn keep_copies(&mut self, ctx: &egui::Context) {
        let (recovery, workers) = (&mut self.recovery, &self.study.workers);
        let drawing = self
            .document
            .is_unsaved()
            .then_some(&self.document.case)
            .or(self.document.shelved_work().map(|(case, _)| case));
        if drawing != recovery.drawing.0.as_ref() {
            if recovery.drawing.1.elapsed() < DRAWING_INTERVAL {
                ctx.request_repaint_after(DRAWING_INTERVAL);
            } else {
                recovery.drawing = (drawing.cloned(), Instant::now());
                workers.write(recovery.chore(DRAWING, drawing.cloned(), io::save_problem));
            }
        }
        let run = self.study.training.as_ref().and_then(|run| Some((run, run.outcome()?)));
        let run = run.filter(|(run, outcome)| outcome.termination.seconds - run.saved > RUN_INTERVAL.as_secs_f64());
        let key = run.map(|(run, outcome)| (run.ticket, outcome.termination.iterations));
        let resting = self.study.phase() != Some(super::Phase::Playing);
        if key != recovery.run.0 && (resting || recovery.run.1.elapsed() >= RUN_INTERVAL) {
            recovery.run = (key, Instant::now());
            workers.write(recovery.chore(RUN, run.map(|(_, outcome)| outcome.clone()), io::save_run));
        }
    }

    /// Takes up what a lost window left. If that cannot be read, it stays where it is.
    pub(super) fn recover(&mut self, lost: LockedFolder) -> Result<(), String> {
        let [drawing, run] = [DRAWING, RUN].map(|name| Some(lost.folder.join(name)).filter(|path| path.is_file()));
        if let Some(run) = run {
            self.take_up(Opening::read(&run)?);
            self.study.training.iter_mut().for_each(|run| run.saved = 0.0);
        }
        if let Some(path) = drawing {
            let case = comparable(io::load_problem(&path).map_err(|error| error.to_string())?, DRAWING)?;
            if case != self.document.case {
                self.open(case, None);
            }
            self.document.mark_unsaved();
            // The new copy is on its way before the old one goes.
            self.recovery.drawing.0 = Some(self.document.case.clone());
            _ = self.recovery.chore(DRAWING, self.recovery.drawing.0.clone(), io::save_problem)();
        }
        lost.remove();
        Ok(())
    }
}
