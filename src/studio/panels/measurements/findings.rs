//! This card says what each method of a fit has found, and how far that can be trusted.

use egui::{Label, RichText, Ui};

use super::message;
use crate::notation::short;
use crate::numerics::Stopped;
use crate::numerics::fit::{Assessment, Unknown};
use crate::studio::canvas::wording;
use crate::studio::state::Hidden;
use crate::studio::study::{Attempt, MethodSearch, Study};
use crate::studio::theme::{self, Palette};
use crate::studio::{text, widgets};

const ERROR_MEANING: &str = "The error is one standard deviation. If the model is right, the truth \
    lies within two of them 19 times in 20.";
const BIAS_MEANING: &str = "The bias is how far the network's value lies above the one that the direct \
    solve would find. It comes from the network's own error, and not from the noise.";

pub(super) fn show(ui: &mut Ui, study: &mut Study) {
    let Some(attempt) = &study.fits.attempt else {
        return;
    };
    let mut adopted = None;
    widgets::card(ui).show(ui, |ui| {
        ui.take_available_width();
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.spacing_mut().interact_size.y = 16.0;
        if study.present_fit().is_none() {
            let words = "The problem or the measurements have changed since this fit.";
            message(ui, words, Palette::of(ui).warning);
        }
        for (place, search) in attempt.searches.iter().enumerate() {
            if place > 0 {
                ui.add_space(6.0);
            }
            if search_findings(ui, study, attempt, search) {
                adopted = Some(place);
            }
        }
    });
    study.fits.adopted = adopted.or(study.fits.adopted);
}

/// Says how a search stands.
fn progress(attempt: &Attempt, search: &MethodSearch) -> String {
    let steps = search.steps.len();
    let state = match &search.ending {
        None if steps == 0 && attempt.is_over => return "did not begin".into(),
        None if steps == 0 => return "waiting".into(),
        None if attempt.is_over => "cut short at",
        None => "at",
        Some(Err(_)) => return "failed".into(),
        Some(Ok((_, Stopped::Cancelled))) => "stopped at",
        Some(Ok((_, Stopped::Budget))) => "out of time at",
        Some(Ok((_, Stopped::Diverged))) => "diverged after",
        Some(Ok(_)) => "done at",
    };
    let misfit = search.steps.last().map_or(f64::NAN, |step| step.misfit);
    format!("{state} step {steps}, misfit {}", short(misfit, 2))
}

/// Shows one search. Returns whether the user has asked for its values.
fn search_findings(ui: &mut Ui, study: &Study, attempt: &Attempt, search: &MethodSearch) -> bool {
    let palette = Palette::of(ui);
    ui.horizontal_wrapped(|ui| {
        let title = RichText::new(search.title()).font(theme::bold(theme::BODY));
        ui.label(title.color(palette.pen(search.pen())));
        widgets::remark(ui, &progress(attempt, search));
    });
    let assessment = match &search.ending {
        Some(Ok((assessment, _))) => assessment,
        Some(Err(fault)) => {
            message(ui, &fault.message, palette.fault);
            return false;
        }
        None => {
            trial_values(ui, attempt, search);
            return false;
        }
    };
    for (place, unknown) in assessment.unknowns.iter().enumerate() {
        found_value(ui, unknown, attempt.true_value(place));
    }
    if !study.look.hides(Hidden::Corners) {
        results(ui, assessment);
    }
    let left_out = assessment
        .left_out
        .remark()
        .filter(|words| !assessment.remarks.contains(words));
    for remark in assessment.remarks.iter().chain(&left_out) {
        message(ui, remark, palette.warning);
    }
    if study.present_fit().is_none() || !attempt.is_over {
        return false;
    }
    if study.has_values_of(search) {
        widgets::remark(ui, "The problem now has these values.");
        return false;
    }
    ui.small_button("Use these values")
        .accessible_name(format!("Use the values of {}", search.title()))
        .on_hover_text("Put them into the problem")
        .clicked()
}

fn trial_values(ui: &mut Ui, attempt: &Attempt, search: &MethodSearch) {
    let values = search
        .steps
        .last()
        .into_iter()
        .flat_map(|step| &step.values);
    for (&index, &value) in attempt.unknowns.iter().zip(values) {
        let name = &attempt.start.parameters[index].name;
        ui.label(format!("{name} = {}", short(value, 4)));
    }
}

fn found_value(ui: &mut Ui, unknown: &Unknown, truth: Option<f64>) {
    let palette = Palette::of(ui);
    let number = unknown.number;
    let line = if number.error.is_finite() {
        format!("{} = {}", unknown.name, text::with_error(number))
    } else {
        format!("{} is left open", unknown.name)
    };
    ui.horizontal_wrapped(|ui| {
        ui.label(RichText::new(line).font(theme::bold(theme::BODY)))
            .on_hover_text(ERROR_MEANING);
        if let Some(truth) = truth {
            let words = format!("truth {}", text::down_to_error(truth, number.error));
            let words = RichText::new(words).size(12.0).color(palette.good);
            ui.add(Label::new(words).extend())
                .on_hover_text("The sensors have read this hidden value");
        }
        if let Some(bias) = unknown.bias {
            let colour = if bias.abs() > number.error {
                palette.warning
            } else {
                palette.weak
            };
            let words = RichText::new(format!("bias {}", short(bias, 2))).size(12.0);
            ui.add(Label::new(words.color(colour)).extend())
                .on_hover_text(BIAS_MEANING);
        }
    });
}

fn results(ui: &mut Ui, assessment: &Assessment) {
    for result in &assessment.results {
        let value = match &result.number {
            Ok(number) if number.error.is_infinite() => "left open".into(),
            Ok(number) => format!(
                "{} {}",
                text::with_error(*number),
                wording::name(&result.unit)
            ),
            Err(why) => why.clone(),
        };
        let line = format!("{}: {}", wording::name(&result.name), value.trim_end());
        ui.add(Label::new(RichText::new(line).size(12.5)).wrap())
            .on_hover_text("The error includes what this result inherits from the unknowns");
    }
}
