//! The real binary, run in scratch folders with no display.
#![cfg(test)]

mod answers;
mod commands;
mod doubts;
mod experiments;
mod general;
mod layers;
mod library;
mod manual;
mod marking;
mod mechanics;
mod parameters;
mod refusals;
mod released;
mod runs;

use std::{fs, process::Command};

use serde_json::Value;
use tempfile::TempDir;

/// A folder to run the program in.
struct Scratch(TempDir);

struct Output {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self {
            status: output.status.code(),
            stdout,
            stderr,
        }
    }
}

impl Scratch {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.path().join(name), contents).unwrap();
        self
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program with the words of `line`.
    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sepinn"));
        command
            .args(line.split_whitespace())
            .current_dir(self.0.path())
            .env("XDG_DATA_HOME", self.0.path());
        for display in ["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"] {
            command.env_remove(display);
        }
        command
    }

    fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap().into()
    }

    /// Starts the program, and waits until it has written a file or has ended.
    #[cfg(unix)]
    fn start_until_written(&self, line: &str, written: &str) -> std::process::Child {
        let piped = std::process::Stdio::piped;
        let mut child = self
            .command(line)
            .stdout(piped())
            .stderr(piped())
            .spawn()
            .unwrap();
        while !self.path(written).exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        child
    }

    /// Starts the program, and sends it these signals once it has written a file.
    #[cfg(unix)]
    fn interrupt(&self, line: &str, written: &str, signals: &str) -> Output {
        let child = self.start_until_written(line, written);
        send_signals(&child, signals);
        child.wait_with_output().unwrap().into()
    }

    /// What a command prints when it succeeds, as it must, with nothing on standard error.
    #[track_caller]
    fn text(&self, line: &str) -> String {
        let mut command = self.command(line);
        if line.starts_with("train ") {
            // On a slow machine, the run would last long enough to be kept, and a note would say so.
            command.args(["--checkpoint", "1e9"]);
        }
        let output = Output::from(command.output().unwrap());
        assert_eq!(
            (output.status, output.stderr.as_str()),
            (Some(0), ""),
            "sepinn {line}"
        );
        output.stdout
    }

    #[track_caller]
    fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }
}

/// Sends a child each of the signals that are named, with spaces between them.
#[cfg(unix)]
fn send_signals(child: &std::process::Child, signals: &str) {
    let script = format!("for s in {signals}; do kill -$s {}; done", child.id());
    Command::new("sh").args(["-c", &script]).status().unwrap();
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
fn items(value: &Value) -> &[Value] {
    value
        .as_array()
        .unwrap_or_else(|| panic!("{value} is not a list"))
}

/// Within a relative `tolerance`.
#[track_caller]
fn assert_near(found: &Value, wanted: f64, tolerance: f64) {
    assert!(
        (number(found) - wanted).abs() <= tolerance * wanted.abs(),
        "{found} is not {wanted} to {tolerance:e}"
    );
}

/// Within a `tolerance` that is relative to the largest part.
#[track_caller]
fn assert_parts_near(found: &Value, wanted: &[f64], tolerance: f64) {
    let size = wanted.iter().fold(0.0, |most, part| part.abs().max(most));
    assert_eq!(items(found).len(), wanted.len());
    for (own, part) in items(found).iter().zip(wanted) {
        assert!(
            (number(own) - part).abs() <= tolerance * size,
            "{found} is not {wanted:?} to {tolerance:e}"
        );
    }
}

#[track_caller]
fn assert_has(text: &str, words: &str) {
    assert!(text.contains(words), "`{words}` is not in:\n{text}");
}
