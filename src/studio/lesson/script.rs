//! This module reads the lesson file, which `docs/lessons.md` describes.

use std::path::Path;
use std::sync::LazyLock;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::criterion::Criterion;
use super::{Observable, answers, tex};
use crate::io;
use crate::io::Case;
use crate::jobs::sweep::Parameter;
use crate::notation::{Choice, quoted};
use crate::numerics::elements::Elements;
use crate::numerics::measure::Norm;
use crate::numerics::train::Settings;
use crate::physics::diffusion::Field;
use crate::studio::document::comparable;
use crate::studio::state::{Hidden, Tab};

const FORMAT: u32 = 3;
/// An answer may be off by this share, unless its step says otherwise.
const TOLERANCE: f64 = 0.02;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::studio) struct Lesson {
    #[serde(default)]
    format: u32,
    pub(in crate::studio) title: String,
    #[serde(rename = "step")]
    pub(in crate::studio) steps: Vec<LessonStep>,
    /// Answers are known to belong to the lesson by this checksum of its text.
    #[serde(skip)]
    pub(in crate::studio) key: u32,
    /// A link names a built-in lesson by this.
    #[serde(skip)]
    pub(in crate::studio) name: Option<&'static str>,
    /// The text has each problem written out, in place of the file that it names.
    #[serde(skip)]
    pub(in crate::studio) text: String,
}

/// A step sets the program up, and asks for one thing. What it leaves out stays as it is.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::studio) struct LessonStep {
    /// This is `preset:NAME`, a file beside the lesson, or the text of a problem file.
    problem: Option<String>,
    #[serde(skip)]
    pub(in crate::studio) case: Option<Case>,
    /// This replaces the problem's `[solver]`.
    solver: Option<toml::Table>,
    #[serde(skip)]
    pub(in crate::studio) settings: Option<Settings>,
    #[serde(deserialize_with = "option")]
    pub(in crate::studio) field: Option<Field>,
    #[serde(deserialize_with = "option")]
    pub(in crate::studio) tab: Option<Tab>,
    #[serde(deserialize_with = "option")]
    pub(in crate::studio) elements: Option<Elements>,
    /// The meshes count from 1.
    pub(in crate::studio) mesh: Option<usize>,
    #[serde(deserialize_with = "option")]
    pub(in crate::studio) norm: Option<Norm>,
    /// The Corner tab takes so many terms away.
    pub(in crate::studio) subtract: Option<usize>,
    /// This is the θ of the Corner tab's ray, as a share of the angle.
    pub(in crate::studio) ray: Option<f64>,
    pub(in crate::studio) solid: Option<bool>,
    #[serde(deserialize_with = "parameter")]
    pub(in crate::studio) sweep: Option<Parameter>,
    /// The sweep takes these values, or the usual ones if there are none.
    pub(in crate::studio) values: Vec<f64>,
    /// This vertex is inspected. The vertices count from 1.
    pub(in crate::studio) vertex: Option<usize>,
    pub(in crate::studio) zoom: Option<u8>,
    pub(in crate::studio) surface: Option<bool>,
    pub(in crate::studio) flux_lines: Option<bool>,
    /// This says whether the step needs a race, and starts one if there is none.
    pub(in crate::studio) race: bool,
    pub(in crate::studio) say: String,
    pub(in crate::studio) ask: String,
    pub(in crate::studio) until: Vec<Criterion>,
    pub(in crate::studio) see: String,
    pub(in crate::studio) hint: String,
    /// This is a formula of quantities, which makes the step a question.
    #[serde(deserialize_with = "formula")]
    pub(in crate::studio) answer: Option<String>,
    #[serde(deserialize_with = "share")]
    tolerance: Option<f64>,
    #[serde(deserialize_with = "options")]
    hide: Option<Vec<Hidden>>,
}

pub(in crate::studio) fn chosen<T: Choice>(name: &str) -> Result<T, String> {
    let names: Vec<_> = T::names().collect();
    T::named(name).ok_or_else(|| {
        format!(
            "{} is unknown: choose from {}",
            quoted(name),
            names.join(", ")
        )
    })
}

fn option<'a, D: Deserializer<'a>, T: Choice>(from: D) -> Result<Option<T>, D::Error> {
    chosen(&String::deserialize(from)?)
        .map(Some)
        .map_err(D::Error::custom)
}

fn options<'a, D: Deserializer<'a>, T: Choice>(from: D) -> Result<Option<Vec<T>>, D::Error> {
    Vec::<String>::deserialize(from)?
        .iter()
        .map(|name| chosen(name))
        .collect::<Result<_, _>>()
        .map(Some)
        .map_err(D::Error::custom)
}

fn parameter<'a, D: Deserializer<'a>>(from: D) -> Result<Option<Parameter>, D::Error> {
    Parameter::named(&String::deserialize(from)?)
        .map(Some)
        .map_err(D::Error::custom)
}

fn share<'a, D: Deserializer<'a>>(from: D) -> Result<Option<f64>, D::Error> {
    let share = f64::deserialize(from)
        .ok()
        .filter(|share| (0.0..1.0).contains(share));
    share.map(Some).ok_or_else(|| {
        D::Error::custom("`tolerance` is a share below 1: for 5%, write `tolerance = 0.05`")
    })
}

fn formula<'a, D: Deserializer<'a>>(from: D) -> Result<Option<String>, D::Error> {
    let value = toml::Value::deserialize(from)?;
    let text = value
        .as_str()
        .map_or_else(|| value.to_string(), String::from);
    // The formula is tried out on made-up values.
    let names: Vec<_> = Observable::names()
        .zip(2..)
        .map(|(name, k)| (name.to_owned(), format!("1/{k}.5")))
        .collect();
    if answers::number(&text, &names).is_none() {
        return Err(D::Error::custom(format!(
            "{} is no answer: write a number, or a formula of {}",
            quoted(&text),
            Observable::names().collect::<Vec<_>>().join(", ")
        )));
    }
    Ok(Some(text))
}

/// Returns a text with each `{quantity}` written out.
pub(super) fn filled_in(text: &str, written: impl Fn(Observable) -> Option<String>) -> String {
    let mut whole = String::new();
    for (words, quantity) in pieces(text).unwrap_or_default() {
        whole += words;
        if let Some(quantity) = quantity {
            whole += written(quantity).as_deref().unwrap_or("…");
        }
    }
    whole.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Splits a text into pieces of words, each with the `{quantity}` that follows it. Braces in a
/// formula are its own.
fn pieces(text: &str) -> Result<Vec<(&str, Option<Observable>)>, String> {
    let mut list = Vec::new();
    let mut start = 0;
    for (open, _) in text
        .match_indices('{')
        .filter(|&(open, _)| !text[..open].ends_with(['^', '_']))
    {
        let close = open
            + text[open..]
                .find('}')
                .filter(|_| open >= start)
                .ok_or("a `{` is never closed")?;
        list.push((
            &text[start..open],
            Some(chosen(text[open + 1..close].trim())?),
        ));
        start = close + 1;
    }
    list.push((&text[start..], None));
    Ok(list)
}

impl LessonStep {
    pub(in crate::studio) fn waits_for_training(&self) -> bool {
        self.until.iter().any(|condition| {
            matches!(
                condition,
                Criterion::Below(Observable::Error, _) | Criterion::Above(Observable::Steps, _)
            )
        })
    }

    pub(in crate::studio) fn has_goal(&self) -> bool {
        self.answer.is_some() || !self.until.is_empty()
    }

    pub(in crate::studio) fn tolerance(&self) -> f64 {
        self.tolerance.unwrap_or(TOLERANCE)
    }

    /// Returns what the step hides until it is answered or done.
    pub(in crate::studio) fn hidden(&self) -> Vec<Hidden> {
        match &self.hide {
            Some(parts) => parts.clone(),
            None if self.answer.is_some() => vec![Hidden::Corners, Hidden::Plots],
            None => Vec::new(),
        }
    }

    /// Reads the step's problem and settings, sets its texts, and checks it.
    fn complete(&mut self, folder: Option<&Path>, format: u32) -> Result<(), String> {
        if let Some(problem) = &self.problem {
            self.case = Some(read_case(problem, folder)?);
        }
        if let Some(solver) = &self.solver {
            self.settings = Some(read_settings(solver)?);
        }
        if self.ray.is_some_and(|share| !(0.0..=1.0).contains(&share)) {
            return Err("`ray` is a share of the corner's angle: give a number from 0 to 1".into());
        }
        if self.tolerance.is_some() && self.answer.is_none() {
            let why = "`tolerance` is the share by which an `answer` may be off: give both, as in \
                `tolerance = 0.05`";
            return Err(why.into());
        }
        for text in [&mut self.say, &mut self.ask, &mut self.see, &mut self.hint] {
            *text = tex::from_tex(text);
            check_text(text, format)?;
        }
        Ok(())
    }
}

/// Reads a step's `problem`. Only with a `folder` may it name a file.
fn read_case(problem: &str, folder: Option<&Path>) -> Result<Case, String> {
    let file = if problem.contains("[domain]") {
        io::parse_problem("`problem`", problem)
    } else if problem.starts_with("preset:") {
        io::read_problem(problem)
    } else if let Some(folder) = folder {
        io::read_problem(folder.join(problem))
    } else {
        let why = "`problem` names a file, which a link may not do: ask for the lesson's files";
        return Err(why.into());
    };
    comparable(file.map_err(|error| error.to_string())?.case, "`problem`")
}

/// Reads a step's `solver`, as if it were that table of a problem file.
fn read_settings(solver: &toml::Table) -> Result<Settings, String> {
    let text = format!("[domain]\nvertices = []\n[solver]\n{solver}");
    let file = io::parse_problem("`solver`", &text)
        .map_err(|error| format!("in `solver`, {}", error.message()))?;
    file.case.settings.check().map_err(|fault| fault.message)?;
    Ok(file.case.settings)
}

/// Refuses a text that still has a name of TeX in a formula, or that quotes an unknown quantity.
fn check_text(text: &str, format: u32) -> Result<(), String> {
    let mut formulas = text.split('$').skip(1).step_by(2);
    // Format 1 shows a backslash as it is.
    if let Some((_, rest)) = formulas.find_map(|formula| formula.split_once('\\'))
        && (format > 1 || pieces(text).is_err())
    {
        let (name, _) = tex::letters(rest);
        return Err(format!(
            "`\\{name}` cannot be set: type the sign itself, or choose from {}",
            tex::known_names()
        ));
    }
    pieces(text).map(drop)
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
    format!("line {line}: {why}")
}

fn names_file(problem: &str) -> bool {
    !problem.contains("[domain]") && !problem.starts_with("preset:")
}

impl Lesson {
    pub(in crate::studio) fn has_questions(&self) -> bool {
        self.steps.iter().any(|step| step.answer.is_some())
    }

    /// Returns the lesson's text with each problem written out, if any step names a file.
    fn self_contained(&self, text: &str) -> Option<String> {
        let mut table = text.parse::<toml::Table>().ok()?;
        let mut is_changed = false;
        for (step, entry) in self
            .steps
            .iter()
            .zip(table.get_mut("step")?.as_array_mut()?)
        {
            if let Some(case) = step
                .case
                .as_ref()
                .filter(|_| step.problem.as_deref().is_some_and(names_file))
            {
                *entry.get_mut("problem")? = io::problem_text(case).into();
                is_changed = true;
            }
        }
        is_changed.then(|| table.to_string())
    }

    /// Reads a lesson. Files that a step names are sought in `folder`. With none, no file is read.
    pub(in crate::studio) fn parse(text: &str, folder: Option<&Path>) -> Result<Self, String> {
        let format = text
            .parse::<toml::Table>()
            .ok()
            .and_then(|table| table.get("format")?.as_integer());
        if format.is_some_and(|format| format > FORMAT.into()) {
            return Err(
                "this lesson was written for a newer version of sepinn: upgrade to open it".into(),
            );
        }
        let mut lesson: Self = toml::from_str(text).map_err(|error| explain(&error, text))?;
        lesson.key = crc32fast::hash(text.as_bytes());
        // The drawing is known until a step asks for an action. Format 1 passes over a vertex that
        // is missing.
        let mut drawing = None;
        for (k, step) in lesson.steps.iter_mut().enumerate() {
            step.complete(folder, lesson.format)
                .map_err(|why| format!("step {}: {why}", k + 1))?;
            drawing = step
                .case
                .as_ref()
                .map(|case| &case.draft)
                .or(drawing)
                .filter(|_| lesson.format > 1);
            if let Some(number) = step.vertex
                && drawing.is_some_and(|draft| draft.numbered(number).is_none())
            {
                return Err(format!(
                    "step {}: the problem has no vertex {number}: `sepinn corners` lists them",
                    k + 1
                ));
            }
            drawing = drawing.filter(|_| step.until.is_empty());
        }
        lesson.text = lesson.self_contained(text).unwrap_or(text.into());
        if lesson.steps.is_empty() {
            Err("there are no steps: start each with [[step]]".into())
        } else {
            Ok(lesson)
        }
    }
}

pub(in crate::studio) fn built_in() -> &'static [Lesson] {
    macro_rules! texts {
        ($($name:literal),+) => {
            [$(($name, include_str!(concat!("../../../assets/lessons/", $name, ".toml")))),+]
        };
    }
    static LESSONS: LazyLock<[Lesson; 10]> = LazyLock::new(|| {
        texts![
            "1-angle",
            "2-finite-elements",
            "3-motz",
            "4-plain-pinn",
            "5-gamma",
            "6-cut-off",
            "7-drums-and-edges",
            "8-who-does-the-work",
            "9-round-the-corner",
            "10-no-boundary"
        ]
        .map(|(file, text)| Lesson {
            name: file.split_once('-').map(|(_, name)| name),
            ..Lesson::parse(text, None).expect("a test walks every lesson")
        })
    });
    &*LESSONS
}
