//! This module holds the measurements that fits use: tables, and the readings of simulated sensors.
//!
//! The readings follow the problem. Whenever the hidden problem, a sensor or the noise has changed,
//! a worker takes them anew.

use std::sync::Arc;

use super::Study;
use super::fits::FitWork;
use crate::io::dataset::{Dataset, DatasetOrigin, HiddenTruth, MeasurementShape, TableSource};
use crate::io::lesson::MOST_SENSORS;
use crate::io::{FileError, MeasuredColumns};
use crate::jobs::sensors::{Simulation, scatter};
use crate::jobs::worker::{FitOrder, ReadTable};
use crate::math::Point;
use crate::numerics::fit::Measurement;
use crate::studio::text;

const DATASETS_KEPT: usize = 20;

pub(in crate::studio) struct ListedDataset {
    /// Datasets count from 1, in the order in which they were made.
    pub(in crate::studio) number: usize,
    /// This number changes whenever the dataset does, and no other dataset has it.
    pub(in crate::studio) edition: u64,
    /// A lesson can make its own sensors again, so they are not kept.
    pub(in crate::studio) is_of_lesson: bool,
    pub(in crate::studio) dataset: Dataset,
}

/// This is the table that was last given, which can be read again by other columns.
pub(in crate::studio) struct TableInHand {
    source: TableSource,
    pub(in crate::studio) headings: Vec<String>,
    /// The columns are known once the table has been read.
    pub(in crate::studio) columns: Option<MeasuredColumns>,
    /// This says whether the page offers to choose the columns.
    pub(in crate::studio) is_choosing: bool,
}

#[derive(Default)]
pub(in crate::studio) struct Datasets {
    /// The one that was used last comes first.
    pub(in crate::studio) listed: Vec<ListedDataset>,
    /// This says whether the first belongs to the problem that is open.
    is_first_in_use: bool,
    made: usize,
    editions: u64,
    pub(in crate::studio) table: Option<TableInHand>,
    /// The sensors in use have the readings of this simulation, or are about to get them.
    simulation: Option<Simulation>,
    /// The readings were last checked at this revision and edition, and with these unknowns.
    checked: Option<(u64, u64, Vec<String>)>,
}

impl Datasets {
    pub(in crate::studio) fn in_use(&self) -> Option<&ListedDataset> {
        self.listed.first().filter(|_| self.is_first_in_use)
    }

    pub(in crate::studio) fn current(&self) -> Option<&Dataset> {
        Some(&self.in_use()?.dataset)
    }

    /// Lists those that are not in use.
    pub(in crate::studio) fn earlier(&self) -> &[ListedDataset] {
        &self.listed[usize::from(self.is_first_in_use)..]
    }

    pub(in crate::studio) fn forget_earlier(&mut self) {
        self.listed.truncate(usize::from(self.is_first_in_use));
    }

    /// Lends the dataset in use, and counts it as changed.
    pub(in crate::studio) fn edit(&mut self) -> Option<&mut Dataset> {
        let listed = self.listed.first_mut().filter(|_| self.is_first_in_use)?;
        self.editions += 1;
        listed.edition = self.editions;
        Some(&mut listed.dataset)
    }

    fn forget_simulation(&mut self) {
        self.simulation = None;
        self.checked = None;
    }

    fn list(&mut self, place: usize, dataset: Dataset) -> usize {
        self.made += 1;
        self.editions += 1;
        let listed = ListedDataset {
            number: self.made,
            edition: self.editions,
            is_of_lesson: false,
            dataset,
        };
        self.listed.insert(place, listed);
        self.listed.truncate(DATASETS_KEPT);
        self.made
    }

    /// Takes up one from an earlier sitting, and gives its number.
    pub(in crate::studio) fn keep(&mut self, dataset: Dataset) -> usize {
        self.list(usize::from(self.is_first_in_use), dataset)
    }
}

fn sensor_at(at: [f64; 3]) -> Measurement {
    Measurement {
        at,
        values: [f64::NAN; 2],
        sigma: None,
    }
}

impl Study {
    /// Stops using the measurements, which stay in the list.
    pub(in crate::studio) fn put_measurements_away(&mut self) {
        self.clear_fit();
        let datasets = &mut self.datasets;
        datasets.is_first_in_use = false;
        datasets.table = None;
        datasets.forget_simulation();
        datasets
            .listed
            .retain(|listed| !listed.is_of_lesson && !listed.dataset.measurements.is_empty());
    }

    fn use_dataset(&mut self, dataset: Dataset) {
        self.put_measurements_away();
        self.datasets.list(0, dataset);
        self.datasets.is_first_in_use = true;
    }

    pub(in crate::studio) fn use_earlier_dataset(&mut self, number: usize) {
        self.put_measurements_away();
        let listed = &mut self.datasets.listed;
        if let Some(place) = listed.iter().position(|own| own.number == number) {
            listed[..=place].rotate_right(1);
            self.datasets.is_first_in_use = true;
        }
    }

    /// Has a worker read a table. The measurements in use stay until that has worked.
    pub(in crate::studio) fn import_measurements(&mut self, source: TableSource) {
        self.datasets.table = Some(TableInHand {
            source,
            headings: Vec::new(),
            columns: None,
            is_choosing: false,
        });
        self.read_table();
    }

    /// Has the table in hand read, by the columns that are chosen.
    pub(in crate::studio) fn read_table(&mut self) {
        let Some(table) = &self.datasets.table else {
            return;
        };
        let order = FitOrder::Read {
            source: table.source.clone(),
            draft: Box::new(self.posed.clone()),
            columns: table.columns.clone(),
        };
        if self.fit_work() == Some(FitWork::Simulating) {
            self.datasets.forget_simulation();
        }
        self.order_fit_work(FitWork::Reading, order);
    }

    pub(super) fn accept_table(&mut self, read: Result<ReadTable, FileError>) {
        let Some(mut table) = self.datasets.table.take() else {
            return;
        };
        let read = match read {
            Ok(read) => read,
            Err(error) => return self.fits.failure = Some(error.to_string()),
        };
        table.is_choosing = !matches!(read.measurements, Some(Ok(_)));
        match read.measurements {
            Some(Ok(measurements)) => self.use_dataset(Dataset {
                origin: DatasetOrigin {
                    name: table.source.name.clone(),
                    shape: MeasurementShape {
                        coordinates: read.columns.point.len(),
                        components: read.columns.values.len(),
                    },
                    noise: None,
                    truth: None,
                },
                measurements: Arc::new(measurements),
            }),
            Some(Err(error)) => self.fits.failure = Some(error.to_string()),
            None => {}
        }
        table.headings = read.headings;
        table.columns = Some(read.columns);
        self.datasets.table = Some(table);
    }

    /// Starts a dataset of simulated sensors, which has none yet.
    pub(in crate::studio) fn start_sensors(&mut self) {
        // Each dataset, and each new truth of it, gets a seed of its own.
        let seed = 1000 * self.datasets.made as u64;
        self.use_dataset(self.sensors_of(
            HiddenTruth {
                seed,
                ..HiddenTruth::default()
            },
            None,
        ));
    }

    /// Starts the simulated sensors of a lesson's step.
    pub(in crate::studio) fn start_lesson_sensors(
        &mut self,
        truth: HiddenTruth,
        noise: Option<f64>,
    ) {
        self.use_dataset(self.sensors_of(truth, noise));
        self.datasets.listed[0].is_of_lesson = true;
    }

    fn sensors_of(&self, truth: HiddenTruth, noise: Option<f64>) -> Dataset {
        Dataset {
            origin: DatasetOrigin {
                name: text::title(&self.case.draft).into(),
                shape: MeasurementShape::of(&self.case.draft),
                noise,
                truth: Some(truth),
            },
            measurements: Arc::default(),
        }
    }

    pub(in crate::studio) fn has_sensors(&self) -> bool {
        let dataset = self.datasets.current();
        dataset.is_some_and(|dataset| dataset.origin.truth.is_some())
    }

    pub(in crate::studio) fn measurement_count(&self) -> usize {
        let dataset = self.datasets.current();
        dataset.map_or(0, |dataset| dataset.measurements.len())
    }

    /// Changes the list of simulated sensors, if those are in use. A fit to them ends.
    pub(in crate::studio) fn edit_sensors(&mut self, change: impl FnOnce(&mut Vec<Measurement>)) {
        if self.has_sensors()
            && let Some(dataset) = self.datasets.edit()
        {
            let sensors = Arc::make_mut(&mut dataset.measurements);
            change(sensors);
            sensors.truncate(MOST_SENSORS);
            self.datasets.simulation = None;
            self.drop_fit_work();
        }
    }

    pub(in crate::studio) fn add_sensors(&mut self, places: impl IntoIterator<Item = [f64; 3]>) {
        self.edit_sensors(|sensors| sensors.extend(places.into_iter().map(sensor_at)));
    }

    pub(in crate::studio) fn scatter_sensors(&mut self, count: usize) {
        if let Some(domain) = &self.domain {
            let skipped = self.measurement_count();
            self.add_sensors(scatter(domain, self.case.draft.extent(), skipped, count));
        }
    }

    /// Places a sensor at the height in view. Returns whether the point is inside the domain.
    pub(in crate::studio) fn add_sensor(&mut self, at: Point) -> bool {
        let domain = self.domain.as_ref();
        let is_inside =
            domain.is_some_and(|domain| domain.admit(domain.unit_from_user(at)).is_some());
        if is_inside {
            let z = self.case.draft.prism.map_or(0.0, |_| self.look.view.z);
            self.add_sensors([[at.re, at.im, z]]);
        }
        is_inside
    }

    pub(in crate::studio) fn remove_sensor(&mut self, index: usize) {
        if index < self.measurement_count() {
            self.edit_sensors(|sensors| _ = sensors.remove(index));
        }
    }

    pub(in crate::studio) fn hide_another_truth(&mut self) {
        if let Some(dataset) = self.datasets.edit()
            && let Some(truth) = &mut dataset.origin.truth
        {
            *truth = HiddenTruth {
                seed: truth.seed.wrapping_add(1),
                ..HiddenTruth::default()
            };
            self.fits.attempt = None;
        }
    }

    /// Has the simulated sensors read anew, if anything that they depend on has changed.
    pub(super) fn request_readings(&mut self) {
        let Some(listed) = self.datasets.in_use().filter(|_| self.has_sensors()) else {
            return;
        };
        let unknowns = self.unknowns();
        let state = Some((self.revision, listed.edition, unknowns.clone()));
        let must_wait =
            self.quick || !self.faults.is_empty() || self.fit_work() == Some(FitWork::Reading);
        if must_wait || self.datasets.checked == state || listed.dataset.measurements.is_empty() {
            return;
        }
        self.datasets.checked = state;
        let Dataset {
            origin,
            measurements,
        } = &mut self.datasets.listed[0].dataset;
        let Some(truth) = &mut origin.truth else {
            return;
        };
        let simulation = truth
            .problem(&self.posed, &unknowns)
            .map(|problem| Simulation {
                truth: problem,
                sensors: measurements.iter().map(|sensor| sensor.at).collect(),
                noise: origin.noise,
                seed: truth.seed,
            });
        match simulation {
            Ok(simulation) if self.datasets.simulation.as_ref() == Some(&simulation) => {}
            Ok(simulation) => {
                self.datasets.simulation = Some(simulation.clone());
                self.order_fit_work(
                    FitWork::Simulating,
                    FitOrder::Simulate(Box::new(simulation)),
                );
            }
            Err(fault) => {
                self.datasets.simulation = None;
                self.drop_fit_work();
                self.lose_readings(fault.message);
            }
        }
    }

    pub(super) fn accept_readings(&mut self, measurements: Vec<Measurement>, noise: f64) {
        let shape = MeasurementShape::of(&self.case.draft);
        if let Some(dataset) = self.datasets.edit() {
            dataset.measurements = Arc::new(measurements);
            dataset.origin.noise.get_or_insert(noise);
            dataset.origin.shape = shape;
        }
        if let Some(simulation) = &mut self.datasets.simulation {
            simulation.noise = Some(noise);
        }
    }

    /// Empties the sensors, so that no fit takes readings of an earlier truth for the present one.
    pub(super) fn lose_readings(&mut self, why: String) {
        let dataset = self.datasets.current();
        let mut sensors = dataset
            .iter()
            .flat_map(|dataset| dataset.measurements.iter());
        if sensors.any(Measurement::has_reading)
            && let Some(dataset) = self.datasets.edit()
        {
            for sensor in Arc::make_mut(&mut dataset.measurements) {
                *sensor = sensor_at(sensor.at);
            }
        }
        self.fits.failure = Some(why);
        self.fits.is_wanted = false;
    }
}
