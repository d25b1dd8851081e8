//! Reading and writing: problem files, presets, run files, drawings and tables of points.

mod case;
pub(crate) mod chart;
#[cfg(feature = "gui")]
pub(crate) mod dataset;
pub(crate) mod export;
pub(crate) mod import;
pub(crate) mod lesson;
pub(crate) mod phases;
pub(crate) mod picture;
mod points;
mod presets;
mod problem_file;
mod run_file;
mod text;

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use problem_file::{reader, writer};

use crate::notation::{nearest, quoted};
use crate::platform::disk;

pub(crate) use case::{Case, Outcome, Termination};
pub(crate) use import::OUTLINE_EXTENSIONS;
#[cfg(feature = "gui")]
pub(crate) use points::MeasuredColumns;
pub(crate) use points::{MeasuredTable, load_points};
#[cfg(feature = "gui")]
pub(crate) use presets::Preset;
pub(crate) use presets::presets;
pub(crate) use problem_file::reader::{ProblemFile, parse as parse_problem};
pub(crate) use problem_file::writer::write as problem_text;
pub(crate) use run_file::{RUN_EXTENSION, is_run, load_run, save_run};

/// This is the newest version of the problem file and the run file.
const FORMAT: u64 = 3;
/// No problem file may be larger than this.
const MOST_MEGABYTES: u64 = 4;

/// A file error says what is wrong with a file, and where.
#[derive(Clone, Debug, thiserror::Error, Serialize, Deserialize)]
pub(crate) struct FileError {
    file: String,
    line: Option<usize>,
    message: String,
    /// This is true if the file is sound, but its nonlinear equation could not be solved.
    pub(crate) is_unsolved: bool,
}

impl FileError {
    /// Returns the message without the file and the line.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    fn new(file: &str, line: Option<usize>, message: impl fmt::Display) -> Self {
        Self {
            file: file.into(),
            line,
            message: message.to_string(),
            is_unsolved: false,
        }
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}, line {line}: {}", self.file, self.message),
            None => write!(f, "{}: {}", self.file, self.message),
        }
    }
}

/// Returns a path's extension in lower case, or an empty text.
pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// Returns whether a file's name marks it as a drawing or a table of vertices.
pub(crate) fn is_outline(path: &Path) -> bool {
    OUTLINE_EXTENSIONS.contains(&extension(path).as_str())
        && !read_text(path).is_ok_and(|text| text.contains("[domain]"))
}

/// Reads a problem file, the problem of a run, or `preset:NAME`. The case may still be an invalid
/// problem.
pub(crate) fn read_problem(name: impl AsRef<Path>) -> Result<ProblemFile, FileError> {
    let path = name.as_ref();
    let shown = path.display().to_string();
    match shown.strip_prefix("preset:") {
        Some(wanted) => read_preset(&shown, wanted),
        None if is_run(path) => run_file::read_problem(path),
        None => read_problem_file(&shown, path),
    }
}

/// Reads a problem file, with a hint for a user who has named a preset or a drawing instead.
fn read_problem_file(shown: &str, path: &Path) -> Result<ProblemFile, FileError> {
    let text = text::read(path, MOST_MEGABYTES).map_err(|mut error| {
        if presets().iter().any(|preset| preset.name == shown) {
            error.message = format!("there is no such file: for the preset, write preset:{shown}");
        }
        error
    })?;
    let parsed = reader::parse(shown, &text);
    if parsed.is_err() && disk::is_file(path) && is_outline(path) {
        let why = "is not a problem file: make one from it with `sepinn import`";
        return Err(FileError::new(shown, None, why));
    }
    parsed
}

fn read_preset(shown: &str, wanted: &str) -> Result<ProblemFile, FileError> {
    let found = presets()
        .iter()
        .find(|preset| preset.name.eq_ignore_ascii_case(wanted));
    if let Some(preset) = found {
        return reader::parse(shown, preset.text);
    }
    let hint = nearest(wanted, presets().iter().map(|preset| preset.name))
        .map_or(String::new(), |name| format!("did you mean `{name}`? "));
    let why = format!(
        "there is no preset {}: {hint}`sepinn presets` lists them",
        quoted(wanted)
    );
    Err(FileError::new(shown, None, why))
}

pub(crate) fn load_problem(name: impl AsRef<Path>) -> Result<Case, FileError> {
    Ok(read_problem(name)?.case)
}

/// Writes a case, valid or not. If that fails, a file already there stays whole.
pub(crate) fn save_problem(case: &Case, path: &Path) -> Result<(), FileError> {
    let name = path.display().to_string();
    let text = writer::write(case);
    let reopened = text::check_size(&name, text.len(), MOST_MEGABYTES)
        .and_then(|()| reader::parse(&name, &text));
    if let Err(FileError { message, .. }) = reopened {
        let why = format!("not saved, as it could not be opened again: {message}");
        return Err(FileError::new(&name, None, why));
    }
    save(path, text.as_bytes())
}

fn unwritable(path: &Path, error: &std::io::Error) -> FileError {
    let close = if error.kind() == std::io::ErrorKind::ResourceBusy {
        "close it there, or "
    } else {
        ""
    };
    FileError::new(
        &path.display().to_string(),
        None,
        format!("cannot be written ({error}): {close}choose another folder or name"),
    )
}

/// Writes any file. If that fails, a file already there stays whole.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    disk::write_atomically(path, bytes).map_err(|error| unwritable(path, &error))
}

/// Returns the first of `name.ext`, `name-2.ext` and so on that no file has.
pub(crate) fn free_name(path: &Path) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let numbered =
        (2..u32::MAX).map(|k| path.with_file_name(format!("{stem}-{k}.{}", extension(path))));
    [path.into()]
        .into_iter()
        .chain(numbered)
        .find(|name: &PathBuf| !disk::exists(name))
        .unwrap_or_default()
}

/// Copies a file that is about to be replaced, since it may hold a user's work, unless it is the
/// same as its `replacement`. Returns the copy.
pub(crate) fn keep_copy(path: &Path, replacement: &[u8]) -> Result<Option<PathBuf>, FileError> {
    if !disk::is_file(path) {
        return Ok(None);
    }
    let old = text::read_bytes(path, run_file::MOST_MEGABYTES)?;
    if old.is_empty() || old == replacement {
        return Ok(None);
    }
    let copy = free_name(&path.with_extension(format!("old.{}", extension(path))));
    save(&copy, &old).map(|()| Some(copy))
}

/// Finds out, before a long computation, whether its result could be saved.
pub(crate) fn check_writable(path: &Path) -> Result<(), FileError> {
    disk::check_writable(path).map_err(|error| unwritable(path, &error))
}

/// Reads a text of at most 4 MB, in any usual encoding.
pub(crate) fn read_text(path: &Path) -> Result<String, FileError> {
    text::read(path, MOST_MEGABYTES)
}

#[cfg(test)]
mod tests;
