//! The field of one property of a material.

use egui::{Response, Ui};

use crate::physics::diffusion::PropertyValue;
use crate::studio::{number, widgets};

/// Adds the fields of a property, and returns the first.
pub(super) fn field(ui: &mut Ui, value: &mut PropertyValue, name: &str) -> Response {
    if let Some(mut number) = value.number() {
        let response = number::positive(ui, &mut number, name);
        if response.changed() {
            *value = number.into();
        }
        return response;
    }
    let fields = value
        .texts_mut()
        .iter_mut()
        .map(|text| widgets::formula(ui, text, name, "", false));
    fields
        .reduce(|first, _| first)
        .expect("a property has a text")
}
