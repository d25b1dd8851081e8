//! A lesson that draws its numbers from the student's name asks for that name before all else.

use egui::{Button, Key, RichText, TextEdit, Ui};

use super::{LessonBar, paragraph};
use crate::studio::theme::{self, Palette};

const LONGEST_NAME: usize = 200;

impl LessonBar<'_> {
    /// Shows the field for the name, in place of the step.
    pub(super) fn ask_for_name(&mut self, ui: &mut Ui, has_title: bool) {
        let palette = Palette::of(ui);
        let lesson = &self.walkthrough.lesson;
        let is_change = !lesson.needs_name();
        if !has_title {
            ui.label(RichText::new(&lesson.title).font(theme::bold(14.0)));
        }
        let words = if is_change {
            "Another name has other numbers. Any answers so far stay under the old name, and the \
             report says that there was another."
        } else {
            "Your numbers in this lesson are drawn from your name. Type it in full, as your \
             lecturer knows it."
        };
        paragraph(ui, words, palette.accent);
        let name = self.walkthrough.typed_name.get_or_insert_default();
        let mut is_cancelled = false;
        ui.horizontal_wrapped(|ui| {
            let edit = TextEdit::singleline(name)
                .id_salt("student")
                .hint_text("Your name")
                .desired_width(180.0)
                .char_limit(LONGEST_NAME);
            let field = ui.add(edit.margin(4)).accessible_name("Your name");
            let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            let has_name = !name.trim().is_empty();
            let start = ui.add_enabled(has_name, Button::new("Use this name"));
            if has_name && (is_entered || start.clicked()) {
                self.signed = Some(name.clone());
            }
            is_cancelled = is_change && ui.button("Keep the old one").clicked();
        });
        if is_cancelled {
            self.walkthrough.typed_name = None;
        }
    }

    /// Says whose numbers these are, with a way to mend the name.
    pub(super) fn student(&mut self, ui: &mut Ui) {
        let student = &self.walkthrough.lesson.student;
        if student.is_empty() {
            return;
        }
        let weak = Palette::of(ui).weak;
        ui.horizontal_wrapped(|ui| {
            // The student's words are never typeset.
            ui.label(
                RichText::new(format!("These are the numbers of {student}."))
                    .size(12.0)
                    .color(weak),
            );
            if ui.small_button("Change the name").clicked() {
                self.walkthrough.typed_name = Some(student.clone());
            }
        });
    }
}
