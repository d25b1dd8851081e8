//! How time and peak memory grow when a problem has ten times the vertices, the holes or the points.

use std::{f64::consts::TAU, fs};

use crate::{
    Outcome, Wanted,
    measure::{Report, duration, program, repeated},
};

/// Measures the program on a problem of some size.
type Trial = fn(usize) -> Outcome<Report>;

pub(crate) const ROWS: [(&str, &[usize], Trial); 4] = [
    ("growth/vertices", &[20, 200, 2000], gear),
    ("growth/teeth", &[20, 200, 2000], toothed_strip),
    ("growth/holes", &[10, 100], perforated_strip),
    ("growth/points", &[900, 9000], thirty_steps),
];

/// Solves −Δu = 1 on the domain that some lines of a problem file describe.
fn solved(domain: &str) -> Outcome<Report> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(
        file.path(),
        format!("[equation]\nsource = 1\n[domain]\n{domain}\n"),
    )?;
    program("solve", file.path(), &["--tolerance", "1e-4"])
}

/// A gear whose every second vertex is re-entrant. Its teeth keep their shape as they multiply.
fn gear(vertices: usize) -> Outcome<Report> {
    let step = TAU / vertices as f64;
    let vertex = |k: usize| {
        let radius = if k.is_multiple_of(2) { 1.0 } else { 1.0 - step };
        [
            radius * (step * k as f64).cos(),
            radius * (step * k as f64).sin(),
        ]
    };
    let outline: Vec<_> = (0..vertices).map(vertex).collect();
    solved(&format!("vertices = {outline:?}"))
}

/// A strip with a row of like square teeth.
fn toothed_strip(vertices: usize) -> Outcome<Report> {
    let teeth = vertices / 4;
    let mut outline = vec![[0, 0], [2 * teeth - 1, 0]];
    outline.extend(
        (0..teeth)
            .rev()
            .flat_map(|k| [[2 * k + 1, 1], [2 * k + 1, 2], [2 * k, 2], [2 * k, 1]])
            .skip(1),
    );
    outline.pop();
    solved(&format!("vertices = {outline:?}"))
}

/// A strip with two rows of round holes.
fn perforated_strip(holes: usize) -> Outcome<Report> {
    let mut lines = vec![format!(
        "vertices = [[0, 0], [{0}, 0], [{0}, 2], [0, 2]]",
        holes / 2
    )];
    for k in 0..holes {
        lines.push(format!(
            "[[domain.holes]]\ncircle = {{ centre = [{}.5, {}.5], radius = 0.25 }}",
            k / 2,
            k % 2
        ));
    }
    solved(&lines.join("\n"))
}

fn thirty_steps(points: usize) -> Outcome<Report> {
    let [inside, edge] = [points * 2 / 3, points / 3].map(|count| count.to_string());
    program(
        "train",
        "preset:l-shape",
        &[
            "--iterations",
            "30",
            "--points",
            &inside,
            "--boundary-points",
            &edge,
        ],
    )
}

/// Each size is compared with the one before it.
fn series(row: &str, sizes: &[usize], run: Trial) -> Outcome<()> {
    let mut last: Option<Report> = None;
    for &size in sizes {
        let report = repeated(3, |_| run(size), |report| report.seconds)?.swap_remove(0);
        let [time, memory] = last.map_or_else(Default::default, |last| {
            [
                report.seconds / last.seconds,
                report.megabytes / last.megabytes,
            ]
            .map(|factor| format!("{factor:.1}×"))
        });
        println!(
            "| `{row}` | {size} | {} | {time} | {:.0} MB | {memory} |",
            duration(report.seconds),
            report.megabytes
        );
        last = Some(report);
    }
    Ok(())
}

pub(crate) fn table(wanted: &Wanted) -> Outcome<()> {
    let rows: Vec<_> = ROWS
        .into_iter()
        .filter(|(row, ..)| wanted.includes(row))
        .collect();
    if !rows.is_empty() {
        println!(
            "| Row | Size | Time | Growth | Peak memory | Growth |\n|---|---|---|---|---|---|"
        );
    }
    rows.into_iter()
        .try_for_each(|(row, sizes, run)| series(row, sizes, run))
}
