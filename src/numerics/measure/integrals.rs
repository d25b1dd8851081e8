//! The quantities of a solution with their errors. The physics integrates them, and the solution's
//! [`crate::numerics::solution::Doubt`] says how far each can be trusted.

use serde::{Deserialize, Serialize};

use crate::geometry::VertexId;
use crate::math::{Measured, Site};
use crate::numerics::solution::{Solution, View};
use crate::physics::Fault;
use crate::physics::diffusion::{Quantity, QuantityRules, RawQuantity, integrate};

/// A rule has this many Gauss points along a side. That is enough for the highest degree of the
/// direct solve, at the accuracy that this then has.
const ORDER: usize = 8;
/// A rougher witness gets a rougher rule, so that the error of the rule shows too.
const ROUGH_ORDER: usize = 6;

/// This is one value of a quantity.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct QuantityValue {
    pub(crate) quantity: Quantity,
    /// This is its edge, or the first edge of its hole.
    pub(crate) edge: Option<VertexId>,
    pub(crate) number: Measured,
}

/// These are all the quantities of a solution. Edges and holes come in the file's order.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Integrals(pub(crate) Vec<QuantityValue>);

/// Integrates on the solution's own mesh, which resolves it, or else on a mesh of the problem.
fn raw_quantities(
    solution: &Solution,
    view: View,
    order: usize,
) -> Result<Vec<RawQuantity>, Fault> {
    let solution = solution.on_cut_problem()?;
    let problem = &*solution.problem;
    let rules = match (solution.tiling(), solution.layout()) {
        (Some(tiling), _) => tiling.quantity_rules(&problem.domain, order),
        (_, Some(layout)) => QuantityRules::on_mesh(problem, &layout.mesh, order),
        (None, None) => QuantityRules::on_mesh(problem, &problem.mesh(0.3)?, order),
    };
    if let Some(elastic) = problem.elastic() {
        return Ok(elastic.integrate(&rules, &|points| solution.states(points)));
    }
    Ok(integrate(problem, view.z, &rules, &|points| {
        solution.jets_at(&Site::all(points, view.z), view.mode)
    }))
}

impl Integrals {
    pub(crate) fn new(solution: &Solution, view: View) -> Result<Self, Fault> {
        Self::of_order(solution, view, ORDER)
    }

    fn of_order(solution: &Solution, view: View, order: usize) -> Result<Self, Fault> {
        let mut witnessed = None;
        if let Some(witness) = &solution.doubt.witness {
            let is_rougher = witness.remainder.is_some();
            let order = if is_rougher { ROUGH_ORDER } else { ORDER };
            witnessed = Some(Self::of_order(&witness.solution, view, order)?);
        }
        let mut integrals = Vec::new();
        for (k, raw) in raw_quantities(solution, view, order)?.iter().enumerate() {
            let other = witnessed.as_ref().map(|other| other.0[k].number);
            let mut number = solution.doubt.measure(raw.value, raw.size, other);
            number.error = number.error.hypot(raw.imbalance) + raw.rounding;
            integrals.push(QuantityValue {
                quantity: raw.quantity,
                edge: raw.edge,
                number,
            });
        }
        Ok(Self(integrals))
    }

    /// Lists the quantities that have any value.
    pub(crate) fn listed(&self) -> impl Iterator<Item = Quantity> {
        let runs = self.0.chunk_by(|a, b| a.quantity == b.quantity);
        runs.map(|values| values[0].quantity)
    }

    /// Lists the values of one quantity.
    pub(crate) fn of(&self, quantity: Quantity) -> impl Iterator<Item = &QuantityValue> {
        self.0.iter().filter(move |each| each.quantity == quantity)
    }

    /// Lists the same values without their edges.
    pub(crate) fn numbers(&self, quantity: Quantity) -> Vec<Measured> {
        self.of(quantity).map(|each| each.number).collect()
    }

    /// Returns the sum of a quantity's values, such as the flux through all edges.
    pub(crate) fn total(&self, quantity: Quantity) -> Measured {
        Measured {
            value: self.of(quantity).map(|each| each.number.value).sum(),
            error: self.of(quantity).map(|each| each.number.error).sum(),
        }
    }
}
