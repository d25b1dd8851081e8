//! The strip under the canvas shows the controls of whatever is selected, or a hint at what to do
//! next.

mod bend;
mod edges;
mod legend;
mod region;
mod vertex;

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::text::{CCursor, CCursorRange};
use egui::{
    Align, Context, Event, Layout, PopupCloseBehavior, Response, TextEdit, Ui, UiBuilder, vec2,
};

use super::inputs::{offer_entries, parameter_menu};
use crate::geometry::{Bend, Role, VertexId};
use crate::model::Draft;
use crate::physics::{Kind, Place};
use crate::studio::canvas::{Canvas, is_control_focused, wording};
use crate::studio::controls::Controls;
use crate::studio::parameters::Offer;
use crate::studio::state::{Command, Selection, Tool};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{outline, text, widgets};

/// The menu of parameters has this width with its full label, and the next with its short one.
const MENU_WIDTH: f32 = 146.0;
const SHORT_MENU_WIDTH: f32 = 100.0;
/// A row that is narrower than this has the short label.
const ROOM_FOR_MENU: f32 = 560.0;
/// The name of a selection and its rarer buttons need this much of a row. With less they go into a
/// menu.
const ROOM_FOR_EXTRAS: f32 = 250.0;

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
                legend::show(ui, self.draft);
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

    /// Shows the second row of a selection, and at its end the menu that makes a parameter.
    fn second_row(&mut self, ui: &mut Ui, contents: impl FnOnce(&mut Self, &mut Ui)) {
        let has_offers = !self.is_crowded(ui)
            && !Offer::of_selection(self.draft, &self.canvas.selection).is_empty();
        let (label, width) = match ui.available_width() {
            _ if !has_offers => ("", 0.0),
            room if room < ROOM_FOR_MENU => ("Parameter ▾", SHORT_MENU_WIDTH),
            _ => ("Make a parameter ▾", MENU_WIDTH),
        };
        let row = ui.available_rect_before_wrap();
        let (own, rest) = row.split_left_right_at_x(row.right() - width);
        let mut own_ui = ui.new_child(UiBuilder::new().max_rect(own));
        own_ui.shrink_clip_rect(own.expand2(vec2(2.0, 20.0)));
        contents(self, &mut own_ui);
        if !has_offers {
            return;
        }
        let place = UiBuilder::new()
            .max_rect(rest)
            .layout(Layout::right_to_left(Align::Min));
        parameter_menu(&mut ui.new_child(place), label, |ui| self.offers(ui))
            .accessible_name("Make a parameter");
    }

    /// Tells whether the fields of the selected edges need all of the second row. The way to a
    /// parameter is then in the menu More.
    fn is_crowded(&self, ui: &Ui) -> bool {
        let has_more_fields = |id: &VertexId| {
            let ring = &self.draft.outlines[id.outline];
            let edge = &ring[id.index];
            ring.role == Role::Region || edge.bend != Bend::Straight || edge.condition.has_alpha()
        };
        ui.max_rect().width() < ROOM_FOR_MENU
            && self.canvas.selection.edges().iter().any(has_more_fields)
    }

    /// Lists the selection's numbers in a menu, with the fields of an arc's point.
    fn offers(&mut self, ui: &mut Ui) {
        let offers = Offer::of_selection(self.draft, &self.canvas.selection);
        offer_entries(ui, self.draft, &offers);
        if let Some(edge) = self.canvas.selection.single_edge() {
            bend::arc_point(ui, self.draft, edge, self.canvas.camera.pixel());
        }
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

    /// Shows the selection's name and its rarer buttons, in a menu if the row has no room for them.
    fn extras(&mut self, ui: &mut Ui, ids: &[VertexId]) {
        let room = ui.available_size_before_wrap().x;
        let is_crowded = self.is_crowded(ui);
        if room >= ROOM_FOR_EXTRAS && !is_crowded {
            self.rarer_buttons(ui, ids);
            self.name(ui, ids, ui.available_size_before_wrap().x.min(260.0));
            return;
        }
        let stays = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new("More ▾").config(stays).ui(ui, |ui| {
            self.name(ui, ids, 200.0);
            self.rarer_buttons(ui, ids);
            if is_crowded {
                ui.separator();
                self.offers(ui);
            }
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
