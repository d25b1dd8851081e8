//! The short names that stand beside a vertex, both on the canvas and in a figure.

use crate::geometry::{Owner, VertexId};
use crate::notation::printed;
use crate::physics::diffusion::SingularFunction;

/// These words follow whatever names the equation or the picture of a body of revolution.
pub(crate) const REVOLVED: &str = "revolved about the y axis";

/// Writes a vertex's number alone: "3", or "H1:2" in hole 1.
pub(crate) fn tag(id: VertexId) -> String {
    match id.owner {
        Owner::Outline => format!("{}", id.index + 1),
        Owner::Hole(hole) => format!("H{hole}:{}", id.index + 1),
        Owner::Region(region) => format!("R{region}:{}", id.index + 1),
        Owner::Well(well) => format!("P{well}"),
    }
}

/// Writes an exponent, as a fraction where it is one.
pub(crate) fn exponent(function: &SingularFunction) -> String {
    match function.fraction {
        Some((whole, 1)) => whole.to_string(),
        Some((above, below)) => format!("{above}/{below}"),
        None => printed(function.exponent, function.digits()),
    }
}
