//! Tables as CSV.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{origin::Origin, summary::Corners};
use crate::io::Outcome;
use crate::notation::exact;
use crate::numerics::{solution::Solution, train::Record};

/// A CSV file holds one of these tables.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Table {
    /// This table has u and its gradient at the user's points.
    Values,
    /// This table has the loss, error and γ along a run.
    History,
    /// This table has each vertex with its singular functions.
    Corners,
}

/// An undefined number is an empty cell.
pub(crate) fn cell(value: f64) -> String {
    if value.is_finite() {
        exact(value)
    } else {
        String::new()
    }
}

/// Writes a user's text so that a spreadsheet finds no formula in it.
pub(crate) fn text_cell(text: &str) -> String {
    let mark = if text.trim_start().starts_with(['=', '+', '-', '@']) {
        "'"
    } else {
        ""
    };
    format!("{mark}{}", text.replace(char::is_control, " "))
}

pub(crate) fn csv(
    header: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let header = header.iter().map(|name| name.as_ref().to_owned()).collect();
    for row in std::iter::once(header).chain(rows) {
        writer
            .write_record(row)
            .expect("each row is as long as the header");
    }
    writer
        .into_inner()
        .expect("writing to memory does not fail")
}

/// A table of numbers stays one, so it is the heading of its last column that says what made it.
fn signed(
    outcome: &Outcome,
    estimate: f64,
    mut header: Vec<String>,
    rows: impl Iterator<Item = Vec<String>>,
) -> Vec<u8> {
    header.push(format!("error_estimate ({})", Origin::new(outcome).words()));
    csv(
        &header,
        rows.map(|row| [row, vec![cell(estimate)]].concat()),
    )
}

pub(super) fn values(outcome: &Outcome, points: &[[f64; 3]], mode: usize) -> Vec<u8> {
    let dimension = outcome.solution.problem.extent.dimension();
    let axes = &["x", "y", "z"][..dimension];
    let fields = &["u", "du_dx", "du_dy", "du_dz"][..=dimension];
    let header = axes.iter().chain(fields).map(|&name| name.into()).collect();
    let samples = outcome.solution.samples(points, mode);
    let rows = points.iter().zip(samples).map(|(point, sample)| {
        let coordinates = point[..dimension].iter().copied();
        coordinates.chain(sample).map(cell).collect()
    });
    signed(outcome, outcome.value_error(), header, rows)
}

/// Writes one record of training, with so many `trained` γ at its end.
fn history_row(record: &Record, trained: usize) -> Vec<String> {
    let mut numbers = vec![
        record.iteration as f64,
        record.seconds,
        record.stage as f64,
        record.loss.total(),
    ];
    numbers.extend(record.loss.parts());
    numbers.push(record.error);
    numbers.extend(&record.gammas);
    numbers.extend(&record.eigenvalues);
    numbers.extend((0..trained).map(|k| record.trained_gamma(k)));
    numbers.into_iter().map(cell).collect()
}

pub(super) fn history(outcome: &Outcome) -> Vec<u8> {
    let Outcome {
        solution, history, ..
    } = outcome;
    let fixed = [
        "iteration",
        "seconds",
        "stage",
        "loss",
        "loss_interior",
        "loss_dirichlet",
        "loss_neumann",
        "error",
    ];
    let mut header = fixed.map(String::from).to_vec();
    header.extend(gamma_names(solution));
    header.extend((1..=solution.eigenvalues.len()).map(|k| format!("eigenvalue_{k}")));
    let is_trained = history
        .records
        .iter()
        .any(|record| !record.trained.is_empty());
    let trained = if is_trained {
        gamma_names(solution)
    } else {
        Vec::new()
    };
    header.extend(trained.iter().map(|name| format!("trained_{name}")));
    let rows = history
        .records
        .iter()
        .map(|record| history_row(record, trained.len()));
    signed(outcome, outcome.termination.estimate, header, rows)
}

/// Names the columns of γ: `gamma_4` for vertex 4, and `gamma_4_2` for a second term there.
fn gamma_names(solution: &Solution) -> Vec<String> {
    let terms = &solution.intensities;
    let mut names = Vec::new();
    for (k, term) in terms.iter().enumerate() {
        let vertex = solution.problem.domain.corners[term.corner].number;
        let earlier = terms[..k]
            .iter()
            .filter(|other| other.corner == term.corner)
            .count();
        names.push(match earlier {
            0 => format!("gamma_{vertex}"),
            _ => format!("gamma_{vertex}_{}", earlier + 1),
        });
    }
    names
}

/// Writes one row for each γ, and one for a vertex that has none.
pub(super) fn corners(outcome: &Outcome) -> Vec<u8> {
    let solution = &outcome.solution;
    let origin = Origin::new(outcome);
    let tail = [origin.method.into(), origin.settings()];
    let mut rows = Vec::new();
    for corner in Corners::new("", &solution.problem, Some(solution)).corners {
        let [x, y] = corner.at;
        let mut head = [corner.vertex as f64, x, y, corner.angle]
            .map(cell)
            .to_vec();
        head.extend(corner.conditions.map(String::from));
        for term in &corner.terms {
            for (number, gamma) in (1_usize..).zip(&term.all) {
                let mode = if term.gammas.is_some() {
                    number.to_string()
                } else {
                    String::new()
                };
                let middle = [
                    cell(term.exponent),
                    term.function.clone(),
                    mode,
                    cell(gamma.value),
                    cell(gamma.error),
                ];
                rows.push([&head[..], &middle, &tail].concat());
            }
        }
        if corner.terms.is_empty() {
            rows.push([head, vec![String::new(); 5], tail.to_vec()].concat());
        }
    }
    let header = [
        "vertex",
        "x",
        "y",
        "angle",
        "first_edge",
        "last_edge",
        "exponent",
        "function",
        "mode",
        "gamma",
        "gamma_error",
        "method",
        "settings",
    ];
    csv(&header, rows)
}
