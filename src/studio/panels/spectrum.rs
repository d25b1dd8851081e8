//! The gallery of eigenmodes, and the intensities along a prism's edges.

use egui::{Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};

use super::{plot, thumbnail};
use crate::io::chart::{Chart, Level, Pen, Style, Trace};
use crate::io::export::prose;
use crate::jobs::inspection::Finding;
use crate::model::{Corner, Extent};
use crate::notation;
use crate::numerics::solution::{Solution, View};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

/// With more singular edges than this, only the one in hand is plotted.
const MOST_EDGES: usize = 6;

pub(super) fn modes(ui: &mut Ui, study: &mut Study) {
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
    let palette = Palette::of(ui);
    let digits = text::trusted_digits(error);
    let mut chosen = study.look.view.mode;
    widgets::remark(
        ui,
        if *ticket == 0 {
            "From the direct solve. Click a mode."
        } else {
            "From the networks. Click a mode."
        },
    );
    if let Some(words) = prose::mixed(solution.mixed_modes.iter().map(|mode| mode + 1)) {
        widgets::remark(ui, &text::sentence(&words));
    }
    let columns = (ui.available_width() / 135.0).max(2.0) as usize;
    let width = ((ui.available_width() + 6.0) / columns as f32 - 6.0).floor();
    ui.spacing_mut().item_spacing = vec2(6.0, 6.0);
    ui.horizontal_wrapped(|ui| {
        for (mode, (picture, &eigenvalue)) in pictures.iter().zip(&solution.eigenvalues).enumerate()
        {
            let (rect, response) =
                ui.allocate_exact_size(vec2(width, width + 14.0), Sense::click());
            let value = notation::printed(eigenvalue, digits);
            response.widget_info(|| {
                WidgetInfo::selected(
                    Role::Button,
                    true,
                    mode == chosen,
                    format!("Mode {}, μ = {value}", mode + 1),
                )
            });
            chosen = if response.clicked() { mode } else { chosen };
            if ui.is_rect_visible(rect) {
                let lit =
                    mode == study.look.view.mode || response.hovered() || response.has_focus();
                let stroke = if lit {
                    Stroke::new(1.5, palette.accent)
                } else {
                    Stroke::new(1.0, palette.line)
                };
                ui.painter()
                    .rect(rect, 8, palette.paper, stroke, StrokeKind::Inside);
                let place = Rect::from_min_size(rect.min, vec2(width, width)).shrink(12.0);
                let peak = picture.scale.high.max(-picture.scale.low);
                thumbnail::show(
                    ui,
                    place,
                    &solution.problem.domain,
                    &picture.mesh,
                    &picture.values,
                    peak,
                );
                let label = ui.painter().layout_job(text::typeset(
                    &format!("$μ_{{{}}}$ = {value}", mode + 1),
                    12.5,
                    palette.ink,
                ));
                ui.painter().galley(
                    rect.center_bottom() - vec2(0.5 * label.size().x, 21.0),
                    label,
                    palette.ink,
                );
            }
        }
    });
    study.look.view.mode = chosen;
}

pub(super) fn edges(ui: &mut Ui, study: &Study, in_hand: Option<&Corner>) {
    let Some(direct) = study.solved().map(|solved| &*solved.answer.solution) else {
        return;
    };
    let Extent::Prism(prism) = direct.problem.extent else {
        return;
    };
    let network = study
        .training
        .as_ref()
        .and_then(|run| run.at(study.look.moment))
        .map(|(_, solution)| &**solution);
    let network = network.filter(|network| network.intensities.len() == direct.intensities.len());
    let vertex = |term: usize| direct.problem.domain.corners[direct.intensities[term].corner].id;
    let terms = 0..direct.intensities.len();
    let Some(chosen) = terms
        .clone()
        .find(|&term| in_hand.is_some_and(|corner| corner.id == vertex(term)))
        .or(terms.clone().next())
    else {
        widgets::remark(ui, "This prism has no singular edge.");
        return;
    };
    let along = |solution: &Solution, term| {
        let heights = (0..=160).map(|k| prism.height_at(f64::from(k) / 160.0));
        heights
            .map(|z| [z, solution.gamma(term, View { mode: 0, z }).value])
            .collect::<Vec<_>>()
    };
    let mut profile = Chart {
        title: "Intensity $γ$ against $z$".into(),
        meaning: "Along each singular edge. The dot is at the height of the picture.",
        value: text::measured(direct.gamma(chosen, study.look.view), 4),
        ..Chart::default()
    };
    for term in terms
        .clone()
        .filter(|&term| terms.len() <= MOST_EDGES || term == chosen)
    {
        let name = text::item("Vertex", vertex(term));
        let colour = Pen::Nth(term, 1.0);
        profile.series.push(Trace::new(
            &name,
            colour,
            if network.is_some() {
                Style::Dashed
            } else {
                Style::Solid
            },
            along(direct, term),
        ));
        profile.series.extend(network.map(|network| {
            Trace::new(
                &format!("{name}, network"),
                colour,
                Style::Solid,
                along(network, term),
            )
        }));
    }
    let mut profile = profile.keyed();
    profile.series.push(Trace::new(
        "Here",
        Pen::Nth(chosen, 1.0),
        Style::Dots,
        [[
            study.look.view.z,
            direct.gamma(chosen, study.look.view).value,
        ]],
    ));

    let count = network.map_or(
        direct.intensities[chosen].gammas.len().clamp(8, 24),
        |network| network.intensities[chosen].gammas.len(),
    );
    let spectrum = |name, colour, style, solution: &Solution| {
        Trace::new(
            name,
            colour,
            style,
            solution.intensities[chosen]
                .gammas
                .iter()
                .map(|gamma| gamma.value)
                .chain([0.0; 24])
                .take(count)
                .zip(1..)
                .map(|(gamma, n)| [f64::from(n), gamma]),
        )
    };
    let series = [spectrum(
        "Direct solve",
        Pen::Ink,
        if network.is_some() {
            Style::Thin
        } else {
            Style::Beads
        },
        direct,
    )];
    let modes = Chart {
        title: format!(
            "$γ_{{n}}$ against $n$, vertex {}",
            text::tag(vertex(chosen))
        ),
        meaning: "The intensity's coefficients in the sines or cosines of z that suit the caps",
        series: series
            .into_iter()
            .chain(network.map(|network| spectrum("Network", Pen::Accent, Style::Dots, network)))
            .collect(),
        levels: vec![Level {
            value: 0.0,
            colour: Pen::Weak,
        }],
        ..Chart::default()
    };
    plot::stack(ui, vec![profile, modes.keyed()]);
}
