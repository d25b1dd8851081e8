//! `rates`.

use std::path::Path;

use serde_json::json;
use strum::VariantArray;

use super::arguments::Rates;
use super::{Failure, Printout, problems, results};
use crate::io::chart::Pen;
use crate::io::export::{Drawing, Format, prose};
use crate::io::{self, Case, Outcome};
use crate::jobs::rates::{self, Network};
use crate::notation::Choice;
use crate::numerics::elements::{self, Convergence};
use crate::numerics::measure::{Norm, Truth};
use crate::numerics::solve::solve;

/// Of the direct solve that measures the elements.
const TOLERANCE: f64 = 1e-7;
/// It must be this many times as accurate as they are.
const MARGIN: f64 = 10.0;

fn trained_run(path: &Path, case: &Case) -> Result<Outcome, Failure> {
    let outcome = results::load(path)?;
    let why = match (outcome.is_trained(), outcome.case.posed() == case.posed()) {
        (true, true) => return Ok(outcome),
        (false, _) => "was solved directly: give a run of `sepinn train`",
        _ => "is a run of another problem: train on this one",
    };
    Err(Failure::Input(format!("{} {why}", path.display())))
}

fn prose(ladders: &[Convergence], networks: &[Network]) -> String {
    let norms = [Norm::L2, Norm::H1, Norm::Max];
    let row = |head: [String; 2], number: &dyn Fn(Norm) -> f64, is_rate: bool| {
        let written = |norm| match number(norm) {
            value if !value.is_finite() => "–".into(),
            value if is_rate => format!("{value:.2}"),
            value => format!("{value:.2e}"),
        };
        head.into_iter()
            .chain(norms.map(written))
            .collect::<Vec<_>>()
    };
    let mut rows = vec![
        ["Elements", "Unknowns", "Error of u", "Of ∇u", "Largest"]
            .map(String::from)
            .to_vec(),
    ];
    for ladder in ladders {
        let mut title = ladder.elements.title();
        for level in &ladder.levels {
            rows.push(row(
                [
                    std::mem::take(&mut title).into(),
                    level.unknowns.to_string(),
                ],
                &|norm| level.errors[norm],
                false,
            ));
        }
        rows.push(row(
            [String::new(), "power of h".into()],
            &|norm| ladder.rate(norm),
            true,
        ));
        rows.push(row(
            [String::new(), "in theory".into()],
            &|norm| ladder.expected(norm),
            true,
        ));
    }
    rows.extend(networks.iter().map(|network| {
        row(
            [network.name.clone(), network.unknowns.to_string()],
            &|norm| network.errors[norm],
            false,
        )
    }));
    prose::table(&rows)
}

pub(super) fn rates(
    Rates {
        file,
        run,
        norm,
        to,
    }: &Rates,
    json: bool,
) -> Result<Printout, Failure> {
    let (file, setup) = problems::read(file, None)?;
    let located = |fault| Failure::from(file.locate(&fault));
    elements::check(&setup.problem).map_err(located)?;
    let formats = super::figure_targets(to, "csv")?;
    let runs: Vec<_> = run
        .iter()
        .map(|path| trained_run(path, &file.case))
        .collect::<Result<_, _>>()?;
    let tolerance = runs
        .iter()
        .map(|run| 0.01 * run.termination.estimate)
        .fold(TOLERANCE, f64::min)
        .max(1e-10);
    let direct = solve(&setup.problem, tolerance).map_err(located)?;
    let ladders = elements::ladders(&direct.solution).map_err(located)?;
    let network = |(k, run): (usize, &Outcome)| {
        let errors = Truth::new(&direct.solution, 0)
            .map_err(located)?
            .errors(&run.solution);
        Ok(Network {
            name: run.title().into(),
            pen: Pen::of_run(k),
            unknowns: run.solution.trained_numbers(),
            errors,
        })
    };
    let networks: Vec<_> = runs
        .iter()
        .enumerate()
        .map(network)
        .collect::<Result<_, Failure>>()?;
    for (to, format) in to.iter().zip(formats) {
        let figure = |format: Format| {
            Drawing::Chart(
                file.case.draft.title.clone(),
                Box::new(rates::chart(&ladders, &networks, *norm)),
            )
            .write(format)
        };
        io::save(to, &format.map_or_else(|| rates::table(&ladders), figure))
            .map_err(Failure::unwritten)?;
    }

    let of_ladder = |ladder: &Convergence| {
        let mut entry = json!({ "elements": ladder.elements.name(), "unknowns": ladder.levels.iter().map(|level| level.unknowns).collect::<Vec<_>>() });
        for &norm in Norm::VARIANTS {
            entry[norm.name()] = ladder
                .levels
                .iter()
                .map(|level| level.errors[norm])
                .collect();
            entry[format!("{}_rate", norm.name())] = json!(ladder.rate(norm));
            entry[format!("{}_theory", norm.name())] = json!(ladder.expected(norm));
        }
        entry
    };
    let of_run = |(
        Network {
            unknowns, errors, ..
        },
        run,
    ): (&Network, &Outcome)| json!({ "method": run.case.plan().method.name(), "unknowns": unknowns, "l2": errors[Norm::L2], "h1": errors[Norm::H1], "max": errors[Norm::Max] });
    let report = json!({
        "title": file.case.draft.title,
        "direct_estimate": direct.estimate,
        "ladders": ladders.iter().map(of_ladder).collect::<Vec<_>>(),
        "runs": networks.iter().zip(&runs).map(of_run).collect::<Vec<_>>(),
    });
    let least = ladders
        .iter()
        .flat_map(|ladder| &ladder.levels)
        .map(|level| level.errors[Norm::L2])
        .fold(f64::INFINITY, f64::min);
    let trouble = (direct.estimate > TOLERANCE.max(least / MARGIN)).then(|| {
        Failure::Shortfall(format!(
            "the direct solve has an error of {:.1e}, too near the elements' own to measure them: `sepinn solve` shows where the trouble is",
            direct.estimate
        ))
    });
    Ok(Printout {
        trouble,
        ..Printout::new(&report, json, || prose(&ladders, &networks))
    })
}
