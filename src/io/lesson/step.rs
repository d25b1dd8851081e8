//! This module reads and checks one step of a lesson.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::ParameterValues;
use super::draw::Draw;
use super::question::right_choice;
use super::reading::{Glossary, pieces};
use super::{Criterion, LessonQuestion, NumberAnswer, Observable, Wanted, tex};
use crate::io;
use crate::io::Case;
use crate::model::{Draft, ResultFormula};
use crate::notation::{Choice, nearest, quoted};
use crate::numerics::ladders::Elements;
use crate::numerics::measure::Norm;
use crate::numerics::train::Settings;
use crate::physics::diffusion::Field;

/// An answer may be off by this share, unless its step says otherwise.
const TOLERANCE: f64 = 0.02;
const MOST_TRIES: usize = 100;

/// A step sets the program up, and asks for one thing. What it leaves out stays as it is.
#[derive(Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct LessonStep {
    /// This is `preset:NAME`, a file beside the lesson, or the text of a problem file.
    problem: Option<String>,
    /// These parameters of the problem get these values.
    pub(super) set: ParameterValues,
    /// These parameters are drawn from the student's name.
    pub(super) draw: BTreeMap<String, Draw>,
    /// This replaces the problem's `[solver]`.
    solver: Option<toml::Table>,
    #[serde(deserialize_with = "option")]
    pub(crate) field: Option<Field>,
    pub(crate) tab: Option<String>,
    /// Where there is room for one plot, it is the first whose title has these words.
    pub(crate) plot: String,
    /// Only these groups of controls are shown. With `None`, all are.
    pub(crate) controls: Option<Vec<String>>,
    #[serde(deserialize_with = "option")]
    pub(crate) elements: Option<Elements>,
    /// The meshes count from 1.
    pub(crate) mesh: Option<usize>,
    #[serde(deserialize_with = "option")]
    pub(crate) norm: Option<Norm>,
    /// The Corner tab takes so many terms away.
    pub(crate) subtract: Option<usize>,
    /// This is the θ of the Corner tab's ray, as a share of the angle.
    pub(crate) ray: Option<f64>,
    pub(crate) solid: Option<bool>,
    /// This names the setting that the sweep varies.
    pub(crate) sweep: Option<String>,
    /// The sweep takes these values, or the usual ones if there are none.
    pub(crate) values: Vec<f64>,
    /// This vertex is inspected. The vertices count from 1.
    pub(crate) vertex: Option<usize>,
    pub(crate) zoom: Option<u8>,
    pub(crate) surface: Option<bool>,
    pub(crate) flux_lines: Option<bool>,
    pub(crate) deformed: Option<bool>,
    /// This says whether the step needs a race, and starts one if there is none.
    pub(crate) race: bool,
    pub(crate) fit: Option<super::FitSetup>,
    pub(crate) say: String,
    pub(crate) ask: String,
    pub(crate) until: Vec<Criterion>,
    pub(crate) see: String,
    pub(crate) hint: String,
    /// These parts of the window are hidden until the step is done.
    pub(crate) hide: Option<Vec<String>>,

    // These keys make the `question`.
    answer: Option<toml::Value>,
    #[serde(deserialize_with = "share")]
    tolerance: Option<f64>,
    choices: Option<Vec<String>>,
    free_text: bool,
    #[serde(deserialize_with = "tries")]
    tries: Option<usize>,
    show_answers: Option<bool>,

    // The rest is worked out from the keys.
    #[serde(skip)]
    pub(crate) case: Option<Case>,
    /// This is the lesson's last problem so far, with the parameters that were set or drawn since.
    #[serde(skip)]
    pub(super) posed: Option<Arc<Case>>,
    /// Those that were drawn have these values.
    #[serde(skip)]
    pub(crate) drawn: ParameterValues,
    #[serde(skip)]
    pub(crate) settings: Option<Settings>,
    #[serde(skip)]
    pub(crate) question: Option<LessonQuestion>,
    /// The step quotes these quantities, waits for them or asks for them.
    #[serde(skip)]
    pub(crate) quantities: Vec<Observable>,
    /// It does the same with these results.
    #[serde(skip)]
    pub(crate) results: Vec<ResultFormula>,
    #[serde(skip)]
    pub(crate) subject: StepSubject,
}

/// The subject says which problem a step is about.
#[derive(Clone, Copy, Default)]
pub(crate) struct StepSubject {
    /// The step at this place has set the problem. With `None`, it is whatever was open.
    pub(super) set_at: Option<usize>,
    /// The lesson has last named this vertex of that problem.
    pub(crate) vertex: Option<usize>,
    /// This says whether the student has brought the problem, or has been asked to change it.
    pub(crate) is_students_own: bool,
    /// This says whether a question is about the lesson's own problem and vertex, whatever the
    /// student has done since. Formats 1 and 2 ask about what is in view.
    pub(crate) is_pinned: bool,
}

/// These rules of the whole lesson hold where a step has none of its own.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    pub(super) format: u32,
    pub(super) tries: usize,
    pub(super) show_answers: bool,
}

pub(crate) fn chosen<T: Choice>(name: &str) -> Result<T, String> {
    let names: Vec<_> = T::names().collect();
    T::named(name).ok_or_else(|| {
        let guess = nearest(name, T::names())
            .map(|known| format!("did you mean `{known}`? If not, "))
            .unwrap_or_default();
        format!(
            "{} is unknown: {guess}choose from {}",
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

fn share<'a, D: Deserializer<'a>>(from: D) -> Result<Option<f64>, D::Error> {
    let share = f64::deserialize(from)
        .ok()
        .filter(|share| (0.0..1.0).contains(share));
    share.map(Some).ok_or_else(|| {
        D::Error::custom("`tolerance` is a share below 1: for 5%, write `tolerance = 0.05`")
    })
}

pub(super) fn tries<'a, D: Deserializer<'a>>(from: D) -> Result<Option<usize>, D::Error> {
    let count = usize::deserialize(from)
        .ok()
        .filter(|count| (1..=MOST_TRIES).contains(count));
    count.map(Some).ok_or_else(|| {
        D::Error::custom(format!(
            "`tries` is a whole number from 1 to {MOST_TRIES}, as in `tries = 3`"
        ))
    })
}

impl LessonStep {
    pub(crate) fn waits_for_training(&self) -> bool {
        self.until.iter().any(Criterion::waits_for_training)
    }

    /// Returns the problem that the lesson has set in this step or last before it, with the values
    /// that it has given to the parameters.
    pub(crate) fn posed_case(&self) -> Option<&Case> {
        self.posed.as_deref()
    }

    pub(crate) fn has_goal(&self) -> bool {
        self.question.is_some() || !self.until.is_empty()
    }

    /// Returns the right answer, if the step asks for a number.
    pub(crate) fn number_answer(&self) -> Option<&NumberAnswer> {
        match &self.question.as_ref()?.wanted {
            Wanted::Number(answer) => Some(answer),
            _ => None,
        }
    }

    /// Returns the step's `problem`, if that is the name of a file.
    pub(super) fn named_file(&self) -> Option<&str> {
        let problem = self.problem.as_deref();
        problem.filter(|text| !text.contains("[domain]") && !text.starts_with("preset:"))
    }

    /// Reads the step's problem and settings. Only with a `folder` may it name a file.
    pub(super) fn read_problem(&mut self, folder: Option<&Path>) -> Result<(), String> {
        if let Some(problem) = &self.problem {
            self.case = Some(read_case(problem, folder)?);
        }
        if let Some(solver) = &self.solver {
            self.settings = Some(read_settings(solver)?);
        }
        Ok(())
    }

    /// Sets the step's texts, makes its question, and checks it. `draft` is the problem that the
    /// lesson has set last.
    pub(super) fn complete(&mut self, draft: Option<&Draft>, rules: Rules) -> Result<(), String> {
        if self.ray.is_some_and(|share| !(0.0..=1.0).contains(&share)) {
            return Err("`ray` is a share of the corner's angle: give a number from 0 to 1".into());
        }
        if let Some(fit) = &self.fit {
            fit.check(draft).map_err(|why| format!("in `fit`, {why}"))?;
        }
        let mut glossary = Glossary::new(draft);
        for text in [&mut self.say, &mut self.ask, &mut self.see, &mut self.hint] {
            *text = set_text(text, rules.format, &mut glossary)?;
        }
        for criterion in &mut self.until {
            if let Criterion::Above(reading, _) | Criterion::Below(reading, _) = criterion {
                *reading = glossary.reading(reading.name())?;
            }
        }
        self.check_keys_of_question()?;
        self.question = self
            .wanted(rules, &mut glossary)?
            .map(|wanted| LessonQuestion {
                wanted,
                tries: self.tries.unwrap_or(rules.tries),
                shows_answer: self.show_answers.unwrap_or(rules.show_answers),
            });
        self.quantities = glossary.quantities;
        self.results = glossary.results;
        Ok(())
    }

    /// Refuses keys that contradict each other, or that have nothing to act on.
    fn check_keys_of_question(&self) -> Result<(), &'static str> {
        let is_marked = self.answer.is_some() || self.choices.is_some();
        let has_rules = self.tries.is_some() || self.show_answers.is_some();
        if self.free_text && is_marked {
            Err(
                "the lecturer marks `free_text`, so it takes no `answer` and no `choices`: put a \
                 model answer into `see`",
            )
        } else if self.tolerance.is_some() && (self.answer.is_none() || self.choices.is_some()) {
            Err(
                "`tolerance` is the share by which a number may be off from the `answer`: give it \
                 only with such an answer, as in `tolerance = 0.05`",
            )
        } else if has_rules && !is_marked && !self.free_text {
            Err(
                "`tries` and `show_answers` belong to a question: give an `answer`, or put them \
                 above the first [[step]] for the whole lesson",
            )
        } else {
            Ok(())
        }
    }

    fn wanted(&self, rules: Rules, glossary: &mut Glossary) -> Result<Option<Wanted>, String> {
        if let Some(written) = &self.choices {
            let right = right_choice(written, self.answer.as_ref())?;
            let mut choices = Vec::new();
            for choice in written {
                choices.push(set_text(choice, rules.format, glossary)?);
            }
            Ok(Some(Wanted::Choice { choices, right }))
        } else if let Some(answer) = &self.answer {
            let tolerance = self.tolerance.unwrap_or(TOLERANCE);
            let answer = NumberAnswer::new(answer, tolerance, glossary)?;
            Ok(Some(Wanted::Number(answer)))
        } else {
            Ok(self.free_text.then_some(Wanted::FreeText))
        }
    }
}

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
    Ok(file.map_err(|error| error.to_string())?.case)
}

/// Reads a step's `solver`, as if it were that table of a problem file.
fn read_settings(solver: &toml::Table) -> Result<Settings, String> {
    let text = format!("[domain]\nvertices = []\n[solver]\n{solver}");
    let file = io::parse_problem("`solver`", &text)
        .map_err(|error| format!("in `solver`, {}", error.message()))?;
    file.case.settings.check().map_err(|fault| fault.message)?;
    Ok(file.case.settings)
}

/// Sets a text's TeX. It refuses a name of TeX that cannot be set, and a quote that is unknown.
fn set_text(written: &str, format: u32, glossary: &mut Glossary) -> Result<String, String> {
    let text = tex::from_tex(written);
    let mut formulas = text.split('$').skip(1).step_by(2);
    // Format 1 shows a backslash as it is.
    if let Some((_, rest)) = formulas.find_map(|formula| formula.split_once('\\'))
        && (format > 1 || pieces(&text).is_err())
    {
        let (name, _) = tex::letters(rest);
        return Err(format!(
            "`\\{name}` cannot be set: type the sign itself, or choose from {}",
            tex::known_names()
        ));
    }
    glossary.text(&text)
}
