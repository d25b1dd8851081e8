//! A criterion says what a step of a lesson waits for.

use serde::Deserialize;

use super::script::chosen;
use super::{LiveValues, Observable};
use crate::notation::{Choice, quoted, short};
use crate::numerics::elements::Elements;
use crate::numerics::measure::Norm;
use crate::physics::diffusion::Field;
use crate::studio::state::Tab;

/// A criterion is a condition such as `angle > 200`, or `field = gradient`.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub(in crate::studio) enum Criterion {
    Above(Observable, f64),
    Below(Observable, f64),
    Shows(Field),
    Opens(Tab),
    Uses(Elements),
    Measures(Norm),
}

impl TryFrom<String> for Criterion {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let cure = || no_condition(&text);
        let (name, rest) = text.split_at(text.find(['<', '>', '=']).ok_or_else(cure)?);
        let (sign, value) = rest.split_at(if rest[1..].starts_with('=') { 2 } else { 1 });
        let number = || super::answers::number(value, &[]).ok_or_else(cure);
        match (name.trim(), sign) {
            ("field", "=" | "==") => chosen(value.trim()).map(Self::Shows),
            ("tab", "=" | "==") => chosen(value.trim()).map(Self::Opens),
            ("elements", "=" | "==") => chosen(value.trim()).map(Self::Uses),
            ("norm", "=" | "==") => chosen(value.trim()).map(Self::Measures),
            (name, ">") => Ok(Self::Above(chosen(name)?, number()?)),
            (name, ">=") => Ok(Self::Above(chosen(name)?, number()?.next_down())),
            (name, "<") => Ok(Self::Below(chosen(name)?, number()?)),
            (name, "<=") => Ok(Self::Below(chosen(name)?, number()?.next_up())),
            _ => Err(cure()),
        }
    }
}

/// Refuses a text, and says how a condition is written.
fn no_condition(text: &str) -> String {
    format!(
        "{} is no condition: write `field = NAME`, `tab = NAME`, `elements = NAME` or \
         `norm = NAME`, or compare a number by <, <=, > or >= with one of {}",
        quoted(text),
        Observable::names().collect::<Vec<_>>().join(", ")
    )
}

impl Criterion {
    pub(in crate::studio) fn holds(self, readings: LiveValues) -> bool {
        match self {
            Self::Above(quantity, bound) => readings
                .quantity(quantity)
                .is_some_and(|value| value > bound),
            Self::Below(quantity, bound) => readings
                .quantity(quantity)
                .is_some_and(|value| value < bound),
            Self::Shows(field) => readings.study.look.field == field,
            Self::Opens(tab) => readings.viewer.tab == tab,
            Self::Measures(norm) => readings.study.look.norm == norm,
            Self::Uses(elements) => readings.study.look.elements == elements,
        }
    }

    /// Says what is missing. The present value is left out while a question hides things.
    pub(in crate::studio) fn lack(self, readings: LiveValues) -> String {
        let (quantity, side, bound) = match self {
            Self::Above(quantity, bound) => (quantity, "above", bound),
            Self::Below(quantity, bound) => (quantity, "below", bound),
            Self::Shows(field) => {
                return format!(
                    "It waits for the field {} above the picture.",
                    field.entry().button
                );
            }
            Self::Opens(tab) => return format!("It waits for the tab {}.", tab.label()),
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
        let now = match readings.quantity(quantity) {
            None => format!(" There is none yet: {}.", quantity.origin()),
            Some(value) if readings.study.look.hidden.is_empty() => {
                format!(" It is {}.", short(value, 3))
            }
            Some(_) => String::new(),
        };
        format!(
            "It waits for “{}” to be {side} {}.{now}",
            quantity.name().replace('_', " "),
            short(bound, 3)
        )
    }
}
