//! The command `rates`.

use std::path::Path;

use serde_json::{Value, json};
use strum::VariantArray;

use super::arguments::RatesArguments;
use super::cells::or_dash;
use super::{Failure, Printout, problems, results};
use crate::io::chart::Pen;
use crate::io::export::parameters::ParameterReport;
use crate::io::export::{Illustration, prose};
use crate::io::{self, Case, Outcome};
use crate::jobs::rates::{self, Network};
use crate::notation::Choice;
use crate::numerics::ladders::{self, Convergence, Elements};
use crate::numerics::measure::{Norm, Truth};
use crate::numerics::solve::solve;

/// The direct solve that measures the elements is at least this accurate.
const TOLERANCE: f64 = 1e-7;
/// The direct solve must be this many times as accurate as the elements are.
const MARGIN: f64 = 10.0;

/// Reads a run, and refuses one that is not a training on this problem.
fn trained_run(path: &Path, case: &Case) -> Result<Outcome, Failure> {
    let outcome = results::load(path)?;
    let why = match (outcome.is_trained(), outcome.case.posed() == case.posed()) {
        (true, true) => return Ok(outcome),
        (false, _) => "was solved directly: give a run of `sepinn train`",
        _ => "is a run of another problem: train on this one",
    };
    Err(Failure::Input(format!("{} {why}", path.display())))
}

/// The table has a column for each of these norms.
const NORMS: [Norm; 3] = [Norm::L2, Norm::H1, Norm::Max];

fn error_row(title: &str, unknowns: usize, errors: [f64; 3]) -> Vec<String> {
    let mut row = vec![title.into(), unknowns.to_string()];
    row.extend(errors.map(|error| or_dash(error, format!("{error:.2e}"))));
    row
}

fn rate_row(name: &str, rates: [f64; 3]) -> Vec<String> {
    let mut row = vec![String::new(), name.into()];
    row.extend(rates.map(|rate| or_dash(rate, format!("{rate:.2}"))));
    row
}

fn table(studies: &[Convergence], networks: &[Network]) -> String {
    let mut rows = vec![prose::row([
        "Elements",
        "Unknowns",
        "Error of u",
        "Of ∇u",
        "Largest",
    ])];
    for study in studies {
        for (k, level) in study.levels.iter().enumerate() {
            let title = if k == 0 { study.elements.title() } else { "" };
            let errors = NORMS.map(|norm| level.errors[norm]);
            rows.push(error_row(title, level.unknowns, errors));
        }
        if study.elements == Elements::Hp {
            rows.push(prose::row(["", "in theory", "faster than any power of h"]));
            continue;
        }
        rows.push(rate_row("power of h", NORMS.map(|norm| study.rate(norm))));
        rows.push(rate_row(
            "in theory",
            NORMS.map(|norm| study.expected(norm)),
        ));
    }
    for network in networks {
        let errors = NORMS.map(|norm| network.errors[norm]);
        rows.push(error_row(&network.name, network.unknowns, errors));
    }
    prose::table(&rows)
}

fn study_json(study: &Convergence) -> Value {
    let unknowns: Vec<_> = study.levels.iter().map(|level| level.unknowns).collect();
    let mut entry = json!({ "elements": study.elements.name(), "unknowns": unknowns });
    for &norm in Norm::VARIANTS {
        let name = norm.name();
        entry[name] = study
            .levels
            .iter()
            .map(|level| level.errors[norm])
            .collect();
        entry[format!("{name}_rate")] = json!(study.rate(norm));
        entry[format!("{name}_theory")] = json!(study.expected(norm));
    }
    entry
}

fn run_json(network: &Network, run: &Outcome) -> Value {
    json!({
        "method": run.case.plan().method.name(),
        "unknowns": network.unknowns,
        "l2": network.errors[Norm::L2],
        "h1": network.errors[Norm::H1],
        "max": network.errors[Norm::Max],
    })
}

/// Complains of a direct solve whose error `estimate` is too large to measure the elements.
fn shortfall(estimate: f64, studies: &[Convergence]) -> Option<Failure> {
    let least_error = studies
        .iter()
        .flat_map(|study| &study.levels)
        .map(|level| level.errors[Norm::L2])
        .fold(f64::INFINITY, f64::min);
    (estimate > TOLERANCE.max(least_error / MARGIN)).then(|| {
        Failure::Shortfall(format!(
            "the direct solve has an error of {estimate:.1e}, too near the elements' own to \
             measure them: `sepinn solve` shows where the trouble is"
        ))
    })
}

pub(super) fn rates(arguments: &RatesArguments, json: bool) -> Result<Printout, Failure> {
    let (file, setup) = problems::read(&arguments.problem, None)?;
    let located = |fault| Failure::from(file.locate(&fault));
    ladders::check(&setup.problem).map_err(located)?;
    let formats = super::figure_targets(&arguments.to, "csv")?;
    arguments
        .figure
        .check(formats.iter().any(Option::is_some))?;
    let mut runs = Vec::new();
    for path in &arguments.run {
        runs.push(trained_run(path, &file.case)?);
    }

    let tolerance = runs
        .iter()
        .map(|run| 0.01 * run.termination.estimate)
        .fold(TOLERANCE, f64::min)
        .max(1e-10);
    let direct = solve(&setup.problem, tolerance).map_err(located)?;
    let studies = ladders::ladders(&direct.solution).map_err(located)?;
    let mut networks = Vec::new();
    for (k, run) in runs.iter().enumerate() {
        let truth = Truth::new(&direct.solution, 0).map_err(located)?;
        let method = run.case.plan().method;
        let alike = runs[..k]
            .iter()
            .filter(|other| other.case.plan().method == method);
        networks.push(Network {
            name: run.title().into(),
            pen: Pen::of_repeat(method, alike.count()),
            unknowns: run.solution.trained_numbers(),
            errors: truth.errors(&run.solution),
        });
    }

    let title = &file.case.draft.title;
    for (path, format) in arguments.to.iter().zip(formats) {
        let bytes = match format {
            Some(format) => {
                let chart = rates::chart(&studies, &networks, arguments.norm);
                Illustration::Chart(title.clone(), Box::new(chart))
                    .write(format, &arguments.figure.options())
            }
            None => rates::table(&studies),
        };
        io::save(path, &bytes).map_err(Failure::unwritten)?;
    }

    let run_entries: Vec<_> = networks
        .iter()
        .zip(&runs)
        .map(|(network, run)| run_json(network, run))
        .collect();
    let report = json!({
        "title": title,
        "direct_estimate": direct.estimate,
        "ladders": studies.iter().map(study_json).collect::<Vec<_>>(),
        "runs": run_entries,
    });
    let parameters = ParameterReport::all(&file.case.draft);
    let printout = problems::printout_with_parameters(&report, &parameters, json, || {
        table(&studies, &networks)
    });
    Ok(printout.with_trouble(shortfall(direct.estimate, &studies)))
}
