//! The curves of a training run, kept to a bounded length.

use serde::{Deserialize, Serialize};

use super::{Intervention, Loss, Phase, Timeline};

/// A healthy run's error wanders by less than this factor.
const RELAPSE: f64 = 10.0;
/// Below this error, any wandering is harmless.
const HARMLESS: f64 = 1e-4;
/// A run has learned nothing if it ends above this error. The error of u = 0 is one.
const UNLEARNT: f64 = 0.5;
/// Each phase keeps at most this many records.
const CAPACITY: usize = 400;

/// A record is the state of a run after some iterations.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) iteration: usize,
    /// This is the time spent in steps, so pauses do not count.
    pub(crate) seconds: f64,
    /// Stages count from 0. Each has a loss of its own, with other penalties or more points.
    pub(crate) stage: usize,
    pub(crate) phase: Phase,
    /// The loss is scaled as for a network whose output has unit size.
    pub(crate) loss: Loss,
    /// This is the relative L² distance from the reference solution, or the relative error of the
    /// worst eigenvalue.
    pub(crate) error: f64,
    /// These are extracted from u, in the user's units, one for each singular function. They are
    /// those of the first eigenmode, and on a prism the root mean squares along the edges.
    pub(crate) gammas: Vec<f64>,
    /// These are the model's own coefficients, if it has any, listed like `gammas`. That of a
    /// corner with no functions is NaN.
    pub(crate) trained: Vec<f64>,
    pub(crate) eigenvalues: Vec<f64>,
}

impl Record {
    /// Returns the model's own coefficient of a singular function, or NaN if it has none.
    pub(crate) fn trained_gamma(&self, term: usize) -> f64 {
        self.trained.get(term).copied().unwrap_or(f64::NAN)
    }
}

/// The history is all that a run remembers of its way. It is empty for the direct solve.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct History {
    /// The last one is the present.
    pub(crate) records: Vec<Record>,
    pub(crate) timeline: Timeline,
    pub(crate) interventions: Vec<Intervention>,
}

/// A warning says what has gone wrong in a run that has no fault to show for it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Warning {
    /// The error has grown tenfold since this step, although the loss has fallen. The network is
    /// fitting its points, and hides its misfit between them.
    Overfitted { since: usize, error: f64 },
    /// The result is hardly nearer than u = 0.
    LearnedNothing { cure: &'static str },
}

/// Returns the index of the record that a curve can best do without, in the phase that has the most
/// records.
pub(super) fn most_crowded(records: &[&Record]) -> Option<usize> {
    let mut longest = 0..0;
    let mut start = 0;
    for phase in records.chunk_by(|a, b| a.phase == b.phase) {
        if phase.len() >= longest.len() {
            longest = start..start + phase.len();
        }
        start += phase.len();
    }
    let phase = &records[longest.clone()];
    let inner = 1..phase.len().checked_sub(1)?;
    let k = inner.min_by(|&a, &b| gap_without(phase, a).total_cmp(&gap_without(phase, b)))?;
    Some(longest.start + k)
}

/// Returns the gap that a phase's curve would have without its record `k`. Gaps are measured in the
/// root of the steps, so that the first steps stay close together. One across two stages counts
/// fourfold, so that the ends of a stage go last.
fn gap_without(phase: &[&Record], k: usize) -> f64 {
    let place = |k: usize| (phase[k].iteration.saturating_sub(phase[0].iteration) as f64).sqrt();
    let gap = place(k + 1) - place(k - 1);
    if phase[k - 1].stage == phase[k + 1].stage {
        gap
    } else {
        gap * 4.0
    }
}

impl History {
    /// Adds a record, in the place of any of the same iteration. A full phase loses another.
    pub(super) fn push(&mut self, record: Record) {
        let records = &mut self.records;
        records.pop_if(|last| last.iteration == record.iteration);
        let of_phase = records.iter().filter(|other| other.phase == record.phase);
        let is_full = of_phase.count() >= CAPACITY;
        records.push(record);
        let first = records.len().saturating_sub(CAPACITY + 1);
        if is_full && let Some(k) = most_crowded(&records[first..].iter().collect::<Vec<_>>()) {
            records.remove(first + k);
        }
    }

    /// Returns the iteration at which the present phase began.
    pub(crate) fn phase_start(&self) -> usize {
        let phase = self.records.chunk_by(|a, b| a.phase == b.phase).next_back();
        phase.map_or(0, |phase| phase[0].iteration)
    }

    /// Returns the present loss divided by that of `steps` ago, if the phase is that old.
    pub(super) fn fall_over(&self, steps: usize) -> Option<f64> {
        let now = self.records.last()?;
        let then = self
            .records
            .iter()
            .rfind(|then| then.iteration + steps <= now.iteration)?;
        (then.phase == now.phase).then(|| now.loss.total() / then.loss.total())
    }

    /// Returns the warning for a run that is `over`, or for one that may still learn.
    pub(crate) fn warning(&self, over: bool) -> Option<Warning> {
        // A user who has interfered knows why the error has grown.
        if !self.interventions.is_empty() {
            return None;
        }
        let first = self.records.first()?;
        let now = self.records.last()?;
        let best = self
            .records
            .iter()
            .filter(|record| record.error > 0.0)
            .min_by(|a, b| a.error.total_cmp(&b.error))?;
        let is_unlearnt = over && now.iteration > 0 && now.error > UNLEARNT;
        let had_learnt = !is_unlearnt || best.error < UNLEARNT;
        if had_learnt
            && now.error > (RELAPSE * best.error).max(HARMLESS)
            && now.loss.total() < best.loss.total()
        {
            return Some(Warning::Overfitted {
                since: best.iteration,
                error: best.error,
            });
        }
        let cure = if now.loss.total() < HARMLESS * first.loss.total() {
            "its loss is small, so its points miss the data: give more points"
        } else if now.phase == Phase::LeastSquares {
            "no polynomial follows these data: use a method with a network"
        } else {
            "train for longer, or give wider layers and more points"
        };
        is_unlearnt.then_some(Warning::LearnedNothing { cure })
    }
}

impl Warning {
    /// Says what has happened, and what to change.
    pub(crate) fn words(self) -> String {
        match self {
            Self::Overfitted { since, error } => {
                format!(
                    "the error was {error:.1e} at step {since}. The network has since overfitted: \
                     give more points"
                )
            }
            Self::LearnedNothing { cure } => {
                format!("the run has learned nothing, and is hardly nearer than u = 0; {cure}")
            }
        }
    }
}

#[cfg(test)]
#[test]
fn each_phase_keeps_its_first_steps_and_its_ends() {
    let mut history = History::default();
    let phase = |iteration| [Phase::Adam, Phase::Lbfgs, Phase::Newton][iteration / 10_000];
    for iteration in 0..20_030 {
        history.push(Record {
            iteration,
            phase: phase(iteration),
            ..Record::default()
        });
    }
    let phases: Vec<_> = history
        .records
        .chunk_by(|a, b| a.phase == b.phase)
        .collect();
    assert_eq!(
        phases.iter().map(|phase| phase.len()).collect::<Vec<_>>(),
        [CAPACITY, CAPACITY, 30]
    );
    for phase in &phases[..2] {
        let steps: Vec<_> = phase
            .iter()
            .map(|record| record.iteration % 10_000)
            .collect();
        assert_eq!(
            (&steps[..4], steps[CAPACITY - 1]),
            (&[0, 1, 2, 3][..], 9999)
        );
        assert!(
            steps.windows(2).all(|pair| pair[1] - pair[0] < 100),
            "{steps:?}"
        );
    }
}
