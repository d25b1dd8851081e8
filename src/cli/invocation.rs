//! What `solve`, `train` and `fit` share: they read a problem, keep to a time limit, and save and
//! report a result.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::arguments::SharedFlags;
use super::results::{load_optional_points, mode_index};
use super::setting_flags::SettingFlags;
use super::{Failure, Printout, deadline, problems, remark};
use crate::io::export::{prose, summary::Summary};
use crate::io::{self, Case, FileError, Outcome, ProblemFile, RUN_EXTENSION};
use crate::math::{Point, coordinates};
use crate::numerics::Stopped;
use crate::numerics::train::Setup;
use crate::physics::Fault;
use crate::platform::process::{catch_interrupts, interrupted};
use crate::platform::{Stopwatch, disk};

/// With no estimate yet, a solve goes on for this many seconds after its time is up.
pub(super) const GRACE: f64 = 0.4;

/// An invocation holds a checked problem with its points, and the clock that started before they
/// were read.
pub(super) struct Invocation {
    pub(super) flags: SharedFlags,
    pub(super) case: Arc<Case>,
    pub(super) setup: Setup,
    /// The report evaluates this eigenmode, counted from 0.
    pub(super) mode: usize,
    /// A training is saved to `--out` every so many seconds, and a longer one is kept even with no
    /// `--out`. A solve has no checkpoints, so its interval is infinite.
    pub(super) checkpoint_interval: f64,
    json: bool,
    start: Stopwatch,
    file: ProblemFile,
    points: Option<Vec<[f64; 3]>>,
    /// This is set while the next save would replace a run that this one does not go on from.
    would_replace: AtomicBool,
}

/// Returns a name in the current folder that no file has.
fn spare_name() -> PathBuf {
    io::free_name(Path::new("interrupted.sepinn"))
}

/// Saves a run under a spare name after `error` kept it from its own, and says so.
fn rescue(outcome: &Outcome, error: &FileError) -> Failure {
    let spare = spare_name();
    Failure::Other(match io::save_run(outcome, &spare) {
        Ok(()) => format!("{error}. The run is in {}", spare.display()),
        Err(_) => error.to_string(),
    })
}

impl Invocation {
    /// Starts the clock, and reads and checks all that the flags name.
    pub(super) fn new(
        flags: &SharedFlags,
        settings: Option<&SettingFlags>,
        checkpoint_interval: f64,
        json: bool,
    ) -> Result<Arc<Self>, Failure> {
        let start = Stopwatch::start();
        deadline::watch(flags.seconds);

        let (file, setup) = problems::read(&flags.problem, settings)?;
        let points = load_optional_points(flags.at.as_deref(), &setup.problem)?;
        if let Some(out) = &flags.out {
            super::check_target("--out", out, RUN_EXTENSION, &[])?;
        }
        let mode = mode_index(flags.mode, &setup.problem)?;
        catch_interrupts();
        Ok(Arc::new(Self {
            flags: flags.clone(),
            case: Arc::new(file.case.clone()),
            setup,
            mode,
            checkpoint_interval,
            json,
            start,
            file,
            points,
            would_replace: AtomicBool::new(true),
        }))
    }

    pub(super) fn seconds(&self) -> f64 {
        self.start.seconds()
    }

    /// Returns whether `--seconds` have passed, and `grace` more.
    pub(super) fn is_late(&self, grace: f64) -> bool {
        self.flags
            .seconds
            .is_some_and(|seconds| self.seconds() > seconds + grace)
    }

    /// Has this outcome saved and reported, without what takes long to measure, if the command
    /// cannot end in time.
    pub(super) fn offer(self: &Arc<Self>, mut outcome: Outcome) {
        let job = Arc::clone(self);
        deadline::offer(move || {
            outcome.termination.stopped = if interrupted() {
                Stopped::Cancelled
            } else {
                Stopped::Budget
            };
            let shortfall =
                "the time ran out, so this result has no integrals or fluxes: give more --seconds";
            job.conclude(&outcome, Summary::brief(&outcome), Some(shortfall.into()))
        });
    }

    /// Gives a fault its line in the problem file.
    pub(super) fn located<T>(&self, result: Result<T, Fault>) -> Result<T, Failure> {
        Ok(result.map_err(|fault| self.file.locate(&fault))?)
    }

    /// Describes data that no mesh could resolve, if the problem has any.
    pub(super) fn thin_feature(&self, worst: Point) -> Option<String> {
        let problem = &self.setup.problem;
        let place = coordinates(worst);
        let whose = match problem.unresolved.first()?.edge {
            Some(edge) => format!("The data of edge {} have", problem.domain.edges[edge].id),
            None if problem.elastic().is_some() => "The body force has".into(),
            None => "The source has".into(),
        };
        Some(format!(
            "{whose} a feature through {place} that is too thin to resolve: widen it"
        ))
    }

    /// Lets the next save replace the file without keeping a copy, since this run goes on from it.
    pub(super) fn allow_replacing(&self) {
        self.would_replace.store(false, Ordering::Relaxed);
    }

    /// Saves a run. Another run that is in its place is kept under a new name.
    pub(super) fn save(&self, outcome: &Outcome, path: &Path) -> Result<(), FileError> {
        let copy = if self.would_replace.load(Ordering::Relaxed) {
            io::keep_copy(path, &[])?
        } else {
            None
        };
        if let Err(error) = io::save_run(outcome, path) {
            // The other run is still in its place, so it needs no copy.
            if let Some(copy) = &copy {
                disk::remove(copy);
            }
            return Err(error);
        }
        self.allow_replacing();
        if let Some(copy) = copy {
            let note = format!(
                "the run that was in {} is now {}",
                path.display(),
                copy.display()
            );
            remark("note", &note);
        }
        Ok(())
    }

    /// Keeps a long training that has no `--out` in the user's data folder, or else in the current
    /// one.
    fn keep(&self, outcome: &Outcome) {
        let stem = self.flags.problem.file.file_stem().unwrap_or_default();
        let name = stem.to_string_lossy().replace("preset:", "");
        let folders = [disk::data_folder("runs"), Some(PathBuf::new())];
        for folder in folders.into_iter().flatten() {
            let path = io::free_name(&folder.join(format!("{name}.{RUN_EXTENSION}")));
            if io::save_run(outcome, &path).is_ok() {
                let note = format!(
                    "there was no --out, so the run is kept in {}",
                    path.display()
                );
                remark("note", &note);
                return;
            }
        }
    }

    /// Evaluates the solution at the points of `--at`, and puts the summary into words or JSON.
    fn report(&self, outcome: &Outcome, mut summary: Summary) -> Printout {
        if let Some(points) = &self.points {
            summary.sample(&outcome.solution, points, self.mode);
        }
        if self.json {
            for words in prose::warnings(&summary) {
                remark("note", &words);
            }
        }
        let dimension = self.setup.problem.extent.dimension();
        Printout::new(&summary, self.json, || {
            prose::summary(&summary, self.points.as_deref(), dimension)
        })
    }

    /// Saves the run, and reports it even if that fails.
    pub(super) fn conclude(
        &self,
        outcome: &Outcome,
        summary: Summary,
        shortfall: Option<String>,
    ) -> Printout {
        let is_cancelled = outcome.termination.stopped == Stopped::Cancelled;
        let mut out = self.flags.out.clone();
        if out.is_none() && outcome.is_trained() {
            if is_cancelled {
                out = Some(spare_name());
            } else if self.seconds() > self.checkpoint_interval {
                self.keep(outcome);
            }
        }
        let printout = self.report(outcome, summary);
        if let Some(out) = &out
            && let Err(error) = self.save(outcome, out)
        {
            return printout.with_trouble(Some(rescue(outcome, &error)));
        }
        let shortfall = match out {
            Some(out) if is_cancelled => Some(format!(
                "interrupted: the run so far is in {}",
                out.display()
            )),
            None if is_cancelled => Some("interrupted: this is the best result so far".into()),
            _ => shortfall,
        };
        printout.with_trouble(shortfall.map(Failure::Shortfall))
    }
}
