//! Runs the program and the peers, and reads their figures.

use std::{
    ffi::OsStr,
    fs,
    path::{Path, PathBuf},
    process::Command,
    time::Instant,
};

use serde::{Deserialize, de::DeserializeOwned};

use crate::Outcome;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Runs a command that prints one JSON object.
fn json<T: DeserializeOwned>(command: &mut Command) -> Outcome<T> {
    let output = command
        .output()
        .map_err(|error| format!("cannot start {command:?}: {error}"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} ended with {}\n{complaint}", output.status).into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

/// This is u at one point.
#[derive(Deserialize)]
#[serde(untagged)]
enum PointValue {
    Scalar(f64),
    Vector([f64; 2]),
}

impl PointValue {
    fn parts(&self) -> &[f64] {
        match self {
            Self::Scalar(value) => std::slice::from_ref(value),
            Self::Vector(parts) => parts,
        }
    }
}

/// Only a parameter that a fit has determined has an error.
#[derive(Deserialize)]
pub(crate) struct FoundParameter {
    pub(crate) value: f64,
    pub(crate) error: Option<f64>,
}

/// A report holds what one run of the program printed, and the memory that it took.
#[derive(Deserialize)]
pub(crate) struct Report {
    pub(crate) seconds: f64,
    #[serde(default)]
    values: Vec<PointValue>,
    #[serde(default)]
    pub(crate) eigenvalues: Vec<f64>,
    #[serde(default)]
    pub(crate) parameters: Vec<FoundParameter>,
    #[serde(skip)]
    pub(crate) megabytes: f64,
}

/// Runs the program on one thread. A missed tolerance is an error.
pub(crate) fn program(verb: &str, problem: impl AsRef<OsStr>, flags: &[&str]) -> Outcome<Report> {
    program_on(1, verb, problem.as_ref(), flags)
}

fn program_on(threads: usize, verb: &str, problem: &OsStr, flags: &[&str]) -> Outcome<Report> {
    let peak = tempfile::NamedTempFile::new()?;
    let mut command = Command::new("/usr/bin/time");
    command.args(["--format=%M", "--output"]).arg(peak.path());
    command
        .args([env!("CARGO_BIN_EXE_sepinn"), verb])
        .arg(problem)
        .args(flags)
        .args(["--json", "--threads", &threads.to_string()]);
    let report = json(&mut command)?;
    Ok(Report {
        megabytes: fs::read_to_string(peak.path())?.trim().parse::<f64>()? * 1024e-6,
        ..report
    })
}

/// A timing is a time, and the true error of the answer that was found in it, where there is one.
#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Timing {
    pub(crate) seconds: f64,
    pub(crate) error: Option<f64>,
    /// The program has its peak of memory here.
    #[serde(skip)]
    pub(crate) megabytes: Option<f64>,
}

/// Runs a script of `benches/peers` on one thread.
pub(crate) fn peer(script: &str, arguments: &[&OsStr]) -> Outcome<Timing> {
    let python =
        std::env::var_os("SEPINN_PYTHON").ok_or("the peers are not set up: run scripts/bench")?;
    let one_thread =
        ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"].map(|name| (name, "1"));
    let mut command = Command::new(python);
    command
        .arg(Path::new(ROOT).join("benches/peers").join(script))
        .args(arguments)
        .envs(one_thread);
    command.env(
        "XLA_FLAGS",
        "--xla_cpu_multi_thread_eigen=false intra_op_parallelism_threads=1",
    );
    json(
        command
            .env("JAX_PLATFORMS", "cpu")
            .env("DDE_BACKEND", "pytorch"),
    )
}

/// Runs a job of `sepinn::bench::seconds_of` on the built page, in Chromium.
pub(crate) fn in_browser(job: &str, tries: usize) -> Outcome<Timing> {
    json(
        Command::new("node")
            .arg(Path::new(ROOT).join("tests/browser/bench.js"))
            .args([job, &tries.to_string()]),
    )
}

/// A case is a problem, and a table of independent values: of u at some points, or of its
/// eigenvalues.
pub(crate) struct Case {
    pub(crate) problem: PathBuf,
    pub(crate) answers: PathBuf,
    /// The program runs on this many threads.
    threads: usize,
    /// This script of `benches/peers` times finite elements on it.
    pub(crate) elements: &'static str,
}

impl Case {
    fn new(folder: &str, name: &str) -> Self {
        let root = Path::new(ROOT);
        Self {
            problem: root.join(format!("{folder}/{name}.toml")),
            answers: root.join(format!("benches/answers/{name}.csv")),
            threads: 1,
            elements: "time_elements.py",
        }
    }

    pub(crate) fn preset(name: &str) -> Self {
        Self::new("presets", name)
    }

    pub(crate) fn part(name: &str) -> Self {
        Self::new("benches/parts", name)
    }

    pub(crate) fn general(name: &str, threads: usize) -> Self {
        Self {
            threads,
            ..Self::new("benches/general", name)
        }
    }

    pub(crate) fn mechanics(name: &str, threads: usize) -> Self {
        Self {
            threads,
            elements: "time_solids.py",
            ..Self::new("benches/mechanics", name)
        }
    }

    /// The independent values of a fit are its noisy readings.
    pub(crate) fn fit(name: &str, threads: usize) -> Self {
        Self {
            threads,
            elements: "time_fit.py",
            ..Self::new("benches/fits", name)
        }
    }

    /// Runs a command of the program on the problem.
    pub(crate) fn run(&self, verb: &str, flags: &[&str]) -> Outcome<Report> {
        program_on(self.threads, verb, self.problem.as_ref(), flags)
    }

    /// Times the program. An answer whose true error is above the tolerance does not count.
    pub(crate) fn ours(&self, verb: &str, tolerance: f64, seed: Option<usize>) -> Outcome<Timing> {
        let rows: Vec<Vec<f64>> = csv::Reader::from_path(&self.answers)?
            .deserialize()
            .collect::<Result<_, _>>()?;
        let has_points = rows[0].len() > 1;
        let truths: Vec<f64> = rows
            .iter()
            .flat_map(|row| &row[if has_points { 2 } else { 0 }..])
            .copied()
            .collect();
        let answers = self.answers.to_string_lossy();
        let bound = tolerance.to_string();
        let seed = seed.map(|s| s.to_string());
        let mut flags = vec!["--tolerance", &bound];
        if has_points {
            flags.extend(["--at", &answers]);
        }
        flags.extend(seed.iter().flat_map(|seed| ["--seed", seed]));
        let report = self.run(verb, &flags)?;
        let found = if has_points {
            report
                .values
                .iter()
                .flat_map(PointValue::parts)
                .copied()
                .collect()
        } else {
            report.eigenvalues
        };
        let miss: f64 = truths
            .iter()
            .zip(&found)
            .map(|(truth, u)| (u - truth).powi(2))
            .sum();
        let error = (miss / truths.iter().map(|truth| truth * truth).sum::<f64>()).sqrt();
        if found.len() == truths.len() && error <= tolerance {
            Ok(Timing {
                seconds: report.seconds,
                error: Some(error),
                megabytes: Some(report.megabytes),
            })
        } else {
            Err(format!(
                "`{verb}` misses {tolerance:e} on {}: its error is {error:.1e}",
                self.problem.display()
            )
            .into())
        }
    }

    /// Returns the quickest of three direct solves.
    pub(crate) fn solved(&self, tolerance: f64) -> Outcome<Timing> {
        Ok(repeated(
            3,
            |_| self.ours("solve", tolerance, None),
            |timing| timing.seconds,
        )?[0])
    }
}

/// Returns the wall time of each of `count` calls, on a pool of that many threads.
pub(crate) fn times(
    threads: usize,
    count: usize,
    work: impl Fn(usize) + Send,
) -> Outcome<Vec<f64>> {
    let time = move |k| {
        let start = Instant::now();
        work(k);
        start.elapsed().as_secs_f64()
    };
    Ok(rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()?
        .install(move || (0..count).map(time).collect()))
}

/// Takes `count` measurements, and returns them with the quickest first.
pub(crate) fn repeated<T>(
    count: usize,
    measure: impl Fn(usize) -> Outcome<T>,
    seconds: impl Fn(&T) -> f64,
) -> Outcome<Vec<T>> {
    let mut all = (0..count).map(measure).collect::<Outcome<Vec<_>>>()?;
    all.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
    Ok(all)
}

/// Writes a time with three digits.
pub(crate) fn duration(seconds: f64) -> String {
    let (value, unit) = if seconds < 1.0 {
        (1e3 * seconds, "ms")
    } else {
        (seconds, "s")
    };
    format!(
        "{value:.*} {unit}",
        (2.0 - value.log10().floor()).max(0.0) as usize
    )
}
