//! A product is something that the window can export.

use strum::VariantArray;

use crate::io::export::{Format, Table};
use crate::notation::Choice;

/// A product is an entry of the Export menu.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::studio) enum Product {
    Picture,
    /// A plot is named by its place among those in view.
    Plot(usize),
    Table(Table),
    Sweep,
    Measurements,
    Answers,
    Whole(Format),
}

impl Product {
    /// Lists all products but the plots, the measurements and the answers.
    pub(in crate::studio) fn all() -> impl Iterator<Item = Self> {
        let wholes = [Format::Vtu, Format::Python, Format::Html].map(Self::Whole);
        [Self::Picture]
            .into_iter()
            .chain(Table::VARIANTS.iter().copied().map(Self::Table))
            .chain([Self::Sweep])
            .chain(wholes)
    }

    pub(in crate::studio) fn label(self) -> &'static str {
        match self {
            Self::Picture => "This picture (PNG, SVG, PDF)…",
            Self::Plot(_) => "This plot (PNG, SVG, PDF, CSV)…",
            Self::Answers => "Your answers (HTML, CSV)…",
            Self::Table(Table::Values) => "Values at my points (CSV)…",
            Self::Table(Table::History) => "History (CSV)…",
            Self::Table(Table::Corners) => "Corner table (CSV)…",
            Self::Sweep => "Sweep (CSV)…",
            Self::Measurements => "Measurements (CSV)…",
            Self::Whole(Format::Vtu) => "Grid for ParaView (VTU)…",
            Self::Whole(Format::Python) => "NumPy module (Python)…",
            Self::Whole(_) => "Report (HTML)…",
        }
    }

    /// Lists the formats that it can be written in. The first is the usual one.
    pub(in crate::studio) fn formats(self) -> Vec<Format> {
        match self {
            Self::Picture => Format::FIGURES.into(),
            Self::Plot(_) => [&Format::FIGURES[..], &[Format::Csv]].concat(),
            Self::Answers => vec![Format::Html, Format::Csv],
            Self::Table(_) | Self::Sweep | Self::Measurements => vec![Format::Csv],
            Self::Whole(format) => vec![format],
        }
    }

    pub(in crate::studio) fn stem(self) -> &'static str {
        match self {
            Self::Picture => "figure",
            Self::Plot(_) => "plot",
            Self::Answers => "answers",
            Self::Table(table) => table.name(),
            Self::Sweep => "sweep",
            Self::Measurements => "measurements",
            Self::Whole(Format::Html) => "report",
            Self::Whole(_) => "solution",
        }
    }
}
