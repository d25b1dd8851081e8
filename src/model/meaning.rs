//! What a problem stands for in the world. Nothing here changes its solution.

use serde::{Deserialize, Serialize};

use super::Draft;

/// These are the words and the results that go with a problem. A text that is not set is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Meaning {
    pub(crate) description: String,
    /// This is the name of u, such as "Temperature".
    pub(crate) name: String,
    /// This is the unit of u. Units are labels, and nothing is converted.
    pub(crate) unit: String,
    /// This is the unit of x, y and z.
    pub(crate) length: String,
    pub(crate) results: Vec<ResultFormula>,
}

/// A result is a number that the user wants from the solution, such as a heat loss.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct ResultFormula {
    pub(crate) name: String,
    pub(crate) formula: String,
    pub(crate) unit: String,
}

impl Meaning {
    /// Says in sentences what u stands for and what the units are, as far as that is known.
    pub(crate) fn legend(&self) -> String {
        let mut sentences = Vec::new();
        match [self.name.trim(), self.unit.trim()] {
            ["", ""] => {}
            [name, ""] => sentences.push(format!("Here u is “{name}”.")),
            ["", unit] => sentences.push(format!("Here u is in {unit}.")),
            [name, unit] => sentences.push(format!("Here u is “{name}” ({unit}).")),
        }
        if !self.length.trim().is_empty() {
            sentences.push(format!("Lengths are in {}.", self.length.trim()));
        }
        sentences.join(" ")
    }
}

impl Draft {
    /// Removes the title, the meaning and the names of edges and materials.
    pub(crate) fn clear_labels(&mut self) {
        self.title.clear();
        self.meaning = Meaning::default();
        for outline in &mut self.outlines {
            outline.material.clear();
            for vertex in outline {
                vertex.name.clear();
            }
        }
    }

    /// Copies all that [`Self::clear_labels`] removes from another draft of the same problem.
    #[cfg(feature = "gui")]
    pub(crate) fn take_labels(&mut self, other: &Self) {
        self.title.clone_from(&other.title);
        self.meaning.clone_from(&other.meaning);
        for (outline, labelled) in self.outlines.iter_mut().zip(&other.outlines) {
            outline.material.clone_from(&labelled.material);
            for (vertex, named) in outline.iter_mut().zip(labelled) {
                vertex.name.clone_from(&named.name);
            }
        }
    }
}
