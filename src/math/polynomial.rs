//! Polynomials through given values.

/// Returns the coefficients, from the constant on, of the polynomial that takes `values` at
/// `nodes`. The method is Björck and Pereyra's.
pub(crate) fn interpolate(nodes: &[f64], values: &[f64]) -> Vec<f64> {
    let count = nodes.len();
    let mut coefficients = values[..count].to_vec();
    // Divided differences give Newton's form.
    for step in 1..count {
        for k in (step..count).rev() {
            coefficients[k] =
                (coefficients[k] - coefficients[k - 1]) / (nodes[k] - nodes[k - step]);
        }
    }
    // Multiplying that out gives the powers.
    for step in (0..count - 1).rev() {
        for k in step..count - 1 {
            coefficients[k] -= nodes[step] * coefficients[k + 1];
        }
    }
    coefficients
}
