//! `solve` and `train`.

use std::path::{Path, PathBuf};
use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use super::arguments::{Solve, Solver, Task, Train};
use super::progress::{Bar, share_of_digits};
use super::results::mode_index;
use super::{Failure, Printout, deadline, problems};
use crate::io::export::{prose, summary::Summary};
use crate::io::{self, Case, FileError, Outcome, ProblemFile, RUN_EXTENSION};
use crate::jobs::race::PLAIN_FIPINN;
use crate::math::{Point, coordinates};
use crate::model::Fault;

use crate::numerics::solve::Answer;
use crate::numerics::train::{Budget, Recipe, Run, Setup, Warning};
use crate::numerics::{Stopped, drive};
use crate::platform::process::{catch_interrupts, interrupted};
use crate::platform::{Stopwatch, disk};

/// The seconds between two saves of a run that has `--out`.
const CHECKPOINT: f64 = 10.0;
/// A training of so many seconds is kept even with no `--out`.
const WORTH_KEEPING: f64 = 10.0;
/// With no estimate yet, a solve goes on for this many seconds after its time is up.
const GRACE: f64 = 0.4;
/// With `--seconds`, a problem with more corners than this is first solved to `ROUGH`, so that it soon has an estimate.
const MANY_CORNERS: usize = 40;
const ROUGH: f64 = 1e-2;
/// Training offers its result to the deadline at most this often, in seconds, and spends at most this share of its time on that.
const OFFER_INTERVAL: f64 = 0.2;
const OFFER_SHARE: f64 = 0.02;
/// A larger error that training cannot lower is pointed out: that of data too thin to resolve, or that of a γ whose
/// corner governs only a tiny disc.
const DOUBTFUL: f64 = 1e-3;
/// After fewer steps than these, a poor result is no news.
const FEW_STEPS: usize = 20;

/// A checked problem with its points, and the clock that started before they were read.
struct Invocation {
    task: Task,
    json: bool,
    start: Stopwatch,
    file: ProblemFile,
    case: Arc<Case>,
    setup: Setup,
    points: Option<Vec<[f64; 3]>>,
    mode: usize,
    /// Whether the next save would replace a run that this one does not go on from.
    would_replace: AtomicBool,
}

/// A name in the current folder that no file has.
fn spare_name() -> PathBuf {
    io::free_name(Path::new("interrupted.sepinn"))
}

impl Invocation {
    fn new(task: &Task, flags: Option<&Solver>, json: bool) -> Result<Arc<Self>, Failure> {
        let start = Stopwatch::start();
        deadline::watch(task.seconds);
        let (file, setup) = problems::read(&task.file, flags)?;
        let problem = &*setup.problem;
        let points = task
            .at
            .as_ref()
            .map(|path| io::load_points(path, problem.extent.dimension()))
            .transpose()?;
        task.out.as_ref().map_or(Ok(()), |out| {
            super::check_target("--out", out, RUN_EXTENSION, &[])
        })?;
        let mode = mode_index(task.mode, problem)?;
        let would_replace = AtomicBool::new(true);
        catch_interrupts();
        let case = Arc::new(file.case.clone());
        Ok(Arc::new(Self {
            task: task.clone(),
            json,
            start,
            case,
            file,
            setup,
            points,
            mode,
            would_replace,
        }))
    }

    fn seconds(&self) -> f64 {
        self.start.seconds()
    }

    /// Whether `--seconds` have passed, and `grace` more.
    fn is_late(&self, grace: f64) -> bool {
        self.task
            .seconds
            .is_some_and(|seconds| self.seconds() > seconds + grace)
    }

    /// Has this outcome saved and reported, without what takes long to measure, if the command cannot end in time.
    fn offer(self: &Arc<Self>, mut outcome: Outcome) {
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

    fn located<T>(&self, result: Result<T, Fault>) -> Result<T, Failure> {
        Ok(result.map_err(|fault| self.file.locate(&fault))?)
    }

    /// Solves until the time is used. A `rough` answer stands until there is a better one.
    fn solve(self: &Arc<Self>, tolerance: f64, rough: Option<Answer>) -> Result<Answer, Failure> {
        let bar = Bar::new("Solving");
        let has_estimate = AtomicBool::new(rough.is_some());
        let is_better = |answer: &Answer| {
            rough
                .as_ref()
                .is_none_or(|rough| answer.estimate <= rough.estimate)
        };
        let show = |solver: &crate::numerics::solve::Solver| {
            let answer = solver.news().filter(|answer| is_better(answer))?;
            self.offer(Outcome::of_answer(&self.case, answer, self.seconds()));
            if answer.estimate.is_finite() {
                has_estimate.store(true, Ordering::Relaxed);
                let message = format!(
                    "{} unknowns, error about {:.0e}",
                    answer.unknowns, answer.estimate
                );
                bar.show(share_of_digits(answer.estimate, tolerance), message);
            }
            None
        };
        let must_stop = || {
            interrupted()
                || self.is_late(if has_estimate.load(Ordering::Relaxed) {
                    0.0
                } else {
                    GRACE
                })
        };
        let mut solver = self.located(crate::numerics::solve::Solver::new(
            &self.setup.problem,
            tolerance,
        ))?;
        let found = match drive(&mut solver, &must_stop, show) {
            Err(_) if must_stop() || rough.is_some() => None,
            Err(fault) => return self.located(Err(fault)),
            Ok(_) => Some(solver.into_answer()),
        };
        let found =
            found.filter(|answer| answer.stopped == Stopped::Converged || is_better(answer));
        let rough = rough.map(|rough| Answer {
            stopped: Stopped::Cancelled,
            tolerance,
            ..rough
        });
        let mut answer = found.or(rough).ok_or_else(deadline::no_result)?;
        if answer.stopped == Stopped::Cancelled && !interrupted() {
            answer.stopped = Stopped::Budget;
        }
        self.offer(Outcome::of_answer(&self.case, &answer, self.seconds()));
        Ok(answer)
    }

    /// What to say of data that no mesh was made for.
    fn thin_feature(&self, worst: Point) -> Option<String> {
        let problem = &self.setup.problem;
        let place = coordinates(worst);
        let name = |edge: usize| format!("The data of edge {} have", problem.domain.edges[edge].id);
        let whose = problem
            .unresolved
            .first()?
            .edge
            .map_or("The source has".into(), name);
        Some(format!(
            "{whose} a feature through {place} that is too thin to resolve: widen it"
        ))
    }

    /// Saves a run. Another that is in its place is kept.
    fn save(&self, outcome: &Outcome, path: &Path) -> Result<(), FileError> {
        let copy = if self.would_replace.load(Ordering::Relaxed) {
            io::keep_copy(path, &[])?
        } else {
            None
        };
        // If it fails, the other run is still in its place.
        io::save_run(outcome, path)
            .inspect_err(|_| copy.iter().for_each(|copy| disk::remove(copy)))?;
        self.would_replace.store(false, Ordering::Relaxed);
        if let Some(copy) = copy {
            super::remark(
                "note",
                &format!(
                    "the run that was in {} is now {}",
                    path.display(),
                    copy.display()
                ),
            );
        }
        Ok(())
    }

    /// Keeps a long training that has no `--out` in the user's data folder, or else in the current one.
    fn keep(&self, outcome: &Outcome) {
        let name = self
            .task
            .file
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .replace("preset:", "");
        let folders = [disk::data_folder("runs"), Some(PathBuf::new())];
        let paths = folders
            .into_iter()
            .flatten()
            .map(|folder| io::free_name(&folder.join(format!("{name}.{RUN_EXTENSION}"))));
        if let Some(path) = paths
            .into_iter()
            .find(|path| io::save_run(outcome, path).is_ok())
        {
            super::remark(
                "note",
                &format!(
                    "there was no --out, so the run is kept in {}",
                    path.display()
                ),
            );
        }
    }

    /// Saves the run, and reports it even if that fails.
    fn conclude(
        &self,
        outcome: &Outcome,
        mut summary: Summary,
        shortfall: Option<String>,
    ) -> Printout {
        let json = self.json;
        let cancelled = outcome.termination.stopped == Stopped::Cancelled;
        let out = self
            .task
            .out
            .clone()
            .or_else(|| (cancelled && outcome.is_trained()).then(spare_name));
        if out.is_none() && outcome.is_trained() && self.seconds() > WORTH_KEEPING {
            self.keep(outcome);
        }
        if let Some(points) = &self.points {
            summary.sample(&outcome.solution, points, self.mode);
        }
        prose::warnings(&summary)
            .filter(|_| json)
            .for_each(|words| super::remark("note", &words));
        let printout = Printout::new(&summary, json, || {
            prose::summary(
                &summary,
                self.points.as_deref(),
                self.setup.problem.extent.dimension(),
            )
        });
        let trouble = match out
            .as_deref()
            .map(|out| self.save(outcome, out).map(|()| Path::display(out)))
        {
            Some(Err(error)) => {
                let spare = spare_name();
                let rescue = io::save_run(outcome, &spare)
                    .map(|()| format!(". The run is in {}", spare.display()));
                Some(Failure::Other(format!(
                    "{error}{}",
                    rescue.unwrap_or_default()
                )))
            }
            Some(Ok(out)) if cancelled => Some(Failure::Shortfall(format!(
                "interrupted: the run so far is in {out}"
            ))),
            None if cancelled => Some(Failure::Shortfall(
                "interrupted: this is the best result so far".into(),
            )),
            _ => shortfall.map(Failure::Shortfall),
        };
        Printout {
            trouble,
            ..printout
        }
    }
}

pub(super) fn solve(arguments: &Solve, json: bool) -> Result<Printout, Failure> {
    let task = &arguments.task;
    let tolerance = arguments.tolerance;
    // Only training goes on from a run, and so may replace it.
    task.out
        .iter()
        .try_for_each(|out| super::check_target("--out", out, RUN_EXTENSION, &[&task.file]))?;
    let job = Invocation::new(task, None, json)?;
    if arguments.order.is_some() && job.setup.problem.extent.prism().is_some() {
        return Err(Failure::Input(
            "--order is for flat problems, since along a prism's edge each γ is a function of z: leave it out".into(),
        ));
    }
    let is_large = job.setup.problem.domain.corners.len() > MANY_CORNERS;
    let rough = (task.seconds.is_some() && is_large && tolerance < ROUGH)
        .then(|| job.solve(ROUGH, None))
        .transpose()?;
    let answer = job.solve(tolerance, rough)?;
    let outcome = Outcome::of_answer(&job.case, &answer, job.seconds());
    let mut summary = job.located(Summary::new(&outcome))?;
    if let Some(order) = arguments.order {
        summary.expand(&outcome.solution, order, job.mode);
    }
    let summary = Summary {
        worst_at: Some([answer.worst.re, answer.worst.im]),
        unknowns: Some(answer.unknowns),
        ..summary
    };
    let shortfall = (answer.stopped != Stopped::Converged).then(|| {
        let what = if answer.estimate <= tolerance {
            format!("u meets the tolerance {tolerance:e}, but not every γ has settled")
        } else {
            format!("the error estimate {:.1e} misses the tolerance {tolerance:e}", answer.estimate)
        };
        let place = coordinates(answer.worst);
        match job.thin_feature(answer.worst).filter(|_| answer.estimate > tolerance) {
            Some(why) => format!("{what}. {why}"),
            None if job.is_late(0.0) => format!("{what}. The time ran out: give more --seconds"),
            None if answer.stopped == Stopped::Budget => format!("{what}. A finer solve would pass the limit on memory or work: simplify the problem near {place}, or give a larger --tolerance"),
            None => format!("{what}. The residual sits near {place}: look there for rough data or a very fine feature"),
        }
    });
    deadline::lift();
    Ok(job.conclude(&outcome, summary, shortfall))
}

/// The trained run that the file holds, if it holds one.
fn earlier_run(arguments: &Train) -> Result<Option<Outcome>, Failure> {
    let path = &arguments.task.file;
    let run = io::is_run(path)
        .then(|| io::load_run(path))
        .transpose()?
        .filter(Outcome::is_trained);
    if run.is_some() && arguments.solver != Solver::default() {
        let cure = "leave them out, or start afresh from `sepinn export RUN --to FILE.toml`";
        return Err(Failure::Input(format!(
            "{} resumes with its own settings, not those of flags: {cure}",
            path.display()
        )));
    }
    Ok(run)
}

impl Invocation {
    /// Trains to the end of the budget, with a checkpoint from time to time.
    fn train(self: &Arc<Self>, run: &mut Run, tolerance: Option<f64>) -> Result<Stopped, Failure> {
        let bar = Bar::new("Training");
        let is_measured = AtomicBool::new(false);
        let may_stop = || is_measured.load(Ordering::Relaxed) || self.seconds() > GRACE;
        let cancelled = || interrupted() || may_stop() && self.is_late(0.0);
        let mut has_warned = false;
        let mut next_offer = self.seconds() + OFFER_INTERVAL;
        let mut saved = Stopwatch::start();
        let mut trained = run.record().seconds;
        self.located(drive(run, &cancelled, |run| {
            is_measured.store(run.reference().is_some(), Ordering::Relaxed);
            let digits = tolerance.map_or(0.0, |tolerance| share_of_digits(run.record().error, tolerance));
            bar.show_run(run.progress().max(digits), run);
            let now = self.seconds();
            if now >= next_offer {
                self.offer(Outcome::of_run(&self.case, run, Stopped::Cancelled));
                next_offer = now + OFFER_INTERVAL.max((self.seconds() - now) / OFFER_SHARE);
            }
            if let Some(out) = self.task.out.as_ref().filter(|_| saved.seconds() >= CHECKPOINT) {
                let outcome = Outcome::of_run(&self.case, run, Stopped::Cancelled);
                let failure = deadline::uncut(|| self.save(&outcome, out)).err();
                if let Some(error) = failure.as_ref().filter(|_| !has_warned) {
                    bar.hidden(|| {
                        super::remark(
                            "warning",
                            &format!("no checkpoint was made. {error}. Training goes on, and will try again"),
                        );
                    });
                }
                has_warned = failure.is_some();
                saved = Stopwatch::start();
            }
            // A step that would end too late is not begun.
            let last_step = run.record().seconds - std::mem::replace(&mut trained, run.record().seconds);
            let is_late = self.task.seconds.is_some_and(|most| self.seconds() + last_step > most);
            interrupted().then_some(Stopped::Cancelled).or((is_late && may_stop()).then_some(Stopped::Budget))
        }))
    }
}

pub(super) fn train(arguments: &Train, json: bool) -> Result<Printout, Failure> {
    let task = &arguments.task;
    let tolerance = arguments.tolerance;
    let earlier = earlier_run(arguments)?;
    let job = Invocation::new(task, Some(&arguments.solver), json)?;
    let goes_on_in_place = earlier.is_some()
        && task
            .out
            .iter()
            .any(|out| disk::is_same_file(out, &task.file));
    job.would_replace
        .store(!goes_on_in_place, Ordering::Relaxed);
    let reference_solver = job.setup.reference_solver(tolerance);
    let seconds = task.seconds.map(|seconds| seconds - job.seconds());
    let budget = Budget {
        tolerance,
        seconds,
        iterations: arguments.iterations,
    };
    let mut run = job.located(match &earlier {
        Some(earlier) => earlier.resume(reference_solver, budget),
        None => Run::new(&job.setup, reference_solver, budget),
    })?;
    let stopped = job.train(&mut run, tolerance)?;
    let outcome = Outcome::of_run(&job.case, &run, stopped);
    let estimate = run.estimate();
    job.offer(outcome.clone());
    let mut summary = Summary {
        seconds: job.seconds(),
        ..job.located(Summary::new(&outcome))?
    };
    job.located(summary.measure(&outcome.solution, run.reference(), job.mode))?;
    let steps = outcome.termination.iterations
        - earlier
            .as_ref()
            .map_or(0, |earlier| earlier.termination.iterations);
    let is_out_of_time =
        stopped == Stopped::Budget && arguments.iterations.is_none_or(|most| steps < most);
    let cure = if is_out_of_time {
        "The time ran out: give more --seconds".into()
    } else if run
        .reference()
        .is_none_or(|reference| reference.estimate > run.record().error)
    {
        "The direct solve that measures the network is no better, so `sepinn solve` shows where the trouble is".into()
    } else if stopped == Stopped::Budget
        || stopped == Stopped::Finished && outcome.plan().recipe == Recipe::Paper
    {
        "Train for longer, or try wider --layers with more --points".into()
    } else {
        format!(
            "To get further, {}",
            job.setup
                .plan
                .cure(job.setup.problem.equation, job.setup.problem.extent, false)
        )
    };
    let limiting = run
        .reference()
        .filter(|direct| tolerance.is_none() && direct.estimate > run.record().error.max(DOUBTFUL));
    let thin = limiting.and_then(|direct| job.thin_feature(direct.worst));
    let shortfall = match (stopped, tolerance.filter(|&tolerance| estimate > tolerance || estimate.is_nan())) {
        (Stopped::Diverged, _) => Some(
            "training diverged, and these are its last good weights: try another --seed, or smaller penalties or rates"
                .into(),
        ),
        (_, Some(tolerance)) => {
            Some(format!("the error estimate {estimate:.1e} misses the tolerance {tolerance:e}. {cure}"))
        }
        (Stopped::Budget, _)
            if !estimate.is_finite() || outcome.termination.iterations == 0 && arguments.iterations != Some(0) =>
        {
            Some("the time ran out before the network was trained and measured: give more --seconds".into())
        }
        _ => thin
            .map(|why| format!("the error may be as large as {estimate:.1e}. {why}"))
            .or_else(|| outcome.shortfall(is_out_of_time)),
    };
    // Whoever counts the steps may well want only a few.
    let had_a_chance =
        stopped != Stopped::Budget || arguments.iterations.is_none_or(|steps| steps >= FEW_STEPS);
    let warning = outcome.history.warning(had_a_chance);
    let is_in_vain = matches!(warning, Some(Warning::LearnedNothing { .. }))
        && (arguments.iterations.is_none() || stopped != Stopped::Budget);
    let shortfall = match warning.map(Warning::words) {
        Some(words) if is_in_vain && shortfall.is_none() => Some(words),
        words => {
            words.inspect(|words| super::remark("note", words));
            shortfall
        }
    };
    if had_a_chance && run.gamma_error() > DOUBTFUL.max(100.0 * estimate) {
        let distance = run.gamma_error();
        super::remark(
            "note",
            &format!(
                "γ is {distance:.0e} from the direct solve's, which is far more than the error of u: take γ from `sepinn solve`"
            ),
        );
    }
    if had_a_chance && run.is_plain_fipinn() {
        super::remark("note", PLAIN_FIPINN);
    }
    if earlier.is_some() && task.out.is_none() && stopped != Stopped::Cancelled {
        super::remark(
            "note",
            &format!(
                "{} is as it was: --out saves the new steps",
                task.file.display()
            ),
        );
    }
    deadline::lift();
    Ok(job.conclude(&outcome, summary, shortfall))
}
