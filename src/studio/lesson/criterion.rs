//! This module checks a step's conditions against the window, and says what they still wait for.

use super::LiveValues;
use crate::io::lesson::Criterion;
use crate::notation::{Choice, short};
use crate::studio::state::Tab;

impl Criterion {
    pub(in crate::studio) fn holds(&self, readings: LiveValues) -> bool {
        let look = &readings.study.look;
        match self {
            Self::Above(reading, _) | Self::Below(reading, _) => readings
                .value(reading)
                .is_some_and(|value| self.admits(value)),
            Self::Shows(field) => look.field == *field,
            Self::Opens(name) => Tab::named(name) == Some(readings.viewer.tab),
            Self::Measures(norm) => look.norm == *norm,
            Self::Uses(elements) => look.elements == *elements,
        }
    }

    /// Says what is missing. The present value is left out while a question hides things.
    pub(in crate::studio) fn lack(&self, readings: LiveValues) -> String {
        let (reading, side, bound) = match self {
            Self::Above(reading, bound) => (reading, "above", *bound),
            Self::Below(reading, bound) => (reading, "below", *bound),
            Self::Shows(field) => {
                return format!(
                    "It waits for the field {} above the picture.",
                    field.entry().button
                );
            }
            Self::Opens(name) => {
                let label = Tab::named(name).map_or(name.as_str(), |tab| tab.label());
                return format!("It waits for the tab {label}.");
            }
            Self::Measures(norm) => {
                return format!(
                    "It waits for the plot “{}”, which the list above the plots offers.",
                    norm.title()
                );
            }
            Self::Uses(elements) => {
                return format!(
                    "It waits for {} in the Sweep tab, under The mesh.",
                    elements.title()
                );
            }
        };
        let now = match readings.value(reading) {
            None => format!(" There is none yet: {}.", readings.origin(reading)),
            Some(value) if readings.study.look.hidden.is_empty() => {
                format!(" It is {}.", short(value, 3))
            }
            Some(_) => String::new(),
        };
        format!(
            "It waits for “{}” to be {side} {}.{now}",
            reading.name().replace('_', " "),
            short(bound, 3)
        )
    }
}
