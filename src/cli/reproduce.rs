//! `reproduce`: the paper's experiments, with a CSV file that holds each finished run.

use std::path::Path;

use super::{Failure, Printout, arguments::Reproduce, progress::Bar};
use crate::io::{self, export::prose};
use crate::jobs::paper::{Experiment, Trial, experiments};
use crate::notation::rounded;
use crate::platform::disk;
use crate::platform::process::{catch_interrupts, interrupted};

/// The runs of an earlier call. A file that holds anything else is not ours to replace.
fn read_trials(path: &Path) -> Result<Vec<Trial>, Failure> {
    let text = if disk::exists(path) {
        io::read_text(path)?
    } else {
        String::new()
    };
    let trials: Result<Vec<Trial>, _> = csv::Reader::from_reader(text.as_bytes())
        .deserialize()
        .collect();
    trials
        .ok()
        .filter(|trials| !trials.is_empty() || text.trim().is_empty())
        .ok_or_else(|| {
            Failure::Input(format!(
                "{} holds something other than runs of `reproduce`: give another --to",
                path.display()
            ))
        })
}

fn write_trials(path: &Path, trials: &[Trial]) -> Result<(), Failure> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    trials
        .iter()
        .try_for_each(|trial| writer.serialize(trial))
        .expect("a trial has only plain fields");
    io::save(
        path,
        &writer
            .into_inner()
            .expect("writing to memory does not fail"),
    )
    .map_err(Failure::unwritten)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
}

fn report(results: &[(&Experiment, Vec<&Trial>)], json: bool) -> Printout {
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
    let mut rows = vec![header.map(String::from).to_vec()];
    let mut entries = Vec::new();
    for (experiment, trials) in results.iter().filter(|(_, trials)| !trials.is_empty()) {
        let error = median(trials.iter().map(|t| t.error));
        let seconds = median(trials.iter().map(|t| t.seconds));
        let [paper_error, paper_seconds] = experiment.published;
        let known = |figure: f64, text: String| {
            if figure.is_finite() {
                text
            } else {
                "–".into()
            }
        };
        rows.push(vec![
            experiment.group.into(),
            experiment.name.clone(),
            experiment.measure.name().into(),
            format!("{error:.2e}"),
            known(paper_error, format!("{paper_error:.2e}")),
            rounded(seconds, 2),
            known(paper_seconds, paper_seconds.to_string()),
            trials.len().to_string(),
        ]);
        entries.push(serde_json::json!({
            "experiment": experiment.group,
            "name": experiment.name,
            "error": error,
            "seconds": seconds,
            "paper_error": paper_error,
            "paper_seconds": paper_seconds,
            "seeds": trials.len(),
        }));
    }
    Printout::new(&serde_json::json!({ "experiments": entries }), json, || {
        prose::table(&rows)
    })
}

pub(super) fn reproduce(
    Reproduce {
        names,
        seeds,
        quick,
        to,
    }: &Reproduce,
    json: bool,
) -> Result<Printout, Failure> {
    super::check_target("--to", to, "csv", &[])?;
    let mut trials = read_trials(to)?;
    let mut chosen = experiments();
    chosen.retain(|experiment| {
        names.is_empty()
            || names
                .iter()
                .any(|name| name.eq_ignore_ascii_case(experiment.group))
    });
    let is_of = |trial: &Trial, experiment: &Experiment| {
        (trial.experiment.as_str(), &trial.name, trial.quick)
            == (experiment.group, &experiment.name, *quick)
            && trial.seed < *seeds
    };
    // One seed of everything comes first, so that an interrupted call has the most to show.
    let mut wanted: Vec<_> = (0..*seeds)
        .flat_map(|seed| chosen.iter().map(move |experiment| (experiment, seed)))
        .collect();
    wanted.retain(|(experiment, seed)| {
        !trials
            .iter()
            .any(|trial| is_of(trial, experiment) && trial.seed == *seed)
    });
    catch_interrupts();
    for (k, &(experiment, seed)) in wanted.iter().enumerate() {
        let bar = Bar::new(format!(
            "{} of {}: {}, {}, seed {seed}",
            k + 1,
            wanted.len(),
            experiment.group,
            experiment.name
        ));
        let trial = experiment.run(seed, *quick, &|run| {
            bar.show_run(run.progress(), run);
            interrupted()
        })?;
        let Some(trial) = trial else { break };
        trials.push(trial);
        write_trials(to, &trials)?;
    }
    let of = |experiment| {
        (
            experiment,
            trials
                .iter()
                .filter(|trial| is_of(trial, experiment))
                .collect(),
        )
    };
    let kept = format!(
        "interrupted: the finished runs are in {}, and the same command goes on from them",
        to.display()
    );
    Ok(Printout {
        trouble: interrupted().then_some(Failure::Shortfall(kept)),
        ..report(&chosen.iter().map(of).collect::<Vec<_>>(), json)
    })
}
