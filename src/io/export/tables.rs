//! Tables as CSV.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::{origin::Origin, summary::Corners};
use crate::io::Outcome;
use crate::notation::exact;
use crate::numerics::{solution::Solution, train::Record};

/// What a CSV file holds.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Table {
    /// u and its gradient at the user's points.
    Values,
    /// The loss, error and γ along a run.
    History,
    /// Each vertex with its singular functions.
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

/// A user's text, in which a spreadsheet finds no formula.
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
    for row in [header.iter().map(|name| name.as_ref().to_owned()).collect()]
        .into_iter()
        .chain(rows)
    {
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

pub(super) fn values(
    outcome @ Outcome { solution, .. }: &Outcome,
    points: &[[f64; 3]],
    mode: usize,
) -> Vec<u8> {
    let dimension = solution.problem.extent.dimension();
    let header = [
        &["x", "y", "z"][..dimension],
        &["u", "du_dx", "du_dy", "du_dz"][..=dimension],
    ]
    .concat();
    let row = |(point, sample): (&[f64; 3], Vec<f64>)| {
        point[..dimension]
            .iter()
            .copied()
            .chain(sample)
            .map(cell)
            .collect()
    };
    signed(
        outcome,
        outcome.value_error(),
        header.into_iter().map(String::from).collect(),
        points.iter().zip(solution.samples(points, mode)).map(row),
    )
}

pub(super) fn history(
    outcome @ Outcome {
        solution, history, ..
    }: &Outcome,
) -> Vec<u8> {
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
    let row = |record: &Record| {
        let head = [
            record.iteration as f64,
            record.seconds,
            record.stage as f64,
            record.loss.total(),
        ];
        let numbers = [
            &head[..],
            &record.loss.parts(),
            &[record.error],
            &record.gammas,
            &record.eigenvalues,
        ]
        .concat();
        numbers
            .into_iter()
            .chain((0..trained.len()).map(|k| record.trained_gamma(k)))
            .map(cell)
            .collect()
    };
    signed(
        outcome,
        outcome.termination.estimate,
        header,
        history.records.iter().map(row),
    )
}

/// `gamma_4` for vertex 4, and `gamma_4_2` for a second term there.
fn gamma_names(solution: &Solution) -> Vec<String> {
    let problem = &solution.problem;
    let terms = &solution.intensities;
    let name = |k: usize| {
        let vertex = problem.domain.corners[terms[k].corner].number;
        match terms[..k]
            .iter()
            .filter(|term| term.corner == terms[k].corner)
            .count()
        {
            0 => format!("gamma_{vertex}"),
            earlier => format!("gamma_{vertex}_{}", earlier + 1),
        }
    };
    (0..terms.len()).map(name).collect()
}

/// One row for each γ, and one for a vertex that has none.
pub(super) fn corners(outcome @ Outcome { solution, .. }: &Outcome) -> Vec<u8> {
    let mut rows = Vec::new();
    for corner in Corners::new("", &solution.problem, &solution.intensities).corners {
        let mut head = [
            corner.vertex as f64,
            corner.at[0],
            corner.at[1],
            corner.angle,
        ]
        .map(cell)
        .to_vec();
        head.extend(corner.conditions.map(String::from));
        for term in &corner.terms {
            for (mode, gamma) in term.all.iter().enumerate() {
                let mode = term
                    .gammas
                    .as_ref()
                    .map_or(String::new(), |_| (mode + 1).to_string());
                rows.push(
                    [
                        &head[..],
                        &[
                            cell(term.exponent),
                            term.function.clone(),
                            mode,
                            cell(gamma.value),
                            cell(gamma.error),
                        ],
                    ]
                    .concat(),
                );
            }
        }
        rows.extend(
            corner
                .terms
                .is_empty()
                .then(|| [head, vec![String::new(); 5]].concat()),
        );
    }
    let origin = Origin::new(outcome);
    let header = "vertex x y angle first_edge last_edge exponent function mode gamma gamma_error method settings";
    let signed = |row| [row, vec![origin.method.into(), origin.settings()]].concat();
    csv(
        &header.split(' ').collect::<Vec<_>>(),
        rows.into_iter().map(signed),
    )
}
