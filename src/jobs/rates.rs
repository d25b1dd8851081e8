//! The errors of finite elements against the mesh size, with networks beside them.

use crate::io::chart::{Chart, Key, Pen, Style, Trace};
use crate::io::export::tables::{cell, csv};
use crate::notation::{Choice, tick};
use crate::numerics::elements::{Convergence, mesh_size};
use crate::numerics::measure::{Errors, Norm};

/// A trained solution, placed by the numbers that training has set.
pub(crate) struct Network {
    pub(crate) name: String,
    pub(crate) pen: Pen,
    pub(crate) unknowns: usize,
    pub(crate) errors: Errors,
}

pub(crate) fn chart(ladders: &[Convergence], networks: &[Network], norm: Norm) -> Chart {
    let mut chart = Chart {
        title: format!("{} against $h$ = unknowns$^{{−1/2}}$", norm.title()),
        meaning: "Relative to the direct solve. Each slope is that between the two finest meshes, and the dashed line has \
                  the theory's. A network stands at the number of its weights and coefficients.",
        logarithmic: true,
        logarithmic_across: true,
        placeholder: "It is infinite here",
        ..Chart::default()
    };
    for (ladder, pen) in ladders.iter().zip([Pen::Ink, Pen::Natural, Pen::Singular]) {
        let levels = ladder
            .levels
            .iter()
            .filter(|level| level.unknowns > 0 && level.errors[norm].is_finite());
        let points: Vec<_> = levels
            .map(|level| [mesh_size(level.unknowns), level.errors[norm]])
            .collect();
        let Some(&[finest, error]) = points.last() else {
            continue;
        };
        let slopes = [
            ("slope", ladder.rate(norm)),
            ("theory", ladder.expected(norm)),
        ]
        .into_iter()
        .filter(|(_, slope)| slope.is_finite());
        let name = slopes.fold(ladder.elements.title().to_owned(), |name, (word, slope)| {
            format!(
                "{name}, {word} {}",
                tick((100.0 * slope).round() / 100.0, 0.01)
            )
        });
        let theory = [points[points.len().saturating_sub(4)][0], finest]
            .map(|h| [h, error * (h / finest).powf(ladder.expected(norm))]);
        let measured = Trace::new(&name, pen, Style::Beads, points);
        chart.keys.push(Key::of(&measured));
        chart.series.extend([
            Trace::new(
                &format!("{}, theory", ladder.elements.title()),
                pen,
                Style::Dashed,
                theory,
            ),
            measured,
        ]);
    }
    if ladders
        .iter()
        .any(|ladder| ladder.expected(norm).is_finite())
    {
        chart.keys.push(Key {
            name: "Theory".into(),
            colour: Pen::Weak,
            style: Style::Dashed,
        });
    }
    for network in networks
        .iter()
        .filter(|network| network.errors[norm].is_finite())
    {
        let dot = Trace::new(
            &network.name,
            network.pen,
            Style::Dots,
            [[mesh_size(network.unknowns), network.errors[norm]]],
        );
        chart.keys.push(Key::of(&dot));
        chart.series.push(dot);
    }
    chart
}

/// A CSV file, with a row for each mesh.
pub(crate) fn table(ladders: &[Convergence]) -> Vec<u8> {
    let rows = ladders.iter().flat_map(|ladder| {
        ladder.levels.iter().map(|level| {
            let numbers = [
                level.unknowns as f64,
                mesh_size(level.unknowns),
                level.errors[Norm::L2],
                level.errors[Norm::H1],
                level.errors[Norm::Max],
            ];
            [ladder.elements.name().into()]
                .into_iter()
                .chain(numbers.map(cell))
                .collect()
        })
    });
    csv(&["elements", "unknowns", "h", "l2", "h1", "max"], rows)
}
