//! From the text of a problem file to a draft. `docs/problem-files.md` describes the format.

use std::collections::HashMap;

use strum::VariantArray;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::values::{Located, line_at};
use crate::io::{Case, FORMAT, FileError};
use crate::math::Point;
use crate::model::{Condition, Draft, Fault, Kind, Place, Prism, Vertex, VertexId};
use crate::notation::{Choice, nearest, quoted};
use crate::numerics::train::{Limits, SETTINGS, Setup, Value};

/// Each table with its keys. `[solver]` also has those of [`SETTINGS`].
pub(in crate::io) const TABLES: [(&str, &[&str]); 7] = [
    ("", &["format", "title", "let", "equation", "domain", "exact", "solver"]),
    ("[equation]", &["kind", "source", "screening", "modes"]),
    ("[domain]", &["vertices", "edges", "holes", "prism"]),
    ("[[domain.holes]]", &["vertices", "edges"]),
    ("[domain.prism]", &["z", "bottom", "top"]),
    ("[exact]", &["u", "regular"]),
    ("[solver]", &["corners_off"]),
];

pub(in crate::io) fn keys(heading: &str) -> impl Iterator<Item = &'static str> {
    let settings = SETTINGS.iter().filter(move |_| heading == "[solver]").map(|setting| setting.key);
    settings.chain(TABLES.iter().filter(move |(name, _)| *name == heading).flat_map(|(_, keys)| keys.iter().copied()))
}

/// A case that remembers which line each of its parts came from.
pub(crate) struct ProblemFile {
    pub(crate) case: Case,
    name: String,
    lines: HashMap<Place, usize>,
}

/// Refuses a key that the table does not have.
fn check_keys(table: Located<'_>, heading: &str) -> Result<(), FileError> {
    let known: Vec<_> = keys(heading).collect();
    let Some(stranger) = table.entries()?.into_iter().find(|entry| !known.contains(&entry.key)) else {
        return Ok(());
    };
    let cure = match (
        TABLES.iter().find(|(home, _)| keys(home).any(|key| key == stranger.key)),
        nearest(stranger.key, known.iter().copied()),
    ) {
        (Some(("", _)), _) => "it belongs at the top of the file, before any table".into(),
        (Some(("[domain]", _)), _) if stranger.key == "holes" => "write [[domain.holes]]".into(),
        (Some(("[domain]", _)), _) if stranger.key == "prism" => "write [domain.prism]".into(),
        (Some((home, _)), _) => format!("it belongs under {home}"),
        (None, Some(key)) => format!("did you mean `{key}`?"),
        (None, None) => format!("the keys here are {}", known.join(", ")),
    };
    stranger.refuse(format!("unknown key {}: {cure}", quoted(stranger.key)))
}

/// One of some conditions, by its name or its initial.
fn condition(field: Located<'_>, word: &str, among: &[Condition]) -> Result<Condition, FileError> {
    let names: Vec<_> = among.iter().map(|condition| condition.name()).collect();
    let initial = names.iter().find(|name| name[..1].eq_ignore_ascii_case(word.trim()));
    Ok(Condition::named(field.name_among(initial.map_or(word, |name| name), &names)?).expect("it is one of the names"))
}

fn tag(field: Located<'_>, vertex: &mut Vertex) -> Result<(), FileError> {
    const EXAMPLE: &str = "as in { robin = 0, alpha = 2 }";
    let entries = field.entries().unwrap_or_default();
    let (alphas, data): (Vec<Located<'_>>, Vec<_>) =
        entries.iter().partition(|entry| entry.key.eq_ignore_ascii_case("alpha"));
    if data.len() > 1 {
        let keys: Vec<_> = Condition::names().chain(["alpha"]).collect();
        let mut others = data.iter().filter(|entry| condition(**entry, entry.key, Condition::VARIANTS).is_err());
        others.try_for_each(|entry| entry.name_among(entry.key, &keys).map(drop))?;
    }
    match (field.as_text(), &data[..]) {
(Some(word), _) => vertex.condition = condition(field, word, Condition::VARIANTS)?,
(_, &[entry]) => (vertex.condition, vertex.data) = (condition(entry, entry.key, Condition::VARIANTS)?, entry.formula()?),
_ => return field.refuse(format!("each edge takes one condition: \"dirichlet\", \"neumann\", one with data, as in {{ dirichlet = \"x + 1\" }}, or one with data and `alpha`, {EXAMPLE}")),
}
    match (vertex.condition.has_alpha(), &alphas[..]) {
        (true, [alpha]) => vertex.alpha = alpha.number()?,
        (true, _) => {
            return field
                .refuse(format!("a {} edge needs its data and one `alpha`, {EXAMPLE}", vertex.condition.title()));
        }
        (false, [_, ..]) => {
            return field.refuse(format!(
                "a {} edge has no `alpha`: remove it, or make it a Robin edge, {EXAMPLE}",
                vertex.condition.title()
            ));
        }
        (false, []) => {}
    }
    Ok(())
}

impl ProblemFile {
    /// For a problem inside another file, whose lines the user cannot see.
    pub(in crate::io) fn without_lines(self) -> Self {
        Self { lines: HashMap::new(), ..self }
    }

    /// The checked case, or its fault with the line that it is on.
    pub(crate) fn setup(&self) -> Result<Setup, FileError> {
        self.case.setup().map_err(|fault| self.locate(&fault))
    }

    /// A fault of the problem, with the line that it is on.
    pub(crate) fn locate(&self, fault: &Fault) -> FileError {
        FileError::new(&self.name, self.lines.get(&fault.place).copied(), fault)
    }

    /// The entry under `key`, whose line is noted as that of `place`.
    fn note<'a>(&mut self, table: Located<'a>, key: &'a str, place: Place) -> Option<Located<'a>> {
        let field = table.get(key)?;
        self.lines.insert(place, field.line());
        Some(field)
    }

    fn equation(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[equation]")?;
        let kind = table.get("kind").map_or(Ok(Kind::Poisson), Located::choice)?;
        self.case.draft.kind = kind;
        if let Some(field) = self.note(table, "source", Place::Source) {
            self.case.draft.source = field.formula()?;
            if kind == Kind::Eigen && self.case.draft.source.trim().parse() != Ok(0.0) {
                return field.refuse("an eigenproblem has no source: remove it, or change `kind`");
            }
        }
        match (self.note(table, "screening", Place::Screening), kind) {
            (Some(field), Kind::Screened) => self.case.draft.screening = field.number()?,
            (Some(field), _) => {
                return field.refuse("`screening` is for the screened equation: set kind = \"screened\", or remove it");
            }
            (None, Kind::Screened) => {
                return table.refuse("the screened equation needs its A: add a line such as screening = 3");
            }
            (None, _) => {}
        }
        match (self.note(table, "modes", Place::Modes), kind) {
            (Some(field), Kind::Eigen) => self.case.draft.modes = field.whole()?,
            (Some(field), _) => {
                return field.refuse("`modes` is for eigenproblems: set kind = \"eigen\", or remove it");
            }
            (None, _) => {}
        }
        Ok(())
    }

    fn outline(&mut self, table: Located<'_>) -> Result<(), FileError> {
        const PAIRS: &str = "a list of pairs of numbers with decimal points, as in [[0, 0], [1.5, 0], [0, 1]]";
        let outline = self.case.draft.outlines.len();
        let Some(list) = self.note(table, "vertices", Place::Outline(outline)) else {
            return table.refuse(format!("`vertices` is missing: give {PAIRS}"));
        };
        let mut vertices = Vec::new();
        for (index, field) in list.items(PAIRS)?.into_iter().enumerate() {
            let [x, y] = field.pair(&format!("{PAIRS}, and vertex {} is not such a pair", index + 1))?;
            let id = VertexId { outline, index };
            self.lines.extend([(Place::Vertex(id), field.line()), (Place::Edge(id), field.line())]);
            vertices.push(Vertex::new(Point::new(x, y)));
        }
        if let Some(list) = table.get("edges") {
            let tags = list.items("a list with one condition for each edge")?;
            let closed = vertices.len() > 1 && vertices[0].at == vertices[vertices.len() - 1].at;
            let edges = vertices.len() - usize::from(closed);
            if tags.len() != edges && tags.len() != vertices.len() {
                return list.refuse(format!(
                    "`edges` has {} conditions, but the outline has {edges} edges: give one for each",
                    tags.len()
                ));
            }
            for (index, (vertex, field)) in vertices.iter_mut().zip(tags).enumerate() {
                tag(field, vertex)?;
                self.lines.insert(Place::Edge(VertexId { outline, index }), field.line());
            }
        }
        self.case.draft.outlines.push(vertices);
        Ok(())
    }

    fn domain(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[domain]")?;
        self.outline(table)?;
        for hole in table
            .get("holes")
            .map_or(Ok(Vec::new()), |holes| holes.items("written [[domain.holes]], with double brackets"))?
        {
            check_keys(hole, "[[domain.holes]]")?;
            self.outline(hole)?;
        }
        if let Some(prism) = table.get("prism") {
            check_keys(prism, "[domain.prism]")?;
            let Some(z) = self.note(prism, "z", Place::Prism) else {
                return prism.refuse("the prism needs its extent: add a line such as z = [-1, 1]");
            };
            let cap = |key| {
                prism.get(key).map_or(Ok(Condition::Dirichlet), |cap| {
                    let word = cap.as_text().unwrap_or_default();
if Condition::named(word).is_some_and(Condition::has_alpha) {
return cap.refuse("a cap must be \"dirichlet\" or \"neumann\", so that the modes along z are sines and cosines");
}
condition(cap, word, &Condition::PLAIN)
                })
            };
            self.case.draft.prism =
                Some(Prism { z: z.pair("two numbers, as in [-1, 1]")?, bottom: cap("bottom")?, top: cap("top")? });
        }
        Ok(())
    }

    fn solver(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[solver]")?;
        for setting in SETTINGS {
            let Some(field) = self.note(table, setting.key, Place::Setting(setting.key)) else { continue };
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
        let Some(field) = table.get("corners_off") else { return Ok(()) };
        let numbers = field.wholes("a list of vertex numbers, as in [1, 4]")?;
        self.case.draft.switch_off(&numbers).or_else(|fault| field.refuse(fault))
    }

    fn root(&mut self, root: Located<'_>) -> Result<(), FileError> {
        // The version comes first, because a newer file may have keys that are unknown here.
        if let Some(field) = root.get("format") {
            match field.whole::<u64>()? {
                1..=FORMAT => {}
                0 => return field.expected("1 or 2"),
                newer => {
                    return field.refuse(format!(
                        "format {newer} was written by a newer version: upgrade sepinn, which reads up to {FORMAT}"
                    ));
                }
            }
        }
        check_keys(root, "")?;
        if let Some(title) = root.get("title") {
            self.case.draft.title = title.as_text().map_or_else(|| title.expected("text in quotes"), Ok)?.into();
        }
        for entry in root.get("let").map_or(Ok(Vec::new()), Located::entries)? {
            self.lines.insert(Place::Name(entry.key.into()), entry.line());
            self.case.draft.names.push((entry.key.into(), entry.formula()?));
        }
        root.get("equation").map_or(Ok(()), |table| self.equation(table))?;
        let missing = || {
            FileError::new(
                &self.name,
                None,
                "there is no polygon: add [domain], and under it vertices = [[0, 0], [1, 0], [0, 1]]",
            )
        };
        self.domain(root.get("domain").ok_or_else(missing)?)?;
        if let Some(table) = root.get("exact") {
            check_keys(table, "[exact]")?;
            self.case.draft.exact = self.note(table, "u", Place::Exact).map(Located::formula).transpose()?;
            self.case.draft.regular = self.note(table, "regular", Place::Regular).map(Located::formula).transpose()?;
        }
        root.get("solver").map_or(Ok(()), |table| self.solver(table))
    }
}

fn syntax_error(name: &str, text: &str, lines: &[usize], error: &toml::de::Error) -> FileError {
    let line = error.span().map(|span| line_at(lines, span.start));
    let shown = line.and_then(|line| text.lines().nth(line - 1)).unwrap_or_default();
    let cure = if shown.contains(['“', '”', '‘', '’']) {
        "use plain \" quotes"
    } else if shown.contains(['−', '–']) {
        "use a plain - for the minus sign of a number"
    } else {
        "write key = value, with text and formulas in quotes, decimals as 0.5, and commas between the items of a [list]"
    };
    let what: String = error.message().chars().take(200).collect();
    FileError::new(name, line, format!("{what}, in {}: {cure}", quoted(shown.trim())))
}

pub(crate) fn parse(name: &str, text: &str) -> Result<ProblemFile, FileError> {
    let lines: Vec<usize> = [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let table = DeTable::parse(text).map_err(|error| syntax_error(name, text, &lines, &error))?;
    let value = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
    let mut file = ProblemFile {
        case: Draft { outlines: Vec::new(), ..Draft::default() }.into(),
        name: name.into(),
        lines: HashMap::new(),
    };
    file.root(Located { file: name, lines: &lines, key: "", value: &value })?;
    Ok(file)
}
