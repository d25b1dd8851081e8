//! This panel shows how linear finite elements converge on finer and finer meshes, with the
//! networks beside them.

use egui::Ui;
use strum::VariantArray;

use super::explained;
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
/// The choice of the elements and of the mesh has this height.
const CONTROLS_HEIGHT: f32 = 64.0;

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

fn choose_elements(ui: &mut Ui, chosen: &mut Elements) {
    let width = (ui.available_width() - 6.0) / 3.0;
    widgets::segments(ui, |ui| {
        for &kind in Elements::VARIANTS {
            if widgets::wide_segment(ui, *chosen == kind, kind.title(), width)
                .on_hover_text(meaning(kind))
                .clicked()
            {
                *chosen = kind;
            }
        }
    });
}

/// Shows the slider that picks one of `count` meshes. `level` counts from 0.
fn choose_mesh(ui: &mut Ui, level: &mut usize, count: usize) {
    let mut mesh = (*level + 1).min(count);
    ui.horizontal(|ui| {
        ui.label("Mesh");
        ui.spacing_mut().slider_width = (ui.available_width() - 60.0).max(40.0);
        let slider = number::slider(ui, &mut mesh, 1..=count, |slider| slider)
            .accessible_name("Mesh in view")
            .on_hover_text(
                "The picture has this mesh, with u or its error. Higher ones are finer.",
            );
        if slider.changed() {
            *level = mesh - 1;
        }
    });
}

pub(super) fn show(ui: &mut Ui, study: &mut Study) {
    explained::question(
        ui,
        "How fast does the error of finite elements fall as their size $h$ shrinks?",
    );
    if let Some(fault) = study
        .solved()
        .and_then(|solved| elements::check(&solved.answer.solution.problem).err())
    {
        widgets::remark(ui, &text::sentence(&fault.message));
        return;
    }
    let Some(convergences) = study.convergences() else {
        let words = if study.faults.is_empty() {
            "Solving on each mesh…"
        } else {
            "Mend the problem first."
        };
        widgets::remark(ui, words);
        choose_elements(ui, &mut study.look.elements);
        return;
    };
    let levels = &convergences[study.look.elements as usize].levels;
    let count = levels.len();
    let in_view = &levels[study.look.level.min(count - 1)];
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
            at: mesh_size(in_view.unknowns.max(1)),
            colour: Pen::Faint,
        });
    }
    explained::plots_around(ui, charts.into(), CONTROLS_HEIGHT, |ui| {
        choose_elements(ui, &mut study.look.elements);
        choose_mesh(ui, &mut study.look.level, count);
    });
}
