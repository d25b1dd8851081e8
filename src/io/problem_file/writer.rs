//! From a draft to the text of a problem file. Settings that were left open stay open.

use toml::Value;

use crate::io::FORMAT;
use crate::model::{Draft, Kind, Vertex};
use crate::notation::{Choice, exact};

fn text(value: &str) -> String {
    Value::from(value).to_string()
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

pub(crate) fn write(draft: &Draft) -> String {
    let mut lines = vec![format!("format = {FORMAT}"), format!("title = {}", text(&draft.title))];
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

    let settings = &draft.settings;
    let off: Vec<_> = draft
        .outlines
        .iter()
        .flatten()
        .enumerate()
        .filter(|(_, vertex)| !vertex.enriched)
        .map(|(i, _)| i + 1)
        .collect();
    let whole = |value: Option<usize>| value.map(|value| value.to_string());
    let widths = |widths: &Vec<usize>| list(widths.iter().map(usize::to_string));
    let solver = [
        ("method", Some(text(settings.method.name()))),
        ("recipe", settings.recipe.map(|recipe| text(recipe.name()))),
        ("enrichment", Some(text(settings.enrichment.name()))),
        ("engine", Some(text(settings.engine.name()))),
        ("cutoff_radius", settings.cutoff_radius.map(exact)),
        ("series_order", settings.series_order.map(exact)),
        ("truncation", whole(settings.truncation)),
        ("seed", Some(settings.seed.to_string())),
        ("layers", settings.layers.as_ref().map(widths)),
        ("flux_layers", settings.flux_layers.as_ref().map(widths)),
        ("points", whole(settings.points)),
        ("boundary_points", whole(settings.boundary_points)),
        ("dirichlet_penalty", settings.dirichlet_penalty.map(exact)),
        ("neumann_penalty", settings.neumann_penalty.map(exact)),
        ("max_penalty", settings.max_penalty.map(exact)),
        ("learning_rate", settings.learning_rate.map(exact)),
        ("gamma_learning_rate", settings.gamma_learning_rate.map(exact)),
        ("adam_iterations", whole(settings.adam_iterations)),
        ("stage_iterations", whole(settings.stage_iterations)),
        ("corners_off", (!off.is_empty()).then(|| list(off.iter().map(usize::to_string)))),
    ];
    lines.push("\n[solver]".into());
    lines.extend(solver.into_iter().filter_map(|(key, value)| Some(format!("{key} = {}", value?))));
    lines.join("\n") + "\n"
}
