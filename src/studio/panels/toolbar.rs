//! The bar above the canvas holds the choice of what the picture shows, and the drawing tools once
//! they are wanted.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, PopupCloseBehavior, Response, Slider, Ui};

use crate::geometry::Role;
use crate::io::picture::FieldNames;
use crate::physics::Kind;
use crate::physics::diffusion::{Extent, Field};
use crate::studio::controls::Controls;
use crate::studio::number::NumberField;
use crate::studio::state::{
    Beside, Command, ControlGroup, FieldSource, Preferences, StarterShape, Tool,
};
use crate::studio::study::Study;
use crate::studio::viewer::Viewer;
use crate::studio::widgets::{segment, segments};
use crate::studio::{number, text};

/// The switch between the direct solve and the run needs this width.
const SOURCES: f32 = 92.0;
/// The controls of the view, with the one for the tools, need this width.
const VIEW_CONTROLS: f32 = 280.0;

pub(in crate::studio) struct Toolbar<'a> {
    pub(in crate::studio) kind: Kind,
    pub(in crate::studio) extent: Extent,
    pub(in crate::studio) is_revolved: bool,
    pub(in crate::studio) is_in_lesson: bool,
    pub(in crate::studio) study: &'a mut Study,
    pub(in crate::studio) viewer: &'a mut Viewer,
    pub(in crate::studio) controls: &'a mut Controls,
}

impl Toolbar<'_> {
    pub(in crate::studio) fn is_empty(&self) -> bool {
        let groups = [
            ControlGroup::Fields,
            ControlGroup::View,
            ControlGroup::Tools,
        ];
        self.extent.prism().is_none() && !groups.into_iter().any(|group| self.viewer.offers(group))
    }

    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 5.0;
        if ui.available_width() < 560.0 {
            ui.spacing_mut().button_padding.x = 5.0;
            ui.spacing_mut().item_spacing.x = 4.0;
        }
        let has_fields = self.viewer.offers(ControlGroup::Fields);
        let has_tools = self.viewer.offers(ControlGroup::Tools);
        let needs_tools = self.viewer.step_needs(ControlGroup::Tools);
        let mut owes_sources = has_fields && self.study.training.is_some();
        let mut owes_view = self.viewer.offers(ControlGroup::View) || has_tools && !needs_tools;
        // What does not fit beside the fields goes into a second row.
        if has_fields {
            ui.horizontal(|ui| {
                self.fields(ui);
                if self.kind == Kind::Elastic {
                    self.deformed(ui);
                }
                if owes_sources && ui.available_width() >= SOURCES {
                    self.sources(ui);
                    owes_sources = false;
                }
                if owes_view && ui.available_width() >= VIEW_CONTROLS {
                    self.view_controls(ui);
                    owes_view = false;
                }
            });
        }
        if owes_sources || owes_view {
            ui.horizontal(|ui| {
                if owes_sources {
                    self.sources(ui);
                }
                self.view_controls(ui);
            });
        }
        if has_tools && (needs_tools || self.viewer.preferences.shows_tools) {
            ui.horizontal(|ui| self.tools(ui));
        }
        if let Some([bottom, top]) = self.extent.prism().map(|prism| prism.z)
            && bottom < top
        {
            ui.horizontal(|ui| self.height(ui, bottom, top));
            if self.study.look.surface {
                ui.horizontal(|ui| self.solid(ui));
            }
        } else if self.is_revolved && self.study.look.surface {
            ui.horizontal(|ui| self.solid(ui));
        }
    }

    fn tools(&mut self, ui: &mut Ui) {
        segments(ui, |ui| {
            for tool in [Tool::Select, Tool::Outline, Tool::Hole, Tool::Crack] {
                let command = Command::Use(tool);
                let chosen = self.viewer.canvas.tool == tool;
                self.controls
                    .control(ui, command, |ui| segment(ui, chosen, command.label()));
            }
        });
        let rarer = [
            Tool::Circle(Role::Boundary),
            Tool::Region,
            Tool::Circle(Role::Region),
            Tool::Well,
        ];
        MenuButton::new("Add ▾").ui(ui, |ui| {
            let has_wells = !self.kind.is_mechanical();
            for tool in rarer
                .into_iter()
                .filter(|&tool| has_wells || tool != Tool::Well)
            {
                self.controls.button(ui, Command::Use(tool));
            }
        });
        let preferences = &mut self.viewer.preferences;
        MenuButton::new("Shapes ▾")
            .config(staying_open())
            .ui(ui, |ui| shapes(ui, preferences, self.controls));
        MenuButton::new("Snap ▾")
            .config(staying_open())
            .ui(ui, |ui| snapping(ui, preferences));
    }

    fn view_controls(&mut self, ui: &mut Ui) {
        if self.viewer.offers(ControlGroup::View) {
            self.controls.button(ui, Command::Fit);
            MenuButton::new("Show ▾")
                .config(staying_open())
                .ui(ui, |ui| {
                    layers(ui, self.study, &mut self.viewer.preferences, self.controls);
                });
            let surface = Button::new(Command::Surface.label()).selected(self.study.look.surface);
            self.controls
                .control(ui, Command::Surface, |ui| ui.add(surface));
        }
        if self.viewer.offers(ControlGroup::Tools) && !self.viewer.step_needs(ControlGroup::Tools) {
            self.tools_switch(ui);
        }
    }

    /// Shows the button that brings the drawing tools out, or puts them away.
    fn tools_switch(&mut self, ui: &mut Ui) {
        let shows_tools = &mut self.viewer.preferences.shows_tools;
        let switch = ui.add(Button::new("Edit the shape").selected(*shows_tools));
        let meaning = "The tools that draw outlines, holes, cracks and materials";
        if switch.on_hover_text(meaning).clicked() {
            *shows_tools = !*shows_tools;
            if self.viewer.canvas.tool != Tool::Select {
                self.controls.asked.push(Command::Use(Tool::Select));
            }
        }
    }

    fn height(&mut self, ui: &mut Ui, bottom: f64, top: f64) {
        ui.label(text::body(ui, "Height $z$"));
        ui.spacing_mut().slider_width = (ui.available_width() - 80.0).max(60.0);
        let z = &mut self.study.look.view.z;
        number::slider(ui, z, bottom..=top, |slider| slider)
            .accessible_name("Height z")
            .on_hover_text("Where the picture cuts the prism");
    }

    fn solid(&mut self, ui: &mut Ui) {
        let look = &mut self.study.look;
        segments(ui, |ui| {
            for (solid, label, meaning) in [
                (true, "Solid", "The whole body, cut open"),
                (
                    false,
                    "Surface",
                    "The field on the cross-section, as a height",
                ),
            ] {
                if segment(ui, look.solid == solid, label)
                    .on_hover_text(meaning)
                    .clicked()
                {
                    look.solid = solid;
                }
            }
        });
        if look.solid && !self.is_revolved {
            ui.label("Turn the cut");
            ui.spacing_mut().slider_width = (ui.available_width() - 16.0).max(40.0);
            ui.add(Slider::new(&mut look.section, 0.0..=1.0).show_value(false))
                .accessible_name("Angle of the upright section")
                .on_hover_text(
                    "The upright section is hinged on the selected edge, or else the most singular",
                );
        }
    }

    /// Returns whether a field has a button of its own. A lesson may name any of them.
    fn is_at_hand(&self, field: Field) -> bool {
        let is_usual = match field {
            Field::Solution
            | Field::Singular
            | Field::Gradient
            | Field::VonMises
            | Field::Fringes
            | Field::Stream
            | Field::Pressure => true,
            Field::Error => self.study.training.is_some() && !self.kind.is_mechanical(),
            _ => false,
        };
        // A solid or a flow has too many fields for one row.
        is_usual
            || self.is_in_lesson && !self.kind.is_mechanical()
            || field == self.study.look.field
    }

    /// Shows the usual fields in a row, and the rarer ones in a menu.
    fn fields(&mut self, ui: &mut Ui) {
        // The sum below the picture shows the network's part.
        let fields = self.kind.entry().fields.iter().copied();
        let (at_hand, rarer): (Vec<_>, Vec<_>) = fields
            .filter(|&field| field != Field::Network)
            .partition(|&field| self.is_at_hand(field));
        segments(ui, |ui| {
            for field in at_hand {
                let chosen = self.study.look.field == field;
                self.field(ui, field, |ui, label| segment(ui, chosen, label));
            }
            if rarer.is_empty() {
                return;
            }
            let more = Button::new(egui::RichText::new("More ▾").size(13.0));
            let more = MenuButton::from_button(more.stroke(egui::Stroke::NONE));
            let (menu, _) = more.ui(ui, |ui| {
                for field in rarer {
                    self.field(ui, field, |ui, label| ui.button(text::body(ui, label)));
                }
            });
            menu.accessible_name("More fields");
        });
    }

    /// Shows the control that chooses one field. `add` makes it from the field's label.
    fn field(&mut self, ui: &mut Ui, field: Field, add: impl FnOnce(&mut Ui, &str) -> Response) {
        let names = FieldNames {
            field,
            kind: self.kind,
        }
        .entry();
        let enabled = field != Field::Error || self.study.has_error_field();
        let response = ui.add_enabled_ui(enabled, |ui| add(ui, names.button)).inner;
        if response.on_hover_text(names.meaning).clicked() {
            self.study.look.field = field;
        }
    }

    fn deformed(&mut self, ui: &mut Ui) {
        let look = &mut self.study.look;
        let switch = ui.add(Button::new("Deformed").selected(look.deformed && !look.surface));
        let meaning = "Draw the solid as the loads deform it, exaggerated so that this can be seen";
        if switch.on_hover_text(meaning).clicked() {
            look.deformed = !look.deformed || look.surface;
            look.surface = false;
        }
    }

    fn sources(&mut self, ui: &mut Ui) {
        segments(ui, |ui| {
            for (source, label, meaning) in [
                (
                    FieldSource::Solve,
                    "Solve",
                    "Show the direct solve, which is the reference solution for training",
                ),
                (
                    FieldSource::Network,
                    "Run",
                    "Show the solution that is being trained",
                ),
            ] {
                // The picture of finite elements is of neither.
                let chosen = self.study.source() == source && !self.study.look.shows_elements();

                if segment(ui, chosen, label).on_hover_text(meaning).clicked() {
                    self.study.look.source = source;
                }
            }
        });
    }
}

/// Sets a menu up so that a click inside it leaves it open.
pub(super) fn staying_open() -> MenuConfig {
    MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside)
}

/// Offers the shapes that a drawing can start from.
pub(super) fn shapes(ui: &mut Ui, preferences: &mut Preferences, controls: &mut Controls) {
    let Preferences {
        sector_angle,
        polygon_sides,
        ..
    } = preferences;
    egui::Grid::new("shapes").show(ui, |ui| {
        for shape in [
            StarterShape::Rectangle,
            StarterShape::L,
            StarterShape::Disc,
            StarterShape::Sector(*sector_angle),
            StarterShape::Regular(*polygon_sides),
        ] {
            let command = Command::Start(shape);
            if ui
                .button(command.label())
                .on_hover_text(command.purpose())
                .clicked()
            {
                controls.asked.push(command);
                ui.close();
            }
            let field = match shape {
                StarterShape::Sector(_) => Some((
                    NumberField::new(sector_angle, 0.25)
                        .range(10..=360)
                        .suffix("°"),
                    "Angle of the sector",
                )),
                StarterShape::Regular(_) => Some((
                    NumberField::new(polygon_sides, 0.1)
                        .range(3..=200)
                        .suffix(" sides"),
                    "Sides of the polygon",
                )),
                _ => None,
            };
            if let Some((field, name)) = field {
                ui.add(field).accessible_name(name).on_hover_text(name);
            }
            ui.end_row();
        }
    });
}

fn snapping(ui: &mut Ui, preferences: &mut Preferences) {
    ui.checkbox(&mut preferences.snap, "To the grid")
        .on_hover_text("Keep vertices on the grid. Shift does the opposite.");
    ui.checkbox(&mut preferences.snap_angles, "To 15°")
        .on_hover_text("Keep new edges, and the angle of a dragged vertex, at multiples of 15°");
}

/// Shows the switches for what is drawn over the field.
pub(super) fn layers(
    ui: &mut Ui,
    study: &mut Study,
    preferences: &mut Preferences,
    controls: &mut Controls,
) {
    ui.checkbox(&mut preferences.contours, "Contours")
        .on_hover_text("Lines of equal value");
    let is_scalar = !study.kind().is_mechanical();
    if is_scalar {
        ui.checkbox(&mut study.look.flux_lines, "Flux lines")
            .on_hover_text(
                "Curves along ∇u with equal flux between them, so they crowd where |∇u| is large",
            );
    }
    let points = ui.checkbox(&mut study.look.points, "Collocation points");
    if points
        .on_hover_text("Where training enforces the equation and the conditions")
        .changed()
        && study.look.points
    {
        controls.asked.push(Command::Prepare);
    }
    if is_scalar {
        ui.checkbox(&mut preferences.sum, "The sum").on_hover_text(
            "A run's u beside its two parts: the network, and the singular functions",
        );
    }
    let mut beside = study.look.beside.is_some();
    let second = ui.add_enabled(
        beside || study.training.is_some(),
        egui::Checkbox::new(&mut beside, "Second pane"),
    );
    let meaning = "The direct solve or a race's rival, on the same colour scale. The list of runs \
        offers others.";
    if second.on_hover_text(meaning).changed() {
        let rival = study.rivals.first().map(|run| Beside::Run(run.ticket));
        study.look.beside = beside.then_some(rival.unwrap_or(Beside::Solve));
    }
}
