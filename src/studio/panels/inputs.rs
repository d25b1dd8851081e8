//! These controls let any number of the problem follow a parameter: a field that also takes a
//! formula, and the menu "Make a parameter".

use std::cell::Cell;
use std::ops::RangeInclusive;

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, PopupCloseBehavior, Response, Ui};

use crate::model::Draft;
use crate::notation::quoted;
use crate::studio::number::{self, NumberField, NumberRange};
use crate::studio::parameters::{self, Input, Offer};
use crate::studio::widgets;

/// A formula's field is at least this wide, and at most the next.
const NARROWEST_FORMULA: f32 = 44.0;
const WIDEST_FORMULA: f32 = 76.0;
/// The menu cuts a formula after so many letters.
const LONGEST_FORMULA: usize = 24;

/// This field edits one number of the drawing, or one that several edges share.
pub(super) struct InputField<'a> {
    inputs: &'a [Input],
    speed: f64,
    width: f32,
    range: RangeInclusive<f64>,
    /// A drag stops at this value, though a lower one may be typed.
    floor: f64,
}

impl<'a> InputField<'a> {
    /// Makes a field whose number a drag changes by `speed` for each screen point.
    pub(super) fn new(inputs: &'a [Input], speed: f64) -> Self {
        Self {
            inputs,
            speed,
            width: 56.0,
            range: f64::MIN..=f64::MAX,
            floor: f64::MIN,
        }
    }

    pub(super) fn width(self, width: f32) -> Self {
        Self { width, ..self }
    }

    pub(super) fn range(self, range: RangeInclusive<f64>) -> Self {
        Self { range, ..self }
    }

    pub(super) fn floor(self, floor: f64) -> Self {
        Self { floor, ..self }
    }

    /// Shows the formula, or else the number. The response is marked if the draft has changed.
    pub(super) fn show(&self, ui: &mut Ui, draft: &mut Draft) -> Response {
        match self.inputs[0].formula(draft).map(String::from) {
            Some(formula) => self.formula(ui, draft, &formula),
            None => self.number(ui, draft),
        }
    }

    fn number(&self, ui: &mut Ui, draft: &mut Draft) -> Response {
        let before = self.inputs[0].value(draft).unwrap_or_default();
        let are_alike = self
            .inputs
            .iter()
            .all(|input| input.value(draft) == Some(before));
        let mut value = before;
        let typed = Cell::new(None);
        let field = NumberField::new(&mut value, self.speed)
            .range(self.range.clone())
            .width(self.width)
            .suffix(if are_alike { "" } else { ", …" })
            .or_formula(&typed);
        let mut response = ui.add(field);
        let mut refusal = None;
        if let Some(formula) = typed.take() {
            refusal = self.take(draft, &formula).err();
            response.mark_changed();
        } else if response.changed() {
            if response.dragged() {
                value = value.max(self.floor);
            }
            for input in self.inputs {
                input.set_number(draft, value);
            }
        }
        number::show_refusal(ui, &response, "formula", refusal);
        response
    }

    fn formula(&self, ui: &mut Ui, draft: &mut Draft, formula: &str) -> Response {
        let width = (8.0 * formula.chars().count() as f32).clamp(NARROWEST_FORMULA, WIDEST_FORMULA);
        let response = number::text_field(ui, formula, width, |text| self.take(draft, text));
        if draft.value_of(formula).is_err() {
            widgets::mark_faulty(ui, response.rect);
        }
        response.on_hover_text(format!(
            "It follows the formula {formula}. Type a number to end that."
        ))
    }

    /// Gives the inputs a typed number or formula.
    fn take(&self, draft: &mut Draft, text: &str) -> Result<(), String> {
        for input in self.inputs {
            if parameters::is_formula(text) {
                input.set_formula(draft, text)?;
            } else {
                let number = NumberRange::between(self.range.clone()).read(text);
                input.set_number(
                    draft,
                    number.map_err(|why| format!("{} {why}", quoted(text)))?,
                );
            }
        }
        Ok(())
    }
}

/// Shows the menu that makes a parameter. Its contents start with [`offer_entries`].
pub(super) fn parameter_menu(ui: &mut Ui, label: &str, contents: impl FnOnce(&mut Ui)) -> Response {
    let stays = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let (button, _) = MenuButton::new(label).config(stays).ui(ui, contents);
    button.on_hover_text(
        "Give a number a name and a slider, so that you can slide it, sweep it or fit it",
    )
}

/// Lists some numbers in a menu. A click makes one of them a parameter.
pub(super) fn offer_entries(ui: &mut Ui, draft: &mut Draft, offers: &[Offer]) {
    widgets::remark(ui, "Choose a number to make a parameter.");
    for offer in offers {
        let text = offer.text(draft);
        let mut shown: String = text.chars().take(LONGEST_FORMULA).collect();
        if shown != text {
            shown.push('…');
        }
        let entry = ui
            .add_enabled(
                offer.is_open(draft),
                Button::new(format!("{} = {shown}", offer.title)),
            )
            .on_disabled_hover_text("This follows a parameter already");
        if entry.clicked() {
            offer.accept(draft);
            ui.close();
        }
    }
}
