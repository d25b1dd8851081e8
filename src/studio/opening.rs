//! What the window can open, and how it takes each up.

use std::path::{Path, PathBuf};

use super::{App, lesson::Lesson, link::Link};
use crate::io::import::{Import, Options, Source};
use crate::io::{self, Case, Outcome};

const PASTED: &str = "Pasted text";

/// With the file that it came from.
pub(crate) struct Opening(Opened, Option<PathBuf>);

enum Opened {
    /// With the path that Save should write it to.
    Problem(Box<Case>, Option<PathBuf>),
    Run(Outcome),
    Outline(Box<(Source, Import)>),
    Lesson(Lesson),
    Link(Box<Link>),
}

/// Changes are found by comparing cases, and one that holds a NaN never equals itself.
pub(super) fn comparable(case: Case, name: &str) -> Result<Case, String> {
    if case == case.clone() {
        Ok(case)
    } else {
        Err(format!("{name} holds `nan` where a number should be"))
    }
}

impl Opening {
    /// A problem file, `preset:NAME`, a run, a drawing, a lesson or a link.
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let name = path.display().to_string();
        if Link::is_meant(&name) {
            return Self::link(&name);
        }
        let contents = if io::is_run(path) {
            io::load_run(path).map(Opened::Run)
        } else if io::is_outline(path) {
            Ok(Self::outline(
                Source::open(path).map_err(|error| error.to_string())?,
                &Options::default(),
            )?
            .0)
        } else if let Some(text) = io::read_text(path)
            .ok()
            .filter(|text| text.contains("[[step]]"))
        {
            Ok(Opened::Lesson(
                Lesson::parse(&text, path.parent()).map_err(|why| format!("{name}: {why}"))?,
            ))
        } else {
            let case = io::load_problem(path).map_err(|error| error.to_string())?;
            Ok(Opened::Problem(
                Box::new(comparable(case, &name)?),
                (!name.starts_with("preset:")).then(|| path.into()),
            ))
        };
        contents
            .map(|contents| Self(contents, Some(path.into())))
            .map_err(|error| error.to_string())
    }

    fn link(address: &str) -> Result<Self, String> {
        Ok(Self(Opened::Link(Box::new(Link::read(address)?)), None))
    }

    /// The same, but not for the list of recent files.
    pub(super) fn unlisted(self) -> Self {
        Self(self.0, None)
    }

    /// A link, or the text of a problem file or of a drawing.
    pub(super) fn pasted(text: &str) -> Result<Self, String> {
        if Link::is_meant(text) {
            return Self::link(text);
        } else if text.contains("[domain]") {
            let case = io::parse_problem(PASTED, text)
                .map_err(|error| error.to_string())?
                .case;
            return Ok(Self(
                Opened::Problem(Box::new(comparable(case, PASTED)?), None),
                None,
            ));
        }
        Self::outline(
            Source::of_text(PASTED, text).map_err(|error| error.to_string())?,
            &Options::default(),
        )
    }

    /// A drawing that cannot be used is an error, unless it offers a choice.
    pub(super) fn outline(source: Source, options: &Options) -> Result<Self, String> {
        let import = source.import(options);
        match &import.draft {
            Err(error) if import.choices.is_empty() => {
                Err([&[error.to_string()], &import.notices[..]]
                    .concat()
                    .join("\n"))
            }
            _ => Ok(Self(Opened::Outline(Box::new((source, import))), None)),
        }
    }
}

impl App {
    pub(super) fn take_up(&mut self, Opening(contents, file): Opening) {
        if let Some(file) = file {
            self.viewer.preferences.remember(&file);
        }
        self.walkthrough = None;
        match contents {
            Opened::Problem(case, path) => self.open(*case, path),
            Opened::Run(outcome) => {
                self.open(Case::clone(&outcome.case), None);
                self.study.adopt(outcome);
            }
            Opened::Outline(outline) => {
                if let Ok(mut draft) = outline.1.draft.clone() {
                    draft.title = draft.title.replace(PASTED, "");
                    self.open(draft.into(), None);
                    self.document.mark_unsaved();
                }
                self.shell.dialogs.tell(outline);
            }
            Opened::Lesson(lesson) => self.begin_lesson(lesson),
            Opened::Link(link) => self.follow_link(*link),
        }
    }

    pub(super) fn open_path(&mut self, path: &Path) -> Result<(), String> {
        Opening::read(path).map(|opening| self.take_up(opening))
    }

    /// Opens what was dropped on the window or pasted into it.
    pub(super) fn take_deliveries(&mut self, ctx: &egui::Context) {
        let typing = ctx.text_edit_focused()
            || self.shell.dialogs.is_open()
            || self.viewer.canvas.is_dragging();
        let delivery = ctx.input(|input| {
            let pasted = |event: &egui::Event| {
                if let egui::Event::Paste(text) = event {
                    Some(Opening::pasted(text))
                } else {
                    None
                }
            };
            let dropped = input
                .raw
                .dropped_files
                .first()
                .map(|file| Opening::read(file.path()));
            dropped.or_else(|| input.events.iter().filter(|_| !typing).find_map(pasted))
        });
        let taken = delivery.map_or(Ok(()), |opening| {
            opening.map(|opening| self.take_up(opening))
        });
        self.shell.dialogs.report(taken);
    }
}
