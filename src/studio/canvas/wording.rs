//! This module puts the parts of a drawing into words, for labels, notes and screen readers.

use egui::text::LayoutJob;
use egui::{Color32, FontId};

use crate::geometry::{Role, VertexId};
use crate::io::picture::names::edge_data;
use crate::model::{Draft, Meaning};
use crate::notation::{maths, printed, short};
use crate::physics::Kind;
use crate::physics::diffusion::{Field, Outline, Vertex};
use crate::studio::outline::Outlines;
use crate::studio::state::{Hidden, Tool};
use crate::studio::study::Study;
use crate::studio::text;

/// Names and units are cut off after so many letters.
const LONGEST_NAME: usize = 48;
/// Formulas that are written out in a sentence are cut off after so many.
const LONGEST_FORMULA: usize = 200;

pub(in crate::studio) const DRAWING_KEYS: &str =
    "The arrows move the cursor, Space places a point, and Enter finishes.";

/// Says what a drawing tool makes.
pub(in crate::studio) fn sketch_title(tool: Tool) -> &'static str {
    match tool {
        Tool::Crack => "New crack",
        Tool::Region => "New region",
        Tool::Circle(_) => "New circle",
        Tool::Well => "New point source",
        Tool::Hole => "New hole",
        Tool::Outline | Tool::Select => "New outline",
    }
}

/// Returns the start of a user's text, on one line.
pub(in crate::studio) fn excerpt(words: &str, most: usize) -> String {
    let words = words.trim();
    let letters = words.chars().take(most);
    letters
        .map(|letter| if letter.is_control() { ' ' } else { letter })
        .chain(words.chars().nth(most).map(|_| '…'))
        .collect()
}

/// Returns a name or a unit that the user gave, fit to be shown.
pub(in crate::studio) fn name(words: &str) -> String {
    excerpt(words, LONGEST_NAME)
}

pub(super) fn formula(source: &str) -> String {
    excerpt(source, LONGEST_FORMULA)
}

/// Sets a user's text as it is. Unlike in the program's own text, a dollar sign starts no formula.
pub(in crate::studio) fn verbatim(words: &str, size: f32, colour: Color32) -> LayoutJob {
    LayoutJob::simple_singleline(words.into(), FontId::proportional(size), colour)
}

/// Adds [`verbatim`] text to the end of other text.
pub(super) fn append_verbatim(job: &mut LayoutJob, words: &str, size: f32, colour: Color32) {
    let format = egui::TextFormat::simple(FontId::proportional(size), colour);
    job.append(words, 0.0, format);
}

/// Returns the unit of a field, which is empty if it is not known.
pub(super) fn unit_of(field: Field, meaning: &Meaning) -> String {
    let unit = name(&meaning.unit);
    let length = name(&meaning.length);
    match field {
        Field::Gradient if !unit.is_empty() && !length.is_empty() => format!("{unit}/{length}"),
        Field::Gradient | Field::Residual => String::new(),
        _ => unit,
    }
}

/// Writes a number or a point with its unit, if there is one.
pub(super) fn with_unit(value: &str, unit: &str) -> String {
    format!("{value} {}", name(unit)).trim_end().into()
}

/// Writes the left side of an edge's condition, for [`text::typeset`].
pub(super) fn condition_subject(outlines: &Outlines, edge: &Vertex) -> String {
    let is_uniform = outlines.iter().all(Outline::is_uniform);
    let subject = edge.condition.entry().subject.text(is_uniform);
    subject.replace('α', &short(edge.alpha, 3))
}

/// Writes the properties of a material, for [`text::typeset`].
pub(super) fn properties(material: &Outline, kind: Kind) -> String {
    let mut parts = Vec::new();
    for property in kind.entry().properties {
        let value = property.of(material).label();
        parts.push(format!("{} {value}", property.entry().label));
    }
    parts.join(", ")
}

/// Adds the user's name to the number of a part, as in "Edge 2, Inside air".
pub(in crate::studio) fn titled(number: &str, given: &str) -> String {
    match name(given) {
        given if given.is_empty() => number.into(),
        given => format!("{number}, {given}"),
    }
}

/// Names an edge, and says what holds on it. Of a region or a point source, it says that of the
/// whole.
pub(super) fn edge(draft: &Draft, id: VertexId) -> String {
    let outlines = &draft.outlines;
    let ring = &outlines[id.outline];
    let vertex = &ring[id.index];
    let title = titled(&text::item("Edge", id), &vertex.name);
    let load = formula(&ring.load);
    match ring.role {
        Role::Boundary => {
            let subject = maths::plain(&condition_subject(outlines, vertex));
            let statement = format!("{subject} {}", formula(&edge_data(vertex)));
            format!(
                "{title}: {}, {}",
                vertex.condition.title(),
                statement.trim_end()
            )
        }
        Role::Floating => format!("{title}: floating, with the flux {load}"),
        Role::Region => {
            let title = titled(&text::owner(id), &ring.material);
            let material = maths::plain(&properties(ring, draft.kind));
            let load = match &ring.force {
                _ if !draft.kind.is_mechanical() => load,
                Some(force) => formula(&format!("({})", force.join(", "))),
                None => String::new(),
            };
            if load.is_empty() {
                format!("{title}: {material}")
            } else {
                format!("{title}: {material}, f = {load}")
            }
        }
        Role::Well => format!("{}: strength {load}", text::owner(id)),
    }
}

/// Gives the direct solve's largest |∇u| on a fillet, once that is known and unless a lesson hides
/// it.
pub(in crate::studio) fn peak(draft: &Draft, study: &Study, arc: VertexId) -> Option<String> {
    if study.look.hides(Hidden::Corners)
        || study.look.hides(Hidden::Picture)
        || draft.kind == Kind::Stokes
    {
        return None;
    }
    let peak = study.peak_on(arc).filter(|peak| peak.is_finite())?;
    if draft.kind == Kind::Elastic {
        return Some(format!("Peak von Mises ≈ {}", printed(peak, 3)));
    }
    let unit = unit_of(Field::Gradient, &draft.meaning);
    let mut words = format!("Peak |∇u| ≈ {}", with_unit(&printed(peak, 3), &unit));
    if draft.kind == Kind::Eigen {
        words += " in mode 1";
    }
    if draft.prism.is_some() {
        words += " at half height";
    }
    Some(words)
}
