//! This module keeps every try that a student has made at a lesson's questions.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::question::typed_number;
use super::{Lesson, LessonQuestion, Wanted, plain_words};

/// The circumstances of a try are what it takes, beside the lesson, to find the right answer again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Circumstances {
    /// This is the student's own problem, as the text of a problem file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) problem: Option<String>,
    /// This vertex was inspected. It and the mode count from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) vertex: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) mode: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) z: Option<f64>,
    /// These finite elements were in view.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) elements: Option<String>,
    /// These quantities were read off the student's own run or view, and cannot be found again.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) readings: BTreeMap<String, f64>,
    /// This is the checksum of the problem that the lesson had set. A problem's file can change
    /// while the lesson's text does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) problem_key: Option<u32>,
    /// These parameters were drawn from the student's name.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) drawn: BTreeMap<String, f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Try {
    /// The tries count from 1. Two windows may each have made one of the same number.
    pub(crate) number: usize,
    /// This is the answer as it was typed, or the text of the choice.
    pub(crate) given: String,
    /// This is the number that was typed, or the place of the choice. Free text has neither this
    /// nor the next.
    pub(crate) value: f64,
    pub(crate) wanted: f64,
    pub(crate) is_right: bool,
    #[serde(default)]
    pub(crate) circumstances: Circumstances,
}

impl Try {
    /// Makes a try that has only its text so far. It gets its number when it is added.
    pub(crate) fn of_text(given: &str) -> Self {
        Self {
            number: 0,
            given: given.into(),
            value: f64::NAN,
            wanted: f64::NAN,
            is_right: false,
            circumstances: Circumstances::default(),
        }
    }
}

/// This is what stands in the field of a question for free text, whether it was given or not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct TypedText {
    /// This counts the changes, and so tells which of two copies is the later.
    revision: usize,
    text: String,
}

impl TypedText {
    fn is_untouched(&self) -> bool {
        self.revision == 0
    }
}

/// A reply holds the tries at one question. It has the question's rules too, since answers can be
/// handed in while their lesson is not open.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(from = "StoredReply")]
pub(crate) struct Reply {
    /// The steps count from 1.
    pub(crate) step: usize,
    pub(crate) question: String,
    pub(super) choices: Vec<String>,
    pub(crate) is_free_text: bool,
    pub(super) most_tries: usize,
    shows_answer: bool,
    pub(crate) tries: Vec<Try>,
    #[serde(skip_serializing_if = "TypedText::is_untouched")]
    typed: TypedText,
}

/// This is a reply as any version has kept it. Format 2 has one try, in the last three fields.
#[derive(Deserialize)]
struct StoredReply {
    step: usize,
    question: String,
    #[serde(default)]
    choices: Vec<String>,
    #[serde(default)]
    is_free_text: bool,
    most_tries: Option<usize>,
    shows_answer: Option<bool>,
    #[serde(default)]
    tries: Vec<Try>,
    #[serde(default)]
    typed: TypedText,
    given: Option<String>,
    wanted: Option<f64>,
    is_right: Option<bool>,
}

impl From<StoredReply> for Reply {
    fn from(stored: StoredReply) -> Self {
        let mut tries = stored.tries;
        if let Some(given) = stored.given.filter(|given| !given.is_empty()) {
            tries.push(Try {
                number: 1,
                value: typed_number(&given).unwrap_or(f64::NAN),
                given,
                wanted: stored.wanted.unwrap_or(f64::NAN),
                is_right: stored.is_right.unwrap_or(false),
                circumstances: Circumstances::default(),
            });
        }
        Self {
            step: stored.step,
            question: stored.question,
            choices: stored.choices,
            is_free_text: stored.is_free_text,
            most_tries: stored.most_tries.unwrap_or(1),
            shows_answer: stored.shows_answer.unwrap_or(true),
            tries,
            typed: stored.typed,
        }
    }
}

impl Reply {
    fn new(step: usize, ask: &str, question: &LessonQuestion) -> Self {
        let choices = match &question.wanted {
            Wanted::Choice { choices, .. } => {
                choices.iter().map(|text| plain_words(text)).collect()
            }
            _ => Vec::new(),
        };
        Self {
            step,
            question: plain_words(ask),
            choices,
            is_free_text: matches!(question.wanted, Wanted::FreeText),
            most_tries: question.tries,
            shows_answer: question.shows_answer,
            tries: Vec::new(),
            typed: TypedText::default(),
        }
    }

    /// Returns what stands in the field for free text.
    pub(crate) fn typed_text(&self) -> &str {
        &self.typed.text
    }

    /// Returns the free text that has been typed and not given, if a try is left for it.
    fn ungiven_text(&self) -> Option<&str> {
        let text = self.typed.text.trim();
        let is_given = self.standing().is_some_and(|own| own.given == text);
        (!text.is_empty() && !is_given && self.tries_left() > 0).then_some(text)
    }

    /// Returns whether a hand-in would hold an answer.
    fn has_answer(&self) -> bool {
        !self.tries.is_empty() || self.ungiven_text().is_some()
    }

    fn add_try(&mut self, new: Try) {
        let number = self.tries.len() + 1;
        self.tries.push(Try { number, ..new });
    }

    /// Returns the try that stands: the first right one within the limit, or else the last of them.
    pub(crate) fn standing(&self) -> Option<&Try> {
        let counted = &self.tries[..self.tries.len().min(self.most_tries)];
        counted.iter().find(|own| own.is_right).or(counted.last())
    }

    pub(crate) fn is_right(&self) -> bool {
        self.standing().is_some_and(|own| own.is_right)
    }

    /// Returns how many more tries the student may make. A right answer needs no more.
    pub(crate) fn tries_left(&self) -> usize {
        if self.is_right() {
            0
        } else {
            self.most_tries.saturating_sub(self.tries.len())
        }
    }

    /// Returns whether the question waits for nothing more, though free text may still be changed.
    pub(crate) fn is_settled(&self) -> bool {
        self.tries_left() == 0 || self.is_free_text && !self.tries.is_empty()
    }

    /// Returns whether the student may now see the right answer, and all that gives it away.
    pub(crate) fn is_disclosed(&self) -> bool {
        self.is_right() || self.is_settled() && self.shows_answer
    }

    /// Adds the tries that another window has made, and takes its free text if that is later.
    fn merge(&mut self, other: Self) {
        if other.typed.revision > self.typed.revision {
            self.typed = other.typed;
        }
        if self.tries.is_empty() && !other.tries.is_empty() {
            self.question = other.question;
        }
        for new in other.tries {
            let mut known = self.tries.iter();
            if !known.any(|own| own.number == new.number && own.given == new.given) {
                self.tries.push(new);
            }
        }
        // Of two tries with one number, the wrong one comes first, since it may have shown the
        // right answer. The text makes the order the same in every window.
        self.tries
            .sort_by_key(|own| (own.number, own.is_right, own.given.clone()));
    }
}

/// These are one student's answers to one lesson.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Answers {
    pub(crate) title: String,
    /// This is the lesson's checksum.
    pub(crate) key: u32,
    pub(crate) student: String,
    pub(crate) replies: Vec<Reply>,
    is_handed_in: bool,
    /// This says whether the lesson draws numbers from the name, which then belongs to the tries.
    #[serde(default)]
    pub(crate) is_personal: bool,
    /// This tells the students of one computer apart, even while a name is being typed. It is empty
    /// for the first.
    #[serde(default)]
    owner: String,
    /// Other students have given these answers on this computer.
    #[serde(default)]
    pub(super) set_aside: Vec<Answers>,
}

/// Returns a name without what may differ between two typings of it: spaces and letter case.
pub(crate) fn name_key(name: &str) -> String {
    let words: Vec<_> = name.split_whitespace().collect();
    words.join(" ").to_lowercase()
}

impl Answers {
    pub(crate) fn new(lesson: &Lesson) -> Self {
        let mut replies = Vec::new();
        for (number, question) in lesson.questions() {
            replies.push(Reply::new(number, &lesson.steps[number - 1].ask, question));
        }
        Self {
            title: lesson.title.clone(),
            key: lesson.key,
            student: String::new(),
            replies,
            is_handed_in: false,
            is_personal: lesson.draws(),
            owner: String::new(),
            set_aside: Vec::new(),
        }
    }

    /// Finds the reply to a step, which counts from 1.
    pub(crate) fn reply(&self, step: usize) -> Option<&Reply> {
        self.replies.iter().find(|reply| reply.step == step)
    }

    /// Adds a try, if the question has one left. `question` has the words that the student saw.
    pub(crate) fn add_try(&mut self, step: usize, question: String, new: Try) {
        let mut replies = self.replies.iter_mut();
        if let Some(reply) = replies.find(|reply| reply.step == step && reply.tries_left() > 0) {
            reply.add_try(new);
            reply.question = question;
            self.is_handed_in = false;
        }
    }

    /// Keeps what stands in the field of a step's free text.
    pub(crate) fn keep_typed_text(&mut self, step: usize, text: &str) {
        if let Some(reply) = self.replies.iter_mut().find(|reply| reply.step == step) {
            reply.typed = TypedText {
                revision: reply.typed.revision.saturating_add(1),
                text: text.into(),
            };
        }
    }

    /// Returns whether any free text has been typed and not given.
    pub(crate) fn has_ungiven_text(&self) -> bool {
        self.replies.iter().any(|own| own.ungiven_text().is_some())
    }

    /// Returns the answers as they are once handed in. Free text that was only typed is then a try.
    pub(crate) fn handed_in(&self) -> Self {
        let mut answers = self.clone();
        for reply in &mut answers.replies {
            if let Some(new) = reply.ungiven_text().map(Try::of_text) {
                reply.add_try(new);
            }
        }
        answers.is_handed_in = true;
        answers
    }

    fn count_of_tries(&self) -> usize {
        self.replies.iter().map(|reply| reply.tries.len()).sum()
    }

    /// Returns whether there is anything to keep.
    pub(crate) fn is_begun(&self) -> bool {
        self.replies.iter().any(Reply::has_answer) || !self.set_aside.is_empty()
    }

    /// Returns whether numbers have been drawn for a name.
    pub(crate) fn is_signed(&self) -> bool {
        self.is_personal && !self.student.is_empty()
    }

    /// Returns whether any answer is in no hand-in yet.
    pub(crate) fn is_due(&self) -> bool {
        !self.is_handed_in && self.count_of_tries() > 0 || self.has_ungiven_text()
    }

    /// Adds all that another window has kept of the same lesson.
    pub(crate) fn merge(&mut self, mut other: Self) {
        if !self.is_begun() && !self.is_signed() {
            self.owner.clone_from(&other.owner);
        }
        let others = std::mem::take(&mut other.set_aside);
        for answers in others.into_iter().chain([other]) {
            let mut aside = self.set_aside.iter_mut();
            if answers.owner == self.owner {
                self.merge_own(answers);
            } else if let Some(same) = aside.find(|own| own.owner == answers.owner) {
                same.merge_own(answers);
            } else if !answers.is_personal || answers.is_begun() {
                self.set_aside.push(answers);
            }
        }
    }

    /// Adds the tries that the same student has made in another window.
    fn merge_own(&mut self, other: Self) {
        let own_count = self.count_of_tries();
        let other_count = other.count_of_tries();
        for reply in other.replies {
            match self.replies.iter_mut().find(|own| own.step == reply.step) {
                Some(own) => own.merge(reply),
                None => self.replies.push(reply),
            }
        }
        let count = self.count_of_tries();
        self.is_handed_in =
            self.is_handed_in && own_count == count || other.is_handed_in && other_count == count;
        if self.student.is_empty() {
            self.student = other.student;
        }
    }

    /// Returns whether the answers can be set aside for the student with this name.
    pub(crate) fn can_change_to(&self, name: &str) -> bool {
        let own = name_key(&self.student);
        let new = name_key(name);
        !own.is_empty() && !new.is_empty() && own != new
    }

    /// Sets the answers aside for another student, who finds any earlier tries again. No try is
    /// ever deleted, since it may have shown the right answer.
    pub(crate) fn change_to(&mut self, name: &str) {
        if name_key(name) == name_key(&self.student) {
            return name.trim().clone_into(&mut self.student);
        }
        let mut aside = std::mem::take(&mut self.set_aside);
        let earlier = aside
            .extract_if(.., |own| name_key(&own.student) == name_key(name))
            .next();
        let next = earlier.unwrap_or_else(|| {
            let mut blank = self.clone();
            blank.student = name.trim().into();
            blank.owner = if self.is_personal {
                name_key(name)
            } else {
                format!("{} {}", aside.len() + 1, name_key(name))
            };
            blank.is_handed_in = false;
            for reply in &mut blank.replies {
                reply.tries.clear();
                reply.typed = TypedText::default();
            }
            blank
        });
        aside.push(std::mem::replace(self, next));
        // A name that was mended before any try leaves no trace.
        aside.retain(|own| !own.is_personal || own.is_begun());
        self.set_aside = aside;
    }

    /// Says how many answers are right, and how many are missing.
    pub(crate) fn score(&self) -> String {
        let mut right = 0;
        let mut marked = 0;
        let mut texts = 0;
        let mut missing = 0;
        for reply in &self.replies {
            right += usize::from(reply.is_right());
            marked += usize::from(!reply.is_free_text);
            texts += usize::from(reply.is_free_text && reply.has_answer());
            missing += usize::from(!reply.has_answer());
        }
        let mut parts = Vec::new();
        if marked > 0 {
            parts.push(format!("{right} of {marked} right"));
        }
        if texts > 0 || marked == 0 {
            parts.push(format!("{texts} for the lecturer to read"));
        }
        if missing > 0 {
            parts.push(format!("{missing} not answered"));
        }
        if let [_, .., last] = &mut parts[..] {
            last.insert_str(0, "and ");
        }
        parts.join(", ")
    }
}
