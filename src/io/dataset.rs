//! A dataset is a list of measurements that the window fits, with what is known of their origin.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{FileError, MeasuredColumns, MeasuredTable, text};
use crate::model::Draft;
use crate::notation::exact;
use crate::numerics::fit::Measurement;

/// A table of measurements may have so many megabytes.
const MOST_MEGABYTES: u64 = 64;

impl Measurement {
    pub(crate) fn has_reading(&self) -> bool {
        self.values.iter().any(|value| value.is_finite())
    }
}

/// The shape says how many numbers a measurement of some problem has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct MeasurementShape {
    pub(crate) coordinates: usize,
    pub(crate) components: usize,
}

impl MeasurementShape {
    pub(crate) fn of(draft: &Draft) -> Self {
        Self {
            coordinates: draft.extent().dimension(),
            components: if draft.kind.is_mechanical() { 2 } else { 1 },
        }
    }

    /// Lists the usual headings of the coordinates, and then those of the values.
    pub(crate) fn headings(self) -> Vec<&'static str> {
        let mut headings = vec!["x", "y"];
        headings.extend((self.coordinates == 3).then_some("z"));
        headings.extend(if self.components == 2 {
            &["ux", "uy"][..]
        } else {
            &["u"]
        });
        headings
    }
}

/// A hidden truth is the problem with other values of its unknowns. Simulated sensors read it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct HiddenTruth {
    /// This seed picks the noise, and the value of each unknown that has none yet.
    pub(crate) seed: u64,
    /// These values are hidden whether or not their parameters are unknowns. A lesson gives them.
    #[serde(default)]
    pub(crate) given: BTreeMap<String, f64>,
    /// These values were drawn at random. Each holds while its parameter is an unknown.
    #[serde(default)]
    pub(crate) drawn: BTreeMap<String, f64>,
}

/// This is all that is known of a dataset, but for its measurements.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct DatasetOrigin {
    /// This names the file or, for simulated sensors, the problem.
    pub(crate) name: String,
    pub(crate) shape: MeasurementShape,
    /// This is the standard deviation of each measurement that has none of its own.
    pub(crate) noise: Option<f64>,
    /// Measurements from a table have no hidden truth.
    pub(crate) truth: Option<HiddenTruth>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Dataset {
    pub(crate) origin: DatasetOrigin,
    #[serde(with = "crate::platform::wire::Shared")]
    pub(crate) measurements: Arc<Vec<Measurement>>,
}

impl Dataset {
    /// Tells whether each reading has a standard deviation of its own.
    pub(crate) fn has_own_sigmas(&self) -> bool {
        let mut measurements = self.measurements.iter();
        measurements.all(|each| each.sigma.is_some() || !each.has_reading())
    }

    /// Writes the table that `sepinn fit` reads. What was not measured is an empty cell.
    pub(crate) fn csv(&self) -> String {
        let DatasetOrigin { shape, noise, .. } = self.origin;
        let mut own_sigmas = self.measurements.iter().filter_map(|each| each.sigma);
        let has_sigma = noise.is_some() || own_sigmas.next().is_some();
        let mut headings = shape.headings();
        headings.extend(has_sigma.then_some("sigma"));
        let mut table = headings.join(",") + "\n";
        for measurement in self.measurements.iter() {
            let sigma = measurement
                .sigma
                .or(noise)
                .filter(|_| measurement.has_reading());
            let sigma = sigma.unwrap_or(f64::NAN);
            let cells: Vec<_> = measurement.at[..shape.coordinates]
                .iter()
                .chain(&measurement.values[..shape.components])
                .chain(has_sigma.then_some(&sigma))
                .map(|&number| {
                    if number.is_finite() {
                        exact(number)
                    } else {
                        String::new()
                    }
                })
                .collect();
            table += &cells.join(",");
            table.push('\n');
        }
        table
    }

    /// Writes the table that is kept beside the origin, which has the noise already.
    pub(crate) fn kept_csv(&self) -> String {
        let mut bare = self.clone();
        bare.origin.noise = None;
        bare.csv()
    }

    /// Reads what [`Self::kept_csv`] has written.
    pub(crate) fn restored(origin: DatasetOrigin, table: &Path) -> Option<Self> {
        let table = MeasuredTable::open(table).ok()?;
        let coordinates = origin.shape.coordinates;
        let width = origin.shape.headings().len();
        let columns = MeasuredColumns {
            point: (0..coordinates.min(width)).map(Some).collect(),
            values: (coordinates..width).map(Some).collect(),
            sigma: (table.headings().len() > width).then_some(width),
        };
        Some(Self {
            measurements: Arc::new(table.measurements(&columns).ok()?),
            origin,
        })
    }
}

/// A table source is a file or a pasted text that has yet to be understood.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TableSource {
    pub(crate) name: String,
    bytes: Vec<u8>,
}

impl TableSource {
    pub(crate) fn open(path: &Path) -> Result<Self, FileError> {
        let name = path.file_name().unwrap_or_default();
        Ok(Self {
            name: name.to_string_lossy().into(),
            bytes: text::read_bytes(path, MOST_MEGABYTES)?,
        })
    }

    pub(crate) fn of_text(name: &str, text: &str) -> Self {
        Self {
            name: name.into(),
            bytes: text.into(),
        }
    }

    /// Decodes the text and finds its headings. That is slow for a large table.
    pub(crate) fn table(&self) -> Result<MeasuredTable, FileError> {
        MeasuredTable::new(&self.name, &text::checked(&self.name, &self.bytes)?)
    }
}
