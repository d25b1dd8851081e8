//! This module keeps a student's answers to a lesson's questions, and writes the report that is
//! handed in.

use serde::{Deserialize, Serialize};

use super::Lesson;
use crate::io::export::tables::{cell, csv, text_cell};
use crate::io::export::{Format, page};
use crate::math::formula::Parser;
use crate::notation::{maths, rounded};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::studio) struct Reply {
    /// The steps count from 1.
    pub(in crate::studio) step: usize,
    pub(in crate::studio) question: String,
    /// This is the answer as it was typed. It is empty until there is an answer, which is then
    /// final.
    pub(in crate::studio) given: String,
    pub(in crate::studio) wanted: f64,
    pub(in crate::studio) is_right: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::studio) struct Answers {
    pub(in crate::studio) title: String,
    /// This is the lesson's checksum.
    pub(in crate::studio) key: u32,
    pub(in crate::studio) student: String,
    pub(in crate::studio) replies: Vec<Reply>,
    pub(in crate::studio) is_handed_in: bool,
}

/// Returns the value of a formula of some named numbers.
pub(super) fn number(text: &str, names: &[(String, String)]) -> Option<f64> {
    let mut parser = Parser::new(names, false);
    let id = parser.parse(text, None).ok()?;
    parser
        .graph
        .compile(id)
        .constant()
        .filter(|value| value.is_finite())
}

/// Reads an answer, which may have a decimal comma, be a formula such as 2/3, or end in a degree
/// sign.
pub(in crate::studio) fn typed_number(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches('°');
    number(text, &[]).or_else(|| number(&text.replace(',', "."), &[]))
}

impl Reply {
    fn verdict(&self) -> &'static str {
        if self.given.is_empty() {
            "not answered"
        } else if self.is_right {
            "right"
        } else {
            "wrong"
        }
    }
}

impl Answers {
    pub(in crate::studio) fn new(lesson: &Lesson) -> Self {
        let mut replies = Vec::new();
        for (step, number) in lesson.steps.iter().zip(1..) {
            if step.answer.is_some() {
                replies.push(Reply {
                    step: number,
                    question: maths::plain(&super::script::filled_in(&step.ask, |_| None)),
                    given: String::new(),
                    wanted: f64::NAN,
                    is_right: false,
                });
            }
        }
        Self {
            title: lesson.title.clone(),
            key: lesson.key,
            student: String::new(),
            replies,
            is_handed_in: false,
        }
    }

    pub(in crate::studio) fn given(&self) -> impl Iterator<Item = &Reply> {
        self.replies.iter().filter(|reply| !reply.given.is_empty())
    }

    pub(in crate::studio) fn is_begun(&self) -> bool {
        self.given().next().is_some()
    }

    /// Adds the answers that another window has to questions which are open here.
    pub(in crate::studio) fn merge(&mut self, other: Self) {
        self.is_handed_in = if self.is_begun() {
            self.is_handed_in && other.is_handed_in
        } else {
            other.is_handed_in
        };
        for (own, reply) in self
            .replies
            .iter_mut()
            .zip(other.replies)
            .filter(|(own, _)| own.given.is_empty())
        {
            *own = reply;
        }
        if self.student.is_empty() {
            self.student = other.student;
        }
    }

    /// Returns whether any answer is in no report yet.
    pub(in crate::studio) fn is_due(&self) -> bool {
        !self.is_handed_in && self.is_begun()
    }

    pub(in crate::studio) fn clear(&mut self) {
        for reply in &mut self.replies {
            reply.given = String::new();
            reply.wanted = f64::NAN;
            reply.is_right = false;
        }
    }

    pub(in crate::studio) fn score(&self) -> String {
        let right = self.given().filter(|reply| reply.is_right).count();
        let given = self.given().count();
        format!(
            "{right} of {} right, and {} not answered",
            self.replies.len(),
            self.replies.len() - given
        )
    }

    /// Writes the report that is handed in, as a table or as a page.
    pub(in crate::studio) fn report(&self, format: Format) -> Vec<u8> {
        if format == Format::Csv {
            self.table()
        } else {
            self.page()
        }
    }

    fn table(&self) -> Vec<u8> {
        let header = [
            "student", "lesson", "step", "question", "typed", "answer", "wanted", "verdict",
        ];
        let rows = self.replies.iter().map(|reply| {
            vec![
                text_cell(&self.student),
                text_cell(&self.title),
                reply.step.to_string(),
                text_cell(&reply.question),
                text_cell(&reply.given),
                cell(typed_number(&reply.given).unwrap_or(f64::NAN)),
                cell(reply.wanted),
                reply.verdict().into(),
            ]
        });
        csv(&header, rows)
    }

    fn page(&self) -> Vec<u8> {
        let header = ["Step", "Question", "Answer", "Wanted", "Verdict"];
        let mut rows = vec![header.map(String::from).to_vec()];
        for reply in &self.replies {
            let wanted = if reply.given.is_empty() {
                String::new()
            } else {
                rounded(reply.wanted, 5)
            };
            rows.push(vec![
                reply.step.to_string(),
                reply.question.clone(),
                reply.given.clone(),
                wanted,
                reply.verdict().into(),
            ]);
        }
        let student = match self.student.trim() {
            "" => "No name",
            name => name,
        };
        page::of_table(&self.title, &format!("{student}: {}.", self.score()), &rows).into()
    }
}
