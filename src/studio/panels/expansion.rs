//! This panel lists the terms of a corner's expansion, each with a box that takes it away. It also
//! has the control of the ray.

use egui::{Checkbox, Sides, Ui};

use super::closeup::is_forced;
use crate::numerics::measure::Magnifier;
use crate::physics::diffusion::Corner;
use crate::studio::study::{Inspected, Study};
use crate::studio::{number, text, widgets};

pub(super) fn show(ui: &mut Ui, study: &Study, corner: &Corner, magnifier: &mut Magnifier) {
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.spacing_mut().interact_size.y = 19.0;
    let Some(found) = study.inspected(corner) else {
        return;
    };
    // The scroll bar floats over the right margin.
    ui.set_max_width(ui.available_width() - 10.0);
    // The sliders come first, so that a small panel has them in view with the plot.
    ui.spacing_mut().slider_width = (ui.available_width() - 150.0).max(40.0);
    ui.add_enabled_ui(found.magnifier.subtracted > 0, |ui| {
        slip_slider(ui, magnifier);
    });
    ray_slider(ui, corner, magnifier);
    Sides::new().show(
        ui,
        |ui| {
            widgets::remark(ui, "Tick a term to take it away").on_hover_text(
                "Near the vertex, u is a sum of these terms. r is the distance from the vertex, \
                 and θ is the angle round it.",
            )
        },
        |ui| widgets::remark(ui, "Its γ").on_hover_text("γ says how much of the term u holds"),
    );
    let terms = &found.expansion.terms;
    let known = terms
        .iter()
        .take_while(|term| term.gamma.value.is_finite())
        .count();
    for k in 0..known {
        if let Some(is_taken) = term_row(ui, corner, found, k) {
            magnifier.subtracted = k + usize::from(is_taken);
            magnifier.slip = 0.0;
        }
    }
    if let Some((exponent, _)) = found.magnifier.leading(found.expansion)
        && let Some(near) = found.closeups.first()
        && is_forced(near, exponent, found.magnifier)
    {
        let words = "What is left is led by a term that the source or the edges' data force, such \
            as r² log r. It has no γ, so the slope rises no further. Motz's problem has no such \
            terms.";
        widgets::remark(ui, words);
    }
    if known < terms.len() {
        let problem = study.solved().map(|solved| &solved.answer.solution.problem);
        let words = match problem.and_then(|problem| problem.generality()) {
            Some(what) => &format!("Higher terms are not told apart, since the problem {what}."),
            None => {
                "Higher terms are not told apart on a prism, an arc or a Robin edge, or between \
                 screened materials."
            }
        };
        widgets::remark(ui, words);
    }
}

/// Shows the k-th term with its γ. If its box was clicked, returns whether the term is now taken
/// away.
fn term_row(ui: &mut Ui, corner: &Corner, found: Inspected, k: usize) -> Option<bool> {
    let term = &found.expansion.terms[k];
    let function = text::singular_function(&corner.singular_function(term.exponent));
    let function = text::body(ui, &format!("${function}$"));
    let log = if term.logarithm == 0.0 {
        ""
    } else {
        ", and a log"
    };
    let value = text::body(ui, &format!("{}{log}", text::measured(term.gamma, 7)));
    let meaning = "This is the term's coefficient γ, from the direct solve. A source or an edge's \
        data may also force the same term times log r.";
    let mut is_taken = k < found.magnifier.subtracted;
    let (checkbox, _) = Sides::new().shrink_left().show(
        ui,
        |ui| {
            ui.add(Checkbox::new(&mut is_taken, function))
                .accessible_name(format!("Subtract term {}", k + 1))
                .on_hover_text("Take this term away, and all before it")
        },
        |ui| ui.label(value).on_hover_text(meaning),
    );
    checkbox.changed().then_some(is_taken)
}

fn slip_slider(ui: &mut Ui, magnifier: &mut Magnifier) {
    let mut percent = 100.0 * magnifier.slip;
    let slider = number::slider(ui, &mut percent, -100.0..=100.0, |slider| {
        slider
            .logarithmic(true)
            .smallest_positive(0.01)
            .max_decimals(2)
            .suffix("%")
            .text("γ is off")
    });
    let slider = slider
        .accessible_name("Slip of the last γ")
        .on_hover_text("Subtract the last term with a wrong γ");
    if slider.changed() {
        magnifier.slip = 0.01 * percent;
    }
}

fn ray_slider(ui: &mut Ui, corner: &Corner, magnifier: &mut Magnifier) {
    let mut degrees = magnifier.theta(corner).to_degrees();
    let range = 0.0..=corner.angle.to_degrees();
    let slider = number::slider(ui, &mut degrees, range, |slider| {
        slider.max_decimals(1).suffix("°").text("Ray")
    });
    let slider = slider
        .accessible_name("Angle of the ray")
        .on_hover_text("The plots against r follow the ray at this angle from the first edge");
    if slider.changed() {
        magnifier.ray = Some(degrees.to_radians() / corner.angle);
    }
}
