//! This module reads a file or a pasted text, and finds which kind of thing the window is to open.

use std::path::{Path, PathBuf};

use crate::io;
use crate::io::import::{DrawingSource, Import, Options};
use crate::io::{Case, Outcome};
use crate::studio::document::comparable;
use crate::studio::lesson::Lesson;
use crate::studio::link::Link;

/// The window opens on this problem, unless it is given another.
pub(crate) const FIRST_PROBLEM: &str = "preset:l-shape";
/// Pasted text has this name in messages.
pub(super) const PASTED: &str = "Pasted text";

/// An opening is something that has been read, and that the window can take up.
pub(crate) struct Opening {
    pub(super) contents: Opened,
    /// It came from this file, which goes into the list of recent files.
    pub(super) file: Option<PathBuf>,
}

/// This is a drawing from another program, with what the importer has made of it.
pub(super) struct ImportedDrawing {
    pub(super) source: DrawingSource,
    pub(super) import: Import,
}

pub(super) enum Opened {
    /// A problem comes with the path that Save should write it to.
    Problem(Box<Case>, Option<PathBuf>),
    /// The program was started with no file, and has the first problem.
    First(Box<Case>),
    Run(Outcome),
    Outline(Box<ImportedDrawing>),
    Lesson(Lesson),
    Link(Box<Link>),
}

impl Opening {
    /// Reads what the program was started with, which may be nothing.
    pub(crate) fn at_start(name: Option<&str>) -> Result<Self, String> {
        if let Some(name) = name {
            return Self::read(Path::new(name));
        }
        let case = io::load_problem(FIRST_PROBLEM).map_err(|error| error.to_string())?;
        Ok(Self::without_file(Opened::First(Box::new(case))))
    }

    /// Reads a problem file, `preset:NAME`, a run, a drawing, a lesson or a link.
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        if Link::is_meant(&name) {
            return Self::link(&name);
        }
        let contents = if io::is_run(path) {
            Opened::Run(io::load_run(path).map_err(|error| error.to_string())?)
        } else if io::is_outline(path) {
            let source = DrawingSource::open(path).map_err(|error| error.to_string())?;
            Self::outline(source, &Options::default())?.contents
        } else if let Ok(text) = io::read_text(path)
            && text.contains("[[step]]")
        {
            let lesson = Lesson::parse(&text, path.parent());
            Opened::Lesson(lesson.map_err(|why| format!("{name}: {why}"))?)
        } else {
            let case = io::load_problem(path).map_err(|error| error.to_string())?;
            let save_to = (!name.starts_with("preset:")).then(|| path.into());
            Opened::Problem(Box::new(comparable(case, &name)?), save_to)
        };
        Ok(Self {
            contents,
            file: Some(path.into()),
        })
    }

    fn without_file(contents: Opened) -> Self {
        Self {
            contents,
            file: None,
        }
    }

    fn link(address: &str) -> Result<Self, String> {
        let link = Link::read(address)?;
        Ok(Self::without_file(Opened::Link(Box::new(link))))
    }

    /// Keeps this out of the list of recent files.
    pub(super) fn unlisted(self) -> Self {
        Self::without_file(self.contents)
    }

    /// Reads a link, or the text of a problem file or of a drawing.
    pub(super) fn pasted(text: &str) -> Result<Self, String> {
        if Link::is_meant(text) {
            Self::link(text)
        } else if text.contains("[domain]") {
            let file = io::parse_problem(PASTED, text).map_err(|error| error.to_string())?;
            let case = comparable(file.case, PASTED)?;
            Ok(Self::without_file(Opened::Problem(Box::new(case), None)))
        } else {
            let source = DrawingSource::of_text(PASTED, text).map_err(|error| error.to_string())?;
            Self::outline(source, &Options::default())
        }
    }

    /// Imports a drawing. One that cannot be used is an error, unless it offers a choice.
    pub(super) fn outline(source: DrawingSource, options: &Options) -> Result<Self, String> {
        let import = source.import(options);
        if let Err(error) = &import.draft
            && import.choices.is_empty()
        {
            let mut lines = vec![error.to_string()];
            lines.extend_from_slice(&import.notices);
            return Err(lines.join("\n"));
        }
        let drawing = ImportedDrawing { source, import };
        Ok(Self::without_file(Opened::Outline(Box::new(drawing))))
    }
}
