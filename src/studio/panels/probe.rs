//! This panel plots the solution along the probe line, and lists its integrals.

use egui::text::LayoutJob;
use egui::{Rect, Sense, Sides, Stroke, StrokeKind, Ui, vec2};

use super::tabs::whose;
use crate::geometry::{Owner, VertexId};
use crate::io::chart::{Chart, Style, Trace};
use crate::io::picture::FieldNames;
use crate::jobs::inspection::Finding;
use crate::math::Measured;
use crate::notation;
use crate::numerics::measure::Integrals;
use crate::numerics::measure::cut_fields;
use crate::physics::Kind;
use crate::physics::Scope;
use crate::physics::diffusion::Field;
use crate::physics::diffusion::Quantity;
use crate::studio::canvas::{Canvas, usual_probe, wording};
use crate::studio::outline::Outlines;
use crate::studio::state::{FieldSource, Selection};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text, theme, widgets};

/// More digits than these would not fit beside their error.
const MOST_DIGITS: usize = 7;
const ROW_HEIGHT: f32 = 18.0;
/// Of more edges than these, only the rows near the view are laid out.
const FEW_EDGES: usize = 50;

fn row(ui: &mut Ui, name: LayoutJob, meaning: &str, number: Measured) -> Rect {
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
    let (left, right) = Sides::new().shrink_left().truncate().show(
        ui,
        |ui| ui.label(name).on_hover_text(meaning),
        |ui| ui.label(value).on_hover_text(error),
    );
    left.rect.union(right.rect)
}

fn integrals(ui: &mut Ui, found: &Integrals, canvas: &mut Canvas, outlines: &Outlines) {
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.spacing_mut().interact_size.y = ROW_HEIGHT;
    for quantity in found.listed() {
        let entry = quantity.entry();
        match entry.scope {
            Scope::Domain => {
                let label = text::body(ui, entry.label);
                row(ui, label, entry.meaning, found.total(quantity));
            }
            Scope::Hole => {
                for integral in found.of(quantity) {
                    let hole = integral.edge.map_or(Owner::Outline, |edge| edge.owner);
                    row(
                        ui,
                        text::body(ui, &format!("{} {hole}", entry.label)),
                        entry.meaning,
                        integral.number,
                    );
                }
            }
            Scope::Edge => {
                let label = text::body(ui, &format!("{}, all edges", entry.label));
                row(ui, label, entry.meaning, found.total(quantity));
                ui.separator();
                let groups = edge_groups(found, quantity, outlines);
                if let Some(edges) = edge_rows(ui, quantity, &groups) {
                    canvas.select(Selection::Edges(edges.into()), outlines);
                }
            }
        }
    }
}

/// This is one row of the list: an edge, or all edges of one name.
struct EdgeGroup {
    title: String,
    edges: Vec<VertexId>,
    number: Measured,
}

/// Lists the total for each name that several edges share, and then each edge by itself.
fn edge_groups(found: &Integrals, quantity: Quantity, outlines: &Outlines) -> Vec<EdgeGroup> {
    let mut named: Vec<EdgeGroup> = Vec::new();
    let mut single = Vec::new();
    for integral in found.of(quantity) {
        let Some(id) = integral.edge else { continue };
        let name = outline::get(outlines, id).map_or("", |edge| edge.name.trim());
        let number = integral.number;
        single.push(EdgeGroup {
            title: wording::titled(&text::item("Edge", id), name),
            edges: vec![id],
            number,
        });
        if let Some(group) = named.iter_mut().find(|group| group.title == name) {
            group.edges.push(id);
            group.number.value += number.value;
            group.number.error += number.error;
        } else if !name.is_empty() {
            named.push(EdgeGroup {
                title: name.into(),
                edges: vec![id],
                number,
            });
        }
    }
    named.retain(|group| group.edges.len() > 1);
    for group in &mut named {
        let name = wording::name(&group.title);
        group.title = format!("{name} ({} edges)", group.edges.len());
    }
    named.extend(single);
    named
}

/// Shows a row for each group, and returns the edges of the one that was clicked.
fn edge_rows<'a>(
    ui: &mut Ui,
    quantity: Quantity,
    groups: &'a [EdgeGroup],
) -> Option<&'a [VertexId]> {
    let entry = quantity.entry();
    let palette = Palette::of(ui);
    let meaning = format!("{}. Click to find the edge.", entry.meaning);
    let mut clicked = None;
    for (place, group) in groups.iter().enumerate() {
        // Tab must find the next row before that has scrolled into view.
        let next = Rect::from_min_size(ui.cursor().min, vec2(10.0, ROW_HEIGHT));
        if place >= FEW_EDGES && !ui.is_rect_visible(next.expand(3.0 * ROW_HEIGHT)) {
            ui.allocate_space(next.size());
            continue;
        }
        let title = wording::verbatim(&group.title, theme::BODY, palette.ink);
        let rect = row(ui, title, &meaning, group.number);
        let id = ui.make_persistent_id((entry.title, place));
        let response = ui.interact(rect, id, Sense::click());
        if response.gained_focus() {
            response.scroll_to_me(None);
        }
        if response.has_focus() {
            let frame = Stroke::new(1.5, palette.accent);
            ui.painter()
                .rect_stroke(rect, 3, frame, StrokeKind::Outside);
        }
        let name = format!("{} {}", entry.title, group.title);
        let response = response.accessible_name(name);
        ui.ctx().accesskit_node_builder(id, |node| {
            node.set_role(egui::Role::Button);
            node.set_value(text::measured(group.number, MOST_DIGITS));
        });
        if response.clicked() {
            clicked = Some(group.edges.as_slice());
        }
    }
    clicked
}

pub(super) fn show(ui: &mut Ui, study: &Study, canvas: &mut Canvas, outlines: &Outlines) {
    let (_, reset) = Sides::new().height(24.0).show(
        ui,
        |ui| {
            widgets::remark(ui, "Drag A and B in the picture.")
                .on_hover_text("Or press Tab from the picture, and move them with the arrows")
        },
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
    let kind = study.kind();
    let fields = if kind.is_mechanical() {
        cut_fields(kind == Kind::Stokes)
    } else {
        [Field::Solution, Field::Gradient]
    };
    for (field, column) in fields.into_iter().zip(1..) {
        let title = format!("{} from A to B", FieldNames { field, kind }.entry().symbol);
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
            title,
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
