//! This module reads a whole lesson, and finds which problem each of its steps is about.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::built_in::{PREFIX, place_of};
use super::step::{Rules, StepSubject};
use super::{Criterion, LessonQuestion, LessonStep, built_in};
use crate::io;
use crate::io::Case;
use crate::model::Draft;
use crate::notation::{nearest, quoted};

const FORMAT: u32 = 3;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Lesson {
    #[serde(default)]
    format: u32,
    pub(crate) title: String,
    /// This and the next hold for each question that does not say otherwise.
    #[serde(default, deserialize_with = "super::step::tries")]
    tries: Option<usize>,
    show_answers: Option<bool>,
    /// This is `lesson:NAME`, or a file beside the lesson.
    next: Option<String>,
    #[serde(rename = "step")]
    pub(crate) steps: Vec<LessonStep>,
    /// Answers are known to belong to the lesson by this checksum of its text.
    #[serde(skip)]
    pub(crate) key: u32,
    /// A link names a built-in lesson by this.
    #[serde(skip)]
    pub(crate) name: Option<&'static str>,
    /// The text has each problem written out, in place of the file that it names.
    #[serde(skip)]
    pub(crate) text: String,
    /// Its drawn parameters are those of the student with this name, unless that is empty.
    #[serde(skip)]
    pub(crate) student: String,
    /// The lesson's file is in this folder. A lesson from a link has none, and may read no file.
    #[serde(skip)]
    folder: Option<PathBuf>,
}

/// Gives the line of a mistake in a lesson's TOML, and says what it is.
fn explain(error: &toml::de::Error, text: &str) -> String {
    let start = error.span().map_or(0, |span| span.start.min(text.len()));
    let line = text.as_bytes()[..start]
        .split(|&byte| byte == b'\n')
        .count();
    let words = text.lines().nth(line - 1).unwrap_or_default();
    let why = if words.contains('\\') && error.message().contains("escape") {
        "TOML reads a backslash between double quotes: put a text with TeX between single quotes, \
         or '''"
    } else {
        error.message()
    };
    let why = with_nearest_key(why).unwrap_or_else(|| why.into());
    format!("line {line}: {why}")
}

/// Shortens a message that refuses a key and lists all others, if one of those is near to it.
fn with_nearest_key(message: &str) -> Option<String> {
    let rest = message.strip_prefix("unknown field `")?;
    let (key, listed) = rest.rsplit_once("`, expected ")?;
    let known = nearest(key, listed.split('`').skip(1).step_by(2))?;
    Some(format!(
        "unknown field {}: did you mean `{known}`?",
        quoted(key)
    ))
}

fn is_of_newer_format(text: &str) -> bool {
    let table = text.parse::<toml::Table>().ok();
    let format = table.and_then(|table| table.get("format")?.as_integer());
    format.is_some_and(|format| format > FORMAT.into())
}

impl Lesson {
    /// Reads a lesson's file, or `lesson:NAME`.
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let shown = path.display().to_string();
        if let Some(name) = shown.strip_prefix(PREFIX) {
            return Ok(built_in()[place_of(name)?].clone());
        }
        let text = io::read_text(path).map_err(|error| error.to_string())?;
        if !text.contains("[[step]]") {
            return Err(format!(
                "{shown} is no lesson: name a TOML file with a [[step]]"
            ));
        }
        Self::from_text(&text, path.parent()).map_err(|why| format!("{shown}: {why}"))
    }

    /// Reads a lesson. Files that it names are sought in `folder`. With none, no file is read.
    pub(crate) fn from_text(text: &str, folder: Option<&Path>) -> Result<Self, String> {
        if is_of_newer_format(text) {
            let why = "this lesson was written for a newer version of sepinn: upgrade to open it";
            return Err(why.into());
        }
        let mut lesson: Self = toml::from_str(text).map_err(|error| explain(&error, text))?;
        if lesson.steps.is_empty() {
            return Err("there are no steps: start each with [[step]]".into());
        }
        if let Some(name) = lesson
            .next
            .as_deref()
            .and_then(|next| next.strip_prefix(PREFIX))
        {
            place_of(name).map_err(|why| format!("in `next`, {why}"))?;
        }
        if lesson.format >= 3 {
            lesson.steps[0].tab.get_or_insert_with(|| "results".into());
        }
        lesson.key = crc32fast::hash(text.as_bytes());
        lesson.folder = folder.map(PathBuf::from);
        for place in 0..lesson.steps.len() {
            lesson
                .complete_step(place)
                .map_err(|why| format!("step {}: {why}", place + 1))?;
        }
        lesson.text = lesson.self_contained(text).unwrap_or(text.into());
        Ok(lesson)
    }

    fn complete_step(&mut self, place: usize) -> Result<(), String> {
        self.steps[place].read_problem(self.folder.as_deref())?;
        let since = self.steps[..=place]
            .iter()
            .rposition(|step| step.case.is_some());
        self.pose(place)?;
        let case = self.steps[place].posed.clone();
        let rules = Rules {
            format: self.format,
            tries: self.tries.unwrap_or(1),
            show_answers: self.show_answers.unwrap_or(true),
        };
        self.steps[place].complete(case.as_ref().map(|case| &case.draft), rules)?;
        self.steps[place].subject = self.subject(since, place);
        self.check_vertex(place)
    }

    /// Finds what a step is about. The step at `set_at` has set its problem.
    fn subject(&self, set_at: Option<usize>, place: usize) -> StepSubject {
        let steps = &self.steps[set_at.unwrap_or(0)..=place];
        let mut criteria = steps.iter().flat_map(|step| &step.until);
        let is_students_own = set_at.is_none() || criteria.any(Criterion::asks_for_change);
        StepSubject {
            set_at,
            vertex: steps.iter().rev().find_map(|step| step.vertex),
            is_students_own,
            is_pinned: self.format >= 3 && !is_students_own,
        }
    }

    /// Refuses a vertex that the problem lacks. The drawing is known until a step asks for an
    /// action. Format 1 passes over a vertex that is missing.
    fn check_vertex(&self, place: usize) -> Result<(), String> {
        let step = &self.steps[place];
        if let Some(number) = step.vertex
            && let Some(since) = step.subject.set_at
            && let Some(case) = step.posed_case()
            && self.format > 1
            && self.steps[since..place]
                .iter()
                .all(|step| step.until.is_empty())
            && case.draft.numbered(number).is_none()
        {
            return Err(format!(
                "the problem has no vertex {number}: `sepinn corners` lists them"
            ));
        }
        Ok(())
    }

    /// Returns the lesson's text with each problem written out, if any step names a file.
    fn self_contained(&self, text: &str) -> Option<String> {
        let mut table = text.parse::<toml::Table>().ok()?;
        let entries = table.get_mut("step")?.as_array_mut()?;
        let mut is_changed = false;
        for (step, entry) in self.steps.iter().zip(entries) {
            if let Some(case) = step.case.as_ref().filter(|_| step.named_file().is_some()) {
                *entry.get_mut("problem")? = io::problem_text(case).into();
                is_changed = true;
            }
        }
        is_changed.then(|| table.to_string())
    }

    /// Returns the name of the file that a step's problem was read from, if there is one.
    pub(crate) fn problem_file(&self, step: &LessonStep) -> Option<&str> {
        self.steps[step.subject.set_at?].named_file()
    }

    /// Returns whether the lesson, or the question itself, has `show_answers = false`.
    pub(crate) fn keeps_secret(&self, question: &LessonQuestion) -> bool {
        self.show_answers == Some(false) || !question.shows_answer
    }

    /// Returns whether a step keeps hidden what would answer an earlier question. Formats 1 and 2
    /// never do, and nor does a step with `hide = []`.
    pub(crate) fn guards_earlier_questions(&self, step: &LessonStep) -> bool {
        self.format >= 3 && !step.hide.as_ref().is_some_and(Vec::is_empty)
    }

    /// Lists the questions, each with the number of its step, from 1.
    pub(crate) fn questions(&self) -> impl Iterator<Item = (usize, &LessonQuestion)> {
        let numbered = (1..).zip(&self.steps);
        numbered.filter_map(|(number, step)| Some((number, step.question.as_ref()?)))
    }

    pub(crate) fn has_questions(&self) -> bool {
        self.questions().next().is_some()
    }

    /// Reads the lesson that is offered when this one ends, if there is one. A file is read only
    /// now, since it may be handed out later, or lead back here.
    pub(crate) fn following(&self) -> Option<Result<Self, String>> {
        match &self.next {
            Some(next) if next.starts_with(PREFIX) => Some(Self::read(Path::new(next))),
            Some(file) => Some(Self::read(&self.folder.as_ref()?.join(file))),
            None => {
                let place = place_of(self.name?).ok()?;
                built_in().get(place + 1).cloned().map(Ok)
            }
        }
    }
}

impl LessonStep {
    /// Returns whether the lesson has set the same problem for another step.
    pub(crate) fn has_same_problem(&self, other: &Self) -> bool {
        self.subject.set_at == other.subject.set_at
            || self.posed_case().map(Case::posed) == other.posed_case().map(Case::posed)
    }

    /// Returns the checksum of the step's problem. It is the same whether a file or a link holds it.
    pub(crate) fn problem_key(&self) -> Option<u32> {
        let text = io::problem_text(self.posed_case()?);
        Some(crc32fast::hash(text.as_bytes()))
    }

    /// Returns a problem with the step's results in place of its own. They keep to the edges and
    /// vertices that the lesson means, also where the student has added some.
    pub(crate) fn with_results(&self, case: &Case) -> Draft {
        let original = self.posed_case().unwrap_or(case);
        let is_unchanged = original.posed() == case.posed();
        let mut draft = if is_unchanged { original } else { case }.draft.clone();
        draft.meaning.results.clone_from(&self.results);
        draft.renumber_results(&original.draft.outlines);
        draft
    }
}
