//! The strip under the canvas shows the controls of whatever is selected, or a hint at what to do
//! next.

use egui::text::{CCursor, CCursorRange};
use egui::{Context, Event, Memory, Sense, Stroke, TextEdit, Ui, vec2};

use crate::geometry::{Bend, Owner, Role, VertexId};
use crate::model::{Draft, Fillet};
use crate::physics::diffusion::{Coefficient, Condition, Vertex};
use crate::physics::{Kind, Place};
use crate::studio::canvas::{Canvas, boundary};
use crate::studio::controls::Controls;
use crate::studio::number::NumberField;
use crate::studio::state::{Command, Hidden, Selection, Tool};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{number, outline, text, widgets};

pub(in crate::studio) struct Inspector<'a> {
    pub(in crate::studio) draft: &'a mut Draft,
    pub(in crate::studio) study: &'a Study,
    pub(in crate::studio) canvas: &'a mut Canvas,
    pub(in crate::studio) controls: &'a mut Controls,
}

impl Inspector<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 2.0;
        self.canvas.data_field = None;
        match (self.canvas.tool, self.canvas.selection.clone()) {
            (Tool::Select, _) if self.study.look.surface && self.study.shown().is_some() => {
                widgets::heading(
                    ui,
                    if self.study.look.solid && self.draft.prism.is_some() {
                        "Solid, with its singular edges in pink"
                    } else {
                        "Surface"
                    },
                );
                self.hint(
                    ui,
                    "Drag to turn it, and scroll to zoom. Press 3D again to edit the drawing.",
                );
            }
            (Tool::Select, Selection::Nothing) => {
                legend(ui, self.draft);
                self.hint(
                    ui,
                    "Drag a vertex, or an edge's middle to bend it. Click an edge to tag it, \
                     twice to split it.",
                );
            }
            (Tool::Select, Selection::Vertex(id)) => {
                ui.push_id(id, |ui| self.vertex(ui, id));
            }
            (Tool::Select, Selection::Edges(ids)) => {
                ui.push_id(ids[0], |ui| self.edges(ui, &ids));
            }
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
        let title = match tool {
            Tool::Crack => "New crack",
            Tool::Region => "New region",
            Tool::Circle(_) => "New circle",
            Tool::Well => "New point source",
            Tool::Hole => "New hole",
            Tool::Outline | Tool::Select => "New outline",
        };
        let hint = sketch_hint(tool, self.canvas.sketch.len());
        ui.horizontal(|ui| {
            widgets::heading(ui, title);
            self.controls.button(ui, Command::Finish);
            self.controls.button(ui, Command::Cancel);
        });
        self.hint(ui, hint);
    }

    fn vertex(&mut self, ui: &mut Ui, id: VertexId) {
        let outlines = &self.draft.outlines;
        let is_centre = outlines[id.outline].radius().is_some();
        let can_round = outline::sharp_vertex(outlines, id).is_some();
        let twins = outline::twins(outlines, id);
        let mut at = outlines[id.outline][id.index].at;
        ui.horizontal(|ui| {
            widgets::heading(
                ui,
                &if is_centre {
                    format!("{}, centre", text::owner(id))
                } else {
                    text::item("Vertex", id)
                },
            );
            for (name, coordinate) in [("x", &mut at.re), ("y", &mut at.im)] {
                ui.label(text::body(ui, &format!(" ${name}$")));
                let field = NumberField::new(coordinate, self.canvas.camera.pixel()).width(64.0);
                ui.add(field)
                    .accessible_name(format!("Coordinate {name}"))
                    .on_hover_text("Type a number, or a formula such as sqrt(2)/2");
            }
            if can_round {
                self.controls.button(ui, Command::Round);
            }
            self.controls
                .control(ui, Command::Delete, |ui| ui.button("Delete"));
        });
        outline::place(&mut self.draft.outlines, &twins, at);
        if matches!(id.owner, Owner::Well(_)) {
            let hint = "a number, negative for a sink";
            ui.horizontal(|ui| self.load(ui, id, "Strength", "Strength", hint));
        } else {
            let hint = self.describe_corner(id).filter(|_| !is_centre);
            self.hint(ui, &hint.unwrap_or_default());
        }
    }

    /// Gives a corner's angle and conditions, and says whether it is singular.
    fn describe_corner(&self, id: VertexId) -> Option<String> {
        let domain = self.study.domain.as_ref()?;
        let corner = domain.corners.iter().find(|corner| corner.id == id)?;
        let verdict = if self.study.look.hides(Hidden::Corners) {
            "the lesson hides the rest"
        } else if self.study.jumps().iter().any(|jump| jump.id == id) {
            "singular, since the data jump and $|∇u|$ grows as $1/r$"
        } else if corner.is_singular() {
            "singular"
        } else {
            "not singular, since no exponent is below 1"
        };
        Some(format!("{}: {verdict}.", super::corners::wedge(corner)))
    }

    /// Returns whether any of the edges has a fault. With a valid domain the fault is in the data,
    /// and otherwise in α or the geometry.
    fn is_faulty(&self, ids: &[VertexId]) -> bool {
        ids.iter()
            .any(|&id| self.study.fault_at(&Place::Edge(id)).is_some())
    }

    /// Shows the field for α. A drag changes it by a share of itself, since it ranges over many
    /// decades.
    fn alpha(&mut self, ui: &mut Ui, ids: &[VertexId], vertices: &[Vertex]) {
        let mut alpha = vertices[0].alpha;
        let speed = 0.02 * alpha.max(1e-3);
        let mut field = NumberField::new(&mut alpha, speed).width(56.0);
        if vertices
            .iter()
            .any(|vertex| vertex.alpha != vertices[0].alpha)
        {
            field = field.suffix(", …");
        }
        ui.label(text::body(ui, "$α =$"));
        let meaning = "The transfer coefficient. At 0 the edge is Neumann's; as it grows, u is \
            held to the data over α";
        let field = ui
            .add(field)
            .accessible_name("Edge alpha")
            .on_hover_text(meaning);
        if self.is_faulty(ids) && self.study.domain.is_none() {
            ui.painter().rect_stroke(
                field.rect,
                4,
                Stroke::new(1.5, Palette::of(ui).fault),
                egui::StrokeKind::Inside,
            );
        }
        if field.changed() {
            // A negative value that is typed stays, to be refused with its reason.
            let alpha = if field.dragged() {
                alpha.max(0.0)
            } else {
                alpha
            };
            for id in ids {
                self.draft.outlines[id.outline][id.index].alpha = alpha;
            }
        }
        ui.add_space(6.0);
    }

    /// Shows the field for a region's source, a floating hole's flux or a well's strength.
    fn load(&mut self, ui: &mut Ui, id: VertexId, label: &str, name: &str, hint: &'static str) {
        ui.label(text::body(ui, label));
        let faulty = self.study.fault_at(&Place::Load(id.owner)).is_some();
        let field = widgets::formula(
            ui,
            &mut self.draft.outlines[id.outline].load,
            name,
            hint,
            faulty,
        );
        self.canvas.data_field.get_or_insert(field.id);
    }

    /// Shows the radius of a circle or a fillet, and the way back from an arc.
    fn bend(&mut self, ui: &mut Ui, id: VertexId) {
        let ring = &mut self.draft.outlines[id.outline];
        let fillet = Fillet::of_edge(ring, id.index);
        if let Some(mut radius) = ring
            .radius()
            .or(fillet.as_ref().map(|fillet| fillet.radius))
        {
            ui.label("Radius");
            let range = fillet
                .as_ref()
                .map_or(f64::MIN_POSITIVE..=f64::MAX, |fillet| {
                    1e-6 * fillet.largest()..=0.99 * fillet.largest()
                });
            let speed = 0.02 * radius;
            let field = ui
                .push_id("Radius", |ui| {
                    ui.add(
                        NumberField::new(&mut radius, speed)
                            .range(range)
                            .width(56.0),
                    )
                })
                .inner;
            if field.accessible_name("Radius").changed() {
                match fillet {
                    Some(fillet) => {
                        *ring = fillet.rounded(radius);
                        self.canvas.selection = Selection::Edges(vec![VertexId {
                            index: fillet.index,
                            ..id
                        }]);
                    }
                    None => ring[0].bend = Bend::Circle(radius),
                }
            }
        }
        if matches!(ring[id.index].bend, Bend::Through(_)) {
            self.controls.button(ui, Command::Straighten);
        }
    }

    fn region(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        let id = ids[0];
        let mut is_deleted = false;
        ui.horizontal(|ui| {
            widgets::heading(ui, &text::owner(id));
            for property in self.draft.kind.entry().properties {
                let entry = property.entry();
                ui.label(text::body(ui, &format!(" {}", entry.label)));
                let value = property.of_mut(&mut self.draft.outlines[id.outline]);
                let field = number::positive(ui, value, &format!("{} of the region", entry.title));
                self.canvas.data_field.get_or_insert(field.id);
            }
            if ids.len() == 1 {
                self.bend(ui, id);
            }
            is_deleted = ui
                .button("Delete")
                .on_hover_text("Remove the region")
                .clicked();
        });
        if self.draft.kind.reads(Coefficient::Source) {
            ui.horizontal(|ui| self.load(ui, id, "$f =$", "Source of the region", "as outside"));
        }
        if is_deleted {
            self.draft.outlines.remove(id.outline);
            self.canvas.selection = Selection::Nothing;
        }
    }

    fn edges(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        let first = ids[0];
        let role = self.draft.outlines[first.outline].role;
        if role == Role::Region {
            return self.region(ui, ids);
        }
        // Each edge's condition and data are kept in the vertex that it leaves.
        let vertices: Vec<_> = ids
            .iter()
            .map(|id| self.draft.outlines[id.outline][id.index].clone())
            .collect();
        let condition = vertices[0].condition;
        let is_shared =
            role == Role::Boundary && vertices.iter().all(|vertex| vertex.condition == condition);
        let shared = is_shared.then_some(condition);
        ui.horizontal_wrapped(|ui| {
            let title = match ids {
                [id] => text::item("Edge", *id),
                _ => format!("{} edges", ids.len()),
            };
            widgets::heading(ui, &title);
            widgets::segments(ui, |ui| self.conditions(ui, first.outline, shared));
            self.controls.button(ui, Command::Split);
        });
        ui.horizontal(|ui| {
            if ids.len() == 1 {
                self.bend(ui, first);
            }
            if role == Role::Floating {
                let hint = "a number, such as 0 or 2*area";
                return self.load(ui, first, "Flux $∫ k ∂u/∂n =$", "Flux of the hole", hint);
            }
            if vertices.iter().all(|vertex| vertex.condition.has_alpha()) {
                self.alpha(ui, ids, &vertices);
            }
            self.data(ui, ids, &vertices, shared);
        });
    }

    /// Offers each condition, and for a hole also that it floats. `shared` is the condition that
    /// all selected edges have.
    fn conditions(&mut self, ui: &mut Ui, outline: usize, shared: Option<Condition>) {
        for &condition in self.draft.kind.entry().conditions {
            let command = Command::Tag(condition);
            let chosen = shared == Some(condition);
            self.controls.control(ui, command, |ui| {
                widgets::segment(ui, chosen, command.label())
            });
        }
        if outline == 0 {
            return;
        }
        let hole = &mut self.draft.outlines[outline];
        let meaning = "Hold the whole hole at one unknown constant, as a conductor or the cell of \
            a hollow section is";
        let segment = widgets::segment(ui, hole.role == Role::Floating, "Floating");
        if segment.on_hover_text(meaning).clicked() {
            hole.role = Role::Floating;
            if hole.load.is_empty() {
                hole.load = "0".into();
            }
        }
    }

    /// Shows the field for the edges' data. It is empty if they differ.
    fn data(
        &mut self,
        ui: &mut Ui,
        ids: &[VertexId],
        vertices: &[Vertex],
        shared: Option<Condition>,
    ) {
        let first = &vertices[0].data;
        let alike = vertices.iter().all(|vertex| vertex.data == *first);
        if alike && first == "0" && self.draft.kind == Kind::Eigen {
            widgets::remark(ui, "An eigenproblem has zero data on every edge.");
            return;
        }
        let subject =
            shared.map(|condition| condition.entry().subject.text(self.draft.is_uniform()));
        ui.label(text::body(ui, subject.unwrap_or("Data")));
        let mut data = if alike { first.clone() } else { String::new() };
        let faulty = self.is_faulty(ids) && self.study.domain.is_some();
        let field = widgets::formula(ui, &mut data, "Edge data", "a formula in x and y", faulty);
        self.canvas.data_field = Some(field.id);
        if field.changed() {
            for id in ids {
                let vertex = &mut self.draft.outlines[id.outline][id.index];
                vertex.data.clone_from(&data);
            }
        }
    }
}

/// Says what to click next, when a sketch has so many points.
fn sketch_hint(tool: Tool, points: usize) -> &'static str {
    match (tool, points) {
        (Tool::Crack, 0) => "Click where the crack starts: on an edge, or inside for a slit.",
        (Tool::Crack, 1) => {
            "Click the next point. A slit ends there; a crack from an edge ends where you click \
             twice."
        }
        (Tool::Crack, _) => "Click along the crack, and click its tip twice.",
        (Tool::Region, 0..3) => "Click the region's vertices. They may lie on edges.",
        (Tool::Region, _) => "Click the first vertex again to close the region.",
        (Tool::Circle(_), 0) => "Click its centre.",
        (Tool::Circle(_), _) => "Click a point of its rim.",
        (Tool::Well, _) => "Click where it lies, inside the domain.",
        (Tool::Hole, 0..3) => "Click the hole's vertices, inside the domain.",
        (Tool::Hole, _) => "Click the first vertex again to close the hole.",
        (_, 0..3) => "Click the vertices in order, either way round.",
        _ => "Click the first vertex again to close the outline.",
    }
}

/// Shows how the two usual conditions are drawn, and any other that is in use.
fn legend(ui: &mut Ui, draft: &Draft) {
    let palette = Palette::of(ui);
    ui.horizontal(|ui| {
        for &condition in draft.kind.entry().conditions {
            if !Condition::PLAIN.contains(&condition) && !is_used(draft, condition) {
                continue;
            }
            let (rect, _) = ui.allocate_exact_size(vec2(22.0, 14.0), Sense::hover());
            boundary::edge(
                ui.painter(),
                palette,
                &[rect.left_center(), rect.right_center()],
                condition,
            );
            ui.label(format!("{} edge", condition.title()));
            ui.add_space(6.0);
        }
        let (rect, _) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
        ui.painter()
            .circle_stroke(rect.center(), 6.0, Stroke::new(2.0, palette.singular));
        ui.label("Singular corner");
    });
}

fn is_used(draft: &Draft, condition: Condition) -> bool {
    draft
        .outlines
        .iter()
        .filter(|ring| ring.role == Role::Boundary)
        .flatten()
        .any(|vertex| vertex.condition == condition)
}

/// Returns whether an event types something other than the key of a command that acts on an edge.
/// No built-in name starts with such a key.
fn starts_formula(event: &Event) -> bool {
    matches!(event, Event::Text(text) if !" dnbijf".contains(&text.to_lowercase()))
}

/// Sends typing to the selection's field, where it replaces the data, the k, the flux or the
/// strength.
pub(in crate::studio) fn direct_typing(canvas: &Canvas, ctx: &Context) {
    let typed = ctx.input(|input| input.events.iter().any(starts_formula))
        && ctx.memory(Memory::focused).is_none();
    if let Some(id) = canvas.data_field.filter(|_| typed) {
        let mut state = TextEdit::load_state(ctx, id).unwrap_or_default();
        state.cursor.set_char_range(Some(CCursorRange::two(
            CCursor::new(0),
            CCursor::new(usize::MAX / 2),
        )));
        state.store(ctx, id);
        ctx.memory_mut(|memory| memory.request_focus(id));
    }
}
