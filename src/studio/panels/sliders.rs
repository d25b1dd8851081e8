//! This card has a slider for each parameter. A problem with no parameters has no card.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{
    Button, Id, PopupCloseBehavior, RichText, ScrollArea, Slider, SliderClamping, Ui, UiBuilder,
};

use crate::model::Draft;
use crate::physics::Place;
use crate::studio::number::{self, NumberField};
use crate::studio::sliders::{Sliders, on_step, step_between};
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{parameters, text, widgets};

/// The sliders take at most this share of the window's height, and scroll beyond it.
const MOST_SHARE: f32 = 0.3;
/// In a row that is narrower than this, the slider goes below its name.
const ROOM_FOR_ROW: f32 = 300.0;
const SHORTEST_SLIDER: f32 = 45.0;
const VALUE_WIDTH: f32 = 76.0;
/// Play has this width whatever it says.
const PLAY_WIDTH: f32 = 50.0;
/// A name is cut after so many letters.
const LONGEST_NAME: usize = 12;

pub(in crate::studio) struct SliderCard<'a> {
    pub(in crate::studio) draft: &'a mut Draft,
    pub(in crate::studio) study: &'a Study,
    pub(in crate::studio) sliders: &'a mut Sliders,
    /// This says whether parameters can be renamed, limited and removed here.
    pub(in crate::studio) is_editable: bool,
}

impl SliderCard<'_> {
    pub(in crate::studio) fn show(&mut self, ui: &mut Ui) {
        let height = MOST_SHARE * ui.ctx().content_rect().height();
        ScrollArea::vertical()
            .id_salt("sliders")
            .max_height(height)
            .min_scrolled_height(height)
            .auto_shrink([false, true])
            .show(ui, |ui| self.rows(ui));
    }

    fn rows(&mut self, ui: &mut Ui) {
        ui.spacing_mut().item_spacing = egui::vec2(6.0, 4.0);
        let mut removed = None;
        for index in 0..self.draft.parameters.len() {
            // A slider keeps the focus and the drag when the panels round it change.
            let scope = UiBuilder::new().scope_id(Id::unique(("parameter", index)));
            if ui.scope_builder(scope, |ui| self.row(ui, index)).inner {
                removed = Some(index);
            }
        }
        if let Some(index) = removed {
            parameters::remove(self.draft, index);
        }
        if let Some(why) = &self.sliders.refusal {
            let words = RichText::new(text::sentence(why)).size(12.0);
            ui.label(words.color(Palette::of(ui).fault));
        }
    }

    /// Shows one parameter, and returns whether it is to be removed.
    fn row(&mut self, ui: &mut Ui, index: usize) -> bool {
        let mut is_removed = false;
        let has_slider = ui.available_width() >= ROOM_FOR_ROW;
        ui.horizontal(|ui| {
            is_removed = self.name(ui, index);
            // The slider comes before the value, whose width would shift it under the pointer.
            let gaps = 2.0 * ui.spacing().item_spacing.x;
            let room = ui.available_width() - VALUE_WIDTH - PLAY_WIDTH - gaps;
            if has_slider {
                self.slider(ui, index, room);
            } else {
                ui.add_space(room.max(0.0));
            }
            self.value(ui, index);
            self.play(ui, index);
        });
        if !has_slider {
            self.slider(ui, index, ui.available_width());
        }
        let place = Place::Parameter(self.draft.parameters[index].name.clone());
        widgets::complaint(ui, self.study.fault_at(&place));
        is_removed
    }

    /// Shows the name, which opens the parameter's menu. Returns whether it is to be removed.
    fn name(&mut self, ui: &mut Ui, index: usize) -> bool {
        let name = self.draft.parameters[index].name.clone();
        let mut shown: String = name.chars().take(LONGEST_NAME).collect();
        if shown != name {
            shown.push('…');
        }
        if !self.is_editable {
            ui.label(format!("{shown} ="));
            return false;
        }
        let stays = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let (button, menu) = MenuButton::new(format!("{shown} ▾"))
            .config(stays)
            .ui(ui, |ui| self.menu(ui, index));
        button
            .accessible_name(format!("Edit the parameter {name}"))
            .on_hover_text("Rename this parameter, set its range, or remove it");
        menu.is_some_and(|menu| menu.inner)
    }

    fn menu(&mut self, ui: &mut Ui, index: usize) -> bool {
        ui.horizontal(|ui| {
            // A menu's own style would show the fields as plain text.
            ui.reset_style();
            ui.label("Name");
            let name = self.draft.parameters[index].name.clone();
            number::text_field(ui, &name, 120.0, |name| {
                parameters::rename(self.draft, index, name)
            })
            .accessible_name("Name of the parameter")
            .on_hover_text("Every formula takes the new name");
            self.sliders
                .rename(&name, &self.draft.parameters[index].name);
        });
        ui.horizontal(|ui| self.range(ui, index));
        let range = &mut self.draft.parameters[index].range;
        if range.is_some() && ui.button("Allow any value").clicked() {
            *range = None;
        }
        let remove = ui
            .button("Remove the parameter")
            .on_hover_text("Every formula takes its present value");
        if remove.clicked() {
            ui.close();
        }
        remove.clicked()
    }

    /// Shows the ends of the slider. Once set they are limits, and the value moves inside them.
    fn range(&mut self, ui: &mut Ui, index: usize) {
        let before = self.sliders.ends(&self.draft.parameters[index]);
        let speed = step_between(before);
        let [mut low, mut high] = before;
        ui.reset_style();
        ui.label("From");
        ui.add(NumberField::new(&mut low, speed).range(-1e100..=before[1].next_down()))
            .accessible_name("Least value");
        ui.label("to");
        ui.add(NumberField::new(&mut high, speed).range(before[0].next_up()..=1e100))
            .accessible_name("Greatest value");
        if [low, high] == before {
            return;
        }
        let mut limited = self.draft.clone();
        limited.parameters[index].range = Some([low, high]);
        let value = limited.parameters[index].value.max(low).min(high);
        self.sliders.set(&mut limited, index, value);
        if limited.parameters[index].value == value {
            *self.draft = limited;
        }
    }

    fn value(&mut self, ui: &mut Ui, index: usize) {
        let parameter = &self.draft.parameters[index];
        let ends = self.sliders.ends(parameter);
        let [low, high] = parameter
            .range
            .filter(|[low, high]| low < high)
            .unwrap_or([f64::MIN, f64::MAX]);
        let mut value = parameter.value;
        let field = NumberField::new(&mut value, step_between(ends))
            .range(low..=high)
            .digits(6)
            .width(VALUE_WIDTH);
        ui.add(field)
            .accessible_name(format!("Value of {}", parameter.name));
        if value != parameter.value {
            self.sliders.set(self.draft, index, value);
        }
    }

    fn slider(&mut self, ui: &mut Ui, index: usize, width: f32) {
        let parameter = &self.draft.parameters[index];
        let ends @ [low, high] = self.sliders.ends(parameter);
        let mut value = parameter.value;
        let slider = Slider::new(&mut value, low..=high)
            .clamping(SliderClamping::Never)
            .smart_aim(false)
            .show_value(false);
        let scope = UiBuilder::new().scope_id(Id::unique(("slider", index)));
        let response = ui.scope_builder(scope, |ui| {
            ui.spacing_mut().slider_width = width.max(SHORTEST_SLIDER);
            ui.add(slider)
                .accessible_name(format!("Parameter {}", parameter.name))
        });
        if response.inner.gained_focus() {
            response.inner.scroll_to_me(None);
        }
        if value != parameter.value {
            // An arrow key asks for one screen point, which may be less than a step.
            let least = step_between(ends).copysign(value - parameter.value);
            if !response.inner.dragged() && (value - parameter.value).abs() < least.abs() {
                value = parameter.value + least;
            }
            self.sliders.set(self.draft, index, on_step(value, ends));
        }
    }

    fn play(&mut self, ui: &mut Ui, index: usize) {
        let parameter = &self.draft.parameters[index];
        let is_playing = self.sliders.playing() == Some(&parameter.name);
        let label = if is_playing { "Pause" } else { "Play" };
        let size = egui::vec2(PLAY_WIDTH, ui.spacing().interact_size.y);
        let button = ui
            .add_sized(size, Button::new(label).selected(is_playing))
            .accessible_name(format!("{label} {}", parameter.name))
            .on_hover_text("Move the slider to and fro, until the next click or key");
        if button.clicked() {
            self.sliders.play(ui.ctx(), parameter);
        }
    }
}
