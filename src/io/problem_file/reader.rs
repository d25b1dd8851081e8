//! From the text of a problem file to a draft. `docs/problem-files.md` describes the format.

use std::collections::HashMap;

use strum::VariantArray;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::synonyms::meant;
use super::values::{Located, line_at};
use crate::io::{Case, FORMAT, FileError};
use crate::model::{CoefficientValue, Draft, Slot};
use crate::notation::quoted;
use crate::numerics::train::{Limits, SETTINGS, Setup, Value};
use crate::physics::diffusion::{Coefficient, Property};
use crate::physics::{Fault, Kind, Place};

/// Each table is listed with its own keys. [`keys`] adds those of the physics and the settings.
pub(in crate::io) const TABLES: [(&str, &[&str]); 10] = [
    (
        "",
        &[
            "format",
            "title",
            "description",
            "display",
            "parameters",
            "let",
            "equation",
            "domain",
            "exact",
            "results",
            "solver",
        ],
    ),
    ("[equation]", &["kind", "material", "point_sources"]),
    (
        "[domain]",
        &[
            "vertices", "arcs", "circle", "edges", "holes", "regions", "prism", "revolved",
        ],
    ),
    (
        "[[domain.holes]]",
        &["vertices", "arcs", "circle", "edges", "floating"],
    ),
    (
        "[[domain.regions]]",
        &["vertices", "arcs", "circle", "material", "source", "force"],
    ),
    ("[domain.prism]", &["z", "bottom", "top"]),
    ("[exact]", &["u", "regular", "p"]),
    ("[display]", &["name", "unit", "length"]),
    ("[[results]]", &["name", "formula", "unit"]),
    ("[solver]", &["corners_off"]),
];

/// Lists all the keys of a table.
pub(in crate::io) fn keys(heading: &str) -> impl Iterator<Item = &'static str> {
    let own = TABLES.iter().filter(|(name, _)| *name == heading);
    let mut keys: Vec<_> = own.flat_map(|(_, keys)| keys.iter().copied()).collect();
    let coefficients = Coefficient::VARIANTS.iter().map(|each| each.entry().key);
    let properties = Property::VARIANTS.iter().map(|each| each.entry().key);
    match heading {
        "[equation]" => keys.extend(coefficients.chain(properties)),
        "[[domain.regions]]" => keys.extend(properties),
        "[solver]" => keys.extend(SETTINGS.iter().map(|setting| setting.key)),
        _ => {}
    }
    keys.into_iter()
}

/// A problem file is a case that remembers which line each of its parts came from.
pub(crate) struct ProblemFile {
    pub(crate) case: Case,
    name: String,
    pub(super) lines: HashMap<Place, usize>,
}

/// Refuses a key that the table does not have.
pub(super) fn check_keys(table: Located<'_>, heading: &str) -> Result<(), FileError> {
    let known: Vec<_> = keys(heading).collect();
    let Some(stranger) = table
        .entries()?
        .into_iter()
        .find(|entry| !known.contains(&entry.key))
    else {
        return Ok(());
    };
    let home = TABLES
        .iter()
        .find(|(home, _)| keys(home).any(|key| key == stranger.key));
    let similar = meant(stranger.key, &known);
    let cure = match (home, similar) {
        (Some(("", _)), _) => "it belongs at the top of the file, before any table".into(),
        (Some(("[domain]", _)), _) if ["holes", "regions"].contains(&stranger.key) => {
            format!("write [[domain.{}]]", stranger.key)
        }
        (Some(("[domain]", _)), _) if stranger.key == "prism" => "write [domain.prism]".into(),
        (Some(_), _) if stranger.key == "name" && known.contains(&"material") => {
            "name a material with `material`".into()
        }
        (Some(_), _) if stranger.key == "name" && known.contains(&"edges") => {
            "name each edge in `edges`, as in { dirichlet = 0, name = \"Wall\" }".into()
        }
        (Some(_), _) if stranger.key == "name" && heading.is_empty() => {
            "name the problem with `title`, and u under [display]".into()
        }
        (Some((home, _)), _) => format!("it belongs under {home}"),
        (None, _) if ["density", "gravity"].contains(&stranger.key) && known.contains(&"force") => {
            "give the weight of a unit of volume as a `force`, as in force = [0, -24000]".into()
        }
        (None, _) if stranger.key == "thickness" => {
            "every load and result is for a unit of thickness, so remove it".into()
        }
        (None, Some(key)) => format!("did you mean `{key}`?"),
        (None, None) => format!("the keys here are {}", known.join(", ")),
    };
    stranger.refuse(format!("unknown key {}: {cure}", quoted(stranger.key)))
}

impl ProblemFile {
    /// Forgets the lines of a problem inside another file, which the user cannot see.
    pub(in crate::io) fn without_lines(self) -> Self {
        Self {
            lines: HashMap::new(),
            ..self
        }
    }

    /// Returns the checked case, or its fault with the line that it is on.
    pub(crate) fn setup(&self) -> Result<Setup, FileError> {
        let setup = self.case.setup().map_err(|fault| self.locate(&fault))?;
        match self.case.draft.check_results(&setup.problem.domain) {
            // A run has no lines that the user could mend, so its report only notes the fault.
            Err(fault) if !self.lines.is_empty() => Err(self.locate(&fault)),
            _ => Ok(setup),
        }
    }

    /// Gives a fault of the problem the line that it is on.
    pub(crate) fn locate(&self, fault: &Fault) -> FileError {
        FileError {
            is_unsolved: fault.place == Place::Unsolved,
            ..FileError::new(&self.name, self.lines.get(&fault.place).copied(), fault)
        }
    }

    /// Returns the entry under `key`, and notes its line as that of `place`.
    pub(super) fn note<'a>(
        &mut self,
        table: Located<'a>,
        key: &'a str,
        place: Place,
    ) -> Option<Located<'a>> {
        let field = table.get(key)?;
        self.lines.insert(place, field.line());
        Some(field)
    }

    fn equation(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[equation]")?;
        let kind = table
            .get("kind")
            .map_or(Ok(Kind::Poisson), Located::choice)?;
        self.case.draft.kind = kind;
        for &coefficient in Coefficient::VARIANTS {
            self.coefficient(table, coefficient)?;
        }
        Ok(())
    }

    /// Reads one coefficient, and refuses one that the equation lacks. A formula may still be 0.
    fn coefficient(
        &mut self,
        table: Located<'_>,
        coefficient: Coefficient,
    ) -> Result<(), FileError> {
        let entry = coefficient.entry();
        let is_read = self.case.draft.kind.reads(coefficient);
        let Some(field) = self.note(table, entry.key, coefficient.place()) else {
            return match entry.if_missing {
                Some(why) if is_read => table.refuse(why),
                _ => Ok(()),
            };
        };
        let draft = &mut self.case.draft;
        match draft.coefficient_mut(coefficient) {
            CoefficientValue::Formula(formula) => {
                *formula = field.formula()?;
                if !is_read && formula.trim().parse() != Ok(0.0) {
                    return field.refuse(entry.if_unread);
                }
            }
            _ if !is_read => return field.refuse(entry.if_unread),
            CoefficientValue::Vector(vector) => *vector = field.vector()?,
            CoefficientValue::Plane(plane) => *plane = field.choice()?,
            CoefficientValue::Number(which) => {
                let value = field.amount(draft)?.keep(which, &mut draft.formulas);
                draft.set_number(Slot::Draft(which), value);
            }
            CoefficientValue::Count(count, _) => *count = field.whole()?,
        }
        Ok(())
    }

    fn solver(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[solver]")?;
        for setting in SETTINGS {
            let Some(field) = self.note(table, setting.key, Place::Setting(setting.key)) else {
                continue;
            };
            let value = match setting.limits {
                Limits::Whole(_) => Value::Whole(field.whole()?),
                Limits::Real(_) | Limits::Length => Value::Real(field.number()?),
                Limits::Widths => Value::Widths(field.wholes("a list of widths, as in [16, 16]")?),
                Limits::Choices(names) => {
                    Value::Choice(field.name_among(field.as_text().unwrap_or_default(), &names())?)
                }
            };
            (setting.set)(&mut self.case.settings, Some(value));
        }
        let Some(field) = table.get("corners_off") else {
            return Ok(());
        };
        let numbers = field.wholes("a list of vertex numbers, as in [1, 4]")?;
        self.case
            .draft
            .switch_off(&numbers)
            .or_else(|fault| field.refuse(fault))
    }

    fn exact(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[exact]")?;
        let kind = self.case.draft.kind;
        if let Some(field) = self.note(table, "u", Place::Exact) {
            let draft = &mut self.case.draft;
            if kind.is_mechanical() {
                let [x, y] = field.vector()?;
                draft.exact = Some(x);
                draft.exact_y = y;
            } else {
                draft.exact = Some(field.formula()?);
            }
        }
        if let Some(field) = table.get("p") {
            if kind != Kind::Stokes || table.get("u").is_none() {
                return field.refuse(
                    "`p` is the exact pressure of a flow, and goes with its exact `u`: remove it",
                );
            }
            self.case.draft.exact_pressure = field.formula()?;
        }
        if let Some(field) = self.note(table, "regular", Place::Regular) {
            if kind.is_mechanical() {
                return field.refuse(
                    "`regular` is for diffusion, whose singular part is one function: remove it",
                );
            }
            self.case.draft.regular = Some(field.formula()?);
        }
        Ok(())
    }

    /// Reads the names that `[let]` gives to formulas.
    fn names(&mut self, table: Located<'_>) -> Result<(), FileError> {
        for entry in table.entries()? {
            self.lines
                .insert(Place::Name(entry.key.into()), entry.line());
            let formula = entry.formula()?;
            self.case.draft.names.push((entry.key.into(), formula));
        }
        Ok(())
    }

    fn root(&mut self, root: Located<'_>) -> Result<(), FileError> {
        // The version comes first, because a newer file may have keys that are unknown here.
        if let Some(field) = root.get("format") {
            check_format(field)?;
        }
        check_keys(root, "")?;
        self.meaning(root)?;
        if let Some(table) = root.get("parameters") {
            self.parameters(table)?;
        }
        if let Some(table) = root.get("let") {
            self.names(table)?;
        }
        if let Some(table) = root.get("equation") {
            self.equation(table)?;
        }
        let Some(domain) = root.get("domain") else {
            let why = "there is no polygon: add [domain], and under it vertices = [[0, 0], [1, 0], \
                       [0, 1]]";
            return Err(FileError::new(&self.name, None, why));
        };
        self.domain(domain)?;
        if let Some(table) = root.get("equation") {
            self.media(table)?;
        }
        if let Some(table) = root.get("exact") {
            self.exact(table)?;
        }
        if let Some(table) = root.get("solver") {
            self.solver(table)?;
        }
        self.evaluate_slots()
    }
}

fn check_format(field: Located<'_>) -> Result<(), FileError> {
    match field.whole::<u64>()? {
        1..=FORMAT => Ok(()),
        0 => field.expected("1, 2 or 3"),
        newer => field.refuse(format!(
            "format {newer} was written by a newer version: upgrade sepinn, which reads up to \
             {FORMAT}"
        )),
    }
}

fn syntax_error(name: &str, text: &str, lines: &[usize], error: &toml::de::Error) -> FileError {
    let line = error.span().map(|span| line_at(lines, span.start));
    let shown = line
        .and_then(|line| text.lines().nth(line - 1))
        .unwrap_or_default();
    let cure = if shown.contains(['“', '”', '‘', '’']) {
        "use plain \" quotes"
    } else if shown.contains("(\"") && shown.matches('"').count() >= 4 {
        "put single quotes round a formula that holds a name in quotes, as in \
         formula = '-flux(\"Air\")'"
    } else if shown.contains(['−', '–']) {
        "use a plain - for the minus sign of a number"
    } else {
        "write key = value, with text and formulas in quotes, decimals as 0.5, and commas \
         between the items of a [list]"
    };
    let what: String = error.message().chars().take(200).collect();
    FileError::new(
        name,
        line,
        format!("{what}, in {}: {cure}", quoted(shown.trim())),
    )
}

pub(crate) fn parse(name: &str, text: &str) -> Result<ProblemFile, FileError> {
    let lines: Vec<usize> = [0]
        .into_iter()
        .chain(text.match_indices('\n').map(|(at, _)| at + 1))
        .collect();
    let table = DeTable::parse(text).map_err(|error| syntax_error(name, text, &lines, &error))?;
    let value = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
    let mut file = ProblemFile {
        case: Draft {
            outlines: Vec::new(),
            ..Draft::default()
        }
        .into(),
        name: name.into(),
        lines: HashMap::new(),
    };
    file.root(Located {
        file: name,
        lines: &lines,
        key: "",
        value: &value,
    })?;
    Ok(file)
}
