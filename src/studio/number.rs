//! Every number is typed into this one kind of field, which can also be dragged. It takes what
//! formulas take, commits on Enter or on leaving, and refuses the rest with a reason.

use std::cell::{Cell, RefCell};
use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::text::{CCursor, CCursorRange};
use egui::{DragValue, Event, Response, Slider, TextEdit, Ui, Widget, vec2};

use crate::math::formula::Parser;
use crate::notation::{quoted, rounded};
use crate::studio::{parameters, text, widgets};

fn is_digits(part: &str) -> bool {
    part.trim_start_matches(['-', '−', '+'])
        .bytes()
        .all(|byte| byte.is_ascii_digit())
}

/// Returns whether digits with a comma could as well be a whole number with a thousands separator.
fn is_grouped(whole: &str, decimals: &str) -> bool {
    let whole = whole.trim_start_matches(['-', '−', '+']);
    decimals.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0')
}

/// Reads a formula with no variable, or a number with a decimal comma. The error says what is wrong
/// with the text.
pub(super) fn read(text: &str) -> Result<f64, String> {
    let text = text.trim();

    let formula = match text
        .split_once(',')
        .filter(|(whole, decimals)| is_digits(whole) && is_digits(decimals))
    {
        Some((whole, decimals)) if is_grouped(whole, decimals) => {
            return Err(format!(
                "may mean two numbers: write {whole}{decimals}, or {whole}.{decimals}"
            ));
        }
        Some((whole, decimals)) => format!("{whole}.{decimals}"),
        None => text.into(),
    };
    let mut parser = Parser::new(&[], false);
    let root = parser
        .parse(&formula, None)
        .map_err(|mistake| mistake.predicate)?;
    let value = parser
        .graph
        .compile(root)
        .constant()
        .ok_or("varies with x or y: give one number")?;
    if value.is_finite() {
        Ok(value)
    } else {
        Err("is not a finite number".into())
    }
}

/// A field takes only the numbers in this range.
#[derive(Clone)]
pub(super) struct NumberRange {
    range: RangeInclusive<f64>,
    is_whole: bool,
}

impl NumberRange {
    pub(super) fn between(range: RangeInclusive<f64>) -> Self {
        Self {
            range,
            is_whole: false,
        }
    }

    pub(super) fn read(&self, text: &str) -> Result<f64, String> {
        let value = read(text.trim().trim_end_matches(['°', '%']))?;
        if self.is_whole && value.fract() != 0.0 {
            return Err("is not a whole number".into());
        }
        match [*self.range.start(), *self.range.end()] {
            _ if self.range.contains(&value) => Ok(value),
            [f64::MIN_POSITIVE, _] if value <= 0.0 => {
                Err("is too small: give a positive number".into())
            }
            [least, _] if value < least => {
                Err(format!("is too small: give at least {}", rounded(least, 3)))
            }
            [_, most] => Err(format!("is too large: give at most {}", rounded(most, 10))),
        }
    }

    /// Adds a control that reads its text through the parser that it is given. A refusal shows
    /// until the user moves on.
    fn guard(
        &self,
        ui: &mut Ui,
        add: impl FnOnce(&mut Ui, &dyn Fn(&str) -> Option<f64>) -> Response,
    ) -> Response {
        let refusal = RefCell::new(None);
        let parser = |text: &str| {
            self.read(text)
                .map_err(|why| refusal.replace(Some(format!("{} {why}", quoted(text)))))
                .ok()
        };
        let response = add(ui, &parser);
        show_refusal(ui, &response, "number", refusal.take());
        response
    }
}

/// Says why a field has refused a `kind` of text, until the user moves on.
pub(super) fn show_refusal(ui: &Ui, response: &Response, kind: &str, refusal: Option<String>) {
    let id = response.id.with(("refusal", kind));
    let moves_on =
        ui.input(|input| input.pointer.any_pressed() || input.key_pressed(egui::Key::Escape));
    let earlier = ui
        .data_mut(|data| data.remove_temp::<String>(id))
        .filter(|_| !moves_on && !response.has_focus());
    if let Some(why) = refusal.or(earlier) {
        widgets::mark_faulty(ui, response.rect);
        response.show_tooltip_text(text::sentence(&why));
        ui.data_mut(|data| data.insert_temp(id, why));
    }
}

/// Shows a text that changes only on Enter or on leaving, as a number does. `take` gets the new
/// text, and may refuse it. The response is marked only then.
pub(super) fn text_field(
    ui: &mut Ui,
    present: &str,
    width: f32,
    take: impl FnOnce(&str) -> Result<(), String>,
) -> Response {
    let key = ui.next_auto_id().with("typed text");
    let typed = ui.data_mut(|data| data.remove_temp::<String>(key));
    let mut typed = typed.unwrap_or_else(|| present.into());
    let edit = TextEdit::singleline(&mut typed)
        .font(egui::TextStyle::Monospace)
        .margin(vec2(6.0, 4.0))
        .desired_width(width);
    let mut response = ui.add(edit);
    response.flags.remove(egui::response::Flags::CHANGED);
    let mut refusal = None;
    if response.has_focus() {
        ui.data_mut(|data| data.insert_temp(key, typed));
    } else if response.lost_focus()
        && typed != present
        && !ui.input(|input| input.key_pressed(egui::Key::Escape))
    {
        refusal = take(&typed).err();
        response.mark_changed();
    }
    show_refusal(ui, &response, "formula", refusal);
    response
}

pub(super) struct NumberField<'a, N> {
    value: &'a mut N,
    limits: NumberRange,
    speed: f64,
    suffix: &'static str,
    width: f32,
    digits: usize,
    formula: Option<&'a Cell<Option<String>>>,
}

impl<'a, N: Numeric> NumberField<'a, N> {
    /// Makes a field whose value a drag changes by `speed` for each screen point.
    pub(super) fn new(value: &'a mut N, speed: f64) -> Self {
        let limits = NumberRange {
            range: N::MIN.to_f64()..=N::MAX.to_f64(),
            is_whole: N::INTEGRAL,
        };
        Self {
            value,
            limits,
            speed,
            suffix: "",
            width: 40.0,
            digits: 10,
            formula: None,
        }
    }

    pub(super) fn range(mut self, range: RangeInclusive<N>) -> Self {
        self.limits.range = range.start().to_f64()..=range.end().to_f64();
        self
    }

    pub(super) fn suffix(self, suffix: &'static str) -> Self {
        Self { suffix, ..self }
    }

    pub(super) fn width(self, width: f32) -> Self {
        Self { width, ..self }
    }

    /// Shows so many digits of the number.
    pub(super) fn digits(self, digits: usize) -> Self {
        Self { digits, ..self }
    }

    /// Makes the field put a typed formula that is no number into `formula`, and not refuse it.
    pub(super) fn or_formula(self, formula: &'a Cell<Option<String>>) -> Self {
        let formula = Some(formula);
        Self { formula, ..self }
    }
}

impl<N: Numeric> Widget for NumberField<'_, N> {
    fn ui(self, ui: &mut Ui) -> Response {
        let current = self.value.to_f64();
        let formula = self.formula;
        let digits = self.digits;
        let shown = move |value: f64| rounded(value, digits);
        let response = self.limits.guard(ui, |ui, parser| {
            let field = DragValue::new(self.value)
                .range(self.limits.range.clone())
                .clamp_existing_to_range(false)
                .update_while_editing(false)
                .speed(self.speed)
                .suffix(self.suffix)
                .min_size(vec2(self.width, ui.spacing().interact_size.y))
                .custom_formatter(move |value, _| shown(value))
                // Digits that are not shown stay as they are, unless the text is changed.
                .custom_parser(move |text| {
                    if text == shown(current) {
                        Some(current)
                    } else if let Some(formula) = formula
                        && parameters::is_formula(text)
                    {
                        formula.set(Some(text.trim().into()));
                        None
                    } else {
                        parser(text)
                    }
                });
            ui.add(field)
        });
        let is_typed_into = ui.input(|input| {
            input
                .events
                .iter()
                .any(|event| matches!(event, Event::Text(_)))
        });
        if response.gained_focus() && is_typed_into {
            // The field has selected its text, so the next key would replace the first.
            let mut state = TextEdit::load_state(ui.ctx(), response.id).unwrap_or_default();
            state
                .cursor
                .set_char_range(Some(CCursorRange::one(CCursor::new(usize::MAX / 2))));
            state.store(ui.ctx(), response.id);
        }
        response
    }
}

/// Adds a slider over a range, whose number is typed as in a [`NumberField`].
pub(super) fn slider<N: Numeric>(
    ui: &mut Ui,
    value: &mut N,
    range: RangeInclusive<N>,
    style: impl for<'a> FnOnce(Slider<'a>) -> Slider<'a>,
) -> Response {
    let limits = NumberRange {
        range: range.start().to_f64()..=range.end().to_f64(),
        is_whole: N::INTEGRAL,
    };
    limits.guard(ui, |ui, parser| {
        ui.add(style(
            Slider::new(value, range)
                .update_while_editing(false)
                .custom_parser(parser),
        ))
    })
}

#[cfg(test)]
#[test]
fn a_typed_number_may_be_a_formula_but_not_ambiguous() {
    for (text, wanted) in [
        ("−1/4", -0.25),
        (" 2,5 ", 2.5),
        ("10^3", 1000.0),
        ("0,125", 0.125),
        ("max(1,200)", 200.0),
    ] {
        assert_eq!(read(text), Ok(wanted));
    }
    for text in [
        "nan", "inf", "1/0", "1e999", "", "x", "1,000", "-12,500", "1 000",
    ] {
        assert!(read(text).is_err(), "{text}");
    }
}
