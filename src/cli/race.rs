//! The command `race`.

use std::cell::Cell;

use serde_json::json;

use super::arguments::RaceArguments;
use super::cells::small;
use super::progress::Bar;
use super::{Failure, Printout, deadline, problems};
use crate::io::export::parameters::ParameterReport;
use crate::io::export::{self, origin::Origin, prose, summary::Summary};
use crate::io::{self, Case, Outcome};
use crate::jobs::{race, sweep::sharpest};
use crate::notation::{Choice, rounded};
use crate::numerics::Stopped;
use crate::numerics::solution::Solution;
use crate::numerics::solve::Answer;
use crate::numerics::train::{Budget, Method, plotted_gamma};
use crate::physics::diffusion::Domain;
use crate::platform::process::{catch_interrupts, interrupted};

pub(super) fn race(arguments: &RaceArguments, json: bool) -> Result<Printout, Failure> {
    let (file, setup) = problems::read(&arguments.problem, Some(&arguments.settings))?;
    let formats = super::figure_targets(&arguments.to, "gif")?;
    arguments.figure.check(!formats.is_empty())?;
    arguments.figure.check_animation(formats.contains(&None))?;
    let methods = methods(arguments, &file.case)?;
    let usual_seconds = arguments
        .iterations
        .is_none()
        .then_some(race::USUAL_SECONDS);
    let budget = Budget {
        seconds: arguments.seconds.or(usual_seconds),
        iterations: arguments.iterations,
        tolerance: None,
    };

    let bar = Bar::new("Racing");
    catch_interrupts();
    deadline::watch(None);
    let has_plain_fipinn = Cell::new(false);
    let rivals = race::rivals(&file.case, &methods);
    let raced = race::race(rivals, budget, &interrupted, |side, run| {
        bar.show_run((side as f64 + run.progress()) / methods.len() as f64, run);
        if run.due().is_some() && run.is_plain_fipinn() {
            has_plain_fipinn.set(true);
        }
    });
    let (sides, reference) = raced.map_err(|fault| file.locate(&fault))?;
    for (path, format) in arguments.to.iter().zip(formats) {
        if let Some(reference) = &reference
            && !interrupted()
        {
            bar.show(1.0, "drawing".into());
            let bytes = export::race::write(
                &sides,
                &reference.solution,
                format,
                &arguments.figure.options(),
            )?;
            io::save(path, &bytes).map_err(Failure::unwritten)?;
        }
    }
    drop(bar);
    if has_plain_fipinn.get() {
        super::remark("note", race::PLAIN_FIPINN);
    }
    let printout = report(&sides, reference.as_ref(), &setup.problem.domain, json)?;
    Ok(printout.with_trouble(shortfall(&sides).map(Failure::Shortfall)))
}

/// Returns the methods that race: two or more that differ.
fn methods(arguments: &RaceArguments, case: &Case) -> Result<Vec<Method>, Failure> {
    let mut methods = arguments
        .methods
        .clone()
        .unwrap_or_else(|| race::usual_methods(case));
    arguments.settings.add_method_to(&mut methods);
    if methods.len() < 2 || race::has_repeats(&methods) {
        return Err(Failure::Input(
            "--methods needs two or more that differ, as in sepinn,pinn".into(),
        ));
    }
    Ok(methods)
}

/// Writes the γ of one of a solution's singular functions, or nothing if there is no such `term`.
fn gamma_cell(solution: &Solution, term: Option<usize>) -> String {
    term.map_or(String::new(), |k| {
        prose::significant(plotted_gamma(solution, k))
    })
}

/// Reports each side, and then the direct solve. The table has γ at the most singular vertex.
fn report(
    sides: &[Outcome],
    reference: Option<&Answer>,
    domain: &Domain,
    json: bool,
) -> Result<Printout, Failure> {
    let vertex = sharpest(domain);
    let intensities = &sides[0].solution.intensities;
    let term = intensities
        .iter()
        .position(|term| domain.corners[term.corner].id == vertex);
    let heading = term.map_or(String::new(), |term| {
        format!(
            "{} at vertex {vertex}",
            sides[0].solution.intensity_name(term)
        )
    });
    let mut rows = vec![prose::row([
        "Method", "Steps", "Seconds", "Loss", "Error", "Of ∇u", "Largest", &heading,
    ])];
    let mut runs = Vec::new();
    for outcome in sides {
        let method = outcome.case.plan().method;
        let termination = outcome.termination;
        let mut summary = Summary::new(outcome)?;
        summary.measure(&outcome.solution, reference, 0)?;
        rows.push(vec![
            method.title().into(),
            termination.iterations.to_string(),
            rounded(termination.seconds, 2),
            format!("{:.1e}", termination.loss),
            small(termination.estimate),
            small(summary.error_h1.unwrap_or(f64::NAN)),
            small(summary.error_max.unwrap_or(f64::NAN)),
            gamma_cell(&outcome.solution, term),
        ]);
        runs.push(json!({ "method": method.name(), "result": summary }));
    }
    if let Some(direct) = reference {
        let error = format!("{:.1e}", direct.estimate);
        let gamma = gamma_cell(&direct.solution, term);
        rows.push(prose::row([
            "Direct solve",
            "",
            "",
            "",
            &error,
            "",
            "",
            &gamma,
        ]));
    }
    let origins: Vec<_> = sides.iter().map(|side| Origin::new(side).words()).collect();
    let parameters = ParameterReport::all(&sides[0].case.draft);
    let report = json!({ "runs": runs });
    Ok(problems::printout_with_parameters(
        &report,
        &parameters,
        json,
        || format!("{}\n\n{}", prose::table(&rows), origins.join("\n")),
    ))
}

/// Says why the race was not run to its end, if it was not.
fn shortfall(sides: &[Outcome]) -> Option<String> {
    if interrupted() {
        return Some("interrupted: not every side had its turn".into());
    }
    let diverged = sides
        .iter()
        .find(|side| side.termination.stopped == Stopped::Diverged)?;
    let method = diverged.case.plan().method.title();
    Some(format!(
        "{method} diverged: its row is that of its last good weights"
    ))
}
