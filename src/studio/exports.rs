//! Saving and exporting what the picture shows.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use strum::VariantArray;

use super::panels::Tab;
use super::study::{Hidden, Source, Study};
use super::{App, Shell};
use crate::io::export::{Drawing, Figure, Format, Panes, Request, Table};
use crate::io::{self, chart::Chart};
use crate::jobs::worker::{Contents, Order};
use crate::model::Extent;
use crate::notation::Choice;
use crate::platform::disk;

/// An entry of the Export menu.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Product {
    Picture,
    /// By its place among those in view.
    Plot(usize),
    Table(Table),
    Sweep,
    Answers,
    Whole(Format),
}

impl Product {
    /// All but the plots and the answers.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let wholes = [Format::Vtu, Format::Python, Format::Html].map(Self::Whole);
        [Self::Picture]
            .into_iter()
            .chain(Table::VARIANTS.iter().copied().map(Self::Table))
            .chain([Self::Sweep])
            .chain(wholes)
    }

    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Picture => "This picture (PNG, SVG, PDF)…",
            Self::Plot(_) => "This plot (PNG, SVG, PDF, CSV)…",
            Self::Answers => "Your answers (HTML, CSV)…",
            Self::Table(Table::Values) => "Values at my points (CSV)…",
            Self::Table(Table::History) => "History (CSV)…",
            Self::Table(Table::Corners) => "Corner table (CSV)…",
            Self::Sweep => "Sweep (CSV)…",
            Self::Whole(Format::Vtu) => "Grid for ParaView (VTU)…",
            Self::Whole(Format::Python) => "NumPy module (Python)…",
            Self::Whole(_) => "Report (HTML)…",
        }
    }

    /// The first is the usual one.
    pub(super) fn formats(self) -> Vec<Format> {
        match self {
            Self::Picture => Format::FIGURES.into(),
            Self::Plot(_) => [&Format::FIGURES[..], &[Format::Csv]].concat(),
            Self::Answers => vec![Format::Html, Format::Csv],
            Self::Table(_) | Self::Sweep => vec![Format::Csv],
            Self::Whole(format) => vec![format],
        }
    }

    pub(super) fn stem(self) -> &'static str {
        match self {
            Self::Picture => "figure",
            Self::Plot(_) => "plot",
            Self::Answers => "answers",
            Self::Table(table) => table.name(),
            Self::Sweep => "sweep",
            Self::Whole(Format::Html) => "report",
            Self::Whole(_) => "solution",
        }
    }
}

impl Study {
    /// Whether there is one, and no question hides it.
    pub(super) fn has_result(&self) -> bool {
        self.faults.is_empty()
            && (self.source() == Source::Network || self.solved().is_some())
            && self.look.hidden.is_empty()
    }

    pub(super) fn can_export(&self, product: Product) -> bool {
        let is_open = !self.look.hides(Hidden::Plots);
        match product {
            Product::Picture => self.shown().is_some() && self.look.hidden.is_empty(),
            Product::Plot(_) | Product::Answers => true,
            Product::Table(Table::History) => {
                is_open
                    && self
                        .training
                        .as_ref()
                        .is_some_and(|run| run.outcome().is_some())
            }
            Product::Sweep => {
                is_open
                    && self
                        .shown_sweep()
                        .is_some_and(|sweep| !sweep.swept.samples.is_empty())
            }
            _ => self.has_result(),
        }
    }
}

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
        self.notice = Some(crate::platform::disk::written(path));
        Ok(())
    }

    pub(super) fn choose_points(&mut self, path: &Path, extent: Extent) -> Result<(), String> {
        self.points = (
            path.into(),
            io::load_points(path, extent.dimension()).map_err(|error| error.to_string())?,
        );
        Ok(())
    }
}

impl App {
    /// A picture or a plot as it is on the screen just now.
    pub(super) fn drawing(&self, product: Product) -> Option<Drawing> {
        let study = &self.study;
        let draft = &self.document.case.draft;
        let Product::Plot(index) = product else {
            let shown = study.shown().filter(|_| product == Product::Picture)?;
            let canvas = &self.viewer.canvas;
            let panes = Panes {
                picture: Arc::clone(&shown.picture),
                captions: shown.captions.clone(),
                region: canvas.region(&draft.outlines),
                contours: self.viewer.preferences.contours,
                pose: study.look.surface.then_some(canvas.pose),
            };
            return Some(Drawing::Panes(draft.title.clone(), panes));
        };
        let swept = study
            .shown_sweep()
            .filter(|_| self.viewer.tab == Tab::Sweep);
        let title = swept
            .map_or(draft, |sweep| &sweep.swept.plan.case.draft)
            .title
            .trim();
        let runs = study
            .present()
            .filter(|_| matches!(self.viewer.tab, Tab::Learning | Tab::Steer));
        let runs = runs
            .map(|run| run.name.as_str())
            .collect::<Vec<_>>()
            .join(" against ");
        let heading = [title, &runs]
            .into_iter()
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(": ");
        Some(Drawing::Chart(
            heading,
            Box::new(Chart::clone(self.viewer.plots.get(index)?)),
        ))
    }

    /// Writes in the background.
    pub(super) fn export(&mut self, product: Product, path: PathBuf) -> Result<(), String> {
        let Shell {
            points, drawings, ..
        } = &self.shell;
        let study = &self.study;
        io::check_writable(&path).map_err(|error| error.to_string())?;
        if product == Product::Table(Table::Values) && disk::is_same_file(&path, &points.0) {
            return Err(format!(
                "{} holds your points: give the values another name",
                path.display()
            ));
        }
        let format = Format::of(&path).unwrap_or(Format::Png);
        let contents = match product {
            Product::Picture | Product::Plot(_) => {
                let (_, drawing) = drawings
                    .iter()
                    .find(|(asked, _)| *asked == product)
                    .ok_or(UNSOLVED)?;
                Contents::Drawing(drawing.clone(), format)
            }
            Product::Sweep => Contents::Bytes(study.shown_sweep().ok_or(UNSOLVED)?.swept.table()),
            Product::Answers => {
                let answers = self.homework.last_mut().ok_or(UNSOLVED)?;
                io::save(&path, &answers.report(format)).map_err(|error| error.to_string())?;
                answers.is_handed_in = true;
                self.shell.notice = Some(crate::platform::disk::written(&path));
                return Ok(());
            }
            Product::Table(_) | Product::Whole(_) => {
                let table = if let Product::Table(table) = product {
                    table
                } else {
                    Table::Corners
                };
                let outcome = if table == Table::History {
                    study
                        .training
                        .as_ref()
                        .and_then(|run| run.outcome())
                        .cloned()
                } else {
                    study.outcome()
                };
                let figure = Figure::Field(study.look.field);
                let view = study.look.view;
                Contents::Export(Box::new(Request {
                    outcome: outcome.ok_or(UNSOLVED)?,
                    format,
                    figure,
                    table,
                    view,
                    points: points.1.clone(),
                }))
            }
        };
        self.shell.notice = Some(format!("Writing {}…", path.display()));
        self.shell.writing += 1;
        study
            .workers
            .send(0, Order::Write(path, Box::new(contents)));
        Ok(())
    }
}

const UNSOLVED: &str = "there is no result yet: wait for the solve, or mend the problem";
