//! The rows of `fit`, which finds three unknowns from 200 noisy readings.

use crate::measure::{Case, Timing, peer, repeated};
use crate::speed::compare;
use crate::{Outcome, Wanted};

/// The readings were made with these values, and with noise of this standard deviation.
const TRUTH: [(&str, f64); 3] = [("slope", 0.5), ("heat", 2.0), ("inflow", 1.0)];
const NOISE: &str = "0.002";
/// A fit does not count if a value is more of its own standard deviations from the truth.
const MOST_DEVIATIONS: f64 = 3.0;

struct Row {
    name: &'static str,
    method: &'static str,
    threads: usize,
    /// The fit must take less time than this.
    most_seconds: f64,
}

const ROWS: [Row; 2] = [
    Row {
        name: "fit/direct",
        method: "direct",
        threads: 1,
        most_seconds: 1.0,
    },
    Row {
        name: "fit/sepinn",
        method: "sepinn",
        threads: 2,
        most_seconds: 30.0,
    },
];

pub(crate) fn names() -> impl Iterator<Item = String> {
    ROWS.iter().map(|row| row.name.into())
}

/// Times one fit. Its error is the largest relative distance of an unknown from the truth.
fn fitted(case: &Case, method: &str, seed: usize) -> Outcome<Timing> {
    let unknowns = TRUTH.map(|(name, _)| name).join(",");
    let data = case.answers.to_string_lossy();
    let seed = seed.to_string();
    let mut flags = vec![
        "--data",
        &data,
        "--unknown",
        &unknowns,
        "--noise",
        NOISE,
        "--method",
        method,
    ];
    if method != "direct" {
        flags.extend(["--seed", &seed]);
    }
    let report = case.run("fit", &flags)?;
    let mut error = 0.0_f64;
    for (k, (name, truth)) in TRUTH.into_iter().enumerate() {
        let found = report.parameters.get(k).ok_or("an unknown is missing")?;
        let miss = (found.value - truth).abs();
        if found
            .error
            .is_none_or(|deviation| miss > MOST_DEVIATIONS * deviation)
        {
            return Err(format!(
                "`fit` by {method} gives {name} = {}, and not {truth}",
                found.value
            )
            .into());
        }
        error = error.max(miss / truth);
    }
    Ok(Timing {
        seconds: report.seconds,
        error: Some(error),
        megabytes: Some(report.megabytes),
    })
}

pub(crate) fn rows(wanted: &Wanted) -> Outcome<()> {
    for row in ROWS.iter().filter(|row| wanted.includes(row.name)) {
        let case = Case::fit("three-unknowns", row.threads);
        let ours = repeated(
            3,
            |seed| fitted(&case, row.method, seed),
            |timing| timing.seconds,
        )?[1];
        let theirs = peer(
            case.elements,
            &[case.problem.as_ref(), case.answers.as_ref()],
        )?;
        compare(row.name, ours, "SciPy and NGSolve", theirs);
        if ours.seconds >= row.most_seconds {
            return Err(format!("`{}` must take under {} s", row.name, row.most_seconds).into());
        }
    }
    Ok(())
}
