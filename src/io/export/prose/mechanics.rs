//! The parts of a text report that only a solid or a flow has.

use super::{beside_trained, row, significant, with_error};
use crate::io::export::mechanics::{CornerNumber, NotchReport, VectorSamples};
use crate::io::export::summary::{CornerReport, Corners};
use crate::math::Measured;
use crate::notation::{rounded, upwards};

/// Writes an intensity with its name, and then its error.
fn intensity(entry: &CornerNumber<'_>) -> [String; 2] {
    let Some(number) = entry.number else {
        return [entry.name.into(), String::new()];
    };
    let trained = beside_trained(number, entry.trained);
    let error = Some(number.error).filter(|error| error.is_finite());
    [
        format!("{} = {}{trained}", entry.name, significant(number)),
        error.map_or(String::new(), upwards),
    ]
}

/// Makes the cells of each intensity of a corner: its function, its value and its error.
pub(super) fn function_cells(corner: &CornerReport) -> Vec<Vec<String>> {
    let mut functions = Vec::new();
    if let Some(jump) = corner.jump {
        let words = format!("U(θ), as the data jump by {}", rounded(jump, 6));
        functions.push(vec![words]);
    }
    for entry in corner.numbers() {
        let function = entry.term.map_or("uniform stress", |term| &term.function);
        let [value, error] = intensity(&entry);
        functions.push(vec![function.into(), value, error]);
    }
    functions
}

fn growth(angle: Measured) -> String {
    let degrees = angle.times(1_f64.to_degrees());
    let size = with_error(Measured {
        value: degrees.value.abs(),
        ..degrees
    });
    if degrees.may_be_zero() {
        return format!("The crack would grow straight ahead, at {size} degrees.");
    }
    let sense = if degrees.value > 0.0 {
        "counter-clockwise"
    } else {
        "clockwise"
    };
    format!("The crack would grow at {size} degrees {sense} from straight ahead.")
}

/// Says which way a crack would grow, or what a complex exponent means.
pub(super) fn remark(corner: &CornerReport) -> Option<String> {
    if let Some(angle) = corner.notch.as_ref().and_then(NotchReport::growth) {
        return Some(growth(angle));
    }
    if let Some(eddies) = &corner.eddies {
        return Some(format!(
            "λ = {} ± {}i makes a row of eddies, each {} times smaller and {} times weaker than the last.",
            rounded(eddies.exponent, 4),
            rounded(eddies.exponent_imaginary, 4),
            rounded(eddies.size_ratio, 4),
            rounded(eddies.strength_ratio, 4),
        ));
    }
    let mut vectors = corner.terms.iter().filter_map(|term| term.vector.as_ref());
    let oscillation =
        "λ is complex, so the stress changes its sign ever faster towards the vertex.";
    vectors
        .any(|vector| vector.exponent_imaginary != 0.0)
        .then(|| oscillation.into())
}

/// Warns of the cracks that their loads press shut, if there are any.
pub(super) fn overlap(report: &Corners) -> Option<String> {
    let mut tips = Vec::new();
    for corner in &report.corners {
        if corner.notch.as_ref().is_some_and(NotchReport::overlaps) {
            tips.push(corner.vertex.to_string());
        }
    }
    let noun = if tips.len() == 1 {
        "vertex"
    } else {
        "vertices"
    };
    (!tips.is_empty()).then(|| {
        format!(
            "K_I is negative at {noun} {}, so the crack's faces would overlap. Contact is not \
             modelled, so this solution holds only as a part of a load that opens the crack",
            tips.join(", ")
        )
    })
}

/// Writes the two parts of the force on an edge.
pub(super) fn force(x: Measured, y: Measured) -> String {
    if x.value.is_finite() && y.value.is_finite() {
        format!("({}, {})", with_error(x), with_error(y))
    } else {
        "unbounded".into()
    }
}

/// Writes the parts of a vector or a stress. One that has no values is unbounded.
fn parts<const N: usize>(values: Option<[f64; N]>, errors: Option<[f64; N]>) -> [String; N] {
    std::array::from_fn(|k| {
        with_error(Measured {
            value: values.map_or(f64::INFINITY, |values| values[k]),
            error: errors.map_or(f64::NAN, |errors| errors[k]),
        })
    })
}

/// Lists u and the stresses at some points, and for a flow the pressure and the stream function too.
pub(super) fn samples(samples: &VectorSamples, points: &[[f64; 3]]) -> Vec<Vec<String>> {
    let mut header = row(["x", "y", "u_x", "u_y", "σ_xx", "σ_yy", "σ_xy"]);
    if samples.flow.is_some() {
        header.extend(row(["p", "ψ"]));
    }
    let mut rows = vec![header];
    for (k, &[x, y, _]) in points.iter().enumerate() {
        let mut cells = vec![rounded(x, 15), rounded(y, 15)];
        if samples.values[k].is_none() {
            rows.push([cells, row(["outside"])].concat());
            continue;
        }
        cells.extend(parts(samples.values[k], samples.value_errors[k]));
        cells.extend(parts(samples.stresses[k], samples.stress_errors[k]));
        if let Some(flow) = &samples.flow {
            let values = [flow.pressures[k], flow.stream[k]];
            let errors = [flow.pressure_errors[k], flow.stream_errors[k]];
            cells.extend(parts(Some(values), Some(errors)));
        }
        rows.push(cells);
    }
    rows
}
