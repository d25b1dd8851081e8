//! The table `[parameters]` of a problem file.

use super::reader::ProblemFile;
use super::values::Located;
use crate::io::FileError;
use crate::model::Parameter;
use crate::physics::Place;

const FORMS: &str = "a number, or a number with its range, as in { value = 2, range = [1, 5] }";

fn parameter(entry: Located<'_>) -> Result<Parameter, FileError> {
    let mut value = entry.as_number();
    let mut range = None;
    if entry.as_text().is_some() {
        return entry.expected("a number with no quotes. A formula belongs under [let]");
    }
    for field in entry.entries().unwrap_or_default() {
        match field.name_among(field.key, &["value", "range"])? {
            "value" => value = Some(field.number()?),
            _ => range = Some(field.pair("two numbers, as in [1, 5]")?),
        }
    }
    let Some(value) = value else {
        return entry.expected(FORMS);
    };
    Ok(Parameter {
        name: entry.key.into(),
        value,
        range,
    })
}

impl ProblemFile {
    pub(super) fn parameters(&mut self, table: Located<'_>) -> Result<(), FileError> {
        for entry in table.entries()? {
            self.lines
                .insert(Place::Parameter(entry.key.into()), entry.line());
            let parameter = parameter(entry)?;
            if !parameter.value.is_finite() {
                return entry.expected("a finite number");
            }
            self.case.draft.parameters.push(parameter);
        }
        Ok(())
    }

    pub(super) fn evaluate_slots(&mut self) -> Result<(), FileError> {
        self.case
            .draft
            .evaluate_slots()
            .map_err(|fault| self.locate(&fault))
    }
}
