//! The method and the settings that made a result, as every report and table states them.

use serde::Serialize;

use crate::io::{Outcome, writer};
use crate::notation::{Choice, exact};
use crate::numerics::train::{Plan, SETTINGS, Situation, Value};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Origin {
    /// `direct`, or a method of training.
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

impl Origin {
    /// The settings that bear on a method.
    pub(crate) fn of_plan(plan: &Plan, situation: Situation) -> Self {
        let used = SETTINGS
            .iter()
            .filter(|setting| (setting.is_shown)(situation));
        let mut settings: Vec<_> = used
            .filter_map(|setting| Some((setting.key, (setting.in_force)(plan)?)))
            .collect();
        settings.extend(
            (!plan.corners_off.is_empty())
                .then(|| ("corners_off", Value::Widths(plan.corners_off.clone()))),
        );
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
        origin.settings.extend(
            outcome
                .termination
                .tolerance
                .map(|tolerance| ("tolerance", Value::Real(tolerance))),
        );
        origin
    }

    /// As in `layers=16/16 seed=0`, with nothing that a table would have to quote.
    pub(crate) fn settings(&self) -> String {
        let word = |(key, value): &(&str, Value)| match value {
            Value::Whole(number) => format!("{key}={number}"),
            Value::Real(number) => format!("{key}={}", exact(*number)),
            Value::Widths(widths) => {
                format!(
                    "{key}={}",
                    widths
                        .iter()
                        .map(usize::to_string)
                        .collect::<Vec<_>>()
                        .join("/")
                )
            }
            Value::Choice(name) => format!("{key}={name}"),
        };
        self.settings.iter().map(word).collect::<Vec<_>>().join(" ")
    }

    pub(crate) fn words(&self) -> String {
        format!("method={} {}", self.method, self.settings())
            .trim_end()
            .into()
    }
}

/// One line for a format that has comments. It holds none of the user's text.
pub(super) fn remark(outcome: &Outcome) -> String {
    format!(
        "Made with {}, error_estimate={:.1e}",
        Origin::new(outcome).words(),
        outcome.termination.estimate
    )
}

/// The problem file of a result. What was left open stays open, so it is only remarked.
pub(super) fn problem_file(outcome: &Outcome) -> String {
    let mut case = crate::io::Case::clone(&outcome.case);
    case.settings.method = case
        .settings
        .method
        .or(outcome.is_trained().then(|| case.plan().method));
    format!(
        "{}# Made with {}\n",
        writer::write(&case),
        Origin::new(outcome).words()
    )
}
