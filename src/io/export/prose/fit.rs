//! The part of a text report that only a fit has.

use super::{one_line, row, table};
use crate::io::export::parameters::{FitReport, ParameterReport};
use crate::notation::{rounded, with_deviation};

/// A given value is written with so many digits.
const USUAL_DIGITS: usize = 6;

fn value_cell(unknown: &ParameterReport, fit: &FitReport) -> String {
    if !unknown.error.is_finite() {
        return format!("{}, undetermined", rounded(unknown.value, USUAL_DIGITS));
    }
    let text = with_deviation(unknown.value, unknown.error);
    if fit.undetermined.contains(&unknown.name) {
        text + ", undetermined"
    } else {
        text
    }
}

/// Lists the unknowns, each with its value, any bias, and its correlations with the others.
fn unknown_rows(unknowns: &[ParameterReport], fit: &FitReport) -> Vec<Vec<String>> {
    let has_bias = unknowns.iter().any(|unknown| unknown.bias.is_some());
    let has_several = unknowns.len() > 1;
    let mut header = row(["Unknown", "Value ± standard deviation"]);
    header.extend(has_bias.then(|| "Bias".into()));
    header.extend(has_several.then(|| "Correlations".into()));
    let mut rows = vec![header];
    for (k, unknown) in unknowns.iter().enumerate() {
        let mut cells = vec![unknown.name.clone(), value_cell(unknown, fit)];
        if has_bias {
            cells.push(unknown.bias.map_or("–".into(), |bias| rounded(bias, 2)));
        }
        if has_several && let Some(correlations) = fit.correlations.get(k) {
            let numbers: Vec<_> = correlations.iter().copied().map(correlation).collect();
            cells.push(numbers.join(" "));
        }
        rows.push(cells);
    }
    rows
}

fn correlation(number: f64) -> String {
    if number.is_finite() {
        format!("{number:5.2}")
    } else {
        "    –".into()
    }
}

/// Writes the paragraphs with which the report of a fit begins.
pub(super) fn paragraphs(unknowns: &[ParameterReport], fit: &FitReport) -> Vec<String> {
    let noun = if fit.used == 1 {
        "measurement"
    } else {
        "measurements"
    };
    let mut lines = vec![format!(
        "The misfit is {}, as the root mean square over {} {noun}.",
        rounded(fit.misfit, 3),
        fit.used
    )];
    lines.extend(fit.left_out.remark());
    lines.extend(fit.remarks.iter().map(|words| one_line(words)));
    vec![table(&unknown_rows(unknowns, fit)), lines.join("\n")]
}
