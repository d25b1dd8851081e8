//! This module shows a step's question, the controls for its answer, and the verdict.

use egui::{Key, RadioButton, ScrollArea, TextEdit, Ui};

use super::{LessonBar, TEXT_SIZE, paragraph};
use crate::io::lesson::{LessonQuestion, NumberAnswer, Try, Wanted};
use crate::notation::{maths, short};
use crate::studio::lesson::Reply;
use crate::studio::state::Command;
use crate::studio::theme::Palette;
use crate::studio::{text, widgets};

const LONGEST_NUMBER: usize = 60;
const LONGEST_TEXT: usize = 4000;
/// The field for free text has this height, and scrolls beyond it.
const TEXT_FIELD_HEIGHT: f32 = 58.0;
const FIELD_NAME: &str = "Your answer";

impl LessonBar<'_> {
    /// Returns whether the step has a question that takes no more tries.
    pub(super) fn is_closed(&self) -> bool {
        self.reply
            .as_ref()
            .is_some_and(|reply| reply.tries_left() == 0)
    }

    /// Shows the question with its choices, and what has become of the last try.
    pub(super) fn question(&mut self, ui: &mut Ui) {
        let palette = Palette::of(ui);
        let step = self.walkthrough.step();
        let Some(question) = step.question.clone() else {
            return;
        };
        if !self.is_closed() {
            paragraph(ui, &self.ask(), palette.accent);
        }
        if let Some(reply) = &self.reply {
            self.verdict(ui, &question, reply);
            if self.walkthrough.done && reply.is_disclosed() {
                paragraph(ui, &self.readings.filled_in(&step.see), palette.ink);
                if !self.readings.study.look.hidden.is_empty() && self.skipped.is_none() {
                    widgets::remark(ui, "Another question still hides parts of the window.");
                }
            }
        }
        self.hint(ui);
        if let Wanted::Choice { choices, .. } = &question.wanted
            && !self.is_closed()
        {
            self.choices(ui, choices);
        }
    }

    fn choices(&mut self, ui: &mut Ui, choices: &[String]) {
        ui.spacing_mut().interact_size.y = 18.0;
        ui.spacing_mut().icon_spacing = 7.0;
        let chosen = &mut self.walkthrough.pending_mut().choice;
        for (choice, place) in choices.iter().zip(1..) {
            let words = self.readings.filled_in(choice);
            let label = text::typeset(&words, TEXT_SIZE, Palette::of(ui).ink);
            // The usual fill would vanish on the tint of the bar.
            let weak = Palette::of(ui).weak;
            let paper = Palette::of(ui).paper;
            ui.visuals_mut().widgets.inactive.bg_fill = paper;
            ui.visuals_mut().widgets.inactive.bg_stroke.color = weak;
            let button = ui.add(RadioButton::new(*chosen == Some(place), label));
            if button.gained_focus() {
                button.scroll_to_me(None);
            }
            if button.clicked() {
                *chosen = Some(place);
            }
        }
    }

    /// Says whether the try that stands is right. The student's words are never typeset.
    fn verdict(&self, ui: &mut Ui, question: &LessonQuestion, reply: &Reply) {
        let Some(standing) = reply.standing() else {
            return;
        };
        let palette = Palette::of(ui);
        let colour = if reply.is_free_text || standing.is_right {
            palette.good
        } else {
            palette.fault
        };
        let given = &standing.given;
        let mut words = match (&question.wanted, standing.is_right) {
            (Wanted::Number(_), true) => format!("Your answer {given} is right"),
            (Wanted::Number(_), false) => format!("Your answer {given} is wrong"),
            (Wanted::Choice { .. }, true) => format!("Your answer “{given}” is right"),
            (Wanted::Choice { .. }, false) => format!("Your answer “{given}” is wrong"),
            (Wanted::FreeText, _) => "Your answer is kept, for the lecturer to read".into(),
        };
        if reply.is_disclosed()
            && question.shows_answer
            && let Some(wanted) = self.right_answer(question, standing)
        {
            words = format!("{words}: it is {wanted}");
        }
        if self.is_closed() && !reply.is_free_text && !standing.is_right {
            words += ". No tries are left";
        }
        ui.colored_label(colour, words + ".");
        if reply.is_free_text && self.is_closed() {
            ui.label(given);
        }
    }

    /// Writes the right answer to a try, unless that would only repeat the student's choice.
    fn right_answer(&self, question: &LessonQuestion, standing: &Try) -> Option<String> {
        match &question.wanted {
            Wanted::Number(answer) => {
                let words = format!("{} {}", short(standing.wanted, 4), answer.unit);
                Some(words.trim_end().into())
            }
            Wanted::Choice { choices, right } if !standing.is_right => {
                let words = self.readings.filled_in(&choices[right - 1]);
                Some(format!("“{}”", maths::plain(&words)))
            }
            _ => None,
        }
    }

    /// Shows the field for an answer, and its button. A question that is closed offers the hand-in.
    pub(super) fn answer_controls(&mut self, ui: &mut Ui) {
        let Some(question) = self.walkthrough.step().question.clone() else {
            return;
        };
        if self.is_closed() {
            if self.walkthrough.lesson.name.is_none() {
                self.controls.button(ui, Command::HandIn);
            }
            return;
        }
        if matches!(question.wanted, Wanted::FreeText) {
            self.text_field(ui);
        }
        ui.horizontal_wrapped(|ui| {
            if let Wanted::Number(answer) = &question.wanted {
                self.number_field(ui, answer);
            }
            self.controls.button(ui, Command::Answer);
            let left = self
                .reply
                .as_ref()
                .map_or(question.tries, Reply::tries_left);
            let words = match left {
                1 => "1 try left".into(),
                _ => format!("{left} tries left"),
            };
            ui.add(egui::Label::new(text::remark(ui, &words)).extend());
        });
    }

    fn number_field(&mut self, ui: &mut Ui, answer: &NumberAnswer) {
        let typed = &mut self.walkthrough.pending_mut().text;
        let hint = match answer.unit.trim() {
            "" => "a number".into(),
            unit => format!("in {unit}"),
        };
        let edit = TextEdit::singleline(typed)
            .id_salt("number")
            .hint_text(hint)
            .desired_width(90.0)
            .char_limit(LONGEST_NUMBER);
        let field = ui.add(edit.margin(4)).accessible_name(FIELD_NAME);
        if !typed.trim().is_empty() && answer.read(typed).is_none() && !field.has_focus() {
            widgets::mark_faulty(ui, field.rect);
        }
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            self.controls.asked.push(Command::Answer);
            // Else the digits of the next try would act as shortcuts.
            field.request_focus();
        }
    }

    fn text_field(&mut self, ui: &mut Ui) {
        let edit = TextEdit::multiline(&mut self.walkthrough.pending_mut().text)
            .hint_text("Your own words")
            .desired_rows(3)
            .desired_width(f32::INFINITY)
            .char_limit(LONGEST_TEXT);
        ScrollArea::vertical()
            .id_salt("free text")
            .min_scrolled_height(TEXT_FIELD_HEIGHT)
            .max_height(TEXT_FIELD_HEIGHT)
            .show(ui, |ui| ui.add(edit.margin(4)).accessible_name(FIELD_NAME));
    }
}
