//! Prose with formulas between dollar signs. In a formula, `^{…}` is a superscript and `_{…}` a subscript.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Prose,
    Formula,
    Above,
    Below,
}

/// The pieces of a text, each with how it is set.
pub(crate) fn spans(source: &str) -> Vec<(&str, Setting)> {
    let mut spans = Vec::new();
    for (index, mut part) in source.split('$').enumerate() {
        while let Some((before, after)) = part.split_once('{').filter(|_| index % 2 == 1) {
            let (script, after) = after.split_once('}').unwrap_or((after, ""));
            spans.push((before.trim_end_matches(['^', '_']), Setting::Formula));
            spans.push((
                script,
                if before.ends_with('^') {
                    Setting::Above
                } else {
                    Setting::Below
                },
            ));
            part = after;
        }
        spans.push((
            part,
            if index % 2 == 0 {
                Setting::Prose
            } else {
                Setting::Formula
            },
        ));
    }
    spans
}

/// The text on one line.
pub(crate) fn plain(source: &str) -> String {
    let piece = |(text, setting)| {
        if setting == Setting::Above {
            format!("^({text})")
        } else {
            String::from(text)
        }
    };
    spans(source).into_iter().map(piece).collect()
}
