//! What a report says of a problem's parameters, and of a fit that has found some of them. The field
//! names are the JSON interface.

use serde::Serialize;

use super::summary::{Quantities, Summary};
use crate::math::Measured;
use crate::model::Draft;
use crate::notation::rounded;
use crate::numerics::fit::{Assessment, LeftOut};
use crate::numerics::measure::Integrals;
use crate::numerics::solution::{Solution, View};

#[derive(Serialize)]
pub(crate) struct ParameterReport {
    pub(crate) name: String,
    pub(crate) value: f64,
    /// This is one standard deviation. It is undefined for a value that was given, and infinite
    /// for one that the measurements leave open.
    pub(crate) error: f64,
    /// A network's value is this far above the one that the direct solve would find.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) bias: Option<f64>,
}

impl ParameterReport {
    /// Lists the values that a problem gives its parameters.
    pub(crate) fn all(draft: &Draft) -> Vec<Self> {
        let reports = draft.parameters.iter().map(|parameter| Self {
            name: parameter.name.clone(),
            value: parameter.value,
            error: f64::NAN,
            bias: None,
        });
        reports.collect()
    }
}

/// Writes the values of some parameters as in `k=3, a=2`, unless there are none.
pub(crate) fn assignments(parameters: &[ParameterReport]) -> Option<String> {
    let words: Vec<_> = parameters
        .iter()
        .map(|parameter| format!("{}={}", parameter.name, rounded(parameter.value, 12)))
        .collect();
    (!words.is_empty()).then(|| words.join(", "))
}

/// A fit adds these fields to the report of its solution. `Assessment` explains them.
#[derive(Serialize)]
pub(crate) struct FitReport {
    /// These are the parameters that were not among the unknowns.
    pub(crate) given_parameters: Vec<ParameterReport>,
    pub(crate) correlations: Vec<Vec<f64>>,
    pub(crate) misfit: f64,
    pub(crate) undetermined: Vec<String>,
    pub(crate) is_explained: bool,
    pub(crate) used: usize,
    pub(crate) left_out: LeftOut,
    pub(crate) remarks: Vec<String>,
    /// This knows what any other number of the solution inherits from the unknowns.
    #[serde(skip)]
    assessment: Assessment,
}

fn numbers_of(integrals: &Integrals) -> Vec<Measured> {
    integrals.0.iter().map(|integral| integral.number).collect()
}

impl Summary {
    /// Makes this the summary of a fit. Its parameters are then the unknowns, and its results and
    /// integrals have the errors that they inherit from those.
    pub(crate) fn add_fit(&mut self, assessment: &Assessment) {
        let unknowns = &assessment.unknowns;
        let found = unknowns.iter().map(|unknown| ParameterReport {
            name: unknown.name.clone(),
            value: unknown.number.value,
            error: unknown.number.error,
            bias: unknown.bias,
        });
        let mut given_parameters = std::mem::replace(&mut self.parameters, found.collect());
        given_parameters.retain(|given| unknowns.iter().all(|unknown| unknown.name != given.name));
        self.results = assessment.results.iter().cloned().map(Into::into).collect();
        self.fit = Some(FitReport {
            given_parameters,
            correlations: assessment.correlations.clone(),
            misfit: assessment.misfit,
            undetermined: assessment.undetermined.clone(),
            is_explained: assessment.is_explained,
            used: assessment.used,
            left_out: assessment.left_out,
            remarks: assessment.remarks.clone(),
            assessment: assessment.clone(),
        });
        if let Some(Quantities { integrals, .. }) = &mut self.quantities {
            let mut numbers = numbers_of(integrals);
            assessment.widen(&mut numbers, &|solution| {
                Integrals::new(solution, View::default())
                    .map_or(Vec::new(), |other| numbers_of(&other))
            });
            for (integral, number) in integrals.0.iter_mut().zip(numbers) {
                integral.number = number;
            }
        }
    }

    /// Reads some numbers from the solution. After a fit, their errors include what they inherit from
    /// its unknowns.
    pub(super) fn read_from(
        &self,
        solution: &Solution,
        read: &dyn Fn(&Solution) -> Vec<Measured>,
    ) -> Vec<Measured> {
        let mut numbers = read(solution);
        if let Some(fit) = &self.fit {
            fit.assessment.widen(&mut numbers, read);
        }
        numbers
    }

    /// Lists the parameters whose values were given, and not found.
    pub(super) fn given_parameters(&self) -> &[ParameterReport] {
        self.fit
            .as_ref()
            .map_or(&self.parameters, |fit| &fit.given_parameters)
    }
}
