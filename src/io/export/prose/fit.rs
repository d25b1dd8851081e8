//! The part of a text report that only a fit has.

use super::{one_line, row, table};
use crate::io::export::parameters::{FitReport, ParameterReport};
use crate::notation::{down_to, rounded};

/// A value that has no error to go by is written with so many digits.
const USUAL_DIGITS: usize = 6;
/// A smaller relative error than this is rounding.
const ROUNDING: f64 = 1e-12;

/// Writes a value with two digits of its standard deviation, and down to the second of them.
fn with_deviation(value: f64, deviation: f64) -> String {
    let deviation = deviation.max(ROUNDING * value.abs());
    if value == 0.0 || !deviation.is_normal() {
        return format!(
            "{} ± {}",
            rounded(value, USUAL_DIGITS),
            rounded(deviation, 2)
        );
    }
    let last_digit = 10_f64.powf(deviation.log10().floor() - 1.0).min(1.0);
    format!("{} ± {}", down_to(value, last_digit), rounded(deviation, 2))
}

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

#[cfg(test)]
#[test]
fn a_value_has_enough_digits_for_its_deviation() {
    for (value, deviation, text) in [
        (33.6123, 0.61, "33.61 ± 0.61"),
        (49.998_765, 0.0123, "49.999 ± 0.012"),
        (71_987.3, 340.0, "71987 ± 340"),
        (-2.345_67e-7, 1.2e-10, "-2.3457e-7 ± 1.2e-10"),
        (0.0, 0.5, "0 ± 0.5"),
    ] {
        assert_eq!(with_deviation(value, deviation), text);
    }
}
