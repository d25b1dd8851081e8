//! The command `solve`.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::arguments::SolveArguments;
use super::invocation::{GRACE, Invocation};
use super::progress::{Bar, share_of_digits};
use super::{Failure, Printout, deadline};
use crate::io::export::summary::Summary;
use crate::io::{Outcome, RUN_EXTENSION};
use crate::math::coordinates;
use crate::numerics::solve::{Answer, Solver, SolverKind};
use crate::numerics::{Stopped, drive};
use crate::platform::process::interrupted;

/// With `--seconds`, a problem with more corners than this is first solved to [`ROUGH_TOLERANCE`],
/// so that it soon has an estimate.
const MANY_CORNERS: usize = 40;
const ROUGH_TOLERANCE: f64 = 1e-2;

pub(super) fn solve(arguments: &SolveArguments, json: bool) -> Result<Printout, Failure> {
    let flags = &arguments.shared;
    let tolerance = arguments.tolerance;
    // Only training goes on from a run, and so may replace it.
    if let Some(out) = &flags.out {
        super::check_target("--out", out, RUN_EXTENSION, &[&flags.problem.file])?;
    }
    let job = Invocation::new(flags, None, f64::INFINITY, json)?;
    if arguments.order.is_some() && job.setup.problem.extent.prism().is_some() {
        let why = "--order is for flat problems, since along a prism's edge each γ is a function \
                   of z: leave it out";
        return Err(Failure::Input(why.into()));
    }

    if arguments.order.is_some() && job.case.draft.kind.is_mechanical() {
        let why = "--order is for diffusion, since only the singular terms of a solid or a flow are \
                   extracted: leave it out";
        return Err(Failure::Input(why.into()));
    }
    let is_large = job.setup.problem.domain.corners.len() > MANY_CORNERS;
    let rough = if flags.seconds.is_some() && is_large && tolerance < ROUGH_TOLERANCE {
        Some(solve_in_time(
            &job,
            arguments.solver,
            ROUGH_TOLERANCE,
            None,
        )?)
    } else {
        None
    };
    let answer = solve_in_time(&job, arguments.solver, tolerance, rough)?;

    let outcome = Outcome::of_answer(&job.case, &answer, job.seconds());
    let mut summary = job.located(Summary::new(&outcome))?;
    if let Some(order) = arguments.order {
        summary.expand(&outcome.solution, order, job.mode);
    }
    summary.add_answer(&answer);
    let shortfall = shortfall(&job, &answer, tolerance);
    deadline::lift();
    Ok(job.conclude(&outcome, summary, shortfall))
}

/// Returns whether an answer is at least as accurate as the rough one, if there is a rough one.
fn improves_on(answer: &Answer, rough: Option<&Answer>) -> bool {
    rough.is_none_or(|rough| answer.estimate <= rough.estimate)
}

/// Solves until the time is used. A `rough` answer stands until there is a better one.
fn solve_in_time(
    job: &Arc<Invocation>,
    chosen: Option<SolverKind>,
    tolerance: f64,
    rough: Option<Answer>,
) -> Result<Answer, Failure> {
    let bar = Bar::new("Solving");
    let has_estimate = AtomicBool::new(rough.is_some());
    let must_stop = || {
        let grace = if has_estimate.load(Ordering::Relaxed) {
            0.0
        } else {
            GRACE
        };
        interrupted() || job.is_late(grace)
    };
    let mut solver = job.located(Solver::with(&job.setup.problem, tolerance, chosen))?;
    let ending = drive(&mut solver, &must_stop, |solver| {
        let answer = solver
            .news()
            .filter(|answer| improves_on(answer, rough.as_ref()))?;
        job.offer(Outcome::of_answer(&job.case, answer, job.seconds()));
        if answer.estimate.is_finite() {
            has_estimate.store(true, Ordering::Relaxed);
            let message = format!(
                "{} unknowns, error about {:.0e}",
                answer.unknowns, answer.estimate
            );
            bar.show(share_of_digits(answer.estimate, tolerance), message);
        }
        None
    });
    let found = match ending {
        Err(_) if must_stop() || rough.is_some() => None,
        Err(fault) => return job.located(Err(fault)),
        Ok(_) => Some(solver.into_answer()),
    };
    let found = found.filter(|answer| {
        answer.stopped == Stopped::Converged || improves_on(answer, rough.as_ref())
    });
    let fallback = rough.map(|rough| Answer {
        stopped: Stopped::Cancelled,
        tolerance,
        ..rough
    });
    let mut answer = found.or(fallback).ok_or_else(deadline::no_result)?;
    if answer.stopped == Stopped::Cancelled && !interrupted() {
        answer.stopped = Stopped::Budget;
    }
    job.offer(Outcome::of_answer(&job.case, &answer, job.seconds()));
    Ok(answer)
}

/// Says how an answer that has not converged falls short, and what to do about it.
fn shortfall(job: &Invocation, answer: &Answer, tolerance: f64) -> Option<String> {
    if answer.stopped == Stopped::Converged {
        return None;
    }
    let estimate = answer.estimate;
    let what = if estimate <= tolerance {
        let letter = job.case.draft.kind.intensity_letter();
        format!("u meets the tolerance {tolerance:e}, but not every {letter} has settled")
    } else {
        format!("the error estimate {estimate:.1e} misses the tolerance {tolerance:e}")
    };
    let place = coordinates(answer.worst);
    let why = match job.thin_feature(answer.worst) {
        Some(feature) if estimate > tolerance => feature,
        _ if job.is_late(0.0) => "The time ran out: give more --seconds".into(),
        _ if answer.stopped == Stopped::Budget => format!(
            "The residual sits near {place}, and a finer solve would pass the limit on memory or \
             work: simplify the problem there, or give a larger --tolerance"
        ),
        _ => format!(
            "The residual sits near {place}: look there for rough data or a very fine feature"
        ),
    };
    Some(format!("{what}. {why}"))
}
