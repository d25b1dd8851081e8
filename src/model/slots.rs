//! A slot holds one plain number of a draft, such as a coordinate, which may follow a formula.
//!
//! The draft keeps both the formula and its present value, so the geometry sees numbers alone.
//! Whoever changes a parameter or a formula must call [`Draft::evaluate_slots`].

use serde::{Deserialize, Serialize};

use super::Draft;
use super::formulas::poles;
use super::results::predicate_of;
use crate::geometry::VertexId;
use crate::math::formula::Parser;
use crate::notation::quoted;
use crate::physics::diffusion::{Coefficient, VertexNumber};
use crate::physics::{Fault, Place};

/// A coordinate below this share of the largest is the rounding of a zero, as in cos(π/2).
const ROUNDED_ZERO: f64 = 4.0 * f64::EPSILON;

/// These are the plain numbers that belong to no vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum DraftNumber {
    Screening,
    /// These two are the heights of a prism's bottom and top.
    Bottom,
    Top,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slot {
    Vertex(VertexId, VertexNumber),
    Draft(DraftNumber),
}

impl Slot {
    pub(crate) fn place(self) -> Place {
        match self {
            Self::Vertex(id, VertexNumber::X | VertexNumber::Y) => Place::Vertex(id),
            Self::Vertex(id, _) => Place::Edge(id),
            Self::Draft(DraftNumber::Screening) => Place::Screening,
            Self::Draft(DraftNumber::Bottom | DraftNumber::Top) => Place::Prism,
        }
    }

    fn is_coordinate(self) -> bool {
        use VertexNumber::{ThroughX, ThroughY, X, Y};
        matches!(self, Self::Vertex(_, X | Y | ThroughX | ThroughY))
    }
}

/// Returns the value of a formula that is one number, or else a predicate that says why it is not.
fn constant(parser: &mut Parser<'_>, text: &str) -> Result<f64, String> {
    let root = parser.parse(text, None).map_err(predicate_of)?;
    match parser.graph.value_of(root) {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(
            "is not a finite number: look for a division by zero, or for the root or \
            logarithm of a negative number"
                .into(),
        ),
        None => Err(
            "varies from point to point, but must be one number: write it with the \
            parameters alone"
                .into(),
        ),
    }
}

impl Draft {
    /// Returns the number in a slot, unless the draft has no use for that slot now.
    pub(crate) fn number_in(&self, slot: Slot) -> Option<f64> {
        match slot {
            Slot::Vertex(id, which) => self.outlines[id.outline][id.index].number(which),
            Slot::Draft(DraftNumber::Screening) => self
                .kind
                .reads(Coefficient::Screening)
                .then_some(self.screening),
            Slot::Draft(DraftNumber::Bottom) => Some(self.prism?.z[0]),
            Slot::Draft(DraftNumber::Top) => Some(self.prism?.z[1]),
        }
    }

    pub(crate) fn set_number(&mut self, slot: Slot, value: f64) {
        match (slot, &mut self.prism) {
            (Slot::Vertex(id, which), _) => {
                self.outlines[id.outline][id.index].set_number(which, value);
            }
            (Slot::Draft(DraftNumber::Screening), _) => self.screening = value,
            (Slot::Draft(DraftNumber::Bottom), Some(prism)) => prism.z[0] = value,
            (Slot::Draft(DraftNumber::Top), Some(prism)) => prism.z[1] = value,
            (Slot::Draft(_), None) => {}
        }
    }

    /// Lists the slots that follow a formula, each with that formula.
    pub(crate) fn bound_slots(&self) -> Vec<(Slot, &str)> {
        let mut slots = Vec::new();
        for id in VertexId::all(&self.outlines) {
            for (&which, formula) in &self.outlines[id.outline][id.index].formulas {
                slots.push((Slot::Vertex(id, which), formula.as_str()));
            }
        }
        for (&which, formula) in &self.formulas {
            slots.push((Slot::Draft(which), formula.as_str()));
        }
        slots.retain(|&(slot, _)| self.number_in(slot).is_some());
        slots
    }

    /// Returns the value of a formula of the parameters, or else a predicate.
    pub(crate) fn value_of(&self, text: &str) -> Result<f64, String> {
        let definitions = self.definitions();
        constant(&mut Parser::new(&definitions, true), text)
    }

    /// Returns the value that each slot's formula has now.
    pub(super) fn slot_values(&self) -> Result<Vec<(Slot, f64)>, Fault> {
        let definitions = self.definitions();
        let mut parser = Parser::new(&definitions, true);
        parser.poles = poles(self, None);
        let mut values = Vec::new();
        for (slot, formula) in self.bound_slots() {
            let value = constant(&mut parser, formula).map_err(|predicate| {
                let why = format!("has the formula {}, which {predicate}", quoted(formula));
                Fault::new(slot.place(), why)
            })?;
            values.push((slot, value));
        }
        Ok(values)
    }

    /// Gives each slot the value of its formula. If any has a fault, nothing changes.
    pub(crate) fn evaluate_slots(&mut self) -> Result<(), Fault> {
        let values = self.slot_values()?;
        for &(slot, value) in &values {
            self.set_number(slot, value);
        }
        let vertices = self.outlines.iter().flatten();
        let largest = vertices.fold(0.0, |most, vertex| vertex.at.norm().max(most));
        for (slot, value) in values {
            if slot.is_coordinate() && value.abs() <= ROUNDED_ZERO * largest {
                self.set_number(slot, 0.0);
            }
        }
        Ok(())
    }
}
