//! A sweep's samples as a table and as JSON.

use serde_json::{Value, json};

use super::{PlannedRun, Sample, Swept, Varied, result_heading};
use crate::io::Case;
use crate::io::export::origin::Origin;
use crate::io::export::tables::{cell, csv, text_cell};
use crate::jobs::DIRECT;
use crate::notation::Choice;
use crate::numerics::train::{Enrichment, Method};

const DIRECT_COLUMNS: &[&str] = &[
    "error",
    "exponent",
    "gamma",
    "gamma_error",
    "seconds",
    "stopped",
    "method",
    "gamma_vertex",
];
const RADIUS_COLUMNS: &[&str] = &[
    "peak_gradient",
    "exponent",
    "error",
    "seconds",
    "stopped",
    "method",
];
const TRAINED_COLUMNS: &[&str] = &[
    "error",
    "exponent",
    "gamma",
    "direct_gamma",
    "seconds",
    "gamma_error",
    "is_bound",
    "stopped",
    "method",
    "settings",
    "run_seed",
    "error_h1",
    "error_max",
    "gamma_vertex",
];

/// A spread sums up some numbers. Each part is NaN if there are none.
#[derive(Clone, Copy)]
pub(crate) struct Spread {
    pub(crate) least: f64,
    pub(crate) median: f64,
    pub(crate) greatest: f64,
}

/// A group holds the runs of one method at one value, without those that were refused or have
/// diverged.
pub(crate) struct SeedGroup<'a> {
    pub(crate) value: f64,
    /// A direct solve has no method.
    pub(crate) method: Option<Method>,
    pub(crate) samples: Vec<&'a Sample>,
}

impl SeedGroup<'_> {
    pub(crate) fn spread(&self, number: impl Fn(&Sample) -> f64) -> Spread {
        let mut numbers: Vec<f64> = self
            .samples
            .iter()
            .map(|sample| number(sample))
            .filter(|x| !x.is_nan())
            .collect();
        numbers.sort_by(f64::total_cmp);
        let nth = |k: usize| numbers.get(k).copied().unwrap_or(f64::NAN);
        let last = numbers.len().saturating_sub(1);
        Spread {
            least: nth(0),
            median: nth(last / 2).midpoint(nth(last.div_ceil(2))),
            greatest: nth(last),
        }
    }
}

/// Returns the method and the settings of a case, with the enrichment that its run has come to.
fn origin_of(case: &Case, is_on_patches: bool) -> Origin {
    let mut plan = case.plan();
    if is_on_patches {
        plan.enrichment = Enrichment::Patches;
    }
    Origin::of_plan(&plan, case.situation())
}

fn method_name(method: Option<Method>) -> &'static str {
    method.map_or(DIRECT, Choice::name)
}

impl Swept {
    pub(crate) fn runs(&self) -> impl Iterator<Item = (PlannedRun, &Sample)> {
        self.plan.planned_runs().zip(&self.samples)
    }

    pub(crate) fn groups(&self) -> impl Iterator<Item = SeedGroup<'_>> {
        let seeds = self.plan.seeds as usize;
        self.plan
            .planned_runs()
            .step_by(seeds)
            .zip(self.samples.chunks(seeds))
            .map(|(PlannedRun { value, method, .. }, samples)| SeedGroup {
                value,
                method,
                samples: samples
                    .iter()
                    .filter(|sample| sample.is_sound() && sample.refused.is_none())
                    .collect(),
            })
    }

    /// Returns the method and settings of a run, if one was trained.
    fn origin(&self, planned: PlannedRun, sample: &Sample) -> Option<Origin> {
        if sample.refused.is_some() || planned.method.is_none() {
            return None;
        }
        let case = self.plan.case_at(planned).ok()?;
        Some(origin_of(&case, sample.is_on_patches))
    }

    /// Says which settings the runs were varied from, and which of them were on patches.
    pub(crate) fn origin_words(&self) -> String {
        let Some(&method) = self.plan.trained_methods().first() else {
            return format!("method={DIRECT}");
        };
        let case = self.plan.side(method);
        let Some(values) = self.listed_where(|sample| sample.is_on_patches) else {
            return origin_of(&case, false).words();
        };
        let are_all_on_patches = self
            .runs()
            .filter(|(planned, sample)| {
                planned.method.is_some_and(Method::is_enriched) && sample.refused.is_none()
            })
            .all(|(_, sample)| sample.is_on_patches);
        let words = origin_of(&case, are_all_on_patches).words();
        if are_all_on_patches {
            words
        } else {
            format!("{words}, with runs on patches at {values}")
        }
    }

    /// Returns the vertex's number, counted from 1 through all the outlines.
    pub(crate) fn vertex_number(&self) -> usize {
        let outlines = &self.plan.case.draft.outlines;
        let vertex = self.plan.vertex;
        outlines[..vertex.outline]
            .iter()
            .map(|outline| outline.len())
            .sum::<usize>()
            + vertex.index
            + 1
    }

    /// Returns the name of a value, if a choice is varied.
    fn choice_name(&self, value: f64) -> Option<&'static str> {
        self.plan.varied.choices().get(value as usize).copied()
    }

    fn value_json(&self, value: f64) -> Value {
        self.choice_name(value)
            .map_or(json!(value), |name| json!(name))
    }

    /// Merges a run's place in the sweep, its sample and its origin into one object.
    fn run_json(&self, planned: PlannedRun, sample: &Sample) -> Value {
        let mut entry = json!({
            "value": self.value_json(planned.value),
            "method": method_name(planned.method),
            "seed": planned.seed,
        });
        for part in [json!(sample), json!(self.origin(planned, sample))] {
            if let Value::Object(fields) = part {
                for (key, value) in fields {
                    entry[key] = value;
                }
            }
        }
        entry
    }

    fn group_json(&self, group: &SeedGroup) -> Value {
        let mut entry = json!({
            "value": self.value_json(group.value),
            "method": method_name(group.method),
            "runs": group.samples.len(),
        });
        let spreads = [
            ("error", group.spread(|sample| sample.error)),
            ("error_h1", group.spread(|sample| sample.error_h1)),
            ("error_max", group.spread(|sample| sample.error_max)),
            ("gamma", group.spread(|sample| sample.gamma)),
        ];
        for (name, spread) in spreads {
            entry[name] = json!(spread.median);
            entry[format!("{name}_range")] = json!([spread.least, spread.greatest]);
        }
        let mut results = Vec::new();
        for (index, result) in self.plan.results().iter().enumerate() {
            let spread = group.spread(|sample| sample.result(index).value);
            results.push(json!({
                "name": result.name,
                "unit": result.unit,
                "value": spread.median,
                "value_range": [spread.least, spread.greatest],
            }));
        }
        entry["results"] = results.into();
        entry
    }

    pub(crate) fn report(&self) -> Value {
        let samples = self
            .runs()
            .map(|(planned, sample)| self.run_json(planned, sample));
        let medians = self.groups().map(|group| self.group_json(&group));
        let mut report = json!({
            "method": method_name(self.plan.trained_methods().first().copied()),
            "varied": self.plan.varied.name(),
            "vertex": self.vertex_number(),
            "samples": samples.collect::<Vec<_>>(),
            "medians": medians.collect::<Vec<_>>(),
            "is_finished": self.is_finished(),
        });
        let parameters = self.plan.given_parameters();
        if !parameters.is_empty() {
            report["parameters"] = json!(parameters);
        }
        if self.plan.varied == Varied::Angle {
            report["motion"] = json!(self.plan.motion);
        }
        report
    }

    /// Lists the columns of the table between those of the value and of the results.
    fn columns(&self) -> &'static [&'static str] {
        if self.plan.varied == Varied::Radius {
            RADIUS_COLUMNS
        } else if self.plan.is_direct() {
            DIRECT_COLUMNS
        } else {
            TRAINED_COLUMNS
        }
    }

    /// Returns a run's cell in one of those columns.
    fn cell_in(&self, column: &str, planned: PlannedRun, sample: &Sample) -> String {
        match column {
            "error" => cell(sample.error),
            "error_h1" => cell(sample.error_h1),
            "error_max" => cell(sample.error_max),
            "is_bound" => sample.is_bound.to_string(),
            "exponent" => cell(sample.exponent),
            "gamma" => cell(sample.gamma),
            "gamma_error" => cell(sample.gamma_error),
            "gamma_vertex" => self.vertex_number().to_string(),
            "direct_gamma" => cell(sample.direct_gamma),
            "peak_gradient" => cell(sample.peak_gradient.unwrap_or(f64::NAN)),
            "seconds" => cell(sample.seconds),
            "stopped" => sample.stopped.clone().unwrap_or_else(|| "refused".into()),
            "method" => method_name(planned.method).into(),
            "settings" => self
                .origin(planned, sample)
                .map_or_else(String::new, |origin| origin.settings()),
            "run_seed" => planned.seed.to_string(),
            _ => unreachable!("there is no column {column}"),
        }
    }

    /// Returns a run's value, and then its cells under [`Self::columns`].
    fn row(&self, planned: PlannedRun, sample: &Sample) -> Vec<String> {
        let value = self
            .choice_name(planned.value)
            .map_or_else(|| cell(planned.value), String::from);
        let cells = self
            .columns()
            .iter()
            .map(|column| self.cell_in(column, planned, sample));
        [value].into_iter().chain(cells).collect()
    }

    /// Returns the headings of the columns that hold the problem's results. Their prefixes keep a
    /// result's name from being taken for another column.
    fn result_headings(&self) -> Vec<String> {
        let mut headings = Vec::new();
        for result in self.plan.results() {
            let heading = result_heading(result);
            for prefix in ["result", "result_error", "direct_result"] {
                headings.push(text_cell(&format!("{prefix}: {heading}")));
            }
        }
        headings
    }

    /// Returns a run's cells under [`Self::result_headings`].
    fn result_cells(&self, sample: &Sample) -> Vec<String> {
        let mut cells = Vec::new();
        for index in 0..self.plan.results().len() {
            let own = sample.result(index);
            cells.extend([own.value, own.error, sample.direct_result(index)].map(cell));
        }
        cells
    }

    /// Writes a CSV file, with a row for each run.
    pub(crate) fn table(&self) -> Vec<u8> {
        let mut header = vec![self.plan.varied.name()];
        header.extend(self.columns().iter().map(|&column| column.to_owned()));
        header.extend(self.result_headings());
        let rows = self.runs().map(|(planned, sample)| {
            [self.row(planned, sample), self.result_cells(sample)].concat()
        });
        csv(&header, rows)
    }
}
