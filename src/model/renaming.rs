//! Keeps the names in results, such as the "Air" of `flux("Air")`, with edges that are renamed.
//!
//! A result changes only when no edge has its name any more. It then takes the edges' new name or,
//! if they have none in common, their numbers.

use super::Draft;
use super::rewriting::rewritten;
use super::words::Operand;
use crate::math::formula::quotation;
use crate::physics::diffusion::Vertex;

impl Draft {
    /// Tells whether this is the drawing `before`, with another name for some edge.
    pub(crate) fn renames_edges_of(&self, before: &Self) -> bool {
        let places = self.edges().map(|edge| edge.at);
        let mut pairs = self.edges().zip(before.edges());
        places.eq(before.edges().map(|edge| edge.at))
            && pairs.any(|(new, old)| new.name != old.name)
    }

    /// Takes the results of the same drawing `before` its edges were renamed, and rewrites them.
    pub(crate) fn rename_in_results(&mut self, before: &Self) {
        let mut results = before.meaning.results.clone();
        for result in &mut results {
            result.formula = rewritten(&result.formula, self.kind, |operand, part| {
                let (name, _) = quotation(part).filter(|_| operand == Operand::Edge)?;
                self.successors(name.trim(), before)
            });
        }
        self.meaning.results = results;
    }

    /// Lists the edges of the outline and of the holes, in the order of their numbers.
    fn edges(&self) -> impl Iterator<Item = &Vertex> {
        let outlines = self.outlines.iter();
        outlines
            .filter(|outline| outline.role.is_boundary())
            .flatten()
    }

    /// Says how to ask for the edges that had a name `before`, unless some edge still has it.
    fn successors(&self, name: &str, before: &Self) -> Option<Vec<String>> {
        if name.is_empty() || self.edges().any(|edge| edge.name.trim() == name) {
            return None;
        }
        let mut numbers = Vec::new();
        let mut new_names = Vec::new();
        for (index, (new, old)) in self.edges().zip(before.edges()).enumerate() {
            if old.name.trim() == name {
                numbers.push((index + 1).to_string());
                new_names.push(new.name.trim());
            }
        }
        let first = *new_names.first()?;
        let is_common = !first.is_empty() && new_names.iter().all(|&other| other == first);
        match in_quotes(first) {
            Some(quoted) if is_common => Some(vec![quoted]),
            _ => Some(numbers),
        }
    }
}

/// Puts a name in quotes of a kind that it does not hold itself.
fn in_quotes(name: &str) -> Option<String> {
    let quote = ['"', '\''].into_iter().find(|&sign| !name.contains(sign))?;
    Some(format!("{quote}{name}{quote}"))
}
