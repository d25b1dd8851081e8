//! The glossary explains each symbol and term under the pointer.
//!
//! At the end of a frame it reads whichever text was painted under the pointer. So every label,
//! button, legend and lesson is explained with no code of its own, and a new term needs only an
//! entry in `entries.rs`.

mod entries;

use egui::{Context, FontFamily, Id, LayerId, Order, Rect, ScrollArea, Tooltip, Ui, vec2};

use crate::studio::state::Command;
use crate::studio::text::PointedLetter;
use crate::studio::theme::Palette;
use crate::studio::{text, theme, widgets};
use entries::{GROUPS, GlossaryEntry};

/// Explains the term under the pointer, once the pointer has come to rest on it. This must be
/// called after everything is painted.
pub(super) fn explain_pointed_term(ctx: &Context) {
    let id = Id::unique("glossary");
    let explained = ctx.data_mut(|data| data.remove_temp::<&'static str>(id));
    let Some(pointer) = ctx.pointer_hover_pos() else {
        return;
    };
    let layer = ctx.layer_id_at(pointer).unwrap_or(LayerId::background());
    let Some(entry) = text::letter_at(ctx, layer, pointer).and_then(|letter| entry_of(&letter))
    else {
        return;
    };
    if is_pointer_busy(ctx) || explained != Some(entry.name) && !has_pointer_rested(ctx) {
        return;
    }
    ctx.data_mut(|data| data.insert_temp(id, entry.name));
    // A control's own tooltip comes first, and the explanation is stacked on to it.
    let control = ctx.viewport(|viewport| {
        let state = viewport.this_pass.layers.get(&layer)?;
        state.widget_with_tooltip
    });
    let anchor = Rect::from_center_size(pointer, vec2(12.0, 24.0));
    let own_layer = LayerId::new(Order::Tooltip, id);
    Tooltip::always_open(ctx.clone(), own_layer, control.unwrap_or(id), anchor).show(|ui| {
        ui.set_max_width(ui.spacing().tooltip_width);
        show_entry(ui, entry);
    });
}

/// Returns whether the pointer is dragging, or has not moved since it clicked.
fn is_pointer_busy(ctx: &Context) -> bool {
    let has_clicked = ctx.input(|input| {
        input.pointer.time_since_last_click() < input.pointer.time_since_last_movement() + 0.1
    });
    has_clicked || ctx.dragged_id().is_some()
}

/// Returns whether the pointer has rested for as long as any tooltip waits. If it has not, another
/// frame is asked for.
fn has_pointer_rested(ctx: &Context) -> bool {
    let rest = ctx.input(|input| input.pointer.time_since_last_movement());
    let wait = ctx.global_style().interaction.tooltip_delay - rest;
    if wait > 0.0 {
        ctx.request_repaint_after_secs(wait);
    }
    wait <= 0.0
}

fn entry_of(letter: &PointedLetter) -> Option<&'static GlossaryEntry> {
    // What the user types, and what a file's fault quotes, has names of its own.
    if *letter.family() == FontFamily::Monospace {
        return None;
    }
    let is_formula = theme::is_maths(letter.family());
    look_up(letter.galley.text(), letter.byte, is_formula)
}

/// Finds the entry with the longest spelling that covers one byte of a text.
fn look_up(text: &str, byte: usize, is_formula: bool) -> Option<&'static GlossaryEntry> {
    let mut found = None;
    let mut longest = 0;
    for entry in GROUPS.iter().flat_map(|group| group.entries) {
        for spelling in entry.spellings {
            let mut starts = (byte + 1).saturating_sub(spelling.len())..=byte;
            if spelling.len() > longest
                && starts.any(|start| is_spelled_at(text, start, spelling, is_formula))
            {
                found = Some(entry);
                longest = spelling.len();
            }
        }
    }
    found
}

/// Returns whether a term starts at a byte of a text. A word may have any letter case, and a
/// plural's s. A Latin letter is a symbol only in a formula, where it stands alone.
fn is_spelled_at(text: &str, start: usize, spelling: &str, is_formula: bool) -> bool {
    let end = start + spelling.len();
    let Some(written) = text.get(start..end) else {
        return false;
    };
    let before = &text[..start];
    let after = &text[end..];
    if spelling.chars().count() > 1 {
        let after = after.strip_prefix('s').unwrap_or(after);
        return written.eq_ignore_ascii_case(spelling)
            && is_between(before, after, char::is_alphabetic);
    }
    let is_symbol = if spelling.is_ascii() {
        is_formula && is_between(before, after, |letter| letter.is_ascii_alphabetic())
    } else {
        is_formula
            || !spelling.contains(char::is_alphabetic)
            || is_between(before, after, char::is_alphabetic)
    };
    is_symbol && written == spelling
}

/// Returns whether neither of two texts has a letter on the side that faces the other.
fn is_between(before: &str, after: &str, is_letter: fn(char) -> bool) -> bool {
    !before.ends_with(is_letter) && !after.starts_with(is_letter)
}

fn show_entry(ui: &mut Ui, entry: &GlossaryEntry) {
    let palette = Palette::of(ui);
    let mut words = text::typeset(&format!("{}: ", entry.name), 13.0, palette.accent);
    text::append(&mut words, entry.meaning, 13.0, palette.ink);
    ui.label(words);
}

/// Shows the whole glossary, and returns whether it was closed.
pub(super) fn show(ui: &mut Ui) -> bool {
    ui.heading(Command::Glossary.label());
    widgets::remark(
        ui,
        "Rest the pointer on any of these, wherever it is written, to read the same words.",
    );
    let height = ui.ctx().content_rect().height() - 190.0;
    ScrollArea::vertical()
        .max_height(height)
        .min_scrolled_height(height)
        .auto_shrink([false, true])
        .show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 6.0;
            for group in &GROUPS {
                widgets::heading(ui, group.title);
                for entry in group.entries {
                    show_entry(ui, entry);
                }
                ui.add_space(8.0);
            }
        });
    ui.button("Close").clicked()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the name of the entry for the letter that follows a `^`.
    fn name_at(marked: &str, is_formula: bool) -> Option<&'static str> {
        let byte = marked.find('^').unwrap();
        look_up(&marked.replace('^', ""), byte, is_formula).map(|entry| entry.name)
    }

    #[test]
    fn a_term_is_found_whole_and_not_inside_another_word() {
        for (marked, wanted) in [
            ("Dirichlet–Neu^mann", Some("Neumann")),
            ("two ^PINNs", Some("PINN")),
            ("SEP^INN", Some("SEPINN")),
            ("The Direct ^solve's", Some("Direct solve")),
            ("The l^oss falls", Some("Loss")),
            ("Heat l^oss", Some("Heat loss")),
            ("Gl^ossary", None),
            ("3.2 ^s", None),
            ("5 ^μm", None),
            ("Its ^γ", Some("$γ$")),
            ("^∇u", Some("$∇$")),
        ] {
            assert_eq!(name_at(marked, false), wanted, "{marked}");
        }
        assert_eq!(name_at("−Δ^u = f", true), Some("$u$"));
        assert_eq!(name_at("−^Δu = f", true), Some("$Δ$"));
        assert_eq!(name_at("^sin(2θ/3)", true), None);
    }

    #[test]
    fn each_spelling_leads_to_its_own_entry() {
        for entry in GROUPS.iter().flat_map(|group| group.entries) {
            for spelling in entry.spellings {
                let found = look_up(spelling, 0, true).map(|found| found.name);
                assert_eq!(found, Some(entry.name), "{spelling}");
            }
        }
    }
}
