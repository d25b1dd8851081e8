//! This panel lists the present runs and those that are kept.

use egui::{Button, Id, Label, Rect, RichText, Sense, Sides, TextEdit, Ui, UiBuilder, vec2};

use super::explained;
use crate::notation;
use crate::notation::Choice;
use crate::numerics::measure::Norm;
use crate::numerics::train::Method;
use crate::studio::forms::race_terms;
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

/// This is what the user has asked of a card, besides commands.
#[derive(Default)]
struct Wishes {
    beside: Option<Beside>,
    /// This holds a run's ticket, and whether its curve should be drawn.
    overlaid: Option<(u64, bool)>,
    /// This holds a run's ticket, and its new name.
    name: Option<(u64, String)>,
}

impl Wishes {
    fn grant(self, study: &mut Study) {
        if let Some((ticket, name)) = self.name
            && let Some(run) = study.run_mut(ticket)
        {
            run.name = name;
        }
        if self.beside.is_some() {
            // A second click closes the pane.
            study.look.beside = self.beside.filter(|_| self.beside != study.look.beside);
        }
        if let Some((ticket, overlaid)) = self.overlaid
            && let Some(run) = study.run_mut(ticket)
        {
            run.overlaid = overlaid;
        }
    }
}

struct RunCard<'a> {
    study: &'a Study,
    run: &'a Training,
}

impl RunCard<'_> {
    fn is_present(&self) -> bool {
        let present = self.study.training.as_ref();
        present.is_some_and(|present| present.ticket == self.run.ticket)
    }

    fn is_of_this_problem(&self) -> bool {
        self.study.is_of_this_problem(self.run)
    }

    fn show(&self, ui: &mut Ui, wishes: &mut Wishes, commands: &mut Vec<Command>) {
        let palette = Palette::of(ui);
        let mut frame = widgets::card(ui).inner_margin(8);
        frame.stroke.color = if self.is_present() {
            palette.accent
        } else {
            palette.line
        };
        let now = self.run.samples().last();
        let error = now.map(|now| self.run.written_error(now.error));
        frame.show(ui, |ui| {
            ui.take_available_width();
            ui.spacing_mut().item_spacing = vec2(5.0, 3.0);
            ui.spacing_mut().interact_size.y = 20.0;
            ui.spacing_mut().button_padding = vec2(7.0, 1.0);
            Sides::new().shrink_left().show(
                ui,
                |ui| self.name(ui, wishes),
                |ui| {
                    ui.label(error.unwrap_or_default()).on_hover_text(
                        "Its error: the distance from the direct solve, relative to the size of u",
                    )
                },
            );
            self.remarks(ui);
            // A remark may arrive late, and the buttons must then keep their focus and their clicks.
            let row = UiBuilder::new().scope_id(Id::unique(("run's buttons", self.run.ticket)));
            ui.scope_builder(row, |ui| {
                ui.horizontal(|ui| self.buttons(ui, wishes, commands));
            });
        });
    }

    /// Shows the run's colour and number, and the field for its name.
    fn name(&self, ui: &mut Ui, wishes: &mut Wishes) {
        let palette = Palette::of(ui);
        let run = self.run;
        let colour = if self.is_of_this_problem() {
            palette.pen(self.study.pen_of(run))
        } else {
            palette.line
        };
        let (rect, _) = ui.allocate_exact_size(vec2(11.0, 11.0), Sense::hover());
        ui.painter().rect_filled(rect, 3, colour);
        ui.label(RichText::new(format!("{}.", run.number)).font(theme::bold(13.0)));
        let mut name = run.name.clone();
        let field = TextEdit::singleline(&mut name)
            .font(theme::bold(13.0))
            .background_color(palette.paper)
            .char_limit(60);
        let field = ui
            .add(field.desired_width(ui.available_width() - 10.0))
            .accessible_name(format!("Name of run {}", run.number));
        if field.lost_focus() && name.trim().is_empty() {
            name = run_name(&run.case);
        }
        field.on_hover_text("Click to name it");
        if name != run.name && wishes.name.is_none() {
            wishes.name = Some((run.ticket, name));
        }
    }

    fn remarks(&self, ui: &mut Ui) {
        let run = self.run;
        let length = match run.samples().last() {
            Some(now) => format!("{} steps in {:.1} s. ", now.iteration, now.seconds),
            None => String::new(),
        };
        widgets::remark(ui, &format!("{length}{}", settings(run))).on_hover_text(
            "These are its kind of singular functions, its recipe, the width of each hidden layer, \
             its points inside and on the edges, the weight of the edges in its loss, and the seed \
             of its random numbers.",
        );
        for (_, gamma) in run.held_gammas() {
            let words = format!("$γ$ is held at {}.", notation::printed(gamma, 3));
            widgets::remark(ui, &words).on_hover_text("Its phase waits until you let go");
        }
        if let Some((_, errors)) = run.errors.last() {
            let gradient = notation::scientific(errors[Norm::H1], 2);
            let largest = notation::scientific(errors[Norm::Max], 2);
            widgets::remark(ui, &format!("Error of $∇u$ {gradient}, largest {largest}")).on_hover_text(
                "These are the mean error of the gradient ∇u, and the error of u at its worst point",
            );
        }
        if !self.is_of_this_problem() {
            let vertices = run.case.draft.outlines.iter().flatten().count();
            let title = text::title(&run.case.draft);
            let words = format!("Of another problem: {title}, {vertices} vertices");
            let colour = Palette::of(ui).warning;
            ui.add(Label::new(RichText::new(words).size(12.0).color(colour)).truncate());
        }
    }

    fn buttons(&self, ui: &mut Ui, wishes: &mut Wishes, commands: &mut Vec<Command>) {
        let ticket = self.run.ticket;
        let here = self.is_of_this_problem();

        let meaning = "Bring back this run with its problem and settings, ready to resume";
        if self.button(ui, "Recall", meaning, !self.is_present(), false) {
            commands.push(Command::Recall(ticket));
        }

        let meaning = "Show its field in a second pane, on the same colour scale";
        let is_beside = self.study.look.beside == Some(Beside::Run(ticket));
        if self.button(ui, "Beside", meaning, here, is_beside) {
            wishes.beside = Some(Beside::Run(ticket));
        }

        let meaning = "Draw its error with the present run's";
        let is_kept = self.study.kept.iter().any(|kept| kept.ticket == ticket);
        let is_drawn = here && (self.run.overlaid || !is_kept);
        if self.button(ui, "Curve", meaning, here && is_kept, is_drawn) {
            wishes.overlaid = Some((ticket, !self.run.overlaid));
        }

        if self.button(ui, "Forget", "Remove it from the list", true, false) {
            commands.push(Command::Forget(ticket));
        }
    }

    /// Shows a small button, and returns whether it was clicked.
    fn button(
        &self,
        ui: &mut Ui,
        label: &str,
        meaning: &str,
        enabled: bool,
        selected: bool,
    ) -> bool {
        let button = Button::new(RichText::new(label).size(12.0)).selected(selected);
        ui.add_enabled(enabled, button)
            .accessible_name(format!("{label} run {}", self.run.number))
            .on_hover_text(meaning)
            .clicked()
    }
}

pub(super) fn show(ui: &mut Ui, study: &mut Study, commands: &mut Vec<Command>) {
    explained::question(
        ui,
        "Which run did best? Each is kept here, to compare or to go back to.",
    );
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
    if let Some(terms) = race_terms(study) {
        widgets::remark(ui, &terms);
    }
    let mut direct = study.look.beside == Some(Beside::Solve);
    if ui
        .checkbox(&mut direct, "Direct solve beside the network")
        .on_hover_text("Show the direct solve in a second pane, on the same colour scale")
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
            let card = RunCard { study, run };
            let scope = ui.push_id(id, |ui| card.show(ui, &mut wishes, commands));
            let rect = scope.response.rect;
            ui.data_mut(|data| data.insert_temp(id, rect.height()));
        } else {
            ui.allocate_space(size);
        }
    }
    wishes.grant(study);
}
