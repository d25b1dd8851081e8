//! A question asks for a number, for one of some choices, or for free text.

use super::reading::{Glossary, suggestion};
use super::{LessonReading, Observable};
use crate::math::formula::Parser;
use crate::notation::{Choice, quoted};

#[derive(Clone)]
pub(crate) struct LessonQuestion {
    pub(crate) wanted: Wanted,
    /// So many tries count.
    pub(crate) tries: usize,
    /// This says whether a student who has used all tries is told the right answer.
    pub(crate) shows_answer: bool,
}

#[derive(Clone)]
pub(crate) enum Wanted {
    Number(NumberAnswer),
    /// The place of the right choice counts from 1.
    Choice {
        choices: Vec<String>,
        right: usize,
    },
    /// The lecturer reads and marks this.
    FreeText,
}

#[derive(Clone)]
pub(crate) struct NumberAnswer {
    pub(crate) expression: Expression,
    /// The student may be off by this share.
    pub(crate) tolerance: f64,
    /// A problem's named result may have a unit. It is empty for all else.
    pub(crate) unit: String,
}

/// An expression gives the right answer to a question that asks for a number.
#[derive(Clone)]
pub(crate) enum Expression {
    /// This is a number, or a formula of quantities.
    Quantities(String),
    /// This is the name of a result, or a formula of results.
    Result(String),
}

/// Returns the value of a formula of some named numbers.
pub(super) fn number(text: &str, names: &[(String, String)]) -> Option<f64> {
    let mut parser = Parser::new(names, false);
    let id = parser.parse(text, None).ok()?;
    let value = parser.graph.compile(id).constant()?;
    value.is_finite().then_some(value)
}

/// Reads an answer, which may have a decimal comma, be a formula such as 2/3, or end in a degree
/// sign.
pub(super) fn typed_number(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches('°');
    number(text, &[]).or_else(|| number(&text.replace(',', "."), &[]))
}

/// Tries a formula of quantities out on made-up values.
fn is_formula_of_quantities(text: &str) -> bool {
    let names: Vec<_> = Observable::names()
        .zip(2..)
        .map(|(name, k)| (name.to_owned(), format!("1/{k}.5")))
        .collect();
    number(text, &names).is_some()
}

impl Expression {
    /// Lists the numbers that it is made from.
    pub(crate) fn readings(&self) -> Vec<LessonReading> {
        match self {
            Self::Quantities(formula) => Observable::within(formula)
                .map(LessonReading::Quantity)
                .collect(),
            Self::Result(name) => vec![LessonReading::Result(name.clone())],
        }
    }

    /// Evaluates it, given the value of each of its readings.
    pub(crate) fn value(&self, mut read: impl FnMut(&LessonReading) -> Option<f64>) -> Option<f64> {
        match self {
            Self::Quantities(formula) => {
                let mut names = Vec::new();
                for reading in self.readings() {
                    names.push((reading.name().to_owned(), format!("{:e}", read(&reading)?)));
                }
                number(formula, &names)
            }
            Self::Result(name) => read(&LessonReading::Result(name.clone())),
        }
    }
}

impl NumberAnswer {
    /// Reads the `answer` of a question that asks for a number.
    pub(super) fn new(
        answer: &toml::Value,
        tolerance: f64,
        glossary: &mut Glossary,
    ) -> Result<Self, String> {
        let text = answer
            .as_str()
            .map_or_else(|| answer.to_string(), |text| text.trim().into());
        let mut unit = String::new();
        let expression = if is_formula_of_quantities(&text) {
            glossary.quantities.extend(Observable::within(&text));
            Expression::Quantities(text)
        } else {
            let result = glossary.result(&text);
            unit = result.map_err(|why| no_answer(&text, &why, glossary))?.unit;
            Expression::Result(text)
        };
        Ok(Self {
            expression,
            tolerance,
            unit,
        })
    }

    /// Reads what a student has typed, with or without the unit.
    pub(crate) fn read(&self, typed: &str) -> Option<f64> {
        let without_unit = typed.trim().strip_suffix(&self.unit);
        typed_number(typed).or_else(|| typed_number(without_unit?))
    }

    /// Returns whether an answer is near enough. For a zero, the tolerance is a distance.
    pub(crate) fn accepts(&self, given: f64, wanted: f64) -> bool {
        let size = if wanted == 0.0 { 1.0 } else { wanted.abs() };
        (given - wanted).abs() <= self.tolerance * size
    }
}

/// Refuses an `answer`, and says `why` it is no result either.
fn no_answer(text: &str, why: &str, glossary: &Glossary) -> String {
    if let Some(guess) = suggestion(text, glossary.names_of_results()) {
        return format!("{} is no answer: {guess}", quoted(text));
    }
    format!(
        "{} is no answer: write a number, or a formula of {}. Or give a result, or a formula of \
         results alone ({why})",
        quoted(text),
        Observable::listed()
    )
}

/// Finds the place, from 1, of the choice that `answer` gives by its text or by its place.
pub(super) fn right_choice(
    choices: &[String],
    answer: Option<&toml::Value>,
) -> Result<usize, String> {
    let count = choices.len();
    if count < 2 || choices.iter().any(|choice| choice.trim().is_empty()) {
        return Err("`choices` needs at least two texts, such as [\"Yes\", \"No\"]".into());
    }
    for (k, choice) in choices.iter().enumerate() {
        if place_of(choice, choices) != Some(k + 1) {
            return Err(format!(
                "{} is among the `choices` twice: remove one",
                quoted(choice)
            ));
        }
    }
    let place = match answer {
        Some(toml::Value::String(text)) => place_of(text, choices),
        Some(&toml::Value::Integer(number)) => {
            let place = usize::try_from(number).unwrap_or(0);
            if place_of(&number.to_string(), choices).is_some_and(|other| other != place) {
                return Err(format!(
                    "`answer = {number}` could be a choice or its place: give the text of the \
                     right choice in quotes"
                ));
            }
            Some(place)
        }
        _ => None,
    };
    place.filter(|place| (1..=count).contains(place)).ok_or_else(|| {
        format!(
            "`answer` must say which of the `choices` is right: give its text, or its place from 1 \
             to {count}"
        )
    })
}

fn place_of(text: &str, choices: &[String]) -> Option<usize> {
    let index = choices.iter().position(|own| own.trim() == text.trim())?;
    Some(index + 1)
}
