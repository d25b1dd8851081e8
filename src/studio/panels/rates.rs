//! This panel shows how linear finite elements converge on finer and finer meshes, with the
//! networks beside them.

use egui::Ui;
use strum::VariantArray;

use super::plot;
use crate::io::chart::{Mark, Pen};
use crate::jobs::rates;
use crate::jobs::rates::Network;
use crate::numerics::elements;
use crate::numerics::elements::{Elements, mesh_size};
use crate::numerics::measure::Norm;
use crate::studio::study::{Study, Training};
use crate::studio::{number, text, widgets};

/// At most so many runs stand beside the elements.
const MOST_RUNS: usize = 5;

fn meaning(elements: Elements) -> &'static str {
    match elements {
        Elements::Uniform => "Each mesh halves every side of the last",
        Elements::Graded => "As many triangles, drawn in towards each singular corner",
        Elements::Enriched => {
            "Uniform meshes, and the singular functions: the method that SEPINN descends from"
        }
    }
}

fn network(study: &Study, run: &Training) -> Option<Network> {
    let &(_, errors) = run.errors.last()?;
    let unknowns = run.outcome()?.solution.trained_numbers();
    Some(Network {
        name: run.title(),
        pen: study.pen_of(run),
        unknowns,
        errors,
    })
}

pub(super) fn show(ui: &mut Ui, study: &mut Study) {
    if let Some(fault) = study
        .solved()
        .and_then(|solved| elements::check(&solved.answer.solution.problem).err())
    {
        widgets::remark(ui, &text::sentence(&fault.message));
        return;
    }
    let width = (ui.available_width() - 6.0) / 3.0;
    widgets::segments(ui, |ui| {
        for &kind in Elements::VARIANTS {
            if widgets::wide_segment(ui, study.look.elements == kind, kind.title(), width)
                .on_hover_text(meaning(kind))
                .clicked()
            {
                study.look.elements = kind;
            }
        }
    });
    let Some(convergences) = study.convergences() else {
        widgets::remark(
            ui,
            if study.faults.is_empty() {
                "Solving on each mesh…"
            } else {
                "Mend the problem first."
            },
        );
        return;
    };
    let levels = &convergences[study.look.elements as usize].levels;
    let mut mesh = (study.look.level + 1).min(levels.len());
    let is_moved = ui.horizontal(|ui| {
        ui.label("Mesh");
        ui.spacing_mut().slider_width = (ui.available_width() - 60.0).max(40.0);
        let slider = number::slider(ui, &mut mesh, 1..=levels.len(), |slider| slider)
            .accessible_name("Mesh in view");
        slider
            .on_hover_text("The picture has this mesh, with u or its error")
            .changed()
    });
    let runs = study
        .runs()
        .filter(|run| study.is_of_this_problem(run) && run.overlaid && !run.is_untrained());
    let networks: Vec<_> = runs
        .filter_map(|run| network(study, run))
        .take(MOST_RUNS)
        .collect();
    let mut charts = [Norm::H1, Norm::L2].map(|norm| rates::chart(convergences, &networks, norm));
    for chart in &mut charts {
        chart.marks.push(Mark {
            at: mesh_size(levels[mesh - 1].unknowns.max(1)),
            colour: Pen::Faint,
        });
    }
    plot::stack(ui, charts.into());
    if is_moved.inner {
        study.look.level = mesh - 1;
    }
}
