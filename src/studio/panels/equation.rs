//! This panel shows the equation and its inputs, which are checked while they are typed.

use egui::{CollapsingHeader, ComboBox, TextEdit, TextStyle, Ui};
use strum::VariantArray;

use crate::geometry::Owner;
use crate::model::{CoefficientValue, Draft};
use crate::physics::diffusion::{Coefficient, Condition, Prism};
use crate::physics::{Kind, Place};
use crate::studio::number::NumberField;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{number, text, theme, widgets};

pub(in crate::studio) fn show(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    // It wraps, but Enter adds no line.
    let title = TextEdit::multiline(&mut draft.title)
        .desired_rows(1)
        .return_key(None)
        .font(theme::bold(16.0))
        .hint_text("Untitled");
    ui.add(title.frame(egui::Frame::NONE).desired_width(f32::INFINITY))
        .accessible_name("Title");
    widgets::card(ui).show(ui, |ui| {
        ui.take_available_width();
        kind(ui, &mut draft.kind);
        let is_uniform = draft.is_uniform();
        statement(ui, draft.kind, is_uniform);
        coefficients(ui, draft, study);
        if !is_uniform {
            material(ui, draft, study);
        }
        let faulty = study.faults.iter().any(|fault| is_extra(&fault.place));
        let header = CollapsingHeader::new(text::remark(ui, "Names, exact solution, prism"));
        header
            .open(faulty.then_some(true))
            .show_unindented(ui, |ui| {
                if is_uniform {
                    material(ui, draft, study);
                    ui.separator();
                }
                extras(ui, draft, study);
            });
    });
}

/// Writes the equation out.
fn statement(ui: &mut Ui, kind: Kind, is_uniform: bool) {
    let size = if is_uniform { 21.0 } else { 19.0 };
    let statement = kind.entry().statement.text(is_uniform);
    let job = text::typeset(statement, size, Palette::of(ui).ink);
    ui.vertical_centered(|ui| ui.label(job));
}

/// Returns whether a place is among the [`extras`].
fn is_extra(place: &Place) -> bool {
    matches!(
        place,
        Place::Name(_) | Place::Prism | Place::Exact | Place::Regular
    )
}

/// Shows the inputs that are folded away until one has a fault.
fn extras(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    names(ui, &mut draft.names, study);
    ui.separator();
    optional(ui, "Exact $u =$", &mut draft.exact, &Place::Exact, study);
    optional(
        ui,
        "Exact $w =$",
        &mut draft.regular,
        &Place::Regular,
        study,
    );
    ui.separator();
    prism(ui, &mut draft.prism);
    widgets::complaint(ui, study.fault_at(&Place::Prism));
}

fn kind(ui: &mut Ui, kind: &mut Kind) {
    ui.horizontal(|ui| {
        let width = (ui.available_width() - 6.0) / Kind::VARIANTS.len() as f32;
        widgets::segments(ui, |ui| {
            ui.spacing_mut().button_padding.x = 2.0;
            for &choice in Kind::VARIANTS {
                let entry = choice.entry();
                let segment = widgets::wide_segment(ui, *kind == choice, entry.title, width);
                if segment.on_hover_text(entry.meaning).clicked() {
                    *kind = choice;
                }
            }
        });
    });
}

/// Shows each coefficient that the equation has, and any other that has a fault.
fn coefficients(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    for &coefficient in Coefficient::VARIANTS {
        let fault = study.fault_at(&coefficient.place());
        if !draft.kind.reads(coefficient) && fault.is_none() {
            continue;
        }
        let entry = coefficient.entry();
        ui.horizontal(|ui| {
            ui.label(text::body(ui, entry.label));
            let field = match draft.coefficient_mut(coefficient) {
                CoefficientValue::Formula(formula) => {
                    let hint = "a formula in x and y";
                    widgets::formula(ui, formula, entry.title, hint, fault.is_some())
                }
                CoefficientValue::Number(number) => {
                    ui.add(NumberField::new(number, 0.05).range(0.0..=f64::MAX))
                }
                CoefficientValue::Count(count, most) => {
                    ui.add(NumberField::new(count, 0.05).range(1..=most))
                }
            };
            field
                .accessible_name(entry.title)
                .on_hover_text(entry.meaning);
        });
        widgets::complaint(ui, fault);
    }
}

/// Shows the properties of the material that is in no region.
fn material(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    let Some(outer) = draft.outlines.first_mut() else {
        return;
    };
    for property in draft.kind.entry().properties {
        let entry = property.entry();
        ui.horizontal(|ui| {
            ui.label(text::body(ui, entry.label));
            number::positive(ui, property.of_mut(outer), entry.title).on_hover_text(entry.meaning);
        });
        widgets::complaint(ui, study.fault_at(&property.place(Owner::Outline)));
    }
}

fn names(ui: &mut Ui, names: &mut Vec<(String, String)>, study: &Study) {
    let mut removed = None;
    for (index, (name, formula)) in names.iter_mut().enumerate() {
        let fault = study.fault_at(&Place::Name(name.clone()));
        ui.horizontal(|ui| {
            if ui
                .small_button("×")
                .accessible_name(format!("Remove name {}", index + 1))
                .on_hover_text("Remove")
                .clicked()
            {
                removed = Some(index);
            }
            let field = TextEdit::singleline(name)
                .id_salt(index)
                .font(TextStyle::Monospace)
                .desired_width(48.0);
            ui.add(field.margin(4))
                .accessible_name(format!("Name {}", index + 1));
            ui.label("=");
            widgets::formula(
                ui,
                formula,
                &format!("Formula {}", index + 1),
                "",
                fault.is_some(),
            );
        });
        widgets::complaint(ui, fault);
    }
    if let Some(index) = removed {
        names.remove(index);
    }
    if ui
        .button("Add a named formula")
        .on_hover_text("Every other formula can then use the name")
        .clicked()
    {
        let unused = (0..=names.len())
            .map(|k| format!("a{}", k + 1))
            .find(|new| names.iter().all(|old| old.0 != *new));
        names.extend(unused.map(|name| (name, "1".into())));
    }
}

/// Shows the field for a formula that may be left out.
fn optional(ui: &mut Ui, label: &str, formula: &mut Option<String>, place: &Place, study: &Study) {
    let fault = study.fault_at(place);
    ui.horizontal(|ui| {
        ui.label(text::body(ui, label));
        let mut source = formula.clone().unwrap_or_default();
        let name = text::sentence(&place.to_string());
        let meaning = "If known, it measures the true error. The word exact then serves as a \
            source or as edge data.";
        let field = widgets::formula(ui, &mut source, &name, "unknown", fault.is_some());
        if field.on_hover_text(meaning).changed() {
            *formula = Some(source).filter(|source| !source.trim().is_empty());
        }
    });
    widgets::complaint(ui, fault);
}

fn prism(ui: &mut Ui, prism: &mut Option<Prism>) {
    let mut extruded = prism.is_some();
    if ui
        .checkbox(&mut extruded, "Cross-section of a 3D prism")
        .on_hover_text("Pull the polygon up along z")
        .changed()
    {
        *prism = extruded.then_some(Prism {
            z: [0.0, 1.0],
            bottom: Condition::Dirichlet,
            top: Condition::Dirichlet,
        });
    }
    let Some(Prism {
        z: [low, high],
        bottom,
        top,
    }) = prism
    else {
        return;
    };
    egui::Grid::new("caps").show(ui, |ui| {
        for (name, z, cap) in [("Top", high, top), ("Bottom", low, bottom)] {
            ui.label(text::body(ui, &format!("{name} $z$")));
            ui.add(NumberField::new(z, 0.02))
                .accessible_name(format!("{name} height"))
                .on_hover_text("Where this cap lies");
            let choice = ComboBox::from_id_salt(name)
                .width(80.0)
                .selected_text(cap.title())
                .show_ui(ui, |ui| {
                    for condition in Condition::PLAIN {
                        ui.selectable_value(cap, condition, condition.title());
                    }
                });
            choice
                .response
                .accessible_name(format!("{name} condition"))
                .on_hover_text("The cap's condition, with zero data");
            ui.end_row();
        }
    });
}
