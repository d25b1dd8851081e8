//! These are the controls of a selected circle, fillet or arc.

use egui::Ui;

use super::Inspector;
use crate::geometry::{Bend, VertexId};
use crate::model::{Draft, Fillet};
use crate::physics::diffusion::VertexNumber;
use crate::studio::canvas::{notes, wording};
use crate::studio::panels::inputs::InputField;
use crate::studio::parameters::Input;
use crate::studio::state::{Command, Selection};
use crate::studio::text;

impl Inspector<'_> {
    /// Shows the radius of a circle or a fillet, and the way back from an arc.
    pub(super) fn bend(&mut self, ui: &mut Ui, id: VertexId) {
        let ring = &self.draft.outlines[id.outline];
        if let Some(radius) = ring.radius() {
            ui.label("Radius");
            let input = [Input::of_vertex(id, VertexNumber::Radius)];
            InputField::new(&input, 0.02 * radius)
                .range(f64::MIN_POSITIVE..=f64::MAX)
                .show(ui, self.draft)
                .accessible_name("Radius");
        } else if let Some(fillet) = Fillet::of_edge(ring, id.index) {
            self.fillet(ui, id, &fillet);
        }
        if let Some(edge) = self.canvas.selection.single_edge()
            && matches!(
                self.draft.outlines[edge.outline][edge.index].bend,
                Bend::Through(_)
            )
        {
            self.controls.button(ui, Command::Straighten);
        }
    }

    fn fillet(&mut self, ui: &mut Ui, id: VertexId, fillet: &Fillet) {
        let label = ui.label("Radius");
        if let Some(peak) = wording::peak(self.draft, self.study, id) {
            label.on_hover_text(format!("{peak}. {}", notes::PEAK));
        }
        let input = [Input::Fillet(id)];
        let field = InputField::new(&input, 0.02 * fillet.radius)
            .range(1e-6 * fillet.largest()..=0.99 * fillet.largest());
        let before = self.draft.outlines[id.outline][id.index].at;
        ui.push_id("Radius", |ui| {
            field.show(ui, self.draft).accessible_name("Radius")
        });
        if self.draft.outlines[id.outline][id.index].at != before {
            // An arc that was the outline's last edge has become its first.
            self.canvas.selection = Selection::Edges(vec![VertexId {
                index: fillet.index,
                ..id
            }]);
        }
    }
}

/// Shows the fields of the point that an edge passes through, if it is an arc.
pub(super) fn arc_point(ui: &mut Ui, draft: &mut Draft, edge: VertexId, speed: f64) {
    if !matches!(
        draft.outlines[edge.outline][edge.index].bend,
        Bend::Through(_)
    ) {
        return;
    }
    ui.separator();
    ui.horizontal(|ui| {
        // A menu's own style would show the fields as plain text.
        ui.reset_style();
        ui.label("The arc passes through");
        for (name, which) in [("x", VertexNumber::ThroughX), ("y", VertexNumber::ThroughY)] {
            ui.label(text::body(ui, &format!("${name}$")));
            InputField::new(&[Input::of_vertex(edge, which)], speed)
                .show(ui, draft)
                .accessible_name(format!("Coordinate {name} of the arc"));
        }
    });
}
