//! This is the form in which the user plans the next sweep.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, Checkbox, ComboBox, Grid, PopupCloseBehavior, TextEdit, Ui};
use strum::VariantArray;

use super::{DIRECT_TITLE, SweepTab, label, terms, titles};
use crate::jobs::sweep::{AngleMotion, MOST_SEEDS, Sweep, Varied, spanning};
use crate::model::Draft;
use crate::numerics::train::{Budget, Method, Recipe};
use crate::studio::forms::{SweepForm, can_race};
use crate::studio::number::NumberField;
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

fn meaning(varied: &Varied) -> &'static str {
    match varied {
        Varied::Parameter(_) => "One of the problem's own parameters",
        Varied::Width => "The width of every hidden layer",
        Varied::Depth => "The number of hidden layers",
        Varied::Penalty => "The weight of the edges in the loss",
        Varied::Radius => {
            "Round the selected vertex, and solve directly for the peak of |∇u|, or of the stress, there"
        }
        Varied::Angle => {
            "The selected vertex's angle in degrees, up to 359. The vertex moves or, if that \
             reaches more of the values, its two edges turn."
        }
        Varied::Setting(_) => varied.setting().map_or("", |setting| setting.about),
    }
}

impl SweepTab<'_> {
    fn plan(&self, usual: Vec<f64>) -> Result<Sweep, String> {
        let form = &*self.form;
        let case = self.case;
        let vertex = self
            .vertex
            .filter(|_| self.study.faults.is_empty())
            .ok_or("mend the problem first")?;
        if !form.is_direct()
            && let Some(fault) = self.study.objection()
        {
            return Err(fault.message);
        }
        let words = form
            .values
            .split([',', ';', ' '])
            .filter(|word| !word.is_empty());
        let typed: Vec<f64> = words
            .map(|word| form.varied.read(word))
            .collect::<Result<_, _>>()?;
        let mut values = if typed.is_empty() { usual } else { typed };
        values.sort_by(f64::total_cmp);
        let mut swept_case = form.swept_case(case);
        if form.varied.is_parameter()
            && let Some(domain) = &self.study.domain
        {
            swept_case.draft.meaning.results = case.draft.results_or_usual(domain);
        }
        let plan = Sweep {
            case: swept_case,
            varied: form.varied.clone(),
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

    /// Returns whether all runs have one recipe. A direct solve has none.
    fn has_one_recipe(&self) -> bool {
        !self.form.is_direct() && self.form.varied != Varied::Setting("recipe")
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
            let may_be_direct = self.form.varied.changes_problem();
            if may_be_direct
                && ui
                    .radio(methods.is_empty(), DIRECT_TITLE)
                    .on_hover_text(
                        "Train nothing. This is the quickest way to the problem's results.",
                    )
                    .clicked()
            {
                self.form.methods = Some(Vec::new());
            }
            for &method in Method::VARIANTS
                .iter()
                .filter(|&&method| can_race(case, method))
            {
                let mut chosen = methods.contains(&method);
                if ui
                    .add_enabled(
                        may_be_direct || !chosen || methods.len() > 1,
                        Checkbox::new(&mut chosen, case.title_of(method)),
                    )
                    .changed()
                {
                    methods.retain(|&other| other != method);
                    methods.extend(chosen.then_some(method));
                    self.form.methods = Some(methods.clone());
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
            choose_varied(ui, form, &self.case.draft, width);
            ui.end_row();
            ui.label("Values");
            let field = TextEdit::singleline(&mut form.values)
                .hint_text(SweepForm::of(form.varied.clone(), usual).values);
            ui.add(field.desired_width(width - 8.0).margin(4))
                .accessible_name("Values to try")
                .on_hover_text(
                    "Type the values between commas, or leave this empty for the usual ones",
                );
            ui.end_row();
            if form.varied != Varied::Radius {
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
    pub(super) fn form(&mut self, ui: &mut Ui) {
        let draft = &self.case.draft;
        let usual = match (self.form.varied.index_in(draft), self.study.domain.as_ref()) {
            (Some(index), _) => spanning(self.sliders.ends(&draft.parameters[index])),
            (None, Some(domain)) => self.form.varied.usual_values(draft, domain),
            (None, None) => Vec::new(),
        };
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
}

fn choose_varied(ui: &mut Ui, form: &mut SweepForm, draft: &Draft, width: f32) {
    let choice = ComboBox::from_id_salt("knob")
        .width(width)
        .height(640.0)
        .selected_text(label(&form.varied))
        .show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (k, varied) in Varied::all(draft).into_iter().enumerate() {
                if k > 0 && k == draft.parameters.len() {
                    ui.separator();
                }
                if ui
                    .selectable_label(form.varied == varied, label(&varied))
                    .on_hover_text(meaning(&varied))
                    .clicked()
                {
                    form.choose(varied);
                }
            }
        });
    choice
        .response
        .accessible_name("Setting to vary")
        .on_hover_text(meaning(&form.varied));
}
