//! A reading is a number that a step quotes, waits for or asks for: a quantity, or a result of the
//! problem.

use super::Observable;
use crate::math::Measured;
use crate::model::{CompiledResult, Draft, ResultFormula};
use crate::notation::{Choice, maths, nearest, quoted};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum LessonReading {
    Quantity(Observable),
    /// This is the name of one of the problem's results, or a formula of results.
    Result(String),
}

impl LessonReading {
    /// Takes anything but the exact name of a quantity for a result. [`Glossary::check`] finds out
    /// whether it is one.
    pub(super) fn named(name: &str) -> Self {
        let name = name.trim();
        match Observable::named(name).filter(|quantity| quantity.name() == name) {
            Some(quantity) => Self::Quantity(quantity),
            None => Self::Result(name.into()),
        }
    }

    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Quantity(quantity) => quantity.name(),
            Self::Result(name) => name,
        }
    }

    /// Returns whether it depends on the vertex, the mode or the height in view.
    pub(crate) fn is_of_viewpoint(&self) -> bool {
        matches!(self, Self::Quantity(quantity) if quantity.is_of_viewpoint())
    }

    /// Returns the value that a result is compared by. It is zero if its error could account for it.
    pub(crate) fn value_of(result: Measured) -> Option<f64> {
        let (value, _) = result.significant();
        value.is_finite().then_some(value)
    }
}

/// A glossary checks the readings of one step against its problem, and gathers them.
pub(super) struct Glossary<'a> {
    /// This is the problem that the lesson has set last.
    draft: Option<&'a Draft>,
    pub(super) quantities: Vec<Observable>,
    /// Each result has the name by which the step calls it.
    pub(super) results: Vec<ResultFormula>,
}

impl<'a> Glossary<'a> {
    pub(super) fn new(draft: Option<&'a Draft>) -> Self {
        Self {
            draft,
            quantities: Vec::new(),
            results: Vec::new(),
        }
    }

    /// Finds what a name means, and notes it. An error says why it is no result.
    fn check(&mut self, name: &str) -> Result<LessonReading, String> {
        let name = name.trim();
        let reading = match (LessonReading::named(name), Observable::named(name)) {
            // A quantity may be written in any letter case, unless a result has that name.
            (LessonReading::Result(_), Some(quantity)) if self.named_result(name).is_none() => {
                LessonReading::Quantity(quantity)
            }
            (reading, _) => reading,
        };
        match &reading {
            LessonReading::Quantity(quantity) => self.quantities.push(*quantity),
            LessonReading::Result(name) => drop(self.result(name)?),
        }
        Ok(reading)
    }

    /// Does [`Self::check`] for a text or a condition, with a whole message.
    pub(super) fn reading(&mut self, name: &str) -> Result<LessonReading, String> {
        self.check(name).map_err(|why| {
            let mut known = self.names_of_results();
            for quantity in Observable::names() {
                known.push(quantity);
            }
            if let Some(guess) = suggestion(name.trim(), known) {
                return format!("{} is unknown: {guess}", quoted(name.trim()));
            }
            format!(
                "{} is unknown: choose from {}, or give a result ({why})",
                quoted(name.trim()),
                Observable::listed()
            )
        })
    }

    pub(super) fn names_of_results(&self) -> Vec<&'a str> {
        let results = self
            .draft
            .into_iter()
            .flat_map(|draft| &draft.meaning.results);
        results.map(|result| result.name.trim()).collect()
    }

    fn named_result(&self, name: &str) -> Option<&'a ResultFormula> {
        let mut results = self.draft?.meaning.results.iter();
        results.find(|result| result.name.trim().eq_ignore_ascii_case(name))
    }

    /// Finds the result of this name or with this formula, and notes it.
    pub(super) fn result(&mut self, name: &str) -> Result<ResultFormula, String> {
        let draft = self
            .draft
            .ok_or("a result needs a `problem` in this step or an earlier one")?;
        let mut result = ResultFormula {
            name: name.into(),
            formula: name.into(),
            unit: String::new(),
        };
        if let Some(named) = self.named_result(name) {
            result.formula.clone_from(&named.formula);
            result.unit.clone_from(&named.unit);
        }
        let domain = draft
            .domain()
            .map_err(|fault| format!("the problem has a fault: {}", fault.message))?;
        if let Err(predicate) = CompiledResult::new(&result.formula, draft, &domain) {
            return Err(with_named_results(
                format!("as a result, it {predicate}"),
                draft,
            ));
        }
        if !self.results.contains(&result) {
            self.results.push(result.clone());
        }
        Ok(result)
    }

    /// Checks each `{reading}` of a text, and returns the text with their exact names.
    pub(super) fn text(&mut self, text: &str) -> Result<String, String> {
        let mut checked = String::new();
        for TextPiece { words, quote } in pieces(text)? {
            checked += words;
            if let Some(name) = quote {
                checked.extend(["{", self.reading(name)?.name(), "}"]);
            }
        }
        Ok(checked)
    }
}

/// Asks whether a known name was meant. The name must be very near, since the text may also be a
/// formula, whose own mistake is then the better message.
pub(super) fn suggestion(text: &str, known: Vec<&str>) -> Option<String> {
    let name = nearest(text, known)?;
    let edits = strsim::damerau_levenshtein(&text.to_lowercase(), &name.to_lowercase());
    let is_slip = (1..=text.chars().count() / 3).contains(&edits);
    is_slip.then(|| format!("did you mean {}?", quoted(name)))
}

/// Adds the names of a problem's results to a message.
fn with_named_results(why: String, draft: &Draft) -> String {
    let results = draft.meaning.results.iter();
    let names: Vec<_> = results.map(|result| quoted(&result.name)).collect();
    if names.is_empty() {
        why
    } else {
        format!("{why}; the problem names {}", names.join(", "))
    }
}

/// A piece of a text is some words, and the name in braces that follows them.
pub(super) struct TextPiece<'a> {
    words: &'a str,
    quote: Option<&'a str>,
}

/// Splits a text at its quotes. The braces of a superscript or a subscript are no quote.
pub(super) fn pieces(text: &str) -> Result<Vec<TextPiece<'_>>, String> {
    let mut list = Vec::new();
    let mut start = 0;
    for (open, _) in text.match_indices('{') {
        if text[..open].ends_with(['^', '_']) {
            continue;
        }
        let length = text[open..]
            .find('}')
            .filter(|_| open >= start)
            .ok_or("a `{` is never closed")?;
        list.push(TextPiece {
            words: &text[start..open],
            quote: Some(&text[open + 1..open + length]),
        });
        start = open + length + 1;
    }
    list.push(TextPiece {
        words: &text[start..],
        quote: None,
    });
    Ok(list)
}

/// Returns a text with each `{reading}` written out.
pub(crate) fn filled_in(text: &str, written: impl Fn(&LessonReading) -> Option<String>) -> String {
    let mut whole = String::new();
    for TextPiece { words, quote } in pieces(text).unwrap_or_default() {
        whole += words;
        if let Some(name) = quote {
            whole += written(&LessonReading::named(name))
                .as_deref()
                .unwrap_or("…");
        }
    }
    whole.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Returns a text on one plain line, with dots for its readings.
pub(crate) fn plain_words(text: &str) -> String {
    maths::plain(&filled_in(text, |_| None))
}
