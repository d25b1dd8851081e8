//! This panel shows a card for each singular corner.

use std::f64::consts::TAU;

use egui::{Align2, Color32, Rect, Sense, Sides, Stroke, Ui, UiBuilder, vec2};

use crate::math::{Measured, Point};
use crate::notation;
use crate::numerics::solution::Solution;
use crate::physics::Kind;
use crate::physics::diffusion::SingularFunction;
use crate::physics::diffusion::{Corner, Domain, Extent, Outline, Vertex};
use crate::physics::elasticity::Williams;
use crate::studio::canvas::mechanics::{self, CrackTip};
use crate::studio::canvas::{Canvas, is_tabbing};
use crate::studio::outline::Outlines;
use crate::studio::state::{Hidden, Selection, Tool};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::viewer::corner_name;
use crate::studio::{outline, text, widgets};

pub(in crate::studio) fn show(
    ui: &mut Ui,
    outlines: &mut Outlines,
    study: &Study,
    canvas: &mut Canvas,
) {
    let reveal = canvas.reveal.take();
    let domain = study.domain.as_ref();
    let Some(domain) = domain.filter(|_| canvas.tool != Tool::Outline) else {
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
    let reveal = reveal.map(|vertex| corner_name(domain, outlines, vertex));
    let selected = canvas.selection.vertex();
    let selected = selected.map(|vertex| corner_name(domain, outlines, vertex));
    let jumps = study.jumps();
    let singular: Vec<&Corner> = domain
        .corners
        .iter()
        .filter(|corner| corner.is_singular())
        .collect();
    let only_jumps = jumps.iter().filter(|corner| !corner.is_singular());
    let has_caveats = domain.corners.iter().any(|corner| corner.caveat.is_some());
    let heading = match singular.len() + only_jumps.count() {
        0 if has_caveats => "Singular corners".into(),
        0 => "No singular corners".into(),
        1 => "1 singular corner".into(),
        count => format!("{count} singular corners"),
    };
    widgets::heading(ui, &heading);
    if singular.is_empty() && jumps.is_empty() && !has_caveats {
        let advice = match study.kind() {
            Kind::Elastic => {
                "To make one, cut a crack or a notch, or let a clamped edge meet a free one."
            }
            Kind::Stokes => "To make one, open an angle past 180°.",
            _ => {
                "To make one, open an angle past 180°, or let a Dirichlet edge meet a Neumann edge \
                  at more than 90°."
            }
        };
        widgets::remark(ui, advice);
    }
    let mut ranked: Vec<_> = singular.into_iter().enumerate().collect();
    // A solid lists its worst corner first, since a clamped edge brings two mild ones with it.
    ranked.sort_by_key(|(_, corner)| {
        let exponent = corner
            .williams
            .as_ref()
            .map(|williams| (1e6 * williams.leading.re).round() as u32);
        (exponent, corner.id)
    });
    for (rank, corner) in ranked {
        // A card out of sight only takes up the height that it last had. To scroll to one, the
        // true heights are needed, and Tab reaches only what is laid out.
        let id = ui.make_persistent_id(("card", corner.id));
        let height = ui.data(|data| data.get_temp(id)).unwrap_or(140.0);
        let mut rect = Rect::from_min_size(ui.cursor().min, vec2(ui.available_width(), height));
        if ui.is_rect_visible(rect) || reveal.is_some() || is_tabbing(ui.ctx()) {
            let card = Card {
                domain,
                corner,
                study,
                colour: Palette::of(ui).series(rank),
                is_selected: selected == Some(corner.id),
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
    name_jumps(ui, &jumps, study.kind());
    name_eddies(ui, domain);
    name_caveats(ui, domain);
    if domain.wells().next().is_some() {
        widgets::remark(
            ui,
            "At a point source $u$ itself has no bound: it grows like $log r$.",
        );
    }
}

/// Gives a corner's angle and conditions in words.
pub(super) fn wedge(domain: &Domain, corner: &Corner) -> String {
    let degrees = notation::short(corner.angle.to_degrees(), 5);
    let Some(flanks) = corner.flanks else {
        return "Inside the domain".into();
    };
    let [first, last] = flanks.map(|flank| {
        if domain.is_axis(flank.edge) {
            "axis"
        } else {
            flank.condition.title()
        }
    });
    format!("$ω = {degrees}°$, {first}–{last}")
}

/// Says of each corner whose exponents are not listed why that is.
fn name_caveats(ui: &mut Ui, domain: &Domain) {
    for corner in &domain.corners {
        if let Some(caveat) = corner.caveat {
            let name = text::item("Vertex", corner.id);
            widgets::remark(ui, &format!("{name}: {}", caveat.sentence()));
        }
    }
}

/// Shows a card for the corners of a flow that have eddies. Corners that are alike share one.
fn name_eddies(ui: &mut Ui, domain: &Domain) {
    let mut groups: Vec<(String, String, Vec<String>)> = Vec::new();
    for corner in &domain.corners {
        let Some(words) = mechanics::eddies_in_words(corner) else {
            continue;
        };
        let place = corner.id.to_string();
        match groups.iter_mut().find(|(_, known, _)| *known == words) {
            Some((.., places)) => places.push(place),
            None => groups.push((wedge(domain, corner), words, vec![place])),
        }
    }
    for (wedge, words, places) in groups {
        widgets::card(ui).show(ui, |ui| {
            ui.take_available_width();
            ui.spacing_mut().item_spacing.y = 3.0;
            let noun = if places.len() == 1 {
                "vertex"
            } else {
                "vertices"
            };
            widgets::heading(ui, &format!("Eddies at {noun} {}", places.join(", ")));
            ui.label(text::typeset(&wedge, 12.5, Palette::of(ui).ink));
            widgets::remark(ui, &words);
        });
    }
}

/// Names the vertices at which the Dirichlet data jumps.
fn name_jumps(ui: &mut Ui, jumps: &[&Corner], kind: Kind) {
    let places: Vec<String> = jumps.iter().map(|corner| corner.id.to_string()).collect();
    if !places.is_empty() {
        let noun = if places.len() == 1 {
            "vertex"
        } else {
            "vertices"
        };
        let list = places.join(", ");
        if kind.is_mechanical() {
            let words = format!(
                "The given $u$ jumps at {noun} {list}, so the stress grows like $1/r$ there."
            );
            widgets::remark(ui, &words);
            return;
        }
        widgets::remark(
            ui,
            &format!(
                "The Dirichlet data jumps at {noun} {list}. There $u$ has a term in $θ$, and \
                 $|∇u|$ grows like $1/r$."
            ),
        );
    }
}

struct Card<'a> {
    domain: &'a Domain,
    corner: &'a Corner,
    study: &'a Study,
    colour: Color32,
    is_selected: bool,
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
        if self.is_selected {
            frame.stroke.color = Palette::of(ui).accent;
        }
        let scope = ui.scope_builder(UiBuilder::new().id_salt(id).sense(Sense::click()), |ui| {
            frame.show(ui, |ui| {
                ui.take_available_width();
                ui.spacing_mut().item_spacing.y = 3.0;
                ui.spacing_mut().interact_size.y = 18.0;
                self.header(ui, outlines);
                let wedge = wedge(self.domain, self.corner);
                ui.label(text::typeset(&wedge, 12.5, Palette::of(ui).ink));
                let reason = widgets::remark(ui, &self.reason());
                if let Some(note) = self.robin_note(outlines) {
                    reason.on_hover_text(text::body(ui, &note));
                }
                if let Some(note) = self.freezing_note() {
                    widgets::remark(ui, note);
                }
                match &self.corner.williams {
                    Some(williams) => self.factors(ui, williams),
                    None => self.terms(ui),
                }
                let method = self.study.method();
                if !method.is_enriched() {
                    let words = format!("{} is not given this function.", method.title());
                    widgets::remark(ui, &words);
                }
            });
        });
        let response = scope.response;
        let name = format!("Card of vertex {vertex}");
        response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::Group, true, &name));
        widgets::mark_focus(ui, &response);
        if response.contains_pointer() || response.has_focus() {
            canvas.spotlight = Some(vertex);
        }
        if response.clicked() {
            canvas.select(Selection::Vertex(vertex), outlines);
        }
        response.rect
    }

    /// Says within what distance a Robin edge acts as a Neumann edge.
    fn robin_note(&self, outlines: &Outlines) -> Option<String> {
        if self.corner.transfer() <= 0.0 {
            return None;
        }
        let reach = notation::short(self.domain.scale / self.corner.transfer(), 2);
        let is_uniform = outlines.iter().all(Outline::is_uniform);
        let k = if is_uniform { "1" } else { "k" };
        Some(format!(
            "Robin acts as Neumann well within ${k}/α = {reach}$ of the vertex."
        ))
    }

    fn header(&self, ui: &mut Ui, outlines: &mut Outlines) {
        let id = self.corner.id;
        let Some(&Vertex {
            at, mut enriched, ..
        }) = outline::get(outlines, id)
        else {
            return;
        };
        Sides::new().shrink_left().show(
            ui,
            |ui| self.name(ui, at),
            |ui| {
                if self.study.method().is_enriched() {
                    let meaning = "Whether the network is given this corner's singular functions";
                    widgets::switch(ui, &mut enriched, &format!("Enrich vertex {id}"))
                        .on_hover_text(meaning);
                }
            },
        );
        outlines[id.outline][id.index].enriched = enriched;
    }

    /// Shows the corner's ring, its number and where it is.
    fn name(&self, ui: &mut Ui, at: Point) {
        let (rect, _) = ui.allocate_exact_size(vec2(13.0, 13.0), Sense::hover());
        let stroke = Stroke::new(2.2, self.colour);
        ui.painter().circle_stroke(rect.center(), 5.0, stroke);
        widgets::heading(ui, &text::item("Vertex", self.corner.id));
        let place = egui::RichText::new(text::point(at)).size(12.0).weak();
        ui.add(egui::Label::new(place).truncate());
    }

    /// Says why the corner is singular.
    fn reason(&self) -> String {
        let corner = self.corner;
        if let Some(williams) = &corner.williams {
            return mechanics::reason(corner, williams, self.study.kind() == Kind::Stokes);
        }
        if corner.is_conical() {
            let as_wedge = notation::short(corner.exponent_as_wedge(), 4);
            return format!(
                "A conical point, since it lies on the axis. A wedge of the same outline would \
                 have $λ$ = {as_wedge}."
            );
        }
        if corner.is_stretched() && !corner.joins_materials() {
            let frozen = notation::short(corner.frozen_angle().to_degrees(), 5);
            let bound = if corner.is_mixed() { 90 } else { 180 };
            return format!(
                "The matrix $k$ makes this angle act as one of {frozen}°, and $λ$ is {bound}° \
                 divided by that."
            );
        }
        let reason = if corner.is_stretched() {
            "Two materials meet here, and a matrix $k$ changes the angle that each takes up."
        } else if corner.joins_materials() {
            "Two materials meet here, which can make the slope unbounded."
        } else if corner.is_mixed() {
            "The condition changes at more than 90°, so $λ = π/(2ω)$ is below 1."
        } else if corner.angle == TAU {
            "A crack's tip: $λ = π/ω$ is below 1."
        } else {
            "Re-entrant, so $λ = π/ω$ is below 1."
        };
        reason.into()
    }

    /// Says what stands for the equation close to the vertex, if that is not the equation itself.
    fn freezing_note(&self) -> Option<&'static str> {
        let corner = self.corner;
        let solved = self.study.solved();
        let problem = solved.map(|solved| &solved.answer.solution.problem);
        // While a vertex is dragged, the solved problem may be a step behind the card.
        let varies = problem.is_some_and(|problem| {
            let mut corners = problem.domain.corners.iter();
            corners.any(|own| own.id == corner.id && problem.has_varying_conductivity_at(own))
        });
        if corner.follows_u && solved.is_none() {
            Some(
                "$λ$ depends on $u$ at the vertex. With no solution, it is that of the starting $u$.",
            )
        } else if corner.follows_u {
            Some(
                "$k$ is frozen at the $u$ that the solve finds at the vertex, so $λ$ depends on the data.",
            )
        } else if varies {
            Some("$k$ varies, but only its value at the vertex counts for $λ$.")
        } else if self.domain.is_revolved() && !corner.is_conical() {
            Some("Revolved, it is a circular edge, which close up is a wedge.")
        } else {
            None
        }
    }

    fn terms(&self, ui: &mut Ui) {
        let meaning = if self.corner.is_stretched() {
            "The term that the solution has here. r and θ are polar coordinates round the vertex, \
             in the plane that is stretched until k is the same in all directions."
        } else if self.corner.is_conical() {
            "The term that the solution has here. r is the distance from the vertex, and θ is the \
             angle from the axis. P is the Legendre function of the degree λ."
        } else {
            "The term that the solution has here. r is the distance from the vertex, and θ runs \
             counter-clockwise through the domain from the first edge, or round an inner point \
             from the x axis."
        };
        for (term, function) in self.corner.singular_functions().iter().enumerate() {
            ui.add_space(3.0);
            let formula = format!("$γ {}$", text::singular_function(function));
            ui.label(text::typeset(&formula, 17.0, Palette::of(ui).ink))
                .on_hover_text(meaning);
            if self.corner.joins_materials() {
                self.profile(ui, function.exponent);
            }
            self.gamma_of_solve(ui, term);
            self.gammas_of_run(ui, term, "$γ$");
        }
    }

    /// Shows each exponent of a solid or a flow with its K, and then what is known of a crack.
    fn factors(&self, ui: &mut Ui, williams: &Williams) {
        let solution = self.study.solved().map(|solved| &*solved.answer.solution);
        let mut last_exponent = String::new();
        let functions = williams
            .functions
            .iter()
            .zip(self.corner.singular_functions());
        for (term, (own, function)) in functions.enumerate() {
            let imaginary = own.exponent.im;
            let exponent = format!(
                "$λ = {}$",
                text::exponent(&SingularFunction {
                    imaginary,
                    ..function
                })
            );
            if exponent != last_exponent {
                ui.add_space(3.0);
                ui.label(text::typeset(&exponent, 17.0, Palette::of(ui).ink))
                    .on_hover_text(
                        "Near the vertex the stress goes as K times r to the power λ − 1.",
                    );
                last_exponent = exponent;
            }
            let factor = solution.and_then(|solution| {
                Some(solution.gamma(self.term(solution, term)?, self.study.look.view))
            });
            let symbol = text::factor(own.loading);
            factor_row(ui, symbol, factor);
            self.gammas_of_run(ui, term, symbol);
        }
        if let Some(tip) = solution.and_then(|solution| CrackTip::of(solution, self.corner.id)) {
            factor_row(ui, "$T$", tip.t_stress);
            if let Some(fate) = tip.fate() {
                widgets::remark(ui, &fate);
            }
        }
    }

    fn gamma_of_solve(&self, ui: &mut Ui, term: usize) {
        let view = self.study.look.view;
        let solution = self.study.solved().map(|solved| &solved.answer.solution);
        let whose = match solution.map(|solution| &solution.problem) {
            Some(problem) if problem.equation.is_eigen() => {
                format!("Solve, mode {}", view.mode + 1)
            }
            Some(problem) if problem.extent != Extent::Plane => {
                format!("Solve, at $z$ = {}", notation::short(view.z, 3))
            }
            _ => "Direct solve".into(),
        };
        let gamma =
            solution.and_then(|solution| Some(solution.gamma(self.term(solution, term)?, view)));
        gamma_row(
            ui,
            &whose,
            "$γ$",
            gamma.unwrap_or(Measured::unmeasured(f64::NAN)),
        );
    }

    fn gammas_of_run(&self, ui: &mut Ui, term: usize, symbol: &str) {
        let Some((_, solution)) = self.study.present_moment() else {
            return;
        };
        let Some(k) = self.term(solution, term) else {
            return;
        };
        let extracted = solution.gamma(k, self.study.look.view);
        let rows = [
            (
                if self.corner.williams.is_some() {
                    "Extracted"
                } else {
                    "Extracted from the run"
                },
                Some(extracted.value),
            ),
            ("Trained", solution.intensities[k].trained),
        ];
        for (whose, value) in rows {
            let Some(value) = value else { continue };
            // A run's γ is shown as it is, however wrong, with the digits that tell it from the
            // direct solve's.
            let error = extracted.error.min(0.002 * value.abs());
            gamma_row(ui, whose, symbol, Measured { value, error });
        }
    }

    /// Plots φ against θ, over bands that are darker for better conductors.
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
        self.material_bands(ui, plot);
        let axis = Stroke::new(1.0, palette.line);
        painter.hline(plot.x_range(), plot.center().y, axis);
        let mut points = Vec::new();
        for k in 0..=180 {
            let theta = corner.angle * f64::from(k) / 180.0;
            let (phi, _) = corner.profile(exponent, theta);
            let y = plot.center().y - 0.44 * plot.height() * phi as f32;
            points.push(egui::pos2(self.x_of_angle(plot, theta), y));
        }
        painter.line(points, Stroke::new(1.8, self.colour));
        let end = format!("{}°", notation::short(corner.angle.to_degrees(), 3));
        for (align, label) in [(Align2::LEFT_BOTTOM, "0°"), (Align2::RIGHT_BOTTOM, &end)] {
            let font = egui::FontId::proportional(10.5);
            painter.text(align.pos_in_rect(&rect), align, label, font, palette.weak);
        }
    }

    fn x_of_angle(&self, plot: Rect, theta: f64) -> f32 {
        egui::lerp(plot.x_range(), (theta / self.corner.angle) as f32)
    }

    fn material_bands(&self, ui: &Ui, plot: Rect) {
        let corner = self.corner;
        for sector in &corner.sectors {
            let share = corner.share_of_contrast(sector);
            let strength = 0.06 + 0.2 * share as f32;
            let colour = Palette::of(ui).weak.gamma_multiply(strength);
            // A sector that reaches past a full turn comes back in at the left.
            for turn in [0.0, TAU] {
                let [from, to] = [sector.from, sector.from + sector.angle]
                    .map(|theta| self.x_of_angle(plot, (theta - turn).clamp(0.0, corner.angle)));
                let band = Rect::from_x_y_ranges(from..=to, plot.y_range());
                ui.painter().rect_filled(band, 0, colour);
            }
        }
    }

    /// Returns the place of this corner's `term`-th intensity among those of a solution.
    fn term(&self, solution: &Solution, term: usize) -> Option<usize> {
        let corners = &solution.problem.domain.corners;
        (0..solution.intensities.len())
            .filter(|&k| corners[solution.intensities[k].corner].id == self.corner.id)
            .nth(term)
    }
}

fn gamma_row(ui: &mut Ui, whose: &str, symbol: &str, gamma: Measured) {
    let sign = if gamma.significant().0 == 0.0 {
        "≈"
    } else {
        "="
    };
    let value = text::body(ui, &format!("{symbol} {sign} {}", text::measured(gamma, 8)));
    Sides::new().show(ui, |ui| widgets::remark(ui, whose), |ui| ui.label(value));
}

/// Shows a number of the direct solve, with its error.
fn factor_row(ui: &mut Ui, symbol: &str, number: Option<Measured>) {
    let number = number.unwrap_or(Measured::unmeasured(f64::NAN));
    let sign = if number.significant().0 == 0.0 {
        "≈"
    } else {
        "="
    };
    let value = text::body(
        ui,
        &format!("{symbol} {sign} {}", text::measured(number, 10)),
    );
    let error = if number.error.is_finite() {
        format!(
            "± {}",
            notation::scientific(notation::rounded_up(number.error), 1)
        )
    } else {
        String::new()
    };
    Sides::new().show(
        ui,
        |ui| ui.label(value),
        |ui| {
            widgets::remark(ui, &error)
                .on_hover_text("The direct solve's estimate of its own error")
        },
    );
}
