//! Times the program beside its peers, and prints the tables of `docs/benchmarks.md`. Run
//! `scripts/bench`.

mod fits;
mod general;
mod growth;
mod measure;
mod mechanics;
mod speed;
mod training;

use std::process::ExitCode;

/// The benchmark uses the program's own allocator.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// The user asks for rows by group or by full name. With no names, all are.
struct Wanted(Vec<String>);

impl Wanted {
    fn includes(&self, row: &str) -> bool {
        self.0.is_empty() || self.0.iter().any(|name| selects(name, row))
    }
}

fn selects(name: &str, row: &str) -> bool {
    row.strip_prefix(name)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

fn run(wanted: &Wanted) -> Outcome<()> {
    let rows: Vec<_> = speed::names()
        .chain(growth::ROWS.map(|row| row.name.to_owned()))
        .collect();
    if let Some(name) = wanted
        .0
        .iter()
        .find(|name| !rows.iter().any(|row| selects(name, row)))
    {
        return Err(format!("there is no row `{name}`: the rows are {}", rows.join(", ")).into());
    }
    speed::table(wanted)?;
    growth::table(wanted)
}

fn main() -> ExitCode {
    // `cargo bench` passes this flag; `cargo test --all-targets` does not, and wants no timings.
    if !std::env::args().any(|argument| argument == "--bench") {
        return ExitCode::SUCCESS;
    }
    let names = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench");
    let Err(error) = run(&Wanted(names.collect())) else {
        return ExitCode::SUCCESS;
    };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}
