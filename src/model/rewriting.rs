//! Rewrites the calls in a result's formula that name a part of the drawing, and leaves the rest as
//! it was typed.

use super::words::{Operand, Word};
use crate::math::formula::{is_in_name, quotation};
use crate::physics::Kind;

/// This is a call such as `flux( 3, 0.5)` or `flux("Air")`.
struct PartCall<'a> {
    /// This is the start of the first argument. A name keeps its quotes.
    part: &'a str,
    /// This is the text after the part, to the closing bracket or else to the formula's end.
    tail: &'a str,
    /// The formula goes on with this text.
    rest: &'a str,
}

impl<'a> PartCall<'a> {
    /// Reads the text that follows a word.
    fn read(text: &'a str) -> Option<Self> {
        let inside = text.trim_start().strip_prefix('(')?.trim_start();
        let (part, after) = inside.split_at(token_length(inside));
        let mut depth = 1;
        let closing = after.find(|c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0
        });
        let (tail, rest) = after.split_at(closing.map_or(after.len(), |at| at + 1));
        Some(Self { part, tail, rest })
    }

    /// Writes the call for each of some parts, as a sum.
    fn written(&self, word: &str, parts: &[String]) -> String {
        let tail = self.tail;
        let calls: Vec<_> = parts
            .iter()
            .map(|part| format!("{word}({part}{tail}"))
            .collect();
        match calls.len() {
            0 => format!("{word}(?{tail}"),
            1 => calls.concat(),
            _ => format!("({})", calls.join(" + ")),
        }
    }
}

/// Returns the length of the quotation, the name or the one sign that starts a text.
fn token_length(text: &str) -> usize {
    if let Some((_, rest)) = quotation(text) {
        return text.len() - rest.len();
    }
    let name = text.len() - text.trim_start_matches(is_in_name).len();
    name.max(text.chars().next().map_or(0, char::len_utf8))
}

/// Rewrites a formula, which need not be a sound one. `successors` lists what a part has become, or
/// returns `None` to leave its call alone.
pub(super) fn rewritten(
    formula: &str,
    kind: Kind,
    successors: impl Fn(Operand, &str) -> Option<Vec<String>>,
) -> String {
    let mut text = String::new();
    let mut rest = formula;
    while !rest.is_empty() {
        let (token, after) = rest.split_at(token_length(rest));
        if let Some(word) = Word::named(token, kind)
            && let Some(call) = PartCall::read(after)
            && let Some(parts) = successors(word.operand(), call.part)
        {
            text += &call.written(token, &parts);
            rest = call.rest;
        } else {
            text += token;
            rest = after;
        }
    }
    text
}
