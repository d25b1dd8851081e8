//! This module reads the key `fit` of a step, which sets up a simulated experiment.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::chosen;
use crate::model::Draft;
use crate::notation::quoted;
use crate::numerics::train::Method;

/// A dataset may have so many simulated sensors.
pub(crate) const MOST_SENSORS: usize = 2000;

/// A fit setup replaces the measurements and all choices for a fit. What it leaves out is as usual.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct FitSetup {
    /// Each of these points has two coordinates, or three in a prism.
    pub(crate) sensors: Vec<Vec<f64>>,
    /// So many more sensors are spread evenly.
    pub(crate) scatter: usize,
    /// This says whether a click on the picture places a sensor.
    pub(crate) place: bool,
    /// An unknown that has no value here gets one at random.
    pub(crate) truth: BTreeMap<String, f64>,
    pub(crate) noise: Option<f64>,
    pub(crate) seed: u32,
    /// With no list, all parameters are unknowns.
    pub(crate) unknowns: Option<Vec<String>>,
    methods: Vec<String>,
    pub(crate) seconds: Option<f64>,
    /// This says whether the fit starts by itself.
    pub(crate) start: bool,
}

fn method_named(name: &str) -> Result<Option<Method>, String> {
    if name.eq_ignore_ascii_case("direct") {
        return Ok(None);
    }
    chosen(name)
        .map(Some)
        .map_err(|why| format!("{why}, or direct"))
}

impl FitSetup {
    /// Lists the methods, of which there is at least one. `None` stands for the direct solve.
    pub(crate) fn methods(&self) -> Vec<Option<Method>> {
        if self.methods.is_empty() {
            return vec![None];
        }
        self.methods
            .iter()
            .filter_map(|name| method_named(name).ok())
            .collect()
    }

    /// Refuses what could not be set up. `draft` is the problem that the lesson has set last.
    pub(super) fn check(&self, draft: Option<&Draft>) -> Result<(), String> {
        let draft = draft.ok_or("it needs a `problem` in this step or an earlier one")?;
        self.check_sensors(draft)?;
        for (key, number) in [("noise", self.noise), ("seconds", self.seconds)] {
            if number.is_some_and(|number| !(number.is_finite() && number > 0.0)) {
                return Err(format!("`{key}` must be a positive number"));
            }
        }
        let mut truth = Vec::new();
        for (name, &value) in &self.truth {
            truth.push((index_of(name, draft)?, value));
        }
        draft
            .with_parameters(truth)
            .map_err(|fault| fault.message)?;
        let mut trains = false;
        for name in &self.methods {
            trains |= method_named(name)?.is_some();
        }
        let all = draft.parameters.iter().map(|each| each.name.clone());
        let unknowns = self.unknowns.clone().unwrap_or_else(|| all.collect());
        if unknowns.is_empty() {
            return Err("there is no unknown: name one of the problem's [parameters]".into());
        }
        for name in &unknowns {
            if draft.moves_outline(index_of(name, draft)?) && trains {
                return Err(format!(
                    "a network cannot find {}, which moves the outline: leave `methods` out",
                    quoted(name)
                ));
            }
        }
        Ok(())
    }

    fn check_sensors(&self, draft: &Draft) -> Result<(), String> {
        let dimension = draft.extent().dimension();
        for (sensor, number) in self.sensors.iter().zip(1..) {
            if sensor.len() != dimension || !sensor.iter().all(|each| each.is_finite()) {
                return Err(format!(
                    "sensor {number} needs {dimension} finite coordinates"
                ));
            }
        }
        if self.sensors.len().saturating_add(self.scatter) > MOST_SENSORS {
            return Err(format!(
                "there are too many sensors: give at most {MOST_SENSORS}"
            ));
        }
        Ok(())
    }
}

fn index_of(name: &str, draft: &Draft) -> Result<usize, String> {
    draft.parameter_named(name).map_err(|fault| fault.message)
}
