//! The strip under the canvas: the controls of whatever is selected, or a hint at what to do next.

use egui::text::{CCursor, CCursorRange};
use egui::{Context, Event, Memory, Sense, Stroke, TextEdit, Ui, vec2};
use strum::VariantArray;

use crate::model::{Condition, Draft, Kind, Place, Vertex, VertexId};
use crate::studio::canvas::{Canvas, Selection, Tool, boundary};
use crate::studio::command::Command;
use crate::studio::controls::Controls;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text, widgets};

pub(super) struct Inspector<'a> {
    pub(super) draft: &'a mut Draft,
    pub(super) study: &'a Study,
    pub(super) canvas: &'a mut Canvas,
    pub(super) controls: &'a mut Controls,
}

impl Inspector<'_> {
    pub(super) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 2.0;
        self.canvas.data_field = None;
        match (self.canvas.tool, self.canvas.selection.clone()) {
            (Tool::Select, _) if self.study.look.surface && self.study.shown().is_some() => {
                widgets::heading(ui, "Surface");
                self.hint(ui, "Drag to turn it, and scroll to zoom. Press 3D again to edit the drawing.");
            }
            (Tool::Select, Selection::Nothing) => {
                legend(ui, self.draft);
                self.hint(ui, "Drag a vertex. Click an edge to tag it, or double-click to split it.");
            }
            (Tool::Select, Selection::Vertex(id)) => drop(ui.push_id(id, |ui| self.vertex(ui, id))),
            (Tool::Select, Selection::Edges(ids)) => drop(ui.push_id(ids[0], |ui| self.edges(ui, &ids))),
            (tool, _) => self.sketch(ui, tool),
        }
    }

    fn hint(&self, ui: &mut Ui, hint: &str) {
        ui.add_space(3.0);
        match self.canvas.objection {
            Some(objection) => ui.label(text::typeset(objection, 12.0, Palette::of(ui).fault)),
            None => widgets::remark(ui, hint),
        };
    }

    fn sketch(&mut self, ui: &mut Ui, tool: Tool) {
        let (title, hint) = match (tool, self.canvas.sketch.len()) {
            (Tool::Crack, 0) => ("New crack", "Click the edge or vertex where the crack starts."),
            (Tool::Crack, _) => ("New crack", "Click along the crack, and click its tip twice."),
            (Tool::Hole, 0..3) => ("New hole", "Click the hole's vertices, inside the domain."),
            (Tool::Hole, _) => ("New hole", "Click the first vertex again to close the hole."),
            (_, 0..3) => ("New outline", "Click the vertices in order, either way round."),
            _ => ("New outline", "Click the first vertex again to close the outline."),
        };
        ui.horizontal(|ui| {
            widgets::heading(ui, title);
            self.controls.button(ui, Command::Finish);
            self.controls.button(ui, Command::Cancel);
        });
        self.hint(ui, hint);
    }

    fn vertex(&mut self, ui: &mut Ui, id: VertexId) {
        let outlines = &self.draft.outlines;
        let (twins, mut at) = (outline::twins(outlines, id), outlines[id.outline][id.index].at);
        ui.horizontal(|ui| {
            widgets::heading(ui, &text::item("Vertex", id));
            for (name, coordinate) in [("x", &mut at.re), ("y", &mut at.im)] {
                ui.label(text::body(ui, &format!(" ${name}$")));
                let field = widgets::real(coordinate, self.canvas.camera.pixel()).min_size(vec2(64.0, 0.0));
                ui.add(field)
                    .accessible_name(format!("Coordinate {name}"))
                    .on_hover_text("Type a number or a fraction");
            }
            self.controls.control(ui, Command::Delete, |ui| ui.button("Delete"));
        });
        outline::place(&mut self.draft.outlines, &twins, at);
        let corner = self.study.domain.iter().flat_map(|domain| &domain.corners).find(|corner| corner.id == id);
        let hint = corner.map(|corner| {
            let verdict = match (self.study.jumps().iter().any(|jump| jump.id == id), corner.is_singular()) {
                (true, _) => "singular, since the data jump and $|∇u|$ grows as $1/r$",
                (false, true) => "singular",
                (false, false) => "not singular, since no exponent is below 1",
            };
            format!("{}: {verdict}.", super::corners::wedge(corner))
        });
        self.hint(ui, &hint.unwrap_or_default());
    }

    /// With a valid domain the fault is in the data, and otherwise in α or the geometry.
    fn is_faulty(&self, ids: &[VertexId]) -> bool {
        ids.iter().any(|&id| self.study.fault_at(&Place::Edge(id)).is_some())
    }

    /// A drag changes it by a share of itself, since it ranges over many decades.
    fn alpha(&mut self, ui: &mut Ui, ids: &[VertexId], vertices: &[Vertex]) {
        let mut alpha = vertices[0].alpha;
        let speed = 0.02 * alpha.max(1e-3);
        let mut field = widgets::real(&mut alpha, speed).min_size(vec2(56.0, 0.0));
        if vertices.iter().any(|vertex| vertex.alpha != vertices[0].alpha) {
            field = field.suffix(", …");
        }
        ui.label(text::body(ui, "$α =$"));
        let meaning = "The transfer coefficient. At 0 the edge is Neumann's; as it grows, u is held to the data over α";
        let field = ui.add(field).accessible_name("Edge alpha").on_hover_text(meaning);
        if self.is_faulty(ids) && self.study.domain.is_none() {
            ui.painter().rect_stroke(field.rect, 4, Stroke::new(1.5, Palette::of(ui).fault), egui::StrokeKind::Inside);
        }
        if field.changed() {
            // A negative value that is typed stays, to be refused with its reason.
            let alpha = if field.dragged() { alpha.max(0.0) } else { alpha };
            for id in ids {
                self.draft.outlines[id.outline][id.index].alpha = alpha;
            }
        }
        ui.add_space(6.0);
    }

    fn edges(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        let vertices: Vec<_> = ids.iter().map(|id| self.draft.outlines[id.outline][id.index].clone()).collect();
        let all = |condition| vertices.iter().all(|vertex| vertex.condition == condition);
        ui.horizontal(|ui| {
            let title = if let [id] = ids { text::item("Edge", *id) } else { format!("{} edges", ids.len()) };
            widgets::heading(ui, &title);
            widgets::segments(ui, |ui| {
                for &condition in Condition::VARIANTS {
                    let command = Command::Tag(condition);
                    self.controls.control(ui, command, |ui| widgets::segment(ui, all(condition), command.label()));
                }
            });
            self.controls.button(ui, Command::Split);
        });
        let alike = vertices.iter().all(|vertex| vertex.data == vertices[0].data);
        ui.horizontal(|ui| {
            if vertices.iter().all(|vertex| vertex.condition.has_alpha()) {
                self.alpha(ui, ids, &vertices);
            }
            if alike && vertices[0].data == "0" && self.draft.kind == Kind::Eigen {
                return drop(widgets::remark(ui, "An eigenproblem has zero data on every edge."));
            }
            let subject = if all(vertices[0].condition) { vertices[0].condition.subject() } else { "Data" };
            ui.label(text::body(ui, subject));
            let mut data = if alike { vertices[0].data.clone() } else { String::new() };
            let faulty = self.is_faulty(ids) && self.study.domain.is_some();
            let field = widgets::formula(ui, &mut data, "Edge data", "a formula in x and y", faulty);
            self.canvas.data_field = Some(field.id);
            if field.changed() {
                for id in ids {
                    self.draft.outlines[id.outline][id.index].data.clone_from(&data);
                }
            }
        });
    }
}

/// The two usual conditions, and any other that is in use.
fn legend(ui: &mut Ui, draft: &Draft) {
    let palette = Palette::of(ui);
    let is_used = |condition| draft.outlines.iter().flatten().any(|vertex| vertex.condition == condition);
    ui.horizontal(|ui| {
        for &condition in Condition::VARIANTS.iter().filter(|&&c| Condition::PLAIN.contains(&c) || is_used(c)) {
            let (rect, _) = ui.allocate_exact_size(vec2(22.0, 14.0), Sense::hover());
            boundary::edge(ui.painter(), palette, [rect.left_center(), rect.right_center()], condition);
            ui.label(format!("{} edge", condition.title()));
            ui.add_space(6.0);
        }
        let (rect, _) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
        ui.painter().circle_stroke(rect.center(), 6.0, Stroke::new(2.0, palette.singular));
        ui.label("Singular corner");
    });
}

/// With edges selected, typing replaces their data. No built-in name starts with a key that acts on an edge.
pub(in crate::studio) fn direct_typing(canvas: &Canvas, ctx: &Context) {
    let starts_formula = |event: &Event| matches!(event, Event::Text(text) if !" dnbij".contains(&text.to_lowercase()));
    let typed = ctx.input(|input| input.events.iter().any(starts_formula)) && ctx.memory(Memory::focused).is_none();
    if let Some(id) = canvas.data_field.filter(|_| typed) {
        let mut state = TextEdit::load_state(ctx, id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(usize::MAX / 2))));
        state.store(ctx, id);
        ctx.memory_mut(|memory| memory.request_focus(id));
    }
}
