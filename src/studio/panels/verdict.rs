//! This module says in plain words what a finished run has learned.

use crate::notation;
use crate::numerics::solution::Solution;
use crate::numerics::train::{Method, plotted_gammas};
use crate::studio::state::Hidden;
use crate::studio::study::{Playback, Study, Training};
use crate::studio::text;

/// A run with a larger error than this has only a rough idea of the solution.
const ROUGH: f64 = 0.01;

/// The verdict quotes the γ of this singular function.
struct QuotedTerm {
    /// This is its place among the solution's intensities.
    place: usize,
    /// This is its letter, for typesetting.
    symbol: &'static str,
    /// These words say where it is.
    at: String,
    /// This is the direct solve's γ.
    wanted: f64,
}

impl QuotedTerm {
    /// Finds the term with the lowest exponent, among those that have a γ.
    fn of(solution: &Solution) -> Option<Self> {
        let gammas = plotted_gammas(solution);
        let terms = solution.intensities.iter().enumerate();
        let (place, term) = terms
            .filter(|&(place, _)| gammas[place].is_finite())
            .min_by(|(_, a), (_, b)| a.exponent.total_cmp(&b.exponent))?;
        let problem = &solution.problem;
        let vertex = problem.domain.corners[term.corner].id;
        let at = if problem.extent.prism().is_some() {
            format!("in the mean along edge {vertex}")
        } else if problem.equation.is_eigen() {
            format!("of corner {vertex} in the first mode")
        } else {
            format!("of corner {vertex}")
        };
        Some(Self {
            place,
            symbol: solution.loading(place).map_or("$γ$", text::factor),
            at,
            wanted: gammas[place],
        })
    }

    /// Writes the γ that is extracted from a run's solution.
    fn found_by(&self, run: &Training) -> Option<String> {
        let gamma = *run.samples().last()?.gammas.get(self.place)?;
        gamma.is_finite().then(|| notation::printed(gamma, 6))
    }
}

/// Returns the verdict, for typesetting. There is none while training goes on, while the user looks
/// back, or while a lesson hides the error.
pub(super) fn words(study: &Study) -> Option<String> {
    if study.playback() != Some(Playback::Over)
        || study.look.moment.is_some()
        || study.look.hides(Hidden::Plots)
    {
        return None;
    }
    let solution = &study.solved()?.answer.solution;
    let term = QuotedTerm::of(solution).filter(|_| !study.look.hides(Hidden::Corners));
    if study.rivals.is_empty() {
        let is_eigen = solution.problem.equation.is_eigen();
        of_run(study.training.as_ref()?, is_eigen, term.as_ref())
    } else {
        of_race(study, term.as_ref())
    }
}

fn written_error(run: &Training) -> Option<String> {
    let error = run.samples().last()?.error;
    error.is_finite().then(|| run.written_error(error))
}

fn of_run(run: &Training, is_eigen: bool, term: Option<&QuotedTerm>) -> Option<String> {
    let error = run.samples().last()?.error;
    let written = written_error(run)?;
    let learner = if run.case.plan().method == Method::SeriesOnly {
        "The series"
    } else {
        "The network"
    };
    let subject = if is_eigen { "eigenvalues" } else { "solution" };
    let mut words = if error < ROUGH {
        let digits = text::trusted_digits(error + run.floor());
        format!(
            "{learner} has learned the {subject} from the equation alone, to about {digits} \
             digits: its error is {written}."
        )
    } else {
        let percent = notation::short(100.0 * error, 2);
        format!("{learner} has not learned the {subject} well: its error is still {percent}%.")
    };
    if let Some(term) = term
        && let Some(found) = term.found_by(run)
    {
        let wanted = notation::printed(term.wanted, 6);
        let QuotedTerm { symbol, at, .. } = term;
        words = format!(
            "{words} For the strength {symbol} {at} it found {found}, and the direct solve has {wanted}."
        );
    }
    Some(words)
}

fn of_race(study: &Study, term: Option<&QuotedTerm>) -> Option<String> {
    let mut sentences = Vec::new();
    for run in study.present() {
        let gamma =
            term.and_then(|term| Some(format!(", and {} is {}", term.symbol, term.found_by(run)?)));
        sentences.push(format!(
            "For {} the error is {}{}.",
            run.name.replace('$', ""),
            written_error(run)?,
            gamma.unwrap_or_default()
        ));
    }
    if let Some(term) = term {
        let wanted = notation::printed(term.wanted, 6);
        sentences.push(format!(
            "The direct solve's {} {} is {wanted}.",
            term.symbol, term.at
        ));
    }
    Some(sentences.join(" "))
}
