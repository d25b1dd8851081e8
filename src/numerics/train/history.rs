//! The curve of a training run, kept to a bounded length.

use super::Loss;

/// A healthy run's error wanders by less than this factor, or below this level.
const RELAPSE: f64 = 10.0;
const HARMLESS: f64 = 1e-4;
/// A loss that changes by less than `LEVEL` over so many iterations has nothing left to gain. Shorter pauses do end.
const PLATEAU: usize = 300;
const LEVEL: f64 = 0.02;

/// The state of a run after some iterations.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Record {
    pub(crate) iteration: usize,
    /// Spent in steps, so pauses do not count.
    pub(crate) seconds: f64,
    /// From 0. Each stage has a loss of its own: other penalties, or more points.
    pub(crate) stage: usize,
    /// For a network's output of unit size.
    pub(crate) loss: Loss,
    /// The relative L² distance from the direct solve, or that of the worst eigenvalue.
    pub(crate) error: f64,
    /// In the user's units, one for each singular function. They are those of the first eigenmode, and on
    /// a prism the root mean squares along the edges.
    pub(crate) gammas: Vec<f64>,
    pub(crate) eigenvalues: Vec<f64>,
}

/// The record with the least error, if the error has since grown tenfold although the loss has fallen. The network is
/// then fitting its points, and hides its misfit between them.
pub(crate) fn relapse(records: &[Record]) -> Option<&Record> {
    let now = records.last()?;
    let best = records.iter().filter(|record| record.error > 0.0).min_by(|a, b| a.error.total_cmp(&b.error))?;
    (now.error > (RELAPSE * best.error).max(HARMLESS) && now.loss.total() < best.loss.total()).then_some(best)
}

/// Evenly spaced records from the first on, and always the last.
#[derive(Clone, Debug)]
pub(super) struct History {
    records: Vec<Record>,
    /// The least number of iterations between two records that stay.
    stride: usize,
}

impl History {
    const CAPACITY: usize = 400;

    /// Goes on from the records of an earlier history, if any.
    pub(super) fn new(records: Vec<Record>) -> Self {
        let gaps = records.windows(2).rev().skip(1).map(|pair| pair[1].iteration.saturating_sub(pair[0].iteration));
        Self { stride: gaps.min().unwrap_or(1).max(1), records }
    }

    pub(super) fn push(&mut self, record: Record) {
        // The last record is there only for being the last, unless it is a stride past the one before.
        let passing =
            matches!(&self.records[..], [.., before, last] if last.iteration < before.iteration + self.stride);
        if passing || self.records.last().is_some_and(|last| last.iteration == record.iteration) {
            self.records.pop();
        }
        if self.records.len() >= Self::CAPACITY {
            *self = Self::new(self.records.drain(..).step_by(2).collect());
        }
        self.records.push(record);
    }

    pub(super) fn has_levelled_off(&self) -> bool {
        let Some(now) = self.records.last() else { return false };
        let then = self.records.iter().rfind(|then| then.iteration + PLATEAU <= now.iteration);
        then.is_some_and(|then| (now.loss.total() - then.loss.total()).abs() < LEVEL * then.loss.total())
    }

    pub(super) fn records(&self) -> &[Record] {
        &self.records
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_run_keeps_its_ends_and_an_even_spread() {
        let mut history = History::new(Vec::new());
        for iteration in 0..=100_003 {
            history.push(Record { iteration, ..Record::default() });
            assert!(history.records().len() <= History::CAPACITY);
        }
        let (last, rest) = history.records().split_last().unwrap();
        assert_eq!(last.iteration, 100_003);
        assert!(rest.len() >= History::CAPACITY / 2);
        assert!(rest.iter().enumerate().all(|(k, record)| record.iteration == 256 * k));
    }
}
