//! How numbers, options and users' words are written.

pub(crate) mod maths;
mod number;

use strum::VariantArray;

pub(crate) use number::{down_to, exact, power_of_ten, rounded, short, tick, upwards};
#[cfg(feature = "gui")]
pub(crate) use number::{printed, rounded_up, scientific};

/// One of a few options, each with the name that files and flags use.
pub(crate) trait Choice: Copy + PartialEq + VariantArray + Into<&'static str> {
    fn name(self) -> &'static str {
        self.into()
    }

    fn names() -> impl Iterator<Item = &'static str> {
        Self::VARIANTS.iter().map(|option| option.name())
    }

    /// The option with a name, in any letter case.
    fn named(name: &str) -> Option<Self> {
        Self::VARIANTS
            .iter()
            .copied()
            .find(|option| option.name().eq_ignore_ascii_case(name))
    }
}

impl<T: Copy + PartialEq + VariantArray + Into<&'static str>> Choice for T {}

/// A user's text in backticks, cut short and free of control characters.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(40)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "`{shown}{}`",
        if text.chars().nth(40).is_some() {
            "…"
        } else {
            ""
        }
    )
}

/// The known word that is nearest to a mistyped one, if any is near.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(60).collect();
    known
        .into_iter()
        .map(|candidate| {
            (
                strsim::damerau_levenshtein(&word, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= word.chars().count().div_ceil(2))
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}
