//! A homework can draw a parameter from the student's name, so that each student has other numbers.
//!
//! Hand-ins are marked long after they were made, and on other machines. So nothing here may ever
//! change a drawn value, and all of it uses whole numbers or the exact operations of IEEE 754.

use serde::Deserialize;

use crate::notation::rounded;

/// With no `step`, a range is cut into at least so many parts.
const LEAST_PARTS: f64 = 50.0;
const MOST_PARTS: f64 = 1e9;
const FORMS: &str = "a drawn parameter needs a range with the lower end first, as in \
    `a = [30, 60]`, or a range and a step that fits into it, as in \
    `a = { range = [30, 60], step = 5 }`";

/// A draw gives one of the values low, low + step, low + 2 step, and so on.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "toml::Value")]
pub(super) struct Draw {
    low: f64,
    step: f64,
    /// This is the number of values.
    count: u64,
}

#[derive(Deserialize)]
#[serde(untagged, deny_unknown_fields)]
enum WrittenDraw {
    Range(Vec<f64>),
    Table { range: Vec<f64>, step: Option<f64> },
}

impl TryFrom<toml::Value> for Draw {
    type Error = &'static str;

    fn try_from(value: toml::Value) -> Result<Self, Self::Error> {
        let (range, step) = match value.try_into().map_err(|_| FORMS)? {
            WrittenDraw::Range(range) => (range, None),
            WrittenDraw::Table { range, step } => (range, step),
        };
        let [low, high] = range[..] else {
            return Err(FORMS);
        };
        let step = step.or_else(|| power_of_ten_below((high - low) / LEAST_PARTS));
        let step = step.filter(|&step| step > 0.0).ok_or(FORMS)?;
        let parts = ((high - low) / step + 1e-6).floor();
        if !(1.0..=MOST_PARTS).contains(&parts) {
            return Err(FORMS);
        }
        Ok(Self {
            low,
            step,
            count: parts as u64 + 1,
        })
    }
}

/// Rounds a number down to a power of ten. It goes by the digits, since logarithms differ between
/// platforms.
fn power_of_ten_below(number: f64) -> Option<f64> {
    let text = format!("{number:.9e}");
    let (_, exponent) = text.split_once('e')?;
    format!("1e{exponent}").parse().ok()
}

/// Returns the 64-bit FNV-1a hash of a text, mixed by the last step of `SplitMix64`.
fn hash(text: &str) -> u64 {
    let mut bits: u64 = 0xcbf2_9ce4_8422_2325;
    for byte in text.bytes() {
        bits = (bits ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
    }
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl Draw {
    fn nth(self, place: u64) -> f64 {
        let value = self.low + place as f64 * self.step;
        if value.abs() < 1e-9 * self.step {
            return 0.0;
        }
        rounded(value, 12).parse().unwrap_or(value)
    }

    /// Returns the least and the greatest value that can be drawn.
    pub(super) fn ends(self) -> [f64; 2] {
        [self.nth(0), self.nth(self.count - 1)]
    }

    /// Returns a student's value of a parameter. The name's spaces and letter case do not count.
    pub(super) fn value(self, student: &str, parameter: &str) -> f64 {
        let letters: String = student.to_lowercase().split_whitespace().collect();
        self.nth(hash(&format!("{letters}\n{parameter}")) % self.count)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    fn draw(written: &str) -> Result<Draw, toml::de::Error> {
        let table: BTreeMap<String, Draw> = toml::from_str(&format!("a = {written}"))?;
        Ok(table["a"])
    }

    /// These values come from another program, which follows the words of `docs/lessons.md`.
    #[test]
    fn a_name_draws_the_same_value_for_ever() {
        for (written, student, wanted) in [
            ("[30, 60]", "Student A", 54.7),
            ("[30, 60]", " student  a", 54.7),
            ("[30, 60]", "STUDENTA", 54.7),
            ("[30, 60]", "Student B", 48.9),
            ("[2, 5]", "Zoë Ødegård", 3.75),
            ("{ range = [100, 200], step = 5 }", "王小明", 160.0),
        ] {
            assert_eq!(
                draw(written).unwrap().value(student, "a"),
                wanted,
                "{student}"
            );
        }
    }

    #[test]
    fn a_class_gets_every_value_about_equally_often() {
        let draw = draw("{ range = [-0.3, 0.6], step = 0.1 }").unwrap();
        let mut counts = BTreeMap::new();
        for number in 0..2000 {
            let value = draw.value(&format!("Student {number}"), "a");
            *counts.entry(value.to_string()).or_insert(0) += 1;
        }
        let values: Vec<_> = counts.keys().map(String::as_str).collect();
        assert_eq!(values.join(" "), "-0.1 -0.2 -0.3 0 0.1 0.2 0.3 0.4 0.5 0.6");
        assert!(
            counts.values().all(|count| (150..250).contains(count)),
            "{counts:?}"
        );
    }

    #[test]
    fn a_range_with_no_values_is_refused_with_its_forms() {
        for written in [
            "3",
            "[2, 1]",
            "[1, 1]",
            "[1, 2, 3]",
            "[1, inf]",
            "[nan, 1]",
            "{ range = [1, 2], step = 0 }",
            "{ range = [1, 2], step = 5 }",
            "{ range = [1, 2], stpe = 0.5 }",
        ] {
            let error = draw(written).err().unwrap();
            assert_eq!(error.message(), FORMS, "{written}");
        }
    }
}
