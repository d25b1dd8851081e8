//! Polynomials through given values.

/// The coefficients, from the constant on, of the polynomial that takes `values` at `nodes`.
pub(crate) fn interpolate(nodes: &[f64], values: &[f64]) -> Vec<f64> {
    let count = nodes.len();
    let mut coefficients = values[..nodes.len()].to_vec();
    // Björck and Pereyra: divided differences, and then Newton's form multiplied out.
    for (step, k) in (1..count).flat_map(|step| (step..count).rev().map(move |k| (step, k))) {
        coefficients[k] = (coefficients[k] - coefficients[k - 1]) / (nodes[k] - nodes[k - step]);
    }
    for (step, k) in (0..count - 1)
        .rev()
        .flat_map(|step| (step..count - 1).map(move |k| (step, k)))
    {
        coefficients[k] -= nodes[step] * coefficients[k + 1];
    }
    coefficients
}
