//! How time and peak memory grow when a problem has ten times the vertices, the holes or the
//! points.

use std::{f64::consts::TAU, fs};

use crate::{
    Outcome, Wanted,
    measure::{Report, duration, program, repeated},
};

/// A row of the table measures the program on one kind of problem at several sizes.
pub(crate) struct Scaling {
    pub(crate) name: &'static str,
    sizes: &'static [usize],
    run: fn(usize) -> Outcome<Report>,
}

pub(crate) const ROWS: [Scaling; 5] = [
    Scaling {
        name: "growth/vertices",
        sizes: &[20, 200, 2000],
        run: gear,
    },
    Scaling {
        name: "growth/teeth",
        sizes: &[20, 200, 2000],
        run: toothed_strip,
    },
    Scaling {
        name: "growth/holes",
        sizes: &[10, 100],
        run: perforated_strip,
    },
    Scaling {
        name: "growth/points",
        sizes: &[900, 9000],
        run: thirty_steps,
    },
    Scaling {
        name: "general/growth",
        sizes: &[20, 200, 2000],
        run: gear_by_elements,
    },
];

/// Solves −Δu = 1 on the domain that some lines of a problem file describe, with more `flags`.
fn solved(domain: &str, flags: &[&str]) -> Outcome<Report> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(
        file.path(),
        format!("[equation]\nsource = 1\n[domain]\n{domain}\n"),
    )?;
    program(
        "solve",
        file.path(),
        &[&["--tolerance", "1e-4"], flags].concat(),
    )
}

/// Describes a gear whose every second vertex is re-entrant. Its teeth keep their shape as they
/// multiply.
fn gear_outline(vertices: usize) -> String {
    let step = TAU / vertices as f64;
    let mut outline = Vec::new();
    for k in 0..vertices {
        let radius = if k.is_multiple_of(2) { 1.0 } else { 1.0 - step };
        let angle = step * k as f64;
        outline.push([radius * angle.cos(), radius * angle.sin()]);
    }
    format!("vertices = {outline:?}")
}

fn gear(vertices: usize) -> Outcome<Report> {
    solved(&gear_outline(vertices), &[])
}

fn gear_by_elements(vertices: usize) -> Outcome<Report> {
    solved(&gear_outline(vertices), &["--solver", "elements"])
}

/// Solves on a strip with a row of like square teeth.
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
    solved(&format!("vertices = {outline:?}"), &[])
}

/// Solves on a strip with two rows of round holes.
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
    solved(&lines.join("\n"), &[])
}

fn thirty_steps(points: usize) -> Outcome<Report> {
    let inside = (points * 2 / 3).to_string();
    let edge = (points / 3).to_string();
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
fn series(scaling: &Scaling) -> Outcome<()> {
    let row = scaling.name;
    let mut last: Option<Report> = None;
    for &size in scaling.sizes {
        let report = repeated(3, |_| (scaling.run)(size), |report| report.seconds)?.swap_remove(0);
        let mut time = String::new();
        let mut memory = String::new();
        if let Some(last) = last {
            time = format!("{:.1}×", report.seconds / last.seconds);
            memory = format!("{:.1}×", report.megabytes / last.megabytes);
        }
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
        .filter(|row| wanted.includes(row.name))
        .collect();
    if !rows.is_empty() {
        println!(
            "| Row | Size | Time | Growth | Peak memory | Growth |\n|---|---|---|---|---|---|"
        );
    }
    rows.iter().try_for_each(series)
}
