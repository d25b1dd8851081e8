//! These controls in the top bar start a training or a race, and choose how to train.

use egui::containers::menu::MenuButton;
use egui::{Color32, Rect, Response, Role, Sense, Stroke, Ui, WidgetInfo, vec2};
use strum::VariantArray;

use super::{method, toolbar};
use crate::io::Case;
use crate::numerics::train::Method;
use crate::studio::controls::Controls;
use crate::studio::forms::{COUNTED_STEPS, RaceForm, RaceLimit, can_race};
use crate::studio::number::NumberField;
use crate::studio::state::{Command, ControlGroup, Hidden};
use crate::studio::study::{Playback, Study};
use crate::studio::theme::Palette;
use crate::studio::viewer::Viewer;
use crate::studio::{theme, widgets};

/// A number in the top bar takes this width.
const FIGURE: f32 = 78.0;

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
    pub(super) viewer: &'a mut Viewer,
    pub(super) controls: &'a mut Controls,
}

impl Transport<'_> {
    pub(super) fn show(&mut self, ui: &mut Ui) {
        let is_tight = ui.available_width() < 600.0;
        if is_tight {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.spacing_mut().button_padding.x = 4.0;
        }
        let has_train = self.viewer.offers(ControlGroup::Train);
        let has_race = self.viewer.offers(ControlGroup::Race);
        // A race is paused with the same button.
        if has_train || self.study.training.is_some() {
            let width = if is_tight { 94.0 } else { 108.0 };
            train(ui, self.study, self.controls, width);
        }
        if self.viewer.offers(ControlGroup::Method) {
            method::show(ui, self.case, self.study, &mut self.viewer.shows_settings);
        }
        if has_race {
            ui.scope(|ui| self.race(ui));
        }
        // The error comes first where there is no room for all.
        let fitting = ((ui.available_width() - FIGURE) / 52.0) as usize;
        if self.study.training.is_some() && (has_train || has_race) {
            let commands = [Command::Reset, Command::Step].into_iter().take(fitting);
            for command in commands.rev() {
                self.controls.button(ui, command);
            }
        }
        self.figures(ui);
    }

    fn race(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.x = 1.0;
        self.controls.button(ui, Command::Race);
        let form = &mut self.viewer.race_form;
        let (menu, _) = MenuButton::new("▾")
            .config(toolbar::staying_open())
            .ui(ui, |ui| form.show(ui, self.case, self.controls));
        menu.accessible_name("Set the race up")
            .on_hover_text("Choose who races, and for how long");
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
        let fitting = (ui.available_width() / FIGURE) as usize;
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

/// Shows the button that starts, pauses or resumes training.
pub(super) fn train(ui: &mut Ui, study: &Study, controls: &mut Controls, width: f32) {
    let has_begun = study
        .training
        .as_ref()
        .is_some_and(|run| !run.is_untrained());
    let label = match study.playback() {
        Some(Playback::Playing) => "Pause",
        Some(Playback::Paused) if has_begun => "Resume",
        _ => Command::Train.label(),
    };
    controls.control(ui, Command::Train, |ui| train_button(ui, label, width));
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
