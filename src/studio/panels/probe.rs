//! This panel plots the solution along the probe line, and lists its integrals.

use egui::{Rect, Sense, Sides, Ui, vec2};

use super::tabs::whose;
use crate::geometry::{Owner, VertexId};
use crate::io::chart::{Chart, Style, Trace};
use crate::jobs::inspection::Finding;
use crate::math::Measured;
use crate::notation;
use crate::numerics::measure::Integrals;
use crate::physics::Scope;
use crate::physics::diffusion::Quantity;
use crate::studio::canvas::{Canvas, usual_probe};
use crate::studio::outline::Outlines;
use crate::studio::state::{FieldSource, Selection};
use crate::studio::study::Study;
use crate::studio::{text, widgets};

/// More digits than these would not fit beside their error.
const MOST_DIGITS: usize = 7;

fn row(ui: &mut Ui, name: &str, meaning: &str, number: Measured) -> Rect {
    let value = match number {
        _ if !number.value.is_finite() => "unbounded".into(),
        _ if number.may_be_zero() && number.error > 0.0 => {
            format!(
                "0 ± {}",
                notation::scientific(notation::rounded_up(number.error), 1)
            )
        }
        _ => text::measured(number, MOST_DIGITS),
    };
    let error = format!(
        "Its error is about {}",
        notation::scientific(notation::rounded_up(number.error), 1)
    );
    let name = text::body(ui, name);
    let (left, right) = Sides::new().show(
        ui,
        |ui| ui.label(name).on_hover_text(meaning),
        |ui| ui.label(value).on_hover_text(error),
    );
    left.rect.union(right.rect)
}

fn integrals(ui: &mut Ui, found: &Integrals, canvas: &mut Canvas, outlines: &Outlines) {
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.spacing_mut().interact_size.y = 18.0;
    for quantity in found.listed() {
        let entry = quantity.entry();
        match entry.scope {
            Scope::Domain => {
                row(ui, entry.label, entry.meaning, found.total(quantity));
            }
            Scope::Hole => {
                for integral in found.of(quantity) {
                    let hole = integral.edge.map_or(Owner::Outline, |edge| edge.owner);
                    row(
                        ui,
                        &format!("{} {hole}", entry.label),
                        entry.meaning,
                        integral.number,
                    );
                }
            }
            Scope::Edge => {
                let label = format!("{}, all edges", entry.label);
                row(ui, &label, entry.meaning, found.total(quantity));
                ui.separator();
                if let Some(id) = edge_rows(ui, found, quantity) {
                    canvas.select(Selection::Edges(vec![id]), outlines);
                }
            }
        }
    }
}

/// Shows a quantity on each edge, and returns the edge whose row was clicked.
fn edge_rows(ui: &mut Ui, found: &Integrals, quantity: Quantity) -> Option<VertexId> {
    let entry = quantity.entry();
    let meaning = format!("{}. Click to find the edge.", entry.meaning);
    let mut clicked = None;
    for integral in found.of(quantity) {
        if !ui.is_rect_visible(Rect::from_min_size(ui.cursor().min, vec2(10.0, 18.0))) {
            ui.allocate_space(vec2(10.0, 18.0));
            continue;
        }
        let id = integral.edge?;
        let name = text::item("Edge", id);
        let rect = row(ui, &name, &meaning, integral.number);
        let response = ui.interact(rect, ui.make_persistent_id((entry.title, id)), Sense::CLICK);
        if response
            .accessible_name(format!("{} {name}", entry.title))
            .clicked()
        {
            clicked = Some(id);
        }
    }
    clicked
}

pub(super) fn show(ui: &mut Ui, study: &Study, canvas: &mut Canvas, outlines: &Outlines) {
    let (_, reset) = Sides::new().height(24.0).show(
        ui,
        |ui| widgets::remark(ui, "Drag A and B in the picture."),
        |ui| {
            ui.button("Reset line")
                .on_hover_text("Lay the line across the drawing again")
        },
    );
    if reset.clicked() {
        canvas.probe = usual_probe(outlines);
    }
    let Some((question, Finding::Line(cuts))) = study.finding() else {
        widgets::remark(
            ui,
            if study.is_measuring() {
                "Measuring…"
            } else {
                "There is no solution to measure yet."
            },
        );
        return;
    };
    let names = whose(study, question);
    let height = (0.28 * ui.available_height()).clamp(150.0, 360.0);
    for (column, title) in [(1, "$u$ from A to B"), (2, "$|∇u|$ from A to B")] {
        let mut series = Vec::new();
        for (cut, &owner) in cuts.iter().zip(&names) {
            if let Some((name, pen)) = owner {
                let points = cut.samples.iter().map(|sample| [sample[0], sample[column]]);
                series.push(Trace::new(name, pen, Style::Solid, points));
            }
        }
        let meaning =
            "Against the distance from A. There is a gap where the line leaves the domain.";
        Chart {
            title: title.into(),
            meaning,
            series,
            ..Chart::default()
        }
        .keyed()
        .show(ui, height);
    }
    // The integrals are those of the solution in the picture.
    let k = usize::from(
        study.source() == FieldSource::Network && names.get(1).is_some_and(Option::is_some),
    );
    widgets::card(ui).show(ui, |ui| {
        ui.take_available_width();
        let place = if question.solutions[0].1.problem.extent.prism().is_some() {
            ", in this cross-section"
        } else {
            ""
        };
        widgets::remark(
            ui,
            &format!("{}{place}", names[k].map_or("", |(name, _)| name)),
        );
        integrals(ui, &cuts[k].integrals, canvas, outlines);
    });
}
