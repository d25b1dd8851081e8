//! These controls in the top bar start a training or a race, and choose how to train.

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

/// A way is a recipe, as the top bar offers it.
#[derive(Clone, Copy)]
struct Way {
    recipe: Recipe,
    name: &'static str,
    /// A narrow window shows this in place of the name.
    short_name: &'static str,
    meaning: &'static str,
}

const WAYS: [Way; 3] = [
    Way {
        recipe: Recipe::Staged,
        name: "Watch it learn",
        short_name: "Watch",
        meaning: "Three phases: Adam moves γ from zero, L-BFGS follows, and Newton wins the last \
            digits",
    },
    Way {
        recipe: Recipe::Newton,
        name: "As fast as possible",
        short_name: "Fast",
        meaning: "The whole series is fitted at once, and Newton's method trains the network",
    },
    Way {
        recipe: Recipe::Paper,
        name: "As in the paper",
        short_name: "Paper",
        meaning: "Adam and L-BFGS, with a cut-off. Unless the solution was built from that \
            cut-off, γ will drop out",
    },
];

impl RaceForm {
    fn choose_methods(&mut self, ui: &mut Ui, case: &Case) {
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
    }

    fn choose_limit(&mut self, ui: &mut Ui) {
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
            if seconds.changed() {
                self.limit = RaceLimit::Seconds;
            }
        });
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.limit, RaceLimit::Steps, "Steps");
            let steps = ui
                .add(NumberField::new(&mut self.steps, 0.25).range(1..=1_000_000))
                .accessible_name("Steps of the race");
            if steps.changed() {
                self.limit = RaceLimit::Steps;
            }
        });
    }

    fn show(&mut self, ui: &mut Ui, case: &Case, controls: &mut Controls) {
        ui.spacing_mut().interact_size.y = 22.0;
        self.choose_methods(ui, case);
        self.choose_limit(ui);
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
        let fitting = (ui.available_width() / 60.0 - 1.0) as usize;
        if self.study.training.is_some() {
            let commands = [Command::Reset, Command::Step].into_iter().take(fitting);
            for command in commands.rev() {
                self.controls.button(ui, command);
            }
        }
        self.figures(ui);
    }

    /// Shows the one plain choice of how to train.
    fn way(&mut self, ui: &mut Ui, is_tight: bool) {
        let Plan {
            recipe: present,
            method,
            ..
        } = watched(self.case).plan();
        if !method.has_recipes() {
            return;
        }
        let way = WAYS
            .into_iter()
            .find(|way| way.recipe == present)
            .unwrap_or(WAYS[0]);
        let menu = ComboBox::from_id_salt("way").width(if is_tight { 60.0 } else { 140.0 });
        let chosen = menu
            .selected_text(if is_tight { way.short_name } else { way.name })
            .show_ui(ui, |ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                for Way {
                    recipe,
                    name,
                    meaning,
                    ..
                } in WAYS
                {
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
            .on_hover_text(way.meaning);
    }

    /// Shows the iteration, the time and the error. Where there is no room for all, the first go.
    fn figures(&self, ui: &mut Ui) {
        let Some((now, _)) = self.study.present_moment() else {
            return;
        };
        let error = if self.study.look.hides(Hidden::Plots) {
            "?".into()
        } else {
            self.study.written_error(now.error)
        };
        let figures = [
            ("Iteration", now.iteration.to_string()),
            ("Time", format!("{:.1} s", now.seconds)),
            ("Error", error),
        ];
        let fitting = (ui.available_width() / 78.0) as usize;
        for (name, value) in &figures[figures.len().saturating_sub(fitting)..] {
            figure(ui, name, value);
        }
    }
}

/// Shows a number in bold, under its name.
fn figure(ui: &mut Ui, name: &str, value: &str) {
    let palette = Palette::of(ui);
    let (rect, response) = ui.allocate_exact_size(vec2(70.0, 32.0), Sense::hover());
    response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{name} {value}")));
    let painter = ui.painter();
    let above = rect.left_top() + vec2(14.0, 0.0);
    let below = rect.left_bottom() + vec2(14.0, 0.0);
    let small = egui::FontId::proportional(10.5);
    let large = theme::bold(15.0);
    painter.text(above, egui::Align2::LEFT_TOP, name, small, palette.weak);
    painter.text(below, egui::Align2::LEFT_BOTTOM, value, large, palette.ink);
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
