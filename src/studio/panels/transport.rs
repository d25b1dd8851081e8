//! The controls of training in the top bar: Train, how to train, and the race.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{
    Color32, ComboBox, PopupCloseBehavior, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo,
    vec2,
};
use strum::VariantArray;

use crate::io::Case;
use crate::numerics::train::{Enrichment, Method, Plan, Recipe};
use crate::studio::controls::Controls;
use crate::studio::forms::{COUNTED_STEPS, RaceForm, RaceLimit, can_race};
use crate::studio::number::NumberField;
use crate::studio::state::{Command, Hidden};
use crate::studio::study::{Playback, Study, watched};
use crate::studio::theme::Palette;
use crate::studio::{theme, widgets};

/// Each recipe with its name, its short name and what it means.
const WAYS: [(Recipe, &str, &str, &str); 3] = [
    (
        Recipe::Staged,
        "Watch it learn",
        "Watch",
        "Three phases: Adam moves γ from zero, L-BFGS follows, and Newton wins the last digits",
    ),
    (
        Recipe::Newton,
        "As fast as possible",
        "Fast",
        "The whole series is fitted at once, and Newton's method trains the network",
    ),
    (
        Recipe::Paper,
        "As in the paper",
        "Paper",
        "Adam and L-BFGS, with a cut-off. Unless the solution was built from that cut-off, γ will drop out",
    ),
];

impl RaceForm {
    fn show(&mut self, ui: &mut Ui, case: &Case, controls: &mut Controls) {
        ui.spacing_mut().interact_size.y = 22.0;
        let mut methods = self.methods(case);
        widgets::heading(ui, "Who races");
        for &method in Method::VARIANTS
            .iter()
            .filter(|&&method| can_race(case, method))
        {
            let mut chosen = methods.contains(&method);
            let checkbox = ui.add_enabled(
                !chosen || methods.len() > 2,
                egui::Checkbox::new(&mut chosen, case.title_of(method)),
            );
            if checkbox
                .on_disabled_hover_text("A race needs two: choose another first")
                .changed()
            {
                methods.retain(|&other| other != method);
                methods.extend(chosen.then_some(method));
                methods.sort_by_key(|&method| method as usize);
                self.methods = Some(methods.clone());
            }
        }
        widgets::heading(ui, "For how long each");
        ui.radio_value(
            &mut self.limit,
            RaceLimit::Usual,
            "3 seconds, or all its phases",
        );
        ui.radio_value(
            &mut self.limit,
            RaceLimit::Counted,
            format!("{COUNTED_STEPS} steps, or all its phases"),
        );
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.limit, RaceLimit::Seconds, "Seconds");
            let seconds = ui
                .add(NumberField::new(&mut self.seconds, 0.1).range(0.1..=3600.0))
                .accessible_name("Seconds of the race");
            self.limit = if seconds.changed() {
                RaceLimit::Seconds
            } else {
                self.limit
            };
        });
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.limit, RaceLimit::Steps, "Steps");
            let steps = ui
                .add(NumberField::new(&mut self.steps, 0.25).range(1..=1_000_000))
                .accessible_name("Steps of the race");
            self.limit = if steps.changed() {
                RaceLimit::Steps
            } else {
                self.limit
            };
        });
        if case.settings.recipe.is_none() {
            ui.checkbox(&mut self.in_phases, "Watch them learn")
                .on_hover_text("In three phases, and not as fast as possible");
        }
        if ui
            .add_enabled(
                !controls.disabled.contains(&Command::Race),
                egui::Button::new("Start the race"),
            )
            .clicked()
        {
            controls.asked.push(Command::Race);
            ui.close();
        }
    }
}

pub(super) struct Transport<'a> {
    pub(super) case: &'a mut Case,
    pub(super) study: &'a Study,
    pub(super) race: &'a mut RaceForm,
    pub(super) controls: &'a mut Controls,
}

impl Transport<'_> {
    pub(super) fn show(&mut self, ui: &mut Ui) {
        let label = match self.study.playback() {
            Some(Playback::Playing) => "Pause",
            Some(Playback::Paused)
                if self
                    .study
                    .training
                    .as_ref()
                    .is_some_and(|run| !run.is_untrained()) =>
            {
                "Resume"
            }
            _ => Command::Train.label(),
        };
        let is_tight = ui.available_width() < 520.0;
        if is_tight {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().button_padding.x = 4.0;
        }
        self.controls.control(ui, Command::Train, |ui| {
            train_button(ui, label, if is_tight { 90.0 } else { 108.0 })
        });
        self.way(ui, is_tight);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.x = 1.0;
            self.controls.button(ui, Command::Race);
            let stays = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
            let (menu, _) = MenuButton::new("▾")
                .config(stays)
                .ui(ui, |ui| self.race.show(ui, self.case, self.controls));
            menu.accessible_name("Set the race up")
                .on_hover_text("Choose who races, and for how long");
        });
        // The error comes first where there is no room for all.
        for command in [Command::Reset, Command::Step]
            .into_iter()
            .take((ui.available_width() / 60.0 - 1.0) as usize)
            .rev()
        {
            if self.study.training.is_some() {
                self.controls.button(ui, command);
            }
        }
        self.figures(ui);
    }

    /// The one plain choice of how to train.
    fn way(&mut self, ui: &mut Ui, is_tight: bool) {
        let Plan {
            recipe: present,
            method,
            ..
        } = watched(self.case).plan();
        if !method.has_recipes() {
            return;
        }
        let (_, name, short, meaning) = WAYS
            .into_iter()
            .find(|way| way.0 == present)
            .unwrap_or(WAYS[0]);
        let menu = ComboBox::from_id_salt("way").width(if is_tight { 60.0 } else { 140.0 });
        let chosen = menu
            .selected_text(if is_tight { short } else { name })
            .show_ui(ui, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                for (recipe, name, _, meaning) in WAYS {
                    if ui
                        .selectable_label(recipe == present, name)
                        .on_hover_text(meaning)
                        .clicked()
                    {
                        let settings = &mut self.case.settings;
                        // Watching is what the window does unasked, so the file need not say it.
                        settings.recipe = Some(recipe).filter(|&recipe| recipe != Recipe::Staged);
                        settings.enrichment =
                            (recipe == Recipe::Paper).then_some(Enrichment::Cutoff);
                    }
                }
            });
        chosen
            .response
            .accessible_name("How to train")
            .on_hover_text(meaning);
    }

    fn figures(&self, ui: &mut Ui) {
        let Some(now) = self
            .study
            .training
            .as_ref()
            .and_then(|training| training.at(self.study.look.moment))
            .map(|(now, _)| now)
        else {
            return;
        };
        let palette = Palette::of(ui);
        for (name, value) in [
            ("Iteration", now.iteration.to_string()),
            ("Time", format!("{:.1} s", now.seconds)),
            (
                "Error",
                if self.study.look.hides(Hidden::Plots) {
                    "?".into()
                } else {
                    self.study.written_error(now.error)
                },
            ),
        ]
        .into_iter()
        .skip(3 - ((ui.available_width() / 78.0) as usize).min(3))
        {
            let (rect, response) = ui.allocate_exact_size(vec2(70.0, 32.0), Sense::hover());
            response
                .widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{name} {value}")));
            let painter = ui.painter();
            let inset = vec2(14.0, 0.0);
            painter.text(
                rect.left_top() + inset,
                egui::Align2::LEFT_TOP,
                name,
                egui::FontId::proportional(10.5),
                palette.weak,
            );
            painter.text(
                rect.left_bottom() + inset,
                egui::Align2::LEFT_BOTTOM,
                value,
                theme::bold(15.0),
                palette.ink,
            );
        }
    }
}

fn train_button(ui: &mut Ui, label: &str, width: f32) -> Response {
    let (rect, response) = ui.allocate_exact_size(vec2(width, 32.0), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    let palette = Palette::of(ui);
    let painter = ui.painter();
    let lit = response.hovered() || response.has_focus();
    painter.rect_filled(
        rect,
        16,
        palette
            .accent
            .lerp_to_gamma(palette.ink, if lit { 0.25 } else { 0.0 }),
    );
    let ink: Color32 = palette.paper;
    let galley = painter.layout_no_wrap(label.into(), theme::bold(14.5), ink);
    let icon = rect.center() - vec2(galley.size().x / 2.0 + 5.0, 0.0);
    if label == "Pause" {
        for shift in [-3.0, 3.0] {
            painter.rect_filled(
                Rect::from_center_size(icon + vec2(shift, 0.0), vec2(3.5, 12.0)),
                1,
                ink,
            );
        }
    } else {
        let corners = [vec2(-5.0, -6.0), vec2(6.0, 0.0), vec2(-5.0, 6.0)];
        painter.add(egui::Shape::convex_polygon(
            corners.map(|corner| icon + corner).into(),
            ink,
            Stroke::NONE,
        ));
    }
    painter.galley(icon + vec2(13.0, -galley.size().y / 2.0), galley, ink);
    response
}
