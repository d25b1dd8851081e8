//! From a case to the text of a problem file. Settings that were left open stay open.

use super::drawing::AXIS;
use crate::geometry::{Bend, Role};
use crate::io::Case;
use crate::math::Point;
use crate::model::{Draft, DraftNumber, Meaning};
use crate::notation::{Choice, exact};
use crate::numerics::train::{SETTINGS, Value};
use crate::physics::Kind;
use crate::physics::diffusion::{
    Coefficient, Condition, Outline, Vertex, VertexNumber, is_on_axis,
};

fn text(value: &str) -> String {
    toml::Value::from(value).to_string()
}

fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    let line = items.join(", ");
    if line.len() <= 90 {
        format!("[{line}]")
    } else {
        format!("[\n    {},\n]", items.join(",\n    "))
    }
}

fn key(name: &str) -> String {
    let bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    // A key must stay on one line. JSON's escapes are also TOML's, which has one more.
    if bare {
        name.into()
    } else {
        serde_json::Value::from(name)
            .to_string()
            .replace('\x7f', r"\u007F")
    }
}

/// Writes a number or, if it follows one, its formula.
fn amount(value: f64, formula: Option<&String>) -> String {
    formula.map_or_else(|| exact(value), |formula| text(formula))
}

/// Writes a point that belongs to a vertex. Its coordinates are the numbers `x` and `y` of that.
fn pair(p: Point, vertex: &Vertex, [x, y]: [VertexNumber; 2]) -> String {
    format!(
        "[{}, {}]",
        amount(p.re, vertex.formulas.get(&x)),
        amount(p.im, vertex.formulas.get(&y))
    )
}

fn position(vertex: &Vertex) -> String {
    pair(vertex.at, vertex, [VertexNumber::X, VertexNumber::Y])
}

/// Writes a key with its text, unless that is empty.
fn optional(key: &str, value: &str) -> Option<String> {
    (!value.is_empty()).then(|| format!("{key} = {}", text(value)))
}

/// Writes the condition and the name of the edge that leaves a vertex.
fn tag(vertex: &Vertex) -> String {
    let condition = vertex.condition.name();
    let count = vertex.condition.entry().data;
    let data = match count {
        0 => "true".into(),
        1 => text(&vertex.data),
        _ => vector([&vertex.data, &vertex.data_y]),
    };
    let mut entries = vec![format!("{condition} = {data}")];
    if vertex.condition.has_alpha() {
        let alpha = amount(vertex.alpha, vertex.formulas.get(&VertexNumber::Alpha));
        entries.push(format!("alpha = {alpha}"));
    }
    entries.extend(optional("name", &vertex.name));
    let is_bare = count == 0 || Condition::PLAIN.contains(&vertex.condition) && vertex.data == "0";
    if entries.len() == 1 && is_bare {
        text(condition)
    } else {
        format!("{{ {} }}", entries.join(", "))
    }
}

/// Writes the names of a floating hole's edges, if any has one.
fn floating_edges(hole: &Outline) -> Option<String> {
    let is_named = hole.iter().any(|vertex| !vertex.name.is_empty());
    let names = hole
        .iter()
        .map(|vertex| format!("{{ name = {} }}", text(&vertex.name)));
    is_named.then(|| format!("edges = {}", list(names)))
}

/// Writes a plain number as it is, and any other formula in quotes.
fn number_or_formula(formula: &str) -> String {
    match formula.parse::<f64>() {
        Ok(number) if number.is_finite() => exact(number),
        _ => text(formula),
    }
}

fn vector(parts: [&String; 2]) -> String {
    list(parts.into_iter().map(|part| number_or_formula(part)))
}

fn material(kind: Kind, ring: &Outline) -> impl Iterator<Item = String> {
    kind.entry().properties.iter().map(|property| {
        let value = property.of(ring).written(number_or_formula);
        format!("{} = {value}", property.entry().key)
    })
}

/// Writes the tags of an outline's edges.
fn tags(draft: &Draft, ring: &Outline) -> String {
    list(ring.iter().enumerate().map(|(index, vertex)| {
        let written = tag(vertex);
        let is_bare = written == text(Condition::Neumann.name());
        if is_bare && draft.is_revolved && is_on_axis(ring, index) {
            text(AXIS)
        } else {
            written
        }
    }))
}

fn outline(heading: &str, draft: &Draft, ring: &Outline) -> Vec<String> {
    let mut lines = vec![format!("\n{heading}")];
    if let Some(radius) = ring.radius() {
        let centre = position(&ring[0]);
        lines.push(format!(
            "circle = {{ centre = {centre}, radius = {} }}",
            amount(radius, ring[0].formulas.get(&VertexNumber::Radius))
        ));
    } else {
        let vertices = list(ring.iter().map(position));
        lines.push(format!("vertices = {vertices}"));
    }
    let mut arcs = Vec::new();
    for (edge, vertex) in (1..).zip(ring.iter()) {
        if let Bend::Through(middle) = vertex.bend {
            let through = pair(
                middle,
                vertex,
                [VertexNumber::ThroughX, VertexNumber::ThroughY],
            );
            arcs.push(format!("{{ edge = {edge}, through = {through} }}"));
        }
    }
    if !arcs.is_empty() {
        lines.push(format!("arcs = {}", list(arcs.into_iter())));
    }
    match ring.role {
        Role::Floating => {
            lines.push(format!("floating = {}", text(&ring.load)));
            lines.extend(floating_edges(ring));
        }
        Role::Region => {
            lines.extend(optional("material", &ring.material));
            lines.extend(material(draft.kind, ring));
        }
        _ => lines.push(format!("edges = {}", tags(draft, ring))),
    }
    if ring.role == Role::Region && draft.kind.is_mechanical() {
        lines.extend(
            ring.force
                .as_ref()
                .map(|force| format!("force = {}", vector(force.each_ref()))),
        );
    } else if ring.role == Role::Region && !ring.load.trim().is_empty() {
        lines.push(format!("source = {}", text(&ring.load)));
    }
    lines
}

fn point_source(well: &Outline) -> String {
    let strength = number_or_formula(&well.load);
    format!("{{ at = {}, strength = {strength} }}", position(&well[0]))
}

fn display_table(meaning: &Meaning) -> Vec<String> {
    let mut lines = Vec::new();
    lines.extend(optional("name", &meaning.name));
    lines.extend(optional("unit", &meaning.unit));
    lines.extend(optional("length", &meaning.length));
    if !lines.is_empty() {
        lines.insert(0, "\n[display]".into());
    }
    lines
}

fn result_tables(meaning: &Meaning) -> Vec<String> {
    let mut lines = Vec::new();
    for result in &meaning.results {
        lines.push("\n[[results]]".into());
        lines.push(format!("name = {}", text(&result.name)));
        lines.push(format!("formula = {}", text(&result.formula)));
        lines.extend(optional("unit", &result.unit));
    }
    lines
}

fn parameter_table(draft: &Draft) -> Vec<String> {
    if draft.parameters.is_empty() {
        return Vec::new();
    }
    let mut lines = vec!["\n[parameters]".into()];
    for parameter in &draft.parameters {
        let value = exact(parameter.value);
        let written = match parameter.range.map(|range| range.map(exact)) {
            Some([low, high]) => format!("{{ value = {value}, range = [{low}, {high}] }}"),
            None => value,
        };
        lines.push(format!("{} = {written}", key(&parameter.name)));
    }
    lines
}

fn let_table(draft: &Draft) -> Vec<String> {
    if draft.names.is_empty() {
        return Vec::new();
    }
    let mut lines = vec!["\n[let]".into()];
    for (name, formula) in &draft.names {
        lines.push(format!("{} = {}", key(name), text(formula)));
    }
    lines
}

fn equation_table(draft: &Draft) -> Vec<String> {
    let mut lines = vec![format!("\n[equation]\nkind = {}", text(draft.kind.name()))];
    for &coefficient in draft.kind.entry().coefficients {
        let value = draft.coefficient_text(coefficient);
        if coefficient == Coefficient::Guess && value.trim().is_empty() {
            continue;
        }
        let value = match coefficient {
            Coefficient::Force => vector(draft.force.each_ref()),
            Coefficient::Source | Coefficient::Guess | Coefficient::Plane => text(&value),
            Coefficient::Screening => {
                amount(draft.screening, draft.formulas.get(&DraftNumber::Screening))
            }
            Coefficient::Modes => value,
        };
        lines.push(format!("{} = {value}", coefficient.entry().key));
    }
    if let Some(outer) = draft.outlines.first() {
        lines.extend(optional("material", &outer.material));
        if draft.kind.is_mechanical() || !draft.kind.has_unit_material(outer) {
            lines.extend(material(draft.kind, outer));
        }
    }
    let wells: Vec<_> = draft
        .outlines
        .iter()
        .filter(|ring| ring.role == Role::Well)
        .map(point_source)
        .collect();
    if !wells.is_empty() {
        lines.push(format!("point_sources = {}", list(wells.into_iter())));
    }
    lines
}

/// Writes `[domain]`, and the tables of its holes, its regions and its prism.
fn domain_tables(draft: &Draft) -> Vec<String> {
    let mut lines = Vec::new();
    let rings = draft.outlines.iter().filter(|ring| ring.role != Role::Well);
    for (k, ring) in rings.enumerate() {
        let heading = match (k, ring.role) {
            (0, _) => "[domain]",
            (_, Role::Region) => "[[domain.regions]]",
            _ => "[[domain.holes]]",
        };
        lines.extend(outline(heading, draft, ring));
        if k == 0 && draft.is_revolved {
            lines.push("revolved = true".into());
        }
    }
    if let Some(prism) = draft.prism {
        lines.push("\n[domain.prism]".into());
        let bottom = amount(prism.z[0], draft.formulas.get(&DraftNumber::Bottom));
        let top = amount(prism.z[1], draft.formulas.get(&DraftNumber::Top));
        lines.push(format!("z = [{bottom}, {top}]"));
        lines.push(format!("bottom = {}", text(prism.bottom.name())));
        lines.push(format!("top = {}", text(prism.top.name())));
    }
    lines
}

/// Writes the exact solution of a solid or a flow.
fn exact_vector(draft: &Draft, along_x: &String) -> Vec<String> {
    let mut lines = vec![
        "\n[exact]".into(),
        format!("u = {}", vector([along_x, &draft.exact_y])),
    ];
    if draft.kind == Kind::Stokes {
        lines.push(format!("p = {}", text(&draft.exact_pressure)));
    }
    lines
}

fn exact_table(draft: &Draft) -> Vec<String> {
    if draft.kind.is_mechanical() {
        return draft
            .exact
            .as_ref()
            .map_or_else(Vec::new, |along_x| exact_vector(draft, along_x));
    }
    let mut lines = Vec::new();
    if draft.exact.is_some() || draft.regular.is_some() {
        lines.push("\n[exact]".into());
    }
    if let Some(formula) = &draft.exact {
        lines.push(format!("u = {}", text(formula)));
    }
    if let Some(formula) = &draft.regular {
        lines.push(format!("regular = {}", text(formula)));
    }
    lines
}

fn wholes(numbers: &[usize]) -> String {
    list(numbers.iter().map(usize::to_string))
}

fn solver_table(case: &Case) -> Vec<String> {
    let mut lines = vec!["\n[solver]".into()];
    for setting in SETTINGS {
        let value = match (setting.given)(&case.settings) {
            None => continue,
            Some(Value::Whole(number)) => number.to_string(),
            Some(Value::Real(number)) => exact(number),
            Some(Value::Widths(widths)) => wholes(&widths),
            Some(Value::Choice(name)) => text(name),
        };
        lines.push(format!("{} = {value}", setting.key));
    }
    let off = case.draft.switched_off();
    if !off.is_empty() {
        lines.push(format!("corners_off = {}", wholes(&off)));
    }
    lines
}

pub(crate) fn write(case: &Case) -> String {
    let draft = &case.draft;
    let mut lines = vec![
        format!("format = {}", crate::io::FORMAT),
        format!("title = {}", text(&draft.title)),
    ];
    lines.extend(optional("description", &draft.meaning.description));
    lines.extend(display_table(&draft.meaning));
    lines.extend(parameter_table(draft));
    lines.extend(let_table(draft));
    lines.extend(equation_table(draft));
    lines.extend(domain_tables(draft));
    lines.extend(exact_table(draft));
    lines.extend(result_tables(&draft.meaning));
    lines.extend(solver_table(case));
    lines.join("\n") + "\n"
}
