//! This module marks hand-ins afresh from their lesson.
//!
//! It takes only the students' own answers from the hand-ins, and the circumstances of a question
//! whose problem the student has made. `recompute` finds the right answers, and `table` writes the
//! marks.

mod recompute;
mod table;

use std::path::PathBuf;

use serde::Serialize;
use strum::IntoStaticStr;

use crate::io::lesson::hand_in::{HandIn, HandInEntry};
use crate::io::lesson::{
    Lesson, LessonQuestion, NumberAnswer, ParameterValues, Wanted, name_key, plain_words,
    written_values,
};
use crate::notation::{quoted, short};
use recompute::{Recomputed, Recomputer};

pub(crate) use table::is_table_of_marks;

/// Two questions are taken for the same if this share of their wording is.
const LIKENESS: f64 = 0.6;
/// Only so many characters of two questions are compared.
const COMPARED: usize = 300;

/// A submission is a hand-in with the file that it came from.
pub(crate) struct Submission {
    pub(crate) path: PathBuf,
    pub(crate) hand_in: HandIn,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, IntoStaticStr)]
#[serde(into = "&'static str")]
pub(crate) enum Verdict {
    #[strum(serialize = "right")]
    Right,
    #[strum(serialize = "wrong")]
    Wrong,
    #[strum(serialize = "not answered")]
    NotAnswered,
    /// The lecturer marks free text.
    #[strum(serialize = "to be read")]
    ToBeRead,
    /// The right answer cannot be found again.
    #[strum(serialize = "unchecked")]
    Unchecked,
}

/// This is how one student has done at one question.
#[derive(Serialize)]
pub(crate) struct Grade {
    pub(crate) step: usize,
    /// This is the try that stands: the first right one within the limit, or else the last of them.
    pub(crate) answer: Option<MarkedValue>,
    pub(crate) wanted: Option<MarkedValue>,
    /// The hand-ins record so many tries, whether they count or not.
    pub(crate) tries: usize,
    pub(crate) verdict: Verdict,
    /// This is what else the lecturer should know of the try that stands.
    #[serde(skip)]
    remark: Option<String>,
}

#[derive(Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum MarkedValue {
    Number(f64),
    Text(String),
}

#[derive(Serialize)]
pub(crate) struct Student {
    pub(crate) name: String,
    /// So many answers are right, of so many questions that are not free text.
    pub(crate) right: usize,
    pub(crate) out_of: usize,
    pub(crate) unchecked: usize,
    pub(crate) marks: Vec<Grade>,
    /// The lesson has drawn these parameters from the name.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) drawn: Vec<DrawnValues>,
    pub(crate) files: Vec<String>,
    pub(crate) notes: Vec<String>,
}

#[derive(Serialize)]
pub(crate) struct DrawnValues {
    pub(crate) step: usize,
    pub(crate) parameters: ParameterValues,
}

/// The students are in the order of their names.
#[derive(Serialize)]
pub(crate) struct Marks {
    pub(crate) lesson: String,
    pub(crate) students: Vec<Student>,
}

/// Refuses a hand-in of another lesson. One of an earlier version passes, so that the lecturer can
/// correct an answer or a tolerance before marking.
pub(crate) fn check_lesson(lesson: &Lesson, hand_in: &HandIn) -> Result<(), String> {
    if hand_in.key == Some(lesson.key) {
        return Ok(());
    }
    let what = if !has_same_title(lesson, hand_in) {
        format!("another lesson, {}", quoted(&hand_in.title))
    } else if !has_same_questions(lesson, hand_in) {
        "another lesson with the same title, but other questions".into()
    } else {
        return Ok(());
    };
    Err(format!("belongs to {what}: mark it with that lesson"))
}

/// A spreadsheet writes a question mark for a sign that its encoding lacks.
fn has_same_title(lesson: &Lesson, hand_in: &HandIn) -> bool {
    let own: Vec<_> = name_key(&lesson.title).chars().collect();
    let other: Vec<_> = name_key(&hand_in.title).chars().collect();
    own.len() == other.len() && own.iter().zip(other).all(|(&a, b)| a == b || b == '?')
}

/// Returns whether the questions are in the same steps, and on the whole in the same words.
fn has_same_questions(lesson: &Lesson, hand_in: &HandIn) -> bool {
    let steps: Vec<_> = lesson.questions().map(|(step, _)| step).collect();
    let mut likeness = 0.0;
    for &step in &steps {
        let Some(entry) = hand_in.entries.iter().find(|entry| entry.step == step) else {
            return false;
        };
        let ask = plain_words(&lesson.steps[step - 1].ask);
        likeness += strsim::normalized_levenshtein(&wording(&ask), &wording(&entry.question));
    }
    let mut entries = hand_in.entries.iter();
    entries.all(|entry| steps.contains(&entry.step)) && likeness >= LIKENESS * steps.len() as f64
}

/// Returns the letters of a question, and so leaves out the numbers that it has quoted.
fn wording(question: &str) -> String {
    let letters = question.chars().filter(|c| c.is_alphabetic());
    letters.take(COMPARED).collect()
}

/// Marks the hand-ins of a lesson. Those with one name are of one student.
pub(crate) fn mark(lesson: &Lesson, mut submissions: Vec<Submission>) -> Marks {
    submissions.sort_by_cached_key(|own| name_key(&own.hand_in.student));
    let mut recomputer = Recomputer::default();
    let students = submissions.chunk_by(is_of_same_student);
    Marks {
        lesson: lesson.title.clone(),
        students: students
            .map(|own| mark_student(lesson, own, &mut recomputer))
            .collect(),
    }
}

/// Marks one student's hand-ins, with the numbers that the lesson draws from their name.
fn mark_student(
    lesson: &Lesson,
    submissions: &[Submission],
    recomputer: &mut Recomputer,
) -> Student {
    let personal = lesson.for_student(&submissions[0].hand_in.student);
    let mut examiner = Examiner {
        lesson: personal.as_ref().unwrap_or(lesson),
        recomputer,
    };
    let mut student = examiner.student(submissions);
    if let Err(why) = &personal {
        student.notes.push(format!(
            "The numbers of this name make a faulty problem: {why}."
        ));
    }
    student
}

fn is_of_same_student(first: &Submission, second: &Submission) -> bool {
    let name = name_key(&first.hand_in.student);
    !name.is_empty() && name == name_key(&second.hand_in.student)
}

/// Gathers a student's tries at one step from all hand-ins. A try that several record counts once.
fn tries_at(step: usize, submissions: &[Submission]) -> Vec<&HandInEntry> {
    let mut tries: Vec<&HandInEntry> = Vec::new();
    for entry in submissions.iter().flat_map(|own| &own.hand_in.entries) {
        if entry.step == step && entry.is_try() && !tries.iter().any(|own| own.is_same_try(entry)) {
            tries.push(entry);
        }
    }
    tries.sort_by_key(|entry| entry.number);
    tries
}

impl Grade {
    fn new(step: usize, verdict: Verdict) -> Self {
        Self {
            step,
            answer: None,
            wanted: None,
            tries: 0,
            verdict,
            remark: None,
        }
    }

    fn of(step: usize, is_right: bool) -> Self {
        Self::new(
            step,
            if is_right {
                Verdict::Right
            } else {
                Verdict::Wrong
            },
        )
    }
}

struct Examiner<'a> {
    lesson: &'a Lesson,
    recomputer: &'a mut Recomputer,
}

impl Examiner<'_> {
    fn student(&mut self, submissions: &[Submission]) -> Student {
        let mut student = Student {
            name: submissions[0].hand_in.student.clone(),
            right: 0,
            out_of: 0,
            unchecked: 0,
            marks: Vec::new(),
            drawn: (self.lesson.drawn_values().into_iter())
                .map(|(step, parameters)| DrawnValues { step, parameters })
                .collect(),
            files: submissions
                .iter()
                .map(|own| own.path.display().to_string())
                .collect(),
            notes: self.notes_on_files(submissions),
        };
        for (step, question) in self.lesson.questions() {
            let tries = tries_at(step, submissions);
            let mark = self.question(step, question, &tries);
            for note in self.notes_on_tries(step, &tries) {
                if !student.notes.contains(&note) {
                    student.notes.push(note);
                }
            }
            student.right += usize::from(mark.verdict == Verdict::Right);
            student.out_of += usize::from(!matches!(question.wanted, Wanted::FreeText));
            student.unchecked += usize::from(mark.verdict == Verdict::Unchecked);
            let mut entries = submissions.iter().flat_map(|own| &own.hand_in.entries);
            if !entries.any(|entry| entry.step == step) {
                student
                    .notes
                    .push(format!("Step {step} is missing from the file."));
            }
            if mark.tries > question.tries {
                student.notes.push(format!(
                    "Step {step} has {} tries, and the limit is {}.",
                    mark.tries, question.tries
                ));
            }
            if let Some(remark) = &mark.remark {
                student.notes.push(format!("Step {step} {remark}."));
            }
            student.marks.push(mark);
        }
        student
    }

    fn notes_on_files(&self, submissions: &[Submission]) -> Vec<String> {
        let hand_ins = || submissions.iter().map(|own| &own.hand_in);
        let mut notes = Vec::new();
        if hand_ins().any(|own| own.student.is_empty()) {
            notes.push("The hand-in has no name.".into());
        }
        match submissions.len() {
            1 => {}
            2 => notes.push("Handed in twice: the tries of both files count together.".into()),
            count => notes.push(format!(
                "Handed in {count} times: all tries count together."
            )),
        }
        if hand_ins().any(|own| own.key.is_some_and(|key| key != self.lesson.key)) {
            notes.push("Answered another version of the lesson.".into());
        }
        if hand_ins().any(|own| own.other_students > 0) {
            notes.push("The lesson was also answered under another name on that computer.".into());
        }
        notes
    }

    /// Notes the tries that were made at another problem, or that contradict themselves.
    fn notes_on_tries(&self, number: usize, tries: &[&HandInEntry]) -> Vec<String> {
        let step = &self.lesson.steps[number - 1];
        let mut notes = Vec::new();
        for entry in tries {
            let has_other_numbers =
                step.number_answer().is_some() && entry.circumstances.drawn != step.drawn;
            if has_other_numbers && !self.lesson.needs_name() {
                notes.push(other_numbers(&entry.circumstances.drawn, &step.drawn));
            } else if let Some(file) = self.lesson.problem_file(step)
                && entry.circumstances.drawn == step.drawn
                && let Some(key) = entry.circumstances.problem_key
                && Some(key) != step.problem_key()
            {
                notes.push(format!(
                    "Answered another version of the problem in {file}."
                ));
            }
            if let Some(answer) = step.number_answer()
                && let Some(value) = entry.value
                && !answer
                    .read(&entry.typed)
                    .is_some_and(|typed| entry.records(typed))
            {
                notes.push(format!(
                    "Step {number} has the text {} but the number {}, which is used: the file was \
                     edited, or changed by a spreadsheet.",
                    quoted(&entry.typed),
                    short(value, 6)
                ));
            }
        }
        notes
    }

    /// Marks the tries that count, and returns the mark of the one that stands.
    fn question(
        &mut self,
        step: usize,
        question: &LessonQuestion,
        tries: &[&HandInEntry],
    ) -> Grade {
        let mut counted: Vec<Grade> = Vec::new();
        for rivals in tries.chunk_by(|a, b| a.number == b.number) {
            if rivals[0].number > question.tries || counted.len() >= question.tries {
                break;
            }
            counted.extend(self.simultaneous_tries(step, question, rivals));
        }
        counted.truncate(question.tries);
        let first_right = counted
            .iter()
            .position(|mark| mark.verdict == Verdict::Right);
        counted.truncate(first_right.map_or(usize::MAX, |place| place + 1));
        let none = if tries.is_empty() {
            Verdict::NotAnswered
        } else {
            Verdict::Wrong
        };
        Grade {
            tries: tries.len(),
            ..counted.pop().unwrap_or_else(|| Grade::new(step, none))
        }
    }

    /// Marks tries that have the same number, as those of two computers do. Their order is not
    /// known, so the wrong ones come first, and the lecturer gets all free texts.
    fn simultaneous_tries(
        &mut self,
        step: usize,
        question: &LessonQuestion,
        tries: &[&HandInEntry],
    ) -> Vec<Grade> {
        let mut marks: Vec<_> = match &question.wanted {
            Wanted::Number(answer) => tries
                .iter()
                .map(|entry| self.number(step, answer, entry))
                .collect(),
            Wanted::Choice { choices, right } => tries
                .iter()
                .map(|entry| choice(step, choices, *right, entry))
                .collect(),
            Wanted::FreeText => {
                let texts: Vec<_> = tries.iter().map(|entry| entry.typed.as_str()).collect();
                vec![Grade {
                    answer: Some(MarkedValue::Text(texts.join(" | "))),
                    ..Grade::new(step, Verdict::ToBeRead)
                }]
            }
        };
        marks.sort_by_key(|mark| mark.verdict == Verdict::Right);
        marks
    }

    fn number(&mut self, step: usize, answer: &NumberAnswer, entry: &HandInEntry) -> Grade {
        let Some(given) = entry.value.or_else(|| answer.read(&entry.typed)) else {
            return Grade {
                answer: Some(MarkedValue::Text(entry.typed.clone())),
                remark: Some("has an answer that is no number".into()),
                ..Grade::new(step, Verdict::Wrong)
            };
        };
        let lesson_step = &self.lesson.steps[step - 1];
        if self.lesson.needs_name() {
            return Grade {
                answer: Some(MarkedValue::Number(given)),
                remark: Some("cannot be recomputed without the numbers of a name".into()),
                ..Grade::new(step, Verdict::Unchecked)
            };
        }
        let mark = match self
            .recomputer
            .answer(lesson_step, answer, &entry.circumstances)
        {
            Recomputed::Answer { wanted, remark } => Grade {
                wanted: Some(MarkedValue::Number(wanted)),
                remark: remark.map(String::from),
                ..Grade::of(step, answer.accepts(given, wanted))
            },
            Recomputed::Unmet => Grade {
                remark: Some("was answered on a drawing that does not meet its conditions".into()),
                ..Grade::new(step, Verdict::Wrong)
            },
            Recomputed::Unknown { why, claimed } => {
                let by_claim = match claimed.map(|wanted| answer.accepts(given, wanted)) {
                    Some(true) => "; by the hand-in's own readings it is right",
                    Some(false) => "; by the hand-in's own readings it is wrong",
                    None => "",
                };
                Grade {
                    remark: Some(format!("cannot be recomputed: {why}{by_claim}")),
                    ..Grade::new(step, Verdict::Unchecked)
                }
            }
        };
        Grade {
            answer: Some(MarkedValue::Number(given)),
            ..mark
        }
    }
}

/// Says that a try was made with other numbers than the student's name gives.
fn other_numbers(recorded: &ParameterValues, drawn: &ParameterValues) -> String {
    let [recorded, drawn] = [recorded, drawn].map(|values| match written_values(values) {
        text if text.is_empty() => "no drawn numbers".into(),
        text => text,
    });
    format!(
        "Answered with {recorded}, but is marked with {drawn}, which this name gives: the name or \
         the lesson was changed."
    )
}

/// Marks a choice. It is found by its text, or by its place where that text has been changed.
fn choice(step: usize, choices: &[String], right: usize, entry: &HandInEntry) -> Grade {
    let texts: Vec<_> = choices.iter().map(|text| plain_words(text)).collect();
    let by_text = texts.iter().position(|text| *text == entry.typed);
    let by_place = entry
        .value
        .and_then(|place| (place.round() as usize).checked_sub(1));
    let index = by_text.or(by_place);
    let given = index.and_then(|index| texts.get(index));
    Grade {
        answer: Some(MarkedValue::Text(given.unwrap_or(&entry.typed).clone())),
        wanted: Some(MarkedValue::Text(texts[right - 1].clone())),
        ..Grade::of(step, index == Some(right - 1))
    }
}

#[cfg(test)]
mod tests;
