//! The method of training, with its details folded away.

use std::ops::RangeInclusive;

use egui::{CollapsingHeader, ComboBox, DragValue, Grid, ScrollArea, Sides, Ui, emath::Numeric};
use strum::VariantArray;

use crate::model::{Draft, Enrichment, Method, Place, Plan, Recipe, Settings};
use crate::notation::Choice;
use crate::studio::{study::Study, text, widgets};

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
        Method::Pinn => ["A network alone. It is smooth, so it cannot follow a singularity.", ALONE],
        Method::Sapinn => ["A network alone, whose loss learns the weight of each of its parts", ALONE],
        Method::Fipinn => ["A network alone, with points added where the equation fails", ALONE],
        Method::Ritz => ["A network alone, which minimises the energy and not the residual", ALONE],
    }
}

/// `room` is the most height that the details may take.
pub(super) fn show(ui: &mut Ui, draft: &mut Draft, study: &Study, room: f32) {
    let titles: Vec<_> = Method::VARIANTS.iter().map(|&method| draft.title_of(method)).collect();
    let (plan, on_prism, settings) = (draft.plan(), draft.prism.is_some(), &mut draft.settings);
    let methods = |ui: &mut Ui| {
        let chosen = ComboBox::from_id_salt("method")
            .width(130.0)
            .selected_text(titles[settings.method as usize])
            .show_ui(ui, |ui| {
                for &method in Method::VARIANTS {
                    ui.selectable_value(&mut settings.method, method, titles[method as usize])
                        .on_hover_text(about(method)[0]);
                }
            });
        chosen.response.accessible_name("Method of training").on_hover_text(about(settings.method)[0]);
    };
    Sides::new().height(28.0).show(ui, |ui| widgets::heading(ui, "Method"), methods);
    let layers: Vec<String> = plan.layers.iter().take(5).map(usize::to_string).collect();
    let (inputs, more) = (2 + usize::from(on_prism), if plan.layers.len() > 5 { "…" } else { "" });
    let form = about(settings.method)[1];
    let cut = settings.enrichment == Enrichment::Cutoff;
    ui.label(text::body(ui, &if cut { form.replace(" s$", " η s$") } else { form.into() }));
    widgets::complaint(ui, study.objection().as_ref());
    let fault = study.mishap.as_ref().filter(|fault| matches!(fault.place, Place::Setting(_)));
    let summary = text::remark(ui, &format!("Details: {inputs}-{}{more}-1, {} points", layers.join("-"), plan.points));
    CollapsingHeader::new(summary).id_salt("details").open(fault.map(|_| true)).show_unindented(ui, |ui| {
        ScrollArea::vertical().max_height(room).min_scrolled_height(room).auto_shrink([false, true]).show(ui, |ui| {
            widgets::complaint(ui, fault);
            Grid::new("settings").num_columns(2).spacing([8.0, 4.0]).show(ui, |ui| {
                if settings.method.is_enriched() {
                    enrichment(ui, settings, &plan, on_prism);
                }
                details(ui, settings, &plan);
                recipe(ui, settings, &plan);
            });
            let usual = Settings { method: settings.method, ..Settings::default() };
            if ui.add_enabled(*settings != usual, egui::Button::new("Restore the defaults")).clicked() {
                *settings = usual;
            }
        });
    });
}

/// Edits the value in force, which becomes the user's own once it is changed.
fn open<T: Clone + PartialEq>(setting: &mut Option<T>, in_force: &T, edit: impl FnOnce(&mut T)) {
    let mut value = in_force.clone();
    edit(&mut value);
    if value != *in_force {
        *setting = Some(value);
    }
}

fn whole(
    ui: &mut Ui,
    [name, meaning]: [&str; 2],
    setting: &mut Option<usize>,
    now: usize,
    range: RangeInclusive<usize>,
) {
    let speed = (0.005 * now as f64).max(0.1);
    row(ui, name, meaning, |ui| open(setting, &now, |value| count(ui, value, range, speed)));
}

fn positive(ui: &mut Ui, [name, meaning]: [&str; 2], setting: &mut Option<f64>, now: f64, range: RangeInclusive<f64>) {
    row(ui, name, meaning, |ui| open(setting, &now, |value| _ = ui.add(widgets::real(value, 0.01 * now).range(range))));
}

fn enrichment(ui: &mut Ui, settings: &mut Settings, plan: &Plan, on_prism: bool) {
    let meaning =
        "series: each corner's harmonic series. cutoff: the paper's terms with exponents below 1, times a cut-off η.";
    row(ui, "Enrichment", meaning, |ui| choice(ui, "enrichment", &mut settings.enrichment));
    if settings.enrichment == Enrichment::Cutoff {
        let meaning =
            "Where η reaches zero. Unless it is set, each corner takes half the distance to the nearest other edge.";
        row(ui, "Cut-off radius", meaning, |ui| radius(ui, &mut settings.cutoff_radius));
    } else if settings.method == Method::Sepinn {
        let words = ["Series order", "Each corner's series holds the exponents below this"];
        positive(ui, words, &mut settings.series_order, plan.series_order, 1.0..=40.0);
    }
    if settings.method == Method::SepinnN {
        row(ui, "Flux layers", "The width of each hidden layer of Φ", |ui| {
            open(&mut settings.flux_layers, &plan.flux_layers, |value| layers(ui, "flux", value));
        });
    } else if on_prism {
        whole(
            ui,
            ["Truncation", "How many modes in z each singular function has"],
            &mut settings.truncation,
            plan.truncation,
            1..=500,
        );
    }
}

fn details(ui: &mut Ui, settings: &mut Settings, plan: &Plan) {
    row(ui, "Hidden layers", "The width of each tanh layer", |ui| {
        open(&mut settings.layers, &plan.layers, |value| layers(ui, "layers", value));
    });
    whole(ui, ["Interior points", "Where the equation is enforced"], &mut settings.points, plan.points, 10..=1_000_000);
    let words = ["Boundary points", "Where the boundary conditions are enforced"];
    whole(ui, words, &mut settings.boundary_points, plan.boundary_points, 10..=100_000);
    let meaning = "The weight of these edges in the loss, against 1 for the equation";
    positive(ui, ["Dirichlet penalty", meaning], &mut settings.dirichlet_penalty, plan.dirichlet_penalty, 1e-6..=1e12);
    positive(ui, ["Neumann penalty", meaning], &mut settings.neumann_penalty, plan.neumann_penalty, 1e-6..=1e12);
    row(ui, "Seed", "Picks the first weights and the points. The same seed repeats a run.", |ui| {
        count(ui, &mut settings.seed, 0..=u64::from(u32::MAX), 0.1);
    });
}

fn recipe(ui: &mut Ui, settings: &mut Settings, plan: &Plan) {
    let meaning =
        "How the loss is minimised. newton: Levenberg-Marquardt. paper: Adam, then L-BFGS with growing penalties.";
    row(ui, "Recipe", meaning, |ui| open(&mut settings.recipe, &plan.recipe, |value| choice(ui, "recipe", value)));
    if plan.recipe == Recipe::Paper {
        let words = ["Last penalty", "The recipe ends before a penalty would pass this"];
        positive(ui, words, &mut settings.max_penalty, plan.max_penalty, 1e-6..=1e12);
        positive(
            ui,
            ["Learning rate", "Adam's rate for the weights"],
            &mut settings.learning_rate,
            plan.learning_rate,
            1e-9..=1e3,
        );
        positive(
            ui,
            ["Rate for γ", "Adam's rate for γ"],
            &mut settings.gamma_learning_rate,
            plan.gamma_learning_rate,
            1e-9..=1e3,
        );
        let words = ["Adam steps", "The least length of the first stage, which goes on until γ settles"];
        whole(ui, words, &mut settings.adam_iterations, plan.adam_iterations, 0..=10_000_000);
        let words = ["L-BFGS steps", "The greatest length of each later stage"];
        whole(ui, words, &mut settings.stage_iterations, plan.stage_iterations, 1..=10_000_000);
    }
    row(ui, "Engine", "fused: a fast vector kernel. burn: automatic differentiation, to the same numbers.", |ui| {
        choice(ui, "engine", &mut settings.engine);
    });
}

fn row(ui: &mut Ui, name: &str, meaning: &str, control: impl FnOnce(&mut Ui)) {
    ui.label(egui::RichText::new(name).size(12.5)).on_hover_text(meaning);
    ui.horizontal(|ui| ui.name_inputs(name, control)).response.on_hover_text(meaning);
    ui.end_row();
}

fn count<T: Numeric>(ui: &mut Ui, value: &mut T, range: RangeInclusive<T>, speed: f64) {
    ui.add(DragValue::new(value).range(range).speed(speed).clamp_existing_to_range(false).update_while_editing(false));
}

fn choice<T: Choice + PartialEq>(ui: &mut Ui, id: &str, value: &mut T) {
    ComboBox::from_id_salt(id).width(84.0).selected_text(value.name()).show_ui(ui, |ui| {
        for &option in T::VARIANTS {
            ui.selectable_value(value, option, option.name());
        }
    });
}

fn radius(ui: &mut Ui, radius: &mut Option<f64>) {
    let mut set = radius.is_some();
    if ui.checkbox(&mut set, "Set").changed() {
        *radius = set.then_some(0.5);
    }
    if let Some(radius) = radius {
        let speed = 0.01 * *radius;
        ui.add(widgets::real(radius, speed).range(f64::MIN_POSITIVE..=f64::MAX));
    }
}

/// The widths as a list to type. The text is kept while it is being edited, and applied when it reads well.
fn layers(ui: &mut Ui, salt: &str, layers: &mut Vec<usize>) {
    let id = ui.make_persistent_id(salt);
    let typed = ui.data(|data| data.get_temp::<String>(id)).filter(|_| ui.memory(|memory| memory.has_focus(id)));
    let mut source = typed.unwrap_or_else(|| layers.iter().map(usize::to_string).collect::<Vec<_>>().join(", "));
    let response = ui.add(egui::TextEdit::singleline(&mut source).id(id).desired_width(96.0).margin(4));
    let words = source.split([',', ' ', '-']).filter(|word| !word.is_empty());
    let read = words.map(|word| word.parse().ok()).collect::<Option<Vec<usize>>>();
    let allowed =
        |layers: &Vec<usize>| Settings { layers: Some(layers.clone()), ..Settings::default() }.check().is_ok();
    if let Some(read) = read.filter(allowed) {
        *layers = read;
    } else {
        widgets::mark_faulty(ui, response.rect);
        response.show_tooltip_text("Give 1 to 16 widths, each from 1 to 512");
    }
    ui.data_mut(|data| data.insert_temp(id, source));
}
