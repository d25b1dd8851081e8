//! Runs, sweeps and a student's answers, kept from one sitting to the next.
//!
//! Each window has a locked folder, with a TOML file for each thing and beside that of a run its run file. A new window
//! takes over what is in the folders that no window holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crossbeam_channel::Receiver;
use serde::{Deserialize, Serialize};

use super::App;
use super::lesson::Answers;
use super::study::{Playback, Study, Training};
use crate::io::{self, Outcome, RUN_EXTENSION};
use crate::jobs::sweep::{Stored, Swept};
use crate::jobs::worker::{Contents, Order};
use crate::platform::disk::{self, LockedFolder};
use crate::platform::{Stopwatch, worker_pool};

const FORMAT: u32 = 3;
/// The least seconds between two rounds of copies: at rest, and while a run plays.
const INTERVALS: [f64; 2] = [1.0, 10.0];

/// It has one of the three.
#[derive(Default, Serialize, Deserialize)]
struct Entry {
    format: u32,
    /// Its name.
    run: Option<String>,
    sweep: Option<Stored>,
    answers: Option<Answers>,
}

enum Found {
    Run(String, Outcome),
    Sweep(Box<Swept>),
    Answers(Answers),
}

/// An abandoned folder, with each of its entries and what that holds if it can be read.
type Legacy = (LockedFolder, Vec<(PathBuf, Option<Found>)>);

#[derive(Clone, Copy)]
enum Thing<'a> {
    Run(&'a Training, &'a Outcome),
    Sweep(&'a Swept),
    Answers(&'a Answers),
}

impl Thing<'_> {
    /// It changes whenever the thing does.
    fn stamp(self) -> String {
        match self {
            Self::Run(run, outcome) => format!("{} {}", outcome.termination.iterations, run.name),
            Self::Sweep(swept) => swept.samples.len().to_string(),
            Self::Answers(answers) => format!("{answers:?}"),
        }
    }

    fn text(self) -> String {
        let mut entry = Entry {
            format: FORMAT,
            ..Entry::default()
        };
        match self {
            Self::Run(run, _) => entry.run = Some(run.name.clone()),
            Self::Sweep(swept) => entry.sweep = Some(swept.stored()),
            Self::Answers(answers) => entry.answers = Some(answers.clone()),
        }
        toml::to_string(&entry).expect("an entry has only plain fields")
    }
}

/// Each under the name of its file.
fn things<'a>(study: &'a Study, homework: &'a [Answers]) -> BTreeMap<String, Thing<'a>> {
    let runs = study.runs().filter(|run| !run.is_untrained());
    let runs = runs.filter_map(|run| {
        Some((
            file_name("run", run.number),
            Thing::Run(run, run.outcome()?),
        ))
    });
    let sweeps = study
        .sweeps
        .iter()
        .filter(|sweep| !sweep.swept.samples.is_empty());
    let sweeps = sweeps.map(|sweep| (file_name("sweep", sweep.number), Thing::Sweep(&sweep.swept)));
    let answers = homework.iter().filter(|answers| answers.is_begun());
    runs.chain(sweeps)
        .chain(answers.map(|answers| {
            (
                file_name("answers", answers.key as usize),
                Thing::Answers(answers),
            )
        }))
        .collect()
}

fn file_name(kind: &str, number: usize) -> String {
    format!("{kind}-{number:06}.toml")
}

fn read(path: &Path) -> Option<Found> {
    let entry: Entry = toml::from_str(&io::read_text(path).ok()?)
        .ok()
        .filter(|entry: &Entry| entry.format <= FORMAT)?;
    let run = entry.run.and_then(|name| {
        Some(Found::Run(
            name,
            io::load_run(&path.with_extension(RUN_EXTENSION)).ok()?,
        ))
    });
    run.or(entry
        .sweep
        .and_then(Swept::restored)
        .map(Box::new)
        .map(Found::Sweep))
        .or(entry.answers.map(Found::Answers))
}

pub(super) struct SavedWork {
    folder: Option<LockedFolder>,
    /// By the name of each entry: its stamp, and whether it is sure to be on the disk.
    stored: BTreeMap<String, (String, bool)>,
    copied: Stopwatch,
    legacies: Option<Receiver<Vec<Legacy>>>,
}

impl SavedWork {
    /// Starts reading what earlier windows have left under `root`.
    pub(super) fn new(root: Option<&Path>, ctx: egui::Context) -> Self {
        let abandoned: Vec<_> = root.into_iter().flat_map(LockedFolder::abandoned).collect();
        let legacy = |folder: LockedFolder| {
            let entries = disk::files_in(&folder.path)
                .into_iter()
                .filter(|path| io::extension(path) == "toml");
            let entries = entries.map(|path| (path.clone(), read(&path))).collect();
            (folder, entries)
        };
        let legacies = (!abandoned.is_empty()).then(|| {
            worker_pool::in_background(
                move || abandoned.into_iter().map(legacy).collect(),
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
        let (Some(folder), things) = (&self.folder, things(study, homework)) else {
            return;
        };
        let is_stored = |(name, thing): &(&String, &Thing)| {
            self.stored
                .get(*name)
                .is_some_and(|(stamp, _)| *stamp == thing.stamp())
        };
        let changed: Vec<_> = things.iter().filter(|pair| !is_stored(pair)).collect();
        let wait = INTERVALS[usize::from(study.playback() == Some(Playback::Playing))]
            - self.copied.seconds();
        if changed.is_empty() && self.stored.len() == things.len() {
            return;
        } else if wait > 0.0 {
            return ctx.request_repaint_after(Duration::from_secs_f64(wait));
        }
        let write = |path: PathBuf, contents| {
            study
                .workers
                .send(0, Order::Write(path, Box::new(contents)))
        };
        for (name, _) in self
            .stored
            .extract_if(.., |name, _| !things.contains_key(name))
        {
            write(folder.path.join(&name), Contents::Nothing);
            write(
                folder.path.join(name).with_extension(RUN_EXTENSION),
                Contents::Nothing,
            );
        }
        for (name, &thing) in changed {
            if let Thing::Run(_, outcome) = thing {
                write(
                    folder.path.join(name).with_extension(RUN_EXTENSION),
                    Contents::Run(outcome.clone()),
                );
            }
            write(folder.path.join(name), Contents::Text(thing.text()));
            self.stored.insert(name.clone(), (thing.stamp(), false));
        }
        self.copied = Stopwatch::start();
    }

    /// The same at once, for a window that closes. Returns whether all is on the disk.
    pub(super) fn keep_now(&mut self, study: &Study, homework: &[Answers]) -> bool {
        let (Some(folder), things) = (&self.folder, things(study, homework)) else {
            return false;
        };
        for (name, _) in self
            .stored
            .extract_if(.., |name, _| !things.contains_key(name))
        {
            disk::remove(&folder.path.join(name));
        }
        things.into_iter().all(|(name, thing)| {
            let path = folder.path.join(&name);
            let state = (thing.stamp(), true);
            let save_run = || {
                if let Thing::Run(_, outcome) = thing {
                    io::save_run(outcome, &path.with_extension(RUN_EXTENSION))
                } else {
                    Ok(())
                }
            };
            let is_kept = self.stored.get(&name) == Some(&state)
                || save_run()
                    .and_then(|()| io::save(&path, thing.text().as_bytes()))
                    .is_ok();
            self.stored.extend(is_kept.then_some((name, state)));
            is_kept
        })
    }
}

impl App {
    /// Lists what earlier windows have left, once it is read. What cannot be read or moved stays where it is.
    pub(super) fn inherit(&mut self) {
        let Some(legacies) = self
            .shell
            .saved_work
            .legacies
            .take_if(|legacies| !legacies.is_empty())
        else {
            return;
        };
        for (folder, entries) in legacies.try_iter().flatten() {
            let moved: Vec<bool> = entries
                .into_iter()
                .map(|(path, found)| found.is_some_and(|found| self.take_over(&path, found)))
                .collect();
            if moved.contains(&false) {
                self.shell.notice = Some(format!(
                    "Some earlier work could not be taken up. It stays in {}",
                    folder.path.display()
                ));
            } else {
                folder.remove();
            }
        }
    }

    fn take_over(&mut self, path: &Path, found: Found) -> bool {
        let is_answers = matches!(found, Found::Answers(_));
        let name = match found {
            Found::Run(name, outcome) => file_name("run", self.study.keep_run(name, outcome)),
            Found::Sweep(swept) => file_name("sweep", self.study.keep_sweep(*swept)),
            Found::Answers(answers) => {
                let name = file_name("answers", answers.key as usize);
                self.inherit_answers(answers);
                name
            }
        };
        let SavedWork {
            folder: Some(folder),
            stored,
            ..
        } = &mut self.shell.saved_work
        else {
            return false;
        };
        if is_answers {
            // They may have been merged with this window's own, so they are written and not moved.
            let things = things(&self.study, &self.homework);
            return things.get(&name).is_none_or(|thing| {
                io::save(&folder.path.join(&name), thing.text().as_bytes()).is_ok()
            });
        }
        let [from, to] =
            [path, &folder.path.join(&name)].map(|path| path.with_extension(RUN_EXTENSION));
        let is_moved = (!disk::exists(&from) || disk::rename(&from, &to))
            && disk::rename(path, &folder.path.join(&name));
        let stamp = things(&self.study, &self.homework)
            .get(&name)
            .map(|thing| thing.stamp());
        stored.extend(is_moved.then(|| (name, (stamp.unwrap_or_default(), true))));
        is_moved
    }
}
