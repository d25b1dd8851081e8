//! This panel shows how finite elements converge on finer and finer meshes, with the
//! networks beside them.

use egui::Ui;
use strum::VariantArray;

use super::explained;
use crate::io::chart::{Chart, Mark, Pen, Style, Trace};
use crate::jobs::rates;
use crate::jobs::rates::Network;
use crate::numerics::ladders;
use crate::numerics::ladders::{Elements, mesh_size};
use crate::numerics::measure::Norm;
use crate::studio::study::{Study, Training};
use crate::studio::{number, text, widgets};

/// At most so many runs stand beside the elements.
const MOST_RUNS: usize = 5;
/// The choice of the elements and of the mesh has this height.
const CONTROLS_HEIGHT: f32 = 64.0;
/// A run may stretch the axis by so many decades beyond the errors of the elements.
const MOST_STRETCH: f64 = 0.3;
/// A dot that lies up to so many decades further out is still in view, in the plot's margin.
const MARGIN: f64 = 0.15;

fn meaning(elements: Elements) -> &'static str {
    match elements {
        Elements::Uniform => "Each mesh halves every side of the last",
        Elements::Graded => "As many triangles, drawn in towards each singular corner",
        Elements::Hp => "The degree rises too, and each corner gets another ring of elements",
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

/// Keeps the axis to the errors of the first so many kinds of elements, whose slopes a far better
/// run would flatten. Such a run gets a second dot at the border, and the legend says so.
fn pin_runs(chart: &mut Chart, kinds: usize) {
    let elements = chart
        .series
        .iter()
        .filter(|trace| trace.style == Style::Beads)
        .take(kinds);
    let decades = elements
        .flat_map(|trace| &trace.points)
        .map(|[_, error]| error.log10())
        .filter(|decade| decade.is_finite());
    let Some((low, high)) = decades
        .clone()
        .reduce(f64::min)
        .zip(decades.reduce(f64::max))
    else {
        return;
    };
    let [low, high] = [low - MOST_STRETCH, high + MOST_STRETCH];
    chart.limits = Some([low, high]);
    let mut pins = Vec::new();
    for run in chart
        .series
        .iter()
        .filter(|trace| trace.style == Style::Dots)
    {
        let [size, error] = run.points[0];
        let border = error.log10().clamp(low, high);
        if (error.log10() - border).abs() <= MARGIN {
            continue;
        }
        let name = format!("{}, pinned to the border", run.name);
        pins.push(Trace::new(
            &name,
            run.colour,
            run.style,
            [[size, 10_f64.powf(border)]],
        ));
        if let Some(key) = chart.keys.iter_mut().find(|key| key.name == run.name) {
            key.name += " (off scale)";
        }
    }
    chart.series.extend(pins);
}

fn choose_elements(ui: &mut Ui, chosen: &mut Elements) {
    let width = (ui.available_width() - 7.0) / Elements::VARIANTS.len() as f32;
    widgets::segments(ui, |ui| {
        ui.spacing_mut().button_padding.x = 2.0;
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
        .and_then(|solved| ladders::check(&solved.answer.solution.problem).err())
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
    // The errors of hp fall so far that they would flatten the others. They come last, and set the
    // axis only while they are chosen.
    let kinds = Elements::Hp as usize + usize::from(study.look.elements == Elements::Hp);
    for chart in &mut charts {
        pin_runs(chart, kinds);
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

#[cfg(test)]
#[test]
fn a_far_better_run_is_pinned_to_the_border_and_keeps_its_value() {
    let mut chart = Chart {
        logarithmic: true,
        logarithmic_across: true,
        ..Chart::default()
    };
    let errors = [[0.1, 1e-1], [0.01, 1e-3]];
    chart.add_keyed(Trace::new("Uniform", Pen::Ink, Style::Beads, errors));
    chart.add_keyed(Trace::new("Near", Pen::Ink, Style::Dots, [[0.05, 1e-2]]));
    chart.add_keyed(Trace::new("Far", Pen::Ink, Style::Dots, [[0.05, 1e-9]]));
    pin_runs(&mut chart, 1);
    let names: Vec<_> = chart.keys.iter().map(|key| key.name.as_str()).collect();
    assert_eq!(names, ["Uniform", "Near", "Far (off scale)"]);
    let drawn = chart.scaled();
    let [low, _] = drawn.vertical_range();
    let [_, value] = drawn.series[2].points[0];
    let [_, pin] = drawn.series[3].points[0];
    assert!((value + 9.0).abs() < 1e-12, "{value}");
    assert!(-4.0 < low && low < pin && pin < -3.0, "{low}, {pin}");
}
