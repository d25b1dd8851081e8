//! A card for each singular corner.

use egui::{Color32, Rect, Sense, Sides, Stroke, Ui, UiBuilder, vec2};

use crate::model::{Corner, Extent, Outline};
use crate::notation;
use crate::numerics::solution::{Measured, Solution};
use crate::studio::canvas::Canvas;
use crate::studio::outline::Outlines;
use crate::studio::state::{Hidden, Selection, Tool};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text, widgets};

pub(in crate::studio) fn show(
    ui: &mut Ui,
    outlines: &mut Outlines,
    study: &Study,
    canvas: &mut Canvas,
) {
    canvas.spotlight = None;
    let reveal = canvas.reveal.take();
    let Some(domain) = study
        .domain
        .as_ref()
        .filter(|_| canvas.tool != Tool::Outline)
    else {
        widgets::heading(ui, "Singular corners");
        widgets::remark(
            ui,
            "They are listed here once the outline and its edges are valid.",
        );
        return;
    };
    if study.look.hides(Hidden::Corners) {
        widgets::heading(ui, "Singular corners");
        widgets::remark(ui, "The lesson hides them until this step is done.");
        return;
    }
    let jumps = study.jumps();
    let singular: Vec<&Corner> = domain
        .corners
        .iter()
        .filter(|corner| corner.is_singular())
        .collect();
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
            let card = Card {
                corner,
                study,
                colour: Palette::of(ui).series(rank),
            };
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
    if domain.wells().next().is_some() {
        widgets::remark(
            ui,
            "At a point source $u$ itself has no bound: it grows like $log r$.",
        );
    }
}

/// A corner's angle and conditions.
pub(super) fn wedge(corner: &Corner) -> String {
    let degrees = notation::short(corner.angle.to_degrees(), 5);
    match corner.flanks {
        Some([first, last]) => format!(
            "$ω = {degrees}°$, {}–{}",
            first.condition.title(),
            last.condition.title()
        ),
        None => "Inside the domain".into(),
    }
}

/// Names the vertices at which the Dirichlet data jumps.
fn name_jumps(ui: &mut Ui, jumps: &[&Corner]) {
    let places: Vec<String> = jumps.iter().map(|corner| text::tag(corner.id)).collect();
    if !places.is_empty() {
        let noun = if places.len() == 1 {
            "vertex"
        } else {
            "vertices"
        };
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
    fn show(
        &self,
        ui: &mut Ui,
        id: egui::Id,
        outlines: &mut Outlines,
        canvas: &mut Canvas,
    ) -> Rect {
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
                ui.label(text::typeset(
                    &wedge(self.corner),
                    12.5,
                    Palette::of(ui).ink,
                ));
                widgets::remark(ui, self.reason());
                if let Some(domain) = self
                    .study
                    .domain
                    .as_ref()
                    .filter(|_| self.corner.transfer() > 0.0)
                {
                    let reach = notation::short(domain.scale / self.corner.transfer(), 2);
                    let k = if outlines.iter().all(Outline::is_uniform) {
                        "1"
                    } else {
                        "k"
                    };
                    widgets::remark(
                        ui,
                        &format!(
                            "Robin acts as Neumann well within ${k}/α = {reach}$ of the vertex."
                        ),
                    );
                }
                self.terms(ui);
                if !self.study.method().is_enriched() {
                    widgets::remark(
                        ui,
                        &format!(
                            "{} is not given this function.",
                            self.study.method().title()
                        ),
                    );
                }
            });
        });
        let response = scope
            .response
            .accessible_name(format!("Card of vertex {vertex}"));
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
        let Some((at, mut enriched)) =
            outline::get(outlines, id).map(|vertex| (vertex.at, vertex.enriched))
        else {
            return;
        };
        let name = |ui: &mut Ui| {
            let (rect, _) = ui.allocate_exact_size(vec2(13.0, 13.0), Sense::hover());
            ui.painter()
                .circle_stroke(rect.center(), 5.0, Stroke::new(2.2, self.colour));
            widgets::heading(ui, &text::item("Vertex", id));
            ui.add(
                egui::Label::new(egui::RichText::new(text::point(at)).size(12.0).weak()).truncate(),
            );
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
        if self.corner.joins_materials() {
            return "Materials meet here. $φ$ and $kφ′$ must be continuous, which allows a $λ$ below 1.";
        }
        match (
            !self.corner.is_mixed(),
            self.corner.angle == std::f64::consts::TAU,
        ) {
            (true, true) => "A crack's tip: $λ = π/ω$ is below 1.",
            (true, false) => "Re-entrant, so $λ = π/ω$ is below 1.",
            (false, _) => "The condition changes at more than 90°, so $λ = π/(2ω)$ is below 1.",
        }
    }

    fn terms(&self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let solved = self.study.solved().map(|solved| &solved.answer);
        let network = self
            .study
            .training
            .as_ref()
            .and_then(|training| training.at(self.study.look.moment));
        for (term, function) in self.corner.singular_functions().iter().enumerate() {
            ui.add_space(3.0);
            let formula = format!("$γ {}$", text::singular_function(function));
            ui.label(text::typeset(&formula, 17.0, palette.ink)).on_hover_text(
                "The term that the solution has here. r is the distance from the vertex, \
                 and θ runs counter-clockwise through the domain from the first edge, or round an inner point from the x axis.",
            );

            if self.corner.joins_materials() {
                self.profile(ui, function.exponent);
            }
            let view = self.study.look.view;
            let whose = match self
                .study
                .solved()
                .map(|solved| &solved.answer.solution.problem)
            {
                Some(problem) if problem.equation.is_eigen() => {
                    format!("Solve, mode {}", view.mode + 1)
                }
                Some(problem) if problem.extent != Extent::Plane => {
                    format!("Solve, at $z$ = {}", notation::short(view.z, 3))
                }
                _ => "Direct solve".into(),
            };
            let direct = solved.and_then(|answer| {
                Some(
                    answer
                        .solution
                        .gamma(self.term(&answer.solution, term)?, view),
                )
            });
            gamma_row(ui, &whose, direct.unwrap_or(Measured::unmeasured(f64::NAN)));
            if let Some((solution, k)) =
                network.and_then(|(_, solution)| Some((solution, self.term(solution, term)?)))
            {
                // A run's γ is shown as it is, however wrong, with the digits that tell it from the direct solve's.
                let shown = |value: f64| Measured {
                    value,
                    error: solution.gamma(k, view).error.min(0.002 * value.abs()),
                };
                gamma_row(
                    ui,
                    "Extracted from the run",
                    shown(solution.gamma(k, view).value),
                );
                if let Some(trained) = solution.intensities[k].trained {
                    gamma_row(ui, "Trained", shown(trained));
                }
            }
        }
    }

    /// φ against θ, over bands that are darker for better conductors.
    fn profile(&self, ui: &mut Ui, exponent: f64) {
        let corner = self.corner;
        let palette = Palette::of(ui);
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), 66.0), Sense::hover());
        response
            .accessible_name("Angular function")
            .on_hover_text("φ against θ, between −1 and 1. Darker bands conduct better.");
        let plot = rect.with_max_y(rect.bottom() - 14.0);
        let painter = ui.painter();
        let x = |theta: f64| egui::lerp(plot.x_range(), (theta / corner.angle) as f32);
        let least = corner
            .sectors
            .iter()
            .map(|sector| sector.conductivity)
            .fold(f64::INFINITY, f64::min);
        for (sector, turn) in corner
            .sectors
            .iter()
            .flat_map(|sector| [(sector, 0.0), (sector, std::f64::consts::TAU)])
        {
            let [from, to] = [sector.from, sector.from + sector.angle]
                .map(|theta| x((theta - turn).clamp(0.0, corner.angle)));
            let share = (sector.conductivity / least).ln() / corner.contrast().ln().max(1e-9);
            painter.rect_filled(
                Rect::from_x_y_ranges(from..=to, plot.y_range()),
                0,
                palette.weak.gamma_multiply(0.06 + 0.2 * share as f32),
            );
        }
        painter.hline(
            plot.x_range(),
            plot.center().y,
            Stroke::new(1.0, palette.line),
        );
        let point = |theta: f64| {
            egui::pos2(
                x(theta),
                plot.center().y - 0.44 * plot.height() * corner.profile(exponent, theta).0 as f32,
            )
        };
        painter.line(
            (0..=180)
                .map(|k| point(corner.angle * f64::from(k) / 180.0))
                .collect(),
            Stroke::new(1.8, self.colour),
        );
        let font = egui::FontId::proportional(10.5);
        let end = format!("{}°", notation::short(corner.angle.to_degrees(), 3));
        painter.text(
            rect.left_bottom(),
            egui::Align2::LEFT_BOTTOM,
            "0°",
            font.clone(),
            palette.weak,
        );
        painter.text(
            rect.right_bottom(),
            egui::Align2::RIGHT_BOTTOM,
            end,
            font,
            palette.weak,
        );
    }

    /// The place of this corner's `term`-th intensity among those of a solution.
    fn term(&self, solution: &Solution, term: usize) -> Option<usize> {
        let here = |&k: &usize| {
            solution.problem.domain.corners[solution.intensities[k].corner].id == self.corner.id
        };
        (0..solution.intensities.len()).filter(here).nth(term)
    }
}

fn gamma_row(ui: &mut Ui, whose: &str, gamma: Measured) {
    let sign = if gamma.significant().0 == 0.0 {
        "≈"
    } else {
        "="
    };
    let value = text::body(ui, &format!("$γ$ {sign} {}", text::measured(gamma, 8)));
    Sides::new().show(ui, |ui| widgets::remark(ui, whose), |ui| ui.label(value));
}
