//! These are the controls of a selected vertex, centre or point source.

use egui::{Response, Ui};

use super::Inspector;
use crate::geometry::{Owner, VertexId};
use crate::physics::diffusion::VertexNumber;
use crate::studio::canvas::notes;
use crate::studio::panels::corners;
use crate::studio::panels::inputs::InputField;
use crate::studio::parameters::Input;
use crate::studio::state::{Command, Hidden, Selection};
use crate::studio::{outline, text, widgets};

impl Inspector<'_> {
    pub(super) fn vertex(&mut self, ui: &mut Ui, id: VertexId) {
        let outlines = &self.draft.outlines;
        let is_centre = outlines[id.outline].radius().is_some();
        let can_round = outline::sharp_vertex(outlines, id).is_some();
        ui.horizontal(|ui| {
            widgets::heading(
                ui,
                &if is_centre {
                    format!("{}, centre", text::owner(id))
                } else {
                    text::item("Vertex", id)
                },
            );
            for (name, which) in [("x", VertexNumber::X), ("y", VertexNumber::Y)] {
                ui.label(text::body(ui, &format!(" ${name}$")));
                self.coordinate(ui, id, which)
                    .accessible_name(format!("Coordinate {name}"))
                    .on_hover_text("Type a number, or a formula such as sqrt(2)/2 or 2*a");
            }
            if can_round {
                self.controls.button(ui, Command::Round);
            }
            self.controls.button(ui, Command::Delete);
        });
        self.second_row(ui, |own, ui| {
            if matches!(id.owner, Owner::Well(_)) {
                ui.horizontal(|ui| {
                    ui.label("Strength").on_hover_text(notes::POINT_SOURCE);
                    own.load(ui, id, "Strength", "a number, negative for a sink");
                });
            } else {
                let hint = own.describe_corner(id).filter(|_| !is_centre);
                own.hint(ui, &hint.unwrap_or_default());
            }
        });
    }

    /// Shows the field of a coordinate. The vertex stays selected if its region gains others.
    fn coordinate(&mut self, ui: &mut Ui, id: VertexId, which: VertexNumber) -> Response {
        let before = self.draft.outlines[id.outline].clone();
        let input = [Input::of_vertex(id, which)];
        let field = InputField::new(&input, self.canvas.camera.pixel()).width(64.0);
        let response = field.show(ui, self.draft);
        let ring = &self.draft.outlines[id.outline];
        if ring.len() > before.len() {
            let other = if which == VertexNumber::X {
                VertexNumber::Y
            } else {
                VertexNumber::X
            };
            let kept = before[id.index].number(other);
            let is_moved = |&index: &usize| {
                ring[index].number(other) == kept
                    && before.iter().all(|old| old.at != ring[index].at)
            };
            let index = (id.index..ring.len()).find(is_moved).unwrap_or(id.index);
            self.canvas.selection = Selection::Vertex(VertexId { index, ..id });
        }
        response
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
        Some(format!("{}: {verdict}.", corners::wedge(domain, corner)))
    }
}
