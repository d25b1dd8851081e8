//! What the commands report only of a solid or a flow. The field names are the JSON interface.

use serde::Serialize;

use super::summary::{CornerReport, TermReport};
use crate::math::Measured;
use crate::numerics::solution::Solution;

use crate::physics::Kind;
use crate::physics::diffusion::Field;
use crate::physics::elasticity::{Elastic, Loading, Williams, growth_angle};

impl Kind {
    /// Returns the letter by which reports call the intensity of a singular function.
    pub(crate) fn intensity_letter(self) -> &'static str {
        if self.is_mechanical() { "K" } else { "γ" }
    }
}

impl Solution {
    /// Names one of the intensities in plain text, as in `γ` or `K_II`.
    pub(crate) fn intensity_name(&self, term: usize) -> &'static str {
        self.loading(term).map_or("γ", Loading::name)
    }
}

/// Lists the fields that a table or a grid gives beside u. Each is named as in a result's formula.
pub(super) fn stress_fields(elastic: Elastic<'_>) -> Vec<(&'static str, Field)> {
    let mut fields = vec![
        ("sxx", Field::StressXx),
        ("syy", Field::StressYy),
        ("sxy", Field::StressXy),
    ];
    if elastic.is_flow() {
        fields.extend([("pressure", Field::Pressure), ("stream", Field::Stream)]);
    } else {
        fields.push(("von_mises", Field::VonMises));
    }
    fields
}

/// This is what a term has beside its real exponent and its K, which the JSON calls `gamma`.
#[derive(Serialize)]
pub(crate) struct VectorTerm {
    pub(crate) exponent_imaginary: f64,
    #[serde(skip)]
    pub(crate) loading: Loading,
    /// A complex exponent has a complex K.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gamma_imaginary: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) gamma_imaginary_error: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) trained_gamma_imaginary: Option<f64>,
}

impl VectorTerm {
    /// Completes the terms of a corner, and joins the two parts of each complex K into one term.
    pub(super) fn paired(williams: &Williams, terms: Vec<TermReport>) -> Vec<TermReport> {
        let mut paired: Vec<TermReport> = Vec::new();
        for (function, mut term) in williams.functions.iter().zip(terms) {
            let last = paired.last_mut().and_then(|last| last.vector.as_mut());
            if let Some(last) = last.filter(|_| function.loading == Loading::ImaginaryPart) {
                last.gamma_imaginary = term.gamma;
                last.gamma_imaginary_error = term.gamma_error;
                last.trained_gamma_imaginary = term.trained_gamma;
                continue;
            }
            term.vector = Some(Self {
                exponent_imaginary: function.exponent.im,
                loading: function.loading,
                gamma_imaginary: None,
                gamma_imaginary_error: None,
                trained_gamma_imaginary: None,
            });
            paired.push(term);
        }
        paired
    }
}

/// These belong to a corner between two free edges of one solid. What it does not have is null.
#[derive(Serialize)]
pub(crate) struct NotchReport {
    pub(crate) k1: Option<f64>,
    pub(crate) k2: Option<f64>,
    pub(crate) k1_error: Option<f64>,
    pub(crate) k2_error: Option<f64>,
    pub(crate) t_stress: Option<f64>,
    pub(crate) t_stress_error: Option<f64>,
    /// A crack would grow at this angle from straight ahead, counter-clockwise and in radians.
    pub(crate) growth_angle: Option<f64>,
    pub(crate) growth_angle_error: Option<f64>,
    #[serde(skip)]
    pub(crate) is_crack: bool,
}

/// Returns the angle at which a crack would grow. Its error is the most by which the errors of its
/// two K can turn it.
fn measured_growth(k1: Measured, k2: Measured) -> Option<Measured> {
    let value = growth_angle(k1, k2)?;
    if !(k1.error + k2.error).is_finite() {
        return Some(Measured::unmeasured(value));
    }
    let mut error: f64 = 0.0;
    for opening in [k1.value - k1.error, k1.value + k1.error] {
        for shearing in [k2.value - k2.error, k2.value + k2.error] {
            let other = growth_angle(
                Measured::unmeasured(opening.max(0.0)),
                Measured::unmeasured(shearing),
            );
            error = error.max((other.unwrap_or(value) - value).abs());
        }
    }
    Some(Measured { value, error })
}

/// Joins a field of the JSON with the field of its error.
fn measured(value: Option<f64>, error: Option<f64>) -> Option<Measured> {
    value.map(|value| Measured {
        value,
        error: error.unwrap_or(f64::NAN),
    })
}

impl NotchReport {
    pub(super) fn growth(&self) -> Option<Measured> {
        measured(self.growth_angle, self.growth_angle_error)
    }

    /// Tells whether this is a crack that its loads press shut.
    pub(super) fn overlaps(&self) -> bool {
        let k1 = measured(self.k1, self.k1_error);
        self.is_crack && k1.is_some_and(|k1| k1.value < 0.0 && !k1.may_be_zero())
    }

    pub(super) fn new(
        williams: &Williams,
        terms: &[TermReport],
        t_stress: Option<Measured>,
    ) -> Option<Self> {
        let [k1, k2] = [Loading::Opening, Loading::Shearing].map(|wanted| {
            let mut pairs = williams.functions.iter().zip(terms);
            pairs
                .find(|(function, _)| function.loading == wanted)
                .and_then(|(_, term)| term.all.first().copied())
        });
        let growth = k1
            .zip(k2)
            .filter(|_| williams.is_crack())
            .and_then(|(k1, k2)| measured_growth(k1, k2));
        (williams.is_notch() || k1.is_some()).then(|| Self {
            k1: k1.map(|k| k.value),
            k2: k2.map(|k| k.value),
            k1_error: k1.map(|k| k.error),
            k2_error: k2.map(|k| k.error),
            t_stress: t_stress.map(|t| t.value),
            t_stress_error: t_stress.map(|t| t.error),
            growth_angle: growth.map(|angle| angle.value),
            growth_angle_error: growth.map(|angle| angle.error),
            is_crack: williams.is_crack(),
        })
    }
}

/// This is one real number that says how strongly a corner is loaded.
pub(super) struct CornerNumber<'a> {
    /// A crack's T belongs to no singular term.
    pub(super) term: Option<&'a TermReport>,
    pub(super) name: &'static str,
    /// There is no number until the problem is solved.
    pub(super) number: Option<Measured>,
    pub(super) trained: Option<f64>,
}

impl CornerReport {
    /// Lists each K of a corner of a solid or a flow, and then the T of a crack.
    pub(super) fn numbers(&self) -> Vec<CornerNumber<'_>> {
        let mut numbers = Vec::new();
        for term in &self.terms {
            let Some(vector) = &term.vector else { continue };
            numbers.push(CornerNumber {
                term: Some(term),
                name: vector.loading.name(),
                number: measured(term.gamma, term.gamma_error),
                trained: term.trained_gamma,
            });
            if vector.loading == Loading::RealPart {
                numbers.push(CornerNumber {
                    term: Some(term),
                    name: Loading::ImaginaryPart.name(),
                    number: measured(vector.gamma_imaginary, vector.gamma_imaginary_error),
                    trained: vector.trained_gamma_imaginary,
                });
            }
        }
        if let Some(crack) = self.notch.as_ref().filter(|notch| notch.is_crack) {
            numbers.push(CornerNumber {
                term: None,
                name: "T",
                number: measured(crack.t_stress, crack.t_stress_error),
                trained: None,
            });
        }
        numbers
    }
}

#[derive(Serialize)]
pub(crate) struct EddyReport {
    pub(crate) exponent: f64,
    pub(crate) exponent_imaginary: f64,
    pub(crate) size_ratio: f64,
    pub(crate) strength_ratio: f64,
}

impl EddyReport {
    pub(super) fn new(williams: &Williams) -> Option<Self> {
        williams.eddies().map(|eddies| Self {
            exponent: eddies.exponent.re,
            exponent_imaginary: eddies.exponent.im,
            size_ratio: eddies.size_ratio,
            strength_ratio: eddies.strength_ratio,
        })
    }
}

/// This is the solution at some points. A point has null where it is outside, or a stress is unbounded.
#[derive(Serialize)]
pub(crate) struct VectorSamples {
    pub(crate) values: Vec<Option<[f64; 2]>>,
    pub(crate) value_errors: Vec<Option<[f64; 2]>>,
    pub(crate) stresses: Vec<Option<[f64; 3]>>,
    pub(crate) stress_errors: Vec<Option<[f64; 3]>>,
    #[serde(flatten)]
    pub(crate) flow: Option<FlowSamples>,
}

#[derive(Serialize)]
pub(crate) struct FlowSamples {
    pub(crate) pressures: Vec<f64>,
    pub(crate) pressure_errors: Vec<f64>,
    pub(crate) stream: Vec<f64>,
    pub(crate) stream_errors: Vec<f64>,
}

/// This gives a field's value at each of some points.
type FieldReader<'a> = &'a dyn Fn(Field) -> Vec<Measured>;

/// Returns the values of some fields at each point, and then their errors.
fn rows<const N: usize>(
    fields: [Field; N],
    read_field: FieldReader<'_>,
) -> [Vec<Option<[f64; N]>>; 2] {
    let columns = fields.map(read_field);
    [
        |number: Measured| number.value,
        |number: Measured| number.error,
    ]
    .map(|read| {
        let row = |k: usize| {
            columns[0][k]
                .value
                .is_finite()
                .then(|| columns.each_ref().map(|column| read(column[k])))
        };
        (0..columns[0].len()).map(row).collect()
    })
}

impl VectorSamples {
    pub(super) fn new(elastic: Elastic<'_>, read_field: FieldReader<'_>) -> Self {
        let [values, value_errors] = rows([Field::AlongX, Field::AlongY], read_field);
        let [stresses, stress_errors] = rows(
            [Field::StressXx, Field::StressYy, Field::StressXy],
            read_field,
        );
        let column = |field| {
            read_field(field)
                .iter()
                .map(|number| (number.value, number.error))
                .unzip()
        };
        let flow = elastic.is_flow().then(|| {
            let (pressures, pressure_errors) = column(Field::Pressure);
            let (stream, stream_errors) = column(Field::Stream);
            FlowSamples {
                pressures,
                pressure_errors,
                stream,
                stream_errors,
            }
        });
        Self {
            values,
            value_errors,
            stresses,
            stress_errors,
            flow,
        }
    }
}
