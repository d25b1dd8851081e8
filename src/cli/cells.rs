//! Numbers as cells of the tables that the commands print.

use crate::notation::rounded;

/// Returns `text`, or a dash if the value that it shows is not finite.
pub(super) fn or_dash(value: f64, text: String) -> String {
    if value.is_finite() {
        text
    } else {
        "–".into()
    }
}

/// Writes a number with so many significant digits.
pub(super) fn number(value: f64, digits: usize) -> String {
    if value.is_finite() {
        rounded(value, digits)
    } else {
        "–".into()
    }
}

/// Writes an error with two digits and an exponent.
pub(super) fn small(value: f64) -> String {
    or_dash(value, format!("{value:.1e}"))
}
