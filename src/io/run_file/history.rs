//! What a run file keeps of a run's way: its records, the solutions along it, and what was done to
//! it.

use std::sync::Arc;

use super::solution;
use super::stored::{self, Contents};
use super::summands::Layouts;
use super::tensors::{Flaw, Tensors, misfit};
use crate::numerics::solution::{Doubt, Solution};
use crate::numerics::train::{Control, History, Intervention, Loss, Plan, Record, Setup, Timeline};

const FIXED_COLUMNS: [&str; 7] = [
    "iteration",
    "seconds",
    "stage",
    "loss_interior",
    "loss_dirichlet",
    "loss_neumann",
    "error",
];

/// The columns of the records that are written, which are also those of a file that names none.
fn columns(solution: &Solution) -> Vec<String> {
    let gammas = (1..=solution.intensities.len()).map(|k| format!("gamma_{k}"));
    let eigenvalues = (1..=solution.eigenvalues.len()).map(|k| format!("eigenvalue_{k}"));
    FIXED_COLUMNS
        .map(String::from)
        .into_iter()
        .chain(gammas)
        .chain(eigenvalues)
        .collect()
}

/// The trained γ have an array of their own, since the first release finds the others by the width
/// of theirs.
fn put_records(tensors: &mut Tensors, name: &str, solution: &Solution, records: &[&Record]) {
    let row = |record: &&Record| {
        let counts = [record.iteration as f64, record.seconds, record.stage as f64];
        [
            &counts[..],
            &record.loss.parts(),
            &[record.error],
            &record.gammas,
            &record.eigenvalues,
        ]
        .concat()
    };
    tensors.put_rows(
        name,
        columns(solution).len(),
        &records.iter().flat_map(row).collect::<Vec<_>>(),
    );
    if records.iter().any(|record| !record.trained.is_empty()) {
        let terms = solution.intensities.len();
        let trained = records
            .iter()
            .flat_map(|record| (0..terms).map(|k| record.trained_gamma(k)));
        tensors.put_rows(
            &format!("{name}.trained"),
            terms,
            &trained.collect::<Vec<_>>(),
        );
    }
}

/// Columns are found by the names that are `stored`. Any others are passed over.
fn take_records(
    tensors: &Tensors,
    name: &str,
    stored: &[String],
    solution: &Solution,
    plan: &Plan,
) -> Result<Vec<Record>, Flaw> {
    let wanted = columns(solution);
    let terms = solution.intensities.len();
    let stored = if stored.is_empty() { &wanted } else { stored };
    let values = tensors.list(name)?;
    let trained = tensors.list(&format!("{name}.trained")).unwrap_or_default();
    let places: Option<Vec<_>> = wanted
        .iter()
        .map(|name| stored.iter().position(|column| column == name))
        .collect();
    let places = places
        .filter(|_| values.len().is_multiple_of(stored.len()))
        .ok_or_else(|| misfit(name))?;
    let record = |(k, row): (usize, &[f64])| {
        let row: Vec<f64> = places.iter().map(|&place| row[place]).collect();
        let (gammas, eigenvalues) = row[FIXED_COLUMNS.len()..].split_at(terms);
        Record {
            iteration: row[0] as usize,
            seconds: row[1],
            stage: row[2] as usize,
            phase: plan.phase(row[2] as usize),
            loss: Loss {
                interior: row[3],
                essential: row[4],
                natural: row[5],
            },
            error: row[6],
            gammas: gammas.into(),
            trained: trained
                .get(k * terms..(k + 1) * terms)
                .unwrap_or_default()
                .into(),
            eigenvalues: eigenvalues.into(),
        }
    };
    Ok(values
        .chunks(stored.len())
        .enumerate()
        .map(record)
        .collect())
}

pub(super) fn put(
    tensors: &mut Tensors,
    layouts: &mut Layouts,
    contents: &mut Contents,
    history: &History,
    last: &Solution,
) {
    contents.columns = columns(last);
    put_records(
        tensors,
        "history",
        last,
        &history.records.iter().collect::<Vec<_>>(),
    );
    let frames = history
        .timeline
        .0
        .iter()
        .filter(|(record, _)| record.gammas.len() == last.intensities.len());
    let (records, solutions): (Vec<_>, Vec<_>) =
        frames.map(|(record, solution)| (record, solution)).unzip();
    if !records.is_empty() {
        put_records(tensors, "frames", last, &records);
    }
    let mut before = None;
    for (k, frame) in solutions.into_iter().enumerate() {
        let sheets = solution::put(tensors, layouts, &format!("frame{k}."), frame);
        contents
            .frames
            .push(Some(sheets.clone()).filter(|sheets| before.as_ref() != Some(sheets)));
        before = Some(sheets);
    }
    contents.interventions = history
        .interventions
        .iter()
        .map(stored::Intervention::new)
        .collect();
}

pub(super) fn take(
    tensors: &Tensors,
    layouts: &Layouts,
    contents: Contents,
    last: &Arc<Solution>,
    setup: &Setup,
) -> Result<History, Flaw> {
    let records_of = |name| take_records(tensors, name, &contents.columns, last, &setup.plan);
    let records = records_of("history")?;
    let mut frames = Vec::new();
    let mut sheets = Vec::new();
    let moments = if contents.frames.is_empty() {
        Vec::new()
    } else {
        records_of("frames")?
    };
    for (k, (record, own)) in moments.into_iter().zip(contents.frames).enumerate() {
        sheets = own.unwrap_or(sheets);
        let frame = solution::take(
            tensors,
            layouts,
            &format!("frame{k}."),
            sheets.clone(),
            setup,
        )?;
        if frame.intensities.len() != last.intensities.len() {
            return Err(misfit("frames"));
        }
        // The direct solve that measured the end measures every frame.
        let doubt = if last.doubt.witness.is_some() {
            last.doubt.clone()
        } else {
            Doubt::of_estimate(record.error, setup.problem.equation.is_eigen())
        };
        frames.push((record, Arc::new(Solution { doubt, ..frame })));
    }
    // The first release kept only the end.
    frames.extend(
        records
            .last()
            .filter(|_| frames.is_empty())
            .map(|record| (record.clone(), Arc::clone(last))),
    );
    let intervention = |stored::Intervention {
                            iteration,
                            setting,
                            term,
                            value,
                        }| {
        let gamma = term
            .filter(|term| (1..=last.intensities.len()).contains(term))
            .map(|term| Control::Gamma(term - 1));
        let control = Control::SETTINGS
            .into_iter()
            .chain(gamma)
            .find(|control| control.key() == setting);
        control
            .map(|control| Intervention {
                iteration,
                control,
                value,
            })
            .ok_or_else(|| misfit("contents"))
    };
    let interventions = contents
        .interventions
        .into_iter()
        .map(intervention)
        .collect::<Result<_, _>>()?;
    Ok(History {
        records,
        timeline: Timeline(frames),
        interventions,
    })
}
