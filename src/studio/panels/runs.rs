//! The list of runs.

use egui::{Button, Label, Rect, RichText, Sense, Sides, TextEdit, Ui, vec2};

use crate::notation;
use crate::notation::Choice;
use crate::numerics::measure::Norm;
use crate::numerics::train::Method;
use crate::studio::state::{Beside, Command};
use crate::studio::study::{RUNS_KEPT, Study, Training, run_name};
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};

fn settings(run: &Training) -> String {
    let plan = run
        .snapshot
        .as_ref()
        .map_or_else(|| run.case.plan(), |snapshot| snapshot.outcome.plan());
    let layers: Vec<String> = plan.layers.iter().map(usize::to_string).collect();
    if plan.method == Method::SeriesOnly {
        return "No network".into();
    }
    let steered = if run
        .history()
        .is_some_and(|history| !history.interventions.is_empty())
    {
        ", steered by hand"
    } else {
        ""
    };
    let enrichment = if plan.method.is_enriched() {
        format!("{}, ", plan.enrichment.name())
    } else {
        String::new()
    };
    format!(
        "{enrichment}{}, layers {}, {} + {} points, penalty {}, seed {}{steered}",
        plan.recipe.name(),
        layers.join("-"),
        plan.points,
        plan.boundary_points,
        notation::short(plan.dirichlet_penalty, 3),
        plan.seed
    )
}

/// What the user has asked of a card, besides commands.
#[derive(Default)]
struct Wishes {
    beside: Option<Beside>,
    overlaid: Option<(u64, bool)>,
    name: Option<(u64, String)>,
}

fn card(
    ui: &mut Ui,
    study: &Study,
    run: &Training,
    wishes: &mut Wishes,
    commands: &mut Vec<Command>,
) {
    let palette = Palette::of(ui);
    let number = run.number;
    let here = study.is_of_this_problem(run);
    let is_present = study
        .training
        .as_ref()
        .is_some_and(|present| present.ticket == run.ticket);
    let mut frame = widgets::card(ui).inner_margin(8);
    frame.stroke.color = if is_present {
        palette.accent
    } else {
        palette.line
    };
    frame.show(ui, |ui| {
        ui.take_available_width();
        ui.spacing_mut().item_spacing = vec2(5.0, 3.0);
        ui.spacing_mut().interact_size.y = 20.0;
        ui.spacing_mut().button_padding = vec2(7.0, 1.0);
        let name = |ui: &mut Ui| {
            let (rect, _) = ui.allocate_exact_size(vec2(11.0, 11.0), Sense::hover());
            ui.painter().rect_filled(
                rect,
                3,
                if here {
                    palette.pen(run.pen())
                } else {
                    palette.line
                },
            );
            ui.label(RichText::new(format!("{number}.")).font(theme::bold(13.0)));
            let mut name = run.name.clone();
            let field = TextEdit::singleline(&mut name)
                .font(theme::bold(13.0))
                .background_color(palette.paper)
                .char_limit(60);
            let field = ui
                .add(field.desired_width(ui.available_width() - 10.0))
                .accessible_name(format!("Name of run {number}"));
            if field.lost_focus() && name.trim().is_empty() {
                name = run_name(&run.case);
            }
            field.on_hover_text("Click to name it");
            wishes.name = wishes
                .name
                .take()
                .or((name != run.name).then_some((run.ticket, name)));
        };
        let now = run.samples().last();
        let error = now
            .map(|now| run.written_error(now.error))
            .unwrap_or_default();
        Sides::new().shrink_left().show(ui, name, |ui| {
            ui.label(error)
                .on_hover_text("Its error against the direct solve")
        });
        let length = now
            .map(|now| format!("{} steps in {:.1} s. ", now.iteration, now.seconds))
            .unwrap_or_default();
        widgets::remark(ui, &format!("{length}{}", settings(run)));
        if let Some((_, errors)) = run.errors.last() {
            let [gradient, largest] =
                [Norm::H1, Norm::Max].map(|norm| notation::scientific(errors[norm], 2));
            widgets::remark(ui, &format!("Error of $∇u$ {gradient}, largest {largest}"));
        }
        if !here {
            let vertices = run.case.draft.outlines.iter().flatten().count();
            let title = text::title(&run.case.draft);
            let words = format!("Of another problem: {title}, {vertices} vertices");
            ui.add(Label::new(RichText::new(words).size(12.0).color(palette.warning)).truncate());
        }
        ui.horizontal(|ui| {
            let mut button = |label: &str, meaning: &str, enabled: bool, selected: bool| {
                let response = ui.add_enabled(
                    enabled,
                    Button::new(RichText::new(label).size(12.0)).selected(selected),
                );
                response
                    .accessible_name(format!("{label} run {number}"))
                    .on_hover_text(meaning)
                    .clicked()
            };
            let recall = button(
                "Recall",
                "Bring back this run with its problem and settings, ready to resume",
                !is_present,
                false,
            );
            commands.extend(recall.then_some(Command::Recall(run.ticket)));
            let beside = Beside::Run(run.ticket);
            if button(
                "Beside",
                "Show its field in a second pane, on the same colour scale",
                here,
                study.look.beside == Some(beside),
            ) {
                wishes.beside = Some(beside);
            }
            let is_kept = study.kept.iter().any(|kept| kept.ticket == run.ticket);
            if button(
                "Curve",
                "Draw its error with the present run's",
                here && is_kept,
                here && (run.overlaid || !is_kept),
            ) {
                wishes.overlaid = Some((run.ticket, !run.overlaid));
            }
            commands.extend(
                button("Forget", "Remove it from the list", true, false)
                    .then_some(Command::Forget(run.ticket)),
            );
        });
    });
}

pub(super) fn show(ui: &mut Ui, study: &mut Study, commands: &mut Vec<Command>) {
    let mut wishes = Wishes::default();
    if study.runs().next().is_none() {
        widgets::remark(
            ui,
            &format!(
                "Press Train or Race. The last {RUNS_KEPT} runs are kept here, also after you quit."
            ),
        );
        return;
    }
    let mut direct = study.look.beside == Some(Beside::Solve);
    if ui
        .checkbox(&mut direct, "Direct solve beside the network")
        .on_hover_text("On the same colour scale")
        .changed()
    {
        wishes.beside = Some(Beside::Solve);
    }
    for run in study.runs() {
        // A card out of sight only takes up the height that it last had.
        let id = ui.make_persistent_id(("run", run.number));
        let size = vec2(
            ui.available_width(),
            ui.data(|data| data.get_temp(id)).unwrap_or(100.0),
        );
        if ui.is_rect_visible(Rect::from_min_size(ui.cursor().min, size)) {
            let rect = ui
                .push_id(id, |ui| card(ui, study, run, &mut wishes, commands))
                .response
                .rect;
            ui.data_mut(|data| data.insert_temp(id, rect.height()));
        } else {
            ui.allocate_space(size);
        }
    }
    if let Some((run, name)) = wishes
        .name
        .and_then(|(ticket, name)| Some((study.run_mut(ticket)?, name)))
    {
        run.name = name;
    }
    if wishes.beside.is_some() {
        study.look.beside = wishes.beside.filter(|_| wishes.beside != study.look.beside);
    }
    if let Some((run, overlaid)) = wishes
        .overlaid
        .and_then(|(ticket, overlaid)| Some((study.run_mut(ticket)?, overlaid)))
    {
        run.overlaid = overlaid;
    }
}
