//! These are the controls of a selected region.

use egui::{Response, Ui};

use super::Inspector;
use crate::geometry::VertexId;
use crate::physics::Place;
use crate::physics::diffusion::{Coefficient, Property};
use crate::studio::canvas::notes;
use crate::studio::panels::property::PropertyEditor;
use crate::studio::{text, widgets};

impl Inspector<'_> {
    /// Shows a region's properties and its source. A number goes into the first row, and a formula
    /// or a matrix into the second.
    pub(super) fn region(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        let id = ids[0];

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
        self.second_row(ui, |own, ui| {
            ui.horizontal(|ui| own.wide_fields(ui, id, &wide));
        });
    }

    /// Shows the properties that are no plain number, and the source or the force.
    fn wide_fields(&mut self, ui: &mut Ui, id: VertexId, wide: &[Property]) {
        for &property in wide {
            let is_matrix = property.of(&self.draft.outlines[id.outline]).texts().len() > 1;
            let share = if is_matrix { 0.25 } else { 0.6 };
            self.property(ui, id, property, share * ui.available_width());
        }
        if self.draft.kind.reads(Coefficient::Source) {
            ui.label(text::body(ui, "$f =$"));
            self.load(ui, id, "Source of the region", "as outside");
        }
        if self.draft.kind.reads(Coefficient::Force) {
            self.force(ui, id);
        }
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
}
