//! This module finds the names in formulas, and keeps the formulas sound when a parameter is renamed
//! or removed. A formula need not be a valid one.

use std::ops::Range;

use strum::VariantArray;

use super::Input;
use crate::math::formula::{Parser, is_built_in, is_in_name, quotation};
use crate::model::Draft;
use crate::notation::{exact, quoted};
use crate::physics::diffusion::Property;

/// Finds the names in a formula. It passes over numbers, quotations and the names of functions.
fn name_spans(formula: &str) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    let mut rest = formula;
    while let Some(first) = rest.chars().next() {
        let start = formula.len() - rest.len();
        if let Some((_, after)) = quotation(rest) {
            rest = after;
        } else if first.is_ascii_digit() {
            rest = rest.trim_start_matches(|c| is_in_name(c) || c == '.');
        } else if is_in_name(first) {
            rest = rest.trim_start_matches(is_in_name);
            if !rest.trim_start().starts_with('(') {
                spans.push(start..formula.len() - rest.len());
            }
        } else {
            rest = &rest[first.len_utf8()..];
        }
    }
    spans
}

pub(super) fn names_in(formula: &str) -> impl Iterator<Item = &str> {
    name_spans(formula).into_iter().map(|span| &formula[span])
}

/// Tells whether a name is only a number, as π, e and `nan` are.
fn is_number(name: &str) -> bool {
    ["e", "π"].contains(&name) || name.eq_ignore_ascii_case("pi") || name.parse::<f64>().is_ok()
}

/// Tells whether a text names anything but numbers, and so must be kept as a formula.
pub(in crate::studio) fn is_formula(text: &str) -> bool {
    names_in(text).any(|name| !is_number(name))
}

fn replaced(formula: &str, name: &str, replacement: &str) -> String {
    let mut text = formula.to_owned();
    for span in name_spans(formula).into_iter().rev() {
        if formula[span.clone()] == *name {
            text.replace_range(span, replacement);
        }
    }
    text
}

/// Visits every formula of a draft, also those that its kind of equation does not read just now.
fn visit_formulas(draft: &mut Draft, mut visit: impl FnMut(&mut String)) {
    for outline in &mut draft.outlines {
        for property in Property::VARIANTS {
            let texts = property.of_mut(outline).texts_mut();
            texts.iter_mut().for_each(&mut visit);
        }
    }
    let mut formulas = vec![
        &mut draft.source,
        &mut draft.guess,
        &mut draft.exact_y,
        &mut draft.exact_pressure,
    ];
    formulas.extend(&mut draft.force);
    formulas.extend(&mut draft.exact);
    formulas.extend(&mut draft.regular);
    formulas.extend(draft.formulas.values_mut());
    formulas.extend(draft.names.iter_mut().map(|(_, formula)| formula));
    formulas.extend(draft.meaning.results.iter_mut().map(|own| &mut own.formula));
    for outline in &mut draft.outlines {
        formulas.push(&mut outline.load);
        formulas.extend(outline.force.iter_mut().flatten());
        for vertex in &mut outline.vertices {
            formulas.extend([&mut vertex.data, &mut vertex.data_y]);
            formulas.extend(vertex.formulas.values_mut());
        }
    }
    formulas.into_iter().for_each(visit);
}

fn is_used(draft: &Draft, name: &str) -> bool {
    let mut is_found = false;
    visit_formulas(&mut draft.clone(), |formula| {
        is_found |= names_in(formula).any(|own| own == name);
    });
    is_found
}

fn is_defined(draft: &Draft, name: &str) -> bool {
    draft.parameters.iter().any(|own| own.name == name)
        || draft.names.iter().any(|(own, _)| own == name)
}

/// Tells whether formulas give a name a meaning of their own, as they do to `u` and `theta3`. They
/// would read `E` as Euler's number, but whoever types it means a modulus.
fn is_reserved(name: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_polar = stem != name && ["r", "theta", "θ"].contains(&stem.trim_end_matches('_'));
    let is_symbol = name != "E" && Parser::new(&[], false).parse(name, None).is_ok();
    is_polar || is_symbol || is_number(name) || is_built_in(name) || name == "area"
}

/// Tells whether a name is neither defined nor built in.
pub(super) fn is_unknown(draft: &Draft, name: &str) -> bool {
    !is_defined(draft, name) && !is_reserved(name) && !name.eq_ignore_ascii_case("exact")
}

/// Lists the names that the draft's formulas use, and that could become parameters.
pub(in crate::studio) fn unknown_names(draft: &Draft) -> Vec<String> {
    let inputs = Input::all(draft).into_iter();
    let mut formulas: Vec<_> = inputs.filter_map(|input| input.formula(draft)).collect();
    formulas.extend(draft.names.iter().map(|(_, formula)| formula.as_str()));
    formulas.extend(draft.exact.as_deref());
    let mut unknown: Vec<String> = Vec::new();
    for name in formulas.into_iter().flat_map(names_in) {
        if !unknown.iter().any(|known| known == name) && is_unknown(draft, name) {
            unknown.push(name.into());
        }
    }
    unknown
}

/// Lists the parameters that a formula depends on, also through named formulas, by their indices.
pub(super) fn parameters_in(draft: &Draft, formula: &str) -> Vec<usize> {
    let mut names: Vec<_> = names_in(formula).collect();
    let mut next = 0;
    while let Some(&name) = names.get(next) {
        next += 1;
        let definitions = draft.names.iter().filter(|(own, _)| own == name);
        for inner in definitions.flat_map(|(_, formula)| names_in(formula)) {
            if !names.contains(&inner) {
                names.push(inner);
            }
        }
    }
    let mut indices: Vec<_> = (0..draft.parameters.len()).collect();
    indices.retain(|&index| names.contains(&draft.parameters[index].name.as_str()));
    indices
}

/// Says why a parameter cannot have a name, if it cannot.
fn objection(draft: &Draft, name: &str) -> Option<&'static str> {
    if !name.starts_with(char::is_alphabetic) || !name.chars().all(is_in_name) {
        Some("is no name: use letters, digits and `_`, and start with a letter")
    } else if is_defined(draft, name) {
        Some("is taken: choose another name")
    } else if !is_unknown(draft, name) {
        Some("is built in: choose another name")
    } else if is_used(draft, name) {
        Some("stands for something else in a formula: choose another name")
    } else {
        None
    }
}

/// Returns the first of some names that a new parameter can have, or else the first with a number.
pub(super) fn free_name(draft: &Draft, wanted: &[&str]) -> String {
    let numbered = (2..usize::MAX).map(|number| format!("{}_{number}", wanted[0]));
    let mut names = wanted.iter().map(|&name| name.to_owned()).chain(numbered);
    names
        .find(|name| objection(draft, name).is_none())
        .expect("a draft has only so many names")
}

/// Gives a parameter another name, in every formula too.
pub(in crate::studio) fn rename(draft: &mut Draft, index: usize, name: &str) -> Result<(), String> {
    let name = name.trim();
    if name == draft.parameters[index].name {
        return Ok(());
    }
    if let Some(why) = objection(draft, name) {
        return Err(format!("{} {why}", quoted(name)));
    }
    let old = std::mem::replace(&mut draft.parameters[index].name, name.into());
    visit_formulas(draft, |formula| {
        *formula = replaced(formula, &old, name);
    });
    Ok(())
}

/// Removes a parameter, and writes its value into every formula that used it.
pub(in crate::studio) fn remove(draft: &mut Draft, index: usize) {
    let parameter = draft.parameters.remove(index);
    let number = exact(parameter.value);
    visit_formulas(draft, |formula| {
        *formula = if formula.trim() == parameter.name || parameter.value.is_sign_positive() {
            replaced(formula, &parameter.name, &number)
        } else {
            replaced(formula, &parameter.name, &format!("({number})"))
        };
    });
    draft.formulas.retain(|_, formula| is_formula(formula));
    for vertex in draft.outlines.iter_mut().flatten() {
        vertex.formulas.retain(|_, formula| is_formula(formula));
    }
}

#[cfg(test)]
#[test]
fn a_name_is_replaced_but_not_in_numbers_quotations_calls_or_longer_names() {
    assert_eq!(
        replaced("e3*2.e3 + flux('e3') - e3(1) + e3e3/e3", "e3", "b"),
        "b*2.e3 + flux('e3') - e3(1) + e3e3/b"
    );
}
