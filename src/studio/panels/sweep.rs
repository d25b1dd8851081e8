//! This panel varies one setting in the background, and plots the error, γ and the problem's
//! results against it.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, Checkbox, ComboBox, Grid, PopupCloseBehavior, ProgressBar, TextEdit, Ui};
use strum::VariantArray;

use super::explained::{self, BelowPlot};
use crate::geometry::VertexId;
use crate::io::Case;
use crate::io::chart::Chart;
use crate::jobs::sweep::{AngleMotion, MOST_SEEDS, Parameter, Sweep};
use crate::numerics::train::{Budget, Method, Recipe};
use crate::studio::forms::{SweepForm, can_race, training_words};
use crate::studio::number::NumberField;
use crate::studio::study::{Study, Sweeping};
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

/// At most so many earlier sweeps are drawn with the one in view.
const OVERLAID: usize = 2;
/// A row of controls has about this height.
const ROW: f32 = 32.0;
/// The form for the next sweep has about this height.
const FORM: f32 = 7.5 * ROW;

fn meaning(parameter: Parameter) -> &'static str {
    match parameter {
        Parameter::Width => "The width of every hidden layer",
        Parameter::Depth => "The number of hidden layers",
        Parameter::Penalty => "The weight of the edges in the loss",
        Parameter::Radius => {
            "Round the selected vertex, and solve directly for the peak of |∇u|, or of the stress, there"
        }
        Parameter::Angle => {
            "The selected vertex's angle in degrees, up to 359. The vertex moves or, if that \
             reaches more of the values, its two edges turn."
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
    let state = if sweep.is_cut_short() {
        " (unfinished)"
    } else {
        ""
    };
    format!(
        "{}. {}{state}{methods}",
        sweep.number,
        label(plan.parameter)
    )
}

/// Returns whether two sweeps vary the same thing on the same problem.
fn is_alike(a: &Sweep, b: &Sweep) -> bool {
    a.parameter == b.parameter
        && a.vertex == b.vertex
        && a.motion == b.motion
        && a.case.posed() == b.case.posed()
}

/// Says how the runs of a sweep are made.
fn terms(plan: &Sweep) -> String {
    if plan.parameter == Parameter::Radius {
        return "Each radius is solved directly, and nothing is trained.".into();
    }
    let method = plan.methods.iter().find(|method| method.has_recipes());
    let side = plan.side(*method.unwrap_or(&plan.methods[0]));
    let words = training_words(&side.plan());
    format!("Apart from what is varied, each run trains {words}.")
}

/// Says what the plots of the sweep in view lack, and which problem they are of. What the problem's
/// results lack matters only while one of them is plotted.
fn remarks(ui: &mut Ui, study: &Study, sweep: &Sweeping, plots_result: bool) {
    let warning = Palette::of(ui).warning;
    let swept = &sweep.swept;
    if study.present_sweep().is_none() {
        let title = text::title(&swept.plan.case.draft);
        ui.colored_label(warning, format!("Of another problem: {title}"));
    }
    if sweep.is_cut_short() {
        let done = swept.progress_words();
        ui.colored_label(warning, format!("Unfinished: it was stopped after {done}."));
    }
    let mut caveats = swept.caveats();
    if plots_result {
        caveats.extend(swept.missing_results());
    }
    for caveat in caveats {
        // A caveat may quote the user's own text, so it is not typeset.
        let caveat = egui::RichText::new(text::sentence(&caveat)).size(12.0);
        ui.label(caveat.color(Palette::of(ui).weak));
    }
    if swept.plan.parameter == Parameter::Angle {
        widgets::remark(ui, swept.plan.motion.words());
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
            case: form.swept_case(case),
            parameter: form.parameter,
            vertex,
            values,
            motion: AngleMotion::default(),
            methods: form.methods(case),
            seeds: if form.takes_seeds() { form.seeds } else { 1 },
            budget: Budget {
                iterations: self.counts_steps().then_some(form.steps),
                ..Budget::default()
            },
        };
        plan.check().map(|()| plan)
    }

    /// Returns whether all runs have one recipe. They have none for a radius.
    fn has_one_recipe(&self) -> bool {
        ![Parameter::Radius, Parameter::Setting("recipe")].contains(&self.form.parameter)
    }

    fn counts_steps(&self) -> bool {
        self.has_one_recipe() && self.form.swept_case(self.case).plan().recipe == Recipe::Newton
    }

    /// Returns whether the user can choose between phases and the quickest recipe.
    fn offers_phases(&self) -> bool {
        self.has_one_recipe()
            && self.case.settings.recipe.is_none()
            && self.case.plan().method.has_recipes()
            && !self.form.needs_phases(self.case)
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
        menu.accessible_name("Methods to compare")
            .on_hover_text("Each method gets a run at each value, and a curve of its own");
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
                .on_hover_text(
                    "Type the values between commas, or leave this empty for the usual ones",
                );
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
                    .on_hover_text("A seed picks the random first weights and points. With several, the plots show \
 their median and their range.");
            }
            if self.counts_steps() {
                ui.label("Steps");
                ui.add(NumberField::new(&mut self.form.steps, 0.25).range(1..=100_000))
                    .accessible_name("Steps of each run")
                    .on_hover_text("Each run takes so many steps of Newton's method");
            }
        });
    }

    /// Shows the form for the next sweep, with its button.
    fn form(&mut self, ui: &mut Ui) {
        let domain = self.study.domain.as_ref();
        let usual = domain.map_or_else(Vec::new, |domain| self.form.parameter.usual_values(domain));
        self.fields(ui, &usual);
        let plan = self.plan(usual);
        let can_start = plan.is_ok() && self.study.sweep_progress().is_none();
        ui.horizontal(|ui| {
            let start = ui
                .add_enabled(can_start, Button::new("Start the sweep"))
                .on_hover_text("Run once for each value, method and seed");
            if start.clicked()
                && let Ok(plan) = &plan
            {
                self.study.start_sweep(plan.clone());
                // The plot is about to appear above the form.
                ui.scroll_with_delta(egui::vec2(0.0, 1e4));
            }
            if self.offers_phases() {
                ui.checkbox(&mut self.form.in_phases, "In phases")
                    .on_hover_text(
                        "Train each run as “Watch it learn” does. That takes many times longer.",
                    );
            }
        });
        match plan {
            Ok(plan) => widgets::remark(ui, &terms(&plan)),
            Err(why) => ui.colored_label(Palette::of(ui).fault, text::sentence(&why)),
        };
    }

    fn progress(&mut self, ui: &mut Ui, share: f32) {
        ui.horizontal(|ui| {
            let stop = ui
                .button("Stop the sweep")
                .on_hover_text("The runs that have finished are kept");
            if stop.clicked() {
                self.study.stop_sweep();
            }
            ui.add(ProgressBar::new(share).desired_height(8.0))
                .accessible_name("Progress of the sweep");
        });
    }

    fn choose_sweep(&mut self, ui: &mut Ui) {
        let study = &mut *self.study;
        let mut shown = None;
        ui.horizontal(|ui| {
            let present = study.shown_sweep().map_or("Earlier sweeps".into(), name);
            let about = study.shown_sweep().map(|sweep| terms(&sweep.swept.plan));
            let width = (ui.available_width() - 150.0).max(60.0);
            let list = ComboBox::from_id_salt("sweeps")
                .width(width)
                .truncate()
                .selected_text(present);
            // A list grows with its text, unless it is given no more room.
            let list = ui.allocate_ui(egui::vec2(width, ui.available_height()), |ui| {
                list.show_ui(ui, |ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                    for sweep in &study.sweeps {
                        let title = &sweep.swept.plan.case.draft.title;
                        if ui.button(name(sweep)).on_hover_text(title).clicked() {
                            shown = shown.or(Some(sweep.number));
                        }
                    }
                })
            });
            list.inner
                .response
                .accessible_name("Sweep in view")
                .on_hover_text(about.unwrap_or("Choose a sweep to see its plots".into()));
            super::learning::choose_norm(ui, &mut study.look.norm);
            let can_forget = study.shown_sweep().is_some() && study.sweep_progress().is_none();
            if ui
                .add_enabled(can_forget, Button::new("Forget"))
                .accessible_name("Forget this sweep")
                .on_hover_text("Remove this sweep from the list")
                .clicked()
            {
                study
                    .sweeps
                    .retain(|sweep| Some(sweep.number) != study.look.sweep);
            }
        });
        study.look.sweep = shown.or(study.look.sweep);
    }

    /// Offers the problem's results for the main plot, if the sweep in view has any.
    fn choose_result(&mut self, ui: &mut Ui) {
        let Some(Sweeping { swept, .. }) = self.study.shown_sweep() else {
            return;
        };
        let results = swept.plan.results();
        if results.is_empty() {
            return;
        }
        let usual = if swept.is_direct() && swept.plan.case.draft.kind.is_mechanical() {
            "Peak von Mises stress"
        } else if swept.is_direct() {
            "Peak of |∇u|"
        } else {
            "Error"
        };
        let present = self
            .chosen_result(&swept.plan)
            .map_or(usual, |index| &results[index].name);
        let chosen = &mut self.form.result;
        ui.horizontal(|ui| {
            ui.label("Plot");
            let list = ComboBox::from_id_salt("result")
                .width(ui.available_width() - 8.0)
                .truncate()
                .selected_text(present)
                .show_ui(ui, |ui| {
                    ui.selectable_value(chosen, None, usual);
                    for result in results {
                        ui.selectable_value(chosen, Some(result.name.clone()), &result.name)
                            .on_hover_text(&result.formula);
                    }
                });
            list.response
                .accessible_name("What the sweep plots")
                .on_hover_text("Each run has recorded all of the problem's results");
        });
    }

    /// Returns the index of the result that the user has chosen, if a sweep has recorded it.
    fn chosen_result(&self, plan: &Sweep) -> Option<usize> {
        plan.result_named(self.form.result.as_ref()?).ok()
    }

    /// Makes the charts of a sweep, with the main one first.
    fn charts(&self, sweep: &Sweeping) -> Vec<Chart> {
        let swept = &sweep.swept;
        let sweeps = self.study.sweeps.iter();
        let earlier: Vec<_> = sweeps
            .filter(|other| other.number < sweep.number && is_alike(&swept.plan, &other.swept.plan))
            .take(OVERLAID)
            .map(|other| (format!("Sweep {}", other.number), &other.swept))
            .collect();
        let mut charts = swept.charts(self.study.look.norm, &earlier);
        if let Some(index) = self.chosen_result(&swept.plan) {
            charts.insert(0, swept.result_chart(index));
        }
        charts
    }

    /// Shows the plots of the sweep in view, with the controls that belong to them.
    fn outcome(&mut self, ui: &mut Ui, mut charts: Vec<Chart>) {
        let others = charts.split_off(1);
        let below = BelowPlot {
            near_controls: ROW,
            far_controls: FORM + ROW,
            plots: others.len(),
        };
        explained::main_plot(ui, charts.remove(0), below);
        if let Some(share) = self.study.sweep_progress() {
            self.progress(ui, share);
        }
        self.choose_result(ui);
        self.choose_sweep(ui);
        if let Some(sweep) = self.study.shown_sweep() {
            let plots_result = self.chosen_result(&sweep.swept.plan).is_some();
            remarks(ui, self.study, sweep, plots_result);
        }
        explained::plots_within(ui, others, ui.available_height() - FORM);
    }

    pub(super) fn show(&mut self, ui: &mut Ui) {
        explained::question(
            ui,
            "How does the answer change with one setting? A sweep tries each value in turn.",
        );
        let charts = self.study.shown_sweep().map(|sweep| self.charts(sweep));
        let has_charts = charts.is_some();
        // The scope keeps the form's fields in focus while the widgets above them come and go.
        ui.scope(|ui| {
            if let Some(charts) = charts {
                self.outcome(ui, charts);
            } else if let Some(share) = self.study.sweep_progress() {
                self.progress(ui, share);
            }
        });
        if has_charts {
            // In a small panel the form is folded, which leaves its room to the plot.
            let is_small = super::one_plot::is_collecting(ui);
            egui::CollapsingHeader::new("Another sweep")
                .id_salt(("another sweep", is_small))
                .default_open(!is_small)
                .show_unindented(ui, |ui| self.form(ui));
        } else {
            self.form(ui);
            if !self.study.sweeps.is_empty() {
                self.choose_sweep(ui);
            }
        }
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
