//! The command `train`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::arguments::TrainArguments;
use super::invocation::{GRACE, Invocation};
use super::progress::{Bar, share_of_digits};
use super::setting_flags::SettingFlags;
use super::{Failure, Printout, deadline, remark};
use crate::io::export::summary::Summary;
use crate::io::{self, Outcome};
use crate::jobs::race::PLAIN_FIPINN;
use crate::numerics::train::{Budget, Recipe, Run, Warning};
use crate::numerics::{Stopped, drive};
use crate::platform::process::interrupted;
use crate::platform::{Stopwatch, disk};

/// Training offers its result to the deadline at most this often, in seconds.
const OFFER_INTERVAL: f64 = 0.2;
/// Training spends at most this share of its time on those offers.
const OFFER_SHARE: f64 = 0.02;
/// A larger error that training cannot lower is pointed out: that of data too thin to resolve, or
/// that of a γ whose corner governs only a tiny disc.
const DOUBTFUL: f64 = 1e-3;
/// After fewer steps than these, a poor result is no news.
const FEW_STEPS: usize = 20;

pub(super) fn train(arguments: &TrainArguments, json: bool) -> Result<Printout, Failure> {
    let flags = &arguments.shared;
    let tolerance = arguments.tolerance;
    let earlier = earlier_run(arguments)?;
    let job = Invocation::new(flags, Some(&arguments.settings), arguments.checkpoint, json)?;
    if earlier.is_some()
        && let Some(out) = &flags.out
        && disk::is_same_file(out, &flags.problem.file)
    {
        job.allow_replacing();
    }

    let reference_solver = job.setup.reference_solver(tolerance);
    let budget = Budget {
        tolerance,
        seconds: flags.seconds.map(|seconds| seconds - job.seconds()),
        iterations: arguments.iterations,
    };
    let mut run = job.located(match &earlier {
        Some(earlier) => earlier.resume(reference_solver, budget),
        None => Run::new(&job.setup, reference_solver, budget),
    })?;
    let stopped = train_in_time(&job, &mut run, tolerance)?;

    let outcome = Outcome::of_run(&job.case, &run, stopped);
    job.offer(outcome.clone());
    let mut summary = Summary {
        seconds: job.seconds(),
        ..job.located(Summary::new(&outcome))?
    };
    job.located(summary.measure(&outcome.solution, run.reference(), job.mode))?;

    let earlier_steps = earlier
        .as_ref()
        .map_or(0, |earlier| earlier.termination.iterations);
    let review = Review {
        job: &job,
        arguments,
        run: &run,
        outcome: &outcome,
        stopped,
        new_steps: outcome.termination.iterations - earlier_steps,
    };
    let shortfall = review.add_warning(review.shortfall());
    review.print_notes();
    if earlier.is_some() && flags.out.is_none() && stopped != Stopped::Cancelled {
        let file = flags.problem.file.display();
        remark(
            "note",
            &format!("{file} is as it was: --out saves the new steps"),
        );
    }
    deadline::lift();
    Ok(job.conclude(&outcome, summary, shortfall))
}

/// Returns the trained run that the file holds, if it holds one.
fn earlier_run(arguments: &TrainArguments) -> Result<Option<Outcome>, Failure> {
    let path = &arguments.shared.problem.file;
    if !io::is_run(path) {
        return Ok(None);
    }
    let outcome = io::load_run(path)?;
    if !outcome.is_trained() {
        return Ok(None);
    }
    if arguments.settings != SettingFlags::default() {
        let cure = "leave them out, or start afresh from `sepinn export RUN --to FILE.toml`";
        return Err(Failure::Input(format!(
            "{} resumes with its own settings, not those of flags: {cure}",
            path.display()
        )));
    }
    Ok(Some(outcome))
}

/// Trains to the end of the budget, with a checkpoint from time to time.
fn train_in_time(
    job: &Arc<Invocation>,
    run: &mut Run,
    tolerance: Option<f64>,
) -> Result<Stopped, Failure> {
    let bar = Bar::new("Training");
    let is_measured = AtomicBool::new(false);
    let may_stop = || is_measured.load(Ordering::Relaxed) || job.seconds() > GRACE;
    let must_stop = || interrupted() || may_stop() && job.is_late(0.0);
    let mut backups = Backups::new(job);
    let mut seconds_before = run.record().seconds;
    job.located(drive(run, &must_stop, |run| {
        is_measured.store(run.reference().is_some(), Ordering::Relaxed);
        let record = run.record();
        let digits = tolerance.map_or(0.0, |tolerance| share_of_digits(record.error, tolerance));
        bar.show_run(run.progress().max(digits), run);
        backups.offer_if_due(run);
        backups.checkpoint_if_due(run, &bar);

        // A step that would end too late is not begun.
        let step_seconds = record.seconds - seconds_before;
        seconds_before = record.seconds;
        let limit = job.flags.seconds;
        let would_be_late = limit.is_some_and(|most| job.seconds() + step_seconds > most);
        if interrupted() {
            Some(Stopped::Cancelled)
        } else if would_be_late && may_stop() {
            Some(Stopped::Budget)
        } else {
            None
        }
    }))
}

/// Two copies of a run under way guard it against a sudden end: the offer to the deadline, and the
/// checkpoint on the disk.
struct Backups<'a> {
    job: &'a Arc<Invocation>,
    /// The next offer is due at this reading of the job's clock.
    next_offer: f64,
    since_checkpoint: Stopwatch,
    last_checkpoint_failed: bool,
}

impl<'a> Backups<'a> {
    fn new(job: &'a Arc<Invocation>) -> Self {
        Self {
            job,
            next_offer: job.seconds() + OFFER_INTERVAL,
            since_checkpoint: Stopwatch::start(),
            last_checkpoint_failed: false,
        }
    }

    fn offer_if_due(&mut self, run: &Run) {
        let job = self.job;
        let now = job.seconds();
        if now >= self.next_offer {
            job.offer(Outcome::of_run(&job.case, run, Stopped::Cancelled));
            let cost = job.seconds() - now;
            self.next_offer = now + OFFER_INTERVAL.max(cost / OFFER_SHARE);
        }
    }

    /// Saves the run to `--out`. Of several failures in a row, only the first is reported.
    fn checkpoint_if_due(&mut self, run: &Run, bar: &Bar) {
        let job = self.job;
        let Some(out) = &job.flags.out else { return };
        if self.since_checkpoint.seconds() < job.checkpoint_interval {
            return;
        }
        let outcome = Outcome::of_run(&job.case, run, Stopped::Cancelled);
        let saved = deadline::uncut(|| job.save(&outcome, out));
        if let Err(error) = &saved
            && !self.last_checkpoint_failed
        {
            let warning =
                format!("no checkpoint was made. {error}. Training goes on, and will try again");
            bar.hidden(|| remark("warning", &warning));
        }
        self.last_checkpoint_failed = saved.is_err();
        self.since_checkpoint = Stopwatch::start();
    }
}

/// A review compares a finished run with what was asked of it, and finds what to tell the user.
struct Review<'a> {
    job: &'a Invocation,
    arguments: &'a TrainArguments,
    run: &'a Run,
    outcome: &'a Outcome,
    stopped: Stopped,
    /// This leaves out the steps of a saved run that was resumed.
    new_steps: usize,
}

impl Review<'_> {
    fn is_out_of_time(&self) -> bool {
        let has_steps_left = self
            .arguments
            .iterations
            .is_none_or(|most| self.new_steps < most);
        self.stopped == Stopped::Budget && has_steps_left
    }

    /// Returns whether a poor result would be news. Whoever counts the steps may well want only a
    /// few.
    fn had_a_chance(&self) -> bool {
        self.stopped != Stopped::Budget
            || self
                .arguments
                .iterations
                .is_none_or(|steps| steps >= FEW_STEPS)
    }

    /// Says how to reach a tolerance that was missed.
    fn cure(&self) -> String {
        if self.is_out_of_time() {
            return "The time ran out: give more --seconds".into();
        }
        let error = self.run.record().error;
        if self
            .run
            .reference()
            .is_none_or(|reference| reference.estimate > error)
        {
            return "The direct solve that measures the network is no better, so `sepinn solve` \
                    shows where the trouble is"
                .into();
        }
        let ended_paper_recipe =
            self.stopped == Stopped::Finished && self.outcome.plan().recipe == Recipe::Paper;
        if self.stopped == Stopped::Budget || ended_paper_recipe {
            return "Train for longer, or try wider --layers with more --points".into();
        }
        let setup = &self.job.setup;
        let cure = setup.plan.cure(&setup.problem, false);
        format!("To get further, {cure}")
    }

    /// Describes data so thin that the reference solution limits what is known of the error.
    fn limiting_feature(&self) -> Option<String> {
        let reference = self.run.reference()?;
        let is_limiting = reference.estimate > self.run.record().error.max(DOUBTFUL);
        if is_limiting && self.arguments.tolerance.is_none() {
            self.job.thin_feature(reference.worst)
        } else {
            None
        }
    }

    /// Says how the run falls short of what was asked, if it does.
    fn shortfall(&self) -> Option<String> {
        if self.stopped == Stopped::Diverged {
            let words = "training diverged, and these are its last good weights: try another \
                         --seed, or smaller penalties or rates";
            return Some(words.into());
        }
        let estimate = self.run.estimate();
        if let Some(tolerance) = self.arguments.tolerance
            && (estimate > tolerance || estimate.is_nan())
        {
            let cure = self.cure();
            return Some(format!(
                "the error estimate {estimate:.1e} misses the tolerance {tolerance:e}. {cure}"
            ));
        }
        let is_untrained =
            self.outcome.termination.iterations == 0 && self.arguments.iterations != Some(0);
        if self.stopped == Stopped::Budget && (!estimate.is_finite() || is_untrained) {
            let (what, flag) = if self.is_out_of_time() {
                ("time", "--seconds")
            } else {
                ("steps", "--iterations")
            };
            return Some(format!(
                "the {what} ran out before the network was trained and measured: give more {flag}"
            ));
        }
        match self.limiting_feature() {
            Some(why) => Some(format!(
                "the error may be as large as {estimate:.1e}. {why}"
            )),
            None => self.outcome.shortfall(self.is_out_of_time()),
        }
    }

    /// Prints the history's warning as a note. If the run has learned nothing and has no other
    /// shortfall, the warning is returned as its shortfall instead.
    fn add_warning(&self, shortfall: Option<String>) -> Option<String> {
        let Some(warning) = self.outcome.history.warning(self.had_a_chance()) else {
            return shortfall;
        };
        let is_in_vain = matches!(warning, Warning::LearnedNothing { .. })
            && (self.arguments.iterations.is_none() || self.stopped != Stopped::Budget);
        if is_in_vain && shortfall.is_none() {
            return Some(warning.words());
        }
        remark("note", &warning.words());
        shortfall
    }

    /// Prints the doubts that do not change the exit status.
    fn print_notes(&self) {
        if !self.had_a_chance() {
            return;
        }
        let distance = self.run.gamma_error();
        if distance > DOUBTFUL.max(100.0 * self.run.estimate()) {
            let letter = self.job.case.draft.kind.intensity_letter();
            let note = format!(
                "{letter} is {distance:.0e} from the direct solve's, which is far more than the error of \
                 u: take {letter} from `sepinn solve`"
            );
            remark("note", &note);
        }
        if self.run.is_plain_fipinn() {
            remark("note", PLAIN_FIPINN);
        }
    }
}
