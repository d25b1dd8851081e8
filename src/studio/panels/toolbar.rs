//! The bar above the canvas holds the drawing tools, and the choice of what the picture shows.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, PopupCloseBehavior, Slider, Ui};

use crate::geometry::Role;
use crate::physics::Kind;
use crate::physics::diffusion::{Extent, Field};
use crate::studio::controls::Controls;
use crate::studio::state::{Beside, Command, FieldSource, Preferences, Tool};
use crate::studio::study::Study;
use crate::studio::widgets::{segment, segments};
use crate::studio::{number, text};

pub(in crate::studio) struct Toolbar<'a> {
    pub(in crate::studio) kind: Kind,
    pub(in crate::studio) extent: Extent,
    pub(in crate::studio) tool: Tool,
    pub(in crate::studio) study: &'a mut Study,
    pub(in crate::studio) preferences: &'a mut Preferences,
    pub(in crate::studio) controls: &'a mut Controls,
}

impl Toolbar<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 5.0;
        if ui.available_width() < 560.0 {
            ui.spacing_mut().button_padding.x = 5.0;
            ui.spacing_mut().item_spacing.x = 4.0;
        }
        ui.horizontal(|ui| {
            self.tools(ui);
            self.view_controls(ui);
        });
        let one_row = ui.available_width() >= 430.0;
        ui.horizontal(|ui| {
            self.fields(ui);
            if one_row {
                self.sources(ui);
            }
        });
        if !one_row {
            ui.horizontal(|ui| self.sources(ui));
        }
        if let Some([bottom, top]) = self.extent.prism().map(|prism| prism.z)
            && bottom < top
        {
            ui.horizontal(|ui| self.height(ui, bottom, top));
            if self.study.look.surface {
                ui.horizontal(|ui| self.solid(ui));
            }
        }
    }

    fn tools(&mut self, ui: &mut Ui) {
        segments(ui, |ui| {
            for tool in [Tool::Select, Tool::Outline, Tool::Hole, Tool::Crack] {
                let command = Command::Use(tool);
                let chosen = self.tool == tool;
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
            for tool in rarer {
                self.controls.button(ui, Command::Use(tool));
            }
        });
    }

    fn view_controls(&mut self, ui: &mut Ui) {
        self.controls.button(ui, Command::Fit);
        let stays = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        MenuButton::new("Snap ▾")
            .config(stays.clone())
            .ui(ui, |ui| snapping(ui, self.preferences));
        MenuButton::new("Show ▾").config(stays).ui(ui, |ui| {
            layers(ui, self.study, self.preferences, self.controls);
        });
        let surface = Button::new(Command::Surface.label()).selected(self.study.look.surface);
        self.controls
            .control(ui, Command::Surface, |ui| ui.add(surface));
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
                (true, "Solid", "The prism, cut across and along"),
                (false, "Surface", "The field at this height"),
            ] {
                if segment(ui, look.solid == solid, label)
                    .on_hover_text(meaning)
                    .clicked()
                {
                    look.solid = solid;
                }
            }
        });
        if look.solid {
            ui.label("Turn the cut");
            ui.spacing_mut().slider_width = (ui.available_width() - 16.0).max(40.0);
            ui.add(Slider::new(&mut look.section, 0.0..=1.0).show_value(false))
                .accessible_name("Angle of the upright section")
                .on_hover_text(
                    "The upright section is hinged on the selected edge, or else the most singular",
                );
        }
    }

    fn fields(&mut self, ui: &mut Ui) {
        segments(ui, |ui| {
            // The sum below the picture shows the network's part.
            for &field in self
                .kind
                .entry()
                .fields
                .iter()
                .filter(|&&field| field != Field::Network)
            {
                let names = field.entry();
                let chosen = self.study.look.field == field;
                let enabled = field != Field::Error || self.study.has_error_field();
                let response = ui
                    .add_enabled_ui(enabled, |ui| segment(ui, chosen, names.button))
                    .inner;
                if response.on_hover_text(names.meaning).clicked() {
                    self.study.look.field = field;
                }
            }
        });
    }

    fn sources(&mut self, ui: &mut Ui) {
        if self.study.training.is_none() {
            return;
        }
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
                let chosen = self.study.source() == source;

                if segment(ui, chosen, label).on_hover_text(meaning).clicked() {
                    self.study.look.source = source;
                }
            }
        });
    }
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
    ui.checkbox(&mut study.look.flux_lines, "Flux lines")
        .on_hover_text(
            "Curves along ∇u with equal flux between them, so they crowd where |∇u| is large",
        );
    let points = ui.checkbox(&mut study.look.points, "Collocation points");
    if points
        .on_hover_text("Where training enforces the equation and the conditions")
        .changed()
        && study.look.points
    {
        controls.asked.push(Command::Prepare);
    }
    ui.checkbox(&mut preferences.sum, "The sum")
        .on_hover_text("A run's u beside its two parts: the network, and the singular functions");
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
