//! The errors of finite elements against the mesh size, with networks beside them.

use crate::io::chart::{Chart, Key, Pen, Style, Trace};
use crate::io::export::tables::{cell, csv};
use crate::notation::{Choice, tick};
use crate::numerics::ladders::{Convergence, Elements, mesh_size};
use crate::numerics::measure::{Errors, Norm};

/// A trained solution stands beside the elements, placed by the count of the numbers that training
/// has set.
pub(crate) struct Network {
    pub(crate) name: String,
    pub(crate) pen: Pen,
    pub(crate) unknowns: usize,
    pub(crate) errors: Errors,
}

/// Names a kind of element with its measured and its expected slope. The hp elements have no
/// one slope.
fn legend(study: &Convergence, norm: Norm) -> String {
    if study.elements == Elements::Hp {
        return format!("{}, exponential", study.elements.title());
    }
    let mut parts = vec![study.elements.title().to_owned()];
    for (word, slope) in [
        ("slope", study.rate(norm)),
        ("theory", study.expected(norm)),
    ] {
        if slope.is_finite() {
            let slope = tick((100.0 * slope).round() / 100.0, 0.01);
            parts.push(format!("{word} {slope}"));
        }
    }
    parts.join(", ")
}

/// Adds the errors of one kind of element, and a line with the theory's slope through the finest.
fn add_study(chart: &mut Chart, study: &Convergence, norm: Norm, pen: Pen) {
    let points: Vec<_> = study
        .levels
        .iter()
        .filter(|level| level.unknowns > 0 && level.errors[norm].is_finite())
        .map(|level| [mesh_size(level.unknowns), level.errors[norm]])
        .collect();
    let Some(&[finest, error]) = points.last() else {
        return;
    };
    let slope = study.expected(norm);
    if slope.is_finite() {
        let [coarser, _] = points[points.len().saturating_sub(4)];
        let theory = [coarser, finest].map(|h| [h, error * (h / finest).powf(slope)]);
        let name = format!("{}, theory", study.elements.title());
        chart
            .series
            .push(Trace::new(&name, pen, Style::Dashed, theory));
    }
    chart.add_keyed(Trace::new(&legend(study, norm), pen, Style::Beads, points));
}

pub(crate) fn chart(studies: &[Convergence], networks: &[Network], norm: Norm) -> Chart {
    let mut chart = Chart {
        title: format!("{} against $h$ = unknowns$^{{−1/2}}$", norm.title()),
        meaning: "h is the typical size of an element, so finer meshes lie to the left. The error \
                  is relative to the direct solve. Each slope is that between the two finest \
                  meshes, and the dashed line has the theory's. A network stands at the number of \
                  its weights and coefficients.",
        logarithmic: true,
        logarithmic_across: true,
        placeholder: "It is infinite here",
        ..Chart::default()
    };
    for (study, pen) in studies
        .iter()
        .zip([Pen::Ink, Pen::Natural, Pen::Singular, Pen::Transfer])
    {
        add_study(&mut chart, study, norm, pen);
    }
    if studies.iter().any(|study| study.expected(norm).is_finite()) {
        chart.keys.push(Key {
            name: "Theory".into(),
            colour: Pen::Weak,
            style: Style::Dashed,
        });
    }
    for network in networks {
        let error = network.errors[norm];
        if error.is_finite() {
            let dot = [mesh_size(network.unknowns), error];
            chart.add_keyed(Trace::new(&network.name, network.pen, Style::Dots, [dot]));
        }
    }
    chart
}

/// Writes a CSV file, with a row for each mesh.
pub(crate) fn table(studies: &[Convergence]) -> Vec<u8> {
    let mut rows = Vec::new();
    for study in studies {
        for level in &study.levels {
            rows.push(vec![
                study.elements.name().into(),
                cell(level.unknowns as f64),
                cell(mesh_size(level.unknowns)),
                cell(level.errors[Norm::L2]),
                cell(level.errors[Norm::H1]),
                cell(level.errors[Norm::Max]),
            ]);
        }
    }
    csv(&["elements", "unknowns", "h", "l2", "h1", "max"], rows)
}
