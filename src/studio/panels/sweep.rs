//! This panel varies one setting in the background, and plots the error and γ against it.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, Checkbox, ComboBox, Grid, PopupCloseBehavior, ProgressBar, TextEdit, Ui};
use strum::VariantArray;

use super::plot;
use crate::geometry::VertexId;
use crate::io::Case;
use crate::jobs::sweep::{MOST_SEEDS, Parameter, Sweep, Swept};
use crate::numerics::train::{Budget, Method, Recipe};
use crate::studio::forms::{SweepForm, can_race};
use crate::studio::number::NumberField;
use crate::studio::study::{Study, Sweeping};
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

/// At most so many earlier sweeps are drawn with the one in view.
const OVERLAID: usize = 2;

fn meaning(parameter: Parameter) -> &'static str {
    match parameter {
        Parameter::Width => "The width of every hidden layer",
        Parameter::Depth => "The number of hidden layers",
        Parameter::Penalty => "The weight of the edges in the loss",
        Parameter::Radius => {
            "Round the selected vertex, and solve directly for the peak of |∇u| there"
        }
        Parameter::Angle => {
            "The selected vertex's angle in degrees. It moves square to the line between its \
             neighbours."
        }
        Parameter::Setting(_) => parameter.setting().map_or("", |setting| setting.about),
    }
}

fn label(parameter: Parameter) -> String {
    parameter.name().replace('-', " ")
}

fn titles(case: &Case, methods: &[Method]) -> String {
    methods
        .iter()
        .map(|&method| case.title_of(method))
        .collect::<Vec<_>>()
        .join(", ")
}

fn name(sweep: &Sweeping) -> String {
    let plan = &sweep.swept.plan;
    let methods = if plan.parameter == Parameter::Radius {
        String::new()
    } else {
        format!(": {}", titles(&plan.case, &plan.methods))
    };
    format!("{}. {}{methods}", sweep.number, label(plan.parameter))
}

/// Returns whether two sweeps vary the same thing on the same problem.
fn is_alike(a: &Sweep, b: &Sweep) -> bool {
    a.parameter == b.parameter && a.vertex == b.vertex && a.case.posed() == b.case.posed()
}

/// Says which runs were refused, diverged, or gave only a bound.
fn remarks(ui: &mut Ui, swept: &Swept) {
    let at = |value: f64| swept.plan.parameter.written(value);
    if let Some((trial, why)) = swept
        .runs()
        .find_map(|(trial, sample)| Some((trial, sample.refused.as_ref()?)))
    {
        widgets::remark(ui, &format!("No run at {}: {why}.", at(trial.value)));
    }
    if let Some((trial, _)) = swept.runs().find(|(_, sample)| !sample.is_sound()) {
        widgets::remark(
            ui,
            &format!("A run at {} diverged, and is left out.", at(trial.value)),
        );
    }
    if let Some((trial, _)) = swept.runs().find(|(_, sample)| sample.is_bound) {
        widgets::remark(
            ui,
            &format!(
                "At {} the error is near the direct solve's own, so it is only a bound.",
                at(trial.value)
            ),
        );
    }
}

pub(super) struct SweepTab<'a> {
    pub(super) case: &'a Case,
    pub(super) study: &'a mut Study,
    pub(super) form: &'a mut SweepForm,
    pub(super) vertex: Option<VertexId>,
}

impl SweepTab<'_> {
    fn plan(&self, usual: Vec<f64>) -> Result<Sweep, String> {
        let form = &*self.form;
        let case = self.case;
        let vertex = self
            .vertex
            .filter(|_| self.study.faults.is_empty())
            .ok_or("mend the problem first")?;
        if form.parameter != Parameter::Radius
            && let Some(fault) = self.study.objection()
        {
            return Err(fault.message);
        }
        let words = form
            .values
            .split([',', ';', ' '])
            .filter(|word| !word.is_empty());
        let typed: Vec<f64> = words
            .map(|word| form.parameter.read(word))
            .collect::<Result<_, _>>()?;
        let mut values = if typed.is_empty() { usual } else { typed };
        values.sort_by(f64::total_cmp);
        let plan = Sweep {
            case: case.clone(),
            parameter: form.parameter,
            vertex,
            values,
            methods: form.methods(case),
            seeds: if form.takes_seeds() { form.seeds } else { 1 },
            budget: Budget {
                iterations: self.counts_steps().then_some(form.steps),
                ..Budget::default()
            },
        };
        plan.check().map(|()| plan)
    }

    fn counts_steps(&self) -> bool {
        self.case.plan().recipe == Recipe::Newton
            && ![Parameter::Radius, Parameter::Setting("recipe")].contains(&self.form.parameter)
    }

    fn choose_methods(&mut self, ui: &mut Ui) {
        let case = self.case;
        let mut methods = self.form.methods(self.case);
        let stays = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let button = Button::new(format!("{} ▾", titles(case, &methods))).truncate();
        let (menu, _) = MenuButton::from_button(button).config(stays).ui(ui, |ui| {
            for &method in Method::VARIANTS
                .iter()
                .filter(|&&method| can_race(case, method))
            {
                let mut chosen = methods.contains(&method);
                if ui
                    .add_enabled(
                        !chosen || methods.len() > 1,
                        Checkbox::new(&mut chosen, case.title_of(method)),
                    )
                    .changed()
                {
                    methods.retain(|&other| other != method);
                    methods.extend(chosen.then_some(method));
                    self.form.methods.clone_from(&methods);
                }
            }
        });
        menu.accessible_name("Methods to compare");
    }

    fn fields(&mut self, ui: &mut Ui, usual: &[f64]) {
        let width = ui.available_width() - 70.0;
        Grid::new("sweep").num_columns(2).show(ui, |ui| {
            let form = &mut *self.form;
            ui.label("Vary");
            choose_parameter(ui, form, width);
            ui.end_row();
            ui.label("Values");
            let field = TextEdit::singleline(&mut form.values)
                .hint_text(SweepForm::of(form.parameter, usual).values);
            ui.add(field.desired_width(width - 8.0).margin(4))
                .accessible_name("Values to try")
                .on_hover_text("Between commas. Leave it empty for the usual ones.");
            ui.end_row();
            if form.parameter != Parameter::Radius {
                ui.label("Methods");
                self.choose_methods(ui);
                ui.end_row();
            }
        });
        ui.horizontal(|ui| {
            if self.form.takes_seeds() {
                ui.label("Seeds");
                ui.add(NumberField::new(&mut self.form.seeds, 0.05).range(1..=MOST_SEEDS))
                    .accessible_name("Seeds of each run")
                    .on_hover_text("With several, the plots show their median and their range");
            }
            if self.counts_steps() {
                ui.label("Steps");
                ui.add(NumberField::new(&mut self.form.steps, 0.25).range(1..=100_000))
                    .accessible_name("Steps of each run")
                    .on_hover_text("The length of each run");
            }
        });
    }

    fn start(&mut self, ui: &mut Ui, plan: Result<Sweep, String>) {
        ui.horizontal(|ui| {
            if let Some(share) = self.study.sweep_progress() {
                if ui.button("Stop the sweep").clicked() {
                    self.study.stop_sweep();
                }
                ui.add(ProgressBar::new(share).desired_height(8.0))
                    .accessible_name("Progress of the sweep");
            } else if ui
                .add_enabled(plan.is_ok(), Button::new("Start the sweep"))
                .on_hover_text("Run once for each value, method and seed")
                .clicked()
                && let Ok(plan) = &plan
            {
                self.study.start_sweep(plan.clone());
            }
        });
        if let Err(why) = plan {
            ui.colored_label(Palette::of(ui).fault, text::sentence(&why));
        }
    }

    fn choose_sweep(&mut self, ui: &mut Ui) {
        let study = &mut *self.study;
        let mut shown = None;
        ui.horizontal(|ui| {
            let present = study.shown_sweep().map_or("Earlier sweeps".into(), name);
            let list = ComboBox::from_id_salt("sweeps")
                .width(ui.available_width() - 150.0)
                .truncate()
                .selected_text(present)
                .show_ui(ui, |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                    for sweep in &study.sweeps {
                        let title = &sweep.swept.plan.case.draft.title;
                        if ui.button(name(sweep)).on_hover_text(title).clicked() {
                            shown = shown.or(Some(sweep.number));
                        }
                    }
                });
            list.response.accessible_name("Sweep in view");
            super::learning::choose_norm(ui, &mut study.look.norm);
            let can_forget = study.shown_sweep().is_some() && study.sweep_progress().is_none();
            if ui
                .add_enabled(can_forget, Button::new("Forget"))
                .accessible_name("Forget this sweep")
                .clicked()
            {
                study
                    .sweeps
                    .retain(|sweep| Some(sweep.number) != study.look.sweep);
            }
        });
        study.look.sweep = shown.or(study.look.sweep);
    }

    pub(super) fn show(&mut self, ui: &mut Ui) {
        let usual = self
            .study
            .domain
            .as_ref()
            .map(|domain| self.form.parameter.usual_values(domain))
            .unwrap_or_default();
        self.fields(ui, &usual);
        self.start(ui, self.plan(usual));
        if !self.study.sweeps.is_empty() {
            self.choose_sweep(ui);
        }
        let Some(Sweeping { number, swept, .. }) = self.study.shown_sweep() else {
            return;
        };
        if self.study.present_sweep().is_none() {
            ui.colored_label(
                Palette::of(ui).warning,
                format!(
                    "Of another problem: {}",
                    text::title(&swept.plan.case.draft)
                ),
            );
        }
        remarks(ui, swept);
        let sweeps = self.study.sweeps.iter();
        let earlier = sweeps
            .filter(|other| other.number < *number && is_alike(&swept.plan, &other.swept.plan))
            .take(OVERLAID);
        let earlier: Vec<_> = earlier
            .map(|other| (format!("Sweep {}", other.number), &other.swept))
            .collect();
        plot::stack(ui, swept.charts(self.study.look.norm, &earlier));
    }
}

fn choose_parameter(ui: &mut Ui, form: &mut SweepForm, width: f32) {
    let choice = ComboBox::from_id_salt("knob")
        .width(width)
        .height(640.0)
        .selected_text(label(form.parameter))
        .show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for parameter in Parameter::all() {
                if ui
                    .selectable_value(&mut form.parameter, parameter, label(parameter))
                    .on_hover_text(meaning(parameter))
                    .changed()
                {
                    form.values.clear();
                }
            }
        });
    choice
        .response
        .accessible_name("Setting to vary")
        .on_hover_text(meaning(form.parameter));
}
