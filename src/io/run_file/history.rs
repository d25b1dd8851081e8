//! What a run file keeps of a run's way: its records, the solutions along it, and what was done to
//! it.

use std::sync::Arc;

use super::layouts::Layouts;
use super::solution;
use super::stored::{self, Contents};
use super::tensors::{Damage, Tensors, misfit};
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

/// Names the columns of the records that are written, which are also those of a file that names
/// none.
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
    let mut rows = Vec::new();
    for record in records {
        rows.extend([record.iteration as f64, record.seconds, record.stage as f64]);
        rows.extend(record.loss.parts());
        rows.push(record.error);
        rows.extend(&record.gammas);
        rows.extend(&record.eigenvalues);
    }
    tensors.put_rows(name, columns(solution).len(), &rows);
    if records.iter().any(|record| !record.trained.is_empty()) {
        let terms = solution.intensities.len();
        let trained: Vec<_> = records
            .iter()
            .flat_map(|record| (0..terms).map(|k| record.trained_gamma(k)))
            .collect();
        tensors.put_rows(&format!("{name}.trained"), terms, &trained);
    }
}

/// Columns are found by the names that are `stored`. Any others are passed over.
fn take_records(
    tensors: &Tensors,
    name: &str,
    stored: &[String],
    solution: &Solution,
    plan: &Plan,
) -> Result<Vec<Record>, Damage> {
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
    let mut records = Vec::new();
    for (k, stored_row) in values.chunks(stored.len()).enumerate() {
        let row: Vec<f64> = places.iter().map(|&place| stored_row[place]).collect();
        let (gammas, eigenvalues) = row[FIXED_COLUMNS.len()..].split_at(terms);
        let trained_row = trained.get(k * terms..(k + 1) * terms).unwrap_or_default();
        let stage = row[2] as usize;
        records.push(Record {
            iteration: row[0] as usize,
            seconds: row[1],
            stage,
            phase: plan.phase(stage),
            loss: Loss {
                interior: row[3],
                essential: row[4],
                natural: row[5],
            },
            error: row[6],
            gammas: gammas.into(),
            trained: trained_row.into(),
            eigenvalues: eigenvalues.into(),
        });
    }
    Ok(records)
}

/// Writes the records, frames and interventions of a run whose final solution is `last`.
pub(super) fn put(
    tensors: &mut Tensors,
    layouts: &mut Layouts,
    contents: &mut Contents,
    history: &History,
    last: &Solution,
) {
    contents.columns = columns(last);
    let records: Vec<_> = history.records.iter().collect();
    put_records(tensors, "history", last, &records);

    let frames: Vec<_> = history
        .timeline
        .0
        .iter()
        .filter(|(record, _)| record.gammas.len() == last.intensities.len())
        .collect();
    if !frames.is_empty() {
        let records: Vec<_> = frames.iter().map(|(record, _)| record).collect();
        put_records(tensors, "frames", last, &records);
    }
    let mut sheets_before = None;
    for (k, (_, frame)) in frames.into_iter().enumerate() {
        let sheets = solution::put(tensors, layouts, &format!("frame{k}."), frame);
        let has_changed = sheets_before.as_ref() != Some(&sheets);
        contents.frames.push(has_changed.then(|| sheets.clone()));
        sheets_before = Some(sheets);
    }
    contents.interventions = history
        .interventions
        .iter()
        .map(stored::Intervention::new)
        .collect();
}

/// Restores an intervention in a run that has so many singular functions.
fn restore_intervention(
    stored: &stored::Intervention,
    terms: usize,
) -> Result<Intervention, Damage> {
    let gamma = stored
        .term
        .filter(|term| (1..=terms).contains(term))
        .map(|term| Control::Gamma(term - 1));
    let control = Control::SETTINGS
        .into_iter()
        .chain(gamma)
        .find(|control| control.key() == stored.setting)
        .ok_or_else(|| misfit("contents"))?;
    Ok(Intervention {
        iteration: stored.iteration,
        control,
        value: stored.value,
    })
}

pub(super) fn take(
    tensors: &Tensors,
    layouts: &Layouts,
    contents: Contents,
    last: &Arc<Solution>,
    setup: &Setup,
) -> Result<History, Damage> {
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
    if frames.is_empty()
        && let Some(record) = records.last()
    {
        frames.push((record.clone(), Arc::clone(last)));
    }
    let interventions = contents
        .interventions
        .iter()
        .map(|stored| restore_intervention(stored, last.intensities.len()))
        .collect::<Result<_, _>>()?;
    Ok(History {
        records,
        timeline: Timeline(frames),
        interventions,
    })
}
