//! This panel shows the equation and its inputs, which are checked while they are typed.

use egui::{CollapsingHeader, ComboBox, TextEdit, TextStyle, Ui};

use crate::geometry::Owner;
use crate::model::{Draft, Kind};
use crate::physics::Place;
use crate::physics::diffusion::{Condition, MAX_MODES, Prism};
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
        inputs(ui, draft, study);
        if !is_uniform {
            conductivity(ui, draft, study);
        }
        let faulty = study.faults.iter().any(|fault| is_extra(&fault.place));
        let header = CollapsingHeader::new(text::remark(ui, "Names, exact solution, prism"));
        header
            .open(faulty.then_some(true))
            .show_unindented(ui, |ui| {
                if is_uniform {
                    conductivity(ui, draft, study);
                    ui.separator();
                }
                extras(ui, draft, study);
            });
    });
}

/// Writes the equation out.
fn statement(ui: &mut Ui, kind: Kind, is_uniform: bool) {
    let (operator, size) = if is_uniform {
        ("Δu", 21.0)
    } else {
        ("∇·(k∇u)", 19.0)
    };
    let rest = match kind {
        Kind::Poisson => "= f",
        Kind::Screened => "+ A^{2}u = f",
        Kind::Eigen => "= μu",
    };
    let job = text::typeset(&format!("$−{operator} {rest}$"), size, Palette::of(ui).ink);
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
    let kinds = [
        (
            Kind::Poisson,
            "Poisson",
            "Poisson's equation with a source f",
        ),
        (
            Kind::Screened,
            "Screened",
            "The screened equation, whose solutions decay over a length 1/A",
        ),
        (
            Kind::Eigen,
            "Eigen",
            "The lowest modes of a drum of this shape",
        ),
    ];
    ui.horizontal(|ui| {
        let width = (ui.available_width() - 6.0) / 3.0;
        widgets::segments(ui, |ui| {
            ui.spacing_mut().button_padding.x = 2.0;
            for (choice, label, meaning) in kinds {
                let segment = widgets::wide_segment(ui, *kind == choice, label, width);
                if segment.on_hover_text(meaning).clicked() {
                    *kind = choice;
                }
            }
        });
    });
}

fn inputs(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    let source_fault = study.fault_at(&Place::Source);
    if draft.kind != Kind::Eigen || source_fault.is_some() {
        ui.horizontal(|ui| {
            ui.label(text::body(ui, "$f =$"));
            widgets::formula(
                ui,
                &mut draft.source,
                "Source",
                "a formula in x and y",
                source_fault.is_some(),
            )
            .on_hover_text("Such as 1, x*y or exp(-20*(x^2 + y^2))");
        });
        widgets::complaint(ui, source_fault);
    }
    if draft.kind == Kind::Screened {
        ui.horizontal(|ui| {
            ui.label(text::body(ui, "$A =$"));
            ui.add(NumberField::new(&mut draft.screening, 0.05).range(0.0..=f64::MAX))
                .accessible_name("Screening")
                .on_hover_text("u decays over the length 1/A");
        });
    }
    if draft.kind == Kind::Eigen {
        ui.horizontal(|ui| {
            ui.label("Modes");
            let modes = NumberField::new(&mut draft.modes, 0.05).range(1..=MAX_MODES);
            ui.add(modes)
                .accessible_name("Number of modes")
                .on_hover_text("How many of the lowest eigenvalues to find");
        });
    }
    widgets::complaint(
        ui,
        study
            .fault_at(&Place::Screening)
            .or(study.fault_at(&Place::Modes)),
    );
}

fn conductivity(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    let Some(outer) = draft.outlines.first_mut() else {
        return;
    };
    ui.horizontal(|ui| {
        ui.label(text::body(ui, "$k =$"));
        number::positive(ui, &mut outer.conductivity, "Conductivity")
            .on_hover_text("The conductivity outside all regions");
    });
    widgets::complaint(ui, study.fault_at(&Place::Conductivity(Owner::Outline)));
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
