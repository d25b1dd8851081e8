//! This panel shows the equation and its inputs, which are checked while they are typed.

use egui::{CollapsingHeader, ComboBox, Id, TextEdit, TextStyle, Ui, UiBuilder};
use strum::VariantArray;

use super::inputs::{InputField, offer_entries, parameter_menu};
use super::property::{self, PropertyEditor};
use crate::geometry::{Owner, Role};
use crate::io::picture::names::REVOLVED;
use crate::model::{CoefficientValue, Draft, DraftNumber, Slot};
use crate::physics::diffusion::Property;
use crate::physics::diffusion::{Coefficient, Condition, Outline, Prism};
use crate::physics::elasticity::Plane;
use crate::physics::{Kind, Place};
use crate::studio::number::NumberField;
use crate::studio::parameters::{Input, Offer};
use crate::studio::state::Command;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};

/// With less width than this, the kinds of equation take two rows.
const ROOM_FOR_KINDS: f32 = 310.0;

pub(in crate::studio) fn show(
    ui: &mut Ui,
    draft: &mut Draft,
    study: &Study,
    commands: &mut Vec<Command>,
) {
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
        kinds(ui, draft.kind, commands);
        statement(ui, draft);
        coefficients(ui, draft, study);
        let is_named = draft.outlines.iter().any(|each| !each.material.is_empty());
        let is_typed = property::field_being_typed(ui.ctx()).is_some();
        let has_materials =
            is_named || is_typed || !draft.is_uniform() || draft.kind.is_mechanical();
        if has_materials {
            materials(ui, draft, study);
        }
        widgets::complaint(ui, study.fault_at(&Place::Unsolved));
        let faulty = study.faults.iter().any(|fault| is_extra(&fault.place));
        let (heading, meaning) = if draft.kind.is_mechanical() {
            (
                "Parameters, names, exact solution",
                "Make a parameter, name formulas, or give a known solution",
            )
        } else {
            (
                "Material, 3D, parameters and more",
                "Set the conductivity, make the problem a 3D one, make a parameter, name formulas, \
                 or give a known solution",
            )
        };
        let header = CollapsingHeader::new(text::remark(ui, heading));
        header
            .open(faulty.then_some(true))
            .show_unindented(ui, |ui| {
                if !has_materials {
                    materials(ui, draft, study);
                    ui.separator();
                }
                extras(ui, draft, study);
            })
            .header_response
            .on_hover_text(meaning);
    });
}

/// Writes the equation out.
fn statement(ui: &mut Ui, draft: &Draft) {
    let entry = draft.kind.entry();
    let is_uniform = draft.is_uniform();
    let size = if is_uniform { 21.0 } else { 19.0 };
    let statement = entry.statement.text(is_uniform);
    let job = text::typeset(statement, size, Palette::of(ui).ink);
    let meaning = format!("{}. {}", entry.meaning, draft.meaning.legend());
    ui.vertical_centered(|ui| {
        ui.label(job).on_hover_text(meaning.trim_end());
        if draft.is_revolved {
            widgets::remark(ui, &format!("in 3D, {REVOLVED}"));
        }
    });
}

/// Returns whether a place is among the [`extras`].
fn is_extra(place: &Place) -> bool {
    matches!(
        place,
        Place::Name(_) | Place::Prism | Place::Revolved | Place::Exact | Place::Regular
    )
}

/// Shows the inputs that are folded away until one has a fault.
fn extras(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    if draft.kind.is_mechanical() {
        definitions(ui, draft, study);
        ui.separator();
        return exact_vector(ui, draft, study);
    }
    revolved(ui, draft);
    widgets::complaint(ui, study.fault_at(&Place::Revolved));
    prism(ui, draft);
    widgets::complaint(ui, study.fault_at(&Place::Prism));
    ui.separator();
    definitions(ui, draft, study);
    ui.separator();
    optional(ui, "Exact $u =$", &mut draft.exact, &Place::Exact, study);
    optional(
        ui,
        "Exact $w =$",
        &mut draft.regular,
        &Place::Regular,
        study,
    );
}

/// Shows the exact solution of a solid or a flow. Its other parts appear once it has the first.
fn exact_vector(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    optional(
        ui,
        "Exact $u_{x} =$",
        &mut draft.exact,
        &Place::Exact,
        study,
    );
    if draft.exact.is_none() {
        return;
    }
    let parts = [
        (
            "Exact $u_{y} =$",
            "Exact solution, along y",
            &mut draft.exact_y,
        ),
        ("Exact $p =$", "Exact pressure", &mut draft.exact_pressure),
    ];
    let count = if draft.kind == Kind::Stokes { 2 } else { 1 };
    for (label, name, formula) in parts.into_iter().take(count) {
        ui.horizontal(|ui| {
            ui.label(text::body(ui, label));
            widgets::formula(ui, formula, name, "", false);
        });
    }
}

/// Offers the kinds of equation. In a narrow panel, solids and flows have a row of their own.
fn kinds(ui: &mut Ui, present: Kind, commands: &mut Vec<Command>) {
    let is_wide = ui.available_width() >= ROOM_FOR_KINDS;
    for row in Kind::VARIANTS.chunk_by(|a, b| is_wide || a.is_mechanical() == b.is_mechanical()) {
        let letters: usize = row.iter().map(|kind| kind.entry().title.len()).sum();
        let per_letter = (ui.available_width() - 4.0 - row.len() as f32) / letters as f32;
        ui.horizontal(|ui| {
            widgets::segments(ui, |ui| {
                ui.spacing_mut().button_padding.x = 0.0;
                for &kind in row {
                    let command = Command::Pose(kind);
                    let width = (per_letter * command.label().len() as f32).floor();
                    let segment =
                        widgets::wide_segment(ui, present == kind, command.label(), width);
                    if segment.on_hover_text(command.purpose()).clicked() {
                        commands.push(command);
                    }
                }
            });
        });
    }
}

/// Shows each coefficient that the equation has, and any other that has a fault.
fn coefficients(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    for &coefficient in Coefficient::VARIANTS {
        let fault = study.fault_at(&coefficient.place());
        let is_guess = coefficient == Coefficient::Guess;
        let is_idle = is_guess && !study.is_nonlinear && draft.guess.is_empty();
        if (!draft.kind.reads(coefficient) || is_idle) && fault.is_none() {
            continue;
        }
        let entry = coefficient.entry();
        ui.horizontal(|ui| {
            ui.label(text::body(ui, entry.label))
                .on_hover_text(entry.meaning);
            let field = match draft.coefficient_mut(coefficient) {
                CoefficientValue::Formula(formula) => {
                    let hint = if is_guess {
                        "optional"
                    } else {
                        "a formula in x and y"
                    };
                    widgets::formula(ui, formula, entry.title, hint, fault.is_some())
                }
                CoefficientValue::Vector([x, y]) => {
                    widgets::vector(ui, [x, y], entry.title, "0", fault.is_some());
                    return;
                }
                CoefficientValue::Plane(plane) => return choose_plane(ui, plane),
                CoefficientValue::Number(which) => {
                    let input = [Input::Slot(Slot::Draft(which))];
                    InputField::new(&input, 0.05)
                        .range(0.0..=f64::MAX)
                        .show(ui, draft)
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

fn choose_plane(ui: &mut Ui, plane: &mut Plane) {
    let choices = [
        (Plane::Stress, "stress", "The body is a thin plate"),
        (Plane::Strain, "strain", "The body is long, as a dam is"),
    ];
    widgets::segments(ui, |ui| {
        for (choice, label, meaning) in choices {
            let segment = widgets::segment(ui, *plane == choice, label)
                .accessible_name(format!("Plane {label}"));
            if segment.on_hover_text(meaning).clicked() {
                *plane = choice;
            }
        }
    });
}

/// Lists the material that is in no region, and then that of each region.
fn materials(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    let has_regions = draft.outlines.iter().any(|each| each.role == Role::Region);
    for index in 0..draft.outlines.len() {
        let owner = Owner::of(&draft.outlines, index);
        let unnamed = match owner {
            Owner::Outline if has_regions => "Outside the regions".into(),
            Owner::Outline => "Material".into(),
            Owner::Region(_) => text::sentence(&owner.to_string()),
            Owner::Hole(_) | Owner::Well(_) => continue,
        };
        // The fields keep the focus when an edit brings them out of the folded part.
        let scope = UiBuilder::new().scope_id(Id::unique(("material", index)));
        ui.scope_builder(scope, |ui| {
            let outline = &mut draft.outlines[index];
            material(ui, draft.kind, outline, owner, &unnamed, study);
        });
    }
}

/// Shows the properties of one material, with its name. A number shares the name's row, and a
/// formula or a matrix goes below it.
fn material(
    ui: &mut Ui,
    kind: Kind,
    outline: &mut Outline,
    owner: Owner,
    unnamed: &str,
    study: &Study,
) {
    let of_owner = match owner {
        Owner::Outline => String::new(),
        owner => format!(" of {owner}"),
    };
    let mut name = std::mem::take(&mut outline.material);
    for (index, property) in kind.entry().properties.iter().enumerate() {
        let entry = property.entry();
        let fault = study.fault_at(&property.place(owner));
        let mut editor = PropertyEditor {
            value: property.of_mut(outline),
            label: entry.label,
            name: format!("{}{of_owner}", entry.title),
            meaning: entry.meaning,
            is_faulty: fault.is_some(),
            may_vary: *property == Property::Conductivity,
        };
        let is_compact = editor.is_compact(ui);
        let width = ui.available_width();
        ui.horizontal(|ui| {
            if is_compact {
                editor.fields(ui, width);
            }
            if index == 0 {
                material_name(ui, &mut name, unnamed, &of_owner);
            }
            if *property == Property::Conductivity {
                editor.matrix_switch(ui);
            }
        });
        if !is_compact {
            editor.fields(ui, width);
        }
        widgets::complaint(ui, fault);
    }
    outline.material = name;
}

fn material_name(ui: &mut Ui, name: &mut String, unnamed: &str, of_owner: &str) {
    let room = ui.available_width() - property::SWITCH_WIDTH - ui.spacing().item_spacing.x;
    let field = TextEdit::singleline(name)
        .id_salt("name")
        .hint_text(unnamed)
        .frame(egui::Frame::NONE.inner_margin(egui::Margin::symmetric(0, 4)))
        .desired_width(room);
    ui.add(field)
        .accessible_name(format!("Material{of_owner}"))
        .on_hover_text("The name of this material. Click it to change it.");
}

/// Shows the way to a parameter of the equation, and the named formulas.
fn definitions(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    parameter_menu(ui, "Make a parameter ▾", |ui| {
        let offers = Offer::of_equation(draft);
        offer_entries(ui, draft, &offers);
        widgets::remark(ui, "For a coordinate or a load, click its vertex or edge.");
    })
    .accessible_name("Make a parameter of the equation");
    names(ui, &mut draft.names, study);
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
        let label = ui.label(text::body(ui, label));
        let mut source = formula.clone().unwrap_or_default();
        let name = text::sentence(&place.to_string());
        let meaning = format!(
            "{name}, if you know it. It measures the true error. The word exact then serves as a \
             source or as edge data."
        );
        label.on_hover_text(&meaning);
        let field = widgets::formula(ui, &mut source, &name, "unknown", fault.is_some());
        if field.on_hover_text(meaning).changed() {
            *formula = Some(source).filter(|source| !source.trim().is_empty());
        }
    });
    widgets::complaint(ui, fault);
}

/// Shows the switch that turns the outline about the y axis. That takes the place of any prism.
fn revolved(ui: &mut Ui, draft: &mut Draft) {
    let switch = ui
        .checkbox(&mut draft.is_revolved, "Revolved about the y axis")
        .on_hover_text(
            "Turn the drawing into a round body. Then x is the radius, so draw at x ≥ 0.",
        );
    if switch.changed() {
        draft.prism = None;
    }
}

fn prism(ui: &mut Ui, draft: &mut Draft) {
    let prism = &mut draft.prism;
    let mut extruded = prism.is_some();
    if ui
        .checkbox(&mut extruded, "Cross-section of a 3D prism")
        .on_hover_text("Pull the polygon up along z")
        .changed()
    {
        draft.is_revolved = false;
        *prism = extruded.then_some(Prism {
            z: [0.0, 1.0],
            bottom: Condition::Dirichlet,
            top: Condition::Dirichlet,
        });
    }
    if !extruded {
        return;
    }
    egui::Grid::new("caps").show(ui, |ui| {
        for (name, height) in [("Top", DraftNumber::Top), ("Bottom", DraftNumber::Bottom)] {
            ui.label(text::body(ui, &format!("{name} $z$")))
                .on_hover_text("The height at which this cap closes the prism");
            InputField::new(&[Input::Slot(Slot::Draft(height))], 0.02)
                .width(40.0)
                .show(ui, draft)
                .accessible_name(format!("{name} height"))
                .on_hover_text("Where this cap lies");
            let cap = match (&mut draft.prism, height) {
                (Some(prism), DraftNumber::Top) => &mut prism.top,
                (Some(prism), _) => &mut prism.bottom,
                (None, _) => return,
            };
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
