//! How time and peak memory grow when a problem has ten times the vertices or the points.

use std::{f64::consts::TAU, fs};

use crate::{
    Outcome, Wanted,
    measure::{Report, duration, program, repeated},
};

pub(crate) const NAMES: [&str; 2] = ["growth/vertices", "growth/points"];

/// Solves on a gear whose every second vertex is re-entrant. Its teeth keep their shape as they multiply.
fn gear(vertices: usize) -> Outcome<Report> {
    let step = TAU / vertices as f64;
    let vertex = |k: usize| {
        let radius = if k.is_multiple_of(2) { 1.0 } else { 1.0 - step };
        [radius * (step * k as f64).cos(), radius * (step * k as f64).sin()]
    };
    let outline: Vec<_> = (0..vertices).map(vertex).collect();
    let file = tempfile::NamedTempFile::new()?;
    fs::write(file.path(), format!("[equation]\nsource = 1\n[domain]\nvertices = {outline:?}\n"))?;
    program("solve", file.path(), &["--tolerance", "1e-4"])
}

fn thirty_steps(points: usize) -> Outcome<Report> {
    let [inside, edge] = [points * 2 / 3, points / 3].map(|count| count.to_string());
    program("train", "preset:l-shape", &["--iterations", "30", "--points", &inside, "--boundary-points", &edge])
}

/// Each size is compared with the one before it.
fn series(row: &str, sizes: &[usize], run: fn(usize) -> Outcome<Report>) -> Outcome<()> {
    let mut last: Option<Report> = None;
    for &size in sizes {
        let report = repeated(3, |_| run(size), |report| report.seconds)?.swap_remove(0);
        let [time, memory] = last.map_or_else(Default::default, |last| {
            [report.seconds / last.seconds, report.megabytes / last.megabytes].map(|factor| format!("{factor:.1}×"))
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
    let [vertices, points] = NAMES.map(|row| Some(row).filter(|row| wanted.includes(row)));
    if vertices.or(points).is_some() {
        println!("| Row | Size | Time | Growth | Peak memory | Growth |\n|---|---|---|---|---|---|");
    }
    vertices.map_or(Ok(()), |row| series(row, &[20, 200, 2000], gear))?;
    points.map_or(Ok(()), |row| series(row, &[900, 9000], thirty_steps))
}
