//! Typed access to the values of a TOML file, with errors that name the line and the cure.

use std::collections::BTreeMap;
use std::fmt::Display;

use toml::{Spanned, de::DeValue};

use super::synonyms::meant;
use crate::io::FileError;
use crate::model::Draft;
use crate::notation::{Choice, exact, quoted};
use crate::physics::diffusion::PropertyValue;

/// A located value knows its file, and the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Located<'a> {
    pub(super) file: &'a str,
    /// The file's lines start at these offsets.
    pub(super) lines: &'a [usize],
    pub(super) key: &'a str,
    pub(super) value: &'a Spanned<DeValue<'a>>,
}

/// An amount is a number, with the formula of the parameters that gave it, if one did.
pub(super) struct Amount {
    pub(super) value: f64,
    pub(super) formula: Option<String>,
}

impl Amount {
    /// Files its formula under a key, and returns its value.
    pub(super) fn keep<K: Ord>(self, key: K, formulas: &mut BTreeMap<K, String>) -> f64 {
        formulas.extend(self.formula.map(|formula| (key, formula)));
        self.value
    }
}

pub(super) fn line_at(lines: &[usize], offset: usize) -> usize {
    lines.partition_point(|&start| start <= offset)
}

impl<'a> Located<'a> {
    pub(super) fn line(self) -> usize {
        line_at(self.lines, self.value.span().start)
    }

    pub(super) fn refuse<T>(self, message: impl Display) -> Result<T, FileError> {
        Err(FileError::new(self.file, Some(self.line()), message))
    }

    pub(super) fn expected<T>(self, what: &str) -> Result<T, FileError> {
        self.refuse(format!("{} must be {what}", quoted(self.key)))
    }

    pub(super) fn get(self, key: &'a str) -> Option<Self> {
        self.value
            .get_ref()
            .get(key)
            .map(|value| Self { key, value, ..self })
    }

    /// Returns a table's entries, in the file's order.
    pub(super) fn entries(self) -> Result<Vec<Self>, FileError> {
        let Some(table) = self.value.get_ref().as_table() else {
            return self
                .expected("a table, with its name in single square brackets on a line of its own");
        };
        let mut entries: Vec<_> = table
            .iter()
            .map(|(key, value)| Self {
                key: key.get_ref(),
                value,
                ..self
            })
            .collect();
        entries.sort_by_key(|entry| entry.value.span().start);
        Ok(entries)
    }

    pub(super) fn items(self, what: &str) -> Result<Vec<Self>, FileError> {
        match self.value.get_ref().as_array() {
            Some(items) => Ok(items.iter().map(|value| Self { value, ..self }).collect()),
            None => self.expected(what),
        }
    }

    /// Returns the items of the list under `key`, or none if the table has no such key.
    pub(super) fn items_under(self, key: &'a str, what: &str) -> Result<Vec<Self>, FileError> {
        self.get(key)
            .map_or(Ok(Vec::new()), |list| list.items(what))
    }

    pub(super) fn as_text(self) -> Option<&'a str> {
        self.value.get_ref().as_str()
    }

    /// Returns the text under `key`, which is empty if the table has no such key.
    pub(super) fn text_under(self, key: &'a str) -> Result<String, FileError> {
        self.get(key).map_or(Ok(String::new()), Self::text)
    }

    pub(super) fn text(self) -> Result<String, FileError> {
        self.as_text()
            .map_or_else(|| self.expected("text in quotes"), |text| Ok(text.into()))
    }

    fn as_integer(self) -> Option<i64> {
        self.value
            .get_ref()
            .as_integer()
            .and_then(|integer| i64::from_str_radix(integer.as_str(), integer.radix()).ok())
    }

    pub(super) fn as_number(self) -> Option<f64> {
        match self.value.get_ref() {
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(integer) if integer.radix() == 10 => integer.as_str().parse().ok(),
            _ => self.as_integer().map(|integer| integer as f64),
        }
    }

    pub(super) fn number(self) -> Result<f64, FileError> {
        self.as_number()
            .map_or_else(|| self.expected("a number, with no quotes"), Ok)
    }

    /// Reads an integer that is not negative, or a float that is exactly one.
    pub(super) fn whole<T: TryFrom<i64>>(self) -> Result<T, FileError> {
        let from_float = self
            .as_number()
            .filter(|number| number.fract() == 0.0 && number.abs() < 1e15)
            .map(|number| number as i64);
        if let Some(whole) = self.as_integer().or(from_float)
            && whole >= 0
            && let Ok(whole) = whole.try_into()
        {
            return Ok(whole);
        }
        self.expected("a whole number, 0 or more, with no quotes")
    }

    pub(super) fn wholes(self, what: &str) -> Result<Vec<usize>, FileError> {
        self.items(what)?.into_iter().map(Self::whole).collect()
    }

    pub(super) fn pair(self, what: &str) -> Result<[f64; 2], FileError> {
        let numbers: Vec<_> = self.items(what)?.into_iter().map(Self::as_number).collect();
        match numbers[..] {
            [Some(a), Some(b)] => Ok([a, b]),
            _ => self.expected(what),
        }
    }

    /// Reads a number, or a formula of a draft's parameters.
    pub(super) fn amount(self, draft: &Draft) -> Result<Amount, FileError> {
        let Some(text) = self.as_text() else {
            let value = self.as_number().map_or_else(
                || self.expected("a number, or a formula of the parameters in quotes"),
                Ok,
            )?;
            return Ok(Amount {
                value,
                formula: None,
            });
        };
        let value = draft.value_of(text).or_else(|predicate| {
            self.refuse(format!(
                "the formula {} in {} {predicate}",
                quoted(text),
                quoted(self.key)
            ))
        })?;
        let is_number = text.trim().parse::<f64>().is_ok();
        Ok(Amount {
            value,
            formula: (!is_number).then(|| text.into()),
        })
    }

    /// Reads a pair of amounts, and otherwise says that it must be `what`.
    pub(super) fn amounts(self, what: &str, draft: &Draft) -> Result<[Amount; 2], FileError> {
        let items = self.items(what)?;
        let are_amounts = items
            .iter()
            .all(|item| item.as_number().is_some() || item.as_text().is_some());
        match items[..] {
            [a, b] if are_amounts => Ok([a.amount(draft)?, b.amount(draft)?]),
            _ => self.expected(what),
        }
    }

    pub(super) fn formula(self) -> Result<String, FileError> {
        match (self.as_text(), self.as_number()) {
            (Some(text), _) => Ok(text.into()),
            (_, Some(number)) if number.is_finite() => Ok(exact(number)),
            _ => self.expected("a finite number, or a formula in quotes"),
        }
    }

    /// Reads the two formulas of a vector. The word "exact" stands for both, and so does 0.
    pub(super) fn vector(self) -> Result<[String; 2], FileError> {
        const VECTOR: &str =
            "a pair of numbers or formulas for x and y, as in [0, -10] or [\"0.01*y\", 0]";
        if let Ok(both) = self.formula()
            && (both.trim().eq_ignore_ascii_case("exact") || both == "0")
        {
            return Ok([both.clone(), both]);
        }
        match self.items(VECTOR)?[..] {
            [x, y] => Ok([x.formula()?, y.formula()?]),
            _ => self.expected(VECTOR),
        }
    }

    /// Reads a modulus or a ratio of a solid or a flow, which is never a matrix.
    pub(super) fn modulus(self) -> Result<PropertyValue, FileError> {
        let text = self.formula()?;
        let unit = text.trim().split_once(' ').filter(|(number, unit)| {
            let has_pressure = ["Pa", "psi", "N/"].iter().any(|name| unit.contains(name));
            has_pressure && number.parse::<f64>().is_ok()
        });
        if unit.is_some() {
            return self.expected(
                "a number with no unit. Nothing is converted, so give it in the units of the loads",
            );
        }
        Ok(PropertyValue::Scalar(text))
    }

    /// Reads a number, a formula, or a matrix of either.
    pub(super) fn property(self) -> Result<PropertyValue, FileError> {
        const MATRIX: &str =
            "a number, a formula in quotes, or a matrix of two rows, as in [[3, 1], [1, 2]]";
        if self
            .as_text()
            .is_some_and(|text| text.trim_start().starts_with('['))
        {
            return self.expected(
                "a matrix with no quotes round it. Quote only its formulas, as in [[\"1 + x\", 0], [0, 2]]",
            );
        }
        if self.value.get_ref().as_array().is_none() {
            let text = self
                .as_number()
                .map(exact)
                .or(self.as_text().map(String::from));
            return text.map_or_else(
                || self.expected(MATRIX),
                |text| Ok(PropertyValue::Scalar(text)),
            );
        }
        let [upper, lower] = self.items(MATRIX)?[..] else {
            return self.expected(MATRIX);
        };
        match (&upper.items(MATRIX)?[..], &lower.items(MATRIX)?[..]) {
            ([a, b], [c, d]) => Ok(PropertyValue::Matrix([
                [a.formula()?, b.formula()?],
                [c.formula()?, d.formula()?],
            ])),
            _ => self.expected(MATRIX),
        }
    }

    pub(super) fn truth(self) -> Result<bool, FileError> {
        let truth = self.value.get_ref().as_bool();
        truth.map_or_else(|| self.expected("true or false, with no quotes"), Ok)
    }

    pub(super) fn choice<T: Choice>(self) -> Result<T, FileError> {
        let name = self.name_among(
            self.as_text().unwrap_or_default(),
            &T::names().collect::<Vec<_>>(),
        )?;
        Ok(T::named(name).expect("it is one of the names"))
    }

    /// Returns the name that `word` spells, in any letter case.
    pub(super) fn name_among(
        self,
        word: &str,
        names: &[&'static str],
    ) -> Result<&'static str, FileError> {
        if let Some(found) = names
            .iter()
            .find(|name| name.eq_ignore_ascii_case(word.trim()))
        {
            return Ok(found);
        }
        let options = names
            .iter()
            .map(|name| format!("\"{name}\""))
            .collect::<Vec<_>>()
            .join(" or ");
        match meant(word, names) {
            _ if word.is_empty() => self.expected(&options),
            Some(name) => self.refuse(format!(
                "{} is unknown here: did you mean \"{name}\"? Use {options}",
                quoted(word)
            )),
            None => self.refuse(format!("{} is unknown here: use {options}", quoted(word))),
        }
    }
}
