//! The app takes up here whatever was opened, dropped or pasted.

use std::path::{Path, PathBuf};

use super::App;
use crate::io::Case;
use crate::physics::diffusion::Field;
use crate::studio::link::Link;
use crate::studio::opening::{Opened, Opening, PASTED};
use crate::studio::state::{Chrome, Look, Tab};

impl App {
    pub(in crate::studio) fn take_up(&mut self, Opening { contents, file }: Opening) {
        if let Some(file) = file {
            self.viewer.preferences.remember(&file);
        }
        self.walkthrough = None;
        match contents {
            Opened::Problem(case, path) => self.introduce(*case, path),
            Opened::First(case) => {
                self.open(*case, None);
                if self.viewer.preferences.welcomes {
                    self.welcome();
                }
            }
            Opened::Run(outcome) => {
                self.introduce(Case::clone(&outcome.case), None);
                self.study.adopt(outcome);
                self.show_learning();
            }
            Opened::Outline(outline) => {
                if let Ok(mut draft) = outline.import.draft.clone() {
                    draft.title = draft.title.replace(PASTED, "");
                    self.introduce(draft.into(), None);
                    self.document.mark_unsaved();
                }
                self.shell.dialogs.tell(outline);
            }
            Opened::Lesson(lesson) => self.begin_lesson(lesson),
            Opened::Link(link) => self.follow_link(*link),
        }
    }

    /// Opens a problem that the user has chosen, on its description and results. Any lesson ends.
    pub(super) fn introduce(&mut self, case: Case, path: Option<PathBuf>) {
        self.walkthrough = None;
        self.viewer.turn_to(Tab::Results, &mut self.study.look);
        self.open(case, path);
    }

    /// Shows the first screen. The first problem must be open.
    fn welcome(&mut self) {
        self.viewer.is_welcoming = true;
        self.viewer.chrome = Chrome::Full;
        self.study.look = Look {
            field: Field::Gradient,
            ..Look::default()
        };
    }

    pub(super) fn return_to_welcome(&mut self) {
        let opened = Opening::at_start(None).map(|opening| self.take_up(opening));
        self.shell.dialogs.report(opened);
        self.study.retire_run();
        self.welcome();
    }

    /// Turns from the summary to the curves, if there is a run. Any other page was chosen on
    /// purpose, and stays.
    pub(super) fn show_learning(&mut self) {
        if self.viewer.tab == Tab::Results && self.study.training.is_some() {
            self.viewer.turn_to(Tab::Learning, &mut self.study.look);
        }
    }

    pub(in crate::studio) fn open_path(&mut self, path: &Path) -> Result<(), String> {
        Opening::read(path).map(|opening| self.take_up(opening))
    }

    /// Opens what was dropped on the window or pasted into it.
    pub(super) fn take_deliveries(&mut self, ctx: &egui::Context) {
        let is_busy = ctx.text_edit_focused()
            || self.shell.dialogs.is_open()
            || self.viewer.canvas.is_dragging();
        if let Some(path) = ctx.input(dropped_file) {
            let opened = self.open_dropped(&path);
            self.shell.dialogs.report(opened);
        } else if let Some(text) = ctx.input(pasted_text)
            && !is_busy
            && !self.paste_measurements(&text)
        {
            let taken = Opening::pasted(&text).map(|opening| self.take_up(opening));
            self.shell.dialogs.report(taken);
        }
    }

    /// Opens a link's problem or lesson, and then sets its view.
    fn follow_link(&mut self, Link { case, lesson, view }: Link) {
        if let Some(lesson) = lesson {
            self.join_lesson(lesson, view.step(), case);
        } else {
            self.study.look = Look::of(self.study.kind());
            self.introduce(case.unwrap_or_default(), None);
        }
        view.apply(&mut self.viewer, &mut self.study, &self.document.case.draft);
    }
}

/// Returns the file that was dropped in this frame.
fn dropped_file(input: &egui::InputState) -> Option<PathBuf> {
    Some(input.raw.dropped_files.first()?.path().into())
}

/// Returns the text that was pasted in this frame.
fn pasted_text(input: &egui::InputState) -> Option<String> {
    input.events.iter().find_map(|event| match event {
        egui::Event::Paste(text) => Some(text.clone()),
        _ => None,
    })
}
