//! Tables as CSV.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::mechanics::{NotchReport, stress_fields};
use super::origin::Origin;
use super::summary::{CornerReport, Corners};
use crate::io::Outcome;
use crate::math::{Measured, Point};
use crate::notation::exact;
use crate::numerics::{solution::Solution, train::Record};
use crate::physics::diffusion::Field;
use crate::physics::elasticity::{Elastic, Loading};

/// A CSV file holds one of these tables.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Table {
    /// This table has u and its gradient, or the stresses, at the user's points.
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

/// Writes u and the stresses of a solid or a flow.
fn vector_values(outcome: &Outcome, elastic: Elastic<'_>, points: &[[f64; 3]]) -> Vec<u8> {
    let points: Vec<_> = points.iter().map(|&[x, y, _]| Point::new(x, y)).collect();
    let mut fields = vec![("ux", Field::AlongX), ("uy", Field::AlongY)];
    fields.extend(stress_fields(elastic));
    let mut header = vec!["x".into(), "y".into()];
    let mut columns = Vec::new();
    for (name, field) in fields {
        header.push(name.into());
        columns.push(outcome.solution.field_at(field, &points));
    }
    let rows = points.iter().enumerate().map(|(k, point)| {
        let values = columns.iter().map(|column| column[k]);
        [point.re, point.im]
            .into_iter()
            .chain(values)
            .map(cell)
            .collect()
    });
    signed(outcome, outcome.value_error(), header, rows)
}

pub(super) fn values(outcome: &Outcome, points: &[[f64; 3]], mode: usize) -> Vec<u8> {
    if let Some(elastic) = outcome.solution.problem.elastic() {
        return vector_values(outcome, elastic, points);
    }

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

/// Names the columns of the intensities: `gamma_4` for vertex 4, and `gamma_4_2` for a second term
/// there. A solid or a flow has names such as `k1_4` and `im_k_4`.
fn gamma_names(solution: &Solution) -> Vec<String> {
    let mut stems: Vec<String> = Vec::new();
    let mut names = Vec::new();
    for (k, term) in solution.intensities.iter().enumerate() {
        let word = match solution.loading(k) {
            None => "gamma",
            Some(Loading::Opening) => "k1",
            Some(Loading::Shearing) => "k2",
            Some(Loading::General) => "k",
            Some(Loading::RealPart) => "re_k",
            Some(Loading::ImaginaryPart) => "im_k",
        };
        let vertex = solution.problem.domain.corners[term.corner].number;
        let stem = format!("{word}_{vertex}");
        names.push(match stems.iter().filter(|&other| *other == stem).count() {
            0 => stem.clone(),
            earlier => format!("{stem}_{}", earlier + 1),
        });
        stems.push(stem);
    }
    names
}

const GAMMA_COLUMNS: &[&str] = &["exponent", "function", "mode", "gamma", "gamma_error"];

/// Makes the cells under [`GAMMA_COLUMNS`] for each γ of a corner.
fn gamma_cells(corner: &CornerReport) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    for term in &corner.terms {
        for (number, gamma) in (1_usize..).zip(&term.all) {
            let mode = if term.gammas.is_some() {
                number.to_string()
            } else {
                String::new()
            };
            rows.push(vec![
                cell(term.exponent),
                term.function.clone(),
                mode,
                cell(gamma.value),
                cell(gamma.error),
            ]);
        }
    }
    rows
}

const MECHANICAL_COLUMNS: &[&str] = &[
    "exponent",
    "exponent_imaginary",
    "function",
    "quantity",
    "value",
    "error",
];

/// Makes the cells under [`MECHANICAL_COLUMNS`] for each number of a corner of a solid or a flow.
fn mechanical_cells(corner: &CornerReport) -> Vec<Vec<String>> {
    let mut rows = Vec::new();
    let mut add = |function: [String; 3], name: &str, number: Measured| {
        let quantity = [name.into(), cell(number.value), cell(number.error)];
        rows.push([function, quantity].concat());
    };
    for entry in corner.numbers() {
        let function = entry.term.map(|term| {
            let imaginary = term
                .vector
                .as_ref()
                .map_or(0.0, |own| own.exponent_imaginary);
            [cell(term.exponent), cell(imaginary), term.function.clone()]
        });
        if let Some(number) = entry.number {
            add(function.unwrap_or_default(), entry.name, number);
        }
    }
    if let Some(angle) = corner.notch.as_ref().and_then(NotchReport::growth) {
        add(Default::default(), "growth_angle", angle);
    }
    if let Some(eddies) = &corner.eddies {
        let root = [
            cell(eddies.exponent),
            cell(eddies.exponent_imaginary),
            String::new(),
        ];
        add(
            root.clone(),
            "eddy_size_ratio",
            Measured::unmeasured(eddies.size_ratio),
        );
        add(
            root,
            "eddy_strength_ratio",
            Measured::unmeasured(eddies.strength_ratio),
        );
    }
    rows
}

/// Writes one row for each number of a vertex, and one for a vertex that has none.
pub(super) fn corners(outcome: &Outcome) -> Vec<u8> {
    let solution = &outcome.solution;
    let origin = Origin::new(outcome);
    let tail = [origin.method.into(), origin.settings()];
    let report = Corners::new("", &solution.problem, Some(solution));
    let columns = if report.is_mechanical {
        MECHANICAL_COLUMNS
    } else {
        GAMMA_COLUMNS
    };
    let mut rows = Vec::new();
    for corner in &report.corners {
        let [x, y] = corner.at;
        let mut head = [corner.vertex as f64, x, y, corner.angle]
            .map(cell)
            .to_vec();
        head.extend(corner.conditions.map(String::from));
        let mut middles = if report.is_mechanical {
            mechanical_cells(corner)
        } else {
            gamma_cells(corner)
        };
        if middles.is_empty() {
            middles.push(vec![String::new(); columns.len()]);
        }
        for middle in middles {
            rows.push([&head[..], &middle, &tail].concat());
        }
    }
    let place = ["vertex", "x", "y", "angle", "first_edge", "last_edge"];
    csv(
        &[&place[..], columns, &["method", "settings"]].concat(),
        rows,
    )
}
