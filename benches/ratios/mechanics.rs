//! The rows of solids and flows, whose problems are in `benches/mechanics`.

use crate::measure::{Case, duration, repeated};
use crate::speed::{beside_elements, drag};
use crate::{Outcome, Wanted};

const SOLVE_TOLERANCE: f64 = 1e-6;
/// Each group of rows trains to its tolerance.
const TRAININGS: [(&str, f64); 2] = [("train", 1e-3), ("finer", 1e-6)];
const SOLIDS: [&str; 9] = [
    "butt-joint",
    "cook",
    "dam",
    "l-bracket",
    "plate-with-hole",
    "punch",
    "shear-crack",
    "slant-slit",
    "tension-crack",
];
const FLOWS: [&str; 5] = ["cavity", "cylinder", "step", "stick-slip", "wedge"];
const DRAG_ROW: &str = "mechanics/drag";

/// Lists the rows of the direct solve, which has one thread.
fn solved_cases() -> impl Iterator<Item = (String, Case)> {
    SOLIDS
        .into_iter()
        .map(|name| (format!("mechanics/solve/{name}"), Case::mechanics(name, 1)))
}

/// Lists the rows of training, which has two threads.
fn trained_cases() -> impl Iterator<Item = (String, Case, f64)> {
    TRAININGS.into_iter().flat_map(|(group, tolerance)| {
        let names = SOLIDS.into_iter().chain(FLOWS);
        names.map(move |name| {
            (
                format!("mechanics/{group}/{name}"),
                Case::mechanics(name, 2),
                tolerance,
            )
        })
    })
}

pub(crate) fn names() -> impl Iterator<Item = String> {
    let solved = solved_cases().map(|(row, _)| row);
    solved
        .chain(trained_cases().map(|(row, ..)| row))
        .chain([DRAG_ROW.into()])
}

pub(crate) fn rows(wanted: &Wanted) -> Outcome<()> {
    let solved = solved_cases().filter(|(row, _)| wanted.includes(row));
    beside_elements("`mechanics/solve`", solved, SOLVE_TOLERANCE, SOLIDS.len())?;
    for (row, case, tolerance) in trained_cases().filter(|(row, ..)| wanted.includes(row)) {
        let trained = repeated(
            3,
            |seed| case.ours("train", tolerance, Some(seed)),
            |timing| timing.seconds,
        )?[1];
        let direct = case.solved(tolerance)?;
        println!(
            "| `{row}` | {} in {:.0} MB | `solve` | {} | {:.2}× |",
            duration(trained.seconds),
            trained.megabytes.unwrap_or(f64::NAN),
            duration(direct.seconds),
            direct.seconds / trained.seconds
        );
    }
    if wanted.includes(DRAG_ROW) {
        drag(DRAG_ROW, |cos, sin| {
            sepinn::bench::crack_picture(3.5 + 1.5 * cos, 8.0 + 1.5 * sin);
        })?;
    }
    Ok(())
}
