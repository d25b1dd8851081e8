//! These are the controls of the selected edges: their condition and their data.

use egui::Ui;
use egui::containers::menu::MenuButton;

use super::Inspector;
use crate::geometry::{Role, VertexId};
use crate::physics::diffusion::{Condition, Vertex, VertexNumber};
use crate::physics::{Kind, Place};
use crate::studio::canvas::notes;
use crate::studio::panels::inputs::InputField;
use crate::studio::parameters::Input;
use crate::studio::state::Command;
use crate::studio::{text, widgets};

/// The six conditions of a solid or a flow need this much of a row. With less they go into a list.
const ROOM_FOR_CONDITIONS: f32 = 460.0;

impl Inspector<'_> {
    pub(super) fn edges(&mut self, ui: &mut Ui, ids: &[VertexId]) {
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
        self.second_row(ui, |own, ui| {
            ui.horizontal(|ui| own.numbers(ui, ids, &vertices, shared));
        });
    }

    /// Shows the radius, α and the data of some edges. `shared` is the condition that all have.
    fn numbers(
        &mut self,
        ui: &mut Ui,
        ids: &[VertexId],
        vertices: &[Vertex],
        shared: Option<Condition>,
    ) {
        let first = ids[0];
        if ids.len() == 1 {
            self.bend(ui, first);
        }
        if self.draft.outlines[first.outline].role == Role::Floating {
            let hint = "a number, such as 0 or 2*area";
            ui.label(text::body(ui, "Flux $∫ k ∂u/∂n =$"));
            return self.load(ui, first, "Flux of the hole", hint);
        }
        if vertices.iter().all(|vertex| vertex.condition.has_alpha()) {
            self.alpha(ui, ids, vertices);
        }
        match shared.map(|condition| (condition, condition.entry().data)) {
            Some((condition, 0)) => {
                let entry = condition.entry();
                widgets::remark(
                    ui,
                    &format!("{}: {}.", entry.meaning, entry.subject.uniform),
                );
            }
            Some((condition, 2)) => self.vector_data(ui, ids, vertices, condition),
            None if self.draft.kind.is_mechanical() => {
                widgets::remark(ui, "Their conditions differ.");
            }
            _ => self.data(ui, ids, vertices, shared),
        }
    }

    /// Says that the selected edges lie on the axis, where there is nothing to set.
    pub(super) fn axis(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        ui.horizontal(|ui| {
            widgets::heading(ui, &format!("{}, on the axis", text::item("Edge", ids[0])));
            self.extras(ui, ids);
        });
        self.hint(ui, notes::AXIS);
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

    /// Returns whether any of the edges has a fault. With a valid domain the fault is in the data,
    /// and otherwise in α or the geometry.
    fn is_faulty(&self, ids: &[VertexId]) -> bool {
        ids.iter()
            .any(|&id| self.study.fault_at(&Place::Edge(id)).is_some())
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

    /// Shows the field for α. A drag changes it by a share of itself, since it ranges over many
    /// decades. A negative value that is typed stays, to be refused with its reason.
    fn alpha(&mut self, ui: &mut Ui, ids: &[VertexId], vertices: &[Vertex]) {
        let inputs: Vec<_> = ids
            .iter()
            .map(|&id| Input::of_vertex(id, VertexNumber::Alpha))
            .collect();
        ui.label(text::body(ui, "$α =$"));
        let field = InputField::new(&inputs, 0.02 * vertices[0].alpha.max(1e-3))
            .floor(0.0)
            .show(ui, self.draft)
            .accessible_name("Edge alpha")
            .on_hover_text(notes::ALPHA);
        if self.is_faulty(ids) && self.study.domain.is_none() {
            widgets::mark_faulty(ui, field.rect);
        }
        ui.add_space(6.0);
    }
}
