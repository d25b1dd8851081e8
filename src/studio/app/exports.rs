//! This module saves and exports what the picture shows.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{App, PointTable, Shell};
use crate::io;
use crate::io::chart::Chart;
use crate::io::export::{Figure, FigureOptions, Format, Illustration, Panes, Request, Table};
use crate::jobs::worker::FileContents;
use crate::model::Draft;
use crate::physics::diffusion::Extent;
use crate::platform::disk;
use crate::studio::state::{Product, Tab};
use crate::studio::study::Study;

impl Shell {
    /// Saves the present run or, if there is none, the direct solve.
    pub(super) fn save_run(&mut self, study: &mut Study, path: &Path) -> Result<(), String> {
        let run = study.training.as_mut().filter(|run| run.snapshot.is_some());
        if let Some(run) = run {
            let outcome = run.outcome().ok_or(UNSOLVED)?;
            io::save_run(outcome, path).map_err(|error| error.to_string())?;
            run.saved = outcome.termination.seconds;
        } else {
            io::save_run(&study.outcome().ok_or(UNSOLVED)?, path)
                .map_err(|error| error.to_string())?;
        }
        self.notice = Some(disk::written(path));
        Ok(())
    }

    /// Returns what was on the screen when a figure was asked for.
    pub(super) fn illustration_of(&self, product: Product) -> Result<&Illustration, &'static str> {
        let found = self
            .illustrations
            .iter()
            .find(|(asked, _)| *asked == product);
        found.map(|(_, illustration)| illustration).ok_or(UNSOLVED)
    }

    pub(super) fn choose_points(&mut self, path: &Path, extent: Extent) -> Result<(), String> {
        let points =
            io::load_points(path, extent.dimension()).map_err(|error| error.to_string())?;
        self.points = PointTable {
            path: path.into(),
            points,
        };
        Ok(())
    }
}

impl App {
    /// Returns a picture or a plot as it is on the screen just now.
    pub(super) fn illustration(&self, product: Product) -> Option<Illustration> {
        match product {
            Product::Picture => Some(Illustration::Panes(
                self.document.case.draft.title.clone(),
                self.panes()?,
            )),
            Product::Plot(index) => {
                let chart = Chart::clone(self.viewer.plots.get(index)?);
                Some(Illustration::Chart(self.plot_heading(), Box::new(chart)))
            }
            _ => None,
        }
    }

    fn panes(&self) -> Option<Panes> {
        let shown = self.study.shown()?;
        let canvas = &self.viewer.canvas;
        // An outdated picture must not get the labels of the problem as it is now.
        let draft = if self.study.is_outdated(shown) {
            Draft::default()
        } else {
            self.document.case.draft.clone()
        };
        Some(Panes {
            picture: Arc::clone(&shown.picture),
            draft: Box::new(draft),
            captions: shown.captions.clone(),
            region: canvas.region(&self.document.case.draft.outlines),
            contours: self.viewer.preferences.contours,
            pose: self.study.look.surface.then_some(canvas.pose),
        })
    }

    /// Names the problem and the runs that the open tab's plots are about.
    fn plot_heading(&self) -> String {
        let draft = match self.study.shown_sweep() {
            Some(sweep) if self.viewer.tab == Tab::Sweep => &sweep.swept.plan.case.draft,
            _ => &self.document.case.draft,
        };
        let mut runs = Vec::new();
        if matches!(self.viewer.tab, Tab::Learning | Tab::Steer) {
            runs.extend(self.study.present().map(|run| run.name.as_str()));
        }
        let runs = runs.join(" against ");
        let mut parts = vec![draft.title.trim(), &runs];
        parts.retain(|part| !part.is_empty());
        parts.join(": ")
    }

    /// Writes an export. All but the answers are written in the background.
    pub(super) fn export(&mut self, product: Product, path: PathBuf) -> Result<(), String> {
        io::check_writable(&path).map_err(|error| error.to_string())?;
        if product == Product::Table(Table::Values)
            && disk::is_same_file(&path, &self.shell.points.path)
        {
            return Err(format!(
                "{} holds your points: give the values another name",
                path.display()
            ));
        }
        let format = Format::of(&path).unwrap_or(Format::Png);
        let contents = match product {
            Product::Picture | Product::Plot(_) => {
                let illustration = self.shell.illustration_of(product)?;
                let options = match format {
                    Format::Csv => FigureOptions::default(),
                    _ => self.shell.dialogs.figure.options(illustration)?,
                };
                FileContents::Illustration(illustration.clone(), format, options)
            }
            Product::Sweep => {
                let sweep = self.study.shown_sweep().ok_or(UNSOLVED)?;
                FileContents::Bytes(sweep.swept.table())
            }
            Product::Measurements => {
                let dataset = self
                    .study
                    .datasets
                    .current()
                    .ok_or("there are no measurements")?;
                FileContents::Measurements(dataset.clone())
            }
            Product::Answers => return self.save_answers(&path, format),
            Product::Table(table) => self.export_of_result(table, format)?,
            Product::Whole(_) => self.export_of_result(Table::Corners, format)?,
        };
        self.shell.notice = Some(format!("Writing {}…", path.display()));
        self.shell.writing += 1;
        self.study.write(path, contents);
        Ok(())
    }

    fn save_answers(&mut self, path: &Path, format: Format) -> Result<(), String> {
        let answers = self.homework.last_mut().ok_or(UNSOLVED)?;
        io::save(path, &answers.report(format)).map_err(|error| error.to_string())?;
        *answers = answers.handed_in();
        self.shell.notice = Some(disk::written(path));
        Ok(())
    }

    /// Describes an export of what the picture shows. A history is always that of the present run.
    fn export_of_result(&self, table: Table, format: Format) -> Result<FileContents, String> {
        let study = &self.study;
        let outcome = if table == Table::History {
            study
                .training
                .as_ref()
                .and_then(|run| run.outcome())
                .cloned()
        } else {
            study.outcome()
        };
        Ok(FileContents::Export(Box::new(Request {
            outcome: outcome.ok_or(UNSOLVED)?,
            format,
            figure: Figure::Field(study.look.field),
            table,
            view: study.look.view,
            points: self.shell.points.points.clone(),
            options: FigureOptions::default(),
        })))
    }
}

const UNSOLVED: &str = "there is no result yet: wait for the solve, or mend the problem";
