//! Saving and exporting what the picture shows.

use std::path::{Path, PathBuf};

use strum::VariantArray;

use super::Shell;
use super::study::{Source, Study};
use crate::io;
use crate::io::export::{Figure, Format, Plot, Request, Table};
use crate::jobs::sweep;
use crate::jobs::worker::{Contents, Order};
use crate::model::Extent;
use crate::notation::Choice;
use crate::platform::disk;

/// An entry of the Export menu.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Product {
    Picture,
    Plot(Plot),
    Table(Table),
    Sweep,
    Whole(Format),
}

impl Product {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        let (curves, tables) =
            (Plot::VARIANTS.iter().copied().map(Self::Plot), Table::VARIANTS.iter().copied().map(Self::Table));
        let wholes = [Format::Vtu, Format::Python, Format::Html].map(Self::Whole);
        [Self::Picture].into_iter().chain(curves).chain(tables).chain([Self::Sweep]).chain(wholes)
    }

    pub(super) fn label(self) -> &'static str {
        match self {
            Self::Picture => "This field (PNG, SVG)…",
            Self::Plot(Plot::Loss) => "Loss curves (PNG, SVG)…",
            Self::Plot(Plot::Convergence) => "Error curve (PNG, SVG)…",
            Self::Plot(Plot::Gamma) => "γ curves (PNG, SVG)…",
            Self::Plot(Plot::Edge) => "γ along a prism's edges (PNG, SVG)…",
            Self::Plot(Plot::Eigenvalues) => "Eigenvalue curves (PNG, SVG)…",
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
            Self::Picture | Self::Plot(_) => vec![Format::Png, Format::Svg],
            Self::Table(_) | Self::Sweep => vec![Format::Csv],
            Self::Whole(format) => vec![format],
        }
    }

    pub(super) fn stem(self) -> &'static str {
        match self {
            Self::Picture => "figure",
            Self::Plot(curve) => curve.name(),
            Self::Table(table) => table.name(),
            Self::Sweep => "sweep",
            Self::Whole(Format::Html) => "report",
            Self::Whole(_) => "solution",
        }
    }
}

impl Study {
    pub(super) fn has_result(&self) -> bool {
        self.faults.is_empty() && (self.source() == Source::Network || self.solved().is_some())
    }

    pub(super) fn can_export(&self, product: Product) -> bool {
        let run = self.training.as_ref().and_then(|run| run.outcome());
        match product {
            Product::Plot(Plot::Edge) => {
                let is_singular = self.solved().is_some_and(|solved| !solved.answer.solution.intensities.is_empty());
                is_singular
                    && self.solved().is_some_and(|solved| solved.answer.solution.problem.extent != Extent::Plane)
            }
            Product::Plot(curve) => run.is_some_and(|run| Figure::Plot(curve).lack(run).is_none()),
            Product::Table(Table::History) => run.is_some(),
            Product::Sweep => self.present_sweep().is_some_and(|sweep| !sweep.samples.is_empty()),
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
            io::save_run(&study.outcome().ok_or(UNSOLVED)?, path).map_err(|error| error.to_string())?;
        }
        self.notice = Some(format!("Saved {}", path.display()));
        Ok(())
    }

    pub(super) fn choose_points(&mut self, path: &Path, extent: Extent) -> Result<(), String> {
        self.points = (path.into(), io::load_points(path, extent.dimension()).map_err(|error| error.to_string())?);
        Ok(())
    }

    /// Writes in the background, since the error field may need a solve of its own.
    pub(super) fn export(&mut self, study: &Study, product: Product, path: PathBuf) -> Result<(), String> {
        io::check_writable(&path).map_err(|error| error.to_string())?;
        if product == Product::Table(Table::Values) && disk::is_same_file(&path, &self.points.0) {
            return Err(format!("{} holds your points: give the values another name", path.display()));
        }
        let run = study.training.as_ref().and_then(|run| run.outcome()).cloned();
        let of_run = matches!(product, Product::Plot(_) | Product::Table(Table::History))
            && product != Product::Plot(Plot::Edge);
        let outcome = if of_run { run } else { study.outcome() }.ok_or(UNSOLVED)?;
        let swept = study
            .present_sweep()
            .filter(|_| product == Product::Sweep)
            .map(|swept| sweep::table(swept.plan.parameter, &swept.samples));
        let figure =
            if let Product::Plot(curve) = product { Figure::Plot(curve) } else { Figure::Field(study.look.field) };
        let table = if let Product::Table(table) = product { table } else { Table::Corners };
        let (format, view, points) = (Format::of(&path).unwrap_or(Format::Png), study.look.view, self.points.1.clone());
        self.notice = Some(format!("Writing {}…", path.display()));
        let request = || Contents::Export(Box::new(Request { outcome, format, figure, table, view, points }));
        self.writing += 1;
        study.workers.send(0, Order::Write(path, Box::new(swept.map_or_else(request, Contents::Bytes))));
        Ok(())
    }
}

const UNSOLVED: &str = "there is no result yet: wait for the solve, or mend the problem";
