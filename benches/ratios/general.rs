//! The rows of the general equations, whose problems are in `benches/general`.

use crate::{
    Outcome, Wanted,
    measure::Case,
    speed::{beside_elements, compare, drag},
    training,
};

const SOLVE_TOLERANCE: f64 = 1e-6;
const LINEAR: [&str; 5] = [
    "graded-l",
    "grain",
    "contact-spot",
    "lightning-rod",
    "heated-bore",
];
const NONLINEAR: [&str; 3] = ["bratu", "warm-conductor", "radiating-step"];
const DRAG_ROW: &str = "general/drag";

/// Lists the rows of the direct solve, which has one thread.
fn solved_cases() -> impl Iterator<Item = (String, Case)> {
    let names = LINEAR.into_iter();
    names.map(|name| (format!("general/solve/{name}"), Case::general(name, 1)))
}

/// Lists the rows of training, which has two threads.
fn trained_cases() -> impl Iterator<Item = (String, Case)> {
    let names = LINEAR.into_iter().chain(NONLINEAR);
    names.map(|name| (format!("general/train/{name}"), Case::general(name, 2)))
}

pub(crate) fn names() -> impl Iterator<Item = String> {
    let cases = solved_cases().chain(trained_cases());
    cases.map(|(row, _)| row).chain([DRAG_ROW.into()])
}

pub(crate) fn rows(wanted: &Wanted) -> Outcome<()> {
    let solved = solved_cases().filter(|(row, _)| wanted.includes(row));
    beside_elements("`general/solve`", solved, SOLVE_TOLERANCE, LINEAR.len())?;
    for (row, case) in trained_cases().filter(|(row, _)| wanted.includes(row)) {
        let direct = case.solved(training::TOLERANCE)?;
        compare(&row, training::trained(&case)?, "`solve`", direct);
    }
    if wanted.includes(DRAG_ROW) {
        drag(DRAG_ROW, |cos, sin| {
            sepinn::bench::graded_picture(0.4 * cos, 0.4 * sin);
        })?;
    }
    Ok(())
}
