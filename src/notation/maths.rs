//! Prose with formulas between dollar signs. In a formula, `^{…}` is a superscript and `_{…}` a
//! subscript.

/// How a piece of text is set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Typesetting {
    Prose,
    Formula,
    Above,
    Below,
}

/// Adds the pieces of one formula.
fn push_formula<'a>(spans: &mut Vec<(&'a str, Typesetting)>, mut rest: &'a str) {
    while let Some((before, inside)) = rest.split_once('{') {
        let (script, after) = inside.split_once('}').unwrap_or((inside, ""));
        let setting = if before.ends_with('^') {
            Typesetting::Above
        } else {
            Typesetting::Below
        };
        spans.push((before.trim_end_matches(['^', '_']), Typesetting::Formula));
        spans.push((script, setting));
        rest = after;
    }
    spans.push((rest, Typesetting::Formula));
}

/// Returns the pieces of a text, each with how it is set.
pub(crate) fn spans(source: &str) -> Vec<(&str, Typesetting)> {
    let mut spans = Vec::new();
    for (index, part) in source.split('$').enumerate() {
        if index % 2 == 0 {
            spans.push((part, Typesetting::Prose));
        } else {
            push_formula(&mut spans, part);
        }
    }
    spans
}

/// Writes the text on one line, with each superscript as `^(…)`.
pub(crate) fn plain(source: &str) -> String {
    let mut line = String::new();
    for (text, setting) in spans(source) {
        if setting == Typesetting::Above {
            line.extend(["^(", text, ")"]);
        } else {
            line.push_str(text);
        }
    }
    line
}
