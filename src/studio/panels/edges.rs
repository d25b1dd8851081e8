//! This panel plots the intensities along a prism's singular edges.

use egui::Ui;

use super::explained;
use crate::geometry::VertexId;
use crate::io::chart::{Chart, LevelLine, Pen, Style, Trace};
use crate::numerics::solution::{Solution, View};
use crate::physics::diffusion::Corner;
use crate::studio::study::Study;
use crate::studio::{text, widgets};

/// With more singular edges than this, only the one in hand is plotted.
const MOST_EDGES: usize = 6;
/// A curve along an edge has this many steps.
const STEPS: u32 = 160;

pub(super) fn show(ui: &mut Ui, study: &Study, in_hand: Option<&Corner>) {
    explained::question(
        ui,
        "How does the strength $γ$ of a singular edge change with the height $z$?",
    );
    let Some(direct) = study.solved().map(|solved| &*solved.answer.solution) else {
        return;
    };
    if direct.problem.extent.prism().is_none() {
        return;
    }
    let count = direct.intensities.len();
    if count == 0 {
        widgets::remark(ui, "This prism has no singular edge.");
        return;
    }
    let network = study
        .present_moment()
        .map(|(_, solution)| &**solution)
        .filter(|network| network.intensities.len() == count);
    let chosen =
        in_hand.and_then(|corner| (0..count).find(|&term| vertex(direct, term) == corner.id));
    let charts = EdgeCharts {
        direct,
        network,
        network_pen: Pen::of_method(study.method()),
        chosen: chosen.unwrap_or(0),
    };
    let charts = vec![
        charts.against_height(study.look.view),
        charts.coefficients(),
    ];
    explained::plots_around(ui, charts, 0.0, |_| ());
}

/// Returns the vertex whose edge a term belongs to.
fn vertex(solution: &Solution, term: usize) -> VertexId {
    solution.problem.domain.corners[solution.intensities[term].corner].id
}

struct EdgeCharts<'a> {
    direct: &'a Solution,
    network: Option<&'a Solution>,
    network_pen: Pen,
    /// This is the term of the edge in hand.
    chosen: usize,
}

impl EdgeCharts<'_> {
    fn against_height(&self, view: View) -> Chart {
        let here = self.direct.gamma(self.chosen, view);
        let mut chart = Chart {
            title: "Intensity $γ$ against $z$".into(),
            meaning: "γ says how much of an edge's singular function u holds at the height z. \
                The dot is at the height of the picture.",
            value: text::measured(here, 4),
            ..Chart::default()
        };
        let count = self.direct.intensities.len();
        let style = match self.network {
            Some(_) => Style::Dashed,
            None => Style::Solid,
        };
        for term in (0..count).filter(|&term| count <= MOST_EDGES || term == self.chosen) {
            let name = text::item("Vertex", vertex(self.direct, term));
            let pen = Pen::Nth(term, 1.0);
            let points = self.direct.gamma_along_edge(term, 0, STEPS);
            chart.series.push(Trace::new(&name, pen, style, points));
            if let Some(network) = self.network {
                let name = format!("{name}, network");
                let points = network.gamma_along_edge(term, 0, STEPS);
                chart
                    .series
                    .push(Trace::new(&name, pen, Style::Solid, points));
            }
        }
        let mut chart = chart.keyed();
        let pen = Pen::Nth(self.chosen, 1.0);
        let dot = Trace::new("Here", pen, Style::Dots, [[view.z, here.value]]);
        chart.series.push(dot);
        chart
    }

    fn coefficients(&self) -> Chart {
        let (count, style) = if let Some(network) = self.network {
            (network.intensities[self.chosen].gammas.len(), Style::Thin)
        } else {
            let known = self.direct.intensities[self.chosen].gammas.len();
            (known.clamp(8, 24), Style::Beads)
        };
        let points = self.spectrum(self.direct, count);
        let mut series = vec![Trace::new("Direct solve", Pen::Ink, style, points)];
        if let Some(network) = self.network {
            let points = self.spectrum(network, count);
            series.push(Trace::new("Network", self.network_pen, Style::Dots, points));
        }
        let tag = text::tag(vertex(self.direct, self.chosen));
        let chart = Chart {
            title: format!("$γ_{{n}}$ against $n$, vertex {tag}"),
            meaning: "γ is a sum of the sines or cosines of z that suit the prism's two ends, and \
                γₙ is the coefficient of the n-th.",
            series,
            levels: vec![LevelLine {
                value: 0.0,
                colour: Pen::Weak,
            }],
            ..Chart::default()
        };
        chart.keyed()
    }

    /// Returns the first coefficients γₙ against n. Zeros follow those that the solution has.
    fn spectrum(&self, solution: &Solution, count: usize) -> Vec<[f64; 2]> {
        let gammas = &solution.intensities[self.chosen].gammas;
        let values = gammas.iter().map(|gamma| gamma.value).chain([0.0; 24]);
        values
            .take(count)
            .zip(1..)
            .map(|(gamma, n)| [f64::from(n), gamma])
            .collect()
    }
}
