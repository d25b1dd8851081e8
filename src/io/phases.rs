//! The horizontal axis of the plots of training, on which each phase has a stretch of its own.

use std::collections::BTreeMap;

use super::chart::{Chart, Mark, Pen, Stretch};
use crate::numerics::train::{History, Phase, Plan, Record};

/// Each phase counts its steps from a multiple of this, which no phase reaches.
const SPAN: f64 = 1e12;
/// Interventions closer together than this many steps are one gesture, with one mark.
const GESTURE: usize = 50;

pub(crate) struct PhaseAxis {
    /// Each phase has the most steps that any of the runs has taken in it, or will take. The map is
    /// empty on an axis of time.
    lengths: BTreeMap<Phase, usize>,
}

/// Splits a run's records into its phases.
fn phases(records: &[Record]) -> impl Iterator<Item = &[Record]> {
    records.chunk_by(|a, b| a.phase == b.phase)
}

impl PhaseAxis {
    #[cfg(feature = "gui")]
    pub(crate) fn of_time() -> Self {
        Self {
            lengths: BTreeMap::new(),
        }
    }

    /// Makes an axis with room for some runs, and for the phases that a run under way has yet to
    /// play.
    pub(crate) fn of_steps<'a>(
        runs: impl IntoIterator<Item = &'a History>,
        to_come: Option<&Plan>,
    ) -> Self {
        let mut lengths: BTreeMap<_, _> = to_come.into_iter().flat_map(Plan::phases).collect();
        for history in runs {
            for phase in phases(&history.records) {
                let first = &phase[0];
                let last = &phase[phase.len() - 1];
                let length = lengths.entry(first.phase).or_insert(1);
                *length = last.iteration.saturating_sub(first.iteration).max(*length);
            }
        }
        Self { lengths }
    }

    fn start(&self, phase: Phase) -> f64 {
        SPAN * self.lengths.range(..phase).count() as f64
    }

    /// Returns the place of one of a run's records on the axis.
    pub(crate) fn place(&self, records: &[Record], record: &Record) -> f64 {
        if self.lengths.is_empty() {
            return record.seconds;
        }
        let first = records
            .get(records.partition_point(|other| other.phase < record.phase))
            .unwrap_or(record);
        self.start(record.phase) + record.iteration.saturating_sub(first.iteration) as f64
    }

    #[cfg(feature = "gui")]
    pub(crate) fn points(
        &self,
        records: &[Record],
        value: impl Fn(&Record) -> f64,
    ) -> Vec<[f64; 2]> {
        records
            .iter()
            .map(|record| [self.place(records, record), value(record)])
            .collect()
    }

    /// Gives each phase its stretch: by steps, or on an axis of time by the seconds of `records`.
    fn stretches(&self, records: &[Record]) -> Vec<Stretch> {
        let mut stretches = Vec::new();
        if self.lengths.is_empty() {
            for phase in phases(records) {
                stretches.push(Stretch {
                    name: phase[0].phase.title(),
                    from: phase[0].seconds,
                    to: phase[phase.len() - 1].seconds,
                });
            }
        }
        for (&phase, &length) in &self.lengths {
            let from = self.start(phase);
            stretches.push(Stretch {
                name: phase.title(),
                from,
                to: from + length as f64,
            });
        }
        stretches
    }

    /// Marks where a run's penalties grew, and where the user intervened.
    fn marks(&self, history: &History) -> Vec<Mark> {
        let records = &history.records;
        let mut marks = Vec::new();
        for pair in records.windows(2) {
            let is_lbfgs = pair.iter().all(|record| record.phase == Phase::Lbfgs);
            if is_lbfgs && pair[0].stage != pair[1].stage {
                marks.push(Mark {
                    at: self.place(records, &pair[1]),
                    colour: Pen::Faint,
                });
            }
        }
        let gestures = history.interventions.chunk_by(|a, b| {
            a.control == b.control && b.value.is_some() && b.iteration < a.iteration + GESTURE
        });
        for gesture in gestures {
            let first_after =
                records.partition_point(|record| record.iteration < gesture[0].iteration);
            if let Some(record) = records.get(first_after) {
                marks.push(Mark {
                    at: self.place(records, record),
                    colour: Pen::Warning,
                });
            }
        }
        marks
    }

    /// Names the phases on a chart, and adds the marks of a run.
    pub(crate) fn dress(&self, mut chart: Chart, history: Option<&History>) -> Chart {
        chart.is_stretched = !self.lengths.is_empty();
        if !chart.is_stretched {
            chart.across = "seconds";
        }
        chart.stretches = self.stretches(history.map_or(&[], |history| &history.records));
        if let Some(history) = history {
            chart.marks.extend(self.marks(history));
        }
        chart
    }
}
