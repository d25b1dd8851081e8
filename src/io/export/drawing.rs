//! Whatever can be saved as a figure.

use serde::{Deserialize, Serialize};

use super::heatmap::Panes;
use super::tables::{cell, csv, text_cell};
use super::{Format, raster};
use crate::io::chart::Chart;
use crate::notation::maths::plain;

/// Each with its heading.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Drawing {
    Chart(String, Box<Chart>),
    Panes(String, Panes),
}

impl Drawing {
    /// A chart can be a table of its curves too.
    pub(crate) fn write(self, format: Format) -> Vec<u8> {
        match self {
            Self::Chart(_, chart) if format == Format::Csv => {
                let rows = chart.series.iter().flat_map(|trace| {
                    trace
                        .points
                        .iter()
                        .filter(|point| point[1].is_finite())
                        .map(|&[x, y]| {
                            let (stretch, x) = chart.within_stretch(x);
                            let x = chart
                                .categories
                                .get(x as usize)
                                .map_or_else(|| cell(x), |&name| name.into());
                            vec![text_cell(&plain(&trace.name)), stretch.into(), x, cell(y)]
                        })
                });
                let [across, up] = chart.axis_names().map(plain);
                csv(&["curve", "act", &across, &up], rows)
            }
            Self::Chart(heading, chart) => raster::encode(&chart.figure(&heading), format),
            Self::Panes(heading, panes) => raster::encode(&panes.figure(&heading), format),
        }
    }
}
