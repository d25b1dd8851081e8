//! This module keeps runs, sweeps, measurements and a student's answers from one sitting to the
//! next.
//!
//! Each window has a locked folder, with a TOML file for each thing. A run has its run file beside
//! that, and measurements have their table. A new window takes over what is in the folders that no
//! window holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam_channel::Receiver;
use serde::{Deserialize, Serialize};

use crate::io;
use crate::io::dataset::{Dataset, DatasetOrigin};
use crate::io::{Outcome, RUN_EXTENSION};
use crate::jobs::sweep::{Stored, Swept};
use crate::jobs::worker::FileContents;
use crate::platform::disk::LockedFolder;
use crate::platform::{Stopwatch, disk, worker_pool};
use crate::studio::lesson::Answers;
use crate::studio::study::{ListedDataset, Playback, Study, Training};

const FORMAT: u32 = 3;
const TABLE_EXTENSION: &str = "csv";
/// An entry may have a file with one of these extensions beside it.
const SIDE_EXTENSIONS: [&str; 2] = [RUN_EXTENSION, TABLE_EXTENSION];
/// At least so many seconds pass between two rounds of copies.
const INTERVAL: f64 = 1.0;
/// While a run plays, the copies are made less often.
const INTERVAL_WHILE_PLAYING: f64 = 10.0;

/// An entry is the file of one run, one sweep, one dataset, or one lesson's answers.
#[derive(Default, Serialize, Deserialize)]
struct SavedEntry {
    format: u32,
    /// This is the run's name. The run itself is in a file beside the entry.
    run: Option<String>,
    sweep: Option<Stored>,
    /// The measurements themselves are in a table beside the entry.
    measurements: Option<DatasetOrigin>,
    answers: Option<Answers>,
}

pub(super) enum Found {
    Run(String, Outcome),
    Sweep(Box<Swept>),
    Dataset(Dataset),
    Answers(Answers),
}

/// A legacy is a folder that an earlier window has abandoned.
pub(super) struct Legacy {
    pub(super) folder: LockedFolder,
    /// Each entry has its path, and what it holds if it can be read.
    pub(super) entries: Vec<(PathBuf, Option<Found>)>,
}

impl Legacy {
    fn read(folder: LockedFolder) -> Self {
        let mut entries = Vec::new();
        for path in disk::files_in(&folder.path) {
            if io::extension(&path) == "toml" {
                let found = read(&path);
                entries.push((path, found));
            }
        }
        Self { folder, entries }
    }
}

/// This is what is known of the copy of one thing.
#[derive(PartialEq)]
struct CopyState {
    /// The thing had this stamp when it was copied.
    stamp: String,
    /// This is false if the copy was only ordered from a worker.
    is_on_disk: bool,
}

#[derive(Clone, Copy)]
enum Thing<'a> {
    Run(&'a Training, &'a Outcome),
    Sweep(&'a Swept),
    Dataset(&'a ListedDataset),
    Answers(&'a Answers),
}

impl Thing<'_> {
    /// Returns a text that changes whenever the thing does.
    fn stamp(self) -> String {
        match self {
            Self::Run(run, outcome) => format!("{} {}", outcome.termination.iterations, run.name),
            Self::Sweep(swept) => swept.samples.len().to_string(),
            Self::Dataset(listed) => listed.edition.to_string(),
            Self::Answers(answers) => format!("{answers:?}"),
        }
    }

    /// Writes the files at once, and returns whether that has worked.
    fn save(self, path: &Path) -> bool {
        if let Self::Run(_, outcome) = self
            && io::save_run(outcome, &path.with_extension(RUN_EXTENSION)).is_err()
        {
            return false;
        }
        if let Self::Dataset(listed) = self
            && io::save(
                &path.with_extension(TABLE_EXTENSION),
                listed.dataset.kept_csv().as_bytes(),
            )
            .is_err()
        {
            return false;
        }
        io::save(path, self.text().as_bytes()).is_ok()
    }

    fn text(self) -> String {
        let mut entry = SavedEntry {
            format: FORMAT,
            ..SavedEntry::default()
        };
        match self {
            Self::Run(run, _) => entry.run = Some(run.name.clone()),
            Self::Sweep(swept) => entry.sweep = Some(swept.stored()),
            Self::Dataset(listed) => entry.measurements = Some(listed.dataset.origin.clone()),
            Self::Answers(answers) => entry.answers = Some(answers.clone()),
        }
        toml::to_string(&entry).expect("an entry has only plain fields")
    }
}

/// Lists all that is worth keeping, each under the name of its file.
fn things<'a>(study: &'a Study, homework: &'a [Answers]) -> BTreeMap<String, Thing<'a>> {
    let mut things = BTreeMap::new();
    for run in study.runs().filter(|run| !run.is_untrained()) {
        if let Some(outcome) = run.outcome() {
            things.insert(run_file(run.number), Thing::Run(run, outcome));
        }
    }
    for sweep in &study.sweeps {
        if !sweep.swept.samples.is_empty() {
            things.insert(sweep_file(sweep.number), Thing::Sweep(&sweep.swept));
        }
    }
    for listed in &study.datasets.listed {
        if !listed.is_of_lesson && !listed.dataset.measurements.is_empty() {
            things.insert(dataset_file(listed.number), Thing::Dataset(listed));
        }
    }
    for answers in homework.iter().filter(|answers| answers.is_begun()) {
        things.insert(answers_file(answers), Thing::Answers(answers));
    }
    things
}

pub(super) fn run_file(number: usize) -> String {
    format!("run-{number:06}.toml")
}

pub(super) fn sweep_file(number: usize) -> String {
    format!("sweep-{number:06}.toml")
}

pub(super) fn dataset_file(number: usize) -> String {
    format!("measurements-{number:06}.toml")
}

pub(super) fn answers_file(answers: &Answers) -> String {
    format!("answers-{:06}.toml", answers.key)
}

fn read(path: &Path) -> Option<Found> {
    let entry: SavedEntry = toml::from_str(&io::read_text(path).ok()?).ok()?;
    if entry.format > FORMAT {
        return None;
    }
    if let Some(name) = entry.run
        && let Ok(outcome) = io::load_run(&path.with_extension(RUN_EXTENSION))
    {
        return Some(Found::Run(name, outcome));
    }
    if let Some(swept) = entry.sweep.and_then(Swept::restored) {
        return Some(Found::Sweep(Box::new(swept)));
    }
    if let Some(origin) = entry.measurements {
        return Dataset::restored(origin, &path.with_extension(TABLE_EXTENSION))
            .map(Found::Dataset);
    }
    entry.answers.map(Found::Answers)
}

pub(super) struct SavedWork {
    folder: Option<LockedFolder>,
    /// The copies are listed by the names of their files.
    stored: BTreeMap<String, CopyState>,
    copied: Stopwatch,
    legacies: Option<Receiver<Vec<Legacy>>>,
}

impl SavedWork {
    /// Starts reading what earlier windows have left under `root`.
    pub(super) fn new(root: Option<&Path>, ctx: egui::Context) -> Self {
        let abandoned: Vec<_> = root.into_iter().flat_map(LockedFolder::abandoned).collect();

        let legacies = (!abandoned.is_empty()).then(|| {
            worker_pool::in_background(
                move || abandoned.into_iter().map(Legacy::read).collect(),
                move || ctx.request_repaint(),
            )
        });
        Self {
            folder: root.and_then(LockedFolder::create),
            stored: BTreeMap::new(),
            copied: Stopwatch::start(),
            legacies,
        }
    }

    /// Brings the copies up to date in the background, if they are due.
    pub(super) fn keep(&mut self, ctx: &egui::Context, study: &Study, homework: &[Answers]) {
        let Some(folder) = &self.folder else {
            return;
        };
        let things = things(study, homework);
        let changed: Vec<_> = things
            .iter()
            .filter(|&(name, &thing)| !self.is_copied(name, thing))
            .collect();
        if changed.is_empty() && self.stored.len() == things.len() {
            return;
        }
        let interval = if study.playback() == Some(Playback::Playing) {
            INTERVAL_WHILE_PLAYING
        } else {
            INTERVAL
        };
        let wait = interval - self.copied.seconds();
        if wait > 0.0 {
            return ctx.request_repaint_after(Duration::from_secs_f64(wait));
        }
        let gone = self
            .stored
            .extract_if(.., |name, _| !things.contains_key(name));
        for (name, _) in gone {
            let path = folder.path.join(name);
            study.write(path.clone(), FileContents::Nothing);
            for extension in SIDE_EXTENSIONS {
                study.write(path.with_extension(extension), FileContents::Nothing);
            }
        }
        for (name, &thing) in changed {
            let path = folder.path.join(name);
            if let Thing::Run(_, outcome) = thing {
                study.write(
                    path.with_extension(RUN_EXTENSION),
                    FileContents::Run(outcome.clone()),
                );
            }
            if let Thing::Dataset(listed) = thing {
                let table = FileContents::KeptMeasurements(listed.dataset.clone());
                study.write(path.with_extension(TABLE_EXTENSION), table);
            }
            study.write(path, FileContents::Text(thing.text()));
            let state = CopyState {
                stamp: thing.stamp(),
                is_on_disk: false,
            };
            self.stored.insert(name.clone(), state);
        }
        self.copied = Stopwatch::start();
    }

    fn is_copied(&self, name: &str, thing: Thing) -> bool {
        self.stored
            .get(name)
            .is_some_and(|state| state.stamp == thing.stamp())
    }

    /// Brings the copies up to date at once, for a window that closes. Returns whether all is on
    /// the disk.
    pub(super) fn keep_now(&mut self, study: &Study, homework: &[Answers]) -> bool {
        let Some(folder) = &self.folder else {
            return false;
        };
        let things = things(study, homework);
        let gone = self
            .stored
            .extract_if(.., |name, _| !things.contains_key(name));
        for (name, _) in gone {
            disk::remove(&folder.path.join(name));
        }
        for (name, thing) in things {
            let state = CopyState {
                stamp: thing.stamp(),
                is_on_disk: true,
            };
            let is_kept =
                self.stored.get(&name) == Some(&state) || thing.save(&folder.path.join(&name));
            if !is_kept {
                return false;
            }
            self.stored.insert(name, state);
        }
        true
    }

    /// Hands over the abandoned folders, once they have been read.
    pub(super) fn take_legacies(&mut self) -> Vec<Legacy> {
        match self.legacies.take_if(|legacies| !legacies.is_empty()) {
            Some(legacies) => legacies.try_iter().flatten().collect(),
            None => Vec::new(),
        }
    }

    /// Reads what all windows have kept of the same lesson as these answers. Those that are still
    /// open hold their folders, and so leave no legacy.
    pub(super) fn copies_of(&self, answers: &Answers) -> Vec<Answers> {
        let Some(root) = self.folder.as_ref().and_then(|folder| folder.path.parent()) else {
            return Vec::new();
        };
        let name = answers_file(answers);
        let mut copies = Vec::new();
        for path in disk::files_in(root) {
            // A browser lists the files in the folders, and a desktop only the folders.
            let file = if path.ends_with(&name) {
                path
            } else {
                path.join(&name)
            };
            if let Some(Found::Answers(copy)) = read(&file) {
                copies.push(copy);
            }
        }
        copies
    }

    /// Writes the thing of this name at once, if there is one. Returns whether nothing is lost.
    pub(super) fn write_now(&self, name: &str, study: &Study, homework: &[Answers]) -> bool {
        let Some(folder) = &self.folder else {
            return false;
        };
        things(study, homework)
            .get(name)
            .is_none_or(|thing| thing.save(&folder.path.join(name)))
    }

    /// Moves an earlier window's entry here under a new name, with the file beside it. Returns
    /// whether that has worked.
    pub(super) fn move_in(
        &mut self,
        from: &Path,
        name: String,
        study: &Study,
        homework: &[Answers],
    ) -> bool {
        let Some(folder) = &self.folder else {
            return false;
        };
        let to = folder.path.join(&name);
        for extension in SIDE_EXTENSIONS {
            let side = from.with_extension(extension);
            if disk::exists(&side) && !disk::rename(&side, &to.with_extension(extension)) {
                return false;
            }
        }
        if !disk::rename(from, &to) {
            return false;
        }
        let stamp = things(study, homework)
            .get(&name)
            .map(|thing| thing.stamp());
        let state = CopyState {
            stamp: stamp.unwrap_or_default(),
            is_on_disk: true,
        };
        self.stored.insert(name, state);
        true
    }
}
