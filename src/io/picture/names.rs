//! The short names of vertices, edges and fields, both on the canvas and in a figure.

use crate::geometry::{Owner, VertexId};
use crate::model::Meaning;
use crate::notation::printed;
use crate::physics::diffusion::{Corner, Field, Problem, SingularFunction, Vertex};
use crate::physics::elasticity::Eddies;
use crate::physics::{FieldEntry, Kind, Nature};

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

/// Writes an exponent, as a fraction where it is one. A complex one stands for a conjugate pair.
pub(crate) fn exponent(function: &SingularFunction) -> String {
    let real = match function.fraction {
        Some((whole, 1)) => whole.to_string(),
        Some((above, below)) => format!("{above}/{below}"),
        None => printed(function.exponent, function.digits()),
    };
    if function.imaginary == 0.0 {
        real
    } else {
        format!("{real} ± {}i", printed(function.imaginary, 4))
    }
}

/// Returns the eddies in a corner of a flow. An edge that drives the flow there sweeps them away.
pub(crate) fn eddies(corner: &Corner) -> Option<Eddies> {
    let is_idle = corner
        .flanks?
        .iter()
        .all(|flank| flank.condition.entry().data == 0);
    corner.williams.as_ref()?.eddies().filter(|_| is_idle)
}

/// Writes an edge's data: nothing, one formula, or the two of a vector.
pub(crate) fn edge_data(edge: &Vertex) -> String {
    let [x, y] = [&edge.data, &edge.data_y].map(|formula| formula.trim());
    match edge.condition.entry().data {
        0 => String::new(),
        2 if [x, y] != ["exact"; 2] => format!("({x}, {y})"),
        _ => x.into(),
    }
}

/// Tells whether an edge's data are worth a label.
pub(crate) fn has_data(edge: &Vertex) -> bool {
    let formulas = [&edge.data, &edge.data_y];
    let mut read = formulas.iter().take(edge.condition.entry().data);
    read.any(|formula| !["", "0", "exact"].contains(&formula.trim())) || edge.condition.has_alpha()
}

/// Returns a kind of equation whose fields have the same names as those of a problem.
pub(crate) fn kind_of(problem: &Problem) -> Kind {
    match problem.elastic() {
        Some(elastic) if elastic.is_flow() => Kind::Stokes,
        Some(_) => Kind::Elastic,
        None => Kind::Poisson,
    }
}

const DISPLACEMENT: FieldEntry = FieldEntry {
    button: "$|u|$",
    symbol: "$|u|$",
    title: "Displacement $|u|$",
    legend: "displacement |u|",
    meaning: "How far each point of the solid moves",
    nature: Nature::Value,
    is_unbounded: false,
};

const SPEED: FieldEntry = FieldEntry {
    button: "Speed",
    title: "Speed $|u|$",
    legend: "speed |u|",
    meaning: "How fast the fluid moves",
    ..DISPLACEMENT
};

const VECTOR_ERROR: FieldEntry = FieldEntry {
    button: "Error",
    symbol: "error",
    title: "Length of the error of $u$",
    legend: "length of the error of u",
    meaning: "The length of the difference from the best solution known",
    nature: Nature::Misfit,
    is_unbounded: false,
};

/// This names a field in one kind of equation. Where u is a vector, a picture shows its length.
#[derive(Clone, Copy)]
pub(crate) struct FieldNames {
    pub(crate) field: Field,
    pub(crate) kind: Kind,
}

impl FieldNames {
    pub(crate) fn entry(self) -> &'static FieldEntry {
        match (self.field, self.kind) {
            (Field::Solution, Kind::Elastic) => &DISPLACEMENT,
            (Field::Solution, Kind::Stokes) => &SPEED,
            (Field::Error, Kind::Elastic | Kind::Stokes) => &VECTOR_ERROR,
            (field, _) => field.entry(),
        }
    }

    /// Tells whether the name and the unit of u say anything of the field. A stress has its own.
    pub(crate) fn follows_u(self) -> bool {
        !self.kind.is_mechanical()
            || !self.field.entry().is_unbounded && self.field != Field::Stream
    }

    /// Names the field in plain text, with the problem's own name for u and its units.
    pub(crate) fn in_words(self, meaning: &Meaning) -> String {
        if !self.follows_u() || meaning.name.is_empty() && meaning.unit.is_empty() {
            return self.entry().legend.into();
        }
        let is_length = self.kind.is_mechanical() && self.field == Field::Solution;
        let name = if is_length && meaning.name.is_empty() {
            self.entry().legend
        } else {
            &meaning.name
        };
        self.field.named_after(name, &meaning.unit, &meaning.length)
    }
}
