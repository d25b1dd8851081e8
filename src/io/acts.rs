//! The horizontal axis of the plots of training, on which each act has a stretch of its own.

use std::collections::BTreeMap;

use super::chart::{Chart, Mark, Pen, Stretch};
use crate::numerics::train::{Act, History, Plan, Record};

/// Each act counts its steps from a multiple of this, which no act reaches.
const SPAN: f64 = 1e12;
/// Interventions closer together than this many steps are one gesture, with one mark.
const GESTURE: usize = 50;

pub(crate) struct ActAxis {
    /// The most steps that any of the runs has taken in each act, or will take. It is empty on an axis of time.
    lengths: BTreeMap<Act, usize>,
}

fn acts(records: &[Record]) -> impl Iterator<Item = &[Record]> {
    records.chunk_by(|a, b| a.act == b.act)
}

impl ActAxis {
    #[cfg(feature = "gui")]
    pub(crate) fn of_time() -> Self {
        Self { lengths: BTreeMap::new() }
    }

    /// With room for some runs, and for the acts that a run under way has yet to play.
    pub(crate) fn of_steps<'a>(runs: impl IntoIterator<Item = &'a History>, to_come: Option<&Plan>) -> Self {
        let mut lengths: BTreeMap<_, _> = to_come.into_iter().flat_map(Plan::acts).collect();
        for act in runs.into_iter().flat_map(|history| acts(&history.records)) {
            let length = lengths.entry(act[0].act).or_insert(1);
            *length = (act[act.len() - 1].iteration.saturating_sub(act[0].iteration)).max(*length);
        }
        Self { lengths }
    }

    fn start(&self, act: Act) -> f64 {
        SPAN * self.lengths.range(..act).count() as f64
    }

    /// Where a record of a run stands.
    pub(crate) fn place(&self, records: &[Record], record: &Record) -> f64 {
        if self.lengths.is_empty() {
            return record.seconds;
        }
        let first = records.get(records.partition_point(|other| other.act < record.act)).unwrap_or(record);
        self.start(record.act) + record.iteration.saturating_sub(first.iteration) as f64
    }

    #[cfg(feature = "gui")]
    pub(crate) fn points(&self, records: &[Record], value: impl Fn(&Record) -> f64) -> Vec<[f64; 2]> {
        records.iter().map(|record| [self.place(records, record), value(record)]).collect()
    }

    /// Names the acts on a chart, and marks where a run's penalties grew and where it was interfered with.
    pub(crate) fn dress(&self, mut chart: Chart, history: Option<&History>) -> Chart {
        let (records, interventions) = history.map_or((&[][..], &[][..]), |run| (&run.records, &run.interventions));
        let stretch = |act: Act, from, to| Stretch { name: act.title(), from, to };
        chart.is_stretched = !self.lengths.is_empty();
        if chart.is_stretched {
            let of_act =
                |(&act, &length): (&Act, &usize)| stretch(act, self.start(act), self.start(act) + length as f64);
            chart.stretches = self.lengths.iter().map(of_act).collect();
        } else {
            chart.across = "seconds";
            chart.stretches =
                acts(records).map(|act| stretch(act[0].act, act[0].seconds, act[act.len() - 1].seconds)).collect();
        }
        let mark = |record: &Record, colour| Mark { at: self.place(records, record), colour };
        let grown = records
            .windows(2)
            .filter(|pair| pair[0].act == Act::Lbfgs && pair[1].act == Act::Lbfgs && pair[0].stage != pair[1].stage);
        chart.marks.extend(grown.map(|pair| mark(&pair[1], Pen::Faint)));
        let gestures =
            interventions.chunk_by(|a, b| a.dial == b.dial && b.value.is_some() && b.iteration < a.iteration + GESTURE);
        let first_after = |iteration| records.get(records.partition_point(|record| record.iteration < iteration));
        chart.marks.extend(gestures.filter_map(|gesture| Some(mark(first_after(gesture[0].iteration)?, Pen::Warning))));
        chart
    }
}
