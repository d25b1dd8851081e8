//! This page says what the problem stands for, and shows its results. Their editors are folded
//! away below them.

use egui::text::{CCursor, CCursorRange, LayoutJob};
use egui::{
    Align, CollapsingHeader, Color32, FontId, Id, Label, Response, RichText, TextEdit, TextFormat,
    Ui,
};

use crate::math::Measured;
use crate::model::{CompiledResult, Draft, MAX_RESULTS, Meaning, ResultFormula, Word};
use crate::notation::{printed, rounded, rounded_up, scientific, short};
use crate::numerics::measure::NamedResult;
use crate::physics::Kind;
use crate::studio::study::Study;
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};

/// A headline has at most this many digits. The others show under the pointer.
const HEADLINE_DIGITS: usize = 5;
const HEADLINE_SIZE: f32 = 24.0;
const UNIT_SIZE: f32 = 17.0;
const POWER_SIZE: f32 = 12.5;
const ALL_DIGITS: usize = 14;

pub(in crate::studio) fn show(ui: &mut Ui, draft: &mut Draft, study: &mut Study) {
    if !study.look.hidden.is_empty() {
        return show_hidden(ui, draft, study);
    }
    study.request_results();
    study.request_run_results();
    description(ui, draft, study);
    headlines(ui, draft, study);
    ui.add_space(4.0);
    CollapsingHeader::new(text::remark(ui, "Edit results and description"))
        .show_unindented(ui, |ui| {
            result_editors(ui, draft, study);
            ui.separator();
            meaning_editors(ui, &mut draft.meaning);
        })
        .header_response
        .on_hover_text("Define your own results, and say what the problem stands for");
}

/// Shows the page while a lesson hides the results.
pub(super) fn show_hidden(ui: &mut Ui, draft: &Draft, study: &Study) {
    description(ui, draft, study);
    widgets::remark(ui, "The results are hidden for a question on this problem.");
}

fn description(ui: &mut Ui, draft: &Draft, study: &Study) {
    let description = study.look.description(draft);
    if !description.is_empty() {
        ui.add(Label::new(unbroken(description)).wrap());
        ui.add_space(4.0);
    }
}

/// Keeps each number on one line with its degrees, as in "0 °C".
fn unbroken(description: &str) -> String {
    description.replace(" °", "\u{a0}°")
}

/// Shows each result of the direct solve, with that of the present run below it.
fn headlines(ui: &mut Ui, draft: &Draft, study: &Study) {
    let formulas = study.result_formulas();
    if !study.faults.is_empty() || formulas.is_empty() {
        widgets::remark(ui, "The results appear once the problem can be solved.");
        return;
    }
    let solved = study.results().unwrap_or_default();
    let trained = study.run_results().unwrap_or_default();
    widgets::card(ui).show(ui, |ui| {
        ui.take_available_width();
        ui.spacing_mut().item_spacing.y = 1.0;
        for (index, result) in formulas.iter().enumerate() {
            if index > 0 {
                ui.add_space(8.0);
            }
            let name = RichText::new(&result.name).color(Palette::of(ui).weak);
            ui.add(Label::new(name).wrap())
                .on_hover_text(explanation(&result.formula, draft.kind));
            match solved.get(index).map(|found| &found.number) {
                None => drop(ui.label(RichText::new("…").font(theme::bold(HEADLINE_SIZE)))),
                Some(Err(why)) => drop(ui.add(Label::new(text::sentence(why)).wrap())),
                Some(&Ok(number)) => {
                    headline(ui, result, number);
                    if let Some(run) = &study.training {
                        let line = run_line(&run.name, trained.get(index), number);
                        let colour = Palette::of(ui).pen(run.pen());
                        ui.add(Label::new(RichText::new(line).color(colour)).wrap())
                            .on_hover_text(RUN_MEANING);
                    }
                }
            }
        }
    });
}

const RUN_MEANING: &str = "The same result, worked out from what the network has learned. The \
    large number is from the direct solve, which uses no network.";

/// Gives a formula, and says what each of its words means.
fn explanation(formula: &str, kind: Kind) -> String {
    let names: Vec<_> = formula.split(|c: char| !c.is_alphanumeric()).collect();
    let mut lines = vec![format!("Worked out as {formula}")];
    for word in Word::all(kind).filter(|word| names.contains(&word.name())) {
        lines.push(format!("{}: {}.", word.name(), word.meaning()));
    }
    lines.join("\n")
}

/// Writes a number with no more digits than its error allows, even before the decimal point.
fn honest(number: Measured, most_digits: usize) -> String {
    let (value, digits) = number.significant();
    let digits = digits.min(most_digits);
    printed(rounded(value, digits).parse().unwrap_or(value), digits)
}

fn headline(ui: &mut Ui, result: &ResultFormula, number: Measured) {
    let unit = result.unit.trim();
    let accuracy = if number.error.is_finite() {
        format!(
            "{} {unit}\nIts error is about {}.",
            honest(number, ALL_DIGITS),
            scientific(rounded_up(number.error), 1)
        )
    } else {
        "Its error is unknown.".into()
    };
    let ink = Palette::of(ui).ink;
    let mut line = LayoutJob::default();
    let large = TextFormat::simple(theme::bold(HEADLINE_SIZE), ink);
    line.append(&honest(number, HEADLINE_DIGITS), 0.0, large);
    if !unit.is_empty() {
        append_unit(&mut line, &format!(" {unit}"), ink);
    }
    ui.add(Label::new(line).wrap()).on_hover_text(accuracy);
}

/// Splits the text after a `^` into the power, as in `(2/3)` or `-1.5`, and what follows it.
fn split_power(text: &str) -> Option<(&str, &str)> {
    if let Some(inside) = text.strip_prefix('(') {
        return inside.split_once(')');
    }
    let digits = text.strip_prefix(['-', '−']).unwrap_or(text);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == 'λ');
    (rest.len() < digits.len()).then(|| text.split_at(text.len() - rest.len()))
}

/// Adds a unit to a headline, with its powers raised.
fn append_unit(line: &mut LayoutJob, unit: &str, ink: Color32) {
    let level = TextFormat {
        valign: Align::Center,
        ..TextFormat::simple(FontId::proportional(UNIT_SIZE), ink)
    };
    let raised = TextFormat {
        valign: Align::TOP,
        ..TextFormat::simple(FontId::proportional(POWER_SIZE), ink)
    };
    let mut rest = unit;
    while let Some((base, after)) = rest.split_once('^')
        && let Some((power, after)) = split_power(after)
    {
        line.append(base, 0.0, level.clone());
        line.append(power, 0.0, raised.clone());
        rest = after;
    }
    if !rest.is_empty() {
        line.append(rest, 0.0, level);
    }
}

/// Writes a run's value of a result, and how far that is from the direct solve's.
fn run_line(run: &str, trained: Option<&NamedResult>, solved: Measured) -> String {
    let value = match trained.map(|result| &result.number) {
        None => return format!("{run}: …"),
        Some(Err(_)) => return format!("{run}: no value"),
        Some(Ok(number)) => number.value,
    };
    let line = format!("{run}: {}", printed(value, HEADLINE_DIGITS));
    let gap = (value - solved.value).abs();
    if solved.may_be_zero() || !solved.error.is_finite() {
        line
    } else if gap <= solved.error.max(1e-5 * solved.value.abs()) {
        format!("{line}, which agrees")
    } else {
        let percent = 100.0 * gap / solved.value.abs();
        format!("{line}, off by {}%", short(percent, 2))
    }
}

fn fault(ui: &mut Ui, why: &str) {
    let words = RichText::new(text::sentence(why)).size(12.0);
    ui.add(Label::new(words.color(Palette::of(ui).fault)).wrap());
}

/// Shows a field for one line of the user's own words.
fn line_field(ui: &mut Ui, words: &mut String, name: &str, hint: &str, width: f32) -> Response {
    let field = TextEdit::singleline(words).id_salt(name).hint_text(hint);
    ui.add(field.margin(4).desired_width(width))
        .accessible_name(name)
}

fn result_editors(ui: &mut Ui, draft: &mut Draft, study: &Study) {
    let vocabulary = vocabulary(draft);
    let added_id = Id::unique("added result");
    let added = ui.data_mut(|data| data.remove_temp::<usize>(added_id));
    let mut removed = None;
    for index in 0..draft.meaning.results.len() {
        let predicate = study.domain.as_ref().and_then(|domain| {
            CompiledResult::listed(&draft.meaning.results, index, draft, domain).err()
        });
        let result = &mut draft.meaning.results[index];
        if name_row(ui, result, index + 1, added == Some(index)) {
            removed = Some(index);
        }
        ui.horizontal(|ui| {
            ui.label("=");
            let name = format!("Formula of result {}", index + 1);
            let hint = "such as -flux(2)";
            widgets::formula(ui, &mut result.formula, &name, hint, predicate.is_some())
                .on_hover_text(&vocabulary);
        });
        if let Some(predicate) = predicate {
            fault(ui, &format!("it {predicate}"));
        }
        ui.add_space(6.0);
    }
    if let Some(index) = removed {
        draft.meaning.results.remove(index);
    }
    let has_room = draft.meaning.results.len() < MAX_RESULTS;
    let add = ui.add_enabled(has_room, egui::Button::new("Add a result"));
    if add.on_hover_text(&vocabulary).clicked() {
        let result = new_result(draft);
        ui.data_mut(|data| data.insert_temp(added_id, draft.meaning.results.len()));
        ui.ctx().request_repaint();
        draft.meaning.results.push(result);
    }
    widgets::remark(ui, &short_vocabulary(draft)).on_hover_text(&vocabulary);
}

/// Gives a field the focus with its text selected, so that typing replaces that.
fn start_typing(field: &Response, text: &str) {
    let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
    let mut state = TextEdit::load_state(&field.ctx, field.id).unwrap_or_default();
    state.cursor.set_char_range(Some(all));
    state.store(&field.ctx, field.id);
    field.request_focus();
    field.scroll_to_me(None);
}

/// Shows the name and the unit of a result. Returns whether the result is to be removed.
fn name_row(ui: &mut Ui, result: &mut ResultFormula, number: usize, is_new: bool) -> bool {
    const UNIT_WIDTH: f32 = 56.0;
    let row = ui.horizontal(|ui| {
        let remove = ui
            .small_button("×")
            .accessible_name(format!("Remove result {number}"))
            .on_hover_text("Remove this result");
        let width = ui.available_width() - UNIT_WIDTH - ui.spacing().item_spacing.x;
        let name = format!("Name of result {number}");
        let field = line_field(ui, &mut result.name, &name, "name", width);
        if is_new {
            start_typing(&field, &result.name);
        }
        let name = format!("Unit of result {number}");
        line_field(ui, &mut result.unit, &name, "unit", ui.available_width())
            .on_hover_text(UNIT_MEANING);
        remove.clicked()
    });
    row.inner
}

const UNIT_MEANING: &str = "A unit is only a label. Nothing is converted.";

const EDGE_ADVICE: &str = "Give an edge by its number, or by its name in quotes.";

/// Lists the words that have a value in this problem.
fn usable_words(draft: &Draft) -> impl Iterator<Item = Word> {
    Word::all(draft.kind).filter(|&word| word != Word::Eigenvalue || draft.kind == Kind::Eigen)
}

/// Names the words that a result's formula may use.
fn short_vocabulary(draft: &Draft) -> String {
    let usages: Vec<_> = usable_words(draft)
        .map(|word| word.usage(draft.prism.is_some()))
        .collect();
    format!(
        "A formula may use {}. {EDGE_ADVICE} Point here to see what each word means.",
        usages.join(", ")
    )
}

/// Explains the words that a result's formula may use.
fn vocabulary(draft: &Draft) -> String {
    let mut lines = vec!["A result is a formula of these:".to_owned()];
    for word in usable_words(draft) {
        let usage = word.usage(draft.prism.is_some());
        lines.push(format!("{usage}: {}.", word.meaning()));
    }
    lines.push(EDGE_ADVICE.into());
    lines.join("\n")
}

/// Makes a result that has a value on any problem, under a name that is free.
fn new_result(draft: &Draft) -> ResultFormula {
    let results = &draft.meaning.results;
    let name = (results.len() + 1..=2 * results.len() + 1)
        .map(|number| format!("Result {number}"))
        .find(|name| results.iter().all(|result| result.name != *name));
    ResultFormula {
        name: name.unwrap_or_default(),
        formula: Word::Area.name().into(),
        unit: String::new(),
    }
}

fn meaning_editors(ui: &mut Ui, meaning: &mut Meaning) {
    let description = TextEdit::multiline(&mut meaning.description)
        .desired_rows(2)
        .hint_text("What does the problem stand for?")
        .margin(4);
    ui.add(description.desired_width(f32::INFINITY))
        .accessible_name("Description");
    labelled_field(ui, "Name of u", &mut meaning.name, "Temperature")
        .on_hover_text("Pictures and reports call the solution by this name.");
    labelled_field(ui, "Unit of u", &mut meaning.unit, "°C").on_hover_text(UNIT_MEANING);
    labelled_field(ui, "Unit of length", &mut meaning.length, "m").on_hover_text(UNIT_MEANING);
}

fn labelled_field(ui: &mut Ui, label: &str, words: &mut String, example: &str) -> Response {
    let row = ui.horizontal(|ui| {
        widgets::remark(ui, label);
        let name = format!("{label}, for display");
        let hint = format!("such as {example}");
        line_field(ui, words, &name, &hint, ui.available_width())
    });
    row.inner
}

#[cfg(test)]
#[test]
fn a_headline_has_only_the_digits_that_its_error_allows() {
    for (value, error, written) in [
        (9.491_234_5, 1e-9, "9.4912"),
        (9.491_234_5, 4e-3, "9.49"),
        (-12_345.6, 400.0, "−12300"),
        (1e-9, 1e-8, "0"),
    ] {
        assert_eq!(honest(Measured { value, error }, HEADLINE_DIGITS), written);
    }
}

#[cfg(test)]
#[test]
fn the_powers_of_a_unit_are_raised() {
    assert_eq!(split_power("(2/3) s"), Some(("2/3", " s")));
    assert_eq!(split_power("-0.5/K"), Some(("-0.5", "/K")));
    for (unit, set) in [
        ("mm/m^(2/3)", "mm/m2/3"),
        ("m^2 s^-1", "m2 s-1"),
        ("mm/m^λ", "mm/mλ"),
        ("m^(2", "m^(2"),
        ("m^", "m^"),
    ] {
        let mut line = LayoutJob::default();
        append_unit(&mut line, unit, Color32::BLACK);
        assert_eq!(line.text, set);
    }
}
