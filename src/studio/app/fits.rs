//! This module brings tables of measurements in, and puts the values that a fit has found into the
//! problem.

use std::path::Path;

use super::App;
use crate::io;
use crate::io::dataset::TableSource;
use crate::math::Point;
use crate::studio::link::Link;
use crate::studio::opening::PASTED;
use crate::studio::state::Tab;
use crate::studio::study::FitForm;

pub(super) const TABLE_EXTENSIONS: [&str; 4] = ["csv", "tsv", "txt", "dat"];

impl App {
    /// Tells whether a table that is dropped or pasted holds measurements, and not an outline.
    fn expects_measurements(&self) -> bool {
        self.viewer.tab == Tab::Measurements
            && !self.viewer.is_welcoming
            && !self.document.case.draft.parameters.is_empty()
    }

    pub(super) fn open_measurements(&mut self, path: &Path) -> Result<(), String> {
        let source = TableSource::open(path).map_err(|error| error.to_string())?;
        self.study.import_measurements(source);
        Ok(())
    }

    /// Opens a file that was dropped on the window.
    pub(in crate::studio) fn open_dropped(&mut self, path: &Path) -> Result<(), String> {
        if self.expects_measurements() && TABLE_EXTENSIONS.contains(&io::extension(path).as_str()) {
            self.open_measurements(path)
        } else {
            self.open_path(path)
        }
    }

    /// Takes a pasted text for a table of measurements, if it is meant as one. Returns whether it is.
    pub(super) fn paste_measurements(&mut self, text: &str) -> bool {
        let is_table =
            self.expects_measurements() && !Link::is_meant(text) && !text.contains("[domain]");
        if is_table {
            self.study
                .import_measurements(TableSource::of_text(PASTED, text));
        }
        is_table
    }

    pub(super) fn add_sensor(&mut self, at: Point) {
        if !self.study.add_sensor(at) {
            self.shell.notice = Some("A sensor must lie inside the domain".into());
        }
    }

    /// Puts away the measurements and the choices that belong to another problem.
    pub(super) fn leave_measurements(&mut self) {
        self.study.put_measurements_away();
        self.study.fits.form = FitForm::default();
    }

    /// Puts the values that a fit has found into the problem, as one step of the undo history.
    pub(super) fn adopt_found_values(&mut self) {
        let Some(values) = self.study.take_found_values() else {
            return;
        };
        match self.document.case.draft.with_parameters(values) {
            Ok(draft) => {
                self.document.commit_unless(false);
                self.document.case.draft = draft;
                self.document.commit_unless(false);
            }
            Err(fault) => self.study.fits.failure = Some(fault.message),
        }
    }
}
