//! The lesson file. `docs/lessons.md` describes it.

use std::{path::Path, sync::LazyLock};

use serde::{Deserialize, Deserializer, de::Error};

use super::Quantity;
use crate::io::{self, Case, picture::Field};
use crate::jobs::sweep::Parameter;
use crate::notation::{Choice, quoted};
use crate::numerics::train::Settings;
use crate::studio::{opening::comparable, panels::Tab};

const FORMAT: u32 = 2;

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(in crate::studio) struct Lesson {
    #[serde(default, rename = "format")]
    _format: u32,
    pub(in crate::studio) title: String,
    #[serde(rename = "step")]
    pub(in crate::studio) steps: Vec<Step>,
}

/// What a step leaves out stays as it is.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(in crate::studio) struct Step {
    /// `preset:NAME`, a file beside the lesson, or the text of a problem file.
    problem: Option<String>,
    #[serde(skip)]
    pub(super) case: Option<Case>,
    /// Replaces the problem's `[solver]`.
    solver: Option<toml::Table>,
    #[serde(skip)]
    pub(super) settings: Option<Settings>,
    #[serde(deserialize_with = "option")]
    pub(super) field: Option<Field>,
    #[serde(deserialize_with = "option")]
    pub(super) tab: Option<Tab>,
    #[serde(deserialize_with = "option")]
    pub(super) sweep: Option<Parameter>,
    /// Of the sweep; none for the usual ones.
    pub(super) values: Vec<f64>,
    /// The vertex to inspect, from 1.
    pub(super) vertex: Option<usize>,
    pub(super) zoom: Option<u8>,
    pub(super) surface: Option<bool>,
    pub(super) flux_lines: Option<bool>,
    /// Whether the step needs a race, and starts one if there is none.
    pub(super) race: bool,
    pub(in crate::studio) say: String,
    pub(in crate::studio) ask: String,
    pub(super) until: Vec<Criterion>,
    pub(in crate::studio) see: String,
}

fn chosen<T: Choice>(name: &str) -> Result<T, String> {
    let names: Vec<_> = T::names().collect();
    T::named(name).ok_or_else(|| format!("{} is unknown: choose from {}", quoted(name), names.join(", ")))
}

fn option<'a, D: Deserializer<'a>, T: Choice>(from: D) -> Result<Option<T>, D::Error> {
    chosen(&String::deserialize(from)?).map(Some).map_err(D::Error::custom)
}

/// Such as `angle > 200`, or `field = gradient`.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(super) enum Criterion {
    Above(Quantity, f64),
    Below(Quantity, f64),
    Shows(Field),
}

impl TryFrom<String> for Criterion {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let cure = || format!("{} is no condition: write it like `angle > 200` or `field = gradient`", quoted(&text));
        let place = text.find(['<', '>', '=']).ok_or_else(cure)?;
        let (name, value) = (text[..place].trim(), text[place + 1..].trim());
        let number = || value.parse().ok().filter(|value: &f64| value.is_finite()).ok_or_else(cure);
        match &text[place..=place] {
            "=" if name == "field" => chosen(value).map(Self::Shows),
            ">" => Ok(Self::Above(chosen(name)?, number()?)),
            "<" => Ok(Self::Below(chosen(name)?, number()?)),
            _ => Err(cure()),
        }
    }
}

/// The words of a text, each piece with the `{quantity}` that follows it. Braces in a formula are its own.
pub(super) fn pieces(text: &str) -> Result<Vec<(&str, Option<Quantity>)>, String> {
    let (mut list, mut start) = (Vec::new(), 0);
    for (open, _) in text.match_indices('{').filter(|&(open, _)| !text[..open].ends_with(['^', '_'])) {
        let close = open + text[open..].find('}').filter(|_| open >= start).ok_or("a `{` is never closed")?;
        list.push((&text[start..open], Some(chosen(text[open + 1..close].trim())?)));
        start = close + 1;
    }
    list.push((&text[start..], None));
    Ok(list)
}

impl Step {
    pub(in crate::studio) fn waits_for_training(&self) -> bool {
        self.until.iter().any(|condition| {
            matches!(condition, Criterion::Below(Quantity::Error, _) | Criterion::Above(Quantity::Steps, _))
        })
    }

    fn complete(&mut self, folder: Option<&Path>) -> Result<(), String> {
        let read = |problem: &String| match folder {
            _ if problem.contains("[domain]") => io::parse_problem("`problem`", problem),
            Some(folder) if !problem.starts_with("preset:") => io::read_problem(folder.join(problem)),
            _ => io::read_problem(problem),
        };
        let file = self.problem.as_ref().map(read).transpose().map_err(|error| error.to_string())?;
        self.case = file.map(|file| comparable(file.case, "`problem`")).transpose()?;
        if let Some(solver) = &self.solver {
            let text = format!("[domain]\nvertices = []\n[solver]\n{solver}");
            let file =
                io::parse_problem("`solver`", &text).map_err(|error| format!("in `solver`, {}", error.message()))?;
            file.case.settings.check().map_err(|fault| fault.message)?;
            self.settings = Some(file.case.settings);
        }
        [&self.say, &self.ask, &self.see].into_iter().try_for_each(|text| pieces(text).map(drop))
    }
}

impl Lesson {
    /// Files that a step names are sought in `folder`.
    pub(in crate::studio) fn parse(text: &str, folder: Option<&Path>) -> Result<Self, String> {
        let format = text.parse::<toml::Table>().ok().and_then(|table| table.get("format")?.as_integer());
        if format.is_some_and(|format| format > FORMAT.into()) {
            return Err("this lesson was written for a newer version of sepinn: upgrade to open it".into());
        }
        let mut lesson: Self = toml::from_str(text).map_err(|error| {
            let line = error
                .span()
                .map_or(1, |span| text.as_bytes()[..span.start.min(text.len())].split(|&byte| byte == b'\n').count());
            format!("line {line}: {}", error.message())
        })?;
        for (k, step) in lesson.steps.iter_mut().enumerate() {
            step.complete(folder).map_err(|why| format!("step {}: {why}", k + 1))?;
        }
        if lesson.steps.is_empty() { Err("there are no steps: start each with [[step]]".into()) } else { Ok(lesson) }
    }
}

pub(in crate::studio) fn built_in() -> &'static [Lesson] {
    macro_rules! texts {
        ($($name:literal),+) => { [$(include_str!(concat!("../../../assets/lessons/", $name, ".toml"))),+] };
    }
    static LESSONS: LazyLock<[Lesson; 9]> = LazyLock::new(|| {
        texts![
            "1-angle",
            "2-motz",
            "3-plain-pinn",
            "4-gamma",
            "5-cut-off",
            "6-drums-and-edges",
            "7-who-does-the-work",
            "8-round-the-corner",
            "9-no-boundary"
        ]
        .map(|text| Lesson::parse(text, None).expect("a test walks every lesson"))
    });
    &*LESSONS
}
