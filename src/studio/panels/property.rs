//! These fields edit one property of a material: a number, a formula, or a symmetric matrix of
//! either.

use std::cell::Cell;

use egui::{Button, Context, Id, Response, Ui, UiBuilder};

use crate::notation::exact;
use crate::physics::diffusion::PropertyValue;
use crate::studio::number::NumberField;
use crate::studio::{text, widgets};

/// A field for a number has this width.
const NUMBER_WIDTH: f32 = 56.0;
/// The switch to a matrix needs this much of a row.
pub(super) const SWITCH_WIDTH: f32 = 44.0;
/// A symmetric matrix has these entries, each with its row and its column.
const ENTRIES: [(&str, usize, usize); 3] = [("xx", 0, 0), ("xy", 0, 1), ("yy", 1, 1)];

const HOW_TO_EDIT: &str = "Drag the number, or click it and type a number or a formula of x, y \
    and u.";

/// Returns the name of the field in which a property's formula is being typed. That field must stay
/// as it is, even while its text happens to be a number.
pub(super) fn field_being_typed(ctx: &Context) -> Option<String> {
    let (id, name): (Id, String) = ctx.data(|data| data.get_temp(typing_key()))?;
    ctx.memory(|memory| memory.has_focus(id)).then_some(name)
}

fn typing_key() -> Id {
    Id::unique("typed property")
}

/// Returns the number that a field shows, unless it shows a formula.
fn shown_number(ui: &Ui, source: &str, name: &str) -> Option<f64> {
    let is_typed = field_being_typed(ui.ctx()).is_some_and(|typed| typed == name);
    let number: f64 = source.trim().parse().ok()?;
    (number.is_finite() && !is_typed).then_some(number)
}

/// An editor shows the fields of one property of one material.
pub(super) struct PropertyEditor<'a> {
    pub(super) value: &'a mut PropertyValue,
    /// The label is typeset, as in `$k =$`.
    pub(super) label: &'a str,
    /// A screen reader calls the field by this name.
    pub(super) name: String,
    pub(super) meaning: &'a str,
    pub(super) is_faulty: bool,
    /// This says whether the value may be a formula of the place and of u.
    pub(super) may_vary: bool,
}

impl PropertyEditor<'_> {
    /// Tells whether the value is one number, which fits into a row beside other controls.
    pub(super) fn is_compact(&self, ui: &Ui) -> bool {
        matches!(&*self.value, PropertyValue::Scalar(source)
            if shown_number(ui, source, &self.name).is_some())
    }

    /// Shows each field with its label, and returns the first. They are stacked or in a row, as the
    /// layout is, and a formula with its label gets the given width.
    pub(super) fn fields(&mut self, ui: &mut Ui, width: f32) -> Response {
        let field = EntryField {
            label: self.label.into(),
            name: self.name.clone(),
            meaning: self.meaning,
            is_faulty: self.is_faulty,
            may_vary: self.may_vary,
            width,
            scale: None,
        };
        let rows = match self.value {
            PropertyValue::Scalar(source) => return field.show(ui, source),
            PropertyValue::Matrix(rows) => rows,
        };
        let size = rows[0][0].trim().parse().unwrap_or(1.0);
        let [first, ..] = ENTRIES.map(|(suffix, row, column)| {
            let entry = EntryField {
                label: self.label.replace(" =", &format!("_{{{suffix}}} =")),
                name: format!("{}, {suffix}", self.name),
                scale: (row != column).then_some(size),
                ..field
            };
            let response = entry.show(ui, &mut rows[row][column]);
            if response.changed() {
                let entry = rows[row][column].clone();
                rows[column][row] = entry;
            }
            response
        });
        first
    }

    /// Shows the switch between one value and a matrix. The value becomes the diagonal, and the
    /// first entry becomes the value.
    pub(super) fn matrix_switch(&mut self, ui: &mut Ui) {
        let is_matrix = matches!(self.value, PropertyValue::Matrix(_));
        let switch = ui
            .add(Button::new("2×2").small().selected(is_matrix))
            .accessible_name(format!("{} as a matrix", self.name))
            .on_hover_text(
                "A matrix suits a material with a grain, such as wood, which conducts better in \
                 one direction than across it",
            );
        if switch.clicked() {
            let first = self.value.texts()[0].clone();
            *self.value = if is_matrix {
                PropertyValue::Scalar(first)
            } else {
                PropertyValue::Matrix([[first.clone(), "0".into()], ["0".into(), first]])
            };
        }
    }
}

/// This is the field of a single value, or of one entry of a matrix.
struct EntryField<'a> {
    label: String,
    name: String,
    meaning: &'a str,
    is_faulty: bool,
    may_vary: bool,
    width: f32,
    /// An entry off the diagonal may have either sign, and a drag changes it by a share of this. Any
    /// other is positive and ranges over many decades, so a drag changes it by a share of itself.
    scale: Option<f64>,
}

impl EntryField<'_> {
    fn show(&self, ui: &mut Ui, source: &mut String) -> Response {
        // The field keeps the focus when an edit moves it to another row.
        let scope = UiBuilder::new().scope_id(Id::unique(("property", &self.name)));
        let row = |ui: &mut Ui| {
            let number = shown_number(ui, source, &self.name);
            if number.is_none() {
                ui.set_max_width(self.width);
            }
            ui.label(text::body(ui, &self.label))
                .on_hover_text(self.meaning);
            match number {
                Some(number) => self.number(ui, number, source),
                None => self.formula(ui, source),
            }
        };
        let field = ui.scope_builder(scope, |ui| ui.horizontal(row).inner).inner;
        let meaning = self.meaning.trim_end_matches('.');
        let how = if self.may_vary {
            HOW_TO_EDIT
        } else {
            "Drag the number, or click it and type a number or a formula of parameters."
        };
        field.on_hover_text(format!("{meaning}. {how}"))
    }

    /// Shows a number. One that is typed stays even if it is not positive, to be refused with its
    /// reason.
    fn number(&self, ui: &mut Ui, before: f64, source: &mut String) -> Response {
        let mut number = before;
        let formula = Cell::new(None);
        let speed = 0.02 * self.scale.unwrap_or(before).abs().max(1e-9);
        let field = NumberField::new(&mut number, speed)
            .width(NUMBER_WIDTH)
            .or_formula(&formula);
        let mut field = ui.add(field).accessible_name(&self.name);
        if field.dragged() && self.scale.is_none() && number <= 0.0 {
            number = 0.5 * before.abs();
        }
        if let Some(formula) = formula.take() {
            *source = formula;
            field.mark_changed();
        } else if field.changed() {
            *source = exact(number);
        }
        if self.is_faulty {
            widgets::mark_faulty(ui, field.rect);
        }
        field
    }

    fn formula(&self, ui: &mut Ui, source: &mut String) -> Response {
        let hint = "a formula in x, y and u";
        let field = widgets::formula(ui, source, &self.name, hint, self.is_faulty);
        if field.has_focus() {
            ui.data_mut(|data| data.insert_temp(typing_key(), (field.id, self.name.clone())));
        }
        field
    }
}
