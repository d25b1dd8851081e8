//! The parts of a problem file that make its drawing: the outline, holes, regions and point
//! sources.

use strum::VariantArray;

use super::reader::{ProblemFile, check_keys};
use super::values::Located;
use crate::io::FileError;
use crate::math::Point;
use crate::model::{Bend, Condition, Kind, Outline, Owner, Place, Prism, Role, Vertex, VertexId};
use crate::notation::Choice;

const PAIRS: &str =
    "a list of pairs of numbers with decimal points, as in [[0, 0], [1.5, 0], [0, 1]]";

/// One of some conditions, by its name or its initial.
fn condition(field: Located<'_>, word: &str, among: &[Condition]) -> Result<Condition, FileError> {
    let names: Vec<_> = among.iter().map(|condition| condition.name()).collect();
    let initial = names
        .iter()
        .find(|name| name[..1].eq_ignore_ascii_case(word.trim()));
    Ok(
        Condition::named(field.name_among(initial.map_or(word, |name| name), &names)?)
            .expect("it is one of the names"),
    )
}

fn tag(field: Located<'_>, vertex: &mut Vertex) -> Result<(), FileError> {
    const EXAMPLE: &str = "as in { robin = 0, alpha = 2 }";
    let entries = field.entries().unwrap_or_default();
    let (alphas, data): (Vec<Located<'_>>, Vec<_>) = entries
        .iter()
        .partition(|entry| entry.key.eq_ignore_ascii_case("alpha"));
    if data.len() > 1 {
        let keys: Vec<_> = Condition::names().chain(["alpha"]).collect();
        let mut others = data
            .iter()
            .filter(|entry| condition(**entry, entry.key, Condition::VARIANTS).is_err());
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
            return field.refuse(format!(
                "a {} edge needs its data and one `alpha`, {EXAMPLE}",
                vertex.condition.title()
            ));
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

/// The values of an inline table that has just these keys.
fn record<'a>(
    field: Located<'a>,
    keys: [&'static str; 2],
    example: &str,
) -> Result<[Located<'a>; 2], FileError> {
    let what = format!("written as in {example}");
    let entries = field.entries().or_else(|_| field.expected(&what))?;
    let named = entries
        .iter()
        .map(|entry| Ok((entry.name_among(entry.key, &keys)?, *entry)));
    let named: Vec<_> = named.collect::<Result<_, FileError>>()?;
    match keys.map(|key| named.iter().find(|(name, _)| *name == key)) {
        [Some(&(_, first)), Some(&(_, second))] if named.len() == 2 => Ok([first, second]),
        _ => field.expected(&what),
    }
}

fn point(field: Located<'_>) -> Result<Point, FileError> {
    field
        .pair("a pair of numbers, as in [0.5, 1]")
        .map(|[x, y]| Point::new(x, y))
}

fn tables<'a>(domain: Located<'a>, key: &'a str) -> Result<Vec<Located<'a>>, FileError> {
    domain.get(key).map_or(Ok(Vec::new()), |list| {
        list.items(&format!("written [[domain.{key}]], with double brackets"))
    })
}

/// Each vertex, with its line.
fn vertices(table: Located<'_>) -> Result<Vec<(Vertex, usize)>, FileError> {
    match (table.get("vertices"), table.get("circle")) {
        (Some(list), None) => {
            let vertex = |(field, number): (Located<'_>, usize)| {
                let [x, y] =
                    field.pair(&format!("{PAIRS}, and vertex {number} is not such a pair"))?;
                Ok((Vertex::new(Point::new(x, y)), field.line()))
            };
            list.items(PAIRS)?
                .into_iter()
                .zip(1..)
                .map(vertex)
                .collect()
        }
        (None, Some(circle)) if table.get("arcs").is_none() => {
            let [centre, radius] = record(
                circle,
                ["centre", "radius"],
                "{ centre = [0, 0], radius = 1 }",
            )?;
            Ok(vec![(
                Vertex::circle(point(centre)?, radius.number()?),
                circle.line(),
            )])
        }
        (_, Some(circle)) => {
            circle.refuse("a `circle` stands in place of `vertices` and `arcs`: remove it, or them")
        }
        (None, None) => table.refuse(format!("`vertices` is missing: give {PAIRS}")),
    }
}

impl ProblemFile {
    /// Appends an outline, and gives its first vertex.
    fn add(&mut self, role: Role, vertices: Vec<(Vertex, usize)>, line: usize) -> VertexId {
        let (vertices, lines): (_, Vec<_>) = vertices.into_iter().unzip();
        let outlines = &mut self.case.draft.outlines;
        outlines.push(Outline::new(role, vertices));
        let first = VertexId::new(outlines, outlines.len() - 1, 0);
        self.lines.insert(Place::Outline(first.owner), line);
        for (index, line) in lines.into_iter().enumerate() {
            self.lines.extend(
                [Place::Vertex, Place::Edge]
                    .map(|place| (place(VertexId { index, ..first }), line)),
            );
        }
        first
    }

    fn outline(&mut self, table: Located<'_>, role: Role) -> Result<VertexId, FileError> {
        let first = self.add(
            role,
            vertices(table)?,
            table
                .get("vertices")
                .or(table.get("circle"))
                .unwrap_or(table)
                .line(),
        );
        let ring = &mut self.case.draft.outlines[first.outline];
        let closed = ring.len() > 1 && ring[0].at == ring[ring.len() - 1].at;
        let edges = ring.len() - usize::from(closed);
        if let Some(list) = table.get("edges") {
            let tags = list.items("a list with one condition for each edge")?;
            if tags.len() != edges && tags.len() != ring.len() {
                let count = if ring.radius().is_some() {
                    "a circle has one edge".into()
                } else {
                    format!("the outline has {edges} edges")
                };
                return list.refuse(format!(
                    "`edges` has {} conditions, but {count}: give one for each",
                    tags.len()
                ));
            }
            for (index, (vertex, field)) in ring.iter_mut().zip(tags).enumerate() {
                tag(field, vertex)?;
                self.lines
                    .insert(Place::Edge(VertexId { index, ..first }), field.line());
            }
        }
        let example = "{ edge = 2, through = [1, 0.5] }";
        for arc in table.get("arcs").map_or(Ok(Vec::new()), |list| {
            list.items(&format!("a list, as in [{example}]"))
        })? {
            let [edge, through] = record(arc, ["edge", "through"], example)?;
            let number: usize = edge.whole()?;
            match ring.get_mut(number.wrapping_sub(1)) {
                None => {
                    return arc.refuse(format!(
                        "there is no edge {number} to bend: the edges are numbered 1 to {edges}"
                    ));
                }
                Some(vertex) if vertex.bend == Bend::Straight => {
                    vertex.bend = Bend::Through(point(through)?)
                }
                Some(_) => return arc.refuse(format!("edge {number} has two arcs: keep one")),
            }
        }
        Ok(first)
    }

    fn hole(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[[domain.holes]]")?;
        let id = self.outline(
            table,
            if table.get("floating").is_some() {
                Role::Floating
            } else {
                Role::Boundary
            },
        )?;
        match self.note(table, "floating", Place::Load(id.owner)) {
            Some(flux) if table.get("edges").is_some() => {
                flux.refuse("`floating` stands in place of `edges`: remove one of them")
            }
            Some(flux) => flux
                .formula()
                .map(|flux| self.case.draft.outlines[id.outline].load = flux),
            None => Ok(()),
        }
    }

    fn region(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[[domain.regions]]")?;
        let id = self.outline(table, Role::Region)?;
        let conductivity = self.note(table, "conductivity", Place::Conductivity(id.owner));
        let source = self.note(table, "source", Place::Load(id.owner));
        let region = &mut self.case.draft.outlines[id.outline];
        region.load = source.map_or(Ok(String::new()), Located::formula)?;
        region.conductivity = match (conductivity, source) {
            (_, Some(source))
                if self.case.draft.kind == Kind::Eigen && region.load.trim().parse() != Ok(0.0) =>
            {
                return source.refuse("an eigenproblem has no source: remove it, or change `kind`");
            }
            (Some(conductivity), _) => conductivity.number()?,
            (None, _) => {
                return table
                    .refuse("a region needs its material: add a line such as conductivity = 10");
            }
        };
        Ok(())
    }

    /// What `[equation]` adds to the drawing.
    pub(super) fn media(&mut self, table: Located<'_>) -> Result<(), FileError> {
        if let Some(field) = self.note(table, "conductivity", Place::Conductivity(Owner::Outline)) {
            self.case.draft.outlines[0].conductivity = field.number()?;
        }
        let example = "{ at = [0.5, 0.5], strength = 1 }";
        for well in table.get("point_sources").map_or(Ok(Vec::new()), |list| {
            list.items(&format!("a list, as in [{example}]"))
        })? {
            let [at, strength] = record(well, ["at", "strength"], example)?;
            let id = self.add(
                Role::Well,
                vec![(Vertex::new(point(at)?), well.line())],
                well.line(),
            );
            self.lines.insert(Place::Load(id.owner), strength.line());
            self.case.draft.outlines[id.outline].load = strength.formula()?;
        }
        Ok(())
    }

    pub(super) fn domain(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[domain]")?;
        self.outline(table, Role::Boundary)?;
        tables(table, "holes")?
            .into_iter()
            .try_for_each(|hole| self.hole(hole))?;
        tables(table, "regions")?
            .into_iter()
            .try_for_each(|region| self.region(region))?;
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
            self.case.draft.prism = Some(Prism {
                z: z.pair("two numbers, as in [-1, 1]")?,
                bottom: cap("bottom")?,
                top: cap("top")?,
            });
        }
        Ok(())
    }
}
