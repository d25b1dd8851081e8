//! A student's answers to a lesson's questions, and the report that is handed in.

use serde::{Deserialize, Serialize};

use super::Lesson;
use crate::io::export::tables::{cell, csv, text_cell};
use crate::io::export::{Format, page};
use crate::math::formula::Parser;
use crate::notation::{maths, rounded};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::studio) struct Reply {
    /// From 1.
    pub(in crate::studio) step: usize,
    pub(in crate::studio) question: String,
    /// As it was typed. It is empty until there is an answer, which is then final.
    pub(in crate::studio) given: String,
    pub(in crate::studio) wanted: f64,
    pub(in crate::studio) is_right: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::studio) struct Answers {
    pub(in crate::studio) title: String,
    /// That of the lesson.
    pub(in crate::studio) key: u32,
    pub(in crate::studio) student: String,
    pub(in crate::studio) replies: Vec<Reply>,
    pub(in crate::studio) is_handed_in: bool,
}

/// The value of a formula of some named numbers.
pub(super) fn number(text: &str, names: &[(String, String)]) -> Option<f64> {
    let mut parser = Parser::new(names, false);
    let id = parser.parse(text, None).ok()?;
    parser
        .graph
        .compile(id)
        .constant()
        .filter(|value| value.is_finite())
}

/// An answer may have a decimal comma, be a formula such as 2/3, or end in a degree sign.
pub(in crate::studio) fn typed_number(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches('°');
    number(text, &[]).or_else(|| number(&text.replace(',', "."), &[]))
}

impl Answers {
    pub(in crate::studio) fn new(lesson: &Lesson) -> Self {
        let questions = lesson
            .steps
            .iter()
            .zip(1..)
            .filter(|(step, _)| step.answer.is_some());
        let blank = |(question, step): (&super::LessonStep, usize)| Reply {
            step,
            question: maths::plain(&super::script::filled_in(&question.ask, |_| None)),
            given: String::new(),
            wanted: f64::NAN,
            is_right: false,
        };
        Self {
            title: lesson.title.clone(),
            key: lesson.key,
            student: String::new(),
            replies: questions.map(blank).collect(),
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

    /// Whether any answer is in no report yet.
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

    /// A page, or a table.
    pub(in crate::studio) fn report(&self, format: Format) -> Vec<u8> {
        let verdict = |reply: &Reply| {
            if reply.given.is_empty() {
                "not answered"
            } else if reply.is_right {
                "right"
            } else {
                "wrong"
            }
        };
        if format == Format::Csv {
            let row = |reply: &Reply| {
                let [student, title, question, typed] =
                    [&self.student, &self.title, &reply.question, &reply.given]
                        .map(|text| text_cell(text));
                let value = cell(typed_number(&reply.given).unwrap_or(f64::NAN));
                vec![
                    student,
                    title,
                    reply.step.to_string(),
                    question,
                    typed,
                    value,
                    cell(reply.wanted),
                    verdict(reply).into(),
                ]
            };
            return csv(
                &[
                    "student", "lesson", "step", "question", "typed", "answer", "wanted", "verdict",
                ],
                self.replies.iter().map(row),
            );
        }
        let row = |reply: &Reply| {
            let wanted = if reply.given.is_empty() {
                String::new()
            } else {
                rounded(reply.wanted, 5)
            };
            vec![
                reply.step.to_string(),
                reply.question.clone(),
                reply.given.clone(),
                wanted,
                verdict(reply).into(),
            ]
        };
        let header = ["Step", "Question", "Answer", "Wanted", "Verdict"]
            .map(String::from)
            .to_vec();
        let student = if self.student.trim().is_empty() {
            "No name"
        } else {
            self.student.trim()
        };
        let rows: Vec<_> = [header]
            .into_iter()
            .chain(self.replies.iter().map(row))
            .collect();
        page::of_table(&self.title, &format!("{student}: {}.", self.score()), &rows).into()
    }
}
