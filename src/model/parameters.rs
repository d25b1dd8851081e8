//! Parameters are named numbers. Any formula may use them, and so may any [`Slot`](super::Slot).
//! Sliders, sweeps and fits all work by setting them.

use serde::{Deserialize, Serialize};

use super::Draft;
use crate::geometry::Role;
use crate::notation::{exact, nearest, quoted};
use crate::physics::{Fault, Place};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) value: f64,
    /// The value must stay between these two numbers, if they are given.
    pub(crate) range: Option<[f64; 2]>,
}

impl Parameter {
    /// Says what is wrong with its numbers, if anything is.
    pub(super) fn check(&self) -> Result<(), Fault> {
        let why = match self.range {
            _ if !self.value.is_finite() => "must be a finite number".into(),
            Some([low, high]) if !(low < high && (high - low).is_finite()) => {
                "needs a range of two finite numbers with the lower one first, as in [1, 5]".into()
            }
            Some([low, high]) if !(low..=high).contains(&self.value) => format!(
                "cannot be {}: choose a value from {} to {}, or widen its range",
                exact(self.value),
                exact(low),
                exact(high)
            ),
            _ => return Ok(()),
        };
        Err(Fault::new(Place::Parameter(self.name.clone()), why))
    }

    /// Returns its range or, if it has none, one that a slider or a sweep can start with.
    pub(crate) fn usual_range(&self) -> [f64; 2] {
        match self.range {
            Some(range) => range,
            None if self.value > 0.0 => [0.5 * self.value, 1.5 * self.value],
            None if self.value < 0.0 => [1.5 * self.value, 0.5 * self.value],
            None => [-1.0, 1.0],
        }
    }
}

impl Draft {
    /// Lists all that a formula can name: the parameters, and then the formulas of `[let]`.
    pub(super) fn definitions(&self) -> Vec<(String, String)> {
        let parameters = self.parameters.iter();
        let numbers = parameters.map(|parameter| (parameter.name.clone(), exact(parameter.value)));
        numbers.chain(self.names.iter().cloned()).collect()
    }

    /// Returns the index of the parameter with this name.
    pub(crate) fn parameter_named(&self, name: &str) -> Result<usize, Fault> {
        let name = name.trim();
        let known: Vec<_> = self
            .parameters
            .iter()
            .map(|each| each.name.as_str())
            .collect();
        if let Some(index) = known.iter().position(|&other| other == name) {
            return Ok(index);
        }
        let cure = if self.names.iter().any(|(other, _)| other == name) {
            "move it from [let] to [parameters]".into()
        } else if known.is_empty() {
            "define it under [parameters], and use it in place of a number".into()
        } else if let Some(similar) = nearest(name, known.iter().copied()) {
            format!("did you mean {}?", quoted(similar))
        } else {
            format!("its parameters are {}", known.join(", "))
        };
        let why = format!("has no parameter {}: {cure}", quoted(name));
        Err(Fault::new(Place::Whole, why))
    }

    /// Returns the draft with new values for the parameters at some indices. Its numbers follow.
    pub(crate) fn with_parameters(
        &self,
        values: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<Self, Fault> {
        let mut draft = self.clone();
        for (index, value) in values {
            draft.parameters[index].value = value;
            draft.parameters[index].check()?;
        }
        draft.evaluate_slots()?;
        Ok(draft)
    }

    /// Tells whether a parameter moves an edge, an interface or a cap. A point source is none of these.
    pub(crate) fn moves_outline(&self, index: usize) -> bool {
        let [low, high] = self.parameters[index].usual_range();
        let value = self.parameters[index].value;
        [low, high]
            .into_iter()
            .flat_map(|end| [end, value + 1e-3 * (end - value)])
            .filter_map(|other| self.with_parameters([(index, other)]).ok())
            .any(|moved| !moved.has_shape_of(self))
    }

    fn has_shape_of(&self, other: &Self) -> bool {
        let pairs = self.outlines.iter().zip(&other.outlines);
        let mut vertices = pairs
            .filter(|(outline, _)| outline.role != Role::Well)
            .flat_map(|(own, others)| own.iter().zip(others));
        self.prism == other.prism && vertices.all(|(a, b)| a.at == b.at && a.bend == b.bend)
    }
}
