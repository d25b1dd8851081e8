//! From a case to the text of a problem file. Settings that were left open stay open.

use crate::io::Case;
use crate::math::Point;
use crate::model::{Bend, Kind, Outline, Role, Vertex};
use crate::notation::{Choice, exact};
use crate::numerics::train::{SETTINGS, Value};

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

fn pair(p: Point) -> String {
    format!("[{}, {}]", exact(p.re), exact(p.im))
}

fn outline(heading: &str, ring: &Outline) -> Vec<String> {
    let tag = |vertex: &Vertex| match (vertex.condition.name(), vertex.data.as_str()) {
        (name, data) if vertex.condition.has_alpha() => {
            format!(
                "{{ {name} = {}, alpha = {} }}",
                text(data),
                exact(vertex.alpha)
            )
        }
        (name, "0") => text(name),
        (name, data) => format!("{{ {name} = {} }}", text(data)),
    };
    let arc = |(vertex, edge): (&Vertex, usize)| match vertex.bend {
        Bend::Through(middle) => Some(format!("{{ edge = {edge}, through = {} }}", pair(middle))),
        _ => None,
    };
    let arcs: Vec<_> = ring.iter().zip(1..).filter_map(arc).collect();
    let mut lines = vec![format!("\n{heading}")];
    lines.push(match ring.radius() {
        Some(radius) => format!(
            "circle = {{ centre = {}, radius = {} }}",
            pair(ring[0].at),
            exact(radius)
        ),
        None => format!(
            "vertices = {}",
            list(ring.iter().map(|vertex| pair(vertex.at)))
        ),
    });
    lines.extend((!arcs.is_empty()).then(|| format!("arcs = {}", list(arcs.into_iter()))));
    lines.push(match ring.role {
        Role::Floating => format!("floating = {}", text(&ring.load)),
        Role::Region => format!("conductivity = {}", exact(ring.conductivity)),
        _ => format!("edges = {}", list(ring.iter().map(tag))),
    });
    lines.extend(
        (ring.role == Role::Region && !ring.load.trim().is_empty())
            .then(|| format!("source = {}", text(&ring.load))),
    );
    lines
}

pub(crate) fn write(Case { draft, settings }: &Case) -> String {
    let mut lines = vec![
        format!("format = {}", crate::io::FORMAT),
        format!("title = {}", text(&draft.title)),
    ];
    lines.extend((!draft.names.is_empty()).then(|| "\n[let]".into()));
    lines.extend(
        draft
            .names
            .iter()
            .map(|(name, formula)| format!("{} = {}", key(name), text(formula))),
    );

    lines.push(format!("\n[equation]\nkind = {}", text(draft.kind.name())));
    lines.push(if draft.kind == Kind::Eigen {
        format!("modes = {}", draft.modes)
    } else {
        format!("source = {}", text(&draft.source))
    });
    lines.extend(
        (draft.kind == Kind::Screened).then(|| format!("screening = {}", exact(draft.screening))),
    );

    let conductivity = draft
        .outlines
        .first()
        .map(|outer| outer.conductivity)
        .filter(|&k| k != 1.0);
    lines.extend(conductivity.map(|k| format!("conductivity = {}", exact(k))));
    let (wells, rings): (Vec<_>, Vec<_>) = draft
        .outlines
        .iter()
        .partition(|ring| ring.role == Role::Well);
    let well = |well: &&Outline| {
        let strength = well
            .load
            .parse()
            .ok()
            .filter(|strength: &f64| strength.is_finite())
            .map_or_else(|| text(&well.load), exact);
        format!("{{ at = {}, strength = {strength} }}", pair(well[0].at))
    };
    lines.extend(
        (!wells.is_empty()).then(|| format!("point_sources = {}", list(wells.iter().map(well)))),
    );

    for (k, ring) in rings.into_iter().enumerate() {
        let inner = if ring.role == Role::Region {
            "[[domain.regions]]"
        } else {
            "[[domain.holes]]"
        };
        lines.extend(outline(if k == 0 { "[domain]" } else { inner }, ring));
    }
    if let Some(prism) = draft.prism {
        lines.push(format!(
            "\n[domain.prism]\nz = {}",
            list(prism.z.into_iter().map(exact))
        ));
        lines.push(format!(
            "bottom = {}\ntop = {}",
            text(prism.bottom.name()),
            text(prism.top.name())
        ));
    }

    lines.extend((draft.exact.is_some() || draft.regular.is_some()).then(|| "\n[exact]".into()));
    lines.extend(
        draft
            .exact
            .iter()
            .map(|formula| format!("u = {}", text(formula))),
    );
    lines.extend(
        draft
            .regular
            .iter()
            .map(|formula| format!("regular = {}", text(formula))),
    );

    let wholes = |numbers: &[usize]| list(numbers.iter().map(usize::to_string));
    let written = |value| match value {
        Value::Whole(number) => number.to_string(),
        Value::Real(number) => exact(number),
        Value::Widths(widths) => wholes(&widths),
        Value::Choice(name) => text(name),
    };
    let off = draft.switched_off();
    lines.push("\n[solver]".into());
    lines.extend(SETTINGS.iter().filter_map(|setting| {
        Some(format!(
            "{} = {}",
            setting.key,
            written((setting.given)(settings)?)
        ))
    }));
    lines.extend((!off.is_empty()).then(|| format!("corners_off = {}", wholes(&off))));
    lines.join("\n") + "\n"
}
