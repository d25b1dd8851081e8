//! Results for other programs and for people: figures, tables, grids, a Python module and reports.

mod annotation;
mod curves;
mod heatmap;
mod illustration;
mod legend;
mod mechanics;
mod options;
pub(crate) mod origin;
pub(crate) mod page;
mod panes;
pub(crate) mod parameters;
mod placement;
pub(crate) mod prose;
mod python;
pub(crate) mod race;
mod raster;
mod relief;
mod sheet;
pub(crate) mod summary;
mod svg;
pub(crate) mod tables;
mod vtu;

use std::{path::Path, sync::Arc};

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

use super::Outcome;
use super::chart::Chart;
use super::picture::{Pose, Renderer, Subject};
use crate::io;
use crate::notation::Choice;
use crate::numerics::solution::{Solution, View};
use crate::numerics::train::Method;

use crate::physics::diffusion::{Extent, Field};
use crate::physics::{Fault, Kind, Place};

pub(crate) use curves::Plot;
pub(crate) use illustration::Illustration;
pub(crate) use options::{FigureOptions, FigureSize, LONGEST_TITLE, ValueRange};
pub(crate) use panes::Panes;
#[cfg(feature = "gui")]
pub(crate) use raster::FONTS;
pub(crate) use tables::Table;

/// A format is a kind of file, named by its extension.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray, Serialize, Deserialize,
)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Format {
    /// This is a figure in pixels.
    Png,
    /// This is a figure in vectors.
    Svg,
    /// This is a figure in vectors, as a page.
    Pdf,
    /// This is a table.
    Csv,
    /// This is a grid for visualisation programs.
    Vtu,
    /// This is a Python module that evaluates the solution.
    #[strum(serialize = "py")]
    Python,
    /// This is a report on one page.
    Html,
    /// This is the problem alone.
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
    /// This is u on a prism or a body of revolution, which is drawn in space and cut open.
    Solid,
    /// This is the von Mises stress of a solid, on its deformed shape.
    Deformed,
    Plot(Plot),
}

const UNTRAINED: &str = "was solved directly, so it has no history: train it first";

impl Figure {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Field::VARIANTS
            .iter()
            .copied()
            .map(Self::Field)
            .chain([Self::Solid, Self::Deformed])
            .chain(Plot::VARIANTS.iter().copied().map(Self::Plot))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Field(field) => field.name(),
            Self::Solid => "solid",
            Self::Deformed => "deformed",
            Self::Plot(curve) => curve.name(),
        }
    }

    /// Returns the figure that is drawn unless another is asked for.
    pub(crate) fn usual(kind: Kind) -> Self {
        Self::Field(kind.entry().fields[0])
    }

    /// Tells whether the figure means anything for a kind of equation.
    pub(crate) fn suits(self, kind: Kind) -> bool {
        match self {
            Self::Field(field) => kind.entry().fields.contains(&field),
            Self::Solid | Self::Plot(Plot::Edge | Plot::Eigenvalues) => !kind.is_mechanical(),
            Self::Deformed => kind == Kind::Elastic,
            Self::Plot(_) => true,
        }
    }

    /// Says why an outcome has no such figure, if it has none.
    pub(crate) fn lack(self, outcome: &Outcome) -> Option<&'static str> {
        match self {
            _ if !self.suits(outcome.case.draft.kind) => {
                Some("has no such figure, which belongs to another kind of equation")
            }
            Self::Field(Field::Network) if !outcome.is_trained() => {
                Some("was solved directly, so it has no network: train it first")
            }
            Self::Field(Field::Network) if outcome.case.plan().method == Method::SeriesOnly => {
                Some(
                    "is of the method series-only, which has no network: `--show regular` draws \
                     its polynomial",
                )
            }
            Self::Solid
                if outcome.case.draft.prism.is_none() && !outcome.case.draft.is_revolved =>
            {
                Some("is flat, so it has no solid: `--show u` draws it")
            }
            Self::Plot(Plot::Edge) if outcome.solution.problem.extent == Extent::Plane => {
                Some("has no prism, so no edge to plot γ along")
            }
            Self::Plot(curve) if curve != Plot::Edge && !outcome.is_trained() => Some(UNTRAINED),
            Self::Plot(Plot::Gamma | Plot::Edge) if outcome.solution.intensities.is_empty() => {
                Some("has no singular vertex, so no intensity to plot")
            }
            Self::Plot(Plot::Eigenvalues) if outcome.solution.eigenvalues.is_empty() => {
                Some("has no eigenvalues to plot")
            }
            _ => None,
        }
    }
}

/// A request says what to write. Each format reads the fields that concern it.
#[derive(Serialize, Deserialize)]
pub(crate) struct Request {
    pub(crate) outcome: Outcome,
    pub(crate) format: Format,
    pub(crate) figure: Figure,
    pub(crate) table: Table,
    pub(crate) view: View,
    pub(crate) points: Vec<[f64; 3]>,
    pub(crate) options: FigureOptions,
}

impl Request {
    fn draw_plot(&self, plot: Plot, title: &str) -> Result<svg::Svg, Fault> {
        let outcome = &self.outcome;
        let heading = if title.is_empty() {
            outcome.title().into()
        } else {
            format!("{title}: {}", outcome.title())
        };
        let chart = Chart::of_run(plot, outcome, self.view);
        if let Some(Err(why)) = self.options.range.map(|range| range.drawn_on(&chart)) {
            return Err(Fault::new(
                Place::Whole,
                format!("cannot be plotted in that range, since {why}"),
            ));
        }
        Ok(chart.figure(&heading, &self.options))
    }

    fn draw_field(&self, subject: &Subject, title: &str) -> Result<svg::Svg, Fault> {
        let panes = Panes {
            picture: Arc::new(Renderer::default().paint(subject)?),
            draft: Box::new(self.outcome.case.draft.clone()),
            captions: [self.outcome.title().into(), String::new()],
            region: None,
            contours: true,
            pose: subject.as_solid.then(Pose::default),
        };
        Ok(panes.figure(title, &self.options))
    }

    fn draw(
        &self,
        figure: Figure,
        title: &str,
        reference: Option<Arc<Solution>>,
    ) -> Result<svg::Svg, Fault> {
        if let Some(lack) = figure.lack(&self.outcome) {
            return Err(Fault::new(Place::Whole, lack));
        }
        let subject = |field| Subject {
            reference,
            split: self.outcome.case.split(),
            ..Subject::new(&self.outcome.solution, field, self.view)
        };
        match figure {
            Figure::Plot(plot) => self.draw_plot(plot, title),
            Figure::Field(field) => self.draw_field(&subject(field), title),
            Figure::Solid => self.draw_field(&subject(Field::Solution).solid(), title),
            Figure::Deformed => {
                let deformed = Subject {
                    deformed: true,
                    ..subject(Field::VonMises)
                };
                self.draw_field(&deformed, title)
            }
        }
    }

    fn write_table(&self) -> Result<Vec<u8>, Fault> {
        let outcome = &self.outcome;
        match self.table {
            Table::Values => Ok(tables::values(outcome, &self.points, self.view.mode)),
            Table::History if outcome.is_trained() => Ok(tables::history(outcome)),
            Table::History => Err(Fault::new(Place::Whole, UNTRAINED)),
            Table::Corners => Ok(tables::corners(outcome)),
        }
    }

    /// Returns the bytes of the file. An error is measured against `reference`, or with none
    /// against `[exact]`.
    pub(crate) fn write(&self, reference: Option<Arc<Solution>>) -> Result<Vec<u8>, Fault> {
        let outcome = &self.outcome;
        let title = &outcome.case.draft.title;
        Ok(match self.format {
            Format::Png | Format::Svg | Format::Pdf => {
                raster::encode(&self.draw(self.figure, title, reference)?, self.format)
            }
            Format::Csv => self.write_table()?,
            Format::Vtu => {
                let remark = origin::remark(outcome);
                vtu::write(
                    &outcome.solution,
                    self.view.mode,
                    outcome.case.split(),
                    &remark,
                )?
                .into()
            }
            Format::Python => {
                let module = python::write(title, &outcome.solution);
                format!("{module}# {}\n", origin::remark(outcome)).into()
            }
            Format::Html => page::write(self)?.into(),
            Format::Problem => origin::problem_file(outcome).into(),
        })
    }
}

#[cfg(test)]
mod tests;
