//! How numbers, options and users' words are written.

pub(crate) mod maths;
mod number;

use strum::VariantArray;

pub(crate) use number::{
    down_to, exact, power_of_ten, printed, rounded, short, tick, upwards, with_deviation,
};
#[cfg(feature = "gui")]
pub(crate) use number::{rounded_up, scientific};

/// One of a few options, each with the name that files and flags use.
pub(crate) trait Choice: Copy + PartialEq + VariantArray + Into<&'static str> {
    fn name(self) -> &'static str {
        self.into()
    }

    fn names() -> impl Iterator<Item = &'static str> {
        Self::VARIANTS.iter().map(|option| option.name())
    }

    /// Returns the option with a name, in any letter case.
    fn named(name: &str) -> Option<Self> {
        Self::VARIANTS
            .iter()
            .copied()
            .find(|option| option.name().eq_ignore_ascii_case(name))
    }
}

impl<T: Copy + PartialEq + VariantArray + Into<&'static str>> Choice for T {}

/// A message quotes at most this many characters of a user's text.
const LONGEST_QUOTE: usize = 40;
/// Only this many characters of a mistyped word are compared with the known ones.
const LONGEST_WORD: usize = 60;

/// Puts a user's text in backticks, cut short and free of control characters.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(LONGEST_QUOTE)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let is_cut = text.chars().nth(LONGEST_QUOTE).is_some();
    let ellipsis = if is_cut { "…" } else { "" };
    format!("`{shown}{ellipsis}`")
}

/// Returns the known word that is nearest to a mistyped one, if any is near.
pub(crate) fn nearest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(LONGEST_WORD).collect();
    let most_edits = word.chars().count().div_ceil(2);
    let with_edits = known.into_iter().map(|candidate| {
        let edits = strsim::damerau_levenshtein(&word, &candidate.to_lowercase());
        (edits, candidate)
    });
    let (edits, candidate) = with_edits.min_by_key(|&(edits, _)| edits)?;
    (edits <= most_edits).then_some(candidate)
}
