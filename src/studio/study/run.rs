//! This module holds what the window knows of one run, and gives the run its name.

use crate::io::chart::Pen;
use crate::io::{Case, Outcome};
use crate::jobs::worker::Snapshot;
use crate::model::Draft;
use crate::notation;
use crate::notation::Choice;
use crate::numerics::measure::Errors;
use crate::numerics::train::{
    Budget, Enrichment, History, Recipe, Record, Steering, TimelineFrame,
};

/// A run that has taken longer than this is work that should not be lost unasked.
const WORTH_SAVING: f64 = 20.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::studio) enum Playback {
    Playing,
    Paused,
    /// The run stopped by itself, or broke.
    Over,
}

pub(in crate::studio) struct Training {
    pub(in crate::studio) ticket: u64,
    /// Runs count from 1, in the order in which they were made.
    pub(in crate::studio) number: usize,
    pub(in crate::studio) name: String,
    pub(in crate::studio) case: Case,
    pub(super) posed: Draft,
    pub(in crate::studio) playback: Playback,
    /// This says whether the training thread has it.
    pub(super) is_live: bool,
    pub(super) budget: Budget,
    pub(in crate::studio) snapshot: Option<Snapshot>,
    /// This says whether its curves are drawn while it is only kept.
    pub(in crate::studio) overlaid: bool,
    /// It had trained for so many seconds when it was last saved.
    pub(in crate::studio) saved: f64,
    /// These are the errors at those moments of its timeline that have been measured, in their
    /// order.
    pub(in crate::studio) errors: Vec<(Record, Errors)>,
}

impl Training {
    pub(in crate::studio) fn pen(&self) -> Pen {
        Pen::of_method(self.case.plan().method)
    }

    /// Returns the error of the direct solve that has measured it.
    pub(in crate::studio) fn floor(&self) -> f64 {
        let latest = self.outcome().zip(self.samples().last());
        latest.map_or(0.0, |(outcome, record)| {
            outcome.termination.estimate - record.error
        })
    }

    /// Writes one of its errors. Near that of the direct solve, only a bound is known.
    pub(in crate::studio) fn written_error(&self, error: f64) -> String {
        if error.is_nan() {
            "…".into()
        } else if error < 3.0 * self.floor() {
            format!(
                "< {}",
                notation::scientific(notation::rounded_up(error + self.floor()), 1)
            )
        } else {
            notation::scientific(error, 2)
        }
    }

    /// Returns its name with its number, which tells it from other runs of that name.
    pub(in crate::studio) fn title(&self) -> String {
        format!("{} (run {})", self.name, self.number)
    }

    /// Returns the moments of which the solution has been kept.
    pub(in crate::studio) fn frames(&self) -> &[TimelineFrame] {
        self.history().map_or(&[], |history| &history.timeline.0)
    }

    pub(super) fn has_errors_at(&self, iteration: usize) -> bool {
        self.errors
            .iter()
            .any(|(known, _)| known.iteration == iteration)
    }

    /// Notes the errors of one moment, and forgets those of moments that the timeline has dropped.
    pub(super) fn note_errors(&mut self, record: &Record, errors: Errors) {
        let frames = self.frames().iter();
        let kept: Vec<_> = frames.map(|(frame, _)| frame.iteration).collect();
        self.errors
            .retain(|(known, _)| kept.contains(&known.iteration));
        let place = self
            .errors
            .partition_point(|(known, _)| known.iteration < record.iteration);
        self.errors.insert(place, (record.clone(), errors));
    }

    pub(in crate::studio) fn outcome(&self) -> Option<&Outcome> {
        self.snapshot.as_ref().map(|snapshot| &snapshot.outcome)
    }

    pub(in crate::studio) fn history(&self) -> Option<&History> {
        self.outcome().map(|outcome| &outcome.history)
    }

    pub(in crate::studio) fn samples(&self) -> &[Record] {
        self.history().map_or(&[], |history| &history.records)
    }

    pub(in crate::studio) fn is_untrained(&self) -> bool {
        self.samples().len() <= 1
    }

    pub(in crate::studio) fn is_under_way(&self) -> bool {
        self.is_live && self.playback != Playback::Over
    }

    /// Lists the index of each singular function whose γ the user holds, with that γ.
    pub(in crate::studio) fn held_gammas(&self) -> Vec<(usize, f64)> {
        let interventions = self
            .history()
            .map_or(&[][..], |history| &history.interventions);
        Steering::after(interventions).held().collect()
    }

    pub(in crate::studio) fn is_unsaved_work(&self) -> bool {
        self.samples()
            .last()
            .is_some_and(|now| now.seconds - self.saved > WORTH_SAVING)
    }

    /// Returns the run after so many seconds of training, or else as it stands.
    pub(in crate::studio) fn at(&self, moment: Option<f64>) -> Option<&TimelineFrame> {
        self.history()?
            .timeline
            .at_time(moment.unwrap_or(f64::INFINITY))
    }
}

/// Names a run by its method, and by the settings most likely to tell two runs apart.
pub(in crate::studio) fn run_name(case: &Case) -> String {
    let plan = case.plan();
    let enriched = plan.method.is_enriched();
    let mut parts: Vec<String> = vec![case.title_of(plan.method).into()];
    if enriched && plan.enrichment == Enrichment::Cutoff {
        parts.push("cut-off".into());
    }
    if plan.recipe == Recipe::Paper {
        parts.push(plan.recipe.name().into());
    }
    if enriched && !plan.corners_off.is_empty() {
        parts.push(format!("{} off", plan.corners_off.len()));
    }
    if case.settings.layers.is_some() && plan.layers.len() < 5 {
        let layers: Vec<String> = plan.layers.iter().map(usize::to_string).collect();
        parts.push(layers.join("-"));
    }

    if plan.seed != 0 {
        parts.push(format!("seed {}", plan.seed));
    }
    parts.join(", ")
}
