//! `reproduce`: the paper's experiments, with a CSV file that holds each finished run.

use std::path::Path;

use super::{Failure, Printout, arguments::ReproduceArguments, cells::or_dash, progress::Bar};
use crate::io::{self, export::prose};
use crate::jobs::paper::{Experiment, ExperimentRun, experiments};
use crate::notation::rounded;
use crate::platform::disk;
use crate::platform::process::{catch_interrupts, interrupted};

/// Reads the runs of an earlier call. A file that holds anything else is not ours to replace.
fn read_runs(path: &Path) -> Result<Vec<ExperimentRun>, Failure> {
    let text = if disk::exists(path) {
        io::read_text(path)?
    } else {
        String::new()
    };
    let runs: Result<Vec<ExperimentRun>, _> = csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .collect();
    runs.ok()
        .filter(|runs| !runs.is_empty() || text.trim().is_empty())
        .ok_or_else(|| {
            Failure::Input(format!(
                "{} holds something other than runs of `reproduce`: give another --to",
                path.display()
            ))
        })
}

fn write_runs(path: &Path, runs: &[ExperimentRun]) -> Result<(), Failure> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for run in runs {
        writer.serialize(run).expect("a run has only plain fields");
    }
    let bytes = writer
        .into_inner()
        .expect("writing to memory does not fail");
    io::save(path, &bytes).map_err(Failure::unwritten)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

fn report(results: &[(&Experiment, Vec<&ExperimentRun>)], json: bool) -> Printout {
    let header = [
        "Experiment",
        "Method and recipe",
        "Measure",
        "Ours",
        "Paper",
        "Seconds",
        "Paper",
        "Seeds",
    ];
    let mut rows = vec![prose::row(header)];
    let mut entries = Vec::new();
    for (experiment, runs) in results.iter().filter(|(_, runs)| !runs.is_empty()) {
        let error = median(runs.iter().map(|run| run.error));
        let seconds = median(runs.iter().map(|run| run.seconds));
        let paper_error = experiment.published.error;
        let paper_seconds = experiment.published.seconds;
        rows.push(vec![
            experiment.group.into(),
            experiment.name.clone(),
            experiment.measure.name().into(),
            format!("{error:.2e}"),
            or_dash(paper_error, format!("{paper_error:.2e}")),
            rounded(seconds, 2),
            or_dash(paper_seconds, paper_seconds.to_string()),
            runs.len().to_string(),
        ]);
        entries.push(serde_json::json!({
            "experiment": experiment.group,
            "name": experiment.name,
            "error": error,
            "seconds": seconds,
            "paper_error": paper_error,
            "paper_seconds": paper_seconds,
            "seeds": runs.len(),
        }));
    }
    Printout::new(&serde_json::json!({ "experiments": entries }), json, || {
        prose::table(&rows)
    })
}

/// Returns the experiments of the groups that are named, or all if none is.
fn chosen_experiments(names: &[String]) -> Vec<Experiment> {
    let mut chosen = experiments();
    if !names.is_empty() {
        chosen.retain(|experiment| {
            names
                .iter()
                .any(|name| name.eq_ignore_ascii_case(experiment.group))
        });
    }
    chosen
}

/// Picks the finished runs that count for an experiment with these flags.
fn runs_of<'a>(
    runs: &'a [ExperimentRun],
    experiment: &Experiment,
    arguments: &ReproduceArguments,
) -> Vec<&'a ExperimentRun> {
    runs.iter()
        .filter(|run| run.experiment == experiment.group && run.name == experiment.name)
        .filter(|run| run.quick == arguments.quick && run.seed < arguments.seeds)
        .collect()
}

pub(super) fn reproduce(arguments: &ReproduceArguments, json: bool) -> Result<Printout, Failure> {
    let path = &arguments.to;
    super::check_target("--to", path, "csv", &[])?;
    let mut runs = read_runs(path)?;
    let chosen = chosen_experiments(&arguments.names);

    // One seed of everything comes first, so that an interrupted call has the most to show.
    let mut missing = Vec::new();
    for seed in 0..arguments.seeds {
        for experiment in &chosen {
            let finished = runs_of(&runs, experiment, arguments);
            if !finished.iter().any(|run| run.seed == seed) {
                missing.push((experiment, seed));
            }
        }
    }
    catch_interrupts();
    let count = missing.len();
    for (number, (experiment, seed)) in (1..).zip(missing) {
        let Experiment { group, name, .. } = experiment;
        let bar = Bar::new(format!("{number} of {count}: {group}, {name}, seed {seed}"));
        let finished = experiment.run(seed, arguments.quick, &|run| {
            bar.show_run(run.progress(), run);
            interrupted()
        })?;
        let Some(finished) = finished else { break };
        runs.push(finished);
        write_runs(path, &runs)?;
    }

    let results: Vec<_> = chosen
        .iter()
        .map(|experiment| (experiment, runs_of(&runs, experiment, arguments)))
        .collect();
    let kept = format!(
        "interrupted: the finished runs are in {}, and the same command goes on from them",
        path.display()
    );
    let trouble = interrupted().then_some(Failure::Shortfall(kept));
    Ok(report(&results, json).with_trouble(trouble))
}
