//! The command `mark`.

use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::{Failure, Printout, remark};
use crate::io;
use crate::io::export::prose;
use crate::io::lesson::Lesson;
use crate::io::lesson::hand_in::HandIn;
use crate::jobs::marking::{self, Marks, Submission, Verdict, is_table_of_marks};
use crate::platform::disk;

/// Folders are searched to this depth, which also ends a circle of links.
const DEEPEST_FOLDER: usize = 6;

#[derive(Args)]
pub(super) struct MarkArguments {
    /// The lesson's file, or lesson:NAME for a built-in one
    lesson: PathBuf,
    /// The hand-ins, as .html or .csv files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write the table of marks, with one row for each student
    #[arg(long, value_name = "MARKS.csv")]
    to: Option<PathBuf>,
}

/// This is a file that could not be marked.
#[derive(Serialize)]
struct Unmarked {
    file: String,
    reason: String,
}

#[derive(Serialize)]
struct MarkReport {
    #[serde(flatten)]
    marks: Marks,
    unmarked: Vec<Unmarked>,
}

/// An inbox sorts the files into those that can be marked, and those that cannot.
struct Inbox<'a> {
    lesson: &'a Lesson,
    lesson_file: &'a Path,
    submissions: Vec<Submission>,
    unmarked: Vec<Unmarked>,
}

pub(super) fn mark(arguments: &MarkArguments, json: bool) -> Result<Printout, Failure> {
    let lesson = Lesson::read(&arguments.lesson).map_err(Failure::Input)?;
    if !lesson.has_questions() {
        return Err(Failure::Input(format!(
            "{} has no questions: name the lesson that the students have answered",
            arguments.lesson.display()
        )));
    }
    if let Some(target) = &arguments.to {
        check_target(target)?;
    }
    let mut inbox = Inbox {
        lesson: &lesson,
        lesson_file: &arguments.lesson,
        submissions: Vec::new(),
        unmarked: Vec::new(),
    };
    for path in &arguments.files {
        inbox.take(path, 0);
    }
    for Unmarked { file, reason } in &inbox.unmarked {
        remark("warning", &on_one_line(&format!("{file}: {reason}")));
    }
    if inbox.submissions.is_empty() {
        let why = "there is no hand-in of this lesson to mark: give the students' files, or their \
                   folder";
        return Err(Failure::Input(why.into()));
    }
    let report = MarkReport {
        marks: marking::mark(&lesson, inbox.submissions),
        unmarked: inbox.unmarked,
    };
    let unwritten = arguments
        .to
        .as_ref()
        .and_then(|target| save(&report.marks, target).err());
    let trouble = unwritten.or_else(|| shortfall(&report));
    Ok(Printout::new(&report, json, || summary(&report.marks)).with_trouble(trouble))
}

fn check_target(target: &Path) -> Result<(), Failure> {
    super::check_target("--to", target, "csv", &[])?;
    if HandIn::read(target).is_ok() {
        return Err(Failure::Input(format!(
            "--to would replace {}, which is a hand-in: give another name",
            target.display()
        )));
    }
    Ok(())
}

/// Writes the table. One that was there is kept, since the lecturer may have added marks to it.
fn save(marks: &Marks, target: &Path) -> Result<(), Failure> {
    let table = marks.table();
    if let Some(copy) = io::keep_copy(target, &table).map_err(Failure::unwritten)? {
        let note = format!(
            "the table that was in {} is now {}",
            target.display(),
            copy.display()
        );
        remark("note", &note);
    }
    io::save(target, &table).map_err(Failure::unwritten)
}

fn shortfall(report: &MarkReport) -> Option<Failure> {
    let files = match report.unmarked.len() {
        0 => return None,
        1 => "1 file was".into(),
        count => format!("{count} files were"),
    };
    Some(Failure::Shortfall(format!(
        "{files} not marked, and all others were"
    )))
}

/// Keeps what a student has written from steering the terminal.
fn on_one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn summary(marks: &Marks) -> String {
    let mut rows = vec![prose::row(["Student", "Right", "Notes"])];
    for student in &marks.students {
        let mut notes = student.notes.clone();
        for mark in &student.marks {
            if mark.verdict == Verdict::ToBeRead {
                notes.push(format!("The text of step {} waits to be read.", mark.step));
            }
        }
        if student.files.len() > 1 || student.name.is_empty() {
            notes.push(format!("See {}.", student.files.join(" and ")));
        }
        rows.push(vec![
            on_one_line(&student.name),
            format!("{} of {}", student.right, student.out_of),
            on_one_line(&notes.join(" ")),
        ]);
    }
    format!("{}\n\n{}", on_one_line(&marks.lesson), prose::table(&rows))
}

/// Returns whether a file is one that a system leaves in folders and archives, such as `.DS_Store`.
fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().starts_with('.')
}

impl Inbox<'_> {
    /// Takes a file, or all that is in a folder.
    fn take(&mut self, path: &Path, depth: usize) {
        if disk::is_file(path) {
            return self.take_file(path);
        }
        let entries = disk::files_in(path);
        if !disk::exists(path) {
            self.refuse(path, "there is no such file: check the name and the folder");
        } else if entries.is_empty() {
            self.refuse(
                path,
                "is an empty folder, or cannot be read: ask for the hand-in",
            );
        } else if depth == DEEPEST_FOLDER {
            self.refuse(path, "lies too deep among the folders: name it by itself");
        } else {
            for entry in entries.iter().filter(|entry| !is_hidden(entry)) {
                self.take(entry, depth + 1);
            }
        }
    }

    fn take_file(&mut self, path: &Path) {
        let read = HandIn::read(path).and_then(|hand_in| {
            marking::check_lesson(self.lesson, &hand_in)?;
            Ok(hand_in)
        });
        match read {
            Ok(hand_in) if self.has_taken(path, &hand_in) => {}
            Ok(hand_in) => self.submissions.push(Submission {
                path: path.into(),
                hand_in,
            }),
            Err(_) if self.is_lecturers_own(path) => {}
            Err(why) => self.refuse(path, &why),
        }
    }

    /// Returns whether this very file was named before, which is no second hand-in.
    fn has_taken(&self, path: &Path, hand_in: &HandIn) -> bool {
        self.submissions.iter().any(|earlier| {
            earlier.hand_in.student == hand_in.student && disk::is_same_file(&earlier.path, path)
        })
    }

    /// Returns whether a file is the lesson itself, or an earlier table of marks.
    fn is_lecturers_own(&self, path: &Path) -> bool {
        disk::is_same_file(path, self.lesson_file)
            || io::read_text(path).is_ok_and(|text| is_table_of_marks(&text))
    }

    fn refuse(&mut self, path: &Path, reason: &str) {
        self.unmarked.push(Unmarked {
            file: path.display().to_string(),
            reason: reason.into(),
        });
    }
}
