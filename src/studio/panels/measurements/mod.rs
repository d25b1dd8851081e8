//! This page finds unknown parameters from measurements.
//!
//! From the top it has the button that starts a fit, the plot, the `findings`, and then what the fit
//! is given: the unknowns and the `data`. So a small panel keeps the button and the plot in view.

mod charts;
mod data;
mod findings;

use egui::{Button, ComboBox, Label, RichText, Ui};

use super::explained::{self, BelowPlot};
use crate::io;
use crate::model::Draft;
use crate::numerics::train::Method;
use crate::studio::controls::Controls;
use crate::studio::number::NumberField;
use crate::studio::state::Command;
use crate::studio::study::{FitWork, Study, method_title};
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

/// A problem with no parameters is offered this preset.
const EXAMPLE: &str = "hidden-source";
/// The findings and the form have about this height.
const CONTROLS_HEIGHT: f32 = 420.0;
/// The user can choose among these lists of methods.
const CHOICES: [&[Option<Method>]; 4] = [
    &[None],
    &[Some(Method::Sepinn)],
    &[Some(Method::Pinn)],
    &[None, Some(Method::Sepinn), Some(Method::Pinn)],
];

pub(super) struct MeasurementsTab<'a> {
    pub(super) draft: &'a Draft,
    pub(super) study: &'a mut Study,
    pub(super) is_placing_sensors: &'a mut bool,
    pub(super) controls: &'a mut Controls,
}

fn choice_title(methods: &[Option<Method>]) -> String {
    match methods {
        &[method] => method_title(method).into(),
        _ => format!("Race of {}", methods.len()),
    }
}

fn choice_meaning(methods: &[Option<Method>]) -> String {
    match methods {
        [None] => {
            "Solve the problem for each trial of the unknowns. This can find any parameter.".into()
        }
        [Some(_)] => {
            "Train a network on the equation and the measurements together. The unknowns train \
            with its weights."
                .into()
        }
        _ => {
            let titles: Vec<_> = methods.iter().map(|&method| method_title(method)).collect();
            format!(
                "These take turns from the same start: {}",
                titles.join(", ")
            )
        }
    }
}

/// Shows a message that may quote the user's own text, and so is not typeset.
fn message(ui: &mut Ui, words: &str, colour: egui::Color32) {
    let words = RichText::new(text::sentence(words)).size(12.0);
    ui.add(Label::new(words.color(colour)).wrap());
}

impl MeasurementsTab<'_> {
    pub(super) fn show(&mut self, ui: &mut Ui) {
        if self.draft.parameters.is_empty() {
            return self.offer_example(ui);
        }
        if self.study.datasets.current().is_none() {
            explained::question(
                ui,
                "Which values of the parameters explain what was measured? A fit finds them, with their errors.",
            );
            self.obstacles(ui);
            return self.offer_data(ui);
        }
        // The scope keeps the form's fields in focus while the widgets above them come and go.
        let others = ui.scope(|ui| self.outcome(ui)).inner;
        self.choose_unknowns(ui);
        self.data(ui);
        explained::plots_within(ui, others, ui.available_height());
    }

    fn offer_example(&mut self, ui: &mut Ui) {
        explained::question(
            ui,
            "A fit finds parameters from measurements, and this problem has none: select a \
             vertex or an edge, and press “Make a parameter” below the picture.",
        );
        let place = io::presets()
            .iter()
            .position(|preset| preset.name == EXAMPLE);
        let example = ui
            .button("Open an example")
            .on_hover_text("A plate with a hidden heat source");
        if example.clicked() {
            self.controls.asked.extend(place.map(Command::Preset));
            self.controls.asked.push(Command::ShowMeasurements);
        }
    }

    /// Shows the button, the main plot and the findings. Returns the other plots.
    fn outcome(&mut self, ui: &mut Ui) -> Vec<io::chart::Chart> {
        ui.horizontal(|ui| {
            self.start_or_stop(ui);
            self.choose_methods(ui);
        });
        self.obstacles(ui);
        let mut charts = charts::charts(self.study.fits.attempt.as_ref());
        let others = charts.split_off(1);
        let below = BelowPlot {
            near_controls: 0.0,
            far_controls: CONTROLS_HEIGHT,
            plots: 1,
        };
        explained::main_plot(ui, charts.remove(0), below);
        findings::show(ui, self.study);
        others
    }

    fn start_or_stop(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let size = egui::vec2(136.0, 24.0);
        if self.study.is_fitting() || self.study.fits.is_wanted {
            let can_stop = self.study.fit_work() != Some(FitWork::Stopping);
            let label = if can_stop {
                "Stop the fit"
            } else {
                "Stopping…"
            };
            let stop = ui.add_enabled(can_stop, Button::new(label).min_size(size));
            if stop
                .on_hover_text("End the fit where it is, and work out its errors there")
                .clicked()
            {
                self.study.fits.is_wanted = false;
                self.study.stop_fit();
            }
            return;
        }
        let label = RichText::new("Find the unknowns").color(palette.paper);
        let button = Button::new(label).fill(palette.accent).min_size(size);
        let start = ui.add_enabled(self.study.fit_objection().is_none(), button);
        let meaning = "Search from the present values. Those that are found go into the \
            problem, and Undo takes them back.";
        if start.on_hover_text(meaning).clicked() {
            self.study.fits.is_wanted = true;
        }
    }

    fn choose_methods(&mut self, ui: &mut Ui) {
        let methods = &mut self.study.fits.form.methods;
        let list = ComboBox::from_id_salt("method of the fit")
            .width((ui.available_width() - 8.0).min(130.0))
            .truncate()
            .selected_text(choice_title(methods))
            .show_ui(ui, |ui| {
                for choice in CHOICES {
                    ui.selectable_value(methods, choice.to_vec(), choice_title(choice))
                        .on_hover_text(choice_meaning(choice));
                }
            });
        list.response
            .accessible_name("Method of the fit")
            .on_hover_text(choice_meaning(methods));
    }

    /// Says what has gone wrong or stands in the way, and offers a table's columns if that helps.
    fn obstacles(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        if self.study.fit_work() == Some(FitWork::Reading) {
            widgets::remark(ui, "Reading the table…");
        } else if let Some(failure) = &self.study.fits.failure {
            message(ui, failure, palette.fault);
        } else if self.study.datasets.current().is_some()
            && let Some(objection) = self.study.fit_objection()
        {
            message(ui, &objection, palette.warning);
        }
        self.choose_columns(ui);
    }

    fn choose_unknowns(&mut self, ui: &mut Ui) {
        let form = &mut self.study.fits.form;
        ui.horizontal_wrapped(|ui| {
            widgets::heading(ui, "Unknowns");
            for parameter in &self.draft.parameters {
                let name = &parameter.name;
                let mut is_unknown = !form.known.contains(name);
                let tick = ui
                    .checkbox(&mut is_unknown, name)
                    .accessible_name(format!("Find {name}"))
                    .on_hover_text("A parameter with no tick keeps its value");
                if tick.changed() {
                    form.known.retain(|other| other != name);
                    form.known.extend((!is_unknown).then(|| name.clone()));
                }
            }
        });
        if form.methods.iter().any(Option::is_some) {
            ui.horizontal(|ui| {
                ui.label("Train for at most");
                ui.add(
                    NumberField::new(&mut form.seconds, 0.2)
                        .range(0.1..=3600.0)
                        .suffix(" s"),
                )
                .accessible_name("Seconds of each network");
            });
        }
    }
}
