//! This tab shows the curves of training, with their controls above them. Without a run it says
//! what training is.

use egui::{ComboBox, Sides, Slider, Ui};

use super::curves::Curves;
use super::{one_plot, plot};
use crate::numerics::measure::Norm;
use crate::studio::canvas::Canvas;
use crate::studio::state::FieldSource;
use crate::studio::study::{Study, Training};
use crate::studio::{text, widgets};

/// Shows the slider that looks back through the run.
fn scrubber(ui: &mut Ui, study: &mut Study) {
    let frames = study.training.as_ref().map_or(&[][..], Training::frames);
    let last = frames.len().saturating_sub(1);
    let mut frame = study.look.moment.map_or(last.max(1), |moment| {
        frames
            .partition_point(|(record, _)| record.seconds < moment)
            .min(last)
    });
    ui.spacing_mut().slider_width = (ui.available_width() - 4.0).max(40.0);
    let response = ui.add_enabled(
        last > 0,
        Slider::new(&mut frame, 0..=last.max(1)).show_value(false),
    );
    let meaning = "Drag back to watch the field being learned";
    if response
        .accessible_name("Moment of the run")
        .on_hover_text(meaning)
        .on_disabled_hover_text(meaning)
        .changed()
    {
        study.look.moment = (frame < last).then(|| frames[frame].0.seconds);
        study.look.source = FieldSource::Network;
    }
}

pub(super) fn choose_norm(ui: &mut Ui, norm: &mut Norm) {
    let words = [
        ("L²", "The error of u, in the mean"),
        ("∇u", "The error of the gradient, in the mean"),
        ("Max", "The largest error of u"),
    ];
    let list = ComboBox::from_id_salt("norm")
        .width(52.0)
        .selected_text(words[*norm as usize].0)
        .show_ui(ui, |ui| {
            for (option, (label, meaning)) in [Norm::L2, Norm::H1, Norm::Max].into_iter().zip(words)
            {
                ui.selectable_value(norm, option, label)
                    .on_hover_text(meaning);
            }
        });
    list.response
        .accessible_name("Which error")
        .on_hover_text("Which error is plotted");
}

/// Returns whether there is a run to plot: the present one, or an earlier one of this problem.
pub(super) fn has_curves(study: &Study) -> bool {
    let mut kept = study.kept.iter();
    study.training.is_some() || kept.any(|run| run.overlaid && study.is_of_this_problem(run))
}

fn explain(ui: &mut Ui, study: &Study) {
    let paragraphs = [
        "Press Train, and a neural network starts to learn this problem. It is never shown the \
         answer. It only tries to obey the equation and the conditions on the edges.",
        "You will see the loss, which says how badly it still breaks them, and the error, which \
         is its distance from the direct solve.",
        "At a singular corner it must also find $γ$, the strength of the corner's own function.",
    ];
    widgets::card(ui).show(ui, |ui| {
        ui.take_available_width();
        widgets::heading(ui, "No network is learning yet");
        for paragraph in paragraphs {
            ui.label(text::body(ui, &study.worded(paragraph)));
        }
    });
}

/// Shows the plot of the error, with no controls.
pub(super) fn error_alone(ui: &mut Ui, study: &Study) {
    let curves = Curves::new(study, false);
    plot::stack(ui, vec![curves.dress(curves.error())]);
}

pub(super) fn show(ui: &mut Ui, study: &mut Study, canvas: &Canvas, against_time: &mut bool) {
    if !has_curves(study) {
        return explain(ui, study);
    }
    let mut norm = study.look.norm;
    Sides::new().height(28.0).shrink_left().show(
        ui,
        |ui| scrubber(ui, study),
        |ui| {
            choose_norm(ui, &mut norm);
            choose_axis(ui, against_time);
        },
    );
    study.look.norm = norm;
    let curves = Curves::new(study, *against_time);
    let mut charts = vec![curves.error()];
    // Of an earlier run, only the error is drawn.
    if study.training.is_some() {
        // With room for only one plot, it is the error's.
        charts.insert(usize::from(one_plot::is_collecting(ui)), curves.loss());
        let has_gammas = study
            .solved()
            .is_some_and(|solved| !solved.answer.solution.intensities.is_empty());
        if let Some(chart) = curves.eigenvalues() {
            charts.push(chart);
        } else if has_gammas {
            charts.extend(curves.gammas(canvas.spotlight.or(canvas.selection.vertex())));
        }
    }
    let charts = charts.into_iter().map(|chart| curves.dress(chart));
    plot::stack(ui, charts.collect());
}

fn choose_axis(ui: &mut Ui, against_time: &mut bool) {
    widgets::segments(ui, |ui| {
        ui.spacing_mut().button_padding.x = 5.0;
        for (time, label) in [(true, "Seconds"), (false, "Steps")] {
            let segment = widgets::segment(ui, *against_time == time, label);
            if segment
                .on_hover_text("The plots' horizontal axis")
                .clicked()
            {
                *against_time = time;
            }
        }
    });
}
