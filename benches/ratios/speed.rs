//! The program's speed as ratios to its peers'.

use std::{f64::consts::TAU, ffi::OsStr};

use crate::mechanics;
use crate::{
    Outcome, Wanted, fits, general,
    measure::{Case, Timing, duration, in_browser, peer, program, repeated, times},
    training,
};

/// These groups of rows race `solve` against finite elements, each with its tolerance.
const RACES: [(&str, f64); 2] = [("solve", 1e-6), ("finer", 1e-8)];
const RACED: [&str; 8] = [
    "l-shape",
    "motz",
    "star",
    "u-channel",
    "coax",
    "edge-crack",
    "notch-mixed",
    "spiral",
];

/// Each row of the browser comes with its job.
const BROWSER: [(&str, &str); 3] = [
    ("web/solve", "solve"),
    ("web/adam", "staged"),
    ("web/newton", "newton"),
];

const OTHER_ROWS: [&str; 7] = [
    "modes",
    "gradient/fused",
    "gradient/burn",
    "drag",
    "drag/fillet",
    "drag/region",
    "drag/holes",
];

pub(crate) fn names() -> impl Iterator<Item = String> {
    let raced = RACES
        .iter()
        .flat_map(|(group, _)| RACED.map(|case| format!("{group}/{case}")));
    raced
        .chain(training::names())
        .chain(general::names())
        .chain(mechanics::names())
        .chain(fits::names())
        .chain(BROWSER.map(|(row, _)| row.into()))
        .chain(OTHER_ROWS.map(String::from))
}

fn timing_cell(timing: Timing) -> String {
    let time = duration(timing.seconds);
    match timing.error {
        Some(error) => format!("{time} (error {error:.0e})"),
        None => time,
    }
}

/// Prints a row, and returns its ratio.
pub(crate) fn compare(row: &str, ours: Timing, peer: &str, theirs: Timing) -> f64 {
    let ratio = theirs.seconds / ours.seconds;
    let digits = if ratio < 1.0 { 2 } else { 1 };
    println!(
        "| `{row}` | {} | {peer} | {} | {ratio:.digits$}× |",
        timing_cell(ours),
        timing_cell(theirs)
    );
    ratio
}

/// Times `solve` beside `NGSolve` on some rows. If those are a whole group of `group_size` rows, their
/// mean follows under its `title`.
pub(crate) fn beside_elements(
    title: &str,
    rows: impl Iterator<Item = (String, Case)>,
    tolerance: f64,
    group_size: usize,
) -> Outcome<()> {
    let mut logarithms = Vec::new();
    for (row, case) in rows {
        let ours = case.solved(tolerance)?;
        // The peer searches for its best settings, and times those three times itself.
        let bound = tolerance.to_string();
        let theirs = peer(
            case.elements,
            &[case.problem.as_ref(), case.answers.as_ref(), bound.as_ref()],
        )?;
        logarithms.push(compare(&row, ours, "NGSolve", theirs).ln());
    }
    if logarithms.len() == group_size {
        let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
        println!("| **{title} to {tolerance:e}**, geometric mean | | NGSolve | | **{mean:.1}×** |");
    }
    Ok(())
}

fn race(wanted: &Wanted, group: &str, tolerance: f64) -> Outcome<()> {
    let rows = RACED.map(|name| (format!("{group}/{name}"), Case::preset(name)));
    let rows = rows.into_iter().filter(|(row, _)| wanted.includes(row));
    beside_elements("`solve`", rows, tolerance, RACED.len())
}

/// Times the L-shape's lowest eigenvalues, and checks them as Betcke and Trefethen give them (SIAM
/// Review 47, 2005).
fn modes(row: &str) -> Outcome<()> {
    const WANTED: [f64; 4] = [
        9.639_723_844_0,
        15.197_251_926,
        19.739_208_802,
        29.521_481_114,
    ];
    const TOLERANCE: f64 = 1e-8;
    let file = tempfile::NamedTempFile::new()?;
    let bound = TOLERANCE.to_string();
    let outline = "[[0, 0], [1, 0], [1, 1], [-1, 1], [-1, -1], [0, -1]]";
    std::fs::write(
        file.path(),
        format!("[equation]\nkind = 'eigen'\nmodes = 4\n[domain]\nvertices = {outline}\n"),
    )?;
    let report = repeated(
        3,
        |_| program("solve", file.path(), &["--tolerance", &bound]),
        |report| report.seconds,
    )?
    .swap_remove(0);
    let error = report
        .eigenvalues
        .iter()
        .zip(WANTED)
        .map(|(found, wanted)| (found / wanted - 1.0).abs())
        .fold(0.0, f64::max);
    if report.eigenvalues.len() != WANTED.len() || error > TOLERANCE {
        return Err(format!(
            "`solve` gives the eigenvalues {:?}, and not {WANTED:?}",
            report.eigenvalues
        )
        .into());
    }
    let numbers = WANTED.map(|value| value.to_string());
    let arguments: Vec<&OsStr> = [file.path().as_os_str(), bound.as_ref()]
        .into_iter()
        .chain(numbers.iter().map(OsStr::new))
        .collect();
    compare(
        row,
        Timing {
            seconds: report.seconds,
            error: Some(error),
            megabytes: None,
        },
        "NGSolve",
        peer("time_modes.py", &arguments)?,
    );
    Ok(())
}

/// `count` calls take about as long as the peer's thirty, so both have the same chance of a quiet
/// moment.
fn gradient(row: &str, with_burn: bool, count: usize) -> Outcome<()> {
    let work = sepinn::bench::loss_and_gradient(10_000, 800, with_burn);
    let seconds = times(1, count, move |_| work())?
        .into_iter()
        .fold(f64::INFINITY, f64::min);
    compare(
        row,
        Timing {
            seconds,
            error: None,
            megabytes: None,
        },
        "PyTorch",
        peer("time_torch.py", &[])?,
    );
    Ok(())
}

/// Times the page beside the native program on one thread. Both take the quickest of their tries.
fn browser(row: &str, job: &str) -> Outcome<()> {
    const TRIES: usize = 40;
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let seconds = pool.install(|| {
        (0..TRIES)
            .map(|_| sepinn::bench::seconds_of(job))
            .fold(f64::INFINITY, f64::min)
    });
    compare(
        row,
        in_browser(job, TRIES)?,
        "native",
        Timing {
            seconds,
            error: None,
            megabytes: None,
        },
    );
    Ok(())
}

/// `picture` is given the cosine and the sine of an angle that goes once round.
pub(crate) fn drag(row: &str, picture: fn(f64, f64)) -> Outcome<()> {
    const PICTURES: usize = 120;
    let seconds = times(2, PICTURES, |k| {
        let (sin, cos) = (TAU * k as f64 / PICTURES as f64).sin_cos();
        picture(cos, sin);
    })?;
    let mean = seconds.iter().sum::<f64>() / PICTURES as f64;
    let slowest = seconds.into_iter().fold(0.0, f64::max);
    println!(
        "| `{row}` | {} (slowest {}) | | | {:.0} pictures/s |",
        duration(mean),
        duration(slowest),
        mean.recip()
    );
    Ok(())
}

pub(crate) fn table(wanted: &Wanted) -> Outcome<()> {
    if !names().any(|row| wanted.includes(&row)) {
        return Ok(());
    }
    println!("| Row | Our time | Peer | Its time | Speed |\n|---|---|---|---|---|");
    RACES
        .iter()
        .try_for_each(|&(group, tolerance)| race(wanted, group, tolerance))?;
    training::rows(wanted)?;
    if wanted.includes("modes") {
        modes("modes")?;
    }
    for (row, with_burn, count) in [("gradient/fused", false, 300), ("gradient/burn", true, 30)] {
        if wanted.includes(row) {
            gradient(row, with_burn, count)?;
        }
    }
    let pictures: [fn(f64, f64); 4] = [
        |cos, sin| sepinn::bench::drag_picture(0.4 * cos, 0.4 * sin),
        |cos, _| sepinn::bench::fillet_picture(0.1 * 5_f64.powf(cos)),
        |cos, sin| sepinn::bench::region_picture(0.2 * cos - 0.5, 0.2 * sin + 0.5),
        |cos, sin| sepinn::bench::holes_picture(0.8 + 0.05 * cos, 0.05 * sin),
    ];
    for (row, picture) in ["drag", "drag/fillet", "drag/region", "drag/holes"]
        .into_iter()
        .zip(pictures)
    {
        if wanted.includes(row) {
            drag(row, picture)?;
        }
    }
    general::rows(wanted)?;
    mechanics::rows(wanted)?;
    fits::rows(wanted)?;
    BROWSER
        .iter()
        .filter(|(row, _)| wanted.includes(row))
        .try_for_each(|(row, job)| browser(row, job))?;
    println!();
    Ok(())
}
