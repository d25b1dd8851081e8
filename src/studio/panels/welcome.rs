//! The first screen says what the glowing corner means, and offers three ways to go on.

use egui::containers::menu::MenuButton;
use egui::{Button, RichText, Ui, vec2};

use super::gallery::Gallery;
use super::{learning, top, transport};
use crate::studio::controls::Controls;
use crate::studio::state::{Command, Preferences};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};

const QUESTION: &str = "Why does the corner glow?";
const SENTENCES: [&str; 3] = [
    "The colours show how steep an L-shaped sheet becomes when it is pressed evenly, and at the \
     inner corner that steepness has no limit.",
    "Such corners are where parts crack, where heat leaks, and where computer methods lose their \
     accuracy.",
    "A PINN is a neural network that learns a solution from its equation alone, and Train sets \
     one to learn this picture, helped by the corner's own function.",
];

pub(in crate::studio) struct Welcome<'a> {
    pub(in crate::studio) study: &'a mut Study,
    pub(in crate::studio) preferences: &'a mut Preferences,
    pub(in crate::studio) gallery: &'a mut Gallery,
    pub(in crate::studio) controls: &'a mut Controls,
}

impl Welcome<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing.y = 10.0;
        ui.label(RichText::new(QUESTION).font(theme::bold(20.0)));
        for sentence in SENTENCES {
            ui.label(text::typeset(sentence, 15.0, Palette::of(ui).ink));
        }
        ui.add_space(2.0);
        ui.horizontal_wrapped(|ui| self.ways_on(ui));
        widgets::remark(
            ui,
            "Rest the pointer on any symbol or term to read what it means. You can drag the \
             corners, too.",
        );
        ui.horizontal_wrapped(|ui| {
            self.controls.button(ui, Command::Explore);
            ui.checkbox(&mut self.preferences.welcomes, "Show this at the start")
                .on_hover_text("Show this screen whenever the program starts with no file");
        });
        if self.study.training.is_some() {
            learning::error_alone(ui, self.study);
        }
    }

    fn ways_on(&mut self, ui: &mut Ui) {
        transport::train(ui, self.study, self.controls, 96.0);
        let size = vec2(0.0, 32.0);
        let tour = ui.add(Button::new("Take the tour").min_size(size));
        if tour.on_hover_text("Start the first lesson").clicked() {
            self.controls.asked.push(Command::Lesson(0));
        }
        MenuButton::from_button(Button::new("Examples").min_size(size))
            .config(Gallery::menu())
            .ui(ui, |ui| top::examples(ui, self.gallery, self.controls));
    }
}
