//! Whatever can be saved as a figure.

use serde::{Deserialize, Serialize};

use super::tables::{cell, csv, text_cell};
use super::{FigureOptions, Format, Panes, raster};
use crate::io::chart::Chart;
use crate::notation::maths::plain;

/// An illustration is a chart or a picture, with its heading.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Illustration {
    Chart(String, Box<Chart>),
    Panes(String, Panes),
}

impl Illustration {
    /// A chart can be a table of its curves too.
    pub(crate) fn write(self, format: Format, options: &FigureOptions) -> Vec<u8> {
        match self {
            Self::Chart(_, chart) if format == Format::Csv => curve_table(&chart),
            Self::Chart(heading, chart) => raster::encode(&chart.figure(&heading, options), format),
            Self::Panes(heading, panes) => raster::encode(&panes.figure(&heading, options), format),
        }
    }
}

/// Writes a CSV file with a row for each point of each curve.
fn curve_table(chart: &Chart) -> Vec<u8> {
    let mut rows = Vec::new();
    for trace in &chart.series {
        let name = text_cell(&plain(&trace.name));
        for &[x, y] in trace.points.iter().filter(|[_, y]| y.is_finite()) {
            let (stretch, x) = chart.within_stretch(x);
            let x = match chart.categories.get(x as usize) {
                Some(&category) => category.into(),
                None => cell(x),
            };
            rows.push(vec![name.clone(), stretch.into(), x, cell(y)]);
        }
    }
    let [across, up] = chart.axis_names().map(plain);
    csv(&["curve", "act", &across, &up], rows)
}
