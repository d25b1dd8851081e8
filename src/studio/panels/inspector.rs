//! The strip under the canvas shows the controls of whatever is selected, or a hint at what to do
//! next.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align, Context, Event, Layout, PopupCloseBehavior, Rect, Response, Sense, Stroke, TextEdit, Ui,
    UiBuilder, vec2,
};

use super::property::PropertyEditor;
use crate::geometry::{Bend, Owner, Role, VertexId};
use crate::io::picture::signs;
use crate::model::{Draft, Fillet};
use crate::physics::diffusion::{Coefficient, Condition, Property, Vertex};
use crate::physics::{Kind, Place};
use crate::studio::canvas::{Canvas, boundary, is_control_focused, notes, wording};
use crate::studio::controls::Controls;
use crate::studio::number::NumberField;
use crate::studio::state::{Command, Hidden, Selection, Tool};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text, widgets};

/// The name of a selection and its rarer buttons need this much of a row. With less they go into a
/// menu.
const ROOM_FOR_EXTRAS: f32 = 250.0;
/// An entry of the legend needs this much of a row for its full name.
const ROOM_FOR_ENTRY: f32 = 130.0;
/// The six conditions of a solid or a flow need this much of a row. With less they go into a list.
const ROOM_FOR_CONDITIONS: f32 = 460.0;
/// The legend's row is so low that two lines of a hint fit below it.
const LEGEND_HEIGHT: f32 = 18.0;

pub(in crate::studio) struct Inspector<'a> {
    pub(in crate::studio) draft: &'a mut Draft,
    pub(in crate::studio) study: &'a Study,
    pub(in crate::studio) canvas: &'a mut Canvas,
    pub(in crate::studio) controls: &'a mut Controls,
}

impl Inspector<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        // A row that is too long must not widen the strip, whose border would cross its neighbour.
        let strip = ui.available_rect_before_wrap();
        self.contents(&mut ui.new_child(UiBuilder::new().max_rect(strip)));
        ui.expand_to_include_rect(strip);
    }

    fn contents(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 2.0;
        self.canvas.data_field = None;
        match (self.canvas.tool, self.canvas.selection.clone()) {
            (Tool::Select, _) if self.canvas.is_surface(self.study) => {
                widgets::heading(
                    ui,
                    if self.study.look.solid && self.draft.prism.is_some() {
                        "Solid, with its singular edges in pink"
                    } else if self.study.look.solid && self.draft.is_revolved {
                        "Solid of revolution, with a third cut away"
                    } else {
                        "Surface"
                    },
                );
                self.hint(
                    ui,
                    "Turn it by dragging or with the arrows. Press 3D again to edit the drawing.",
                );
            }
            (Tool::Select, Selection::Nothing) => {
                legend(ui, self.draft);
                let hint = if self.canvas.has_focus() {
                    "J and Shift+J select vertices and edges. The arrows pan, and + and − zoom."
                } else if self.draft.kind == Kind::Elastic && !outline::is_driven(self.draft) {
                    "Nothing loads the solid yet. Click an edge and make it Clamped. Then click another, and make it Loaded."
                } else if self.draft.kind == Kind::Stokes && !outline::is_driven(self.draft) {
                    "Nothing drives the flow yet. Click an edge, and give it a Velocity."
                } else {
                    "Click an edge to set its condition, twice to split it. Drag a vertex, or an \
                     edge's middle to bend it."
                };
                self.hint(ui, hint);
            }
            (Tool::Select, Selection::Vertex(id)) => {
                ui.push_id(id, |ui| self.vertex(ui, id));
            }
            (Tool::Select, Selection::Edges(ids)) => {
                let mut with_data = ids.clone();
                with_data.retain(|&id| !self.draft.is_axis(id));
                ui.push_id(ids[0], |ui| {
                    if with_data.is_empty() {
                        self.axis(ui, &ids);
                    } else {
                        self.edges(ui, &with_data);
                    }
                });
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
        let hint = if self.canvas.has_focus() {
            wording::DRAWING_KEYS
        } else {
            sketch_hint(tool, self.canvas.sketch.len())
        };
        ui.horizontal(|ui| {
            widgets::heading(ui, wording::sketch_title(tool));
            self.controls.button(ui, Command::Finish);
            self.controls.button(ui, Command::Cancel);
        });
        self.hint(ui, hint);
    }

    fn vertex(&mut self, ui: &mut Ui, id: VertexId) {
        let outlines = &self.draft.outlines;
        let is_centre = outlines[id.outline].radius().is_some();
        let can_round = outline::sharp_vertex(outlines, id).is_some();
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
            self.controls.button(ui, Command::Delete);
        });
        let moved = outline::move_vertex(&mut self.draft.outlines, id, at);
        self.canvas.selection = Selection::Vertex(moved);
        if matches!(id.owner, Owner::Well(_)) {
            let hint = "a number, negative for a sink";
            ui.horizontal(|ui| {
                ui.label("Strength").on_hover_text(notes::POINT_SOURCE);
                self.load(ui, id, "Strength", hint);
            });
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
        } else if corner.caveat.is_some() {
            "its exponents are not known"
        } else {
            "not singular, since no exponent is below 1"
        };
        Some(format!(
            "{}: {verdict}.",
            super::corners::wedge(domain, corner)
        ))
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
        let field = ui
            .add(field)
            .accessible_name("Edge alpha")
            .on_hover_text(notes::ALPHA);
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
    fn load(&mut self, ui: &mut Ui, id: VertexId, name: &str, hint: &'static str) {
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
        let peak = wording::peak(self.draft, self.study, id);
        let outlines = &mut self.draft.outlines;
        let ring = &outlines[id.outline];
        let fillet = Fillet::of_edge(ring, id.index);
        if let Some(mut radius) = ring
            .radius()
            .or(fillet.as_ref().map(|fillet| fillet.radius))
        {
            let label = ui.label("Radius");
            if let Some(peak) = peak.filter(|_| fillet.is_some()) {
                label.on_hover_text(format!("{peak}. {}", notes::PEAK));
            }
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
                        outline::round(outlines, id.outline, &fillet, radius);
                        self.canvas.selection = Selection::Edges(vec![VertexId {
                            index: fillet.index,
                            ..id
                        }]);
                    }
                    None => outline::bend(outlines, id, Bend::Circle(radius)),
                }
            }
        }
        if let Some(edge) = self.canvas.selection.single_edge()
            && matches!(outlines[edge.outline][edge.index].bend, Bend::Through(_))
        {
            self.controls.button(ui, Command::Straighten);
        }
    }

    /// Shows a region's properties and its source. A number goes into the first row, and a formula
    /// or a matrix into the second.
    fn region(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        let id = ids[0];
        let has_source = self.draft.kind.reads(Coefficient::Source);
        let mut wide = Vec::new();
        ui.horizontal(|ui| {
            widgets::heading(ui, &text::owner(id));
            for &property in self.draft.kind.entry().properties {
                if self.editor(id, property).is_compact(ui) {
                    self.property(ui, id, property, 0.0);
                } else {
                    wide.push(property);
                }
                if property == Property::Conductivity {
                    self.editor(id, property).matrix_switch(ui);
                }
            }
            if ids.len() == 1 {
                self.bend(ui, id);
            }
            self.extras(ui, ids);
        });
        ui.horizontal(|ui| {
            for property in wide {
                let is_matrix = property.of(&self.draft.outlines[id.outline]).texts().len() > 1;
                let share = if is_matrix { 0.25 } else { 0.6 };
                self.property(ui, id, property, share * ui.available_width());
            }
            if has_source {
                ui.label(text::body(ui, "$f =$"));
                self.load(ui, id, "Source of the region", "as outside");
            }
            if self.draft.kind.reads(Coefficient::Force) {
                self.force(ui, id);
            }
        });
    }

    /// Shows a region's body force. With both fields empty, it has the equation's.
    fn force(&mut self, ui: &mut Ui, region: VertexId) {
        let entry = Coefficient::Force.entry();
        ui.label(text::body(ui, entry.label))
            .on_hover_text(entry.meaning);
        let faulty = self.study.fault_at(&Place::Force(region.owner)).is_some();
        let force = &mut self.draft.outlines[region.outline].force;
        let mut parts = force.clone().unwrap_or_default();
        let was_unset = force.is_none();
        let fields = widgets::vector(
            ui,
            parts.each_mut(),
            "Body force of the region",
            "as outside",
            faulty,
        );
        if !fields.iter().any(Response::changed) {
            return;
        }
        let is_set = parts.iter().any(|part| !part.trim().is_empty());
        for part in parts.iter_mut().filter(|part| was_unset && part.is_empty()) {
            *part = "0".into();
        }
        *force = is_set.then_some(parts);
    }

    fn editor(&mut self, region: VertexId, property: Property) -> PropertyEditor<'_> {
        let entry = property.entry();
        PropertyEditor {
            value: property.of_mut(&mut self.draft.outlines[region.outline]),
            label: entry.label,
            name: format!("{} of the region", entry.title),
            meaning: notes::property(property),
            may_vary: property == Property::Conductivity,
            is_faulty: self.study.fault_at(&property.place(region.owner)).is_some(),
        }
    }

    fn property(&mut self, ui: &mut Ui, region: VertexId, property: Property, width: f32) {
        let field = self.editor(region, property).fields(ui, width);
        self.canvas.data_field.get_or_insert(field.id);
    }

    /// Says that the selected edges lie on the axis, where there is nothing to set.
    fn axis(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        ui.horizontal(|ui| {
            widgets::heading(ui, &format!("{}, on the axis", text::item("Edge", ids[0])));
            self.extras(ui, ids);
        });
        self.hint(ui, notes::AXIS);
    }

    /// Shows the selection's name and its rarer buttons, in a menu if the row has no room for them.
    fn extras(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        let room = ui.available_size_before_wrap().x;
        if room >= ROOM_FOR_EXTRAS {
            self.rarer_buttons(ui, ids);
            self.name(ui, ids, ui.available_size_before_wrap().x.min(260.0));
            return;
        }
        let stays = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new("More ▾").config(stays).ui(ui, |ui| {
            self.name(ui, ids, 200.0);
            self.rarer_buttons(ui, ids);
        });
    }

    fn rarer_buttons(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        let outlines = &self.draft.outlines;
        let part = ids[0].outline;
        if outlines[part].role == Role::Region {
            // One of a region's edges stands for all of it.
            let delete = ui.button(Command::Delete.label());
            if delete.on_hover_text("Remove the region").clicked() {
                self.canvas.selection = Selection::Edges(outline::ids_of(outlines, part));
                self.controls.asked.push(Command::Delete);
            }
            return;
        }
        if ids.len() == 1 {
            self.controls.button(ui, Command::Split);
        }
        if outline::whole(outlines, ids).is_some() {
            self.controls.button(ui, Command::Delete);
        }
    }

    /// Shows the field for the name of a region's material, or of some edges. It is empty if the
    /// edges' names differ.
    fn name(&mut self, ui: &mut Ui, ids: &[VertexId], width: f32) {
        let outlines = &mut self.draft.outlines;
        let first = &mut outlines[ids[0].outline];
        if first.role == Role::Region {
            name_field(ui, &mut first.material, "Name of the material", width)
                .on_hover_text("The picture labels the region with this name, such as Concrete.");
            return;
        }
        let mut name = first[ids[0].index].name.clone();
        if ids
            .iter()
            .any(|id| outlines[id.outline][id.index].name != name)
        {
            name.clear();
        }
        let meaning = "The picture and the list of fluxes call the edge by this name, such as \
            Outside air. Several edges may share one.";
        let field = name_field(ui, &mut name, "Name of the edge", width);
        if field.on_hover_text(meaning).changed() {
            for id in ids {
                outlines[id.outline][id.index].name.clone_from(&name);
            }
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
        ui.horizontal(|ui| {
            let title = match ids {
                _ if self.canvas.selected_part(&self.draft.outlines).is_some() => {
                    text::owner(first)
                }
                [id] => text::item("Edge", *id),
                _ => format!("{} edges", ids.len()),
            };
            widgets::heading(ui, &title);
            if self.draft.kind.is_mechanical() && ui.available_width() < ROOM_FOR_CONDITIONS {
                self.list_of_conditions(ui, shared);
            } else {
                widgets::segments(ui, |ui| self.conditions(ui, first.outline, shared));
            }
            self.extras(ui, ids);
        });
        ui.horizontal(|ui| {
            if ids.len() == 1 {
                self.bend(ui, first);
            }
            if role == Role::Floating {
                let hint = "a number, such as 0 or 2*area";
                ui.label(text::body(ui, "Flux $∫ k ∂u/∂n =$"));
                return self.load(ui, first, "Flux of the hole", hint);
            }
            if vertices.iter().all(|vertex| vertex.condition.has_alpha()) {
                self.alpha(ui, ids, &vertices);
            }
            match shared.map(|condition| (condition, condition.entry().data)) {
                Some((condition, 0)) => {
                    let entry = condition.entry();
                    widgets::remark(
                        ui,
                        &format!("{}: {}.", entry.meaning, entry.subject.uniform),
                    );
                }
                Some((condition, 2)) => self.vector_data(ui, ids, &vertices, condition),
                None if self.draft.kind.is_mechanical() => {
                    widgets::remark(ui, "Their conditions differ.");
                }
                _ => self.data(ui, ids, &vertices, shared),
            }
        });
    }

    fn list_of_conditions(&mut self, ui: &mut Ui, shared: Option<Condition>) {
        let title = shared.map_or("Condition", Condition::title);
        let (menu, _) = MenuButton::new(format!("{title} ▾")).ui(ui, |ui| {
            for &condition in self.draft.kind.entry().conditions {
                self.controls.button(ui, Command::Tag(condition));
            }
        });
        menu.accessible_name("Condition of the edge");
    }

    /// Shows the fields for both parts of the edges' data. Each is empty if the edges differ in it.
    fn vector_data(
        &mut self,
        ui: &mut Ui,
        ids: &[VertexId],
        vertices: &[Vertex],
        condition: Condition,
    ) {
        let entry = condition.entry();
        ui.label(text::body(ui, entry.subject.uniform))
            .on_hover_text(entry.meaning);
        let first = &vertices[0];
        let mut parts = [first.data.clone(), first.data_y.clone()];
        for vertex in vertices {
            for (part, own) in parts.iter_mut().zip([&vertex.data, &vertex.data_y]) {
                if part != own {
                    part.clear();
                }
            }
        }
        let faulty = self.is_faulty(ids) && self.study.domain.is_some();
        let fields = widgets::vector(
            ui,
            parts.each_mut(),
            "Edge data",
            "a formula in x and y",
            faulty,
        );
        self.canvas.data_field = Some(fields[0].id);
        for id in ids {
            let vertex = &mut self.draft.outlines[id.outline][id.index];
            for (axis, own) in [&mut vertex.data, &mut vertex.data_y]
                .into_iter()
                .enumerate()
            {
                if fields[axis].changed() {
                    own.clone_from(&parts[axis]);
                }
            }
        }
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
        if outline == 0 || self.draft.kind.is_mechanical() {
            return;
        }
        let hole = &mut self.draft.outlines[outline];
        let segment = widgets::segment(ui, hole.role == Role::Floating, "Floating");
        if segment.on_hover_text(notes::FLOATING).clicked() {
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

fn name_field(ui: &mut Ui, name: &mut String, purpose: &str, width: f32) -> Response {
    let field = TextEdit::singleline(name)
        .id_salt(purpose)
        .hint_text("Name")
        .margin(vec2(6.0, 4.0))
        .desired_width(width);
    ui.add(field).accessible_name(purpose)
}

/// Says what to click next, when a sketch has so many points.
fn sketch_hint(tool: Tool, points: usize) -> &'static str {
    match (tool, points) {
        (Tool::Crack, 0) => "Click where the crack starts: on an edge, or inside for a slit.",
        (Tool::Crack, _) => "Click along the crack, and click its tip twice.",
        (Tool::Region, 0..3) => {
            "Click the region's vertices. They may lie on edges, or inside another region."
        }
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

/// Shows how the two usual conditions are drawn, and any other that is in use. A narrow strip has
/// shorter names.
fn legend(ui: &mut Ui, draft: &Draft) {
    let palette = Palette::of(ui);
    let mut conditions = draft.kind.entry().conditions.to_vec();
    conditions
        .retain(|condition| Condition::PLAIN.contains(condition) || is_used(draft, *condition));
    let is_wide = ui.available_width() >= ROOM_FOR_ENTRY * (conditions.len() + 1) as f32;
    let size = vec2(ui.available_width(), LEGEND_HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        for condition in conditions {
            let (rect, sample) = ui.allocate_exact_size(vec2(22.0, 14.0), Sense::hover());
            swatch(ui, rect, condition);
            sample.on_hover_text(notes::condition(condition));
            let noun = if is_wide { " edge" } else { "" };
            ui.label(format!("{}{noun}", condition.title()));
            ui.add_space(6.0);
        }
        let (rect, sample) = ui.allocate_exact_size(vec2(14.0, 14.0), Sense::hover());
        ui.painter()
            .circle_stroke(rect.center(), 6.0, Stroke::new(2.0, palette.singular));
        sample.on_hover_text(notes::SINGULAR_CORNER);
        ui.label(if is_wide {
            "Singular corner"
        } else {
            "Singularity"
        });
    });
}

/// Paints a piece of an edge. It lies lower if it has signs above it.
fn swatch(ui: &Ui, rect: Rect, condition: Condition) {
    let palette = Palette::of(ui);
    let marks = signs::sample(condition, rect.width().into());
    let start = rect.left_center() + vec2(0.0, if marks.is_empty() { 0.0 } else { 5.0 });
    for line in marks {
        let points = line.iter().map(|p| start + vec2(p.re as f32, -p.im as f32));
        ui.painter().line(
            points.collect(),
            Stroke::new(1.2, palette.condition(condition)),
        );
    }
    let ends = [start, start + vec2(rect.width(), 0.0)];
    boundary::edge(ui.painter(), palette, &ends, condition);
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
    let typed =
        ctx.input(|input| input.events.iter().any(starts_formula)) && !is_control_focused(ctx);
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
