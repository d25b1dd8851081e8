//! The data of a problem as compiled formulas, in the user's units.

use serde::{Deserialize, Serialize};

use super::Medium;
use crate::math::formula::Formula;
use crate::physics::Place;
use crate::physics::elasticity::ElasticData;

/// The data on one edge.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct EdgeData {
    /// The data or, where they are marked "exact", the solution that they are taken from.
    pub(crate) value: Formula,
    pub(crate) gradient: [Formula; 2],
    /// This is the derivative of the data by u.
    pub(crate) by_u: Formula,
    pub(crate) is_exact: bool,
}

/// The source f in one material.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Source {
    pub(crate) formula: Formula,
    /// This is its derivative by u.
    pub(crate) by_u: Formula,
    /// Where the user wrote it.
    pub(crate) place: Place,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Formulas {
    /// Each material has one source.
    pub(crate) sources: Vec<Source>,
    /// Each material has one conductivity.
    pub(crate) media: Vec<Medium>,
    /// This is true if any formula reads u.
    pub(crate) is_nonlinear: bool,
    /// A nonlinear solve starts from this u.
    pub(crate) start: Formula,
    /// This is true if the user has given the start.
    pub(crate) has_guess: bool,
    /// The sources and the conductivities change their branch at the zeros of these functions.
    pub(crate) switches: Vec<Formula>,
    /// Each outline has a load: a floating hole's flux, a well's strength, or else zero.
    pub(crate) loads: Vec<f64>,
    /// The data of the edges are indexed by outline, and then by vertex.
    pub(crate) edges: Vec<Vec<EdgeData>>,
    pub(crate) exact: Option<Formula>,
    pub(crate) regular: Option<Formula>,
    /// A solid or a flow has its own data here. The formulas above then serve only its survey.
    pub(crate) elastic: Option<ElasticData>,
}

impl Formulas {
    pub(super) fn source_formulas(&self) -> impl Iterator<Item = &Formula> {
        self.sources.iter().map(|source| &source.formula)
    }

    /// Tells whether a source or an edge's data depend on u, and so may fix its level.
    pub(super) fn has_nonlinear_data(&self) -> bool {
        let edges = self.edges.iter().flatten().map(|edge| &edge.value);
        self.is_nonlinear
            && self
                .source_formulas()
                .chain(edges)
                .any(Formula::reads_third)
    }

    pub(super) fn are_constant(&self) -> bool {
        self.source_formulas()
            .chain(self.edges.iter().flatten().map(|edge| &edge.value))
            .chain(self.media.iter().flat_map(Medium::formulas))
            .chain(&self.exact)
            .chain(&self.regular)
            .all(|formula| formula.constant().is_some())
    }
}
