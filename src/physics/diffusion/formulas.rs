//! The data of a problem as compiled formulas, in the user's units.

use serde::{Deserialize, Serialize};

use crate::math::formula::Formula;
use crate::physics::Place;

/// The data on one edge.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct EdgeData {
    /// The data or, where they are marked "exact", the solution that they are taken from.
    pub(crate) value: Formula,
    pub(crate) gradient: [Formula; 2],
    pub(crate) is_exact: bool,
}

/// The source f in one material.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Source {
    pub(crate) formula: Formula,
    /// Where the user wrote it.
    pub(crate) place: Place,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Formulas {
    /// Each material has one source.
    pub(crate) sources: Vec<Source>,
    /// The sources change their branch at the zeros of these functions.
    pub(crate) switches: Vec<Formula>,
    /// Each outline has a load: a floating hole's flux, a well's strength, or else zero.
    pub(crate) loads: Vec<f64>,
    /// The data of the edges are indexed by outline, and then by vertex.
    pub(crate) edges: Vec<Vec<EdgeData>>,
    pub(crate) exact: Option<Formula>,
    pub(crate) regular: Option<Formula>,
}

impl Formulas {
    pub(super) fn source_formulas(&self) -> impl Iterator<Item = &Formula> {
        self.sources.iter().map(|source| &source.formula)
    }

    pub(super) fn are_constant(&self) -> bool {
        self.source_formulas()
            .chain(self.edges.iter().flatten().map(|edge| &edge.value))
            .chain(&self.exact)
            .chain(&self.regular)
            .all(|formula| formula.constant().is_some())
    }
}
