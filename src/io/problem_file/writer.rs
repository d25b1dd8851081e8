//! From a case to the text of a problem file. Settings that were left open stay open.

use crate::io::Case;
use crate::model::{Kind, Vertex};
use crate::notation::{Choice, exact};
use crate::numerics::train::{SETTINGS, Value};

fn text(value: &str) -> String {
    toml::Value::from(value).to_string()
}

fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    let line = items.join(", ");
    if line.len() <= 90 { format!("[{line}]") } else { format!("[\n    {},\n]", items.join(",\n    ")) }
}

fn key(name: &str) -> String {
    let bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    // A key must stay on one line. JSON's escapes are also TOML's, which has one more.
    if bare { name.into() } else { serde_json::Value::from(name).to_string().replace('\x7f', r"\u007F") }
}

fn outline(heading: &str, vertices: &[Vertex]) -> [String; 3] {
    let tag = |vertex: &Vertex| match (vertex.condition.name(), vertex.data.as_str()) {
        (name, data) if vertex.condition.has_alpha() => {
            format!("{{ {name} = {}, alpha = {} }}", text(data), exact(vertex.alpha))
        }
        (name, "0") => text(name),
        (name, data) => format!("{{ {name} = {} }}", text(data)),
    };
    [
        format!("\n{heading}"),
        format!(
            "vertices = {}",
            list(vertices.iter().map(|vertex| format!("[{}, {}]", exact(vertex.at.re), exact(vertex.at.im))))
        ),
        format!("edges = {}", list(vertices.iter().map(tag))),
    ]
}

pub(crate) fn write(case @ Case { draft, settings }: &Case) -> String {
    let mut lines = vec![format!("format = {}", case.format()), format!("title = {}", text(&draft.title))];
    lines.extend((!draft.names.is_empty()).then(|| "\n[let]".into()));
    lines.extend(draft.names.iter().map(|(name, formula)| format!("{} = {}", key(name), text(formula))));

    lines.push(format!("\n[equation]\nkind = {}", text(draft.kind.name())));
    lines.push(if draft.kind == Kind::Eigen {
        format!("modes = {}", draft.modes)
    } else {
        format!("source = {}", text(&draft.source))
    });
    lines.extend((draft.kind == Kind::Screened).then(|| format!("screening = {}", exact(draft.screening))));

    lines.extend(outline("[domain]", draft.outlines.first().map_or(&[], Vec::as_slice)));
    lines.extend(draft.outlines.iter().skip(1).flat_map(|hole| outline("[[domain.holes]]", hole)));
    if let Some(prism) = draft.prism {
        lines.push(format!("\n[domain.prism]\nz = {}", list(prism.z.into_iter().map(exact))));
        lines.push(format!("bottom = {}\ntop = {}", text(prism.bottom.name()), text(prism.top.name())));
    }

    lines.extend((draft.exact.is_some() || draft.regular.is_some()).then(|| "\n[exact]".into()));
    lines.extend(draft.exact.iter().map(|formula| format!("u = {}", text(formula))));
    lines.extend(draft.regular.iter().map(|formula| format!("regular = {}", text(formula))));

    let wholes = |numbers: &[usize]| list(numbers.iter().map(usize::to_string));
    let written = |value| match value {
        Value::Whole(number) => number.to_string(),
        Value::Real(number) => exact(number),
        Value::Widths(widths) => wholes(&widths),
        Value::Choice(name) => text(name),
    };
    let off = draft.switched_off();
    lines.push("\n[solver]".into());
    lines.extend(
        SETTINGS
            .iter()
            .filter_map(|setting| Some(format!("{} = {}", setting.key, written((setting.given)(settings)?)))),
    );
    lines.extend((!off.is_empty()).then(|| format!("corners_off = {}", wholes(&off))));
    lines.join("\n") + "\n"
}
