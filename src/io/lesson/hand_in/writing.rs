//! This module writes a hand-in, and names its file.

use super::{COLUMNS, NO_NAME, VERSION};
use crate::io::export::tables::{cell, csv, text_cell};
use crate::io::export::{Format, page};
use crate::io::lesson::{Answers, Circumstances, Reply, Try};
use crate::notation::rounded;

/// A file's name has at most so many bytes of the student's name, and as many of the title.
const MOST_BYTES: usize = 60;

/// Returns the words of a text with hyphens between them. No system refuses that in a file's name.
fn safe_words(text: &str) -> String {
    let words: Vec<_> = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let joined = words.join("-");
    let kept = &joined[..joined.floor_char_boundary(MOST_BYTES)];
    kept.trim_end_matches('-').into()
}

impl Reply {
    /// Lists the tries with their verdicts. A question with no try has one entry, with none.
    fn verdicts(&self) -> Vec<(Option<&Try>, &'static str)> {
        if self.tries.is_empty() {
            return vec![(None, "not answered")];
        }
        let mut verdicts = Vec::new();
        for (earlier, own) in self.tries.iter().enumerate() {
            let verdict = if earlier >= self.most_tries {
                "not counted"
            } else if self.is_free_text {
                "to be read"
            } else if own.is_right {
                "right"
            } else {
                "wrong"
            };
            verdicts.push((Some(own), verdict));
        }
        verdicts
    }

    /// Returns the right answer to a try, if the window has shown it. The student can open the
    /// hand-in, so that must not tell more.
    fn shown_answer(&self, own: Option<&Try>) -> Option<f64> {
        let wanted = own?.wanted;
        (self.is_disclosed() && wanted.is_finite()).then_some(wanted)
    }

    /// Writes a right answer for a reader.
    fn in_words(&self, wanted: f64) -> String {
        let choice = self.choices.get((wanted as usize).wrapping_sub(1));
        choice.cloned().unwrap_or_else(|| rounded(wanted, 5))
    }

    /// Writes the circumstances of a try as JSON. While tries are left, it keeps back the readings.
    fn recorded(&self, own: &Try) -> String {
        let mut circumstances = own.circumstances.clone();
        if self.tries_left() > 0 {
            circumstances.readings.clear();
        }
        if circumstances == Circumstances::default() {
            return String::new();
        }
        serde_json::to_string(&circumstances).expect("circumstances have only plain fields")
    }
}

impl Answers {
    /// Returns the name of the hand-in's file, without its extension. It always has two parts, and
    /// so is none of the names that Windows keeps for itself.
    pub(crate) fn file_stem(&self) -> String {
        let mut parts = [safe_words(&self.student), safe_words(&self.title)];
        for (part, stand_in) in parts.iter_mut().zip(["student", "answers"]) {
            if part.is_empty() {
                *part = stand_in.into();
            }
        }
        parts.join("-")
    }

    /// Writes the hand-in, as a table or as a page.
    pub(crate) fn report(&self, format: Format) -> Vec<u8> {
        let answers = self.handed_in();
        if format == Format::Csv {
            answers.table()
        } else {
            answers.page()
        }
    }

    fn table(&self) -> Vec<u8> {
        let mut rows = Vec::new();
        for reply in &self.replies {
            for (own, verdict) in reply.verdicts() {
                rows.push(vec![
                    text_cell(&self.student),
                    text_cell(&self.title),
                    reply.step.to_string(),
                    text_cell(&reply.question),
                    own.map(|own| text_cell(&own.given)).unwrap_or_default(),
                    own.map(|own| cell(own.value)).unwrap_or_default(),
                    reply.shown_answer(own).map(cell).unwrap_or_default(),
                    verdict.into(),
                    own.map(|own| own.number.to_string()).unwrap_or_default(),
                    format!("{VERSION}{:08x}", self.key),
                    self.set_aside.len().to_string(),
                    own.map(|own| reply.recorded(own)).unwrap_or_default(),
                ]);
            }
        }
        csv(&COLUMNS, rows)
    }

    fn page(&self) -> Vec<u8> {
        let header = ["Step", "Question", "Try", "Answer", "Wanted", "Verdict"];
        let mut rows = vec![header.map(String::from).to_vec()];
        for reply in &self.replies {
            for (own, verdict) in reply.verdicts() {
                let wanted = reply.shown_answer(own);
                rows.push(vec![
                    reply.step.to_string(),
                    reply.question.clone(),
                    own.map(|own| own.number.to_string()).unwrap_or_default(),
                    own.map(|own| own.given.clone()).unwrap_or_default(),
                    wanted
                        .map(|value| reply.in_words(value))
                        .unwrap_or_default(),
                    verdict.into(),
                ]);
            }
        }
        let student = match self.student.trim() {
            "" => NO_NAME,
            name => name,
        };
        let words = format!("{student}: {}.", self.score());
        let record = String::from_utf8_lossy(&self.table()).into_owned();
        page::of_table(&self.title, &words, &rows, &record).into()
    }
}
