//! The method of training, with its details folded away.

use std::ops::RangeInclusive;

use egui::{CollapsingHeader, ComboBox, Grid, ScrollArea, Sides, Ui};
use strum::VariantArray;

use crate::io::Case;
use crate::model::Place;
use crate::numerics::train::{
    Enrichment, Limits, Method, Plan, SETTINGS, Setting, Settings, Value,
};
use crate::studio::number::NumberField;
use crate::studio::study::{Study, watched};
use crate::studio::{text, widgets};

/// What a method does, and what it takes u to be.
fn about(method: Method) -> [&'static str; 2] {
    const ALONE: &str = "$u =$ network";
    match method {
        Method::Sepinn => [
            "A network plus the singular functions of each corner. On a prism each has a series in z: SEPINN-C.",
            "$u =$ network $+ Σ γ s$",
        ],
        Method::SepinnN => [
            "On a prism, a second network Φ(r, z) gives the intensity along each singular edge",
            "$u =$ network $+ Σ Φ(r, z) s$",
        ],
        Method::Pinn => [
            "A network alone. It is smooth, so it cannot follow a singularity.",
            ALONE,
        ],
        Method::Sapinn => [
            "A network alone, whose loss learns the weight of each of its parts",
            ALONE,
        ],
        Method::Fipinn => [
            "A network alone, with points added where the equation fails",
            ALONE,
        ],
        Method::SeriesOnly => [
            "The singular functions and a polynomial, with no network. It shows what the network adds.",
            "$u =$ polynomial $+ Σ γ s$",
        ],
        Method::Ritz => [
            "A network alone, which minimises the energy and not the residual",
            ALONE,
        ],
    }
}

/// `room` is the most height that the details may take.
pub(in crate::studio) fn show(ui: &mut Ui, case: &mut Case, study: &Study, room: f32) {
    let titles: Vec<_> = Method::VARIANTS
        .iter()
        .map(|&method| case.title_of(method))
        .collect();
    let plan = watched(case).plan();
    let situation = watched(case).situation();
    let inputs = case.draft.extent().dimension();
    let settings = &mut case.settings;
    let methods = |ui: &mut Ui| {
        let chosen = ComboBox::from_id_salt("method")
            .width(130.0)
            .selected_text(titles[plan.method as usize])
            .show_ui(ui, |ui| {
                for &method in Method::VARIANTS {
                    let option =
                        ui.selectable_label(plan.method == method, titles[method as usize]);
                    if option.on_hover_text(about(method)[0]).clicked() && plan.method != method {
                        settings.method = Some(method);
                        if !method.has_recipes() {
                            settings.recipe = None;
                            settings.enrichment = None;
                        }
                    }
                }
            });
        chosen
            .response
            .accessible_name("Method of training")
            .on_hover_text(about(plan.method)[0]);
    };
    Sides::new()
        .height(28.0)
        .show(ui, |ui| widgets::heading(ui, "Method"), methods);
    let layers: Vec<String> = plan.layers.iter().take(5).map(usize::to_string).collect();
    let more = if plan.layers.len() > 5 { "…" } else { "" };
    let form = about(plan.method)[1];
    let cut = plan.enrichment == Enrichment::Cutoff;
    ui.label(text::body(
        ui,
        &if cut {
            form.replace(" s$", " η s$")
        } else {
            form.into()
        },
    ));
    widgets::complaint(ui, study.objection().as_ref());
    let fault = study
        .mishap
        .as_ref()
        .filter(|fault| matches!(fault.place, Place::Setting(_)));
    let sizes = format!(
        "Details: {inputs}-{}{more}-1, {} points",
        layers.join("-"),
        plan.points
    );
    let summary = text::remark(
        ui,
        if plan.method == Method::SeriesOnly {
            "Details"
        } else {
            &sizes
        },
    );
    CollapsingHeader::new(summary)
        .id_salt("details")
        .open(fault.map(|_| true))
        .show_unindented(ui, |ui| {
            ScrollArea::vertical()
                .max_height(room)
                .min_scrolled_height(room)
                .auto_shrink([false, true])
                .show(ui, |ui| {
                    widgets::complaint(ui, fault);
                    Grid::new("settings")
                        .num_columns(2)
                        .spacing([8.0, 4.0])
                        .show(ui, |ui| {
                            for setting in SETTINGS
                                .iter()
                                .filter(|setting| (setting.is_shown)(situation))
                            {
                                row(ui, setting, settings, &plan);
                            }
                        });
                    let usual = Settings {
                        method: settings.method,
                        ..Settings::default()
                    };
                    if ui
                        .add_enabled(
                            *settings != usual,
                            egui::Button::new("Restore the defaults"),
                        )
                        .clicked()
                    {
                        *settings = usual;
                    }
                });
        });
}

/// Edits the value in force, which becomes the user's own once it is changed.
fn row(ui: &mut Ui, setting: &Setting, settings: &mut Settings, plan: &Plan) {
    let in_force = (setting.in_force)(plan);
    let mut value = in_force.clone();
    let control = |ui: &mut Ui| match (&setting.limits, &mut value) {
        (Limits::Whole(range), Some(Value::Whole(count))) => {
            let speed = (0.005 * *count as f64).max(0.1);
            // A drag counts in floats, which do not hold every larger whole number.
            let field = NumberField::new(count, speed)
                .range(*range.start()..=(*range.end()).min(u32::MAX.into()));
            ui.add(field);
        }
        (Limits::Real(range), Some(Value::Real(real))) => positive(ui, real, range.clone()),
        (Limits::Choices(names), Some(Value::Choice(chosen))) => {
            ComboBox::from_id_salt(setting.key)
                .width(84.0)
                .selected_text(*chosen)
                .show_ui(ui, |ui| {
                    for name in names() {
                        ui.selectable_value(chosen, name, name);
                    }
                });
        }
        (_, Some(Value::Widths(widths))) => layers(ui, setting.key, widths),
        (_, length) => {
            let mut set = length.is_some();
            if ui.checkbox(&mut set, "Set").changed() {
                *length = set.then_some(Value::Real(0.5));
            }
            if let Some(Value::Real(length)) = length {
                positive(ui, length, f64::MIN_POSITIVE..=f64::MAX);
            }
        }
    };
    ui.label(egui::RichText::new(setting.label).size(12.5))
        .on_hover_text(setting.about);
    ui.horizontal(|ui| ui.name_inputs(setting.label, control))
        .response
        .on_hover_text(setting.about);
    ui.end_row();
    if value != in_force {
        (setting.set)(settings, value);
    }
}

fn positive(ui: &mut Ui, value: &mut f64, range: RangeInclusive<f64>) {
    let speed = 0.01 * *value;
    ui.add(NumberField::new(value, speed).range(range));
}

/// The widths as a list to type. It is applied on Enter or on leaving. One that is refused stays, with the reason.
fn layers(ui: &mut Ui, salt: &str, layers: &mut Vec<usize>) {
    let id = ui.make_persistent_id(salt);
    let typed = ui
        .data_mut(|data| data.remove_temp::<(Vec<usize>, String)>(id))
        .filter(|(then, _)| then == layers);
    let listed = || {
        layers
            .iter()
            .map(usize::to_string)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let mut source = typed.map_or_else(listed, |(_, source)| source);
    let response = ui.add(
        egui::TextEdit::singleline(&mut source)
            .id(id)
            .desired_width(96.0)
            .margin(4),
    );
    let words = source
        .split([',', ' ', '-'])
        .filter(|word| !word.is_empty());
    let read = words
        .map(|word| word.parse().ok())
        .collect::<Option<Vec<usize>>>();
    let allowed = |layers: &Vec<usize>| {
        Limits::Widths
            .objection(&Value::Widths(layers.clone()))
            .is_none()
    };
    match read.filter(allowed) {
        _ if ui.input(|input| input.key_pressed(egui::Key::Escape)) => return,
        Some(read) if !response.has_focus() => return *layers = read,
        Some(_) => {}
        None => {
            widgets::mark_faulty(ui, response.rect);
            response.show_tooltip_text("Give 1 to 16 widths, each from 1 to 512");
        }
    }
    ui.data_mut(|data| data.insert_temp(id, (layers.clone(), source)));
}
