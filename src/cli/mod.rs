//! The command line. It holds no numerics.

mod arguments;
mod cells;
mod deadline;
mod figure_flags;
mod fit;
mod invocation;
mod mark;
mod problem_flags;
mod problems;
mod progress;
mod race;
mod rates;
mod reproduce;
mod results;
mod setting_flags;
mod solving;
mod sweep;
mod training;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::{CommandFactory, Parser};

use crate::io::{self, FileError, export::Format};
use crate::notation::{nearest, quoted};
use crate::physics::Fault;
use crate::physics::Place;
use crate::platform::{disk, process};

/// A failure decides the exit status, and holds the message for standard error.
enum Failure {
    /// The input is at fault, which gives exit status 2.
    Input(String),
    /// Something else went wrong, which gives exit status 1.
    Other(String),
    /// The result is not as good as was asked, or a nonlinear equation has none. This gives exit
    /// status 3.
    Shortfall(String),
}

impl Failure {
    /// A write that failed is no fault of the input.
    #[expect(clippy::needless_pass_by_value, reason = "it is given to `map_err`")]
    fn unwritten(error: FileError) -> Self {
        Self::Other(error.to_string())
    }
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        if fault.place == Place::Unsolved {
            Self::Shortfall(fault.message)
        } else {
            Self::Input(fault.message)
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        if error.is_unsolved {
            Self::Shortfall(error.to_string())
        } else {
            Self::Input(error.to_string())
        }
    }
}

/// A printout holds what a command has to say.
#[derive(Default)]
struct Printout {
    text: Option<String>,
    /// A command can fail although it has something to print.
    trouble: Option<Failure>,
}

impl Printout {
    fn new(report: &impl serde::Serialize, json: bool, prose: impl FnOnce() -> String) -> Self {
        let text = if json {
            serde_json::to_string(report).expect("a report has only plain fields")
        } else {
            prose()
        };
        Self {
            text: Some(text),
            trouble: None,
        }
    }

    fn with_trouble(self, trouble: Option<Failure>) -> Self {
        Self { trouble, ..self }
    }
}

/// Writes to standard error. If that is closed, as when the terminal is gone, the command still
/// goes on.
fn remark(kind: &str, words: &str) {
    _ = writeln!(std::io::stderr(), "{kind}: {words}");
}

/// Refuses, before any work, a file to write that has the wrong extension, is an input, or cannot
/// be written.
fn check_target(
    flag: &str,
    path: &Path,
    extension: &str,
    inputs: &[&PathBuf],
) -> Result<(), Failure> {
    let shown = path.display();
    if io::extension(path) != extension {
        return Err(Failure::Input(format!(
            "{flag} is {shown}: give a name that ends in .{extension}"
        )));
    }
    if inputs.iter().any(|input| disk::is_same_file(input, path)) {
        return Err(Failure::Input(format!(
            "{flag} would replace {shown}, which is being read: give another name"
        )));
    }
    Ok(io::check_writable(path)?)
}

/// Checks a file that `--to` names. Returns its format if it is a figure, and `None` if it has the
/// `other` extension.
fn figure_target(path: &Path, other: &str) -> Result<Option<Format>, Failure> {
    let format = Format::of(path).filter(|format| Format::FIGURES.contains(format));
    if format.is_none() && io::extension(path) != other {
        let cure = format!("give a name that ends in .{other}, .png, .svg or .pdf");
        return Err(Failure::Input(format!(
            "--to is {}: {cure}",
            path.display()
        )));
    }
    io::check_writable(path)?;
    Ok(format)
}

fn figure_targets(paths: &[PathBuf], other: &str) -> Result<Vec<Option<Format>>, Failure> {
    paths
        .iter()
        .map(|path| figure_target(path, other))
        .collect()
}

fn completions(shell: clap_complete::Shell, json: bool) -> Printout {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "sepinn", &mut script);
    let script = String::from_utf8_lossy(&script);
    Printout::new(&serde_json::json!({ "script": script }), json, || {
        script.trim_end().into()
    })
}

#[cfg(feature = "gui")]
fn open_window(file: Option<&str>, with_dialogs: bool) -> Result<(), Failure> {
    use crate::studio;
    let opening = studio::Opening::at_start(file);
    if with_dialogs || process::is_mute() {
        studio::run(opening)
            .inspect_err(|why| studio::alert(why))
            .map_err(Failure::Other)
    } else {
        studio::run(Ok(opening.map_err(Failure::Input)?)).map_err(Failure::Other)
    }
}

#[cfg(not(feature = "gui"))]
fn open_window(_: Option<&str>, _: bool) -> Result<(), Failure> {
    Err(Failure::Other(
        "this build has no window: `sepinn --help` lists the commands".into(),
    ))
}

/// Refuses a first word that looks like a mistyped command.
fn check_opening(file: &str) -> Result<(), Failure> {
    let command = Arguments::command();
    match nearest(file, command.get_subcommands().map(clap::Command::get_name)) {
        Some(name) if !disk::exists(Path::new(file)) && !file.contains([':', '.', '/', '\\']) => {
            Err(Failure::Input(format!(
                "there is no command or file {}: did you mean `sepinn {name}`?",
                quoted(file)
            )))
        }
        _ => Ok(()),
    }
}

fn execute(arguments: &Arguments) -> Result<Printout, Failure> {
    if let Some(threads) = arguments.threads {
        // A command's thread is one of the pool; the window's must stay free.
        process::limit_threads(threads.into(), arguments.command.is_some())
            .map_err(|error| Failure::Other(format!("cannot start {threads} threads: {error}")))?;
    }
    let json = arguments.json;
    match (&arguments.command, arguments.file.as_deref()) {
        (Some(_), Some(file)) => Err(Failure::Input(format!(
            "{} comes before the command: put the command first",
            quoted(file)
        ))),
        (Some(command), None) => execute_command(command, json),
        (None, _) if json => Err(Failure::Input(
            "--json needs a command, as in `sepinn solve FILE --json`".into(),
        )),
        (None, file) => {
            if let Some(file) = file {
                check_opening(file)?;
            }
            open_window(file, arguments.dialogs)?;
            Ok(Printout::default())
        }
    }
}

fn execute_command(command: &Command, json: bool) -> Result<Printout, Failure> {
    match command {
        Command::Corners(problem) => problems::corners(problem, json),
        Command::Solve(arguments) => solving::solve(arguments, json),
        Command::Train(arguments) => training::train(arguments, json),
        Command::Fit(arguments) => fit::fit(arguments, json),
        Command::Eval(arguments) => results::eval(arguments, json),
        Command::Export(arguments) => results::export(arguments, json),
        Command::Import(arguments) => problems::import(arguments, json),
        Command::Sweep(arguments) => sweep::sweep(arguments, json),
        Command::Rates(arguments) => rates::rates(arguments, json),
        Command::Race(arguments) => race::race(arguments, json),
        Command::Mark(arguments) => mark::mark(arguments, json),
        Command::Reproduce(arguments) => reproduce::reproduce(arguments, json),
        Command::Completions { shell } => Ok(completions(*shell, json)),
        Command::Presets { name } => problems::presets(name.as_deref(), json),
    }
}

/// Writes a printout's text, and returns its trouble. A reader that has closed the pipe is no
/// failure.
fn write_text(printout: Printout) -> Result<(), Failure> {
    if let Some(text) = printout.text
        && let Err(error) = writeln!(std::io::stdout(), "{text}")
        && error.kind() != std::io::ErrorKind::BrokenPipe
    {
        return Err(Failure::Other(format!("cannot write the result: {error}")));
    }
    printout.trouble.map_or(Ok(()), Err)
}

/// Prints a command's result and its trouble, and returns the exit status.
fn print(result: Result<Printout, Failure>) -> u8 {
    let written = result.and_then(write_text);
    let (status, kind, message) = match written {
        Ok(()) => return 0,
        Err(Failure::Shortfall(shortfall)) => (3, "warning", shortfall),
        Err(Failure::Input(message)) => (2, "error", message),
        Err(Failure::Other(message)) => (1, "error", message),
    };
    remark(kind, &message);
    status
}

/// Runs the program with the arguments of this process, and returns its exit status.
#[must_use]
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let result = std::panic::catch_unwind(|| execute(&arguments)).unwrap_or_else(|_| {
        Err(Failure::Other(
            "this is a fault in sepinn: please report it, with the problem file".into(),
        ))
    });
    deadline::lift();
    print(result).into()
}
