//! The parts of a problem file that make its drawing: the outline, holes, regions and point
//! sources.

use strum::VariantArray;

use super::reader::{ProblemFile, check_keys};
use super::values::Located;
use crate::geometry::{Bend, Owner, Role, VertexId};
use crate::io::FileError;
use crate::math::Point;
use crate::model::{Draft, DraftNumber};
use crate::notation::{Choice, quoted};
use crate::physics::diffusion::{
    Coefficient, Condition, Outline, Prism, Property, Vertex, VertexNumber,
};
use crate::physics::{Kind, Place};

/// This tags an edge on the axis of a revolved outline.
pub(super) const AXIS: &str = "axis";
const POINT: &str = "a pair of numbers, as in [0.5, 1]";
const PAIRS: &str =
    "a list of pairs of numbers with decimal points, as in [[0, 0], [1.5, 0], [0, 1]]";

/// Reads one of some conditions by its name. Those of diffusion may be given by their initials.
fn condition(field: Located<'_>, word: &str, among: &[Condition]) -> Result<Condition, FileError> {
    let names: Vec<_> = among.iter().map(|condition| condition.name()).collect();
    let is_diffusion = among.contains(&Condition::Dirichlet);
    let is_mechanical = [Kind::Elastic, Kind::Stokes]
        .iter()
        .flat_map(|kind| kind.entry().conditions)
        .any(|other| other.name().eq_ignore_ascii_case(word.trim()));
    if is_diffusion && is_mechanical {
        return field.refuse(format!(
            "{} is a condition of a solid or a flow: set kind = \"elastic\" or \"stokes\" under \
             [equation], or use one of {}",
            quoted(word),
            names.join(", ")
        ));
    }
    let initial = names
        .iter()
        .find(|name| is_diffusion && name[..1].eq_ignore_ascii_case(word.trim()));
    let name = field.name_among(initial.map_or(word, |name| name), &names)?;
    Ok(Condition::named(name).expect("it is one of the names"))
}

/// Tells whether an edge is tagged as the axis, by the word or by a key.
fn says_axis(field: Located<'_>) -> bool {
    let entries = field.entries().unwrap_or_default();
    let mut words = field
        .as_text()
        .into_iter()
        .chain(entries.iter().map(|entry| entry.key));
    words.any(|word| word.trim().eq_ignore_ascii_case(AXIS))
}

fn is_name(entry: &Located<'_>) -> bool {
    entry.key.eq_ignore_ascii_case("name")
}

/// Reads an edge of a floating hole, which has a name and no condition.
fn floating_tag(field: Located<'_>, vertex: &mut Vertex) -> Result<(), FileError> {
    match field.entries().unwrap_or_default()[..] {
        [entry] if is_name(&entry) => vertex.name = entry.text()?,
        _ => {
            return field.refuse(
                "`floating` stands in place of `edges`: remove one of them, or give these edges \
                 only names, as in { name = \"Core\" }",
            );
        }
    }
    Ok(())
}

/// Reads as many formulas as a vertex's condition has. One that has none takes `true`, or zero.
fn edge_data(entry: Located<'_>, vertex: &mut Vertex) -> Result<(), FileError> {
    match vertex.condition.entry().data {
0 if entry.truth().unwrap_or(false) || entry.vector().is_ok_and(|parts| parts == ["0"; 2]) => {}
0 => return entry.refuse(format!("a {0} edge has no data: write \"{0}\", or {{ {0} = true, name = \"Base\" }} to name it", vertex.condition.name())),
1 => vertex.data = entry.formula()?,
_ => {
let parts = entry.vector()?;
if parts.iter().any(|part| part == "free") {
return entry.refuse("both parts of a vector must be given: to hold an edge only across itself, make it \"sliding\"");
}
[vertex.data, vertex.data_y] = parts;
}
}
    Ok(())
}

/// Reads the condition of the edge that leaves a vertex, with its data, any `alpha` and any name.
fn tag(field: Located<'_>, draft: &Draft, vertex: &mut Vertex) -> Result<(), FileError> {
    const EXAMPLE: &str = "as in { robin = 0, alpha = 2 }";
    let among = draft.kind.entry().conditions;
    let mut entries = field.entries().unwrap_or_default();
    if let Some(place) = entries.iter().position(is_name) {
        vertex.name = entries.remove(place).text()?;
    }
    let (alphas, data): (Vec<Located<'_>>, Vec<_>) = entries
        .iter()
        .partition(|entry| entry.key.eq_ignore_ascii_case("alpha"));
    if data.len() > 1 {
        let keys: Vec<_> = among
            .iter()
            .map(|each| each.name())
            .chain(["alpha", "name"])
            .collect();
        let mut others = data
            .iter()
            .filter(|entry| condition(**entry, entry.key, among).is_err());
        others.try_for_each(|entry| entry.name_among(entry.key, &keys).map(drop))?;
    }
    if let Some(word) = field.as_text() {
        vertex.condition = condition(field, word, among)?;
        if vertex.condition.entry().data > 0 && !among.contains(&Condition::Dirichlet) {
            let example = ["1", "[0, 1]"][vertex.condition.entry().data - 1];
            return field.refuse(format!(
                "this edge needs its data, as in {{ {} = {example} }}",
                vertex.condition.name()
            ));
        }
    } else if let [entry] = data[..] {
        vertex.condition = condition(entry, entry.key, among)?;
        edge_data(entry, vertex)?;
    } else if !among.contains(&Condition::Dirichlet) {
        return field.refuse(format!(
            "each edge takes one condition: a word, such as \"{0}\", or one with its data, as in \
{{ traction = [0, -10] }}. To name an edge, write {{ {0} = true, name = \"Base\" }}",
            among[0].name()
        ));
    } else if entries.is_empty() && !vertex.name.is_empty() {
        return field.refuse(
            "a named edge still needs its condition, as in { neumann = 0, name = \"Wall\" }",
        );
    } else {
        return field.refuse(format!(
            "each edge takes one condition: \"dirichlet\", \"neumann\", one with data, as in \
             {{ dirichlet = \"x + 1\" }}, or one with data and `alpha`, {EXAMPLE}"
        ));
    }
    match (vertex.condition.has_alpha(), &alphas[..]) {
        (true, [alpha]) => {
            let amount = alpha.amount(draft).or_else(|error| {
                alpha.refuse(format!(
                    "{}. If `alpha` varies, write the whole flux as a formula of u, as in \
                    {{ neumann = \"20 - (1 + u)*u\" }}",
                    error.message()
                ))
            })?;
            vertex.alpha = amount.keep(VertexNumber::Alpha, &mut vertex.formulas);
        }
        (true, _) => {
            return field.refuse(format!(
                "a {} edge needs its data and one `alpha`, {EXAMPLE}",
                vertex.condition.title()
            ));
        }
        (false, [alpha, ..]) if !among.contains(&Condition::Robin) => {
            return alpha.refuse("only a Robin edge of diffusion has an `alpha`: remove it");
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

/// Returns the values of an inline table that has just these keys.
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

/// Reads a vertex from its two coordinates, and otherwise says that they must be `what`.
fn vertex_at(field: Located<'_>, what: &str, draft: &Draft) -> Result<Vertex, FileError> {
    let [x, y] = field.amounts(what, draft)?;
    let mut vertex = Vertex::new(Point::ZERO);
    vertex.at.re = x.keep(VertexNumber::X, &mut vertex.formulas);
    vertex.at.im = y.keep(VertexNumber::Y, &mut vertex.formulas);
    Ok(vertex)
}

fn tables<'a>(domain: Located<'a>, key: &'a str) -> Result<Vec<Located<'a>>, FileError> {
    domain.items_under(
        key,
        &format!("written [[domain.{key}]], with double brackets"),
    )
}

/// Counts the edges of an outline. A last vertex that repeats the first adds none.
fn edge_count(ring: &Outline) -> usize {
    let is_closed = ring.len() > 1 && ring[0].at == ring[ring.len() - 1].at;
    ring.len() - usize::from(is_closed)
}

/// Bends the edges that a table lists under `arcs`.
fn bend_edges(table: Located<'_>, draft: &mut Draft, outline: usize) -> Result<(), FileError> {
    let edges = edge_count(&draft.outlines[outline]);
    let example = "{ edge = 2, through = [1, 0.5] }";
    for arc in table.items_under("arcs", &format!("a list, as in [{example}]"))? {
        let [edge, through] = record(arc, ["edge", "through"], example)?;
        let number: usize = edge.whole()?;
        let [x, y] = through.amounts(POINT, draft)?;
        let Some(vertex) = draft.outlines[outline].get_mut(number.wrapping_sub(1)) else {
            return arc.refuse(format!(
                "there is no edge {number} to bend: the edges are numbered 1 to {edges}"
            ));
        };
        if vertex.bend != Bend::Straight {
            return arc.refuse(format!("edge {number} has two arcs: keep one"));
        }
        let x = x.keep(VertexNumber::ThroughX, &mut vertex.formulas);
        let y = y.keep(VertexNumber::ThroughY, &mut vertex.formulas);
        vertex.bend = Bend::Through(Point::new(x, y));
    }
    Ok(())
}

/// Reads the condition on a prism's bottom or top, which is Dirichlet's unless it is given.
fn cap<'a>(prism: Located<'a>, key: &'a str) -> Result<Condition, FileError> {
    let Some(cap) = prism.get(key) else {
        return Ok(Condition::Dirichlet);
    };
    let word = cap.as_text().unwrap_or_default();
    if Condition::named(word).is_some_and(Condition::has_alpha) {
        return cap.refuse(
            "a cap must be \"dirichlet\" or \"neumann\", so that the modes along z are sines and \
             cosines",
        );
    }
    condition(cap, word, &Condition::PLAIN)
}

/// Reads each vertex, with its line.
fn vertices(table: Located<'_>, draft: &Draft) -> Result<Vec<(Vertex, usize)>, FileError> {
    match (table.get("vertices"), table.get("circle")) {
        (Some(list), None) => {
            let mut vertices = Vec::new();
            for (number, field) in (1..).zip(list.items(PAIRS)?) {
                let what = format!("{PAIRS}, and vertex {number} is not such a pair");
                vertices.push((vertex_at(field, &what, draft)?, field.line()));
            }
            Ok(vertices)
        }
        (None, Some(circle)) if table.get("arcs").is_none() => {
            let [centre, radius] = record(
                circle,
                ["centre", "radius"],
                "{ centre = [0, 0], radius = 1 }",
            )?;
            let mut vertex = vertex_at(centre, POINT, draft)?;
            let radius = radius
                .amount(draft)?
                .keep(VertexNumber::Radius, &mut vertex.formulas);
            vertex.bend = Bend::Circle(radius);
            Ok(vec![(vertex, circle.line())])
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
        let (mut vertices, lines): (Vec<_>, Vec<_>) = vertices.into_iter().unzip();
        for vertex in &mut vertices {
            vertex.condition = self.case.draft.kind.usual_condition();
        }
        let outlines = &mut self.case.draft.outlines;
        outlines.push(Outline::new(role, vertices));
        let first = VertexId::new(outlines, outlines.len() - 1, 0);
        self.lines.insert(Place::Outline(first.owner), line);
        for (index, line) in lines.into_iter().enumerate() {
            let id = VertexId { index, ..first };
            self.lines.insert(Place::Vertex(id), line);
            self.lines.insert(Place::Edge(id), line);
        }
        first
    }

    /// Reads the list of conditions for the outline that starts at the vertex `first`.
    fn edges(&mut self, list: Located<'_>, first: VertexId) -> Result<(), FileError> {
        let kind = self.case.draft.kind;
        let mut ring = self.case.draft.outlines[first.outline].clone();
        let edges = edge_count(&ring);
        let tags = list.items("a list with one condition for each edge")?;
        if tags.len() != edges && tags.len() != ring.len() {
            let count = if ring.radius().is_some() {
                "a circle has one edge".into()
            } else {
                format!("the outline has {edges} edges")
            };
            let may_be_slit = first.outline > 0 && edges > 2 && tags.len() + 1 == edges;
            let hint = if may_be_slit {
                ". A slit that bends walks out and back, so list its inner vertices twice"
            } else {
                ""
            };
            return list.refuse(format!(
                "`edges` has {} conditions, but {count}: give one for each{hint}",
                tags.len()
            ));
        }
        let is_floating = ring.role == Role::Floating;
        let mut axis_tags = Vec::new();
        for (index, (vertex, field)) in ring.iter_mut().zip(tags).enumerate() {
            if is_floating {
                floating_tag(field, vertex)?;
            } else if says_axis(field) && !kind.is_mechanical() {
                vertex.condition = Condition::Neumann;
                vertex.name = field.text_under("name")?;
                axis_tags.push((index, field));
            } else {
                tag(field, &self.case.draft, vertex)?;
            }
            self.lines
                .insert(Place::Edge(VertexId { index, ..first }), field.line());
        }
        self.case.draft.outlines[first.outline] = ring;
        let draft = &self.case.draft;
        for (index, field) in axis_tags {
            let id = VertexId { index, ..first };
            if !draft.is_revolved {
                return field.refuse(
                    "only a revolved outline has an axis: add revolved = true under [domain]",
                );
            } else if !draft.is_axis(id) {
                return field.refuse(format!(
                    "edge {id} is tagged \"axis\", but does not run along x = 0: move it there, \
                     or give it a condition"
                ));
            }
        }
        Ok(())
    }

    /// Reads an outline with its conditions and arcs, and gives its first vertex.
    fn outline(&mut self, table: Located<'_>, role: Role) -> Result<VertexId, FileError> {
        let shape = table.get("vertices").or(table.get("circle"));
        let vertices = vertices(table, &self.case.draft)?;
        let first = self.add(role, vertices, shape.unwrap_or(table).line());
        bend_edges(table, &mut self.case.draft, first.outline)?;
        if first.outline == 0 {
            // This turns a coordinate such as cos(π/2) into zero, before the axis is looked for.
            self.evaluate_slots()?;
        }
        match table.get("edges") {
            Some(list) => self.edges(list, first)?,
            None if first.outline == 0 => self.case.draft.tag_axis(),
            None => {}
        }
        Ok(first)
    }

    fn hole(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[[domain.holes]]")?;
        let role = if table.get("floating").is_some() {
            Role::Floating
        } else {
            Role::Boundary
        };
        let id = self.outline(table, role)?;
        if let Some(flux) = self.note(table, "floating", Place::Load(id.owner)) {
            self.case.draft.outlines[id.outline].load = flux.formula()?;
        }
        Ok(())
    }

    fn region(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[[domain.regions]]")?;
        let id = self.outline(table, Role::Region)?;
        if let Some(source) = self.note(table, "source", Place::Load(id.owner)) {
            let formula = source.formula()?;
            let is_read = self.case.draft.kind.reads(Coefficient::Source);
            if !is_read && formula.trim().parse() != Ok(0.0) {
                return source.refuse(Coefficient::Source.entry().if_unread);
            }
            self.case.draft.outlines[id.outline].load = formula;
        }
        if let Some(force) = self.note(table, "force", Place::Force(id.owner)) {
            if !self.case.draft.kind.reads(Coefficient::Force) {
                return force.refuse(Coefficient::Force.entry().if_unread);
            }
            self.case.draft.outlines[id.outline].force = Some(force.vector()?);
        }
        self.material(table, id.outline, id.owner)
    }

    /// Reads the name and the properties of an outline's material. A region must give those that have a
    /// default, and the outer material the others.
    fn material(
        &mut self,
        table: Located<'_>,
        outline: usize,
        owner: Owner,
    ) -> Result<(), FileError> {
        self.case.draft.outlines[outline].material = table.text_under("material")?;
        let has_force = outline > 0 && table.get("force").is_some();
        for property in Property::VARIANTS {
            let entry = property.entry();
            let is_read = self.case.draft.kind.entry().properties.contains(property);
            match (
                self.note(table, entry.key, property.place(owner)),
                entry.if_missing,
            ) {
                (Some(field), _) if !is_read => return field.refuse(entry.if_unread),
                (Some(field), _) => {
                    let draft = &mut self.case.draft;
                    *property.of_mut(&mut draft.outlines[outline]) = if draft.kind.is_mechanical() {
                        field.modulus()?
                    } else {
                        field.property()?
                    };
                }
                (None, Some(why))
                    if is_read && (outline > 0) == property.has_default() && !has_force =>
                {
                    return table.refuse(why);
                }
                (None, _) => {}
            }
        }
        Ok(())
    }

    /// Gives each region the outer material's value of any property that it has left out.
    fn inherit_properties(&mut self) {
        let Draft { outlines, kind, .. } = &mut self.case.draft;
        for index in 1..outlines.len() {
            let owner = Owner::of(outlines, index);
            for property in kind.entry().properties {
                if outlines[index].role == Role::Region
                    && !self.lines.contains_key(&property.place(owner))
                {
                    *property.of_mut(&mut outlines[index]) = property.of(&outlines[0]).clone();
                }
            }
        }
    }

    /// Reads what `[equation]` adds to the drawing: the outer material and the point sources.
    pub(super) fn media(&mut self, table: Located<'_>) -> Result<(), FileError> {
        self.material(table, 0, Owner::Outline)?;
        self.inherit_properties();
        let example = "{ at = [0.5, 0.5], strength = 1 }";
        for well in table.items_under("point_sources", &format!("a list, as in [{example}]"))? {
            let [at, strength] = record(well, ["at", "strength"], example)?;
            let vertex = vertex_at(at, POINT, &self.case.draft)?;
            let id = self.add(Role::Well, vec![(vertex, well.line())], well.line());
            self.lines.insert(Place::Load(id.owner), strength.line());
            // A solid or a flow refuses the point itself, whatever its strength.
            if !self.case.draft.kind.is_mechanical() {
                self.case.draft.outlines[id.outline].load = strength.formula()?;
            }
        }
        Ok(())
    }

    fn prism(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[domain.prism]")?;
        let Some(z) = self.note(table, "z", Place::Prism) else {
            return table.refuse("the prism needs its extent: add a line such as z = [-1, 1]");
        };
        let draft = &mut self.case.draft;
        let [bottom, top] = z.amounts("two numbers, as in [-1, 1]", draft)?;
        let bottom = bottom.keep(DraftNumber::Bottom, &mut draft.formulas);
        let top = top.keep(DraftNumber::Top, &mut draft.formulas);
        draft.prism = Some(Prism {
            z: [bottom, top],
            bottom: cap(table, "bottom")?,
            top: cap(table, "top")?,
        });
        Ok(())
    }

    pub(super) fn domain(&mut self, table: Located<'_>) -> Result<(), FileError> {
        check_keys(table, "[domain]")?;
        if let Some(field) = self.note(table, "revolved", Place::Revolved) {
            self.case.draft.is_revolved = field.truth()?;
        }
        self.outline(table, Role::Boundary)?;
        for hole in tables(table, "holes")? {
            self.hole(hole)?;
        }
        for region in tables(table, "regions")? {
            self.region(region)?;
        }
        if let Some(prism) = table.get("prism") {
            self.prism(prism)?;
        }
        Ok(())
    }
}
