//! Results for other programs and for people: figures, tables, grids, a Python module and reports.

mod curves;
mod drawing;
mod heatmap;
pub(crate) mod origin;
pub(crate) mod page;
pub(crate) mod prose;
mod python;
pub(crate) mod race;
mod raster;
mod relief;
pub(crate) mod summary;
mod svg;
pub(crate) mod tables;
mod vtu;

use std::{path::Path, sync::Arc};

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::Outcome;
use super::chart::Chart;
use super::picture::{Field, Renderer, Subject};
use crate::io;
use crate::model::{Extent, Fault, Place};
use crate::notation::Choice;
use crate::numerics::solution::{Solution, View};
use crate::numerics::train::Method;

pub(crate) use curves::Plot;
pub(crate) use drawing::Drawing;
pub(crate) use heatmap::Panes;
#[cfg(feature = "gui")]
pub(crate) use raster::FONTS;
pub(crate) use tables::Table;

/// A kind of file, by its extension.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Format {
    /// A figure in pixels.
    Png,
    /// A figure in vectors.
    Svg,
    /// The same as a page.
    Pdf,
    /// A table.
    Csv,
    /// A grid for visualisation programs.
    Vtu,
    /// A Python module.
    #[strum(serialize = "py")]
    Python,
    /// A report.
    Html,
    /// The problem alone.
    #[strum(serialize = "toml")]
    Problem,
}

impl Format {
    pub(crate) const FIGURES: [Self; 3] = [Self::Png, Self::Svg, Self::Pdf];

    pub(crate) fn of(path: &Path) -> Option<Self> {
        Self::named(&io::extension(path))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Figure {
    Field(Field),
    Plot(Plot),
}

const UNTRAINED: &str = "was solved directly, so it has no history: train it first";

impl Figure {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Field::VARIANTS
            .iter()
            .copied()
            .map(Self::Field)
            .chain(Plot::VARIANTS.iter().copied().map(Self::Plot))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Field(field) => field.name(),
            Self::Plot(curve) => curve.name(),
        }
    }

    /// Why an outcome has no such figure.
    pub(crate) fn lack(self, outcome: &Outcome) -> Option<&'static str> {
        match self {
            Self::Field(Field::Network) if !outcome.is_trained() => {
                Some("was solved directly, so it has no network: train it first")
            }
            Self::Field(Field::Network) if outcome.case.plan().method == Method::SeriesOnly => {
                Some(
                    "is of the method series-only, which has no network: `--show regular` draws its polynomial",
                )
            }
            Self::Plot(Plot::Edge) if outcome.solution.problem.extent == Extent::Plane => {
                Some("has no prism, so no edge to plot γ along")
            }
            Self::Plot(curve) if curve != Plot::Edge && !outcome.is_trained() => Some(UNTRAINED),
            Self::Plot(Plot::Gamma | Plot::Edge) if outcome.solution.intensities.is_empty() => {
                Some("has no singular vertex, so no γ to plot")
            }
            Self::Plot(Plot::Eigenvalues) if outcome.solution.eigenvalues.is_empty() => {
                Some("has no eigenvalues to plot")
            }
            _ => None,
        }
    }
}

/// What to write. Each format reads the fields that concern it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    pub(crate) outcome: Outcome,
    pub(crate) format: Format,
    pub(crate) figure: Figure,
    pub(crate) table: Table,
    pub(crate) view: View,
    pub(crate) points: Vec<[f64; 3]>,
}

impl Request {
    fn draw(
        &self,
        figure: Figure,
        title: &str,
        reference_solver: Option<Arc<Solution>>,
    ) -> Result<svg::Svg, Fault> {
        let solution = &self.outcome.solution;
        let view = self.view;
        if let Some(lack) = figure.lack(&self.outcome) {
            return Err(Fault::new(Place::Whole, lack));
        }
        let field = match figure {
            Figure::Plot(curve) => {
                let heading = [title, self.outcome.title()]
                    .into_iter()
                    .filter(|part| !part.is_empty())
                    .collect::<Vec<_>>()
                    .join(": ");
                return Ok(
                    Chart::of_run(curve, &self.outcome.history, solution, view).figure(&heading)
                );
            }
            Figure::Field(field) => field,
        };

        let picture = Renderer::default().paint(&Subject {
            reference_solver,
            ..Subject::new(solution, field, view)
        })?;
        let captions = [self.outcome.title().into(), String::new()];
        Ok(Panes {
            picture: Arc::new(picture),
            captions,
            region: None,
            contours: true,
            pose: None,
        }
        .figure(title))
    }

    /// `reference_solver` is what an error is measured against, in place of `[exact]`.
    pub(crate) fn write(&self, reference_solver: Option<Arc<Solution>>) -> Result<Vec<u8>, Fault> {
        let solution = &self.outcome.solution;
        let figure = || {
            self.draw(
                self.figure,
                &self.outcome.case.draft.title,
                reference_solver,
            )
        };
        Ok(match (self.format, self.table) {
            (Format::Png | Format::Svg | Format::Pdf, _) => raster::encode(&figure()?, self.format),
            (Format::Csv, Table::Values) => {
                tables::values(&self.outcome, &self.points, self.view.mode)
            }
            (Format::Csv, Table::History) if !self.outcome.is_trained() => {
                return Err(Fault::new(Place::Whole, UNTRAINED));
            }
            (Format::Csv, Table::History) => tables::history(&self.outcome),
            (Format::Csv, Table::Corners) => tables::corners(&self.outcome),
            (Format::Vtu, _) => {
                vtu::write(solution, self.view.mode, &origin::remark(&self.outcome))?.into()
            }
            (Format::Python, _) => format!(
                "{}# {}\n",
                python::write(&self.outcome.case.draft.title, solution),
                origin::remark(&self.outcome)
            )
            .into(),
            (Format::Html, _) => page::write(self)?.into(),
            (Format::Problem, _) => origin::problem_file(&self.outcome).into(),
        })
    }
}
