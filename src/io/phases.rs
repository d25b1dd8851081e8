//! The horizontal axis of the plots of training, on which each phase has a stretch of its own.

use std::collections::BTreeMap;

use super::chart::{Chart, Mark, Pen, Stretch};
use crate::numerics::train::{History, Phase, Plan, Record};

/// Each phase counts its steps from a multiple of this, which no phase reaches.
const SPAN: f64 = 1e12;
/// Interventions closer together than this many steps are one gesture, with one mark.
const GESTURE: usize = 50;

pub(crate) struct PhaseAxis {
    /// The most steps that any of the runs has taken in each phase, or will take. It is empty on an
    /// axis of time.
    lengths: BTreeMap<Phase, usize>,
}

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

    /// With room for some runs, and for the phases that a run under way has yet to play.
    pub(crate) fn of_steps<'a>(
        runs: impl IntoIterator<Item = &'a History>,
        to_come: Option<&Plan>,
    ) -> Self {
        let mut lengths: BTreeMap<_, _> = to_come.into_iter().flat_map(Plan::phases).collect();
        for phase in runs
            .into_iter()
            .flat_map(|history| phases(&history.records))
        {
            let length = lengths.entry(phase[0].phase).or_insert(1);
            *length = (phase[phase.len() - 1]
                .iteration
                .saturating_sub(phase[0].iteration))
            .max(*length);
        }
        Self { lengths }
    }

    fn start(&self, phase: Phase) -> f64 {
        SPAN * self.lengths.range(..phase).count() as f64
    }

    /// Where a record of a run stands.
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

    /// Names the acts on a chart, and marks where a run's penalties grew and where it was
    /// interfered with.
    pub(crate) fn dress(&self, mut chart: Chart, history: Option<&History>) -> Chart {
        let (records, interventions) =
            history.map_or((&[][..], &[][..]), |run| (&run.records, &run.interventions));
        let stretch = |phase: Phase, from, to| Stretch {
            name: phase.title(),
            from,
            to,
        };
        chart.is_stretched = !self.lengths.is_empty();
        if chart.is_stretched {
            let of_phase = |(&phase, &length): (&Phase, &usize)| {
                stretch(phase, self.start(phase), self.start(phase) + length as f64)
            };
            chart.stretches = self.lengths.iter().map(of_phase).collect();
        } else {
            chart.across = "seconds";
            chart.stretches = phases(records)
                .map(|phase| {
                    stretch(
                        phase[0].phase,
                        phase[0].seconds,
                        phase[phase.len() - 1].seconds,
                    )
                })
                .collect();
        }
        let mark = |record: &Record, colour| Mark {
            at: self.place(records, record),
            colour,
        };
        let grown = records.windows(2).filter(|pair| {
            pair[0].phase == Phase::Lbfgs
                && pair[1].phase == Phase::Lbfgs
                && pair[0].stage != pair[1].stage
        });
        chart
            .marks
            .extend(grown.map(|pair| mark(&pair[1], Pen::Faint)));
        let gestures = interventions.chunk_by(|a, b| {
            a.control == b.control && b.value.is_some() && b.iteration < a.iteration + GESTURE
        });
        let first_after =
            |iteration| records.get(records.partition_point(|record| record.iteration < iteration));
        chart
            .marks
            .extend(gestures.filter_map(|gesture| {
                Some(mark(first_after(gesture[0].iteration)?, Pen::Warning))
            }));
        chart
    }
}
