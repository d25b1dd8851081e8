//! Keeps the numbers in results, such as the 3 of `flux(3)`, with the parts that they name.
//!
//! The drawings before and after one edit are compared, so no tool of the editor needs to know of
//! results. An edge that was split becomes the sum of its pieces. The number of a part that is gone
//! becomes `?`, which is a fault until the user replaces it.
#![cfg_attr(not(feature = "gui"), allow(dead_code, reason = "for the window"))]

use super::Draft;
use super::words::{Operand, Word};
use crate::geometry::{Contour, VertexId};
use crate::math::Point;
use crate::math::formula::{is_in_name, quotation};
use crate::physics::Kind;
use crate::physics::diffusion::Outline;

impl Draft {
    /// Rewrites the results, whose numbers are those of the drawing `before` one edit.
    pub(crate) fn renumber_results(&mut self, before: &[Outline]) {
        if numbers_alike(before, &self.outlines) {
            return;
        }
        let change = DrawingChange {
            before,
            after: &self.outlines,
        };
        for result in &mut self.meaning.results {
            result.formula = change.rewritten(&result.formula, self.kind);
        }
    }
}

/// Tells whether two drawings number their parts alike. Moving a vertex changes no number.
pub(crate) fn numbers_alike(first: &[Outline], second: &[Outline]) -> bool {
    let mut pairs = first.iter().zip(second);
    first.len() == second.len()
        && pairs.all(|(a, b)| a.len() == b.len() && a.role.rank() == b.role.rank())
}

fn points(outline: &Outline) -> impl Iterator<Item = Point> {
    outline.iter().map(|vertex| vertex.at)
}

fn ends(outline: &Outline, edge: usize) -> [Point; 2] {
    [outline.point(edge), outline.point(outline.after(edge))]
}

/// Finds a vertex of an old outline in the new one. Of the two on a crack's faces, it takes the one
/// with the same neighbours.
fn surviving(old: &Outline, index: usize, new: &Outline) -> Option<usize> {
    let next = old.point(old.after(index));
    let previous = old.point(old.before(index));
    let same_place = (0..new.len()).filter(|&k| new.point(k) == old.point(index));
    same_place.max_by_key(|&k| {
        u8::from(new.point(new.after(k)) == next) + u8::from(new.point(new.before(k)) == previous)
    })
}

/// Lists the edges from one vertex to another, without the faces of any crack between them.
fn path(outline: &Outline, start: usize, end: usize) -> Vec<usize> {
    let count = (end + outline.len() - start) % outline.len();
    let edges: Vec<_> = (0..count).map(|k| (start + k) % outline.len()).collect();
    let mut kept = edges.clone();
    kept.retain(|&edge| {
        let [from, to] = ends(outline, edge);
        edges
            .iter()
            .all(|&other| ends(outline, other) != [to, from])
    });
    kept
}

/// Lists the edges of a new outline that an edge of the old one has become.
fn pieces(old: &Outline, edge: usize, new: &Outline) -> Vec<usize> {
    if old.len() == new.len() {
        return vec![edge];
    }
    if old.radius().is_some() {
        return (0..new.len()).collect();
    }
    if let Some(same) = (0..new.len()).find(|&k| ends(new, k) == ends(old, edge)) {
        return vec![same];
    }
    if new.len() < old.len() {
        return Vec::new();
    }
    match [edge, old.after(edge)].map(|end| surviving(old, end, new)) {
        [Some(start), Some(end)] => path(new, start, end),
        // A fillet has replaced one end, and left the edge a little shorter.
        [Some(start), None] => vec![start],
        [None, Some(end)] => vec![new.before(end)],
        [None, None] => Vec::new(),
    }
}

/// This is a call whose first argument is a number in digits, such as `flux( 3, 0.5)`.
struct NumberedCall<'a> {
    number: usize,
    /// This is the text after the number, to the closing bracket or else to the formula's end.
    tail: &'a str,
    /// The formula goes on with this text.
    rest: &'a str,
}

impl<'a> NumberedCall<'a> {
    /// Reads the text that follows a word.
    fn read(text: &'a str) -> Option<Self> {
        let inside = text.trim_start().strip_prefix('(')?.trim_start();
        let after = inside.trim_start_matches(|c: char| c.is_ascii_digit());
        let number = inside[..inside.len() - after.len()].parse().ok()?;
        let mut depth = 1;
        let closing = after.find(|c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth == 0
        });
        let (tail, rest) = after.split_at(closing.map_or(after.len(), |at| at + 1));
        Some(Self { number, tail, rest })
    }

    /// Writes the call for each of some numbers, as a sum.
    fn written(&self, word: &str, numbers: &[usize]) -> String {
        let tail = self.tail;
        let calls: Vec<_> = numbers
            .iter()
            .map(|number| format!("{word}({number}{tail}"))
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

struct DrawingChange<'a> {
    before: &'a [Outline],
    after: &'a [Outline],
}

impl DrawingChange<'_> {
    /// Renumbers one formula. It need not be a sound one.
    fn rewritten(&self, formula: &str, kind: Kind) -> String {
        let mut text = String::new();
        let mut rest = formula;
        while !rest.is_empty() {
            let (token, after) = rest.split_at(token_length(rest));
            if let Some(word) = Word::named(token, kind)
                && let Some(call) = NumberedCall::read(after)
                && let Some(numbers) = self.numbers(word.operand(), call.number)
            {
                text += &call.written(token, &numbers);
                rest = call.rest;
            } else {
                text += token;
                rest = after;
            }
        }
        text
    }

    /// Returns the new numbers of a part, or `None` if the number does not name a part.
    fn numbers(&self, operand: Operand, number: usize) -> Option<Vec<usize>> {
        match operand {
            Operand::Hole => Some(self.outline(number).into_iter().collect()),
            Operand::Edge | Operand::Vertex => {
                Some(self.vertices(operand, number).unwrap_or_default())
            }
            Operand::Nothing | Operand::Point | Operand::Mode => None,
        }
    }

    /// Returns the new place of an outline in the drawing.
    fn outline(&self, index: usize) -> Option<usize> {
        let old = self.before.get(index)?;
        let untouched = self
            .after
            .iter()
            .position(|new| new.role.rank() == old.role.rank() && points(new).eq(points(old)));
        untouched.or((index == 0 || self.before.len() == self.after.len()).then_some(index))
    }

    /// Returns the new numbers of a vertex, or of the edge that leaves it.
    fn vertices(&self, operand: Operand, number: usize) -> Option<Vec<usize>> {
        let id = VertexId::all(self.before).nth(number.checked_sub(1)?)?;
        let outline = self.outline(id.outline)?;
        let old = &self.before[id.outline];
        let new = self.after.get(outline)?;
        let indices = if operand == Operand::Edge {
            pieces(old, id.index, new)
        } else if old.len() == new.len() {
            vec![id.index]
        } else {
            vec![surviving(old, id.index, new)?]
        };
        let earlier = self.after[..outline].iter().flatten().count();
        Some(indices.iter().map(|index| earlier + index + 1).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Role;
    use crate::model::{Fillet, ResultFormula};
    use crate::physics::diffusion::Vertex;

    /// Edits an L-shape with two round holes, and returns what a formula has become.
    fn after(formula: &str, edit: impl FnOnce(&mut Vec<Outline>)) -> String {
        let mut draft = Draft::l_shape("", "1");
        for y in [-0.5, 0.5] {
            let circle = Vertex::circle(Point::new(-0.5, y), 0.1);
            draft
                .outlines
                .push(Outline::new(Role::Floating, vec![circle]));
        }
        draft.meaning.results.push(ResultFormula {
            formula: formula.into(),
            ..ResultFormula::default()
        });
        let before = draft.outlines.clone();
        edit(&mut draft.outlines);
        draft.renumber_results(&before);
        draft.meaning.results.remove(0).formula
    }

    fn vertex(x: f64, y: f64) -> Vertex {
        Vertex::new(Point::new(x, y))
    }

    #[test]
    fn a_split_edge_becomes_the_sum_of_its_halves() {
        let formula = "-flux(2)*Gamma( 4) + flux(7) + flux(\"flux(3)\") + u(3, 3) + myflux(3) +";
        assert_eq!(
            after(formula, |outlines| outlines[0].insert(2, vertex(1.0, 0.5))),
            "-(flux(2) + flux(3))*Gamma(5) + flux(8) + flux(\"flux(3)\") + u(3, 3) + myflux(3) +"
        );
        assert_eq!(
            after("flux(6, (1))", |outlines| outlines[0]
                .push(vertex(0.0, -0.5))),
            "(flux(6, (1)) + flux(7, (1)))"
        );
    }

    #[test]
    fn what_is_deleted_is_flagged() {
        let formula = "flux(1) + flux(2) + flux(3) + flux(4) + gamma(3) + exponent(4)";
        assert_eq!(
            after(formula, |outlines| drop(outlines[0].remove(2))),
            "flux(1) + flux(?) + flux(?) + flux(3) + gamma(?) + exponent(3)"
        );
        let formula = "floating(1) + floating(2) + flux(7) + flux(8)";
        assert_eq!(
            after(formula, |outlines| drop(outlines.remove(1))),
            "floating(?) + floating(1) + flux(?) + flux(7)"
        );
    }

    #[test]
    fn a_crack_a_fillet_and_a_move_leave_each_edge_itself() {
        let crack = [vertex(1.0, 0.5), vertex(0.5, 0.5), vertex(1.0, 0.5)];
        assert_eq!(
            after("flux(2)", |outlines| drop(outlines[0].splice(2..2, crack))),
            "(flux(2) + flux(5))"
        );
        let rounded = after("flux(1) + flux(6) + gamma(1)", |outlines| {
            outlines[0] = Fillet::of_vertex(&outlines[0], 0).unwrap().rounded(0.1);
        });
        assert_eq!(rounded, "flux(2) + flux(7) + gamma(?)");
        assert_eq!(
            after("gamma(1)", |outlines| outlines[0][0] = vertex(0.1, 0.1)),
            "gamma(1)"
        );
    }
}
