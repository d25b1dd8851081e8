//! This module writes the table of marks, which has a row for each student.

use super::{MarkedValue, Marks, Student};
use crate::io::export::tables::{csv, text_cell};
use crate::io::lesson::written_values;
use crate::notation::rounded;

/// The table has so many digits of a number. The JSON has them all.
const DIGITS: usize = 8;
const FIRST_COLUMNS: [&str; 4] = ["student", "right", "out_of", "unchecked"];
/// Each question has these columns, after the number of its step.
const QUESTION_COLUMNS: [&str; 4] = ["answer", "wanted", "tries", "verdict"];

/// Returns whether a text is a table that an earlier marking has written.
pub(crate) fn is_table_of_marks(text: &str) -> bool {
    let header = text.lines().next().unwrap_or_default();
    let names = header
        .split([',', ';', '\t'])
        .map(|name| name.trim_matches('"'));
    names.take(FIRST_COLUMNS.len()).eq(FIRST_COLUMNS)
}

fn value_cell(value: Option<&MarkedValue>) -> String {
    match value {
        Some(&MarkedValue::Number(number)) => rounded(number, DIGITS),
        Some(MarkedValue::Text(text)) => text_cell(text),
        None => String::new(),
    }
}

fn row(student: &Student, has_drawn: bool) -> Vec<String> {
    let mut row = vec![
        text_cell(&student.name),
        student.right.to_string(),
        student.out_of.to_string(),
        student.unchecked.to_string(),
    ];
    for mark in &student.marks {
        row.extend([
            value_cell(mark.answer.as_ref()),
            value_cell(mark.wanted.as_ref()),
            mark.tries.to_string(),
            <&str>::from(mark.verdict).into(),
        ]);
    }
    if has_drawn {
        let steps: Vec<_> = student
            .drawn
            .iter()
            .map(|own| written_values(&own.parameters))
            .collect();
        row.push(text_cell(&steps.join(" | ")));
    }
    row.push(text_cell(&student.files.join(" | ")));
    row.push(text_cell(&student.notes.join(" ")));
    row
}

impl Marks {
    pub(crate) fn table(&self) -> Vec<u8> {
        let mut header = FIRST_COLUMNS.map(String::from).to_vec();
        for mark in self.students.iter().take(1).flat_map(|first| &first.marks) {
            header.extend(QUESTION_COLUMNS.map(|name| format!("step_{}_{name}", mark.step)));
        }
        let has_drawn = self.students.iter().any(|own| !own.drawn.is_empty());
        header.extend(has_drawn.then(|| "drawn".into()));
        header.extend(["files".into(), "notes".into()]);
        csv(&header, self.students.iter().map(|own| row(own, has_drawn)))
    }
}
