//! The command `fit`.

use std::path::PathBuf;

use clap::{Arg, Args};

use super::arguments::{SharedFlags, method_or_direct, positive};
use super::invocation::{GRACE, Invocation};
use super::progress::Bar;
use super::setting_flags::SettingFlags;
use super::{Failure, Printout, deadline, remark};
use crate::io::export::summary::Summary;
use crate::io::{MeasuredTable, RUN_EXTENSION};

use crate::jobs::fit::{Fit, Fitted, Fitter};
use crate::notation::{Choice, rounded};
use crate::numerics::fit::FitStep;
use crate::numerics::solve::solve;

use crate::numerics::{Stopped, drive};
use crate::platform::process::interrupted;

/// A network's other errors are measured against a direct solve to this share of its estimate.
const REFERENCE_SHARE: f64 = 0.01;
/// That solve is neither rougher nor finer than these tolerances.
const REFERENCE_TOLERANCES: [f64; 2] = [1e-8, 1e-3];

#[derive(Args)]
#[command(allow_negative_numbers = true, mut_arg("method", with_direct))]
pub(super) struct FitArguments {
    #[command(flatten)]
    shared: SharedFlags,
    /// The measurements, with columns x, y and u, or ux and uy; a column sigma gives their noise
    #[arg(long, value_name = "TABLE")]
    data: PathBuf,
    /// The parameters to find, as in k,angle; the search starts from their present values
    #[arg(long, value_name = "NAMES", value_delimiter = ',', required = true)]
    unknown: Vec<String>,
    /// The headings or the numbers of the table's columns, if they have other names
    #[arg(long, value_name = "X,Y,U[,V]", value_delimiter = ',')]
    columns: Vec<String>,
    /// The standard deviation of a measurement [default: estimated from the misfit]
    #[arg(long, value_name = "S", value_parser = noise)]
    noise: Option<f64>,
    /// Stop after this many steps
    #[arg(long, value_name = "N")]
    iterations: Option<usize>,
    #[command(flatten)]
    settings: SettingFlags,
}

/// Lets the flag `--method` of the settings also name the direct solve, which sets no method.
fn with_direct(flag: Arg) -> Arg {
    flag.value_parser(method_or_direct())
        .help("Fit by the direct solve, or by a method of training [default: direct]")
        .help_heading(None)
}

fn noise(text: &str) -> Result<f64, &'static str> {
    positive(text).ok_or("give a positive standard deviation in the unit of u, such as 0.01")
}

pub(super) fn fit(arguments: &FitArguments, json: bool) -> Result<Printout, Failure> {
    let flags = &arguments.shared;
    if let Some(out) = &flags.out {
        let inputs = [&flags.problem.file, &arguments.data];
        super::check_target("--out", out, RUN_EXTENSION, &inputs)?;
    }
    let method = arguments.settings.method();
    if method.is_none() && arguments.settings != SettingFlags::default() {
        let why = "the flags of training do nothing in a direct fit: leave them out, or add \
                   --method sepinn";
        return Err(Failure::Input(why.into()));
    }
    let job = Invocation::new(flags, Some(&arguments.settings), f64::INFINITY, json)?;
    // Values with no errors would mislead, so a fit takes the time to find those.
    deadline::lift();
    let table = MeasuredTable::open(&arguments.data)?;
    let columns = table.chosen_columns(&arguments.columns, &job.case.draft)?;
    let fit = Fit {
        case: (*job.case).clone(),
        measurements: table.measurements(&columns)?,
        unknowns: arguments.unknown.clone(),
        noise: arguments.noise,
        method,
        seconds: flags.seconds.map(|most| (most - job.seconds()).max(0.0)),
    };
    let fitted = fit_in_time(&job, arguments, job.located(Fitter::new(fit))?)?;

    let summary = summary(&job, &fitted)?;
    let shortfall = shortfall(&job, &fitted);
    if json && shortfall.is_none() {
        for words in &fitted.assessment.remarks {
            remark("note", words);
        }
    }
    Ok(job.conclude(&fitted.for_saving(), summary, shortfall))
}

/// Writes the misfit and the values of the unknowns after one step.
fn progress_words(step: &FitStep, names: &[String]) -> String {
    let mut words = vec![format!("misfit {:.1e}", step.misfit)];
    for (name, &value) in names.iter().zip(&step.values) {
        words.push(format!("{name} = {}", rounded(value, 5)));
    }
    words.join(", ")
}

/// Drives a fit to its end, or to the end of its budget, and then finds the errors.
fn fit_in_time(
    job: &Invocation,
    arguments: &FitArguments,
    mut fitter: Fitter,
) -> Result<Fitted, Failure> {
    let bar = Bar::new("Fitting");
    let must_stop = || interrupted() || job.is_late(GRACE);
    let ending = drive(&mut fitter, &must_stop, |fitter| {
        let steps = fitter.steps();
        if let Some(step) = steps.last() {
            let share = job.flags.seconds.map_or(0.0, |most| job.seconds() / most);
            bar.show(share, progress_words(step, &arguments.unknown));
        }
        let is_counted_out = arguments.iterations.is_some_and(|most| steps.len() > most);
        (must_stop() || is_counted_out).then_some(Stopped::Budget)
    });
    if must_stop() && fitter.steps().is_empty() {
        return Err(deadline::no_result());
    }
    let stopped = match job.located(ending)? {
        _ if interrupted() => Stopped::Cancelled,
        Stopped::Cancelled => Stopped::Budget,
        stopped => stopped,
    };
    bar.show(1.0, "finding the errors".into());
    job.located(fitter.finish(stopped))
}

/// Sums up the solution with the values that were found, as `solve` or `train` would.
fn summary(job: &Invocation, fitted: &Fitted) -> Result<Summary, Failure> {
    let outcome = &fitted.outcome;
    let mut summary = job.located(Summary::new(outcome))?;
    summary.add_fit(&fitted.assessment);
    if let Some(answer) = &fitted.answer {
        summary.add_answer(answer);
    }
    summary.stopped = fitted.stopped.name();
    summary.iterations = fitted.steps.len().saturating_sub(1);
    summary.seconds = job.seconds();
    if outcome.is_trained() {
        let [finest, roughest] = REFERENCE_TOLERANCES;
        let share = REFERENCE_SHARE * outcome.termination.estimate;
        let tolerance = share.min(roughest).max(finest);
        let has_time = !interrupted() && !job.is_late(GRACE);
        let direct = has_time.then(|| solve(&outcome.solution.problem, tolerance));
        let direct = direct.and_then(Result::ok);
        job.located(summary.measure(&outcome.solution, direct.as_ref(), job.mode))?;
    }
    Ok(summary)
}

/// Says why the values cannot be trusted, if they cannot.
fn shortfall(job: &Invocation, fitted: &Fitted) -> Option<String> {
    let assessment = &fitted.assessment;
    let mut reasons = Vec::new();
    let cause = match fitted.stopped {
        Stopped::Converged | Stopped::Finished => None,
        Stopped::Budget if job.flags.seconds.is_some() => Some("give more --seconds"),
        Stopped::Budget | Stopped::Cancelled => {
            Some("give it more steps, or start it from these values with --set")
        }
        Stopped::Stalled => Some("start it from other values with --set"),
        Stopped::Diverged => Some("training diverged, so try another --seed"),
    };
    reasons.extend(cause.map(|cause| format!("the fit has not converged: {cause}.")));
    if !assessment.undetermined.is_empty() || !assessment.is_explained {
        reasons.extend(assessment.remarks.iter().cloned());
        if reasons.is_empty() {
            reasons.push("the measurements do not fix the unknowns".into());
        }
    }
    (!reasons.is_empty()).then(|| reasons.join(" "))
}
