//! This panel shows the eigenmodes as a gallery, from which the user picks one.

use egui::{Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::{explained, thumbnail};
use crate::io::export::prose;
use crate::io::picture::Picture;
use crate::jobs::inspection::Finding;
use crate::notation;
use crate::physics::diffusion::Domain;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

pub(super) fn modes(ui: &mut Ui, study: &mut Study) {
    explained::question(
        ui,
        "How can this shape vibrate? Each mode has an eigenvalue $μ$, its frequency squared.",
    );
    let Some((question, Finding::Modes(pictures))) = study.finding() else {
        widgets::remark(ui, "The modes are shown here once they are solved.");
        return;
    };
    let Some((ticket, solution)) = question.solutions.last() else {
        return;
    };
    let network = study
        .training
        .as_ref()
        .filter(|run| run.ticket == *ticket)
        .and_then(|run| run.at(study.look.moment));
    let error = network.map_or(0.0, |(record, _)| record.error)
        + study.solved().map_or(1.0, |solved| solved.answer.estimate);

    let digits = text::trusted_digits(error);
    let mut chosen = study.look.view.mode;
    if let Some(words) = prose::mixed(solution.mixed_modes.iter().map(|mode| mode + 1)) {
        widgets::remark(ui, &text::sentence(&words));
    }
    let columns = (ui.available_width() / 135.0).max(2.0) as usize;
    let width = ((ui.available_width() + 6.0) / columns as f32 - 6.0).floor();
    ui.spacing_mut().item_spacing = vec2(6.0, 6.0);
    let domain = &solution.problem.domain;
    ui.horizontal_wrapped(|ui| {
        let modes = pictures.iter().zip(&solution.eigenvalues);
        for (mode, (picture, &eigenvalue)) in modes.enumerate() {
            let (rect, response) =
                ui.allocate_exact_size(vec2(width, width + 14.0), Sense::click());
            let value = notation::printed(eigenvalue, digits);
            response.widget_info(|| {
                let name = format!("Mode {}, μ = {value}", mode + 1);
                WidgetInfo::selected(Role::Button, true, mode == chosen, name)
            });
            let response = response.on_hover_text(
                "Click to show this mode in the picture. Its eigenvalue μ solves −Δu = μu.",
            );
            if response.clicked() {
                chosen = mode;
            }
            if ui.is_rect_visible(rect) {
                let is_lit =
                    mode == study.look.view.mode || response.hovered() || response.has_focus();
                let label = format!("$μ_{{{}}}$ = {value}", mode + 1);
                paint_mode(ui, rect, domain, picture, &label, is_lit);
            }
        }
    });
    let source = if *ticket == 0 {
        "These modes are from the direct solve. Click one."
    } else {
        "These modes are from the networks. Click one."
    };
    widgets::remark(ui, source);
    study.look.view.mode = chosen;
}

/// Paints one card of the gallery: a square picture, with its label below.
fn paint_mode(ui: &Ui, rect: Rect, domain: &Domain, picture: &Picture, label: &str, is_lit: bool) {
    let palette = Palette::of(ui);
    let painter = ui.painter();
    let stroke = if is_lit {
        Stroke::new(1.5, palette.accent)
    } else {
        Stroke::new(1.0, palette.line)
    };
    painter.rect(rect, 8, palette.paper, stroke, StrokeKind::Inside);
    let place = Rect::from_min_size(rect.min, vec2(rect.width(), rect.width())).shrink(12.0);
    let peak = picture.scale.high.max(-picture.scale.low);
    thumbnail::show(ui, place, domain, &picture.mesh, &picture.values, peak);
    let label = painter.layout_job(text::typeset(label, 12.5, palette.ink));
    let at = rect.center_bottom() - vec2(0.5 * label.size().x, 21.0);
    painter.galley(at, label, palette.ink);
}
