//! The method and the settings that made a result, as every report and table states them.

use serde::Serialize;

use crate::io::{Outcome, writer};
use crate::notation::{Choice, exact};
use crate::numerics::train::{Plan, SETTINGS, Situation, Value};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Origin {
    /// The method is `direct`, or a method of training.
    pub(crate) method: &'static str,
    #[serde(serialize_with = "as_object")]
    settings: Vec<(&'static str, Value)>,
}

fn as_object<S: serde::Serializer>(
    settings: &[(&str, Value)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(settings.iter().map(|(key, value)| (key, value)))
}

fn written(value: &Value) -> String {
    match value {
        Value::Whole(number) => number.to_string(),
        Value::Real(number) => exact(*number),
        Value::Widths(widths) => {
            let widths: Vec<_> = widths.iter().map(usize::to_string).collect();
            widths.join("/")
        }
        Value::Choice(name) => (*name).into(),
    }
}

impl Origin {
    /// Collects the settings that bear on a method.
    pub(crate) fn of_plan(plan: &Plan, situation: Situation) -> Self {
        let used = SETTINGS
            .iter()
            .filter(|setting| (setting.is_shown)(situation));
        let mut settings: Vec<_> = used
            .filter_map(|setting| Some((setting.key, (setting.in_force)(plan)?)))
            .collect();
        if !plan.corners_off.is_empty() {
            settings.push(("corners_off", Value::Widths(plan.corners_off.clone())));
        }
        Self {
            method: plan.method.name(),
            settings,
        }
    }

    /// Settings that were left open are given as they began, except that a run which has moved to
    /// patches says so.
    pub(crate) fn new(outcome: &Outcome) -> Self {
        let mut origin = if outcome.is_trained() {
            Self::of_plan(&outcome.plan(), outcome.case.situation())
        } else {
            Self {
                method: "direct",
                settings: Vec::new(),
            }
        };
        if let Some(tolerance) = outcome.termination.tolerance {
            origin.settings.push(("tolerance", Value::Real(tolerance)));
        }
        origin
    }

    /// Writes the settings as in `layers=16/16 seed=0`, with nothing that a table would have to
    /// quote.
    pub(crate) fn settings(&self) -> String {
        let words: Vec<_> = self
            .settings
            .iter()
            .map(|(key, value)| format!("{key}={}", written(value)))
            .collect();
        words.join(" ")
    }

    pub(crate) fn words(&self) -> String {
        format!("method={} {}", self.method, self.settings())
            .trim_end()
            .into()
    }
}

/// Writes one line for a format that has comments. It holds none of the user's text.
pub(super) fn remark(outcome: &Outcome) -> String {
    format!(
        "Made with {}, error_estimate={:.1e}",
        Origin::new(outcome).words(),
        outcome.termination.estimate
    )
}

/// Writes the problem file of a result. What was left open stays open, so it is only remarked.
pub(super) fn problem_file(outcome: &Outcome) -> String {
    let mut case = crate::io::Case::clone(&outcome.case);
    if outcome.is_trained() && case.settings.method.is_none() {
        case.settings.method = Some(case.plan().method);
    }
    format!(
        "{}# Made with {}\n",
        writer::write(&case),
        Origin::new(outcome).words()
    )
}
