//! A card for each singular corner.

use egui::{Color32, Rect, Sense, Sides, Stroke, Ui, UiBuilder, vec2};

use crate::model::{Corner, Extent};
use crate::notation;
use crate::numerics::solution::{Gamma, Solution};
use crate::studio::canvas::{Canvas, Selection, Tool};
use crate::studio::outline::Outlines;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text, widgets};

pub(super) fn show(ui: &mut Ui, outlines: &mut Outlines, study: &Study, canvas: &mut Canvas) {
    canvas.spotlight = None;
    let reveal = canvas.reveal.take();
    let Some(domain) = study.domain.as_ref().filter(|_| canvas.tool != Tool::Outline) else {
        widgets::heading(ui, "Singular corners");
        widgets::remark(ui, "They are listed here once the outline and its edges are valid.");
        return;
    };
    let jumps = study.jumps();
    let singular: Vec<&Corner> = domain.corners.iter().filter(|corner| corner.is_singular()).collect();
    widgets::heading(
        ui,
        &match singular.len() + jumps.iter().filter(|corner| !corner.is_singular()).count() {
            0 => "No singular corners".into(),
            1 => "1 singular corner".into(),
            count => format!("{count} singular corners"),
        },
    );
    if singular.is_empty() && jumps.is_empty() {
        widgets::remark(
            ui,
            "To make one, open an angle past 180°, or let a Dirichlet edge meet a Neumann edge at more than 90°.",
        );
    }
    let mut ranked: Vec<_> = singular.into_iter().enumerate().collect();
    ranked.sort_by_key(|(_, corner)| corner.id);
    for (rank, corner) in ranked {
        // A card out of sight only takes up the height that it last had.
        let id = ui.make_persistent_id(("card", corner.id));
        let height = ui.data(|data| data.get_temp(id)).unwrap_or(140.0);
        let mut rect = Rect::from_min_size(ui.cursor().min, vec2(ui.available_width(), height));
        if ui.is_rect_visible(rect) {
            let card = Card { corner, study, colour: Palette::of(ui).series(rank) };
            rect = card.show(ui, id, outlines, canvas);
            ui.data_mut(|data| data.insert_temp(id, rect.height()));
        } else {
            ui.allocate_space(rect.size());
        }
        if reveal == Some(corner.id) {
            ui.scroll_to_rect(rect, None);
        }
    }
    name_jumps(ui, &jumps);
}

/// A corner's angle and conditions.
pub(super) fn wedge(corner: &Corner) -> String {
    let degrees = notation::short(corner.angle.to_degrees(), 5);
    format!("$ω = {degrees}°$, {}–{}", corner.first.title(), corner.last.title())
}

/// Names the vertices at which the Dirichlet data jumps.
fn name_jumps(ui: &mut Ui, jumps: &[&Corner]) {
    let places: Vec<String> = jumps.iter().map(|corner| text::tag(corner.id)).collect();
    if !places.is_empty() {
        let noun = if places.len() == 1 { "vertex" } else { "vertices" };
        let list = places.join(", ");
        widgets::remark(
            ui,
            &format!(
                "The Dirichlet data jumps at {noun} {list}. There $u$ has a term in $θ$, and $|∇u|$ grows like $1/r$."
            ),
        );
    }
}

struct Card<'a> {
    corner: &'a Corner,
    study: &'a Study,
    colour: Color32,
}

impl Card<'_> {
    fn show(&self, ui: &mut Ui, id: egui::Id, outlines: &mut Outlines, canvas: &mut Canvas) -> Rect {
        let vertex = self.corner.id;
        let mut frame = widgets::card(ui);
        if canvas.selection == Selection::Vertex(vertex) {
            frame.stroke.color = Palette::of(ui).accent;
        }
        let scope = ui.scope_builder(UiBuilder::new().id_salt(id).sense(Sense::CLICK), |ui| {
            frame.show(ui, |ui| {
                ui.take_available_width();
                ui.spacing_mut().item_spacing.y = 3.0;
                ui.spacing_mut().interact_size.y = 18.0;
                self.header(ui, outlines);
                ui.label(text::typeset(&wedge(self.corner), 12.5, Palette::of(ui).ink));
                widgets::remark(ui, self.reason());
                if let Some(domain) = self.study.domain.as_ref().filter(|_| self.corner.transfer() > 0.0) {
                    let reach = notation::short(domain.scale / self.corner.transfer(), 2);
                    widgets::remark(ui, &format!("Robin acts as Neumann well within $1/α = {reach}$ of the vertex."));
                }
                self.terms(ui);
                if !self.study.method().is_enriched() {
                    widgets::remark(ui, &format!("{} is not given this function.", self.study.method().title()));
                }
            });
        });
        let response = scope.response.accessible_name(format!("Card of vertex {vertex}"));
        if response.contains_pointer() {
            canvas.spotlight = Some(vertex);
        }
        if response.clicked() {
            canvas.select(Selection::Vertex(vertex), outlines);
        }
        response.rect
    }

    fn header(&self, ui: &mut Ui, outlines: &mut Outlines) {
        let id = self.corner.id;
        let Some((at, mut enriched)) = outline::get(outlines, id).map(|vertex| (vertex.at, vertex.enriched)) else {
            return;
        };
        let name = |ui: &mut Ui| {
            let (rect, _) = ui.allocate_exact_size(vec2(13.0, 13.0), Sense::hover());
            ui.painter().circle_stroke(rect.center(), 5.0, Stroke::new(2.2, self.colour));
            widgets::heading(ui, &text::item("Vertex", id));
            ui.add(egui::Label::new(egui::RichText::new(text::point(at)).size(12.0).weak()).truncate());
        };
        Sides::new().shrink_left().show(ui, name, |ui| {
            if self.study.method().is_enriched() {
                widgets::switch(ui, &mut enriched, &format!("Enrich vertex {id}"))
                    .on_hover_text("Whether the network is given this corner's singular functions");
            }
        });
        outlines[id.outline][id.index].enriched = enriched;
    }

    fn reason(&self) -> &'static str {
        match (!self.corner.is_mixed(), self.corner.angle == std::f64::consts::TAU) {
            (true, true) => "A crack's tip: $λ = π/ω$ is below 1.",
            (true, false) => "Re-entrant, so $λ = π/ω$ is below 1.",
            (false, _) => "The condition changes at more than 90°, so $λ = π/(2ω)$ is below 1.",
        }
    }

    fn terms(&self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let solved = self.study.solved().map(|solved| &solved.answer);
        let network = self.study.training.as_ref().and_then(|training| training.at(self.study.look.moment));
        for (term, function) in self.corner.singular_functions().iter().enumerate() {
            ui.add_space(3.0);
            let formula = format!("$γ {}$", text::singular_function(function));
            ui.label(text::typeset(&formula, 17.0, palette.ink)).on_hover_text(
                "The term that the solution has here. r is the distance from the vertex, \
                 and θ runs counter-clockwise through the domain from the first edge.",
            );

            let view = self.study.look.view;
            let whose = match self.study.solved().map(|solved| &solved.answer.solution.problem) {
                Some(problem) if problem.equation.is_eigen() => format!("Solve, mode {}", view.mode + 1),
                Some(problem) if problem.extent != Extent::Plane => {
                    format!("Solve, at $z$ = {}", notation::short(view.z, 3))
                }
                _ => "Direct solve".into(),
            };
            let direct =
                solved.and_then(|answer| Some(answer.solution.gamma(self.term(&answer.solution, term)?, view)));
            gamma_row(ui, &whose, direct.unwrap_or(Gamma::unmeasured(f64::NAN)));
            if let Some((solution, k)) = network.and_then(|(_, solution)| Some((solution, self.term(solution, term)?)))
            {
                // A run's γ is shown as it is, however wrong, with the digits that tell it from the direct solve's.
                let shown = |value: f64| Gamma { value, error: solution.gamma(k, view).error.min(0.002 * value.abs()) };
                gamma_row(ui, "Extracted from the run", shown(solution.gamma(k, view).value));
                if let Some(trained) = solution.intensities[k].trained {
                    gamma_row(ui, "Trained", shown(trained));
                }
            }
        }
    }

    /// The place of this corner's `term`-th intensity among those of a solution.
    fn term(&self, solution: &Solution, term: usize) -> Option<usize> {
        let here = |&k: &usize| solution.problem.domain.corners[solution.intensities[k].corner].id == self.corner.id;
        (0..solution.intensities.len()).filter(here).nth(term)
    }
}

fn gamma_row(ui: &mut Ui, whose: &str, gamma: Gamma) {
    let sign = if gamma.significant().0 == 0.0 { "≈" } else { "=" };
    let value = text::body(ui, &format!("$γ$ {sign} {}", text::gamma(gamma, 8)));
    Sides::new().show(ui, |ui| widgets::remark(ui, whose), |ui| ui.label(value));
}
