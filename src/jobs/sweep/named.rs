//! The problem's named results, as each sample of a sweep records them.

use serde::{Deserialize, Serialize};

use super::{Sample, Sweep};
use crate::math::Measured;
use crate::model::{Draft, ResultFormula};
use crate::notation::quoted;
use crate::numerics::measure::{self, NamedResult};
use crate::numerics::solution::Solution;

/// This is one result of one run. Its numbers are NaN where they do not exist. The names are those
/// of the JSON, and of a sweep that the window keeps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SampledResult {
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) value: f64,
    pub(crate) error: f64,
    /// This is the value that the direct solve gives.
    pub(crate) direct_value: f64,
    pub(crate) direct_error: f64,
    /// This says why there is no value.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) fault: Option<String>,
}

impl SampledResult {
    fn new(own: &NamedResult, direct: Option<&NamedResult>) -> Self {
        let number = number_of(Some(own));
        let direct = number_of(direct);
        Self {
            name: own.name.clone(),
            unit: own.unit.clone(),
            value: number.value,
            error: number.error,
            direct_value: direct.value,
            direct_error: direct.error,
            fault: own.number.clone().err(),
        }
    }

    /// Measures the results of a trained solution, beside those of the direct solve.
    pub(super) fn of_run(
        draft: &Draft,
        trained: &Solution,
        direct: Option<&Solution>,
    ) -> Vec<Self> {
        let direct = direct.map_or_else(Vec::new, |direct| measure::results(draft, direct));
        measure::results(draft, trained)
            .iter()
            .enumerate()
            .map(|(k, own)| Self::new(own, direct.get(k)))
            .collect()
    }

    /// Measures the results of a direct solve.
    pub(super) fn of_solve(draft: &Draft, solution: &Solution) -> Vec<Self> {
        measure::results(draft, solution)
            .iter()
            .map(|own| Self::new(own, Some(own)))
            .collect()
    }
}

fn number_of(result: Option<&NamedResult>) -> Measured {
    let number = result.and_then(|result| result.number.clone().ok());
    number.unwrap_or(Measured::unmeasured(f64::NAN))
}

impl Sample {
    /// Returns the value of the problem's result with this index, with its error.
    pub(crate) fn result(&self, index: usize) -> Measured {
        let result = self.results.get(index);
        Measured {
            value: result.map_or(f64::NAN, |result| result.value),
            error: result.map_or(f64::NAN, |result| result.error),
        }
    }

    /// Returns the direct solve's value of the result with this index.
    pub(super) fn direct_result(&self, index: usize) -> f64 {
        let result = self.results.get(index);
        result.map_or(f64::NAN, |result| result.direct_value)
    }
}

/// Returns a result's name with its unit, as in `Heat loss (W/m)`.
pub(crate) fn result_heading(result: &ResultFormula) -> String {
    let heading = if result.unit.is_empty() {
        result.name.clone()
    } else {
        format!("{} ({})", result.name, result.unit)
    };
    heading.replace(char::is_control, " ")
}

impl Sweep {
    /// Lists the results that each sample records.
    pub(crate) fn results(&self) -> &[ResultFormula] {
        &self.case.draft.meaning.results
    }

    /// Returns the index of the result with this name. Capitals matter only if two names differ in
    /// nothing else.
    pub(crate) fn result_named(&self, name: &str) -> Result<usize, String> {
        let names: Vec<_> = self.results().iter().map(|result| &result.name).collect();
        if names.is_empty() {
            return Err("the problem has no results: add a [[results]] table to it".into());
        }
        let exact = names.iter().position(|known| *known == name);
        let loose = names
            .iter()
            .position(|known| known.to_lowercase() == name.to_lowercase());
        exact.or(loose).ok_or_else(|| {
            let names: Vec<_> = names.iter().map(|known| quoted(known)).collect();
            let names = names.join(", ");
            format!("{} is unknown: choose from {names}", quoted(name))
        })
    }
}
