//! A criterion says what a step of a lesson waits for.

use serde::Deserialize;

use super::question::number;
use super::{LessonReading, Observable, chosen};
use crate::notation::quoted;
use crate::numerics::ladders::Elements;
use crate::numerics::measure::Norm;
use crate::physics::diffusion::Field;

/// A criterion is a condition such as `angle > 200`, or `field = gradient`.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) enum Criterion {
    Above(LessonReading, f64),
    Below(LessonReading, f64),
    Shows(Field),
    /// This names a tab of the window.
    Opens(String),
    Uses(Elements),
    Measures(Norm),
}

impl TryFrom<String> for Criterion {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let cure = || no_condition(&text);
        let (name, rest) = text.split_at(text.find(['<', '>', '=']).ok_or_else(cure)?);
        let (sign, value) = rest.split_at(if rest[1..].starts_with('=') { 2 } else { 1 });
        let bound = || number(value, &[]).ok_or_else(cure);
        match (name.trim(), sign) {
            ("field", "=" | "==") => chosen(value.trim()).map(Self::Shows),
            ("tab", "=" | "==") => Ok(Self::Opens(value.trim().into())),
            ("elements", "=" | "==") => chosen(value.trim()).map(Self::Uses),
            ("norm", "=" | "==") => chosen(value.trim()).map(Self::Measures),
            (name, ">") => Ok(Self::Above(LessonReading::named(name), bound()?)),
            (name, ">=") => Ok(Self::Above(
                LessonReading::named(name),
                bound()?.next_down(),
            )),
            (name, "<") => Ok(Self::Below(LessonReading::named(name), bound()?)),
            (name, "<=") => Ok(Self::Below(LessonReading::named(name), bound()?.next_up())),
            _ => Err(cure()),
        }
    }
}

/// Refuses a text, and says how a condition is written.
fn no_condition(text: &str) -> String {
    format!(
        "{} is no condition: write `field = NAME`, `tab = NAME`, `elements = NAME` or \
         `norm = NAME`, or compare a number by <, <=, > or >= with one of {}, or with a result",
        quoted(text),
        Observable::listed()
    )
}

impl Criterion {
    /// Returns the reading that it compares with a bound, if it is of that kind.
    pub(crate) fn reading(&self) -> Option<&LessonReading> {
        match self {
            Self::Above(reading, _) | Self::Below(reading, _) => Some(reading),
            _ => None,
        }
    }

    pub(crate) fn compares(&self, quantity: Observable) -> bool {
        self.reading() == Some(&LessonReading::Quantity(quantity))
    }

    /// Returns whether this value of its reading is within its bound.
    pub(crate) fn admits(&self, value: f64) -> bool {
        match *self {
            Self::Above(_, bound) => value > bound,
            Self::Below(_, bound) => value < bound,
            _ => true,
        }
    }

    /// Returns whether it waits for a run to get somewhere.
    pub(crate) fn waits_for_training(&self) -> bool {
        matches!(
            self,
            Self::Below(LessonReading::Quantity(Observable::Error), _)
                | Self::Above(LessonReading::Quantity(Observable::Steps), _)
        )
    }

    /// Returns whether meeting it may take a change to the problem, or another vertex, mode or
    /// height in view.
    pub(super) fn asks_for_change(&self) -> bool {
        match self.reading() {
            Some(LessonReading::Quantity(quantity)) => {
                quantity.is_of_problem() || *quantity == Observable::Slope
            }
            Some(LessonReading::Result(_)) => true,
            None => false,
        }
    }
}
