//! This module reads the quantities of a fit off the study.

use super::Observable;
use crate::notation::short;
use crate::studio::study::{MethodSearch, Study};
use crate::studio::text;

impl Observable {
    pub(super) fn is_of_fit(self) -> bool {
        <&str>::from(self).starts_with("fit_")
    }
}

/// Returns a quantity of the present fit. Its findings exist only once it is over.
pub(super) fn value(quantity: Observable, study: &Study) -> Option<f64> {
    if quantity == Observable::FitSensors {
        return Some(study.measurement_count() as f64);
    }
    let attempt = study.present_fit().filter(|attempt| attempt.is_over)?;
    let searches = &attempt.searches;
    let answers = searches.iter().filter_map(MethodSearch::assessment);
    let own = searches[0].assessment()?;
    let first = own.unknowns.first()?.number;
    let rival = || {
        Some(
            searches
                .last()?
                .assessment()?
                .unknowns
                .first()?
                .number
                .value,
        )
    };
    Some(match quantity {
        Observable::FitDone => answers.count() as f64 / searches.len() as f64,
        Observable::FitMisfit => own.misfit,
        Observable::FitValue => first.value,
        Observable::FitError => first.error,
        Observable::FitMiss => first.value - attempt.true_value(0)?,
        Observable::FitDeviation => {
            let mut largest: f64 = 0.0;
            for (place, unknown) in own.unknowns.iter().enumerate() {
                let miss = unknown.number.value - attempt.true_value(place)?;
                largest = largest.max(miss.abs() / unknown.number.error);
            }
            largest
        }
        Observable::FitUndetermined => own.undetermined.len() as f64,
        Observable::FitTruth => attempt.true_value(0)?,
        Observable::FitRivalValue => rival()?,
        Observable::FitRivalMiss => rival()? - attempt.true_value(0)?,
        _ => return None,
    })
}

/// Writes a quantity of the present fit as the page does.
pub(super) fn written(quantity: Observable, number: f64, study: &Study) -> String {
    match quantity {
        Observable::FitValue | Observable::FitRivalValue => {
            let error = value(Observable::FitError, study);
            text::down_to_error(number, error.unwrap_or(f64::NAN))
        }
        Observable::FitSensors | Observable::FitTruth => short(number, 4),
        _ => short(number, 2),
    }
}
