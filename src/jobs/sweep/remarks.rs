//! What a sweep must own up to: values with no run, runs that failed, and runs that were not made.

use super::{Sample, Swept, Varied};
use crate::notation::{Choice, quoted};
use crate::numerics::Stopped;

/// Some runs of a sweep have a trouble for the same reason.
struct SharedReason {
    why: String,
    values: Vec<f64>,
}

impl Swept {
    pub(crate) fn is_finished(&self) -> bool {
        self.samples.len() >= self.plan.count()
    }

    /// Says how far the sweep has come, as in `3 of 7 runs`.
    pub(crate) fn progress_words(&self) -> String {
        format!("{} of {} runs", self.samples.len(), self.plan.count())
    }

    /// Lists the values at which some sample meets a condition.
    pub(super) fn values_where(&self, condition: impl Fn(&Sample) -> bool) -> Vec<f64> {
        let mut values: Vec<_> = self
            .runs()
            .filter(|(_, sample)| condition(sample))
            .map(|(planned, _)| planned.value)
            .collect();
        values.dedup();
        values
    }

    /// Writes some of the values between commas.
    fn listed(&self, values: &[f64]) -> String {
        let varied = &self.plan.varied;
        let words: Vec<_> = values.iter().map(|&value| varied.written(value)).collect();
        words.join(", ")
    }

    /// Writes the values at which some sample meets a condition, if there are any.
    pub(crate) fn listed_where(&self, condition: impl Fn(&Sample) -> bool) -> Option<String> {
        let values = self.values_where(condition);
        (!values.is_empty()).then(|| self.listed(&values))
    }

    /// Groups the values by the reason that their samples give.
    fn reasons(&self, reason: impl Fn(&Sample) -> Option<String>) -> Vec<SharedReason> {
        let mut reasons = Vec::<SharedReason>::new();
        for (planned, sample) in self.runs() {
            let Some(why) = reason(sample) else { continue };
            match reasons.iter_mut().find(|known| known.why == why) {
                Some(known) if known.values.contains(&planned.value) => {}
                Some(known) => known.values.push(planned.value),
                None => reasons.push(SharedReason {
                    why,
                    values: vec![planned.value],
                }),
            }
        }
        reasons
    }

    /// Writes a sentence for each reason for which a value has no run.
    pub(crate) fn refusals(&self) -> Vec<String> {
        self.reasons(|sample| sample.refused.clone())
            .iter()
            .map(|reason| format!("No run at {}: {}.", self.listed(&reason.values), reason.why))
            .collect()
    }

    /// Writes a sentence for each reason for which a run lacks one of the problem's results.
    pub(crate) fn missing_results(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for (index, result) in self.plan.results().iter().enumerate() {
            let name = quoted(&result.name);
            for reason in self.reasons(|sample| sample.results.get(index)?.fault.clone()) {
                let values = self.listed(&reason.values);
                sentences.push(format!("No value of {name} at {values}: {}.", reason.why));
            }
        }
        sentences
    }

    /// Writes the values at which a direct solve has missed its tolerance, if there are any. That of
    /// a radius is only an aim, since it is far finer than its peak needs.
    pub(crate) fn unconverged(&self) -> Option<String> {
        if !self.plan.is_direct() || self.plan.varied == Varied::Radius {
            return None;
        }
        self.listed_where(|sample| {
            sample
                .stopped
                .as_deref()
                .is_some_and(|stopped| stopped != Stopped::Converged.name())
        })
    }

    /// Writes a sentence for each way in which a plot of the sweep lacks a point or may mislead.
    #[cfg(feature = "gui")]
    pub(crate) fn caveats(&self) -> Vec<String> {
        let mut sentences = self.refusals();
        if let Some(values) = self.listed_where(|sample| !sample.is_sound()) {
            sentences.push(format!("A run at {values} diverged, and is left out."));
        }
        if let Some(values) = self.unconverged() {
            sentences.push(format!(
                "At {values} the solve missed its tolerance, so it has fewer digits."
            ));
        }
        let unbounded =
            self.listed_where(|sample| sample.peak_gradient.is_some_and(f64::is_infinite));
        if let Some(values) = unbounded {
            sentences.push(format!(
                "At {values} the peak is unbounded, so it is not plotted."
            ));
        }
        if let Some(values) = self.listed_where(|sample| sample.is_bound) {
            sentences.push(format!(
                "At {values} the error is near the direct solve's own, so it is only a bound."
            ));
        }
        sentences
    }
}
