//! These controls beside Train choose the method, and open its settings.

use std::ops::RangeInclusive;

use egui::{Button, ComboBox, Grid, Order, Popup, PopupCloseBehavior, RichText, ScrollArea, Ui};
use strum::VariantArray;

use crate::io::Case;
use crate::io::chart::Pen;
use crate::numerics::train::{
    Enrichment, Limits, Method, Plan, Recipe, SETTINGS, Setting, Settings, Value,
};
use crate::physics::Kind;
use crate::physics::{Fault, Place};
use crate::studio::number::NumberField;
use crate::studio::study::{Study, watched};
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

const SETTINGS_WIDTH: f32 = 300.0;

/// A way is a recipe, as the window offers it.
#[derive(Clone, Copy)]
struct Way {
    recipe: Recipe,
    name: &'static str,
    meaning: &'static str,
}

const WAYS: [Way; 3] = [
    Way {
        recipe: Recipe::Staged,
        name: "Watch it learn",
        meaning: "Three phases: Adam moves γ from zero, L-BFGS follows, and Newton wins the last \
            digits",
    },
    Way {
        recipe: Recipe::Newton,
        name: "As fast as possible",
        meaning: "The whole series is fitted at once, and Newton's method trains the network",
    },
    Way {
        recipe: Recipe::Paper,
        name: "As in the paper",
        meaning: "Adam and L-BFGS, with a cut-off. Unless the solution was built from that \
            cut-off, γ will drop out",
    },
];

/// Says what a method does.
fn about(method: Method) -> &'static str {
    match method {
        Method::Sepinn => {
            "A network plus the singular functions of each corner. On a prism each has a series in \
             z: SEPINN-C."
        }
        Method::SepinnN => {
            "On a prism, a second network Φ(r, z) gives the intensity along each singular edge"
        }
        Method::Pinn => "A network alone. It is smooth, so it cannot follow a singularity.",
        Method::Sapinn => "A network alone, whose loss learns the weight of each of its parts",
        Method::Fipinn => "A network alone, with points added where the equation fails",
        Method::SeriesOnly => {
            "The singular functions and a polynomial, with no network. It shows what the network \
             adds."
        }
        Method::Ritz => "A network alone, which minimises the energy and not the residual",
    }
}

/// Says what a plan takes u to be.
fn ansatz(plan: &Plan) -> String {
    let form = match plan.method {
        Method::Sepinn => "$u =$ network $+ Σ γ s$",
        Method::SepinnN => "$u =$ network $+ Σ Φ(r, z) s$",
        Method::SeriesOnly => "$u =$ polynomial $+ Σ γ s$",
        Method::Pinn | Method::Sapinn | Method::Fipinn | Method::Ritz => "$u =$ network",
    };
    if plan.enrichment == Enrichment::Cutoff {
        form.replace(" s$", " η s$")
    } else {
        form.into()
    }
}

/// Shows the method and the button for its settings, and the settings themselves if they are open.
pub(super) fn show(ui: &mut Ui, case: &mut Case, study: &Study, is_open: &mut bool) {
    choose_method(ui, case, watched(case).plan().method);
    let fault = study
        .mishap
        .as_ref()
        .filter(|fault| matches!(fault.place, Place::Setting(_)));
    let button = ui
        .add(Button::new("Settings ▾").selected(*is_open))
        .accessible_name("Settings: Details of the method")
        .on_hover_text("How to train, and the size of the network");
    if fault.is_some() {
        widgets::mark_faulty(ui, button.rect);
    }
    *is_open ^= button.clicked();
    // A menu would close when one of the lists inside it opens, so this one closes itself.
    Popup::from_response(&button)
        .open_bool(is_open)
        .close_behavior(PopupCloseBehavior::IgnoreClicks)
        .show(|ui| {
            ui.set_width(SETTINGS_WIDTH);
            let room = ui.ctx().content_rect().height() - 90.0;
            ScrollArea::vertical()
                .max_height(room)
                .min_scrolled_height(room)
                .auto_shrink([false, true])
                .show(ui, |ui| settings(ui, case, fault));
        });
    if is_panel_clicked(ui) && !button.clicked() {
        *is_open = false;
    }
}

/// Returns whether a click has landed on the panels or the canvas, and not on what floats above.
fn is_panel_clicked(ui: &Ui) -> bool {
    let click = ui.input(|input| {
        input
            .pointer
            .interact_pos()
            .filter(|_| input.pointer.any_click())
    });
    click.is_some_and(|at| {
        let layer = ui.ctx().layer_id_at(at);
        layer.is_none_or(|layer| layer.order == Order::Background)
    })
}

fn settings(ui: &mut Ui, case: &mut Case, fault: Option<&Fault>) {
    let trained = watched(case);
    let plan = trained.plan();
    widgets::heading(ui, case.title_of(plan.method));
    ui.label(text::body(
        ui,
        &text::worded(&ansatz(&plan), case.draft.kind),
    ));
    widgets::remark(ui, about(plan.method));
    if plan.method.has_recipes() {
        ui.separator();
        choose_way(ui, &mut case.settings, plan.recipe, case.draft.kind);
    }
    ui.separator();
    // Two more inputs tell the network of a solid or a flow which component is wanted.
    let inputs = case.draft.extent().dimension()
        + if case.draft.kind.is_mechanical() {
            2
        } else {
            0
        };
    widgets::heading(ui, &summary(&plan, inputs));
    widgets::complaint(ui, fault);
    details(ui, &mut case.settings, &trained, &plan);
}

/// Shows the one plain choice of how to train.
fn choose_way(ui: &mut Ui, settings: &mut Settings, present: Recipe, kind: Kind) {
    widgets::heading(ui, "How to train");
    // The paper's way has a cut-off, which a solid or a flow does not.
    let is_offered =
        |way: &Way| !kind.is_mechanical() || way.recipe != Recipe::Paper || present == way.recipe;
    for way in WAYS.into_iter().filter(is_offered) {
        let option = ui.radio(way.recipe == present, way.name);
        if option
            .on_hover_text(text::worded(way.meaning, kind))
            .clicked()
        {
            // Watching is what the window does unasked, so the file need not say it.
            settings.recipe = Some(way.recipe).filter(|&recipe| recipe != Recipe::Staged);
            settings.enrichment = (way.recipe == Recipe::Paper && !kind.is_mechanical())
                .then_some(Enrichment::Cutoff);
        }
    }
}

/// Writes a method's name in the colour that its curves have.
fn coloured_title(ui: &Ui, case: &Case, method: Method) -> RichText {
    RichText::new(case.title_of(method)).color(Palette::of(ui).pen(Pen::of_method(method)))
}

fn choose_method(ui: &mut Ui, case: &mut Case, present: Method) {
    let list = ComboBox::from_id_salt("method")
        .width(76.0)
        .height(400.0)
        .selected_text(coloured_title(ui, case, present));
    let list = list.show_ui(ui, |ui| {
        for &method in Method::VARIANTS {
            let option = ui.selectable_label(present == method, coloured_title(ui, case, method));
            if option.on_hover_text(about(method)).clicked() && present != method {
                case.settings.method = Some(method);
                if !method.has_recipes() {
                    case.settings.recipe = None;
                    case.settings.enrichment = None;
                }
            }
        }
    });
    list.response
        .accessible_name("Method of training")
        .on_hover_text(about(present));
}

/// Returns the heading of the details, with the sizes of the network's layers.
fn summary(plan: &Plan, inputs: usize) -> String {
    if plan.method == Method::SeriesOnly {
        return "The series".into();
    }
    let layers: Vec<String> = plan.layers.iter().take(5).map(usize::to_string).collect();
    let layers = layers.join("-");
    let more = if plan.layers.len() > 5 { "…" } else { "" };
    format!("Layers {inputs}-{layers}{more}-1, {} points", plan.points)
}

/// Shows each setting that matters to the case as it would be `trained`.
fn details(ui: &mut Ui, settings: &mut Settings, trained: &Case, plan: &Plan) {
    let situation = trained.situation();
    let grid = Grid::new("settings").num_columns(2).spacing([8.0, 4.0]);
    grid.show(ui, |ui| {
        for setting in SETTINGS
            .iter()
            .filter(|setting| (setting.is_shown)(situation))
        {
            row(ui, setting, settings, plan);
        }
    });
    let usual = Settings {
        method: settings.method,
        ..Settings::default()
    };
    let restore = Button::new("Restore the defaults");
    if ui.add_enabled(*settings != usual, restore).clicked() {
        *settings = usual;
    }
}

/// Edits the value in force, which becomes the user's own once it is changed.
fn row(ui: &mut Ui, setting: &Setting, settings: &mut Settings, plan: &Plan) {
    let in_force = (setting.in_force)(plan);
    let mut value = in_force.clone();

    ui.label(RichText::new(setting.label).size(12.5))
        .on_hover_text(setting.about);
    ui.horizontal(|ui| ui.name_inputs(setting.label, |ui| control(ui, setting, &mut value)))
        .response
        .on_hover_text(setting.about);
    ui.end_row();
    if value != in_force {
        (setting.set)(settings, value);
    }
}

/// Shows the control that suits the kind of a setting.
fn control(ui: &mut Ui, setting: &Setting, value: &mut Option<Value>) {
    match (&setting.limits, value) {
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
    }
}

fn positive(ui: &mut Ui, value: &mut f64, range: RangeInclusive<f64>) {
    let speed = 0.01 * *value;
    ui.add(NumberField::new(value, speed).range(range));
}

/// Shows the widths as a list to type. It is applied on Enter or on leaving. One that is refused
/// stays, with the reason.
fn layers(ui: &mut Ui, salt: &str, layers: &mut Vec<usize>) {
    let id = ui.make_persistent_id(salt);
    let typed = ui
        .data_mut(|data| data.remove_temp::<(Vec<usize>, String)>(id))
        .filter(|(then, _)| then == layers);
    let mut source = typed.map_or_else(|| listed(layers), |(_, source)| source);
    let response = ui.add(
        egui::TextEdit::singleline(&mut source)
            .id(id)
            .desired_width(96.0)
            .margin(4),
    );
    match read_widths(&source) {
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

fn listed(widths: &[usize]) -> String {
    let widths: Vec<_> = widths.iter().map(usize::to_string).collect();
    widths.join(", ")
}

/// Reads a list of widths, if a network may have them.
fn read_widths(source: &str) -> Option<Vec<usize>> {
    let mut widths = Vec::new();
    for word in source.split([',', ' ', '-']) {
        if !word.is_empty() {
            widths.push(word.parse().ok()?);
        }
    }
    let objection = Limits::Widths.objection(&Value::Widths(widths.clone()));
    objection.is_none().then_some(widths)
}
