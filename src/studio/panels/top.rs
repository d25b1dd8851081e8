//! The top bar holds the menus, the examples, and the controls of training.

use std::path::Path;

use egui::containers::menu::{MenuButton, SubMenuButton};
use egui::{Align, Layout, MenuBar, RichText, ThemePreference, Ui, vec2};

use super::gallery::Gallery;
use super::toolbar;
use super::transport::Transport;
use crate::io::Case;
use crate::platform::IN_BROWSER;
use crate::studio::controls::Controls;
use crate::studio::state::{Chrome, Command, NAME, Product};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::viewer::Viewer;
use crate::studio::{lesson, text, theme};

pub(in crate::studio) struct TopBar<'a> {
    pub(in crate::studio) case: &'a mut Case,
    pub(in crate::studio) study: &'a mut Study,
    pub(in crate::studio) viewer: &'a mut Viewer,
    pub(in crate::studio) gallery: &'a mut Gallery,
    pub(in crate::studio) controls: &'a mut Controls,
}

impl TopBar<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().interact_size.y = 32.0;
        ui.horizontal(|ui| {
            if self.viewer.chrome == Chrome::Presenting {
                self.presenting(ui);
            } else {
                self.full(ui);
            }
        });
    }

    fn full(&mut self, ui: &mut Ui) {
        let width = ui.available_width();
        let left = ui.cursor().left();
        if width > 1150.0 || self.viewer.is_welcoming && width > 500.0 {
            ui.label(RichText::new(NAME).font(theme::bold(15.0)));
            ui.add_space(6.0);
        }
        let is_narrow = width < 900.0;
        let room = if is_narrow { 305.0 } else { 345.0 };
        let padding = if is_narrow { 4.0 } else { 7.0 };
        ui.allocate_ui(vec2(room, 32.0), |ui| {
            MenuBar::new().ui(ui, |ui| self.menus(ui, padding))
        });
        // The first screen has a Train of its own.
        if !self.viewer.is_welcoming {
            ui.add_space((left + width / 2.0 - 220.0 - ui.cursor().left()).max(0.0));
            self.transport(ui);
        }
    }

    /// Shows Train, with the way back and the size of the type at the right.
    fn presenting(&mut self, ui: &mut Ui) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            self.controls
                .control(ui, Command::Present, |ui| ui.button("Leave (Esc)"));
            self.large_type(ui);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                self.transport(ui);
            });
        });
    }

    fn transport(&mut self, ui: &mut Ui) {
        let mut transport = Transport {
            case: self.case,
            study: self.study,
            viewer: self.viewer,
            controls: self.controls,
        };
        transport.show(ui);
    }

    fn menus(&mut self, ui: &mut Ui, padding: f32) {
        ui.spacing_mut().button_padding.x = padding;
        ui.spacing_mut().item_spacing.x = 0.0;
        ui.menu_button("File", |ui| self.file_menu(ui));
        ui.menu_button("Edit", |ui| self.edit_menu(ui));
        ui.menu_button("View", |ui| self.view_menu(ui));
        ui.menu_button("Help", |ui| {
            let entries = [Command::Glossary, Command::Help, Command::Welcome];
            self.controls.entries(ui, &entries);
        });
        let accent = Palette::of(ui).accent;
        if !self.viewer.is_welcoming {
            MenuButton::new(RichText::new("Examples ▾").color(accent))
                .config(Gallery::menu())
                .ui(ui, |ui| examples(ui, self.gallery, self.controls));
        }
        ui.menu_button(RichText::new("Lessons ▾").color(accent), |ui| {
            self.lessons(ui);
        });
    }

    fn file_menu(&mut self, ui: &mut Ui) {
        self.controls.entries(ui, &[Command::New]);
        SubMenuButton::new("New from a shape")
            .config(toolbar::staying_open())
            .ui(ui, |ui| {
                toolbar::shapes(ui, &mut self.viewer.preferences, self.controls);
            });
        self.controls.entries(ui, &[Command::Open]);
        if !IN_BROWSER {
            ui.add_enabled_ui(!self.viewer.preferences.recent.is_empty(), |ui| {
                ui.menu_button("Open recent", |ui| self.recent(ui))
            });
        }
        self.controls.entries(ui, &[Command::Import]);
        ui.separator();
        self.controls
            .entries(ui, &[Command::Save, Command::SaveAs, Command::SaveRun]);
        ui.menu_button("Export", |ui| self.exports(ui));
        self.controls.entries(ui, &[Command::CopyLink]);
        if !self.controls.disabled.contains(&Command::HandIn) {
            self.controls.entries(ui, &[Command::HandIn]);
        }
        if !IN_BROWSER {
            ui.separator();
            self.controls.entries(ui, &[Command::Quit]);
        }
    }

    fn edit_menu(&mut self, ui: &mut Ui) {
        self.controls.entries(ui, &[Command::Undo, Command::Redo]);
        ui.separator();
        self.controls.entries(
            ui,
            &[
                Command::SelectEdges,
                Command::SelectNext,
                Command::Split,
                Command::Delete,
            ],
        );
    }

    fn lessons(&mut self, ui: &mut Ui) {
        for (index, lesson) in lesson::built_in().iter().enumerate() {
            let label = format!("{}. {}", index + 1, lesson.title);
            if ui.button(label).clicked() {
                self.controls.asked.push(Command::Lesson(index));
            }
        }
        ui.separator();
        let own = ui
            .button("Open a lesson file…")
            .on_hover_text("A lesson is a text file that you can write yourself");
        if own.clicked() {
            self.controls.asked.push(Command::Open);
        }
    }

    fn recent(&mut self, ui: &mut Ui) {
        for (index, path) in self.viewer.preferences.recent.iter().enumerate() {
            let name = Path::new(path).file_name().unwrap_or_default();
            let button = ui.button(name.to_string_lossy());
            if button.on_hover_text(path).clicked() {
                self.controls.asked.push(Command::Reopen(index));
            }
        }
    }

    fn exports(&mut self, ui: &mut Ui) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        let commands: Vec<_> = Product::all().map(Command::Export).collect();
        self.controls.entries(ui, &commands[..1]);
        for (index, chart) in self.viewer.plots.iter().enumerate() {
            let label = text::body(ui, &format!("The plot “{}”…", chart.title));
            self.controls
                .control(ui, Command::Export(Product::Plot(index)), |ui| {
                    ui.button(label)
                });
        }
        ui.separator();
        self.controls.entries(ui, &commands[1..]);
    }

    fn view_menu(&mut self, ui: &mut Ui) {
        self.controls.entries(ui, &[Command::Fit, Command::Surface]);
        toolbar::layers(ui, self.study, &mut self.viewer.preferences, self.controls);
        ui.separator();
        let ctx = ui.ctx().clone();
        for (theme, label) in [
            (ThemePreference::Light, "Light"),
            (ThemePreference::Dark, "Dark"),
            (ThemePreference::System, "As the system"),
        ] {
            if ui
                .radio(
                    ctx.options(|options| options.theme_preference) == theme,
                    label,
                )
                .clicked()
            {
                ctx.set_theme(theme);
            }
        }
        ui.separator();
        self.controls.entries(ui, &[Command::Present]);
        self.large_type(ui);
        ui.checkbox(&mut self.viewer.meter.on, "Frame times")
            .on_hover_text("Show how long the window takes to update");
    }

    fn large_type(&self, ui: &mut Ui) {
        let ctx = ui.ctx().clone();
        let usual = self.viewer.preferences.usual_zoom;
        let mut large = ctx.zoom_factor() > usual;
        if ui
            .checkbox(&mut large, "Large type")
            .on_hover_text("For a projector")
            .changed()
        {
            ctx.set_zoom_factor(if large { 1.3 * usual } else { usual });
        }
    }
}

/// Shows the gallery, and opens the example that is clicked.
pub(super) fn examples(ui: &mut Ui, gallery: &mut Gallery, controls: &mut Controls) {
    if let Some(index) = gallery.show(ui) {
        controls.asked.push(Command::Preset(index));
    }
}
